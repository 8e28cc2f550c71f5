//! Adding steps to a function, computing nothing twice and nothing that is already known.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::known::Possible;
use super::{Block, Function, Kind, Step, Value, Var, Variable};

#[derive(Default)]
pub struct Builder {
    pub variables: Vec<Variable>,
    /// The remark for the signs that are being defined.
    pub place: Option<Rc<str>>,
    pub(super) definitions: Vec<Option<Value>>,
    /// By variable: the signs or truth values that it can have on the way here.
    pub(super) possible: Vec<Possible>,
    /// What `possible` was before each test on the way here.
    pub(super) trail: Vec<(Var, Possible)>,
    /// Those of the innermost block so far.
    steps: Vec<Step>,
    in_scope: IndexMap<Value, Var, FxBuildHasher>,
}

/// What `Builder::close` needs to leave a branch.
pub struct Branch {
    outer_steps: Vec<Step>,
    outer_scope: usize,
    outer_trail: usize,
}

impl Builder {
    pub fn variable(&mut self, kind: Kind) -> Var {
        self.variables.push(Variable {
            kind,
            name: None,
            remark: None,
        });
        self.definitions.push(None);
        self.possible.push(Possible::ANY);
        self.variables.len() - 1
    }

    pub fn kind(&self, var: Var) -> Kind {
        self.variables[var].kind
    }

    /// Gives `var` a name and a remark, unless it has a name. A constant may serve many, and gets none.
    pub fn describe(&mut self, var: Var, name: Option<&str>, remark: Option<&Rc<str>>) {
        let variable = &mut self.variables[var];
        let is_constant = self.definitions[var]
            .as_ref()
            .is_some_and(|value| value.operands().is_empty());
        if name.is_some() && variable.name.is_none() && !is_constant {
            variable.name = name.map(String::from);
            variable.remark = remark.cloned().or(variable.remark.take());
        }
    }

    /// The variable that holds `value`, which is a new one only if the value is.
    pub fn define(&mut self, value: Value) -> Var {
        if let Some(&var) = self.in_scope.get(&value) {
            return var;
        }
        let var = self
            .shortcut(&value)
            .unwrap_or_else(|| self.add(value.clone()));
        self.in_scope.insert(value, var);
        var
    }

    fn add(&mut self, value: Value) -> Var {
        let var = self.variable(self.kind_of(&value));
        self.possible[var] = self.possible_by_form(&value);
        if value.is_decision() {
            self.variables[var].remark = self.place.clone();
        }
        if let Value::Require(test) = value {
            self.assume(test, true);
        }
        self.definitions[var] = Some(value.clone());
        self.steps.push(Step::Define(var, value));
        var
    }

    pub(super) fn kind_of(&self, value: &Value) -> Kind {
        let is_inexact = |operand: &Var| self.kind(*operand) == Kind::Inexact;
        match *value {
            Value::Truth(_) | Value::Not(_) | Value::Test(..) => Kind::Truth,
            Value::Require(_) => Kind::Nothing,
            Value::KnownSign(_) | Value::SignOf(_) | Value::Order(..) => Kind::Sign,
            Value::Write(_, encoding) => Kind::Port(encoding),
            Value::Number(_) | Value::Read(..) | Value::Constant(_) => Kind::Exact,
            Value::Lift(_) | Value::Div(..) | Value::Sqrt(_) | Value::ConjugateAdd(..) => {
                Kind::Inexact
            }
            Value::Neg(a) | Value::Add(a, _) | Value::Sub(a, _) | Value::Mul(a, _) => {
                if value.operands().iter().any(is_inexact) {
                    Kind::Inexact
                } else {
                    self.kind(a)
                }
            }
        }
    }

    pub fn call(&mut self, function: usize, callee: &Function, arguments: Vec<Var>) -> Vec<Var> {
        let kinds = callee
            .body
            .results
            .iter()
            .map(|&result| callee.kind(result));
        let results: Vec<Var> = kinds.map(|kind| self.variable(kind)).collect();
        self.steps.push(Step::Call {
            results: results.clone(),
            function,
            arguments,
        });
        results
    }

    /// Enters the branch in which `test`, which is not known yet, has this outcome.
    pub fn open(&mut self, test: Var, outcome: bool) -> Branch {
        let branch = Branch {
            outer_steps: std::mem::take(&mut self.steps),
            outer_scope: self.in_scope.len(),
            outer_trail: self.trail.len(),
        };
        self.assume(test, outcome);
        branch
    }

    pub fn close(&mut self, branch: Branch, results: Vec<Var>) -> Block {
        for (var, before) in self.trail.drain(branch.outer_trail..).rev() {
            self.possible[var] = before;
        }
        // What the branch computed does not exist after it, and must not be reused there.
        self.in_scope.truncate(branch.outer_scope);
        Block {
            steps: std::mem::replace(&mut self.steps, branch.outer_steps),
            results,
        }
    }

    /// The results of one block or the other.
    pub fn join(&mut self, test: Var, yes: Block, no: Block) -> Vec<Var> {
        let pairs: Vec<(Var, Var)> = yes.results.into_iter().zip(no.results).collect();
        let mut blocks = [yes.steps, no.steps].map(|steps| Block {
            steps,
            results: Vec::new(),
        });
        let (mut results, mut joined) = (Vec::new(), Vec::new());
        for (a, b) in pairs {
            joined.push(self.either(test, a, b).unwrap_or_else(|| {
                // A variable has one kind, so if one branch is inexact, the other must be too.
                let kind = if self.kind(a) == self.kind(b) {
                    self.kind(a)
                } else {
                    Kind::Inexact
                };
                for (block, mut var) in blocks.iter_mut().zip([a, b]) {
                    if self.kind(var) != kind {
                        let exact = std::mem::replace(&mut var, self.variable(kind));
                        block.steps.push(Step::Define(var, Value::Lift(exact)));
                    }
                    block.results.push(var);
                }
                results.push(self.variable(kind));
                results[results.len() - 1]
            }));
        }
        // If no result needs the branch, it is dropped with its steps.
        if !results.is_empty() || blocks.iter().any(Block::has_requirement) {
            let [yes, no] = blocks;
            self.steps.push(Step::If {
                results,
                test,
                yes,
                no,
            });
        }
        joined
    }

    /// `if test then a else b`, where that needs no branch.
    fn either(&mut self, test: Var, a: Var, b: Var) -> Option<Var> {
        if a == b {
            return Some(a);
        }
        match (self.definitions[a].clone()?, self.definitions[b].clone()?) {
            (Value::Truth(true), Value::Truth(false)) => Some(test),
            (Value::Truth(false), Value::Truth(true)) => Some(self.define(Value::Not(test))),
            // Each branch made its own copy of a constant. A value with operands is not moved out,
            // as those may exist only inside the branch.
            (same, other) if same == other && same.operands().is_empty() => Some(self.define(same)),
            _ => None,
        }
    }

    pub fn finish(
        self,
        name: String,
        remark: Option<Rc<str>>,
        parameters: Vec<Var>,
        results: Vec<Var>,
    ) -> Function {
        let body = Block {
            steps: self.steps,
            results,
        };
        Function {
            name,
            remark,
            variables: self.variables,
            parameters,
            body,
        }
    }
}
