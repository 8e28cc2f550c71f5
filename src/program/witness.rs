//! Inputs on which a program is undefined.

use dashu_ratio::RBig;

use super::interpreter::Stop;
use super::{NodeId, Program, Scalar, Tree, Values};
use crate::algebra::rational::{is_negative, to_number};
use crate::algebra::real::Reals;

/// The most work in one run, in the units of `Reals`.
const MAX_WORK: usize = 20_000_000;

/// Each input's name with its value, as `surd eval` takes it.
pub type Witness = Vec<(String, String)>;

/// How an exact run ended.
pub struct Ending {
    /// The root, division or assumption that made it undefined, if one did.
    pub failed: Option<NodeId>,
    /// In the units of `Reals`.
    pub work: usize,
}

impl Program {
    pub(crate) fn run_exactly(&self, inputs: &[Tree<Scalar<RBig>>]) -> Ending {
        let mut domain = Values(Reals::with_budget(MAX_WORK));
        let failed = match self.run_at(&mut domain, inputs) {
            Err(Stop::Undefined { condition, .. }) => Some(condition),
            Ok(_) | Err(Stop::Failed(_)) => None,
        };
        let work = MAX_WORK - domain.0.budget_left();
        Ending { failed, work }
    }

    pub(crate) fn witness(&self, inputs: &[Tree<Scalar<RBig>>]) -> Witness {
        (self.inputs().map(String::from))
            .zip(inputs.iter().map(written))
            .collect()
    }
}

fn written(value: &Tree<Scalar<RBig>>) -> String {
    match value {
        Tree::Leaf(Scalar::Truth(truth)) => truth.to_string(),
        Tree::Leaf(Scalar::Number(number)) => match to_number(number).decimal() {
            Some(digits) if is_negative(number) => format!("-{digits}"),
            Some(digits) => digits,
            None => number.to_string(),
        },
        Tree::Tuple(parts) => format!(
            "({})",
            parts.iter().map(written).collect::<Vec<_>>().join(",")
        ),
    }
}
