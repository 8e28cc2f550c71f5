//! Sharing a counted budget among the sites of a program, and keeping the best that is found.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::code::Code;
use super::exact::ExactRun;
use super::explorer::{Explorer, position};
use super::floats::{FloatRun, Floats};
use super::machine::MAX_STEPS;
use super::space::{Point, Space};
use super::vectors::Vector;
use super::walk::{near_boundary, near_boundary_from};
use super::witness::{Effect, Witness, judge, length};
use super::{Findings, Options, notation, outcome};
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::program::{Arithmetic, Expr, NodeId, Precision, Program};

// The usual budget: steps in floats, work in the units of `Reals`, and walks to each site.
const FLOAT_WORK: usize = 40_000_000;
const EXACT_WORK: usize = 150_000_000;
const ROUNDS: usize = 300;

/// How many points are explored before the first round, and before each.
const FIRST_SAMPLES: usize = 500;
const SAMPLES: usize = 20;
/// How often a witness is rounded to short decimals and walked back to its boundary.
const SHORTENINGS: usize = 24;

pub struct Search<'p, 'c> {
    program: &'p Program,
    code: &'c Code<'c>,
    explorer: Explorer<'c>,
    effort_percent: usize,
    exact_work: usize,
    /// Where the work in floats and in reals must stop.
    limits: (usize, usize),
    /// The exact runs that gave a result.
    compared: usize,
    too_costly: usize,
    /// The tests that such a run passed.
    reached: FxHashSet<NodeId>,
    witnesses: BTreeMap<NodeId, Witness>,
    vectors: BTreeMap<(NodeId, Ordering), Vector>,
}

impl<'p, 'c> Search<'p, 'c> {
    pub fn new(
        program: &'p Program,
        code: &'c Code<'c>,
        precision: Precision,
        options: &Options,
    ) -> Self {
        let explorer = Explorer {
            space: Space::new(program, code, precision),
            floats: Floats::new(program, code, precision),
            random: Random(options.seed),
            sites: Default::default(),
        };
        Search {
            program,
            code,
            explorer,
            effort_percent: options.effort_percent,
            exact_work: 0,
            limits: (0, 0),
            compared: 0,
            too_costly: 0,
            reached: FxHashSet::default(),
            witnesses: BTreeMap::new(),
            vectors: BTreeMap::new(),
        }
    }

    pub fn find_witnesses(&mut self) -> Result<()> {
        let point = self.explorer.space.sample(&mut self.explorer.random);
        if self.explorer.floats.run(&point).is_none() {
            let message = format!("one run of this program takes more than {MAX_STEPS} steps");
            return Err(Error::limit(message).at(&self.program.spans[self.program.root()]));
        }
        self.renew_budget(1);
        self.explore(FIRST_SAMPLES);
        self.rounds(|search, index, node| {
            if search.effect_at(node) != Some(Effect::Changed) {
                for point in near_boundary(&mut search.explorer, index) {
                    search.try_witness(point);
                }
            }
        });
        self.shorten_witnesses();
        Ok(())
    }

    /// Looks near each witness for one that is easier to read, with a quarter of the budget.
    fn shorten_witnesses(&mut self) {
        self.renew_budget(4);
        for attempt in 0..SHORTENINGS {
            for node in Vec::from_iter(self.witnesses.keys().copied()) {
                if self.is_spent() {
                    return;
                }
                let witness = &self.witnesses[&node];
                let start = self
                    .explorer
                    .space
                    .shortened(&witness.point, 1 + attempt % 4);
                let visits = witness.floats.visits.iter().map(|visit| visit.site);
                let sites: Vec<_> = visits.filter(|site| site.node == node).collect();
                let points = match self.explorer.random.choice(&sites) {
                    Some(&site) => near_boundary_from(&mut self.explorer, site, start),
                    None => vec![start],
                };
                points.into_iter().for_each(|point| self.try_witness(point));
            }
        }
    }

    /// It has a budget of its own, so asking for vectors changes no witness.
    pub fn find_vectors(&mut self) {
        self.renew_budget(1);
        self.rounds(|search, index, node| {
            let sides = search
                .vectors
                .range((node, Ordering::Less)..=(node, Ordering::Greater));
            if !is_test(&search.program.nodes[node]) || sides.count() == 3 {
                return;
            }
            let mut points = near_boundary(&mut search.explorer, index);
            // Where floats tie on short numbers, the reals often do too.
            let Explorer { sites, random, .. } = &mut search.explorer;
            let tie = random.choice(&sites[index][position(Ordering::Equal)]);
            points.extend(tie.map(|point| point.to_vec()));
            for point in points {
                search.try_vector(node, point);
            }
        });
    }

    /// Starts a stage of the search, which may use one of this many `shares` of the budget.
    fn renew_budget(&mut self, shares: usize) {
        (self.explorer.floats.work, self.exact_work) = (0, 0);
        let limit = |work: usize| (work / shares / 100).saturating_mul(self.effort_percent);
        self.limits = (limit(FLOAT_WORK), limit(EXACT_WORK));
    }

    fn is_spent(&self) -> bool {
        self.explorer.floats.work > self.limits.0 || self.exact_work > self.limits.1
    }

    fn explore(&mut self, count: usize) {
        // In a large program, most of the budget must be left for the walks.
        let limit = self.explorer.floats.work + FLOAT_WORK / 10;
        for _ in 0..count {
            if self.explorer.floats.work < limit {
                self.explorer.explore();
            }
        }
    }

