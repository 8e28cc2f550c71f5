use std::fmt::Write;
use std::path::PathBuf;

use serde_json::json;

use super::reading::Reading;
use super::{Report, conditions, counted, warn_of};
use crate::audit::check::leftovers::Before;
use crate::base::error::{Error, Result};
use crate::base::source_file::visible;
use crate::write::{Holds, Output};
use crate::{ConditionState, Elimination, Format, PassedOver, Program, Size};

/// Remove the roots and divisions from a program's tests, and certify the result
#[derive(clap::Args)]
#[command(after_help = "Example: surd elim examples/cd2d.surd -o out")]
pub struct Arguments {
    #[command(flatten)]
    input: Reading,
    /// The folder for STEM.elim.EXT and STEM.cert.json
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,
    /// The formats to write [default: that of the input]
    #[arg(long, value_delimiter = ',')]
    emit: Vec<Format>,
    /// Make C and Rust integer-only. A width is the bits before the point, the sign among them,
    /// and those after it: 16.8 for all inputs, or 16.8,T=12.4 with an exception
    #[arg(long, value_name = "WIDTHS")]
    fixed: Option<String>,
    /// The width of real results
    #[arg(
        long,
        value_name = "WIDTH",
        default_value = "32.32",
        requires = "fixed"
    )]
    fixed_result: String,
    /// Exit with status 1 if a condition fails, and with 3 if one is open or a definition is
    /// passed over
    #[arg(long)]
    require_defined: bool,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    if arguments.fixed.is_some() && !arguments.emit.iter().any(|format| format.is_code()) {
        return Err(Error::input("--fixed needs --emit c or --emit rust"));
    }
    let mut job = arguments.input.read()?.eliminate()?;
    if let Some(widths) = &arguments.fixed {
        job.use_fixed_point(widths, &arguments.fixed_result)?;
    }
    let job = job.ready_for(&arguments.emit)?;
    let before = Before::writing(&arguments.output, &job.source.stem);
    let outputs = job.write_outputs(&arguments.output, &arguments.emit)?;
    warn_of(before.after_certificate(&[]));
    warn_of(
        job.results()
            .iter()
            .filter_map(|result| result.warning.clone()),
    );
    if job.source.format == Format::Surd && arguments.emit.iter().any(|format| format.is_code()) {
        warn_of(
            job.results()
                .iter()
                .filter_map(|result| unsettled_order(&result.source)),
        );
    }
    let (mut text, mut programs, mut states) = (String::new(), Vec::new(), Vec::new());
    for result in job.results() {
        let conditions = result.conditions();
        let settled = conditions::summary(&conditions, result.is_total(), &arguments.input.file);
        text += &format!("{}: {}{settled}\n", visible(result.name()), summary(result));
        states.extend(conditions.iter().map(|condition| condition.state));
        programs.push(json!({
            "name": result.name(),
            "steps": result.steps(),
            "before": result.before(),
            "after": result.after(),
            "conditions": conditions,
        "total": result.is_total(),
        }));
    }
    let mut passed_over = Vec::new();
    for PassedOver { name, reason } in job.passed_over() {
        let cause = reason.first_line();
        text += &format!("Passed over {}: {cause}\n", visible(name));
        let mut entry = json!({"name": name, "reason": cause});
        reason.add_place_to(&mut entry);
        passed_over.push(entry);
    }
    if !passed_over.is_empty() {
        let all = counted(programs.len() + passed_over.len(), "definition");
        text += &format!("The certificate answers {} of {all}.\n", programs.len());
    }
    let (mut written, mut code) = (Vec::new(), Vec::new());
    for Output { name, holds, .. } in outputs {
        let path = arguments.output.join(name).display().to_string();
        text += &format!("Wrote {path}");
        if let Holds::Code {
            function,
            stack_bytes,
            max_steps,
        } = holds
        {
            text += &format!(
                ": `{function}` uses at most {stack_bytes} bytes of stack and {max_steps} steps, and is not certified"
            );
            code.push(json!({"file": path, "function": function, "stack_bytes": stack_bytes, "max_steps": max_steps}));
        }
        text += "\n";
        written.push(path);
    }
    let status = if !arguments.require_defined {
        0
    } else if states.contains(&ConditionState::Fails) {
        text += "--require-defined is not met: a condition fails.\n";
        1
    } else if !job.results().iter().all(Elimination::is_total) || !passed_over.is_empty() {
        text += "--require-defined is not met: not all is proved to be defined.\n";
        3
    } else {
        0
    };
    let json = json!({
        "verdict": if status == 0 { "valid" } else { "incomplete" },
        "programs": programs,
        "passed_over": passed_over,
        "written": written,
        "code": code,
    });
    Ok(Report { text, json, status })
}

/// A warning, if an edit of the program could silently reorder the parameters of its code.
fn unsettled_order(program: &Program) -> Option<String> {
    let names: Vec<&str> = program.inputs().collect();
    (!program.declares_inputs && names.len() > 1).then(|| {
        let order = visible(&names.join(", "));
        format!("the parameters are in the order of their first use ({order}), so an edit can reorder them. Declare them with `input` to fix their order")
    })
}

fn summary(result: &Elimination) -> String {
    let (before, after) = (result.before(), result.after());
    let mut text = what_was_removed(before, after);
    let degree = |size: Size| {
        size.degree
            .map_or("unknown".into(), |degree| degree.to_string())
    };
    let rows = [
        ("", "before".into(), "after".into()),
        (
            "operations",
            before.operations.to_string(),
            after.operations.to_string(),
        ),
        ("degree of tests", degree(before), degree(after)),
        (
            "functions",
            before.functions.to_string(),
            after.functions.to_string(),
        ),
    ];
    text += "\n";
    for (name, before, after) in rows {
        let _ = writeln!(text, "  {name:<16} {before:>8} {after:>8}");
    }
    let _ = writeln!(
        text,
        "\nThe kernel accepted the certificate ({}).",
        counted(result.steps(), "step")
    );
    text
}

/// Such as "1 square root and 2 divisions". `None` if there are neither.
fn inexact_operations(size: Size) -> Option<String> {
    let kinds = [(size.roots, "square root"), (size.divisions, "division")];
    let present = kinds.into_iter().filter(|&(count, _)| count > 0);
    let phrases: Vec<String> = present.map(|(count, noun)| counted(count, noun)).collect();
    (!phrases.is_empty()).then(|| phrases.join(" and "))
}

fn what_was_removed(before: Size, after: Size) -> String {
    // A program that returns a real may keep some in that result, where no branch depends on them.
    match (inexact_operations(before), inexact_operations(after)) {
        (None, _) => "The source has no square root or division to remove.\n".into(),
        (Some(removed), None) => format!("Removed {removed}. Every test is now exact.\n"),
        (Some(all), Some(left)) => format!(
            "The source has {all}. Every test is now exact.\nOnly the final result still takes {left}.\n"
        ),
    }
}
