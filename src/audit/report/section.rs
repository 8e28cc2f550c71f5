//! What the page says of one certificate.

use std::path::Path;

use indexmap::IndexMap;
use surd_check::internal::{Certificate, Role, Theorems};

use super::html::{badge, code, folded, list, listing, side_by_side, table};
use super::{Records, VERSION, conditions, steps, witnesses};
use crate::audit::check::{Audit, Outcome};
use crate::audit::coverage::Coverage;
use crate::base::error::Result;
use crate::base::markup::escaped;
use crate::base::source_file::{counted, digest};
use crate::base::stack::with_deep_stack;

pub struct Section {
    pub(super) name: String,
    pub(super) outcome: Outcome,
    pub(super) subject: &'static str,
    /// How many of the source's questions it answers.
    pub(super) share: String,
    /// Their verdicts, in brief.
    pub(super) provers: String,
    pub(super) body: String,
}

/// The subject of a theory, its claim in plain words, and how much of that an export covers
/// at least.
fn plain_words(theorems: &Theorems) -> [&'static str; 3] {
    match theorems {
        Theorems::Elim(_) => [
            "exact tests",
            "For all real and Boolean inputs on which the source is defined, the result is defined and \
             has the same value. No test, definition or call of the result holds a square root, a division \
             or a constant that is not dyadic. The arithmetic is that of the reals: nothing is claimed \
             about floating point, nor about generated C or Rust.",
            "only the equality of source and target, not that the target's tests are exact",
        ],
        Theorems::Rewrite(_) => [
            "rewriting",
            "Each starting term can be rewritten to its result by the assumed rules, up to associativity, \
             commutativity and ring identities. The two are equal only if the rules are equations. Nothing \
             is claimed about whether a result can be rewritten further.",
            "only the steps under the assumed rules, not the strategy",
        ],
        Theorems::Simplify(_) => [
            "simplification",
            "Wherever the assumptions and assumed rules hold, each expression denotes the same as its \
             result: both are undefined, or both have the same value. Nothing is claimed about how simple it is.",
            "the steps, under the same assumptions and rules",
        ],
        Theorems::Pde(_) => [
            "differential equations",
            "Every formal power series solution of the assumed equations obeys the relations of the result. \
             Nothing is claimed about convergence, about whether a solution exists, or that the list is complete.",
            "only the polynomial identities, not the derivatives or the induction",
        ],
        Theorems::Taylor(_) => [
            "Taylor series",
            "Each function has the Taylor coefficients of the result, up to its order. Where the result has \
             a bound, the function is defined on the whole box and stays within that distance of the \
             polynomial. Where it has none, nothing is claimed about the error.",
            "only arithmetic on numbers, or in Coq the bounds of closed expressions",
        ],
    }
}

impl Section {
    pub fn of(path: &Path, audit: &Audit, records: &Records) -> Result<Section> {
        let (name, outcome) = (path.display().to_string(), audit.outcome());
        let share = audit
            .coverage
            .as_ref()
            .map(Coverage::share)
            .unwrap_or_default();
        let body = verdict(audit) + &extent(audit);
        let mut section = Section {
            name,
            outcome,
            subject: "",
            share,
            provers: String::new(),
            body,
        };
        let Some(certificate) = &audit.certificate else {
            return Ok(section);
        };
        let [subject, claim, export] = plain_words(&certificate.theorems);
        // The audit holds only accepted theorems, so the page never states a rejected claim.
        if !audit.theorems.is_empty() {
            let beyond: String = audit
                .notes()
                .iter()
                .map(|note| format!("<p>{}</p>\n", escaped(note)))
                .collect();
            let assumed = with_deep_stack(|| Ok(assumptions(audit, &certificate.theorems)))?;
            section.body += &format!(
                "<h3>Claim</h3>\n<p>{claim}</p>\n{beyond}<h3>Assumptions and conditions</h3>\n{assumed}\
                 <h3>Source and result</h3>\n{}",
                source_and_result(audit)
            );
        }
        section.body += &witnesses::about(&audit.programs)?;
        let (provers, answers) = records.about(path, &audit.bytes, export);
        section.body += &format!(
            "<h3>Files and tools</h3>\n{}<h3>Other provers</h3>\n{answers}<h3>Steps</h3>\n\
             <p class=\"note\">Labels and line numbers are the engine's, and are not checked.</p>\n{}",
            files_and_tools(path, audit, certificate),
            steps::outline(&certificate.theorems, &audit.files),
        );
        Ok(Section {
            subject,
            provers,
            ..section
        })
    }
}

