//! Scalar terms in which equal parts are one node, with the names and places that they came with.

use crate::program::{Op, Sort};
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

pub use super::kind::{Binder, Form, Kind};
use crate::algebra::rational::{bits, is_negative};
use crate::base::error::{Error, Result};
use crate::base::source_file::Span;
use crate::base::stack::{MAX_DEPTH, too_deep};

/// A position in a graph. A node's arguments come before it.
pub type Id = usize;

/// How many nodes may be asked for, unless the caller has a reason for another bound.
pub const MAX_NODES: usize = 4_000_000;

/// The most operands that are joined in one chain, which keeps long conjunctions shallow.
pub const MAX_CHAIN: usize = 256;

/// Larger constants are treated like any other term.
const MAX_CONSTANT_BITS: usize = 4096;

pub struct Node {
    pub kind: Kind,
    pub args: Vec<Id>,
    pub sort: Sort,
    pub span: Span,
    pub name: Option<String>,
    pub constant: Option<RBig>,
    /// It depends on a parameter.
    pub is_open: bool,
    /// It holds a root or a division that can be undefined.
    pub is_partial: bool,
    /// It is partial, or holds the root of a constant.
    pub is_inexact: bool,
    /// It holds a copied part or a bound variable.
    pub is_mixed: bool,
    /// The bound variables that it depends on, in order.
    pub free: Vec<Id>,
    height: usize,
}

impl Node {
    /// The variables that this node binds.
    pub fn bound(&self) -> &[Id] {
        match self.kind.form() {
            Some(Form::Binder { sorts, .. }) => &self.args[..sorts.len()],
            Some(
                Form::Term(_)
                | Form::ToReal
                | Form::Cast
                | Form::PlusZero
                | Form::ConstantArray(_)
                | Form::Update
                | Form::Fixed,
            )
            | None => &[],
        }
    }
}

pub struct Graph {
    nodes: Vec<Node>,
    known: FxHashMap<(Kind, Vec<Id>), Id>,
    budget: usize,
    /// The place of the nodes that are made next.
    pub place: Span,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub fn new(place: Span, budget: usize) -> Self {
        Graph {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            budget,
            place,
        }
    }

    /// A new input, parameter or bound variable.
    pub fn variable(&mut self, kind: Kind, name: &str, sort: Sort) -> Id {
        let is_bound = kind == Kind::Bound;
        self.nodes.push(Node {
            is_open: kind == Kind::Parameter,
            is_mixed: is_bound,
            free: if is_bound {
                vec![self.nodes.len()]
            } else {
                Vec::new()
            },
            is_inexact: false,
            height: 0,
            kind,
            args: Vec::new(),
            sort,
            span: self.place.clone(),
            name: Some(name.into()),
            constant: None,
            is_partial: false,
        });
        self.nodes.len() - 1
    }

    /// The heads of all copied terms.
    pub fn heads(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().filter_map(|node| node.kind.head())
    }

    /// Names a node, unless it has a name.
    pub fn suggest_name(&mut self, id: Id, name: &str) {
        self.nodes[id].name.get_or_insert_with(|| name.into());
    }

    pub fn take_name(&mut self, id: Id) -> Option<String> {
        self.nodes[id].name.take()
    }

    fn spend(&mut self, amount: usize) -> Result<()> {
        self.budget = self
            .budget
            .checked_sub(amount)
            .ok_or_else(|| Error::limit("written out, this has too many terms").at(&self.place))?;
        Ok(())
    }

