//! The ways to run steps, from the quickest to the one that always decides.
//!
//! | stage | numbers | decides |
//! |---|---|---|
//! | `estimates` | doubles with their errors, through the source's roots | the same as a filter that would be slow |
//! | `filter` | floats, each with a size that bounds its error | tests that are not close |
//! | `grain` | only the powers of two that divide them | ties between short numbers |
//! | `pairs` | two doubles | nearly all else, and nearly all results |
//! | `exact` | rows of limbs, and balls of rising precision | the rest |
//!
//! `writer` walks the steps, and asks a [`Stage`] only for the arithmetic.

pub mod estimates;
pub mod exact;
pub mod filter;
mod filter_errors;
pub mod grain;
mod memory;
mod pair_errors;
pub mod pairs;
mod precision;
mod shape;
mod width;
pub mod writer;

use super::routine::{Expr, Type};
use super::steps::{Kind, Value, Var};
use writer::Writer;

pub trait Stage {
    /// What the names of its routines end in.
    fn suffix(&self) -> &'static str;

    /// Whether the function at hand can be undecided.
    fn can_give_up(&self, writer: &Writer) -> bool;

    /// The locals that hold a real of this kind: what each one's name ends in, and its type.
    fn parts(&self, kind: Kind) -> Vec<(&'static str, Type)>;

    /// Adds what a function needs before its steps. Its parameters are there already.
    fn begin(&mut self, _writer: &mut Writer) {}

    /// The parts of a real, a sign that is a decision, or a result.
    fn define(&mut self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr>;

    /// Two values that compare as the sign `var` does with zero, if those are simpler than it.
    fn comparands(&self, _writer: &Writer, _var: Var) -> Option<[Expr; 2]> {
        None
    }

    /// What a call passes after the arguments of the step. `first` is its first result.
    fn further_arguments(&self, _writer: &Writer, _first: Var) -> Vec<Expr> {
        Vec::new()
    }

    /// A part of a value that a branch or a call gave, as a part of the real `var`.
    fn moved(&self, _writer: &Writer, _var: Var, part: Expr) -> Expr {
        part
    }
}
