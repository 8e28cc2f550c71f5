//! How large a program is, and how high the degree of its tests.

use serde::Serialize;

use super::interpreter::{Domain, run};
use super::{Expr, Op, Program};
use crate::base::error::Result;

/// Counts over the text of a program, in which a function's body stands once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// Comparisons and arithmetic operators, other than a leading minus.
    pub operations: usize,
    /// The highest degree, in the inputs, of a quantity that is tested. A division counts like a
    /// product and a root like its radicand. `None` if it is too large or too costly to find.
    pub degree: Option<u64>,
    /// Square roots.
    pub roots: usize,
    /// Divisions.
    pub divisions: usize,
    /// Function definitions.
    pub functions: usize,
}

impl Program {
    pub(crate) fn size(&self) -> Size {
        let mut size = Size::default();
        for node in self.computing_nodes() {
            size.functions += usize::from(matches!(node, Expr::Letf { .. }));
            let Expr::Apply { op, .. } = node else {
                continue;
            };
            size.roots += usize::from(*op == Op::Sqrt);
            size.divisions += usize::from(*op == Op::Div);
            size.operations += match op {
                Op::Num(_)
                | Op::True
                | Op::False
                | Op::Neg
                | Op::Not
                | Op::And
                | Op::Or
                | Op::If => 0,
                Op::Add
                | Op::Sub
                | Op::Mul
                | Op::Div
                | Op::Pow(_)
                | Op::Sqrt
                | Op::Abs
                | Op::Sign
                | Op::Min
                | Op::Max => 1,
                Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => 1,
            };
        }
        let inputs = self
            .inputs
            .iter()
            .map(|input| input.ty.shape().map(&mut |_| 1));
        let mut degrees = Degrees { highest_test: 0 };
        let finished = run(self, &mut degrees, inputs.collect()).is_ok();
        // Degrees saturate, so the greatest value stands for one that overflowed.
        size.degree = Some(degrees.highest_test).filter(|&degree| finished && degree < u64::MAX);
        size
    }
}

/// Runs a program on the degrees of its values.
struct Degrees {
    highest_test: u64,
}

impl Domain for Degrees {
    type Scalar = u64;
    const CHECKS_ASSUMPTIONS: bool = false;

    fn apply(&mut self, op: &Op, args: &[u64]) -> Result<Option<u64>> {
        let highest = args.iter().copied().max().unwrap_or(0);
        let (degree, is_tested) = match op {
            Op::Mul | Op::Div => (args[0].saturating_add(args[1]), false),
            Op::Pow(exponent) => (highest.saturating_mul(u64::from(*exponent)), false),
            // The value is one of the branches. The test was counted at its own comparisons.
            Op::If => (args[1].max(args[2]), false),
            Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Sqrt => (highest, false),
            Op::True | Op::False | Op::Not | Op::And | Op::Or => (highest, false),
            // These hide a comparison of their operands.
            Op::Abs | Op::Min | Op::Max => (highest, true),
            Op::Sign | Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => (0, true),
        };
        if is_tested {
            self.highest_test = self.highest_test.max(highest);
        }
        Ok(Some(degree))
    }

    fn truth(&self, _: &u64) -> Option<bool> {
        None
    }
}
