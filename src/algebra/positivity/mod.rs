//! Refuting polynomial constraints by a sum of products and squares, within a budget.
//!
//! The equations become rewrite rules. Then candidates for summands are formed: the inequalities,
//! some squares, and products of those. A linear program looks for weights with which the
//! candidates cancel. `refutation` is the simpler method for the elimination's own small lemmas.

mod equations;
mod squares;

use dashu_ratio::RBig;
use indexmap::IndexSet;

use super::meter::Meter;
use super::polynomial::Polynomial;
use super::simplex;
use crate::base::error::Result;
use equations::{Cofactors, Equations};

/// Products are formed only from this many inequalities and this many squares, the smallest.
const MAX_FACTORS: usize = 24;
/// Products of three are formed only if there are no more inequalities than this.
const MAX_FACTORS_OF_TRIPLES: usize = 6;
/// A product with more terms than this, before any cancel, is left out.
const MAX_PRODUCT_TERMS: usize = 1_000;
/// Of this many given bases, the sums and differences are squared too.
const MAX_PAIRED_BASES: usize = 3;
const COMPLETION_WORK: u64 = 20_000;

/// What a constraint says of its polynomial.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    Zero,
    NonNegative,
    Positive,
    /// As a factor it stands for its square, which is positive.
    NonZero,
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Sums of constraints and squares.
    Sums,
    /// Their products too.
    Products,
}

/// `weight * square^2 *` the product of some constraints.
pub struct Product {
    pub weight: RBig,
    pub square: Option<Polynomial>,
    pub factors: Vec<usize>,
}

/// A sum that is positive if the constraints hold, and yet expands to zero.
pub struct Refutation {
    pub products: Vec<Product>,
    /// Equations, each with what it is multiplied by.
    pub multiples: Vec<(usize, Polynomial)>,
}

/// A possible summand.
#[derive(Clone)]
struct Candidate {
    square: Option<Polynomial>,
    factors: Vec<usize>,
    /// Its value, rewritten by the equations.
    value: Polynomial,
    is_strict: bool,
}

/// `bases` are polynomials whose squares may help. `None` proves nothing.
pub fn refute(
    constraints: &[(Polynomial, Known)],
    bases: &[Polynomial],
    depth: Depth,
    meter: &mut Meter,
) -> Result<Option<Refutation>> {
    let equations = Equations::new(constraints, meter)?;
    let mut search = Search {
        constraints,
        equations,
        meter,
    };
    let mut singles = search.singles(bases)?;
    let mut found = search.solve(singles.concat())?;
    if found.is_some() || depth == Depth::Sums {
        return Ok(found);
    }
    let Search {
        equations, meter, ..
    } = &mut search;
    if meter.within(COMPLETION_WORK, |meter| equations.complete(meter)) {
        singles = search.singles(bases)?;
        found = search.solve(singles.concat())?;
    }
    if found.is_some() {
        return Ok(found);
    }
    search.with_products(&singles)
}

struct Search<'s> {
    constraints: &'s [(Polynomial, Known)],
    equations: Equations,
    meter: &'s mut Meter,
}

