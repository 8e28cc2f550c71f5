//! A target as a graph, with the operations that a format has and functions of one result.
//!
//! The definitions of a target are defined everywhere, so they may leave their branches.

use crate::program::Op;
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::program::Program;
use crate::program::flat::{Binding, Block, Flat, Function, Scalar};
use crate::read::Format;
use crate::read::sexpr::graph::{Graph, Id, Kind, MAX_NODES};

/// A precaution: Z3 4.8 can be slow on a `define-fun` with parameters and many `ite`s.
const MAX_BRANCHES_FOR_Z3: usize = 6;

pub struct Lowered {
    pub graph: Graph,
    pub inputs: Vec<Id>,
    pub results: Vec<Id>,
}

/// Writes out the calls that the tools of `format` handle badly, unless the text would no longer
/// be linear in the size of `program`.
pub fn lower(program: &Program, format: Format) -> Result<Lowered> {
    let flat = Flat::of(program);
    let attempt = |may_write_out: bool, budget: usize| {
        let graph = Graph::new(program.spans[program.root()].clone(), budget);
        let (callees, branches) = (Vec::new(), FxHashMap::default());
        let mut lowering = Lowering {
            graph,
            format,
            may_write_out,
            callees,
            branches,
        };
        flat.functions
            .iter()
            .try_for_each(|function| lowering.define(function))?;
        let (inputs, results) = lowering.body(&flat.main, &Kind::Input)?;
        Ok(Lowered {
            graph: lowering.graph,
            inputs,
            results,
        })
    };
    // Writing out can be exponential. The budget stops it, and then the functions are kept.
    attempt(true, 50_000 + 20 * program.lower().tree.nodes.len())
        .or_else(|_| attempt(false, MAX_NODES))
}

/// One result of a function.
#[derive(Clone)]
enum Callee {
    WrittenOut {
        parameters: Vec<Id>,
        body: Id,
    },
    /// With the positions of the arguments that it needs.
    Kept(Id, Vec<usize>),
}

struct Lowering {
    graph: Graph,
    format: Format,
    may_write_out: bool,
    callees: Vec<Vec<Callee>>,
    /// By function that was kept: its tests, counted through calls.
    branches: FxHashMap<Id, usize>,
}

struct Frame<'f> {
    function: &'f Function,
    values: Vec<Id>,
}

impl Lowering {
    fn body(&mut self, function: &Function, kind: &Kind) -> Result<(Vec<Id>, Vec<Id>)> {
        let mut frame = Frame {
            function,
            values: vec![0; function.variables.len()],
        };
        for &local in &function.parameters {
            let variable = &function.variables[local];
            frame.values[local] = self
                .graph
                .variable(kind.clone(), &variable.name, variable.sort);
        }
        let parameters = function
            .parameters
            .iter()
            .map(|&local| frame.values[local])
            .collect();
        Ok((parameters, self.block(&function.body, &mut frame)?))
    }

    fn define(&mut self, function: &Function) -> Result<()> {
        let (parameters, results) = self.body(function, &Kind::Parameter)?;
        let mut callees = Vec::new();
        for (number, &result) in (1..).zip(&results) {
            let name = match results.len() {
                1 => function.name.clone(),
                _ => format!("{}_{number}", function.name),
            };
            callees.push(self.callee(&name, &parameters, result)?);
        }
        self.callees.push(callees);
        Ok(())
    }

    fn callee(&mut self, name: &str, parameters: &[Id], body: Id) -> Result<Callee> {
        let graph = &mut self.graph;
        let inside = graph.open_nodes(&[body]);
        let branches = inside.iter().map(|&id| match &graph[id].kind {
            Kind::Apply(op) => usize::from(*op == Op::If),
            Kind::Call => self.branches[&graph[id].args[0]],
            Kind::Input | Kind::Parameter | Kind::Function | Kind::Bound | Kind::Copied(_) => 0,
        });
        let branches = branches.fold(0, usize::saturating_add);
        let is_unwelcome = match self.format {
            Format::Smt2 => branches > MAX_BRANCHES_FOR_Z3,
            // Most tools take one core at a time.
            Format::Fpcore => true,
            Format::Yices | Format::Surd | Format::Pvs | Format::C | Format::Rust => false,
        };
        // A result that is a constant or a parameter is not worth a function.
        if inside.len() <= 1 || (is_unwelcome && self.may_write_out) {
            return Ok(Callee::WrittenOut {
                parameters: parameters.to_vec(),
                body,
            });
        }
        let needed: Vec<usize> = inside
            .iter()
            .filter_map(|id| parameters.binary_search(id).ok())
            .collect();
        // Parameters of its own keep its nodes apart from those of the other results.
        let (mut shared, mut own) = (Vec::new(), Vec::new());
        for parameter in needed.iter().map(|&position| parameters[position]) {
            let name = graph[parameter].name.clone().unwrap_or_default();
            own.push(graph.variable(Kind::Parameter, &name, graph[parameter].sort));
            shared.push(parameter);
        }
        let body = graph.substitute(body, &shared, &own)?;
        let function = graph.function(name, &own, body)?;
        self.branches.insert(function, branches);
        Ok(Callee::Kept(function, needed))
    }

