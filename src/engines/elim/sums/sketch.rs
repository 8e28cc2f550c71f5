//! Algebra on sums of roots, done over fresh variables.
//!
//! Coefficients and roots are replaced by variables, the identity is proved once for that shape,
//! and an instance gives it for the real terms. So no proof ever expands a user's expression.
//!
//! To square `u * v + sqrt(w - 1)`, a sketch writes it as `a + s` and multiplies that out. It
//! rewrites `s * s` to `q`, which stands for `w - 1`, and collects `(a * a + q) + 2 * a * s`. The
//! proof is the identity `s * s = q => (a + s) * (a + s) = (a * a + q) + 2 * a * s`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use surd_check::internal::{Op, Rule, Sequent, Term};

use super::factor::factored;
use super::{Algebra, Form, Limited, Product, Sum, Summand, sum_of};
use crate::algebra::polynomial::{Monomial, Polynomial};
use crate::engines::elim::facts;
use crate::engines::proof::{Fact, Kind, Recorder, Ring};

/// A larger constant is treated as a variable, which keeps folded constants bounded.
const MAX_FOLDED_BITS: u64 = 4096;
/// How many operators of a coefficient or a denominator are looked into.
const OPENED_OPERATORS: usize = 6;

/// Which factors of a coefficient a sketch sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Factors {
    /// Only its sign and its constant factors.
    Constant,
    /// All, so that those which two denominators share can cancel.
    All,
}

/// An equation that holds, with its form over the sketch's variables.
#[derive(Clone, Copy)]
pub struct Hypothesis {
    pub fact: Fact,
    pub equation: Term,
}

/// The difference of the sides of a hypothesis, times a cofactor. Its value is zero.
pub struct Multiple {
    pub hypothesis: Hypothesis,
    pub cofactor: Polynomial,
}

/// A term in normal form, over the variables of a sketch.
pub struct Operand {
    pub value: Term,
    pub numerator: Polynomial,
    pub denominator: Polynomial,
    /// `value * denominator = numerator`, unless the value is the numerator itself.
    pub hypothesis: Option<Hypothesis>,
}

impl Operand {
    /// The hypothesis, if there is one, times `cofactor`.
    pub fn times(&self, cofactor: Polynomial) -> Option<Multiple> {
        Some(Multiple {
            hypothesis: self.hypothesis?,
            cofactor,
        })
    }
}

pub struct Sketch<'a> {
    algebra: &'a mut Algebra,
    /// The variable of each term that has one.
    variables: FxHashMap<Term, Term>,
    /// What each variable stands for.
    actual: BTreeMap<Term, Term>,
    /// How the coefficients that were given are written, so that they come back unchanged.
    written: FxHashMap<Polynomial, Term>,
    /// Equations whose left side is this monomial, used as rewrite rules.
    rewrites: Vec<(Monomial, Hypothesis)>,
}

impl<'a> Sketch<'a> {
    pub fn new(algebra: &'a mut Algebra) -> Self {
        Sketch {
            algebra,
            variables: FxHashMap::default(),
            actual: BTreeMap::new(),
            written: FxHashMap::default(),
            rewrites: Vec::new(),
        }
    }

    pub fn algebra(&mut self) -> &mut Algebra {
        self.algebra
    }

