//! A run in floating point, as plain C without contraction computes it.
//!
//! Unlike `surd eval --float`, it does not stop at `x / 0` or at the root of a negative number.

use std::cmp::Ordering;

use super::code::Code;
use super::machine::{Semantics, Site, run};
use super::outcome::Outcome;
use crate::program::{Expr, NodeId, Op, Precision, Program};

/// A test, a root or a division that a run passed.
#[derive(Clone, Copy)]
pub struct Visit {
    pub site: Site,
    /// It is zero on the boundary: the left side less the right, the operand of a sign, the
    /// radicand or the denominator.
    pub gap: f64,
    /// The outcome, if it is a test.
    pub outcome: Option<Outcome>,
}

impl Visit {
    pub fn side(&self) -> Option<Ordering> {
        self.gap.partial_cmp(&0.0)
    }
}

#[derive(Default)]
pub struct FloatRun {
    pub visits: Vec<Visit>,
    /// The first operation that gave NaN, and how many visits came before it.
    pub nan: Option<(NodeId, usize)>,
    pub overflows: bool,
    /// Whether it divided by zero or took the root of a negative number.
    pub leaves_domain: bool,
    /// How many assumptions seem to fail. Only an exact run can tell.
    pub unmet: usize,
    /// A truth value is 0 or 1.
    pub result: Vec<f64>,
}

pub struct Floats<'p> {
    code: &'p Code<'p>,
    precision: Precision,
    /// By node.
    numerals: Vec<f64>,
    registers: Vec<f64>,
    current: FloatRun,
    /// The steps of all runs so far.
    pub work: usize,
}

impl<'p> Floats<'p> {
    pub fn new(program: &Program, code: &'p Code<'p>, precision: Precision) -> Self {
        let numeral = |expr: &Expr| {
            let Expr::Apply {
                op: Op::Num(value), ..
            } = expr
            else {
                return 0.0;
            };
            precision.nearest(value)
        };
        Floats {
            code,
            precision,
            numerals: program.nodes.iter().map(numeral).collect(),
            registers: vec![0.0; code.registers],
            current: FloatRun::default(),
            work: 0,
        }
    }

    /// `None` if it takes too many steps.
    pub fn run(&mut self, point: &[f64]) -> Option<FloatRun> {
        let (mut registers, mut work) = (std::mem::take(&mut self.registers), 0);
        registers[..point.len()].copy_from_slice(point);
        let ended = run(self.code, self, &mut registers, &mut work);
        let mut run = std::mem::take(&mut self.current);
        run.result = self
            .code
            .result
            .leaves()
            .iter()
            .map(|&&at| registers[at])
            .collect();
        self.registers = registers;
        self.work += work + point.len() + run.result.len();
        ended.map(|()| run)
    }

    /// By repeated squaring, as in `surd eval`.
    fn power(&self, base: f64, exponent: u32) -> f64 {
        if exponent == 0 {
            return 1.0;
        }
        let half = self.power(base, exponent / 2);
        let square = self.precision.round(half * half);
        if exponent % 2 == 1 {
            self.precision.round(square * base)
        } else {
            square
        }
    }
}

impl Semantics for Floats<'_> {
    type Value = f64;

    fn apply(
        &mut self,
        op: &Op,
        node: NodeId,
        [&a, &b]: [&f64; 2],
        site: Option<Site>,
    ) -> Option<f64> {
        // Equal infinities are tied, though their difference is NaN.
        let gap = if a == b { 0.0 } else { a - b };
        let compared = |holds: bool| (f64::from(holds), Some((gap, Some(Outcome::Truth(holds)))));
        let (value, visit) = match op {
            Op::Num(_) => (self.numerals[node], None),
            Op::True => (1.0, None),
            Op::False => (0.0, None),
            Op::Not => (1.0 - a, None),
            Op::Neg => (-a, None),
            Op::Add => (a + b, None),
            Op::Sub => (a - b, None),
            Op::Mul => (a * b, None),
            Op::Pow(exponent) => (self.power(a, *exponent), None),
            Op::Div => (a / b, Some((b, None))),
            Op::Sqrt => (a.sqrt(), Some((a, None))),
            // These are continuous, so their hidden tests cannot make a result jump. Like C's
            // `fmin` and `fmax`, they pass over a NaN.
            Op::Abs => (a.abs(), None),
            Op::Min => (if a <= b || b.is_nan() { a } else { b }, None),
            Op::Max => (if a >= b || b.is_nan() { a } else { b }, None),
            Op::Sign => {
                // As in `(a > 0) - (a < 0)`, a NaN gives 0.
                let order = a.partial_cmp(&0.0).unwrap_or(Ordering::Equal);
                (
                    f64::from(order as i8),
                    Some((a, Some(Outcome::Sign(order)))),
                )
            }
            Op::Eq => compared(a == b),
            Op::Ne => compared(a != b),
            Op::Lt => compared(a < b),
            Op::Le => compared(a <= b),
            Op::Gt => compared(a > b),
            Op::Ge => compared(a >= b),
            Op::And | Op::Or | Op::If => unreachable!("these became branches"),
        };
        let value = self.precision.round(value);
        let Some(site) = site else { return Some(value) };
        let run = &mut self.current;
        if !value.is_finite() {
            let divides_by_zero = *op == Op::Div && b == 0.0;
            run.leaves_domain |= divides_by_zero || (*op == Op::Sqrt && a < 0.0);
            if value.is_nan() {
                run.nan.get_or_insert((node, run.visits.len()));
            } else {
                // After a division by zero, an infinity may just be that one flowing on.
                run.overflows |= !run.leaves_domain;
            }
        }
        run.visits
            .extend(visit.map(|(gap, outcome)| Visit { site, gap, outcome }));
        Some(value)
    }

    fn truth(test: &f64) -> Option<bool> {
        Some(*test != 0.0)
    }

    fn require(&mut self, assumption: &f64) -> Option<()> {
        self.current.unmet += usize::from(*assumption == 0.0);
        Some(())
    }
}
