//! Contradictions by sums of products and squares: from comparisons to polynomials and back.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use surd_check::internal::{Rule, Summand, Term};

use super::abstraction::{Abstraction, Variables};
use super::scope::Scope;
use crate::algebra::meter::Meter;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::positivity::{Depth, Known, Refutation, refute};
use crate::algebra::refutation::Sign;
use crate::base::error::Result;
use crate::engines::proof::{Fact, Kind, Literal, Recorder, Ring};

/// A term that would expand to more monomials stays an unknown.
const MAX_MONOMIALS: usize = 120;
const MAX_DEGREE: usize = 24;

/// The real terms of a scope as polynomials. A variable is a position in the scope's order, so a
/// defined term has a higher number than all that it is defined by.
pub struct Sums {
    expansions: IndexMap<Term, Polynomial, FxBuildHasher>,
    bases: Vec<Polynomial>,
    /// Whether a sum or a product stays an unknown. The kernel would expand it.
    hides_ring_term: bool,
}

fn degree(polynomial: &Polynomial) -> usize {
    polynomial.terms().map(|(m, _)| m.len()).max().unwrap_or(0)
}

impl Sums {
    pub fn new(recorder: &Recorder, scope: &Scope, meter: &mut Meter) -> Result<Sums> {
        let mut sums = Sums {
            expansions: Default::default(),
            bases: Vec::new(),
            hides_ring_term: false,
        };
        for (position, &term) in scope.order.iter().enumerate() {
            let mut expansion = recorder.as_constant(term).map(Polynomial::constant);
            if let (None, Kind::Ring(ring)) = (&expansion, Kind::of(&recorder.terms[term].op)) {
                if scope.looks_into(term) {
                    expansion = sums.combine(ring, &recorder.terms[term].args, meter)?;
                }
                sums.hides_ring_term |= expansion.is_none();
            }
            let expansion = expansion.unwrap_or_else(|| Polynomial::variable(position));
            sums.expansions.insert(term, expansion);
        }
        sums.bases = scope
            .bases
            .iter()
            .map(|base| sums.expansions[base].clone())
            .collect();
        Ok(sums)
    }

    fn combine(&self, ring: Ring, args: &[Term], meter: &mut Meter) -> Result<Option<Polynomial>> {
        let [a, b] = [args[0], args[args.len() - 1]].map(|arg| &self.expansions[&arg]);
        meter.spend(a.len() + b.len())?;
        let result = match ring {
            Ring::Neg => -a.clone(),
            Ring::Add => a.clone() + b.clone(),
            Ring::Sub => a.clone() - b.clone(),
            Ring::Mul if a.len() * b.len() > 2 * MAX_MONOMIALS => return Ok(None),
            Ring::Mul if degree(a) + degree(b) > MAX_DEGREE => return Ok(None),
            Ring::Mul => meter.product(a, b)?,
        };
        Ok((result.len() <= MAX_MONOMIALS).then_some(result))
    }

    fn is_unknown(&self, term: Term) -> bool {
        let found = self.expansions.get_full(&term);
        found.is_some_and(|(position, _, own)| own.coefficient(&[position]).is_some())
    }

    /// A `refute` step against some of `comparisons`, which are in the order of a sequent.
    pub fn conflict(
        &self,
        recorder: &mut Recorder,
        variables: &mut Variables,
        comparisons: &[Literal],
        depth: Depth,
        meter: &mut Meter,
    ) -> Option<Fact> {
        let mut constraints = Vec::new();
        for &(formula, holds) in comparisons {
            let node = &recorder.terms[formula];
            let [a, b] = [0, 1].map(|side| self.expansions[&node.args[side]].clone());
            meter.spend(a.len() + b.len()).ok()?;
            let (is_reversed, known) = match Sign::of_difference(&node.op, holds) {
                Some((is_reversed, Sign::Zero)) => (is_reversed, Known::Zero),
                Some((is_reversed, Sign::NonNegative)) => (is_reversed, Known::NonNegative),
                Some((is_reversed, Sign::Positive)) => (is_reversed, Known::Positive),
                None => (false, Known::NonZero),
            };
            constraints.push((if is_reversed { b - a } else { a - b }, known));
        }
        let found = refute(&constraints, &self.bases, depth, meter).ok()??;
        Some(self.record(recorder, variables, comparisons, &found))
    }

    fn record(
        &self,
        recorder: &mut Recorder,
        variables: &mut Variables,
        comparisons: &[Literal],
        found: &Refutation,
    ) -> Fact {
        // The step states only the comparisons that the sum uses, so they are numbered anew.
        let factors = found.products.iter().flat_map(|product| &product.factors);
        let mut used: Vec<usize> = factors
            .chain(found.multiples.iter().map(|m| &m.0))
            .copied()
            .collect();
        used.sort_unstable();
        used.dedup();
        let renumbered = |index: &usize| used.partition_point(|other| other < index);

        let is_cut = |term| self.is_unknown(term);
        let mut abstraction = Abstraction::new(variables, &is_cut);
        let mut image = |recorder: &mut Recorder, term| {
            if self.hides_ring_term {
                abstraction.image(recorder, term)
            } else {
                term
            }
        };
        let mut literals = Vec::new();
        for &(formula, holds) in used.iter().map(|&index| &comparisons[index]) {
            let node = recorder.terms[formula].clone();
            let sides = [0, 1].map(|side| image(recorder, node.args[side]));
            literals.push((recorder.make(node.op, &sides), holds));
        }
        let mut written = |recorder: &mut Recorder, polynomial: &Polynomial| {
            let mut over_terms = Polynomial::default();
            for (monomial, coefficient) in polynomial.terms() {
                let unknowns = monomial.iter().map(|&position| self.unknown_at(position));
                let mut monomial: Vec<usize> =
                    unknowns.map(|term| image(recorder, term).0).collect();
                monomial.sort_unstable();
                over_terms.add_term(monomial, coefficient.clone());
            }
            recorder.write_out(&over_terms)
        };
        let mut summands = Vec::new();
        for product in &found.products {
            summands.push(Summand {
                scale: recorder.constant(&product.weight),
                square: product.square.as_ref().map(|base| written(recorder, base)),
                uses: product.factors.iter().map(renumbered).collect(),
            });
        }
        for (equation, cofactor) in &found.multiples {
            summands.push(Summand {
                scale: written(recorder, cofactor),
                square: None,
                uses: vec![renumbered(equation)],
            });
        }
        let sequent = Recorder::denied_by(&literals);
        let step = recorder.apply(Rule::Refute { sequent, summands });
        recorder.instance(step, abstraction.into_bindings())
    }

    fn unknown_at(&self, position: usize) -> Term {
        let (&term, _) = self
            .expansions
            .get_index(position)
            .expect("it is in the scope");
        term
    }
}
