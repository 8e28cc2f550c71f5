//! One copy of the code for each path through it, with calls inlined.
//!
//! Where a branch picks `a * T` and a later test compares it with `a * T`, no error bound can show
//! that the two are equal. On a single path they are the same variable, so the test folds away.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::prune::prune;
use super::{Block, Function, Kind, Lifetimes, Step, Steps, Value, Var};

/// Beyond this many variables, the copies cost more in code than they save in time.
const MAX_VARIABLES: usize = 4_000;
const MAX_WORK: usize = 200_000;

/// `steps` as one function, unless that is too large.
pub fn specialise(steps: &Steps) -> Option<Steps> {
    let main = steps.main();
    let lifetimes: Vec<Lifetimes> = steps.0.iter().map(Function::lifetimes).collect();
    let mut paths = Paths {
        functions: &steps.0,
        lifetimes: &lifetimes,
        builder: Builder::default(),
        values: Vec::new(),
        work_left: MAX_WORK,
    };
    let parameters = main.parameters.iter();
    let parameters: Vec<Var> = parameters
        .map(|&var| paths.builder.variable(main.kind(var)))
        .collect();
    let results = paths.call(steps.0.len() - 1, &parameters, &|_, results| Some(results))?;
    let function =
        paths
            .builder
            .finish(main.name.clone(), main.remark.clone(), parameters, results);
    Some(prune(Steps(vec![function])))
}

struct Paths<'s> {
    functions: &'s [Function],
    lifetimes: &'s [Lifetimes],
    builder: Builder,
    /// What each variable of each call stands for on the present path.
    values: Vec<Var>,
    work_left: usize,
}

/// One call of a function.
#[derive(Clone, Copy)]
struct Frame {
    function: usize,
    first_value: usize,
}

/// The steps from a fork until its paths differ only in truth values. They meet again there, as
/// nothing is gained by keeping them apart.
struct Stretch<'s> {
    length: usize,
    /// The definitions in it that are the same on all paths.
    common: Vec<(Var, &'s Value)>,
    /// What else is read after it.
    truths: Vec<Var>,
}

/// Goes on from some values to those at which the paths meet again.
type Rest<'r, 's> = &'r dyn Fn(&mut Paths<'s>, Vec<Var>) -> Option<Vec<Var>>;

impl<'s> Paths<'s> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        (self.builder.variables.len() <= MAX_VARIABLES).then_some(())
    }

    fn read(&self, frame: Frame, vars: &[Var]) -> Vec<Var> {
        vars.iter()
            .map(|var| self.values[frame.first_value + var])
            .collect()
    }

    fn write(&mut self, frame: Frame, vars: &[Var], values: &[Var]) {
        for (&var, &value) in vars.iter().zip(values) {
            self.values[frame.first_value + var] = value;
            let original = &self.functions[frame.function].variables[var];
            self.builder
                .describe(value, original.name.as_deref(), original.remark.as_ref());
        }
    }

    fn call(&mut self, function: usize, arguments: &[Var], rest: Rest<'_, 's>) -> Option<Vec<Var>> {
        let callee = &self.functions[function];
        self.spend(callee.variables.len())?;
        let frame = Frame {
            function,
            first_value: self.values.len(),
        };
        self.values
            .resize(frame.first_value + callee.variables.len(), 0);
        self.write(frame, &callee.parameters, arguments);
        self.run(frame, &callee.body.steps, &callee.body.results, rest)
    }

    fn run(
        &mut self,
        frame: Frame,
        mut steps: &'s [Step],
        results: &[Var],
        rest: Rest<'_, 's>,
    ) -> Option<Vec<Var>> {
        while let Some(step) = steps.first() {
            self.spend(1)?;
            if let Step::Define(var, value) = step {
                self.define(frame, *var, value);
                steps = &steps[1..];
            } else if let Some(Stretch {
                length,
                common,
                truths,
            }) = self.stretch(frame, steps)
            {
                // These go before the fork, so that they are still in scope after the paths meet.
                // The builder then finds them again on each path.
                common
                    .into_iter()
                    .for_each(|(var, value)| self.define(frame, var, value));
                let values = self.fork(frame, &steps[..length], &truths, &|_, all| Some(all))?;
                self.write(frame, &truths, &values);
                steps = &steps[length..];
            } else {
                // A real that depends on the path outlives this block, so each path takes its own
                // copy of all that follows.
                self.spend(steps.len())?;
                return self.fork(frame, steps, results, rest);
            }
        }
        rest(self, self.read(frame, results))
    }

    fn define(&mut self, frame: Frame, var: Var, value: &Value) {
        let value = value.map(|operand| self.values[frame.first_value + operand]);
        // One sign may become several, each of which should say where it is from.
        self.builder.place = self.functions[frame.function].variables[var].remark.clone();
        let value = self.builder.define(value);
        self.write(frame, &[var], &[value]);
    }

    fn stretch(&self, frame: Frame, steps: &'s [Step]) -> Option<Stretch<'s>> {
        let Lifetimes { set, last_read } = &self.lifetimes[frame.function];
        let (mut common, mut truths, mut reals_end) = (Vec::new(), Vec::new(), None);
        let mut by_path = FxHashSet::default();
        for (index, step) in steps.iter().enumerate() {
            if let Step::Define(var, value) = step
                // A result must not be computed before the requirements are met.
                && !matches!(value, Value::Write(..))
                && !value.operands()
                    .iter()
                    .any(|operand| by_path.contains(operand))
            {
                common.push((*var, value));
                continue;
            }
            for &var in step.results() {
                by_path.insert(var);
                match self.functions[frame.function].kind(var) {
                    Kind::Truth => truths.push(var),
                    Kind::Sign | Kind::Exact | Kind::Inexact | Kind::Port(_) => {
                        reals_end = reals_end.max(last_read[var])
                    }
                    Kind::Nothing => {}
                }
            }
            let now = Some(set[step.results()[0]]);
            // No real that depends on the path is read after this step, so the paths can meet.
            if reals_end <= now {
                truths.retain(|&var| last_read[var] > now);
                return Some(Stretch {
                    length: index + 1,
                    common,
                    truths,
                });
            }
        }
        None
    }

    /// Runs the first step, a call or a branch, and then the others once for each path through it.
    fn fork(
        &mut self,
        frame: Frame,
        steps: &'s [Step],
        results: &[Var],
        rest: Rest<'_, 's>,
    ) -> Option<Vec<Var>> {
        // The remaining steps are passed down as a continuation, and so are written inside each
        // branch, where the builder knows which values it picked.
        let others = |this: &mut Self, values: Vec<Var>| {
            this.write(frame, steps[0].results(), &values);
            this.run(frame, &steps[1..], results, rest)
        };
        let (test, yes, no) = match &steps[0] {
            Step::Define(..) => unreachable!("a definition has one path"),
            Step::Call {
                function,
                arguments,
                ..
            } => {
                return self.call(*function, &self.read(frame, arguments), &others);
            }
            Step::If { test, yes, no, .. } => (self.values[frame.first_value + test], yes, no),
        };
        let follow = |this: &mut Self, outcome: bool| {
            let block = if outcome { yes } else { no };
            this.run(frame, &block.steps, &block.results, &others)
        };
        if let Some(outcome) = self.builder.known(test) {
            return follow(self, outcome);
        }
        let mut branch = |outcome: bool| -> Option<Block> {
            let opened = self.builder.open(test, outcome);
            let results = follow(self, outcome)?;
            Some(self.builder.close(opened, results))
        };
        let (yes, no) = (branch(true)?, branch(false)?);
        Some(self.builder.join(test, yes, no))
    }
}