    pub fn recorder(&mut self) -> &mut Recorder {
        &mut self.algebra.recorder
    }

    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        self.recorder().make(op, args)
    }

    pub fn expand(&mut self, skeleton: Term) -> Polynomial {
        self.recorder().expand(skeleton)
    }

    /// A variable for `term` that no other call returns.
    pub fn fresh(&mut self, term: Term) -> Term {
        let variable = self.algebra.recorder.scratch(self.actual.len());
        self.actual.insert(variable, term);
        variable
    }

    /// The variable for `term`.
    pub fn atom(&mut self, term: Term) -> Term {
        self.variables.get(&term).copied().unwrap_or_else(|| {
            let variable = self.fresh(term);
            self.variables.insert(term, variable);
            variable
        })
    }

    /// A coefficient over variables, such as `-2 * a` for `-2 * (x + y)`.
    pub fn coefficient(&mut self, term: Term, factors: Factors) -> Term {
        let skeleton = self.open(term, factors, &mut { OPENED_OPERATORS });
        let polynomial = self.expand(skeleton);
        // If the calculation leaves this coefficient as it is, `collect` gives back the same term,
        // with its name and all that is known of it.
        if polynomial.as_constant().is_none() {
            self.written.entry(polynomial).or_insert(skeleton);
        }
        skeleton
    }

    /// Keeps at most `room` operators at the top of `term`, and puts variables below them.
    fn open(&mut self, term: Term, factors: Factors, room: &mut usize) -> Term {
        let recorder = &self.algebra.recorder;
        let node = recorder.terms[term].clone();
        let opens = match Kind::of(&node.op) {
            Kind::Numeral(n)
                if n.numerator().bits() + n.denominator().bits() <= MAX_FOLDED_BITS =>
            {
                return term;
            }
            Kind::Ring(Ring::Neg) => true,
            Kind::Ring(Ring::Mul) => {
                factors == Factors::All
                    || node
                        .args
                        .iter()
                        .any(|&arg| recorder.as_constant(arg).is_some())
            }
            Kind::Ring(Ring::Add | Ring::Sub)
            | Kind::Name
            | Kind::Numeral(_)
            | Kind::Call { .. }
            | Kind::Defined { .. }
            | Kind::Power(_)
            | Kind::Quotient
            | Kind::Root
            | Kind::Piecewise(_)
            | Kind::Comparison(_)
            | Kind::Logic(_)
            | Kind::Choice => false,
        };
        if !opens || *room == 0 {
            return self.atom(term);
        }
        *room -= 1;
        let args: Vec<Term> = node
            .args
            .iter()
            .map(|&arg| self.open(arg, factors, room))
            .collect();
        self.make(node.op, &args)
    }

    /// The term of `sum`, over variables.
    pub fn sum(&mut self, sum: &Sum, factors: Factors) -> Term {
        let mut summands = Vec::new();
        for product in sum.products() {
            let coefficient = self.coefficient(product.coefficient, factors);
            summands.push(self.summand(&product.roots, coefficient));
        }
        sum_of(self.recorder(), summands)
    }

    pub(super) fn summand(&mut self, roots: &[Term], coefficient: Term) -> Summand {
        Summand::literal(
            roots.iter().map(|&root| self.atom(root)).collect(),
            coefficient,
        )
    }

    /// `term`, whose normal form is `form`, over variables. `factors` is for the numerator.
    pub fn operand(&mut self, term: Term, form: &Form, factors: Factors) -> Operand {
        let above = self.sum(&form.numerator, factors);
        let below = form
            .denominator
            .as_ref()
            .map(|sum| self.sum(sum, Factors::All));
        // A term that is not written as its form is one variable, tied to the form by a
        // hypothesis. So the proof never looks inside it.
        let value = if form.equation.is_some() {
            self.atom(term)
        } else {
            above
        };
        let hypothesis = form.equation.map(|fact| {
            let left = below.map_or(value, |below| self.make(Op::Mul, &[value, below]));
            Hypothesis {
                fact,
                equation: self.make(Op::Eq, &[left, above]),
            }
        });
        Operand {
            value,
            numerator: self.expand(above),
            denominator: below.map_or(Polynomial::one(), |below| self.expand(below)),
            hypothesis,
        }
    }

    /// The product, if the budget allows it.
    pub fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Limited<Polynomial> {
        self.algebra.spend(a.len() * b.len())?;
        Ok(a * b)
    }

    /// Has `prove` replace the left side of the equation, a product of variables, by the right.
    pub fn rewrite_with(&mut self, fact: Fact, left: Term, right: Term) {
        let equation = self.make(Op::Eq, &[left, right]);
        let (monomial, _) = self.expand(left).content();
        self.rewrites
            .push((monomial, Hypothesis { fact, equation }));
    }

    /// The root that a variable stands for, if it stands for one.
    fn root_of(&self, variable: usize) -> Option<Term> {
        let actual = self.actual[&Term(variable)];
        self.algebra.is_normal_root(actual).then_some(actual)
    }

    /// Adds a rewrite for the outermost root that `polynomial` squares. False if it squares none.
    fn add_square_rule(&mut self, polynomial: &Polynomial) -> bool {
        // A monomial is sorted, so a square shows as two equal neighbours. A root is newer than
        // those in its radicand, so the greatest is outermost.
        let squared = (polynomial.terms())
            .flat_map(|(monomial, _)| monomial.windows(2).filter(|pair| pair[0] == pair[1]))
            .filter_map(|pair| Some((self.root_of(pair[0])?, Term(pair[0]))));
        let Some((root, variable)) = squared.max() else {
            return false;
        };
        let radicand = self.algebra.radicand(root).clone();
        let fact = facts::of_root(self.recorder(), root).squared;
        let square = self.make(Op::Mul, &[variable, variable]);
        let radicand = self.sum(&radicand, Factors::Constant);
        self.rewrite_with(fact, square, radicand);
        true
    }

    /// Rewrites until no root is squared. Also returns the multiple of each rewrite that was taken.
    fn reduce_with_cofactors(
        &mut self,
        mut rest: Polynomial,
    ) -> Limited<(Polynomial, Vec<Polynomial>)> {
        let mut cofactors = Vec::new();
        loop {
            let mut changed = false;
            cofactors.resize(self.rewrites.len(), Polynomial::default());
            for (index, (monomial, rewrite)) in self.rewrites.clone().into_iter().enumerate() {
                // A pass over the terms costs much less than as many products.
                self.algebra.spend(rest.len() / 8)?;
                let quotient;
                // With `rest = quotient * monomial + remainder` and the rule `monomial = right`,
                // the new rest is `quotient * right + remainder`. It differs from the old one by
                // `quotient` times the rule.
                (quotient, rest) = rest.split(&monomial);
                if !quotient.is_zero() {
                    let (_, right) = self.recorder().sides(rewrite.equation);
                    let right = self.expand(right);
                    rest = rest + self.multiply(&quotient, &right)?;
                    cofactors[index] = std::mem::take(&mut cofactors[index]) + quotient;
                    changed = true;
                }
            }
            // A radicand may hold roots, so one rewrite can bring in new squares.
            if !changed && !self.add_square_rule(&rest) {
                return Ok((rest, cofactors));
            }
        }
    }

    /// A polynomial of the same value in which no root is squared.
    pub fn reduce(&mut self, polynomial: Polynomial) -> Limited<Polynomial> {
        self.reduce_with_cofactors(polynomial)
            .map(|(reduced, _)| reduced)
    }

    /// A reduced polynomial as a sum over the real terms, and that sum's term over variables.
    pub fn collect(&mut self, polynomial: &Polynomial) -> (Sum, Term) {
        // Monomials with the same roots go together. What else they hold makes the coefficient.
        let mut by_roots: BTreeMap<Vec<Term>, Polynomial> = BTreeMap::new();
        for (monomial, scale) in polynomial.terms() {
            let mut roots: Vec<Term> = monomial.iter().filter_map(|&v| self.root_of(v)).collect();
            roots.sort_unstable();
            let others = monomial
                .iter()
                .copied()
                .filter(|&v| self.root_of(v).is_none())
                .collect();
            by_roots
                .entry(roots)
                .or_default()
                .add_term(others, scale.clone());
        }
        let (mut summands, mut coefficients) = (Vec::new(), Vec::new());
        for (roots, value) in &by_roots {
            let known = self.written.get(value).copied();
            let coefficient = known.unwrap_or_else(|| factored(self.recorder(), value));
            self.recorder()
                .remember_expansion(coefficient, value.clone());
            coefficients.push(coefficient);
            summands.push(self.summand(roots, coefficient));
        }
        // The coefficients were built over the variables. The sum gets them over the real terms.
        let coefficients = self.actual_terms(&coefficients);
        let products = by_roots.into_keys().zip(coefficients);
        let sum = products
            .map(|(roots, coefficient)| Product { roots, coefficient })
            .collect();
        (sum, sum_of(self.recorder(), summands))
    }

    /// The real terms that `skeletons` stand for.
    pub(super) fn actual_terms(&mut self, skeletons: &[Term]) -> Vec<Term> {
        let bindings: Vec<_> = self
            .actual
            .iter()
            .map(|(&variable, &term)| (variable, term))
            .collect();
        self.recorder().substitute(skeletons, &bindings)
    }

    /// Proves `left = right` for the real terms. The difference must be the sum of `multiples`,
    /// plus what the rewrites and the squares of roots account for.
    pub fn prove(
        &mut self,
        left: Term,
        right: Term,
        multiples: impl IntoIterator<Item = Multiple>,
    ) -> Limited<Fact> {
        let mut multiples: Vec<Multiple> = multiples.into_iter().collect();
        let mut rest = self.expand(left) - self.expand(right);
        for Multiple {
            hypothesis,
            cofactor,
        } in &multiples
        {
            let (from, to) = self.recorder().sides(hypothesis.equation);
            let difference = self.expand(from) - self.expand(to);
            rest = rest - self.multiply(cofactor, &difference)?;
        }
        // Reducing what is left to zero yields the cofactors of the rewrites.
        let (rest, cofactors) = self.reduce_with_cofactors(rest)?;
        assert!(
            rest.is_zero(),
            "an identity of {} is false",
            self.recorder().label().activity
        );
        let rewrites = self.rewrites.iter().zip(cofactors);
        multiples.extend(rewrites.map(|(&(_, hypothesis), cofactor)| Multiple {
            hypothesis,
            cofactor,
        }));
        multiples.retain(|multiple| !multiple.cofactor.is_zero());
        Ok(self.record_identity(left, right, &multiples))
    }

    /// Records the identity over variables, and then its instance for the real terms.
    fn record_identity(&mut self, left: Term, right: Term, multiples: &[Multiple]) -> Fact {
        let recorder = &mut self.algebra.recorder;
        let given: Vec<Term> = multiples.iter().map(|m| m.hypothesis.equation).collect();
        let goal = recorder.equation(left, right);
        let cofactors = multiples
            .iter()
            .map(|m| recorder.write_out(&m.cofactor))
            .collect();
        // Every sketch takes the same variables in the same order. So the recorder has this step
        // already if the shape has come up before.
        let sequent = Sequent::new(&given, &[goal]);
        let identity = recorder.apply(Rule::Identity { sequent, cofactors });
        // Only the variables that the identity mentions are bound, which keeps the step small.
        let stated = recorder
            .terms
            .reachable(&[given, vec![goal]].concat(), |_| true);
        let bindings = stated
            .into_iter()
            .filter_map(|term| Some((term, *self.actual.get(&term)?)));
        let instance = recorder.instance(identity, bindings.collect());
        let facts: Vec<Fact> = multiples.iter().map(|m| m.hypothesis.fact).collect();
        recorder.discharge(instance, &facts)
    }
}
