//! A quick search, in doubles, for values at which some formulas all hold. It proves nothing, and
//! what it finds may be wrong by a rounding error.
//!
//! It is a local search. Each move picks a formula that is false, a comparison that is to blame,
//! and an unknown of that comparison, and solves for the unknown.

mod tape;
mod zeros;

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Sort, Term, Terms};

use crate::algebra::meter::Meter;
use crate::base::error::Result;
use crate::base::random::Random;
use tape::{Frame, Instruction, Slot, Tape};
pub use zeros::meant_by;

/// The values that a search starts from, and that a finding is simplified to.
const SIMPLE: [f64; 9] = [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, 4.0, 0.5, -3.0];
/// The numerals of a comparison are tried as values while there are fewer moves than this.
const MAX_MOVES: usize = 24;
/// How many instructions make one unit of work.
const INSTRUCTIONS_PER_UNIT: usize = 8;

/// The values of some inputs or parameters. One that is missing is zero, or false.
pub type Point = FxHashMap<Term, f64>;

pub struct Search<'s> {
    tape: Tape,
    /// The slots that must be true.
    required: Vec<Slot>,
    all_slots: Vec<Slot>,
    unknowns: Vec<(Slot, Term, Sort)>,
    integers: &'s FxHashSet<Term>,
    home: &'s Point,
    values: Vec<f64>,
    random: Random,
    starts: usize,
}

impl<'s> Search<'s> {
    /// The search begins at `home`. `None` if the formulas are too large.
    pub fn new(
        terms: &Terms,
        formulas: &[(Term, bool)],
        home: &'s Point,
        integers: &'s FxHashSet<Term>,
        meter: &mut Meter,
    ) -> Option<Self> {
        meter.spend(1).ok()?;
        let (mut tape, mut frame) = (Tape::default(), Frame::default());
        let required = formulas.iter().map(|&(formula, holds)| {
            let slot = tape.compile(terms, formula, &mut frame)?;
            Some(if holds { slot } else { tape.negation(slot) })
        });
        let required: Option<Vec<Slot>> = required.collect();
        meter.spend(2 * tape.visits).ok()?;
        let mut unknowns = Vec::new();
        for (slot, instruction) in tape.code.iter().enumerate() {
            if let Instruction::Unknown(term, sort) = *instruction {
                unknowns.push((slot, term, sort));
            }
        }
        Some(Search {
            required: required?,
            all_slots: (0..tape.code.len()).collect(),
            values: vec![0.0; tape.code.len()],
            tape,
            unknowns,
            integers,
            home,
            random: Random(0),
            starts: 0,
        })
    }

    /// Goes on until it finds a point or the allowance of `meter` ends.
    pub fn next_point(&mut self, meter: &mut Meter) -> Option<Point> {
        // With no unknown, a second start would be the first again.
        while self.starts == 0 || !self.unknowns.is_empty() {
            self.restart();
            for _ in 0..6 + 2 * self.required.len().min(self.unknowns.len() * 2) {
                let failing = self.failing(meter).ok()?;
                let Some(&formula) = self.random.choice(&failing) else {
                    return Some(self.point());
                };
                if !self.repair(formula, meter).ok()? {
                    break;
                }
            }
        }
        None
    }

    /// The point just found, with each value as simple as it can be on its own.
    pub fn simplified(&mut self, meter: &mut Meter) -> Point {
        for (slot, term, sort) in self.unknowns.clone() {
            let value = self.values[slot];
            let simple = if sort == Sort::Bool {
                &SIMPLE[..1]
            } else {
                &SIMPLE[..5]
            };
            let shorter = [1, 2, 4, 6, 8].map(|digits| zeros::rounded(value, digits));
            for simpler in simple
                .iter()
                .copied()
                .chain([value.round()])
                .chain(shorter)
                .take_while(|&x| x != value)
            {
                self.values[slot] = simpler;
                if self.allows(term, simpler) && self.failing(meter).is_ok_and(|all| all.is_empty())
                {
                    break;
                }
                self.values[slot] = value;
            }
        }
        self.point()
    }

    fn allows(&self, unknown: Term, value: f64) -> bool {
        value.is_finite() && (value.fract() == 0.0 || !self.integers.contains(&unknown))
    }

    fn point(&self) -> Point {
        let mut point = self.home.clone();
        point.extend(
            self.unknowns
                .iter()
                .map(|&(slot, term, _)| (term, self.values[slot])),
        );
        point
    }

