//! The part of some formulas that one attempt looks into. Everything beyond it is an unknown.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use surd_check::internal::{Op, Rule, Term};

use crate::engines::proof::{Fact, Kind, Literal, Recorder};

const MAX_TERMS: usize = 1_500;
const MAX_CALLS: usize = 80;

/// Which calls are unfolded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Calls {
    Closed,
    Results,
    /// Also what it means that a call is defined.
    ResultsAndConditions,
}

#[derive(Default)]
pub struct Scope {
    /// By term that is looked into: the terms that it is made of or defined by.
    parts: FxHashMap<Term, Vec<Term>>,
    /// All terms, each after its parts.
    pub order: IndexSet<Term, FxBuildHasher>,
    pub gates: Vec<Term>,
    pub axioms: Vec<Fact>,
    /// The terms that occur squared, those nearest to the first formula first.
    pub bases: IndexSet<Term, FxBuildHasher>,
    /// Likewise the other factors of products, and the parts of quotients.
    pub factors: IndexSet<Term, FxBuildHasher>,
    pub unfolded_calls: usize,
    pub has_closed_result: bool,
}

impl Scope {
    pub fn of(recorder: &mut Recorder, literals: &[Literal], calls: Calls) -> Scope {
        let mut scope = Scope::default();
        let mut roots: Vec<Term> = vec![recorder.zero()];
        roots.extend(literals.iter().map(|&(formula, _)| formula));
        // Breadth first, so that what is cut off lies deep inside the terms.
        let mut pending = VecDeque::from(roots.clone());
        while let Some(term) = pending.pop_front()
            && scope.parts.len() < MAX_TERMS
        {
            if !scope.parts.contains_key(&term) {
                let (parts, stated) = scope.open(recorder, term, calls);
                roots.extend(&stated);
                pending.extend(parts.iter().chain(&stated));
                scope.parts.insert(term, parts);
            }
        }
        roots.into_iter().for_each(|root| scope.put_in_order(root));
        scope
    }

    /// Notes what `term` means. Returns its parts, and the formulas of its axioms.
    fn open(
        &mut self,
        recorder: &mut Recorder,
        term: Term,
        calls: Calls,
    ) -> (Vec<Term>, Vec<Term>) {
        let node = recorder.terms[term].clone();
        let (mut parts, mut rules) = (node.args.clone(), recorder.axioms_of(term));
        let kind = Kind::of(&node.op);
        if kind.function().is_some() {
            let needed = if matches!(kind, Kind::Defined { .. }) {
                Calls::ResultsAndConditions
            } else {
                Calls::Results
            };
            // The arguments matter only as far as the body uses them.
            parts.clear();
            if calls >= needed && self.unfolded_calls < MAX_CALLS {
                self.unfolded_calls += 1;
                rules.push(Rule::Unfold { term });
            } else {
                self.has_closed_result |= needed == Calls::Results;
            }
        }
        if recorder.is_gate(term) {
            self.gates.push(term);
        }
        if let (Op::Mul, &[left, right]) = (&node.op, &node.args[..]) {
            // `a * x * x` holds a square too.
            let inner = &recorder.terms[left];
            if left == right || (inner.op == Op::Mul && inner.args[1] == right) {
                self.bases.insert(right);
            }
        }
        if matches!(node.op, Op::Mul | Op::Div) {
            let is_factor = |&&arg: &&Term| {
                let is_product = matches!(recorder.terms[arg].op, Op::Mul | Op::Div);
                !is_product && recorder.as_constant(arg).is_none() && !self.bases.contains(&arg)
            };
            self.factors.extend(node.args.iter().filter(is_factor));
        }
        let mut stated = Vec::new();
        for rule in rules {
            let is_definition = matches!(rule, Rule::Unfold { .. });
            let axiom = recorder.apply(rule);
            parts.extend(is_definition.then(|| recorder.sides(axiom.formula).1));
            stated.extend(recorder.sequent(axiom).denial().map(|(formula, _)| formula));
            self.axioms.push(axiom);
        }
        (parts, stated)
    }

    fn put_in_order(&mut self, term: Term) {
        if !self.order.contains(&term) {
            for part in self.parts.get(&term).cloned().unwrap_or_default() {
                self.put_in_order(part);
            }
            self.order.insert(term);
        }
    }

    pub fn looks_into(&self, term: Term) -> bool {
        self.parts.contains_key(&term)
    }

    /// Whether `formula` compares two terms of this scope.
    pub fn has_sides_of(&self, recorder: &Recorder, formula: Term) -> bool {
        let node = &recorder.terms[formula];
        node.op.is_comparison() && node.args.iter().all(|side| self.order.contains(side))
    }
}
