//! Comparing the two runs at one point.

use super::exact::ExactRun;
use super::floats::FloatRun;
use super::notation::{self, decimal};
use super::outcome::Outcome;
use super::space::Point;
use crate::program::{NodeId, Precision, Program, Scalar};

/// What first goes wrong in floating point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// A test has another outcome than over the reals.
    Branch {
        in_floats: Outcome,
        over_reals: Outcome,
    },
    Nan,
}

/// What a fault does to the program's result.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Unchanged,
    /// A branch differed, and a number of the result differs in its last digits.
    Slight,
    Changed,
}

/// Inputs at which the reals are defined, and floats go wrong.
pub struct Witness {
    pub node: NodeId,
    pub fault: Fault,
    pub effect: Effect,
    pub point: Point,
    pub floats: FloatRun,
    /// The result as `surd eval` prints it.
    pub exact: String,
    /// The same with long fractions rounded.
    pub readable: String,
}

impl Witness {
    /// What goes wrong, as the rest of a sentence that begins with the text at its place.
    pub fn fault_in_words(&self, program: &Program) -> String {
        let floats = program.precision.plural();
        match self.fault {
            Fault::Branch {
                in_floats,
                over_reals,
            } => {
                format!("is {in_floats} in {floats}, but {over_reals} over the reals")
            }
            Fault::Nan => format!("gives NaN in {floats}, but is defined over the reals"),
        }
    }

    /// A sentence with both results.
    pub fn effect_in_words(&self, program: &Program) -> String {
        let effect = match self.effect {
            Effect::Unchanged => "does not change the result",
            Effect::Slight => "changes the result, though only in its last digits",
            Effect::Changed => "changes the result",
        };
        let (floats, exact) = (program.precision.plural(), &self.readable);
        let rounded = notation::result(program, &self.floats.result, program.precision);
        format!("This {effect}: {floats} give {rounded}, and the reals give {exact}.")
    }
}

/// How many characters it takes to write `point` in decimals.
pub fn length(point: &[f64], precision: Precision) -> usize {
    point.iter().map(|&x| decimal(x, precision).len()).sum()
}

/// The first test with two outcomes, and its position among the visits. Up to there the two
/// runs take the same path.
fn first_branch(floats: &FloatRun, exact: &ExactRun) -> Option<(usize, NodeId, Fault)> {
    let visits = floats.visits.iter().enumerate();
    let outcomes = visits.filter_map(|(at, visit)| Some((at, visit.site.node, visit.outcome?)));
    let mut pairs = outcomes.zip(exact.tests.iter().map(|test| test.outcome));
    let ((at, node, in_floats), over_reals) = pairs.find(|((.., float), real)| float != real)?;
    Some((
        at,
        node,
        Fault::Branch {
            in_floats,
            over_reals,
        },
    ))
}

/// The first fault with its place and its effect, if there is one.
pub fn judge(
    floats: &FloatRun,
    exact: &mut ExactRun,
    precision: Precision,
) -> Option<(NodeId, Fault, Effect)> {
    let result = exact.result.as_ref()?.flat();
    let branch = first_branch(floats, exact);
    let (node, fault) = match (branch, floats.nan) {
        (Some((at, ..)), Some((node, before))) if before <= at => (node, Fault::Nan),
        (Some((_, node, fault)), _) => (node, fault),
        (None, Some((node, _))) => (node, Fault::Nan),
        (None, None) => return None,
    };
    // About the second half of the digits.
    let slight = match precision {
        Precision::Single => 1e-4,
        Precision::Double => 1e-8,
    };
    let mut worst = Effect::Unchanged;
    for (real, &float) in result.into_iter().zip(&floats.result) {
        let effect = match real {
            Scalar::Truth(truth) if truth == (float != 0.0) => Effect::Unchanged,
            Scalar::Truth(_) => Effect::Changed,
            Scalar::Number(_) if !float.is_finite() => Effect::Changed,
            // On the same path, a difference is only rounding.
            Scalar::Number(_) if branch.is_none() => Effect::Unchanged,
            Scalar::Number(real) => {
                let [below, above] = [-1, 1].map(|count| precision.step(float, count));
                let margin = float.abs() * slight;
                if exact.is_between(real, below, above)? {
                    Effect::Unchanged
                } else if exact.is_between(real, float - margin, float + margin)? {
                    Effect::Slight
                } else {
                    Effect::Changed
                }
            }
        };
        worst = worst.max(effect);
    }
    Some((node, fault, worst))
}
