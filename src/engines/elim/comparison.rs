//! Turning one comparison of inexact reals, or the `sign` of one, into an exact term.
//!
//! For `sqrt(x) > y / z`, the difference of the sides has the normal form `(z * sqrt(x) - y) / z`.
//! A sign function gives an exact `s` with the sign of the numerator, and the comparison is then
//! `if z > 0 then s > 0 else s < 0 fi`. The `sign` of that quotient is `sign(s) * sign(z)`. Nothing
//! here depends on the program around it.

use std::cmp::Ordering;

use dashu_ratio::RBig;
use surd_check::internal::{Op, Term};

use super::facts::{self, Denominator, Finding, Lemma, Numerator};
use super::normal::NormalForms;
use super::sign::SignFunctions;
use super::sums::{Algebra, Limited};
use super::target::Target;
use crate::engines::proof::{Fact, Relation};

/// Proves `comparison`, which tests `relation`, equivalent to an exact formula. That formula is
/// the right side of the fact.
pub fn eliminate(
    algebra: &mut Algebra,
    target: &mut Target,
    signs: &mut SignFunctions,
    forms: &mut NormalForms,
    comparison: Term,
    relation: Relation,
) -> Limited<Fact> {
    // Comparing two sides is comparing their difference with zero, so one normal form is enough.
    let (left, right) = algebra.recorder.sides(comparison);
    let difference = algebra.recorder.make(Op::Sub, &[left, right]);
    let heeds_denominator = |numerator: Numerator| numerator.heeds_denominator(relation);
    let Signs {
        numerator,
        denominator,
        premises,
    } = signs_of(algebra, target, signs, forms, difference, heeds_denominator)?;
    let lemma = Lemma::Comparison {
        relation,
        numerator,
        denominator,
    };
    Ok(lemma.apply(&mut algebra.recorder, &premises))
}

/// Proves `sign`, the sign of an inexact real, equal to an exact term. That term is the right side
/// of the fact.
pub fn eliminate_in_sign(
    algebra: &mut Algebra,
    target: &mut Target,
    signs: &mut SignFunctions,
    forms: &mut NormalForms,
    sign: Term,
) -> Limited<Fact> {
    let value = algebra.recorder.operand(sign);
    let heeds_denominator = |numerator| numerator != Numerator::Constant(Ordering::Equal);
    let Signs {
        numerator,
        denominator,
        premises,
    } = signs_of(algebra, target, signs, forms, value, heeds_denominator)?;
    let lemma = Lemma::SignOfQuotient {
        numerator,
        denominator,
    };
    Ok(lemma.apply(&mut algebra.recorder, &premises))
}

/// What stands for the signs of the two parts of a normal form, and the proofs of that.
struct Signs {
    numerator: Numerator,
    denominator: Denominator,
    premises: Vec<Fact>,
}

fn signs_of(
    algebra: &mut Algebra,
    target: &mut Target,
    signs: &mut SignFunctions,
    forms: &mut NormalForms,
    value: Term,
    heeds_denominator: impl Fn(Numerator) -> bool,
) -> Limited<Signs> {
    let form = forms.normalise(algebra, target, signs, value)?;

    // What is found out about the two signs picks the lemma, and makes up its premises.
    let recorder = &mut algebra.recorder;
    let above = form.numerator.term(recorder);
    let mut premises = vec![form.equation.unwrap_or_else(|| recorder.reflexivity(value))];
    // A constant numerator, as in `1 / d > 0`, leaves only the denominator to be tested.
    let numerator = if let Some(value) = recorder.as_constant(above) {
        let order = value.cmp(&RBig::ZERO);
        premises.push(facts::of_constant(
            recorder,
            above,
            Relation::of_order(order),
        ));
        Numerator::Constant(order)
    } else {
        premises.push(signs.sign(algebra, target, &form.numerator)?.proof);
        Numerator::Tested
    };

    let mut denominator = Denominator::Absent;
    if let Some(sum) = &form.denominator {
        let recorder = &mut algebra.recorder;
        let below = sum.term(recorder);
        // The denominator is tested only as a last resort. Its sign may be known already, and `=`
        // and `<>` do not depend on it.
        let found = Finding::of(recorder, below).filter(|found| found.side().is_strict);
        denominator = if let Some(found) = found {
            let is_positive = found.side().is_above;
            premises.push(found.prove(recorder));
            if is_positive {
                Denominator::Positive
            } else {
                Denominator::Negative
            }
        } else if heeds_denominator(numerator) {
            // Multiplying both sides by its square would need no test, but would raise the degree.
            premises.push(facts::nonzero(recorder, below));
            premises.push(signs.sign(algebra, target, sum)?.proof);
            Denominator::Tested
        } else {
            premises.push(facts::nonzero(recorder, below));
            Denominator::Nonzero
        };
    }
    Ok(Signs {
        numerator,
        denominator,
        premises,
    })
}
