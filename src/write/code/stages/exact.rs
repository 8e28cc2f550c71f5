//! The last stage: exact numbers as rows of limbs, and balls for the results' roots and quotients.

use super::Stage;
use super::memory::Memory;
use super::writer::Writer;
use crate::base::error::Result;
use crate::program::Precision;
use crate::write::code::encoding::Encoding;
use crate::write::code::routine::{Expr, Failure, Statement, Type};
use crate::write::code::steps::{Constant, Kind, Steps, Value, Var};

/// The steps of a call of the runtime that do not depend on the number of limbs.
const OVERHEAD: usize = 8;

pub struct Exact {
    memory: Memory,
    /// In the function at hand: the array, its first free limb unless that is known, and the limbs
    /// of a ball.
    work: Expr,
    first_free: Option<Expr>,
    limbs: Expr,
}

impl Exact {
    pub fn of(steps: &Steps) -> Result<Exact> {
        Ok(Exact {
            memory: Memory::plan(steps)?,
            work: Expr::word(0),
            first_free: None,
            limbs: Expr::word(0),
        })
    }

    /// If its routine takes the limbs of a ball: the least and the most.
    pub fn ball_limbs(&self) -> Option<[usize; 2]> {
        Some(self.memory.balls.as_ref()?.limbs)
    }

    fn position(&self, offset: usize) -> Expr {
        match &self.first_free {
            None => Expr::word(self.memory.first_free + offset),
            Some(at) if offset == 0 => at.clone(),
            Some(at) => at.clone().infix("+", Expr::word(offset)),
        }
    }

    /// A call of the runtime that writes `var` in its place.
    fn write(&self, writer: &Writer, var: Var, name: &str, args: Vec<Expr>, steps: usize) -> Expr {
        let mut all = vec![
            self.work.clone(),
            self.position(self.memory.frames[writer.index].places[var]),
        ];
        let is_ball = writer.function.kind(var) == Kind::Inexact;
        all.extend(is_ball.then(|| self.limbs.clone()).into_iter().chain(args));
        Expr::looping(
            name,
            if is_ball { Type::Ball } else { Type::Exact },
            all,
            steps + OVERHEAD,
        )
    }

    fn length(&self, writer: &Writer, var: Var) -> usize {
        self.memory.widths[writer.index][var].length() as usize
    }

    fn roots(&self, var: Var) -> Expr {
        Expr::Unsigned(
            self.memory
                .balls
                .as_ref()
                .map_or(0, |balls| balls.roots[var]),
        )
    }

    fn exact(&self, writer: &Writer, var: Var, value: &Value) -> Expr {
        let (mut args, room) = (
            writer.all(&value.operands()),
            self.memory.widths[writer.index][var].room(),
        );
        // A sum compares, adds and trims. A product multiplies and trims.
        let (name, steps) = match *value {
            Value::Read(_, Encoding::Float(Precision::Double), _) => ("of_double", 0),
            Value::Read(_, Encoding::Float(Precision::Single), _) => ("of_single", 0),
            Value::Read(_, encoding, _) => {
                args.push(Expr::word(encoding.extent().low));
                ("scaled", 0)
            }
            Value::Number(sign) => {
                args = vec![writer.value(sign).cast(Type::Integer), Expr::word(0)];
                ("scaled", 0)
            }
            Value::Constant(Constant { mantissa, exponent }) => {
                args = vec![Expr::Integer(mantissa), Expr::word(exponent)];
                ("scaled", 0)
            }
            Value::Neg(_) => ("neg", room),
            Value::Add(..) => ("add", 3 * room),
            Value::Sub(..) => ("sub", 3 * room),
            Value::Mul(a, b) => (
                "mul",
                self.length(writer, a) * self.length(writer, b) + room,
            ),
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_)
            | Value::SignOf(_)
            | Value::Order(..)
            | Value::Lift(_)
            | Value::Div(..)
            | Value::Sqrt(_)
            | Value::ConjugateAdd(..) => unreachable!("{value:?} is not exact"),
        };
        self.write(writer, var, name, args, steps)
    }

    fn most_limbs(&self) -> usize {
        self.ball_limbs().map_or(0, |[_, most]| most) + 8
    }

    fn ball(&self, writer: &Writer, var: Var, value: &Value) -> Expr {
        let (mut args, limbs) = (writer.all(&value.operands()), self.most_limbs());
        // Each round of a long division has three sums, a short product and a few copies.
        let division = 3 * limbs * (16 * limbs + 8 * OVERHEAD);
        let (name, steps) = match *value {
            Value::Lift(_) => ("ball", 2 * limbs),
            Value::Neg(_) => ("ball_neg", 2 * limbs),
            Value::Add(..) | Value::Sub(..) | Value::ConjugateAdd(..) => {
                args.splice(2.., [self.roots(var)]);
                (
                    if matches!(value, Value::Sub(..)) {
                        "ball_sub"
                    } else {
                        "ball_add"
                    },
                    7 * limbs,
                )
            }
            Value::Mul(..) => ("ball_mul", limbs * (limbs + 4)),
            Value::Div(..) => ("ball_div", division),
            Value::Sqrt(_) => ("ball_sqrt", division),
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_)
            | Value::SignOf(_)
            | Value::Order(..)
            | Value::Number(_)
            | Value::Read(..)
            | Value::Constant(_) => unreachable!("{value:?} is no ball"),
        };
        self.write(writer, var, name, args, steps)
    }

    fn result(&self, writer: &mut Writer, var: Var, real: Var, encoding: Encoding) -> Expr {
        let format = [
            Expr::word(encoding.digits()),
            Expr::word(encoding.extent().low),
        ];
        let nearest = if writer.function.kind(real) == Kind::Inexact {
            // A float's zero has a sign, and an integer's has none.
            let takes_any_zero = Expr::word(encoding.bits().is_some());
            let ball = [
                self.work.clone(),
                self.limbs.clone(),
                writer.value(real),
                self.roots(real),
            ];
            let args = [&ball[..], &format, &[takes_any_zero]].concat();
            let call = Expr::looping(
                "ball_nearest",
                Type::Nearest,
                args,
                8 * (self.most_limbs() + OVERHEAD),
            );
            let nearest = writer.pin(var, "_nearest", Type::Nearest, call);
            writer.push(Statement::unless(
                nearest.clone().field("is_known"),
                Failure::Undecided,
            ));
            nearest
        } else {
            let args = [&[self.work.clone(), writer.value(real)][..], &format].concat();
            writer.pin(
                var,
                "_nearest",
                Type::Nearest,
                Expr::runtime("nearest", Type::Nearest, args),
            )
        };
        if let Some(bits) = encoding.bits() {
            let fits = Expr::runtime("fits", Type::Truth, [nearest.clone(), Expr::Unsigned(bits)]);
            writer.push(Statement::unless(fits, Failure::TooWide));
        }
        let name = match encoding {
            Encoding::Float(Precision::Double) => "to_double",
            Encoding::Float(Precision::Single) => "to_single",
            Encoding::Integer | Encoding::Fixed(_) => "to_integer",
        };
        Expr::runtime(name, encoding.ty(), [nearest])
    }
}

