//! Checking one theorem: derive the goal, load the terms, apply each rule, compare.

use crate::budget::Budget;
use crate::elim::program::Expr;
use crate::elim::safety::safety;
use crate::elim::statement::in_words;
use crate::elim::{self, Equivalence, Translated};
use crate::error::{Error, Reason, require};
use crate::proof::{Claim, Proof, Rule, Step};
use crate::rules::{self, Sequent, Theorem};
use crate::term::{Node, Op, Term, Terms};
use crate::theory::{Length, Proved, Theory, failure, step_failure};

/// An accepted proof as the kernel saw it, for exporters to restate.
#[derive(Debug)]
pub struct Replay {
    /// The kernel's table, to which everything below refers.
    pub terms: Terms,
    /// The meaning of the claim's programs.
    pub programs: Translated,
    /// The rule of each step for the equality.
    pub rules: Vec<Rule>,
    /// What each of those steps proved.
    pub theorems: Vec<Theorem>,
    /// The rule of each step for the source's safety.
    pub safety_rules: Vec<Rule>,
}

/// Checks that the steps of `proof` prove its claim.
pub fn replay(proof: &Proof) -> Result<Replay, Error> {
    replay_within(proof, &mut Budget::for_size(proof.size()))
}

impl Theory for Proof {
    fn size(&self) -> usize {
        let Claim::Elim(claim) = &self.claim;
        let programs = [&claim.source, &claim.target]
            .into_iter()
            .chain(&claim.guard);
        let nodes: usize = programs.map(|program| program.nodes.len()).sum();
        let further_terms: usize = self.derivations().map(|found| found.terms.len()).sum();
        nodes + self.terms.len() + further_terms + self.all_steps().count()
    }

    fn version(&self) -> u64 {
        let Claim::Elim(claim) = &self.claim;
        let mut nodes = claim.source.nodes.iter().chain(&claim.target.nodes);
        let has_sign = nodes.any(|node| matches!(node, Expr::Apply(Op::Sign, _)))
            || self.terms.iter().any(|term| term.op == Op::Sign);
        let says_more = claim.may_fail.is_some() || claim.guard.is_some();
        if says_more || self.derivations().next().is_some() || has_sign {
            2
        } else {
            1
        }
    }

    fn prove(&self, budget: &mut Budget, _: Length) -> Result<Proved, Error> {
        let Claim::Elim(claim) = &self.claim;
        replay_within(self, budget)?;
        let (statement, assumptions) = in_words(claim);
        let steps = self.all_steps().count();
        Ok(Proved {
            programs: Some(Box::new(claim.clone())),
            ..Proved::new(&self.name, "elim", steps, statement, assumptions)
        })
    }
}

fn replay_within(proof: &Proof, budget: &mut Budget) -> Result<Replay, Error> {
    let at = |place: &str, reason| failure(&proof.name, place, reason);
    let Claim::Elim(claim) = &proof.claim;
    let mut terms = Terms::default();
    // The goals and the functions come from the claim alone. The proof can name them, but has no
    // way to add a definition or an axiom.
    let (goal, programs) =
        elim::derive_goal(claim, &mut terms, budget).map_err(|(side, why)| at(side, why))?;
    let equality = Part {
        theorem: &proof.name,
        prefix: "",
        nodes: &proof.terms,
        steps: &proof.steps,
    };
    let (rules, theorems) = equality.prove(&goal, &mut terms, budget)?;
    let safety_rules = match (&claim.may_fail, &proof.safety) {
        (None, None) => Vec::new(),
        (Some(may_fail), Some(derivation)) => {
            let derived = safety(
                &claim.source,
                &programs.source,
                may_fail,
                &mut terms,
                budget,
            );
            let goal = derived.map_err(|why| at("may_fail", why))?.goal;
            let part = Part {
                prefix: "safety ",
                nodes: &derivation.terms,
                steps: &derivation.steps,
                ..equality
            };
            part.prove(&goal, &mut terms, budget)?.0
        }
        (Some(_), None) | (None, Some(_)) => return Err(at("may_fail", Reason::HalfOfSafety)),
    };
    replay_guard(proof, budget)?;
    Ok(Replay {
        terms,
        programs,
        rules,
        theorems,
        safety_rules,
    })
}

