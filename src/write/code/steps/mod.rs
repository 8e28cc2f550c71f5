//! A program as single operations on variables that are set once.

mod analysis;
mod builder;
mod constant;
mod known;
mod lower;
mod prune;
mod remarks;
mod shortcuts;
mod slice;
mod specialise;

use std::rc::Rc;

use super::encoding::{Encoding, Extent};
use crate::program::{Precision, Relation};
pub use analysis::{Bound, analyse};
pub use constant::{Constant, MANTISSA_BITS};
pub use lower::lower;
pub use slice::{Slice, Slicer};
pub use specialise::specialise;

/// A position in the `variables` of the function at hand.
pub type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Truth,
    /// -1, 0 or 1.
    Sign,
    /// A real with a finite binary form.
    Exact,
    /// A real with roots or quotients, on its way to the results. No test reads it.
    Inexact,
    /// A number as the caller passes or receives it.
    Port(Encoding),
    /// That of a requirement.
    Nothing,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Truth(bool),
    Not(Var),
    /// How a sign compares with zero.
    Test(Relation, Var),
    /// Ends the run as undefined, unless this is true. Only the main function has these.
    Require(Var),
    KnownSign(i8),
    SignOf(Var),
    /// The sign of the difference.
    Order(Var, Var),
    /// A sign as an exact real.
    Number(Var),
    /// An input as an exact real.
    Read(Var, Encoding, Extent),
    /// The result that is nearest to a real, or that is a sign.
    Write(Var, Encoding),
    Constant(Constant),
    /// `Neg` and `Mul` take signs too.
    Neg(Var),
    Add(Var, Var),
    Sub(Var, Var),
    Mul(Var, Var),
    /// An exact real as an inexact one.
    Lift(Var),
    Div(Var, Var),
    Sqrt(Var),
    /// The sum of the first two, where the third is the square of the first less that of the second.
    ConjugateAdd(Var, Var, Var),
}

impl Value {
    pub fn map(&self, mut f: impl FnMut(Var) -> Var) -> Value {
        match *self {
            Value::Truth(_) | Value::KnownSign(_) | Value::Constant(_) => self.clone(),
            Value::Not(a) => Value::Not(f(a)),
            Value::Test(relation, a) => Value::Test(relation, f(a)),
            Value::Require(a) => Value::Require(f(a)),
            Value::SignOf(a) => Value::SignOf(f(a)),
            Value::Order(a, b) => Value::Order(f(a), f(b)),
            Value::Number(a) => Value::Number(f(a)),
            Value::Read(a, encoding, extent) => Value::Read(f(a), encoding, extent),
            Value::Write(a, encoding) => Value::Write(f(a), encoding),
            Value::Neg(a) => Value::Neg(f(a)),
            Value::Add(a, b) => Value::Add(f(a), f(b)),
            Value::Sub(a, b) => Value::Sub(f(a), f(b)),
            Value::Mul(a, b) => Value::Mul(f(a), f(b)),
            Value::Lift(a) => Value::Lift(f(a)),
            Value::Div(a, b) => Value::Div(f(a), f(b)),
            Value::Sqrt(a) => Value::Sqrt(f(a)),
            Value::ConjugateAdd(a, b, norm) => Value::ConjugateAdd(f(a), f(b), f(norm)),
        }
    }

    pub fn operands(&self) -> Vec<Var> {
        let mut operands = Vec::new();
        self.map(|operand| {
            operands.push(operand);
            operand
        });
        operands
    }

    /// Whether it is a sign that has to be found out from reals.
    pub fn is_decision(&self) -> bool {
        matches!(self, Value::SignOf(_) | Value::Order(..))
    }
}

#[derive(Clone)]
pub enum Step {
    Define(Var, Value),
    Call {
        results: Vec<Var>,
        function: usize,
        arguments: Vec<Var>,
    },
    If {
        results: Vec<Var>,
        test: Var,
        yes: Block,
        no: Block,
    },
}

impl Step {
    pub fn has_requirement(&self) -> bool {
        match self {
            Step::Define(_, value) => matches!(value, Value::Require(_)),
            Step::If { yes, no, .. } => yes.has_requirement() || no.has_requirement(),
            Step::Call { .. } => false,
        }
    }

    pub fn results(&self) -> &[Var] {
        match self {
            Step::Define(result, _) => std::slice::from_ref(result),
            Step::Call { results, .. } | Step::If { results, .. } => results,
        }
    }

    /// What it reads, apart from what the steps of its branches do.
    pub fn operands(&self) -> Vec<Var> {
        match self {
            Step::Define(_, value) => value.operands(),
            Step::Call { arguments, .. } => arguments.clone(),
            Step::If { test, yes, no, .. } => [&[*test][..], &yes.results, &no.results].concat(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Block {
    pub steps: Vec<Step>,
    pub results: Vec<Var>,
}

impl Block {
    /// Whether it can end the run, so that it is needed even if its results are not.
    pub fn has_requirement(&self) -> bool {
        self.steps.iter().any(Step::has_requirement)
    }

    /// Visits every step, each `If` after its branches.
    pub fn visit<'b>(&'b self, visitor: &mut impl FnMut(&'b Step)) {
        for step in &self.steps {
            if let Step::If { yes, no, .. } = step {
                yes.visit(visitor);
                no.visit(visitor);
            }
            visitor(step);
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub kind: Kind,
    pub name: Option<String>,
    /// Where it comes from in the source, for a comment.
    pub remark: Option<Rc<str>>,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub remark: Option<Rc<str>>,
    pub variables: Vec<Variable>,
    pub parameters: Vec<Var>,
    pub body: Block,
}

/// When each variable of a function is set and last read, in the order of `Block::visit`.
pub struct Lifetimes {
    pub set: Vec<usize>,
    pub last_read: Vec<Option<usize>>,
}

impl Function {
    pub fn kind(&self, var: Var) -> Kind {
        self.variables[var].kind
    }

    /// By variable: its value, unless it is a parameter or the result of a call or a branch.
    pub fn definitions(&self) -> Vec<Option<&Value>> {
        let mut definitions = vec![None; self.variables.len()];
        self.body.visit(&mut |step| {
            if let Step::Define(var, value) = step {
                definitions[*var] = Some(value);
            }
        });
        definitions
    }

    pub fn lifetimes(&self) -> Lifetimes {
        let count = self.variables.len();
        let (mut set, mut last_read, mut time) = (vec![0; count], vec![None; count], 0);
        self.body.visit(&mut |step| {
            time += 1;
            step.results().iter().for_each(|&result| set[result] = time);
            step.operands()
                .into_iter()
                .for_each(|operand| last_read[operand] = Some(time));
        });
        // The caller reads the results after the last step, so their places are never freed.
        self.body
            .results
            .iter()
            .for_each(|&result| last_read[result] = Some(usize::MAX));
        Lifetimes { set, last_read }
    }
}

/// Each function calls only earlier ones, and the last is the program.
#[derive(Clone)]
pub struct Steps(pub Vec<Function>);

impl Steps {
    pub fn main(&self) -> &Function {
        self.0.last().expect("there is a main function")
    }

    /// Whether each constant is a normal double.
    pub fn has_only_doubles(&self) -> bool {
        let is_odd = |value: &Value| matches!(value, Value::Constant(own) if !own.is_normal_in(Precision::Double));
        self.count(is_odd) == 0
    }

    pub fn count(&self, counts: impl Fn(&Value) -> bool) -> usize {
        let definitions = self.0.iter().flat_map(Function::definitions);
        definitions.flatten().filter(|value| counts(value)).count()
    }
}
