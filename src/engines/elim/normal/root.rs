//! The normal form of a root, from that of its radicand.
//!
//! No radicand may hold a division, so `sqrt(n / d)` becomes `sqrt(n * d) / |d|`. Where the sign
//! of `d` is not known, `|d|` is `u * d` for the exact *unit* `u = if d > 0 then 1 else -1 fi`.

use surd_check::internal::{Op, Term};

use super::cancel::as_quotient;
use super::fraction::Normalised;
use super::{GuardedRoots, square};
use crate::algebra::rational::exact_root;
use crate::engines::elim::facts::{self, Lemma};
use crate::engines::elim::sign::SignFunctions;
use crate::engines::elim::sums::{
    Algebra, Factors, Form, Hypothesis, Limited, Multiple, Sketch, Sum,
};
use crate::engines::elim::target::Target;
use crate::engines::proof::{Fact, Relation};

/// The absolute value of a denominator.
struct Absolute {
    sum: Sum,
    positive: Fact,
    /// What the denominator was multiplied by, unless it is known to be positive.
    unit: Option<Unit>,
}

/// A term that is 1 or -1.
struct Unit {
    term: Term,
    squares_to_one: Fact,
}

/// The root of a sum, as a sum.
struct RootOfSum {
    value: Sum,
    /// `sqrt(radicand) = value`, unless the value is written just so.
    rewritten: Option<Fact>,
}

/// Finds the form of the one root `term`.
pub struct RootNormaliser<'r> {
    algebra: &'r mut Algebra,
    target: &'r mut Target,
    signs: &'r mut SignFunctions,
    guarded: &'r mut GuardedRoots,
    term: Term,
}

impl<'r> RootNormaliser<'r> {
    pub fn new(
        algebra: &'r mut Algebra,
        target: &'r mut Target,
        signs: &'r mut SignFunctions,
        guarded: &'r mut GuardedRoots,
        term: Term,
    ) -> Self {
        RootNormaliser {
            algebra,
            target,
            signs,
            guarded,
            term,
        }
    }

    pub fn form(mut self, radicand: Normalised) -> Limited<Form> {
        let (term, inner) = (self.term, radicand.form);
        let defined = facts::condition(&mut self.algebra.recorder, radicand.term, Relation::Ge);
        // A root that came out of a normal form stays as it is, so that it is still the same root.
        if self.algebra.is_normal_root(term) {
            let root = self.root_of_sum(self.algebra.radicand(term).clone(), defined);
            return Ok(Form {
                equation: root.rewritten,
                context: defined.context,
                ..Form::of(root.value)
            });
        }
        if self.algebra.takes_out_factors()
            && let Some(divided) = square::out_of_denominator(self.algebra, term, radicand)?
        {
            return self.form_of_divided(divided);
        }
        if let Some(denominator) = &inner.denominator {
            return self.root_of_quotient(radicand, denominator);
        }
        let recorder = &mut self.algebra.recorder;
        // The radicand is a plain sum. What the source says of the radicand as written carries
        // over to that sum, so the root of the sum is defined too.
        let written = inner.numerator.term(recorder);
        let goal = recorder.versus_zero(written, Relation::Ge);
        let non_negative = recorder.carry(defined, goal, inner.equation.as_slice());
        let root = self.without_squares(inner.numerator.clone(), non_negative)?;

        let recorder = &mut self.algebra.recorder;
        let value = root.value.term(recorder);
        let goal = recorder.equation(term, value);
        // Up to two things have changed: the radicand became its normal form, and the root may
        // have been evaluated or clamped.
        let equation = (term != value).then(|| match root.rewritten {
            Some(fact) => recorder.carry(fact, goal, inner.equation.as_slice()),
            None => recorder.congruence(term, value, inner.equation.as_slice()),
        });
        Ok(Form {
            equation,
            context: non_negative.context,
            ..Form::of(root.value)
        })
    }

