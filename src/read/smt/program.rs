//! The terms of a script as a program.

use crate::program::{Expr, Function, Input, Op, Signature, Tree, Type};
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::program::{Program, SurdNames, Syntax};
use crate::read::Format;
use crate::read::sexpr::graph::{Graph, Id, Kind};
use crate::read::sexpr::parse::unquoted;
use crate::read::sexpr::schedule::Schedule;

pub struct Outline {
    pub inputs: Vec<Id>,
    pub results: Vec<Id>,
    pub assumption: Option<Id>,
}

impl Outline {
    pub fn roots(&self) -> Vec<Id> {
        self.results
            .iter()
            .copied()
            .chain(self.assumption)
            .collect()
    }

    /// The program, and the script's spelling for each of its global names.
    pub fn program(
        mut self,
        mut graph: Graph,
        name: &str,
        format: Format,
    ) -> Result<(Program, FxHashMap<String, String>)> {
        // A program needs a result, even if every assertion was copied.
        if self.results.is_empty() {
            self.results.push(graph.all(&[])?);
        }
        let schedule = Schedule::new(&graph, &self.roots());
        // Bars are letters to Yices.
        let bare: fn(&str) -> &str = if format == Format::Smt2 {
            unquoted
        } else {
            |name| name
        };
        let wanted = |id: Id| bare(graph[id].name.as_deref().unwrap_or("shared"));
        let (globals, mut outer) = (
            [&self.inputs[..], &schedule.globals].concat(),
            SurdNames::default(),
        );
        let mut given = Vec::new();
        // The inputs choose their names first, since users type those.
        for group in [&self.inputs, &schedule.globals] {
            given.extend(
                outer.fresh_for_all(&group.iter().map(|&id| wanted(id)).collect::<Vec<_>>()),
            );
        }
        let mut names: FxHashMap<Id, String> = globals.iter().copied().zip(given).collect();
        let spellings = globals
            .iter()
            .filter_map(|id| Some((names[id].clone(), graph[*id].name.clone()?)));
        let spellings = spellings.collect();
        // `surd eval` also takes an input as the script spells it, with or without bars.
        let aliases = self.inputs.iter().flat_map(|&id| {
            let spelling = graph[id].name.as_deref().unwrap_or_default();
            [spelling, bare(spelling)].map(|alias| (alias.to_string(), names[&id].clone()))
        });
        let aliases = aliases.collect();
        // A local name must not hide a global one, which the body may use.
        for (&function, locals) in &schedule.locals {
            let mut inner = SurdNames::default();
            for &id in graph[function].args[1..].iter().chain(locals) {
                names.insert(id, inner.fresh_beside(wanted(id), &outer));
            }
        }
        let declared = (self.inputs.iter())
            .map(|id| Input {
                name: names[id].clone(),
                ty: Type::Scalar(graph[*id].sort.into()),
            })
            .collect();
        let mut builder = Builder {
            graph: &graph,
            schedule: &schedule,
            names,
            syntax: Syntax::default(),
        };
        (builder.syntax.declared, builder.syntax.spellings) = (declared, aliases);
        builder.scope(&schedule.globals, &self.results, self.assumption);
        Ok((builder.syntax.check(name)?, spellings))
    }
}

struct Builder<'g> {
    graph: &'g Graph,
    schedule: &'g Schedule,
    names: FxHashMap<Id, String>,
    syntax: Syntax,
}

impl Builder<'_> {
    fn scope(&mut self, definitions: &[Id], results: &[Id], assumption: Option<Id>) -> usize {
        let graph = self.graph;
        let values: Vec<usize> = definitions.iter().map(|&id| self.definition(id)).collect();
        let mut scope = self.tuple(results);
        if let Some(id) = assumption {
            let test = self.term(id);
            scope = self.syntax.assume(test, scope, &graph[id].span);
        }
        // The scope is built from the inside out, so the first definition ends up outermost.
        for (id, value) in definitions.iter().zip(values).rev() {
            let (node, name) = (&graph[*id], self.names[id].clone());
            scope = if node.kind == Kind::Function {
                let parameters = &node.args[1..];
                let pattern = parameters
                    .iter()
                    .map(|id| Tree::Leaf(self.names[id].clone()));
                let input = parameters
                    .iter()
                    .map(|&id| Type::Scalar(graph[id].sort.into()))
                    .collect();
                let signature = Some(Signature {
                    input: Type::tuple(input),
                    output: Type::Scalar(node.sort.into()),
                });
                let function = Function {
                    name,
                    pattern: Tree::tuple(pattern.collect()),
                    signature,
                    body: value,
                };
                self.syntax.define(function, scope, node.span.clone())
            } else {
                let pattern = Tree::Leaf(name);
                self.syntax.push(
                    Expr::Let {
                        pattern,
                        value,
                        scope,
                    },
                    node.span.clone(),
                )
            };
        }
        scope
    }

    fn tuple(&mut self, ids: &[Id]) -> usize {
        let parts: Vec<usize> = ids.iter().map(|&id| self.term(id)).collect();
        match parts[..] {
            [only] => only,
            _ => self
                .syntax
                .push(Expr::Tuple(parts), self.graph[ids[0]].span.clone()),
        }
    }

    fn term(&mut self, id: Id) -> usize {
        match self.names.get(&id) {
            Some(name) => self
                .syntax
                .push(Expr::Name(name.clone()), self.graph[id].span.clone()),
            None => self.definition(id),
        }
    }

    fn operands(&mut self, op: &Op, args: &[Id]) -> Vec<usize> {
        match op {
            // In a program, these take one pair.
            Op::Min | Op::Max => vec![self.tuple(args)],
            Op::Num(_)
            | Op::Neg
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Div
            | Op::Pow(_)
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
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
            | Op::If => args.iter().map(|&arg| self.term(arg)).collect(),
        }
    }

    /// The term itself, even if it has a name.
    fn definition(&mut self, id: Id) -> usize {
        let (node, schedule) = (&self.graph[id], self.schedule);
        let expr = match &node.kind {
            Kind::Function => return self.scope(&schedule.locals[&id], &node.args[..1], None),
            Kind::Call => Expr::Call {
                function: self.names[&node.args[0]].clone(),
                argument: self.tuple(&node.args[1..]),
            },
            Kind::Apply(op) => Expr::apply(op.clone(), self.operands(op, &node.args)),
            Kind::Input | Kind::Parameter => unreachable!("a variable has a name"),
            Kind::Bound | Kind::Copied(_) => unreachable!("it has become an input"),
        };
        self.syntax.push(expr, node.span.clone())
    }
}
