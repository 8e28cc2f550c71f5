//! What is known of the sign of a term without testing it.

use dashu_ratio::RBig;
use surd_check::internal::{Op, Sequent, Term};

use super::engine::Engine;
use crate::proof::{Context, Fact};

/// How many operators deep the search for a sign looks.
const DEPTH: usize = 6;

impl Engine<'_> {
    /// Proves a true formula about constants.
    pub fn closed_fact(&mut self, formula: Term) -> Fact {
        let known = self.prover.lookup(formula, true);
        known.filter(|fact| fact.context == Context::ROOT).unwrap_or_else(|| {
            let fact = self.prover.decide(Sequent::new(&[], &[formula]), &[]);
            self.prover.learn(fact)
        })
    }

    /// Proves `constant op 0`, which must be true.
    pub fn constant_fact(&mut self, constant: Term, op: Op) -> Fact {
        let formula = self.prover.versus_zero(constant, op);
        self.closed_fact(formula)
    }

    fn learnt(&mut self, term: Term, op: Op) -> Option<Fact> {
        let formula = self.prover.versus_zero(term, op);
        self.prover.lookup(formula, true)
    }

    fn known_nonzero(&mut self, term: Term) -> Option<Fact> {
        if self.prover.as_constant(term).is_some_and(|value| !value.is_zero()) {
            return Some(self.constant_fact(term, Op::Ne));
        }
        self.learnt(term, Op::Ne).or_else(|| {
            let positive = self.learnt(term, Op::Gt)?;
            Some(self.by_lemma("x > 0 => x <> 0", &[positive]))
        })
    }

    /// `term <> 0`, for a denominator.
    pub fn nonzero(&mut self, term: Term) -> Fact {
        self.known_nonzero(term).expect("a denominator is known not to be zero")
    }

    /// `term > 0`, if that can be seen.
    pub fn positive(&mut self, term: Term) -> Option<Fact> {
        if let Some(value) = self.prover.as_constant(term).filter(|value| !value.is_zero()) {
            return (value > RBig::ZERO).then(|| self.constant_fact(term, Op::Gt));
        }
        self.learnt(term, Op::Gt).or_else(|| {
            let facts = [self.known_nonzero(term)?, self.non_negative(term, DEPTH)?];
            let fact = self.by_lemma("x <> 0, x >= 0 => x > 0", &facts);
            Some(self.prover.learn(fact))
        })
    }

    /// `term >= 0`, if that can be seen.
    fn non_negative(&mut self, term: Term, depth: usize) -> Option<Fact> {
        if let Some(value) = self.prover.as_constant(term) {
            return (value >= RBig::ZERO).then(|| self.constant_fact(term, Op::Ge));
        }
        if let Some(fact) = self.learnt(term, Op::Ge) {
            return Some(fact);
        }
        if let Some(positive) = self.learnt(term, Op::Gt) {
            return Some(self.by_lemma("x > 0 => x >= 0", &[positive]));
        }
        let (node, depth) = (self.prover.terms[term].clone(), depth.checked_sub(1)?);
        let fact = match (node.op, &node.args[..]) {
            (Op::Sqrt, &[radicand]) => {
                self.learnt(radicand, Op::Ge)?;
                self.root_facts(term).0
            }
            (Op::Mul, &[x, y]) if x == y => {
                self.by_lemma_at("=> x * x >= 0 by x > 0", &[], &[('x', x)])
            }
            (Op::Pow(2), &[x]) => self.by_lemma_at("=> x^2 >= 0 by x^1 > 0", &[], &[('x', x)]),
            (Op::Abs, &[x]) => self.by_lemma_at("=> abs(x) >= 0", &[], &[('x', x)]),
            (op @ (Op::Add | Op::Mul), &[x, y]) => {
                let facts = [self.non_negative(x, depth)?, self.non_negative(y, depth)?];
                let symbol = if op == Op::Add { '+' } else { '*' };
                self.by_lemma(&format!("x >= 0, y >= 0 => x {symbol} y >= 0"), &facts)
            }
            _ => return None,
        };
        Some(self.prover.learn(fact))
    }
}
