//! A budget for algebra that can blow up, with a way to show progress.

use std::sync::Arc;

use dashu_ratio::RBig;

use super::polynomial::Polynomial;
use super::rational::bits;
use crate::base::error::{Error, Result};

/// Told what is being done, and which share of the budget is used.
pub type Progress = Arc<dyn Fn(&str, f64) + Send + Sync>;

const UNITS_PER_REPORT: u64 = 1 << 18;
/// Keeps each polynomial small beside the memory, and each number fit for a certificate.
const MAX_TERMS: usize = 1_000_000;
const MAX_BITS: usize = 60_000;

/// One unit is about one product of two small terms.
pub struct Meter {
    used: u64,
    budget: u64,
    /// The budget, or less while one attempt has an allowance.
    cap: u64,
    pub activity: String,
    progress: Option<Progress>,
}

impl Meter {
    pub fn new(budget: u64, progress: Option<Progress>) -> Self {
        Meter {
            used: 0,
            budget,
            cap: budget,
            activity: "reading".into(),
            progress,
        }
    }

    pub fn left(&self) -> u64 {
        self.budget.saturating_sub(self.used)
    }

    /// Fails after `units` more, until the next call. `u64::MAX` allows all that is left.
    pub fn allow(&mut self, units: u64) {
        self.cap = self.budget.min(self.used.saturating_add(units));
    }

    /// Does `work` with at most `units`, and within the present allowance.
    pub fn within<T>(&mut self, units: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.cap;
        self.cap = outer.min(self.used.saturating_add(units));
        let result = work(self);
        self.cap = outer;
        result
    }

    pub fn spend(&mut self, units: usize) -> Result<()> {
        let after = self.used.saturating_add(units as u64);
        if after > self.cap {
            self.used = self.used.max(self.cap);
            let Meter {
                budget, activity, ..
            } = self;
            return Err(Error::limit(format!(
                "the budget of {budget} is used up while {activity}"
            )));
        }
        if let Some(progress) = &self.progress
            && after / UNITS_PER_REPORT > self.used / UNITS_PER_REPORT
        {
            progress(&self.activity, after as f64 / self.budget as f64);
        }
        self.used = after;
        Ok(())
    }

    /// Pays for making one term.
    pub fn term(&mut self, monomial: &[usize], coefficient: &RBig) -> Result<()> {
        let (size, activity) = (bits(coefficient), &self.activity);
        if size > MAX_BITS {
            return Err(Error::limit(format!(
                "a number has over {MAX_BITS} bits while {activity}"
            )));
        }
        self.spend(1 + monomial.len() / 8 + size / 128 + (size / 512).pow(2))
    }

    /// Adds `a * b` to `sum`.
    pub fn add_product(
        &mut self,
        sum: &mut Polynomial,
        a: &Polynomial,
        b: &Polynomial,
    ) -> Result<()> {
        for (m, c) in a.terms() {
            for (n, d) in b.terms() {
                let (mut monomial, coefficient) = ([&m[..], &n[..]].concat(), c * d);
                self.term(&monomial, &coefficient)?;
                monomial.sort_unstable();
                sum.add_term(monomial, coefficient);
            }
            if sum.len() > MAX_TERMS {
                let activity = &self.activity;
                return Err(Error::limit(format!(
                    "a sum has over {MAX_TERMS} terms while {activity}"
                )));
            }
        }
        Ok(())
    }

    pub fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        let mut product = Polynomial::default();
        self.add_product(&mut product, a, b)?;
        Ok(product)
    }
}
