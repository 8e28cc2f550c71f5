//! Small facts about reals: general lemmas, and what is known of a term's sign without a test.
//!
//! All of this needs a recorder and nothing else.

mod catalogue;
mod finding;
mod lemma;
mod side;

use rustc_hash::FxHashSet;
use surd_check::internal::{Op, Rule, Sequent, Term, Terms};

use crate::engines::proof::{Context, Fact, Recorder, Relation};
pub use catalogue::{Denominator, Lemma, Numerator, Scale, SignCase};
pub use finding::Finding;
pub use lemma::same_sign;
pub use side::Side;

/// Proves a true formula about constants.
pub fn closed(recorder: &mut Recorder, formula: Term) -> Fact {
    let known = recorder.lookup(formula, true);
    known
        .filter(|fact| fact.context == Context::ROOT)
        .unwrap_or_else(|| {
            let fact = recorder.decide(Sequent::new(&[], &[formula]), &[]);
            recorder.learn(fact)
        })
}

/// Proves `constant relation 0`, which must be true.
pub fn of_constant(recorder: &mut Recorder, constant: Term, relation: Relation) -> Fact {
    let formula = recorder.versus_zero(constant, relation);
    closed(recorder, formula)
}

/// `term relation 0`, if just that was learnt.
pub fn learnt(recorder: &mut Recorder, term: Term, relation: Relation) -> Option<Fact> {
    let formula = recorder.versus_zero(term, relation);
    recorder.lookup(formula, true)
}

/// `term relation 0`, where the source is undefined without it. All such conditions are learnt
/// on the way in.
pub fn condition(recorder: &mut Recorder, term: Term, relation: Relation) -> Fact {
    learnt(recorder, term, relation).expect("a condition of definedness is known")
}

/// `term <> 0`, if the term is such a constant, or was learnt to be positive or not zero.
pub fn known_nonzero(recorder: &mut Recorder, term: Term) -> Option<Fact> {
    if recorder
        .as_constant(term)
        .is_some_and(|value| !value.is_zero())
    {
        return Some(of_constant(recorder, term, Relation::Ne));
    }
    learnt(recorder, term, Relation::Ne).or_else(|| {
        let positive = learnt(recorder, term, Relation::Gt)?;
        Some(Lemma::PositiveIsNonzero.apply(recorder, &[positive]))
    })
}

/// `term <> 0`, for a denominator.
pub fn nonzero(recorder: &mut Recorder, term: Term) -> Fact {
    known_nonzero(recorder, term).expect("a denominator is known not to be zero")
}

/// `term > 0`, if that can be seen without a test.
pub fn positive(recorder: &mut Recorder, term: Term) -> Option<Fact> {
    let finding = Finding::of(recorder, term).filter(|finding| finding.side() == Side::POSITIVE)?;
    Some(finding.prove(recorder))
}

/// The two halves of the axiom for a root.
pub struct RootFacts {
    /// `root >= 0`.
    pub non_negative: Fact,
    /// `root * root = radicand`.
    pub squared: Fact,
}

/// What holds of a root whose radicand is known not to be negative.
pub fn of_root(recorder: &mut Recorder, root: Term) -> RootFacts {
    let axiom = recorder.apply(Rule::Root { term: root });
    if recorder.lookup(axiom.formula, true).is_none() {
        let both = recorder.discharge(axiom, &[]);
        recorder.learn(both);
    }
    let (non_negative, squared) = recorder.sides(axiom.formula);
    let half = |formula| {
        recorder
            .lookup(formula, true)
            .expect("both halves were learnt")
    };
    RootFacts {
        non_negative: half(non_negative),
        squared: half(squared),
    }
}

/// A call, a power or the like, written out by its definition.
pub struct Unfolded {
    pub body: Term,
    /// `term = body`.
    pub equation: Fact,
}

pub fn unfold(recorder: &mut Recorder, term: Term) -> Unfolded {
    let equation = recorder.apply(Rule::Unfold { term });
    let (_, body) = recorder.sides(equation.formula);
    Unfolded { body, equation }
}

/// Whether the functions that a function calls count towards its size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callees {
    Counted,
    Ignored,
}

/// Whether the definition of `call` has at most `limit` terms. Anything but a call is small.
pub fn is_small(terms: &Terms, call: Term, limit: usize, callees: Callees) -> bool {
    let body = |term: Term| {
        let Op::Result(symbol, result) = terms[term].op else {
            return None;
        };
        Some(terms.functions()[symbol].results[result])
    };
    let (mut pending, mut seen) = (Vec::from_iter(body(call)), FxHashSet::default());
    while let Some(term) = pending.pop() {
        // Unfolding does not copy a term without parameters, so that counts as one.
        if seen.insert(term) && terms.has_variable(term) {
            pending.extend(&terms[term].args);
            if callees == Callees::Counted {
                pending.extend(body(term));
            }
        }
        if seen.len() > limit {
            return false;
        }
    }
    true
}
