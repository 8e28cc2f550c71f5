//! Queries that leave all the work to a solver: the whole theorem, and whether the source can be
//! undefined. Calls are written out.

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{
    Budget, Claim, Expr, Meaning, Op, Program, Proof, Rule, Term, Terms, assumptions, conclusion,
    goal_of, print_program,
};

use super::subject::Subject;
use super::theory::make;
use crate::base::error::{Error, Result};
use crate::base::names::Names;
use crate::export::plan::operator::{Definition, Requirement, guard};
use crate::read::smt::is_unspecified;

/// What the queries are to show.
#[derive(Clone, Copy)]
pub enum Goal {
    /// The theorem.
    Whole,
    /// That each root and division of the source is always defined.
    Conditions,
}

/// A formula that should be unsatisfiable. It has no call, power, `abs`, `min` or `max`.
pub struct Query {
    pub name: String,
    pub purpose: String,
    pub formula: Term,
}

/// What a root or a division of the source requires.
struct Condition {
    /// The node of the operand.
    operand: usize,
    /// How the operand must compare with 0, as the user would write it.
    relation: &'static str,
    formula: Term,
}

pub struct Queries<'q> {
    subject: &'q Subject,
    pub terms: Terms,
    /// Each term with its calls, powers, `abs`, `min` and `max` written out.
    flat: FxHashMap<Term, Term>,
    budget: Budget,
}

fn too_large<T>(_: T) -> Error {
    Error::limit("with its calls written out, the program is too large for one query")
}

impl<'q> Queries<'q> {
    pub fn new(subject: &'q Subject, terms: Terms) -> Self {
        Queries {
            subject,
            terms,
            flat: FxHashMap::default(),
            budget: Budget::for_size(0),
        }
    }

    fn flatten(&mut self, root: Term) -> Result<Term> {
        for term in self
            .terms
            .reachable(&[root], |term| !self.flat.contains_key(&term))
        {
            if self.flat.contains_key(&term) {
                continue;
            }
            let node = self.terms[term].clone();
            let args: Vec<Term> = node.args.iter().map(|arg| self.flat[arg]).collect();
            let mut flat = make(&mut self.terms, node.op, &args);
            let unfolds = match Definition::of(&self.terms[flat].op) {
                Definition::Function(_)
                | Definition::Power(_)
                | Definition::Sign
                | Definition::Choice => true,
                Definition::Axiom(_) | Definition::Primitive => false,
            };
            if unfolds {
                // The kernel's rule gives `flat = body`, and the body may have more to write out.
                let unfolded = conclusion(
                    &Rule::Unfold { term: flat },
                    &|_| None,
                    &mut self.terms,
                    &mut self.budget,
                );
                flat = self.flatten(self.terms[unfolded.map_err(too_large)?.then[0]].args[1])?;
            }
            self.budget.spend(1).map_err(too_large)?;
            // A flat term maps to itself, so that a body that holds it is not walked again.
            self.flat.extend([(term, flat), (flat, flat)]);
        }
        Ok(self.flat[&root])
    }

    /// One query that is unsatisfiable if the claim holds.
    pub fn whole(&mut self, names: &mut Names) -> Result<Query> {
        let programs = [
            self.subject.source_function(),
            self.subject.target_function(),
        ];
        let [source, target] = programs.map(|symbol| Meaning {
            value: self.subject.symbols[symbol].results.clone(),
            defined: self.terms.functions()[symbol].defined,
        });
        let goal =
            goal_of(&source, &target, &mut self.terms).expect("the kernel has checked the types");
        // A counterexample is an input that meets the hypothesis, and where the conclusion is false.
        let (given, then, failure) = match &self.subject.totality {
            None => (
                goal.given[0],
                goal.then[0],
                "the source is defined, and the target is not or differs",
            ),
            Some(totality) => {
                let truth = self.terms.truth();
                let assumed = totality.assumptions.map_or(truth, |function| {
                    self.terms.functions()[function].results[0]
                });
                let both = make(&mut self.terms, Op::And, &[goal.given[0], goal.then[0]]);
                (
                    assumed,
                    both,
                    "the assumptions hold, and source or target is undefined or they differ",
                )
            }
        };
        let denied = make(&mut self.terms, Op::Not, &[then]);
        let formula = make(&mut self.terms, Op::And, &[given, denied]);
        let purpose = format!("{}: {failure}", self.subject.name);
        Ok(Query {
            name: names.fresh("theorem"),
            purpose,
            formula: self.flatten(formula)?,
        })
    }

