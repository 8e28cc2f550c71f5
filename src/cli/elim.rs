use std::fmt::Write;
use std::path::PathBuf;

use serde_json::json;

use super::{Report, counted};
use crate::error::Result;
use crate::{Elimination, Program, Size, eliminate};

/// Remove the roots and divisions from a program's tests, and certify the result
#[derive(clap::Args)]
#[command(after_help = "Example: surd elim examples/cd2d.surd -o out")]
pub struct Arguments {
    /// The program
    file: PathBuf,
    /// The folder for STEM.elim.surd and STEM.cert.json
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,
    /// The formats to write
    #[arg(long, value_delimiter = ',', value_parser = ["surd"])]
    emit: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let result = eliminate(&Program::read(&arguments.file)?)?;
    let written = result.write(&arguments.output)?;
    let written: Vec<String> = written.iter().map(|path| path.display().to_string()).collect();
    let mut text = format!("{}: {}", arguments.file.display(), summary(&result));
    written.iter().for_each(|path| text += &format!("Wrote {path}\n"));
    let json = json!({
        "verdict": "valid",
        "steps": result.steps(),
        "before": result.before(),
        "after": result.after(),
        "conditions": result.conditions(),
        "written": written,
    });
    Ok(Report { text, json, status: 0 })
}

fn summary(result: &Elimination) -> String {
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
        let _ = writeln!(text, "  line {}: {}", condition.line, condition.text);
    }
    text + "\n"
}
