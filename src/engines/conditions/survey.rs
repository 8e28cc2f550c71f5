//! The walk over the source that settles each condition in the context of its path.
//!
//! A function is walked once. What cannot be proved inside it is *deferred*: it becomes a formula
//! over the parameters, which each call must meet or defer in turn.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Expr, Op, Term, requirement};

use super::Subject;
use super::path::{Entry, Mentions, Path, WINDOW, atoms_of, never};
use super::prover::Prover;
use super::witness::{Effort, Witnesses};
use crate::algebra::meter::Meter;
use crate::engines::proof::{Fact, Literal, Recorder, Recording};
use crate::read::smt::is_unspecified;

/// A function that would defer more leaves the further conditions open.
const MAX_DEFERRED: usize = 256;

/// A formula that must hold for the node `condition` never to fail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Obligation {
    pub condition: usize,
    pub formula: Term,
}

/// Why an obligation holds where it arises.
pub enum Reason {
    /// It is on the path, or is deferred as it stands.
    Known,
    /// By this step, whose hypotheses are on the path.
    Step(Fact),
    /// The function defers `not (all of given) || formula`, which is `implication`.
    Deferred { given: Vec<Term>, implication: Term },
}

/// What the walk found out.
#[derive(Default)]
pub struct Survey {
    /// The nodes of the conditions that are not proved.
    pub unproved: FxHashSet<usize>,
    /// By node of a root, a division, an assumption or a call: its obligations, in order.
    pub settled: FxHashMap<usize, Vec<(Obligation, Reason)>>,
    /// By `letf` node of a function that is called.
    pub deferred: FxHashMap<usize, IndexSet<Obligation>>,
}

/// The walk through one function, or through the main expression.
#[derive(Default)]
struct Frame {
    path: Path,
    /// `None` in the main expression, which has no caller to defer to.
    deferred: Option<IndexSet<Obligation>>,
}

pub struct Surveyor<'s, 'p> {
    subject: &'s Subject<'p>,
    recorder: &'s mut Recorder,
    witnesses: &'s mut Witnesses<'p>,
    prover: Prover,
    meter: Meter,
    mentions: Mentions,
    never: Term,
    frame: Frame,
    found: Survey,
}

impl Recording for Surveyor<'_, '_> {
    fn recorder(&mut self) -> &mut Recorder {
        self.recorder
    }
}

pub fn survey<'p>(
    subject: &Subject<'p>,
    recorder: &mut Recorder,
    witnesses: &mut Witnesses<'p>,
) -> Survey {
    let mut surveyor = Surveyor {
        subject,
        never: never(recorder),
        recorder,
        witnesses,
        prover: Prover::default(),
        meter: subject.meter(),
        mentions: Mentions::default(),
        frame: Frame::default(),
        found: Survey::default(),
    };
    surveyor.frame.path.assumed = surveyor.entries(subject.assumed);
    surveyor.walk(subject.program.tree.root());
    surveyor.found
}

impl Surveyor<'_, '_> {
    fn entries(&mut self, formula: Term) -> Vec<Entry> {
        let terms = &self.recorder.terms;
        let entry = |formula| Entry {
            formula,
            mentions: self.mentions.of(terms, formula),
        };
        atoms_of(terms, formula, self.never)
            .into_iter()
            .map(entry)
            .collect()
    }

    fn meet(&mut self, formula: Term) {
        let entries = self.entries(formula);
        self.frame.path.met.extend(entries);
    }

    /// Settles the conditions within `node`, and leaves on the path that it is defined.
    fn walk(&mut self, mut node: usize) {
        let (subject, truth) = (self.subject, self.recorder.terms.truth());
        while subject.meanings.nodes[node].defined != truth {
            let expr = &subject.program.tree.nodes[node];
            node = match expr {
                Expr::Letf { scope, .. } => *scope,
                Expr::Let { value, scope, .. } => {
                    if subject.assumptions.contains_key(&node) {
                        self.assumption(node, *value);
                    } else {
                        self.walk(*value);
                    }
                    *scope
                }
                Expr::Apply(op @ (Op::If | Op::And | Op::Or), args) => {
                    return self.branches(node, op, args);
                }
                Expr::Apply(_, args) => {
                    args.iter().for_each(|&arg| self.walk(arg));
                    return self.operation(node);
                }
                Expr::Call(_, argument) => {
                    self.walk(*argument);
                    return self.call(node);
                }
                Expr::Name(_) | Expr::Tuple(_) | Expr::Fst(_) | Expr::Snd(_) => {
                    return expr
                        .children()
                        .into_iter()
                        .for_each(|child| self.walk(child));
                }
            };
        }
    }

    fn branches(&mut self, node: usize, op: &Op, args: &[usize]) {
        let subject = self.subject;
        self.walk(args[0]);
        // A script's `x / y` is read as `if y = 0 then unspecified_quotient else x / y fi`. That
        // test is surd's own, and must not count as the user's guard.
        let is_own_test = matches!(&subject.program.tree.nodes[args[1]], Expr::Name(name) if is_unspecified(name));
        for (holds, branch) in super::branches(op, args) {
            if subject.meanings.nodes[branch].defined == self.recorder.terms.truth() {
                continue;
            }
            let before = self.frame.path.met.len();
            if !is_own_test {
                let test = super::outcome(self.recorder, subject.scalar(args[0]), holds);
                self.meet(test);
            }
            self.walk(branch);
            self.frame.path.met.truncate(before);
        }
        self.meet(subject.last_stage(node).defined);
    }

