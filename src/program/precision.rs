//! The floats that a source is meant to run in. They are no part of its meaning over the reals.

use dashu_ratio::RBig;

use super::ScalarType;

/// A format of IEEE 754. Every single is also a double, so both are held as `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    /// Single, if there is a `Float` among these and no `Num`.
    pub fn of_inputs(scalars: &[ScalarType]) -> Self {
        if scalars.contains(&ScalarType::Float) && !scalars.contains(&ScalarType::Num) {
            Precision::Single
        } else {
            Precision::Double
        }
    }

    /// What a sentence calls its floats.
    pub fn plural(self) -> &'static str {
        match self {
            Precision::Single => "singles",
            Precision::Double => "doubles",
        }
    }

    /// As IEEE 754 and FPCore have it.
    pub fn name(self) -> &'static str {
        match self {
            Precision::Single => "binary32",
            Precision::Double => "binary64",
        }
    }

    /// Doubles have over twice the digits of singles. So computing `+ - * /` or a root in doubles
    /// and then rounding gives just what singles give.
    pub fn round(self, x: f64) -> f64 {
        match self {
            Precision::Single => f64::from(x as f32),
            Precision::Double => x,
        }
    }

    pub fn nearest(self, value: &RBig) -> f64 {
        match self {
            Precision::Single => value.to_f32().value().into(),
            Precision::Double => value.to_f64().value(),
        }
    }

    /// The position of `x` among the floats, counted from zero.
    pub fn rank(self, x: f64) -> i64 {
        let size = match self {
            Precision::Single => i64::from((x.abs() as f32).to_bits()),
            Precision::Double => x.abs().to_bits() as i64,
        };
        if x < 0.0 { -size } else { size }
    }

    pub fn at_rank(self, rank: i64) -> f64 {
        let size = match self {
            Precision::Single => f32::from_bits(rank.unsigned_abs() as u32).into(),
            Precision::Double => f64::from_bits(rank.unsigned_abs()),
        };
        if rank < 0 { -size } else { size }
    }

    /// The float that is `count` places above `x`.
    pub fn step(self, x: f64, count: i64) -> f64 {
        self.at_rank(self.rank(x).saturating_add(count))
    }
}