    /// The node of this kind over `args`. It is made only if the graph does not have it yet.
    pub fn make(&mut self, kind: Kind, args: &[Id]) -> Result<Id> {
        // A node that exists is charged too, so the budget bounds the time as well as the memory.
        self.spend(1)?;
        let key = (kind.clone(), args.to_vec());
        if let Some(&id) = self.known.get(&key) {
            return Ok(id);
        }
        let (sort, constant) = match &kind {
            Kind::Apply(Op::If) => (self[args[1]].sort, None),
            Kind::Apply(op) => (op.result_sort(), self.fold(op, args)),
            Kind::Copied(copied) => (copied.sort, None),
            Kind::Function | Kind::Call => (self[args[0]].sort, None),
            Kind::Input | Kind::Parameter | Kind::Bound => unreachable!("`variable` makes these"),
        };
        // These lists can be long under many binders, so they count against the budget.
        let mut free: Vec<Id> = args
            .iter()
            .flat_map(|&arg| &self[arg].free)
            .copied()
            .collect();
        self.spend(free.len())?;
        free.sort_unstable();
        free.dedup();
        let height = args
            .iter()
            .map(|&arg| self[arg].height + 1)
            .max()
            .unwrap_or(0);
        if let Some(Form::Binder { sorts, .. }) = kind.form() {
            // Definitions cannot leave a binder, so printing one recurses through all of it.
            if height > MAX_DEPTH {
                return Err(too_deep().at(&self.place));
            }
            let bound: FxHashSet<&Id> = args[..sorts.len()].iter().collect();
            free.retain(|variable| !bound.contains(variable));
        }
        let id = self.nodes.len();
        self.nodes.push(Node {
            is_inexact: kind.op().is_some_and(leaves_rationals)
                || args.iter().any(|&a| self[a].is_inexact),
            is_mixed: kind.form().is_some() || args.iter().any(|&arg| self[arg].is_mixed),
            free,
            height,
            // A function binds its parameters, so it is closed although its body is not.
            is_open: kind != Kind::Function && args.iter().any(|&arg| self[arg].is_open),
            is_partial: args.iter().any(|&arg| self[arg].is_partial),
            kind,
            args: args.to_vec(),
            sort,
            span: self.place.clone(),
            name: None,
            constant,
        });
        if self.can_fail(id) {
            (self.nodes[id].is_partial, self.nodes[id].is_inexact) = (true, true);
        }
        self.known.insert(key, id);
        Ok(id)
    }

    /// The value of `op`, if it is plain arithmetic on constants.
    fn fold(&self, op: &Op, args: &[Id]) -> Option<RBig> {
        let values = args.iter().map(|&arg| self[arg].constant.as_ref());
        let values = values.collect::<Option<Vec<_>>>()?;
        let value = match op {
            Op::Num(number) => return Some(number.clone()),
            Op::Neg => -values[0],
            Op::Add => values[0] + values[1],
            Op::Sub => values[0] - values[1],
            Op::Mul => values[0] * values[1],
            // Its value is unspecified, and so no constant.
            Op::Div if values[1].is_zero() => return None,
            Op::Div => values[0] / values[1],
            Op::Pow(_) | Op::Sqrt | Op::Abs | Op::Sign | Op::Min | Op::Max => return None,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => return None,
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::If => return None,
        };
        (bits(&value) <= MAX_CONSTANT_BITS).then_some(value)
    }

    /// Whether this is a root or a division that no constant keeps defined.
    pub fn can_fail(&self, id: Id) -> bool {
        let node = &self[id];
        node.kind
            .op()
            .and_then(Op::requirement)
            .is_some_and(|needs| {
                let operand = self[node.args[needs.operand]].constant.as_ref();
                !operand.is_some_and(|value| needs.relation.holds(value.cmp(&RBig::ZERO)))
            })
    }

    /// Whether this is a root, or a division by anything but a constant other than zero.
    pub fn is_inexact_itself(&self, id: Id) -> bool {
        self[id].kind.op().is_some_and(leaves_rationals) || self.can_fail(id)
    }

    pub fn apply(&mut self, op: Op, args: &[Id]) -> Result<Id> {
        self.make(Kind::Apply(op), args)
    }

    pub fn number(&mut self, value: &RBig) -> Result<Id> {
        let magnitude = self.apply(Op::magnitude(value), &[])?;
        if is_negative(value) {
            self.apply(Op::Neg, &[magnitude])
        } else {
            Ok(magnitude)
        }
    }

    /// `term op 0`.
    pub fn compare_with_zero(&mut self, op: Op, term: Id) -> Result<Id> {
        let zero = self.number(&RBig::ZERO)?;
        self.apply(op, &[term, zero])
    }

    /// Joins one or more operands from the left. A long chain is regrouped if `op` allows it.
    pub fn chain(&mut self, op: &Op, operands: &[Id]) -> Result<Id> {
        if operands.len() > MAX_CHAIN && is_associative(op) {
            let parts = operands.chunks(MAX_CHAIN).map(|part| self.chain(op, part));
            let parts = parts.collect::<Result<Vec<_>>>()?;
            return self.chain(op, &parts);
        }
        operands[1..]
            .iter()
            .try_fold(operands[0], |a, &b| self.apply(op.clone(), &[a, b]))
    }

