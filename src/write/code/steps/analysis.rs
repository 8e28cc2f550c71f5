//! Bounds on every variable, over all paths and all calls.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Block, Kind, Step, Steps, Value};
use crate::base::error::{Error, Result};

const MAX_WORK: usize = 20_000_000;

/// What is known of a variable. The default is that of the real zero.
pub trait Bound: Copy + Default + Eq + Hash {
    /// One that holds wherever either does.
    fn join(self, other: Self) -> Self;
}

/// The bound of a value of some kind, from those of all variables.
type Rule<'r, B> = &'r dyn Fn(&Value, Kind, &[B]) -> B;

/// By function and variable.
pub fn analyse<B: Bound>(steps: &Steps, rule: Rule<B>) -> Result<Vec<Vec<B>>> {
    let bounds = steps
        .0
        .iter()
        .map(|function| vec![B::default(); function.variables.len()]);
    let mut analysis = Analysis {
        steps,
        rule,
        bounds: bounds.collect(),
        calls: FxHashMap::default(),
        work: 0,
    };
    analysis.call(steps.0.len() - 1, Vec::new())?;
    Ok(analysis.bounds)
}

struct Analysis<'s, B> {
    steps: &'s Steps,
    rule: Rule<'s, B>,
    bounds: Vec<Vec<B>>,
    calls: FxHashMap<(usize, Vec<B>), Vec<B>>,
    work: usize,
}

impl<B: Bound> Analysis<'_, B> {
    fn call(&mut self, index: usize, arguments: Vec<B>) -> Result<Vec<B>> {
        // A function is analysed again for each distinct list of argument bounds, so one call with
        // large arguments does not inflate the results of the others.
        let call = (index, arguments);
        if let Some(results) = self.calls.get(&call) {
            return Ok(results.clone());
        }
        let function = &self.steps.0[index];
        self.work += function.variables.len();
        if self.work > MAX_WORK {
            return Err(Error::limit(format!(
                "sizing its numbers takes over {MAX_WORK} steps"
            )));
        }
        let mut known = vec![B::default(); function.variables.len()];
        function
            .parameters
            .iter()
            .zip(&call.1)
            .for_each(|(&var, &bound)| known[var] = bound);
        let results = self.block(index, &function.body, &mut known)?;
        // All calls share one copy of the code, so its variables must fit every one of them.
        self.bounds[index]
            .iter_mut()
            .zip(known)
            .for_each(|(all, this)| *all = all.join(this));
        self.calls.insert(call, results.clone());
        Ok(results)
    }

    fn block(&mut self, index: usize, block: &Block, known: &mut [B]) -> Result<Vec<B>> {
        for step in &block.steps {
            let bounds = match step {
                Step::Define(var, value) => {
                    vec![(self.rule)(value, self.steps.0[index].kind(*var), known)]
                }
                Step::Call {
                    function,
                    arguments,
                    ..
                } => self.call(*function, arguments.iter().map(|&var| known[var]).collect())?,
                Step::If { yes, no, .. } => {
                    let (yes, no) = (
                        self.block(index, yes, known)?,
                        self.block(index, no, known)?,
                    );
                    yes.into_iter().zip(no).map(|(a, b)| a.join(b)).collect()
                }
            };
            step.results()
                .iter()
                .zip(bounds)
                .for_each(|(&var, bound)| known[var] = bound);
        }
        Ok(block.results.iter().map(|&var| known[var]).collect())
    }
}
