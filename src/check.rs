//! Checking a certificate together with the files that it names.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surd_check::Proved;
use surd_check::internal::{Certificate, Claim, File, Proof, Role, Theorems};

use crate::error::{Error, ErrorKind, Result};
use crate::formats::{Format, ReadOptions, Source};
use crate::source_file::{SourceFile, digest, read_bytes, visible};
use crate::stack::with_deep_stack;
use crate::{pde, rewrite, simplify, taylor};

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
}

/// Runs the kernel on the certificate at `path`, then reads the files that it names and compares
/// their digests and their programs with it. The readers are trusted for that link.
pub fn check(path: impl AsRef<Path>) -> Result<Checked> {
    let path = path.as_ref();
    let bytes = read_bytes(path)?;
    with_deep_stack(|| {
        let certificate = Certificate::read(&bytes).map_err(surd_check::Error::from)?;
        drop(bytes);
        let theorems = certificate.theorems.prove()?;
        let has_output = matches!(certificate.theorems, Theorems::Elim(_));
        for (role, side) in [(Role::Source, "source"), (Role::Target, "output")] {
            let is_needed = has_output || role == Role::Source;
            if is_needed && certificate.files.iter().all(|file| file.role != role) {
                let hint = "`surd-check` checks the proof alone";
                return Err(Error::rejected(format!("it names no {side} file ({hint})")));
            }
        }
        let mut names = HashSet::new();
        if !has_output && let Some(again) = theorems.iter().find(|t| !names.insert(t.name())) {
            return Err(Error::rejected(format!("it has two theorems called {:?}", again.name())));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        // Digests go first, so that an edited import is named, and not the file that imports it.
        let contents = certificate.files.iter().map(|file| unchanged_bytes(file, folder));
        for (file, bytes) in certificate.files.iter().zip(contents.collect::<Result<Vec<_>>>()?) {
            compare_programs(&certificate, file, folder, &bytes)?;
        }
        Ok(Checked {
            files: (certificate.files.iter().filter(|file| file.role != Role::Generated))
                .map(|file| folder.join(&file.path))
                .collect(),
            steps: theorems.iter().map(Proved::steps).sum(),
            theorems,
        })
    })
}

fn unchanged_bytes(file: &File, folder: &Path) -> Result<Vec<u8>> {
    let path = folder.join(&file.path);
    let shown = visible(&path.display().to_string());
    // Anything else, such as a device or a pipe, might never end.
    if !path.is_file() {
        return Err(Error::rejected(format!("the file {shown} that it names is missing")));
    }
    let bytes = read_bytes(&path)?;
    if digest(&bytes) != file.sha256 {
        return Err(Error::rejected(format!("{shown} has changed since it was certified")));
    }
    Ok(bytes)
}

fn compare_programs(
    certificate: &Certificate,
    file: &File,
    folder: &Path,
    bytes: &[u8],
) -> Result<()> {
    let shown = visible(&folder.join(&file.path).display().to_string());
    let differs = format!("{shown} is not the program that the proof is about");
    match holds_its_claims(certificate, file, folder, bytes) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Error::rejected(differs)),
        Err(error) if error.kind() == ErrorKind::NoAnswer => Err(error),
        Err(error) => Err(Error::rejected(format!("{differs}: {error}"))),
    }
}

fn holds_its_claims(
    certificate: &Certificate,
    file: &File,
    folder: &Path,
    bytes: &[u8],
) -> Result<bool> {
    let path = &folder.join(&file.path);
    let text = SourceFile::decode(&path.display().to_string(), bytes)?;
    match (&certificate.theorems, file.role) {
        // Reading the source reads these again.
        (theorems, Role::Import) => {
            Ok(matches!(theorems, Theorems::Elim(_) | Theorems::Rewrite(_)))
        }
        // The digest is its only link to the claim.
        (_, Role::Generated) => Ok(true),
        (Theorems::Elim(proofs), _) => holds_programs(proofs, file, &text, folder),
        (_, Role::Target) => Ok(false),
        (Theorems::Pde(proofs), _) => pde::states(&text, proofs),
        (Theorems::Taylor(proofs), _) => taylor::states(&text, proofs),
        (Theorems::Simplify(proofs), _) => simplify::states(&text, proofs),
        (Theorems::Rewrite(proofs), _) => rewrite::states(&text, path, &file.format, proofs),
    }
}

fn holds_programs(
    proofs: &[Proof],
    file: &File,
    text: &Arc<SourceFile>,
    folder: &Path,
) -> Result<bool> {
    let (path, format) = (&folder.join(&file.path), Format::named(&file.format)?);
    let mut claims = proofs.iter().map(|proof| {
        let Claim::Elim(claim) = &proof.claim;
        (&proof.name[..], claim)
    });
    match file.role {
        Role::Source => {
            let mut options = ReadOptions::from_words(&file.options, folder)?;
            options.format = Some(format);
            let source = Source::from_text(text, path, options)?;
            Ok(claims.all(|(name, claim)| {
                let mut named = source
                    .programs()
                    .iter()
                    .filter(|p| p.name == name || source.programs().len() == 1);
                named.any(|program| {
                    program.inputs == claim.inputs && program.has_tree(&claim.source)
                })
            }))
        }
        _ => {
            let only = file.options.iter().find_map(|word| word.strip_prefix("theorem="));
            let claims: Vec<_> =
                claims.filter(|(name, _)| only.is_none_or(|only| only == *name)).collect();
            Ok(!claims.is_empty() && format.holds_targets(text, &claims)?)
        }
    }
}

/// The files `*.cert.json` in and below `folder`, in the order of their paths.
pub(crate) fn certificates_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut found, mut pending) = (Vec::new(), vec![folder.to_path_buf()]);
    while let Some(folder) = pending.pop() {
        let unreadable = |cause| Error::input(format!("cannot read {}: {cause}", folder.display()));
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_type().map_err(unreadable)?.is_dir() {
                pending.push(entry.path());
            } else if entry.file_name().to_string_lossy().ends_with(".cert.json") {
                found.push(entry.path());
            }
        }
    }
    found.sort();
    Ok(found)
}
