//! The claim that two Chiron expressions denote the same, under some assumptions and rules.

mod context;
mod cursor;
mod format;
mod numbers;
mod print;
mod rules;
mod terms;

use std::collections::HashSet;

use crate::budget::Budget;
use crate::error::{Error, Reason, require};
use crate::table::{Id, loaded_at};
use crate::text::MAX_NAME_BYTES;
use crate::text::quoted;
use crate::theory::{Length, Proved, Theory, failure, step_failure};
pub use context::{Atom, Entry};
pub use cursor::{Cursor, Frame};
pub use format::*;
use print::print_unambiguously;
pub use print::{ATOM, BINDERS, KEYWORDS, WORDS, print};
pub use terms::*;

impl Proof {
    /// Where the model may surprise a reader of this claim.
    fn caveat(&self, claim: &Simplification) -> Option<&'static str> {
        let is_lambda = |symbol: &Symbol| matches!(symbol, Symbol::Bind(Binder::Lambda, _));
        if !claim.rules.is_empty() {
            Some(
                "A rule is assumed for every instance. A pattern variable may be undefined, be a \
                 class, or have a variable that the rule itself binds.",
            )
        } else if self.symbols.iter().any(is_lambda) {
            Some(
                "A function on all of `term` is a class: it is in no type, and `=` is false of it.",
            )
        } else {
            None
        }
    }

    /// Adds the certificate's expressions to `terms`, and returns the claim and the steps in those.
    pub fn load(&self, terms: &mut Terms) -> Result<(Simplification, Vec<Step>), Reason> {
        for symbol in &self.symbols {
            if let Symbol::Var(name) | Symbol::Bind(_, name) = symbol {
                require(name.len() <= MAX_NAME_BYTES, Reason::OutOfBudget)?;
            }
        }
        for step in &self.steps {
            if let Step::Rename(name) = &step.rule {
                require(name.len() <= MAX_NAME_BYTES, Reason::OutOfBudget)?;
            }
        }
        let heads: Vec<usize> = self
            .symbols
            .iter()
            .map(|symbol| terms.table.intern(symbol))
            .collect();
        let mut loaded: Vec<Id> = Vec::new();
        for node in &self.terms {
            let head = node
                .first()
                .and_then(|&symbol| heads.get(symbol))
                .ok_or(Reason::NoSuchSymbol)?;
            let args: Result<Vec<Id>, _> = node[1..]
                .iter()
                .map(|&arg| loaded_at(&loaded, arg))
                .collect();
            loaded.push(terms.make_at(*head, &args?)?);
        }
        let Claim::Simplify(mut claim) = self.claim.clone();
        let mut steps: Vec<Step> = self.steps.iter().map(|step| step.rule.clone()).collect();
        for term in claim
            .terms_mut()
            .chain(steps.iter_mut().flat_map(Step::terms_mut))
        {
            *term = loaded_at(&loaded, *term)?;
        }
        for rule in &claim.rules {
            // By name: two variables that differ only in their kinds would print alike.
            let mut seen = HashSet::new();
            for &variable in &rule.variables {
                let Symbol::Pattern(_, name) = terms.parts(variable).0 else {
                    return Err(Reason::NotAVariable);
                };
                require(seen.insert(name), Reason::RepeatedVariable)?;
            }
        }
        Ok((claim, steps))
    }
}

impl Simplification {
    /// At the root of the problem.
    pub fn start(&self, terms: Terms) -> Result<Cursor, Reason> {
        Cursor::new(
            terms,
            &[&self.assumptions[..], &[self.from]].concat(),
            self.rules.clone(),
        )
    }

    fn describe(
        &self,
        terms: &Terms,
        length: Length,
        budget: &mut Budget,
    ) -> Result<(String, Vec<String>), Reason> {
        let mut show =
            |term: Id| print_unambiguously(terms, term, Length::Whole.max_bytes(), budget);
        let mut assumed = self
            .assumptions
            .iter()
            .map(|&formula| show(formula))
            .collect::<Result<Vec<_>, _>>()?;
        for Rule {
            name,
            left,
            right,
            condition,
            ..
        } in &self.rules
        {
            let condition = if *condition == TRUE {
                String::new()
            } else {
                format!(" if {}", show(*condition)?)
            };
            assumed.push(format!(
                "rule {}: {} -> {}{condition}",
                quoted(name),
                show(*left)?,
                show(*right)?
            ));
        }
        let from = print_unambiguously(terms, self.from, length.max_bytes(), budget)?;
        let to = print_unambiguously(terms, self.to, length.max_bytes(), budget)?;
        Ok((format!("`{from}` denotes the same as `{to}`"), assumed))
    }
}

impl Theory for Proof {
    fn size(&self) -> usize {
        self.terms
            .iter()
            .map(|node| 1 + node.len() / 2)
            .sum::<usize>()
            + self.steps.len()
    }

    fn prove(&self, budget: &mut Budget, length: Length) -> Result<Proved, Error> {
        let at = |place: &str, reason| failure(&self.name, place, reason);
        let mut terms = Terms::new(std::mem::replace(budget, Budget::none()))?;
        let (claim, steps) = self.load(&mut terms).map_err(|why| at("claim", why))?;
        let mut cursor = claim.start(terms).map_err(|why| at("claim", why))?;
        for (index, (step, written)) in steps.iter().zip(&self.steps).enumerate() {
            cursor.step(step).map_err(|why| {
                let lines = self.steps.iter().map(|step| step.line);
                step_failure(
                    &self.name,
                    ("step", index, &step.name(), &written.label),
                    lines,
                    why,
                )
            })?;
        }
        // Going back to the root puts each replacement into the whole. It fails inside an open side
        // condition, whose goal could otherwise be taken for the result.
        cursor
            .step(&Step::Go {
                keep: 0,
                path: Vec::new(),
            })
            .map_err(|why| at("conclusion", why))?;
        let reached = cursor.terms.parts(cursor.focus()).1.last() == Some(&claim.to);
        require(reached, Reason::WrongGoal).map_err(|why| at("conclusion", why))?;
        std::mem::swap(budget, &mut cursor.terms.budget);
        let (statement, assumptions) = claim.describe(&cursor.terms, length, budget)?;
        let proved = Proved::new(
            &self.name,
            "simplify",
            self.steps.len(),
            statement,
            assumptions,
        );
        Ok(Proved {
            caveat: self.caveat(&claim),
            ..proved
        })
    }
}
