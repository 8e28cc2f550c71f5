//! Finding a Positivstellensatz witness for a few small constraints: Fourier-Motzkin elimination
//! over the constraints and their pairwise products, with each monomial as an unknown.
//!
//! For `x > 0`, `y > 0` and `-x * y >= 0`, the witness is the product of the first two plus the
//! third. That is positive if all three hold, and yet it expands to zero.

use std::collections::BTreeMap;

use surd_check::internal::Op;

use super::polynomial::{Monomial, Polynomial};
use super::rational::is_negative;

/// Elimination gives up beyond this many rows.
const MAX_ROWS: usize = 400;

/// What a constraint says of its polynomial. A product has the least sign of its factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Zero,
    NonNegative,
    Positive,
}

impl Sign {
    /// What `a op b` having the value `holds` says of `a - b`, or of `b - a` if the flag is set.
    /// `None` if it says only that they differ, or is no comparison.
    pub fn of_difference(op: &Op, holds: bool) -> Option<(bool, Sign)> {
        // A failed ordering is the opposite one, and is strict just if the original is not.
        let strict = if holds {
            Sign::Positive
        } else {
            Sign::NonNegative
        };
        let weak = if holds {
            Sign::NonNegative
        } else {
            Sign::Positive
        };
        match op {
            Op::Eq => holds.then_some((false, Sign::Zero)),
            Op::Ne => (!holds).then_some((false, Sign::Zero)),
            Op::Gt => Some((!holds, strict)),
            Op::Ge => Some((!holds, weak)),
            Op::Lt => Some((holds, strict)),
            Op::Le => Some((holds, weak)),
            Op::Var(..)
            | Op::Input(_)
            | Op::Result(..)
            | Op::Defined(_)
            | Op::Num(_)
            | Op::True
            | Op::False
            | Op::Neg
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Div
            | Op::Pow(_)
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
            | Op::Min
            | Op::Max
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Iff
            | Op::If => None,
        }
    }
}

#[derive(Clone)]
struct Row {
    value: Polynomial,
    sign: Sign,
    /// The row as a polynomial in the constraints.
    origin: Polynomial,
}

/// A polynomial in the constraints, numbered by position, that is positive if they all hold and
/// yet expands to zero. `None` if none is found, which proves nothing.
pub fn refute(constraints: &[(Polynomial, Sign)]) -> Option<Polynomial> {
    let one = Row {
        value: Polynomial::one(),
        sign: Sign::Positive,
        origin: Polynomial::one(),
    };
    let given = constraints
        .iter()
        .enumerate()
        .map(|(index, (value, sign))| Row {
            value: value.clone(),
            sign: *sign,
            origin: Polynomial::variable(index),
        });
    let linear: Vec<Row> = std::iter::once(one).chain(given).collect();
    eliminate(linear.clone()).or_else(|| {
        // Products can help only if some constraint is not linear.
        let mut monomials = linear.iter().flat_map(|row| row.value.terms());
        monomials.find(|(monomial, _)| monomial.len() > 1)?;
        let pairs = (0..linear.len()).flat_map(|i| (i..linear.len()).map(move |j| (i, j)));
        let products = pairs.map(|(i, j)| Row {
            value: &linear[i].value * &linear[j].value,
            sign: linear[i].sign.min(linear[j].sign),
            origin: &linear[i].origin * &linear[j].origin,
        });
        eliminate(products.collect())
    })
}

impl Row {
    /// Cancels `monomial` against `pivot`, whose coefficient has the other sign unless it is an
    /// equation.
    fn cancel(&mut self, pivot: &Row, monomial: &[usize]) {
        let coefficients = self
            .value
            .coefficient(monomial)
            .zip(pivot.value.coefficient(monomial));
        if let Some(factor) = coefficients.map(|(own, other)| -(own / other)) {
            self.value.add_multiple(&factor, &pivot.value);
            self.origin.add_multiple(&factor, &pivot.origin);
            self.sign = self.sign.max(pivot.sign);
        }
    }
}

/// Uses each equation to remove one monomial, of the highest degree that it has, from all rows.
fn substitute_equations(rows: &mut Vec<Row>) {
    while let Some(position) = rows.iter().position(|row| row.sign == Sign::Zero) {
        let pivot = rows.remove(position);
        let monomials = pivot.value.terms().map(|(monomial, _)| monomial);
        if let Some(monomial) = monomials.max_by_key(|monomial| monomial.len()) {
            rows.iter_mut().for_each(|row| row.cancel(&pivot, monomial));
        }
    }
}

/// Cancels one monomial after another until a row says `0 > 0`, and returns that row's origin.
fn eliminate(mut rows: Vec<Row>) -> Option<Polynomial> {
    substitute_equations(&mut rows);
    while rows.len() <= MAX_ROWS {
        let absurd = (rows.iter()).filter(|row| row.value.is_zero() && row.sign == Sign::Positive);
        if let Some(row) = absurd.min_by_key(|row| row.origin.len()) {
            return Some(row.origin.clone());
        }
        // Count the rows in which each monomial has a positive and a negative coefficient.
        let mut counts: BTreeMap<&Monomial, [usize; 2]> = BTreeMap::new();
        for (monomial, coefficient) in rows.iter().flat_map(|row| row.value.terms()) {
            counts.entry(monomial).or_default()[usize::from(is_negative(coefficient))] += 1;
        }
        // A row with a monomial that nothing can cancel is of no use.
        let is_useful = |row: &Row| row.value.terms().all(|(m, _)| !counts[m].contains(&0));
        let useful: Vec<bool> = rows.iter().map(is_useful).collect();
        if useful.contains(&false) {
            let mut useful = useful.into_iter();
            rows.retain(|_| useful.next() == Some(true));
            continue;
        }
        // Each pair of rows with opposite signs gives a new row, so take the fewest pairs.
        let (monomial, [up, down]) = counts.into_iter().min_by_key(|(_, [up, down])| up * down)?;
        if rows.len() - up - down + up * down > MAX_ROWS {
            return None;
        }
        let monomial = monomial.clone();
        let sign = |row: &Row| row.value.coefficient(&monomial).map(is_negative);
        let with: Vec<Row> = rows.extract_if(.., |row| sign(row).is_some()).collect();
        for positive in with.iter().filter(|row| sign(row) == Some(false)) {
            for negative in with.iter().filter(|row| sign(row) == Some(true)) {
                let mut sum = positive.clone();
                sum.cancel(negative, &monomial);
                rows.push(sum);
            }
        }
    }
    None
}
