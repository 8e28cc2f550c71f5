//! surd rewrites a real-number program so that every test needs only exact `+ - *`, and proves
//! the result with a certificate that the independent kernel [`surd_check`] accepts.
//!
//! ```
//! use surd::{Arithmetic, Program, eliminate};
//!
//! let source = Program::parse("(-b + sqrt(b * b - 4 * a * c)) / (2 * a) > t")?;
//! let target = Program::parse(eliminate(&source)?.target())?;
//! let point = [("a", "1"), ("b", "0"), ("c", "-2"), ("t", "1.414")];
//! assert_eq!(target.eval(&point, Arithmetic::Exact)?.to_string(), "true");
//! # Ok::<(), surd::Error>(())
//! ```

// Without the command line, what only it calls is left unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The layers. Each imports only those above it here.
mod base;

mod algebra;

mod program;

mod read;

mod engines;

mod write;

mod export;

mod job;

mod audit;

#[cfg(feature = "cli")]
mod cli;

pub use audit::check::{Checked, check};
pub use base::error::{Error, ErrorKind, Place};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use engines::certificate::Certified;
pub use engines::elim::{Elimination, eliminate};
pub use engines::{pde, rewrite, simplify, taylor};
pub use export::provers::{Attempt, Finding, Prover, Verdict};
pub use export::{Export, Language, Question, export};
pub use job::Job;
pub use program::{Arithmetic, Condition, ConditionState, Evaluation, Program, Size};
pub use read::{Format, PassedOver, ReadOptions, Source};
