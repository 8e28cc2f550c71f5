//! From surd's programs to the kernel's, and back. This is the one place that knows both.
//!
//! The kernel's tree is the certificate format, so it cannot change, and it is the poorer of the
//! two. A record becomes the tuple of its fields, a field a chain of `snd` and `fst`, and an
//! assumption `c` the definition `let _assumed = if c then 0 else 1 / 0 fi`.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal as kernel;

use super::{
    ASSUMED, Expr, Findings, Function, Input, NodeId, Op, Program, Reach, Signature, Sort, Syntax,
    Tree, Type, Witness,
};
use crate::algebra::rational::{from_number, to_number};
use crate::base::error::{Error, Result};
use crate::base::source_file::Span;

// What a reader accepts, the kernel must.
const _: () =
    assert!(super::MAX_WIDTH <= kernel::MAX_WIDTH && super::MAX_NESTING <= kernel::MAX_NESTING);

/// A program in the kernel's form, with what checking found out about it. Its nodes have other
/// numbers than the program's own.
pub struct Lowered {
    pub name: String,
    pub tree: kernel::Program,
    pub spans: Vec<Span>,
    pub inputs: Vec<kernel::Input>,
    /// How many names are bound. Each has a slot of its own.
    pub slots: usize,
    pub input_slots: Vec<usize>,
    /// By node: a name's slot, the first slot of a definition's pattern, or a call's `letf` node.
    pub binders: Vec<usize>,
    /// By `letf` node.
    pub reach: FxHashMap<usize, Reach>,
    /// By node of the program: the node here that has its value.
    pub images: FxHashMap<NodeId, usize>,
    /// By the `let` node that stands for an assumption: its test.
    assumptions: FxHashMap<usize, usize>,
}

impl Program {
    pub(crate) fn lower(&self) -> Lowered {
        self.lower_nodes(self.nodes.iter().enumerate())
    }

    /// `nodes` are in ascending order, and are one whole expression.
    fn lower_nodes<'n>(&self, nodes: impl IntoIterator<Item = (NodeId, &'n Expr)>) -> Lowered {
        let input = |Input { name, ty }: &Input| kernel::Input {
            name: name.clone(),
            ty: lower_type(ty),
        };
        let mut lowered = Lowered {
            name: self.name.clone(),
            tree: kernel::Program::default(),
            spans: Vec::new(),
            inputs: self.inputs.iter().map(input).collect(),
            slots: self.slots,
            input_slots: self.input_slots.clone(),
            binders: Vec::new(),
            reach: FxHashMap::default(),
            images: FxHashMap::default(),
            assumptions: FxHashMap::default(),
        };
        let (mut images, mut calls) = (FxHashMap::<NodeId, usize>::default(), Vec::new());
        for (node, expr) in nodes {
            let children = expr.children().iter().map(|child| images[child]).collect();
            let image = lowered.add(expr, children, &self.spans[node]);
            lowered.binders[image] = self.binders[node];
            lowered
                .reach
                .extend(self.reach.get(&node).map(|&reach| (image, reach)));
            calls.extend(matches!(expr, Expr::Call { .. }).then_some(image));
            images.insert(node, image);
        }
        // A `letf` comes after the calls in its scope, so only now is its new number known.
        for call in calls {
            let function = &mut lowered.binders[call];
            *function = images.get(function).copied().unwrap_or_default();
        }
        Lowered { images, ..lowered }
    }

    /// The expression at `node` for people: .surd text on one line, but with fields by their names.
    pub(crate) fn text_of(&self, node: NodeId) -> String {
        let (mut nodes, mut pending) = (BTreeMap::new(), vec![node]);
        while let Some(node) = pending.pop() {
            let expr = self
                .path_to(node)
                .map_or_else(|| self.nodes[node].clone(), Expr::Name);
            pending.extend(expr.children());
            nodes.insert(node, expr);
        }
        let lowered = self.lower_nodes(nodes.iter().map(|(&node, expr)| (node, expr)));
        let text = kernel::print_program(&lowered.tree, &|_| None);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// A name, or a field of one as PVS writes that.
    fn path_to(&self, node: NodeId) -> Option<String> {
        if let Expr::Field { record, name, .. } = &self.nodes[node] {
            return Some(format!("{}`{name}", self.path_to(*record)?));
        }
        let Expr::Name(name) = &self.nodes[node] else {
            return None;
        };
        Some(name.clone())
    }

    /// Whether this is the program `tree`, whatever the order of their nodes.
    pub(crate) fn has_tree(&self, tree: &kernel::Program) -> bool {
        self.body_text() == kernel::print_program(tree, &|_| None)
    }

    /// Its text, without the `input` lines.
    fn body_text(&self) -> String {
        kernel::print_program(&self.lower().tree, &|_| None)
    }

    /// Whether this is the source of `claim`.
    pub(crate) fn is_source_of(&self, claim: &kernel::Equivalence) -> bool {
        self.lower_nodes([]).inputs == claim.inputs && self.has_tree(&claim.source)
    }

    /// What an accepted claim about this program says of its conditions. `witnesses` are by node
    /// of the program.
    pub(crate) fn findings(
        &self,
        claim: &kernel::Equivalence,
        witnesses: FxHashMap<NodeId, Witness>,
    ) -> Findings {
        let lowered = self.lower();
        let own_nodes = |lowered_nodes: FxHashSet<usize>| {
            let images = lowered.images.iter();
            images
                .filter(|(_, image)| lowered_nodes.contains(image))
                .map(|(&node, _)| node)
                .collect()
        };
        let leading = kernel::leading(&lowered.tree).assumptions;
        let unproved =
            |may_fail: &Vec<usize>| own_nodes(counterparts(&claim.source, may_fail, &lowered.tree));
        Findings {
            leading: own_nodes(leading.into_iter().map(|(node, _)| node).collect()),
            unproved: claim.may_fail.as_ref().map(unproved),
            witnesses,
        }
    }

    /// The target of a claim that the kernel has accepted, with `span` as the place of every node.
    pub(crate) fn target_of(
        claim: &kernel::Equivalence,
        name: &str,
        span: &Span,
    ) -> Result<Program> {
        let nodes = claim
            .target
            .nodes
            .iter()
            .map(raise_node)
            .collect::<Option<Vec<Expr>>>();
        let nodes =
            nodes.ok_or_else(|| Error::internal("a target has an operator of the logic"))?;
        let spans = vec![span.clone(); nodes.len()];
        Syntax {
            nodes,
            spans,
            declared: raise_inputs(&claim.inputs),
            ..Syntax::default()
        }
        .check(name)
    }
}