/// Checks the guard, if there is one, as the target of the source's test of definedness. That
/// test is defined on all inputs only if the claim's `may_fail` is proved too.
fn replay_guard(proof: &Proof, budget: &mut Budget) -> Result<(), Error> {
    let at = |reason| failure(&proof.name, "guard", reason);
    let Claim::Elim(claim) = &proof.claim;
    let (guard, derivation, may_fail) = match (&claim.guard, &proof.guard, &claim.may_fail) {
        (None, None, _) => return Ok(()),
        (Some(guard), Some(derivation), Some(may_fail)) => (guard, derivation, may_fail),
        (Some(_), None, _) | (None, Some(_), _) | (Some(_), Some(_), None) => {
            return Err(at(Reason::HalfOfGuard));
        }
    };
    let equivalence = Equivalence {
        inputs: claim.inputs.clone(),
        source: claim.definedness(may_fail, budget).map_err(at)?.program,
        target: guard.clone(),
        may_fail: None,
        guard: None,
    };
    let terms = &mut Terms::default();
    let (goal, _) = elim::derive_goal(&equivalence, terms, budget).map_err(|(_, why)| at(why))?;
    let part = Part {
        theorem: &proof.name,
        prefix: "guard ",
        nodes: &derivation.terms,
        steps: &derivation.steps,
    };
    part.prove(&goal, terms, budget).map(drop)
}

/// The steps for one goal of a theorem.
struct Part<'p> {
    theorem: &'p str,
    /// What a message puts before a place in this part.
    prefix: &'p str,
    nodes: &'p [Node],
    steps: &'p [Step],
}

impl Part<'_> {
    /// Checks that the steps end in `goal`, and returns their rules over `terms` and their results.
    fn prove(
        &self,
        goal: &Sequent,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<(Vec<Rule>, Vec<Theorem>), Error> {
        let at = |place: &str, why| failure(self.theorem, &format!("{}{place}", self.prefix), why);
        // The certificate's positions and the kernel's differ: the kernel's table holds more.
        let mut loaded: Vec<Term> = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let mut args = node.args.clone();
            let term = relocate(args.iter_mut(), &loaded)
                .and_then(|()| terms.make(node.op.clone(), &args))
                .map_err(|reason| at(&format!("term {index}"), reason))?;
            loaded.push(term);
        }

        let (mut rules, mut theorems) = (Vec::new(), Vec::new());
        for (index, step) in self.steps.iter().enumerate() {
            let mut rule = step.rule.clone();
            // A rule sees only the theorems before it, so no proof can be circular.
            let theorem = relocate(rule.terms_mut(), &loaded)
                .and_then(|()| rules::apply(&rule, &theorems, terms, budget))
                .map_err(|why| {
                    let lines = self.steps.iter().map(|step| step.line);
                    let noun = format!("{}step", self.prefix);
                    let place = (&noun[..], index, rule.name(), &step.label[..]);
                    step_failure(self.theorem, place, lines, why)
                })?;
            rules.push(rule);
            theorems.push(theorem);
        }

        // Equal terms have equal positions, so this compares the formulas themselves.
        let reached = theorems.last().is_some_and(|last| last.sequent() == goal);
        require(reached, Reason::WrongGoal).map_err(|reason| at("conclusion", reason))?;
        Ok((rules, theorems))
    }
}

fn relocate<'a>(
    terms: impl IntoIterator<Item = &'a mut Term>,
    loaded: &[Term],
) -> Result<(), Reason> {
    for term in terms {
        *term = *loaded.get(term.0).ok_or(Reason::NoSuchTerm)?;
    }
    Ok(())
}