    pub fn all(&mut self, conjuncts: &[Id]) -> Result<Id> {
        match conjuncts {
            [] => self.apply(Op::True, &[]),
            _ => self.chain(&Op::And, conjuncts),
        }
    }

    pub fn implies(&mut self, premise: Id, conclusion: Id) -> Result<Id> {
        let denial = self.apply(Op::Not, &[premise])?;
        self.apply(Op::Or, &[denial, conclusion])
    }

    /// Equality of two reals or of two truth values.
    pub fn equal(&mut self, a: Id, b: Id) -> Result<Id> {
        match self[a].sort {
            Sort::Real => self.apply(Op::Eq, &[a, b]),
            Sort::Bool => {
                // A program compares only reals, so `a = b` is `if a then b else not b`.
                let denial = self.apply(Op::Not, &[b])?;
                self.apply(Op::If, &[a, b, denial])
            }
        }
    }

    pub fn differ(&mut self, a: Id, b: Id) -> Result<Id> {
        match self[a].sort {
            Sort::Real => self.apply(Op::Ne, &[a, b]),
            Sort::Bool => {
                let equal = self.equal(a, b)?;
                self.apply(Op::Not, &[equal])
            }
        }
    }

    pub fn function(&mut self, name: &str, parameters: &[Id], body: Id) -> Result<Id> {
        let function = self.make(Kind::Function, &[&[body], parameters].concat())?;
        self.suggest_name(function, name);
        Ok(function)
    }

    /// The nodes that `roots` lead to through nodes that pass `enter`, in order.
    pub fn reachable(&self, roots: &[Id], mut enter: impl FnMut(Id) -> bool) -> Vec<Id> {
        let (mut seen, mut found, mut pending) = (FxHashSet::default(), Vec::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id) && enter(id) {
                found.push(id);
                pending.extend(&self[id].args);
            }
        }
        // Arguments have smaller positions than their users, so this is an order of evaluation.
        found.sort_unstable();
        found
    }

    /// The nodes below `roots` that depend on a parameter.
    pub fn open_nodes(&self, roots: &[Id]) -> Vec<Id> {
        self.reachable(roots, |id| self[id].is_open)
    }

    /// A node like `id`, over what its arguments have been replaced with.
    pub fn copy(&mut self, id: Id, replaced: &FxHashMap<Id, Id>) -> Result<Id> {
        let args: Vec<Id> = self[id]
            .args
            .iter()
            .map(|a| *replaced.get(a).unwrap_or(a))
            .collect();
        self.make(self[id].kind.clone(), &args)
    }

    /// A copy of `id` that has its name and its place.
    pub fn copy_named(&mut self, id: Id, replaced: &FxHashMap<Id, Id>) -> Result<Id> {
        self.place = self[id].span.clone();
        let copy = self.copy(id, replaced)?;
        if let Some(name) = self[id].name.clone() {
            self.suggest_name(copy, &name);
        }
        Ok(copy)
    }

    /// `root` with `arguments` in place of `parameters`.
    pub fn substitute(&mut self, root: Id, parameters: &[Id], arguments: &[Id]) -> Result<Id> {
        let mut replaced: FxHashMap<Id, Id> = parameters
            .iter()
            .copied()
            .zip(arguments.iter().copied())
            .collect();
        // A part that depends on no parameter is shared with the original.
        for id in self.open_nodes(&[root]) {
            if self[id].kind != Kind::Parameter {
                let copy = self.copy(id, &replaced)?;
                if let Some(name) = self[id].name.clone() {
                    self.suggest_name(copy, &name);
                }
                replaced.insert(id, copy);
            }
        }
        Ok(*replaced.get(&root).unwrap_or(&root))
    }
}

/// Whether `op` can give an irrational number from rational ones.
pub fn leaves_rationals(op: &Op) -> bool {
    match op {
        Op::Sqrt => true,
        Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Pow(_) => false,
        Op::Abs | Op::Sign | Op::Min | Op::Max => false,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => false,
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::If => false,
    }
}

/// Whether `op` is associative, and can be written with any number of operands.
pub fn is_associative(op: &Op) -> bool {
    match op {
        Op::Add | Op::Mul | Op::And | Op::Or => true,
        Op::Num(_) | Op::Neg | Op::Sub | Op::Div | Op::Pow(_) | Op::Sqrt => false,
        Op::Abs | Op::Sign | Op::Min | Op::Max => false,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => false,
        Op::True | Op::False | Op::Not | Op::If => false,
    }
}
