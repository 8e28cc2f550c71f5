//! The first stage: the steps in floats, each with a size that bounds its error.

use rustc_hash::FxHashMap;

use super::Stage;
pub use super::filter_errors::Bounds;
use super::shape::{Shape, two_to};
use super::writer::{Writer, constant_result};
use crate::program::Precision;
use crate::write::code::encoding::Encoding;
use crate::write::code::routine::{Expr, Failure, RoutineId, Statement, Type};
use crate::write::code::steps::{Kind, Value, Var};

/// A routine that works out a sign or some results anew, from these arguments.
pub struct Retry {
    pub routine: RoutineId,
    pub arguments: Vec<Var>,
    pub results: Vec<Var>,
}

/// What the filter does about a decision or a result that it cannot give.
pub enum Fallback {
    /// It is undecided as a whole.
    GiveUp,
    /// It calls the retry, which is listed by its first result, and goes on. The filter is then the
    /// entry itself, and so checks the inputs.
    Retry(FxHashMap<Var, Retry>),
}

pub struct Filter<'f> {
    bounds: &'f Bounds,
    fallback: Fallback,
    slack: Expr,
}

impl Bounds {
    /// Whether the filter of the function at `index` needs no error bound for this decision or result.
    pub fn is_plain(
        &self,
        index: usize,
        value: &Value,
        kind_of: impl Fn(Var) -> Kind,
        definitions: &[Option<&Value>],
    ) -> bool {
        let is_exact =
            |var: Var| kind_of(var) == Kind::Exact && self.shapes[index][var].roundings == 0;
        let Value::Write(real, encoding) = *value else {
            return value.operands().into_iter().all(is_exact);
        };
        let is_known = matches!(definitions[real], Some(&Value::Constant(own)) if constant_result(own, encoding).is_some());
        let fits = match encoding {
            Encoding::Float(precision) => precision == self.precision,
            Encoding::Integer => self.highs[index][real] < two_to(62),
            Encoding::Fixed(_) => false,
        };
        is_known || kind_of(real) == Kind::Sign || (is_exact(real) && fits)
    }
}

impl<'f> Filter<'f> {
    pub fn new(bounds: &'f Bounds, fallback: Fallback) -> Self {
        let slack = Expr::Real(bounds.slack, bounds.precision);
        Filter {
            bounds,
            fallback,
            slack,
        }
    }

    fn ty(&self) -> Type {
        Type::Float(self.bounds.precision)
    }

    fn real(&self, value: f64) -> Expr {
        Expr::Real(value, self.bounds.precision)
    }

    fn runtime(&self, name: &str, result: Type, args: impl Into<Vec<Expr>>) -> Expr {
        Expr::on_floats(self.bounds.precision, name, result, args)
    }

    fn shape(&self, writer: &Writer, var: Var) -> Shape {
        self.bounds.shapes[writer.index][var]
    }

    fn is_plain(&self, writer: &Writer, value: &Value) -> bool {
        self.bounds.is_plain(
            writer.index,
            value,
            |var| writer.function.kind(var),
            &writer.definitions,
        )
    }

    fn magnitude(&self, value: Expr, shape: Shape) -> Expr {
        if let Expr::Real(constant, _) = value {
            self.real(constant.abs())
        } else if shape.may_be_negative {
            self.runtime("abs", self.ty(), [value])
        } else {
            value
        }
    }

    fn read(&self, port: Expr, encoding: Encoding) -> Expr {
        match encoding {
            Encoding::Float(own) if own == self.bounds.precision => port,
            Encoding::Float(_) => Expr::runtime("widen", self.ty(), [port]),
            Encoding::Integer | Encoding::Fixed(_) => port.cast(self.ty()),
        }
    }

