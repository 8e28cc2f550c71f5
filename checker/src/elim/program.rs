//! Programs of the .surd language, as the user wrote them.

use serde::{Deserialize, Serialize};

use crate::term::{Op, Sort};
use crate::tree::Tree;

/// A scalar sort, or a tuple of types.
pub type Type = Tree<Sort>;
/// A name, or a tuple of patterns.
pub type Pattern = Tree<String>;

/// The words that cannot be names.
pub const KEYWORDS: [&str; 16] = [
    "abs", "else", "false", "fi", "fst", "if", "in", "let", "letf", "max", "min", "not", "snd",
    "sqrt", "then", "true",
];

/// How `Op::Sign` is written. It is no keyword: a function of this name hides the operator.
pub const SIGN: &str = "sign";

/// The Hangul fillers: letters that show as blank space.
const INVISIBLE: [char; 4] = ['\u{115f}', '\u{1160}', '\u{3164}', '\u{ffa0}'];

/// Whether a name can begin with `c`.
pub fn starts_name(c: char) -> bool {
    (c.is_alphabetic() && !INVISIBLE.contains(&c)) || c == '_'
}

/// Whether a name can go on with `c`. Superscript digits would read as powers.
pub fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '₀'..='₉' | '\'' | '?')
}

/// Whether `text` is a name, so that it cannot be mistaken for anything else when printed.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name) && !KEYWORDS.contains(&text)
}

/// A free name of a program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    /// Its name.
    pub name: String,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: Type,
}

/// A syntax tree in a list: children before their parent, and the root last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Program {
    /// The nodes, which refer to each other by position.
    pub nodes: Vec<Expr>,
}

/// A node of a program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs)]
pub enum Expr {
    Name(String),
    /// A constant, an operator or `if`. The one argument of `min` and `max` is a pair.
    Apply(Op, Vec<usize>),
    Tuple(Vec<usize>),
    Fst(usize),
    Snd(usize),
    Call(String, usize),
    Let {
        pattern: Pattern,
        value: usize,
        scope: usize,
    },
    Letf {
        name: String,
        pattern: Pattern,
        input: Type,
        output: Type,
        body: usize,
        scope: usize,
    },
}

impl Expr {
    /// The node's children, from left to right.
    pub fn children(&self) -> Vec<usize> {
        match *self {
            Expr::Name(_) => Vec::new(),
            Expr::Apply(_, ref args) | Expr::Tuple(ref args) => args.clone(),
            Expr::Fst(arg) | Expr::Snd(arg) | Expr::Call(_, arg) => vec![arg],
            Expr::Let { value, scope, .. } => vec![value, scope],
            Expr::Letf { body, scope, .. } => vec![body, scope],
        }
    }

    /// The places of those children.
    pub fn children_mut(&mut self) -> Vec<&mut usize> {
        match self {
            Expr::Name(_) => Vec::new(),
            Expr::Apply(_, args) | Expr::Tuple(args) => args.iter_mut().collect(),
            Expr::Fst(arg) | Expr::Snd(arg) | Expr::Call(_, arg) => vec![arg],
            Expr::Let { value, scope, .. } => vec![value, scope],
            Expr::Letf { body, scope, .. } => vec![body, scope],
        }
    }
}

impl Program {
    /// Appends a node and returns its position.
    pub fn push(&mut self, node: Expr) -> usize {
        self.nodes.push(node);
        self.root()
    }

    /// The position of the last node.
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Whether every node but the last is the child of exactly one later node.
    pub fn is_tree(&self) -> bool {
        let mut has_parent = vec![false; self.nodes.len()];
        for (parent, node) in self.nodes.iter().enumerate() {
            for child in node.children() {
                if child >= parent || std::mem::replace(&mut has_parent[child], true) {
                    return false;
                }
            }
        }
        has_parent.iter().filter(|&&has| !has).count() == 1
    }
}
