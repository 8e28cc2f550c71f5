//! Finding points that reach each site, on each side of its boundary. It uses floats alone.

use std::cmp::Ordering;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::floats::{FloatRun, Floats};
use super::machine::Site;
use super::space::Space;
use crate::base::random::Random;

const MAX_SITES: usize = 20_000;
/// The most points that are kept for one side of a site.
const KEPT: usize = 16;
/// The most changes to a point in an attempt to meet the assumptions.
const REPAIRS: usize = 24;
/// What it costs to keep a point for a site, in steps.
const VISIT_WORK: usize = 8;

/// The points at which a site's gap is below, at and above zero.
pub type Sides = [Vec<Rc<[f64]>>; 3];

pub fn position(side: Ordering) -> usize {
    (side as isize + 1) as usize
}

pub struct Explorer<'p> {
    pub space: Space,
    pub floats: Floats<'p>,
    pub random: Random,
    pub sites: IndexMap<Site, Sides, FxBuildHasher>,
}

impl Explorer<'_> {
    /// Tries a new point, or a variation of one that reached some site. Rare paths have as many
    /// kept points as common ones, so the variations lead deeper into them.
    pub fn explore(&mut self) {
        let known = match self.sites.len() {
            count if count > 0 && self.random.one_in(2) => {
                let site = self.random.below(count);
                self.kept_point(site)
            }
            _ => None,
        };
        let mut point = match known {
            Some(known) => self.space.vary(&known, &mut self.random),
            None => self.space.sample(&mut self.random),
        };
        let Some(mut run) = self.floats.run(&point) else {
            return;
        };
        // Plain rejection would rarely meet many assumptions at once, so keep what is met.
        for _ in 0..REPAIRS {
            if run.unmet == 0 {
                break;
            }
            let other = self.space.vary(&point, &mut self.random);
            match self.floats.run(&other) {
                Some(better) if better.unmet <= run.unmet => (point, run) = (other, better),
                Some(_) => {}
                None => return,
            }
        }
        self.keep(&point, &run);
    }

    pub fn keep(&mut self, point: &[f64], run: &FloatRun) {
        if run.unmet > 0 || run.overflows {
            return;
        }
        self.floats.work += VISIT_WORK * run.visits.len();
        let point: Rc<[f64]> = point.into();
        for visit in &run.visits {
            if self.sites.len() == MAX_SITES && !self.sites.contains_key(&visit.site) {
                continue;
            }
            let Some(side) = visit.side() else { break };
            let kept = &mut self.sites.entry(visit.site).or_default()[position(side)];
            if kept.len() < KEPT {
                kept.push(point.clone());
            } else if !run.leaves_domain {
                // The reals are mostly undefined at the others, so those push no point out.
                kept[self.random.below(KEPT)] = point.clone();
            }
        }
    }

    /// A point that reaches the site at this index, from any of its sides.
    pub fn kept_point(&mut self, site: usize) -> Option<Rc<[f64]>> {
        let sides: Vec<_> = self.sites[site]
            .iter()
            .filter(|side| !side.is_empty())
            .collect();
        let side = self.random.choice(&sides)?;
        self.random.choice(side).cloned()
    }
}
