//! From steps to routines, in the arithmetic of one stage.

use super::Stage;
use crate::program::{Precision, Relation};
use crate::write::code::encoding::Encoding;
use crate::write::code::routine::{
    Expr, Failure, File, Local, Routine, RoutineId, Statement, Type,
};
use crate::write::code::steps::{Block, Constant, Function, Kind, Step, Steps, Value, Var};

pub struct Writer<'w> {
    /// The position of the function among the steps.
    pub index: usize,
    pub function: &'w Function,
    pub is_main: bool,
    pub definitions: Vec<Option<&'w Value>>,
    /// Its body has the statements of the innermost block so far.
    pub routine: Routine,
    /// By variable: its parts.
    values: Vec<Vec<Expr>>,
    /// The routines of the earlier functions.
    callees: &'w [RoutineId],
}

/// Adds the routines for all functions but the main one to `file`, and returns that one's.
pub fn routines(steps: &Steps, stage: &mut dyn Stage, file: &mut File) -> Routine {
    let (mut callees, main) = (Vec::new(), steps.0.len() - 1);
    for index in 0..main {
        let routine = Writer::new(steps, index, &callees).whole(stage);
        let name = format!("{}_{}", steps.main().name, routine.name);
        callees.push(file.add(Routine { name, ..routine }));
    }
    Writer::new(steps, main, &callees).whole(stage)
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Eq => "==",
        Relation::Ne => "!=",
        Relation::Lt | Relation::Le | Relation::Gt | Relation::Ge => relation.symbol(),
    }
}

/// The result for a constant, if that needs no status.
pub fn constant_result(constant: Constant, encoding: Encoding) -> Option<Expr> {
    match encoding {
        Encoding::Float(precision) => constant
            .nearest(precision)
            .filter(|&x| x != 0.0 || constant.mantissa == 0)
            .map(|x| Expr::Real(x, precision)),
        Encoding::Integer => constant.as_integer().map(Expr::Integer),
        Encoding::Fixed(_) => None,
    }
}

impl<'w> Writer<'w> {
    pub fn new(steps: &'w Steps, index: usize, callees: &'w [RoutineId]) -> Self {
        let function = &steps.0[index];
        Writer {
            index,
            function,
            is_main: index + 1 == steps.0.len(),
            definitions: function.definitions(),
            routine: Routine::default(),
            values: vec![Vec::new(); function.variables.len()],
            callees,
        }
    }

    fn whole(mut self, stage: &mut dyn Stage) -> Routine {
        let function = self.function;
        let results = self.run(stage);
        self.push(Statement::Return(results));
        let parts = function
            .body
            .results
            .iter()
            .flat_map(|&var| self.parts(stage, var));
        Routine {
            name: format!("{}_{}", function.name, stage.suffix()),
            comment: function
                .remark
                .iter()
                .map(|remark| remark.to_string())
                .collect(),
            results: parts
                .map(|(suffix, ty)| (format!("result{suffix}"), ty))
                .collect(),
            can_fail: stage.can_give_up(&self) || function.body.has_requirement(),
            is_apart: true,
            ..self.routine
        }
    }

    /// Adds the parameters and the steps, and returns the parts of the results.
    pub fn run(&mut self, stage: &mut dyn Stage) -> Vec<Expr> {
        for &var in &self.function.parameters {
            for (suffix, ty) in self.parts(stage, var) {
                let parameter = self.routine.parameter(&self.name(var, suffix), ty);
                self.values[var].push(parameter);
            }
        }
        stage.begin(self);
        self.block(stage, &self.function.body)
    }

    fn parts(&self, stage: &dyn Stage, var: Var) -> Vec<(&'static str, Type)> {
        match self.function.kind(var) {
            Kind::Truth => vec![("", Type::Truth)],
            Kind::Sign => vec![("", Type::Small)],
            Kind::Port(encoding) => vec![("", encoding.ty())],
            kind @ (Kind::Exact | Kind::Inexact) => stage.parts(kind),
            Kind::Nothing => Vec::new(),
        }
    }

    /// The user's name for `var`, or else a word for what it is.
    fn name(&self, var: Var, suffix: &str) -> String {
        let of_sign = self.definitions[var].and_then(|value| {
            let Value::SignOf(real) = value else {
                return None;
            };
            Some(format!(
                "{}_sign",
                self.function.variables[*real].name.as_ref()?
            ))
        });
        let word = match self.function.kind(var) {
            Kind::Truth | Kind::Nothing => "test",
            Kind::Sign => "sign",
            Kind::Port(_) => "rounded",
            Kind::Exact | Kind::Inexact => "part",
        };
        match self.function.variables[var].name.clone().or(of_sign) {
            Some(name) => name + suffix,
            None => suffix.strip_prefix('_').unwrap_or(word).into(),
        }
    }

    /// The first part of `var`, which is its only one in most stages.
    pub fn value(&self, var: Var) -> Expr {
        self.part(var, 0)
    }

    pub fn part(&self, var: Var, position: usize) -> Expr {
        self.values[var][position].clone()
    }

    pub fn all(&self, vars: &[Var]) -> Vec<Expr> {
        vars.iter()
            .flat_map(|&var| self.values[var].clone())
            .collect()
    }

    /// The inputs that are floats.
    pub fn float_parameters(&self) -> Vec<(Expr, Precision)> {
        let float = |&var: &Var| {
            let Kind::Port(Encoding::Float(precision)) = self.function.kind(var) else {
                return None;
            };
            Some((self.value(var), precision))
        };
        self.function.parameters.iter().filter_map(float).collect()
    }

    pub fn push(&mut self, statement: Statement) {
        self.routine.body.push(statement);
    }

