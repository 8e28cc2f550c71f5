//! Weights with which polynomials cancel, by the simplex method in exact arithmetic.
//!
//! Each monomial gives an equation between the weights. These are homogeneous, so the solutions
//! form a cone, and the question is whether it has a ray on which a strict column has weight.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use crate::algebra::meter::Meter;
use crate::algebra::polynomial::{Monomial, Polynomial};
use crate::algebra::rational::is_negative;
use crate::base::error::Result;

/// By column: a coefficient that is not zero.
type Row = BTreeMap<usize, RBig>;

/// Positive weights for some `columns`, one of them strict, whose weighted sum is zero.
pub fn cancelling_weights(
    columns: &[(&Polynomial, bool)],
    meter: &mut Meter,
) -> Result<Option<Row>> {
    let mut by_monomial: BTreeMap<&Monomial, Row> = BTreeMap::new();
    for (column, (polynomial, _)) in columns.iter().enumerate() {
        meter.spend(polynomial.len())?;
        for (monomial, coefficient) in polynomial.terms() {
            (by_monomial.entry(monomial).or_default()).insert(column, coefficient.clone());
        }
    }
    let mut rows: Vec<Row> = by_monomial.into_values().collect();
    let is_usable = drop_hopeless_columns(&mut rows, columns.len(), meter)?;
    let strict = (0..columns.len()).filter(|&column| columns[column].1 && is_usable[column]);
    let mut tableau = Tableau {
        gain: strict.map(|column| (column, RBig::ONE)).collect(),
        basis: Vec::new(),
        rows,
    };
    if tableau.gain.is_empty() {
        return Ok(None);
    }
    tableau.choose_basis(meter)?;
    tableau.find_ray(meter)
}

/// A monomial that has one sign in all columns cannot cancel, so those columns have no weight.
/// Dropping them makes others hopeless in turn. Returns which columns are left.
fn drop_hopeless_columns(
    rows: &mut Vec<Row>,
    count: usize,
    meter: &mut Meter,
) -> Result<Vec<bool>> {
    let mut is_usable = vec![true; count];
    loop {
        let before = rows.len();
        meter.spend(rows.iter().map(Row::len).sum::<usize>() / 4)?;
        rows.retain_mut(|row| {
            row.retain(|&column, _| is_usable[column]);
            let negatives = row.values().filter(|value| is_negative(value)).count();
            let can_cancel = 0 < negatives && negatives < row.len();
            if !can_cancel {
                row.keys().for_each(|&column| is_usable[column] = false);
            }
            can_cancel
        });
        if rows.len() == before {
            return Ok(is_usable);
        }
    }
}

struct Tableau {
    /// Each says that its weighted sum is zero.
    rows: Vec<Row>,
    /// By row: the column that only this row has, with the coefficient 1.
    basis: Vec<usize>,
    /// The total weight of the strict columns, in terms of those outside the basis.
    gain: Row,
}

impl Tableau {
    /// Any basis will do, since all weights can be zero.
    fn choose_basis(&mut self, meter: &mut Meter) -> Result<()> {
        // Short rows go first, as they spread the fewest entries into the others.
        self.rows.sort_by_key(Row::len);
        while let Some(row) = self.rows.get(self.basis.len()) {
            let position = self.basis.len();
            match row.keys().next().copied() {
                Some(column) => {
                    self.basis.push(column);
                    self.pivot(position, column, meter)?;
                }
                None => drop(self.rows.remove(position)),
            }
        }
        Ok(())
    }

    /// Always taking the lowest column is Bland's rule, which cannot cycle.
    fn find_ray(&mut self, meter: &mut Meter) -> Result<Option<Row>> {
        while let Some((&entering, _)) = self.gain.iter().find(|(_, gain)| !is_negative(gain)) {
            // Raising the entering weight lowers the basic weight of each row where it is positive.
            let blocks = |&row: &usize| {
                self.rows[row]
                    .get(&entering)
                    .is_some_and(|a| !is_negative(a))
            };
            let blocking = (0..self.rows.len()).filter(blocks);
            let Some(row) = blocking.min_by_key(|&row| self.basis[row]) else {
                let basic = self.rows.iter().zip(&self.basis);
                let raised =
                    basic.filter_map(|(row, &column)| Some((column, -row.get(&entering)?)));
                return Ok(Some(raised.chain([(entering, RBig::ONE)]).collect()));
            };
            self.basis[row] = entering;
            self.pivot(row, entering, meter)?;
        }
        Ok(None)
    }

    /// Clears `column` from all rows but the one at `position`.
    fn pivot(&mut self, position: usize, column: usize, meter: &mut Meter) -> Result<()> {
        let mut pivot = std::mem::take(&mut self.rows[position]);
        let scale = pivot[&column].clone();
        pivot.values_mut().for_each(|value| *value /= &scale);
        meter.spend(pivot.len() + self.rows.len() / 8)?;
        for row in self.rows.iter_mut().chain([&mut self.gain]) {
            let Some(factor) = row.get(&column).cloned() else {
                continue;
            };
            for (&other, value) in &pivot {
                let entry = row.entry(other).or_default();
                *entry -= &factor * value;
                meter.term(&[], entry)?;
                if entry.is_zero() {
                    row.remove(&other);
                }
            }
        }
        self.rows[position] = pivot;
        Ok(())
    }
}