    fn form_of_divided(self, divided: square::DividedRoot) -> Limited<Form> {
        let RootNormaliser {
            algebra,
            target,
            signs,
            guarded,
            ..
        } = self;
        let term = algebra.recorder.make(Op::Sqrt, &[divided.radicand]);
        let mut form =
            RootNormaliser::new(algebra, target, signs, guarded, term).form(Normalised {
                term: divided.radicand,
                form: &divided.form,
            })?;
        form.context = form.context.max(divided.form.context);
        let size = Sum::exact(&mut algebra.recorder, divided.size);
        let whole = as_quotient(
            algebra,
            divided.equation,
            Normalised { term, form: &form },
            size,
        )?;
        Ok(Form {
            context: whole.context.max(form.context),
            ..whole
        })
    }

    /// The root of `radicand`, with its square factors taken out if the plan says so.
    fn without_squares(&mut self, radicand: Sum, non_negative: Fact) -> Limited<RootOfSum> {
        let scaled = if self.algebra.takes_out_factors() {
            square::out_of_sum(self.algebra, &radicand, non_negative)?
        } else {
            None
        };
        let Some(scaled) = scaled else {
            return Ok(self.root_of_sum(radicand, non_negative));
        };
        let inner = self.without_squares(scaled.rest, scaled.defined)?;
        let (value, multiplied) = self.algebra.scale(scaled.size, &inner.value)?;
        let recorder = &mut self.algebra.recorder;
        let (root, _) = recorder.sides(scaled.equation.formula);
        let (product, written) = recorder.sides(multiplied.formula);
        let goals = [product, written].map(|side| recorder.equation(root, side));
        let equation = recorder.carry(scaled.equation, goals[0], inner.rewritten.as_slice());
        Ok(RootOfSum {
            value,
            rewritten: Some(recorder.carry(equation, goals[1], &[multiplied])),
        })
    }

    fn root_of_sum(&mut self, radicand: Sum, non_negative: Fact) -> RootOfSum {
        let recorder = &mut self.algebra.recorder;
        recorder.learn(non_negative);
        let written = radicand.term(recorder);
        // The root of a square constant is no root: `sqrt(2.25)` is 1.5.
        if let Some(value) = recorder.as_constant(written).as_ref().and_then(exact_root) {
            let value = recorder.constant(&value);
            let square = recorder.product(value, value);
            let squares = recorder.equation(square, written);
            let premises = [
                facts::of_constant(recorder, value, Relation::Ge),
                facts::closed(recorder, squares),
            ];
            let value = Sum::exact(recorder, value);
            return RootOfSum {
                value,
                rewritten: Some(Lemma::RootIsUnique.apply(recorder, &premises)),
            };
        }
        let root = recorder.make(Op::Sqrt, &[written]);
        let (root, radicand, rewritten) =
            match self
                .guarded
                .clamp(self.algebra, self.term, root, non_negative)
            {
                Some(clamped) => {
                    let radicand = Sum::exact(&mut self.algebra.recorder, clamped.radicand);
                    (clamped.root, radicand, Some(clamped.equation))
                }
                None => (root, radicand, None),
            };
        self.algebra.define_root(root, radicand);
        RootOfSum {
            value: Sum::root(&mut self.algebra.recorder, root),
            rewritten,
        }
    }

    /// Shows that `k = sqrt(n / d) * |d|` is not negative and that its square is `n * d`. Only
    /// `sqrt(n * d)` is like that.
    fn root_of_quotient(&mut self, quotient: Normalised, denominator: &Sum) -> Limited<Form> {
        let size = self.absolute(denominator)?;
        let root = facts::of_root(&mut self.algebra.recorder, self.term);
        let (radicand, squares) = self.square_of_scaled(quotient, &size, root.squared)?;

        let recorder = &mut self.algebra.recorder;
        let scaled =
            Lemma::ProductIsNotNegative.apply(recorder, &[root.non_negative, size.positive]);
        let non_negative = Lemma::SquareIsNotNegative.apply(recorder, &[scaled, squares]);
        let is_root = Lemma::RootIsUnique.apply(recorder, &[scaled, squares]);
        let numerator = self.without_squares(radicand, non_negative)?;

        // The lemma gives `sqrt(n * d) = k`, and a form needs it the other way round.
        let recorder = &mut self.algebra.recorder;
        let (new_root, k) = recorder.sides(is_root.formula);
        let equation = recorder.congruence(k, new_root, &[is_root]);
        let value = numerator.value.term(recorder);
        let goal = recorder.equation(k, value);
        Ok(Form {
            numerator: numerator.value,
            denominator: Some(size.sum),
            equation: Some(recorder.carry(equation, goal, numerator.rewritten.as_slice())),
            context: size.positive.context.max(non_negative.context),
        })
    }

