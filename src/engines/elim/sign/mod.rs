//! The sign of a sum of roots, as an exact term.
//!
//! Each shape of sum gets one target function, which returns an exact real with the sign of the
//! sum, and one lemma that says so. `a + b * sqrt(c)` and `u + v * sqrt(w)` have one shape, and
//! become `sign1(a, b, c)` and `sign1(u, v, w)`. The body of a function removes one root, by the
//! rule in rule.rs, and calls the functions of the smaller sums that this leaves.

mod factors;
mod rule;

use std::rc::Rc;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use surd_check::internal::{Sort, Term, Tree};

use super::facts::{self, Lemma, same_sign};
use super::sums::{Algebra, Form, Limited, Sum};
use super::target::{Note, Origin, Target, flat_tuple};
use super::template::{Place, Row, Template, Wholes, as_sum, generalise};
use crate::engines::proof::{Context, Fact, Label, Recorder, Recording};
use rule::SignRule;

/// An exact term with the sign of a sum.
pub struct Sign {
    pub term: Term,
    /// `same(sum, term)`.
    pub proof: Fact,
}

/// The sign functions that the target has so far.
#[derive(Default)]
pub struct SignFunctions {
    by_shape: FxHashMap<Template, Rc<SignFunction>>,
}

struct SignFunction {
    /// One for each open cell of its shape.
    parameters: Vec<Term>,
    /// The function at its own parameters.
    call: Term,
    /// Where the radicands are not negative, the call has the sign of the sum.
    lemma: Fact,
}

impl SignFunctions {
    /// The sign of `sum`, whose roots are known to be defined here.
    pub fn sign(&mut self, algebra: &mut Algebra, target: &mut Target, sum: &Sum) -> Limited<Sign> {
        if algebra.takes_out_factors()
            && let Some(sign) = self.sign_by_factors(algebra, target, sum)?
        {
            return Ok(sign);
        }
        let row = Row::new(algebra, vec![Rc::new(Form::of(sum.clone()))])?;
        let recorder = &mut algebra.recorder;
        // A sum without roots is exact, and so stands for its own sign. This ends the recursion.
        if row.roots().is_empty() {
            let term = sum.term(recorder);
            return Ok(Sign {
                term,
                proof: Lemma::OwnSign.apply_at(recorder, 'x', term, &[]),
            });
        }
        // A function knows nothing of its arguments. If what is known here spares all its tests,
        // the rule is applied in place.
        if let [root] = *row.roots()
            && rule::needs_no_test(recorder, sum, root)
        {
            return SignRule::new(self, algebra, target).remove_root(sum, row.roots());
        }
        // Generalising the sum with itself turns its coefficients into open cells. What is left is
        // its shape.
        let layout = row.layout(algebra);
        let shape = generalise(
            &mut algebra.recorder,
            [&layout; 2],
            Wholes::Shared,
            is_part_of_shape,
        );
        let arguments = shape.fitting(&row).cells;
        let function = match self.by_shape.get(&shape.template) {
            Some(function) => function.clone(),
            None => self.define(algebra, target, &shape.template, arguments.len())?,
        };
        let recorder = &mut algebra.recorder;
        // The call and its proof are those of the function, with this sum's coefficients put in.
        // The lemma's hypothesis, that the roots are defined, was learnt on the way here.
        let bindings: Vec<_> = function.parameters.iter().copied().zip(arguments).collect();
        let term = recorder.substitute(&[function.call], &bindings)[0];
        target.suggest(term, "sign");
        let instance = recorder.instance(function.lemma, bindings);
        Ok(Sign {
            term,
            proof: recorder.discharge(instance, &[]),
        })
    }

