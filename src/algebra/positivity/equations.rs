//! Equations as rewrite rules, which remember how they follow from the constraints.
//!
//! Each rule replaces its greatest monomial. Monomials are compared by their highest variables
//! first, so `r * r = x` replaces `r * r` if `r` has the higher number.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::Known;
use crate::algebra::meter::Meter;
use crate::algebra::polynomial::{Monomial, Polynomial, without};
use crate::base::error::Result;

/// By the position of an equation: what it is multiplied by.
pub type Cofactors = BTreeMap<usize, Polynomial>;

/// Completion stops when it has made this many rules.
const MAX_NEW_RULES: usize = 12;

/// Says that `polynomial` is zero.
struct Equation {
    polynomial: Polynomial,
    origin: Origin,
}

enum Origin {
    Constraint(usize),
    /// The sum of these multiples of earlier equations.
    Sum(Cofactors),
}

/// An equation whose greatest monomial `lead` has the coefficient 1.
struct Rule {
    equation: usize,
    lead: Monomial,
    /// What `lead` equals.
    replacement: Polynomial,
}

#[derive(Default)]
pub struct Equations {
    all: Vec<Equation>,
    rules: Vec<Rule>,
}

/// Adds `factor * other` to `sum`.
pub fn add_multiple(
    sum: &mut Cofactors,
    factor: &Polynomial,
    other: &Cofactors,
    meter: &mut Meter,
) -> Result<()> {
    for (&equation, cofactor) in other {
        meter.add_product(sum.entry(equation).or_default(), factor, cofactor)?;
    }
    Ok(())
}

fn greatest_term(polynomial: &Polynomial) -> Option<(&Monomial, &RBig)> {
    (polynomial.terms()).max_by(|a, b| a.0.iter().rev().cmp(b.0.iter().rev()))
}

fn divides(divisor: &[usize], monomial: &[usize]) -> bool {
    // Both are sorted, so one pass over `monomial` finds the variables of `divisor` in turn.
    let mut variables = monomial.iter();
    divisor.iter().all(|wanted| variables.any(|v| v == wanted))
}

impl Equations {
    pub fn new(constraints: &[(Polynomial, Known)], meter: &mut Meter) -> Result<Self> {
        let mut equations = Equations::default();
        for (index, (polynomial, known)) in constraints.iter().enumerate() {
            if *known == Known::Zero {
                equations.all.push(Equation {
                    polynomial: polynomial.clone(),
                    origin: Origin::Constraint(index),
                });
            }
        }
        // A definition comes after those that it uses, and so is rewritten only once.
        let mut order: Vec<usize> = (0..equations.all.len()).collect();
        order.sort_by_cached_key(|&index| {
            greatest_term(&equations.all[index].polynomial).map(|(lead, _)| lead.last().copied())
        });
        for index in order {
            equations.orient(index, meter)?;
        }
        Ok(equations)
    }

    pub fn rules(&self) -> impl Iterator<Item = &Polynomial> {
        (self.rules.iter()).map(|rule| &self.all[rule.equation].polynomial)
    }

    /// Makes a rule of an equation, unless the rules imply it. Returns whether it did.
    fn orient(&mut self, first: usize, meter: &mut Meter) -> Result<bool> {
        let (mut pending, before) = (vec![first], self.all.len());
        while let Some(index) = pending.pop() {
            let mut taken = Cofactors::new();
            let rest = self.reduce(self.all[index].polynomial.clone(), Some(&mut taken), meter)?;
            let Some((lead, coefficient)) = greatest_term(&rest) else {
                continue;
            };
            let (lead, scale) = (lead.clone(), RBig::ONE / coefficient);
            let mut origin = Cofactors::from([(index, Polynomial::constant(scale.clone()))]);
            add_multiple(&mut origin, &Polynomial::constant(-&scale), &taken, meter)?;
            // The rules that the new one can rewrite are made again.
            let outdated = self.rules.extract_if(.., |rule| divides(&lead, &rule.lead));
            pending.extend(outdated.map(|rule| rule.equation));
            let polynomial = rest.scaled(&scale);
            self.rules.push(Rule {
                equation: self.all.len(),
                replacement: Polynomial::term(lead.clone(), RBig::ONE) - polynomial.clone(),
                lead,
            });
            self.all.push(Equation {
                polynomial,
                origin: Origin::Sum(origin),
            });
        }
        Ok(self.all.len() > before)
    }

    /// Adds a few consequences of rules that overlap, as Buchberger's algorithm does: from
    /// `q * r = 1` and `r * r = x` follows `q * x = r`. Returns whether the rules may have changed.
    pub fn complete(&mut self, meter: &mut Meter) -> bool {
        let before = self.all.len();
        // If the budget ends, the rules so far are still right.
        let _ = self.add_overlaps(meter);
        self.all.len() > before
    }

    fn add_overlaps(&mut self, meter: &mut Meter) -> Result<()> {
        let (mut newer, mut made) = (1, 0);
        while newer < self.rules.len() && made < MAX_NEW_RULES {
            for older in 0..newer {
                let (Some(a), Some(b)) = (self.rules.get(older), self.rules.get(newer)) else {
                    break;
                };
                let (for_a, for_b) = (without(&b.lead, &a.lead), without(&a.lead, &b.lead));
                if for_a.len() == b.lead.len() {
                    continue;
                }
                let origin = Cofactors::from([
                    (a.equation, Polynomial::term(for_a, RBig::ONE)),
                    (b.equation, Polynomial::term(for_b, RBig::NEG_ONE)),
                ]);
                let mut polynomial = Polynomial::default();
                for (&index, cofactor) in &origin {
                    meter.add_product(&mut polynomial, cofactor, &self.all[index].polynomial)?;
                }
                self.all.push(Equation {
                    polynomial,
                    origin: Origin::Sum(origin),
                });
                made += usize::from(self.orient(self.all.len() - 1, meter)?);
            }
            newer += 1;
        }
        Ok(())
    }

    /// `polynomial` less multiples of the rules, so that none applies. Those go into `taken`.
    pub fn reduce(
        &self,
        mut polynomial: Polynomial,
        mut taken: Option<&mut Cofactors>,
        meter: &mut Meter,
    ) -> Result<Polynomial> {
        loop {
            meter.spend(1 + polynomial.len() * self.rules.len() / 16)?;
            let applies = |rule: &&Rule| polynomial.terms().any(|(m, _)| divides(&rule.lead, m));
            let Some(rule) = self.rules.iter().rfind(applies) else {
                return Ok(polynomial);
            };
            meter.spend(polynomial.len())?;
            let (quotient, mut rest) = polynomial.split(&rule.lead);
            meter.add_product(&mut rest, &quotient, &rule.replacement)?;
            if let Some(taken) = &mut taken {
                (taken.entry(rule.equation).or_default()).add_multiple(&RBig::ONE, &quotient);
            }
            polynomial = rest;
        }
    }

    /// The same sum as `multiples`, but of the constraints themselves.
    pub fn over_constraints(
        &self,
        mut multiples: Cofactors,
        meter: &mut Meter,
    ) -> Result<Vec<(usize, Polynomial)>> {
        let mut found = Vec::new();
        // An equation is made of earlier ones, so the latest is written out first.
        while let Some((index, cofactor)) = multiples.pop_last() {
            match &self.all[index].origin {
                _ if cofactor.is_zero() => {}
                Origin::Constraint(constraint) => found.push((*constraint, cofactor)),
                Origin::Sum(parts) => add_multiple(&mut multiples, &cofactor, parts, meter)?,
            }
        }
        Ok(found)
    }
}
