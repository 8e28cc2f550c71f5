//! Small lemmas about real numbers, which the engines other than `elim` are restated in.

mod pvs;
mod smt;

use std::rc::Rc;

use dashu_ratio::RBig;
use surd_check::internal::{Op, Sort};

use super::{Document, Language};
use crate::error::{Error, Result};
use crate::formats::sexpr::dialect;
use crate::names::Names;

pub enum Node {
    Number(RBig),
    /// A variable, or a declared or defined function.
    Call(String, Vec<Formula>),
    /// `Add`, `Mul`, `And` and `Or` take two arguments or more.
    Apply(Op, Vec<Formula>),
}

/// A real or a truth value.
pub type Formula = Rc<Node>;

pub fn number(value: RBig) -> Formula {
    Rc::new(Node::Number(value))
}

pub fn call(name: &str, args: Vec<Formula>) -> Formula {
    Rc::new(Node::Call(name.into(), args))
}

pub fn apply(op: Op, mut args: Vec<Formula>) -> Formula {
    match (&op, args.len()) {
        (Op::Add, 0) => number(RBig::ZERO),
        (Op::Mul, 0) => number(RBig::ONE),
        (Op::Add | Op::Mul | Op::And | Op::Or, 1) => args.remove(0),
        _ => Rc::new(Node::Apply(op, args)),
    }
}

pub fn equation(left: Formula, right: Formula) -> Formula {
    apply(Op::Eq, vec![left, right])
}

/// A function of reals.
pub struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub sort: Sort,
    /// Without one, it is any function.
    pub body: Option<Formula>,
}

pub struct Lemma {
    pub name: String,
    pub purpose: Option<String>,
    /// It holds for all these reals.
    pub variables: Vec<String>,
    pub statement: Formula,
    /// Equations that are lemmas or assumptions. With these substituted, it is an identity.
    pub uses: Vec<String>,
    /// The definitions that must be opened, outermost first.
    pub unfolds: Vec<String>,
}

impl Lemma {
    /// One that follows from the laws of arithmetic alone.
    pub fn new(
        name: String,
        purpose: Option<String>,
        variables: Vec<String>,
        statement: Formula,
    ) -> Self {
        Lemma { name, purpose, variables, statement, uses: Vec::new(), unfolds: Vec::new() }
    }
}

/// What is said of one theorem.
#[derive(Default)]
pub struct Section {
    pub heading: String,
    pub definitions: Vec<Definition>,
    /// Each with its name.
    pub assumptions: Vec<(String, Formula)>,
    /// The name of their conjunction.
    pub assumed: String,
    pub lemmas: Vec<Lemma>,
}

/// The names of a file called `name`.
pub fn names(language: Language, name: &str) -> Names {
    let mut names = Names::new(match language {
        Language::Coq => &super::coq::LEXICON,
        Language::Pvs => &super::pvs::LEXICON,
        _ => &dialect::LEXICON,
    });
    names.fresh(name);
    names
}

/// `scope` has lines that say what the file proves, and what it leaves out.
pub fn write(
    sections: &[Section],
    language: Language,
    name: &str,
    scope: &[&str],
) -> Result<Document> {
    match (language, language.dialect()) {
        (_, Some(dialect)) => Ok(smt::write(sections, dialect, scope)),
        (Language::Pvs, _) => Ok(pvs::write(sections, name, scope)),
        _ => Err(Error::input("this cannot be restated for Coq")),
    }
}
