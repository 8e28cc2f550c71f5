//! Writing a graph of terms as a `let` for each term that the user named or that is used twice.

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Op, Sort, Term, Terms, Tree};

use super::printer::Printer;
use super::subject::TARGET_SUFFIX;
use crate::base::names::Names;
use crate::export::notation::{Binding, Text};

/// The definitions that `roots` need, in order. `printer` learns their names.
///
/// `own` is a term that is being defined, and so is spelt out even if it has an abbreviation.
/// Only terms that `can_name` accepts get a name.
pub fn definitions(
    printer: &mut Printer,
    scope: &mut Names,
    roots: &[Term],
    own: Option<Term>,
    can_name: impl Fn(Term) -> bool,
) -> Vec<(String, Text)> {
    let (glossary, terms) = (printer.glossary, &printer.glossary.theory.terms);
    // The parts of an abbreviated term are not written here, so they need no `let`.
    let opens = |printer: &Printer, term| Some(term) == own || printer.abbreviation(term).is_none();
    let parts = terms.reachable(roots, |term| opens(printer, term));
    let opened: Vec<Term> = parts
        .iter()
        .copied()
        .filter(|&part| opens(printer, part))
        .collect();
    let uses = count_uses(terms, roots, &opened);
    let mut found = Vec::new();
    let mut bind = |wanted: &str, value: Text| {
        let name = scope.fresh_beside(wanted, Some(&glossary.globals));
        found.push((name.clone(), value));
        name
    };
    let mut calls: FxHashMap<Call, String> = FxHashMap::default();
    for part in parts {
        if terms[part].args.is_empty() || Some(part) == own || !can_name(part) {
            continue;
        }
        // The kernel has a term for each scalar of a call. They share one `let` for the whole
        // tuple.
        let mut projection = None;
        if let Op::Result(function, index) = terms[part].op
            && let Some(tuples) = printer.notation.tuples()
            && let symbol = &glossary.subject.symbols[function]
            && let Tree::Tuple(_) = symbol.results
            && opens(printer, part)
        {
            let call = calls
                .entry((function, &terms[part].args))
                .or_insert_with(|| {
                    let args = printer.all(&glossary.operands(part));
                    let wanted = format!("{}_result", symbol.name.trim_end_matches(TARGET_SUFFIX));
                    bind(&wanted, printer.whole_call(tuples, function, &args))
                });
            projection = Some(tuples.project(&symbol.results, index, Text::atom(&*call)));
        }
        let given = glossary.subject.names.get(&part);
        if given.is_some() || uses[&part] > 1 {
            let plain = match terms.sort(part) {
                Sort::Real => "t",
                Sort::Bool => "test",
            };
            let value = projection.unwrap_or_else(|| printer.unnamed(part));
            printer
                .names
                .insert(part, bind(given.map_or(plain, String::as_str), value));
        } else if let Some(projection) = projection {
            printer.names.insert(part, projection.at(Binding::Atom));
        }
    }
    found
}

/// A function and its arguments.
type Call<'t> = (usize, &'t [Term]);

/// How often each term would be written, as a root or as an argument of one of `opened`.
fn count_uses(terms: &Terms, roots: &[Term], opened: &[Term]) -> FxHashMap<Term, usize> {
    let mut calls: FxHashSet<Call> = FxHashSet::default();
    let mut written = roots.to_vec();
    for &part in opened {
        // The arguments of a call are written once, however many of its results are used.
        if let Op::Result(function, _) = terms[part].op
            && !calls.insert((function, &terms[part].args))
        {
            continue;
        }
        written.extend(&terms[part].args);
        // A notation may spell a sign as two tests of its operand.
        if terms[part].op == Op::Sign {
            written.extend(&terms[part].args);
        }
    }
    let mut uses = FxHashMap::default();
    for term in written {
        *uses.entry(term).or_default() += 1;
    }
    uses
}