    fn operation(&mut self, node: usize) {
        let own = self.recorder.terms[self.subject.scalar(node)].clone();
        let needed = requirement(&own.op, &own.args, &mut self.recorder.terms);
        if let Some(formula) = needed.expect("it is an operator of programs") {
            self.settle(
                node,
                Obligation {
                    condition: node,
                    formula,
                },
            );
            self.meet(formula);
        }
    }

    fn assumption(&mut self, node: usize, value: usize) {
        for entry in self.entries(self.subject.meanings.nodes[value].defined) {
            let obligation = Obligation {
                condition: node,
                formula: entry.formula,
            };
            if self.subject.leading.contains(&node) {
                // The inputs meet it. An entry passes it on as it stands to its one call.
                if let Some(deferred) = &mut self.frame.deferred {
                    deferred.insert(obligation);
                    self.frame.path.assumed.push(entry);
                }
                self.found
                    .settled
                    .entry(node)
                    .or_default()
                    .push((obligation, Reason::Known));
            } else {
                self.settle(node, obligation);
                self.frame.path.met.push(entry);
            }
        }
    }

    fn call(&mut self, node: usize) {
        let (subject, truth) = (self.subject, self.recorder.terms.truth());
        let function = subject.program.binders[node];
        let (_, _, body) = subject.program.function(function);
        if subject.meanings.nodes[body].defined == truth {
            return;
        }
        if !self.found.deferred.contains_key(&function) {
            let inner = Frame {
                deferred: Some(IndexSet::new()),
                ..Frame::default()
            };
            let outer = std::mem::replace(&mut self.frame, inner);
            self.walk(body);
            let deferred = std::mem::replace(&mut self.frame, outer).deferred;
            self.found
                .deferred
                .insert(function, deferred.unwrap_or_default());
        }
        let mut waiting: Vec<Obligation> = self.found.deferred[&function].iter().copied().collect();
        waiting.retain(|obligation| !self.found.unproved.contains(&obligation.condition));
        let formulas: Vec<Term> = waiting
            .iter()
            .map(|obligation| obligation.formula)
            .collect();
        let (bindings, before) = (
            subject.bindings(self.recorder, node),
            self.recorder.terms.end(),
        );
        let formulas = self.recorder.substitute(&formulas, &bindings);
        // Once the budget is spent, `settle` leaves these open, so they are not copied again.
        let _ = self
            .meter
            .spend(4 * (self.recorder.terms.end().0 - before.0));
        for (obligation, formula) in waiting.into_iter().zip(formulas) {
            self.settle(
                node,
                Obligation {
                    formula,
                    ..obligation
                },
            );
        }
        self.meet(subject.last_stage(node).defined);
    }

    /// Finds the reason for an obligation that arises at `node`, or gives its condition up.
    fn settle(&mut self, node: usize, obligation: Obligation) {
        if self.found.unproved.contains(&obligation.condition) {
            return;
        }
        let label = self.subject.label(obligation.condition);
        match self.labelled(label, |this| this.reason_for(obligation)) {
            Some(reason) => self
                .found
                .settled
                .entry(node)
                .or_default()
                .push((obligation, reason)),
            None => drop(self.found.unproved.insert(obligation.condition)),
        }
    }

    fn reason_for(&mut self, obligation: Obligation) -> Option<Reason> {
        let (Obligation { condition, formula }, path) = (obligation, &self.frame.path);
        if path.visible().any(|entry| entry.formula == formula) {
            return Some(Reason::Known);
        }
        self.meter
            .spend(10 + (path.met.len().min(WINDOW) + path.assumed.len()) / 8)
            .ok()?;
        let given = path.relevant(self.mentions.of(&self.recorder.terms, formula));
        let mut literals: Vec<Literal> = vec![(formula, false)];
        literals.extend(given.iter().map(|&hypothesis| (hypothesis, true)));

        // Looking for a counterexample is much cheaper than failing to find a proof.
        let (terms, is_main) = (&self.recorder.terms, self.frame.deferred.is_none());
        let is_false = if is_main {
            (self.witnesses).search(terms, condition, formula, path, Effort::Glance)
        } else {
            self.witnesses.seems_possible(terms, &literals)
        };
        if !is_false
            && let Some(step) = self
                .prover
                .contradict(self.recorder, &literals, &mut self.meter)
        {
            return Some(Reason::Step(step));
        }
        if is_main {
            let terms = &self.recorder.terms;
            (self.witnesses).search(terms, condition, formula, path, Effort::Thorough);
            return None;
        }
        self.defer(obligation, given)
    }

    fn defer(&mut self, obligation: Obligation, mut given: Vec<Term>) -> Option<Reason> {
        // On a short path even a fact about other parameters may help, as a caller can pass the
        // same value twice. `relevant` has kept those.
        given.sort_unstable();
        let (mut formula, mut reason) = (obligation.formula, Reason::Known);
        if !given.is_empty() {
            let all = self.recorder.all(&given);
            let unreached = self.recorder.make(Op::Not, &[all]);
            formula = self.recorder.make(Op::Or, &[unreached, formula]);
            reason = Reason::Deferred {
                given,
                implication: formula,
            };
        }
        let room = MAX_DEFERRED + self.frame.path.assumed.len();
        let deferred = self
            .frame
            .deferred
            .as_mut()
            .filter(|all| all.len() < room)?;
        deferred.insert(Obligation {
            formula,
            ..obligation
        });
        Some(reason)
    }
}
