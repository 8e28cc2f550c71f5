//! surd's own typed programs: their syntax, their exact values and their size.
//!
//! A reader builds a [`Syntax`], and checking it gives a [`Program`]. The certificate format has a
//! syntax tree of its own, which is frozen. Only `lower` knows that one.

mod conditions;
mod evaluate;
pub(crate) mod flat;
mod infer;
mod interpreter;
pub(crate) mod lower;
mod meaning;
mod measure;
mod naming;
mod number_types;
mod operator;
mod precision;
mod rounding;
mod syntax;
mod tree;
mod types;
mod unify;
mod values;
mod witness;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Error;
use crate::base::source_file::Span;
pub(crate) use conditions::Findings;
pub use conditions::{Condition, ConditionState};
pub use evaluate::{Arithmetic, Evaluation};
pub(crate) use interpreter::Domain;
pub use measure::Size;
pub(crate) use naming::{ASSUMED, SurdNames};
pub(crate) use number_types::NumberTypes;
pub(crate) use operator::{MAX_EXPONENT, Op, Relation};
pub(crate) use precision::Precision;
pub(crate) use syntax::{Expr, Function, Input, NodeId, Pattern, Signature, Syntax};
pub(crate) use tree::{MAX_NESTING, MAX_WIDTH, Tree};
pub(crate) use types::{Field, ScalarType, Sort, Type};
pub(crate) use values::{Scalar, Values};
pub(crate) use witness::{Ending, Witness};

/// A well-typed program over the reals.
///
/// ```
/// use surd::{Arithmetic, Program};
///
/// let program = Program::parse("sqrt(x) * sqrt(x) = x")?;
/// assert_eq!(program.eval(&[("x", "2")], Arithmetic::Exact)?.to_string(), "true");
/// assert_eq!(program.eval(&[("x", "2")], Arithmetic::Double)?.to_string(), "false");
/// # Ok::<(), surd::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) name: String,
    pub(crate) nodes: Vec<Expr>,
    pub(crate) spans: Vec<Span>,
    pub(crate) inputs: Vec<Input>,
    /// Whether its source declares the order and types of its inputs in a way that a .surd output
    /// must repeat in `input` lines.
    pub(crate) declares_inputs: bool,
    /// With the number type of each scalar.
    pub(crate) result: Type,
    /// The floats that its source computes in.
    pub(crate) precision: Precision,
    /// Why a run in that precision would not round as its source does, if it would not.
    pub(crate) unmodelled_rounding: Option<Error>,
    /// The positions of the scalar inputs that are of an integer type in PVS. They are no `Int`s,
    /// and that they are integers is not assumed.
    pub(crate) integers: Vec<usize>,
    /// Whether its source restricts the inputs in a way that is not among its assumptions.
    pub(crate) has_unread_assumptions: bool,
    /// Every bound name has a slot of its own. There is no recursion, so a slot holds one value
    /// at a time and an environment is one array.
    pub(crate) slots: usize,
    pub(crate) input_slots: Vec<usize>,
    /// By node: a name's slot, the first slot of a definition's pattern, or a call's `letf` node.
    pub(crate) binders: Vec<usize>,
    /// By `letf` node.
    reach: FxHashMap<NodeId, Reach>,
    /// The `letf` nodes whose signatures were not inferred.
    declared_signatures: FxHashSet<NodeId>,
    /// By the file's spelling of an input: its name here.
    spellings: FxHashMap<String, String>,
}

/// The farthest that a function looks, itself or through the functions that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Parameters,
    Inputs,
    /// Names bound by a `let` or a function around it.
    Definitions,
}

impl Program {
    /// The names of the inputs, in order.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().map(|input| &input.name[..])
    }

    /// The type of each scalar of the inputs, in order.
    pub(crate) fn input_scalars(&self) -> Vec<ScalarType> {
        let scalars = self.inputs.iter().map(|input| input.ty.scalars().flat());
        scalars.flatten().collect()
    }

    /// Gives a target the `input` lines of its source, if that has any.
    pub(crate) fn declare_like(&mut self, source: &Program) {
        if source.declares_inputs {
            (self.inputs, self.declares_inputs) = (source.inputs.clone(), true);
        }
    }

    /// The `input` lines of its text, if it has any. Ranges are among its assumptions instead.
    pub(crate) fn declarations(&self) -> String {
        let inputs = if self.declares_inputs {
            &self.inputs[..]
        } else {
            &[]
        };
        let line = |group: &[Input]| {
            let names: Vec<&str> = group.iter().map(|input| &input.name[..]).collect();
            format!("input {}: {};\n", names.join(", "), group[0].ty)
        };
        inputs.chunk_by(|a, b| a.ty == b.ty).map(line).collect()
    }

    /// The name here of the input that the file spells so. Any other name stays as it is.
    pub(crate) fn input_spelled<'a>(&'a self, name: &'a str) -> &'a str {
        self.spellings.get(name).map_or(name, String::as_str)
    }

    pub(crate) fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    /// The function that a `letf` node defines.
    fn function(&self, node: NodeId) -> &Function {
        let Expr::Letf { function, .. } = &self.nodes[node] else {
            unreachable!("a call is bound to a letf")
        };
        function
    }

    /// Puts the parts of `value` into the slots of the pattern at `node`.
    pub(crate) fn bind<T: Clone>(
        &self,
        node: NodeId,
        pattern: &Pattern,
        value: &Tree<T>,
        slots: &mut [Option<Tree<T>>],
    ) {
        for (slot, part) in slots[self.binders[node]..]
            .iter_mut()
            .zip(value.split(pattern))
        {
            *slot = Some(part);
        }
    }

    /// The nodes that the program computes with: all but those in the tests of assumptions.
    pub(crate) fn computing_nodes(&self) -> impl Iterator<Item = &Expr> {
        self.computing_positions().map(|node| &self.nodes[node])
    }

    fn computing_positions(&self) -> impl Iterator<Item = NodeId> {
        let mut is_assumed = vec![false; self.nodes.len()];
        // Parents come after their children, so going backwards passes the mark down.
        for (node, expr) in self.nodes.iter().enumerate().rev() {
            if is_assumed[node] {
                expr.children()
                    .into_iter()
                    .for_each(|child| is_assumed[child] = true);
            } else if let Expr::Assume { test, .. } = expr {
                is_assumed[*test] = true;
            }
        }
        (0..self.nodes.len()).filter(move |&node| !is_assumed[node])
    }
}
