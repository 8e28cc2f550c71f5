//! What every theory gives the kernel, and what the kernel says of an accepted claim.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::error::{Error, Reason};
use crate::text::legible;

/// How much of a term a verdict shows.
pub(crate) const SHOWN: usize = 2_000;

/// A claim with its proof, in one theory.
pub trait Theory: DeserializeOwned {
    /// A measure of its text, on which the work budget depends.
    fn size(&self) -> usize;

    /// Derives the goal from the claim, and checks that the steps prove it.
    fn prove(&self, budget: &mut Budget) -> Result<Proved, Error>;
}

/// Checks all of `proofs` on one budget, so that many small theorems cannot multiply it.
pub fn prove_all<T: Theory>(proofs: &[T]) -> Result<Vec<Proved>, Error> {
    let budget = &mut Budget::for_size(proofs.iter().map(T::size).sum());
    proofs.iter().map(|proof| proof.prove(budget)).collect()
}

/// One use of a rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labelled<R> {
    /// The rule with its premises and arguments.
    pub rule: R,
    /// What the engine was doing. Ignored.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
    /// The line of the source that it was working on. Ignored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
}

pub(crate) fn failure(theorem: &str, place: &str, reason: Reason) -> Error {
    Error { place: format!("theorem {theorem:?}, {place}"), reason, line: None }
}

/// `lines` has that of each step. A step with none serves a later one, or joins earlier ones.
pub(crate) fn step_failure(
    theorem: &str,
    (index, rule, label): (usize, &str, &str),
    lines: impl Iterator<Item = Option<usize>>,
    reason: Reason,
) -> Error {
    let lines: Vec<_> = lines.collect();
    let line = lines[index..].iter().chain(lines[..index].iter().rev()).find_map(|line| *line);
    let label = if label.is_empty() { String::new() } else { format!(", {label:?}") };
    let near = if lines[index].is_none() { "near " } else { "" };
    let source = line.map(|line| format!(", {near}source line {line}")).unwrap_or_default();
    Error {
        line,
        ..failure(theorem, &format!("step {index} (rule {rule}{label}{source})"), reason)
    }
}

/// A claim that the kernel has accepted.
#[derive(Clone, Debug)]
pub struct Proved {
    pub(crate) name: String,
    pub(crate) theory: &'static str,
    pub(crate) steps: usize,
    pub(crate) statement: String,
    pub(crate) assumptions: Vec<String>,
    pub(crate) programs: Option<Box<crate::elim::Equivalence>>,
}

impl Proved {
    pub(crate) fn new(
        name: &str,
        theory: &'static str,
        steps: usize,
        statement: String,
        assumptions: Vec<String>,
    ) -> Self {
        let (statement, assumptions) =
            (legible(&statement), assumptions.iter().map(|a| legible(a)).collect());
        Proved { name: name.into(), theory, steps, statement, assumptions, programs: None }
    }

    /// The name that the certificate gives the theorem. It carries no meaning.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The kind of claim, such as `elim` or `rewrite`.
    pub fn theory(&self) -> &str {
        self.theory
    }

    /// How many steps were checked.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// What was proved, in words. A very long term is cut short, with `...`.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// What the statement rests on. The kernel does not ask whether these are true.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The source program of an `elim` claim, as .surd text.
    pub fn source(&self) -> Option<String> {
        Some(crate::elim::print::print_program(&self.programs.as_ref()?.source, &|_| None))
    }

    /// The target program of an `elim` claim, as .surd text.
    pub fn target(&self) -> Option<String> {
        Some(crate::elim::print::print_program(&self.programs.as_ref()?.target, &|_| None))
    }
}
