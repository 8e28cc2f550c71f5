//! Finding a Positivstellensatz witness for a few small constraints: a linear program over the
//! constraints and their pairwise products, with each monomial as an unknown.
//!
//! For `x > 0`, `y > 0` and `-x * y >= 0`, the witness is the product of the first two plus the
//! third. That is positive if all three hold, and yet it expands to zero.

use dashu_ratio::RBig;
use surd_check::internal::Op;

use super::meter::Meter;
use super::polynomial::{Monomial, Polynomial};
use super::simplex::cancelling_weights;

/// The linear program gives up beyond this much work.
const MAX_WORK: u64 = 2_000_000;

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

/// A product of constraints.
struct Product {
    value: Polynomial,
    sign: Sign,
    /// The positions of its factors.
    factors: Monomial,
}

/// A polynomial in the constraints, numbered by position, that is positive if they all hold and
/// yet expands to zero. `None` if none is found, which proves nothing.
pub fn refute(constraints: &[(Polynomial, Sign)]) -> Option<Polynomial> {
    let product = |factors: Monomial| {
        let parts = || factors.iter().map(|&index| &constraints[index]);
        Product {
            value: parts().fold(Polynomial::one(), |product, (factor, _)| &product * factor),
            sign: parts()
                .map(|(_, sign)| *sign)
                .min()
                .unwrap_or(Sign::Positive),
            factors,
        }
    };
    let count = constraints.len();
    let singles = (0..count).map(|index| vec![index]);
    let mut products: Vec<Product> = [Vec::new()]
        .into_iter()
        .chain(singles)
        .map(product)
        .collect();
    cancelling_sum(&products).or_else(|| {
        // Products can help only if some constraint is not linear.
        let mut monomials = constraints.iter().flat_map(|(value, _)| value.terms());
        monomials.find(|(monomial, _)| monomial.len() > 1)?;
        products.extend(
            (0..count)
                .flat_map(|i| (i..count).map(move |j| vec![i, j]))
                .map(product),
        );
        cancelling_sum(&products)
    })
}

fn cancelling_sum(products: &[Product]) -> Option<Polynomial> {
    // An equation may have a weight of either sign, so its negation is a column too.
    let equations: Vec<&Product> = products
        .iter()
        .filter(|own| own.sign == Sign::Zero)
        .collect();
    let negations: Vec<Polynomial> = equations.iter().map(|own| -own.value.clone()).collect();
    let columns = products
        .iter()
        .map(|own| (&own.value, own.sign == Sign::Positive));
    let columns: Vec<_> = columns
        .chain(negations.iter().map(|value| (value, false)))
        .collect();
    let weights = cancelling_weights(&columns, &mut Meter::new(MAX_WORK, None)).ok()??;
    let term = |(column, weight): (usize, RBig)| match products.get(column) {
        Some(product) => (product.factors.clone(), weight),
        None => (equations[column - products.len()].factors.clone(), -weight),
    };
    Some(weights.into_iter().map(term).collect())
}
