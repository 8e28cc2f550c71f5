//! Writing certificates, with one node, term or step on each line so that they can be compared.

use std::borrow::Borrow;
use std::fmt::Write;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;
use surd_check::Proved;
use surd_check::internal::{Claim, Derivation, FORMAT, File, Proof, Role, Theory};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::files::{create_folder, relative, write_all};
use crate::base::source_file::Origin;

/// How this release signs its certificates.
pub(crate) const PRODUCER: &str = concat!("surd ", env!("CARGO_PKG_VERSION"));

/// Only `elim` has claims that need a later format version.
const FIRST_VERSION: u64 = 1;

/// A theorem in JSON that the kernel has accepted in just this form.
#[derive(Clone, Debug)]
pub(crate) struct Accepted {
    pub json: String,
    pub proof: Proof,
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("certificate types are plain data")
}

fn lines<T: Serialize>(items: &[T]) -> String {
    let mut text = String::from("[");
    for (index, item) in items.iter().enumerate() {
        let _ = write!(
            text,
            "{}\n{}",
            if index == 0 { "" } else { "," },
            json(item)
        );
    }
    text + "]"
}

/// The field `name` of a theorem, with the comma before it. Empty if there is no derivation.
fn derivation_field(name: &str, derivation: Option<&Derivation>) -> String {
    derivation.map_or(String::new(), |found| {
        let (terms, steps) = (lines(&found.terms), lines(&found.steps));
        format!(",\n\"{name}\":{{\"terms\":{terms},\n\"steps\":{steps}}}")
    })
}

impl Accepted {
    pub fn check(proof: Proof) -> Result<Self> {
        let can_say_less = proof.safety.is_some() && proof.guard.is_none();
        let accepted = Accepted::already_checked(proof);
        match run_kernel(&Accepted::certificate(&[], &[&accepted])) {
            // The conditions then count as open, which is better than no result.
            Err(error) if error.kind() == ErrorKind::NoAnswer && can_say_less => {
                Accepted::check(accepted.proof.without_safety())
            }
            verdict => verdict.map(|_| accepted),
        }
    }

    /// For a proof that the kernel has just accepted in a certificate.
    pub fn already_checked(proof: Proof) -> Self {
        let Claim::Elim(claim) = &proof.claim;
        let may_fail = claim
            .may_fail
            .as_ref()
            .map(|nodes| format!(",\n\"may_fail\":{}", json(nodes)));
        let guard =
            (claim.guard.as_ref()).map(|guard| format!(",\n\"guard\":{}", lines(&guard.nodes)));
        let json = format!(
            "{{\"name\":{},\n\"claim\":{{\"elim\":{{\n\"inputs\":{},\n\"source\":{},\n\"target\":{}{}{}}}}},\n\
             \"lines\":{},\n\"terms\":{},\n\"steps\":{}{}{}}}",
            json(&proof.name),
            lines(&claim.inputs),
            lines(&claim.source.nodes),
            lines(&claim.target.nodes),
            may_fail.unwrap_or_default(),
            guard.unwrap_or_default(),
            json(&proof.lines),
            lines(&proof.terms),
            lines(&proof.steps),
            derivation_field("safety", proof.safety.as_ref()),
            derivation_field("guard", proof.guard.as_ref()),
        );
        Accepted { json, proof }
    }

    /// The text of a certificate, in the earliest format version that can hold `theorems`.
    pub fn certificate(files: &[File], theorems: &[&Accepted]) -> String {
        let version = theorems.iter().map(|theorem| theorem.proof.version()).max();
        let texts: Vec<&str> = theorems.iter().map(|theorem| &theorem.json[..]).collect();
        write(version.unwrap_or(FIRST_VERSION), files, &texts)
    }
}

fn run_kernel(certificate: &str) -> Result<Vec<Proved>> {
    surd_check::check(certificate.as_bytes()).map_err(Error::of_own_certificate)
}

/// Starts a line for each item of a list that is in no other list.
struct ItemPerLine {
    open_lists: usize,
}

impl serde_json::ser::Formatter for ItemPerLine {
    fn begin_array<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.open_lists += 1;
        writer.write_all(b"[")
    }

    fn end_array<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        self.open_lists -= 1;
        writer.write_all(b"]")
    }

    fn begin_array_value<W: ?Sized + io::Write>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        writer.write_all(if first { b"" } else { b"," })?;
        writer.write_all(if self.open_lists == 1 { b"\n" } else { b"" })
    }
}

/// A theorem as it stands in a certificate.
pub(crate) fn theorem_text(proof: &impl Serialize) -> String {
    let mut writer =
        serde_json::Serializer::with_formatter(Vec::new(), ItemPerLine { open_lists: 0 });
    proof
        .serialize(&mut writer)
        .expect("certificate types are plain data");
    String::from_utf8(writer.into_inner()).expect("JSON is UTF-8")
}

/// Theorems that the kernel has accepted.
#[derive(Clone, Debug)]
pub struct Certified {
    texts: Vec<String>,
    proved: Vec<Proved>,
    format: &'static str,
    /// The file that was read, then those that it includes.
    origins: Vec<Origin>,
    /// How it was read, and what was asked of it.
    options: Vec<String>,
}

impl Certified {
    /// `None` if there are no theorems.
    pub(crate) fn check(
        texts: Vec<String>,
        format: &'static str,
        origins: Vec<Origin>,
        options: Vec<String>,
    ) -> Result<Option<Self>> {
        if texts.is_empty() {
            return Ok(None);
        }
        let proved = run_kernel(&write(FIRST_VERSION, &[], &texts))?;
        Ok(Some(Certified {
            texts,
            proved,
            format,
            origins,
            options,
        }))
    }

    /// What the kernel says of each theorem.
    pub fn theorems(&self) -> &[Proved] {
        &self.proved
    }

    fn text(&self, files: &[File]) -> String {
        write(FIRST_VERSION, files, &self.texts)
    }

    /// The certificate as JSON. It names no files.
    pub fn certificate(&self) -> String {
        self.text(&[])
    }

    /// Writes `STEM.cert.json` into `folder`, whole or not at all, and returns its path. It names
    /// the files that were read.
    pub fn write(&self, folder: &Path, stem: &str) -> Result<PathBuf> {
        create_folder(folder)?;
        let mut files = Vec::new();
        for Origin { path, sha256 } in &self.origins {
            let (role, options) = if files.is_empty() {
                (Role::Source, self.options.clone())
            } else {
                (Role::Import, Vec::new())
            };
            let (format, path, sha256) =
                (self.format.into(), relative(path, folder)?, sha256.clone());
            files.push(File {
                role,
                format,
                path,
                sha256,
                options,
            });
        }
        let path = folder.join(format!("{stem}.cert.json"));
        write_all(&[(&path, &self.text(&files))])?;
        Ok(path)
    }
}

/// The text of a certificate.
fn write(version: u64, files: &[File], theorems: &[impl Borrow<str>]) -> String {
    format!(
        "{{\"format\":\"{FORMAT}\",\"version\":{version},\"producer\":\"{PRODUCER}\",\n\
         \"files\":{},\n\"theorems\":[\n{}]}}\n",
        lines(files),
        theorems.join(",\n"),
    )
}

/// The value of the option `name=VALUE` that a certificate records for a file.
pub(crate) fn option<'f>(file: &'f File, name: &str) -> Option<&'f str> {
    file.options
        .iter()
        .find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
}
