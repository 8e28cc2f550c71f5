//! Formulas as straight-line code over doubles, with their calls written out.

use dashu_ratio::RBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use surd_check::internal::{Sort, Term, Terms};

use crate::algebra::rational::from_number;
use crate::engines::proof::{Kind, Logic, Piecewise, Relation, Ring};

/// Compiling gives up after visiting this many terms.
const MAX_VISITS: usize = 20_000;
/// A sum that cancels to this fraction of its operands counts as zero.
const CANCELLATION: f64 = 1e-12;

/// A position on the tape. Truth values are 0 and 1, and an undefined real is NaN.
pub type Slot = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Instruction {
    Unknown(Term, Sort),
    /// The bits of a double.
    Constant(u64),
    Neg(Slot),
    Add(Slot, Slot),
    Mul(Slot, Slot),
    Div(Slot, Slot),
    Pow(Slot, u32),
    Root(Slot),
    /// How this slot compares with zero.
    Test(Relation, Slot),
    /// Every connective is a choice too.
    If(Slot, Slot, Slot),
}

impl Instruction {
    pub fn operands(self) -> Vec<Slot> {
        match self {
            Instruction::Unknown(..) | Instruction::Constant(_) => Vec::new(),
            Instruction::Neg(a) | Instruction::Pow(a, _) | Instruction::Root(a) => vec![a],
            Instruction::Test(_, a) => vec![a],
            Instruction::Add(a, b) | Instruction::Mul(a, b) | Instruction::Div(a, b) => vec![a, b],
            Instruction::If(test, yes, no) => vec![test, yes, no],
        }
    }
}

#[derive(Default)]
pub struct Tape {
    pub code: IndexSet<Instruction, FxBuildHasher>,
    /// The slot of a function's scalar (`None` for its definedness), by the arguments' slots.
    calls: FxHashMap<(usize, Option<usize>, Vec<Slot>), Slot>,
    pub visits: usize,
}

/// The slots of the terms within one call, its parameters first.
pub type Frame = FxHashMap<Term, Slot>;

impl Tape {
    fn add(&mut self, instruction: Instruction) -> Slot {
        self.code.insert_full(instruction).0
    }

    fn constant(&mut self, value: f64) -> Slot {
        self.add(Instruction::Constant(value.to_bits()))
    }

    pub fn negation(&mut self, formula: Slot) -> Slot {
        self.connective(Logic::Not, &[formula])
    }

    fn difference(&mut self, a: Slot, b: Slot) -> Slot {
        let negated = self.add(Instruction::Neg(b));
        self.add(Instruction::Add(a, negated))
    }

    fn test(&mut self, relation: Relation, a: Slot, b: Slot) -> Slot {
        let difference = self.difference(a, b);
        self.add(Instruction::Test(relation, difference))
    }

    /// `None` if the tape would be too long.
    pub fn compile(&mut self, terms: &Terms, term: Term, frame: &mut Frame) -> Option<Slot> {
        if let Some(&slot) = frame.get(&term) {
            return Some(slot);
        }
        self.visits += 1;
        if self.visits > MAX_VISITS {
            return None;
        }
        let args = terms[term]
            .args
            .iter()
            .map(|&arg| self.compile(terms, arg, frame));
        let args: Vec<Slot> = args.collect::<Option<_>>()?;
        let slot = match Kind::of(&terms[term].op) {
            Kind::Call { symbol, result } => self.call(terms, symbol, Some(result), args)?,
            Kind::Defined { symbol } => self.call(terms, symbol, None, args)?,
            Kind::Name => self.add(Instruction::Unknown(term, terms.sort(term))),
            Kind::Numeral(number) => self.constant(RBig::to_f64(&from_number(number)).value()),
            Kind::Ring(Ring::Neg) => self.add(Instruction::Neg(args[0])),
            Kind::Ring(Ring::Add) => self.add(Instruction::Add(args[0], args[1])),
            Kind::Ring(Ring::Sub) => self.difference(args[0], args[1]),
            Kind::Ring(Ring::Mul) => self.add(Instruction::Mul(args[0], args[1])),
            Kind::Quotient => self.add(Instruction::Div(args[0], args[1])),
            Kind::Power(exponent) => self.add(Instruction::Pow(args[0], exponent)),
            Kind::Root => self.add(Instruction::Root(args[0])),
            Kind::Comparison(relation) => self.test(relation, args[0], args[1]),
            Kind::Choice => self.add(Instruction::If(args[0], args[1], args[2])),
            Kind::Piecewise(piecewise) => self.piecewise(piecewise, &args),
            Kind::Logic(logic) => self.connective(logic, &args),
        };
        frame.insert(term, slot);
        Some(slot)
    }

