//! How engines record proof steps.
//!
//! A [`Recorder`] holds a table of terms and the steps so far. Its methods take [`Fact`]s and give
//! new ones, and spell out the kernel's steps in between. From `fact: a > 0` and `same: a = b`,
//! `recorder.carry(fact, goal, &[same])` proves the goal `b > 0`, with one step that replaces
//! equals and one propositional step. In the end, only the steps that the goal needs are kept.
//!
//! Nothing here is trusted. A mistake makes the kernel reject the certificate.

mod build;
mod context;
mod decide;
mod finish;
mod operator;
mod propositional;
mod reason;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Budget, Rule, Sequent, Term, Terms, conclusion};

use crate::algebra::polynomial::Polynomial;
pub use context::Context;
pub use finish::{GeneralProof, Portable, premises_mut};
pub use operator::{Domain, Kind, Logic, Piecewise, Relation, Ring};
pub use propositional::{Advice, Literal, Stall};

/// A proved step, seen as saying that `formula` holds (or fails) in `context`.
///
/// A step with other hypotheses than its context is a fact in [`Context::ROOT`] whose formula is
/// its last conclusion. Whoever uses it must supply those hypotheses too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub formula: Term,
    pub context: Context,
    step: usize,
}

/// A test of `<`, `<=`, `>` or `>=` whose value is known.
#[derive(Clone, Copy)]
pub struct KnownOrdering {
    pub fact: Fact,
    pub relation: Relation,
    pub holds: bool,
}

/// What the engine is doing, for people.
#[derive(Clone, Default)]
pub struct Label {
    pub activity: Rc<str>,
    pub line: Option<usize>,
}

/// Whatever has a recorder, and so can do a part of its work in a context or under a label.
pub trait Recording: Sized {
    fn recorder(&mut self) -> &mut Recorder;

    /// Does `work` with the facts of `context` at hand.
    fn within<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.recorder().enter(context);
        let result = work(self);
        self.recorder().enter(outer);
        result
    }

    /// Labels the steps that `work` records.
    fn labelled<T>(&mut self, label: Label, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.recorder().label, label);
        let result = work(self);
        self.recorder().label = outer;
        result
    }
}

struct Recorded {
    rule: Rule,
    sequent: Sequent,
    label: Label,
    lemma: Option<String>,
}

/// A proof under construction.
#[derive(Default)]
pub struct Recorder {
    pub terms: Terms,
    /// The label that new steps get.
    label: Label,
    steps: Vec<Recorded>,
    /// The steps that are likely to be asked for again.
    repeatable: FxHashMap<Rule, usize>,
    contexts: context::Contexts,
    /// The facts that were learnt, by formula and truth value. Some are of contexts that were left.
    known: FxHashMap<(Term, bool), Vec<Fact>>,
    /// The learnt facts, by formula and step, of which only some subformulas may have been learnt.
    partly_learnt: FxHashSet<(Term, usize)>,
    /// The known values of `<`, `<=`, `>` and `>=`, by each of their operands.
    orderings: FxHashMap<Term, Vec<KnownOrdering>>,
    /// The variables that general lemmas are stated over.
    scratch: Vec<Term>,
    /// The last step of each general proof that was taken in, by the proof's number.
    imported: FxHashMap<usize, Fact>,
    /// The polynomials that some terms were built from.
    expansions: FxHashMap<Term, Polynomial>,
}

impl Recording for Recorder {
    fn recorder(&mut self) -> &mut Recorder {
        self
    }
}

impl Recorder {
    pub fn label(&self) -> &Label {
        &self.label
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn sequent(&self, fact: Fact) -> &Sequent {
        &self.steps[fact.step].sequent
    }

    /// Has exporters state `fact` as a lemma of its own.
    pub fn name_lemma(&mut self, fact: Fact, name: String) {
        self.steps[fact.step].lemma = Some(name);
    }

    /// Records a step, unless the same one is there already.
    pub fn apply(&mut self, rule: Rule) -> Fact {
        let step = self.repeatable.get(&rule).copied().unwrap_or_else(|| {
            self.repeatable.insert(rule.clone(), self.steps.len());
            self.record(rule)
        });
        self.clause(step)
    }

    /// `lemma` with each variable of `bindings` replaced by its term.
    pub fn instance(&mut self, lemma: Fact, mut bindings: Vec<(Term, Term)>) -> Fact {
        bindings.retain(|(variable, value)| variable != value);
        let premise = lemma.step;
        if bindings.is_empty() {
            self.clause(premise)
        } else {
            self.apply(Rule::Instance { premise, bindings })
        }
    }

    fn record(&mut self, rule: Rule) -> usize {
        // The kernel's own code works out the conclusion. It does not check the step here.
        let earlier = |step: usize| Some(&self.steps[step].sequent);
        let sequent = conclusion(&rule, &earlier, &mut self.terms, &mut Budget::unlimited());
        self.steps.push(Recorded {
            sequent: sequent.expect("the rule applies"),
            rule,
            label: self.label.clone(),
            lemma: None,
        });
        self.steps.len() - 1
    }

    /// A step as a fact that needs no context.
    fn clause(&self, step: usize) -> Fact {
        let last = self.steps[step].sequent.denial().last();
        let (formula, _) = last.expect("the empty sequent is not provable");
        let context = Context::ROOT;
        Fact {
            formula,
            context,
            step,
        }
    }
}
