//! How many limbs the balls get.
//!
//! A tie or a zero shows only when a ball is smaller than the bound that the runtime derives for
//! it. This works out that bound for the widest inputs. With several roots it is far beyond any
//! stack, and a cap takes its place: the code then answers "undecided" where that is not enough.

use std::collections::BTreeSet;

use super::width::Width;
use crate::write::code::steps::{Function, Kind, Step, Value, Var};

/// The runtime finds no zero among more roots than this.
const MAX_ROOTS: usize = 30;
/// The caps, with at most one root and with more.
const MAX_LIMBS: i64 = 4_096;
const MAX_LIMBS_WITH_ROOTS: i64 = 512;
/// The runtime needs at least three.
const FIRST_LIMBS: [usize; 3] = [3, 4, 5];

pub struct Balls {
    /// The limbs of the first attempt, and of the last. Each has twice those of the one before.
    pub limbs: [usize; 2],
    /// By variable: how many different roots it may hold.
    pub roots: Vec<u32>,
}

/// In the terms of the runtime's balls: `scale >= low`, `scale + above <= high`, and `below`.
#[derive(Clone, Default)]
struct Separation {
    low: i64,
    high: i64,
    below: i64,
    roots: BTreeSet<Var>,
}

impl Separation {
    fn with(&self, other: &Separation, [low, high, below]: [i64; 3]) -> Separation {
        let [low, high, below] = [low, high, below].map(|bits| bits.clamp(-1 << 28, 1 << 28));
        let roots = self
            .roots
            .union(&other.roots)
            .take(MAX_ROOTS + 1)
            .copied()
            .collect();
        Separation {
            low,
            high,
            below,
            roots,
        }
    }

    fn of(var: Var, value: &Value, known: &[Separation], widths: &[Width]) -> Separation {
        let operands = value.operands();
        let (a, b) = (
            &known[operands[0]],
            &known[operands[operands.len().min(2) - 1]],
        );
        if let Value::Lift(exact) = *value {
            return a.with(b, [widths[exact].low, widths[exact].high, 0]);
        }
        let bounds = if matches!(value, Value::Mul(..)) {
            [a.low + b.low, a.high + b.high, a.below + b.below]
        } else if matches!(value, Value::Div(..)) {
            [
                a.low - b.high,
                a.high - b.low + b.below,
                a.below + b.high - b.low,
            ]
        } else if matches!(value, Value::Sqrt(_)) {
            [a.low / 2 - 1, (a.high + a.below) / 2 + 1, a.below]
        } else if matches!(value, Value::Neg(_)) {
            [a.low, a.high, a.below]
        } else {
            [
                a.low.min(b.low),
                (a.high + b.below).max(b.high + a.below) + 1,
                a.below + b.below,
            ]
        };
        let mut result = a.with(b, bounds);
        result
            .roots
            .extend(matches!(value, Value::Sqrt(_)).then_some(var));
        result
    }

    fn limbs(&self) -> i64 {
        let conjugates = 1 << self.roots.len().min(MAX_ROOTS);
        // The point at which rounding changes has some 65 bits of its own.
        let needed = ((conjugates + 1) * (self.high - self.low + self.below + 65)) / 64 + 3;
        let cap = if conjugates <= 2 {
            MAX_LIMBS
        } else {
            MAX_LIMBS_WITH_ROOTS
        };
        needed.min(cap)
    }
}

impl Balls {
    /// `None` if `main` needs no ball.
    pub fn of(main: &Function, widths: &[Width]) -> Option<Balls> {
        let (mut known, mut needed) = (vec![Separation::default(); widths.len()], None);
        main.body.visit(&mut |step| {
            for (position, &var) in step
                .results()
                .iter()
                .enumerate()
                .filter(|&(_, &var)| main.kind(var) == Kind::Inexact)
            {
                known[var] = match step {
                    Step::Define(_, value) => Separation::of(var, value, &known, widths),
                    Step::If { yes, no, .. } => {
                        let (a, b) = (&known[yes.results[position]], &known[no.results[position]]);
                        a.with(
                            b,
                            [a.low.min(b.low), a.high.max(b.high), a.below.max(b.below)],
                        )
                    }
                    Step::Call { .. } => unreachable!("the results of a call are exact"),
                };
                needed = needed.max(Some(known[var].limbs()));
            }
        });
        let needed = needed? as usize;
        let ends =
            FIRST_LIMBS.map(|first| [first, first * needed.div_ceil(first).next_power_of_two()]);
        Some(Balls {
            limbs: ends.into_iter().min_by_key(|[_, last]| *last)?,
            roots: known.iter().map(|own| own.roots.len() as u32).collect(),
        })
    }
}
