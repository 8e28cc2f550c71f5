//! Everyday reasoning with facts: deriving, remembering, conjoining and replacing equals.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Budget, Hint, Op, Rule, Sequent, Term, skeleton};

use super::{Advice, Context, Fact, Kind, KnownOrdering, Logic, Recorder};

/// How many of the tests on one term are looked at.
const RECENT_ORDERINGS: usize = 8;

impl Recorder {
    /// Proves from `hints` that a formula has a value in `context`.
    pub(super) fn settle(
        &mut self,
        context: Context,
        goal: (Term, bool),
        hints: Vec<Hint>,
    ) -> Fact {
        let (formula, holds) = goal;
        let mut sequent = Sequent::new(self.formula_of(context).as_slice(), &[]);
        (if holds {
            &mut sequent.then
        } else {
            &mut sequent.given
        })
        .push(formula);
        let step = self.search(sequent, hints, &mut |_, _| Advice::Continue);
        Fact {
            formula,
            context,
            step,
        }
    }

    /// Proves `goal` by propositional reasoning that looks inside `gates` only.
    pub fn derive(&mut self, goal: Term, premises: &[Fact], gates: &[Term]) -> Fact {
        self.derive_value((goal, true), premises, gates)
    }

    /// Proves that a formula has a value, in the outermost context that the premises allow. A
    /// premise from a child of the present context counts under that child's assumption.
    pub fn derive_value(&mut self, goal: (Term, bool), premises: &[Fact], gates: &[Term]) -> Fact {
        let mut contexts: Vec<Context> = premises.iter().map(|fact| fact.context).collect();
        contexts.sort_unstable();
        contexts.dedup();
        let (open, children): (Vec<_>, Vec<_>) = contexts.iter().partition(|&&c| self.is_open(c));
        let innermost = open.last().copied().unwrap_or(Context::ROOT);
        let context = if children.is_empty() {
            innermost
        } else {
            self.here()
        };
        // Each premise has its own context as a hypothesis, so lead from ours to each of those.
        let mut hints = Vec::new();
        for outer in open {
            hints.extend(self.path(context, outer));
        }
        hints.extend(premises.iter().map(|fact| Hint::Premise(fact.step)));
        hints.extend(gates.iter().copied().map(Hint::Gate));
        hints.extend(children.into_iter().flat_map(|child| self.gates_of(child)));
        self.settle(context, goal, hints)
    }

    /// A fact that was learnt and holds here.
    pub fn lookup(&self, formula: Term, holds: bool) -> Option<Fact> {
        let facts = self.known.get(&(formula, holds))?;
        facts
            .iter()
            .rev()
            .copied()
            .find(|fact| self.is_open(fact.context))
    }

    /// The inequalities with `operand` on one side whose value is known here, among the last few.
    pub fn recent_orderings(&self, operand: Term) -> impl Iterator<Item = KnownOrdering> {
        let all = self
            .orderings
            .get(&operand)
            .into_iter()
            .flatten()
            .rev()
            .copied();
        all.take(RECENT_ORDERINGS)
            .filter(|known| self.is_open(known.fact.context))
    }

    /// Remembers a fact that holds here, and all its conjuncts.
    pub fn learn(&mut self, fact: Fact) -> Fact {
        self.learn_value(fact, true, usize::MAX);
        fact
    }

    /// Remembers that a formula has a value, and what that says of up to `parts` subformulas.
    pub fn learn_value(&mut self, fact: Fact, holds: bool, mut parts: usize) {
        let mut pending = VecDeque::from([(fact, holds)]);
        let wants_all = parts == usize::MAX;
        while let Some((mut fact, holds)) = pending.pop_front() {
            // A fact from further out serves wherever this one would.
            let old = self.lookup(fact.formula, holds);
            let old = old.filter(|old| old.context <= fact.context);
            if let Some(old) = old {
                if !(wants_all && self.partly_learnt.remove(&(old.formula, old.step))) {
                    continue;
                }
                fact = old;
            } else {
                self.known
                    .entry((fact.formula, holds))
                    .or_default()
                    .push(fact);
            }
            let node = self.terms[fact.formula].clone();
            // A true `&&`, a false `||` and a `not` fix the value of their operands.
            let value = match Kind::of(&node.op) {
                Kind::Logic(Logic::And) if holds => true,
                Kind::Logic(Logic::Or) if !holds => false,
                Kind::Logic(Logic::Not) => !holds,
                Kind::Comparison(relation) if relation.is_ordering() => {
                    let known = KnownOrdering {
                        fact,
                        relation,
                        holds,
                    };
                    for &operand in &node.args {
                        self.orderings.entry(operand).or_default().push(known);
                    }
                    continue;
                }
                Kind::Logic(Logic::And | Logic::Or | Logic::Iff | Logic::Constant(_))
                | Kind::Name
                | Kind::Numeral(_)
                | Kind::Call { .. }
                | Kind::Defined { .. }
                | Kind::Ring(_)
                | Kind::Power(_)
                | Kind::Quotient
                | Kind::Root
                | Kind::Piecewise(_)
                | Kind::Comparison(_)
                | Kind::Choice => continue,
            };
            if !wants_all {
                self.partly_learnt.insert((fact.formula, fact.step));
            }
            for part in node.args.into_iter().take(parts) {
                parts -= 1;
                let known = self.derive_value((part, value), &[fact], &[fact.formula]);
                pending.push_back((known, value));
            }
        }
    }

