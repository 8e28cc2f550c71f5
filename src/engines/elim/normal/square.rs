//! Taking a square factor out of a radicand: `sqrt(g * g * q)` is `|g| * sqrt(q)`, and
//! `sqrt(n / (g * g * d))` is `sqrt(n / d) / |g|`.
//!
//! Where `g` is zero, `q` may be negative. So the first is done only if `g` is known not to be
//! zero, or `q` not to be negative.

use surd_check::internal::{Op, Term};

use super::fraction::Normalised;
use crate::engines::elim::facts::{self, Finding, Lemma};
use crate::engines::elim::sums::{
    Algebra, Form, Hypothesis, Limited, MAX_MULTIPLICITY, Multiple, Sketch, Sum,
};
use crate::engines::proof::{Fact, Recorder};

/// A sum as `size * (size * rest)`.
struct Square {
    /// The factor, or its absolute value.
    size: Term,
    /// `size >= 0`.
    non_negative: Fact,
    rest: Sum,
    equation: Fact,
}

/// A root as `size * sqrt(rest)`.
pub struct ScaledRoot {
    pub size: Term,
    pub rest: Sum,
    /// `rest >= 0`.
    pub defined: Fact,
    /// `sqrt(radicand) = size * sqrt(rest)`.
    pub equation: Fact,
}

/// A root as `sqrt(radicand) / size`.
pub struct DividedRoot {
    /// It was learnt to be positive.
    pub size: Term,
    /// It was learnt not to be negative.
    pub radicand: Term,
    pub form: Form,
    /// `root * size = sqrt(radicand)`.
    pub equation: Fact,
}

fn square_factors(algebra: &Algebra, sum: &Sum) -> Vec<Term> {
    let factors = sum.factors(&algebra.recorder).into_iter();
    let squared = factors.filter(|(_, count)| (2..=MAX_MULTIPLICITY).contains(count));
    squared.map(|(factor, _)| factor).collect()
}

/// `term >= 0`, if that can be seen without a test.
fn non_negative(recorder: &mut Recorder, term: Term) -> Option<Fact> {
    let found = Finding::of(recorder, term).filter(|found| found.side().is_above)?;
    let is_strict = found.side().is_strict;
    let fact = found.prove(recorder);
    Some(if is_strict {
        Lemma::PositiveIsNotNegative.apply(recorder, &[fact])
    } else {
        fact
    })
}

impl Square {
    fn of(algebra: &mut Algebra, sum: &Sum, factor: Term) -> Limited<Option<Square>> {
        let Some(quotient) = algebra.divide_twice(sum, factor)? else {
            return Ok(None);
        };
        let (recorder, mut equation, mut size) = (&mut algebra.recorder, quotient.equation, factor);
        let known = non_negative(recorder, factor).unwrap_or_else(|| {
            size = recorder.make(Op::Abs, &[factor]);
            equation = Lemma::SquareOfSize.apply(recorder, &[equation]);
            Lemma::SizeIsNotNegative.apply_at(recorder, 'x', factor, &[])
        });
        Ok(Some(Square {
            size,
            non_negative: known,
            rest: quotient.rest,
            equation,
        }))
    }

    /// `size > 0`, from `nonzero`, which speaks of the factor.
    fn positive(&self, recorder: &mut Recorder, nonzero: Fact) -> Fact {
        let (factor, _) = recorder.sides(nonzero.formula);
        let fact = if factor == self.size {
            Lemma::NonzeroIsPositive.apply(recorder, &[nonzero, self.non_negative])
        } else {
            Lemma::SizeIsPositive.apply(recorder, &[nonzero])
        };
        recorder.learn(fact)
    }
}

/// That `k = root * size` is not negative, and that its square is `size * (size * radicand)`.
fn scaled_root(algebra: &mut Algebra, root: Term, square: &Square) -> Limited<[Fact; 2]> {
    let recorder = &mut algebra.recorder;
    let (of_root, radicand) = (facts::of_root(recorder, root), recorder.operand(root));
    let premises = [of_root.non_negative, square.non_negative];
    let non_negative = Lemma::ProductOfNotNegatives.apply(recorder, &premises);

    let sketch = &mut Sketch::new(algebra);
    let [s, g, q] = [root, square.size, radicand].map(|term| sketch.fresh(term));
    let recorder = sketch.recorder();
    let [k, ss, gg, gq] = [(s, g), (s, s), (g, g), (g, q)].map(|(a, b)| recorder.product(a, b));
    let [left, right] = [(k, k), (g, gq)].map(|(a, b)| recorder.product(a, b));
    let multiple = Multiple {
        hypothesis: Hypothesis {
            fact: of_root.squared,
            equation: recorder.equation(ss, q),
        },
        cofactor: recorder.expand(gg),
    };
    Ok([non_negative, sketch.prove(left, right, [multiple])?])
}

