//! Distinct names for the target, as close to the user's as they can be.

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Input, Op, Sort, Term, Terms, Tree};

use super::Target;
use super::schedule::{Item, Schedule};

/// The names in one function, or at the top of the program.
#[derive(Default)]
struct Namespace {
    taken: FxHashSet<String>,
    next_suffix: FxHashMap<String, usize>,
}

#[derive(Default)]
pub struct Names {
    pub terms: FxHashMap<Term, String>,
    pub functions: FxHashMap<usize, String>,
    function_names: FxHashSet<String>,
    spaces: FxHashMap<Option<usize>, Namespace>,
}

impl Names {
    /// `base`, or `base_2`, `base_3` and so on, whichever is the first free one in `function`.
    pub fn fresh(&mut self, function: Option<usize>, base: &str) -> String {
        let space = self.spaces.entry(function).or_default();
        let suffix = space.next_suffix.entry(base.into()).or_insert(1);
        loop {
            let name = if *suffix == 1 {
                base.into()
            } else {
                format!("{base}_{suffix}")
            };
            *suffix += 1;
            if !self.function_names.contains(&name) && space.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// Names terms of one function, those with the best claim to a name first.
    fn give(
        &mut self,
        target: &Target,
        terms: &Terms,
        function: Option<usize>,
        mut members: Vec<Term>,
    ) {
        let claim = |term: &Term| target.names.get(term).map(|(_, rank)| rank.level());
        members.sort_by_key(|term| std::cmp::Reverse(claim(term)));
        for term in members {
            let plain = match terms.sort(term) {
                Sort::Bool => "test",
                Sort::Real => "t",
            };
            let name = self.fresh(
                function,
                target.names.get(&term).map_or(plain, |(name, _)| name),
            );
            self.terms.insert(term, name);
        }
    }
}

pub fn assign(
    target: &Target,
    terms: &Terms,
    inputs: &[(&Input, Tree<Term>)],
    schedule: &Schedule,
) -> Names {
    // The inputs must keep their names. Functions choose next, and their names are taken
    // everywhere.
    let mut names = Names::default();
    let top = names.spaces.entry(None).or_default();
    top.taken
        .extend(inputs.iter().map(|(input, _)| input.name.clone()));

    let mut functions: Vec<usize> = schedule
        .units
        .iter()
        .filter_map(|unit| unit.function)
        .collect();
    functions.sort_by_key(|&index| (target.functions[index].origin, index));
    let uses_sign = (schedule.live.iter()).any(|&term| terms[term].op == Op::Sign);
    for &index in &functions {
        let mut name = names.fresh(None, &target.functions[index].name);
        // It would hide the operator, perhaps in places where the source's function does not.
        if uses_sign && name == "sign" {
            name = names.fresh(None, &name);
        }
        names.function_names.insert(name.clone());
        names.functions.insert(index, name);
    }
    // The parts of a tuple `p` among the inputs are `p_1`, `p_2` and so on.
    for (input, value) in inputs {
        for (position, term) in (1..).zip(value.flat()) {
            let name = match value {
                Tree::Leaf(_) => input.name.clone(),
                Tree::Tuple(_) => names.fresh(None, &format!("{}_{position}", input.name)),
            };
            names.terms.insert(term, name);
        }
    }

    let mut bound: FxHashMap<Option<usize>, Vec<Term>> = FxHashMap::default();
    for unit in schedule.units.iter().filter(|unit| unit.is_bound) {
        bound
            .entry(schedule.scopes[unit.scope].function)
            .or_default()
            .extend(&unit.members);
    }
    names.give(target, terms, None, bound.remove(&None).unwrap_or_default());
    // A function is declared before those inside it, so what they capture has its name by then.
    functions.sort_unstable();
    for index in functions {
        // A function may reuse any name from outside but those that it uses itself.
        let outer = schedule
            .captures
            .get(&index)
            .into_iter()
            .flatten()
            .filter_map(|what| match what {
                Item::Term(term) => names.terms.get(term).cloned(),
                Item::Function(_) => None,
            });
        let space = Namespace {
            taken: outer.collect(),
            ..Namespace::default()
        };
        names.spaces.insert(Some(index), space);
        names.give(
            target,
            terms,
            Some(index),
            target.functions[index].parameters.flat(),
        );
        names.give(
            target,
            terms,
            Some(index),
            bound.remove(&Some(index)).unwrap_or_default(),
        );
    }
    names
}
