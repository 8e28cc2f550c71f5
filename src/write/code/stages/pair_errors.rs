//! Bounds on the errors of the runtime's pairs, as fractions of their sizes.
//!
//! A pair is not normalised: its high part has only 26 bits after a product, and its low part holds
//! the rest. The high parts are computed exactly, so each rounding is one of low parts, and errs by
//! 2^-53 of those.

use super::shape::{Amount, two_to};
use crate::write::code::steps::{Bound, Kind, Value};

/// Covers the terms of second order, while the bounds are within their limits.
const MARGIN: f64 = 1.001;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct PairError {
    /// A bound on the low part.
    low: Amount,
    /// A bound on the distance from the exact value.
    error: Amount,
}

impl Bound for PairError {
    fn join(self, other: Self) -> Self {
        PairError {
            low: self.low.max(other.low),
            error: self.error.max(other.error),
        }
    }
}

impl PairError {
    fn new(low: f64, error: f64) -> PairError {
        PairError {
            low: Amount::of(MARGIN * low),
            error: Amount::of(MARGIN * error),
        }
    }

    /// Whether the runtime's quotients and roots, and its grains, are right for such a pair.
    pub fn is_within_limits(self) -> bool {
        self.low.get() < two_to(-12) && self.error.get() < two_to(-50)
    }

    /// Twice the error, with that of adding the error to the low part.
    pub fn tolerance(self) -> f64 {
        2.0 * MARGIN * (self.error.get() + two_to(-53) * self.low.get()) + two_to(-100)
    }

    /// That of a decision is the bound of the real whose sign it is.
    pub fn of(value: &Value, kind: Kind, known: &[PairError]) -> PairError {
        match *value {
            Value::Neg(_) | Value::Mul(..) if kind == Kind::Sign => PairError::default(),
            Value::Truth(_) | Value::Not(_) | Value::Test(..) | Value::Require(_) => {
                PairError::default()
            }
            Value::KnownSign(_) | Value::Number(_) | Value::Constant(_) => PairError::default(),
            // An integer may need both parts.
            Value::Read(..) => PairError::new(two_to(-53), 0.0),
            Value::Neg(a) | Value::Lift(a) | Value::SignOf(a) | Value::Write(a, _) => known[a],
            Value::Add(a, b) | Value::Sub(a, b) | Value::Order(a, b) => known[a].plus(known[b]),
            Value::Mul(a, b) => known[a].times(known[b]),
            Value::Div(a, b) => known[a].over(known[b]),
            Value::Sqrt(a) => known[a].root(),
            Value::ConjugateAdd(a, b, norm) => {
                let sum = known[a].plus(known[b]);
                sum.join(known[norm].over(sum))
            }
        }
    }

    /// The low part gains what the high parts' sum loses, and is rounded twice.
    fn plus(self, other: PairError) -> PairError {
        let either = self.join(other);
        let low = either.low.get() + two_to(-53);
        PairError::new(low, either.error.get() + 2.0 * two_to(-53) * low)
    }

    /// Each tail is the low part and 2^-25 of the high. It passes through at most four roundings,
    /// in a square too.
    fn times(self, other: PairError) -> PairError {
        let low = self.low.get() + other.low.get() + two_to(-24);
        PairError::new(
            low,
            self.error.get() + other.error.get() + 4.0 * two_to(-53) * low,
        )
    }

    /// The size is `(a.size + |q| * b.size) / |b|`, and the runtime makes sure that `b` is known to
    /// within a thousandth. The remainder is 2^-25 of `a`, and is rounded along with the low parts.
    fn over(self, other: PairError) -> PairError {
        let rounded = self.low.get() + other.low.get() + two_to(-23);
        PairError::new(
            two_to(-25),
            1.01 * self.join(other).error.get() + 8.0 * two_to(-53) * rounded,
        )
    }

    /// The size is `a.size / sqrt(a)`. The low part is 2^-25 of the root, and has some 50 good bits.
    fn root(self) -> PairError {
        PairError::new(
            two_to(-24),
            self.error.get() + 8.0 * two_to(-53) * (self.low.get() + two_to(-22)),
        )
    }
}
