//! Proving that some formulas cannot all hold, with no outside solver and within a budget.
//!
//! The recorder's search splits cases on the connectives. Wherever it stalls, two methods look for
//! a contradiction among the comparisons: `bounds` is quick and copes with large terms, and `sums`
//! is stronger on small ones.

mod abstraction;
mod bounds;
mod scope;
mod sums;

use rustc_hash::FxHashMap;
use surd_check::internal::{Op, Term};

use crate::algebra::meter::Meter;
use crate::algebra::positivity::Depth;
use crate::engines::proof::{Advice, Fact, Literal, Recorder, Relation, Stall};
use abstraction::Variables;
use scope::{Calls, Scope};
use sums::Sums;

/// The work allowed for one attempt, and for one search for a sum within it.
const ATTEMPT_WORK: u64 = 400_000;
const SUM_WORK: u64 = 80_000;
/// The most extra cases of each of the two kinds.
const MAX_CASES: usize = 6;

#[derive(Default)]
pub struct Prover {
    variables: Variables,
    /// The steps of interval arithmetic that were proved, each over variables.
    interval_lemmas: FxHashMap<Vec<Literal>, Fact>,
}

/// Whether an attempt may use `bounds`. One that proves a step of `bounds` may not.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Methods {
    Both,
    SumsOnly,
}

impl Prover {
    /// A step that denies some of `literals`. The first should be the one that matters most.
    /// `None` proves nothing.
    pub fn contradict(
        &mut self,
        recorder: &mut Recorder,
        literals: &[Literal],
        meter: &mut Meter,
    ) -> Option<Fact> {
        // Each level looks further into calls. The first that succeeds gives the shortest proof.
        let mut unfolded = None;
        for calls in [Calls::Closed, Calls::Results, Calls::ResultsAndConditions] {
            meter.spend(literals.len()).ok()?;
            let scope = Scope::of(recorder, literals, calls);
            if unfolded.replace(scope.unfolded_calls) == Some(scope.unfolded_calls) {
                continue;
            }
            let found = meter.within(ATTEMPT_WORK, |meter| {
                self.attempt(recorder, literals, &scope, Methods::Both, meter)
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn attempt(
        &mut self,
        recorder: &mut Recorder,
        literals: &[Literal],
        scope: &Scope,
        methods: Methods,
        meter: &mut Meter,
    ) -> Option<Fact> {
        meter.spend(8 * scope.order.len()).ok()?;
        let mut attempt = Attempt {
            sums: Sums::new(recorder, scope, meter).ok()?,
            prover: self,
            scope,
            methods,
            meter,
            ordered: Vec::new(),
        };
        let theory = &mut |recorder: &mut Recorder, stall: Stall| attempt.advise(recorder, stall);
        recorder.contradict(literals, &scope.axioms, &scope.gates, theory)
    }
}

struct Attempt<'a> {
    prover: &'a mut Prover,
    scope: &'a Scope,
    sums: Sums,
    methods: Methods,
    meter: &'a mut Meter,
    /// The formulas `a <> b` that have been split into `a < b` and `a > b`.
    ordered: Vec<Term>,
}

impl Attempt<'_> {
    fn advise(&mut self, recorder: &mut Recorder, stall: Stall) -> Advice {
        if self.meter.spend(10 * stall.hints).is_err() {
            return Advice::GiveUp;
        }
        let mut comparisons: Vec<Literal> = (stall.values.iter())
            .map(|(&formula, &holds)| (formula, holds))
            .filter(|&(formula, _)| self.scope.has_sides_of(recorder, formula))
            .collect();
        // The order of a sequent: what is true, then what is false.
        comparisons.sort_unstable_by_key(|&(formula, holds)| (!holds, formula));
        if self.methods == Methods::Both
            && let Some(conflict) =
                bounds::conflict(self.prover, recorder, self.scope, &comparisons, self.meter)
        {
            return Advice::Premise(conflict);
        }
        let depth = if stall.is_complete {
            Depth::Products
        } else {
            Depth::Sums
        };
        let (sums, variables) = (&self.sums, &mut self.prover.variables);
        let found = self.meter.within(SUM_WORK, |meter| {
            sums.conflict(recorder, variables, &comparisons, depth, meter)
        });
        match found {
            Some(conflict) => Advice::Premise(conflict),
            None if stall.is_complete => self.extra_case(recorder, &stall, &comparisons),
            None => Advice::Continue,
        }
    }

    /// A case split that no connective asks for, but after which a simple sum may do.
    fn extra_case(&mut self, recorder: &mut Recorder, stall: &Stall, known: &[Literal]) -> Advice {
        // `x * x + y * y = 0` gives `x = 0` only by way of the case that it is not.
        let mut vanishing = Vec::new();
        for &base in self.scope.bases.iter().take(MAX_CASES) {
            vanishing.push(recorder.versus_zero(base, Relation::Eq));
        }
        let differs = |&&(formula, holds): &&Literal| {
            recorder.terms[formula].op == if holds { Op::Ne } else { Op::Eq }
                && !self.ordered.contains(&formula)
                && !vanishing.contains(&formula)
        };
        let unordered = known
            .iter()
            .find(differs)
            .filter(|_| self.ordered.len() < MAX_CASES);
        if let Some(&(formula, _)) = unordered {
            self.ordered.push(formula);
            return Advice::Premise(recorder.trichotomy(formula));
        }
        let open = vanishing
            .into_iter()
            .find(|case| !stall.values.contains_key(case));
        open.map_or(Advice::GiveUp, Advice::Split)
    }
}
