//! Where each exact real and each ball lies in the one array of limbs.

use std::collections::{BTreeMap, BTreeSet};

use super::precision::Balls;
use super::width::Width;
use crate::base::error::{Error, Result};
use crate::write::code::steps::{Block, Kind, Lifetimes, Step, Steps, Var, analyse};

const LIMB_BYTES: usize = 8;
const MAX_LIMB_BYTES: usize = 64 << 20;
/// The runtime holds exponents in 32 bits, and adds several of them.
const MAX_EXPONENT: usize = 1 << 26;

pub struct Memory {
    /// By function and variable.
    pub widths: Vec<Vec<Width>>,
    /// `None` if no result has a root or a quotient.
    pub balls: Option<Balls>,
    /// Where the main function's limbs begin, after the scratch space of the balls.
    pub first_free: usize,
    /// By function.
    pub frames: Vec<Frame>,
    pub limbs: usize,
}

/// Positions count from the function's first limb.
#[derive(Default)]
pub struct Frame {
    /// By variable.
    pub places: Vec<usize>,
    /// By the first result of a call: where the callee's limbs begin.
    pub callees: BTreeMap<Var, usize>,
    /// With those of its callees.
    limbs: usize,
}

impl Memory {
    pub fn plan(steps: &Steps) -> Result<Memory> {
        let widths = analyse(steps, &Width::of)?;
        let too_large = |width: &Width| {
            width.reach() > MAX_EXPONENT || width.room() * LIMB_BYTES > MAX_LIMB_BYTES
        };
        if widths.iter().flatten().any(too_large) {
            return Err(too_much_stack());
        }
        let balls = Balls::of(steps.main(), &widths[widths.len() - 1]);
        let ball_limbs = balls.as_ref().map_or(0, |balls| balls.limbs[1]);
        // Callees come first, so each call knows how many limbs its callee needs.
        let mut frames: Vec<Frame> = Vec::new();
        for (function, widths) in steps.0.iter().zip(&widths) {
            let room = |(var, width): (Var, &Width)| {
                if function.kind(var) == Kind::Inexact {
                    ball_limbs
                } else {
                    width.room()
                }
            };
            let mut planner = Planner {
                rooms: widths.iter().enumerate().map(room).collect(),
                callees: &frames,
                lifetimes: function.lifetimes(),
                frame: Frame {
                    places: vec![0; widths.len()],
                    ..Frame::default()
                },
                taken: BTreeMap::new(),
                expiring: BTreeSet::new(),
            };
            planner.block(&function.body);
            frames.push(planner.frame);
        }
        let first_free = if balls.is_some() {
            4 * (ball_limbs + 8) + 2
        } else {
            0
        };
        // C has no empty arrays.
        let limbs = (first_free + frames[frames.len() - 1].limbs).max(1);
        if limbs * LIMB_BYTES > MAX_LIMB_BYTES {
            return Err(too_much_stack());
        }
        Ok(Memory {
            widths,
            balls,
            first_free,
            frames,
            limbs,
        })
    }
}

fn too_much_stack() -> Error {
    let mebibytes = MAX_LIMB_BYTES >> 20;
    Error::limit(format!(
        "its exact numbers could take more than {mebibytes} MiB of stack"
    ))
}

struct Planner<'a> {
    /// By variable: the limbs that it needs.
    rooms: Vec<usize>,
    callees: &'a [Frame],
    lifetimes: Lifetimes,
    frame: Frame,
    /// The start and end of each place in use.
    taken: BTreeMap<usize, usize>,
    /// When each of those is last read, and its start.
    expiring: BTreeSet<(usize, usize)>,
}

impl Planner<'_> {
    fn block(&mut self, block: &Block) {
        for step in &block.steps {
            // Operands are still in place, so no result overlaps one.
            step.results().iter().for_each(|&result| self.place(result));
            let first = step.results()[0];
            match step {
                Step::Define(..) => {}
                Step::Call { function, .. } => {
                    // The callee's limbs begin above all that are in use, so it cannot overwrite
                    // its arguments or anything else of the caller's.
                    let top = self.taken.last_key_value().map_or(0, |(_, &end)| end);
                    self.frame.callees.insert(first, top);
                    self.frame.limbs = self.frame.limbs.max(top + self.callees[*function].limbs);
                }
                Step::If { yes, no, .. } => {
                    self.block(yes);
                    self.block(no);
                }
            }
            // Places are freed only after the step, since it may be the last to read them.
            let now = self.lifetimes.set[first];
            while let Some(&(_, start)) = self.expiring.first().filter(|(time, _)| *time <= now) {
                self.taken.remove(&start);
                self.expiring.pop_first();
            }
        }
    }

    /// Takes the first gap that is large enough.
    fn place(&mut self, var: Var) {
        let room = self.rooms[var];
        // The line that sets a variable which nothing reads is dropped from the code.
        let Some(last_read) = self.lifetimes.last_read[var] else {
            return;
        };
        if room == 0 {
            return;
        }
        let mut start = 0;
        for (&next, &end) in &self.taken {
            if next - start >= room {
                break;
            }
            start = end;
        }
        self.taken.insert(start, start + room);
        self.expiring.insert((last_read, start));
        self.frame.places[var] = start;
        self.frame.limbs = self.frame.limbs.max(start + room);
    }
}