    /// The value and the size of an exact real.
    fn real_parts(&self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr> {
        let [of, size_of] = [0, 1].map(|part| {
            let writer = &*writer;
            move |var: Var| writer.part(var, part)
        });
        let (float, size) = match *value {
            Value::Read(port, encoding, _) => (self.read(of(port), encoding), None),
            Value::Number(sign) => (of(sign).cast(self.ty()), None),
            Value::Constant(constant) => {
                let nearest = constant
                    .nearest(self.bounds.precision)
                    .expect("the bounds have no overflow");
                return vec![self.real(nearest), self.real(nearest.abs())];
            }
            Value::Neg(a) => (of(a).prefixed("-"), Some(size_of(a))),
            Value::Add(a, b) => (
                of(a).infix("+", of(b)),
                Some(size_of(a).infix("+", size_of(b))),
            ),
            Value::Sub(a, b) | Value::Order(a, b) => (
                of(a).infix("-", of(b)),
                Some(size_of(a).infix("+", size_of(b))),
            ),
            Value::Mul(a, b) => (
                of(a).infix("*", of(b)),
                Some(self.size_of_product(writer, a, b)),
            ),
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_)
            | Value::SignOf(_)
            | Value::Lift(_)
            | Value::Div(..)
            | Value::Sqrt(_)
            | Value::ConjugateAdd(..) => unreachable!("{value:?} is not exact"),
        };
        let suffix = if value.is_decision() {
            "_difference"
        } else {
            ""
        };
        let (float, shape) = (
            writer.bind(var, suffix, self.ty(), float),
            self.shape(writer, var),
        );
        let size = size
            .filter(|_| shape.cancellations > 0)
            .unwrap_or_else(|| self.magnitude(float.clone(), shape));
        vec![float, writer.bind(var, "_size", self.ty(), size)]
    }

    fn size_of_product(&self, writer: &Writer, a: Var, b: Var) -> Expr {
        let [a_shape, b_shape] = [a, b].map(|var| self.shape(writer, var));
        let [a_size, b_size] = [a, b].map(|var| writer.part(var, 1));
        if !a_shape.needs_running_bound(b_shape) {
            return a_size.infix("*", b_size);
        }
        let a_error = self
            .real(self.bounds.tolerance(a_shape))
            .infix("*", a_size.clone());
        let a_most = self.magnitude(writer.value(a), a_shape).infix("+", a_error);
        let b_most = self.magnitude(writer.value(b), b_shape);
        a_most
            .infix("*", b_size)
            .infix("+", b_most.infix("*", a_size))
    }

    /// Integers that are ordered as the two sides of a plain decision are.
    fn ranks(&self, writer: &Writer, value: &Value) -> [Expr; 2] {
        let mut ranks = value
            .operands()
            .into_iter()
            .map(|var| self.runtime("rank", Type::Integer, [writer.value(var)]));
        [(); 2].map(|()| ranks.next().unwrap_or(Expr::word(0)))
    }

    fn decision(&self, writer: &mut Writer, var: Var, value: &Value) -> Expr {
        if self.is_plain(writer, value) {
            let [a, b] = self.ranks(writer, value).map(|rank| {
                if self.bounds.precision == Precision::Single {
                    rank.cast(Type::Integer)
                } else {
                    rank
                }
            });
            return writer.bind(
                var,
                "",
                Type::Small,
                Expr::runtime("order", Type::Small, [a, b]),
            );
        }
        let parts = if let Value::SignOf(real) = *value {
            writer.all(&[real])
        } else {
            self.real_parts(writer, var, value)
        };
        let (float, shape) = (parts[0].clone(), self.shape(writer, var));
        // If nothing has cancelled, the rounding error is a small fraction of the value.
        let mut error = self.slack.clone();
        if shape.cancellations > 0 {
            error = self
                .real(self.bounds.tolerance(shape))
                .infix("*", parts[1].clone())
                .infix("+", error);
        }
        let error = writer.bind(var, "_error", self.ty(), error);
        let is_clear = self.runtime("is_clear", Type::Truth, [float.clone(), error.clone()]);
        let mut sign = self.runtime("sign", Type::Small, [float]);
        match &self.fallback {
            Fallback::GiveUp => writer.push(Statement::unless(is_clear, Failure::Undecided)),
            Fallback::Retry(retries) => {
                let mut arguments = writer.all(&retries[&var].arguments);
                arguments.push(if self.bounds.precision == Precision::Single {
                    error.cast(Type::Float(Precision::Double))
                } else {
                    error
                });
                sign = Expr::Choice(Box::new([
                    is_clear,
                    sign,
                    Expr::Routine(retries[&var].routine, arguments),
                ]));
            }
        }
        writer.pin(var, "", Type::Small, sign)
    }

