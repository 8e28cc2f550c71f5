//! Putting the settled conditions together into one proof that the source is safe.
//!
//! This follows the stages by which the kernel builds that formula. A stage that is proved becomes
//! a fact for the later ones. One that may fail becomes their hypothesis instead.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Expr, Op, Rule, Safety, Stage, Term, in_turn};

use super::Subject;
use super::path::{conjuncts_of, never};
use super::survey::{Obligation, Reason, Survey};
use crate::engines::proof::{Context, Fact, Label, Recorder, Recording};

/// A stage that the walk has passed, and must close again.
struct Passed {
    stage: Stage,
    /// That it is safe, unless that is trivial.
    safe: Option<Fact>,
    /// The context in which it began.
    outer: Context,
}

struct Assembly<'a> {
    subject: &'a Subject<'a>,
    survey: &'a Survey,
    safety: &'a Safety,
    recorder: &'a mut Recorder,
    /// The facts of the path, each perhaps a conjunction, the latest last.
    known: Vec<Fact>,
    /// By `letf` node: that its body is safe where its deferred obligations hold.
    lemmas: FxHashMap<usize, Fact>,
    never: Term,
}

impl Recording for Assembly<'_> {
    fn recorder(&mut self) -> &mut Recorder {
        self.recorder
    }
}

/// Proves the goal of `safety`.
pub fn assemble(
    subject: &Subject,
    survey: &Survey,
    safety: &Safety,
    recorder: &mut Recorder,
) -> Fact {
    let mut assembly = Assembly {
        subject,
        survey,
        safety,
        never: never(recorder),
        recorder,
        known: Vec::new(),
        lemmas: FxHashMap::default(),
    };
    let label = Label {
        activity: "where the source is defined".into(),
        line: None,
    };
    assembly.labelled(label, |this| {
        this.assuming(subject.assumed, |this| {
            let safe = this.node(subject.program.tree.root());
            this.recorder.conjoin(safety.goal.then[0], safe.as_slice())
        })
    })
}

