//! Taking roots and divisions out of the arguments of copied functions.
//!
//! Only a comparison can be rid of them. So `f(x / y)` becomes `f(v)` for a new variable with the
//! equation `v = x / y`. Every division and root is total by now, so exactly one `v` satisfies it.

use crate::program::{Op, Sort};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::copying::with_copied_operators;
use super::program::Outline;
use crate::base::error::{Error, Result};
use crate::read::Format;
use crate::read::sexpr::dialect::Dialect;
use crate::read::sexpr::graph::{Binder, Form, Graph, Id, Kind};

struct Naming<'g> {
    graph: &'g mut Graph,
    format: Format,
    /// Whether a term that we read as a real may stand where only an integer can.
    has_subtypes: bool,
    replaced: FxHashMap<Id, Id>,
    /// By argument, as it was read: the variable that takes its place.
    variables: FxHashMap<Id, Id>,
    /// By such variable: the argument as it was read, and the equation.
    equations: FxHashMap<Id, (Id, Id)>,
    inputs: Vec<Id>,
}

/// `has_subtypes` is for a Yices script with integers, to which `2.0` and `(/ 4 2)` are integers.
pub fn name_inexact(
    graph: &mut Graph,
    outline: &mut Outline,
    format: Format,
    has_subtypes: bool,
) -> Result<()> {
    let nodes = graph.reachable(&outline.results, |id| {
        graph[id].is_mixed && graph[id].is_inexact
    });
    let (replaced, variables, equations, inputs) = Default::default();
    let mut naming = Naming {
        graph,
        format,
        has_subtypes,
        replaced,
        variables,
        equations,
        inputs,
    };
    for id in nodes {
        let copy = naming.rewritten(id)?;
        naming.replaced.insert(id, copy);
    }
    for result in &mut outline.results {
        if let Some(&formula) = naming.replaced.get(result) {
            *result = naming.with_equations(formula)?;
        }
    }
    outline.inputs.extend(naming.inputs);
    Ok(())
}

