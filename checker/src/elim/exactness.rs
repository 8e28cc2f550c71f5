//! The syntactic half of the claim: inexact operations occur only in the target's results.

use super::program::{Expr, Program};
use crate::error::{Reason, require};
use crate::term::Op;

/// Fails if a test, definition or call holds a root, a division or a constant that is not dyadic.
/// The program must be a tree. Names and calls are then exact, as their definitions are.
pub fn check(program: &Program) -> Result<(), Reason> {
    let mut inexact: Vec<bool> = Vec::new();
    for node in &program.nodes {
        let children = node.children();
        let (must_be_exact, place) = match node {
            Expr::Let { .. } | Expr::Letf { .. } => (&children[..1], "a definition"),
            Expr::Call(..) => (&children[..], "a call"),
            Expr::Apply(Op::If, _) => (&children[..1], "a test"),
            Expr::Apply(op, _) if is_test(op) => (&children[..], "a test"),
            _ => (&children[..0], ""),
        };
        let exact = must_be_exact.iter().all(|&child| !inexact[child]);
        require(exact, Reason::Inexact(place))?;
        let rounds = match node {
            Expr::Apply(Op::Num(number), _) => !number.is_dyadic(),
            Expr::Apply(Op::Sqrt | Op::Div, _) => true,
            _ => false,
        };
        inexact.push(rounds || children.iter().any(|&child| inexact[child]));
    }
    Ok(())
}

/// `abs`, `min` and `max` hide a test.
fn is_test(op: &Op) -> bool {
    op.is_comparison() || matches!(op, Op::Abs | Op::Min | Op::Max | Op::Not | Op::And | Op::Or)
}
