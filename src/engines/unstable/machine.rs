//! Running the steps of a program on any kind of value.

use super::code::{Code, Step};
use crate::base::random::mixed;
use crate::program::{NodeId, Op};

/// The most steps in one run.
pub const MAX_STEPS: usize = 2_000_000;

/// An operation, and the chain of calls that led to it. A run passes each site at most once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub node: NodeId,
    /// A hash of the chain.
    calls: u64,
}

/// A kind of value with its operations. `None` ends the run.
pub trait Semantics {
    type Value: Clone;

    /// `site` is `None` in the test of an assumption, which is no part of the computation.
    fn apply(
        &mut self,
        op: &Op,
        node: NodeId,
        args: [&Self::Value; 2],
        site: Option<Site>,
    ) -> Option<Self::Value>;

    /// If it is not known, neither branch runs.
    fn truth(test: &Self::Value) -> Option<bool>;

    fn require(&mut self, assumption: &Self::Value) -> Option<()>;
}

/// Runs `code` and adds its steps to `work`. `None` if it did not get to the end.
pub fn run<S: Semantics>(
    code: &Code,
    semantics: &mut S,
    registers: &mut [S::Value],
    work: &mut usize,
) -> Option<()> {
    let (mut next, mut calls, mut open_assumptions) = (0, 0, 0);
    let mut callers = Vec::new();
    let limit = *work + MAX_STEPS;
    while let Some(step) = code.steps.get(next) {
        next += 1;
        *work += 1;
        if *work > limit {
            return None;
        }
        match *step {
            Step::Apply {
                node,
                op,
                args: [a, b],
                to,
            } => {
                let site = (open_assumptions == 0).then_some(Site { node, calls });
                registers[to] = semantics.apply(op, node, [&registers[a], &registers[b]], site)?;
            }
            Step::Copy { from, to } => registers[to] = registers[from].clone(),
            Step::Branch {
                test,
                otherwise,
                end,
            } => match S::truth(&registers[test]) {
                Some(true) => {}
                Some(false) => next = otherwise,
                None => next = end,
            },
            Step::Jump(goal) => next = goal,
            Step::Call(start) => {
                callers.push((next, calls));
                (next, calls) = (start, mixed(calls ^ next as u64));
            }
            Step::Return => (next, calls) = callers.pop().expect("a function was called"),
            Step::Assume => open_assumptions += 1,
            Step::Require(test) => {
                open_assumptions -= 1;
                semantics.require(&registers[test])?;
            }
        }
    }
    Some(())
}
