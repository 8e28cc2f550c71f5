//! What the operators compute, on exact reals and on floats.

use std::cmp::Ordering;
use std::hash::Hash;

use dashu_base::BitTest;
use dashu_ratio::RBig;

use super::interpreter::Domain;
use super::{Op, Precision, Relation, Tree};
use crate::algebra::rational::bits;
use crate::algebra::real::{Real, Reals};
use crate::base::error::Result;

/// A fraction with more bits than this, about six digits in all, is also shown in decimals.
const SHORT_FRACTION_BITS: usize = 20;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Scalar<N> {
    Number(N),
    Truth(bool),
}

/// A kind of number, with the operations that all others are defined from.
pub trait Numbers {
    type Number: Copy + Eq + Hash;

    fn number(&mut self, value: &RBig) -> Result<Self::Number>;
    fn sum(&mut self, a: Self::Number, b: Self::Number) -> Result<Self::Number>;
    fn difference(&mut self, a: Self::Number, b: Self::Number) -> Result<Self::Number>;
    fn product(&mut self, a: Self::Number, b: Self::Number) -> Result<Self::Number>;
    /// `None` if `b` is zero.
    fn quotient(&mut self, a: Self::Number, b: Self::Number) -> Result<Option<Self::Number>>;
    /// `None` if `a` is negative.
    fn root(&mut self, a: Self::Number) -> Result<Option<Self::Number>>;
    /// `None` if one is no number.
    fn order(&mut self, a: Self::Number, b: Self::Number) -> Result<Option<Ordering>>;
    fn show(&mut self, a: Self::Number) -> Result<String>;
    /// Its value, if that is known to be a fraction.
    fn fraction(&self, a: Self::Number) -> Option<&RBig>;
}

impl Numbers for Reals {
    type Number = Real;

    fn number(&mut self, value: &RBig) -> Result<Real> {
        self.rational(value.clone())
    }

    fn sum(&mut self, a: Real, b: Real) -> Result<Real> {
        self.add(a, b)
    }

    fn difference(&mut self, a: Real, b: Real) -> Result<Real> {
        self.subtract(a, b)
    }

    fn product(&mut self, a: Real, b: Real) -> Result<Real> {
        self.multiply(a, b)
    }

    fn quotient(&mut self, a: Real, b: Real) -> Result<Option<Real>> {
        self.divide(a, b)
    }

    fn root(&mut self, a: Real) -> Result<Option<Real>> {
        self.sqrt(a)
    }

    fn order(&mut self, a: Real, b: Real) -> Result<Option<Ordering>> {
        self.compare(a, b).map(Some)
    }

    fn show(&mut self, a: Real) -> Result<String> {
        self.display(a)
    }

    fn fraction(&self, a: Real) -> Option<&RBig> {
        self.as_rational(a).filter(|value| !value.is_int())
    }
}

/// Floats of one precision, held as the bits of doubles.
pub struct Floats(pub Precision);

impl Floats {
    fn rounded(&self, x: f64) -> u64 {
        self.0.round(x).to_bits()
    }
}

impl Numbers for Floats {
    type Number = u64;

    fn number(&mut self, value: &RBig) -> Result<u64> {
        Ok(self.0.nearest(value).to_bits())
    }

    fn sum(&mut self, a: u64, b: u64) -> Result<u64> {
        Ok(self.rounded(f64::from_bits(a) + f64::from_bits(b)))
    }

    fn difference(&mut self, a: u64, b: u64) -> Result<u64> {
        Ok(self.rounded(f64::from_bits(a) - f64::from_bits(b)))
    }

    fn product(&mut self, a: u64, b: u64) -> Result<u64> {
        Ok(self.rounded(f64::from_bits(a) * f64::from_bits(b)))
    }

    fn quotient(&mut self, a: u64, b: u64) -> Result<Option<u64>> {
        let (a, b) = (f64::from_bits(a), f64::from_bits(b));
        Ok((b != 0.0).then(|| self.rounded(a / b)))
    }

    fn root(&mut self, a: u64) -> Result<Option<u64>> {
        let a = f64::from_bits(a);
        Ok((a >= 0.0 || a.is_nan()).then(|| self.rounded(a.sqrt())))
    }

    fn order(&mut self, a: u64, b: u64) -> Result<Option<Ordering>> {
        Ok(f64::from_bits(a).partial_cmp(&f64::from_bits(b)))
    }

    fn show(&mut self, a: u64) -> Result<String> {
        // Adding zero turns -0 into 0.
        let a = f64::from_bits(a) + 0.0;
        Ok(match self.0 {
            Precision::Single => (a as f32).to_string(),
            Precision::Double => a.to_string(),
        })
    }

    fn fraction(&self, _: u64) -> Option<&RBig> {
        None
    }
}

/// Truth values together with one kind of number.
pub struct Values<N>(pub N);

impl<N: Numbers> Values<N> {
    fn holds(&mut self, relation: Relation, a: N::Number, b: N::Number) -> Result<bool> {
        // As in IEEE 754, only `<>` is true of a NaN.
        Ok(self
            .0
            .order(a, b)?
            .map_or(relation == Relation::Ne, |order| relation.holds(order)))
    }

    fn power(&mut self, base: N::Number, exponent: u32) -> Result<N::Number> {
        if exponent == 0 {
            return self.0.number(&RBig::ONE);
        }
        let half = self.power(base, exponent / 2)?;
        let square = self.0.product(half, half)?;
        if exponent % 2 == 1 {
            self.0.product(square, base)
        } else {
            Ok(square)
        }
    }

