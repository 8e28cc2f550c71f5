//! Rust, as a module that needs only `core`.

use super::cost::Allowance;
use super::print::{Language, Printer, routines};
use super::{Failure, Local, Routine, Type};
use crate::base::names::Lexicon;
use crate::program::Precision;
use crate::write::code::{Plan, banner, runtime};

pub struct Rust;

static LEXICON: Lexicon = Lexicon {
    extra: "",
    ignores_case: false,
    reserved:
        "abstract as async await become box break const continue crate do dyn else enum extern
        false final fn for gen if impl in let loop macro match mod move mut override priv pub ref
        return self Self static struct super trait true try type typeof unsafe unsized use virtual
        where while yield None Some Ok Err STACK_BYTES MAX_STEPS Failure",
};

const ALLOW: &str = "#[allow(non_snake_case, clippy::all)]";

const FAILURE: &str =
    "/// Why there is no result. The numbers are the statuses of the same function in C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code)]
pub enum Failure {
    /// An input is NaN, infinite or too wide.
    BadInput = 1,
    /// A result does not fit its integer type.
    TooWide = 2,
    /// The source is undefined, or an assumption fails.
    Undefined = 3,
    /// The rounding of a result cannot be decided in the stated memory.
    Undecided = 4,
}
";

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Truth => "bool",
        Type::Small => "i32",
        Type::Integer => "i64",
        Type::Float(Precision::Double) => "f64",
        Type::Float(Precision::Single) => "f32",
        Type::Estimate => "SurdEstimate",
        Type::Pair => "SurdPair",
        Type::Exact => "SurdExact",
        Type::Ball => "SurdBall",
        Type::Nearest => "SurdNearest",
        Type::Work => "&mut [u64]",
    }
}

fn variant(failure: Failure) -> &'static str {
    match failure {
        Failure::BadInput => "Failure::BadInput",
        Failure::TooWide => "Failure::TooWide",
        Failure::Undefined => "Failure::Undefined",
        Failure::Undecided => "Failure::Undecided",
    }
}

fn tuple(parts: impl IntoIterator<Item = impl ToString>) -> String {
    match &parts
        .into_iter()
        .map(|part| part.to_string())
        .collect::<Vec<_>>()[..]
    {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }
}

fn parameters(routine: &Routine, names: &[String]) -> String {
    let typed = |(&local, name): (&Local, &String)| {
        format!("{name}: {}", type_name(routine.locals[local].ty))
    };
    routine
        .parameters
        .iter()
        .zip(names)
        .map(typed)
        .collect::<Vec<_>>()
        .join(", ")
}

fn results(routine: &Routine) -> String {
    tuple(routine.results.iter().map(|&(_, ty)| type_name(ty)))
}

fn call_text(callee: &Routine, args: Vec<String>) -> String {
    format!("{}({})", callee.name, args.join(", "))
}

impl Language for Rust {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn is_taken(&self, name: &str, is_parameter: bool) -> bool {
        name == "main" && !is_parameter
    }

    fn allowance(&self) -> Allowance {
        Allowance {
            frame: 128,
            operation: 1,
            plain: 384,
            pairs: 640,
            limbs: 1024,
            balls: 3072,
        }
    }

    fn comment(&self, text: &str) -> String {
        format!("// {text}")
    }

    fn unsigned(&self, value: u32) -> String {
        value.to_string()
    }

    fn integer(&self, value: i64) -> String {
        value.to_string()
    }

    // `{:?}` prints enough digits to read back the same float.
    fn real(&self, value: f64, precision: Precision) -> String {
        match precision {
            Precision::Single => format!("{:?}_f32", value as f32),
            Precision::Double => format!("{value:?}_f64"),
        }
    }

    fn cast(&self, ty: Type, value: &str) -> String {
        format!("{value} as {}", type_name(ty))
    }

    fn choice(&self, test: &str, yes: &str, no: &str) -> String {
        format!("if {test} {{ {yes} }} else {{ {no} }}")
    }

    fn opening(&self, printer: &mut Printer, is_entry: bool) -> String {
        let routine = printer.routine;
        let names: Vec<String> = routine
            .parameters
            .iter()
            .map(|&local| printer.name(local))
            .collect();
        let returned = if routine.can_fail {
            format!("Result<{}, Failure>", results(routine))
        } else {
            results(routine)
        };
        let manner = match (is_entry, routine.is_apart) {
            (true, _) => "pub fn try_",
            (false, true) => "#[inline(never)]\nfn ",
            (false, false) => "#[inline]\nfn ",
        };
        format!(
            "{ALLOW}\n{manner}{}({}) -> {returned} {{",
            routine.name,
            parameters(routine, &names)
        )
    }