impl Naming<'_> {
    fn current(&self, id: Id) -> Id {
        *self.replaced.get(&id).unwrap_or(&id)
    }

    fn rewritten(&mut self, id: Id) -> Result<Id> {
        let (kind, args) = (self.graph[id].kind.clone(), self.graph[id].args.clone());
        let Some(form) = kind.form() else {
            return self.graph.copy_named(id, &self.replaced);
        };
        self.graph.place = self.graph[id].span.clone();
        let args = args
            .into_iter()
            .map(|arg| self.argument(arg))
            .collect::<Result<Vec<_>>>()?;
        match form {
            Form::Binder { binder, sorts } => {
                self.binder(*binder, sorts, args, self.graph[id].sort)
            }
            Form::Term(_)
            | Form::ToReal
            | Form::Cast
            | Form::PlusZero
            | Form::ConstantArray(_)
            | Form::Update
            | Form::Fixed => self.graph.make(kind.clone(), &args),
        }
    }

    /// Whether the program computes `id` with a root or a division, outside its copied parts.
    fn computes_inexactly(&self, id: Id) -> bool {
        let graph = &*self.graph;
        let own = graph.reachable(&[id], |id| {
            graph[id].is_inexact && graph[id].kind.form().is_none()
        });
        own.iter().any(|&id| graph.is_inexact_itself(id))
    }

    /// The operators above the inexact tests in `term`, if Yices can take it for an integer.
    fn integer_operators(&self, term: Id) -> Option<Vec<Id>> {
        let graph = &*self.graph;
        let mut is_integer = true;
        // The search stops at constants, tests and copied terms. All that it passes must keep
        // integers.
        let mut operators = graph.reachable(&[term], |id| {
            let node = &graph[id];
            if let Some(value) = &node.constant {
                is_integer &= value.is_int();
                return false;
            }
            if node.sort == Sort::Bool || node.kind.form() == Some(&Form::Cast) {
                return false;
            }
            is_integer &= node.kind.op().is_some_and(keeps_integers);
            true
        });
        operators.retain(|&id| graph[id].is_inexact);
        is_integer.then_some(operators)
    }

    fn argument(&mut self, original: Id) -> Result<Id> {
        // Equal arguments share one variable.
        if let Some(&variable) = self.variables.get(&original) {
            return Ok(variable);
        }
        let term = self.current(original);
        let needs_variable = match self.graph[term].sort {
            // The elimination rids a truth value of its roots where it stands.
            Sort::Bool => false,
            Sort::Real => self.computes_inexactly(term),
        };
        if !needs_variable {
            return Ok(term);
        }
        if self.has_subtypes
            && let Some(operators) = self.integer_operators(term)
        {
            // A real variable would not fit. Only the tests are inexact, and they need none.
            return with_copied_operators(self.graph, term, &operators, self.format);
        }
        // A term over bound variables has a value for each of theirs, so a constant cannot name it.
        let is_closed = self.graph[original].free.is_empty();
        let kind = if is_closed { Kind::Input } else { Kind::Bound };
        let variable = self.graph.variable(kind, "argument", Sort::Real);
        self.inputs.extend(is_closed.then_some(variable));
        self.variables.insert(original, variable);
        self.equations
            .insert(variable, (original, self.graph.equal(variable, term)?));
        Ok(variable)
    }

    /// A binder that also binds each new variable whose value depends on one of its own.
    fn binder(
        &mut self,
        binder: Binder,
        sorts: &[String],
        mut args: Vec<Id>,
        sort: Sort,
    ) -> Result<Id> {
        let mut body = args.pop().expect("a binder has a body");
        let own: FxHashSet<Id> = args.iter().copied().collect();
        let (mut pending, mut taken) = (self.graph[body].free.clone(), IndexSet::new());
        let mut equations = Vec::new();
        // An equation may mention further new variables, as in `f(g(z / x) / y)`.
        while let Some(variable) = pending.pop() {
            if let Some(&(original, equation)) = self.equations.get(&variable)
                && self.graph[original]
                    .free
                    .iter()
                    .any(|free| own.contains(free))
                && taken.insert(variable)
            {
                pending.extend(&self.graph[equation].free);
                equations.push(equation);
            }
        }
        if !equations.is_empty() {
            let premise = self.graph.all(&equations)?;
            // Exactly one value satisfies each equation, so either form says what the body said.
            body = match binder {
                Binder::Forall => self.graph.implies(premise, body)?,
                Binder::Exists => self.graph.all(&[premise, body])?,
                Binder::Lambda => {
                    let message = "a root or a division in this `lambda` cannot be transformed";
                    return Err(Error::input(message).at(&self.graph.place));
                }
            };
        }
        let sorts = sorts
            .iter()
            .cloned()
            .chain(
                taken
                    .iter()
                    .map(|_| Dialect::of(self.format).sort(Sort::Real).into()),
            )
            .collect();
        args.extend(taken.into_iter().chain([body]));
        self.graph
            .make(Kind::copied(Form::Binder { binder, sorts }, sort), &args)
    }

    /// A formula, after the equations of the new inputs that it needs.
    fn with_equations(&mut self, formula: Id) -> Result<Id> {
        let (mut conjuncts, mut seen, mut next) = (vec![formula], FxHashSet::default(), 0);
        // The list grows while it is read, since an equation may mention further new inputs.
        while let Some(&conjunct) = conjuncts.get(next) {
            let graph = &*self.graph;
            let enter =
                |id: Id| (graph[id].is_mixed || graph[id].kind == Kind::Input) && seen.insert(id);
            let inputs = graph.reachable(&[conjunct], enter).into_iter();
            let inputs = inputs.filter(|&id| graph[id].kind == Kind::Input);
            conjuncts.extend(inputs.filter_map(|input| Some(self.equations.get(&input)?.1)));
            next += 1;
        }
        // The equations go first, inner arguments before the outer ones that use them.
        conjuncts.reverse();
        self.graph.all(&conjuncts)
    }
}

/// Whether `op` gives an integer whenever its real operands are integers.
fn keeps_integers(op: &Op) -> bool {
    match op {
        Op::Neg
        | Op::Add
        | Op::Sub
        | Op::Mul
        | Op::Pow(_)
        | Op::Abs
        | Op::Sign
        | Op::Min
        | Op::Max
        | Op::If => true,
        Op::Num(number) => number.is_int(),
        Op::Div | Op::Sqrt => false,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => false,
        Op::True | Op::False | Op::Not | Op::And | Op::Or => false,
    }
}