impl Program {
    /// The program `body` over these inputs. Its origins, which give its places, are nodes of this
    /// program in the kernel's form.
    pub(crate) fn with_body(&self, body: &kernel::Extracted) -> Result<Program> {
        let (own, tree) = (self.lower(), &body.program);
        let assumptions = kernel::assumptions(tree);
        let parts = |node: usize| {
            let mut children = tree.nodes[node].children();
            if let Some(assumption) = assumptions.get(&node) {
                children[0] = assumption.test;
            }
            children
        };
        let (mut backwards, mut pending) = (Vec::new(), vec![tree.root()]);
        while let Some(node) = pending.pop() {
            backwards.push(node);
            pending.extend(parts(node));
        }
        let mut syntax = Syntax {
            declared: raise_inputs(&own.inputs),
            ..Syntax::default()
        };
        let mut images = vec![0; tree.nodes.len()];
        for node in backwards.into_iter().rev() {
            let children: Vec<NodeId> = parts(node).iter().map(|&part| images[part]).collect();
            let expr = if assumptions.contains_key(&node) {
                Expr::Assume {
                    test: children[0],
                    scope: children[1],
                }
            } else {
                raise_node(&tree.nodes[node])
                    .ok_or_else(|| Error::internal("a program has an operator of the logic"))?
                    .with_children(children)
            };
            images[node] = syntax.push(expr, own.spans[body.origins[node]].clone());
        }
        syntax.check(&self.name)
    }
}

/// The program as .surd text. The printer is the kernel's, so that there is only one.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.declarations(), self.body_text())
    }
}

impl Lowered {
    fn push(&mut self, node: kernel::Expr, span: &Span) -> usize {
        self.spans.push(span.clone());
        self.binders.push(0);
        self.tree.push(node)
    }

    fn apply(&mut self, op: kernel::Op, args: Vec<usize>, span: &Span) -> usize {
        self.push(kernel::Expr::Apply(op, args), span)
    }

