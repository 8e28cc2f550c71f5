//! Settling the conditions of a program: proved, failing with a witness, or open.
//! docs/conditions.md explains how.
//!
//! | part | job |
//! |---|---|
//! | `prover` | proving that some formulas cannot all hold |
//! | `models` | guessing values at which they do |
//! | `path` | what is known when a run reaches a node |
//! | `witness` | inputs on which a condition fails, confirmed exactly |
//! | `survey` | the walk that settles each condition |
//! | `emptiness` | noticing that no input meets the assumptions, or is defined |
//! | `assembly` | one proof from all that the survey proved |

mod assembly;
mod emptiness;
mod models;
mod path;
mod prover;
mod survey;
mod witness;

use std::collections::HashMap;

use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{
    Assumption, Budget, Derivation, Op, Safety, Stage, Term, Translation, assumptions, leading,
    safety, translate,
};

use crate::algebra::meter::Meter;
use crate::base::error::{Error, Result};
use crate::engines::proof::{Context, Label, Portable, Recorder, Recording};
use crate::program::lower::Lowered;
use crate::program::{NodeId, Program, Witness};
use witness::Witnesses;

/// The budget of proving, and likewise of searching: this much, and more for each node.
const BASE_WORK: u64 = 4_000_000;
const WORK_PER_NODE: u64 = 400;

/// What was found out about a program's conditions.
pub struct Settled {
    /// The conditions that are not proved, by their nodes in the kernel's form, in order.
    pub may_fail: Vec<usize>,
    /// The proof that the others never fail. The kernel has not seen it yet.
    pub proof: Derivation,
    pub witnesses: FxHashMap<NodeId, Witness>,
    /// That the theorem speaks of no input at all.
    pub warning: Option<String>,
}

/// The source, with the kernel's terms for it.
struct Subject<'p> {
    source: &'p Program,
    program: &'p Lowered,
    /// The scalars of the inputs.
    inputs: Vec<Term>,
    meanings: Translation,
    /// By node: what it evaluates in turn.
    stages: Vec<Vec<Stage>>,
    /// By `let` node.
    assumptions: HashMap<usize, Assumption>,
    /// The assumptions that restrict the inputs, and the formula that says they hold.
    leading: FxHashSet<usize>,
    assumed: Term,
}

/// `target_functions` is the number of functions in the target, which the kernel numbers between
/// the source's and those of this proof.
pub fn settle(source: &Program, target_functions: usize) -> Result<Settled> {
    let (program, mut recorder) = (source.lower(), Recorder::default());
    let subject = Subject::new(source, &program, &mut recorder)?;
    let source_functions = recorder.terms.functions().len();
    let mut witnesses = Witnesses::new(&subject, &mut recorder);
    let survey = survey::survey(&subject, &mut recorder, &mut witnesses);
    let mut may_fail: Vec<usize> = survey.unproved.iter().copied().collect();
    may_fail.sort_unstable();
    if may_fail
        .iter()
        .any(|node| !witnesses.found.contains_key(node))
    {
        witnesses.try_plain_inputs();
    }
    let warning = emptiness::warning(&subject, &mut recorder, &mut witnesses);

    let claim = subject.safety(&may_fail, &mut recorder)?;
    let goal = assembly::assemble(&subject, &survey, &claim, &mut recorder);
    let shifted = |symbol| {
        symbol
            + if symbol < source_functions {
                0
            } else {
                target_functions
            }
    };
    let Portable { terms, steps } = recorder.prune(goal).write(shifted);
    let with_witness = |(&node, image)| Some((node, witnesses.found.remove(image)?));
    Ok(Settled {
        may_fail,
        proof: Derivation { terms, steps },
        witnesses: program.images.iter().filter_map(with_witness).collect(),
        warning,
    })
}

/// The proof of safety for a claim that lists every condition of `source`, whose goal is `true`.
pub fn prove_nothing(source: &Program) -> Result<Derivation> {
    let (program, mut recorder) = (source.lower(), Recorder::default());
    let subject = Subject::new(source, &program, &mut recorder)?;
    let context = recorder.assume(Context::ROOT, subject.assumed);
    let goal = recorder.within(context, |recorder| {
        let truth = recorder.terms.truth();
        let fact = recorder.conjoin(truth, &[]);
        recorder.restate_here(fact)
    });
    let Portable { terms, steps } = recorder.prune(goal).write(|symbol| symbol);
    Ok(Derivation { terms, steps })
}

