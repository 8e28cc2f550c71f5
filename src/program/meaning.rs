//! Whether two programs are the same once their definitions are written out.
//!
//! Other formats have no tuples, powers or local functions, so a program that was written to one
//! and read back is another tree. Both are run on symbols, and the resulting terms compared.

use std::collections::BTreeSet;

use dashu_ratio::RBig;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::interpreter::{Domain, Stop, run};
use super::{Op, Program, Tree};
use crate::base::error::Result;

/// A position in `Symbols::terms`. Equal terms have equal positions.
type Term = usize;

#[derive(PartialEq, Eq, Hash)]
enum Symbol {
    /// The scalar of the inputs at this position.
    Input(usize),
    Apply(Op, Vec<Term>),
}

#[derive(Default)]
struct Symbols {
    terms: IndexSet<Symbol, FxBuildHasher>,
    /// The operations that may be undefined and were evaluated, whether or not a result holds them.
    partial: BTreeSet<Term>,
}

impl Symbols {
    fn numeral(&self, term: Term) -> Option<&RBig> {
        if let Symbol::Apply(Op::Num(value), _) = &self.terms[term] {
            Some(value)
        } else {
            None
        }
    }

    /// The term for an operation, in one spelling for each that some format lacks.
    fn make(&mut self, op: &Op, args: &[Term]) -> Term {
        match *op {
            Op::Ne => {
                let equal = self.make(&Op::Eq, args);
                self.make(&Op::Not, &[equal])
            }
            Op::Min | Op::Max => {
                let test = self.make(if *op == Op::Min { &Op::Le } else { &Op::Ge }, args);
                self.make(&Op::If, &[test, args[0], args[1]])
            }
            Op::Abs => {
                let zero = self.make(&Op::Num(RBig::ZERO), &[]);
                let (test, negated) = (
                    self.make(&Op::Ge, &[args[0], zero]),
                    self.make(&Op::Neg, args),
                );
                self.make(&Op::If, &[test, args[0], negated])
            }
            Op::Sign => {
                let [zero, one] = [RBig::ZERO, RBig::ONE].map(|n| self.make(&Op::Num(n), &[]));
                let minus_one = self.make(&Op::Neg, &[one]);
                let [above, below] = [Op::Gt, Op::Lt].map(|op| self.make(&op, &[args[0], zero]));
                let otherwise = self.make(&Op::If, &[below, minus_one, zero]);
                self.make(&Op::If, &[above, one, otherwise])
            }
            Op::Pow(0) => self.make(&Op::Num(RBig::ONE), &[]),
            Op::Pow(1) => args[0],
            Op::Pow(n) => {
                // Halving keeps the number of terms logarithmic in the exponent.
                let low = self.make(&Op::Pow(n / 2), args);
                let high = if n % 2 == 0 {
                    low
                } else {
                    self.make(&Op::Pow(n - n / 2), args)
                };
                self.make(&Op::Mul, &[low, high])
            }
            Op::And => {
                let no = self.make(&Op::False, &[]);
                self.make(&Op::If, &[args[0], args[1], no])
            }
            Op::Or => {
                let yes = self.make(&Op::True, &[]);
                self.make(&Op::If, &[args[0], yes, args[1]])
            }
            // A format without fractions writes the numeral 1/3 as a division.
            Op::Div => match self.numeral(args[0]).zip(self.numeral(args[1])) {
                Some((above, below)) if !below.is_zero() => self.make(&Op::Num(above / below), &[]),
                Some(_) | None => self.as_it_is(op, args),
            },
            Op::Num(_)
            | Op::True
            | Op::False
            | Op::Neg
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Sqrt
            | Op::Eq
            | Op::Lt
            | Op::Le
            | Op::Gt
            | Op::Ge
            | Op::Not
            | Op::If => self.as_it_is(op, args),
        }
    }

    fn as_it_is(&mut self, op: &Op, args: &[Term]) -> Term {
        let (term, _) = self
            .terms
            .insert_full(Symbol::Apply(op.clone(), args.to_vec()));
        self.partial.extend(op.requirement().map(|_| term));
        term
    }
}

impl Domain for Symbols {
    type Scalar = Term;
    const CHECKS_ASSUMPTIONS: bool = false;

    fn apply(&mut self, op: &Op, args: &[Term]) -> Result<Option<Term>> {
        Ok(Some(self.make(op, args)))
    }

    // No test is decided, so both branches are run and the term holds them both.
    fn truth(&self, _: &Term) -> Option<bool> {
        None
    }
}

impl Program {
    /// Whether some inputs have traded their names, compared with those of `other`. A name that has
    /// only changed says nothing, as each format spells names in its own way.
    pub(crate) fn swaps_inputs(&self, other: &Program) -> bool {
        let changed = self
            .inputs()
            .zip(other.inputs())
            .filter(|(own, others)| own != others);
        let (own, others): (BTreeSet<&str>, BTreeSet<&str>) = changed.unzip();
        // If the changed positions have the same set of names on both sides, they were permuted.
        !own.is_empty() && own == others
    }

    /// Whether both compute the same scalars from the same scalar inputs, taken in order, by the
    /// same operations. Names, the grouping into tuples and assumptions are not compared.
    pub(crate) fn is_same_as(&self, other: &Program) -> Result<bool> {
        let sorts = |program: &Program| {
            program
                .inputs
                .iter()
                .flat_map(|input| input.ty.sorts())
                .collect::<Vec<_>>()
        };
        if sorts(self) != sorts(other) {
            return Ok(false);
        }
        // Both programs run in one table, so comparing positions compares whole terms.
        let mut symbols = Symbols::default();
        let scalars: Vec<Term> = (0..sorts(self).len())
            .map(|index| symbols.terms.insert_full(Symbol::Input(index)).0)
            .collect();
        let mut outcome = |program: &Program| {
            let mut scalars = scalars.iter().copied();
            let inputs: Vec<Tree<Term>> = program
                .inputs
                .iter()
                .map(|input| input.ty.shape().refill(&mut scalars))
                .collect();
            match run(program, &mut symbols, inputs) {
                // An unused root or division still limits where a program is defined, so these are
                // compared too. Taking them leaves the set empty for the other program.
                Ok(value) => Ok((value.flat(), std::mem::take(&mut symbols.partial))),
                Err(Stop::Failed(error)) => {
                    Err(error.during("comparing an output with its certificate"))
                }
                Err(Stop::Undefined { .. }) => {
                    unreachable!("every operation on symbols has a value")
                }
            }
        };
        Ok(outcome(self)? == outcome(other)?)
    }
}