    fn define(&self, _: Type, name: &str, value: &str) -> String {
        format!("let {name} = {value};")
    }

    fn array(&self, name: &str, length: usize) -> String {
        format!("let {name}: &mut [u64] = &mut [0; {length}];")
    }

    fn declare(&self, ty: Type, name: &str) -> String {
        format!("let {name}: {};", type_name(ty))
    }

    fn open_if(&self, test: &str) -> String {
        format!("if {test} {{")
    }

    fn ignore(&self, name: &str) -> String {
        format!("let _ = {name};")
    }

    fn call(
        &self,
        printer: &mut Printer,
        results: &[Local],
        callee: &Routine,
        args: Vec<String>,
    ) -> String {
        let name = |&local: &Local| {
            if printer.uses[local] == 0 {
                "_".into()
            } else {
                printer.name(local)
            }
        };
        let pattern = tuple(results.iter().map(name));
        format!(
            "let {pattern} = {}{};",
            call_text(callee, args),
            if callee.can_fail { "?" } else { "" }
        )
    }

    fn attempt(&self, printer: &mut Printer, callee: &Routine, args: Vec<String>) -> String {
        let (outcome, call) = (printer.fresh("outcome"), call_text(callee, args));
        if printer.routine.can_fail {
            format!(
                "match {call} {{\n    Err(Failure::Undecided) => {{}}\n    {outcome} => return {outcome},\n}}"
            )
        } else {
            format!("if let Ok({outcome}) = {call} {{\n    return {outcome};\n}}")
        }
    }

    fn doubling(&self, name: &str, [first, last]: [usize; 2]) -> [String; 2] {
        [
            format!("let mut {name} = {first};\nwhile {name} <= {last} {{"),
            format!("    {name} *= 2;\n}}"),
        ]
    }

    fn tail_call(&self, _: &Printer, callee: &Routine, args: Vec<String>) -> String {
        format!("return {};", call_text(callee, args))
    }

    fn give(&self, printer: &Printer, values: Vec<String>) -> String {
        if printer.routine.can_fail {
            format!("return Ok({});", tuple(values))
        } else {
            format!("return {};", tuple(values))
        }
    }

    fn fail(&self, failure: Failure) -> String {
        format!("return Err({});", variant(failure))
    }

    fn files(&self, plan: &Plan, _stem: &str) -> Vec<(&'static str, String)> {
        let mut routines = routines(&plan.file, self);
        let entry = routines.pop().unwrap_or_default();
        routines.extend([documentation(plan) + &entry, wrapper(plan)]);
        let code = routines.join("\n");
        let runtime = runtime::needed_by(&code, runtime::RUST).into_iter();
        let text = format!(
            "// {}\n// It needs only `core`, so it can be a module of a `#![no_std]` crate.\n\n\
             /// The most stack that a call takes.\n#[allow(dead_code)]\n\
             pub const STACK_BYTES: usize = {};\n\n\
             /// The most steps that a call takes.\n#[allow(dead_code)]\n\
             pub const MAX_STEPS: u64 = {};\n\n{FAILURE}\n{}{code}",
            banner(),
            plan.cost.stack_bytes,
            plan.cost.steps,
            runtime.map(|(_, text)| text + "\n\n").collect::<String>(),
        );
        vec![("rs", text)]
    }
}

fn documentation(plan: &Plan) -> String {
    let mut lines = vec!["The results, or why there are none.".to_string()];
    lines.extend(
        plan.failures()
            .into_iter()
            .map(|(failure, when)| format!("- `{}` {when}", variant(failure))),
    );
    lines.extend([String::new(), "```text".into()]);
    lines.extend(plan.description());
    lines.push("```".into());
    lines
        .iter()
        .map(|line| format!("/// {line}").trim_end().to_string() + "\n")
        .collect()
}

fn wrapper(plan: &Plan) -> String {
    let (name, entry) = (&plan.interface.name, plan.entry());
    let names: Vec<String> = plan
        .interface
        .inputs
        .iter()
        .map(|port| port.name.clone())
        .collect();
    format!(
        "/// The results of `try_{name}`, or `None` if there are none.\n\
         #[inline]\n#[allow(dead_code)]\n{ALLOW}\npub fn {name}({}) -> Option<{}> {{\n    self::try_{name}({}).ok()\n}}\n",
        parameters(entry, &names),
        results(entry),
        names.join(", "),
    )
}
