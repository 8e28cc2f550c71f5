//! Proving small general lemmas about reals without help: case splits down to refutations.

use rustc_hash::FxHashSet;
use surd_check::internal::{Assignment, Hint, Op, Rule, Sequent, Sort, Summand, Term};

use super::{Advice, Fact, Kind, Recorder};
use crate::algebra::refutation::{Sign, refute};

impl Recorder {
    /// Proves a small sequent. `cases` are further formulas to split on.
    pub fn decide(&mut self, sequent: Sequent, cases: &[Term]) -> Fact {
        let stated: Vec<Term> = sequent.denial().map(|(formula, _)| formula).collect();
        // A refutation can use `a < b` and `a > b` but not `a <> b`, so each equation comes with
        // the step that splits its failure into those two.
        let mut splits = Vec::new();
        for term in self.terms.reachable(&stated, |_| true) {
            if let Kind::Comparison(relation) = Kind::of(&self.terms[term].op)
                && !relation.is_ordering()
            {
                splits.push(Hint::Premise(self.trichotomy(term).step));
            }
        }
        let mut hints = self.meanings_of_operators(stated);
        hints.extend(splits);
        let step = self.search(sequent, hints, &mut |recorder, stall| {
            let case = cases.iter().find(|case| !stall.values.contains_key(case));
            match (recorder.arithmetic_conflict(stall.values), case) {
                (Some(conflict), _) => Advice::Premise(conflict),
                (None, Some(&case)) if stall.is_complete => Advice::Split(case),
                (None, _) => Advice::Continue,
            }
        });
        self.clause(step)
    }

    /// The hints that say what the operators in the `pending` terms mean, as far as polynomials
    /// do not: a gate for each connective, and the axioms or the definition of anything else.
    fn meanings_of_operators(&mut self, mut pending: Vec<Term>) -> Vec<Hint> {
        let (mut hints, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(&self.terms[term].args);
            if self.is_gate(term) {
                hints.push(Hint::Gate(term));
            }
            for rule in self.axioms_of(term) {
                let axiom = self.apply(rule);
                // An axiom may bring in operators of its own, as `abs` does an `if`.
                pending.push(axiom.formula);
                hints.push(Hint::Premise(axiom.step));
            }
        }
        hints
    }

    /// Whether a truth table says what `term` means.
    pub fn is_gate(&self, term: Term) -> bool {
        let kind = Kind::of(&self.terms[term].op);
        matches!(kind, Kind::Logic(_) | Kind::Choice) && self.terms.sort(term) == Sort::Bool
    }

    /// The rules that say what the built-in operator of a real term means.
    pub fn axioms_of(&self, term: Term) -> Vec<Rule> {
        match Kind::of(&self.terms[term].op) {
            Kind::Choice if self.is_gate(term) => Vec::new(),
            Kind::Choice => [true, false]
                .map(|branch| Rule::Select { term, branch })
                .to_vec(),
            Kind::Root => vec![Rule::Root { term }],
            Kind::Quotient => vec![Rule::Quotient { term }],
            Kind::Piecewise(_) | Kind::Power(_) => vec![Rule::Unfold { term }],
            Kind::Name
            | Kind::Numeral(_)
            | Kind::Call { .. }
            | Kind::Defined { .. }
            | Kind::Ring(_)
            | Kind::Logic(_)
            | Kind::Comparison(_) => Vec::new(),
        }
    }

    /// Two reals that are not equal are ordered one way or the other.
    pub fn trichotomy(&mut self, equation: Term) -> Fact {
        let node = self.terms[equation].clone();
        let [less, greater] = [Op::Lt, Op::Gt].map(|op| self.make(op, &node.args));
        let sequent = if node.op == Op::Eq {
            Sequent::new(&[], &[equation, less, greater])
        } else {
            Sequent::new(&[equation], &[less, greater])
        };
        // Denying the sequent gives `a <> b`, `a >= b` and `a <= b`. The square of `a - b` is then
        // positive, `(a - b) * (b - a)` is not negative, and yet the two add up to zero.
        let scale = self.one();
        let summands = [vec![0], vec![1, 2]].map(|uses| Summand {
            scale,
            square: None,
            uses,
        });
        self.apply(Rule::Refute {
            sequent,
            summands: summands.to_vec(),
        })
    }

    /// A `refute` step against the comparisons that have values, if one is found.
    fn arithmetic_conflict(&mut self, values: &Assignment) -> Option<Fact> {
        let mut literals: Vec<(Term, bool)> = values.iter().map(|(&t, &v)| (t, v)).collect();
        // The order of a sequent: what is true, then what is false.
        literals.sort_unstable_by_key(|&(term, holds)| (!holds, term));
        let (mut usable, mut constraints) = (Vec::new(), Vec::new());
        for (formula, holds) in literals {
            let node = self.terms[formula].clone();
            let Some((reversed, sign)) = Sign::of_difference(&node.op, holds) else {
                continue;
            };
            let difference = self.expand(node.args[0]) - self.expand(node.args[1]);
            constraints.push((if reversed { -difference } else { difference }, sign));
            usable.push((formula, holds));
        }
        let witness = refute(&constraints)?;
        // The step states only the comparisons that the witness uses, so they are numbered anew.
        let mut used: Vec<usize> = witness.terms().flat_map(|(uses, _)| uses.clone()).collect();
        used.sort_unstable();
        used.dedup();
        let summands = witness.terms().map(|(uses, scale)| Summand {
            scale: self.constant(scale),
            square: None,
            uses: uses
                .iter()
                .map(|index| used.partition_point(|u| u < index))
                .collect(),
        });
        let summands = summands.collect();
        let sequent = Self::denied_by(&used.iter().map(|&index| usable[index]).collect::<Vec<_>>());
        Some(self.apply(Rule::Refute { sequent, summands }))
    }
}
