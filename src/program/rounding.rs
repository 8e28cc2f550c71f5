//! Which results of a program are computed through a root, a division or a constant that is not
//! dyadic, so that code has to round on the way to them.

use dashu_base::PowerOfTwo;

use super::interpreter::{Domain, run};
use super::{Op, Program, ScalarType};
use crate::base::error::Result;

/// Runs a program on whether its values are rounded.
struct Roundings;

impl Domain for Roundings {
    type Scalar = bool;
    const CHECKS_ASSUMPTIONS: bool = false;

    fn apply(&mut self, op: &Op, args: &[bool]) -> Result<Option<bool>> {
        Ok(Some(match op {
            Op::Num(value) => !value.denominator().is_power_of_two(),
            Op::Div | Op::Sqrt => true,
            Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow(_) => args.contains(&true),
            Op::Abs | Op::Min | Op::Max | Op::If => args.contains(&true),
            Op::Sign | Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => false,
            Op::True | Op::False | Op::Not | Op::And | Op::Or => false,
        }))
    }

    fn truth(&self, _: &bool) -> Option<bool> {
        None
    }
}

impl Program {
    /// Whether this target is found to round on the way to a result that is an `Int` in `source`.
    pub(crate) fn rounds_an_integer_of(&self, source: &Program) -> bool {
        let types = source.result.scalars().flat();
        let inputs = (self.inputs.iter()).map(|input| input.ty.shape().map(&mut |_| false));
        types.contains(&ScalarType::Int)
            && run(self, &mut Roundings, inputs.collect()).is_ok_and(|rounded| {
                let mut results = rounded.flat().into_iter().zip(types);
                results.any(|(is_rounded, ty)| is_rounded && ty == ScalarType::Int)
            })
    }
}
