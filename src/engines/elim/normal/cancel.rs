//! Cancelling the factors that a numerator shares with its denominator: `(a * x) / (a * y)` is
//! `x / y`. No factor of a denominator is zero, so this needs no test.

use surd_check::internal::{Op, Term};

use super::fraction::{Normalised, of_quotient};
use crate::engines::elim::facts::{self, Lemma};
use crate::engines::elim::sums::{Algebra, Form, Limited, Sum};
use crate::engines::proof::{Fact, Relation};

/// How many factors are cancelled in one form.
const MAX_CANCELLED: usize = 16;

/// `form`, which is that of `term`, in lower terms.
pub fn cancelled(algebra: &mut Algebra, term: Term, mut form: Form) -> Limited<Form> {
    for _ in 0..MAX_CANCELLED {
        let (Some(denominator), Some(equation)) = (&form.denominator, form.equation) else {
            break;
        };
        let factors = denominator.factors(&algebra.recorder).into_iter();
        let factors: Vec<Term> = factors.map(|(factor, _)| factor).collect();
        let is_shared =
            |&&factor: &&Term| form.numerator.multiplicity(&algebra.recorder, factor) > 0;
        let shared = factors.iter().find(is_shared).copied();
        for factor in factors {
            algebra.note_divisor(factor, denominator);
        }
        let Some(factor) = shared else {
            break;
        };
        algebra.note_factored();
        let above = algebra.divide(&form.numerator, factor)?;
        let below = algebra.divide(denominator, factor)?;

        let recorder = &mut algebra.recorder;
        let written = denominator.term(recorder);
        let premises = [below.equation, facts::nonzero(recorder, written)];
        let [of_factor, of_rest] = [Lemma::FactorIsNonzero, Lemma::CofactorIsNonzero]
            .map(|lemma| lemma.apply(recorder, &premises));
        recorder.learn(of_factor);
        recorder.learn(of_rest);
        // If what is left is positive, a comparison need not test its sign.
        if let [Some(whole), Some(part)] = [written, factor].map(|x| facts::positive(recorder, x)) {
            let positive =
                Lemma::CofactorIsPositive.apply(recorder, &[below.equation, whole, part]);
            recorder.learn(positive);
        }
        let [(_, n), (_, d)] = [&above, &below].map(|own| recorder.sides(own.equation.formula));
        let left = recorder.product(term, d);
        let goal = recorder.equation(left, n);
        let factored = recorder.carry(equation, goal, &[above.equation, below.equation]);
        let equation = Lemma::Cancellation.apply(recorder, &[factored, of_factor]);
        let dividend = Normalised {
            term: above.rest.term(recorder),
            form: &Form::of(above.rest),
        };
        let lower = as_quotient(algebra, equation, dividend, below.rest)?;
        form = Form {
            context: lower.context.max(form.context),
            ..lower
        };
    }
    Ok(form)
}

/// The form of `e`, from the `equation` `e * divisor = dividend`. The divisor was learnt not to be
/// zero.
pub fn as_quotient(
    algebra: &mut Algebra,
    equation: Fact,
    dividend: Normalised,
    divisor: Sum,
) -> Limited<Form> {
    let recorder = &mut algebra.recorder;
    let divisor = Normalised {
        term: divisor.term(recorder),
        form: &Form::of(divisor),
    };
    let nonzero = facts::condition(recorder, divisor.term, Relation::Ne);
    let same = Lemma::AsQuotient.apply(recorder, &[equation, nonzero]);
    let (_, quotient) = recorder.sides(same.formula);
    let form = of_quotient(algebra, quotient, dividend, divisor)?;
    Ok(restated(algebra, same, form))
}

/// The form of `a`, from `same`, which is `a = b`, and the `form` of `b`.
pub fn restated(algebra: &mut Algebra, same: Fact, form: Form) -> Form {
    let recorder = &mut algebra.recorder;
    let (mut left, _) = recorder.sides(same.formula);
    if let Some(denominator) = &form.denominator {
        let below = denominator.term(recorder);
        left = recorder.make(Op::Mul, &[left, below]);
    }
    let above = form.numerator.term(recorder);
    let goal = recorder.equation(left, above);
    let equation = (form.equation).map_or(same, |fact| recorder.carry(fact, goal, &[same]));
    Form {
        equation: Some(equation),
        context: form.context.max(equation.context),
        ..form
    }
}
