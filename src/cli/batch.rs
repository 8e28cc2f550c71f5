//! What `check` and `report` have in common.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};
use surd_check::internal::{Certificate, Claim, Proof};

use super::certified::{assumed, theorem_json};
use super::{Report, counted, diagnose, overwrite_line};
use crate::audit::check::{Audit, Demand, Outcome, batch};
use crate::base::source_file::visible;
use crate::program::Program;

#[derive(clap::Args)]
pub struct Certificates {
    /// A certificate, or a folder to search for *.cert.json
    #[arg(required = true, value_name = "CERT_OR_DIR")]
    pub paths: Vec<PathBuf>,
    /// How many to check at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Fail if a certificate leaves a question or a definition of its source unanswered
    #[arg(long)]
    complete: bool,
}

/// What is said of one certificate.
pub struct Summary {
    pub name: String,
    pub outcome: Outcome,
    pub seconds: f64,
    headline: String,
    failure: Option<String>,
    /// How much of the source and of the other files the verdict covers.
    extent: String,
    /// What was proved.
    statements: String,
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
        let demand = if self.complete {
            Demand::Everything
        } else {
            Demand::Expectations
        };
        let work = |path: &Path| {
            let (start, audit) = (Instant::now(), Audit::of(path, demand));
            (
                Summary::of(path, &audit, start.elapsed().as_secs_f64()),
                keep(path, &audit),
            )
        };
        progress(0);
        let jobs = self.jobs.map_or_else(batch::usual_jobs, NonZeroUsize::get);
        let results = batch::in_parallel(paths, jobs, work, progress);
        show("");
        results.into_iter().unzip()
    }
}

/// Sentences for the source's conditions that the certificate does not prove, and its assumptions.
fn needs_and_assumptions(program: &Program, proof: &Proof) -> [Vec<String>; 2] {
    let Claim::Elim(claim) = &proof.claim;
    let conditions = program.conditions(&program.findings(claim, Default::default()));
    let own_file = &program.spans[program.root()].file.name;
    [false, true].map(|is_assumed| {
        let listed = conditions
            .iter()
            .filter(|own| !own.is_discharged() && own.assumes.is_some() == is_assumed);
        listed.map(|own| own.sentence(Some(own_file))).collect()
    })
}

fn definedness(program: &Program, proof: &Proof) -> Vec<String> {
    let mut lines = needs_and_assumptions(program, proof).concat();
    if proof.is_total() {
        let which = if lines.is_empty() {
            ""
        } else {
            " that meet the assumptions"
        };
        lines.insert(
            0,
            format!("Source and output are defined on all inputs{which}."),
        );
    }
    lines
}

fn programs_and_proofs(audit: &Audit) -> impl Iterator<Item = (&Program, &Proof)> {
    let proofs = audit.certificate.iter().flat_map(Certificate::eliminations);
    audit.programs.iter().zip(proofs)
}

fn statements(audit: &Audit) -> String {
    let mut text = String::new();
    let is_shared = audit
        .theorems
        .windows(2)
        .all(|pair| pair[0].assumptions() == pair[1].assumptions());
    for theorem in audit
        .theorems
        .iter()
        .filter(|theorem| theorem.theory() != "elim")
    {
        text += &format!("  {:?}: {}\n", theorem.name(), theorem.statement());
        let own = theorem.assumptions().iter().filter(|_| !is_shared);
        text.extend(own.map(|assumption| format!("    assumed: {assumption}\n")));
    }
    // Those of a program are shown below, in the words of its file.
    if is_shared && audit.programs.is_empty() {
        text += &assumed(&audit.theorems);
    }
    for (program, proof) in programs_and_proofs(audit) {
        let of = if audit.programs.len() > 1 {
            format!("{:?}: ", program.name)
        } else {
            String::new()
        };
        text.extend(
            definedness(program, proof)
                .iter()
                .map(|line| format!("  {of}{line}\n")),
        );
    }
    text.extend(audit.notes().iter().map(|note| format!("  {note}\n")));
    text
}

