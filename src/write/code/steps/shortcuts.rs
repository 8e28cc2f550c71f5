//! Identities by which a value needs fewer steps, or tests of a lower degree.

use super::builder::Builder;
use super::{Constant, Kind, Value, Var};
use crate::write::code::encoding::Encoding;

impl Builder {
    fn definition(&self, var: Var) -> Option<Value> {
        self.definitions[var].clone()
    }

    fn constant(&self, var: Var) -> Option<Constant> {
        match self.definitions[var] {
            Some(Value::Constant(constant)) => Some(constant),
            _ => None,
        }
    }

    /// The variable for `value` by a simpler way, if there is one.
    pub(super) fn shortcut(&mut self, value: &Value) -> Option<Var> {
        match self.kind_of(value) {
            Kind::Truth | Kind::Nothing | Kind::Port(_) => self.simpler_use(value),
            Kind::Sign => self.simpler_sign(value),
            Kind::Exact => self.simpler_exact(value),
            Kind::Inexact => self.simpler_inexact(value),
        }
    }

    fn simpler_use(&mut self, value: &Value) -> Option<Var> {
        let operand = *value.operands().first()?;
        let simpler = match (value, self.definition(operand), self.known(operand)) {
            (Value::Not(_), _, Some(truth)) => Value::Truth(!truth),
            (Value::Not(_), Some(Value::Not(inner)), None) => return Some(inner),
            (Value::Require(_), _, Some(true)) => return Some(self.variable(Kind::Nothing)),
            (Value::Require(_), Some(Value::Truth(_)), _) => return None,
            (Value::Require(_), _, Some(false)) => Value::Require(self.define(Value::Truth(false))),
            (&Value::Test(relation, _), Some(Value::Neg(inner)), _) => {
                Value::Test(relation.mirrored(), inner)
            }
            (&Value::Test(relation, sign), ..) => Value::Truth(self.outcome(relation, sign)?),
            (&Value::Write(_, encoding), Some(Value::Lift(inner)), _) => {
                Value::Write(inner, encoding)
            }
            (
                &Value::Write(_, encoding @ (Encoding::Float(_) | Encoding::Integer)),
                Some(Value::Number(sign)),
                _,
            ) => Value::Write(sign, encoding),
            _ => return None,
        };
        Some(self.define(simpler))
    }

    fn simpler_sign(&mut self, value: &Value) -> Option<Var> {
        let only = self
            .possible_by_form(value)
            .only()
            .filter(|_| !value.operands().is_empty());
        let operands = value.operands().into_iter().map(|var| self.definition(var));
        let operands: Vec<Option<Value>> = operands.collect();
        let simpler = match (value, &operands[..]) {
            _ if only.is_some() => Value::KnownSign(only?),
            (Value::SignOf(_), &[Some(Value::Number(sign))]) => return Some(sign),
            (Value::SignOf(_), &[Some(Value::Neg(a))]) => Value::Neg(self.define(Value::SignOf(a))),
            (Value::SignOf(_), &[Some(Value::Sub(a, b))]) => Value::Order(a, b),
            (Value::SignOf(_), &[Some(Value::Mul(a, b))]) => {
                Value::Mul(self.define(Value::SignOf(a)), self.define(Value::SignOf(b)))
            }
            (&Value::Order(a, b), _) => self.simpler_order(a, b)?,
            (Value::Neg(_), &[Some(Value::Neg(inner))]) => return Some(inner),
            (&Value::Mul(a, b), _) => match [a, b].map(|factor| self.signs(factor).only()) {
                [Some(1), _] => return Some(b),
                [_, Some(1)] => return Some(a),
                [Some(-1), _] => Value::Neg(b),
                [_, Some(-1)] => Value::Neg(a),
                _ if a > b => Value::Mul(b, a),
                _ => return None,
            },
            _ => return None,
        };
        Some(self.define(simpler))
    }

    fn simpler_order(&mut self, a: Var, b: Var) -> Option<Value> {
        Some(match (self.definition(a), self.definition(b)) {
            _ if a == b => Value::KnownSign(0),
            (_, Some(Value::Constant(Constant::ZERO))) => Value::SignOf(a),
            (Some(Value::Constant(x)), Some(Value::Constant(y))) => {
                Value::KnownSign(x.plus(y.negated())?.mantissa.signum() as i8)
            }
            (Some(Value::Constant(_)), _) => Value::Neg(self.define(Value::Order(b, a))),
            (_, Some(Value::Constant(_))) => return None,
            // One order serves for `a < b` and `b < a`.
            _ if a > b => Value::Neg(self.define(Value::Order(b, a))),
            (Some(Value::Neg(x)), Some(Value::Neg(y))) => Value::Order(y, x),
            // `c * x` against `c * y` is a tie wherever `x = y`, which no error bound could show.
            (Some(Value::Mul(p, q)), Some(Value::Mul(r, s))) => {
                let ways = [(p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)];
                let (common, x, _, y) = ways.into_iter().find(|(own, _, other, _)| own == other)?;
                Value::Mul(
                    self.define(Value::SignOf(common)),
                    self.define(Value::Order(x, y)),
                )
            }
            _ => return None,
        })
    }