impl Search<'_> {
    /// The inequalities and the squares, each from the smallest to the largest.
    fn singles(&mut self, given_bases: &[Polynomial]) -> Result<[Vec<Candidate>; 2]> {
        let (mut inequalities, mut bases) = (Vec::new(), IndexSet::new());
        bases.extend(given_bases.iter().cloned());
        // `a * a + b * b` can make up for a multiple of `a * b` that has other factors.
        for (position, a) in given_bases.iter().enumerate().take(MAX_PAIRED_BASES) {
            for b in &given_bases[..position] {
                bases.extend([a.clone() - b.clone(), a.clone() + b.clone()]);
            }
        }
        for (index, (polynomial, known)) in self.constraints.iter().enumerate() {
            if *known == Known::Zero {
                squares::suggest(polynomial, &mut bases, self.meter)?;
                continue;
            }
            let found = self.candidate(None, vec![index], None)?;
            inequalities.extend(found);
        }
        for value in (inequalities.iter().map(|found| &found.value)).chain(self.equations.rules()) {
            squares::suggest(value, &mut bases, self.meter)?;
        }
        let mut squares = Vec::new();
        for base in bases {
            squares.extend(self.candidate(Some(base), Vec::new(), None)?);
        }
        Ok([inequalities, squares].map(|mut all| {
            // Several constraints often say the same.
            let mut seen = IndexSet::new();
            all.retain(|found| seen.insert((found.value.clone(), found.is_strict)));
            all.sort_by_key(|found| found.value.len());
            all
        }))
    }

    /// The product of a square and constraints, unless it is large. If `cofactors` is given, it
    /// receives what the equations took away.
    fn candidate(
        &mut self,
        square: Option<Polynomial>,
        factors: Vec<usize>,
        mut cofactors: Option<&mut Cofactors>,
    ) -> Result<Option<Candidate>> {
        let mut parts: Vec<&Polynomial> = square.iter().chain(&square).collect();
        let mut is_strict = square.is_none();
        for (polynomial, known) in factors.iter().map(|&index| &self.constraints[index]) {
            parts.push(polynomial);
            parts.extend((*known == Known::NonZero).then_some(polynomial));
            is_strict &= *known != Known::NonNegative;
        }
        // Even 1 is rewritten, if the equations contradict each other.
        let mut value =
            (self.equations).reduce(Polynomial::one(), cofactors.as_deref_mut(), self.meter)?;
        for part in parts {
            // With `product = value + cofactors * rules` so far, multiply both sides by `part`.
            if let Some(cofactors) = &mut cofactors {
                for cofactor in cofactors.values_mut() {
                    *cofactor = self.meter.product(cofactor, part)?;
                }
            }
            let mut own = cofactors.as_ref().map(|_| Cofactors::new());
            let reduced = (self.equations).reduce(part.clone(), own.as_mut(), self.meter)?;
            if value.len() * reduced.len() > MAX_PRODUCT_TERMS {
                return Ok(None);
            }
            if let Some((cofactors, own)) = cofactors.as_mut().zip(own) {
                equations::add_multiple(cofactors, &value, &own, self.meter)?;
            }
            let product = self.meter.product(&value, &reduced)?;
            value = (self.equations).reduce(product, cofactors.as_deref_mut(), self.meter)?;
        }
        Ok(Some(Candidate {
            square,
            factors,
            value,
            is_strict,
        }))
    }

    /// Tries products of two inequalities, then of an inequality and a square, then of three.
    fn with_products(&mut self, singles: &[Vec<Candidate>; 2]) -> Result<Option<Refutation>> {
        let [inequalities, squares] = singles.each_ref().map(|all| {
            let varying = all
                .iter()
                .filter(|found| found.value.terms().any(|(m, _)| !m.is_empty()));
            varying.take(MAX_FACTORS).collect::<Vec<_>>()
        });
        let indices: Vec<usize> = inequalities.iter().map(|found| found.factors[0]).collect();
        let mut rounds: [Vec<(Option<Polynomial>, Vec<usize>)>; 3] = Default::default();
        for (position, &first) in indices.iter().enumerate() {
            let with_squares = squares
                .iter()
                .map(|found| (found.square.clone(), vec![first]));
            rounds[1].extend(with_squares);
            for (later, &second) in indices.iter().enumerate().skip(position) {
                rounds[0].push((None, vec![first, second]));
                if indices.len() <= MAX_FACTORS_OF_TRIPLES {
                    let thirds = indices[later..].iter();
                    rounds[2].extend(thirds.map(|&third| (None, vec![first, second, third])));
                }
            }
        }
        let mut candidates = singles.concat();
        for round in rounds.into_iter().filter(|round| !round.is_empty()) {
            for (square, factors) in round {
                candidates.extend(self.candidate(square, factors, None)?);
            }
            if let Some(found) = self.solve(candidates.clone())? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn solve(&mut self, mut candidates: Vec<Candidate>) -> Result<Option<Refutation>> {
        // The constant 1, and each monomial that is a square, can make up for what is left over.
        let mut roots = IndexSet::new();
        for (monomial, _) in candidates.iter().flat_map(|found| found.value.terms()) {
            self.meter.spend(1)?;
            roots.extend(squares::monomial_root(monomial).filter(|root| !root.is_empty()));
        }
        let bases = roots
            .into_iter()
            .map(|root| Some(Polynomial::term(root, RBig::ONE)));
        let mut simplest = Vec::new();
        for square in [None].into_iter().chain(bases) {
            simplest.extend(self.candidate(square, Vec::new(), None)?);
        }
        candidates.splice(..0, simplest);
        let columns: Vec<_> = candidates.iter().map(|c| (&c.value, c.is_strict)).collect();
        let Some(weights) = simplex::cancelling_weights(&columns, self.meter)? else {
            return Ok(None);
        };
        // Only now is it worth finding out which multiples of the equations were taken away.
        let (mut products, mut taken) = (Vec::new(), Cofactors::new());
        for (index, weight) in weights {
            let Candidate {
                square, factors, ..
            } = candidates[index].clone();
            let mut own = Cofactors::new();
            self.candidate(square.clone(), factors.clone(), Some(&mut own))?;
            let negated = Polynomial::constant(-&weight);
            equations::add_multiple(&mut taken, &negated, &own, self.meter)?;
            products.push(Product {
                weight,
                square,
                factors,
            });
        }
        let multiples = self.equations.over_constraints(taken, self.meter)?;
        Ok(Some(Refutation {
            products,
            multiples,
        }))
    }
}