    /// A local for a part of `var`.
    pub fn local(&mut self, var: Var, suffix: &str, ty: Type) -> Local {
        let local = self.routine.local(&self.name(var, suffix), ty);
        self.routine.locals[local].remark = self.function.variables[var].remark.clone();
        local
    }

    /// Sets a local for a part of `var`, on a line of its own.
    pub fn pin(&mut self, var: Var, suffix: &str, ty: Type, value: Expr) -> Expr {
        if let Expr::Local(_) = value {
            return value;
        }
        let local = self.local(var, suffix, ty);
        self.push(Statement::Let(local, value));
        Expr::Local(local)
    }

    /// The same, but unless the user has named it, it may be written where it is used.
    pub fn bind(&mut self, var: Var, suffix: &str, ty: Type, value: Expr) -> Expr {
        let (before, is_named) = (
            self.routine.locals.len(),
            self.function.variables[var].name.is_some(),
        );
        let local = self.pin(var, suffix, ty, value);
        if let Some(new) = self.routine.locals.get_mut(before) {
            new.can_inline = !is_named || !suffix.is_empty();
        }
        local
    }

    /// Gives `var` its parts before its step is reached.
    pub fn set(&mut self, var: Var, parts: Vec<Expr>) {
        self.values[var] = parts;
    }

    fn block(&mut self, stage: &mut dyn Stage, block: &Block) -> Vec<Expr> {
        for step in &block.steps {
            match step {
                Step::Define(var, _) if !self.values[*var].is_empty() => {}
                Step::Define(var, value) => self.values[*var] = self.define(stage, *var, value),
                Step::Call {
                    results,
                    function,
                    arguments,
                } => self.call(stage, results, *function, arguments),
                Step::If {
                    results,
                    test,
                    yes,
                    no,
                } => self.branch(stage, results, *test, [yes, no]),
            }
        }
        self.all(&block.results)
    }

    fn define(&mut self, stage: &mut dyn Stage, var: Var, value: &Value) -> Vec<Expr> {
        let is_sign = |var: Var| self.function.kind(var) == Kind::Sign;
        let (ty, expr) = match *value {
            Value::Truth(truth) => return vec![Expr::word(truth)],
            Value::KnownSign(sign) => return vec![Expr::word(sign)],
            Value::Not(test) => (Type::Truth, self.value(test).negated()),
            Value::Test(relation, sign) => {
                let [a, b] = stage
                    .comparands(self, sign)
                    .unwrap_or([self.value(sign), Expr::word(0)]);
                (Type::Truth, a.infix(symbol(relation), b))
            }
            Value::Require(test) => {
                let is_false = self.definitions[test] == Some(&Value::Truth(false));
                self.push(if is_false {
                    Statement::Fail(Failure::Undefined)
                } else {
                    Statement::unless(self.value(test), Failure::Undefined)
                });
                return Vec::new();
            }
            Value::Neg(a) if is_sign(a) => (Type::Small, self.value(a).prefixed("-")),
            Value::Mul(a, b) if is_sign(a) => {
                (Type::Small, self.value(a).infix("*", self.value(b)))
            }
            Value::Write(sign, encoding) if is_sign(sign) => {
                (encoding.ty(), self.value(sign).cast(encoding.ty()))
            }
            Value::Write(real, encoding) => {
                if let Some(&Value::Constant(constant)) = self.definitions[real]
                    && let Some(result) = constant_result(constant, encoding)
                {
                    return vec![result];
                }
                return stage.define(self, var, value);
            }
            Value::SignOf(_)
            | Value::Order(..)
            | Value::Number(_)
            | Value::Read(..)
            | Value::Constant(_)
            | Value::Neg(_)
            | Value::Add(..)
            | Value::Sub(..)
            | Value::Mul(..)
            | Value::Lift(_)
            | Value::Div(..)
            | Value::Sqrt(_)
            | Value::ConjugateAdd(..) => return stage.define(self, var, value),
        };
        vec![self.bind(var, "", ty, expr)]
    }

    fn call(&mut self, stage: &mut dyn Stage, results: &[Var], function: usize, arguments: &[Var]) {
        let arguments = [
            self.all(arguments),
            stage.further_arguments(self, results[0]),
        ]
        .concat();
        let mut received = Vec::new();
        for &var in results {
            for (suffix, ty) in self.parts(stage, var) {
                received.push((var, suffix, ty, self.local(var, suffix, ty)));
            }
        }
        let locals = received.iter().map(|&(.., local)| local).collect();
        self.push(Statement::Call(locals, self.callees[function], arguments));
        for (var, suffix, ty, local) in received {
            let moved = stage.moved(self, var, Expr::Local(local));
            if !matches!(moved, Expr::Local(_)) {
                self.routine.locals[local].name = "returned".into();
            }
            let part = self.pin(var, suffix, ty, moved);
            self.values[var].push(part);
        }
    }

    fn branch(&mut self, stage: &mut dyn Stage, results: &[Var], test: Var, blocks: [&Block; 2]) {
        let mut joined = Vec::new();
        for &var in results {
            for (suffix, ty) in self.parts(stage, var) {
                let local = self.local(var, suffix, ty);
                self.push(Statement::Declare(local));
                self.values[var].push(Expr::Local(local));
                joined.push((var, local));
            }
        }
        let [yes, no] = blocks.map(|block| {
            let outer = std::mem::take(&mut self.routine.body);
            for (&(var, local), part) in joined.iter().zip(self.block(stage, block)) {
                self.push(Statement::Assign(local, stage.moved(self, var, part)));
            }
            std::mem::replace(&mut self.routine.body, outer)
        });
        self.push(Statement::If(self.value(test), yes, no));
    }
}
