//! Sums of products of roots, and proved arithmetic on them.
//!
//! Every inexact real is brought to a quotient of two such sums, its [`Form`]. A [`Sketch`] adds
//! and multiplies sums and proves the result. Both work in an [`Algebra`].

mod budget;
mod division;
mod exactness;
mod factor;
mod sketch;
mod sum;

use rustc_hash::FxHashMap;
use surd_check::internal::{Op, Term};

use crate::engines::proof::{Recorder, Recording};
pub use budget::{Budget, Limited, TooLarge};
pub use division::MAX_MULTIPLICITY;
use exactness::Exactness;
pub use sketch::{Factors, Hypothesis, Multiple, Operand, Sketch};
pub use sum::{Form, Product, Sum, Summand, sum_of};

/// Whether factors are taken out of radicands, quotients and signs, and exact parts out of sums.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Factoring {
    On,
    Off,
}

/// A proof under construction, with what calculating in it needs: which terms are inexact, what
/// stands under each root, and how much work is left.
pub struct Algebra {
    pub recorder: Recorder,
    exactness: Exactness,
    /// The radicand of each root that is in normal form.
    radicands: FxHashMap<Term, Sum>,
    budget: Budget,
    factoring: Factoring,
    has_factored: bool,
    /// By factor: the latest denominator that has it.
    multiples: FxHashMap<Term, Sum>,
}

impl Recording for Algebra {
    fn recorder(&mut self) -> &mut Recorder {
        &mut self.recorder
    }
}

impl Algebra {
    pub fn new(recorder: Recorder, budget: Budget, factoring: Factoring) -> Self {
        Algebra {
            recorder,
            exactness: Exactness::default(),
            radicands: FxHashMap::default(),
            budget,
            factoring,
            has_factored: false,
            multiples: FxHashMap::default(),
        }
    }

    pub fn takes_out_factors(&self) -> bool {
        self.factoring == Factoring::On
    }

    /// Notes that the target may now differ from the one without factoring.
    pub fn note_factored(&mut self) {
        self.has_factored = true;
    }

    pub fn has_factored(&self) -> bool {
        self.has_factored
    }

    /// Whether `term` holds a root, a division or a constant that is not dyadic.
    pub fn is_inexact(&mut self, term: Term) -> bool {
        self.exactness.is_inexact(&self.recorder.terms, term)
    }

    /// The inexact subterms of `tops` and their exact operands, operands first.
    pub fn inexact_region(&mut self, tops: &[Term]) -> Vec<Term> {
        self.inexact_region_until(tops, |_, _| false)
    }

    /// Like `inexact_region`, but not below the terms that `stop` accepts.
    pub fn inexact_region_until(
        &mut self,
        tops: &[Term],
        stop: impl Fn(&Recorder, Term) -> bool,
    ) -> Vec<Term> {
        let Algebra {
            recorder,
            exactness,
            ..
        } = self;
        let terms = &recorder.terms;
        terms.reachable(tops, |term| {
            exactness.is_inexact(terms, term) && !stop(recorder, term)
        })
    }

    /// How many distinct roots are written in `terms`.
    pub fn count_roots(&mut self, terms: &[Term]) -> usize {
        let region = self.inexact_region(terms);
        region
            .into_iter()
            .filter(|&term| self.recorder.terms[term].op == Op::Sqrt)
            .count()
    }

    /// Notes that `root` is in normal form, with this sum under it.
    pub fn define_root(&mut self, root: Term, radicand: Sum) {
        self.radicands.insert(root, radicand);
    }

    pub fn is_normal_root(&self, term: Term) -> bool {
        self.radicands.contains_key(&term)
    }

    /// The sum under a root that is in normal form.
    pub fn radicand(&self, root: Term) -> &Sum {
        &self.radicands[&root]
    }

    /// Gives the next comparison or template a budget of its own.
    pub fn begin_task(&mut self) -> Limited<()> {
        self.budget.renew();
        self.spend(0)
    }

    fn spend(&mut self, products: usize) -> Limited<()> {
        self.budget.spend(products, &self.recorder)
    }
}