    /// Adds the function for `shape`, which has `arity` open cells, and proves its lemma.
    fn define(
        &mut self,
        algebra: &mut Algebra,
        target: &mut Target,
        shape: &Template,
        arity: usize,
    ) -> Limited<Rc<SignFunction>> {
        let terms = &mut algebra.recorder.terms;
        // The body is built for the shape with a variable in each cell, so it serves all sums of
        // that shape.
        let parameters: Vec<Term> = (0..arity).map(|_| terms.variable(Sort::Real)).collect();
        let filled = shape.fill(&mut algebra.recorder, &parameters);
        let roots = &filled.roots;
        for (&root, radicand) in roots.iter().zip(&shape.radicands) {
            algebra.define_root(root, as_sum(radicand, &parameters, roots));
        }
        let sum = as_sum(&shape.columns[0].numerator, &parameters, roots);
        name_parameters(algebra, target, &sum, roots);

        let name = format!("sign{}", roots.len());
        let recorder = &mut algebra.recorder;
        let activity = format!("elimination of a root in `{name}`").into();
        let label = Label {
            activity,
            line: recorder.label().line,
        };
        // The lemma is to serve every call, so it assumes only that the roots are defined.
        let defined = filled.is_defined(recorder);
        let context = recorder.assume(Context::ROOT, defined);
        let build = |algebra: &mut Algebra| {
            let assumption = algebra.recorder.assumption_of(context);
            algebra.recorder.learn(assumption);
            let body = SignRule::new(self, algebra, target).remove_root(&sum, roots)?;
            let recorder = &mut algebra.recorder;
            Ok(SignFunction::with_body(
                recorder,
                target,
                &name,
                parameters,
                filled.values[0],
                body,
            ))
        };
        let function = Rc::new(algebra.labelled(label, |algebra| algebra.within(context, build))?);
        self.by_shape.insert(shape.clone(), function.clone());
        Ok(function)
    }
}

impl SignFunction {
    /// Puts into the target the function whose `body` has the sign of `sum`.
    fn with_body(
        recorder: &mut Recorder,
        target: &mut Target,
        name: &str,
        parameters: Vec<Term>,
        sum: Term,
        body: Sign,
    ) -> Self {
        let index = target.declare(name, Origin::Sign, None, flat_tuple(&parameters));
        target.annotate(index, vec![Note::SignOf(sum)]);
        let call = target.define(recorder, index, Tree::Leaf(body.term))[0];
        // What was proved of the body is restated of the call, so that no caller ever unfolds it.
        let unfolded = facts::unfold(recorder, call);
        let goal = same_sign(recorder, sum, call);
        let proof = recorder.carry(body.proof, goal, &[unfolded.equation]);
        let lemma = recorder.restate_here(proof);
        recorder.name_lemma(lemma, format!("{name}_correct"));
        SignFunction {
            parameters,
            call,
            lemma,
        }
    }
}

/// Whether a coefficient is built into a sign function and not passed to it. That pays for 1 and
/// -1, whose sign needs no test. Other constants would only make for more shapes.
fn is_part_of_shape(recorder: &Recorder, place: Place, term: Term) -> bool {
    let is_unit = |value| value == RBig::ONE || value == RBig::NEG_ONE;
    place != Place::Radicand && recorder.as_constant(term).is_some_and(is_unit)
}

/// Names the parameters after their places in `r + p1 * sqrt(q1) + p12 * sqrt(q1) * sqrt(q2)`.
/// `q2_1` is the factor of the first root inside the second. A single root has no number.
fn name_parameters(algebra: &Algebra, target: &mut Target, sum: &Sum, roots: &[Term]) {
    let number = |root: &Term| roots.iter().position(|other| other == root).unwrap_or(0) + 1;
    let digits = |product: &[Term]| -> String {
        let shown = product.iter().filter(|_| roots.len() > 1);
        shown.map(|root| number(root).to_string()).collect()
    };
    for product in sum.products() {
        let letter = if product.roots.is_empty() { 'r' } else { 'p' };
        target.suggest(
            product.coefficient,
            &format!("{letter}{}", digits(&product.roots)),
        );
    }
    for &root in roots {
        for product in algebra.radicand(root).products() {
            let separator = if product.roots.is_empty() { "" } else { "_" };
            let name = format!("q{}{separator}{}", digits(&[root]), digits(&product.roots));
            target.suggest(product.coefficient, &name);
        }
    }
}
