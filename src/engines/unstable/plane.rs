//! Comparing floats and reals at each point of a small plane of inputs around a witness.

use std::cmp::Reverse;

use super::code::Code;
use super::exact::ExactRun;
use super::floats::Floats;
use super::space::Space;
use super::witness::{Effect, Witness, judge};
use crate::base::error::Result;
use crate::base::stack::with_deep_stack;
use crate::program::{Program, Sort};

/// How many floats the plane reaches to each side of the witness.
pub const REACH: i64 = 10;
/// How many inputs are tried for its axes.
const MAX_CANDIDATES: usize = 32;
/// The steps in floats and the word operations of exact arithmetic that a plane may take.
const MAX_WORK: usize = 60_000_000;

/// How floats and reals compare at one point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// Every test has the same outcome, and there is no NaN.
    Agree,
    /// There is a fault, which leaves the result as it is.
    Harmless,
    Wrong,
    /// The search would not try the point, or the program is undefined there.
    Excluded,
}

pub struct Plane {
    /// The position, among the scalars of the inputs, of the one that grows along a row.
    pub across: usize,
    /// That of the one that grows from row to row. Without it, there is one row.
    pub up: Option<usize>,
    /// The witness is in the middle.
    pub rows: Vec<Vec<Verdict>>,
}

impl Plane {
    /// `None` if no input can vary, or it takes too much work.
    pub fn around(program: &Program, witness: &Witness) -> Result<Option<Plane>> {
        with_deep_stack(|| {
            let code = Code::of(program)?;
            let mut survey = Survey {
                code: &code,
                space: Space::new(program, &code, program.precision),
                floats: Floats::new(program, &code, program.precision),
                exact_work: 0,
            };
            Ok(survey.plane(&witness.point))
        })
    }
}

/// Each method gives `None` once the work is used up.
struct Survey<'c> {
    code: &'c Code<'c>,
    space: Space,
    floats: Floats<'c>,
    exact_work: usize,
}

impl Survey<'_> {
    fn plane(&mut self, centre: &[f64]) -> Option<Plane> {
        let mut axes = self.liveliest_axes(centre)?.into_iter();
        let (across, up) = (axes.next()?, axes.next());
        let rows = match up {
            Some(up) => {
                let starts = self.line(centre, up);
                starts
                    .iter()
                    .map(|start| self.row(start, across))
                    .collect::<Option<_>>()?
            }
            None => vec![self.row(centre, across)?],
        };
        Some(Plane { across, up, rows })
    }

    /// The axes along which the point can move, those on which the verdict changes most often first.
    fn liveliest_axes(&mut self, centre: &[f64]) -> Option<Vec<usize>> {
        let mut ranked = Vec::new();
        for axis in 0..centre.len().min(MAX_CANDIDATES) {
            if self.space.sorts[axis] == Sort::Real {
                let mut row = self.row(centre, axis)?;
                row.retain(|&verdict| verdict != Verdict::Excluded);
                let changes = row.windows(2).filter(|pair| pair[0] != pair[1]).count();
                ranked.extend((row.len() > 1).then_some((Reverse(changes), axis)));
            }
        }
        ranked.sort_unstable();
        Some(ranked.into_iter().map(|(_, axis)| axis).collect())
    }

    /// The points on both sides of `middle` along one axis.
    fn line(&self, middle: &[f64], axis: usize) -> Vec<Vec<f64>> {
        let moved = |count| {
            let mut point = middle.to_vec();
            point[axis] = self.space.step(axis, middle[axis], count);
            point
        };
        (-REACH..=REACH).map(moved).collect()
    }

    fn row(&mut self, middle: &[f64], axis: usize) -> Option<Vec<Verdict>> {
        let points = self.line(middle, axis);
        points.iter().map(|point| self.verdict(point)).collect()
    }

    fn verdict(&mut self, point: &[f64]) -> Option<Verdict> {
        if !self.space.contains(point) {
            return Some(Verdict::Excluded);
        }
        let floats = self.floats.run(point)?;
        let mut exact = ExactRun::new(self.code, &self.space.sorts, point);
        let fault = judge(&floats, &mut exact, self.space.precision);
        self.exact_work += exact.work();
        if self.exact_work + self.floats.work > MAX_WORK {
            return None;
        }
        Some(match fault {
            _ if floats.overflows || exact.result.is_none() => Verdict::Excluded,
            None => Verdict::Agree,
            Some((.., Effect::Unchanged)) => Verdict::Harmless,
            Some((.., Effect::Slight | Effect::Changed)) => Verdict::Wrong,
        })
    }
}
