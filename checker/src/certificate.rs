//! The certificate as it stands in a file. certs/certificate.schema.json describes the same.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::{Error, Reason, require};
use crate::proof::Proof;
use crate::theory::{Length, Proved, Theory, prove_all};
use crate::{pde, rewrite, simplify, taylor};

/// The value of a certificate's `format` field.
pub const FORMAT: &str = "surd-certificate";
/// The latest format version. This kernel reads it and all earlier ones.
pub const VERSION: u64 = 2;

/// A certificate: independent theorems about some files.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Its format version.
    pub version: u64,
    /// The tool that wrote it. The kernel ignores it.
    pub producer: String,
    /// The files that the claims were read from or written to. The kernel ignores them.
    pub files: Vec<File>,
    /// The claims with their proofs.
    pub theorems: Theorems,
}

/// The theorems of a certificate are all of one theory.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Theorems {
    Elim(Vec<Proof>),
    Rewrite(Vec<rewrite::Proof>),
    Simplify(Vec<simplify::Proof>),
    Pde(Vec<pde::Proof>),
    Taylor(Vec<taylor::Proof>),
}

impl Theorems {
    /// Checks them all.
    pub fn prove(&self, length: Length) -> Result<Vec<Proved>, Error> {
        match self {
            Theorems::Elim(proofs) => prove_all(proofs, length),
            Theorems::Rewrite(proofs) => prove_all(proofs, length),
            Theorems::Simplify(proofs) => prove_all(proofs, length),
            Theorems::Taylor(proofs) => prove_all(proofs, length),
            Theorems::Pde(proofs) => prove_all(proofs, length),
        }
    }
}

/// A file that `surd check` compares with the claims.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    /// Which side of the claims it holds.
    pub role: Role,
    /// The name of its format.
    pub format: String,
    /// Its path from the certificate's folder, with `/` between the parts.
    pub path: String,
    /// The SHA-256 digest of its bytes, in lower-case hexadecimal.
    pub sha256: String,
    /// The options that it was read with, each as `name` or `name=value`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<String>,
}

/// The side of a claim that a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// What the engine read.
    Source,
    /// A file that the source takes definitions from.
    Import,
    /// What the engine wrote.
    Target,
    /// Code that was generated from a target, or a file that a target needs. The kernel's claim
    /// does not speak of it.
    Generated,
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

/// Just enough to tell the theory.
#[derive(Deserialize)]
struct Outline {
    theorems: Vec<ClaimOnly>,
}

#[derive(Deserialize)]
struct ClaimOnly {
    claim: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Whole<T> {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    version: u64,
    producer: String,
    files: Vec<File>,
    theorems: Vec<T>,
}

/// Reads a field that a later version added. As `null` it would pass under an earlier one.
pub(crate) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}

fn malformed(error: serde_json::Error) -> Reason {
    Reason::Malformed(error.to_string())
}

fn read_as<T: Theory>(text: &str, theory: fn(Vec<T>) -> Theorems) -> Result<Certificate, Reason> {
    let Whole::<T> {
        version,
        producer,
        files,
        theorems,
        ..
    } = serde_json::from_str(text).map_err(malformed)?;
    // What an earlier kernel would reject must not pass under its version.
    let needed = theorems.iter().map(T::version).max().unwrap_or(version);
    require(needed <= version, Reason::NeedsVersion(needed))?;
    Ok(Certificate {
        version,
        producer,
        files,
        theorems: theory(theorems),
    })
}

impl Certificate {
    /// Its theorems if they are of `elim`, and otherwise none.
    pub fn eliminations(&self) -> &[Proof] {
        match &self.theorems {
            Theorems::Elim(proofs) => proofs,
            Theorems::Rewrite(_)
            | Theorems::Simplify(_)
            | Theorems::Pde(_)
            | Theorems::Taylor(_) => &[],
        }
    }

    /// Reads a file's bytes. The proofs are not checked yet.
    pub fn read(bytes: &[u8]) -> Result<Self, Reason> {
        let unreadable = Reason::NotACertificate;
        let text = crate::text::decode(bytes)
            .map_err(|_| unreadable("the file is neither UTF-8 nor UTF-16".into()))?;
        // The header is read alone, so that a file of another version is reported as that and not
        // as malformed.
        let header: Header = serde_json::from_str(&text).map_err(|e| unreadable(e.to_string()))?;
        let wrong_format = unreadable(format!("its `format` is not \"{FORMAT}\""));
        require(header.format == FORMAT, wrong_format)?;
        let wrong_version = Reason::UnknownVersion(header.version);
        require((1..=VERSION).contains(&header.version), wrong_version)?;
        let outline: Outline = serde_json::from_str(&text).map_err(malformed)?;
        let first = outline.theorems.first().ok_or(Reason::NoTheorems)?;
        // The first claim picks the theory. A theorem of any other theory then fails to parse.
        match first.claim.keys().next().map_or("", String::as_str) {
            "elim" => read_as(&text, Theorems::Elim),
            "rewrite" => read_as(&text, Theorems::Rewrite),
            "simplify" => read_as(&text, Theorems::Simplify),
            "pde" => read_as(&text, Theorems::Pde),
            "taylor" => read_as(&text, Theorems::Taylor),
            other => Err(Reason::Malformed(format!("there is no claim {other:?}"))),
        }
    }
}
