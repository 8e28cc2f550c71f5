//! Building the target's syntax tree from its schedule.

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Expr, Input, Op, Pattern, Program, Sort, Term, Terms, Tree};

use super::names::Names;
use super::schedule::{Choices, Item, Schedule};
use super::{Ending, Target, flat_tuple};
use crate::engines::proof::{Kind, Logic, Piecewise};

/// The program, and the symbols of its functions in the order in which their bodies end.
pub fn emit(
    target: &Target,
    terms: &Terms,
    inputs: &[(&Input, Tree<Term>)],
    ending: &Ending,
    schedule: &Schedule,
    names: Names,
) -> (Program, Vec<usize>) {
    let mut emitter = Emitter {
        target,
        terms,
        schedule,
        names,
        program: Program::default(),
        values: Vec::new(),
        blocks: vec![Vec::new(); schedule.scopes.len()],
        nested: FxHashMap::default(),
    };
    // A unit comes after all that it uses, and after all that its inner scopes define.
    for (index, unit) in schedule.units.iter().enumerate() {
        let value = emitter.value_of(index);
        emitter.values.push(value);
        if unit.is_bound {
            emitter.blocks[unit.scope].push(index);
        }
    }
    let body = emitter.ending(ending, &mut schedule.ending_scopes.iter().copied());
    emitter.open_inputs(inputs, ending, body);
    let mut symbols = Vec::new();
    emitter.list_symbols(None, &mut symbols);
    (emitter.program, symbols)
}

struct Emitter<'e> {
    target: &'e Target,
    terms: &'e Terms,
    schedule: &'e Schedule,
    names: Names,
    program: Program,
    /// By unit: the node that computes it, or a function's body.
    values: Vec<usize>,
    /// By scope: the units that it defines.
    blocks: Vec<Vec<usize>>,
    /// The functions directly inside each function, last first.
    nested: FxHashMap<Option<usize>, Vec<usize>>,
}