    fn call(
        &mut self,
        terms: &Terms,
        symbol: usize,
        result: Option<usize>,
        args: Vec<Slot>,
    ) -> Option<Slot> {
        let key = (symbol, result, args);
        if let Some(&slot) = self.calls.get(&key) {
            return Some(slot);
        }
        let function = &terms.functions()[symbol];
        let mut frame = function
            .parameters
            .iter()
            .copied()
            .zip(key.2.iter().copied())
            .collect();
        let body = result.map_or(function.defined, |index| function.results[index]);
        let slot = self.compile(terms, body, &mut frame)?;
        self.calls.insert(key, slot);
        Some(slot)
    }

    fn piecewise(&mut self, piecewise: Piecewise, args: &[Slot]) -> Slot {
        let (relation, a, b) = match piecewise {
            Piecewise::Abs => (Relation::Ge, args[0], self.add(Instruction::Neg(args[0]))),
            Piecewise::Sign => return self.sign(args[0]),
            Piecewise::Min => (Relation::Le, args[0], args[1]),
            Piecewise::Max => (Relation::Ge, args[0], args[1]),
        };
        let test = self.test(relation, a, b);
        self.add(Instruction::If(test, a, b))
    }

    fn sign(&mut self, operand: Slot) -> Slot {
        let [below, above] =
            [Relation::Lt, Relation::Gt].map(|own| self.add(Instruction::Test(own, operand)));
        let [minus_one, zero, one] = [-1.0, 0.0, 1.0].map(|value| self.constant(value));
        let otherwise = self.add(Instruction::If(below, minus_one, zero));
        self.add(Instruction::If(above, one, otherwise))
    }

    fn connective(&mut self, logic: Logic, args: &[Slot]) -> Slot {
        let [no, yes] = [0.0, 1.0].map(|value| self.constant(value));
        let (if_true, if_false) = match logic {
            Logic::Constant(holds) => return if holds { yes } else { no },
            Logic::Not => (no, yes),
            Logic::And => (args[1], no),
            Logic::Or => (yes, args[1]),
            Logic::Iff => (args[1], self.add(Instruction::If(args[1], no, yes))),
        };
        self.add(Instruction::If(args[0], if_true, if_false))
    }

    /// Computes `slots`, which are in order. The unknowns keep the values that they have.
    pub fn run(&self, slots: &[Slot], values: &mut [f64]) {
        for &slot in slots {
            values[slot] = match self.code[slot] {
                Instruction::Unknown(..) => continue,
                Instruction::Constant(bits) => f64::from_bits(bits),
                Instruction::Neg(a) => -values[a],
                Instruction::Add(a, b) => {
                    let sum = values[a] + values[b];
                    if sum.abs() < CANCELLATION * values[a].abs() {
                        0.0
                    } else {
                        sum
                    }
                }
                Instruction::Mul(a, b) => values[a] * values[b],
                Instruction::Div(_, b) if values[b] == 0.0 => f64::NAN,
                Instruction::Div(a, b) => values[a] / values[b],
                Instruction::Pow(a, exponent) => power(values[a], exponent),
                Instruction::Root(a) => values[a].sqrt(),
                Instruction::Test(relation, a) => {
                    let order = values[a].partial_cmp(&0.0);
                    f64::from(order.is_some_and(|order| relation.holds_for(order)))
                }
                Instruction::If(test, yes, no) => {
                    values[if values[test] == 0.0 { no } else { yes }]
                }
            };
        }
    }

    /// `slot` and all that it is computed from, in order.
    pub fn cone(&self, slot: Slot) -> Vec<Slot> {
        let mut is_needed = vec![false; slot + 1];
        is_needed[slot] = true;
        for later in (0..=slot).rev() {
            if is_needed[later] {
                (self.code[later].operands().into_iter())
                    .for_each(|operand| is_needed[operand] = true);
            }
        }
        (0..=slot).filter(|&slot| is_needed[slot]).collect()
    }
}

/// Unlike `powi`, this rounds alike on every machine, so the certificate is the same everywhere.
fn power(base: f64, exponent: u32) -> f64 {
    if exponent == 0 {
        return 1.0;
    }
    let half = power(base, exponent / 2);
    half * half * if exponent % 2 == 1 { base } else { 1.0 }
}