    /// Gives each site its turn, again and again. A turn gets the site's index and its node.
    fn rounds(&mut self, mut turn: impl FnMut(&mut Self, usize, NodeId)) {
        for _ in 0..ROUNDS.saturating_mul(self.effort_percent) / 100 {
            if self.is_spent() {
                return;
            }
            self.explore(SAMPLES);
            // The budget may end within a round, so the order is random.
            let sites = self.explorer.sites.keys();
            let mut waiting: Vec<_> = sites.map(|site| site.node).enumerate().collect();
            while !waiting.is_empty() && !self.is_spent() {
                let (index, node) = waiting.swap_remove(self.explorer.random.below(waiting.len()));
                turn(self, index, node);
            }
        }
    }

    fn effect_at(&self, node: NodeId) -> Option<Effect> {
        self.witnesses.get(&node).map(|witness| witness.effect)
    }

    /// A greater effect counts first, and then shorter inputs.
    fn would_improve(&self, node: NodeId, effect: Effect, point: &[f64]) -> bool {
        let merit = |effect, point| {
            (
                effect,
                Reverse(length(point, self.explorer.space.precision)),
            )
        };
        let known = self.witnesses.get(&node);
        known.is_none_or(|known| merit(effect, point) > merit(known.effect, &known.point))
    }

    /// Both runs at `point`, if it is allowed, nothing overflows and the reals are defined.
    fn run_both(&mut self, point: &[f64]) -> Option<(FloatRun, ExactRun)> {
        if !self.explorer.space.contains(point) {
            return None;
        }
        let floats = self
            .explorer
            .floats
            .run(point)
            .filter(|run| !run.overflows)?;
        let exact = ExactRun::new(self.code, &self.explorer.space.sorts, point);
        self.exact_work += exact.work();
        self.too_costly += usize::from(exact.result.is_none() && !exact.is_undefined);
        exact.result.as_ref()?;
        // A point on a boundary may reach tests that no random point does.
        if self.explorer.random.one_in(4)
            || floats
                .visits
                .iter()
                .any(|visit| !self.explorer.sites.contains_key(&visit.site))
        {
            self.explorer.keep(point, &floats);
        }
        Some((floats, exact))
    }

    fn try_witness(&mut self, point: Point) {
        let Some((floats, mut exact)) = self.run_both(&point) else {
            return;
        };
        self.compared += 1;
        self.reached
            .extend(exact.tests.iter().map(|test| test.site.node));
        let work = exact.work();
        if let Some((node, fault, effect)) =
            judge(&floats, &mut exact, self.explorer.space.precision)
            && self.would_improve(node, effect, &point)
            && let Some(exact) = exact.text()
        {
            let readable = exact.clone();
            self.witnesses.insert(
                node,
                Witness {
                    node,
                    fault,
                    effect,
                    point,
                    floats,
                    exact,
                    readable,
                },
            );
        }
        // Judging the result, or writing it out, may have met the limit too.
        self.too_costly += usize::from(exact.is_spent());
        self.exact_work += exact.work() - work;
    }

    fn try_vector(&mut self, node: NodeId, point: Point) {
        let Some((floats, mut exact)) = self.run_both(&point) else {
            return;
        };
        let tests = exact.tests.iter().filter(|test| test.site.node == node);
        let mut sides = tests.map(|test| test.order);
        let Some(side) = sides.find(|side| !self.vectors.contains_key(&(node, *side))) else {
            return;
        };
        let work = exact.work();
        if let Some(expected) = exact.text() {
            self.vectors.insert(
                (node, side),
                Vector {
                    node,
                    side,
                    point,
                    expected,
                    floats: floats.result,
                },
            );
        }
        self.exact_work += exact.work() - work;
    }

    pub fn finish(self) -> Result<Findings<'p>> {
        let program = self.program;
        let mut witnesses: Vec<_> = self.witnesses.into_values().collect();
        for witness in &mut witnesses {
            confirm(program, witness)?;
        }
        let place = |node: NodeId| program.spans[node].start;
        witnesses.sort_by_key(|witness| (Reverse(witness.effect), place(witness.node)));
        let mut vectors: Vec<_> = self.vectors.into_values().collect();
        vectors.sort_by_key(|vector| place(vector.node));
        Ok(Findings {
            program,
            precision: self.explorer.space.precision,
            tests: program
                .computing_nodes()
                .filter(|expr| is_test(expr))
                .count(),
            reached: self.reached.len(),
            compared: self.compared,
            too_costly: self.too_costly,
            witnesses,
            vectors,
        })
    }
}

fn is_test(expr: &Expr) -> bool {
    matches!(expr, Expr::Apply { op, .. } if outcome::is_test(op))
}

/// Has `surd eval`'s own interpreter repeat the exact run, from the text that the user will get.
fn confirm(program: &Program, witness: &mut Witness) -> Result<()> {
    let inputs = notation::inputs(program, &witness.point, notation::hexadecimal);
    let inputs: Vec<_> = inputs
        .iter()
        .map(|(name, value)| (*name, &value[..]))
        .collect();
    let result = program.eval(&inputs, Arithmetic::Exact)?;
    if result.to_string() != witness.exact {
        let found = &witness.exact;
        return Err(Error::internal(format!(
            "the search computed {found} at {inputs:?}, but the value is {result}"
        )));
    }
    if let Some(decimals) = result.in_decimals() {
        witness.readable = format!("about {decimals}");
    }
    Ok(())
}