    /// Adds the nodes for `expr`, whose children are there already, and returns the last.
    fn add(&mut self, expr: &Expr, children: Vec<usize>, span: &Span) -> usize {
        let node = match expr {
            Expr::Name(name) => kernel::Expr::Name(name.clone()),
            Expr::Apply { op, .. } => kernel::Expr::Apply(lower_op(op), children),
            Expr::Tuple(_) | Expr::Record(_) => kernel::Expr::Tuple(children),
            Expr::Fst(_) => kernel::Expr::Fst(children[0]),
            Expr::Snd(_) => kernel::Expr::Snd(children[0]),
            Expr::Field {
                position, count, ..
            } => {
                let rest = (0..*position).fold(children[0], |rest, _| {
                    self.push(kernel::Expr::Snd(rest), span)
                });
                // What is left after all the other fields is the last one.
                if position + 1 == *count {
                    return rest;
                }
                kernel::Expr::Fst(rest)
            }
            Expr::Call { function, .. } => kernel::Expr::Call(function.clone(), children[0]),
            Expr::Let { pattern, .. } => kernel::Expr::Let {
                pattern: lower_tree(pattern),
                value: children[0],
                scope: children[1],
            },
            Expr::Letf { function, .. } => kernel::Expr::Letf {
                name: function.name.clone(),
                pattern: lower_tree(&function.pattern),
                input: lower_type(&function.types().input),
                output: lower_type(&function.types().output),
                body: children[0],
                scope: children[1],
            },
            Expr::Assume { .. } => {
                let [fine, one, zero] =
                    [0, 1, 0].map(|n| self.apply(kernel::Op::Num(n.into()), Vec::new(), span));
                let failure = self.apply(kernel::Op::Div, vec![one, zero], span);
                let value = self.apply(kernel::Op::If, vec![children[0], fine, failure], span);
                self.assumptions.insert(value + 1, children[0]);
                kernel::Expr::Let {
                    pattern: kernel::Tree::Leaf(ASSUMED.into()),
                    value,
                    scope: children[1],
                }
            }
        };
        self.push(node, span)
    }

    /// The test of the assumption at `node`, if that is one.
    pub fn assumption(&self, node: usize) -> Option<usize> {
        self.assumptions.get(&node).copied()
    }

    /// The name, the pattern and the body of the function at a `letf` node.
    pub fn function(&self, node: usize) -> (&str, &kernel::Pattern, usize) {
        let kernel::Expr::Letf {
            name,
            pattern,
            body,
            ..
        } = &self.tree.nodes[node]
        else {
            unreachable!("a call is bound to a letf")
        };
        (name, pattern, *body)
    }

    /// Puts the parts of `value` into the slots of the pattern at `node`.
    pub fn bind<T: Clone>(
        &self,
        node: usize,
        pattern: &kernel::Pattern,
        value: &kernel::Tree<T>,
        slots: &mut [Option<kernel::Tree<T>>],
    ) {
        let parts = value.split(pattern).expect("the program is well-typed");
        for (slot, part) in slots[self.binders[node]..].iter_mut().zip(parts) {
            *slot = Some(part);
        }
    }
}

/// The nodes of `other` that stand where `nodes` do in `tree`. The two have the same text, but may
/// list their nodes in different orders.
fn counterparts(
    tree: &kernel::Program,
    nodes: &[usize],
    other: &kernel::Program,
) -> FxHashSet<usize> {
    let nodes: FxHashSet<usize> = nodes.iter().copied().collect();
    let (mut found, mut pending) = (FxHashSet::default(), vec![(tree.root(), other.root())]);
    while let Some((own, others)) = pending.pop() {
        found.extend(nodes.contains(&own).then_some(others));
        pending.extend(
            tree.nodes[own]
                .children()
                .into_iter()
                .zip(other.nodes[others].children()),
        );
    }
    found
}

fn raise_node(node: &kernel::Expr) -> Option<Expr> {
    Some(match node {
        kernel::Expr::Name(name) => Expr::Name(name.clone()),
        kernel::Expr::Apply(op, args) => Expr::apply(raise_op(op)?, args.clone()),
        kernel::Expr::Tuple(parts) => Expr::Tuple(parts.clone()),
        kernel::Expr::Fst(pair) => Expr::Fst(*pair),
        kernel::Expr::Snd(pair) => Expr::Snd(*pair),
        kernel::Expr::Call(function, argument) => Expr::Call {
            function: function.clone(),
            argument: *argument,
        },
        kernel::Expr::Let {
            pattern,
            value,
            scope,
        } => Expr::Let {
            pattern: raise_tree(pattern),
            value: *value,
            scope: *scope,
        },
        kernel::Expr::Letf {
            name,
            pattern,
            input,
            output,
            body,
            scope,
        } => {
            let signature = Some(Signature {
                input: raise_type(input),
                output: raise_type(output),
            });
            let function = Function {
                name: name.clone(),
                pattern: raise_tree(pattern),
                signature,
                body: *body,
            };
            Expr::Letf {
                function: Box::new(function),
                scope: *scope,
            }
        }
    })
}

pub fn raise_inputs(inputs: &[kernel::Input]) -> Vec<Input> {
    inputs
        .iter()
        .map(|input| Input {
            name: input.name.clone(),
            ty: raise_type(&input.ty),
        })
        .collect()
}

fn lower_tree<T: Clone>(tree: &Tree<T>) -> kernel::Tree<T> {
    match tree {
        Tree::Leaf(leaf) => kernel::Tree::Leaf(leaf.clone()),
        Tree::Tuple(parts) => kernel::Tree::Tuple(parts.iter().map(lower_tree).collect()),
    }
}