    fn restart(&mut self) {
        for &(slot, term, sort) in &self.unknowns {
            let home = self.home.get(&term).copied();
            let drawn =
                SIMPLE[self
                    .random
                    .below(if sort == Sort::Bool { 2 } else { SIMPLE.len() })];
            self.values[slot] = match self.starts {
                0 => home.unwrap_or(0.0),
                1 => home.filter(|&x| x != 0.0).unwrap_or(1.0),
                // With many unknowns most stay at home, where the ranges are met.
                _ if self.random.below(self.unknowns.len()) >= 8 => home.unwrap_or(drawn.floor()),
                _ if self.integers.contains(&term) => drawn.floor(),
                _ => drawn,
            };
        }
        self.starts += 1;
    }

    /// The required formulas that are false now.
    fn failing(&mut self, meter: &mut Meter) -> Result<Vec<Slot>> {
        meter.spend(1 + self.values.len() / INSTRUCTIONS_PER_UNIT)?;
        self.tape.run(&self.all_slots, &mut self.values);
        Ok(self
            .required
            .iter()
            .copied()
            .filter(|&slot| self.values[slot] == 0.0)
            .collect())
    }

    /// A comparison or an unknown whose other value might give the formula at `slot` its other.
    fn blame(&mut self, mut slot: Slot) -> Slot {
        while let Instruction::If(test, yes, no) = self.tape.code[slot] {
            let (taken, other) = if self.values[test] == 0.0 {
                (no, yes)
            } else {
                (yes, no)
            };
            let is_fixed = |slot: Slot| matches!(self.tape.code[slot], Instruction::Constant(_));
            // Turning the test helps if the other branch has the wanted value, or could get it.
            let turns_test = if is_fixed(taken) {
                true
            } else if self.values[other] != self.values[taken] {
                self.random.one_in(2)
            } else {
                !is_fixed(other) && self.random.one_in(3)
            };
            slot = if turns_test { test } else { taken };
        }
        slot
    }

    /// Makes one move towards `formula` being true. Returns whether there is one.
    fn repair(&mut self, formula: Slot, meter: &mut Meter) -> Result<bool> {
        let culprit = self.blame(formula);
        let cone = self.tape.cone(culprit);
        meter.spend(40 + culprit / INSTRUCTIONS_PER_UNIT)?;
        let unknowns = self
            .unknowns
            .iter()
            .filter(|(slot, ..)| cone.binary_search(slot).is_ok());
        let Some(&(unknown, term, sort)) =
            self.random.choice(&unknowns.copied().collect::<Vec<_>>())
        else {
            return Ok(false);
        };
        let (from, was_true) = (self.values[unknown], self.values[culprit]);
        let (Instruction::Test(_, difference), Sort::Real) = (self.tape.code[culprit], sort) else {
            self.values[unknown] = 1.0 - from;
            return Ok(true);
        };
        let (tape, values, mut runs) = (&self.tape, &mut self.values, 0);
        let mut at = |x: f64| {
            runs += 1;
            values[unknown] = x;
            tape.run(&cone, values);
            (values[difference], values[culprit] != was_true)
        };
        let zeros = zeros::zeros(&mut |x| at(x).0, from);
        let mut moves = vec![0.0, 1.0, -1.0, SIMPLE[self.random.below(SIMPLE.len())]];
        moves.extend(zeros.iter().copied().flat_map(zeros::around));
        // A narrow range may have room only between the zero and where the unknown was.
        moves.extend(
            zeros
                .iter()
                .map(|zero| zeros::rounded((zero + from) / 2.0, 12)),
        );
        // Doubles cannot solve for a value that is far larger or smaller than the present one.
        for &slot in cone.iter().rev() {
            if let Instruction::Constant(bits) = tape.code[slot]
                && moves.len() < MAX_MOVES
            {
                moves.extend([f64::from_bits(bits), -f64::from_bits(bits)]);
            }
        }
        let outcomes: Vec<(f64, bool)> = moves.iter().map(|&x| at(x)).collect();
        meter.spend(runs * (2 + cone.len() / INSTRUCTIONS_PER_UNIT))?;

        // The best move turns the comparison and breaks the fewest formulas. If none turns it, the
        // best comes closest.
        let mut best = ((usize::MAX, f64::INFINITY), from);
        for (x, (gap, turns)) in moves.into_iter().zip(outcomes) {
            if !self.allows(term, x) || (!turns && x == from) {
                continue;
            }
            self.values[unknown] = x;
            let cost = if turns {
                (self.failing(meter)?.len(), 0.0)
            } else {
                (usize::MAX, gap.abs())
            };
            if cost < best.0 {
                best = (cost, x);
            }
            if cost.0 == 0 {
                break;
            }
        }
        self.values[unknown] = best.1;
        Ok(true)
    }
}
