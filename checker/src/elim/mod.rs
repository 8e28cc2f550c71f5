//! The `elim` claim: a target program that computes a source program with exact tests.

pub mod assumptions;
mod definedness;
mod exactness;
pub mod extract;
pub mod meaning;
pub mod print;
pub mod program;
pub mod safety;
pub mod statement;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::certificate::present;
use crate::error::{Reason, require};
use crate::rules::Sequent;
use crate::term::{Term, Terms};
use crate::tree::Tree;
use extract::Extracted;
use meaning::{Meaning, Translation, translate};
use program::{Input, Program};

/// Two programs over the same inputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Equivalence {
    /// The free names of both programs.
    pub inputs: Vec<Input>,
    /// The program as it was given.
    pub source: Program,
    /// The program with exact tests.
    pub target: Program,
    /// If present, the claim says more: on inputs that meet its assumptions, the source can be
    /// undefined only at these of its nodes. Since version 2.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "present"
    )]
    pub may_fail: Option<Vec<usize>>,
    /// If present, a program with exact tests that is defined on all inputs, and is true just
    /// where the source is defined. Only with `may_fail`. Since version 2.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "present"
    )]
    pub guard: Option<Program>,
}

impl Equivalence {
    /// Whether it says that both programs are defined on all inputs that meet the assumptions.
    pub fn is_total(&self) -> bool {
        self.may_fail.as_ref().is_some_and(Vec::is_empty)
    }

    /// The program that tests whether the source is defined, if that can fail only at `may_fail`.
    pub fn definedness(
        &self,
        may_fail: &[usize],
        budget: &mut Budget,
    ) -> Result<Extracted, Reason> {
        let terms = &mut Terms::default();
        let meanings = translate(&self.source, &self.bind_inputs(terms), terms, budget)?;
        definedness::definedness(&self.source, &meanings, may_fail, budget)
    }

    /// The name of each input, with new constants for it.
    fn bind_inputs(&self, terms: &mut Terms) -> Vec<(&str, Tree<Term>)> {
        (self.inputs.iter())
            .map(|input| {
                (
                    &input.name[..],
                    input.ty.map(&mut |&sort| terms.input(sort)),
                )
            })
            .collect()
    }
}

/// The terms that the two programs stand for.
#[derive(Debug)]
pub struct Translated {
    /// The constants for each input.
    pub inputs: Vec<Tree<Term>>,
    /// The source's nodes.
    pub source: Translation,
    /// The target's nodes.
    pub target: Translation,
}

/// Checks the claim's syntactic half, and returns what is left to prove. An error names the side.
pub fn derive_goal(
    claim: &Equivalence,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Result<(Sequent, Translated), (&'static str, Reason)> {
    let bound = claim.bind_inputs(terms);
    let in_target = |reason| ("target", reason);
    let source = translate(&claim.source, &bound, terms, budget).map_err(|why| ("source", why))?;
    let target = translate(&claim.target, &bound, terms, budget).map_err(in_target)?;
    // This must follow `translate`, which has checked the tree shape and the numbers of operands
    // that it relies on.
    exactness::check(&claim.target).map_err(in_target)?;
    let goal = goal_of(source.whole(), target.whole(), terms).map_err(in_target)?;
    let programs = Translated {
        inputs: bound.into_iter().map(|(_, value)| value).collect(),
        source,
        target,
    };
    Ok((goal, programs))
}

/// `source defined |- target defined && source = target`, with one equation for each scalar.
pub fn goal_of(source: &Meaning, target: &Meaning, terms: &mut Terms) -> Result<Sequent, Reason> {
    let [a, b] = [source, target].map(|side| side.value.map(&mut |&term| terms.sort(term)));
    // Otherwise `zip` would drop the extra scalars of the wider value without comparing them.
    require(a == b, Reason::DifferentTypes)?;
    let mut parts = vec![target.defined];
    for (a, b) in source.value.flat().into_iter().zip(target.value.flat()) {
        parts.push(terms.equation(a, b)?);
    }
    Ok(Sequent::new(&[source.defined], &[terms.all(&parts)?]))
}