impl Stage for Exact {
    fn suffix(&self) -> &'static str {
        "exactly"
    }

    fn can_give_up(&self, writer: &Writer) -> bool {
        // The routine of a single test is the only main one that has no status.
        let results = &writer.function.body.results;
        writer.is_main
            && results
                .iter()
                .any(|&var| writer.function.kind(var) != Kind::Sign)
    }

    fn parts(&self, kind: Kind) -> Vec<(&'static str, Type)> {
        vec![(
            "",
            if kind == Kind::Inexact {
                Type::Ball
            } else {
                Type::Exact
            },
        )]
    }

    fn begin(&mut self, writer: &mut Writer) {
        if !writer.is_main {
            self.work = writer.routine.parameter("work", Type::Work);
            self.first_free = Some(writer.routine.parameter("at", Type::Small));
            return;
        }
        let work = writer.routine.local("work", Type::Work);
        writer.push(Statement::Array(work, self.memory.limbs));
        (self.work, self.first_free) = (Expr::Local(work), None);
        if self.memory.balls.is_some() {
            self.limbs = writer.routine.parameter("limbs", Type::Small);
        }
    }

    // Every call keeps its line, as the places of the limbs are planned for just this order.
    fn define(&mut self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr> {
        if let Value::Write(real, encoding) = *value {
            return vec![self.result(writer, var, real, encoding)];
        }
        if let Value::SignOf(real) = *value {
            return vec![writer.value(real).field("sign")];
        }
        let (ty, expr) = if let Value::Order(a, b) = *value {
            let args = [self.work.clone(), writer.value(a), writer.value(b)];
            let steps = self.length(writer, a) + OVERHEAD;
            (
                Type::Small,
                Expr::looping("compare", Type::Small, args, steps),
            )
        } else if writer.function.kind(var) == Kind::Inexact {
            (Type::Ball, self.ball(writer, var, value))
        } else {
            (Type::Exact, self.exact(writer, var, value))
        };
        let suffix = if matches!(value, Value::Read(..)) {
            "_exact"
        } else {
            ""
        };
        vec![writer.pin(var, suffix, ty, expr)]
    }

    fn further_arguments(&self, writer: &Writer, first: Var) -> Vec<Expr> {
        vec![
            self.work.clone(),
            self.position(self.memory.frames[writer.index].callees[&first]),
        ]
    }

    /// The limbs of a branch or a callee will be used again, so they are copied.
    fn moved(&self, writer: &Writer, var: Var, part: Expr) -> Expr {
        match writer.function.kind(var) {
            Kind::Exact => self.write(writer, var, "copy", vec![part], self.length(writer, var)),
            Kind::Inexact => {
                self.write(writer, var, "ball_copy", vec![part], 2 * self.most_limbs())
            }
            Kind::Truth | Kind::Sign | Kind::Port(_) | Kind::Nothing => part,
        }
    }
}
