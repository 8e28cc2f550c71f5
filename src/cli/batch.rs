//! What `check` and `report` have in common.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::certified::{assumed, theorem_json};
use super::{Report, counted, diagnose, overwrite_line};
use crate::check::{Audit, Outcome, State, batch};
use crate::source_file::visible;

#[derive(clap::Args)]
pub struct Certificates {
    /// A certificate, or a folder to search for *.cert.json
    #[arg(required = true, value_name = "CERT_OR_DIR")]
    pub paths: Vec<PathBuf>,
    /// How many to check at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// What is said of one certificate.
pub struct Summary {
    pub name: String,
    pub outcome: Outcome,
    pub seconds: f64,
    /// The cause of a failure, or else what was proved.
    pub detail: String,
    headline: String,
    warnings: Vec<String>,
    json: Value,
}

impl Certificates {
    /// Checks each of `paths`, and keeps what `keep` takes from its audit.
    pub fn audit<T: Send>(
        &self,
        paths: &[PathBuf],
        keep: impl Fn(&Path, &Audit) -> T + Sync,
    ) -> (Vec<Summary>, Vec<T>) {
        let is_watched = std::io::stderr().is_terminal();
        let show = |text: &str| is_watched.then(|| overwrite_line(text));
        let progress = |done| _ = show(&format!("checked {done} of {}", paths.len()));
        let work = |path: &Path| {
            let (start, audit) = (Instant::now(), Audit::of(path));
            (Summary::of(path, &audit, start.elapsed().as_secs_f64()), keep(path, &audit))
        };
        progress(0);
        let jobs = self.jobs.map_or_else(batch::usual_jobs, NonZeroUsize::get);
        let results = batch::in_parallel(paths, jobs, work, progress);
        show("");
        results.into_iter().unzip()
    }
}

fn statements(audit: &Audit) -> String {
    let mut text = String::new();
    let is_shared =
        audit.theorems.windows(2).all(|pair| pair[0].assumptions() == pair[1].assumptions());
    for theorem in audit.theorems.iter().filter(|theorem| theorem.theory() != "elim") {
        text += &format!("  {:?}: {}\n", theorem.name(), theorem.statement());
        let own = theorem.assumptions().iter().filter(|_| !is_shared);
        text.extend(own.map(|assumption| format!("    assumed: {assumption}\n")));
    }
    if is_shared { text + &assumed(&audit.theorems) } else { text }
}

impl Summary {
    fn of(path: &Path, audit: &Audit, seconds: f64) -> Self {
        let (name, outcome) = (visible(&path.display().to_string()), audit.outcome());
        let files = audit.files.iter().map(|file| {
            json!({"path": file.shown(), "role": file.entry.role, "state": file.state.word()})
        });
        let mut json = json!({"certificate": name, "verdict": outcome.word(), "files": files.collect::<Value>()});
        let mut headline = format!("{name}: {}", outcome.word());
        let detail = audit.failure.as_ref().map_or_else(|| statements(audit), ToString::to_string);
        if outcome == Outcome::Valid {
            let files = audit.compared().count();
            let verb = if files == 1 { "matches" } else { "match" };
            headline += &format!(
                " ({}; {} {verb})",
                counted(audit.steps(), "step"),
                counted(files, "file")
            );
            json["theorems"] = audit.theorems.iter().map(theorem_json).collect();
            json["steps"] = audit.steps().into();
        } else {
            json["error"] = detail.clone().into();
        }
        let converted = audit.files.iter().filter(|file| file.state == State::LineEnds);
        let warn =
            |shown| format!("{name}: {shown} differs only in its line ends, and reads the same");
        let warnings = converted.map(|file| warn(file.shown())).collect();
        Summary { name, outcome, seconds, detail, headline, warnings, json }
    }
}

/// Writes the diagnostics, and returns the rest.
pub fn conclude(summaries: Vec<Summary>, shows_theorems: bool) -> Report {
    let mut text = String::new();
    for Summary { name, outcome, detail, headline, warnings, .. } in &summaries {
        warnings.iter().for_each(|warning| diagnose("warning", warning));
        text += &format!("{headline}\n");
        match outcome {
            Outcome::Valid if shows_theorems => text += detail,
            Outcome::Valid => {}
            _ => diagnose("error", format!("{name}: {detail}")),
        }
    }
    let failures =
        || summaries.iter().map(|summary| summary.outcome.status()).filter(|&status| status > 0);
    if summaries.len() != 1 {
        let valid = summaries.len() - failures().count();
        text += &format!("Valid: {valid} of {}.\n", counted(summaries.len(), "certificate"));
    }
    // A rejection is the gravest outcome, and has the lowest status.
    let status = failures().min().unwrap_or(0);
    let certificates: Value = summaries.into_iter().map(|summary| summary.json).collect();
    Report { text, json: json!({"valid": status == 0, "certificates": certificates}), status }
}
