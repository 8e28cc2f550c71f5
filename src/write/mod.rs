//! The writers of transformed programs. None is trusted: an output is read back before it is saved.
//!
//! The kernel prints .surd text. A PVS output comes with proofs, so `export` writes it.

pub(crate) mod code;
pub(crate) mod fpcore;
mod sexpr;
pub(crate) mod smt;

use crate::base::names::{Lexicon, Names};
use crate::engines::elim::Elimination;
use crate::read::Source;

/// A file to write.
pub(crate) struct Output {
    pub name: String,
    pub text: String,
    pub holds: Holds,
}

/// Which targets a file holds.
pub(crate) enum Holds {
    All,
    Only(String),
    /// It was generated from one, and is not read back.
    Code {
        function: String,
        stack_bytes: usize,
        max_steps: usize,
    },
    /// Another output needs it.
    Support,
    /// It is the certificate.
    None,
}

static FILE_NAMES: Lexicon = Lexicon {
    extra: "-",
    reserved: "",
    ignores_case: true,
};

/// For each program, the name without extension of a file that holds it alone.
pub(crate) fn file_stems(source: &Source, results: &[Elimination]) -> Vec<String> {
    let (stem, mut names) = (&source.stem, Names::new(&FILE_NAMES));
    let name = |result: &Elimination| match results {
        [_] => format!("{stem}.elim"),
        _ => format!("{stem}.{}.elim", names.fresh(&result.name().to_lowercase())),
    };
    results.iter().map(name).collect()
}
