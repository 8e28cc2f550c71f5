//! What is known of a real: an interval with rational ends, which may be open or missing, and
//! whether it is known not to be zero.

use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::rational::{bits, exact_root, is_negative};

/// A longer end is rounded outwards.
const MAX_BITS: usize = 160;

/// A lower end. An upper end is held as the lower end of the negation, so that one rule serves
/// both. The greater of two says more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct End {
    pub value: RBig,
    pub is_strict: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Range {
    /// `None` sorts below every end, as it says least.
    pub low: Option<End>,
    /// The lower end of the negation.
    pub negated_low: Option<End>,
    pub is_nonzero: bool,
}

impl End {
    pub fn zero(is_strict: bool) -> End {
        End {
            value: RBig::ZERO,
            is_strict,
        }
    }

    fn plus(&self, other: &End) -> End {
        End {
            value: &self.value + &other.value,
            is_strict: self.is_strict || other.is_strict,
        }
    }

    fn negated(&self) -> End {
        End {
            value: -&self.value,
            ..*self
        }
    }

    /// An end that says no more, and is short.
    fn shortened(self) -> Option<End> {
        if bits(&self.value) <= MAX_BITS {
            return Some(self);
        }
        let value = RBig::try_from(self.value.to_f32().value().next_down()).ok()?;
        // Rounding must not lose the sign, which is what matters most.
        Some(if is_negative(&value) && !is_negative(&self.value) {
            End::zero(true)
        } else {
            End {
                value,
                is_strict: true,
            }
        })
    }
}

/// A lower end of `x * y`, from what is known of two reals that are not negative.
fn least_product(x: &End, y: &End) -> End {
    let is_strict = |a: &End, b: &End| a.is_strict && (b.is_strict || !b.value.is_zero());
    End {
        value: &x.value * &y.value,
        is_strict: is_strict(x, y) || is_strict(y, x),
    }
}

/// A rational near the root of `value`, on the side that `factor` moves it to.
fn near_root(value: &RBig, factor: f64) -> Option<RBig> {
    let root = (value.to_f64().value().sqrt() * factor) as f32;
    exact_root(value).or_else(|| RBig::try_from(root).ok().filter(|_| root.is_normal()))
}

impl Range {
    pub fn point(value: RBig) -> Range {
        let end = End {
            value,
            is_strict: false,
        };
        Range::between(Some(end.clone()), Some(end.negated()))
    }

    pub fn between(low: Option<End>, negated_low: Option<End>) -> Range {
        Range {
            low,
            negated_low,
            is_nonzero: false,
        }
    }

    pub fn nonzero() -> Range {
        Range {
            is_nonzero: true,
            ..Range::default()
        }
    }

    /// The same range, with what its ends and its flag say of each other.
    pub fn tightened(mut self) -> Range {
        for end in [&mut self.low, &mut self.negated_low].into_iter().flatten() {
            end.is_strict |= self.is_nonzero && end.value.is_zero();
        }
        self.is_nonzero |= self.is_positive() || self.negated_low >= Some(End::zero(true));
        self
    }

    pub fn shortened(self) -> Range {
        Range {
            low: self.low.and_then(End::shortened),
            negated_low: self.negated_low.and_then(End::shortened),
            ..self
        }
    }

    pub fn is_positive(&self) -> bool {
        self.low >= Some(End::zero(true))
    }

    pub fn is_nonnegative(&self) -> bool {
        self.low >= Some(End::zero(false))
    }

    /// How the two ends compare: `Greater` if no real lies between them, `Equal` if just one does.
    pub fn extent(&self) -> Ordering {
        let ends = self.low.as_ref().zip(self.negated_low.as_ref());
        ends.map_or(Ordering::Less, |(a, b)| a.plus(b).cmp(&End::zero(false)))
    }

    pub fn negated(&self) -> Range {
        Range {
            low: self.negated_low.clone(),
            negated_low: self.low.clone(),
            is_nonzero: self.is_nonzero,
        }
    }

    /// What the two say together.
    pub fn meet(&self, other: &Range) -> Range {
        let both = Range {
            low: self.low.clone().max(other.low.clone()),
            negated_low: self.negated_low.clone().max(other.negated_low.clone()),
            is_nonzero: self.is_nonzero || other.is_nonzero,
        };
        both.tightened()
    }

