//! The walk over the source, which finds the target's value for each node.
//!
//! The walk evaluates the program symbolically. A value is a [`Scalar`], or a tuple of them: a
//! term of the source, a term for the target, and why the two are equal. Roots and divisions just
//! pile up in the target's term until the value reaches a place where the target cannot have them:
//!
//! | place | what happens | file |
//! |---|---|---|
//! | a comparison | it is replaced by an exact formula | expression.rs |
//! | the end of an `if` | the two values get one template | join.rs |
//! | a call | the exact parts of the arguments are passed | call.rs |
//! | the end of a function | the exact parts of the result are returned | function.rs |
//!
//! The whole proof assumes that the source is defined. On the way in, that assumption is taken
//! apart, so each root and division finds its own condition among the facts that were learnt.

mod assumption;
mod branch;
mod call;
mod environment;
mod expression;
mod function;
mod join;
mod naming;
mod result;

use surd_check::internal::{Term, Translation, Tree};

use super::normal::{GuardedRoots, NormalForms};
use super::plan::Plan;
use super::scalar::Scalar;
use super::sign::SignFunctions;
use super::sums::{Algebra, Budget, Limited, TooLarge};
use super::target::{Ending, Target};
use super::template::Row;
use crate::base::error::{Error, Result};
use crate::engines::proof::{Fact, Label, Recorder, Recording};
use crate::program::lower::Lowered;
use environment::Environment;

/// What a walk leaves behind, whether or not it reached the end.
pub struct Walked {
    pub recorder: Recorder,
    pub target: Target,
    /// How the target ends, and the proof of the claim.
    pub result: Result<(Ending, Fact)>,
}

/// Walks `program` once, following `plan` and adding to it. `meanings` and `inputs` are the terms
/// of its nodes and of its inputs, in the table of `recorder`.
pub fn walk<'t>(
    program: &Lowered,
    meanings: &Translation,
    inputs: impl Iterator<Item = &'t Tree<Term>>,
    recorder: Recorder,
    plan: &mut Plan,
) -> Walked {
    let mut walk = Walk {
        program,
        meanings,
        environment: Environment::new(program, inputs),
        algebra: Algebra::new(
            recorder,
            Budget::for_nodes(program.tree.nodes.len()),
            plan.factoring(),
        ),
        target: Target::default(),
        signs: SignFunctions::default(),
        forms: NormalForms::new(GuardedRoots::new(plan.clamped().clone())),
        plan,
    };
    let result = walk.whole_program();
    walk.plan.clamp(walk.forms.guarded().clamped());
    if walk.algebra.has_factored() {
        walk.plan.note_factored();
    }
    Walked {
        recorder: walk.algebra.recorder,
        target: walk.target,
        result,
    }
}

struct Walk<'w> {
    program: &'w Lowered,
    meanings: &'w Translation,
    plan: &'w mut Plan,
    environment: Environment,
    algebra: Algebra,
    target: Target,
    signs: SignFunctions,
    forms: NormalForms,
}

impl Recording for Walk<'_> {
    fn recorder(&mut self) -> &mut Recorder {
        &mut self.algebra.recorder
    }
}

impl Walk<'_> {
    fn label_at(&self, node: usize, activity: &str) -> Label {
        Label {
            activity: activity.into(),
            line: Some(self.program.spans[node].line()),
        }
    }

    /// The targets of `scalars`, in normal form.
    fn row(&mut self, scalars: &[Scalar]) -> Limited<Row> {
        let Walk {
            algebra,
            target,
            signs,
            forms,
            ..
        } = self;
        let forms = scalars
            .iter()
            .map(|scalar| forms.normalise(algebra, target, signs, scalar.target));
        let forms = forms.collect::<Limited<Vec<_>>>()?;
        Row::new(algebra, forms)
    }

    /// Runs `work` on `values` under a budget of its own. If the budget runs out, the error names
    /// `what` at `node`, with the number of roots in `values`.
    fn budgeted<T>(
        &mut self,
        node: usize,
        what: &str,
        values: &[Term],
        work: impl FnOnce(&mut Self) -> Limited<T>,
    ) -> Result<T> {
        self.algebra
            .begin_task()
            .and_then(|()| work(self))
            .map_err(|TooLarge| {
                let (span, roots) = (&self.program.spans[node], self.algebra.count_roots(values));
                let plural = if roots == 1 { "" } else { "s" };
                let cause = format!("{what} `{}` has {roots} root{plural}", span.brief());
                Error::limit(format!("the output would be too large: {cause}")).at(span)
            })
    }
}
