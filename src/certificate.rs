//! Writing certificates, with one node, term or step on each line so that they can be compared.

use std::fmt::Write;
use std::path::Path;

use serde::Serialize;
use surd_check::internal::{Claim, FORMAT, File, Proof, VERSION};

use crate::error::{Error, Result};

/// A theorem in JSON that the kernel has accepted in just this form.
#[derive(Debug)]
pub(crate) struct Accepted {
    json: String,
    pub proof: Proof,
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("certificate types are plain data")
}

fn lines<T: Serialize>(items: &[T]) -> String {
    let mut text = String::from("[");
    for (index, item) in items.iter().enumerate() {
        let _ = write!(text, "{}\n{}", if index == 0 { "" } else { "," }, json(item));
    }
    text + "]"
}

impl Accepted {
    pub fn check(proof: Proof) -> Result<Self> {
        let Claim::Elim(claim) = &proof.claim;
        let json = format!(
            "{{\"name\":{},\n\"claim\":{{\"elim\":{{\n\"inputs\":{},\n\"source\":{},\n\"target\":{}}}}},\n\
             \"lines\":{},\n\"terms\":{},\n\"steps\":{}}}",
            json(&proof.name),
            lines(&claim.inputs),
            lines(&claim.source.nodes),
            lines(&claim.target.nodes),
            json(&proof.lines),
            lines(&proof.terms),
            lines(&proof.steps),
        );
        let theorem = Accepted { json, proof };
        let verdict = surd_check::check(write(&[], &[&theorem]).as_bytes());
        verdict.map_err(|e| Error::from(e).during("the kernel did not accept the certificate"))?;
        Ok(theorem)
    }
}

/// The text of a certificate.
pub(crate) fn write(files: &[File], theorems: &[&Accepted]) -> String {
    let theorems: Vec<&str> = theorems.iter().map(|theorem| &theorem.json[..]).collect();
    format!(
        "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"producer\":\"surd {}\",\n\
         \"files\":{},\n\"theorems\":[\n{}]}}\n",
        env!("CARGO_PKG_VERSION"),
        lines(files),
        theorems.join(",\n"),
    )
}

/// The way from `folder` to `path`, which has no symbolic link in it.
pub(crate) fn relative(path: &Path, folder: &Path) -> Result<String> {
    let unlinkable = |cause: String| {
        let (path, folder) = (path.display(), folder.display());
        Error::input(format!("cannot name {path} in a certificate in {folder}: {cause}"))
    };
    let from = folder.canonicalize().map_err(|cause| unlinkable(cause.to_string()))?;
    let path = pathdiff::diff_paths(path, from).filter(|path| path.is_relative());
    let path = path.ok_or_else(|| unlinkable("there is no relative path".into()))?;
    let parts: Option<Vec<&str>> = path.iter().map(|part| part.to_str()).collect();
    Ok(parts.ok_or_else(|| unlinkable("the path is not Unicode".into()))?.join("/"))
}
