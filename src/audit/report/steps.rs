//! The steps of a proof, grouped by the line of the source that they serve.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::Serialize;
use surd_check::internal::{Labelled, Role, Theorems, taylor};

use super::html::{code, folded};
use crate::audit::check::NamedFile;
use crate::base::markup::escaped;
use crate::base::source_file::{Span, counted};

/// Of one certificate. Further steps are counted, and not listed.
const MAX_LISTED: usize = 20_000;
const MAX_SHOWN_CHARACTERS: usize = 160;

#[derive(Default)]
struct Group {
    source: Option<Span>,
    count: usize,
    listed: Vec<String>,
}

struct Outline<'a> {
    /// The source and what it imports.
    files: Vec<&'a NamedFile>,
    /// By file and line. Steps with no line come last.
    groups: BTreeMap<(bool, Option<usize>, usize), Group>,
    room: usize,
    html: String,
}

fn cut(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

impl Outline<'_> {
    fn add(&mut self, number: usize, rule: &impl Serialize, label: &str, line: Option<usize>) {
        // A step does not name its file. Among several, it is the one whose line has the label.
        let source = self.files.iter().enumerate().find_map(|(index, file)| {
            let span = file.text.as_ref()?.line(line?)?;
            let has_label = || !label.is_empty() && span.text().contains(label);
            (self.files.len() == 1 || has_label()).then_some((index, span))
        });
        let (file, source) = source.unzip();
        let group = self
            .groups
            .entry((line.is_none(), file, line.unwrap_or(0)))
            .or_default();
        (group.source, group.count) = (source, group.count + 1);
        if let Some(room) = self.room.checked_sub(1) {
            // A rule is shown as its JSON without quotes or outer braces, which serves every
            // theory.
            let rule = serde_json::to_string(rule)
                .unwrap_or_default()
                .replace('"', "");
            let rule = rule
                .strip_prefix('{')
                .and_then(|rule| rule.strip_suffix('}'))
                .unwrap_or(&rule);
            let label = if label.is_empty() {
                String::new()
            } else {
                format!("\n        {}", cut(label))
            };
            group
                .listed
                .push(format!("{number:6}  {}{label}\n", cut(rule)));
            self.room = room;
        }
    }

    fn end_theorem(&mut self, name: &str, unit: &str) {
        let (mut content, mut total) = (String::new(), 0);
        for ((has_no_line, file, line), group) in std::mem::take(&mut self.groups) {
            let place = match (has_no_line, file.filter(|_| self.files.len() > 1)) {
                (true, _) => "Lemmas and joining steps, of no one line".into(),
                (_, Some(file)) => {
                    format!("{}, line {line}", escaped(&self.files[file].entry.path))
                }
                _ => format!("Line {line}"),
            };
            let source = group
                .source
                .map(|span| code(&span.brief()))
                .unwrap_or_default();
            let mut steps = escaped(&group.listed.concat());
            if let more @ 1.. = group.count - group.listed.len() {
                let _ = write!(steps, "and {more} more, in the certificate");
            }
            let summary = format!("{place} ({}) {source}", counted(group.count, unit));
            content += &folded(&summary, &format!("<pre>{steps}</pre>"));
            total += group.count;
        }
        self.html += &folded(
            &format!("{} ({})", code(name), counted(total, unit)),
            &content,
        );
    }

    fn add_theorem<R: Serialize>(&mut self, name: &str, steps: &[Labelled<R>]) {
        steps
            .iter()
            .enumerate()
            .for_each(|(n, step)| self.add(n, &step.rule, &step.label, step.line));
        self.end_theorem(name, "step");
    }

    /// The kernel works out these steps itself, so the certificate has only their results.
    fn add_series(&mut self, proof: &taylor::Proof) {
        let (taylor::Claim::Taylor(claim), mut number) = (&proof.claim, 0..);
        for series in &claim.series {
            let coefficients = series
                .coefficients
                .iter()
                .map(|(exponents, value, radius)| {
                    format!(
                        "coefficient {exponents:?} of {} is {value}, within {radius}",
                        series.name
                    )
                });
            let bound = series.bound.iter().map(|bound| {
                format!(
                    "Taylor models of order {} bound its error by {}",
                    proof.depth, bound.remainder
                )
            });
            for (text, number) in coefficients.chain(bound).zip(&mut number) {
                self.add(number, &text, "", series.line);
            }
        }
        self.end_theorem(&proof.name, "result");
    }
}

pub fn outline(theorems: &Theorems, files: &[NamedFile]) -> String {
    let files = files
        .iter()
        .filter(|file| matches!(file.entry.role, Role::Source | Role::Import));
    let mut outline = Outline {
        files: files.collect(),
        groups: BTreeMap::new(),
        room: MAX_LISTED,
        html: String::new(),
    };
    match theorems {
        Theorems::Elim(proofs) => {
            for proof in proofs {
                for (number, step) in proof.all_steps().enumerate() {
                    outline.add(number, &step.rule, &step.label, step.line);
                }
                outline.end_theorem(&proof.name, "step");
            }
        }
        Theorems::Rewrite(proofs) => proofs
            .iter()
            .for_each(|p| outline.add_theorem(&p.name, &p.steps)),
        Theorems::Simplify(proofs) => proofs
            .iter()
            .for_each(|p| outline.add_theorem(&p.name, &p.steps)),
        Theorems::Pde(proofs) => proofs
            .iter()
            .for_each(|p| outline.add_theorem(&p.name, &p.steps)),
        Theorems::Taylor(proofs) => proofs.iter().for_each(|proof| outline.add_series(proof)),
    }
    outline.html
}
