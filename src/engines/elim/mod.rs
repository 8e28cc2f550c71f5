//! Removing roots and divisions from a program's tests, with a proof. docs/method.md explains how.
//!
//! Each part uses only those above it in this list. All record their steps in a [`Recorder`].
//!
//! | part | job |
//! |---|---|
//! | `target` | the target's functions and names, and reading its terms back as a program |
//! | `facts` | general lemmas, and the signs that are known without a test |
//! | `scalar` | a term of the source with its counterpart in the target |
//! | `sums` | proved arithmetic on sums of roots, within a budget |
//! | `template` | the shapes of inexact values, and the common shape of two |
//! | `sign` | an exact term with the sign of a sum |
//! | `normal` | an inexact real as a quotient of two sums |
//! | `comparison` | an exact term for one comparison or `sign` |
//! | `twins` | exact terms that are equal but are written differently |
//! | `plan` | the choices that one run hands to the next |
//! | `walk` | the walk over the source program |
//!
//! Only the last two know of the source program. This file runs the walk under a few plans, and
//! keeps the best target. `guard` does the same for the test of whether the source is defined.

mod comparison;
mod facts;
mod guard;
mod normal;
mod outcome;
mod plan;
mod scalar;
mod sign;
mod sums;
mod target;
mod template;
mod twins;
mod walk;

use rustc_hash::FxHashMap;
use surd_check::internal::{
    Budget, Claim, Equivalence, Proof, Term, Terms, Tree, print_program, translate,
};

use crate::base::error::{Error, Result};
use crate::base::source_file::{SourceFile, Span};
use crate::engines::proof::{Portable, Recorder};
use crate::program::lower::{Lowered, raise_inputs};
use crate::program::{Program, Size};
use crate::read::read_surd;
pub use outcome::{Elimination, eliminate};
use plan::{Denominators, Plan};
use sums::Factoring;
use walk::{Walked, walk};

/// How often the program is run again while shared templates grow. After that, the calls that
/// came before the last growth keep a copy of their function.
const MAX_RUNS: usize = 4;

/// A target with its proof, which the kernel has not seen yet.
struct Candidate {
    text: String,
    program: Program,
    size: Size,
    proof: Proof,
}

impl Candidate {
    fn degree(&self) -> u64 {
        self.size.degree.unwrap_or(u64::MAX)
    }

    fn cost(&self) -> (u64, usize) {
        (self.degree(), self.size.operations)
    }
}

/// The best target, with or without factors taken out.
fn transform(source: &Program) -> Result<Candidate> {
    let (program, mut has_factored) = (&source.lower(), false);
    let factored = best_of_plans(source, program, Factoring::On, &mut has_factored);
    if !has_factored {
        return factored;
    }
    // Taking out a factor can part two equal roots or denominators, so it does not always pay.
    let is_better = |factored: &Candidate, plain: &Candidate| {
        let [rounds, rounded] =
            [factored, plain].map(|own| own.program.rounds_an_integer_of(source));
        factored.cost() < plain.cost() && (!rounds || rounded)
    };
    match (
        factored,
        best_of_plans(source, program, Factoring::Off, &mut has_factored),
    ) {
        (Ok(factored), Ok(plain)) if !is_better(&factored, &plain) => Ok(plain),
        (Ok(factored), _) => Ok(factored),
        (Err(_), plain) => plain,
    }
}