impl Assembly<'_> {
    /// Proves `hypothesis |- conclusion`, where `work` proves the conclusion on a path of its own.
    fn assuming(&mut self, hypothesis: Term, work: impl FnOnce(&mut Self) -> Fact) -> Fact {
        let context = self.recorder.assume(Context::ROOT, hypothesis);
        let outer = std::mem::take(&mut self.known);
        let step = self.within(context, |this| {
            let assumption = this.recorder.assumption_of(context);
            this.known.push(assumption);
            let conclusion = work(this);
            this.recorder.restate_here(conclusion)
        });
        self.known = outer;
        step
    }

    /// That `node` is safe, unless that is trivial.
    fn node(&mut self, mut node: usize) -> Option<Fact> {
        let (subject, safety, truth) = (self.subject, self.safety, self.recorder.terms.truth());
        let (before, mut chain) = (self.known.len(), Vec::new());
        // A chain of definitions may be very long, so it is walked in a loop.
        let mut proved = loop {
            if safety.nodes[node] == truth {
                break None;
            }
            let stages = &safety.stages[node];
            node = match &subject.program.tree.nodes[node] {
                Expr::Letf { scope, .. } => *scope,
                Expr::Let { scope, .. } => {
                    chain.push((node, self.pass(node, 0)));
                    *scope
                }
                Expr::Name(_)
                | Expr::Apply(..)
                | Expr::Tuple(_)
                | Expr::Fst(_)
                | Expr::Snd(_)
                | Expr::Call(..) => {
                    let passed = (0..stages.len())
                        .map(|stage| self.pass(node, stage))
                        .collect();
                    break self.close(node, passed, None);
                }
            };
        };
        while let Some((node, passed)) = chain.pop() {
            proved = self.close(node, vec![passed], proved);
        }
        self.known.truncate(before);
        proved
    }

    /// Proves that a stage is safe, and goes on to where it has succeeded.
    fn pass(&mut self, node: usize, position: usize) -> Passed {
        let (stage, outer) = (self.safety.stages[node][position], self.recorder.here());
        let is_trivial = stage.safe == self.recorder.terms.truth();
        let safe = if is_trivial {
            None
        } else {
            self.stage(node, position, stage.safe)
        };
        if stage.safe == stage.defined {
            self.known.extend(safe);
        } else {
            let inner = self.recorder.assume(outer, stage.defined);
            self.recorder.enter(inner);
            self.known.push(self.recorder.assumption_of(inner));
        }
        Passed { stage, safe, outer }
    }

    /// That `node` is safe, from its stages. `last` is about one more that follows them.
    fn close(&mut self, node: usize, passed: Vec<Passed>, last: Option<Fact>) -> Option<Fact> {
        let truth = self.recorder.terms.truth();
        let mut rest = last.map_or(truth, |fact| fact.formula);
        let mut parts: Vec<Fact> = last.into_iter().collect();
        for Passed { stage, safe, outer } in passed.into_iter().rev() {
            if stage.safe != stage.defined && rest != truth {
                let inside = self.recorder.conjoin(rest, &parts);
                self.recorder.enter(outer);
                let excused = self.recorder.make(Op::If, &[stage.defined, rest, truth]);
                parts = vec![self.recorder.derive(excused, &[inside], &[excused, truth])];
            }
            self.recorder.enter(outer);
            parts.extend(safe);
            let later = Stage {
                safe: rest,
                defined: rest,
            };
            rest = in_turn(&[stage, later], &mut self.recorder.terms).expect("these are formulas");
        }
        Some(self.recorder.conjoin(self.safety.nodes[node], &parts))
    }

    /// Proves `goal`, which is that the stage at `position` of `node` is safe.
    fn stage(&mut self, node: usize, position: usize, goal: Term) -> Option<Fact> {
        let subject = self.subject;
        let expr = &subject.program.tree.nodes[node];
        match (expr, expr.children().get(position)) {
            (Expr::Apply(op @ (Op::If | Op::And | Op::Or), args), _) if position == 1 => {
                Some(self.branches(op, args, goal))
            }
            (Expr::Let { .. }, _) if subject.assumptions.contains_key(&node) => {
                let parts = self.obligations(node);
                Some(self.put_together(goal, &parts))
            }
            (_, Some(&child)) => self.node(child),
            (Expr::Call(..), None) => Some(self.call(node, goal)),
            (_, None) => self.obligations(node).pop(),
        }
    }

    fn branches(&mut self, op: &Op, args: &[usize], goal: Term) -> Fact {
        let (outer, truth) = (self.recorder.here(), self.recorder.terms.truth());
        let mut sides = Vec::new();
        for (holds, branch) in super::branches(op, args) {
            let test = super::outcome(self.recorder, self.subject.scalar(args[0]), holds);
            let context = self.recorder.assume(outer, test);
            sides.extend(self.within(context, |this| {
                this.known.push(this.recorder.assumption_of(context));
                let safe = this.node(branch);
                this.known.pop();
                safe
            }));
        }
        self.recorder.derive(goal, &sides, &[goal, truth])
    }

    /// Proves `goal`, which is that the body of the function called at `node` is safe.
    fn call(&mut self, node: usize, goal: Term) -> Fact {
        let function = self.subject.program.binders[node];
        let bindings = self.subject.bindings(self.recorder, node);
        if !self.lemmas.contains_key(&function) {
            let parameters: Vec<Term> = bindings.iter().map(|&(parameter, _)| parameter).collect();
            let predicate = self
                .recorder
                .make(self.recorder.terms[goal].op.clone(), &parameters);
            let lemma = self.function(function, predicate);
            self.lemmas.insert(function, lemma);
        }
        let instance = self.recorder.instance(self.lemmas[&function], bindings);
        let parts = self.obligations(node);
        self.recorder.discharge(instance, &parts)
    }

    fn function(&mut self, function: usize, predicate: Term) -> Fact {
        let (_, _, body) = self.subject.program.function(function);
        let deferred = self.survey.deferred[&function]
            .iter()
            .filter(|own| self.is_proved(own));
        let formulas: Vec<Term> = deferred.map(|obligation| obligation.formula).collect();
        let hypothesis = self.recorder.all(&formulas);
        self.assuming(hypothesis, |this| {
            let safe = this.node(body).expect("the body has a condition");
            let definition = this.recorder.apply(Rule::Unfold { term: predicate });
            this.recorder
                .derive(predicate, &[safe, definition], &[definition.formula])
        })
    }

    fn is_proved(&self, obligation: &Obligation) -> bool {
        !self.survey.unproved.contains(&obligation.condition)
    }

    /// Proves the obligations at `node` whose conditions are proved everywhere.
    fn obligations(&mut self, node: usize) -> Vec<Fact> {
        let (survey, before) = (self.survey, self.known.len());
        for (obligation, reason) in survey.settled.get(&node).into_iter().flatten() {
            if self.is_proved(obligation) {
                let label = self.subject.label(obligation.condition);
                let fact = self.labelled(label, |this| this.justify(obligation.formula, reason));
                // The later parts of an assumption may rest on the earlier.
                self.known.push(fact);
            }
        }
        self.known.split_off(before)
    }

    fn justify(&mut self, goal: Term, reason: &Reason) -> Fact {
        match reason {
            Reason::Known => self.recall(goal),
            Reason::Step(step) => {
                let given = self.recorder.sequent(*step).given.clone();
                let mut premises: Vec<Fact> = given.iter().map(|&part| self.recall(part)).collect();
                premises.push(*step);
                self.recorder.derive(goal, &premises, &[])
            }
            Reason::Deferred { given, implication } => {
                let parts: Vec<Fact> = given.iter().map(|&part| self.recall(part)).collect();
                let (unreached, _) = self.recorder.sides(*implication);
                let reached = self
                    .recorder
                    .conjoin(self.recorder.operand(unreached), &parts);
                let premises = [reached, self.recall(*implication)];
                self.recorder
                    .derive(goal, &premises, &[unreached, *implication])
            }
        }
    }

    /// The fact for a formula of the path, which may be a conjunct of a known one.
    fn recall(&mut self, wanted: Term) -> Fact {
        if let Some(fact) = self.recorder.lookup(wanted, true) {
            return fact;
        }
        // The latest conjuncts are tried first, as the survey used only those. What is found is
        // learnt, so a long way back to an assumption is gone only once.
        let (terms, mut parents) = (&self.recorder.terms, FxHashMap::default());
        let holds_it = |fact: &&Fact| {
            let mut pending = vec![(fact.formula, None)];
            while let Some((formula, parent)) = pending.pop() {
                if let Entry::Vacant(entry) = parents.entry(formula) {
                    entry.insert(parent);
                    let parts = conjuncts_of(terms, formula, self.never)
                        .into_iter()
                        .flatten();
                    pending.extend(parts.map(|&part| (part, Some(formula))));
                }
                if formula == wanted {
                    return true;
                }
            }
            false
        };
        let source = *self
            .known
            .iter()
            .rev()
            .find(holds_it)
            .expect("the formula is on the path");
        let mut gates: Vec<Term> =
            std::iter::successors(parents[&wanted], |gate| parents[gate]).collect();
        gates.reverse();
        let fact = self.through(wanted, &[source], gates);
        self.recorder.learn_value(fact, true, 0);
        fact
    }

    /// Proves `goal` from facts for all its atoms.
    fn put_together(&mut self, goal: Term, atoms: &[Fact]) -> Fact {
        let (terms, never) = (&self.recorder.terms, self.never);
        let (mut gates, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![goal]);
        while let Some(formula) = pending.pop() {
            if let Some(parts) =
                conjuncts_of(terms, formula, never).filter(|_| seen.insert(formula))
            {
                gates.push(formula);
                pending.extend(parts);
            }
        }
        gates.sort_unstable();
        self.through(goal, atoms, gates)
    }

    /// Derives `goal` through `gates`, which are conjunctions in the sense of `conjuncts_of`.
    fn through(&mut self, goal: Term, premises: &[Fact], mut gates: Vec<Term>) -> Fact {
        let mut premises = premises.to_vec();
        if gates
            .iter()
            .any(|&gate| self.recorder.terms[gate].op == Op::If)
        {
            gates.insert(0, self.recorder.terms.truth());
            premises.push(
                self.recorder
                    .decide(Recorder::denied_by(&[(self.never, true)]), &[]),
            );
        }
        self.recorder.derive(goal, &premises, &gates)
    }
}
