//! The factors that a sum shows as it is written, and proved division by them.
//!
//! `a * x - y * a * sqrt(q)` has the factor `a`. Nothing is multiplied out: the search follows
//! products, powers and both sides of a sum, and knows that `x - y` divides `x * x - y * y`.

use surd_check::internal::{Op, Term};

use super::{Algebra, Factors, Limited, Product, Sketch, Sum, Summand, sum_of};
use crate::engines::elim::facts::{self, Lemma};
use crate::engines::proof::{Fact, Recorder};

/// How deep in a coefficient a factor may stand.
const MAX_DEPTH: usize = 8;
/// How many factors of one sum are tried.
const MAX_CANDIDATES: usize = 12;
/// A higher power stays where it is, as taking it out would be a long chain of steps.
pub const MAX_MULTIPLICITY: usize = 16;

/// A sum, divided by one of its factors.
pub struct Quotient {
    pub rest: Sum,
    /// `sum = factor * rest`.
    pub equation: Fact,
}

impl Sum {
    /// Its factors other than constants, each with its multiplicity. A factor comes before those
    /// that it has itself.
    pub fn factors(&self, recorder: &Recorder) -> Vec<(Term, usize)> {
        let Some(first) = self.products().first() else {
            return Vec::new();
        };
        let mut candidates = first.roots.clone();
        collect_candidates(recorder, first.coefficient, MAX_DEPTH, &mut candidates);
        let counted = candidates.into_iter();
        let counted = counted.map(|factor| (factor, self.multiplicity(recorder, factor)));
        counted.filter(|&(_, count)| count > 0).collect()
    }

    /// How often `factor` divides it.
    pub fn multiplicity(&self, recorder: &Recorder, factor: Term) -> usize {
        let mut least = usize::MAX;
        for Product { roots, coefficient } in self.products() {
            if least > 0 {
                let exact = multiplicity(recorder, *coefficient, factor, MAX_DEPTH);
                least = least.min(exact.max(roots.contains(&factor).into()));
            }
        }
        if self.is_zero() { 0 } else { least }
    }
}

fn collect_candidates(recorder: &Recorder, term: Term, depth: usize, found: &mut Vec<Term>) {
    if found.len() >= MAX_CANDIDATES || recorder.as_constant(term).is_some() {
        return;
    }
    let node = &recorder.terms[term];
    let is_product = matches!(node.op, Op::Neg | Op::Mul | Op::Pow(1..));
    if !is_product && !found.contains(&term) {
        found.push(term);
    }
    // What divides both sides of a sum is among the factors of the first.
    let is_sum = matches!(node.op, Op::Add | Op::Sub);
    let operands = if is_product { 2 } else { is_sum.into() };
    if let Some(depth) = depth.checked_sub(1) {
        for &operand in node.args.iter().take(operands) {
            collect_candidates(recorder, operand, depth, found);
        }
    }
}

fn multiplicity(recorder: &Recorder, term: Term, factor: Term, depth: usize) -> usize {
    if term == factor || conjugate_operator(recorder, term, factor).is_some() {
        return 1;
    }
    let (node, Some(depth)) = (&recorder.terms[term], depth.checked_sub(1)) else {
        return 0;
    };
    let within = |position: usize| multiplicity(recorder, node.args[position], factor, depth);
    if let Op::Pow(exponent) = node.op {
        within(0).saturating_mul(exponent as usize)
    } else if node.op == Op::Neg {
        within(0)
    } else if node.op == Op::Mul {
        within(0).saturating_add(within(1))
    } else if matches!(node.op, Op::Add | Op::Sub) {
        Some(within(0))
            .filter(|&count| count > 0)
            .map_or(0, |count| count.min(within(1)))
    } else {
        0
    }
}

/// If `term` is `x * x - y * y` and `factor` is `x - y` or `x + y`: the operator of the other.
fn conjugate_operator(recorder: &Recorder, term: Term, factor: Term) -> Option<Op> {
    let (whole, part) = (&recorder.terms[term], &recorder.terms[factor]);
    let is_square_of = |(&square, &base): (&Term, &Term)| {
        let node = &recorder.terms[square];
        matches!(node.op, Op::Mul | Op::Pow(2)) && node.args.iter().all(|&arg| arg == base)
    };
    let is_match = whole.op == Op::Sub
        && matches!(part.op, Op::Add | Op::Sub)
        && whole.args.iter().zip(&part.args).all(is_square_of);
    is_match.then(|| if part.op == Op::Add { Op::Sub } else { Op::Add })
}

