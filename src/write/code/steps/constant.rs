//! The constants of steps.

use dashu_base::FloatEncoding;
use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::program::Precision;

/// `mantissa * 2^exponent`. The mantissa is odd and fits a double, or both are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    pub mantissa: i64,
    pub exponent: i32,
}

pub const MANTISSA_BITS: u32 = 53;

impl Constant {
    pub const ZERO: Constant = Constant {
        mantissa: 0,
        exponent: 0,
    };
    pub const ONE: Constant = Constant {
        mantissa: 1,
        exponent: 0,
    };

    pub fn new(mantissa: i128, exponent: i32) -> Option<Self> {
        if mantissa == 0 {
            return Some(Constant::ZERO);
        }
        let zeros = mantissa.trailing_zeros();
        let (odd, exponent) = (mantissa >> zeros, exponent.checked_add_unsigned(zeros)?);
        (odd.unsigned_abs() < 1 << MANTISSA_BITS).then_some(Constant {
            mantissa: odd as i64,
            exponent,
        })
    }

    pub fn negated(self) -> Self {
        Constant {
            mantissa: -self.mantissa,
            ..self
        }
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |c: Constant| {
            let shift = c.exponent.abs_diff(exponent);
            // A mantissa has 53 bits, so with this shift the sum cannot overflow 128.
            (shift < 64).then(|| i128::from(c.mantissa) << shift)
        };
        Constant::new(aligned(self)? + aligned(other)?, exponent)
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let mantissa = i128::from(self.mantissa) * i128::from(other.mantissa);
        Constant::new(mantissa, self.exponent.checked_add(other.exponent)?)
    }

    /// `None` unless it is a power of two, or the negation of one.
    pub fn reciprocal(self) -> Option<Self> {
        (self.mantissa.abs() == 1).then_some(Constant {
            exponent: self.exponent.checked_neg()?,
            ..self
        })
    }

    /// `None` if it is too large for `precision`. One that is too small becomes zero.
    pub fn nearest(self, precision: Precision) -> Option<f64> {
        // Far outside the range of floats, the exact number would only waste memory.
        let exponent = self.exponent.clamp(-2_000, 2_000);
        let scale = RBig::from(UBig::ONE << exponent.unsigned_abs() as usize);
        let mantissa = RBig::from(self.mantissa);
        let exact = if exponent < 0 {
            mantissa / scale
        } else {
            mantissa * scale
        };
        Some(precision.nearest(&exact)).filter(|nearest| nearest.is_finite())
    }

    pub fn of_double(value: f64) -> Option<Self> {
        let (mantissa, exponent) = value.decode().ok()?;
        Constant::new(mantissa.into(), exponent.into())
    }

    /// Whether a normal float of `precision`, or zero, has just this value.
    pub fn is_normal_in(self, precision: Precision) -> bool {
        let least = if precision == Precision::Single {
            -126
        } else {
            -1022
        };
        self.high() > least && self.nearest(precision).and_then(Constant::of_double) == Some(self)
    }

    pub fn as_integer(self) -> Option<i64> {
        (self.exponent >= 0 && self.high() < 64).then(|| self.mantissa << self.exponent)
    }

    /// The least `n` such that the magnitude is below `2^n`.
    pub fn high(self) -> i64 {
        i64::from(self.exponent) + i64::from(64 - self.mantissa.unsigned_abs().leading_zeros())
    }
}
