//! How many bits an exact real can have (the thesis's section 3.4.1).

use crate::write::code::steps::{Bound, Constant, Kind, Value};

const LIMB_BITS: i64 = 64;

/// Exponents and sizes stop growing here, far beyond what is generated, so they cannot overflow.
const SATURATED: i64 = 1 << 40;

/// The number is a multiple of `2^low`, and less than `2^high` in magnitude.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Width {
    pub low: i64,
    pub high: i64,
    /// The limbs that the runtime may write to make it. With none, the number is zero.
    room: i64,
}

impl Width {
    /// That of a number with at most 64 significant bits, which may straddle two limbs.
    fn of_word(low: i64, high: i64) -> Self {
        Width { low, high, room: 2 }
    }

    pub fn room(self) -> usize {
        self.room as usize
    }

    /// The largest magnitude of an exponent of one of its bits.
    pub fn reach(self) -> usize {
        self.low.abs().max(self.high.abs()) as usize
    }

    fn span(self) -> i64 {
        // Limbs are aligned to multiples of 64 in the exponent. This counts those from the lowest
        // bit's to the highest's, rounding down for negative exponents too.
        (self.high - 1).div_euclid(LIMB_BITS) - self.low.div_euclid(LIMB_BITS) + 1
    }

    /// The limbs that are left once zeros are trimmed from both ends.
    pub fn length(self) -> i64 {
        self.room.min(self.span())
    }

    fn saturated(low: i64, high: i64, room: i64) -> Self {
        let [low, high, room] = [low, high, room].map(|n| n.clamp(-SATURATED, SATURATED));
        Width { low, high, room }
    }

    pub fn of(value: &Value, kind: Kind, known: &[Self]) -> Self {
        match *value {
            _ if kind != Kind::Exact => Width::default(),
            Value::Read(_, _, extent) => Width::of_word(extent.low.into(), extent.high.into()),
            Value::Number(_) => Width::of_word(0, 1),
            Value::Constant(Constant::ZERO) => Width::default(),
            Value::Constant(constant) => Width::of_word(constant.exponent.into(), constant.high()),
            Value::Neg(a) => known[a],
            Value::Mul(a, b) if known[a].room == 0 || known[b].room == 0 => Width::default(),
            Value::Mul(a, b) => {
                let (a, b) = (known[a], known[b]);
                // A product needs only its factors' limbs together, wherever their exponents lie.
                Width::saturated(a.low + b.low, a.high + b.high, a.length() + b.length())
            }
            Value::Add(a, b) | Value::Sub(a, b) => {
                // The operands may lie at opposite ends of the range, so a sum needs room for all
                // of it, and a limb for the carry.
                let either = known[a].join(known[b]);
                Width::saturated(either.low, either.high + 1, either.span() + 1)
            }
            Value::Truth(_)
            | Value::Not(_)
            | Value::Test(..)
            | Value::Require(_)
            | Value::Write(..)
            | Value::KnownSign(_)
            | Value::SignOf(_)
            | Value::Order(..)
            | Value::Lift(_)
            | Value::Div(..)
            | Value::Sqrt(_)
            | Value::ConjugateAdd(..) => unreachable!("{value:?} is not exact"),
        }
    }
}

impl Bound for Width {
    fn join(self, other: Self) -> Self {
        match (self.room, other.room) {
            // Zero has no bits, so its `low` and `high` must not widen the other's.
            (0, _) => other,
            (_, 0) => self,
            _ => Width {
                low: self.low.min(other.low),
                high: self.high.max(other.high),
                room: self.room.max(other.room),
            },
        }
    }
}
