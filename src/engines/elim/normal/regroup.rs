//! Adding up the exact parts of a sum before they are brought over a denominator.
//!
//! `(a + n / d) - b` is `((a - b) * d + n) / d`, and not `(a * d + n - b * d) / d`. That takes one
//! product less, and in floating point `a - b` does not lose what two rounded products would.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use surd_check::internal::{Op, Term};

use super::cancel::restated;
use super::fraction::{Normalised, of_ring};
use crate::engines::elim::sums::{Algebra, Form, Limited, Sketch, Sum};
use crate::engines::proof::Ring;

/// How many levels of `+` and `-` are taken apart.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Copy)]
struct Part {
    term: Term,
    is_subtracted: bool,
}

/// The form of `term`, if it adds or subtracts two sums with exact parts, and has a denominator.
/// `forms` has those of its subterms.
pub fn regrouped(
    algebra: &mut Algebra,
    forms: &FxHashMap<Term, Rc<Form>>,
    term: Term,
) -> Limited<Option<Form>> {
    if !matches!(algebra.recorder.terms[term].op, Op::Add | Op::Sub) {
        return Ok(None);
    }
    let (left, right) = algebra.recorder.sides(term);
    let has_exact_part = |side| {
        let mut parts = parts_of(algebra, side, MAX_DEPTH - 1).into_iter();
        parts.any(|Part { term, .. }| {
            !algebra.is_inexact(term) && algebra.recorder.as_constant(term).is_none()
        })
    };
    if ![left, right].into_iter().all(has_exact_part) {
        return Ok(None);
    }
    let mut parts = parts_of(algebra, term, MAX_DEPTH);
    // With a part that is added first, no minus sign is left over.
    parts.sort_by_key(|part| part.is_subtracted);
    let (inexact, exact): (Vec<Part>, Vec<Part>) =
        parts.iter().partition(|part| algebra.is_inexact(part.term));
    let form_of = |part: &Part| {
        let form = forms.get(&part.term)?;
        algebra.recorder.is_open(form.context).then(|| form.clone())
    };
    let known = inexact.iter().map(form_of).collect::<Option<Vec<_>>>();
    let Some(known) = known.filter(|all| all.iter().any(|form| form.denominator.is_some())) else {
        return Ok(None);
    };
    algebra.note_factored();

    // The inexact parts go together first, as they often share their denominator.
    let (mut total, mut form) = (inexact[0], known[0].clone());
    for (&part, own) in inexact.iter().zip(&known).skip(1) {
        let next = combined(algebra, [(total, &form), (part, own)])?;
        (total, form) = (next.0, Rc::new(next.1));
    }
    let first = total_of(algebra, &exact);
    let own = Form::of(Sum::exact(&mut algebra.recorder, first.term));
    let mut operands = [(first, &own), (total, &*form)];
    // The leftmost part of `term` is added, so one of the two is.
    operands.sort_by_key(|(part, _)| part.is_subtracted);
    let (_, form) = combined(algebra, operands)?;

    let mut sketch = Sketch::new(algebra);
    let mut groups = [exact, inexact].map(|group| {
        let parts = group.into_iter().map(|part| Part {
            term: sketch.atom(part.term),
            ..part
        });
        let parts: Vec<Part> = parts.collect();
        total_of(sketch.algebra(), &parts)
    });
    groups.sort_by_key(|group| group.is_subtracted);
    let grouped = total_of(sketch.algebra(), &groups).term;
    let written = skeleton(&mut sketch, term, MAX_DEPTH);
    let same = sketch.prove(written, grouped, [])?;
    Ok(Some(restated(algebra, same, form)))
}

/// An exact sum stays one part.
fn is_taken_apart(algebra: &mut Algebra, term: Term, depth: usize) -> bool {
    let is_sum = matches!(algebra.recorder.terms[term].op, Op::Add | Op::Sub);
    depth > 0 && is_sum && algebra.is_inexact(term)
}

/// What `term` adds and subtracts.
fn parts_of(algebra: &mut Algebra, term: Term, depth: usize) -> Vec<Part> {
    let op = algebra.recorder.terms[term].op.clone();
    if !is_taken_apart(algebra, term, depth) {
        let is_subtracted = false;
        return vec![Part {
            term,
            is_subtracted,
        }];
    }
    let (left, right) = algebra.recorder.sides(term);
    let mut parts = parts_of(algebra, left, depth - 1);
    for mut part in parts_of(algebra, right, depth - 1) {
        part.is_subtracted ^= op == Op::Sub;
        parts.push(part);
    }
    parts
}

/// One or more parts as one, which is subtracted if the first is.
fn total_of(algebra: &mut Algebra, parts: &[Part]) -> Part {
    parts[1..].iter().fold(parts[0], |total, part| {
        let op = if total.is_subtracted == part.is_subtracted {
            Op::Add
        } else {
            Op::Sub
        };
        Part {
            term: algebra.recorder.make(op, &[total.term, part.term]),
            ..total
        }
    })
}

/// Two parts with their forms, as one.
fn combined(algebra: &mut Algebra, [a, b]: [(Part, &Form); 2]) -> Limited<(Part, Form)> {
    let whole = total_of(algebra, &[a.0, b.0]);
    let ring = if a.0.is_subtracted == b.0.is_subtracted {
        Ring::Add
    } else {
        Ring::Sub
    };
    let operands = [a, b].map(|(Part { term, .. }, form)| Normalised { term, form });
    let mut form = of_ring(algebra, whole.term, ring, &operands)?;
    form.context = form.context.max(a.1.context).max(b.1.context);
    Ok((whole, form))
}

/// `term` over variables, down to its parts.
fn skeleton(sketch: &mut Sketch, term: Term, depth: usize) -> Term {
    let node = sketch.recorder().terms[term].clone();
    if !is_taken_apart(sketch.algebra(), term, depth) {
        return sketch.atom(term);
    }
    let args = node
        .args
        .iter()
        .map(|&arg| skeleton(sketch, arg, depth - 1));
    let args: Vec<Term> = args.collect();
    sketch.make(node.op, &args)
}
