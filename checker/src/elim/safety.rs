//! The claim that the source can be undefined only at some listed nodes.
//!
//! A node is *safe* if evaluating it either succeeds or stops at a listed node. So with none
//! listed, safe means defined, and the source is total.

use std::collections::{HashMap, HashSet};

use super::assumptions::{Assumption, assumptions, leading};
use super::meaning::{Translation, only_if, requirement};
use super::program::{Expr, Program};
use crate::budget::Budget;
use crate::error::{Reason, require};
use crate::rules::Sequent;
use crate::term::{Function, Op, Term, Terms};

/// The formulas of the claim.
#[derive(Debug)]
pub struct Safety {
    /// `the inputs meet the assumptions |- the source is safe`.
    pub goal: Sequent,
    /// By node: that it is safe.
    pub nodes: Vec<Term>,
    /// By node: what it evaluates.
    pub stages: Vec<Vec<Stage>>,
}

/// One of the things that a node evaluates in turn.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// That it succeeds, or stops at a listed node.
    pub safe: Term,
    /// That it succeeds.
    pub defined: Term,
}

/// `may_fail` lists roots, divisions and assumptions. An assumption is listed by its `let`, which
/// also excuses whatever goes wrong within its test.
pub fn safety(
    program: &Program,
    meanings: &Translation,
    may_fail: &[usize],
    terms: &mut Terms,
    budget: &mut Budget,
) -> Result<Safety, Reason> {
    let mut deriver = Deriver {
        program,
        meanings,
        assumptions: assumptions(program),
        may_fail: may_fail.iter().copied().collect(),
        bodies: HashMap::new(),
        nodes: vec![terms.truth(); program.nodes.len()],
        functions: HashMap::new(),
    };
    for node in may_fail {
        let is_partial = matches!(
            program.nodes.get(*node),
            Some(Expr::Apply(Op::Div | Op::Sqrt, _))
        );
        let is_assumption = deriver.assumptions.contains_key(node);
        require(is_partial || is_assumption, Reason::NotACondition(*node))?;
    }
    for (index, node) in program.nodes.iter().enumerate() {
        if let Expr::Letf { body, .. } = node {
            deriver.bodies.insert(meanings.functions[&index], *body);
        }
    }
    let mut all_stages = vec![Vec::new(); program.nodes.len()];
    // In this order children come before their parents, and a function's body before its calls.
    for &node in &meanings.order {
        let stages = deriver.stages(node, terms, budget)?;
        deriver.nodes[node] = if stages.iter().all(|stage| stage.safe == stage.defined) {
            meanings.nodes[node].defined
        } else {
            in_turn(&stages, terms)?
        };
        all_stages[node] = stages;
    }
    let assumed = leading(program).formula(meanings, terms, budget)?;
    Ok(Safety {
        goal: Sequent::new(&[assumed], &[deriver.nodes[program.root()]]),
        nodes: deriver.nodes,
        stages: all_stages,
    })
}

/// That `stages` are safe, each where those before it have succeeded.
pub fn in_turn(stages: &[Stage], terms: &mut Terms) -> Result<Term, Reason> {
    let truth = terms.truth();
    let mut rest = truth;
    for &Stage { safe, defined } in stages.iter().rev() {
        // A stage that may stop the run excuses all that follows. One that is safe only by
        // succeeding does not.
        if safe != defined {
            rest = only_if(terms, defined, rest, truth)?;
        }
        rest = terms.all(&[safe, rest])?;
    }
    Ok(rest)
}

struct Deriver<'p> {
    program: &'p Program,
    meanings: &'p Translation,
    assumptions: HashMap<usize, Assumption>,
    may_fail: HashSet<usize>,
    /// By function: the node of its body.
    bodies: HashMap<usize, usize>,
    nodes: Vec<Term>,
    /// By function: the one, over the same parameters, that says whether its body is safe.
    /// `None` if that is the same as being defined.
    functions: HashMap<usize, Option<usize>>,
}

impl Deriver<'_> {
    fn child(&self, node: usize) -> Stage {
        Stage {
            safe: self.nodes[node],
            defined: self.meanings.nodes[node].defined,
        }
    }

    /// What `node` evaluates, in order. Its definedness is the conjunction of theirs.
    fn stages(
        &mut self,
        node: usize,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Vec<Stage>, Reason> {
        let (expr, truth) = (&self.program.nodes[node], terms.truth());
        let mut stages: Vec<Stage> = expr.children().iter().map(|&c| self.child(c)).collect();
        let value = |child: usize| self.meanings.nodes[child].value.flat()[0];
        match expr {
            Expr::Letf { .. } => drop(stages.remove(0)),
            // An assumption stands or falls as a whole, whatever its test holds.
            Expr::Let { .. } if self.assumptions.contains_key(&node) => {
                let is_excused = self.may_fail.contains(&node);
                stages[0].safe = if is_excused { truth } else { stages[0].defined };
            }
            Expr::Apply(op @ (Op::If | Op::And | Op::Or), args) => {
                let nothing = Stage {
                    safe: truth,
                    defined: truth,
                };
                let (yes, no) = match (op, &stages[1..]) {
                    (Op::If, &[yes, no]) => (yes, no),
                    (Op::And, &[second]) => (second, nothing),
                    _ => (nothing, stages[1]),
                };
                let taken = Stage {
                    safe: only_if(terms, value(args[0]), yes.safe, no.safe)?,
                    defined: only_if(terms, value(args[0]), yes.defined, no.defined)?,
                };
                stages = vec![stages[0], taken];
            }
            Expr::Apply(..) => {
                let own = terms[value(node)].clone();
                if let Some(defined) = requirement(&own.op, &own.args, terms)? {
                    let is_excused = self.may_fail.contains(&node);
                    let safe = if is_excused { truth } else { defined };
                    stages.push(Stage { safe, defined });
                }
            }
            Expr::Call(..) => stages.extend(self.body_at(node, terms, budget)?),
            Expr::Let { .. } | Expr::Name(_) | Expr::Tuple(_) | Expr::Fst(_) | Expr::Snd(_) => {}
        }
        Ok(stages)
    }

    /// The stage of a call that runs the function's body, unless that is always defined.
    fn body_at(
        &mut self,
        call: usize,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Option<Stage>, Reason> {
        let (function, truth) = (self.meanings.functions[&call], terms.truth());
        let body = self.child(self.bodies[&function]);
        if body.defined == truth {
            return Ok(None);
        }
        let args = self.meanings.arguments(call, terms);
        budget.spend(args.len())?;
        let defined = terms.make(Op::Defined(function), &args)?;
        let predicate = *self.functions.entry(function).or_insert_with(|| {
            (body.safe != body.defined).then(|| {
                terms.define(Function {
                    parameters: terms.functions()[function].parameters.clone(),
                    results: vec![body.safe],
                    defined: truth,
                })
            })
        });
        let safe = match predicate {
            None => defined,
            Some(_) if body.safe == truth => truth,
            Some(predicate) => terms.make(Op::Result(predicate, 0), &args)?,
        };
        Ok(Some(Stage { safe, defined }))
    }
}
