//! Which numbers of a program are integers.
//!
//! Inference knows only reals and truth values, as the kernel does. This runs after it, and follows
//! the program as an interpreter would, but down both branches of each test and with a [`Class`]
//! for each value. So in `letf sq x = x * x; (sq(n), sq(y))`, the first scalar is an `Int` if `n`
//! is one, whatever `y` is.

use rustc_hash::FxHashMap;

use super::{Expr, NodeId, Op, Precision, Program, ScalarType, Tree};
use crate::base::error::{Error, Result};

/// The most scalars that the analysis may look at, beyond a few for each node.
const MAX_STEPS: usize = 10_000_000;

/// What is known of a scalar. Of several numbers, the greatest class holds them all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Class {
    Truth,
    /// Made of integer numerals alone. It may stand for an `Int`, but does not make one.
    Whole,
    Int,
    Real,
}

impl Class {
    fn of(ty: ScalarType) -> Class {
        match ty {
            ScalarType::Bool => Class::Truth,
            ScalarType::Int => Class::Int,
            ScalarType::Num | ScalarType::Float => Class::Real,
        }
    }

    /// The class of what `op` gives, where `widest` is the greatest class among its operands.
    fn of_operation(op: &Op, widest: Class) -> Class {
        match op {
            Op::Num(value) if value.is_int() => Class::Whole,
            Op::Num(_) | Op::Div | Op::Sqrt => Class::Real,
            Op::Sign => Class::Int,
            Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow(_) => widest,
            Op::Abs | Op::Min | Op::Max | Op::If => widest,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => Class::Truth,
            Op::True | Op::False | Op::Not | Op::And | Op::Or => Class::Truth,
        }
    }
}

type Classes = Tree<Class>;

fn either(a: &Classes, b: &Classes) -> Classes {
    a.refill(a.flat().into_iter().zip(b.flat()).map(|(a, b)| a.max(b)))
}

/// The type of each scalar of each node of a program.
pub struct NumberTypes {
    precision: Precision,
    /// By node.
    classes: Vec<Option<Classes>>,
}

impl NumberTypes {
    /// It fails if a real stands where a signature says `Int`. A checked program has no such place.
    pub fn of(program: &Program) -> Result<Self> {
        let mut analysis = Analysis {
            program,
            slots: vec![None; program.slots],
            calls: FxHashMap::default(),
            classes: vec![None; program.nodes.len()],
            steps_left: MAX_STEPS + 16 * program.nodes.len(),
        };
        for (input, &slot) in program.inputs.iter().zip(&program.input_slots) {
            analysis.slots[slot] = Some(input.ty.scalars().map(&mut |&ty| Class::of(ty)));
        }
        analysis.visit(program.root())?;
        Ok(NumberTypes {
            precision: program.precision,
            classes: analysis.classes,
        })
    }

    /// In the body of a function, a scalar is an `Int` only if no call makes it a real. A real is
    /// a `Float` if the program has single precision, and else a `Num`.
    pub fn at(&self, node: NodeId) -> Tree<ScalarType> {
        let classes = self.classes[node].as_ref().expect("every node is visited");
        classes.map(&mut |class| match (class, self.precision) {
            (Class::Truth, _) => ScalarType::Bool,
            (Class::Int, _) => ScalarType::Int,
            (Class::Whole | Class::Real, Precision::Single) => ScalarType::Float,
            (Class::Whole | Class::Real, Precision::Double) => ScalarType::Num,
        })
    }

    /// Whether every number of `program` is plainly a `Num`, so that there is nothing to find out.
    pub(super) fn are_all_num(program: &Program) -> bool {
        let is_plain = |scalars: Tree<ScalarType>| {
            (scalars.flat().into_iter()).all(|scalar| scalar == scalar.sort().into())
        };
        let brings_no_other = |expr: &Expr| {
            if let Expr::Letf { function, .. } = expr {
                let types = function.types();
                return is_plain(types.input.scalars()) && is_plain(types.output.scalars());
            }
            !matches!(expr, Expr::Apply { op, .. } if Class::of_operation(op, Class::Real) == Class::Int)
        };
        program
            .inputs
            .iter()
            .all(|input| is_plain(input.ty.scalars()))
            && program.nodes.iter().all(brings_no_other)
    }
}

struct Analysis<'p> {
    program: &'p Program,
    slots: Vec<Option<Classes>>,
    /// By `letf` node: the result for each argument so far.
    calls: FxHashMap<NodeId, FxHashMap<Classes, Classes>>,
    /// By node: what holds all its values so far.
    classes: Vec<Option<Classes>>,
    steps_left: usize,
}

