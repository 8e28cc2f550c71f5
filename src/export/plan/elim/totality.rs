//! The steps from an equality to the total claim: on inputs that meet the assumptions, both
//! programs are defined and equal.

use surd_check::internal::{
    Budget, Function, Hint, Meaning, Op, Program, Rule, Sequent, Step, Term, Terms, Translation,
    Tree, goal_of, leading,
};

use super::subject::Symbol;
use super::theory::make;
use crate::engines::proof::premises_mut;

pub struct Totality {
    /// The function that says whether the inputs meet the assumptions, if there are any.
    pub assumptions: Option<usize>,
    /// The step that states that the source is defined on those inputs.
    pub defined: usize,
}

/// Makes a function of the source's assumptions, unless it has none.
pub fn define_assumptions(
    source: &Program,
    meanings: &Translation,
    terms: &mut Terms,
    symbols: &mut Vec<Symbol>,
) -> Option<usize> {
    let assumed = leading(source).formula(meanings, terms, &mut Budget::unlimited());
    let (assumed, truth) = (assumed.expect("the kernel has built it"), terms.truth());
    if assumed == truth {
        return None;
    }
    symbols.push(Symbol {
        name: "assumptions".into(),
        user_name: "assumptions".into(),
        results: Tree::Leaf(assumed),
        is_partial: false,
        is_program: true,
        is_target: false,
    });
    Some(terms.define(Function {
        parameters: Vec::new(),
        results: vec![assumed],
        defined: truth,
    }))
}

/// Appends `safety` to `steps`, which end in the equality of `folded`, and then the total claim.
pub fn conclude(
    terms: &mut Terms,
    steps: &mut Vec<Step>,
    safety: Vec<Step>,
    assumptions: Option<usize>,
    folded: &[Meaning; 2],
) -> Totality {
    let (equality, offset) = (steps.len() - 1, steps.len());
    for mut step in safety {
        premises_mut(&mut step.rule)
            .into_iter()
            .for_each(|premise| *premise += offset);
        steps.push(step);
    }
    let is_safe = Hint::Premise(steps.len() - 1);
    let mut push = |rule, lemma: Option<&str>| {
        steps.push(Step {
            rule,
            label: "the total claim".into(),
            line: None,
            lemma: lemma.map(Into::into),
        });
        steps.len() - 1
    };
    // The hints that pass a truth value between the name of a whole program and its body.
    let mut unfolding = |terms: &mut Terms, term: Term, body: Term| {
        let step = push(Rule::Unfold { term }, None);
        [
            Hint::Premise(step),
            Hint::Gate(make(terms, Op::Iff, &[term, body])),
        ]
    };
    let (mut given, mut hints) = (Vec::new(), Vec::new());
    match assumptions {
        Some(function) => {
            given.push(make(terms, Op::Result(function, 0), &[]));
            hints.extend(unfolding(
                terms,
                given[0],
                terms.functions()[function].results[0],
            ));
        }
        None => hints.push(Hint::Gate(terms.truth())),
    }
    hints.push(is_safe);
    // The source is the last function but one.
    let (source, body) = (
        folded[0].defined,
        terms.functions()[terms.functions().len() - 2].defined,
    );
    hints.extend(unfolding(terms, source, body));
    let sequent = Sequent::new(&given, &[source]);
    let defined = push(
        Rule::Propagate { sequent, hints },
        Some("source_is_defined"),
    );

    let equal = goal_of(&folded[0], &folded[1], terms).expect("the kernel has checked the types");
    let both = make(terms, Op::And, &[source, equal.then[0]]);
    let sequent = Sequent::new(&given, &[both]);
    let hints = vec![
        Hint::Premise(defined),
        Hint::Premise(equality),
        Hint::Gate(both),
    ];
    push(Rule::Propagate { sequent, hints }, Some("total_claim"));
    Totality {
        assumptions,
        defined,
    }
}