fn verdict(audit: &Audit) -> String {
    let accepted = format!(
        "The kernel accepted {} in {}",
        counted(audit.theorems.len(), "theorem"),
        counted(audit.steps(), "step")
    );
    let Some(failure) = &audit.failure else {
        return format!("<p>{accepted}, and the files match.</p>\n");
    };
    let meaning = match audit.theorems.is_empty() {
        true => "Nothing is proved.".into(),
        false if audit.coverage.is_some() => {
            format!("{accepted}, and the files match, but not all that was demanded is proved.")
        }
        false => {
            format!("{accepted}, but they are not known to be about the files as they are now.")
        }
    };
    format!(
        "<div class=\"failure\"><p>{meaning}</p>\n<pre>{}</pre></div>\n",
        escaped(&failure.to_string())
    )
}

/// What the verdict covers of the source and of the other files, and the warnings.
fn extent(audit: &Audit) -> String {
    let Some(coverage) = &audit.coverage else {
        return String::new();
    };
    let unanswered: Vec<String> = (coverage.unanswered_by_reason())
        .map(|(name, reason)| format!("{}: {}", code(&name), escaped(&reason)))
        .collect();
    let mut html = if unanswered.is_empty() {
        format!("<p>It answers {}.</p>\n", coverage.share())
    } else {
        format!(
            "<p>It answers {}. These are not answered:</p>\n{}",
            coverage.share(),
            list(unanswered)
        )
    };
    html.extend(
        audit
            .partly_compared()
            .iter()
            .map(|note| format!("<p>{}</p>\n", escaped(note))),
    );
    for warning in &audit.warnings {
        html += &format!("<p>{} {}</p>\n", badge("warning"), escaped(warning));
    }
    html
}

fn assumptions(audit: &Audit, theorems: &Theorems) -> String {
    if let Theorems::Elim(proofs) = theorems {
        return conditions::of_programs(audit, proofs);
    }
    // Theorems with the same assumptions share one list.
    let mut shared: IndexMap<&[String], Vec<String>> = IndexMap::new();
    for theorem in &audit.theorems {
        shared
            .entry(theorem.assumptions())
            .or_default()
            .push(code(theorem.name()));
    }
    let describe = |(assumed, names): (&[String], Vec<String>)| {
        let names = names.join(", ");
        if assumed.is_empty() {
            return format!("<p>For {names}, there are none.</p>\n");
        }
        let items = assumed.iter().map(|assumption| code(assumption));
        format!("<p>For {names}, these are assumed:</p>\n{}", list(items))
    };
    shared.into_iter().map(describe).collect()
}

fn source_and_result(audit: &Audit) -> String {
    // A file is shown only if the files match the certificate. Otherwise its text could pass for
    // what was proved, so only the kernel's own version appears.
    let files_match = audit.coverage.is_some();
    let files = |role: Role, title: &str| -> String {
        let shown = audit
            .files
            .iter()
            .filter(|file| files_match && file.entry.role == role);
        let title = |path| format!("{title} {}", code(path));
        shown
            .filter_map(|file| Some(listing(&title(&file.entry.path), &file.text.as_ref()?.text)))
            .collect()
    };
    let (mut statements, mut programs) = (String::new(), String::new());
    for theorem in &audit.theorems {
        let name = code(theorem.name());
        match theorem.source().zip(theorem.target()) {
            Some((source, target)) => {
                let [source, target] =
                    [("Source", source), ("Result", target)].map(|(side, text)| {
                        listing(&format!("{side} of {name}, as the kernel has it"), &text)
                    });
                programs += &side_by_side(&source, &target);
            }
            None => {
                let statement = escaped(theorem.statement()).replace("; ", ";\n");
                statements += &format!("<h4>Result {name}</h4>\n<pre>{statement}</pre>\n");
            }
        }
    }
    if !files_match {
        return statements + &programs;
    }
    let html = side_by_side(
        &files(Role::Source, "Source"),
        &(files(Role::Target, "Result") + &statements),
    );
    if programs.is_empty() {
        html
    } else {
        html + &folded("The programs as the kernel has them", &programs)
    }
}

fn files_and_tools(path: &Path, audit: &Audit, certificate: &Certificate) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let own = [
        "certificate".into(),
        code(&name),
        code(&digest(&audit.bytes)),
        String::new(),
    ];
    let named = audit.files.iter().map(|file| {
        let role = match file.entry.role {
            Role::Source => "source",
            Role::Import => "import",
            Role::Target => "result",
            Role::Generated => "generated, not certified",
        };
        let options: String = file
            .entry
            .options
            .iter()
            .map(|o| format!("<br>{}", code(o)))
            .collect();
        [
            role.into(),
            code(&file.entry.path) + &options,
            code(&file.entry.sha256),
            badge(file.state.word()),
        ]
    });
    format!(
        "{}<p>The certificate has format version {}, and says that {} wrote it. \
         The kernel is surd-check {VERSION}.</p>\n",
        table(
            ["Role", "File", "SHA-256", "Now"],
            [own].into_iter().chain(named)
        ),
        certificate.version,
        code(&certificate.producer),
    )
}
