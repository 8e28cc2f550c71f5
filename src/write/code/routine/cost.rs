//! The most stack and the most work that a call can take.

use super::{Expr, Routine, Statement, Type, visit};
use crate::program::Precision;

/// What a compiler may put into frames. These hold for unoptimised code, which has the largest.
pub struct Allowance {
    /// For the return address and the saved registers.
    pub frame: usize,
    /// For the scalar that an operator gives.
    pub operation: usize,
    /// For the deepest chain of the runtime's own frames, by the type that it works on.
    pub plain: usize,
    pub pairs: usize,
    pub limbs: usize,
    pub balls: usize,
}

impl Allowance {
    fn runtime(&self, ty: Type) -> usize {
        match ty {
            Type::Estimate | Type::Pair => self.pairs,
            Type::Exact | Type::Nearest | Type::Work => self.limbs,
            Type::Ball => self.balls,
            Type::Truth | Type::Small | Type::Integer | Type::Float(_) => self.plain,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub stack_bytes: usize,
    /// The part of that which holds limbs.
    pub limb_bytes: usize,
    /// A step is one operation on floats, or one pass through an innermost loop over limbs.
    pub steps: usize,
}

fn bytes(ty: Type) -> usize {
    match ty {
        Type::Truth | Type::Small | Type::Float(Precision::Single) => 4,
        Type::Integer | Type::Float(Precision::Double) => 8,
        Type::Estimate | Type::Exact | Type::Work => 16,
        Type::Nearest => 24,
        Type::Pair => 32,
        Type::Ball => 40,
    }
}

impl Cost {
    /// That of the last of `routines`.
    pub fn of(routines: &[Routine], allowance: &Allowance) -> Cost {
        let mut measured: Vec<Measured> = Vec::new();
        for routine in routines {
            measured.push(Measured::of(routine, routines, &measured, allowance));
        }
        measured
            .pop()
            .map(|entry| entry.whole())
            .unwrap_or_default()
    }
}

#[derive(Clone, Copy, Default)]
struct Measured {
    /// Its own frame, and those of the callees that may be inlined into it.
    frame: usize,
    array: usize,
    /// The deepest of its other callees.
    below: Cost,
    steps: usize,
}

impl Measured {
    fn whole(self) -> Cost {
        Cost {
            stack_bytes: self.frame + self.array + self.below.stack_bytes,
            limb_bytes: self.array + self.below.limb_bytes,
            steps: self.steps,
        }
    }

    fn of(
        routine: &Routine,
        routines: &[Routine],
        earlier: &[Measured],
        allowance: &Allowance,
    ) -> Measured {
        let local_bytes = |&local: &usize| bytes(routine.locals[local].ty);
        let mut own = Measured {
            frame: allowance.frame + 8 * (routine.results.len() + routine.parameters.len()),
            steps: steps(&routine.body, earlier),
            ..Measured::default()
        };
        // The arguments of one call lie on the stack only until the next call.
        let (mut callees, mut widest_call, mut runtime) = (Vec::new(), 0, allowance.plain);
        let argument_bytes = |args: &[Expr]| {
            args.iter()
                .map(|arg| structure_of(arg, routine).map_or(8, bytes))
                .sum::<usize>()
        };
        visit(&routine.body, &mut |statement| {
            match statement {
                // A structure is returned straight into its local, and is counted below.
                Statement::Let(_, value) if structure_of(value, routine).is_some() => {}
                Statement::Let(local, _) | Statement::Declare(local) => {
                    own.frame += local_bytes(local)
                }
                Statement::Array(_, length) => own.array += 8 * length,
                Statement::Call(results, ..) => {
                    own.frame += results.iter().map(local_bytes).sum::<usize>() * 2
                }
                Statement::Attempt(..) | Statement::RisingAttempt(..) | Statement::TailCall(..) => {
                    own.frame += 16 + 8 * routine.results.len()
                }
                Statement::Assign(..)
                | Statement::If(..)
                | Statement::Return(_)
                | Statement::Fail(_) => {}
            }
            callees.extend(statement.callees());
            if let Some(callee) = statement.callee() {
                widest_call = widest_call.max(
                    argument_bytes(statement.expressions()) + 8 * routines[callee].results.len(),
                );
            }
            for expr in statement.expressions() {
                expr.visit(&mut |part| {
                    if let Expr::Runtime { args, .. } | Expr::Routine(_, args) = part {
                        widest_call = widest_call.max(argument_bytes(args));
                    }
                    // A structure may be copied wherever it is passed, and a scalar saved across a call.
                    let structure = structure_of(part, routine);
                    let scalar = if matches!(part, Expr::Infix(..)) {
                        allowance.operation
                    } else {
                        4 * usize::from(!part.parts().is_empty())
                    };
                    own.frame += structure.map_or(scalar, bytes);
                    runtime = runtime.max(structure.map_or(0, |ty| allowance.runtime(ty)));
                });
            }
        });
        own.frame += widest_call;
        own.below.stack_bytes = runtime;
        let mut inlined = 0;
        for callee in callees {
            let mut below = earlier[callee].whole();
            if !routines[callee].is_apart {
                (below, inlined) = (earlier[callee].below, inlined.max(earlier[callee].frame));
            }
            if below.stack_bytes > own.below.stack_bytes {
                own.below = below;
            }
        }
        own.frame += inlined;
        own
    }
}

/// The type of `expr`, if that is a structure.
fn structure_of(expr: &Expr, routine: &Routine) -> Option<Type> {
    let ty = if let Expr::Local(local) = expr {
        routine.locals[*local].ty
    } else if let Expr::Runtime { result, .. } = expr {
        *result
    } else {
        return None;
    };
    (ty != Type::Work && bytes(ty) > 8).then_some(ty)
}

/// Along the longest path through `block`.
fn steps(block: &[Statement], earlier: &[Measured]) -> usize {
    let mut total: usize = 0;
    for statement in block {
        let mut add = |steps: usize| total = total.saturating_add(steps);
        for expr in statement.expressions() {
            expr.visit(&mut |part| {
                if let Expr::Runtime { steps, .. } = part {
                    add(*steps);
                } else if let Expr::Routine(callee, _) = part {
                    add(earlier[*callee].steps);
                } else {
                    add(usize::from(!part.parts().is_empty()));
                }
            });
        }
        let mut rounds = 1;
        if let Statement::If(_, yes, no) = statement {
            add(steps(yes, earlier).max(steps(no, earlier)));
        } else if let Statement::RisingAttempt(_, _, [first, last]) = statement {
            rounds = (last / first).ilog2() as usize + 1;
        }
        add(statement
            .callee()
            .map_or(0, |callee| earlier[callee].steps.saturating_mul(rounds)));
    }
    total
}
