//! A proof restated as a list of lemmas that any prover can check without search.
//!
//! What a kernel rule does by computation becomes a small general lemma over variables, so that
//! the prover never has to look inside a user's expression.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use surd_check::internal::{
    Assignment, Budget, Hint, Op, Rule, Sequent, Sort, Step, Term, Terms, conclusion,
    gate_consequences,
};

use crate::export::plan::operator::Definition;

/// The general lemmas, by how they are proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basic {
    /// By the truth table of one connective.
    Tautology,
    /// By replacing variables with equal ones.
    Substitution,
    Select,
    Root,
    Quotient,
    /// The definition of `abs`, `min` or `max`.
    Builtin,
    /// By linear arithmetic.
    Linear,
    /// The sign of a product of the lemma's one or two variables.
    Product,
    /// By expanding both sides.
    Ring,
}

impl Basic {
    /// What its lemmas are named after.
    pub fn name(self) -> &'static str {
        match self {
            Basic::Tautology => "tautology",
            Basic::Substitution => "substitution",
            Basic::Select => "select",
            Basic::Root => "root",
            Basic::Quotient => "quotient",
            Basic::Builtin => "builtin",
            Basic::Linear => "linear",
            Basic::Product => "product",
            Basic::Ring => "ring",
        }
    }
}

/// A lemma with terms for some of its variables.
#[derive(Clone)]
pub struct Use {
    pub lemma: usize,
    pub bindings: Vec<(Term, Term)>,
    /// What the lemma then says.
    pub sequent: Sequent,
}

pub enum Link {
    Use(Use),
    /// The truth table of this term's connective.
    Gate(Term),
}

pub enum Reason {
    Basic(Basic),
    /// By the definition of this call, power or sign.
    Unfold(Term),
    /// By unit propagation through these, in order.
    Chain(Vec<Link>),
}

pub struct Lemma {
    pub sequent: Sequent,
    pub reason: Reason,
    /// The step that it states. A general lemma states none, and is small.
    pub step: Option<usize>,
}

/// What a prover needs spelt out.
#[derive(Clone, Copy)]
pub struct Detail {
    /// A lemma for every step, even for one that only instantiates another.
    pub every_step: bool,
    /// A lemma for each use of a truth table.
    pub truth_tables: bool,
    /// A lemma for each operator that equals are replaced under.
    pub each_congruence: bool,
}

pub struct Theory {
    pub terms: Terms,
    pub lemmas: Vec<Lemma>,
    pub steps: Vec<Step>,
    detail: Detail,
    /// How to get each step so far.
    uses: Vec<Use>,
    general: FxHashMap<Sequent, usize>,
}

/// Replaces terms by the variables of a general lemma.
#[derive(Default)]
pub struct Abstraction {
    variables: IndexMap<Term, Term>,
    bindings: Vec<(Term, Term)>,
}

impl Abstraction {
    pub fn fresh(&mut self, terms: &mut Terms, term: Term) -> Term {
        let variable = make(terms, Op::Var(self.bindings.len(), terms.sort(term)), &[]);
        self.bindings.push((variable, term));
        variable
    }

    pub fn variable(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.variables.get(&term).copied().unwrap_or_else(|| {
            let variable = self.fresh(terms, term);
            self.variables.insert(term, variable);
            variable
        })
    }

    /// `term`'s own operator over variables.
    fn top(&mut self, terms: &mut Terms, term: Term) -> Term {
        let node = terms[term].clone();
        let args: Vec<Term> = node
            .args
            .iter()
            .map(|&arg| self.variable(terms, arg))
            .collect();
        make(terms, node.op, &args)
    }

    pub fn bindings(self) -> Vec<(Term, Term)> {
        self.bindings
    }
}

pub fn make(terms: &mut Terms, op: Op, args: &[Term]) -> Term {
    terms
        .make(op, args)
        .expect("the kernel has checked the sorts")
}

pub fn substitute(terms: &mut Terms, roots: &[Term], bindings: &[(Term, Term)]) -> Vec<Term> {
    terms
        .substitute(roots, bindings, &mut Budget::unlimited())
        .expect("the bindings are sound")
}

