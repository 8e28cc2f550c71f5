//! Guessing the squares that a polynomial is a sum of.

use dashu_ratio::RBig;
use indexmap::IndexSet;

use crate::algebra::meter::Meter;
use crate::algebra::polynomial::{Monomial, Polynomial, without};
use crate::algebra::rational::is_negative;
use crate::base::error::Result;

/// No guess is made for a polynomial with more terms.
const MAX_TERMS: usize = 40;
const MAX_BASES: usize = 48;

/// The monomial whose square is `monomial`.
pub fn monomial_root(monomial: &[usize]) -> Option<Monomial> {
    let halved = |pair: &[usize]| (pair.get(1) == Some(&pair[0])).then_some(pair[0]);
    monomial.chunks(2).map(halved).collect()
}

/// Adds the bases that completing the square finds in `polynomial` or its negation. For
/// `x * x + x + 1` that is `x + 1/2`.
pub fn suggest(
    polynomial: &Polynomial,
    bases: &mut IndexSet<Polynomial>,
    meter: &mut Meter,
) -> Result<()> {
    let mut rest = polynomial.clone();
    while rest.len() <= MAX_TERMS && bases.len() < MAX_BASES {
        meter.spend(rest.len())?;
        let squares = rest
            .terms()
            .filter_map(|(m, c)| Some((monomial_root(m)?, c.clone())));
        let highest = squares.max_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
        let Some((root, coefficient)) = highest.filter(|(root, _)| !root.is_empty()) else {
            return Ok(());
        };
        // `c m^2 + m n` is `c (m + n / 2c)^2` less a multiple of `n^2`. That helps only if `n^2`
        // is there to make up for it, or is of a lower degree.
        let mut base = Polynomial::term(root.clone(), RBig::ONE);
        for (monomial, other) in rest.terms() {
            let partner = without(monomial, &root);
            if partner.len() + root.len() != monomial.len() || partner == root {
                continue;
            }
            let square: Monomial = partner.iter().flat_map(|&v| [v, v]).collect();
            let has_square = (rest.coefficient(&square))
                .is_some_and(|own| is_negative(own) == is_negative(&coefficient));
            if partner.len() < root.len() || (partner.len() == root.len() && has_square) {
                base.add_term(partner, other / (&coefficient + &coefficient));
            }
        }
        // This takes away the highest square and adds only lower ones, or the meter ends the loop.
        let square = meter.product(&base, &base)?;
        rest.add_multiple(&-coefficient, &square);
        if base.len() > 1 && !bases.insert(base) {
            return Ok(());
        }
    }
    Ok(())
}
