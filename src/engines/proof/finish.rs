//! From a proof under construction to the terms and steps of a certificate.

use surd_check::internal::{Hint, Node, Op, Rule, Step, Term, Terms};

use super::{Fact, Kind, Label, Recorder, Recording};

/// The steps that a goal needs, and the terms that those mention.
pub struct Pruned {
    /// The table that `used` and the steps refer to.
    pub table: Terms,
    used: Vec<Term>,
    steps: Vec<Step>,
}

/// The terms and the steps of a proof, numbered on their own.
pub struct Portable {
    pub terms: Vec<Node>,
    pub steps: Vec<Step>,
}

/// A proof over scratch variables, which any recorder can take in.
pub struct GeneralProof {
    /// Tells it from the other general proofs.
    pub number: usize,
    /// What its steps are labelled with.
    pub activity: String,
    pub proof: Portable,
}

/// The earlier steps that `rule` uses.
pub fn premises_mut(rule: &mut Rule) -> Vec<&mut usize> {
    match rule {
        Rule::Instance { premise, .. } => vec![premise],
        Rule::Propagate { hints, .. } => (hints.iter_mut())
            .filter_map(|hint| match hint {
                Hint::Premise(step) => Some(step),
                Hint::Gate(_) => None,
            })
            .collect(),
        Rule::Replace { .. }
        | Rule::Select { .. }
        | Rule::Unfold { .. }
        | Rule::Identity { .. }
        | Rule::Refute { .. }
        | Rule::Root { .. }
        | Rule::Quotient { .. } => Vec::new(),
    }
}

impl Recorder {
    /// The last step of `general`, which is taken in when it is first asked for.
    pub fn import(&mut self, general: &GeneralProof) -> Fact {
        if let Some(&fact) = self.imported.get(&general.number) {
            return fact;
        }
        let label = Label {
            activity: general.activity.as_str().into(),
            line: None,
        };
        let fact = self.labelled(label, |recorder| recorder.replay(&general.proof));
        self.imported.insert(general.number, fact);
        fact
    }

    /// Records the steps of `proof` over this table's terms, and returns the last.
    fn replay(&mut self, proof: &Portable) -> Fact {
        let mut terms: Vec<Term> = Vec::new();
        for Node { op, args } in &proof.terms {
            let args: Vec<Term> = args.iter().map(|arg| terms[arg.0]).collect();
            terms.push(if let Op::Var(index, _) = *op {
                self.scratch(index)
            } else {
                self.make(op.clone(), &args)
            });
        }
        let mut facts: Vec<Fact> = Vec::new();
        for mut rule in proof.steps.iter().map(|step| step.rule.clone()) {
            rule.terms_mut()
                .into_iter()
                .for_each(|term| *term = terms[term.0]);
            premises_mut(&mut rule)
                .into_iter()
                .for_each(|premise| *premise = facts[*premise].step);
            facts.push(self.apply(rule));
        }
        facts.pop().expect("a proof has a step")
    }

    /// Drops the steps that `goal` does not rest on.
    pub fn prune(mut self, goal: Fact) -> Pruned {
        self.steps.truncate(goal.step + 1);
        // Premises come before their steps, so one pass backwards finds all that are needed.
        let mut needed = vec![false; self.steps.len()];
        needed[goal.step] = true;
        for (index, step) in self.steps.iter_mut().enumerate().rev() {
            if needed[index] {
                premises_mut(&mut step.rule)
                    .into_iter()
                    .for_each(|premise| needed[*premise] = true);
            }
        }
        let (mut steps, mut renumbered, mut mentioned) = (Vec::new(), Vec::new(), Vec::new());
        for (mut step, needed) in self.steps.into_iter().zip(needed) {
            renumbered.push(steps.len());
            if needed {
                premises_mut(&mut step.rule)
                    .into_iter()
                    .for_each(|p| *p = renumbered[*p]);
                mentioned.extend(step.rule.terms_mut().into_iter().map(|term| *term));
                steps.push(Step {
                    rule: step.rule,
                    label: step.label.activity.to_string(),
                    line: step.label.line,
                    lemma: step.lemma,
                });
            }
        }
        let used = self.terms.reachable(&mentioned, |_| true);
        Pruned {
            table: self.terms,
            used,
            steps,
        }
    }
}

impl Pruned {
    /// The functions that the proof speaks of.
    pub fn functions(&self) -> impl Iterator<Item = usize> {
        self.used
            .iter()
            .filter_map(|&term| Kind::of(&self.table[term].op).function())
    }

    /// The certificate's tables, with each function under the number that the kernel gives it.
    pub fn write(&mut self, number: impl Fn(usize) -> usize) -> Portable {
        let position = |term: Term| Term(self.used.partition_point(|&used| used < term));
        for step in &mut self.steps {
            step.rule
                .terms_mut()
                .into_iter()
                .for_each(|term| *term = position(*term));
        }
        let nodes = self.used.iter().map(|&term| Node {
            op: renumbered(&self.table[term].op, &number),
            args: self.table[term]
                .args
                .iter()
                .map(|&arg| position(arg))
                .collect(),
        });
        Portable {
            terms: nodes.collect(),
            steps: std::mem::take(&mut self.steps),
        }
    }
}

/// `op`, with the function that it speaks of under its new `number`.
fn renumbered(op: &Op, number: impl Fn(usize) -> usize) -> Op {
    match Kind::of(op) {
        Kind::Call { symbol, result } => Op::Result(number(symbol), result),
        Kind::Defined { symbol } => Op::Defined(number(symbol)),
        Kind::Name
        | Kind::Numeral(_)
        | Kind::Ring(_)
        | Kind::Power(_)
        | Kind::Quotient
        | Kind::Root
        | Kind::Piecewise(_)
        | Kind::Comparison(_)
        | Kind::Logic(_)
        | Kind::Choice => op.clone(),
    }
}
