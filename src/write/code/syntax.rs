//! What C and Rust spell differently.

use super::Plan;
use super::steps::Constant;
use crate::base::names::Lexicon;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Truth,
    Double,
    Single,
    /// Also a number in fixed point.
    Integer,
    Near,
    Exact,
    Rounded,
    /// The array of limbs, passed on.
    Work,
    /// A position in it.
    Place,
    /// The filter's flag, passed on.
    Flag,
}

/// A name with its type.
pub type Typed = (Type, String);

/// Statements end without a line break, and may have several lines.
pub trait Syntax {
    fn lexicon(&self) -> &'static Lexicon;

    /// Whether a legal name is in use all the same, for a parameter or else for a function.
    fn is_taken(&self, name: &str, is_parameter: bool) -> bool;

    /// The constant lies in the range of normal doubles.
    fn double(&self, constant: Constant) -> String;

    fn define(&self, variable: &Typed, value: &str) -> String;

    /// A variable that each branch of an `if` will assign.
    fn declare(&self, variable: &Typed) -> String;

    fn open_if(&self, test: &str) -> String;

    /// Says that a variable is unused on purpose.
    fn ignore(&self, name: &str) -> String;

    fn call(&self, results: &[Typed], function: &str, arguments: &[String]) -> String;

    /// The first line of an inner function. One that is `apart` is never inlined.
    fn open_function(
        &self,
        name: &str,
        parameters: &[Typed],
        results: &[Type],
        apart: bool,
    ) -> String;

    /// The last statement of an inner function.
    fn finish(&self, results: &[String]) -> String;

    /// Each file's extension and text. `stem` is their name without it.
    fn files(&self, plan: &Plan, stem: &str) -> Vec<(&'static str, String)>;
}

/// `text` with each line indented, and ended.
pub fn indented(text: &str, depth: usize) -> String {
    // Long chains of `else` would otherwise make the file's size quadratic.
    let margin = "    ".repeat(depth.min(24));
    text.lines()
        .map(|line| format!("{margin}{line}\n"))
        .collect()
}
