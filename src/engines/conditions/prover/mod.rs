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
use bounds::Bounds;
use scope::{Calls, Scope};
use sums::Sums;

/// The work allowed for one attempt, and for one search for a sum within it.
const ATTEMPT_WORK: u64 = 400_000;
const SUM_WORK: u64 = 80_000;
/// Halving proves many small steps, and is tried only where inputs have ranges.
const HALVING_WORK: u64 = 1_200_000;
/// The most extra cases of each kind.
const MAX_CASES: usize = 6;
const MAX_HALVINGS: usize = 48;

#[derive(Default)]
pub struct Prover {
    variables: Variables,
    /// The steps of interval arithmetic that were proved, each over variables.
    interval_lemmas: FxHashMap<Vec<Literal>, Fact>,
}

/// What an attempt may use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Methods {
    Both,
    /// Both, with no products and no extra cases, as the results of calls are still unknown.
    Quick,
    /// For proving a step of `bounds`.
    SumsOnly,
    /// `bounds`, on halves of the inputs' ranges.
    Halving,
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
        let mut widest: Option<Scope> = None;
        for calls in [Calls::Closed, Calls::Results, Calls::ResultsAndConditions] {
            meter.spend(literals.len()).ok()?;
            let scope = Scope::of(recorder, literals, calls);
            if widest
                .as_ref()
                .is_some_and(|last| last.unfolded_calls == scope.unfolded_calls)
            {
                continue;
            }
            let is_glance = calls == Calls::Closed && scope.has_closed_result;
            let methods = if is_glance {
                Methods::Quick
            } else {
                Methods::Both
            };
            if let Some(found) = self.attempt(recorder, literals, &scope, methods, meter) {
                return Some(found);
            }
            widest = Some(scope);
        }
        let by_halving = self.attempt(recorder, literals, &widest?, Methods::Halving, meter);
        // The other formulas may only have used up the allowance.
        by_halving.or_else(|| {
            self.contradict(
                recorder,
                literals.get(..1).filter(|_| literals.len() > 1)?,
                meter,
            )
        })
    }

    fn attempt(
        &mut self,
        recorder: &mut Recorder,
        literals: &[Literal],
        scope: &Scope,
        methods: Methods,
        meter: &mut Meter,
    ) -> Option<Fact> {
        let allowance = if methods == Methods::Halving {
            HALVING_WORK
        } else {
            ATTEMPT_WORK
        };
        meter.within(allowance, |meter| {
            meter.spend(8 * scope.order.len()).ok()?;
            let mut attempt = Attempt {
                sums: Sums::new(recorder, scope, meter).ok()?,
                prover: self,
                scope,
                methods,
                meter,
                ordered: Vec::new(),
                halvings: 0,
                has_tried_products: false,
            };
            let theory =
                &mut |recorder: &mut Recorder, stall: Stall| attempt.advise(recorder, stall);
            recorder.contradict(literals, &scope.axioms, &scope.gates, theory)
        })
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
    halvings: usize,
    /// Since the last contradiction.
    has_tried_products: bool,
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
        if self.methods != Methods::SumsOnly {
            let Ok(bounds) = Bounds::of(recorder, self.scope, &comparisons, self.meter) else {
                return Advice::GiveUp;
            };
            if let Some(conflict) = bounds.conflict(self.prover, recorder, &comparisons, self.meter)
            {
                return Advice::Premise(conflict);
            }
            if self.methods == Methods::Halving {
                self.halvings += 1;
                let half = bounds
                    .lower_half(recorder, self.scope)
                    .filter(|half| !stall.values.contains_key(half));
                return match half.filter(|_| self.halvings <= MAX_HALVINGS) {
                    Some(half) if stall.is_complete => Advice::Split(half),
                    Some(_) => Advice::Continue,
                    None => Advice::GiveUp,
                };
            }
        }
        let case = (stall.is_complete && self.methods != Methods::Quick)
            .then(|| self.extra_case(recorder, &stall, &comparisons));
        // Products are costly, so they are tried only before the first extra case and after the last.
        let is_first = case.is_some() && !std::mem::replace(&mut self.has_tried_products, true);
        let is_last = matches!(case, Some(Advice::GiveUp));
        let depth = if is_first || is_last {
            Depth::Products
        } else {
            Depth::Sums
        };
        let (sums, variables) = (&self.sums, &mut self.prover.variables);
        let found = self.meter.within(SUM_WORK, |meter| {
            sums.conflict(recorder, variables, &comparisons, depth, meter)
        });
        if let Some(conflict) = found {
            self.has_tried_products = false;
            return Advice::Premise(conflict);
        }
        if let Some(Advice::Premise(trichotomy)) = case {
            let (formula, _) = recorder
                .sequent(trichotomy)
                .denial()
                .next()
                .expect("it has three formulas");
            self.ordered.push(formula);
        }
        case.unwrap_or(Advice::Continue)
    }

    /// A case split that no connective asks for, but after which a simple sum may do.
    fn extra_case(&self, recorder: &mut Recorder, stall: &Stall, known: &[Literal]) -> Advice {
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
            return Advice::Premise(recorder.trichotomy(formula));
        }
        // A sum may give the sign of each factor, and `bounds` then that of their product.
        let factors = self
            .scope
            .factors
            .iter()
            .take(MAX_CASES)
            .filter(|_| self.methods == Methods::Both);
        let positive = factors.map(|&factor| recorder.versus_zero(factor, Relation::Gt));
        let open = vanishing
            .into_iter()
            .chain(positive)
            .find(|case| !stall.values.contains_key(case));
        open.map_or(Advice::GiveUp, Advice::Split)
    }
}