    /// The facts, from `parts` or learnt, and the gates that make up a conjunction.
    fn take_apart(&self, conjunction: Term, parts: &[Fact]) -> (Vec<Fact>, Vec<Term>) {
        let parts: FxHashMap<Term, Fact> = parts.iter().map(|&fact| (fact.formula, fact)).collect();
        let (mut facts, mut gates) = (Vec::new(), Vec::new());
        let (mut pending, mut seen) = (vec![conjunction], FxHashSet::default());
        while let Some(formula) = pending.pop() {
            if !seen.insert(formula) {
                continue;
            }
            match parts
                .get(&formula)
                .copied()
                .or_else(|| self.lookup(formula, true))
            {
                Some(fact) => facts.push(fact),
                None => {
                    let node = &self.terms[formula];
                    let activity = &self.label.activity;
                    assert!(
                        matches!(node.op, Op::And | Op::True),
                        "a fact of {activity} is missing"
                    );
                    gates.push(formula);
                    pending.extend(&node.args);
                }
            }
        }
        gates.sort_unstable();
        (facts, gates)
    }

    /// Proves a conjunction of formulas that are among `parts` or were learnt.
    pub fn conjoin(&mut self, conjunction: Term, parts: &[Fact]) -> Fact {
        match self.take_apart(conjunction, parts) {
            (facts, gates) if gates.is_empty() => facts[0],
            (facts, gates) => self.derive(conjunction, &facts, &gates),
        }
    }

    /// The conclusion of a step whose hypotheses are conjunctions of `parts` and learnt facts.
    pub fn discharge(&mut self, step: Fact, parts: &[Fact]) -> Fact {
        let (mut premises, mut gates) = (Vec::new(), Vec::new());
        for &hypothesis in &self.sequent(step).given {
            let (facts, more) = self.take_apart(hypothesis, parts);
            premises.extend(facts);
            gates.extend(more);
        }
        if premises.is_empty() && gates.is_empty() {
            return step;
        }
        premises.push(step);
        self.derive(step.formula, &premises, &gates)
    }

    /// The `replace` step for `left = right`, followed by those `equations` that it needs.
    fn replacement(&mut self, left: Term, right: Term, equations: &[Fact]) -> Vec<Fact> {
        let mut by_sides = FxHashMap::default();
        for &fact in equations {
            let (from, to) = self.sides(fact.formula);
            by_sides.extend([((from, to), fact), ((to, from), fact)]);
        }
        // Walk down both terms at once, as the kernel will, to see which equations it meets.
        let equal = |pair| by_sides.contains_key(&pair);
        let Ok(found) = skeleton((left, right), equal, &self.terms, &mut Budget::unlimited())
        else {
            panic!("two terms of {} do not line up", self.label.activity)
        };
        let used: Vec<Fact> = found.replaced.iter().map(|pair| by_sides[pair]).collect();
        let given: Vec<Term> = used.iter().map(|fact| fact.formula).collect();
        let goal = self.equation(left, right);
        if given == [goal] {
            return used;
        }
        let sequent = Sequent::new(&given, &[goal]);
        [vec![self.apply(Rule::Replace { sequent })], used].concat()
    }

    /// Proves `left = right` for terms that differ only by `equations`.
    pub fn congruence(&mut self, left: Term, right: Term, equations: &[Fact]) -> Fact {
        match self.replacement(left, right, equations)[..] {
            [only] => only,
            ref premises => self.derive(premises[0].formula, premises, &[]),
        }
    }

    /// Proves `term = term`.
    pub fn reflexivity(&mut self, term: Term) -> Fact {
        self.congruence(term, term, &[])
    }

    /// Proves `goal` from a fact that differs from it only by `equations`.
    pub fn carry(&mut self, fact: Fact, goal: Term, equations: &[Fact]) -> Fact {
        self.carry_given(fact, goal, equations, &[])
    }

    /// Like `carry`, for equations that hold under `conditions`.
    pub fn carry_given(
        &mut self,
        fact: Fact,
        goal: Term,
        equations: &[Fact],
        conditions: &[Fact],
    ) -> Fact {
        if fact.formula == goal {
            return fact;
        }
        // The first premise says that the fact and the goal are equivalent.
        let premises = self.replacement(fact.formula, goal, equations);
        let gate = premises[0].formula;
        self.derive(goal, &[conditions, &premises, &[fact]].concat(), &[gate])
    }

    /// `fact` with the present context as its hypothesis, even if it needs less.
    pub fn restate_here(&mut self, fact: Fact) -> Fact {
        let here = self.here();
        let hints = [
            self.path(here, fact.context),
            vec![Hint::Premise(fact.step)],
        ]
        .concat();
        self.settle(here, (fact.formula, true), hints)
    }
}
