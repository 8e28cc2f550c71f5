//! What a prover's back end provides.

use surd_check::internal::{Proof, taylor};

use super::document::Document;
use super::plan;
use super::plan::elim::glossary::{Glossary, Style};
use super::plan::elim::queries::Goal;
use super::plan::elim::subject::Extent;
use super::plan::elim::theory::{Detail, Theory};
use super::plan::lemmas::Lemmas;
use super::plan::rewrite::Derivation;
use super::plan::simplify::outline::Outline;
use crate::base::error::{Error, Result};
use crate::base::names::{Lexicon, Names};

/// Writes the files of one prover. Throughout, `name` is the file's name without its extension.
///
/// A back end must write the proofs of `elim` and plain lemmas about reals. The other engines'
/// proofs are reduced to such lemmas, unless the back end can state more and overrides their
/// method. It spells all terms with its own `Notation`.
pub trait Backend {
    fn extension(&self) -> &'static str;

    /// The reserved words in a file of lemmas.
    fn lexicon(&self) -> &'static Lexicon;

    /// Fails if the prover cannot state one of the lemmas.
    fn lemmas(&self, lemmas: &Lemmas, name: &str) -> Result<Document>;

    fn elim_needs(&self) -> ElimNeeds;

    /// The start of a file of `elim` proofs. `scope` has lines that say what it proves.
    fn begin_elim(&self, name: &str, scope: &[&str]) -> Document;

    /// Adds the definitions, the lemmas and the theorem of one proof.
    fn write_elim(&self, glossary: &mut Glossary, document: &mut Document);

    fn end_elim(&self, _name: &str, _document: &mut Document) {}

    /// Queries that leave the search for a proof to the prover.
    fn queries(&self, _proofs: &[Proof], _goal: Goal) -> Result<Document> {
        Err(only_for_solvers())
    }

    fn simplifications(
        &self,
        outlines: Vec<Outline>,
        mut names: Names,
        name: &str,
    ) -> Result<Document> {
        self.lemmas(&plan::simplify::lemmas(outlines, &mut names), name)
    }

    fn derivations(&self, derivations: Vec<Derivation>, name: &str) -> Result<Document> {
        self.lemmas(&plan::rewrite::lemmas(derivations, self.names(name))?, name)
    }

    /// The error bounds of Taylor series as theorems, if the prover can prove them by itself.
    fn enclosures(&self, _proofs: &[taylor::Proof], _name: &str) -> Option<Document> {
        None
    }

    /// The names of a file of lemmas, in which only the file's own is taken.
    fn names(&self, name: &str) -> Names {
        let mut names = Names::new(self.lexicon());
        names.fresh(name);
        names
    }
}

/// The form in which a back end wants the proofs of `elim`.
pub struct ElimNeeds {
    /// The reserved words, with the names that the back end's prelude defines.
    pub lexicon: &'static Lexicon,
    pub detail: Detail,
    pub style: Style,
}

pub fn only_for_solvers() -> Error {
    Error::input(
        "only SMT solvers can be asked for the whole theorem or the conditions, and only of `elim`",
    )
}

/// The proofs of `elim` as one file called `name`. `inspect` sees how each was restated.
pub fn eliminations<'p>(
    backend: &dyn Backend,
    proofs: impl IntoIterator<Item = &'p Proof>,
    extent: Extent,
    name: &str,
    inspect: &mut dyn FnMut(&Glossary),
) -> Result<Document> {
    let needs = backend.elim_needs();
    let proofs: Vec<&Proof> = proofs.into_iter().collect();
    let has_total = extent == Extent::Everything && proofs.iter().any(|proof| proof.is_total());
    let mut document = backend.begin_elim(name, &plan::elim::SCOPE[..1 + usize::from(has_total)]);
    let mut globals = Names::new(needs.lexicon);
    globals.fresh(name);
    for proof in proofs {
        let (subject, terms, steps) = plan::elim::subject::load(proof, extent)?;
        let theory = Theory::new(terms, steps, needs.detail);
        let mut glossary = Glossary::new(&subject, &theory, needs.style, globals);
        backend.write_elim(&mut glossary, &mut document);
        inspect(&glossary);
        // The proofs share one file, so the next must avoid the names of this one.
        globals = glossary.globals;
    }
    backend.end_elim(name, &mut document);
    Ok(document)
}