/// The root of `radicand`, which is `defined`, with one square factor taken out.
pub fn out_of_sum(
    algebra: &mut Algebra,
    radicand: &Sum,
    defined: Fact,
) -> Limited<Option<ScaledRoot>> {
    for factor in square_factors(algebra, radicand) {
        let Some(square) = Square::of(algebra, radicand, factor)? else {
            continue;
        };
        let nonzero = algebra.nonzero_factor(factor)?;
        let recorder = &mut algebra.recorder;
        let written = square.rest.term(recorder);
        let of_rest = non_negative(recorder, written).or_else(|| {
            let premises = [
                square.equation,
                defined,
                square.positive(recorder, nonzero?),
            ];
            Some(Lemma::RestOfSquareIsNotNegative.apply(recorder, &premises))
        });
        let Some(of_rest) = of_rest else {
            continue;
        };
        recorder.learn(of_rest);
        let root = recorder.make(Op::Sqrt, &[written]);
        algebra.note_factored();
        let premises = scaled_root(algebra, root, &square)?;
        let recorder = &mut algebra.recorder;
        let is_root = Lemma::RootIsUnique.apply(recorder, &premises);
        let (whole, _) = recorder.sides(square.equation.formula);
        let (left, right) = (
            recorder.make(Op::Sqrt, &[whole]),
            recorder.product(root, square.size),
        );
        let goal = recorder.equation(left, right);
        let equation = recorder.carry(is_root, goal, &[square.equation]);
        return Ok(Some(ScaledRoot {
            size: square.size,
            rest: square.rest,
            defined: of_rest,
            equation: Lemma::Commuted.apply(recorder, &[equation]),
        }));
    }
    Ok(None)
}

/// `root`, whose radicand is `quotient`, with one square factor of the denominator taken out.
pub fn out_of_denominator(
    algebra: &mut Algebra,
    root: Term,
    quotient: Normalised,
) -> Limited<Option<DividedRoot>> {
    let (Some(denominator), Some(of_form)) = (&quotient.form.denominator, quotient.form.equation)
    else {
        return Ok(None);
    };
    let Some(&factor) = square_factors(algebra, denominator).first() else {
        return Ok(None);
    };
    algebra.note_divisor(factor, denominator);
    let square = Square::of(algebra, denominator, factor)?;
    let Some((square, nonzero)) = square.zip(algebra.nonzero_factor(factor)?) else {
        return Ok(None);
    };
    algebra.note_factored();
    let premises = scaled_root(algebra, root, &square)?;

    let recorder = &mut algebra.recorder;
    let positive = square.positive(recorder, nonzero);
    let size_is_nonzero = Lemma::PositiveIsNonzero.apply(recorder, &[positive]);
    recorder.learn(size_is_nonzero);
    let defined = Lemma::SquareIsNotNegative.apply(recorder, &premises);
    recorder.learn(defined);
    let is_root = Lemma::RootIsUnique.apply(recorder, &premises);
    let (new_root, scaled) = recorder.sides(is_root.formula);
    let (radicand, equation) = (
        recorder.operand(new_root),
        recorder.congruence(scaled, new_root, &[is_root]),
    );

    // The new radicand is the old one times the square, so it has the rest for its denominator.
    let (below, rest) = (denominator.term(recorder), square.rest.term(recorder));
    let mut of_radicand = Lemma::SquareMovesOver.apply(recorder, &[of_form, square.equation]);
    let premises = [square.equation, facts::nonzero(recorder, below)];
    let of_rest = Lemma::RestOfSquareIsNonzero.apply(recorder, &premises);
    recorder.learn(of_rest);
    let is_whole = rest == recorder.one();
    if is_whole {
        of_radicand = Lemma::TimesOne.apply(recorder, &[of_radicand]);
    }
    let form = Form {
        numerator: quotient.form.numerator.clone(),
        denominator: (!is_whole).then_some(square.rest),
        equation: Some(of_radicand),
        context: of_radicand.context.max(of_rest.context),
    };
    Ok(Some(DividedRoot {
        size: square.size,
        radicand,
        form,
        equation,
    }))
}
