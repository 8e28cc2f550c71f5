//! Checking a certificate together with the files that it names.

pub(crate) mod batch;
pub(crate) mod junit;
pub(crate) mod leftovers;
mod link;
mod pde;
mod programs;
mod rewrite;
mod simplify;
mod taylor;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use surd_check::Proved;
use surd_check::internal::{Certificate, Length, Role, Theorems};

use crate::audit::coverage::Coverage;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source_file::{read_bytes, visible};
use crate::base::stack::with_deep_stack;
use crate::engines::conditions;
use crate::program::Program;
pub(crate) use link::{Compared, NamedFile, State};

/// A certificate whose proofs hold and whose files still say what its claims do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// What was proved.
    pub theorems: Vec<Proved>,
    /// The number of steps in all.
    pub steps: usize,
    /// The files that were compared with the claims.
    pub files: Vec<PathBuf>,
    /// The questions or definitions of the source that the theorems do not answer.
    pub unanswered: Vec<String>,
    /// What else a reader of the verdict should know: which files were compared only in part, and
    /// which assumptions contradict each other.
    pub warnings: Vec<String>,
}

/// Runs the kernel on the certificate at `path`, then reads the files that it names and compares
/// their digests and their programs with it. The readers are trusted for that link. A file whose
/// line ends alone have changed still matches. An `expect` or a tolerance that no theorem meets is
/// an error.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("near.surd");
/// std::fs::write(&path, "sqrt(x * x + y * y) < d").unwrap();
/// surd::Source::read(&path, Default::default())?.eliminate()?.write(folder.path(), &[])?;
///
/// let certificate = folder.path().join("near.cert.json");
/// assert_eq!(surd::check(&certificate)?.theorems[0].name(), "near");
/// std::fs::write(&path, "sqrt(x * x + y * y) <= d").unwrap();
/// assert!(surd::check(&certificate).unwrap_err().message().contains("near.surd has changed"));
/// # Ok::<(), surd::Error>(())
/// ```
pub fn check(path: impl AsRef<Path>) -> Result<Checked> {
    let audit = Audit::of(path.as_ref(), Demand::Expectations);
    if let Some(failure) = audit.failure {
        return Err(failure);
    }
    let unanswered = audit.coverage.iter().flat_map(Coverage::unanswered);
    Ok(Checked {
        steps: audit.steps(),
        files: audit.compared().map(|file| file.path.clone()).collect(),
        unanswered: unanswered.map(|(name, _)| name).collect(),
        warnings: [audit.partly_compared(), audit.warnings].concat(),
        theorems: audit.theorems,
    })
}

/// Which of the source's questions a certificate must answer to be valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    /// Those with an `expect` or a tolerance.
    Expectations,
    Everything,
}

/// What came of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Valid,
    Rejected,
    /// The proofs hold, but a file has changed or is gone.
    Stale,
    /// The proofs hold and the files match, but something that was demanded is not proved.
    Incomplete,
    Unreadable,
    NoAnswer,
    InternalError,
}

impl Outcome {
    pub fn word(self) -> &'static str {
        match self {
            Outcome::Valid => "valid",
            Outcome::Rejected => "rejected",
            Outcome::Stale => "stale",
            Outcome::Unreadable => "unreadable",
            Outcome::Incomplete => "incomplete",
            Outcome::NoAnswer => "no answer",
            Outcome::InternalError => "internal error",
        }
    }

    pub fn status(self) -> u8 {
        match self {
            Outcome::Valid => 0,
            Outcome::Rejected | Outcome::Stale | Outcome::Incomplete => 1,
            Outcome::Unreadable => 2,
            Outcome::NoAnswer => 3,
            Outcome::InternalError => 4,
        }
    }
}

/// All that a check found out, as far as it came.
#[derive(Default)]
pub(crate) struct Audit {
    pub bytes: Vec<u8>,
    pub certificate: Option<Certificate>,
    /// Empty unless the kernel accepted all.
    pub theorems: Vec<Proved>,
    pub files: Vec<NamedFile>,
    /// The source of each `elim` theorem, as its file has it.
    pub programs: Vec<Program>,
    /// Known once the files are found to match the claims.
    pub coverage: Option<Coverage>,
    pub warnings: Vec<String>,
    /// What reading the source again has to add to the verdict.
    source_notes: Vec<String>,
    pub failure: Option<Error>,
}

impl Audit {
    pub fn of(path: &Path, demand: Demand) -> Audit {
        let mut audit = Audit::default();
        audit.failure = with_deep_stack(|| audit.examine(path, demand)).err();
        audit
    }

