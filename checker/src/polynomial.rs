//! Expanding a term into a polynomial over the rationals. Whatever is not a numeral, a negation,
//! a sum, a difference or a product is an indeterminate.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::budget::Budget;
use crate::error::{Reason, require};
use crate::term::{Op, Term, Terms};

/// From monomials, as sorted lists of indeterminates with repetition, to nonzero coefficients.
/// Not a hash table: one keeps its size when terms cancel, and using it would be unpaid work.
pub type Polynomial = BTreeMap<Vec<usize>, BigRational>;

/// The most monomials that one expansion may hold at once, which bounds its memory.
const MAX_MONOMIALS: usize = 2_000_000;

/// The polynomials of the subterms of one term.
#[derive(Default)]
pub struct Expansions {
    pub by_term: HashMap<usize, Polynomial>,
    monomials: usize,
}

impl Expansions {
    pub fn insert(&mut self, term: usize, value: Polynomial) -> Result<(), Reason> {
        self.monomials += value
            .keys()
            .map(|monomial| 1 + monomial.len() / 16)
            .sum::<usize>();
        self.by_term.insert(term, value);
        require(self.monomials <= MAX_MONOMIALS, Reason::OutOfBudget)
    }
}

impl std::ops::Index<&usize> for Expansions {
    type Output = Polynomial;

    fn index(&self, term: &usize) -> &Polynomial {
        &self.by_term[term]
    }
}

pub fn indeterminate(number: usize) -> Polynomial {
    Polynomial::from([(vec![number], BigRational::one())])
}

pub fn constant(value: BigRational, budget: &mut Budget) -> Result<Polynomial, Reason> {
    budget.spend(words(&value))?;
    Ok((!value.is_zero())
        .then_some((Vec::new(), value))
        .into_iter()
        .collect())
}

pub fn copy(a: &Polynomial, budget: &mut Budget) -> Result<Polynomial, Reason> {
    budget.spend(a.iter().map(|(m, c)| m.len() / 8 + words(c)).sum())?;
    Ok(a.clone())
}

pub fn power(a: &Polynomial, exponent: u32, budget: &mut Budget) -> Result<Polynomial, Reason> {
    let mut result = constant(BigRational::one(), budget)?;
    // Square and multiply, from the exponent's highest bit down.
    for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
        result = multiply(&result, &result, budget)?;
        if exponent >> bit & 1 == 1 {
            result = multiply(&result, a, budget)?;
        }
    }
    Ok(result)
}

/// Whether `term` is the zero polynomial.
pub fn expands_to_zero(term: Term, terms: &Terms, budget: &mut Budget) -> Result<bool, Reason> {
    let order = terms.reachable(&[term], |t| terms[t].op.is_ring());
    budget.spend(order.len())?;
    let mut operands = Operands::default();
    for &t in order.iter().filter(|&&t| terms[t].op.is_ring()) {
        for &arg in &terms[t].args {
            *operands.uses_left.entry(arg).or_default() += 1;
        }
    }
    for t in order {
        let mut operand = |index: usize| operands.take(terms[t].args[index], budget);
        let value = match &terms[t].op {
            Op::Neg => negate(operand(0)?, budget)?,
            Op::Add => add(operand(0)?, operand(1)?, budget)?,
            Op::Sub => add(operand(0)?, negate(operand(1)?, budget)?, budget)?,
            Op::Mul => multiply(&operand(0)?, &operand(1)?, budget)?,
            Op::Num(number) => {
                let [p, q] = [number.numerator(), number.denominator()].map(|n| n.clone().into());
                constant(BigRational::new_raw(p, q), budget)?
            }
            // Nothing is known here of any other term, not even of a power.
            Op::Var(..)
            | Op::Input(_)
            | Op::Result(..)
            | Op::Defined(_)
            | Op::Div
            | Op::Pow(_)
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
            | Op::Min
            | Op::Max
            | Op::If
            | Op::True
            | Op::False
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Iff
            | Op::Eq
            | Op::Ne
            | Op::Lt
            | Op::Le
            | Op::Gt
            | Op::Ge => indeterminate(t.0),
        };
        operands.values.insert(t, value);
    }
    // A polynomial with no monomial is zero whatever reals its indeterminates stand for.
    Ok(operands.values[&term].is_empty())
}

