//! What a test decides.

use std::cmp::Ordering;
use std::fmt;

use crate::program::Op;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// Of a comparison.
    Truth(bool),
    /// Of `sign`: how its operand compares with zero.
    Sign(Ordering),
}

/// Whether the value of `op` can jump. `abs`, `min` and `max` are continuous, and so are no tests.
pub fn is_test(op: &Op) -> bool {
    op.is_comparison() || *op == Op::Sign
}

/// As `surd eval` prints the test's value.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Outcome::Truth(holds) => holds.fmt(f),
            Outcome::Sign(order) => (order as i8).fmt(f),
        }
    }
}
