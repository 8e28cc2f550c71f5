//! The forms in which the caller passes and receives numbers.

use super::fixed::Scale;
use super::routine::Type;
use crate::program::Precision;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Float(Precision),
    Integer,
    Fixed(Scale),
}

/// A number is a multiple of `2^low`, and less than `2^high` in magnitude.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    pub low: i32,
    pub high: i32,
}

impl Encoding {
    pub fn ty(self) -> Type {
        match self {
            Encoding::Float(precision) => Type::Float(precision),
            Encoding::Integer | Encoding::Fixed(_) => Type::Integer,
        }
    }

    pub fn extent(self) -> Extent {
        let (low, high) = match self {
            Encoding::Float(Precision::Double) => (-1074, 1024),
            Encoding::Float(Precision::Single) => (-149, 128),
            Encoding::Integer => (0, 64),
            Encoding::Fixed(scale) => (
                -(scale.fraction as i32),
                (scale.bits() - scale.fraction) as i32,
            ),
        };
        Extent { low, high }
    }

    /// The most binary digits that a number has.
    pub fn digits(self) -> i32 {
        match self {
            Encoding::Float(Precision::Double) => 53,
            Encoding::Float(Precision::Single) => 24,
            Encoding::Integer | Encoding::Fixed(_) => 64,
        }
    }

    /// For an integer, its bits with the sign.
    pub fn bits(self) -> Option<u32> {
        match self {
            Encoding::Float(_) => None,
            Encoding::Integer => Some(64),
            Encoding::Fixed(scale) => Some(scale.bits()),
        }
    }
}
