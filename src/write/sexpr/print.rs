//! The text of the terms of a graph.

use crate::program::{Op, Sort};
use rustc_hash::FxHashMap;

use crate::algebra::rational::is_negative;
use crate::read::Format;
use crate::read::sexpr::dialect::{Dialect, head};
use crate::read::sexpr::graph::{Form, Graph, Id, Kind, MAX_CHAIN, is_associative};

pub struct Printer<'g> {
    pub graph: &'g Graph,
    pub format: Format,
    /// The nodes that are written as a name.
    pub names: FxHashMap<Id, String>,
    /// By binder: the named nodes that are defined just inside it.
    pub locals: FxHashMap<Id, Vec<Id>>,
    /// The heads of copied terms that are written under another name.
    pub heads: FxHashMap<String, String>,
}

impl<'g> Printer<'g> {
    pub fn new(graph: &'g Graph, format: Format) -> Self {
        Printer {
            graph,
            format,
            names: FxHashMap::default(),
            locals: FxHashMap::default(),
            heads: FxHashMap::default(),
        }
    }

    pub fn dialect(&self) -> Dialect {
        Dialect::of(self.format)
    }

    /// The name that a definition of this node should be close to.
    pub fn wanted_name(&self, id: Id) -> &str {
        let unnamed = match self.graph[id].sort {
            Sort::Bool => "test",
            Sort::Real => "t",
        };
        self.graph[id].name.as_deref().unwrap_or(unnamed)
    }

    pub fn term(&self, id: Id) -> String {
        self.names
            .get(&id)
            .cloned()
            .unwrap_or_else(|| self.definition(id))
    }

    /// The term itself, even if it has a name.
    pub fn definition(&self, id: Id) -> String {
        let mut text = String::new();
        self.write(id, &mut text);
        text
    }

    /// `body` inside a `let` for each of `locals`.
    pub fn with_locals(&self, locals: &[Id], body: Id) -> String {
        let mut text = String::new();
        self.write_with_locals(locals, body, &mut text);
        text
    }

    fn write_with_locals(&self, locals: &[Id], body: Id, text: &mut String) {
        for &local in locals {
            *text += &format!("(let (({} ", self.names[&local]);
            self.write(local, text);
            *text += "))\n  ";
        }
        self.write_operand(body, text);
        *text += &")".repeat(locals.len());
    }

    fn write_operand(&self, id: Id, text: &mut String) {
        match self.names.get(&id) {
            Some(name) => text.push_str(name),
            None => self.write(id, text),
        }
    }

    fn write(&self, id: Id, text: &mut String) {
        let args = &self.graph[id].args;
        match &self.graph[id].kind {
            Kind::Apply(op) => self.write_operation(op, id, text),
            Kind::Call => self.list(&self.names[&args[0]], &args[1..], "", text),
            Kind::Copied(copied) => match &copied.form {
                Form::Term(head) => self.list(self.head(head), args, "", text),
                Form::ToReal => self.list("to_real", args, "", text),
                Form::PlusZero => self.list("+ 0.0", args, "", text),
                Form::ConstantArray(head) => match self.fraction(args[0]) {
                    Some(value) => *text += &format!("({head} {value})"),
                    None => self.list(head, args, "", text),
                },
                Form::Update => {
                    let terms: Vec<String> = args.iter().map(|&arg| self.term(arg)).collect();
                    let [function, indices @ .., value] = &terms[..] else {
                        unreachable!("an update has a function and a value")
                    };
                    *text += &format!("(update {function} ({}) {value})", indices.join(" "));
                }
                Form::Cast => self.write_operand(args[0], text),
                Form::Binder { binder, sorts } => {
                    let word = binder.word();
                    let variable =
                        |(id, sort): (&Id, &String)| self.dialect().binder(&self.names[id], sort);
                    let binders: Vec<String> = args.iter().zip(sorts).map(variable).collect();
                    *text += &format!("({word} ({}) ", binders.join(" "));
                    self.write_with_locals(&self.locals[&id], args[sorts.len()], text);
                    text.push(')');
                }
                Form::Fixed => unreachable!("the reader refuses to move it"),
            },
            Kind::Input | Kind::Parameter | Kind::Bound | Kind::Function => {
                unreachable!("it is written as its name")
            }
        }
    }

    fn write_operation(&self, op: &Op, id: Id, text: &mut String) {
        let args = &self.graph[id].args;
        match op {
            Op::Sqrt if self.format == Format::Smt2 => self.list("^", args, " 0.5", text),
            Op::Pow(n) => self.list("pow", args, &format!(" {n}"), text),
            Op::Num(_)
            | Op::Neg
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Div
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
            | Op::Min
            | Op::Max
            | Op::Eq
            | Op::Ne
            | Op::Lt
            | Op::Le
            | Op::Gt
            | Op::Ge
            | Op::True
            | Op::False
            | Op::Not
            | Op::And
            | Op::Or
            | Op::If => self.list(&head(op, self.format), &self.operands(op, id), "", text),
        }
    }

    /// What is written for the head of a copied term.
    pub fn head<'h>(&'h self, head: &'h str) -> &'h str {
        self.heads.get(head).map_or(head, String::as_str)
    }

    /// A constant as a quotient of integers, unless it is a whole numeral with or without a sign.
    /// cvc5 fills an array only with a value, and `(/ 1.0 2.0)` is none to it.
    fn fraction(&self, id: Id) -> Option<String> {
        let (graph, value) = (self.graph, self.graph[id].constant.as_ref()?);
        let is_negation = graph[id].kind == Kind::Apply(Op::Neg);
        let unsigned = if is_negation { graph[id].args[0] } else { id };
        if value.is_int() && graph[unsigned].args.is_empty() {
            return None;
        }
        let (above, below) = (value.numerator(), value.denominator());
        Some(if is_negative(value) {
            format!("(/ (- {}) {below})", -above)
        } else {
            format!("(/ {above} {below})")
        })
    }

    /// `(+ (+ a b) c)` is written `(+ a b c)`, where the format allows it.
    fn operands(&self, op: &Op, id: Id) -> Vec<Id> {
        let node = &self.graph[id];
        // FPCore's arithmetic takes two operands.
        let is_variadic =
            is_associative(op) && (self.format != Format::Fpcore || node.sort == Sort::Bool);
        // A chain leans to the left, so only its first operand is ever opened.
        let mut reversed: Vec<Id> = node.args.iter().rev().copied().collect();
        while is_variadic
            && reversed.len() < MAX_CHAIN
            && let Some(first) = reversed
                .pop_if(|id| self.graph[*id].kind == node.kind && !self.names.contains_key(id))
        {
            reversed.extend(self.graph[first].args.iter().rev());
        }
        reversed.reverse();
        reversed
    }

    fn list(&self, head: &str, args: &[Id], tail: &str, text: &mut String) {
        if args.is_empty() {
            return text.push_str(head);
        }
        text.push('(');
        text.push_str(head);
        for &arg in args {
            text.push(' ');
            self.write_operand(arg, text);
        }
        text.push_str(tail);
        text.push(')');
    }
}