/// Tries the other way at each of the plan's two other choices that came up, and keeps the best
/// target. Sets `has_factored` if `factoring` made a difference to any run.
fn best_of_plans(
    source: &Program,
    program: &Lowered,
    factoring: Factoring,
    has_factored: &mut bool,
) -> Result<Candidate> {
    let mut follow = |plan: &mut Plan| {
        let found = settle(program, plan);
        *has_factored |= plan.has_factored();
        found
    };
    let mut plan = Plan::sharing(program, Denominators::Borrowed, factoring);
    let mut best = follow(&mut plan);
    // A borrowed denominator usually lowers the degree, but only trying both ways tells.
    if plan.has_borrowed() {
        let mut other = Plan::sharing(program, Denominators::Own, factoring);
        if let Ok(found) = follow(&mut other)
            && best
                .as_ref()
                .map_or(true, |best| found.cost() < best.cost())
        {
            (best, plan) = (Ok(found), other);
        }
    }
    if !plan.has_merged() {
        return best;
    }
    // Each function is shared among its calls, unless copies give a clearly better program. An
    // `Int` that shares a template with inexact reals would lose bits in generated code.
    let rounds_an_integer = |found: &Candidate| found.program.rounds_an_integer_of(source);
    let is_better = |copied: &Candidate, shared: &Candidate| {
        (rounds_an_integer(shared) && !rounds_an_integer(copied))
            || copied.degree() < shared.degree()
            || 2 * copied.size.operations < shared.size.operations
    };
    match (best, follow(&mut plan.without_sharing())) {
        (Ok(shared), Ok(copied)) if is_better(&copied, &shared) => Ok(copied),
        (Ok(shared), _) => Ok(shared),
        (Err(_), copied) => copied,
    }
}

/// Runs the engine until it has followed `plan` throughout, and keeps the last target found.
fn settle(program: &Lowered, plan: &mut Plan) -> Result<Candidate> {
    let mut table = Terms::default();
    let mut best = run(program, plan, &mut table);
    for _ in 1..MAX_RUNS {
        if plan.is_outdated() {
            // A later run may reach a limit. An earlier target is still right, so it stands.
            best = run(program, plan, &mut table).or_else(|error| best.map_err(|_| error));
        }
    }
    best
}

/// Runs the engine once. `table` holds the terms of the plan's templates, before and after.
fn run(program: &Lowered, plan: &mut Plan, table: &mut Terms) -> Result<Candidate> {
    let mut recorder = Recorder::default();
    let inputs = program.inputs.iter();
    let inputs: Vec<(_, Tree<Term>)> = inputs
        .map(|input| (input, input.ty.map(&mut |&sort| recorder.terms.input(sort))))
        .collect();
    let bound: Vec<_> = inputs
        .iter()
        .map(|(input, value)| (&input.name[..], value.clone()))
        .collect();
    // The kernel's own translation gives the source's terms, so the proof is about the right ones.
    let budget = &mut Budget::for_size(program.tree.nodes.len());
    let meanings = translate(&program.tree, &bound, &mut recorder.terms, budget)
        .map_err(|reason| Error::limit(format!("cannot transform `{}`: {reason}", program.name)))?;
    let source_functions = recorder.terms.functions().len();
    plan.transfer(table, &mut recorder.terms);

    let values = inputs.iter().map(|(_, value)| value);
    let Walked {
        recorder,
        target,
        result,
    } = walk(program, &meanings, values, recorder, plan);
    let (ending, goal) = match result {
        Ok(found) => found,
        Err(error) => {
            *table = recorder.terms;
            return Err(error);
        }
    };
    // The kernel numbers the target's functions after the source's, in the order of the text. The
    // walk numbered them as it made them, so the proof is renumbered.
    let mut pruned = recorder.prune(goal);
    let read_back = target.read_back(&pruned.table, &inputs, &ending, pruned.functions());
    let numbers: FxHashMap<usize, usize> = read_back
        .symbols
        .into_iter()
        .zip(source_functions..)
        .collect();
    let Portable { terms, steps } =
        pruned.write(|symbol| numbers.get(&symbol).copied().unwrap_or(symbol));
    *table = pruned.table;

    // What the user gets is the text, so make sure that it says what was proved.
    let text = print_program(&read_back.program, &|name| {
        read_back.comments.get(name).cloned()
    });
    let written = read_surd(
        &SourceFile::new("the output", &text),
        &program.name,
        &raise_inputs(&program.inputs),
    )?;
    assert!(
        written.has_tree(&read_back.program),
        "the output does not read back"
    );
    let claim = Claim::Elim(Equivalence {
        inputs: program.inputs.clone(),
        source: program.tree.clone(),
        target: read_back.program,
        may_fail: None,
        guard: None,
    });
    let lines = program.spans.iter().map(Span::line).collect();
    let proof = Proof {
        name: program.name.clone(),
        claim,
        lines,
        terms,
        steps,
        safety: None,
        guard: None,
    };
    Ok(Candidate {
        text,
        size: written.size(),
        program: written,
        proof,
    })
}
