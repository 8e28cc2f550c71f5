//! The value of a program at given inputs, exactly or in floats.

use std::fmt;

use dashu_ratio::RBig;

use super::interpreter::{Stop, run};
use super::values::{Floats, Numbers, Scalar, Values};
use super::{Expr, MAX_NESTING, NodeId, Precision, Program, ScalarType, Sort, Tree, Type};
use crate::algebra::rational::parse_numeral;
use crate::algebra::real::Reals;
use crate::base::error::{Error, Result};
use crate::base::stack::with_deep_stack;

/// The numbers to compute with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arithmetic {
    /// The reals, with no rounding.
    Exact,
    /// IEEE 754 doubles, rounding inputs, constants and each operation to nearest.
    Double,
    /// IEEE 754 singles, rounding likewise.
    Single,
}

/// What a program gave. `Display` writes `true`, `3/4`, `(1, (true, 2))` or `undefined`, and an
/// irrational number as decimal digits that are all certain.
#[derive(Clone, Debug)]
pub struct Evaluation {
    value: Result<String, Error>,
    decimal: Option<String>,
}

impl Evaluation {
    /// If the program is undefined, the operation that made it so.
    pub fn undefined(&self) -> Option<&Error> {
        self.value.as_ref().err()
    }

    /// If the value has a fraction that is too long to take in, the value with that rounded to
    /// decimals. It is for people: only `Display` is exact.
    pub fn in_decimals(&self) -> Option<&str> {
        self.decimal.as_deref()
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.value.as_deref().unwrap_or("undefined"))
    }
}

impl Program {
    /// Evaluates the program. A value is `true`, `false`, a decimal, a fraction, a hexadecimal
    /// float or a tuple of values. An input may be spelled as in its file. Values for names that
    /// are not inputs are ignored.
    pub fn eval(&self, values: &[(&str, &str)], arithmetic: Arithmetic) -> Result<Evaluation> {
        with_deep_stack(|| {
            let inputs = self.read_inputs(values)?;
            match arithmetic {
                Arithmetic::Exact => self.evaluate_in(Reals::default(), &inputs),
                Arithmetic::Single => self.evaluate_in(Floats(Precision::Single), &inputs),
                Arithmetic::Double => {
                    self.evaluate_in(Floats(Precision::Double), &self.with_singles(&inputs))
                }
            }
        })
    }

    /// `values`, in which those for the `Float` inputs of a program of double precision are
    /// rounded to singles. That is how code receives them.
    fn with_singles(&self, values: &[Tree<Scalar<RBig>>]) -> Vec<Tree<Scalar<RBig>>> {
        let mut types = self.input_scalars().into_iter();
        let mut received = |scalar: &Scalar<RBig>| match (scalar, types.next(), self.precision) {
            (Scalar::Number(value), Some(ScalarType::Float), Precision::Double) => {
                let single = RBig::try_from(Precision::Single.nearest(value));
                Scalar::Number(single.unwrap_or_else(|_| value.clone()))
            }
            _ => scalar.clone(),
        };
        values
            .iter()
            .map(|value| value.map(&mut received))
            .collect()
    }

    fn read_inputs(&self, values: &[(&str, &str)]) -> Result<Vec<Tree<Scalar<RBig>>>> {
        let mut given = rustc_hash::FxHashMap::default();
        for &(name, text) in values {
            if given.insert(self.input_spelled(name), text).is_some() {
                return Err(Error::input(format!(
                    "`{name}` is given more than one value"
                )));
            }
        }
        let missing: Vec<&str> = self
            .inputs()
            .filter(|name| !given.contains_key(name))
            .collect();
        if let Some(first) = missing.first() {
            let names = missing.join("`, `");
            return Err(Error::input(format!(
                "no value for `{names}`: give one as {first}=VALUE"
            )));
        }
        let inputs = self.inputs.iter().map(|input| {
            let (name, text) = (&input.name, given[&input.name[..]]);
            let value =
                parse_value(text, 0).map_err(|e| e.during(format!("the value of `{name}`")))?;
            let shape = value.map(&mut |scalar| match scalar {
                Scalar::Number(_) => Sort::Real,
                Scalar::Truth(_) => Sort::Bool,
            });
            let (found, wanted) = (Type::of_shape(&shape), &input.ty);
            let message = format!("`{name}` is of type {wanted}, but its value is of type {found}");
            if shape != input.ty.shape() {
                return Err(Error::input(message));
            }
            for (scalar, ty) in value.leaves().into_iter().zip(wanted.scalars().flat()) {
                if let (Scalar::Number(number), ScalarType::Int) = (scalar, ty)
                    && !number.is_int()
                {
                    return Err(Error::input(format!(
                        "`{name}` is of type {wanted}, but {number} is not an integer"
                    )));
                }
            }
            Ok(value)
        });
        inputs.collect()
    }

