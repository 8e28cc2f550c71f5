//! The filter's error bounds, and the inputs for which they hold. docs/codegen.md proves them.

use super::shape::{Amount, Shape, power_above, two_to};
use crate::program::Precision;
use crate::write::code::encoding::Encoding;
use crate::write::code::steps::{Bound, Kind, Steps, Value, analyse};

/// Singles serve only if they take inputs up to this power of two.
const LEAST_SINGLE_RANGE: i32 = 12;

/// The error of a value is at most half of `tolerance * size + slack`.
pub struct Bounds {
    pub precision: Precision,
    /// By function and variable.
    pub shapes: Vec<Vec<Shape>>,
    /// The most that each can be, in magnitude.
    pub highs: Vec<Vec<f64>>,
    /// The bounds hold if the squares of the inputs add up to less than this.
    pub limit: f64,
    /// What underflow can add to an error.
    pub slack: f64,
}

/// What differs between singles and doubles.
struct Format {
    /// The relative error of one operation, in any rounding mode.
    unit: f64,
    /// The least normal number. A processor may flush all below it to zero.
    least: f64,
    /// Sizes stay below this power of two.
    top: i32,
    /// Up to here, the terms of second order in the error are far smaller than the first.
    max_roundings: u32,
}

fn format(precision: Precision) -> Format {
    match precision {
        Precision::Single => Format {
            unit: two_to(-23),
            least: two_to(-126),
            top: 120,
            max_roundings: 1 << 10,
        },
        Precision::Double => Format {
            unit: two_to(-52),
            least: two_to(-1022),
            top: 1000,
            max_roundings: 1 << 14,
        },
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Estimate {
    /// A bound on the size.
    high: Amount,
    /// A bound on what underflow has taken from the value, or from the size.
    lost: Amount,
    can_cancel: bool,
}

impl Bound for Estimate {
    fn join(self, other: Self) -> Self {
        Estimate {
            high: self.high.max(other.high),
            lost: self.lost.max(other.lost),
            can_cancel: self.can_cancel || other.can_cancel,
        }
    }
}

impl Estimate {
    /// For floats among the inputs that are less than `2^range`.
    fn of(value: &Value, kind: Kind, known: &[Estimate], range: i32, least: f64) -> Estimate {
        let [high, lost] = match *value {
            _ if kind != Kind::Exact && !value.is_decision() => return Estimate::default(),
            Value::SignOf(a) | Value::Neg(a) => return known[a],
            Value::Number(_) => [1.0, 0.0],
            Value::Read(_, Encoding::Float(_), extent) => {
                [two_to(extent.high.clamp(-100, range)), 0.0]
            }
            Value::Read(_, _, extent) => [two_to(extent.high), 0.0],
            Value::Constant(constant) => [two_to(constant.high().clamp(-1000, 1024) as i32), 0.0],
            Value::Add(a, b) | Value::Sub(a, b) | Value::Order(a, b) => {
                let (a, b) = (known[a], known[b]);
                [a.high.get() + b.high.get(), a.lost.get() + b.lost.get()]
            }
            Value::Mul(a, b) => {
                let (a, b) = (known[a], known[b]);
                // A running bound has two terms where a plain size has one.
                let terms = if a.can_cancel && b.can_cancel {
                    2.01
                } else {
                    1.0
                };
                let lost =
                    (a.high.get() + a.lost.get()) * b.lost.get() + a.lost.get() * b.high.get();
                [terms * a.high.get() * b.high.get(), terms * lost]
            }
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_)
            | Value::Lift(_)
            | Value::Div(..)
            | Value::Sqrt(_)
            | Value::ConjugateAdd(..) => unreachable!("{value:?} is not exact"),
        };
        let is_sum = matches!(value, Value::Add(..) | Value::Sub(..));
        Estimate {
            high: Amount::of(high),
            lost: Amount::of(lost + least),
            can_cancel: is_sum
                || value
                    .operands()
                    .iter()
                    .any(|&operand| known[operand].can_cancel),
        }
    }
}

impl Bounds {
    /// In the source's precision if that will do, or else in doubles. `None` if neither will.
    pub fn of(steps: &Steps, wanted: Precision) -> Option<Bounds> {
        let in_singles = (wanted == Precision::Single)
            .then(|| Bounds::within(steps, wanted, LEAST_SINGLE_RANGE));
        in_singles
            .flatten()
            .or_else(|| Bounds::within(steps, Precision::Double, 1))
    }

    fn within(steps: &Steps, precision: Precision, least_range: i32) -> Option<Bounds> {
        let Format {
            least,
            top,
            max_roundings,
            ..
        } = format(precision);
        let shapes = analyse(steps, &|value, kind, known| {
            Shape::of(value, kind, known, precision)
        })
        .ok()?;
        shapes
            .iter()
            .flatten()
            .all(|shape| shape.roundings < max_roundings)
            .then_some(())?;
        let with_range = |range: i32| {
            let all = analyse(steps, &|value, kind, known| {
                Estimate::of(value, kind, known, range, least)
            })
            .ok()?;
            let worst = all
                .iter()
                .flatten()
                .fold(Estimate::default(), |a, &b| a.join(b));
            let slack = power_above(4.0 * worst.lost.get().clamp(least, 1.0));
            // A wider range of inputs needs more slack, which hides more small values. This leaves
            // them half as many powers of two as the large ones have.
            (worst.high.get() < two_to(top) && slack * worst.high.get().max(1.0).sqrt() < 1.0)
                .then_some((all, slack))
        };
        let ranges: Vec<i32> = (least_range..top / 2).collect();
        let range = ranges[ranges
            .partition_point(|&range| with_range(range).is_some())
            .checked_sub(1)?];
        let (estimates, slack) = with_range(range)?;
        let highs = estimates
            .iter()
            .map(|all| all.iter().map(|own| own.high.get()).collect());
        Some(Bounds {
            precision,
            shapes,
            highs: highs.collect(),
            limit: two_to(2 * range),
            slack,
        })
    }

    pub fn tolerance(&self, shape: Shape) -> f64 {
        f64::from(2 * shape.roundings + 1) * format(self.precision).unit
    }
}