    fn simpler_exact(&mut self, value: &Value) -> Option<Var> {
        use Value::{Add, Constant as Known, Mul, Neg, Number, Sub};
        let operands: Vec<_> = value
            .operands()
            .into_iter()
            .map(|var| self.definition(var))
            .collect();
        let minus_one = Constant::ONE.negated();
        let simpler = match (value, &operands[..]) {
            (Number(_), &[Some(Value::KnownSign(sign))]) => Known(Constant::new(sign.into(), 0)?),
            (Neg(_), &[Some(Neg(inner))]) => return Some(inner),
            (Neg(_), &[Some(Known(x))]) => Known(x.negated()),
            (Neg(_), &[Some(Number(sign))]) => Number(self.define(Neg(sign))),
            // Operands are put in order, so that `a + b` and `b + a` are computed once.
            (&Add(a, b), _) if a > b => Add(b, a),
            (&Mul(a, b), _) if a > b => Mul(b, a),
            (&Add(a, _) | &Sub(a, _), [_, Some(Known(Constant::ZERO))]) => return Some(a),
            (&Add(_, b), [Some(Known(Constant::ZERO)), _]) => return Some(b),
            (Add(..), &[Some(Known(x)), Some(Known(y))]) => Known(x.plus(y)?),
            (&Add(a, _), &[_, Some(Neg(b))]) | (&Add(_, a), &[Some(Neg(b)), _]) => Sub(a, b),
            (&Sub(a, b), _) if a == b => Known(Constant::ZERO),
            (&Sub(_, b), [Some(Known(Constant::ZERO)), _]) => Neg(b),
            (Sub(..), &[Some(Known(x)), Some(Known(y))]) => Known(x.plus(y.negated())?),
            (&Sub(a, _), &[_, Some(Neg(b))]) => Add(a, b),
            (Mul(..), &[Some(Known(x)), Some(Known(y))]) => Known(x.times(y)?),
            (&Mul(_, other), &[Some(Known(x)), _]) | (&Mul(other, _), &[_, Some(Known(x))]) => {
                match x {
                    Constant::ZERO => Known(x),
                    Constant::ONE => return Some(other),
                    _ if x == minus_one => Neg(other),
                    _ => return None,
                }
            }
            (Mul(..), &[Some(Number(x)), Some(Number(y))]) => Number(self.define(Mul(x, y))),
            (Mul(..), &[Some(Neg(x)), Some(Neg(y))]) => Mul(x, y),
            _ => return None,
        };
        Some(self.define(simpler))
    }

    fn simpler_inexact(&mut self, value: &Value) -> Option<Var> {
        if let Value::Lift(real) = *value {
            return (self.kind(real) == Kind::Inexact).then_some(real);
        }
        if let Value::Div(a, b) = *value
            && let Some(reciprocal) = self.constant(b).and_then(Constant::reciprocal)
        {
            let reciprocal = self.define(Value::Constant(reciprocal));
            return Some(self.define(Value::Mul(a, reciprocal)));
        }
        let lifted = value.map(|real| self.define(Value::Lift(real)));
        if lifted != *value {
            return Some(self.define(lifted));
        }
        let (Value::Add(a, b) | Value::Sub(a, b)) = *value else {
            return None;
        };
        let norm = self.norm(a, b, false).or_else(|| self.norm(b, a, true))?;
        let b = if matches!(value, Value::Sub(..)) {
            self.define(Value::Neg(b))
        } else {
            b
        };
        let norm = self.define(Value::Lift(norm));
        Some(self.define(Value::ConjugateAdd(a, b, norm)))
    }

    /// `plain^2 - root^2`, or its negation, if the squares cancel as in `b + sqrt(b * b - c)`.
    fn norm(&mut self, plain: Var, root: Var, is_negated: bool) -> Option<Var> {
        let (Value::Lift(x), Value::Sqrt(radicand)) =
            (self.definition(plain)?, self.definition(root)?)
        else {
            return None;
        };
        let Value::Lift(radicand) = self.definition(radicand)? else {
            return None;
        };
        let is_square_of_x = |var: Var| {
            matches!(self.definition(var), Some(Value::Mul(y, z))
                if y == z && (x == y || self.definition(x) == Some(Value::Neg(y))))
        };
        let (rest, is_added) = match self.definition(radicand) {
            Some(Value::Sub(square, rest)) if is_square_of_x(square) => (rest, false),
            Some(Value::Add(square, rest)) | Some(Value::Add(rest, square))
                if is_square_of_x(square) =>
            {
                (rest, true)
            }
            _ => return None,
        };
        Some(if is_added == is_negated {
            rest
        } else {
            self.define(Value::Neg(rest))
        })
    }
}