    /// The least range that holds both.
    pub fn hull(&self, other: &Range) -> Range {
        Range {
            low: self.low.clone().min(other.low.clone()),
            negated_low: self.negated_low.clone().min(other.negated_low.clone()),
            is_nonzero: self.is_nonzero && other.is_nonzero,
        }
    }

    pub fn sum(&self, other: &Range) -> Range {
        let plus = |a: &Option<End>, b: &Option<End>| Some(a.as_ref()?.plus(b.as_ref()?));
        Range::between(
            plus(&self.low, &other.low),
            plus(&self.negated_low, &other.negated_low),
        )
    }

    pub fn max(&self, other: &Range) -> Range {
        Range {
            low: self.low.clone().max(other.low.clone()),
            ..self.hull(other)
        }
    }

    /// The ranges of the size of the real where it is not negative, and where it is not positive.
    /// `None` for a side that has no real but perhaps zero, which the other side then has.
    fn halves(&self) -> [Option<Range>; 2] {
        let half = |range: Range| Range {
            low: range.low.max(Some(End::zero(range.is_nonzero))),
            ..range
        };
        let is_nonnegative = self.is_nonnegative();
        let is_nonpositive = self.negated_low >= Some(End::zero(false));
        [
            (is_nonnegative || !is_nonpositive).then(|| half(self.clone())),
            (!is_nonnegative).then(|| half(self.negated())),
        ]
    }

    pub fn abs(&self) -> Range {
        let halves = self.halves().into_iter().flatten();
        halves.reduce(|a, b| a.hull(&b)).unwrap_or_default()
    }

    /// For two ranges of reals that are not negative.
    fn product_of_sizes(&self, other: &Range) -> Range {
        let low = self.low.as_ref().zip(other.low.as_ref());
        let is_zero = |range: &Range| range.negated_low == Some(End::zero(false));
        let negated_low = match (&self.negated_low, &other.negated_low) {
            _ if is_zero(self) || is_zero(other) => Some(End::zero(false)),
            (Some(a), Some(b)) => Some(End {
                value: -(&a.value * &b.value),
                is_strict: a.is_strict || b.is_strict,
            }),
            (None, _) | (_, None) => None,
        };
        Range::between(low.map(|(a, b)| least_product(a, b)), negated_low)
    }

    pub fn product(&self, other: &Range) -> Range {
        let mut cases = Vec::new();
        for (a, a_is_negated) in self.halves().iter().zip([false, true]) {
            for (b, b_is_negated) in other.halves().iter().zip([false, true]) {
                if let Some(size) = a
                    .as_ref()
                    .zip(b.as_ref())
                    .map(|(a, b)| a.product_of_sizes(b))
                {
                    let is_negated = a_is_negated != b_is_negated;
                    cases.push(if is_negated { size.negated() } else { size });
                }
            }
        }
        Range {
            is_nonzero: self.is_nonzero && other.is_nonzero,
            ..(cases.into_iter().reduce(|a, b| a.hull(&b))).unwrap_or_default()
        }
    }

    pub fn square(&self) -> Range {
        let size = self.abs();
        size.product_of_sizes(&size)
    }

    /// `None` unless the real is known not to be zero.
    pub fn reciprocal(&self) -> Option<Range> {
        if self.negated().is_positive() {
            return Some(self.negated().reciprocal()?.negated());
        }
        if !self.is_positive() {
            return self.is_nonzero.then(Range::nonzero);
        }
        // The reciprocal of the upper end is the lower end, and both are held with one negated.
        let inverted = |end: &Option<End>| {
            let end = end.as_ref().filter(|end| !end.value.is_zero())?;
            Some(End {
                value: -(RBig::ONE / &end.value),
                ..*end
            })
        };
        let low = inverted(&self.negated_low).unwrap_or(End::zero(true));
        Some(Range::between(Some(low), inverted(&self.low)).tightened())
    }

    /// `None` unless the real is known not to be negative.
    pub fn root(&self) -> Option<Range> {
        let low = self.low.as_ref().filter(|_| self.is_nonnegative())?;
        let low = near_root(&low.value, 1.0 - 1e-6)
            .map_or(End::zero(true), |value| End { value, ..*low });
        let negated_low = self.negated_low.as_ref().and_then(|end| {
            let value = -near_root(&-&end.value, 1.0 + 1e-6)?;
            Some(End { value, ..*end })
        });
        Some(Range::between(Some(low), negated_low))
    }
}
