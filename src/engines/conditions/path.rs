//! What is known to hold when a run reaches some node, and which of it bears on a goal.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Op, Term, Terms};

use crate::base::random::mixed;
use crate::engines::proof::{Kind, Literal, Recorder, Relation};

/// Only this many of the latest facts are looked at, beside the assumptions.
pub const WINDOW: usize = 1_024;
/// The most facts that are handed to the prover.
const MAX_RELEVANT: usize = 32;

/// The condition of `1 / 0`, by which an assumption fails.
pub fn never(recorder: &mut Recorder) -> Term {
    let zero = recorder.zero();
    recorder.versus_zero(zero, Relation::Ne)
}

/// The formulas whose conjunction is `formula`, if it is one. That an assumption is defined,
/// `if test then true else never`, counts as the conjunction of its test alone.
pub fn conjuncts_of(terms: &Terms, formula: Term, never: Term) -> Option<&[Term]> {
    let node = &terms[formula];
    let is_assumption =
        node.op == Op::If && node.args[2] == never && terms[node.args[1]].op == Op::True;
    if is_assumption {
        return Some(&node.args[..1]);
    }
    matches!(node.op, Op::And | Op::True).then_some(&node.args)
}

/// `formula` taken apart as far as `conjuncts_of` goes, from left to right.
pub fn atoms_of(terms: &Terms, formula: Term, never: Term) -> Vec<Term> {
    let (mut atoms, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![formula]);
    while let Some(formula) = pending.pop() {
        if seen.insert(formula) {
            match conjuncts_of(terms, formula, never) {
                Some(parts) => pending.extend(parts.iter().rev()),
                None => atoms.push(formula),
            }
        }
    }
    atoms
}

/// That each atom of `formula` holds.
pub fn literals_of(recorder: &mut Recorder, formula: Term) -> Vec<Literal> {
    let never = never(recorder);
    let atoms = atoms_of(&recorder.terms, formula, never);
    atoms.into_iter().map(|atom| (atom, true)).collect()
}

/// By term: a set that has a bit for each input and parameter in it. Two names may share a bit.
#[derive(Default)]
pub struct Mentions(FxHashMap<Term, u128>);

impl Mentions {
    pub fn of(&mut self, terms: &Terms, root: Term) -> u128 {
        for term in terms.reachable(&[root], |term| !self.0.contains_key(&term)) {
            if self.0.contains_key(&term) {
                continue;
            }
            let (node, kind) = (&terms[term], Kind::of(&terms[term].op));
            let mut bits = node.args.iter().fold(0, |bits, arg| bits | self.0[arg]);
            if matches!(kind, Kind::Name) {
                bits = 1 << (mixed(term.0 as u64) % 128);
            }
            // A function may read inputs that it is not passed.
            if let Some(symbol) = kind.function() {
                bits |= self.of_function(terms, symbol);
            }
            self.0.insert(term, bits);
        }
        self.0[&root]
    }

    fn of_function(&mut self, terms: &Terms, symbol: usize) -> u128 {
        let function = &terms.functions()[symbol];
        let mut union = |all: &[Term]| {
            all.iter()
                .fold(0, |bits, &term| bits | self.of(terms, term))
        };
        (union(&function.results) | union(&[function.defined])) & !union(&function.parameters)
    }
}

/// A formula that holds, with the names that it mentions.
#[derive(Clone, Copy)]
pub struct Entry {
    pub formula: Term,
    pub mentions: u128,
}

#[derive(Default)]
pub struct Path {
    /// What the inputs are assumed to meet.
    pub assumed: Vec<Entry>,
    /// The tests that were passed and the conditions that were met, in the order of the run.
    pub met: Vec<Entry>,
}

impl Path {
    /// The latest first.
    pub fn visible(&self) -> impl Iterator<Item = &Entry> {
        self.met.iter().rev().take(WINDOW).chain(&self.assumed)
    }

    /// The facts that are likeliest to help with a goal that has `mentions`, the best first.
    pub fn relevant(&self, mentions: u128) -> Vec<Term> {
        let (mut chosen, mut names) = (IndexSet::new(), mentions);
        let few = self.visible().count() <= MAX_RELEVANT / 2;
        // First those about the goal's names alone, then those that share one, then those that
        // share one with these. A fact about other names matters only if the path is impossible.
        for round in 0..4 {
            let before = names;
            for entry in self.visible() {
                let is_wanted = match round {
                    0 => entry.mentions & !before == 0,
                    1 | 2 => entry.mentions & before != 0,
                    _ => few || mentions == 0,
                };
                if is_wanted && chosen.len() < MAX_RELEVANT {
                    chosen.insert(entry.formula);
                    names |= entry.mentions;
                }
            }
        }
        chosen.into_iter().collect()
    }
}