pub fn formulas(sequent: &Sequent) -> Vec<Term> {
    sequent.denial().map(|literal| literal.0).collect()
}

impl Theory {
    /// Restates `steps`, which the kernel has accepted, with their rules over `terms`.
    pub fn new(terms: Terms, steps: Vec<Step>, detail: Detail) -> Self {
        let (lemmas, uses, general) = Default::default();
        let mut theory = Theory {
            terms,
            lemmas,
            steps,
            detail,
            uses,
            general,
        };
        for step in 0..theory.steps.len() {
            let mut found = theory.restate(step);
            // A step that is only an instance of a lemma needs no lemma of its own, unless it has a
            // name or is the claim.
            let stands_alone = theory.steps[step].lemma.is_some() || step + 1 == theory.steps.len();
            if (stands_alone || detail.every_step) && theory.lemmas[found.lemma].step != Some(step)
            {
                found = theory.state(
                    step,
                    found.sequent.clone(),
                    Reason::Chain(vec![Link::Use(found)]),
                );
            }
            theory.uses.push(found);
        }
        theory
    }

    pub(super) fn state(&mut self, step: usize, sequent: Sequent, reason: Reason) -> Use {
        self.lemmas.push(Lemma {
            sequent: sequent.clone(),
            reason,
            step: Some(step),
        });
        Use {
            lemma: self.lemmas.len() - 1,
            bindings: Vec::new(),
            sequent,
        }
    }

    /// An instance of a general lemma, which is stated if it is new.
    pub fn general(
        &mut self,
        sequent: Sequent,
        bindings: Vec<(Term, Term)>,
        reason: impl FnOnce(&mut Self) -> Reason,
    ) -> Use {
        let lemma = self.general.get(&sequent).copied().unwrap_or_else(|| {
            let reason = reason(self);
            self.lemmas.push(Lemma {
                sequent: sequent.clone(),
                reason,
                step: None,
            });
            self.general.insert(sequent.clone(), self.lemmas.len() - 1);
            self.lemmas.len() - 1
        });
        let mut image = |formulas: &[Term]| substitute(&mut self.terms, formulas, &bindings);
        Use {
            lemma,
            sequent: Sequent {
                given: image(&sequent.given),
                then: image(&sequent.then),
            },
            bindings,
        }
    }

    fn conclusion(&mut self, rule: &Rule) -> Sequent {
        let earlier = |step: usize| Some(&self.uses[step].sequent);
        conclusion(rule, &earlier, &mut self.terms, &mut Budget::unlimited())
            .expect("it was checked")
    }

    fn restate(&mut self, step: usize) -> Use {
        let mut rule = self.steps[step].rule.clone();
        let sequent = self.conclusion(&rule);
        let basic = match &rule {
            Rule::Instance { premise, bindings } => {
                return self.instance(*premise, bindings, sequent);
            }
            Rule::Propagate { hints, .. } => {
                let links = self.links(&sequent, hints);
                return self.state(step, sequent, Reason::Chain(links));
            }
            Rule::Replace { .. } if self.detail.each_congruence => {
                let links = self.congruences(&sequent);
                return self.state(step, sequent, Reason::Chain(links));
            }
            Rule::Replace { .. } => return self.replacement(step, sequent),
            Rule::Identity { cofactors, .. } => return self.identity(&sequent, cofactors),
            Rule::Refute { summands, .. } => return self.refutation(&sequent, summands),
            &Rule::Unfold { term } => match Definition::of(&self.terms[term].op) {
                Definition::Choice => Some(Basic::Builtin),
                Definition::Power(_) | Definition::Sign => None,
                Definition::Function(_) => return self.state(step, sequent, Reason::Unfold(term)),
                Definition::Axiom(_) | Definition::Primitive => {
                    unreachable!("the kernel unfolds none of these")
                }
            },
            Rule::Select { .. } => Some(Basic::Select),
            Rule::Root { .. } => Some(Basic::Root),
            Rule::Quotient { .. } => Some(Basic::Quotient),
        };
        // The remaining rules are about one operator. Apply the rule again with variables for its
        // arguments, which gives a general lemma that all its uses share.
        let mut abstraction = Abstraction::default();
        let subject = rule.terms_mut().remove(0);
        let node = self.terms[*subject].clone();
        let args: Vec<Term> = node
            .args
            .iter()
            .map(|&arg| abstraction.fresh(&mut self.terms, arg))
            .collect();
        *subject = make(&mut self.terms, node.op, &args);
        let reason = basic.map_or(Reason::Unfold(*subject), Reason::Basic);
        let general = self.conclusion(&rule);
        self.general(general, abstraction.bindings, |_| reason)
    }