    /// For each root and division of the source, a query that is unsatisfiable if it is never the
    /// first operation to be undefined, and never takes an unspecified value.
    pub fn conditions(&mut self, proof: &Proof, names: &mut Names) -> Result<Vec<Query>> {
        let Claim::Elim(claim) = &proof.claim;
        let (mut queries, mut seen) = (Vec::new(), FxHashSet::default());
        let unspecified = self.unspecified(&claim.source);
        let defined = self.subject.source.whole().defined;
        // That an input can break an assumption is no finding. The queries take them to hold.
        let assumed: FxHashSet<usize> = assumptions(&claim.source)
            .values()
            .map(|found| found.failure)
            .collect();
        let nodes = claim.source.nodes.iter().enumerate();
        for (_, node) in nodes.filter(|(position, _)| !assumed.contains(position)) {
            let Some(Condition {
                operand,
                relation,
                formula,
            }) = self.condition(node)
            else {
                continue;
            };
            // Operations with the same requirement share one query.
            if !seen.insert(formula) {
                continue;
            }
            let undefined = self.failure(formula, defined, &mut FxHashMap::default())?;
            let ways = undefined
                .into_iter()
                .chain(unspecified.get(&formula).copied());
            let failure = ways.reduce(|a, b| make(&mut self.terms, Op::Or, &[a, b]));
            // An operation that is never reached cannot fail.
            let failure = failure.unwrap_or_else(|| make(&mut self.terms, Op::False, &[]));
            let line = proof
                .lines
                .get(operand)
                .map(|line| format!("line {line}: "))
                .unwrap_or_default();
            queries.push(Query {
                name: names.fresh(&format!("condition_{}", seen.len())),
                purpose: format!("{line}{} {relation} 0", text_of(&claim.source, operand)),
                formula: self.flatten(failure)?,
            });
        }
        Ok(queries)
    }

    fn condition(&mut self, node: &Expr) -> Option<Condition> {
        let Expr::Apply(op, args) = node else {
            return None;
        };
        let (operand, comparison, relation) = match Definition::of(op).requirement()? {
            Requirement::RadicandNotNegative => (args[0], Op::Ge, ">="),
            Requirement::DivisorNotZero => (args[1], Op::Ne, "<>"),
        };
        let sides = [self.value(operand), self.terms.natural(0)];
        Some(Condition {
            operand,
            relation,
            formula: make(&mut self.terms, comparison, &sides),
        })
    }

    fn value(&self, node: usize) -> Term {
        self.subject.source.nodes[node].value.flat()[0]
    }

    /// By condition: that the source's result needs an unspecified value because it fails.
    ///
    /// A script's `x / y` is read as `if y = 0 then unspecified_quotient else x / y fi`. That is
    /// never undefined, but the test is surd's own, and must not count as the user's guard.
    fn unspecified(&mut self, source: &Program) -> FxHashMap<Term, Term> {
        let mut choices = Vec::new();
        for (node, expr) in source.nodes.iter().enumerate() {
            if let Expr::Apply(Op::If, parts) = expr
                && matches!(&source.nodes[parts[1]], Expr::Name(name) if is_unspecified(name))
                && let Some(condition) = self.condition(&source.nodes[parts[2]])
            {
                choices.push((self.value(node), condition.formula));
            }
        }
        let mut failures = FxHashMap::default();
        let needed = if choices.is_empty() {
            FxHashMap::default()
        } else {
            self.needed()
        };
        for (choice, condition) in choices {
            // A value that only an assumption uses is not among those that the result needs.
            let fails = make(&mut self.terms, Op::Not, &[condition]);
            let failure = match needed.get(&choice) {
                Some(&is_needed) => make(&mut self.terms, Op::And, &[is_needed, fails]),
                None => fails,
            };
            self.add_way(&mut failures, condition, failure);
        }
        failures
    }

