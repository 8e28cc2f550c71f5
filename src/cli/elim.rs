use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::reading::Reading;
use super::{Report, counted};
use crate::error::Result;
use crate::source_file::visible;
use crate::{Elimination, Format, PassedOver, Size};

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
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let job = arguments.input.read()?.eliminate()?;
    let written = job.write(&arguments.output, &arguments.emit)?;
    let written: Vec<String> = written.iter().map(|path| path.display().to_string()).collect();
    let (mut text, mut programs) = (String::new(), Vec::new());
    for result in job.results() {
        text += &format!("{}: {}", visible(result.name()), summary(result, &arguments.input.file));
        programs.push(json!({
            "name": result.name(),
            "steps": result.steps(),
            "before": result.before(),
            "after": result.after(),
            "conditions": result.conditions(),
        }));
    }
    let mut passed_over = Vec::new();
    for PassedOver { name, reason } in job.passed_over() {
        let reason = reason.to_string().lines().next().unwrap_or_default().to_string();
        text += &format!("Passed over {}: {reason}\n", visible(name));
        passed_over.push(json!({"name": name, "reason": reason}));
    }
    written.iter().for_each(|path| text += &format!("Wrote {path}\n"));
    let json = json!({"verdict": "valid", "programs": programs, "passed_over": passed_over, "written": written});
    Ok(Report { text, json, status: 0 })
}

fn summary(result: &Elimination, file: &Path) -> String {
    let (before, after) = (result.before(), result.after());
    let inexact = |size: Size| {
        format!("{} and {}", counted(size.roots, "root"), counted(size.divisions, "division"))
    };
    let mut text =
        format!("no test, definition or call holds any of its {} now.\n", inexact(before));
    if after.roots + after.divisions > 0 {
        let _ = writeln!(text, "The final result still takes {}.", inexact(after));
    }
    let degree = |size: Size| size.degree.map_or("unknown".into(), |degree| degree.to_string());
    let rows = [
        ("", "before".into(), "after".into()),
        ("operations", before.operations.to_string(), after.operations.to_string()),
        ("degree of tests", degree(before), degree(after)),
        ("functions", before.functions.to_string(), after.functions.to_string()),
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
    let conditions = result.conditions();
    text += match conditions.is_empty() {
        true => "The output equals the source on all inputs.\n",
        false => {
            "The output equals the source provided that, wherever the source evaluates them:\n"
        }
    };
    for condition in conditions {
        let elsewhere = if Path::new(&condition.file) == file {
            String::new()
        } else {
            format!("{}, ", condition.file)
        };
        let _ = writeln!(text, "  {elsewhere}line {}: {}", condition.line, condition.text);
    }
    text + "\n"
}
