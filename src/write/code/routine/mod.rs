//! Generated functions, in a form that C and Rust share.

mod c;
mod cost;
mod print;
mod rust;
mod tidy;

use std::rc::Rc;

use crate::base::names::Names;
use crate::program::Precision;
pub use c::C;
pub use cost::Cost;
pub use print::Language;
pub use rust::Rust;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Truth,
    /// 32 bits: a sign, an exponent or a position.
    Small,
    /// 64 bits, also for a number in fixed point.
    Integer,
    Float(Precision),
    Estimate,
    Pair,
    Exact,
    Ball,
    Nearest,
    /// The array of limbs, passed on.
    Work,
}

/// Why a function gives no results. The numbers are those of the C interface.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    BadInput = 1,
    TooWide,
    Undefined,
    /// From a stage, this says that the next one must try.
    Undecided,
}

/// A position in a routine's `locals`.
pub type Local = usize;
/// A position in the `routines` of a file.
pub type RoutineId = usize;

#[derive(Clone)]
pub enum Expr {
    Local(Local),
    /// The same text in both languages.
    Word(String),
    Unsigned(u32),
    Integer(i64),
    Real(f64, Precision),
    /// A function of the runtime, with the most steps that it takes.
    Runtime {
        name: String,
        result: Type,
        args: Vec<Expr>,
        steps: usize,
    },
    /// A routine that has one result and cannot fail.
    Routine(RoutineId, Vec<Expr>),
    Prefix(&'static str, Box<Expr>),
    Infix(&'static str, Box<[Expr; 2]>),
    Choice(Box<[Expr; 3]>),
    Field(Box<Expr>, &'static str),
    Cast(Type, Box<Expr>),
}

pub enum Statement {
    Let(Local, Expr),
    /// The array of limbs, with its length.
    Array(Local, usize),
    /// A local that each branch of the next `if` assigns.
    Declare(Local),
    Assign(Local, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// If the routine fails, so does its caller.
    Call(Vec<Local>, RoutineId, Vec<Expr>),
    /// Ends as the routine does, unless that is undecided.
    Attempt(RoutineId, Vec<Expr>),
    /// The same, again and again with one more argument, which doubles from the first number up to
    /// the second.
    RisingAttempt(RoutineId, Vec<Expr>, [usize; 2]),
    /// Ends as the routine does.
    TailCall(RoutineId, Vec<Expr>),
    Return(Vec<Expr>),
    Fail(Failure),
}

pub struct LocalInfo {
    /// What it would like to be called.
    pub name: String,
    pub ty: Type,
    pub remark: Option<Rc<str>>,
    /// Whether its value may be written in the place of its one use.
    pub can_inline: bool,
}

#[derive(Default)]
pub struct Routine {
    pub name: String,
    /// Lines of the comment above it.
    pub comment: Vec<String>,
    pub locals: Vec<LocalInfo>,
    pub parameters: Vec<Local>,
    pub results: Vec<(String, Type)>,
    pub can_fail: bool,
    /// Whether it is never inlined, so that its frame exists only while it runs.
    pub is_apart: bool,
    pub body: Vec<Statement>,
}

/// The routines of a file. Each calls only earlier ones, and the last is the entry.
pub struct File {
    pub routines: Vec<Routine>,
    /// The names of the routines.
    pub globals: Names,
    /// Those and the entry's parameters, which no routine may be called either.
    pub taken: Names,
}

impl File {
    /// Adds an inner routine, under a name close to its own.
    pub fn add(&mut self, mut routine: Routine) -> RoutineId {
        routine.name = self.taken.fresh(&routine.name);
        self.globals.claim(&routine.name);
        self.add_entry(routine)
    }

    pub fn add_entry(&mut self, mut routine: Routine) -> RoutineId {
        tidy::tidy(&mut routine);
        self.routines.push(routine);
        self.routines.len() - 1
    }

    /// Empties the routines whose calls have all been dropped as unused or unreachable.
    pub fn drop_uncalled(&mut self) {
        let mut is_called = vec![false; self.routines.len()];
        is_called[self.routines.len() - 1] = true;
        for (index, routine) in self.routines.iter_mut().enumerate().rev() {
            if !is_called[index] {
                routine.body.clear();
            }
            visit(&routine.body, &mut |statement| {
                statement
                    .callees()
                    .into_iter()
                    .for_each(|callee| is_called[callee] = true)
            });
        }
    }

    /// Whether the entry can fail in this way.
    pub fn can_end_in(&self, failure: Failure) -> bool {
        let mut found = false;
        for routine in &self.routines {
            visit(&routine.body, &mut |statement| {
                // Only the last stage can leave the entry undecided.
                found |= if failure == Failure::Undecided {
                    matches!(statement, Statement::RisingAttempt(..))
                } else {
                    matches!(statement, Statement::Fail(own) if *own == failure)
                };
            });
        }
        found
    }
}

impl Routine {
    pub fn local(&mut self, name: &str, ty: Type) -> Local {
        self.locals.push(LocalInfo {
            name: name.into(),
            ty,
            remark: None,
            can_inline: false,
        });
        self.locals.len() - 1
    }

    pub fn parameter(&mut self, name: &str, ty: Type) -> Expr {
        let local = self.local(name, ty);
        self.parameters.push(local);
        Expr::Local(local)
    }

    /// Whether some path leaves its results to another routine.
    fn hands_over(&self) -> bool {
        let mut found = false;
        visit(&self.body, &mut |statement| {
            found |= statement.callee().is_some() && !matches!(statement, Statement::Call(..))
        });
        found
    }

    /// Whether some path through it gives results of its own.
    pub fn can_succeed(&self) -> bool {
        let mut found = false;
        visit(&self.body, &mut |statement| {
            found |= matches!(statement, Statement::Return(_))
        });
        found
    }
}

/// Visits every statement, each `If` before its branches.
fn visit<'s>(block: &'s [Statement], visitor: &mut impl FnMut(&'s Statement)) {
    for statement in block {
        visitor(statement);
        if let Statement::If(_, yes, no) = statement {
            visit(yes, visitor);
            visit(no, visitor);
        }
    }
}

impl Statement {
    /// Fails unless `test` holds.
    pub fn unless(test: Expr, failure: Failure) -> Statement {
        Statement::If(test.negated(), vec![Statement::Fail(failure)], Vec::new())
    }

    /// Its own expressions, without those of its branches.
    fn expressions(&self) -> &[Expr] {
        match self {
            Statement::Let(_, only) | Statement::Assign(_, only) | Statement::If(only, ..) => {
                std::slice::from_ref(only)
            }
            Statement::Call(_, _, all)
            | Statement::Attempt(_, all)
            | Statement::RisingAttempt(_, all, _) => all,
            Statement::TailCall(_, all) | Statement::Return(all) => all,
            Statement::Array(..) | Statement::Declare(_) | Statement::Fail(_) => &[],
        }
    }

    fn expressions_mut(&mut self) -> &mut [Expr] {
        match self {
            Statement::Let(_, only) | Statement::Assign(_, only) | Statement::If(only, ..) => {
                std::slice::from_mut(only)
            }
            Statement::Call(_, _, all)
            | Statement::Attempt(_, all)
            | Statement::RisingAttempt(_, all, _) => all,
            Statement::TailCall(_, all) | Statement::Return(all) => all,
            Statement::Array(..) | Statement::Declare(_) | Statement::Fail(_) => &mut [],
        }
    }

    /// The routines that it calls, itself or in its expressions.
    fn callees(&self) -> Vec<RoutineId> {
        let mut callees = Vec::from_iter(self.callee());
        for expr in self.expressions() {
            expr.visit(&mut |part| {
                if let Expr::Routine(callee, _) = part {
                    callees.push(*callee);
                }
            });
        }
        callees
    }

    fn callee(&self) -> Option<RoutineId> {
        match *self {
            Statement::Call(_, callee, _) | Statement::TailCall(callee, _) => Some(callee),
            Statement::Attempt(callee, _) | Statement::RisingAttempt(callee, ..) => Some(callee),
            Statement::Let(..)
            | Statement::Array(..)
            | Statement::Declare(_)
            | Statement::Assign(..) => None,
            Statement::If(..) | Statement::Return(_) | Statement::Fail(_) => None,
        }
    }
}

impl Expr {
    pub fn word(text: impl ToString) -> Expr {
        Expr::Word(text.to_string())
    }

    /// A call of the runtime's function `surd_NAME`, which has no loop.
    pub fn runtime(name: &str, result: Type, args: impl Into<Vec<Expr>>) -> Expr {
        let steps = if result == Type::Pair { 80 } else { 20 };
        Expr::looping(name, result, args, steps)
    }

    pub fn looping(name: &str, result: Type, args: impl Into<Vec<Expr>>, steps: usize) -> Expr {
        Expr::Runtime {
            name: format!("surd_{name}"),
            result,
            args: args.into(),
            steps,
        }
    }

    /// A call of the runtime's function for floats of this precision.
    pub fn on_floats(
        precision: Precision,
        name: &str,
        result: Type,
        args: impl Into<Vec<Expr>>,
    ) -> Expr {
        match precision {
            Precision::Single => Expr::looping(&format!("single_{name}"), result, args, 4),
            Precision::Double => Expr::looping(name, result, args, 4),
        }
    }

    pub fn infix(self, symbol: &'static str, other: Expr) -> Expr {
        Expr::Infix(symbol, Box::new([self, other]))
    }

    pub fn prefixed(self, symbol: &'static str) -> Expr {
        Expr::Prefix(symbol, Box::new(self))
    }

    pub fn negated(self) -> Expr {
        self.prefixed("!")
    }

    pub fn field(self, name: &'static str) -> Expr {
        Expr::Field(Box::new(self), name)
    }

    pub fn cast(self, ty: Type) -> Expr {
        Expr::Cast(ty, Box::new(self))
    }

    fn parts(&self) -> &[Expr] {
        match self {
            Expr::Local(_)
            | Expr::Word(_)
            | Expr::Unsigned(_)
            | Expr::Integer(_)
            | Expr::Real(..) => &[],
            Expr::Runtime { args, .. } | Expr::Routine(_, args) => args,
            Expr::Prefix(_, only) | Expr::Field(only, _) | Expr::Cast(_, only) => {
                std::slice::from_ref(only)
            }
            Expr::Infix(_, both) => &both[..],
            Expr::Choice(all) => &all[..],
        }
    }

    fn parts_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Local(_)
            | Expr::Word(_)
            | Expr::Unsigned(_)
            | Expr::Integer(_)
            | Expr::Real(..) => &mut [],
            Expr::Runtime { args, .. } | Expr::Routine(_, args) => args,
            Expr::Prefix(_, only) | Expr::Field(only, _) | Expr::Cast(_, only) => {
                std::slice::from_mut(only)
            }
            Expr::Infix(_, both) => &mut both[..],
            Expr::Choice(all) => &mut all[..],
        }
    }

    fn visit<'e>(&'e self, visitor: &mut impl FnMut(&'e Expr)) {
        visitor(self);
        self.parts().iter().for_each(|part| part.visit(visitor));
    }
}
