//! How a real is computed in floats: through how many roundings, and whether anything can cancel.

use crate::program::Precision;
use crate::write::code::encoding::Encoding;
use crate::write::code::steps::{Bound, Kind, Value};

/// The default is that of zero.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// With none, the float is the exact value.
    pub roundings: u32,
    /// How many sums that can cancel are multiplied together in it. With none, its error is small
    /// beside the value itself.
    pub cancellations: u32,
    pub may_be_negative: bool,
}

impl Shape {
    /// Whether the product of the two takes its size from their values and not only from their
    /// sizes. That costs three operations more, and pays where a plain size would be far too large.
    pub fn needs_running_bound(self, other: Shape) -> bool {
        self.cancellations.min(other.cancellations) >= 1
            && self.cancellations + other.cancellations >= 3
    }

    /// That of a decision is the shape of the real whose sign it is.
    pub fn of(value: &Value, kind: Kind, known: &[Shape], precision: Precision) -> Shape {
        let leaf = |is_exact: bool, may_be_negative| Shape {
            roundings: u32::from(!is_exact),
            cancellations: 0,
            may_be_negative,
        };
        match *value {
            Value::Neg(_) | Value::Mul(..) if kind == Kind::Sign => Shape::default(),
            Value::Truth(_) | Value::Not(_) | Value::Test(..) | Value::Require(_) => {
                Shape::default()
            }
            Value::KnownSign(_) | Value::Write(..) => Shape::default(),
            Value::Number(_) | Value::Read(_, Encoding::Float(_), _) => leaf(true, true),
            Value::Read(_, _, extent) => {
                leaf(extent.high <= Encoding::Float(precision).digits(), true)
            }
            Value::Constant(constant) => {
                leaf(constant.is_normal_in(precision), constant.mantissa < 0)
            }
            Value::SignOf(a) | Value::Lift(a) => known[a],
            Value::Neg(a) => Shape {
                may_be_negative: true,
                ..known[a]
            },
            Value::Add(a, b) | Value::ConjugateAdd(a, b, _) => known[a].plus(known[b]),
            Value::Sub(a, b) | Value::Order(a, b) => known[a].plus(Shape {
                may_be_negative: true,
                ..known[b]
            }),
            Value::Mul(a, b) | Value::Div(a, b) => {
                let (x, y) = (known[a], known[b]);
                let either = x.join(y);
                Shape {
                    roundings: x.roundings.saturating_add(y.roundings).saturating_add(1),
                    cancellations: if x.needs_running_bound(y) {
                        either.cancellations
                    } else {
                        x.cancellations + y.cancellations
                    },
                    may_be_negative: either.may_be_negative && a != b,
                }
            }
            Value::Sqrt(a) => Shape {
                roundings: known[a].roundings.saturating_add(1),
                ..known[a]
            },
        }
    }

    fn plus(self, other: Shape) -> Shape {
        let either = self.join(other);
        // With exact operands the only error is relative to the result, however much cancels.
        let can_cancel = either.may_be_negative && either.roundings > 0;
        Shape {
            roundings: either.roundings.saturating_add(1),
            cancellations: either.cancellations.max(can_cancel.into()),
            ..either
        }
    }
}

impl Bound for Shape {
    fn join(self, other: Self) -> Self {
        Shape {
            roundings: self.roundings.max(other.roundings),
            cancellations: self.cancellations.max(other.cancellations),
            may_be_negative: self.may_be_negative || other.may_be_negative,
        }
    }
}

/// A float that is not negative, in a form that can be a key. Its bits are ordered as it is.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Amount(u64);

impl Amount {
    pub fn of(value: f64) -> Amount {
        Amount(
            if value.is_nan() {
                f64::INFINITY
            } else {
                value.abs()
            }
            .to_bits(),
        )
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// The exponent must be that of a normal double, or larger.
pub fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((exponent.min(1024) + 1023) as u64) << 52)
}

/// The least power of two above `value`, which must be a positive normal double.
pub fn power_above(value: f64) -> f64 {
    f64::from_bits((value.to_bits() >> 52 << 52) + (1 << 52))
}