fn extent(audit: &Audit) -> String {
    let Some(coverage) = &audit.coverage else {
        return String::new();
    };
    let mut text = String::new();
    // Of a file that is one program, "valid" says it all.
    if coverage.total() > 1 || coverage.answered() == 0 || audit.programs.is_empty() {
        text += &format!("  It answers {}.\n", coverage.share());
    }
    text.extend(
        coverage
            .unanswered_by_reason()
            .map(|(name, why)| format!("  Not answered: {name}: {why}\n")),
    );
    text.extend(
        audit
            .partly_compared()
            .iter()
            .map(|sentence| format!("  {sentence}\n")),
    );
    text
}

impl Summary {
    fn of(path: &Path, audit: &Audit, seconds: f64) -> Self {
        let (name, outcome) = (visible(&path.display().to_string()), audit.outcome());
        let files = audit.files.iter().map(|file| {
            json!({
                "path": file.shown(),
                "role": file.entry.role,
                "state": file.state.word(),
                "compared": file.compared.word(),
            })
        });
        let mut json = json!({
            "certificate": name,
            "verdict": outcome.word(),
            "files": files.collect::<Value>(),
            "warnings": audit.warnings,
        });
        let (mut headline, mut proved) = (format!("{name}: {}", outcome.word()), String::new());
        if let Some(coverage) = &audit.coverage {
            let files = audit.compared().count();
            let verb = if files == 1 { "matches" } else { "match" };
            headline += &format!(
                " ({}; {} {verb})",
                counted(audit.steps(), "step"),
                counted(files, "file")
            );
            proved = statements(audit);
            json["theorems"] = audit.theorems.iter().map(theorem_json).collect();
            for (index, (program, proof)) in programs_and_proofs(audit).enumerate() {
                let [needs, assumptions] = needs_and_assumptions(program, proof);
                let theorem = &mut json["theorems"][index];
                (theorem["needs"], theorem["assumptions"]) = (needs.into(), assumptions.into());
                theorem["total"] = proof.is_total().into();
            }
            json["steps"] = audit.steps().into();
            json["coverage"] = coverage.to_json();
            json["notes"] = audit
                .partly_compared()
                .into_iter()
                .chain(audit.notes())
                .collect();
        }
        let failure = audit.failure.as_ref().map(ToString::to_string);
        if let Some(error) = &audit.failure {
            json["error"] = error.to_string().into();
            error.add_place_to(&mut json);
        }
        let (extent, warnings) = (extent(audit), audit.warnings.clone());
        Summary {
            name,
            outcome,
            seconds,
            headline,
            failure,
            extent,
            statements: proved,
            warnings,
            json,
        }
    }

    /// All that is said after the headline, the cause of a failure first.
    pub fn detail(&self) -> String {
        let mut text: String = self
            .failure
            .iter()
            .map(|cause| format!("{cause}\n"))
            .collect();
        text += &self.extent;
        text += &self.statements;
        text.extend(
            self.warnings
                .iter()
                .map(|warning| format!("warning: {warning}\n")),
        );
        text
    }
}

/// Writes the diagnostics, and returns the rest.
pub fn conclude(summaries: Vec<Summary>, shows_theorems: bool) -> Report {
    let mut text = String::new();
    for Summary {
        name,
        headline,
        failure,
        extent,
        statements,
        warnings,
        ..
    } in &summaries
    {
        warnings
            .iter()
            .for_each(|warning| diagnose("warning", format!("{name}: {warning}")));
        failure
            .iter()
            .for_each(|cause| diagnose("error", format!("{name}: {cause}")));
        text += &format!("{headline}\n{extent}");
        if shows_theorems {
            text += statements;
        }
    }
    let failures = || {
        summaries
            .iter()
            .map(|summary| summary.outcome.status())
            .filter(|&status| status > 0)
    };
    if summaries.len() != 1 {
        let valid = summaries.len() - failures().count();
        text += &format!(
            "Valid: {valid} of {}.\n",
            counted(summaries.len(), "certificate")
        );
    }
    // A rejection is the gravest outcome, and has the lowest status.
    let status = failures().min().unwrap_or(0);
    let certificates: Value = summaries.into_iter().map(|summary| summary.json).collect();
    Report {
        text,
        json: json!({"valid": status == 0, "certificates": certificates}),
        status,
    }
}
