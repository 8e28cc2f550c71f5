//! C and Rust in which every test is exact and every result correctly rounded. The code is tested,
//! not certified. docs/codegen.md explains how it works.
//!
//! | part | job |
//! |---|---|
//! | `interface` | the entry's name, inputs and results |
//! | `steps` | the guard and the target as single operations |
//! | `stages` | running steps in floats, in pairs of doubles, or exactly |
//! | `ladder` | joining the stages |
//! | `routine` | the generated functions, and their text in each language |
//! | `runtime` | the arithmetic that they call |

mod encoding;
mod fixed;
mod interface;
mod ladder;
mod outputs;
mod ranges;
mod routine;
mod runtime;
mod stages;
mod steps;

use crate::base::error::Result;
use crate::base::names::comment;
use crate::engines::elim::Elimination;
use crate::program::Condition;
pub use fixed::FixedPoint;
use interface::Interface;
pub use outputs::write;
pub use routine::{C, Language, Rust};
use routine::{Cost, Failure, File, Routine};

/// The files for one function.
struct Code {
    /// The name of each, and its text.
    pub files: Vec<(String, String)>,
    pub function: String,
    pub cost: Cost,
}

/// A function close to the name `wanted` that computes the target, in files named `STEM.EXT`.
fn generate(
    result: &Elimination,
    wanted: &str,
    stem: &str,
    fixed: Option<&FixedPoint>,
    language: &dyn Language,
) -> Result<Code> {
    let interface = Interface::new(result, wanted, fixed, language)?;
    let mut file = File {
        routines: Vec::new(),
        globals: interface.names.scope(),
        taken: interface.names.clone(),
    };
    file.globals.claim(&interface.name);
    let target = steps::lower(result, &result.program, &interface)?;
    let source = steps::lower(result, &result.source, &interface).ok();
    ladder::build(&target, source.as_ref(), &interface, &mut file)?;
    file.drop_uncalled();
    let conditions = result
        .conditions()
        .into_iter()
        .filter(|own| !own.is_discharged());
    let plan = Plan {
        cost: Cost::of(&file.routines, &language.allowance()),
        conditions: conditions.map(|own| condition_line(&own)).collect(),
        interface,
        file,
    };
    let files = language.files(&plan, stem).into_iter();
    Ok(Code {
        files: files
            .map(|(extension, text)| (format!("{stem}.{extension}"), text))
            .collect(),
        function: plan.interface.name,
        cost: plan.cost,
    })
}

fn condition_line(condition: &Condition) -> String {
    let (_, formula) = condition.demand();
    let remark = if condition.assumes.is_some() {
        ", assumed"
    } else {
        ""
    };
    comment(&format!("{formula} (line {}{remark})", condition.line))
}

/// Everything about a function that is to be written.
pub struct Plan {
    interface: Interface,
    file: File,
    cost: Cost,
    conditions: Vec<String>,
}

impl Plan {
    fn entry(&self) -> &Routine {
        self.file.routines.last().expect("there is an entry")
    }

    /// The failures that the entry can have, each with when it does.
    fn failures(&self) -> Vec<(Failure, &'static str)> {
        let bad_input = if self.interface.is_fixed_point {
            "if an input exceeds its width"
        } else {
            "if an input is NaN or infinite"
        };
        let all = [
            (Failure::BadInput, bad_input),
            (Failure::TooWide, "if a result exceeds its width"),
            (
                Failure::Undefined,
                "if the source is undefined, or an assumption fails",
            ),
            (
                Failure::Undecided,
                "if a result is too close to a tie for the memory stated below",
            ),
        ];
        all.into_iter()
            .filter(|&(failure, _)| self.file.can_end_in(failure))
            .collect()
    }

    /// Lines for the entry's comment.
    fn description(&self) -> Vec<String> {
        let Cost {
            stack_bytes,
            limb_bytes,
            steps,
        } = self.cost;
        let mut lines = vec![
            "Every test is exact, and every result is the nearest to its exact value. The code"
                .into(),
            "is generated from a certified program, but is itself only tested. It has no heap,"
                .into(),
            format!(
                "recursion or global state. A call takes at most {stack_bytes} bytes of stack, of which"
            ),
            format!(
                "{limb_bytes} hold exact numbers, and at most {steps} steps. A step is one operation"
            ),
            "on floats, or one pass through an innermost loop over 64-bit words.".into(),
        ];
        lines.extend(self.interface.scales());
        if !self.conditions.is_empty() {
            lines.push(String::new());
            lines.push("It tests these exactly, wherever the source evaluates them:".into());
            lines.extend(self.conditions.iter().map(|text| format!("- {text}")));
        }
        lines
    }
}

fn banner() -> String {
    format!(
        "Generated by surd {}. Do not edit.",
        env!("CARGO_PKG_VERSION")
    )
}
