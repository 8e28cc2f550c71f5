//! The middle stage: the steps in pairs of doubles.

use super::Stage;
use super::grain::input_as_double;
use super::pair_errors::PairError;
use super::shape::{Shape, power_above};
use super::writer::Writer;
use crate::program::Precision;
use crate::write::code::encoding::Encoding;
use crate::write::code::routine::{Expr, Failure, Statement, Type};
use crate::write::code::steps::{Kind, Steps, Value, Var, analyse};

const DOUBLE: Type = Type::Float(Precision::Double);

pub struct Pairs {
    /// By function and variable.
    shapes: Vec<Vec<Shape>>,
    errors: Vec<Vec<PairError>>,
}

fn pair(name: &str, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::runtime(name, Type::Pair, args)
}

impl Pairs {
    /// `None` if a constant is no double, or the errors could grow too large.
    pub fn of(steps: &Steps) -> Option<Pairs> {
        let errors = analyse(steps, &PairError::of).ok()?;
        (steps.has_only_doubles() && errors.iter().flatten().all(|own| own.is_within_limits()))
            .then_some(())?;
        let shapes = analyse(steps, &|value, kind, known| {
            Shape::of(value, kind, known, Precision::Double)
        })
        .ok()?;
        Some(Pairs { shapes, errors })
    }

    fn tolerance(&self, writer: &Writer, var: Var) -> Expr {
        Expr::Real(
            power_above(self.errors[writer.index][var].tolerance()),
            Precision::Double,
        )
    }

    /// `a + b` or `a - b`.
    fn sum(&self, writer: &Writer, [a, b]: [Var; 2], subtracts: bool) -> Expr {
        if [a, b]
            .iter()
            .any(|&var| self.shapes[writer.index][var].roundings > 0)
        {
            return pair(
                if subtracts { "pair_sub" } else { "pair_add" },
                writer.all(&[a, b]),
            );
        }
        let [a, b] = [a, b]
            .map(|var| input_as_double(writer, var).unwrap_or(writer.value(var).field("high")));
        pair(
            "pair_difference",
            [a, if subtracts { b } else { b.prefixed("-") }],
        )
    }

    fn real(&self, writer: &Writer, var: Var, value: &Value) -> Expr {
        let (operands, shapes) = (writer.all(&value.operands()), &self.shapes[writer.index]);
        match *value {
            Value::Read(_, Encoding::Float(_), _) => {
                pair("pair", Vec::from_iter(input_as_double(writer, var)))
            }
            Value::Read(..) if shapes[var].roundings > 0 => pair("pair_of_integer", operands),
            Value::Read(whole, ..) | Value::Number(whole) => {
                pair("pair", [writer.value(whole).cast(DOUBLE)])
            }
            Value::Constant(constant) => {
                let double = constant.nearest(Precision::Double).expect("it is a double");
                pair("pair", [Expr::Real(double, Precision::Double)])
            }
            Value::Lift(a) | Value::SignOf(a) => writer.value(a),
            Value::Neg(_) => pair("pair_neg", operands),
            Value::Add(a, b) => self.sum(writer, [a, b], false),
            Value::Sub(a, b) | Value::Order(a, b) => self.sum(writer, [a, b], true),
            Value::Mul(a, b) if shapes[a].needs_running_bound(shapes[b]) => {
                pair("pair_running_mul", operands)
            }
            Value::Mul(a, b) if a == b => pair("pair_square", &operands[..1]),
            Value::Mul(..) => pair("pair_mul", operands),
            Value::Div(..) => pair("pair_div", operands),
            Value::Sqrt(_) => pair("pair_sqrt", operands),
            Value::ConjugateAdd(..) => {
                Expr::looping("pair_conjugate_add", Type::Pair, operands, 160)
            }
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_) => unreachable!("{value:?} is no real"),
        }
    }

    fn result(&self, writer: &mut Writer, var: Var, real: Var, encoding: Encoding) -> Expr {
        let test = match encoding {
            Encoding::Float(Precision::Double) => "pair_gives_double",
            Encoding::Float(Precision::Single) => "pair_gives_single",
            Encoding::Integer | Encoding::Fixed(_) => "pair_gives_integer",
        };
        // A root or a quotient has no grain. Saying so lets the compiler drop those of its operands.
        let mut judged = writer.value(real);
        if writer.function.kind(real) == Kind::Inexact {
            judged = pair("pair_without_grain", [judged]);
        }
        let is_known = Expr::runtime(test, Type::Truth, [judged, self.tolerance(writer, var)]);
        writer.push(Statement::unless(is_known, Failure::Undecided));
        let double = Expr::runtime("pair_value", DOUBLE, [writer.value(real)]);
        if encoding.ty() == DOUBLE {
            double
        } else {
            double.cast(encoding.ty())
        }
    }
}

impl Stage for Pairs {
    fn suffix(&self) -> &'static str {
        "in_pairs"
    }

    fn can_give_up(&self, _: &Writer) -> bool {
        true
    }

    fn parts(&self, _: Kind) -> Vec<(&'static str, Type)> {
        vec![("", Type::Pair)]
    }

    fn begin(&mut self, writer: &mut Writer) {
        if writer.is_main {
            writer.push(Statement::unless(
                Expr::runtime("pairs_work", Type::Truth, []),
                Failure::Undecided,
            ));
        }
    }

    fn define(&mut self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr> {
        if let Value::Write(real, encoding) = *value {
            return vec![self.result(writer, var, real, encoding)];
        }
        let real = self.real(writer, var, value);
        if !value.is_decision() {
            let suffix = if matches!(value, Value::Read(..)) {
                "_pair"
            } else {
                ""
            };
            return vec![writer.bind(var, suffix, Type::Pair, real)];
        }
        let sign = Expr::runtime(
            "pair_sign",
            Type::Small,
            [real, self.tolerance(writer, var)],
        );
        let sign = writer.pin(var, "", Type::Small, sign);
        let is_unsure = sign.clone().infix("==", Expr::word("SURD_UNSURE"));
        writer.push(Statement::If(
            is_unsure,
            vec![Statement::Fail(Failure::Undecided)],
            Vec::new(),
        ));
        vec![sign]
    }
}