    fn negated(&mut self, a: N::Number) -> Result<N::Number> {
        let zero = self.0.number(&RBig::ZERO)?;
        self.0.difference(zero, a)
    }

    pub fn display(&mut self, value: &Tree<Scalar<N::Number>>) -> Result<String> {
        written(value, &mut |number| self.0.show(number))
    }

    /// `value` with each long fraction rounded, if it has one.
    pub fn in_decimals(&mut self, value: &Tree<Scalar<N::Number>>) -> Result<Option<String>> {
        let rounded = |numbers: &N, number| {
            numbers
                .fraction(number)
                .filter(|value| bits(value) > SHORT_FRACTION_BITS)
                .map(scientific)
        };
        let is_long = |scalar: &Scalar<N::Number>| matches!(scalar, Scalar::Number(number) if rounded(&self.0, *number).is_some());
        if !value.leaves().into_iter().any(is_long) {
            return Ok(None);
        }
        written(value, &mut |number| {
            rounded(&self.0, number).map_or_else(|| self.0.show(number), Ok)
        })
        .map(Some)
    }
}

/// `value` to twelve significant digits, with an exponent if it is very large or small.
fn scientific(value: &RBig) -> String {
    // Scaled to about 1 first, since the value may be far beyond the range of doubles.
    let binary = value.numerator().bit_len() as isize - value.denominator().bit_len() as isize;
    let scale = binary * 30_103 / 100_000;
    let near_one = (value / RBig::from(10).pow(scale)).to_f64().value();
    let text = format!("{near_one:.11e}");
    let (digits, exponent) = text.split_once('e').expect("it was asked for");
    let exponent = exponent.parse::<isize>().expect("an integer") + scale;
    let text = format!(
        "{}e{exponent}",
        digits.trim_end_matches('0').trim_end_matches('.')
    );
    match text.parse::<f64>() {
        Ok(plain) if (-5..12).contains(&exponent) => plain.to_string(),
        Ok(_) | Err(_) => text,
    }
}

/// Tuples are written as nested pairs: `(1, (true, 2))`.
fn written<T: Copy>(
    value: &Tree<Scalar<T>>,
    show: &mut impl FnMut(T) -> Result<String>,
) -> Result<String> {
    Ok(match value {
        Tree::Leaf(Scalar::Truth(truth)) => truth.to_string(),
        Tree::Leaf(Scalar::Number(number)) => show(*number)?,
        Tree::Tuple(parts) => {
            let mut shown = parts
                .iter()
                .map(|part| written(part, show))
                .collect::<Result<Vec<_>>>()?;
            let last = shown.pop().unwrap_or_default();
            format!("({}, {last}{}", shown.join(", ("), ")".repeat(shown.len()))
        }
    })
}

impl<N: Numbers> Domain for Values<N> {
    type Scalar = Scalar<N::Number>;
    const CHECKS_ASSUMPTIONS: bool = true;

    fn apply(&mut self, op: &Op, args: &[Self::Scalar]) -> Result<Option<Self::Scalar>> {
        let real = |position: usize| match args[position] {
            Scalar::Number(number) => number,
            Scalar::Truth(_) => unreachable!("the program is well-typed"),
        };
        let truth = |holds: bool| Ok(Some(Scalar::Truth(holds)));
        let number = match op {
            Op::Num(value) => self.0.number(value)?,
            Op::Neg => self.negated(real(0))?,
            Op::Add => self.0.sum(real(0), real(1))?,
            Op::Sub => self.0.difference(real(0), real(1))?,
            Op::Mul => self.0.product(real(0), real(1))?,
            Op::Pow(exponent) => self.power(real(0), *exponent)?,
            Op::Div => return Ok(self.0.quotient(real(0), real(1))?.map(Scalar::Number)),
            Op::Sqrt => return Ok(self.0.root(real(0))?.map(Scalar::Number)),
            Op::Abs => {
                let zero = self.0.number(&RBig::ZERO)?;
                if self.holds(Relation::Ge, real(0), zero)? {
                    real(0)
                } else {
                    self.negated(real(0))?
                }
            }
            Op::Sign => {
                let zero = self.0.number(&RBig::ZERO)?;
                // A NaN is neither above nor below zero.
                let order = self.0.order(real(0), zero)?.unwrap_or(Ordering::Equal);
                self.0.number(&RBig::from(order as i8))?
            }
            Op::Min => real(usize::from(!self.holds(Relation::Le, real(0), real(1))?)),
            Op::Max => real(usize::from(!self.holds(Relation::Ge, real(0), real(1))?)),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                let relation = op.relation().expect("it is a comparison");
                return truth(self.holds(relation, real(0), real(1))?);
            }
            Op::True => return truth(true),
            Op::False => return truth(false),
            Op::Not => return truth(args[0] == Scalar::Truth(false)),
            Op::And | Op::Or | Op::If => {
                unreachable!("every test has a value, so the interpreter takes one branch")
            }
        };
        Ok(Some(Scalar::Number(number)))
    }

    fn truth(&self, test: &Self::Scalar) -> Option<bool> {
        match test {
            Scalar::Truth(value) => Some(*value),
            Scalar::Number(_) => None,
        }
    }
}