    /// The sum `n * d`, and the proof that it is the square of `sqrt(n / d) * |d|`.
    fn square_of_scaled(
        &mut self,
        quotient: Normalised,
        size: &Absolute,
        root_squared: Fact,
    ) -> Limited<(Sum, Fact)> {
        let mut sketch = Sketch::new(self.algebra);
        let operand = sketch.operand(quotient.term, quotient.form, Factors::Constant);
        let product = sketch.multiply(&operand.numerator, &operand.denominator)?;
        let product = sketch.reduce(product)?;
        let (radicand, written) = sketch.collect(&product);
        // With `|d| = u * d`, its square is that of `d` only once `u * u` is rewritten to 1.
        if let Some(unit) = &size.unit {
            let (variable, one) = (sketch.atom(unit.term), sketch.recorder().one());
            let square = sketch.make(Op::Mul, &[variable, variable]);
            sketch.rewrite_with(unit.squares_to_one, square, one);
        }
        let (root, size) = (sketch.atom(self.term), sketch.sum(&size.sum, Factors::All));
        let scaled = sketch.make(Op::Mul, &[root, size]);
        let squared = sketch.make(Op::Mul, &[scaled, scaled]);
        let root_square = sketch.make(Op::Mul, &[root, root]);
        let equation = sketch.make(Op::Eq, &[root_square, operand.value]);
        // With `s` for the root and `e` for the quotient, `(s * |d|)^2 - n * d` is
        // `(s * s - e) * |d|^2 + (e * d - n) * d`.
        let size = sketch.expand(size);
        let of_root = Multiple {
            hypothesis: Hypothesis {
                fact: root_squared,
                equation,
            },
            cofactor: sketch.multiply(&size, &size)?,
        };
        let hypothesis = operand.hypothesis.expect("a quotient has an equation");
        let of_quotient = Multiple {
            hypothesis,
            cofactor: operand.denominator,
        };
        Ok((
            radicand,
            sketch.prove(squared, written, [of_root, of_quotient])?,
        ))
    }

    fn absolute(&mut self, denominator: &Sum) -> Limited<Absolute> {
        let recorder = &mut self.algebra.recorder;
        let written = denominator.term(recorder);
        if let Some(positive) = facts::positive(recorder, written) {
            return Ok(Absolute {
                sum: denominator.clone(),
                positive,
                unit: None,
            });
        }
        // The target must test the denominator's sign. The lemma builds the unit from that test.
        let nonzero = facts::nonzero(recorder, written);
        let sign = self.signs.sign(self.algebra, self.target, denominator)?;
        let recorder = &mut self.algebra.recorder;
        let positive = Lemma::UnitMakesPositive.apply(recorder, &[nonzero, sign.proof]);
        let (unit_times_denominator, _) = recorder.sides(positive.formula);
        let (unit, _) = recorder.sides(unit_times_denominator);
        let squares_to_one = Lemma::UnitSquaredIsOne.apply_at(recorder, 't', sign.term, &[]);

        // Multiply the unit into each coefficient, so that the result is a sum again.
        let (sum, same) = self.algebra.scale(unit, denominator)?;

        let recorder = &mut self.algebra.recorder;
        let written = sum.term(recorder);
        let goal = recorder.versus_zero(written, Relation::Gt);
        let positive = recorder.carry(positive, goal, &[same]);
        let unit = Some(Unit {
            term: unit,
            squares_to_one,
        });
        Ok(Absolute {
            sum,
            positive: recorder.learn(positive),
            unit,
        })
    }
}