fn raise_tree<T: Clone>(tree: &kernel::Tree<T>) -> Tree<T> {
    match tree {
        kernel::Tree::Leaf(leaf) => Tree::Leaf(leaf.clone()),
        kernel::Tree::Tuple(parts) => Tree::Tuple(parts.iter().map(raise_tree).collect()),
    }
}

fn lower_type(ty: &Type) -> kernel::Type {
    lower_tree(&ty.shape().map(&mut |&sort| lower_sort(sort)))
}

fn raise_type(ty: &kernel::Type) -> Type {
    Type::of_shape(&raise_tree(&ty.map(&mut |&sort| Sort::from(sort))))
}

fn lower_sort(sort: Sort) -> kernel::Sort {
    match sort {
        Sort::Real => kernel::Sort::Real,
        Sort::Bool => kernel::Sort::Bool,
    }
}

impl From<kernel::Sort> for Sort {
    fn from(sort: kernel::Sort) -> Sort {
        match sort {
            kernel::Sort::Real => Sort::Real,
            kernel::Sort::Bool => Sort::Bool,
        }
    }
}

pub fn lower_op(op: &Op) -> kernel::Op {
    match op {
        Op::Num(value) => kernel::Op::Num(to_number(value)),
        Op::Pow(exponent) => kernel::Op::Pow(*exponent),
        Op::True => kernel::Op::True,
        Op::False => kernel::Op::False,
        Op::Neg => kernel::Op::Neg,
        Op::Add => kernel::Op::Add,
        Op::Sub => kernel::Op::Sub,
        Op::Mul => kernel::Op::Mul,
        Op::Div => kernel::Op::Div,
        Op::Sqrt => kernel::Op::Sqrt,
        Op::Abs => kernel::Op::Abs,
        Op::Sign => kernel::Op::Sign,
        Op::Min => kernel::Op::Min,
        Op::Max => kernel::Op::Max,
        Op::Eq => kernel::Op::Eq,
        Op::Ne => kernel::Op::Ne,
        Op::Lt => kernel::Op::Lt,
        Op::Le => kernel::Op::Le,
        Op::Gt => kernel::Op::Gt,
        Op::Ge => kernel::Op::Ge,
        Op::Not => kernel::Op::Not,
        Op::And => kernel::Op::And,
        Op::Or => kernel::Op::Or,
        Op::If => kernel::Op::If,
    }
}

/// `None` for an operator that only the kernel's logic has.
pub fn raise_op(op: &kernel::Op) -> Option<Op> {
    Some(match op {
        kernel::Op::Num(number) => Op::Num(from_number(number)),
        kernel::Op::Pow(exponent) => Op::Pow(*exponent),
        kernel::Op::True => Op::True,
        kernel::Op::False => Op::False,
        kernel::Op::Neg => Op::Neg,
        kernel::Op::Add => Op::Add,
        kernel::Op::Sub => Op::Sub,
        kernel::Op::Mul => Op::Mul,
        kernel::Op::Div => Op::Div,
        kernel::Op::Sqrt => Op::Sqrt,
        kernel::Op::Abs => Op::Abs,
        kernel::Op::Sign => Op::Sign,
        kernel::Op::Min => Op::Min,
        kernel::Op::Max => Op::Max,
        kernel::Op::Eq => Op::Eq,
        kernel::Op::Ne => Op::Ne,
        kernel::Op::Lt => Op::Lt,
        kernel::Op::Le => Op::Le,
        kernel::Op::Gt => Op::Gt,
        kernel::Op::Ge => Op::Ge,
        kernel::Op::Not => Op::Not,
        kernel::Op::And => Op::And,
        kernel::Op::Or => Op::Or,
        kernel::Op::If => Op::If,
        kernel::Op::Var(..)
        | kernel::Op::Input(_)
        | kernel::Op::Result(..)
        | kernel::Op::Defined(_)
        | kernel::Op::Iff => return None,
    })
}

/// Each scalar of `value` with its name: `s` for a scalar, `s_1`, `s_2`, ... in a tuple `s`.
pub fn scalar_names(
    pattern: &kernel::Pattern,
    value: &kernel::Tree<kernel::Term>,
) -> Vec<(String, kernel::Term)> {
    let parts = value.split(pattern).expect("the program is well-typed");
    let mut named = Vec::new();
    for (name, part) in pattern.leaves().into_iter().zip(parts) {
        let scalars = part.flat();
        named.extend(
            super::flat::part_names(name, scalars.len())
                .into_iter()
                .zip(scalars),
        );
    }
    named
}