    fn evaluate_in<N: Numbers>(
        &self,
        numbers: N,
        inputs: &[Tree<Scalar<RBig>>],
    ) -> Result<Evaluation> {
        let mut domain = Values(numbers);
        match self.run_at(&mut domain, inputs) {
            Ok(value) => Ok(Evaluation {
                value: Ok(domain.display(&value)?),
                decimal: domain.in_decimals(&value).ok().flatten(),
            }),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::Undefined { node, .. }) => Ok(Evaluation {
                value: Err(self.undefined_at(node)),
                decimal: None,
            }),
        }
    }

    pub(super) fn run_at<N: Numbers>(
        &self,
        domain: &mut Values<N>,
        inputs: &[Tree<Scalar<RBig>>],
    ) -> Result<Tree<Scalar<N::Number>>, Stop> {
        let mut converted = Vec::new();
        for input in inputs {
            let scalars = input.leaves().into_iter().map(|scalar| match scalar {
                Scalar::Number(value) => domain.0.number(value).map(Scalar::Number),
                Scalar::Truth(value) => Ok(Scalar::Truth(*value)),
            });
            converted
                .push(input.refill(scalars.collect::<Result<Vec<_>>>().map_err(Stop::Failed)?));
        }
        run(self, domain, converted)
    }

    fn undefined_at(&self, node: NodeId) -> Error {
        let message = if let Expr::Apply { op, .. } = &self.nodes[node]
            && let Some(needed) = op.requirement()
        {
            format!("this {}", needed.failure)
        } else {
            "this assumption does not hold".into()
        };
        Error::rejected(message).at(&self.spans[node])
    }
}

fn parse_value(text: &str, nesting: usize) -> Result<Tree<Scalar<RBig>>> {
    let mut text = text.trim();
    let mut parts = Vec::new();
    // A tuple in last place continues this one, so only the other places recurse.
    while let Some(inside) = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
    {
        if nesting > MAX_NESTING {
            return Err(Error::limit(format!(
                "tuples are nested more than {MAX_NESTING} deep"
            )));
        }
        let mut open = 0isize;
        let mut items: Vec<&str> = (inside.split(|c| {
            open += isize::from(c == '(') - isize::from(c == ')');
            c == ',' && open == 0
        }))
        .collect();
        text = items.pop().unwrap_or_default().trim();
        for item in items {
            parts.push(parse_value(item, nesting + 1)?);
        }
    }
    parts.push(Tree::Leaf(match text {
        "true" | "false" => Scalar::Truth(text == "true"),
        _ => {
            let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
            let (numerator, denominator) = (parse_signed(numerator)?, parse_signed(denominator)?);
            if denominator.is_zero() {
                return Err(Error::input("the denominator is zero"));
            }
            Scalar::Number(numerator / denominator)
        }
    }));
    Ok(Tree::tuple(parts))
}

fn parse_signed(text: &str) -> Result<RBig> {
    let text = text.trim().replace('−', "-");
    match text.strip_prefix('-') {
        Some(magnitude) => Ok(-parse_numeral(magnitude)?),
        None => parse_numeral(text.strip_prefix('+').unwrap_or(&text)),
    }
}
