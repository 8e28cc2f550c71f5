//! PVS theories. docs/pvs.md says which part of the language is read, and what is written.
//!
//! The reader is trusted: a certificate speaks of the program that it makes. So it either reads a
//! definition as PVS does or refuses it, with the construct and its place.
//!
//! | pass | from | to |
//! |---|---|---|
//! | 1. `text` | a file | an outline of each theory, whose declarations are parsed on demand |
//! | 2. `theories` | outlines | a `Library`, which knows what each theory imports |
//! | 3. `meaning` | a name or an expression | its declaration, its types and its conversions |
//! | 4. `translate` | a definition | a `Program` |
//!
//! Passes 1 and 2 run once, over the file and all that it imports. Pass 4 runs for each entry, and
//! asks pass 3 about what the entry reaches. Each pass imports only those before it.
//!
//! The other files serve the PVS output. `original` and `clashes` tell its writer about the
//! source, `spelling` has the rules for its names, and `output` reads it back for `surd check`.

mod clashes;
mod meaning;
mod original;
mod output;
mod spelling;
mod text;
mod theories;
mod translate;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Contents, Layout, PassedOver, ReadOptions};
use crate::base::error::{Error, Result};
use crate::base::source_file::{Origin, SourceFile, Span};
pub(crate) use clashes::Clashes;
use meaning::candidates::Global;
pub(crate) use original::{Callee, Import, Original};
pub(crate) use output::read_output;
pub(crate) use spelling::{ENTRY_MARKER, LEXICON, entry_name};
use text::outline::Class;
use theories::library::{Library, TheoryId};
pub(crate) use theories::ty::Ty;
use translate::Elaborator;
pub(crate) use translate::constants::Fixed;

/// The refusal of a construct.
fn outside(what: &str, span: &Span) -> Error {
    Error::input(format!("{what} is outside the fragment that surd reads")).at(span)
}

/// The constants and functions of `theories`. Those that share a name are `f#1`, `f#2` and so on.
fn named_constants(library: &Library, theories: &[TheoryId]) -> Vec<(String, Global)> {
    let mut found = Vec::new();
    let mut totals = FxHashMap::<&str, usize>::default();
    for &theory in theories {
        let declarations = library.theories[theory].outline.declarations.iter();
        for declaration in declarations.filter(|it| it.class == Class::Constant) {
            let count = totals.entry(&declaration.name).or_default();
            *count += 1;
            found.push((theory, declaration, *count));
        }
    }
    let named = found.into_iter().map(|(theory, declaration, number)| {
        let name = match totals[&declaration.name[..]] {
            1 => declaration.name.clone(),
            _ => format!("{}#{number}", declaration.name),
        };
        (
            name,
            Global {
                theory,
                declaration: declaration.clone(),
                actuals: None,
            },
        )
    });
    named.collect()
}

/// Whether this is a constant with no definition, which is an input of the others.
fn is_input(global: &Global) -> bool {
    let constant = global.declaration.constant();
    constant.is_ok_and(|it| it.body.is_none() && it.parameters.is_empty())
}

fn no_such_entry(file: &SourceFile, entry: &str, defined: &[(String, Global)]) -> Error {
    let names: Vec<String> = defined
        .iter()
        .map(|(name, _)| format!("`{name}`"))
        .collect();
    let names = if names.is_empty() {
        "nothing".into()
    } else {
        names.join(", ")
    };
    Error::input(format!(
        "{} has no `{entry}`. It defines {names}",
        file.name
    ))
}

/// The imported files that hold `theories`, each once, in the order of their paths.
fn origins(library: &Library, theories: BTreeSet<TheoryId>) -> Vec<Origin> {
    let origin = |theory: TheoryId| library.theories[theory].origin.clone();
    let mut found: Vec<Origin> = theories.into_iter().filter_map(origin).collect();
    found.sort_by(|a, b| a.path.cmp(&b.path));
    found.dedup_by(|a, b| a.path == b.path);
    found
}

/// A warning for each overload of an operator that an output has to use.
fn overload_warnings(originals: &[Original]) -> Vec<String> {
    let operators: BTreeSet<_> = originals
        .iter()
        .flat_map(|it| &it.clashes.operators)
        .collect();
    let reason = "in a PVS output, which imports the original,";
    let warning =
        |(name, place)| format!("{reason} PVS may take `{name}` for the overload at {place}");
    operators.into_iter().map(warning).collect()
}

pub(crate) fn read(file: &Arc<SourceFile>, path: &Path, options: &ReadOptions) -> Result<Contents> {
    if let Some(folder) = options.include.iter().find(|folder| !folder.is_dir()) {
        let message = format!("{} is not a folder of PVS theories", folder.display());
        return Err(Error::input(message));
    }
    let mut library = Library::new(&options.include)?;
    let theories = library.open(file, path)?;
    let mut wanted = named_constants(&library, &theories);
    let mut contents = Contents::default();
    match &options.entry {
        Some(entry) if wanted.iter().all(|(name, _)| name != entry) => {
            return Err(no_such_entry(file, entry, &wanted));
        }
        Some(entry) => {
            let others = wanted
                .iter()
                .filter(|(name, global)| name != entry && !is_input(global));
            contents.not_selected = others.map(|(name, _)| name.clone()).collect();
            wanted.retain(|(name, _)| name == entry);
        }
        None => wanted.retain(|(_, global)| !is_input(global)),
    }
    let (mut originals, mut used) = (Vec::new(), BTreeSet::new());
    for (name, global) in wanted {
        // Each entry starts afresh, so one that is refused leaves nothing behind for the next.
        let mut elaborator = Elaborator::new(&library, true);
        match elaborator.entry(&global, &name) {
            Ok((mut program, functions)) => {
                used.extend(elaborator.unfolded.iter().map(|(theory, _)| *theory));
                let original = Original::new(&mut elaborator, &name, &functions);
                let entry = original.callees.last().expect("the entry is the last");
                program.integers = entry.integers.clone();
                program.has_unread_assumptions = functions
                    .last()
                    .is_some_and(|own| !own.conditions.is_complete)
                    || elaborator.has_constant_of_a_subtype();
                originals.push(original);
                contents.programs.push(program);
            }
            Err(reason) => contents.passed_over.push(PassedOver { name, reason }),
        }
    }
    Ok(Contents {
        imports: origins(&library, used),
        warnings: overload_warnings(&originals),
        layout: Layout::Pvs(originals),
        libraries: library.used_roots,
        ..contents
    })
}