    /// An instance of an instance is one instance of the first lemma.
    fn instance(&mut self, premise: usize, bindings: &[(Term, Term)], sequent: Sequent) -> Use {
        let inner = self.uses[premise].clone();
        // The inner bindings come first, so the outer ones apply to their values, and to the
        // variables that they left alone.
        let values: Vec<Term> = inner.bindings.iter().map(|binding| binding.1).collect();
        let values = substitute(&mut self.terms, &values, bindings);
        let mut all: BTreeMap<Term, Term> = bindings.iter().copied().collect();
        all.extend(inner.bindings.iter().map(|binding| binding.0).zip(values));
        Use {
            lemma: inner.lemma,
            bindings: all.into_iter().collect(),
            sequent,
        }
    }

    /// The hints up to the first contradiction.
    fn links(&mut self, sequent: &Sequent, hints: &[Hint]) -> Vec<Link> {
        // Redo the kernel's unit propagation, to learn which value each hint forces.
        let mut values = Assignment::new();
        let mut links = Vec::new();
        // A sequent with one formula on both sides needs no link at all.
        if sequent
            .denial()
            .any(|(formula, value)| values.insert(formula, value) == Some(!value))
        {
            return links;
        }
        for &hint in hints {
            let forced = match hint {
                Hint::Premise(step) => {
                    links.push(Link::Use(self.uses[step].clone()));
                    let mut denial = self.uses[step].sequent.denial();
                    denial
                        .find(|(term, value)| values.get(term) != Some(value))
                        .map(|l| vec![(l.0, !l.1)])
                }
                Hint::Gate(gate) => {
                    let forced =
                        gate_consequences(gate, &values, &self.terms).expect("it was checked");
                    if !self.detail.truth_tables {
                        links.push(Link::Gate(gate));
                    } else if let Some(forced) = &forced {
                        for &literal in forced {
                            links.push(self.truth_table(gate, &values, Some(literal)));
                        }
                    } else {
                        links.push(self.truth_table(gate, &values, None));
                    }
                    forced
                }
            };
            // A hint that forces nothing is the contradiction, which ends the chain.
            let Some(forced) = forced else { break };
            values.extend(forced);
        }
        links
    }

    /// That `values` force a value at `gate`, or else contradict it.
    fn truth_table(
        &mut self,
        gate: Term,
        values: &Assignment,
        forced: Option<(Term, bool)>,
    ) -> Link {
        let mut abstraction = Abstraction::default();
        let top = abstraction.top(&mut self.terms, gate);
        let mut sequent = Sequent::default();
        for (&term, &pattern) in abstraction.variables.iter().chain([(&gate, &top)]) {
            // The lemma says that these values cannot all hold, with the forced one turned round.
            let denied = forced
                .filter(|literal| literal.0 == term)
                .map(|literal| !literal.1);
            match denied.or(values.get(&term).copied()) {
                Some(true) => sequent.given.push(pattern),
                Some(false) => sequent.then.push(pattern),
                None => {}
            }
        }
        Link::Use(self.general(sequent, abstraction.bindings, |_| {
            Reason::Basic(Basic::Tautology)
        }))
    }

    /// The real variable number `index` of general lemmas.
    pub fn real(&mut self, index: usize) -> Term {
        make(&mut self.terms, Op::Var(index, Sort::Real), &[])
    }
}
