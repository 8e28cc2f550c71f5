//! A stage that computes only *grains*: the exponents of powers of two that divide the values.
//!
//! A test's value that is within less than its grain of zero is zero. That settles ties on grids,
//! where the filter's floats were exact all along, and ties from repeated points.

use super::Stage;
use super::writer::Writer;
use crate::program::Precision;
use crate::write::code::encoding::Encoding;
use crate::write::code::routine::{Expr, Type};
use crate::write::code::steps::{Kind, Value, Var};

pub struct Grains;

fn runtime(name: &str, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::runtime(name, Type::Small, args)
}

/// The input that `var` is, as a double, if it is a float.
pub fn input_as_double(writer: &Writer, var: Var) -> Option<Expr> {
    let Value::Read(port, Encoding::Float(precision), _) = *writer.definitions[var]? else {
        return None;
    };
    Some(match precision {
        Precision::Double => writer.value(port),
        Precision::Single => Expr::runtime(
            "widen",
            Type::Float(Precision::Double),
            [writer.value(port)],
        ),
    })
}

impl Stage for Grains {
    fn suffix(&self) -> &'static str {
        "grain"
    }

    fn can_give_up(&self, _: &Writer) -> bool {
        false
    }

    fn parts(&self, _: Kind) -> Vec<(&'static str, Type)> {
        vec![("_grain", Type::Small)]
    }

    /// For a decision, this is the grain of the real whose sign it is.
    fn define(&mut self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr> {
        let of = |var: Var| writer.value(var);
        let grain = match *value {
            Value::Read(_, Encoding::Float(_), _) => {
                runtime("grain", Vec::from_iter(input_as_double(writer, var)))
            }
            Value::Read(port, ..) => runtime("integer_grain", [of(port)]),
            Value::Number(sign) => runtime("integer_grain", [of(sign).cast(Type::Integer)]),
            Value::Constant(constant) => Expr::word(constant.exponent),
            Value::Neg(a) | Value::SignOf(a) => of(a),
            Value::Sub(a, b) | Value::Order(a, b) => {
                match [a, b].map(|own| input_as_double(writer, own)) {
                    [Some(a), Some(b)] => runtime("difference_grain", [a, b]),
                    _ => runtime("min", [of(a), of(b)]),
                }
            }
            Value::Add(a, b) => runtime("min", [of(a), of(b)]),
            Value::Mul(a, b) => of(a).infix("+", of(b)),
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_)
            | Value::Lift(_)
            | Value::Div(..)
            | Value::Sqrt(_)
            | Value::ConjugateAdd(..) => unreachable!("{value:?} is no part of a test"),
        };
        vec![writer.bind(var, "_grain", Type::Small, grain)]
    }
}
