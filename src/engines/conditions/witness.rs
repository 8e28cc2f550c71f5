//! Finding inputs on which a condition fails. Each is confirmed by the exact evaluator.

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Term, Terms};

use super::Subject;
use super::models::{Point, Search, meant_by};
use super::path::{Path, literals_of};
use crate::algebra::meter::Meter;
use crate::engines::proof::{Literal, Recorder};
use crate::program::{Ending, Program, Scalar, ScalarType, Sort, Tree, Witness};

/// A search that goes on after a point that the evaluator did not confirm, stops after this many.
const MAX_POINTS: usize = 6;

/// How long one search may take.
#[derive(Clone, Copy)]
pub enum Effort {
    Glance,
    Thorough,
}

impl Effort {
    fn work(self) -> u64 {
        match self {
            Effort::Glance => 2_500,
            Effort::Thorough => 250_000,
        }
    }
}

pub struct Witnesses<'p> {
    source: &'p Program,
    /// By node of the source: its number in the kernel's form.
    images: &'p FxHashMap<usize, usize>,
    /// The scalars of the inputs.
    inputs: Vec<Term>,
    integers: FxHashSet<Term>,
    /// Inputs that seem to meet the assumptions, if some were found.
    pub home: Option<Point>,
    /// For the searches in doubles.
    searching: Meter,
    /// For the exact evaluator, which runs the whole program each time.
    confirming: Meter,
    /// By node of a condition, in the kernel's form.
    pub found: FxHashMap<usize, Witness>,
}

impl<'p> Witnesses<'p> {
    pub fn new(subject: &Subject<'p>, recorder: &mut Recorder) -> Self {
        let source = subject.source;
        let types = source.input_scalars().into_iter().enumerate();
        let integers = types.filter_map(|(at, ty)| (ty == ScalarType::Int).then_some(at));
        let mut witnesses = Witnesses {
            source,
            images: &subject.program.images,
            integers: integers
                .chain(source.integers.iter().copied())
                .map(|at| subject.inputs[at])
                .collect(),
            inputs: subject.inputs.clone(),
            home: None,
            searching: subject.meter(),
            confirming: subject.meter(),
            found: FxHashMap::default(),
        };
        let literals = literals_of(recorder, subject.assumed);
        witnesses.home = witnesses.point(&recorder.terms, &literals, 4 * Effort::Thorough.work());
        witnesses
    }

    fn point(&mut self, terms: &Terms, literals: &[Literal], work: u64) -> Option<Point> {
        let home = self.home.clone().unwrap_or_default();
        let mut search = Search::new(terms, literals, &home, &self.integers, &mut self.searching)?;
        self.searching
            .within(work, |meter| search.next_point(meter))
    }

    /// Whether a short search finds values at which all of `literals` hold, in doubles.
    pub fn seems_possible(&mut self, terms: &Terms, literals: &[Literal]) -> bool {
        self.point(terms, literals, Effort::Glance.work()).is_some()
    }

    /// Looks for inputs that follow `path` and make `formula` false. Returns whether `condition`
    /// now has a witness.
    pub fn search(
        &mut self,
        terms: &Terms,
        condition: usize,
        formula: Term,
        path: &Path,
        effort: Effort,
    ) -> bool {
        if self.found.contains_key(&condition) {
            return true;
        }
        let mut literals = vec![(formula, false)];
        literals.extend(path.visible().map(|entry| (entry.formula, true)));
        let (home, integers) = (self.home.clone().unwrap_or_default(), self.integers.clone());
        let Some(mut search) = Search::new(terms, &literals, &home, &integers, &mut self.searching)
        else {
            return false;
        };
        for _ in 0..MAX_POINTS {
            let Some(point) = self
                .searching
                .within(effort.work(), |meter| search.next_point(meter))
            else {
                break;
            };
            let simple = search.simplified(&mut self.searching);
            self.try_point(&simple);
            if !self.found.contains_key(&condition) && point != simple {
                self.try_point(&point);
            }
            if self.found.contains_key(&condition) {
                return true;
            }
        }
        false
    }

    /// Runs the source at a few plain inputs, for the conditions that no search could look at.
    pub fn try_plain_inputs(&mut self) {
        let home = self.home.clone().unwrap_or_default();
        for value in [0.0, 1.0, -1.0, 2.0, -2.0] {
            let mut point: Point = self.inputs.iter().map(|&input| (input, value)).collect();
            point.extend(&home);
            self.try_point(&point);
        }
    }

    /// Runs the source exactly, and keeps `point` for the condition at which it stops.
    fn try_point(&mut self, point: &Point) -> Option<()> {
        // Such a point may be outside the declared type, and would be a false alarm.
        if self.source.has_unread_assumptions {
            return None;
        }
        self.confirming
            .spend(2 * self.source.nodes.len() + 10 * self.inputs.len())
            .ok()?;
        let mut values = self
            .inputs
            .iter()
            .map(|input| point.get(input).copied().unwrap_or(0.0));
        let mut inputs: Vec<Tree<Scalar<RBig>>> = Vec::new();
        for input in &self.source.inputs {
            let scalar = |(sort, value): (Sort, f64)| match sort {
                Sort::Real => meant_by(value).map(Scalar::Number),
                Sort::Bool => Some(Scalar::Truth(value != 0.0)),
            };
            let scalars = input.ty.sorts().into_iter().zip(&mut values).map(scalar);
            inputs.push(
                input
                    .ty
                    .shape()
                    .refill(scalars.collect::<Option<Vec<_>>>()?),
            );
        }
        let Ending { failed, work } = self.source.run_exactly(&inputs);
        let witness = || self.source.witness(&inputs);
        self.found
            .entry(self.images[&failed?])
            .or_insert_with(witness);
        self.confirming.spend(work / 16).ok()
    }
}
