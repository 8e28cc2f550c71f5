//! An `elim` proof as it stands in a file.

use serde::{Deserialize, Serialize};

use crate::certificate::present;
use crate::elim::Equivalence;
use crate::rules::Sequent;
use crate::term::{Node, Term};

/// A claim with its proof. The last step must be the goal that the kernel derives from the claim.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// A name for people. Ignored.
    pub name: String,
    /// What is to be proved.
    pub claim: Claim,
    /// The line of each node of the source, for messages. Ignored.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<usize>,
    /// The terms that the steps refer to by position.
    pub terms: Vec<Node>,
    /// The steps, each using only earlier ones.
    pub steps: Vec<Step>,
    /// The proof of the claim's `may_fail`, if it has that. Since version 2.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "present"
    )]
    pub safety: Option<Derivation>,
    /// The proof that the claim's `guard` is right, if it has one. Since version 2.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "present"
    )]
    pub guard: Option<Derivation>,
}

/// Steps over a table of their own, of which the last must be a goal of the claim.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Derivation {
    /// The terms that the steps refer to by position.
    pub terms: Vec<Node>,
    /// The steps, each using only earlier ones of this list.
    pub steps: Vec<Step>,
}

impl Proof {
    /// Whether it claims that both programs are defined on all inputs that meet the assumptions.
    pub fn is_total(&self) -> bool {
        let Claim::Elim(claim) = &self.claim;
        claim.is_total()
    }

    /// The same theorem, less what it says of where the source can be undefined, and so its guard.
    pub fn without_safety(mut self) -> Proof {
        let Claim::Elim(claim) = &mut self.claim;
        (claim.may_fail, self.safety) = (None, None);
        (claim.guard, self.guard) = (None, None);
        self
    }

    /// All its steps: those for the equality, for the source's safety, and for the guard.
    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        let further = self.derivations().flat_map(|found| &found.steps);
        self.steps.iter().chain(further)
    }

    /// Those that it has beside the one for the equality.
    pub(crate) fn derivations(&self) -> impl Iterator<Item = &Derivation> {
        self.safety.iter().chain(&self.guard)
    }
}

/// What an `elim` proof shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Claim {
    /// The target computes the source, and its tests need only exact `+ - *`.
    Elim(Equivalence),
}

/// One use of a rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// The rule with its premises and arguments.
    pub rule: Rule,
    /// What the engine was doing. Ignored.
    pub label: String,
    /// The line of the source that it was working on. Ignored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The name under which exporters state this step as a lemma. Ignored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lemma: Option<String>,
}

/// The rules. Each is explained at the function of the same name under `rules`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs)]
pub enum Rule {
    Instance {
        premise: usize,
        bindings: Vec<(Term, Term)>,
    },
    Propagate {
        sequent: Sequent,
        hints: Vec<Hint>,
    },
    Replace {
        sequent: Sequent,
    },
    Select {
        term: Term,
        branch: bool,
    },
    Unfold {
        term: Term,
    },
    Identity {
        sequent: Sequent,
        cofactors: Vec<Term>,
    },
    Refute {
        sequent: Sequent,
        summands: Vec<Summand>,
    },
    Root {
        term: Term,
    },
    Quotient {
        term: Term,
    },
}

/// What `propagate` looks at next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Hint {
    /// An earlier step.
    Premise(usize),
    /// The truth table of this term's connective.
    Gate(Term),
}

/// `scale * square^2 *` the product of some hypotheses.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summand {
    /// A positive numeral, or any real term if one of the hypotheses is an equation.
    pub scale: Term,
    /// A term whose square is a factor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub square: Option<Term>,
    /// Positions in the sequent's `if` list followed by its `then` list.
    pub uses: Vec<usize>,
}

impl Rule {
    /// The rule's name in a file.
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Instance { .. } => "instance",
            Rule::Propagate { .. } => "propagate",
            Rule::Replace { .. } => "replace",
            Rule::Select { .. } => "select",
            Rule::Unfold { .. } => "unfold",
            Rule::Identity { .. } => "identity",
            Rule::Refute { .. } => "refute",
            Rule::Root { .. } => "root",
            Rule::Quotient { .. } => "quotient",
        }
    }

    /// Every term that the step mentions.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let (sequent, mut terms): (_, Vec<&mut Term>) = match self {
            Rule::Select { term, .. }
            | Rule::Unfold { term }
            | Rule::Root { term }
            | Rule::Quotient { term } => return vec![term],
            Rule::Instance { bindings, .. } => {
                return bindings.iter_mut().flat_map(|(a, b)| [a, b]).collect();
            }
            Rule::Replace { sequent } => (sequent, Vec::new()),
            Rule::Identity { sequent, cofactors } => (sequent, cofactors.iter_mut().collect()),
            Rule::Propagate { sequent, hints } => {
                let gates = hints.iter_mut().filter_map(|hint| match hint {
                    Hint::Gate(term) => Some(term),
                    Hint::Premise(_) => None,
                });
                (sequent, gates.collect())
            }
            Rule::Refute { sequent, summands } => {
                let terms = (summands.iter_mut())
                    .flat_map(|s| std::iter::once(&mut s.scale).chain(&mut s.square));
                (sequent, terms.collect())
            }
        };
        terms.extend(sequent.given.iter_mut().chain(&mut sequent.then));
        terms
    }
}
