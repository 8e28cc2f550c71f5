//! The kernel that checks surd's certificates.
//!
//! It derives each goal from the certificate's claim and replays the steps. It does no search,
//! calls no solver and uses no code of the engines that write certificates. Some engines do use
//! its code: docs/trust.md in the crate `surd` says which parts have only this one implementation.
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
mod pde;
mod polynomial;
mod proof;
mod replay;
mod rewrite;
mod rules;
mod simplify;
mod table;
mod taylor;
mod term;
mod text;
mod theory;
mod tree;
mod written;

pub use error::{Error, ErrorKind};
pub use theory::Proved;

/// What `surd` builds on. It changes with any release: depend on the crate's root only.
#[doc(hidden)]
pub mod internal {
    pub use crate::budget::Budget;
    pub use crate::certificate::*;
    pub use crate::elim::assumptions::{ASSUMED, Assumption, Leading, assumptions, leading};
    pub use crate::elim::extract::Extracted;
    pub use crate::elim::meaning::{Meaning, Translation, only_if, requirement, translate};
    pub use crate::elim::print::{print_nodes, print_program, print_type};
    pub use crate::elim::program::*;
    pub use crate::elim::safety::{Safety, Stage, in_turn, safety};
    pub use crate::elim::{Equivalence, goal_of};
    pub use crate::error::Reason;
    pub use crate::number::{MAX_DIGITS, Number, Rational};
    pub use crate::proof::*;
    pub use crate::replay::{Replay, replay};
    pub use crate::rules::equality::{Skeleton, skeleton};
    pub use crate::rules::propagate::{Assignment, gate_consequences};
    pub use crate::rules::{Sequent, conclusion};
    pub use crate::table::{Id, Table, View};
    pub use crate::term::{Function, Node, Op, Sort, Term, Terms};
    pub use crate::text::{DecodeError, decode, read_file};
    pub use crate::theory::{Labelled, Length, Theory, prove_all};
    pub use crate::tree::{MAX_NESTING, MAX_WIDTH, Tree};
    pub use crate::written::{Written, print_polynomial};

    /// The theory of power series solutions.
    pub mod pde {
        pub use crate::pde::*;
    }

    /// The theory of Taylor series.
    pub mod taylor {
        pub use crate::taylor::*;
    }

    /// The theory of rewriting.
    pub mod rewrite {
        pub use crate::rewrite::*;
    }

    /// The theory of Chiron expressions.
    pub mod simplify {
        pub use crate::simplify::*;
    }
}

/// Checks every theorem of a certificate, given as the bytes of its JSON file.
///
/// The files that the certificate names are not read: `surd check` does that.
pub fn check(certificate: &[u8]) -> Result<Vec<Proved>, Error> {
    certificate::Certificate::read(certificate)?
        .theorems
        .prove(theory::Length::Brief)
}
