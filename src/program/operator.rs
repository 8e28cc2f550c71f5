//! The operators of programs.

use std::cmp::Ordering;

use dashu_base::Abs;
use dashu_ratio::RBig;

use super::Sort;

/// The largest exponent after `^`.
pub const MAX_EXPONENT: u32 = 10_000;

/// No `match` on this has a catch-all arm, so the compiler lists each place that a new operator
/// needs. docs/contributing.md walks through them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// It is not negative: `-1` is the negation of a numeral.
    Num(RBig),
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
    /// -1, 0 or 1.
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
    /// `And`, `Or` and `If` evaluate only the operands that they need.
    And,
    Or,
    If,
}

/// A comparison of two reals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// Where an operation that is not total is defined: its operand must stand in this relation to 0.
#[derive(Clone, Copy)]
pub struct Requirement {
    pub operand: usize,
    pub relation: Relation,
    /// What the operation does where that fails, as the end of a sentence.
    pub failure: &'static str,
}

impl Op {
    /// The numeral for the absolute value of `value`.
    pub fn magnitude(value: &RBig) -> Op {
        Op::Num(value.clone().abs())
    }

    /// The sort of all its operands, and that of its value. `If` takes branches of any type.
    pub fn sorts(&self) -> Option<(Sort, Sort)> {
        match self {
            Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Pow(_) => {
                Some((Sort::Real, Sort::Real))
            }
            Op::Sqrt | Op::Abs | Op::Sign | Op::Min | Op::Max => Some((Sort::Real, Sort::Real)),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => Some((Sort::Real, Sort::Bool)),
            Op::True | Op::False | Op::Not | Op::And | Op::Or => Some((Sort::Bool, Sort::Bool)),
            Op::If => None,
        }
    }

    /// The sort of the value of any operator but `If`.
    pub fn result_sort(&self) -> Sort {
        self.sorts().expect("the caller has dealt with `if`").1
    }

    pub fn relation(&self) -> Option<Relation> {
        Relation::ALL
            .into_iter()
            .find(|relation| relation.op() == *self)
    }

    pub fn is_comparison(&self) -> bool {
        self.relation().is_some()
    }

    /// `None` if it is defined wherever its operands are.
    pub fn requirement(&self) -> Option<Requirement> {
        match self {
            Op::Sqrt => Some(Requirement {
                operand: 0,
                relation: Relation::Ge,
                failure: "takes the root of a negative number",
            }),
            Op::Div => Some(Requirement {
                operand: 1,
                relation: Relation::Ne,
                failure: "divides by zero",
            }),
            Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow(_) => None,
            Op::Abs | Op::Sign | Op::Min | Op::Max => None,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => None,
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::If => None,
        }
    }
}

impl Relation {
    const ALL: [Relation; 6] = [
        Relation::Eq,
        Relation::Ne,
        Relation::Lt,
        Relation::Le,
        Relation::Gt,
        Relation::Ge,
    ];

    pub fn op(self) -> Op {
        match self {
            Relation::Eq => Op::Eq,
            Relation::Ne => Op::Ne,
            Relation::Lt => Op::Lt,
            Relation::Le => Op::Le,
            Relation::Gt => Op::Gt,
            Relation::Ge => Op::Ge,
        }
    }

    /// Whether it holds of two reals in this order.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Relation::Eq => order.is_eq(),
            Relation::Ne => order.is_ne(),
            Relation::Lt => order.is_lt(),
            Relation::Le => order.is_le(),
            Relation::Gt => order.is_gt(),
            Relation::Ge => order.is_ge(),
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
            Relation::Eq | Relation::Ne => self,
        }
    }

    /// As .surd text has it.
    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Eq => "=",
            Relation::Ne => "<>",
            Relation::Lt => "<",
            Relation::Le => "<=",
            Relation::Gt => ">",
            Relation::Ge => ">=",
        }
    }
}
