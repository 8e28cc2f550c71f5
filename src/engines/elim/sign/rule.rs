//! The rule that removes one root from a sign test.
//!
//! Write the sum as `r + p * sqrt(q)`, where `p` and `r` do not hold that root. If `p` and `r`
//! have the same sign, so has the sum. If not, the part of the greater size wins, and comparing
//! the squares tells which that is: the *norm* `p * p * q - r * r` is positive just if the root's
//! part is greater. So three signs are needed, of `p`, `r` and the norm, and each of them has one
//! root less. Signs that are known already are not tested.

use surd_check::internal::{Op, Term};

use super::{Sign, SignFunctions};
use crate::engines::elim::facts::{self, Finding, Lemma, SignCase, same_sign};
use crate::engines::elim::sums::{Algebra, Factors, Limited, Product, Sketch, Sum};
use crate::engines::elim::target::{Rank, Target};
use crate::engines::proof::{Fact, Recorder};

/// A sum as `rest + factor * root`.
struct Split {
    rest: Sum,
    factor: Sum,
    root: Term,
}

/// What is known of the two parts of a [`Split`] without a test.
struct Known {
    factor: Option<Finding>,
    rest: Option<Finding>,
}

impl Split {
    fn new(sum: &Sum, root: Term) -> Self {
        let (mut factor, rest): (Vec<Product>, Vec<Product>) = sum
            .products()
            .iter()
            .cloned()
            .partition(|product| product.roots.contains(&root));
        for product in &mut factor {
            product.roots.retain(|&other| other != root);
        }
        factor.sort();
        Split {
            rest: rest.into_iter().collect(),
            factor: factor.into_iter().collect(),
            root,
        }
    }

    /// `factor * root` and `rest`, over the variables of `sketch`.
    fn sketched(&self, sketch: &mut Sketch) -> (Term, Term) {
        let factor = sketch.sum(&self.factor, Factors::Constant);
        let root = sketch.atom(self.root);
        let rest = sketch.sum(&self.rest, Factors::Constant);
        (sketch.make(Op::Mul, &[factor, root]), rest)
    }

    /// The known signs that the rule can use.
    fn known(&self, recorder: &mut Recorder) -> Known {
        let [factor, rest] = [&self.factor, &self.rest].map(|sum| {
            let written = sum.term(recorder);
            Finding::of(recorder, written)
        });
        // That the rest is not negative, say, helps only against a factor that is not positive.
        // Beside a positive one it leaves open whether the sum is zero.
        let is_useful = |rest: &Finding| {
            let opposes = |factor: &Finding| factor.side().is_above != rest.side().is_above;
            rest.side().is_strict || factor.as_ref().is_some_and(opposes)
        };
        Known {
            rest: rest.filter(is_useful),
            factor,
        }
    }
}

/// Whether the sign of `sum` is known, or is that of its norm, so that a call would add nothing.
pub fn needs_no_test(recorder: &mut Recorder, sum: &Sum, root: Term) -> bool {
    let split = Split::new(sum, root);
    let known = split.known(recorder);
    // With both signs known, the parts agree and the sign is a constant, or they disagree and only
    // the norm is left to look at.
    match known.factor {
        None => false,
        Some(factor) if split.rest.is_zero() => factor.side().is_strict,
        Some(_) => known.rest.is_some(),
    }
}

/// The rule at work. It asks `functions` for the signs of the smaller sums.
pub struct SignRule<'r> {
    functions: &'r mut SignFunctions,
    algebra: &'r mut Algebra,
    target: &'r mut Target,
}

impl<'r> SignRule<'r> {
    pub fn new(
        functions: &'r mut SignFunctions,
        algebra: &'r mut Algebra,
        target: &'r mut Target,
    ) -> Self {
        SignRule {
            functions,
            algebra,
            target,
        }
    }

    /// The sign of `sum`, in which just `roots` occur.
    pub fn remove_root(&mut self, sum: &Sum, roots: &[Term]) -> Limited<Sign> {
        let split = Split::new(sum, self.next_root(sum, roots));
        // The lemmas speak of `r + p * s`, so prove first that the sum can be written that way.
        let mut sketch = Sketch::new(self.algebra);
        let (product, rest) = split.sketched(&mut sketch);
        let parts = if split.rest.is_zero() {
            product
        } else {
            sketch.make(Op::Add, &[rest, product])
        };
        let whole = sketch.sum(sum, Factors::Constant);
        let is_whole = sketch.prove(parts, whole, [])?;

        let of_parts = if split.rest.is_zero() {
            self.sign_of_product(&split)?
        } else {
            self.sign_of_sum(&split)?
        };
        let recorder = &mut self.algebra.recorder;
        // The lemma has built the exact term, as part of its conclusion. It remains to say the
        // same of the sum as it is written.
        let term = second_of_same_sign(recorder, of_parts.formula);
        let written = sum.term(recorder);
        let goal = same_sign(recorder, written, term);
        Ok(Sign {
            term,
            proof: recorder.carry(of_parts, goal, &[is_whole]),
        })
    }

