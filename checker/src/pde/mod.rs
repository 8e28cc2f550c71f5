//! Polynomials that vanish for every power series solution of a system of PDEs.
//!
//! A solution gives each constant a real, and each dependent variable a formal power series over
//! the reals. A polynomial vanishes on a *face*, a set of independent variables, if its series is
//! zero once all other independent variables are set to zero. The empty face is the origin.

mod facts;
mod statement;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::error::{Error, Reason, require};
use crate::theory::{Labelled, Length, Proved, Theory, failure, step_failure};
use crate::written::{Written, size};
pub use facts::{Fact, Facts};

/// The most independent variables.
pub const MAX_INDEPENDENT: usize = 16;
/// The highest order of a derivative.
pub const MAX_ORDER: u32 = 2_000;

/// A theorem of this theory with its proof.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// It carries no meaning.
    pub name: String,
    /// What is proved.
    pub claim: Claim,
    /// What the numbers in polynomials stand for.
    pub variables: Vec<Variable>,
    /// Each adds facts, which are numbered from 0.
    pub steps: Vec<Labelled<Step>>,
    /// The fact that is each relation.
    pub conclusions: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Claim {
    Pde(Consequence),
}

/// Every solution of the equations meets the relations.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct Consequence {
    pub names: Names,
    pub equations: Vec<Vanishing>,
    pub relations: Vec<Relation>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct Names {
    pub independent: Vec<String>,
    pub dependent: Vec<String>,
    pub constant: Vec<String>,
}

/// Each has the number of its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Variable {
    Independent(usize),
    Constant(usize),
    /// Of a dependent variable, with its order in each independent one.
    Derivative(usize, Vec<u32>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct Vanishing {
    pub face: Vec<usize>,
    pub polynomial: Written,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Relation {
    Vanishes(Vanishing),
    /// A flux for each independent variable. Their divergence vanishes everywhere.
    Conserved(Vec<Written>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs)]
pub enum Step {
    /// An equation of the claim.
    Given(usize),
    /// An independent variable vanishes on the face of all others.
    Coordinate(usize),
    /// The total derivative of a fact, along a variable of its face.
    Derive { fact: usize, along: usize },
    /// A sum of facts times cofactors, on the face that they have in common.
    Combine(Vec<(usize, Written)>),
    /// The hypotheses of an induction, a fact each: these vanish up to some power of `along`.
    Suppose {
        face: Vec<usize>,
        along: usize,
        polynomials: Vec<Written>,
    },
    /// Discharges the hypotheses that begin at the fact `supposed`. Each has two facts: it vanishes
    /// on the face without `along`, and its derivative follows from the hypotheses.
    Induct {
        supposed: usize,
        cases: Vec<[usize; 2]>,
    },
}

impl Step {
    fn name(&self) -> &'static str {
        match self {
            Step::Given(_) => "given",
            Step::Coordinate(_) => "coordinate",
            Step::Derive { .. } => "derive",
            Step::Combine(_) => "combine",
            Step::Suppose { .. } => "suppose",
            Step::Induct { .. } => "induct",
        }
    }
}

impl Proof {
    /// Checks the steps, and returns what they show with the number of each one's first fact.
    pub fn replay(&self, budget: &mut Budget) -> Result<(Facts, Vec<usize>), Error> {
        let Claim::Pde(claim) = &self.claim;
        let mut facts = Facts::new(claim, &self.variables, budget)
            .map_err(|reason| failure(&self.name, "claim", reason))?;
        let mut firsts = Vec::new();
        for (index, Labelled { rule, label, .. }) in self.steps.iter().enumerate() {
            firsts.push(facts.all.len());
            facts.add(rule, budget).map_err(|reason| {
                let lines = self.steps.iter().map(|step| step.line);
                step_failure(
                    &self.name,
                    ("step", index, rule.name(), label),
                    lines,
                    reason,
                )
            })?;
        }
        Ok((facts, firsts))
    }
}

impl Theory for Proof {
    fn size(&self) -> usize {
        let Claim::Pde(claim) = &self.claim;
        let steps = self.steps.iter().map(|step| match &step.rule {
            Step::Combine(summands) => summands.iter().map(|(_, cofactor)| size(cofactor)).sum(),
            Step::Suppose { polynomials, .. } => polynomials.iter().map(size).sum(),
            Step::Given(_) | Step::Coordinate(_) | Step::Derive { .. } | Step::Induct { .. } => 1,
        });
        steps
            .chain(
                claim
                    .equations
                    .iter()
                    .map(|equation| size(&equation.polynomial)),
            )
            .sum()
    }

    fn prove(&self, budget: &mut Budget, length: Length) -> Result<Proved, Error> {
        let Claim::Pde(claim) = &self.claim;
        let at = |place: &str, reason| failure(&self.name, place, reason);
        let (mut facts, _) = self.replay(budget)?;
        // Otherwise `zip` would leave the last relations unchecked.
        require(
            self.conclusions.len() == claim.relations.len(),
            Reason::WrongGoal,
        )
        .map_err(|reason| at("conclusions", reason))?;
        for (index, (relation, &fact)) in claim.relations.iter().zip(&self.conclusions).enumerate()
        {
            let concluded = facts.conclude(relation, fact, budget);
            concluded.map_err(|reason| at(&format!("relation {index}"), reason))?;
        }
        let (statement, assumptions) = statement::in_words(claim, &self.variables, length, budget)
            .map_err(|reason| at("claim", reason))?;
        Ok(Proved::new(
            &self.name,
            "pde",
            self.steps.len(),
            statement,
            assumptions,
        ))
    }
}
