//! What an export is about: the two programs' functions and inputs, and the claim over them.

use rustc_hash::FxHashMap;
use surd_check::internal::{
    Claim, Expr, Function, Hint, Meaning, Op, Program, Proof, Rule, Sequent, Step, Term, Terms,
    Translation, Tree, goal_of, replay,
};

use super::theory::make;
use super::totality::{self, Totality};
use crate::base::error::Result;
use crate::program::lower::scalar_names;

/// A function of either program, or a whole program.
pub struct Symbol {
    /// Its name in the export.
    pub name: String,
    /// Its name in its program.
    pub user_name: String,
    pub results: Tree<Term>,
    /// Whether it has a definedness predicate.
    pub is_partial: bool,
    pub is_program: bool,
    pub is_target: bool,
}

pub struct Subject {
    pub name: String,
    /// The scalars of the inputs.
    pub inputs: Vec<Term>,
    /// By function number. The last two are the source and the target.
    pub symbols: Vec<Symbol>,
    /// The user's names for inputs, parameters and definitions.
    pub names: FxHashMap<Term, String>,
    /// The terms that the source's definitions name.
    pub source_definitions: Vec<Term>,
    pub source: Translation,
    /// The step that states the equality.
    pub claim: usize,
    /// If the export also states that both programs are defined wherever the assumptions hold.
    pub totality: Option<Totality>,
}

/// How much of a total claim an export states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Equality,
    Everything,
}

impl Subject {
    /// The number of the function that is the whole source.
    pub fn source_function(&self) -> usize {
        self.symbols.len() - 2
    }

    pub fn target_function(&self) -> usize {
        self.symbols.len() - 1
    }
}

/// What the names of the target's functions end in, to tell them from the source's.
pub const TARGET_SUFFIX: &str = "_exact";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Source,
    Target,
}

/// Checks `proof`, and adds the steps that state its claim over the symbols `source` and `target`.
pub fn load(proof: &Proof, extent: Extent) -> Result<(Subject, Terms, Vec<Step>)> {
    // The functions by which a proof settles only some conditions are no part of any export.
    let proof = if proof.is_total() && extent == Extent::Everything {
        proof
    } else {
        &proof.clone().without_safety()
    };
    let replayed = replay(proof)?;
    let Claim::Elim(claim) = &proof.claim;
    let (mut terms, programs) = (replayed.terms, replayed.programs);
    let (mut names, mut symbols) = (FxHashMap::default(), Vec::new());
    for (input, value) in claim.inputs.iter().zip(&programs.inputs) {
        names.extend(
            scalar_names(&Tree::Leaf(input.name.clone()), value)
                .into_iter()
                .map(|(n, t)| (t, n)),
        );
    }
    let source_definitions = read_names(
        &claim.source,
        &programs.source,
        Side::Source,
        &mut terms,
        &mut names,
        &mut symbols,
    );
    read_names(
        &claim.target,
        &programs.target,
        Side::Target,
        &mut terms,
        &mut names,
        &mut symbols,
    );
    // From here on, a symbol's position is the kernel's number for its function.
    symbols.sort_by_key(|(number, _)| *number);
    let mut symbols: Vec<Symbol> = symbols.into_iter().map(|(_, symbol)| symbol).collect();

    let mut steps = with_rules(&proof.steps, replayed.rules);
    let safety = proof.safety.as_ref();
    let assumptions = safety.and_then(|_| {
        totality::define_assumptions(&claim.source, &programs.source, &mut terms, &mut symbols)
    });
    let sides = [
        (Side::Source, programs.source.whole()),
        (Side::Target, programs.target.whole()),
    ];
    // Each program becomes a function too, so that the theorem can mention it by name.
    let folded = sides.map(|(side, Meaning { value, defined })| {
        let name = match side {
            Side::Source => "source",
            Side::Target => "target",
        };
        let number = terms.define(Function {
            parameters: Vec::new(),
            results: value.flat(),
            defined: *defined,
        });
        symbols.push(Symbol {
            name: name.into(),
            user_name: name.into(),
            results: value.clone(),
            is_partial: true,
            is_program: true,
            is_target: side == Side::Target,
        });
        let results = (0..).map(|index| make(&mut terms, Op::Result(number, index), &[]));
        Meaning {
            value: value.refill(results),
            defined: make(&mut terms, Op::Defined(number), &[]),
        }
    });
    conclude(&mut terms, &mut steps, &folded, sides.map(|side| side.1));
    let claim = steps.len() - 1;
    let totality = safety.map(|found| {
        let safety = with_rules(&found.steps, replayed.safety_rules);
        totality::conclude(&mut terms, &mut steps, safety, assumptions, &folded)
    });
    let inputs = programs.inputs.iter().flat_map(Tree::flat).collect();
    let name = proof.name.clone();
    Ok((
        Subject {
            name,
            inputs,
            symbols,
            names,
            source_definitions,
            source: programs.source,
            claim,
            totality,
        },
        terms,
        steps,
    ))
}

