//! A run over the reals, with the arithmetic of `surd eval`.

use std::cmp::Ordering;

use dashu_ratio::RBig;

use super::code::Code;
use super::machine::{Semantics, Site, run};
use super::outcome::Outcome;
use crate::algebra::real::{Real, Reals};
use crate::program::{Domain, NodeId, Op, Scalar, Sort, Tree, Values};

/// The most work in one run, in the units of `Reals`.
const MAX_WORK: usize = 100_000_000;
/// What a step costs besides its arithmetic, in those units.
const STEP_WORK: usize = 20;

pub struct Test {
    pub site: Site,
    /// Of its left side to its right, or of the operand of a sign to zero.
    pub order: Ordering,
    pub outcome: Outcome,
}

pub struct ExactRun {
    values: Values<Reals>,
    steps: usize,
    /// Whether the run stopped because the program is undefined or an assumption fails.
    pub is_undefined: bool,
    pub tests: Vec<Test>,
    /// `None` if the program is undefined, an assumption fails or a limit was reached.
    pub result: Option<Tree<Scalar<Real>>>,
}

impl ExactRun {
    pub fn new(code: &Code, sorts: &[Sort], point: &[f64]) -> Self {
        let mut run = ExactRun {
            values: Values(Reals::with_budget(MAX_WORK)),
            steps: 0,
            is_undefined: false,
            tests: Vec::new(),
            result: None,
        };
        run.result = run.evaluate(code, sorts, point);
        run
    }

    fn evaluate(
        &mut self,
        code: &Code,
        sorts: &[Sort],
        point: &[f64],
    ) -> Option<Tree<Scalar<Real>>> {
        let mut registers = vec![Scalar::Truth(false); code.registers];
        for ((register, sort), &x) in registers.iter_mut().zip(sorts).zip(point) {
            *register = match sort {
                Sort::Real => Scalar::Number(self.real(x)?),
                Sort::Bool => Scalar::Truth(x != 0.0),
            };
        }
        let mut steps = code.registers / 8;
        let ended = run(code, self, &mut registers, &mut steps);
        self.steps = steps;
        ended.map(|()| code.result.map(&mut |&at| registers[at].clone()))
    }

    fn real(&mut self, x: f64) -> Option<Real> {
        self.values.0.rational(RBig::try_from(x).ok()?).ok()
    }

    pub fn work(&self) -> usize {
        MAX_WORK - self.values.0.budget_left() + STEP_WORK * self.steps
    }

    pub fn is_spent(&self) -> bool {
        self.values.0.budget_left() == 0
    }

    /// Whether `x` lies strictly between the two floats.
    pub fn is_between(&mut self, x: Real, low: f64, high: f64) -> Option<bool> {
        let (low, high) = (self.real(low)?, self.real(high)?);
        let reals = &mut self.values.0;
        Some(reals.compare(low, x).ok()?.is_lt() && reals.compare(x, high).ok()?.is_lt())
    }

    /// The result as `surd eval` prints it.
    pub fn text(&mut self) -> Option<String> {
        self.values.display(self.result.as_ref()?).ok()
    }
}

impl Semantics for ExactRun {
    type Value = Scalar<Real>;

    fn apply(
        &mut self,
        op: &Op,
        _: NodeId,
        args: [&Self::Value; 2],
        site: Option<Site>,
    ) -> Option<Self::Value> {
        if let (Some(relation), Some(site), [Scalar::Number(a), Scalar::Number(b)]) =
            (op.relation(), site, args)
        {
            let order = self.values.0.compare(*a, *b).ok()?;
            let holds = relation.holds(order);
            let outcome = Outcome::Truth(holds);
            self.tests.push(Test {
                site,
                order,
                outcome,
            });
            return Some(Scalar::Truth(holds));
        }
        if let (Op::Sign, Some(site), [Scalar::Number(a), _]) = (op, site, args) {
            let zero = self.real(0.0)?;
            let order = self.values.0.compare(*a, zero).ok()?;
            let outcome = Outcome::Sign(order);
            self.tests.push(Test {
                site,
                order,
                outcome,
            });
            return self.real(f64::from(order as i8)).map(Scalar::Number);
        }
        let value = self.values.apply(op, &args.map(Clone::clone)).ok()?;
        self.is_undefined = value.is_none();
        value
    }

    fn truth(test: &Self::Value) -> Option<bool> {
        Some(*test == Scalar::Truth(true))
    }

    fn require(&mut self, assumption: &Self::Value) -> Option<()> {
        self.is_undefined = *assumption == Scalar::Truth(false);
        (!self.is_undefined).then_some(())
    }
}