    /// By term of the source's result: where it is evaluated, with definitions written out. A
    /// script's definitions are abbreviations, so they are evaluated only where they are used.
    fn needed(&mut self) -> FxHashMap<Term, Term> {
        let whole = self.subject.source.whole();
        let results = whole.value.flat();
        let mut needed: FxHashMap<Term, Term> = results
            .iter()
            .map(|&result| (result, whole.defined))
            .collect();
        // From the results down, so that all the ways to a term are known before its arguments'.
        for term in self.terms.reachable(&results, |_| true).into_iter().rev() {
            let (node, here) = (self.terms[term].clone(), needed.get(&term).copied());
            let Some(here) = here else { continue };
            for (position, &arg) in node.args.iter().enumerate() {
                let guard = guard(&node.op, position).map(|holds| {
                    if holds {
                        node.args[0]
                    } else {
                        make(&mut self.terms, Op::Not, &node.args[..1])
                    }
                });
                let way =
                    guard.map_or(here, |guard| make(&mut self.terms, Op::And, &[here, guard]));
                self.add_way(&mut needed, arg, way);
            }
        }
        needed
    }

    /// Makes `way` one more disjunct of the entry for `key`.
    fn add_way(&mut self, ways: &mut FxHashMap<Term, Term>, key: Term, way: Term) {
        let earlier = ways.get(&key).filter(|&&earlier| earlier != way);
        let all = earlier.map_or(way, |&earlier| {
            make(&mut self.terms, Op::Or, &[earlier, way])
        });
        ways.insert(key, all);
    }

    /// That evaluating what has the definedness term `defined` reaches `condition`, which fails.
    /// `None` if it cannot reach it.
    fn failure(
        &mut self,
        condition: Term,
        defined: Term,
        done: &mut FxHashMap<Term, Option<Term>>,
    ) -> Result<Option<Term>> {
        if let Some(&found) = done.get(&defined) {
            return Ok(found);
        }
        self.budget.spend(1).map_err(too_large)?;
        let node = self.terms[defined].clone();
        // The kernel builds a definedness term from conditions with only `&&`, `if` and calls, in
        // the order of evaluation. So a later condition is reached only where the earlier hold.
        let found = match node.op {
            _ if defined == condition => Some(make(&mut self.terms, Op::Not, &[condition])),
            Op::And => {
                let (first, second) = (node.args[0], node.args[1]);
                let early = self.failure(condition, first, done)?;
                let late = self
                    .failure(condition, second, done)?
                    .map(|late| make(&mut self.terms, Op::And, &[first, late]));
                early
                    .into_iter()
                    .chain(late)
                    .reduce(|a, b| make(&mut self.terms, Op::Or, &[a, b]))
            }
            Op::If => {
                let (test, yes, no) = (node.args[0], node.args[1], node.args[2]);
                match [
                    self.failure(condition, yes, done)?,
                    self.failure(condition, no, done)?,
                ] {
                    [None, None] => None,
                    sides => {
                        let [yes, no] = sides.map(|side| {
                            side.unwrap_or_else(|| make(&mut self.terms, Op::False, &[]))
                        });
                        Some(make(&mut self.terms, Op::If, &[test, yes, no]))
                    }
                }
            }
            Op::Defined(function) => {
                // The failure is found once, over the parameters, and then moved to this call.
                let function = self.terms.functions()[function].clone();
                let bindings: Vec<_> = function.parameters.into_iter().zip(node.args).collect();
                let inside = self.failure(condition, function.defined, done)?;
                self.terms
                    .substitute(inside.as_slice(), &bindings, &mut self.budget)
                    .map_err(too_large)?
                    .pop()
            }
            // Another condition, or a constant.
            Op::True | Op::False | Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => None,
            Op::Not | Op::Or | Op::Iff | Op::Var(..) | Op::Input(_) | Op::Result(..) => None,
            Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Pow(_) => None,
            Op::Sqrt | Op::Abs | Op::Sign | Op::Min | Op::Max => None,
        };
        done.insert(defined, found);
        Ok(found)
    }
}

/// The text of a node, on one line and cut short.
fn text_of(program: &Program, node: usize) -> String {
    // The printer starts from the last node, and looks at no other root.
    let text = print_program(
        &Program {
            nodes: program.nodes[..=node].to_vec(),
        },
        &|_| None,
    );
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words
        .char_indices()
        .nth(150)
        .map_or(words.clone(), |(end, _)| format!("{} ...", &words[..end]))
}
