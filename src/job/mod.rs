//! Transforming all the programs of a file, and writing the outputs with their certificate.

mod outputs;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use surd_check::internal::{File, Length, Role, prove_all};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::files::{create_folder, relative, write_all};
use crate::base::source_file::digest;
use crate::base::stack::with_deep_stack;
use crate::engines::certificate;
use crate::engines::elim::{Elimination, eliminate};
use crate::read::{Format, PassedOver, Source, nothing_left};
use crate::write::code::FixedPoint;
use crate::write::{Holds, Output};

/// The transformed programs of a file.
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) source: Source,
    results: Vec<Elimination>,
    passed_over: Vec<PassedOver>,
    pub(crate) fixed_point: Option<FixedPoint>,
}

impl Source {
    /// Transforms each program. One that meets a limit is passed over, unless all do.
    pub fn eliminate(self) -> Result<Job> {
        let (mut results, mut refused) = (Vec::new(), Vec::new());
        for program in self.programs() {
            match eliminate(program) {
                Ok(result) => results.push(result),
                Err(reason) if reason.kind() == ErrorKind::NoAnswer => {
                    refused.push(PassedOver {
                        name: program.name.clone(),
                        reason,
                    });
                }
                Err(error) => return Err(error),
            }
        }
        if results.is_empty() {
            return Err(nothing_left(&self.stem, &refused));
        }
        check_together(&results)?;
        let passed_over = [self.contents.passed_over.clone(), refused].concat();
        Ok(Job {
            source: self,
            results,
            passed_over,
            fixed_point: None,
        })
    }
}

/// The theorems of a certificate share one budget.
fn check_together(results: &[Elimination]) -> Result<()> {
    if results.len() > 1 {
        let proofs: Vec<_> = results
            .iter()
            .map(|result| result.theorem.proof.clone())
            .collect();
        prove_all(&proofs, Length::Brief).map_err(Error::of_own_certificate)?;
    }
    Ok(())
}

impl Job {
    /// The job that gave these results.
    pub(crate) fn of_results(source: Source, results: Vec<Elimination>) -> Self {
        let passed_over = source.contents.passed_over.clone();
        Job {
            source,
            results,
            passed_over,
            fixed_point: None,
        }
    }

    /// The programs that were transformed, in the order of the file.
    pub fn results(&self) -> &[Elimination] {
        &self.results
    }

    /// The definitions that were not.
    pub fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }

    /// Makes generated C and Rust take and return fixed-point integers instead of doubles.
    /// A width is the bits before the point, the sign among them, and those after it. `results`
    /// is one width, and `inputs` a list such as `16.8,T=12.4`.
    pub fn use_fixed_point(&mut self, inputs: &str, results: &str) -> Result<()> {
        let known: Vec<&str> = self
            .results
            .iter()
            .flat_map(|r| r.source.inputs())
            .collect();
        self.fixed_point = Some(FixedPoint::parse(inputs, results, &known)?);
        Ok(())
    }

    /// Writes `STEM.elim.EXT` in each of `formats`, or else in the source's own, and
    /// `STEM.cert.json` into `folder`. Each is written whole or not at all. Returns their paths.
    /// With C or Rust, the certificate also has the test of whether the source is defined.
    pub fn write(&self, folder: &Path, formats: &[Format]) -> Result<Vec<PathBuf>> {
        let outputs = self.ready_for(formats)?.write_outputs(folder, formats)?;
        Ok(outputs
            .iter()
            .map(|output| folder.join(&output.name))
            .collect())
    }

    /// The job with the guards that code needs, if any of `formats` is code.
    pub(crate) fn ready_for(&self, formats: &[Format]) -> Result<Cow<'_, Job>> {
        if !formats.iter().any(|format| format.is_code()) {
            return Ok(Cow::Borrowed(self));
        }
        let mut job = self.clone();
        for result in &mut job.results {
            result.add_guard().map_err(|error| {
                let name = result.name();
                error.during(format!(
                    "cannot generate code that tests whether {name:?} is defined"
                ))
            })?;
        }
        if job.results.iter().any(|result| result.guard.is_some()) {
            check_together(&job.results)?;
        }
        Ok(Cow::Owned(job))
    }

    /// The job must be [ready for](Job::ready_for) `formats`.
    pub(crate) fn write_outputs(&self, folder: &Path, formats: &[Format]) -> Result<Vec<Output>> {
        create_folder(folder)?;
        let (mut files, mut outputs) = (self.read_files(folder)?, Vec::new());
        let mut formats: IndexSet<Format> = formats.iter().copied().collect();
        if formats.iter().all(|format| format.is_code()) {
            // Code comes with the certified program that it was generated from.
            let own = if formats.is_empty() {
                self.source.format
            } else {
                Format::Surd
            };
            formats.insert_before(0, own);
        }
        for format in formats {
            for output in with_deep_stack(|| self.checked_outputs(format, folder))? {
                let entry = match &output.holds {
                    Holds::All => Some((Role::Target, Vec::new())),
                    Holds::Only(name) => Some((Role::Target, vec![format!("theorem={name}")])),
                    Holds::Code { .. } => {
                        let widths = self.fixed_point.iter().flat_map(FixedPoint::to_words);
                        Some((Role::Generated, widths.collect()))
                    }
                    Holds::Support => Some((Role::Generated, Vec::new())),
                    Holds::None => None,
                };
                let (path, sha256) = (output.name.clone(), digest(output.text.as_bytes()));
                let format = format.name().into();
                files.extend(entry.map(|(role, options)| File {
                    role,
                    format,
                    path,
                    sha256,
                    options,
                }));
                outputs.push(output);
            }
        }
        let theorems: Vec<_> = self.results.iter().map(|result| &result.theorem).collect();
        let name = format!("{}.cert.json", self.source.stem);
        outputs.push(Output {
            name,
            text: certificate::Accepted::certificate(&files, &theorems),
            holds: Holds::None,
        });
        let paths: Vec<PathBuf> = outputs
            .iter()
            .map(|output| folder.join(&output.name))
            .collect();
        let texts = outputs.iter().map(|output| &output.text[..]);
        write_all(
            &paths
                .iter()
                .map(PathBuf::as_path)
                .zip(texts)
                .collect::<Vec<_>>(),
        )?;
        Ok(outputs)
    }

    /// The certificate's entries for the files that were read.
    fn read_files(&self, folder: &Path) -> Result<Vec<File>> {
        let (source, mut files) = (&self.source, Vec::new());
        let imports = source
            .contents
            .imports
            .iter()
            .map(|origin| (Role::Import, origin));
        for (role, origin) in source
            .origin
            .iter()
            .map(|origin| (Role::Source, origin))
            .chain(imports)
        {
            let mut options = match role {
                Role::Source => source
                    .options
                    .to_words(&source.contents.libraries, folder)?,
                Role::Import | Role::Target | Role::Generated => Vec::new(),
            };
            // Read through a link of another name, the file does not tell what its outputs are called.
            if role == Role::Source && origin.path.file_stem() != Some(source.stem.as_ref()) {
                options.push(format!("stem={}", source.stem));
            }
            let (path, sha256) = (relative(&origin.path, folder)?, origin.sha256.clone());
            files.push(File {
                role,
                format: source.format.name().into(),
                path,
                sha256,
                options,
            });
        }
        Ok(files)
    }
}
