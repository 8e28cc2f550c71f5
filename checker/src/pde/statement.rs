//! A claim in words, under names that cannot be mistaken for each other.

use std::collections::HashSet;

use super::{Consequence, Names, Relation, Vanishing, Variable};
use crate::budget::Budget;
use crate::error::{Reason, require};
use crate::text::require_distinct_names;
use crate::theory::SHOWN;
use crate::written::{Written, print_polynomial};

impl Names {
    /// Fails if a name could be read as another, or as a derivative.
    pub fn check(&self) -> Result<(), Reason> {
        let all = || self.independent.iter().chain(&self.dependent).chain(&self.constant);
        require_distinct_names(all())?;
        let dependent: HashSet<&str> = self.dependent.iter().map(String::as_str).collect();
        let is_derivative =
            |name: &&String| name.match_indices('_').any(|(at, _)| dependent.contains(&name[..at]));
        let unclear = self.independent.iter().find(|name| name.contains('_'));
        let unclear = unclear.or_else(|| all().find(is_derivative));
        require(unclear.is_none(), Reason::LikeADerivative(unclear.cloned().unwrap_or_default()))
    }

    /// Such as `u_txx`, or `u_time_x` if an independent variable has a long name.
    pub fn of(&self, variable: &Variable) -> String {
        match variable {
            Variable::Independent(name) => self.independent[*name].clone(),
            Variable::Constant(name) => self.constant[*name].clone(),
            Variable::Derivative(name, orders) => {
                let are_letters = self.independent.iter().all(|name| name.chars().count() == 1);
                let by = (self.independent.iter().zip(orders))
                    .flat_map(|(name, &order)| std::iter::repeat_n(&name[..], order as usize));
                let by = by.collect::<Vec<_>>().join(if are_letters { "" } else { "_" });
                format!("{}{}{by}", self.dependent[*name], if by.is_empty() { "" } else { "_" })
            }
        }
    }
}

/// The statement and the assumptions of a claim that has been checked.
pub fn in_words(
    claim: &Consequence,
    variables: &[Variable],
    budget: &mut Budget,
) -> Result<(String, Vec<String>), Reason> {
    let names = &claim.names;
    let print = |written: &Written| print_polynomial(written, &|v| names.of(&variables[v]), SHOWN);
    let vanishing = |Vanishing { face, polynomial }: &Vanishing| {
        let fixed = names.independent.iter().enumerate().filter(|(name, _)| !face.contains(name));
        let fixed: String = fixed.map(|(_, name)| format!("{name} = ")).collect();
        let place = if fixed.is_empty() { fixed } else { format!(" at {fixed}0") };
        format!("{} = 0{place}", print(polynomial))
    };
    let mut paid = |text: String| budget.spend(text.len() / 16).map(|()| text);
    let relations = claim.relations.iter().map(|relation| match relation {
        Relation::Vanishes(relation) => vanishing(relation),
        Relation::Conserved(fluxes) => {
            let parts = names.independent.iter().zip(fluxes);
            let parts = parts.map(|(name, flux)| format!("d/d{name} ({})", print(flux)));
            format!("{} = 0", parts.collect::<Vec<_>>().join(" + "))
        }
    });
    let relations = relations.map(&mut paid).collect::<Result<Vec<_>, _>>()?.join("; ");
    let constants = match names.constant.join(", ") {
        list if list.is_empty() => list,
        list => format!(", with {list} constant,"),
    };
    let statement = match relations.is_empty() {
        true => "nothing: no relation is claimed".into(),
        false => format!(
            "all power series {} in {}{constants} that meet the assumptions have {relations}",
            names.dependent.join(", "),
            names.independent.join(", "),
        ),
    };
    Ok((statement, claim.equations.iter().map(vanishing).map(paid).collect::<Result<_, _>>()?))
}
