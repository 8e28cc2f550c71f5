//! The search for `propagate` steps: unit propagation, with case splits where it stalls.

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Assignment, Hint, Rule, Sequent, Term, gate_consequences};

use super::{Fact, Kind, Logic, Recorder};

/// A formula with a truth value.
pub type Literal = (Term, bool);

/// Where unit propagation has got to, without a contradiction.
pub struct Stall<'a> {
    pub values: &'a Assignment,
    /// Whether the hints leave nothing more to split on.
    pub is_complete: bool,
    /// How many hints there are, as a measure of the work.
    pub hints: usize,
}

/// What a theory tells the search to do next.
pub enum Advice {
    /// Take this step as one more hint. Usually the values contradict it.
    Premise(Fact),
    /// Split on this formula, which has no value yet.
    Split(Term),
    /// Split on a formula of the hints, if one is left.
    Continue,
    GiveUp,
}

/// Knows what the comparisons mean.
pub type Theory<'a> = &'a mut dyn FnMut(&mut Recorder, Stall) -> Advice;

/// The assumptions and hints that a contradiction needs.
struct Conflict {
    assumptions: Vec<Literal>,
    hints: Vec<Hint>,
}

/// Where unit propagation ends.
enum Propagation {
    Conflict(Conflict),
    /// No hint forces anything beyond these values.
    Stalled(Assignment),
}

impl Recorder {
    /// Proves `sequent`, which must follow from `hints` and `theory`.
    pub(super) fn search(
        &mut self,
        sequent: Sequent,
        mut hints: Vec<Hint>,
        theory: Theory,
    ) -> usize {
        let mut assumptions = sequent.denial().collect();
        let Some(conflict) = self.find_conflict(&mut assumptions, &mut hints, theory) else {
            panic!("a step of {} does not follow", self.label.activity)
        };
        self.propagation_step(sequent, conflict.hints)
    }

    /// Tries to prove that some of `literals` do not all hold. The step states only those.
    pub fn contradict(
        &mut self,
        literals: &[Literal],
        premises: &[Fact],
        gates: &[Term],
        theory: Theory,
    ) -> Option<Fact> {
        let gates = gates.iter().copied().map(Hint::Gate);
        let mut hints = gates
            .chain(premises.iter().map(|fact| Hint::Premise(fact.step)))
            .collect();
        let conflict = self.find_conflict(&mut literals.to_vec(), &mut hints, theory)?;
        let step = self.propagation_step(Self::denied_by(&conflict.assumptions), conflict.hints);
        Some(self.clause(step))
    }

    fn propagation_step(&mut self, sequent: Sequent, hints: Vec<Hint>) -> usize {
        // If one premise is the sequent already, no new step is needed.
        match hints[..] {
            [Hint::Premise(step)] if self.steps[step].sequent == sequent => step,
            _ => self.record(Rule::Propagate { sequent, hints }),
        }
    }

    fn find_conflict(
        &mut self,
        assumptions: &mut Vec<Literal>,
        hints: &mut Vec<Hint>,
        theory: Theory,
    ) -> Option<Conflict> {
        loop {
            let values = match self.propagate(assumptions, hints) {
                Propagation::Conflict(conflict) => return Some(conflict),
                Propagation::Stalled(values) => values,
            };
            let open = hints.iter().find_map(|&hint| self.undecided(hint, &values));
            let stall = Stall {
                values: &values,
                is_complete: open.is_none(),
                hints: hints.len(),
            };
            let formula = match theory(self, stall) {
                Advice::Premise(fact) => {
                    hints.push(Hint::Premise(fact.step));
                    continue;
                }
                Advice::Split(formula) => formula,
                Advice::Continue => open?,
                Advice::GiveUp => return None,
            };
            // Split on the formula, and try first that it is false.
            assumptions.push((formula, false));
            let conflict = self.find_conflict(assumptions, hints, theory)?;
            assumptions.pop();
            // A conflict that did not use the split stands without it.
            if !conflict.assumptions.contains(&(formula, false)) {
                return Some(conflict);
            }
            // Otherwise it becomes a step of its own, which makes the formula true in the next
            // round.
            let sequent = Self::denied_by(&conflict.assumptions);
            let learned = Rule::Propagate {
                sequent,
                hints: conflict.hints,
            };
            hints.push(Hint::Premise(self.record(learned)));
        }
    }

    /// The sequent that says that `literals` do not all hold.
    pub fn denied_by(literals: &[Literal]) -> Sequent {
        let with = |wanted| {
            let matching = literals.iter().filter(|&&(_, value)| value == wanted);
            matching.map(|&(formula, _)| formula).collect()
        };
        Sequent {
            given: with(true),
            then: with(false),
        }
    }

