//! What every theory gives the kernel, and what the kernel says of an accepted claim.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::elim::print::{print_program, print_type};
use crate::error::{Error, Reason};
use crate::text::legible;

/// How much of each term a statement shows. Assumptions are always whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// A long term ends in `...`.
    Brief,
    /// Nothing is left out.
    Whole,
}

impl Length {
    pub(crate) fn max_bytes(self) -> usize {
        match self {
            Length::Brief => 2_000,
            Length::Whole => usize::MAX,
        }
    }
}

/// A claim with its proof, in one theory.
pub trait Theory: DeserializeOwned {
    /// A measure of its text, on which the work budget depends.
    fn size(&self) -> usize;

    /// The first format version that has all that it uses.
    fn version(&self) -> u64 {
        1
    }

    /// Derives the goal from the claim, and checks that the steps prove it.
    fn prove(&self, budget: &mut Budget, length: Length) -> Result<Proved, Error>;
}

/// Checks all of `proofs` on one budget, so that many small theorems cannot multiply it.
pub fn prove_all<T: Theory>(proofs: &[T], length: Length) -> Result<Vec<Proved>, Error> {
    // Terms share their parts, so written out they can be far longer than the certificate.
    let room_for_text = match length {
        Length::Brief => 0,
        Length::Whole => 1_000_000,
    };
    let size: usize = proofs.iter().map(T::size).sum();
    let budget = &mut Budget::for_size(size + room_for_text);
    proofs
        .iter()
        .map(|proof| proof.prove(budget, length))
        .collect()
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
    Error {
        place: format!("theorem {theorem:?}, {place}"),
        reason,
        line: None,
    }
}

/// `lines` has that of each step. A step with none serves a later one, or joins earlier ones.
pub(crate) fn step_failure(
    theorem: &str,
    (noun, index, rule, label): (&str, usize, &str, &str),
    lines: impl Iterator<Item = Option<usize>>,
    reason: Reason,
) -> Error {
    let lines: Vec<_> = lines.collect();
    let line = lines[index..]
        .iter()
        .chain(lines[..index].iter().rev())
        .find_map(|line| *line);
    let label = if label.is_empty() {
        String::new()
    } else {
        format!(", {label:?}")
    };
    let near = if lines[index].is_none() { "near " } else { "" };
    let source = line
        .map(|line| format!(", {near}source line {line}"))
        .unwrap_or_default();
    Error {
        line,
        ..failure(
            theorem,
            &format!("{noun} {index} (rule {rule}{label}{source})"),
            reason,
        )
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
    pub(crate) caveat: Option<&'static str>,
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
        let (statement, assumptions) = (
            legible(&statement),
            assumptions.iter().map(|a| legible(a)).collect(),
        );
        Proved {
            name: name.into(),
            theory,
            steps,
            statement,
            assumptions,
            caveat: None,
            programs: None,
        }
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

    /// What was proved, in words. A very long term is cut short, with `...`:
    /// `surd-check --print claim` shows it whole.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// What the statement rests on, each whole. The kernel does not ask whether these are true.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// What a reader could take the statement to mean, though it does not.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat
    }

    /// The source program of an `elim` claim, as .surd text.
    pub fn source(&self) -> Option<String> {
        Some(print_program(&self.programs.as_ref()?.source, &|_| None))
    }

    /// The target program of an `elim` claim, as .surd text.
    pub fn target(&self) -> Option<String> {
        Some(print_program(&self.programs.as_ref()?.target, &|_| None))
    }

    /// The guard of an `elim` claim that has one, as .surd text.
    #[doc(hidden)]
    pub fn guard(&self) -> Option<String> {
        let guard = self.programs.as_ref()?.guard.as_ref()?;
        Some(print_program(guard, &|_| None))
    }

    /// Each input of an `elim` claim, as `name: type`.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<String> {
        let inputs = self.programs.iter().flat_map(|claim| &claim.inputs);
        inputs
            .map(|input| format!("{}: {}", input.name, print_type(&input.ty)))
            .collect()
    }
}
