//! The claim that one term rewrites to another under some rules, modulo AC and ring identities.

mod algebra;
mod format;
mod print;
mod rules;
mod terms;

use std::collections::HashSet;

use crate::budget::Budget;
use crate::error::{Error, Reason, require};
use crate::table::{Id, View, loaded_at};
use crate::theory::{Length, Proved, Theory, failure, step_failure};
pub use format::*;
use print::show;
pub use print::{Notation, PLAIN, print, print_rule};
pub use rules::{Replay, Rewrites};
pub use terms::Terms;

const CAVEAT: &str = "The kernel alone shows only that some sequence of the assumed rules and ring \
    identities reaches the result, not that a strategy does. With a rule that does not respect ring \
    identities, any result may be reachable.";

impl Proof {
    /// Checks that the steps prove the claim.
    pub fn replay(&self, budget: &mut Budget) -> Result<Replay, Error> {
        let at = |place: &str, reason| failure(&self.name, place, reason);
        let Claim::Rewrite { rules, from, to } = &self.claim;
        let mut replay = Replay::default();
        let heads = self
            .load_symbols(&mut replay.terms)
            .map_err(|why| at("symbols", why))?;
        for (index, node) in self.terms.iter().enumerate() {
            let term = load_term(node, &heads, &mut replay, budget);
            replay
                .loaded
                .push(term.map_err(|why| at(&format!("term {index}"), why))?);
        }
        for rule in rules {
            let loaded = load_rule(rule.clone(), &replay);
            replay
                .rules
                .push(loaded.map_err(|why| at(&format!("rule {:?}", rule.name), why))?);
        }
        let table = &replay.terms.table;
        let head = |t: Id| matches!(table.symbol(t), Symbol::Name(_)).then(|| table.head(t));
        // One left side that is not headed by a plain name makes this `None`. Such a rule might
        // match any term, so none then counts as made of constructors.
        replay.defined = replay.rules.iter().map(|rule| head(rule.left)).collect();

        for (index, step) in self.steps.iter().enumerate() {
            replay
                .step(&step.rule, &self.terms, budget)
                .map_err(|why| {
                    let lines = self.steps.iter().map(|step| step.line);
                    step_failure(
                        &self.name,
                        ("step", index, step.rule.name(), &step.label),
                        lines,
                        why,
                    )
                })?;
        }
        let goal = replay
            .loaded
            .get(*from)
            .copied()
            .zip(replay.loaded.get(*to).copied());
        let reached = replay
            .theorems
            .last()
            .is_some_and(|last| Some(last.sides()) == goal);
        require(reached, Reason::WrongGoal).map_err(|why| at("conclusion", why))?;
        Ok(replay)
    }

    fn load_symbols(&self, terms: &mut Terms) -> Result<Vec<usize>, Reason> {
        let mut names = HashSet::new();
        for symbol in &self.symbols {
            // A name that is both AC and not would read as one symbol.
            if let Symbol::Name(name) | Symbol::Ac(name) = symbol {
                require(names.insert(name), Reason::RepeatedName(name.clone()))?;
            }
        }
        Ok(self
            .symbols
            .iter()
            .map(|symbol| terms.table.intern(symbol))
            .collect())
    }
}

fn load_term(
    node: &[usize],
    heads: &[usize],
    replay: &mut Replay,
    budget: &mut Budget,
) -> Result<Id, Reason> {
    let head = node
        .first()
        .and_then(|&symbol| heads.get(symbol))
        .ok_or(Reason::NoSuchSymbol)?;
    let args: Result<Vec<Id>, _> = node[1..]
        .iter()
        .map(|&a| loaded_at(&replay.loaded, a))
        .collect();
    replay.terms.make(*head, &args?, budget)
}

fn load_rule(mut rule: Rule, replay: &Replay) -> Result<Rule, Reason> {
    for term in rule.terms_mut() {
        *term = loaded_at(&replay.loaded, *term)?;
    }
    let mut seen = HashSet::new();
    for &variable in &rule.variables {
        let is_variable = matches!(replay.terms.table.symbol(variable), Symbol::Var(_));
        require(is_variable, Reason::NotAVariable)?;
        require(seen.insert(variable), Reason::RepeatedVariable)?;
    }
    require(rule.fresh <= rule.variables.len(), Reason::BindingCount)?;
    Ok(rule)
}

impl Theory for Proof {
    fn size(&self) -> usize {
        self.terms
            .iter()
            .map(|node| 1 + node.len() / 8)
            .sum::<usize>()
            + self.steps.len()
    }

    fn prove(&self, budget: &mut Budget, length: Length) -> Result<Proved, Error> {
        let Replay {
            terms,
            rules,
            theorems,
            ..
        } = self.replay(budget)?;
        let (from, to) = theorems[theorems.len() - 1].sides();
        let from = show(&terms.table, from, length, budget)?;
        let to = show(&terms.table, to, length, budget)?;
        let assumptions = rules
            .iter()
            .map(|rule| print_rule(&terms.table, rule, budget));
        let mut assumptions = assumptions.collect::<Result<Vec<_>, _>>()?;
        for symbol in self
            .symbols
            .iter()
            .filter(|symbol| matches!(symbol, Symbol::Ac(_)))
        {
            assumptions.push(format!(
                "{} is associative and commutative",
                (PLAIN.leaf)(symbol)
            ));
        }
        let statement = format!("{from} rewrites to {to}, modulo AC and ring identities");
        let proved = Proved::new(
            &self.name,
            "rewrite",
            self.steps.len(),
            statement,
            assumptions,
        );
        Ok(Proved {
            caveat: Some(CAVEAT),
            ..proved
        })
    }
}
