//! The operators that a back end must spell, and what planning knows of the kernel's operators.
//!
//! Each match here names every operator, so that a new one does not compile until it is handled.

use surd_check::internal::{Number, Op, Sort};

/// `Add`, `Mul`, `And` and `Or` take two arguments or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    True,
    False,
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Pow(u32),
    Sqrt,
    Abs,
    Sign,
    Min,
    Max,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Not,
    And,
    Or,
    Implies,
    Iff,
    /// With the sort of its branches.
    If(Sort),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

/// What stands at the top of one of the kernel's terms.
pub enum Head<'op> {
    /// A variable or an input.
    Free,
    Number(&'op Number),
    /// One scalar of a function's result.
    Result {
        function: usize,
        index: usize,
    },
    /// Whether a function is defined at the arguments.
    Defined {
        function: usize,
    },
    Operator(Operator),
}

impl<'op> Head<'op> {
    /// `sort` is that of the term.
    pub fn of(op: &'op Op, sort: Sort) -> Self {
        Head::Operator(match *op {
            Op::Var(..) | Op::Input(_) => return Head::Free,
            Op::Num(ref number) => return Head::Number(number),
            Op::Result(function, index) => return Head::Result { function, index },
            Op::Defined(function) => return Head::Defined { function },
            Op::True => Operator::True,
            Op::False => Operator::False,
            Op::Neg => Operator::Neg,
            Op::Add => Operator::Add,
            Op::Sub => Operator::Sub,
            Op::Mul => Operator::Mul,
            Op::Div => Operator::Div,
            Op::Pow(exponent) => Operator::Pow(exponent),
            Op::Sqrt => Operator::Sqrt,
            Op::Abs => Operator::Abs,
            Op::Sign => Operator::Sign,
            Op::Min => Operator::Min,
            Op::Max => Operator::Max,
            Op::Eq => Operator::Eq,
            Op::Ne => Operator::Ne,
            Op::Lt => Operator::Lt,
            Op::Le => Operator::Le,
            Op::Gt => Operator::Gt,
            Op::Ge => Operator::Ge,
            Op::Not => Operator::Not,
            Op::And => Operator::And,
            Op::Or => Operator::Or,
            Op::Iff => Operator::Iff,
            Op::If => Operator::If(sort),
        })
    }
}

/// Where an operator gets its meaning from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Definition {
    /// From the body of the function with this number.
    Function(usize),
    /// From multiplying two smaller powers.
    Power(u32),
    /// From the function [`SIGN_NAME`], which the export defines.
    Sign,
    /// From a choice between its arguments, as `abs`, `min` and `max` do.
    Choice,
    /// From an axiom, which holds where this requirement is met.
    Axiom(Requirement),
    /// Every prover has it, or it is a variable.
    Primitive,
}

/// What a partial operator requires of one of its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    RadicandNotNegative,
    DivisorNotZero,
}

impl Definition {
    pub fn of(op: &Op) -> Self {
        match *op {
            Op::Result(function, _) | Op::Defined(function) => Definition::Function(function),
            Op::Pow(exponent) => Definition::Power(exponent),
            Op::Sign => Definition::Sign,
            Op::Abs | Op::Min | Op::Max => Definition::Choice,
            Op::Sqrt => Definition::Axiom(Requirement::RadicandNotNegative),
            Op::Div => Definition::Axiom(Requirement::DivisorNotZero),
            Op::Var(..) | Op::Input(_) | Op::Num(_) | Op::True | Op::False => Definition::Primitive,
            Op::Neg | Op::Add | Op::Sub | Op::Mul => Definition::Primitive,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => Definition::Primitive,
            Op::Not | Op::And | Op::Or | Op::Iff | Op::If => Definition::Primitive,
        }
    }

    /// `None` for an operator that is defined wherever its operands are.
    pub fn requirement(self) -> Option<Requirement> {
        match self {
            Definition::Axiom(requirement) => Some(requirement),
            Definition::Function(_)
            | Definition::Power(_)
            | Definition::Sign
            | Definition::Choice
            | Definition::Primitive => None,
        }
    }
}

/// The value that the first argument of `op` must have for the one at `position` to be evaluated.
/// `None` if it is always evaluated.
pub fn guard(op: &Op, position: usize) -> Option<bool> {
    match op {
        Op::If => (position > 0).then_some(position == 1),
        Op::And => (position == 1).then_some(true),
        Op::Or => (position == 1).then_some(false),
        Op::Var(..) | Op::Input(_) | Op::Num(_) | Op::True | Op::False => None,
        Op::Result(..) | Op::Defined(_) | Op::Not | Op::Iff => None,
        Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Pow(_) => None,
        Op::Sqrt | Op::Abs | Op::Sign | Op::Min | Op::Max => None,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => None,
    }
}

/// The function that stands for this power in the export of an `elim` proof.
pub fn power_name(exponent: u32) -> String {
    format!("power_{exponent}")
}

/// The function that stands for `sign` in the export of an `elim` proof.
pub const SIGN_NAME: &str = "sign_of";