    /// The root to remove first. It must be in no radicand, or the norm would still hold it. Of
    /// those, the one in the fewest products gives the smallest factor to square.
    fn next_root(&self, sum: &Sum, roots: &[Term]) -> Term {
        let occurrences = |sum: &Sum, root| sum.roots().filter(|&other| other == root).count();
        let is_outermost = |&root: &Term| {
            roots
                .iter()
                .all(|&other| occurrences(self.algebra.radicand(other), root) == 0)
        };
        let outermost = roots.iter().rev().copied().filter(is_outermost);
        outermost
            .min_by_key(|&root| occurrences(sum, root))
            .expect("the newest root is in no other")
    }

    fn sign(&mut self, sum: &Sum) -> Limited<Sign> {
        self.functions.sign(self.algebra, self.target, sum)
    }

    /// What a lemma may assume of a part: the sign that was `found`, or else that it has the sign
    /// of an exact term, which is called `name`.
    fn premise(&mut self, part: &Sum, found: Option<Finding>, name: &str) -> Limited<Fact> {
        if let Some(found) = found {
            return Ok(found.prove(&mut self.algebra.recorder));
        }
        let sign = self.sign(part)?;
        if sign.term != part.term(&mut self.algebra.recorder) {
            self.target.name(sign.term, name, Rank::Derived);
        }
        Ok(sign.proof)
    }

    /// The sign of `factor * root`: that of the factor, unless the radicand is zero.
    fn sign_of_product(&mut self, split: &Split) -> Limited<Fact> {
        let root = facts::of_root(&mut self.algebra.recorder, split.root);
        let radicand = self.sign(&self.algebra.radicand(split.root).clone())?;
        let recorder = &mut self.algebra.recorder;
        let written = split.factor.term(recorder);
        // A factor that may be zero is tested all the same, so only a strict sign is of use.
        let found = Finding::of(recorder, written).filter(|found| found.side().is_strict);
        let lemma = Lemma::SignOfProduct {
            factor: found.as_ref().map(Finding::side),
        };
        let factor = self.premise(&split.factor, found, "sign_p")?;
        let premises = [root.non_negative, root.squared, radicand.proof, factor];
        Ok(lemma.apply(&mut self.algebra.recorder, &premises))
    }

    /// The sign of `rest + factor * root`.
    fn sign_of_sum(&mut self, split: &Split) -> Limited<Fact> {
        let known = split.known(&mut self.algebra.recorder);
        let case = SignCase {
            factor: known.factor.as_ref().map(Finding::side),
            rest: known.rest.as_ref().map(Finding::side),
        };
        let mut premises =
            vec![facts::of_root(&mut self.algebra.recorder, split.root).non_negative];
        // The norm goes first: it is the largest of the three, so a refusal comes early.
        if case.needs_norm() {
            premises.push(self.sign_of_norm(split)?);
        }
        premises.push(self.premise(&split.factor, known.factor, "sign_p")?);
        premises.push(self.premise(&split.rest, known.rest, "sign_r")?);
        Ok(Lemma::SignOfSum(case).apply(&mut self.algebra.recorder, &premises))
    }

    /// The sign of `(factor * root)^2 - rest^2`, in which the root no longer occurs.
    fn sign_of_norm(&mut self, split: &Split) -> Limited<Fact> {
        let mut sketch = Sketch::new(self.algebra);
        let (product, rest) = split.sketched(&mut sketch);
        let [first, second] = [product, rest].map(|part| sketch.expand(part));
        let norm = sketch.multiply(&first, &first)? - sketch.multiply(&second, &second)?;
        // Reducing replaces the square of the root by its radicand, which is what removes it.
        let norm = sketch.reduce(norm)?;
        let (norm, written) = sketch.collect(&norm);
        // The lemma speaks of the difference of the squares, so relate the collected norm to that.
        let squares = [product, rest].map(|part| sketch.make(Op::Mul, &[part, part]));
        let difference = sketch.make(Op::Sub, &squares);
        let is_norm = sketch.prove(difference, written, [])?;

        let sign = self.sign(&norm)?;
        self.target.name(sign.term, "sign_norm", Rank::Derived);
        let recorder = &mut self.algebra.recorder;
        let (difference, _) = recorder.sides(is_norm.formula);
        let goal = same_sign(recorder, difference, sign.term);
        Ok(recorder.carry(sign.proof, goal, &[is_norm]))
    }
}

/// `y`, from the formula that [`same_sign`] makes of `x` and `y`.
pub fn second_of_same_sign(recorder: &Recorder, formula: Term) -> Term {
    let (positive_together, _) = recorder.sides(formula);
    let (_, y_is_positive) = recorder.sides(positive_together);
    let (y, _) = recorder.sides(y_is_positive);
    y
}
