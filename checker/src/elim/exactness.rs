//! The syntactic half of the claim: inexact operations occur only in the target's results.

use super::program::{Expr, Program};
use crate::error::{Reason, require};
use crate::term::Op;

/// How an operator bears on exactness.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Its value is exact if those of its operands are.
    Exact,
    /// Its value may have no finite binary expansion.
    Rounds,
    /// It decides something from all its operands. `abs`, `sign`, `min` and `max` hide a test.
    Test,
    /// It decides from its first operand, and passes on one of the others.
    Choice,
}

fn role(op: &Op) -> Result<Role, Reason> {
    Ok(match op {
        Op::Num(number) if number.is_dyadic() => Role::Exact,
        Op::Num(_) | Op::Div | Op::Sqrt => Role::Rounds,
        Op::True | Op::False | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow(_) => Role::Exact,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => Role::Test,
        Op::Abs | Op::Sign | Op::Min | Op::Max | Op::Not | Op::And | Op::Or => Role::Test,
        Op::If => Role::Choice,
        Op::Var(..) | Op::Input(_) | Op::Result(..) | Op::Defined(_) | Op::Iff => {
            return Err(Reason::NotAProgramOperator);
        }
    })
}

/// Fails if a test, definition or call holds a root, a division or a constant that is not dyadic.
/// The program must be a tree. Names and calls are then exact, as their definitions are.
pub fn check(program: &Program) -> Result<(), Reason> {
    // By node. Children come before their parents, so one pass fills it.
    let mut inexact: Vec<bool> = Vec::new();
    for node in &program.nodes {
        let children = node.children();
        let require_exact = |parts: &[usize], place| {
            require(
                parts.iter().all(|&part| !inexact[part]),
                Reason::Inexact(place),
            )
        };
        let mut rounds = false;
        match node {
            // A name or a call can reach any test. With every definition and argument exact, there
            // is no need to follow where they go.
            Expr::Let { value, .. } => require_exact(&[*value], "a definition")?,
            Expr::Letf { body, .. } => require_exact(&[*body], "a definition")?,
            Expr::Call(..) => require_exact(&children, "a call")?,
            Expr::Apply(op, _) => match role(op)? {
                Role::Test => require_exact(&children, "a test")?,
                // A branch may round. The `if` is then inexact itself, and no test can hold it.
                Role::Choice => require_exact(&children[..1], "a test")?,
                Role::Rounds => rounds = true,
                Role::Exact => {}
            },
            Expr::Name(_) | Expr::Tuple(_) | Expr::Fst(_) | Expr::Snd(_) => {}
        }
        inexact.push(rounds || children.iter().any(|&child| inexact[child]));
    }
    Ok(())
}
