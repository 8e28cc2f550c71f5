//! Planning the export of an `elim` proof.
//!
//! `subject` and `totality` find the two programs and the claim about them. `theory` turns the kernel's steps
//! into lemmas, with help from `arithmetic` and `congruence`, and `glossary` names everything. A
//! back end then writes these out, with `printer` for terms and with `sharing` or `scalar` for
//! definitions. `queries` is the alternative that gives a solver no proof at all.

mod arithmetic;
mod congruence;
pub mod glossary;
pub mod printer;
pub mod queries;
pub mod scalar;
pub mod sharing;
pub mod subject;
pub mod theory;
pub mod totality;

/// What a file proves. The second line is for one that states a total claim.
pub const SCOPE: [&str; 2] = [
    "Wherever the source is defined, the target is defined and has the same value.",
    "A total claim adds that the source is defined on all inputs that meet its assumptions.",
];