impl Algebra {
    /// `sum` divided by `factor`, which is one of its factors.
    pub fn divide(&mut self, sum: &Sum, factor: Term) -> Limited<Quotient> {
        let sketch = &mut Sketch::new(self);
        let (mut wholes, mut parts) = (Vec::new(), Vec::new());
        for Product { roots, coefficient } in sum.products() {
            let Divided { whole, quotient } = if roots.contains(&factor) {
                untouched(sketch, *coefficient)
            } else {
                divided(sketch, *coefficient, factor, MAX_DEPTH)
            };
            wholes.push(sketch.summand(roots, whole));
            let others: Vec<Term> = roots.iter().copied().filter(|&r| r != factor).collect();
            parts.push((others, quotient));
        }
        parts.sort();
        let summands = parts.iter();
        let summands: Vec<Summand> = summands
            .map(|(roots, quotient)| sketch.summand(roots, *quotient))
            .collect();
        let [whole, rest] = [wholes, summands].map(|all| sum_of(sketch.recorder(), all));
        let sketched_factor = sketch.coefficient(factor, Factors::Constant);
        let product = sketch.make(Op::Mul, &[sketched_factor, rest]);
        let equation = sketch.prove(whole, product, [])?;
        let (roots, quotients): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let products = roots.into_iter().zip(sketch.actual_terms(&quotients));
        let rest = products.map(|(roots, coefficient)| Product { roots, coefficient });
        Ok(Quotient {
            rest: rest.collect(),
            equation,
        })
    }

    /// `sum` divided by `factor * factor`, if it has that. The equation is `sum = factor * (factor *
    /// rest)`.
    pub fn divide_twice(&mut self, sum: &Sum, factor: Term) -> Limited<Option<Quotient>> {
        let once = self.divide(sum, factor)?;
        if once.rest.multiplicity(&self.recorder, factor) == 0 {
            return Ok(None);
        }
        let twice = self.divide(&once.rest, factor)?;
        let recorder = &mut self.recorder;
        let (whole, _) = recorder.sides(once.equation.formula);
        let (_, inner) = recorder.sides(twice.equation.formula);
        let product = recorder.product(factor, inner);
        let goal = recorder.equation(whole, product);
        Ok(Some(Quotient {
            equation: recorder.carry(once.equation, goal, &[twice.equation]),
            ..twice
        }))
    }

    /// The sum that `factor * sum` is, with the proof of that.
    pub fn scale(&mut self, factor: Term, sum: &Sum) -> Limited<(Sum, Fact)> {
        let mut sketch = Sketch::new(self);
        let factors = [sketch.atom(factor), sketch.sum(sum, Factors::All)];
        let product = sketch.make(Op::Mul, &factors);
        let polynomial = sketch.expand(product);
        let (scaled, sketched) = sketch.collect(&polynomial);
        Ok((scaled, sketch.prove(product, sketched, [])?))
    }

    /// Notes that `denominator`, wherever it is known not to be zero, shows the same of `factor`.
    pub fn note_divisor(&mut self, factor: Term, denominator: &Sum) {
        self.multiples.insert(factor, denominator.clone());
    }

    /// `factor <> 0`, if that is known of it or of a denominator that it divides.
    pub fn nonzero_factor(&mut self, factor: Term) -> Limited<Option<Fact>> {
        if let Some(fact) = facts::known_nonzero(&mut self.recorder, factor) {
            return Ok(Some(fact));
        }
        let Some(multiple) = self.multiples.get(&factor).cloned() else {
            return Ok(None);
        };
        let written = multiple.term(&mut self.recorder);
        let Some(nonzero) = facts::known_nonzero(&mut self.recorder, written) else {
            return Ok(None);
        };
        let premises = [self.divide(&multiple, factor)?.equation, nonzero];
        Ok(Some(
            Lemma::FactorIsNonzero.apply(&mut self.recorder, &premises),
        ))
    }
}