/// The expanded subterms. Each is moved at its last use, which keeps a long sum linear.
#[derive(Default)]
struct Operands {
    values: HashMap<Term, Polynomial>,
    uses_left: HashMap<Term, usize>,
}

impl Operands {
    fn take(&mut self, term: Term, budget: &mut Budget) -> Result<Polynomial, Reason> {
        let uses_left = self.uses_left.entry(term).or_default();
        *uses_left -= 1;
        if *uses_left == 0 {
            return Ok(self.values.remove(&term).expect("arguments come first"));
        }
        copy(&self.values[&term], budget)
    }
}

pub fn negate(mut a: Polynomial, budget: &mut Budget) -> Result<Polynomial, Reason> {
    budget.spend(a.len())?;
    a.values_mut().for_each(|c| *c = -std::mem::take(c));
    Ok(a)
}

pub fn add(a: Polynomial, b: Polynomial, budget: &mut Budget) -> Result<Polynomial, Reason> {
    // The shorter goes into the longer, so that adding one term to a long sum is cheap.
    let (mut sum, rest) = if a.len() < b.len() { (b, a) } else { (a, b) };
    for (monomial, coefficient) in rest {
        add_monomial(&mut sum, monomial, coefficient, budget)?;
    }
    Ok(sum)
}

pub fn multiply(a: &Polynomial, b: &Polynomial, budget: &mut Budget) -> Result<Polynomial, Reason> {
    let mut product = Polynomial::new();
    // The pairs are paid for first, so that a huge product fails before it is begun.
    budget.spend(a.len().saturating_mul(b.len()))?;
    for (m, c) in a {
        for (n, d) in b {
            let coefficient = combine(c, d, |x, y| x * y, |x, y| x * y, budget)?;
            budget.spend((m.len() + n.len()) / 8)?;
            let mut monomial = [&m[..], &n[..]].concat();
            monomial.sort();
            add_monomial(&mut product, monomial, coefficient, budget)?;
        }
    }
    Ok(product)
}

fn add_monomial(
    sum: &mut Polynomial,
    monomial: Vec<usize>,
    coefficient: BigRational,
    budget: &mut Budget,
) -> Result<(), Reason> {
    budget.spend(1 + monomial.len() / 8)?;
    require(sum.len() < MAX_MONOMIALS, Reason::OutOfBudget)?;
    match sum.entry(monomial) {
        Entry::Vacant(entry) => drop(entry.insert(coefficient)),
        Entry::Occupied(mut entry) => {
            match combine(
                entry.get(),
                &coefficient,
                |x, y| x + y,
                |x, y| x + y,
                budget,
            )? {
                // A cancelled monomial must go, since the rules take only an empty map for zero.
                total if total.is_zero() => drop(entry.remove()),
                total => drop(entry.insert(total)),
            }
        }
    }
    Ok(())
}

/// A sum or product, charged by size. Integers skip the costly reduction to lowest terms.
fn combine(
    a: &BigRational,
    b: &BigRational,
    on_integers: fn(&BigInt, &BigInt) -> BigInt,
    on_fractions: fn(&BigRational, &BigRational) -> BigRational,
    budget: &mut Budget,
) -> Result<BigRational, Reason> {
    let size = words(a) + words(b);
    if a.is_integer() && b.is_integer() {
        budget.spend(size / 8 + size.saturating_mul(size) / 256)?;
        return Ok(on_integers(a.numer(), b.numer()).into());
    }
    budget.spend(size.saturating_mul(size / 2 + 4))?;
    Ok(on_fractions(a, b))
}

pub fn words(number: &BigRational) -> usize {
    let bits = number.numer().bits() + number.denom().bits();
    usize::try_from(bits / 64 + 1).unwrap_or(usize::MAX / 4)
}

/// Fails unless `a` and `b` are the same polynomial.
pub fn require_equal(a: Polynomial, b: Polynomial, budget: &mut Budget) -> Result<(), Reason> {
    require(
        add(a, negate(b, budget)?, budget)?.is_empty(),
        Reason::NotAnIdentity,
    )
}