    fn call(&mut self, function: usize, arguments: &[Id]) -> Result<Vec<Id>> {
        let results = self.callees[function].iter().map(|callee| match callee {
            Callee::WrittenOut { parameters, body } => {
                self.graph.substitute(*body, parameters, arguments)
            }
            Callee::Kept(function, needed) => {
                let passed = needed.iter().map(|&position| arguments[position]);
                self.graph.make(
                    Kind::Call,
                    &[*function].into_iter().chain(passed).collect::<Vec<_>>(),
                )
            }
        });
        results.collect()
    }

    fn block(&mut self, block: &Block, frame: &mut Frame) -> Result<Vec<Id>> {
        for binding in &block.bindings {
            let (locals, values) = match binding {
                Binding::Value(local, value) => (
                    std::slice::from_ref(local),
                    vec![self.scalar(value, frame)?],
                ),
                Binding::Call {
                    results,
                    function,
                    arguments,
                } => {
                    let arguments = self.scalars(arguments, frame)?;
                    (&results[..], self.call(*function, &arguments)?)
                }
                Binding::If {
                    results,
                    test,
                    yes,
                    no,
                } => {
                    let test = self.scalar(test, frame)?;
                    // An `if` of tuples becomes one `if` for each component.
                    let pairs = self
                        .block(yes, frame)?
                        .into_iter()
                        .zip(self.block(no, frame)?);
                    let chosen = pairs.map(|(a, b)| self.operation(&Op::If, &[test, a, b]));
                    (&results[..], chosen.collect::<Result<_>>()?)
                }
            };
            for (&local, value) in locals.iter().zip(values) {
                frame.values[local] = value;
                let variable = &frame.function.variables[local];
                // The user's names make the output easier to match with the source.
                if !variable.is_temporary {
                    self.graph.suggest_name(value, &variable.name);
                }
            }
        }
        self.scalars(&block.results, frame)
    }

    fn scalars(&mut self, scalars: &[Scalar], frame: &Frame) -> Result<Vec<Id>> {
        scalars
            .iter()
            .map(|scalar| self.scalar(scalar, frame))
            .collect()
    }

    fn scalar(&mut self, scalar: &Scalar, frame: &Frame) -> Result<Id> {
        match scalar {
            Scalar::Variable(local) => Ok(frame.values[*local]),
            Scalar::Apply(op, args) => {
                let args = self.scalars(args, frame)?;
                self.operation(op, &args)
            }
        }
    }

    /// The spellings are those that `Program::is_same_as` identifies.
    fn operation(&mut self, op: &Op, args: &[Id]) -> Result<Id> {
        let (graph, is_fpcore) = (&mut self.graph, self.format == Format::Fpcore);
        match op {
            // `if a then b else false` is `a and b`, and `if a then true else b` is `a or b`.
            Op::If if graph[args[2]].kind == Kind::Apply(Op::False) => {
                graph.apply(Op::And, &args[..2])
            }
            Op::If if graph[args[1]].kind == Kind::Apply(Op::True) => {
                graph.apply(Op::Or, &[args[0], args[2]])
            }
            // FPCore has these three. Not every solver has.
            Op::Abs | Op::Min | Op::Max if is_fpcore => graph.apply(op.clone(), args),
            Op::Abs => {
                let test = graph.compare_with_zero(Op::Ge, args[0])?;
                let opposite = graph.apply(Op::Neg, args)?;
                graph.apply(Op::If, &[test, args[0], opposite])
            }
            Op::Sign => sign(graph, args[0]),
            Op::Min => first_where(graph, Op::Le, args),
            Op::Max => first_where(graph, Op::Ge, args),
            // What can be undefined gets no name in FPCore, so a product would repeat its text.
            Op::Pow(_) if is_fpcore && graph[args[0]].is_partial => graph.apply(op.clone(), args),
            Op::Pow(exponent) => power(graph, args[0], *exponent),
            Op::Num(_)
            | Op::Neg
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Div
            | Op::Sqrt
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
            | Op::If => graph.apply(op.clone(), args),
        }
    }
}

/// The first of a pair where it compares so with the second, and else the second.
fn first_where(graph: &mut Graph, comparison: Op, pair: &[Id]) -> Result<Id> {
    let test = graph.apply(comparison, pair)?;
    graph.apply(Op::If, &[test, pair[0], pair[1]])
}

/// `if x > 0 then 1 else if x < 0 then -1 else 0`.
fn sign(graph: &mut Graph, x: Id) -> Result<Id> {
    let (above, below) = (
        graph.compare_with_zero(Op::Gt, x)?,
        graph.compare_with_zero(Op::Lt, x)?,
    );
    let (zero, one) = (
        graph.apply(Op::Num(0.into()), &[])?,
        graph.apply(Op::Num(1.into()), &[])?,
    );
    let minus_one = graph.apply(Op::Neg, &[one])?;
    let otherwise = graph.apply(Op::If, &[below, minus_one, zero])?;
    graph.apply(Op::If, &[above, one, otherwise])
}

/// A power as a product of its two halves, which share their nodes.
fn power(graph: &mut Graph, base: Id, exponent: u32) -> Result<Id> {
    match exponent {
        0 => graph.apply(Op::Num(1.into()), &[]),
        1 => Ok(base),
        _ => {
            let low = power(graph, base, exponent / 2)?;
            let high = if exponent.is_multiple_of(2) {
                low
            } else {
                power(graph, base, exponent / 2 + 1)?
            };
            graph.apply(Op::Mul, &[low, high])
        }
    }
}
