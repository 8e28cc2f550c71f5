//! Making a routine read as if a person had written it: nothing unused, and short expressions in
//! the place of their one use.

use super::{Expr, LocalInfo, Routine, Statement, visit};

/// An expression with more parts keeps a line of its own.
const MAX_INLINED_PARTS: usize = 9;

pub fn tidy(routine: &mut Routine) {
    drop_unreachable(&mut routine.body);
    drop_unused(&mut routine.body, &mut vec![false; routine.locals.len()]);
    let mut inliner = Inliner {
        uses: uses(routine),
        values: vec![None; routine.locals.len()],
        locals: &routine.locals,
    };
    inliner.block(&mut routine.body);
}

/// By local: how often it is read.
pub fn uses(routine: &Routine) -> Vec<usize> {
    let mut uses = vec![0; routine.locals.len()];
    visit(&routine.body, &mut |statement| {
        for_each_use(statement, |local| uses[local] += 1)
    });
    uses
}

fn for_each_use(statement: &Statement, mut visitor: impl FnMut(usize)) {
    for expr in statement.expressions() {
        expr.visit(&mut |part| {
            if let Expr::Local(local) = part {
                visitor(*local);
            }
        });
    }
}

/// Returns whether every path through `block` leaves the routine.
fn drop_unreachable(block: &mut Vec<Statement>) -> bool {
    let end = block.iter_mut().position(|statement| {
        if let Statement::If(_, yes, no) = statement {
            return drop_unreachable(yes) & drop_unreachable(no);
        }
        matches!(
            statement,
            Statement::Return(_) | Statement::Fail(_) | Statement::TailCall(..)
        )
    });
    block.truncate(end.map_or(block.len(), |end| end + 1));
    end.is_some()
}

fn drop_unused(block: &mut Vec<Statement>, is_used: &mut [bool]) {
    // Going backwards, all the readers of a local are seen before the statement that sets it.
    for mut statement in std::mem::take(block).into_iter().rev() {
        let is_needed = match &mut statement {
            Statement::Let(local, _) | Statement::Assign(local, _) => is_used[*local],
            Statement::Array(local, _) | Statement::Declare(local) => is_used[*local],
            Statement::Call(results, ..) => results.iter().any(|&local| is_used[local]),
            Statement::If(_, yes, no) => {
                drop_unused(no, is_used);
                drop_unused(yes, is_used);
                !yes.is_empty() || !no.is_empty()
            }
            Statement::Attempt(..) | Statement::RisingAttempt(..) | Statement::TailCall(..) => true,
            Statement::Return(_) | Statement::Fail(_) => true,
        };
        if is_needed {
            for_each_use(&statement, |local| is_used[local] = true);
            block.push(statement);
        }
    }
    block.reverse();
}

struct Inliner<'r> {
    locals: &'r [LocalInfo],
    uses: Vec<usize>,
    /// By local: what stands in its place.
    values: Vec<Option<Expr>>,
}

impl Inliner<'_> {
    fn block(&mut self, block: &mut Vec<Statement>) {
        block.retain_mut(|statement| {
            statement
                .expressions_mut()
                .iter_mut()
                .for_each(|expr| self.substitute(expr));
            if let Statement::If(_, yes, no) = statement {
                self.block(yes);
                self.block(no);
            }
            let Statement::Let(local, value) = statement else {
                return true;
            };
            let mut parts = 0;
            value.visit(&mut |_| parts += 1);
            let is_short = self.uses[*local] == 1 && parts <= MAX_INLINED_PARTS;
            let is_atom = matches!(
                value,
                Expr::Local(_) | Expr::Word(_) | Expr::Integer(_) | Expr::Real(..)
            );
            if is_atom || (is_short && self.locals[*local].can_inline) {
                self.values[*local] = Some(value.clone());
            }
            self.values[*local].is_none()
        });
    }

    fn substitute(&self, expr: &mut Expr) {
        if let Expr::Local(local) = expr
            && let Some(value) = &self.values[*local]
        {
            *expr = value.clone();
        } else {
            expr.parts_mut()
                .iter_mut()
                .for_each(|part| self.substitute(part));
        }
    }
}