    fn result(&self, writer: &mut Writer, var: Var, value: &Value) -> Expr {
        let (real, Kind::Port(encoding)) = (value.operands()[0], writer.function.kind(var)) else {
            unreachable!("a result is a port")
        };
        if self.is_plain(writer, value) {
            return match encoding {
                Encoding::Float(_) => {
                    self.runtime("unsigned_zero", self.ty(), [writer.value(real)])
                }
                Encoding::Integer | Encoding::Fixed(_) => writer.value(real).cast(Type::Integer),
            };
        }
        let Fallback::Retry(retries) = &self.fallback else {
            writer.push(Statement::Fail(Failure::Undecided));
            return Expr::word(0);
        };
        let Retry {
            routine,
            arguments,
            results,
        } = &retries[&var];
        let mut locals = Vec::new();
        for &result in results {
            let Kind::Port(encoding) = writer.function.kind(result) else {
                unreachable!("a result is a port")
            };
            locals.push(writer.local(result, "", encoding.ty()));
            writer.set(result, vec![Expr::Local(locals[locals.len() - 1])]);
        }
        writer.push(Statement::Call(locals, *routine, writer.all(arguments)));
        writer.value(var)
    }
}

impl Stage for Filter<'_> {
    fn suffix(&self) -> &'static str {
        "in_floats"
    }

    fn can_give_up(&self, _: &Writer) -> bool {
        true
    }

    fn parts(&self, kind: Kind) -> Vec<(&'static str, Type)> {
        if kind == Kind::Exact {
            vec![("", self.ty()), ("_size", self.ty())]
        } else {
            Vec::new()
        }
    }

    fn begin(&mut self, writer: &mut Writer) {
        let floats = writer.float_parameters();
        // One comparison finds inputs that are NaN, infinite or large enough to overflow.
        let squares = floats.iter().map(|(input, precision)| {
            let input = if *precision == self.bounds.precision {
                input.clone()
            } else {
                input.clone().cast(self.ty())
            };
            input.clone().infix("*", input)
        });
        let Some(sum) = balanced(squares.collect(), "+") else {
            return;
        };
        let is_moderate = Expr::runtime(
            "is_likely",
            Type::Truth,
            [sum.infix("<", self.real(self.bounds.limit))],
        );
        if matches!(self.fallback, Fallback::GiveUp) {
            return writer.push(Statement::unless(is_moderate, Failure::Undecided));
        }
        let slack = writer.routine.local("slack", self.ty());
        let mut otherwise = finite_inputs(&floats);
        otherwise.push(Statement::Assign(
            slack,
            self.runtime("infinity", self.ty(), []),
        ));
        let usual = std::mem::replace(&mut self.slack, Expr::Local(slack));
        writer.push(Statement::Declare(slack));
        writer.push(Statement::If(
            is_moderate,
            vec![Statement::Assign(slack, usual)],
            otherwise,
        ));
    }

    fn define(&mut self, writer: &mut Writer, var: Var, value: &Value) -> Vec<Expr> {
        match writer.function.kind(var) {
            Kind::Exact => self.real_parts(writer, var, value),
            Kind::Sign => vec![self.decision(writer, var, value)],
            Kind::Port(_) => vec![self.result(writer, var, value)],
            Kind::Inexact | Kind::Truth | Kind::Nothing => Vec::new(),
        }
    }

    fn comparands(&self, writer: &Writer, var: Var) -> Option<[Expr; 2]> {
        let value = writer.definitions[var]
            .filter(|value| value.is_decision() && self.is_plain(writer, value))?;
        // Beside a normal constant, it does not matter whether a subnormal number counts as zero.
        if let Value::Order(a, b) = *value
            && matches!(writer.definitions[b], Some(Value::Constant(_)))
        {
            return Some([writer.value(a), writer.value(b)]);
        }
        Some(self.ranks(writer, value))
    }
}

/// Statements that fail unless each of these floats is finite.
pub fn finite_inputs(floats: &[(Expr, Precision)]) -> Vec<Statement> {
    let tests = floats.iter().map(|(input, precision)| {
        Expr::on_floats(*precision, "is_finite", Type::Truth, [input.clone()])
    });
    let tests: Vec<Expr> = tests.collect();
    let all = tests
        .chunks(4)
        .filter_map(|some| some.iter().cloned().reduce(|a, b| a.infix("&&", b)));
    all.map(|test| Statement::unless(test, Failure::BadInput))
        .collect()
}

/// `parts` joined by `symbol`, so that a processor can work on many at once.
fn balanced(mut parts: Vec<Expr>, symbol: &'static str) -> Option<Expr> {
    if parts.len() <= 3 {
        return parts.into_iter().reduce(|a, b| a.infix(symbol, b));
    }
    let later = parts.split_off(parts.len() / 2);
    Some(balanced(parts, symbol)?.infix(symbol, balanced(later, symbol)?))
}
