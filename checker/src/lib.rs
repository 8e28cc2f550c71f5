//! The kernel that checks surd's certificates.
//!
//! It derives each goal from the certificate's claim and replays the steps. It does no search,
//! calls no solver and shares no algebra with the engines that write certificates.
//!
//! ```
//! let error = surd_check::check(b"{}").unwrap_err();
//! assert_eq!(error.kind(), surd_check::ErrorKind::Unreadable);
//! ```
#![forbid(unsafe_code)]

mod budget;
mod certificate;
mod elim;
mod error;
mod number;
mod polynomial;
mod replay;
mod rules;
mod term;
mod text;
mod tree;

pub use error::{Error, ErrorKind};

/// What `surd` builds on. It changes with any release: depend on the crate's root only.
#[doc(hidden)]
pub mod internal {
    pub use crate::budget::Budget;
    pub use crate::certificate::*;
    pub use crate::elim::meaning::{Meaning, Translation, translate};
    pub use crate::elim::print::{print_program, print_type};
    pub use crate::elim::program::*;
    pub use crate::elim::{Equivalence, goal_of};
    pub use crate::error::Reason;
    pub use crate::number::{MAX_DIGITS, Number};
    pub use crate::replay::{Replay, replay, replay_all};
    pub use crate::rules::equality::{Skeleton, skeleton};
    pub use crate::rules::propagate::{Assignment, gate_consequences};
    pub use crate::rules::{Sequent, conclusion};
    pub use crate::term::{Function, Node, Op, Sort, Term, Terms};
    pub use crate::text::{DecodeError, decode};
    pub use crate::tree::{MAX_NESTING, MAX_WIDTH, Tree};
}

use certificate::{Certificate, Claim};

/// Checks every theorem of a certificate, given as the bytes of its JSON file.
///
/// The files that the certificate names are not read: `surd check` does that.
pub fn check(certificate: &[u8]) -> Result<Vec<Proved>, Error> {
    let certificate = Certificate::read(certificate)?;
    replay::replay_all(&certificate.theorems)?;
    let mut proved = Vec::new();
    for proof in certificate.theorems {
        proved.push(Proved { name: proof.name, steps: proof.steps.len(), claim: proof.claim });
    }
    Ok(proved)
}

/// A claim that the kernel has accepted.
#[derive(Debug)]
pub struct Proved {
    name: String,
    steps: usize,
    claim: Claim,
}

impl Proved {
    /// The name that the certificate gives the theorem. It carries no meaning.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many steps were checked.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// What was proved, in words.
    pub fn statement(&self) -> &'static str {
        self.claim.statement()
    }

    /// The source program of an `elim` claim, as .surd text.
    pub fn source(&self) -> Option<String> {
        let Claim::Elim(claim) = &self.claim;
        Some(elim::print::print_program(&claim.source, &|_| None))
    }

    /// The target program of an `elim` claim, as .surd text.
    pub fn target(&self) -> Option<String> {
        let Claim::Elim(claim) = &self.claim;
        Some(elim::print::print_program(&claim.target, &|_| None))
    }
}