    /// A formula without a value on which `hint` still depends.
    fn undecided(&self, hint: Hint, values: &Assignment) -> Option<Term> {
        let (settled, formulas) = match hint {
            Hint::Gate(gate) => {
                let (node, value) = (&self.terms[gate], values.get(&gate)?);
                let explained = node.args.iter().any(|arg| values.get(arg) == Some(value));
                // One false operand explains a false `&&`, and one true operand a true `||`.
                let settled = match Kind::of(&node.op) {
                    Kind::Logic(Logic::And) => !value && explained,
                    Kind::Logic(Logic::Or) => *value && explained,
                    Kind::Logic(Logic::Constant(_) | Logic::Not | Logic::Iff) => false,
                    Kind::Choice => values.contains_key(&node.args[0]),
                    Kind::Name
                    | Kind::Numeral(_)
                    | Kind::Call { .. }
                    | Kind::Defined { .. }
                    | Kind::Ring(_)
                    | Kind::Power(_)
                    | Kind::Quotient
                    | Kind::Root
                    | Kind::Piecewise(_)
                    | Kind::Comparison(_) => false,
                };
                (settled, node.args.clone())
            }
            Hint::Premise(step) => {
                let denial = || self.steps[step].sequent.denial();
                let satisfied = denial().any(|(term, value)| values.get(&term) == Some(&!value));
                (satisfied, self.formulas_of(hint))
            }
        };
        formulas
            .into_iter()
            .find(|formula| !settled && !values.contains_key(formula))
    }

    fn formulas_of(&self, hint: Hint) -> Vec<Term> {
        match hint {
            Hint::Gate(gate) => [&[gate], &self.terms[gate].args[..]].concat(),
            Hint::Premise(step) => self.steps[step]
                .sequent
                .denial()
                .map(|(formula, _)| formula)
                .collect(),
        }
    }

    /// The new values that `hint` forces, or `None` if it is contradicted.
    fn consequences(&self, hint: Hint, values: &Assignment) -> Option<Vec<Literal>> {
        let step = match hint {
            Hint::Gate(gate) => {
                return gate_consequences(gate, values, &self.terms).expect("a gate");
            }
            Hint::Premise(step) => step,
        };
        // A proved step says that the literals of its denial do not all hold. If all but one do,
        // the last must fail.
        let denial = self.steps[step].sequent.denial();
        let mut open = denial.filter(|(term, value)| values.get(term) != Some(value));
        let (formula, denied) = open.next()?;
        let is_unit =
            !values.contains_key(&formula) && open.all(|other| other == (formula, denied));
        Some(if is_unit {
            vec![(formula, !denied)]
        } else {
            Vec::new()
        })
    }

    /// A contradiction, or else the values that the hints force.
    fn propagate(&self, assumptions: &[Literal], hints: &[Hint]) -> Propagation {
        let mut values = Assignment::new();
        for &(formula, value) in assumptions {
            if values.insert(formula, value) == Some(!value) {
                let assumptions = vec![(formula, true), (formula, false)];
                return Propagation::Conflict(Conflict {
                    assumptions,
                    hints: Vec::new(),
                });
            }
        }
        // The trail lists the hints that forced a value, in the order in which the kernel will
        // replay them.
        let (mut trail, mut forced_at) = (Vec::new(), FxHashMap::default());
        loop {
            let before = trail.len();
            for &hint in hints {
                let Some(forced) = self.consequences(hint, &values) else {
                    trail.push(hint);
                    return Propagation::Conflict(self.trim(assumptions, &trail, &forced_at));
                };
                if !forced.is_empty() {
                    forced_at.extend(forced.iter().map(|&(formula, _)| (formula, trail.len())));
                    values.extend(forced);
                    trail.push(hint);
                }
            }
            if trail.len() == before {
                return Propagation::Stalled(values);
            }
        }
    }

    /// What the last hint of `trail` depends on.
    fn trim(
        &self,
        assumptions: &[Literal],
        trail: &[Hint],
        forced_at: &FxHashMap<Term, usize>,
    ) -> Conflict {
        let mut needed = vec![false; trail.len()];
        needed[trail.len() - 1] = true;
        let mut read = FxHashSet::default();
        for (position, &hint) in trail.iter().enumerate().rev() {
            if needed[position] {
                for formula in self.formulas_of(hint) {
                    // A value comes from an earlier hint, or else from an assumption.
                    match forced_at.get(&formula) {
                        Some(&earlier) => needed[earlier] |= earlier < position,
                        None => drop(read.insert(formula)),
                    }
                }
            }
        }
        Conflict {
            assumptions: assumptions
                .iter()
                .copied()
                .filter(|(formula, _)| read.contains(formula))
                .collect(),
            hints: trail
                .iter()
                .zip(needed)
                .filter_map(|(&hint, needed)| needed.then_some(hint))
                .collect(),
        }
    }
}