impl Emitter<'_> {
    fn list_symbols(&self, around: Option<usize>, symbols: &mut Vec<usize>) {
        for &function in self.nested.get(&around).into_iter().flatten().rev() {
            self.list_symbols(Some(function), symbols);
            symbols.push(self.target.functions[function].definition().symbol);
        }
    }

    /// A node for one use of `term`: its name if it has one, and else what computes it.
    fn mention(&mut self, term: Term) -> usize {
        match (
            self.names.terms.get(&term),
            self.schedule.unit_of.get(&Item::Term(term)),
        ) {
            (Some(name), _) => self.program.push(Expr::Name(name.clone())),
            (None, Some(&unit)) => self.values[unit],
            (None, None) => self.operation(term),
        }
    }

    fn tuple(&mut self, value: &Tree<Term>) -> usize {
        match value {
            Tree::Leaf(term) => self.mention(*term),
            Tree::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.tuple(part)).collect();
                self.program.push(Expr::Tuple(parts))
            }
        }
    }

    /// A node that applies the operator of `term`.
    fn operation(&mut self, term: Term) -> usize {
        let node = &self.terms[term];
        if let Op::Result(symbol, _) = node.op {
            let function = self.target.by_symbol[&symbol];
            let shape = &self.target.functions[function].parameters;
            // The text leaves out the parameters of the functions around the callee.
            let own = &node.args[node.args.len() - shape.leaves().len()..];
            let argument = self.tuple(&shape.refill(own.iter().copied()));
            return self.program.push(Expr::Call(
                self.names.functions[&function].clone(),
                argument,
            ));
        }
        let mut args: Vec<usize> = node.args.iter().map(|&arg| self.mention(arg)).collect();
        if let Kind::Piecewise(piecewise) = Kind::of(&node.op) {
            match piecewise {
                Piecewise::Abs | Piecewise::Sign => {}
                // In a program, these two take one argument, which is a pair.
                Piecewise::Min | Piecewise::Max => {
                    args = vec![self.program.push(Expr::Tuple(args))]
                }
            }
        }
        self.program.push(Expr::Apply(node.op.clone(), args))
    }

    /// The node that computes a unit, or the body of a function.
    fn value_of(&mut self, index: usize) -> usize {
        let unit = &self.schedule.units[index];
        if let Some(function) = unit.function {
            return self.block(
                unit.inner[0],
                &self.target.functions[function].definition().results,
            );
        }
        let [if_true, if_false] = unit.inner[..] else {
            return self.operation(unit.members[0]);
        };
        // The members choose by one test, so one `if` gives them all as a tuple.
        let choices = Choices::of(self.terms, &unit.members);
        let parts = vec![
            self.mention(choices.test),
            self.block(if_true, &flat_tuple(&choices.if_true)),
            self.block(if_false, &flat_tuple(&choices.if_false)),
        ];
        self.program.push(Expr::Apply(Op::If, parts))
    }

    /// The terms that a unit's `let` binds, with gaps for the results of a call that go unused.
    fn bound_by(&self, index: usize) -> Tree<Option<Term>> {
        let members = &self.schedule.units[index].members;
        let Op::Result(symbol, _) = self.terms[members[0]].op else {
            return Tree::tuple(
                members
                    .iter()
                    .map(|&member| Tree::Leaf(Some(member)))
                    .collect(),
            );
        };
        let function = &self.target.functions[self.target.by_symbol[&symbol]];
        let shape = &function.definition().results;
        let mut results = vec![None; shape.leaves().len()];
        for &member in members {
            if let Op::Result(_, position) = self.terms[member].op {
                results[position] = Some(member);
            }
        }
        shape.refill(results)
    }

    /// The definitions of `scope`, then `value`.
    fn block(&mut self, scope: usize, value: &Tree<Term>) -> usize {
        // `let x = e in x` is `e`.
        let is_value = |&last: &usize| {
            let unit = &self.schedule.units[last];
            unit.function.is_none()
                && unit.uses == unit.members.len()
                && self.bound_by(last) == value.map(&mut |&term| Some(term))
        };
        let body = match self.blocks[scope].last().copied().filter(is_value) {
            Some(last) => {
                self.blocks[scope].pop();
                self.values[last]
            }
            None => self.tuple(value),
        };
        self.define_around(scope, body)
    }

    /// `body`, inside the definitions of `scope`.
    fn define_around(&mut self, scope: usize, mut body: usize) -> usize {
        // Functions come first, unless they need one of the scope's other definitions.
        let (mut early, mut late, mut is_late) = (Vec::new(), Vec::new(), FxHashSet::default());
        for index in std::mem::take(&mut self.blocks[scope]) {
            let is_late_item = |item| {
                self.schedule
                    .unit_of
                    .get(item)
                    .is_some_and(|unit| is_late.contains(unit))
            };
            let waits = |function| {
                self.schedule
                    .captures
                    .get(&function)
                    .into_iter()
                    .flatten()
                    .any(is_late_item)
            };
            if self.schedule.units[index].function.is_none_or(waits) {
                is_late.insert(index);
                late.push(index);
            } else {
                early.push(index);
            }
        }
        // Each definition wraps what follows it, so the last is built first.
        for index in early.into_iter().chain(late).rev() {
            let node = self.definition(index, body);
            body = self.program.push(node);
        }
        body
    }

    /// The `let` or `letf` of a unit, around the node `scope`.
    fn definition(&mut self, index: usize, scope: usize) -> Expr {
        let (unit, value) = (&self.schedule.units[index], self.values[index]);
        let Some(function) = unit.function else {
            let around = self.schedule.scopes[unit.scope].function;
            let pattern = self.bound_by(index).map(&mut |term| match term {
                Some(term) => self.names.terms[term].clone(),
                None => self.names.fresh(around, "unused"),
            });
            return Expr::Let {
                pattern,
                value,
                scope,
            };
        };
        let record = &self.target.functions[function];
        self.nested.entry(record.parent).or_default().push(function);
        let results = &record.definition().results;
        Expr::Letf {
            name: self.names.functions[&function].clone(),
            pattern: self.pattern(&record.parameters),
            input: record.parameters.map(&mut |&term| self.terms.sort(term)),
            output: results.map(&mut |&term| self.terms.sort(term)),
            body: value,
            scope,
        }
    }

    fn pattern(&self, terms: &Tree<Term>) -> Pattern {
        terms.map(&mut |term| self.names.terms[term].clone())
    }

    fn ending(&mut self, ending: &Ending, scopes: &mut impl Iterator<Item = usize>) -> usize {
        let scope = scopes.next().expect("each part has a scope");
        match ending {
            Ending::Value(value) => self.block(scope, value),
            Ending::Choice(test, branches) => {
                let mut parts = vec![self.mention(*test)];
                parts.extend(branches.iter().map(|branch| self.ending(branch, scopes)));
                let choice = self.program.push(Expr::Apply(Op::If, parts));
                self.define_around(scope, choice)
            }
        }
    }

    /// The terms that stand where only a truth value can.
    fn tested_terms(&self, ending: &Ending) -> FxHashSet<Term> {
        let mut tested = FxHashSet::default();
        for part in ending.parts() {
            if let Ending::Choice(test, _) = part {
                tested.insert(*test);
            }
        }
        for node in self.schedule.live.iter().map(|&term| &self.terms[term]) {
            match Kind::of(&node.op) {
                Kind::Logic(Logic::Not | Logic::And | Logic::Or) => tested.extend(&node.args),
                Kind::Choice => tested.extend(node.args.first()),
                Kind::Logic(Logic::Constant(_) | Logic::Iff)
                | Kind::Name
                | Kind::Numeral(_)
                | Kind::Call { .. }
                | Kind::Defined { .. }
                | Kind::Ring(_)
                | Kind::Power(_)
                | Kind::Quotient
                | Kind::Root
                | Kind::Piecewise(_)
                | Kind::Comparison(_) => {}
            }
        }
        tested
    }

    /// Takes tuple inputs apart, and uses as a truth value each one that a reader of the text
    /// would otherwise take for a real.
    fn open_inputs(&mut self, inputs: &[(&Input, Tree<Term>)], ending: &Ending, mut scope: usize) {
        let tested = self.tested_terms(ending);
        for (input, parts) in inputs.iter().rev() {
            if parts
                .leaves()
                .iter()
                .all(|term| self.schedule.live.binary_search(term).is_err())
            {
                continue;
            }
            for term in parts.flat() {
                let shows_its_sort = match self.terms.sort(term) {
                    Sort::Real => true,
                    Sort::Bool => tested.contains(&term),
                };
                if !shows_its_sort {
                    let operand = self.mention(term);
                    let value = self.program.push(Expr::Apply(Op::Not, vec![operand]));
                    let pattern = Tree::Leaf(self.names.fresh(None, "unused"));
                    scope = self.program.push(Expr::Let {
                        pattern,
                        value,
                        scope,
                    });
                }
            }
            if let Tree::Tuple(_) = parts {
                let value = self.program.push(Expr::Name(input.name.clone()));
                scope = self.program.push(Expr::Let {
                    pattern: self.pattern(parts),
                    value,
                    scope,
                });
            }
        }
    }
}