/// `steps`, with their rules over the kernel's table.
fn with_rules(steps: &[Step], rules: Vec<Rule>) -> Vec<Step> {
    let with_rule = |(step, rule): (&Step, Rule)| Step {
        rule,
        ..step.clone()
    };
    steps.iter().zip(rules).map(with_rule).collect()
}

/// Collects a program's functions and names, and returns the terms of its definitions.
fn read_names(
    program: &Program,
    meanings: &Translation,
    side: Side,
    terms: &mut Terms,
    names: &mut FxHashMap<Term, String>,
    symbols: &mut Vec<(usize, Symbol)>,
) -> Vec<Term> {
    let mut defined = Vec::new();
    // Outer definitions come later in the list, and have the first claim to a term.
    for (index, node) in program.nodes.iter().enumerate().rev() {
        let named = match node {
            Expr::Let { pattern, value, .. } => {
                scalar_names(pattern, &meanings.nodes[*value].value)
            }
            Expr::Letf {
                name,
                pattern,
                input,
                body,
                ..
            } => {
                let (number, truth) = (meanings.functions[&index], terms.truth());
                let function = &terms.functions()[number];
                // The parameters of the enclosing functions come before its own.
                let own = &function.parameters[function.parameters.len() - input.leaves().len()..];
                let (results, is_partial) = (
                    meanings.nodes[*body].value.clone(),
                    function.defined != truth,
                );
                symbols.push((
                    number,
                    Symbol {
                        name: match side {
                            Side::Source => name.clone(),
                            Side::Target => format!("{name}{TARGET_SUFFIX}"),
                        },
                        user_name: name.clone(),
                        results,
                        is_partial,
                        is_program: false,
                        is_target: side == Side::Target,
                    },
                ));
                scalar_names(pattern, &input.refill(own.iter().copied()))
            }
            Expr::Name(_)
            | Expr::Apply(..)
            | Expr::Tuple(_)
            | Expr::Fst(_)
            | Expr::Snd(_)
            | Expr::Call(..) => continue,
        };
        for (name, term) in named {
            names.entry(term).or_insert(name);
            defined.push(term);
        }
    }
    defined
}

/// From the last step, which speaks of `bodies`, to the same claim about `folded`.
fn conclude(
    terms: &mut Terms,
    steps: &mut Vec<Step>,
    folded: &[Meaning; 2],
    bodies: [&Meaning; 2],
) {
    let [proved, wanted] = [bodies, [&folded[0], &folded[1]]].map(|[source, target]| {
        goal_of(source, target, terms).expect("the kernel has checked the types")
    });
    let mut hints = vec![Hint::Premise(steps.len() - 1)];
    let mut push = |rule, lemma: Option<&str>| {
        steps.push(Step {
            rule,
            label: "the claim".into(),
            line: None,
            lemma: lemma.map(Into::into),
        });
        Hint::Premise(steps.len() - 1)
    };
    let scalars = |meaning: &Meaning| [vec![meaning.defined], meaning.value.flat()].concat();
    // First say that each scalar of the two new functions equals its body. `unfolded` has the
    // source's definedness and results, and then the target's.
    let mut unfolded = Vec::new();
    for (folded, body) in folded.iter().zip(bodies) {
        for (term, body) in scalars(folded).into_iter().zip(scalars(body)) {
            hints.insert(0, push(Rule::Unfold { term }, None));
            unfolded.push(terms.equation(term, body).expect("one sort"));
        }
    }
    let count = unfolded.len() / 2;
    hints.insert(unfolded.len(), Hint::Gate(unfolded[0]));

    let equations: Vec<Term> = (bodies[0]
        .value
        .flat()
        .into_iter()
        .zip(bodies[1].value.flat()))
    .map(|(a, b)| terms.equation(a, b).expect("one sort"))
    .collect();
    let conjunctions = |terms: &Terms, top: Term, stop: Term| {
        let is_part = |term: &Term| terms[*term].op == Op::And && *term != stop;
        terms
            .reachable(&[top], |term| is_part(&term))
            .into_iter()
            .filter(is_part)
            .collect::<Vec<_>>()
    };
    // Take the proved goal apart, from the top.
    hints.extend(
        conjunctions(terms, proved.then[0], bodies[1].defined)
            .into_iter()
            .rev()
            .map(Hint::Gate),
    );
    hints.extend([Hint::Gate(terms.truth()), Hint::Gate(unfolded[count])]);
    // Carry each equation between the bodies over to the functions.
    for (index, (a, b)) in folded[0]
        .value
        .flat()
        .into_iter()
        .zip(folded[1].value.flat())
        .enumerate()
    {
        let goal = terms.equation(a, b).expect("one sort");
        let same = terms.equation(goal, equations[index]).expect("one sort");
        let sequent = Sequent::new(&[unfolded[1 + index], unfolded[count + 1 + index]], &[same]);
        hints.extend([push(Rule::Replace { sequent }, None), Hint::Gate(same)]);
    }
    // Put the wanted goal together, from the bottom.
    hints.extend(
        conjunctions(terms, wanted.then[0], folded[1].defined)
            .into_iter()
            .map(Hint::Gate),
    );
    push(
        Rule::Propagate {
            sequent: wanted,
            hints,
        },
        Some("claim"),
    );
}