impl Analysis<'_> {
    fn visit(&mut self, start: NodeId) -> Result<Classes> {
        let program = self.program;
        let (mut node, mut chain) = (start, vec![start]);
        let value = loop {
            let expr = &program.nodes[node];
            node = match expr {
                Expr::Assume { test, scope } => self.visit(*test).map(|_| *scope)?,
                Expr::Let {
                    pattern,
                    value,
                    scope,
                } => {
                    let value = self.visit(*value)?;
                    program.bind(node, pattern, &value, &mut self.slots);
                    *scope
                }
                Expr::Letf { scope, .. } => self.define(node).map(|()| *scope)?,
                Expr::Name(_) => break self.slots[program.binders[node]].clone().expect("bound"),
                Expr::Tuple(_) | Expr::Record(_) => {
                    break Tree::tuple(self.visit_all(&expr.children())?);
                }
                Expr::Fst(pair) => break self.visit(*pair)?.part(0, 2),
                Expr::Snd(pair) => break self.visit(*pair)?.part(1, 2),
                Expr::Field {
                    record,
                    position,
                    count,
                    ..
                } => {
                    break self.visit(*record)?.part(*position, *count);
                }
                Expr::Call { argument, .. } => {
                    break self.call(program.binders[node], *argument)?;
                }
                Expr::Apply { op, args } => break self.operation(op, args)?,
            };
            chain.push(node);
        };
        for node in chain {
            self.record(node, &value)?;
        }
        Ok(value)
    }

    fn visit_all(&mut self, nodes: &[NodeId]) -> Result<Vec<Classes>> {
        nodes.iter().map(|&node| self.visit(node)).collect()
    }

    fn record(&mut self, node: NodeId, value: &Classes) -> Result<()> {
        self.steps_left = self
            .steps_left
            .checked_sub(value.leaves().len())
            .ok_or_else(|| {
                let message = format!("finding the integers takes more than {MAX_STEPS} steps");
                Error::limit(message).at(&self.program.spans[node])
            })?;
        let known = &mut self.classes[node];
        *known = Some(either(known.as_ref().unwrap_or(value), value));
        Ok(())
    }

    fn operation(&mut self, op: &Op, args: &[NodeId]) -> Result<Classes> {
        let operands = self.visit_all(args)?;
        if let (Op::If, [_, yes, no]) = (op, &operands[..]) {
            return Ok(either(yes, no));
        }
        let widest = operands.iter().flat_map(Tree::flat).max();
        Ok(Tree::Leaf(Class::of_operation(
            op,
            widest.unwrap_or(Class::Truth),
        )))
    }

    fn define(&mut self, function: NodeId) -> Result<()> {
        // The names around the function may have other classes now.
        let is_new = self.calls.insert(function, FxHashMap::default()).is_none();
        if !is_new {
            return Ok(());
        }
        // There may be no call, so the body is visited here, with the least argument that a call
        // could have. What is wrong with that one is wrong with all.
        let is_declared = self.program.declared_signatures.contains(&function);
        let input = self.program.function(function).types().input.scalars();
        let least = input.map(&mut |&ty| match Class::of(ty) {
            Class::Real if !is_declared => Class::Whole,
            class @ (Class::Truth | Class::Whole | Class::Int | Class::Real) => class,
        });
        self.result(function, least).map(drop)
    }

    fn call(&mut self, function: NodeId, argument: NodeId) -> Result<Classes> {
        let found = self.visit(argument)?;
        let declared = self.program.function(function).types().input.scalars();
        let argument = self.conform(argument, found, function, &declared)?;
        self.result(function, argument)
    }

    fn result(&mut self, function: NodeId, argument: Classes) -> Result<Classes> {
        if let Some(known) = self.calls[&function].get(&argument) {
            return Ok(known.clone());
        }
        let callee = self.program.function(function);
        self.program
            .bind(function, &callee.pattern, &argument, &mut self.slots);
        let found = self.visit(callee.body)?;
        let result = self.conform(
            callee.body,
            found,
            function,
            &callee.types().output.scalars(),
        )?;
        self.calls
            .entry(function)
            .or_default()
            .insert(argument, result.clone());
        Ok(result)
    }

    /// The value `found` at `node`, as it is once it has passed through one side of the signature
    /// of `function`. A signature that was only inferred leaves it as it is.
    fn conform(
        &self,
        node: NodeId,
        found: Classes,
        function: NodeId,
        side: &Tree<ScalarType>,
    ) -> Result<Classes> {
        if !self.program.declared_signatures.contains(&function) {
            return Ok(found);
        }
        let declared = side.map(&mut |&ty| Class::of(ty));
        if either(&found, &declared) == declared {
            return Ok(declared);
        }
        let name = &self.program.function(function).name;
        let message =
            format!("type error: this has a real where the signature of `{name}` says Int");
        Err(Error::input(message).at(&self.program.spans[node]))
    }
}
