//! The five engines, which search for results and record their proofs. None of them is trusted
//! for a proof: the kernel checks each one. `unstable` proves nothing: it searches for inputs.

pub(crate) mod certificate;
pub(crate) mod conditions;
pub(crate) mod elim;
pub mod pde;
pub(crate) mod proof;
pub mod rewrite;
pub mod simplify;
pub mod taylor;
pub(crate) mod unstable;