/// Just the warning that `settle` would give, if the theorem about `source` speaks of no input.
pub fn warning(source: &Program) -> Option<String> {
    let (program, mut recorder) = (source.lower(), Recorder::default());
    let subject = Subject::new(source, &program, &mut recorder).ok()?;
    let mut witnesses = Witnesses::new(&subject, &mut recorder);
    emptiness::warning(&subject, &mut recorder, &mut witnesses)
}

/// The operands of `if`, `&&` or `||` that run only for one value of the first, with that value.
fn branches(op: &Op, args: &[usize]) -> Vec<(bool, usize)> {
    let first = (*op != Op::Or, args[1]);
    [first]
        .into_iter()
        .chain(args.get(2).map(|&no| (false, no)))
        .collect()
}

/// The formula that `test` has the value `holds`.
fn outcome(recorder: &mut Recorder, test: Term, holds: bool) -> Term {
    if holds {
        test
    } else {
        recorder.make(Op::Not, &[test])
    }
}

fn too_large(name: &str, reason: impl std::fmt::Display) -> Error {
    Error::limit(format!(
        "cannot settle the conditions of `{name}`: {reason}"
    ))
}

impl<'p> Subject<'p> {
    fn new(source: &'p Program, program: &'p Lowered, recorder: &mut Recorder) -> Result<Self> {
        let mut bound = Vec::new();
        for input in &program.inputs {
            bound.push((
                &input.name[..],
                input.ty.map(&mut |&sort| recorder.terms.input(sort)),
            ));
        }
        let budget = &mut Budget::for_size(program.tree.nodes.len());
        let meanings = translate(&program.tree, &bound, &mut recorder.terms, budget)
            .map_err(|reason| too_large(&program.name, reason))?;
        let leading = leading(&program.tree)
            .assumptions
            .into_iter()
            .map(|(node, _)| node);
        let mut subject = Subject {
            source,
            program,
            inputs: bound.iter().flat_map(|(_, value)| value.flat()).collect(),
            meanings,
            stages: Vec::new(),
            assumptions: assumptions(&program.tree),
            leading: leading.collect(),
            assumed: recorder.terms.truth(),
        };
        // With nothing listed, the kernel defines no function, so its numbers stay as they are.
        let total = subject.safety(&[], recorder)?;
        (subject.assumed, subject.stages) = (total.goal.given[0], total.stages);
        Ok(subject)
    }

    fn safety(&self, may_fail: &[usize], recorder: &mut Recorder) -> Result<Safety> {
        let tree = &self.program.tree;
        let budget = &mut Budget::for_size(tree.nodes.len());
        safety(tree, &self.meanings, may_fail, &mut recorder.terms, budget)
            .map_err(|reason| too_large(&self.program.name, reason))
    }

    fn meter(&self) -> Meter {
        Meter::new(
            BASE_WORK + WORK_PER_NODE * self.program.tree.nodes.len() as u64,
            None,
        )
    }

    /// The value of a node that is no tuple.
    fn scalar(&self, node: usize) -> Term {
        self.meanings.nodes[node].value.flat()[0]
    }

    /// For a call, its function's body. For a lazy operator, the branch that is taken.
    fn last_stage(&self, node: usize) -> Stage {
        *self.stages[node].last().expect("it evaluates something")
    }

    /// The parameters of the function that `call` calls, each with its argument.
    fn bindings(&self, recorder: &Recorder, call: usize) -> Vec<(Term, Term)> {
        let parameters = &recorder.terms.functions()[self.meanings.functions[&call]].parameters;
        let arguments = self.meanings.arguments(call, &recorder.terms);
        parameters.iter().copied().zip(arguments).collect()
    }

    fn label(&self, condition: usize) -> Label {
        let span = &self.program.spans[condition];
        Label {
            activity: format!("the condition of `{}`", span.brief()).into(),
            line: Some(span.line()),
        }
    }
}