/// A term and its quotient by some factor, over the variables of a sketch.
struct Divided {
    whole: Term,
    quotient: Term,
}

/// `term` divided by 1.
fn untouched(sketch: &mut Sketch, term: Term) -> Divided {
    // Unfolding a power leaves first powers, which the target should not show.
    if sketch.recorder().terms[term].op == Op::Pow(1) {
        return unfolded(sketch, term, untouched);
    }
    let whole = sketch.coefficient(term, Factors::Constant);
    Divided {
        whole,
        quotient: whole,
    }
}

/// Divides the power `term` through its definition.
fn unfolded(
    sketch: &mut Sketch,
    term: Term,
    divide: impl FnOnce(&mut Sketch, Term) -> Divided,
) -> Divided {
    let definition = facts::unfold(sketch.recorder(), term);
    let (body, whole) = (divide(sketch, definition.body), sketch.fresh(term));
    sketch.rewrite_with(definition.equation, whole, body.whole);
    Divided { whole, ..body }
}

/// `term`, which has `factor` within `depth`, divided by that.
fn divided(sketch: &mut Sketch, term: Term, factor: Term, depth: usize) -> Divided {
    let node = sketch.recorder().terms[term].clone();
    if term == factor {
        return Divided {
            whole: sketch.coefficient(term, Factors::Constant),
            quotient: sketch.recorder().one(),
        };
    }
    if let Some(op) = conjugate_operator(sketch.recorder(), term, factor) {
        return difference_of_squares(sketch, term, factor, op);
    }
    if let Op::Pow(exponent) = node.op {
        // The body is the base, or a product whose first operand is a power of it.
        let depth = if exponent == 1 { depth - 1 } else { depth + 1 };
        return unfolded(sketch, term, |sketch, body| {
            divided(sketch, body, factor, depth)
        });
    }
    // In a product only one operand is divided, and in a sum both.
    let mut operands = Vec::new();
    let mut is_done = false;
    for &operand in &node.args {
        let has_factor =
            !is_done && multiplicity(sketch.recorder(), operand, factor, depth - 1) > 0;
        is_done |= has_factor && node.op == Op::Mul;
        operands.push(if has_factor {
            divided(sketch, operand, factor, depth - 1)
        } else {
            untouched(sketch, operand)
        });
    }
    let (wholes, quotients): (Vec<_>, Vec<_>) =
        operands.iter().map(|own| (own.whole, own.quotient)).unzip();
    Divided {
        whole: sketch.make(node.op.clone(), &wholes),
        quotient: tidy(sketch.recorder(), node.op, &quotients),
    }
}

/// `x * x - y * y` divided by `factor`, which leaves `x op y`.
fn difference_of_squares(sketch: &mut Sketch, term: Term, factor: Term, op: Op) -> Divided {
    let [squares, bases] = [term, factor].map(|own| sketch.recorder().terms[own].clone());
    let mut wholes = Vec::new();
    let mut sketched = Vec::new();
    for (&square, &base) in squares.args.iter().zip(&bases.args) {
        wholes.push(divided(sketch, square, base, 1).whole);
        sketched.push(sketch.coefficient(base, Factors::Constant));
    }
    // Elsewhere the factor is one variable, so the proof is told what that stands for.
    let (variable, opened) = (sketch.atom(factor), sketch.make(bases.op, &sketched));
    let same = sketch.recorder().reflexivity(factor);
    sketch.rewrite_with(same, variable, opened);
    Divided {
        whole: sketch.make(Op::Sub, &wholes),
        quotient: sketch.make(op, &sketched),
    }
}

/// `op` applied to `operands`, without a factor of 1 or -1.
fn tidy(recorder: &mut Recorder, op: Op, operands: &[Term]) -> Term {
    let one = recorder.one();
    let minus_one = recorder.make(Op::Neg, &[one]);
    if let (Op::Mul, &[a, b]) = (&op, operands) {
        for (unit, other) in [(a, b), (b, a)] {
            if unit == one {
                return other;
            } else if unit == minus_one {
                return recorder.make(Op::Neg, &[other]);
            }
        }
    }
    recorder.make(op, operands)
}
