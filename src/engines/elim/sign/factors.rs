//! Taking a factor out of a sum before its sign is found, so that no norm squares it.
//!
//! A factor whose sign is known is dropped. Any other is tested on its own: `a * sqrt(x) - a * y`
//! has the sign of `a` times that of `sqrt(x) - y`.

use surd_check::internal::Term;

use super::rule::second_of_same_sign;
use super::{Sign, SignFunctions};
use crate::engines::elim::facts::{Finding, Lemma, Scale, same_sign};
use crate::engines::elim::sums::{Algebra, Limited, MAX_MULTIPLICITY, Sum};
use crate::engines::elim::target::Target;

impl SignFunctions {
    /// The sign of `sum`, if it has a factor that is worth taking out.
    pub(super) fn sign_by_factors(
        &mut self,
        algebra: &mut Algebra,
        target: &mut Target,
        sum: &Sum,
    ) -> Limited<Option<Sign>> {
        let written = sum.term(&mut algebra.recorder);
        for (factor, count) in sum.factors(&algebra.recorder) {
            if factor == written || count > MAX_MULTIPLICITY || algebra.is_inexact(factor) {
                continue;
            }
            if let Some(sign) = self.sign_without(algebra, target, sum, factor, count)? {
                return Ok(Some(sign));
            }
        }
        Ok(None)
    }

    /// The sign of `sum` from that of its quotient by `factor`, which it has `count` times.
    fn sign_without(
        &mut self,
        algebra: &mut Algebra,
        target: &mut Target,
        sum: &Sum,
        factor: Term,
        count: usize,
    ) -> Limited<Option<Sign>> {
        let found = Finding::of(&mut algebra.recorder, factor);
        let (scale, premise) = match found.filter(|found| found.side().is_strict) {
            Some(found) => (
                Scale::Known(found.side()),
                Some(found.prove(&mut algebra.recorder)),
            ),
            None => match (algebra.nonzero_factor(factor)?, count) {
                (Some(nonzero), 1) => (Scale::Nonzero, Some(nonzero)),
                (Some(nonzero), _) => (Scale::NonzeroSquare, Some(nonzero)),
                // Two more tests would spare just one product.
                (None, 1) if sum.roots().next().is_none() => return Ok(None),
                (None, 1) => (Scale::Any, None),
                (None, _) => (Scale::Square, None),
            },
        };
        let quotient = match scale {
            Scale::Square | Scale::NonzeroSquare => algebra.divide_twice(sum, factor)?,
            Scale::Known(_) | Scale::Nonzero | Scale::Any => Some(algebra.divide(sum, factor)?),
        };
        let Some(quotient) = quotient.filter(|quotient| {
            let rest = quotient.rest.term(&mut algebra.recorder);
            algebra.recorder.as_constant(rest).is_none()
        }) else {
            return Ok(None);
        };
        algebra.note_factored();
        let of_rest = self.sign(algebra, target, &quotient.rest)?;

        let recorder = &mut algebra.recorder;
        let premises: Vec<_> = [of_rest.proof].into_iter().chain(premise).collect();
        let of_product = Lemma::SignOfScaled(scale).apply_at(recorder, 'g', factor, &premises);
        let term = second_of_same_sign(recorder, of_product.formula);
        let written = sum.term(recorder);
        let goal = same_sign(recorder, written, term);
        let proof = recorder.carry(of_product, goal, &[quotient.equation]);
        Ok(Some(Sign { term, proof }))
    }
}
