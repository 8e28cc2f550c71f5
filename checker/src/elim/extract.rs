//! A program from a graph whose nodes are shared, less the definitions that nothing uses.
//!
//! Wherever the graph is defined, the program is defined and equal to it.

use std::collections::HashSet;

use super::assumptions::ASSUMED;
use super::program::{Expr, Program};
use crate::budget::Budget;
use crate::error::Reason;

/// A tree, with where its nodes came from.
#[derive(Debug, Default)]
pub struct Extracted {
    /// The tree.
    pub program: Program,
    /// By node: the one that it stands for. For messages only.
    pub origins: Vec<usize>,
}

/// Values and functions have separate names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name<'g> {
    Value(&'g str),
    Function(&'g str),
}

enum Task<'g> {
    /// Copy the node, and leave the copy on the stack.
    Copy(usize),
    /// Join the copies of its children, which are on the stack.
    Join(usize),
    /// The scope of this definition is copied. Copy the rest only if that uses it.
    Define(usize, Binding<'g>),
    /// The body of a function is copied.
    Leave(Binding<'g>),
}

/// Names that are bound for a while, each with whether the name that it hides has been used.
struct Binding<'g>(Vec<(Name<'g>, bool)>);

/// The names whose innermost bindings have been used.
#[derive(Default)]
struct Uses<'g>(HashSet<Name<'g>>);

impl<'g> Uses<'g> {
    fn enter(&mut self, names: impl IntoIterator<Item = Name<'g>>) -> Binding<'g> {
        let hide = |name| (name, self.0.remove(&name));
        Binding(names.into_iter().map(hide).collect())
    }

    /// Whether any name of `binding` has been used.
    fn leave(&mut self, binding: Binding<'g>) -> bool {
        let mut is_used = false;
        for (name, is_outer_used) in binding.0 {
            is_used |= self.0.remove(&name);
            self.0.extend(is_outer_used.then_some(name));
        }
        is_used
    }
}

/// The expression at `root`. An assumption stays, though nothing uses its name.
pub fn extract(graph: &Program, root: usize, budget: &mut Budget) -> Result<Extracted, Reason> {
    let (mut tree, mut uses) = (Extracted::default(), Uses::default());
    let (mut tasks, mut copies) = (vec![Task::Copy(root)], Vec::new());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Copy(node) => {
                let expr = &graph.nodes[node];
                // By its text, as a name, a pattern or a numeral can be of any length.
                budget.spend(serde_json::to_string(expr).map_or(usize::MAX, |text| text.len()))?;
                if let Expr::Let { pattern, scope, .. } = expr {
                    let names = pattern.leaves().into_iter().map(|name| Name::Value(name));
                    let binding = uses.enter(names);
                    // This keeps the definition if it is an assumption.
                    uses.0.insert(Name::Value(ASSUMED));
                    tasks.extend([Task::Define(node, binding), Task::Copy(*scope)]);
                } else if let Expr::Letf { name, scope, .. } = expr {
                    let binding = uses.enter([Name::Function(name)]);
                    tasks.extend([Task::Define(node, binding), Task::Copy(*scope)]);
                } else {
                    if let Expr::Name(name) = expr {
                        uses.0.insert(Name::Value(name));
                    } else if let Expr::Call(name, _) = expr {
                        uses.0.insert(Name::Function(name));
                    }
                    tasks.push(Task::Join(node));
                    tasks.extend(expr.children().into_iter().map(Task::Copy));
                }
            }
            Task::Define(node, binding) => {
                if uses.leave(binding) {
                    tasks.push(Task::Join(node));
                    if let Expr::Letf { pattern, .. } = &graph.nodes[node] {
                        let names = pattern.leaves().into_iter().map(|name| Name::Value(name));
                        tasks.push(Task::Leave(uses.enter(names)));
                    }
                    tasks.push(Task::Copy(graph.nodes[node].children()[0]));
                }
            }
            Task::Leave(binding) => drop(uses.leave(binding)),
            Task::Join(node) => {
                let mut copy = graph.nodes[node].clone();
                // Children are copied from right to left, so the first is on top.
                for child in copy.children_mut() {
                    *child = copies.pop().expect("each child has left its copy");
                }
                copies.push(tree.program.push(copy));
                tree.origins.push(node);
            }
        }
    }
    Ok(tree)
}
