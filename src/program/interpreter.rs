//! Running a program over any kind of value.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Expr, NodeId, Op, Program, Tree};
use crate::base::error::Error;

/// The most scalars that one run may produce, beyond a few for each node.
const MAX_STEPS: usize = 10_000_000;

/// A kind of value with its operations.
pub trait Domain {
    type Scalar: Clone + Eq + Hash;

    /// Whether the tests of assumptions are evaluated. They are no part of the computation.
    const CHECKS_ASSUMPTIONS: bool;

    /// `None` where the operation is undefined.
    fn apply(&mut self, op: &Op, args: &[Self::Scalar]) -> Result<Option<Self::Scalar>, Error>;

    /// The value of a test. If it is not known, both branches run and `apply` joins them.
    fn truth(&self, test: &Self::Scalar) -> Option<bool>;
}

pub enum Stop {
    /// The operation at `node` is undefined, or the assumption there is false. `condition` is
    /// that node too, unless it lies in the test of an assumption: then it is the outermost such.
    Undefined {
        node: NodeId,
        condition: NodeId,
    },
    Failed(Error),
}

type Value<D> = Tree<<D as Domain>::Scalar>;

pub fn run<D: Domain>(
    program: &Program,
    domain: &mut D,
    inputs: Vec<Value<D>>,
) -> Result<Value<D>, Stop> {
    let mut slots = vec![None; program.slots];
    for (&slot, value) in program.input_slots.iter().zip(inputs) {
        slots[slot] = Some(value);
    }
    let mut interpreter = Interpreter {
        program,
        domain,
        slots,
        calls: FxHashMap::default(),
        steps_left: MAX_STEPS + 16 * program.nodes.len(),
    };
    interpreter.evaluate(program.root())
}

struct Interpreter<'a, D: Domain> {
    program: &'a Program,
    domain: &'a mut D,
    slots: Vec<Option<Value<D>>>,
    /// The results of each function so far, which keeps a tree of repeated calls small.
    calls: FxHashMap<usize, FxHashMap<Value<D>, Value<D>>>,
    steps_left: usize,
}

impl<D: Domain> Interpreter<'_, D> {
    fn evaluate(&mut self, mut node: usize) -> Result<Value<D>, Stop> {
        let program = self.program;
        let value = loop {
            let expr = &program.nodes[node];
            match expr {
                Expr::Assume { test, scope } => {
                    if D::CHECKS_ASSUMPTIONS {
                        self.check_assumption(node, *test)?;
                    }
                    node = *scope;
                }
                Expr::Let {
                    pattern,
                    value,
                    scope,
                } => {
                    let value = self.evaluate(*value)?;
                    program.bind(node, pattern, &value, &mut self.slots);
                    node = *scope;
                }
                Expr::Letf { scope, .. } => {
                    // The names around the function may have new values now.
                    self.calls.remove(&node);
                    node = *scope;
                }
                Expr::Name(_) => break self.slots[program.binders[node]].clone().expect("bound"),
                Expr::Tuple(_) | Expr::Record(_) => {
                    let parts = expr.children().into_iter().map(|part| self.evaluate(part));
                    break Tree::tuple(parts.collect::<Result<_, _>>()?);
                }
                Expr::Fst(pair) => break self.evaluate(*pair)?.part(0, 2),
                Expr::Snd(pair) => break self.evaluate(*pair)?.part(1, 2),
                Expr::Field {
                    record,
                    position,
                    count,
                    ..
                } => break self.evaluate(*record)?.part(*position, *count),
                Expr::Call { argument, .. } => {
                    break self.call(program.binders[node], *argument)?;
                }
                Expr::Apply { op, args } => break self.operation(node, op, args)?,
            }
        };
        let width = if let Tree::Tuple(_) = value {
            value.leaves().len()
        } else {
            1
        };
        self.steps_left = self.steps_left.checked_sub(width).ok_or_else(|| {
            let message = format!("evaluation takes more than {MAX_STEPS} steps");
            Stop::Failed(Error::limit(message).at(&program.spans[node]))
        })?;
        Ok(value)
    }

    fn check_assumption(&mut self, condition: NodeId, test: NodeId) -> Result<(), Stop> {
        let node = match self.evaluate(test) {
            Ok(Tree::Leaf(truth)) if self.domain.truth(&truth) == Some(false) => condition,
            Ok(_) => return Ok(()),
            Err(Stop::Undefined { node, .. }) => node,
            Err(failed @ Stop::Failed(_)) => return Err(failed),
        };
        Err(Stop::Undefined { node, condition })
    }

    fn call(&mut self, function: usize, argument: usize) -> Result<Value<D>, Stop> {
        let argument = self.evaluate(argument)?;
        if let Some(result) = self
            .calls
            .get(&function)
            .and_then(|seen| seen.get(&argument))
        {
            return Ok(result.clone());
        }
        let callee = self.program.function(function);
        self.program
            .bind(function, &callee.pattern, &argument, &mut self.slots);
        let result = self.evaluate(callee.body)?;
        self.calls
            .entry(function)
            .or_default()
            .insert(argument, result.clone());
        Ok(result)
    }

    fn operation(&mut self, node: usize, op: &Op, args: &[usize]) -> Result<Value<D>, Stop> {
        let mut values = Vec::new();
        for &arg in args {
            values.push(self.evaluate(arg)?);
            // A lazy operator whose first operand is known needs at most one more.
            if let [test @ Tree::Leaf(scalar)] = &values[..] {
                match (op, self.domain.truth(scalar)) {
                    (Op::If | Op::And, Some(true)) | (Op::Or, Some(false)) => {
                        return self.evaluate(args[1]);
                    }
                    (Op::If, Some(false)) => return self.evaluate(args[2]),
                    (Op::And, Some(false)) | (Op::Or, Some(true)) => return Ok(test.clone()),
                    _ => {}
                }
            }
        }
        let mut apply = |scalars: &[D::Scalar]| match self.domain.apply(op, scalars) {
            Ok(result) => result.ok_or(Stop::Undefined {
                node,
                condition: node,
            }),
            Err(error) => Err(Stop::Failed(error.at(&self.program.spans[node]))),
        };
        // An `if` whose test is not known joins its branches scalar by scalar.
        if let [Tree::Leaf(test), yes, no] = &values[..] {
            let pairs = yes.flat().into_iter().zip(no.flat());
            let joined = pairs.map(|(a, b)| apply(&[test.clone(), a, b]));
            return Ok(yes.refill(joined.collect::<Result<Vec<_>, _>>()?));
        }
        apply(&values.iter().flat_map(Tree::flat).collect::<Vec<_>>()).map(Tree::Leaf)
    }
}
