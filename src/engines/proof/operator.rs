//! The kernel's operators, sorted into kinds that are treated alike.
//!
//! Code that treats operators differently matches on a [`Kind`] and names every kind. So a new
//! operator fails to compile in [`Kind::of`], and a new kind wherever it must be handled.

use std::cmp::Ordering;

use surd_check::internal::{Number, Op};

#[derive(Clone, Copy)]
pub enum Kind<'op> {
    /// A variable or an input.
    Name,
    Numeral(&'op Number),
    /// One scalar of the result of the function with this symbol.
    Call {
        symbol: usize,
        result: usize,
    },
    /// Whether the function with this symbol is defined at the operands.
    Defined {
        symbol: usize,
    },
    Ring(Ring),
    Power(u32),
    Quotient,
    Root,
    Piecewise(Piecewise),
    Comparison(Relation),
    Logic(Logic),
    /// An `if`, of any sort.
    Choice,
}

/// The operators that polynomials are made of.
#[derive(Clone, Copy)]
pub enum Ring {
    Neg,
    Add,
    Sub,
    Mul,
}

/// The operators on reals that hide a test.
#[derive(Clone, Copy)]
pub enum Piecewise {
    Abs,
    Sign,
    Min,
    Max,
}

/// The truth values and the connectives.
#[derive(Clone, Copy)]
pub enum Logic {
    Constant(bool),
    Not,
    And,
    Or,
    Iff,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// A partial operator is defined where `operand relation 0` holds.
#[derive(Clone, Copy)]
pub struct Domain {
    /// The position of the operand that is restricted.
    pub operand: usize,
    pub relation: Relation,
}

impl<'op> Kind<'op> {
    #[inline]
    pub fn of(op: &'op Op) -> Self {
        match *op {
            Op::Var(..) | Op::Input(_) => Kind::Name,
            Op::Num(ref number) => Kind::Numeral(number),
            Op::Result(symbol, result) => Kind::Call { symbol, result },
            Op::Defined(symbol) => Kind::Defined { symbol },
            Op::Neg => Kind::Ring(Ring::Neg),
            Op::Add => Kind::Ring(Ring::Add),
            Op::Sub => Kind::Ring(Ring::Sub),
            Op::Mul => Kind::Ring(Ring::Mul),
            Op::Pow(exponent) => Kind::Power(exponent),
            Op::Div => Kind::Quotient,
            Op::Sqrt => Kind::Root,
            Op::Abs => Kind::Piecewise(Piecewise::Abs),
            Op::Sign => Kind::Piecewise(Piecewise::Sign),
            Op::Min => Kind::Piecewise(Piecewise::Min),
            Op::Max => Kind::Piecewise(Piecewise::Max),
            Op::Eq => Kind::Comparison(Relation::Eq),
            Op::Ne => Kind::Comparison(Relation::Ne),
            Op::Lt => Kind::Comparison(Relation::Lt),
            Op::Le => Kind::Comparison(Relation::Le),
            Op::Gt => Kind::Comparison(Relation::Gt),
            Op::Ge => Kind::Comparison(Relation::Ge),
            Op::True => Kind::Logic(Logic::Constant(true)),
            Op::False => Kind::Logic(Logic::Constant(false)),
            Op::Not => Kind::Logic(Logic::Not),
            Op::And => Kind::Logic(Logic::And),
            Op::Or => Kind::Logic(Logic::Or),
            Op::Iff => Kind::Logic(Logic::Iff),
            Op::If => Kind::Choice,
        }
    }

    /// Whether the value may have no finite binary expansion although the operands have one.
    pub fn is_inexact(self) -> bool {
        match self {
            Kind::Quotient | Kind::Root => true,
            Kind::Numeral(number) => !number.is_dyadic(),
            Kind::Name
            | Kind::Call { .. }
            | Kind::Defined { .. }
            | Kind::Ring(_)
            | Kind::Power(_)
            | Kind::Piecewise(_)
            | Kind::Comparison(_)
            | Kind::Logic(_)
            | Kind::Choice => false,
        }
    }

    /// Where the operator is defined, unless that is everywhere.
    pub fn domain(self) -> Option<Domain> {
        match self {
            Kind::Root => Some(Domain {
                operand: 0,
                relation: Relation::Ge,
            }),
            Kind::Quotient => Some(Domain {
                operand: 1,
                relation: Relation::Ne,
            }),
            Kind::Name
            | Kind::Numeral(_)
            | Kind::Call { .. }
            | Kind::Defined { .. }
            | Kind::Ring(_)
            | Kind::Power(_)
            | Kind::Piecewise(_)
            | Kind::Comparison(_)
            | Kind::Logic(_)
            | Kind::Choice => None,
        }
    }

    /// The symbol of the function that the operator speaks of.
    pub fn function(self) -> Option<usize> {
        match self {
            Kind::Call { symbol, .. } | Kind::Defined { symbol } => Some(symbol),
            Kind::Name
            | Kind::Numeral(_)
            | Kind::Ring(_)
            | Kind::Power(_)
            | Kind::Quotient
            | Kind::Root
            | Kind::Piecewise(_)
            | Kind::Comparison(_)
            | Kind::Logic(_)
            | Kind::Choice => None,
        }
    }
}

impl Relation {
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

    /// The relation that holds just if the left side compares to the right one as `order` says.
    pub fn of_order(order: Ordering) -> Self {
        match order {
            Ordering::Less => Relation::Lt,
            Ordering::Equal => Relation::Eq,
            Ordering::Greater => Relation::Gt,
        }
    }

    /// Whether the relation holds if the left side compares to the right one as `order` says.
    pub fn holds_for(self, order: Ordering) -> bool {
        match self {
            Relation::Eq => order.is_eq(),
            Relation::Ne => order.is_ne(),
            Relation::Lt => order.is_lt(),
            Relation::Le => order.is_le(),
            Relation::Gt => order.is_gt(),
            Relation::Ge => order.is_ge(),
        }
    }

    /// The relation that says the same of the swapped sides, or of the negated ones.
    pub fn mirrored(self) -> Self {
        match self {
            Relation::Eq | Relation::Ne => self,
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
        }
    }

    /// The relation that holds just where this one does not.
    pub fn negated(self) -> Self {
        match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        }
    }

    /// Whether this is `<`, `<=`, `>` or `>=`.
    pub fn is_ordering(self) -> bool {
        self != self.mirrored()
    }
}

/// The relation's symbol in .surd text.
impl std::fmt::Display for Relation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Relation::Eq => "=",
            Relation::Ne => "<>",
            Relation::Lt => "<",
            Relation::Le => "<=",
            Relation::Gt => ">",
            Relation::Ge => ">=",
        })
    }
}