    fn examine(&mut self, path: &Path, demand: Demand) -> Result<()> {
        self.bytes = read_bytes(path)?;
        let certificate = self.certificate.insert(Certificate::read(&self.bytes)?);
        let (verdict, folder) = (
            certificate.theorems.prove(Length::Brief),
            path.parent().unwrap_or(Path::new("")),
        );
        let files = certificate
            .files
            .iter()
            .map(|entry| NamedFile::read(entry, folder));
        let unreadable = files.collect::<Result<_>>().map(|files| self.files = files);
        self.theorems = verdict.map_err(|error| at_its_line(error, &self.files))?;
        unreadable?;
        let mut names = HashSet::new();
        let is_elim = matches!(certificate.theorems, Theorems::Elim(_));
        if !is_elim && let Some(again) = self.theorems.iter().find(|t| !names.insert(t.name())) {
            return Err(Error::rejected(format!(
                "it has two theorems called {:?}",
                again.name()
            )));
        }
        // Digests go first, so that an edited import is named, and not the file that imports it.
        let stale: Vec<String> = self.files.iter().filter_map(NamedFile::staleness).collect();
        if !stale.is_empty() {
            return Err(Error::rejected(stale.join("; ")));
        }
        let link = link::tie(certificate, &mut self.files, folder)?;
        let named: HashSet<PathBuf> = self
            .files
            .iter()
            .filter_map(|file| file.path.canonicalize().ok())
            .collect();
        let unnamed = link
            .imports
            .iter()
            .filter(|import| !named.contains(&import.path));
        self.source_notes = link.notes;
        self.source_notes.extend(unnamed.map(|import| {
            let path = visible(&import.path.display().to_string());
            format!("The source takes in {path}, which the certificate does not name.")
        }));
        self.programs = link.programs;
        self.warnings = contradictions(&certificate.theorems, &self.programs);
        for file in self
            .files
            .iter()
            .filter(|file| file.state == State::LineEnds)
        {
            let warning = format!(
                "{} differs only in its line ends, and reads the same",
                file.shown()
            );
            self.warnings.push(warning);
        }
        let coverage = self.coverage.insert(link.coverage);
        match &coverage.failing(demand == Demand::Everything)[..] {
            [] => Ok(()),
            names => Err(Error::rejected(format!(
                "it answers {}, and must also answer {}",
                coverage.share(),
                names.join(", ")
            ))),
        }
    }

    pub fn outcome(&self) -> Outcome {
        let is_stale = self.files.iter().any(|file| file.staleness().is_some());
        match self.failure.as_ref().map(Error::kind) {
            None => Outcome::Valid,
            Some(ErrorKind::Rejected) if self.coverage.is_some() => Outcome::Incomplete,
            Some(ErrorKind::Rejected) if is_stale && !self.theorems.is_empty() => Outcome::Stale,
            Some(ErrorKind::Rejected) => Outcome::Rejected,
            Some(ErrorKind::Input) => Outcome::Unreadable,
            Some(ErrorKind::NoAnswer) => Outcome::NoAnswer,
            Some(ErrorKind::Internal) => Outcome::InternalError,
        }
    }

    pub fn steps(&self) -> usize {
        self.theorems.iter().map(Proved::steps).sum()
    }

    /// The files whose content was compared with the claims.
    pub fn compared(&self) -> impl Iterator<Item = &NamedFile> {
        self.files
            .iter()
            .filter(|file| file.compared != Compared::Digest)
    }

    /// A sentence for each file in which an edit would go unnoticed if its digest were edited too.
    pub fn partly_compared(&self) -> Vec<String> {
        let producer = self
            .certificate
            .as_ref()
            .map_or(String::new(), |own| visible(&own.producer));
        let origin = format!(
            "the certificate says that {producer} wrote it, and this release writes it differently"
        );
        let sentence = |file: &NamedFile| match (file.compared, file.entry.role) {
            (Compared::Whole, _) => None,
            (Compared::Programs, _) => Some(format!(
                "The programs in {} match the claim, but of its other text only the digest was compared: {origin}.",
                file.shown()
            )),
            (Compared::Digest, Role::Generated | Role::Target) => Some(format!(
                "Only the digest of {} was compared: {origin}.",
                file.shown()
            )),
            (Compared::Digest, Role::Import | Role::Source) => Some(format!(
                "Only the digest of {} was compared: the source takes nothing from it.",
                file.shown()
            )),
        };
        self.files.iter().filter_map(sentence).collect()
    }

    /// How the claims are to be read, and what this check adds to the kernel's.
    pub fn notes(&self) -> Vec<String> {
        let caveats: IndexSet<&str> = self.theorems.iter().filter_map(Proved::caveat).collect();
        let mut notes: Vec<String> = caveats.into_iter().map(String::from).collect();
        if self.coverage.is_some()
            && matches!(
                self.certificate,
                Some(Certificate {
                    theorems: Theorems::Rewrite(_),
                    ..
                })
            )
        {
            notes.push("The file was run again, and its strategies do give these results.".into());
        }
        let options = || self.files.iter().flat_map(|file| &file.entry.options);
        if options().any(|option| option == "assume-pre") {
            notes.push(
                "The source was read with --assume-pre: nothing is claimed where a core's :pre fails.".into(),
            );
        }
        if options().any(|option| option == "exclude-undefined") {
            notes.push(
                "The source was read with --exclude-undefined: points at which a division or a root \
                 is undefined are left out, so a solver may answer differently for the output.".into(),
            );
        }
        notes.extend(self.source_notes.iter().cloned());
        notes
    }
}

/// A warning for each theorem whose assumptions plainly cannot all hold.
fn contradictions(theorems: &Theorems, programs: &[Program]) -> Vec<String> {
    match theorems {
        Theorems::Elim(_) => programs.iter().filter_map(conditions::warning).collect(),
        Theorems::Simplify(proofs) => proofs.iter().filter_map(simplify::contradiction).collect(),
        Theorems::Pde(proofs) => proofs.iter().filter_map(pde::contradiction).collect(),
        // A rule says what may be rewritten, and a definition is no assumption about values.
        Theorems::Rewrite(_) | Theorems::Taylor(_) => Vec::new(),
    }
}

/// The kernel's error with the line of the source, if only one file can be meant.
fn at_its_line(error: surd_check::Error, files: &[NamedFile]) -> Error {
    let mut read = files
        .iter()
        .filter(|file| matches!(file.entry.role, Role::Source | Role::Import));
    let only = read.next().filter(|_| read.next().is_none());
    match only.and_then(|file| file.text.as_ref()?.line(error.line()?)) {
        Some(line) => Error::from(error).at(&line),
        None => error.into(),
    }
}
