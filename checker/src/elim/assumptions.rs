//! What a program assumes of its inputs.
//!
//! An assumption `c` is the definition `let _assumed = if c then 0 else 1 / 0 fi`, in a program
//! that never uses that name. Those at the start of the program restrict its inputs. Any other is
//! a condition, like that of a division: a caller has to meet it.

use std::collections::HashMap;

use super::meaning::Translation;
use super::program::{Expr, Pattern, Program};
use crate::budget::Budget;
use crate::error::Reason;
use crate::term::{Op, Term, Terms};
use crate::tree::Tree;

/// The name that an assumption defines.
pub const ASSUMED: &str = "_assumed";

/// The nodes of one assumption.
#[derive(Clone, Copy, Debug)]
pub struct Assumption {
    /// The `if`.
    pub value: usize,
    /// What is assumed.
    pub test: usize,
    /// The `1 / 0`.
    pub failure: usize,
}

/// The assumptions of a well-typed program, by their `let` nodes.
pub fn assumptions(program: &Program) -> HashMap<usize, Assumption> {
    let nodes = &program.nodes;
    let is_mention = |node: &Expr| matches!(node, Expr::Name(name) if name == ASSUMED);
    if nodes.iter().any(is_mention) {
        return HashMap::new();
    }
    let operands = |node: usize, wanted: Op| {
        let Expr::Apply(op, args) = &nodes[node] else {
            return None;
        };
        (*op == wanted).then_some(args)
    };
    let is_numeral = |node: usize, n: u32| operands(node, Op::Num(n.into())).is_some();
    let assumption = |(index, node): (usize, &Expr)| {
        let Expr::Let { pattern, value, .. } = node else {
            return None;
        };
        let is_named = matches!(pattern, Tree::Leaf(name) if name == ASSUMED);
        let (value, choice) = (*value, operands(*value, Op::If).filter(|_| is_named)?);
        let (test, failure) = (choice[0], choice[2]);
        let division = operands(failure, Op::Div)?;
        let found = Assumption {
            value,
            test,
            failure,
        };
        (is_numeral(choice[1], 0) && is_numeral(division[0], 1) && is_numeral(division[1], 0))
            .then_some((index, found))
    };
    nodes.iter().enumerate().filter_map(assumption).collect()
}

/// The assumptions that restrict a program's inputs.
#[derive(Debug, Default)]
pub struct Leading {
    /// In order, each with its `let` node.
    pub assumptions: Vec<(usize, Assumption)>,
    /// The call of the entry, if the program has one.
    pub entry: Option<usize>,
}

/// The assumptions that stand before everything but definitions of functions.
///
/// A program may also end in `letf f (x, y) = ...; f(x, y)`, as one from PVS does. Then `f` is its
/// *entry*, and the assumptions at the start of `f` count too.
pub fn leading(program: &Program) -> Leading {
    let (all, mut found) = (assumptions(program), Leading::default());
    let mut node = program.root();
    loop {
        node = match &program.nodes[node] {
            Expr::Let { scope, .. } if all.contains_key(&node) => {
                found.assumptions.push((node, all[&node]));
                *scope
            }
            Expr::Letf {
                name,
                pattern,
                body,
                scope,
                ..
            } => {
                let is_entry = matches!(&program.nodes[*scope], Expr::Call(callee, argument)
                    if callee == name && spells(program, *argument, pattern));
                // Only at the top are the names of the argument sure to be inputs.
                if is_entry && found.entry.is_none() {
                    found.entry = Some(*scope);
                    *body
                } else {
                    *scope
                }
            }
            Expr::Let { .. }
            | Expr::Name(_)
            | Expr::Apply(..)
            | Expr::Tuple(_)
            | Expr::Fst(_)
            | Expr::Snd(_)
            | Expr::Call(..) => return found,
        };
    }
}

/// Whether `node` is just the names of `pattern`.
fn spells(program: &Program, node: usize, pattern: &Pattern) -> bool {
    match (&program.nodes[node], pattern) {
        (Expr::Name(name), Tree::Leaf(wanted)) => name == wanted,
        (Expr::Tuple(parts), Tree::Tuple(wanted)) => {
            parts.len() == wanted.len()
                && (parts.iter().zip(wanted)).all(|(&part, wanted)| spells(program, part, wanted))
        }
        _ => false,
    }
}

impl Leading {
    /// The entry's parameters, each with the input that it stands for.
    pub fn bindings(&self, meanings: &Translation, terms: &Terms) -> Vec<(Term, Term)> {
        let Some(call) = self.entry else {
            return Vec::new();
        };
        let parameters = &terms.functions()[meanings.functions[&call]].parameters;
        let arguments = meanings.arguments(call, terms);
        parameters.iter().copied().zip(arguments).collect()
    }

    /// That the inputs meet the assumptions: each test is defined and true.
    pub fn formula(
        &self,
        meanings: &Translation,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Term, Reason> {
        let mut parts = Vec::new();
        for (_, Assumption { test, .. }) in &self.assumptions {
            let meaning = &meanings.nodes[*test];
            parts.push(meaning.defined);
            parts.extend(meaning.value.flat());
        }
        let (formula, bindings) = (terms.all(&parts)?, self.bindings(meanings, terms));
        Ok(terms.substitute(&[formula], &bindings, budget)?[0])
    }
}
