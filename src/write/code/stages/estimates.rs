//! A first stage for programs whose target is far larger than their source: the source itself, roots
//! and all, in doubles with a running error bound. By the certificate, the two have the same value.

use super::Stage;
use super::filter::finite_inputs;
use super::grain::input_as_double;
use super::writer::Writer;
use crate::program::Precision;
use crate::write::code::routine::{Expr, Failure, Statement, Type};
use crate::write::code::steps::{Kind, Steps, Value, Var};

const DOUBLE: Type = Type::Float(Precision::Double);

pub struct Estimates;

fn estimate(name: &str, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::runtime(name, Type::Estimate, args)
}

impl Estimates {
    /// Whether `source` can be run so, and more quickly than the filter runs `target`.
    pub fn pay(source: &Steps, target: &Steps) -> bool {
        let slow = source.count(|value| matches!(value, Value::Div(..) | Value::Sqrt(_)));
        source.has_only_doubles()
            && 2 * (source.count(|_| true) + 2 * slow) < target.count(|_| true)
    }

    fn real(writer: &Writer, var: Var, value: &Value) -> Expr {
        let operands = writer.all(&value.operands());
        match *value {
            Value::Read(..) => match input_as_double(writer, var) {
                Some(double) => estimate("estimate", [double]),
                None => estimate("estimate_of_integer", operands),
            },
            Value::Number(sign) => estimate("estimate", [writer.value(sign).cast(DOUBLE)]),
            Value::Constant(constant) => {
                let double = constant.nearest(Precision::Double).expect("it is a double");
                estimate("estimate", [Expr::Real(double, Precision::Double)])
            }
            Value::Lift(a) | Value::SignOf(a) => writer.value(a),
            Value::Neg(_) => estimate("estimate_neg", operands),
            Value::Add(..) | Value::ConjugateAdd(..) => estimate("estimate_add", &operands[..2]),
            Value::Sub(..) | Value::Order(..) => estimate("estimate_sub", operands),
            Value::Mul(..) => estimate("estimate_mul", operands),
            Value::Div(..) => estimate("estimate_div", operands),
            Value::Sqrt(_) => estimate("estimate_sqrt", operands),
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_) => unreachable!("{value:?} is no real"),
        }
    }
}

impl Stage for Estimates {
    fn suffix(&self) -> &'static str {
        "estimated"
    }

    fn can_give_up(&self, _: &Writer) -> bool {
        true
    }

    fn parts(&self, _: Kind) -> Vec<(&'static str, Type)> {
        vec![("", Type::Estimate)]
    }

    fn begin(&mut self, writer: &mut Writer) {
        if writer.is_main {
            let works = Expr::runtime("pairs_work", Type::Truth, []);
            writer.push(Statement::unless(works, Failure::Undecided));
            let checks = finite_inputs(&writer.float_parameters());
            writer.routine.body.extend(checks);
        }
    }

    fn define(&mut self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr> {
        if let Value::Write(..) = value {
            writer.push(Statement::Fail(Failure::Undecided));
            return vec![Expr::word(0)];
        }
        let real = Self::real(writer, var, value);
        let is_other = value.is_decision() || matches!(value, Value::Read(..));
        let real = writer.bind(
            var,
            if is_other { "_estimate" } else { "" },
            Type::Estimate,
            real,
        );
        if !value.is_decision() {
            return vec![real];
        }
        let is_clear = Expr::runtime("estimate_is_clear", Type::Truth, [real.clone()]);
        writer.push(Statement::unless(is_clear, Failure::Undecided));
        let sign = Expr::runtime("sign", Type::Small, [real.field("value")]);
        vec![writer.bind(var, "", Type::Small, sign)]
    }
}
