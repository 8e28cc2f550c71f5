use std::path::PathBuf;

use serde_json::json;

use super::certified::{assumed, theorem_json};
use super::{Report, counted, diagnose, status_of};
use crate::check::{certificates_in, check};
use crate::error::{Error, Result};

/// Check certificates, and that the files they name still match
#[derive(clap::Args)]
#[command(after_help = "Example: surd check out/cd2d.cert.json")]
pub struct Arguments {
    /// A certificate, or a folder to search for *.cert.json
    #[arg(required = true, value_name = "CERT_OR_DIR")]
    paths: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let mut certificates = Vec::new();
    for path in &arguments.paths {
        let found = if path.is_dir() { certificates_in(path)? } else { vec![path.clone()] };
        if found.is_empty() {
            return Err(Error::input(format!("no *.cert.json in {}", path.display())));
        }
        certificates.extend(found);
    }
    let (mut text, mut results, mut failures) = (String::new(), Vec::new(), Vec::new());
    for path in &certificates {
        let shown = path.display().to_string();
        match check(path) {
            Ok(checked) => {
                let (steps, files) =
                    (counted(checked.steps, "step"), counted(checked.files.len(), "file"));
                text += &format!("{shown}: valid ({steps}; {files} match)\n");
                let is_shared = checked
                    .theorems
                    .windows(2)
                    .all(|pair| pair[0].assumptions() == pair[1].assumptions());
                for theorem in checked.theorems.iter().filter(|theorem| theorem.theory() != "elim")
                {
                    text += &format!("  {:?}: {}\n", theorem.name(), theorem.statement());
                    let own = theorem.assumptions().iter().filter(|_| !is_shared);
                    text.extend(own.map(|assumption| format!("    assumed: {assumption}\n")));
                }
                if is_shared {
                    text += &assumed(&checked.theorems);
                }
                results.push(json!({
                    "certificate": shown,
                    "verdict": "valid",
                    "theorems": checked.theorems.iter().map(theorem_json).collect::<Vec<_>>(),
                    "steps": checked.steps,
                }));
            }
            Err(error) => {
                let status = status_of(&error);
                let verdict = ["rejected", "unreadable", "no answer"][usize::from(status) - 1];
                diagnose("error", format!("{shown}: {error}"));
                text += &format!("{shown}: {verdict}\n");
                results.push(
                    json!({"certificate": shown, "verdict": verdict, "error": error.to_string()}),
                );
                failures.push(status);
            }
        }
    }
    // A rejection is the gravest outcome, and has the lowest status.
    let status = failures.into_iter().min().unwrap_or(0);
    Ok(Report { text, json: json!({"valid": status == 0, "certificates": results}), status })
}
