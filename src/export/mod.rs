//! Restating a certificate for other provers. docs/provers.md describes what each one gets.
//!
//! `plan` decides what to state, for every prover alike. `coq`, `pvs` and `smt` each implement
//! `Backend`, which spells that in one language, and `Language::backend` picks among them.
//! `provers` runs a prover on the result and reads its answers.

mod backend;
mod coq;
mod document;
mod notation;
mod plan;
pub(crate) mod provers;
pub(crate) mod pvs;
mod smt;

use std::path::{Path, PathBuf};

use surd_check::internal::{Certificate, Length, Proof, Theorems};

use crate::base::error::{Error, Result};
use crate::base::files::{create_folder, write_all};
use crate::base::names::Names;
use crate::base::source_file::{digest, read_bytes};
use crate::base::stack::with_deep_stack;
use crate::read::sexpr::dialect::{self, Dialect};
use backend::Backend;
use document::Document;
use plan::elim::queries::Goal;
use plan::elim::subject::Extent;

/// The languages that a certificate can be restated in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Language {
    /// One Coq file
    Coq,
    /// One PVS theory with ProofLite scripts
    Pvs,
    /// SMT-LIB 2.6
    Smt2,
    /// Yices's own language
    Yices,
}

/// What an export asks the prover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Each step of the proof, and so the theorem.
    Steps,
    /// The theorem as one query, with no help. For solvers only.
    Whole,
    /// Whether each root and division of the source is always defined. For solvers only.
    Conditions,
}

/// A certificate restated for another prover.
#[derive(Clone, Debug)]
pub struct Export {
    file_name: String,
    pub(crate) language: Language,
    pub(crate) document: Document,
    pub(crate) certificate_sha256: String,
}

impl Language {
    fn backend(self) -> &'static dyn Backend {
        match self {
            Language::Coq => &coq::Coq,
            Language::Pvs => &pvs::Pvs,
            Language::Smt2 => &smt::Smt(Dialect::SmtLib),
            Language::Yices => &smt::Smt(Dialect::Yices),
        }
    }
}

/// Restates the certificate at `path`, which the kernel must accept.
///
/// ```
/// use surd::{Language, Program, Question};
///
/// let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("ratio.cert.json");
/// std::fs::write(&path, surd::eliminate(&Program::parse("x / y > 1")?)?.certificate()).unwrap();
/// let export = surd::export(&path, Language::Coq, Question::Steps)?;
/// assert!(export.file_name() == "ratio_proof.v" && export.text().contains("Theorem main"));
/// # Ok::<(), surd::Error>(())
/// ```
pub fn export(path: impl AsRef<Path>, language: Language, question: Question) -> Result<Export> {
    let path = path.as_ref();
    let bytes = read_bytes(path)?;
    let stem = &stem_of_certificate(path);
    with_deep_stack(|| {
        let checked = Certificate::read(&bytes)
            .map_err(surd_check::Error::from)
            .and_then(|read| {
                read.theorems.prove(Length::Brief)?;
                Ok(read.theorems)
            });
        let theorems = checked.map_err(|error| Error::from(error).during(path.display()))?;
        let suffix = match question {
            Question::Steps => "proof",
            Question::Whole => "whole",
            Question::Conditions => "conditions",
        };
        let name = identifier(stem, suffix);
        let backend = language.backend();
        let document = match question {
            Question::Steps => steps(&theorems, backend, &name),
            Question::Whole => queries(&theorems, backend, Goal::Whole),
            Question::Conditions => queries(&theorems, backend, Goal::Conditions),
        }?;
        Ok(Export {
            file_name: format!("{name}.{}", backend.extension()),
            language,
            document,
            certificate_sha256: digest(&bytes),
        })
    })
}

pub(crate) fn stem_of_certificate(path: &Path) -> String {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    file.strip_suffix(".cert.json")
        .or(file.strip_suffix(".json"))
        .unwrap_or(&file)
        .into()
}

/// The name of a file, which Coq and PVS take for an identifier.
pub(crate) fn identifier(stem: &str, suffix: &str) -> String {
    Names::new(&dialect::LEXICON)
        .legal(&format!("{stem}_{suffix}"))
        .replace('?', "_q")
}

/// What an export of `proofs` covers.
fn covered(proofs: &[Proof]) -> &'static str {
    let has_guard = proofs.iter().any(|proof| proof.guard.is_some());
    match (proofs.iter().all(Proof::is_total), has_guard) {
        (true, false) => {
            "that source and target are defined and equal under the assumptions, not that the target's tests are exact"
        }
        (true, true) => {
            "that source and target are defined and equal under the assumptions, not the guard or that the target's tests are exact"
        }
        (false, false) => {
            "the equality of source and target, not that the target's tests are exact"
        }
        (false, true) => {
            "the equality of source and target, not the guard or that the target's tests are exact"
        }
    }
}

/// Each step of the proofs, as one file called `name`.
fn steps(theorems: &Theorems, backend: &dyn Backend, name: &str) -> Result<Document> {
    match theorems {
        Theorems::Elim(proofs) => {
            let document =
                backend::eliminations(backend, proofs, Extent::Everything, name, &mut |_| {})?;
            Ok(document.covering(covered(proofs)))
        }
        Theorems::Rewrite(proofs) => backend.derivations(plan::rewrite::replay(proofs)?, name),
        Theorems::Simplify(proofs) => {
            let mut names = backend.names(name);
            let outlines = plan::simplify::outlines(proofs, &mut names)?;
            backend.simplifications(outlines, names, name)
        }
        Theorems::Pde(proofs) => {
            backend.lemmas(&plan::pde::lemmas(proofs, backend.names(name))?, name)
        }
        Theorems::Taylor(proofs) => match backend.enclosures(proofs, name) {
            Some(document) => Ok(document),
            None => backend.lemmas(&plan::taylor::lemmas(proofs, backend.names(name))?, name),
        },
    }
}

fn queries(theorems: &Theorems, backend: &dyn Backend, goal: Goal) -> Result<Document> {
    let Theorems::Elim(proofs) = theorems else {
        return Err(backend::only_for_solvers());
    };
    Ok(backend.queries(proofs, goal)?.covering(match goal {
        Goal::Whole => covered(proofs),
        Goal::Conditions => "the source's conditions, not the transformation",
    }))
}

impl Export {
    /// The name that the file must have: Coq and PVS read it as an identifier.
    pub fn file_name(&self) -> &str {
        &self.file_name
    }

    /// The file's content.
    pub fn text(&self) -> &str {
        &self.document.text
    }

    /// Writes the file into `folder`, whole or not at all, and returns its path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf> {
        let path = folder.join(&self.file_name);
        create_folder(folder)?;
        write_all(&[(&path, self.text())])?;
        Ok(path)
    }
}
