//! The result of `surd elim --emit pvs`: a theory in which each function has its template as its
//! return type, beside the theory that holds the proof.
//!
//! A *template* says how a function's root-free results make up the source's value. PVS demands a
//! proof that the body has that type, as a type-correctness condition (TCC). These are proved from
//! the exported proof, which speaks of scalar *models* of both programs. So each function of the
//! output gets a lemma that it equals its model (`function`), and so does the *original* PVS
//! definition that the source was read from (`reading`).

mod entry;
mod function;
mod imports;
mod reading;
mod template;
mod values;
mod writer;

use std::fmt::Write;
use std::path::Path;

use super::Pvs;
use crate::base::error::Result;
use crate::base::names::Names;
use crate::engines::elim::Elimination;
use crate::export::backend::eliminations;
use crate::export::identifier;
use crate::export::plan::elim::subject::Extent;
use crate::read::pvs::{Clashes, LEXICON, Original};
use crate::read::{Layout, Source};
use crate::write::{Holds, Output};
use entry::Signature;
use imports::Imports;
use writer::Request;

/// The output, which is called `name` and goes into `folder`, and the files that go with it.
pub(crate) fn write(
    source: &Source,
    results: &[Elimination],
    name: String,
    folder: &Path,
) -> Result<Vec<Output>> {
    let originals: &[Original] = if let Layout::Pvs(originals) = &source.contents.layout {
        originals
    } else {
        &[]
    };
    let original_of = |program: &str| {
        originals
            .iter()
            .find(|original| original.program == program)
    };
    let [theory, proof] = ["elim", "proof"].map(|suffix| identifier(&source.stem, suffix));
    let mut names = Names::new(&LEXICON);
    let used = results
        .iter()
        .filter_map(|result| original_of(result.name()));
    let imports = Imports::new(
        used.flat_map(Original::imports).collect(),
        folder,
        &mut names,
    )?;
    let mut clashes = Clashes::default();
    for original in originals {
        clashes.functions.extend(&original.clashes.functions);
        clashes.has_equality |= original.clashes.has_equality;
    }

    let mut text = format!("% The proofs of this theory's TCCs rest on {proof}.pvs.\n");
    let _ = write!(
        text,
        "{theory}: THEORY\nBEGIN\n{}",
        imports.declarations(&proof)
    );
    // The output refers to the proof by the names that its export chooses, so each program is
    // written just after its proof.
    let mut remaining = results.iter();
    let proofs = results.iter().map(|result| &result.theorem.proof);
    // The output's types say that the original is defined, so its proofs need only the equality.
    let document = eliminations(&Pvs, proofs, Extent::Equality, &proof, &mut |glossary| {
        let result = remaining.next().expect("one proof for each result");
        let original = original_of(&result.source.name);
        let signature = Signature::of(result, original);
        let request = Request {
            proof: &proof,
            signature,
            original,
            clashes: &clashes,
            imports: &imports,
        };
        writer::write(glossary, &request, &mut names, &mut text);
    })?;
    let _ = writeln!(text, "\nEND {theory}");

    let support = Output {
        name: format!("{proof}.pvs"),
        text: document.text,
        holds: Holds::Support,
    };
    // PVS cannot open a file with a second dot in its name.
    let copy = Output {
        name: format!("{theory}.pvs"),
        text: text.clone(),
        holds: Holds::All,
    };
    Ok(vec![
        Output {
            name,
            text,
            holds: Holds::All,
        },
        copy,
        support,
    ])
}
