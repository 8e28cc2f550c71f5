//! Bringing an inexact real to its normal form: a quotient of sums of products of roots, with
//! exact coefficients and with radicands that are such sums themselves.
//!
//! ```text
//! a / b + sqrt(c)                  is   (a + b * sqrt(c)) / b
//! (a + sqrt(c)) * (b + sqrt(c))    is   (a * b + c) + (a + b) * sqrt(c)
//! 0.1 * x                          is   0.5 * x / 5
//! ```
//!
//! A form is made from those of the operands: by fraction.rs for `+ - * /`, and by root.rs for a
//! root. Exact subterms are looked into only for their factors, by cancel.rs and square.rs.

mod cancel;
mod fraction;
mod guarded;
mod regroup;
mod root;
mod square;

use std::rc::Rc;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use surd_check::internal::{Rule, Sequent, Term};

use super::sign::SignFunctions;
use super::sums::{Algebra, Form, Limited, Sum};
use super::target::{Rank, Role, Target};
use crate::algebra::rational::from_number;
use crate::engines::proof::{Context, Kind, Recorder};
use fraction::Normalised;
pub use guarded::GuardedRoots;
use root::RootNormaliser;

/// The normal forms that have been found.
pub struct NormalForms {
    forms: FxHashMap<Term, Rc<Form>>,
    guarded: GuardedRoots,
}

impl NormalForms {
    pub fn new(guarded: GuardedRoots) -> Self {
        NormalForms {
            forms: FxHashMap::default(),
            guarded,
        }
    }

    pub fn guarded(&mut self) -> &mut GuardedRoots {
        &mut self.guarded
    }

    /// The normal form of a term whose conditions of definedness are known here. The root of a
    /// quotient needs the sign of its denominator, so this may add to `signs`.
    pub fn normalise(
        &mut self,
        algebra: &mut Algebra,
        target: &mut Target,
        signs: &mut SignFunctions,
        term: Term,
    ) -> Limited<Rc<Form>> {
        // Operands come first, and the region ends at terms that have a form already.
        for part in
            algebra.inexact_region_until(&[term], |recorder, part| self.has_form(recorder, part))
        {
            if !self.has_form(&algebra.recorder, part) {
                let mut form = self.form_from_operands(algebra, target, signs, part)?;
                if algebra.takes_out_factors() {
                    form = cancel::cancelled(algebra, part, form)?;
                }
                name_coefficients(target, part, &form);
                self.forms.insert(part, Rc::new(form));
            }
        }
        Ok(self.forms[&term].clone())
    }

    /// A form that was found in a branch may rest on the branch's test, and is of no use outside.
    fn has_form(&self, recorder: &Recorder, term: Term) -> bool {
        self.forms
            .get(&term)
            .is_some_and(|form| recorder.is_open(form.context))
    }

    fn form_from_operands(
        &mut self,
        algebra: &mut Algebra,
        target: &mut Target,
        signs: &mut SignFunctions,
        term: Term,
    ) -> Limited<Form> {
        if !algebra.is_inexact(term) {
            return Ok(Form::of(Sum::exact(&mut algebra.recorder, term)));
        }
        if algebra.takes_out_factors()
            && let Some(form) = regroup::regrouped(algebra, &self.forms, term)?
        {
            return Ok(form);
        }
        let node = algebra.recorder.terms[term].clone();
        let operands: Vec<Normalised> = node
            .args
            .iter()
            .map(|&term| Normalised {
                term,
                form: &self.forms[&term],
            })
            .collect();
        let mut form = match Kind::of(&node.op) {
            Kind::Numeral(number) => {
                constant_form(&mut algebra.recorder, term, &from_number(number))
            }
            Kind::Ring(ring) => fraction::of_ring(algebra, term, ring, &operands)?,
            Kind::Quotient => fraction::of_quotient(algebra, term, operands[0], operands[1])?,
            Kind::Root => RootNormaliser::new(algebra, target, signs, &mut self.guarded, term)
                .form(operands[0])?,
            Kind::Power(_) | Kind::Piecewise(_) | Kind::Choice | Kind::Call { .. } => {
                unreachable!("the walk leaves no inexact operand under this operator")
            }
            Kind::Name | Kind::Defined { .. } | Kind::Comparison(_) | Kind::Logic(_) => {
                unreachable!("this is no inexact real")
            }
        };
        // The form holds where all that it was made from holds. Those contexts are all open, so
        // the newest is the innermost.
        let contexts = operands.iter().map(|operand| operand.form.context);
        let contexts = contexts.chain(form.equation.map(|fact| fact.context));
        form.context = contexts.fold(form.context, Context::max);
        Ok(form)
    }
}

/// `form`, which is that of `term` and has no denominator, brought over `denominator`.
pub fn over(
    algebra: &mut Algebra,
    target: &mut Target,
    term: Term,
    form: &Form,
    denominator: Sum,
) -> Limited<Form> {
    let scaled = fraction::over(algebra, Normalised { term, form }, denominator)?;
    name_coefficients(target, term, &scaled);
    Ok(scaled)
}

/// A constant as a dyadic number over an odd one: 0.1 is `0.5 / 5`.
fn constant_form(recorder: &mut Recorder, term: Term, value: &RBig) -> Form {
    // The powers of two stay in the numerator, where they are exact.
    let odd = value.denominator() >> value.denominator().trailing_zeros().unwrap_or(0);
    let [above, below] = [value * &odd, odd.into()].map(|part| recorder.constant(&part));
    let product = recorder.product(term, below);
    let goal = recorder.equation(product, above);
    let sequent = Sequent::new(&[], &[goal]);
    Form {
        numerator: Sum::exact(recorder, above),
        denominator: Some(Sum::exact(recorder, below)),
        equation: Some(recorder.apply(Rule::Identity {
            sequent,
            cofactors: Vec::new(),
        })),
        context: Context::ROOT,
    }
}

/// If the user has named `term`, names the coefficients of its form after it.
fn name_coefficients(target: &mut Target, term: Term, form: &Form) {
    let Some(base) = target.given_name(term).map(str::to_string) else {
        return;
    };
    for product in form.numerator.products() {
        let role = if product.roots.is_empty() {
            Role::Rest
        } else {
            Role::Factor
        };
        target.name(product.coefficient, &role.name(&base), Rank::Derived);
    }
    for product in form.denominator.iter().flat_map(Sum::products) {
        target.name(
            product.coefficient,
            &Role::Denominator.name(&base),
            Rank::Derived,
        );
    }
}
