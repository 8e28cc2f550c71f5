//! Transforming all the programs of a file, and writing the outputs with their certificate.

use std::path::{Path, PathBuf};

use surd_check::internal::{Claim, File, Role, replay_all};

use crate::certificate::{self, relative};
use crate::elim::{Elimination, eliminate};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{create_folder, write_all};
use crate::formats::{Format, Holds, Output, PassedOver, Source, nothing_left};
use crate::source_file::{SourceFile, digest};
use crate::stack::with_deep_stack;

/// The transformed programs of a file.
#[derive(Debug)]
pub struct Job {
    pub(crate) source: Source,
    results: Vec<Elimination>,
    passed_over: Vec<PassedOver>,
}

impl Source {
    /// Transforms each program. One that meets a limit is passed over, unless all do.
    pub fn eliminate(self) -> Result<Job> {
        let (mut results, mut refused) = (Vec::new(), Vec::new());
        for program in self.programs() {
            match eliminate(program) {
                Ok(result) => results.push(result),
                Err(reason) if reason.kind() == ErrorKind::NoAnswer => {
                    refused.push(PassedOver { name: program.name.clone(), reason });
                }
                Err(error) => return Err(error),
            }
        }
        if results.is_empty() {
            return Err(nothing_left(&self.stem, &refused));
        }
        if results.len() > 1 {
            // The theorems of a certificate share one budget.
            replay_all(
                &results.iter().map(|result| result.theorem.proof.clone()).collect::<Vec<_>>(),
            )?;
        }
        let passed_over = [self.contents.passed_over.clone(), refused].concat();
        Ok(Job { source: self, results, passed_over })
    }
}

impl Job {
    /// The programs that were transformed, in the order of the file.
    pub fn results(&self) -> &[Elimination] {
        &self.results
    }

    /// The definitions that were not.
    pub fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }

    /// Writes `STEM.elim.EXT` in each of `formats`, or else in the source's own, and
    /// `STEM.cert.json` into `folder`. Each is written whole or not at all. Returns their paths.
    pub fn write(&self, folder: &Path, formats: &[Format]) -> Result<Vec<PathBuf>> {
        create_folder(folder)?;
        let (mut files, mut outputs) = (self.read_files(folder)?, Vec::new());
        let formats = if formats.is_empty() { &[self.source.format] } else { formats };
        for (_, &format) in formats.iter().enumerate().filter(|(i, f)| !formats[..*i].contains(f)) {
            for output in with_deep_stack(|| self.checked_outputs(format, folder))? {
                let options = match &output.holds {
                    Holds::All => Some(Vec::new()),
                    Holds::Only(name) => Some(vec![format!("theorem={name}")]),
                    Holds::None => None,
                };
                let (path, sha256) = (output.name.clone(), digest(output.text.as_bytes()));
                files.extend(options.map(|options| File {
                    role: Role::Target,
                    format: format.name(),
                    path,
                    sha256,
                    options,
                }));
                outputs.push((folder.join(output.name), output.text));
            }
        }
        let theorems: Vec<_> = self.results.iter().map(|result| &result.theorem).collect();
        let name = format!("{}.cert.json", self.source.stem);
        outputs.push((folder.join(name), certificate::write(&files, &theorems)));
        write_all(
            &outputs.iter().map(|(path, text)| (path.as_path(), &text[..])).collect::<Vec<_>>(),
        )?;
        Ok(outputs.into_iter().map(|(path, _)| path).collect())
    }

    /// The certificate's entries for the files that were read.
    fn read_files(&self, folder: &Path) -> Result<Vec<File>> {
        let (source, mut files) = (&self.source, Vec::new());
        let imports = source.contents.imports.iter().map(|origin| (Role::Import, origin));
        for (role, origin) in
            source.origin.iter().map(|origin| (Role::Source, origin)).chain(imports)
        {
            let options = match role {
                Role::Source => source.options.to_words(&source.contents.libraries, folder)?,
                _ => Vec::new(),
            };
            let (path, sha256) = (relative(&origin.path, folder)?, origin.sha256.clone());
            files.push(File { role, format: source.format.name(), path, sha256, options });
        }
        Ok(files)
    }

    /// The outputs in `format`, once they have been read back as the certified targets.
    fn checked_outputs(&self, format: Format, folder: &Path) -> Result<Vec<Output>> {
        let outputs = format.write(self, folder)?;
        let claims = self.results.iter().map(|result| {
            let Claim::Elim(claim) = &result.theorem.proof.claim;
            (result.name(), claim)
        });
        let claims: Vec<_> = claims.collect();
        // The engine has read its .surd text back already.
        for output in outputs.iter().filter(|_| format != Format::Surd) {
            let claims: Vec<_> = match &output.holds {
                Holds::All => claims.clone(),
                Holds::Only(name) => claims.iter().filter(|c| c.0 == name).copied().collect(),
                Holds::None => continue,
            };
            let file = SourceFile::new(&output.name, &output.text);
            if !format.holds_targets(&file, &claims)? {
                return Err(Error::limit(format!(
                    "internal error, please report it: {} does not read back",
                    output.name
                )));
            }
        }
        Ok(outputs)
    }
}
