//! The theorems, which restate the claims with Coq's own equality.

use std::fmt::Write;

use surd_check::internal::{Op, Sort, Tree};

use crate::export::coq::terms::Terms::Booleans;
use crate::export::notation::Notation;
use crate::export::plan::elim::glossary::Glossary;
use crate::export::plan::elim::printer::Printer;
use crate::export::plan::elim::totality::Totality;

pub fn write(glossary: &Glossary, name: &str, text: &mut String) {
    let (subject, terms) = (glossary.subject, &glossary.theory.terms);
    let printer = Printer::over(glossary, &Booleans, &subject.inputs);
    let at_inputs = |name: &str| Booleans.call(name, &printer.all(&subject.inputs));
    let (source, target) = (
        &glossary.functions[subject.source_function()],
        &glossary.functions[subject.target_function()],
    );

    // The claim is a conjunction: the target is defined, and each scalar of the two results is
    // equal. Take it apart from left to right, and collect a proof of each conjunct.
    let (mut conjuncts, mut splits) = (Vec::new(), String::new());
    let mut pending = vec![(glossary.theory.lemmas[glossary.claim()].sequent.then[0], 1)];
    let mut next = 2;
    while let Some((formula, hypothesis)) = pending.pop() {
        let node = &terms[formula];
        if node.op == Op::And {
            let (left, right) = (next, next + 1);
            let _ = write!(
                splits,
                "\n  destruct (andb_prop _ _ hyp_{hypothesis}) as [hyp_{left} hyp_{right}]."
            );
            pending.extend([(node.args[1], right), (node.args[0], left)]);
            next += 2;
        } else if conjuncts.is_empty() {
            conjuncts.push(format!("hyp_{hypothesis}"));
        } else {
            let to_equality = match terms.sort(node.args[0]) {
                Sort::Real => "Reqb_elim",
                Sort::Bool => "eqb_prop",
            };
            conjuncts.push(format!("({to_equality} _ _ hyp_{hypothesis})"));
        }
    }
    let shape = &subject.symbols[subject.target_function()].results;
    let equal = tuples_equal(&shape.refill(&conjuncts[1..]));
    let _ = writeln!(
        text,
        "(** Wherever the source is defined, the target is defined and has the same value. *)\n\
         Theorem {name}{} :\n  {} = true ->\n  {} = true /\\\n  {} = {}.\n\
         Proof.\n  intro hyp_0. pose proof ({} hyp_0) as hyp_1.{splits}\n  \
         exact (conj {} {equal}).\nQed.\n",
        Booleans.binders(&printer.typed(&subject.inputs)),
        at_inputs(&source.defined),
        at_inputs(&target.defined),
        at_inputs(&source.results[0]),
        at_inputs(&target.results[0]),
        at_inputs(&glossary.lemmas[glossary.claim()]),
        conjuncts[0],
    );
}

/// The theorem `name` that both programs are defined and equal, from the theorem `main`.
pub fn write_total(
    glossary: &Glossary,
    totality: &Totality,
    [main, name]: [&str; 2],
    text: &mut String,
) {
    let subject = glossary.subject;
    let printer = Printer::over(glossary, &Booleans, &subject.inputs);
    let at_inputs = |name: &str| Booleans.call(name, &printer.all(&subject.inputs));
    let [source, target] =
        [subject.source_function(), subject.target_function()].map(|f| &glossary.functions[f]);
    let (which, hypothesis, intro, given) = match totality.assumptions {
        Some(function) => {
            let assumed = at_inputs(&glossary.functions[function].results[0]);
            (
                " that meet the assumptions",
                format!("{assumed} = true ->\n  "),
                "intro hyp_0. ",
                " hyp_0",
            )
        }
        None => ("", String::new(), "", ""),
    };
    let _ = writeln!(
        text,
        "(** On all inputs{which}, source and target are defined and have the same value. *)\n\
         Theorem {name}{} :\n  {hypothesis}{} = true /\\\n  {} = true /\\\n  {} = {}.\n\
         Proof.\n  {intro}pose proof ({}{given}) as hyp_1.\n  exact (conj hyp_1 ({} hyp_1)).\nQed.\n",
        Booleans.binders(&printer.typed(&subject.inputs)),
        at_inputs(&source.defined),
        at_inputs(&target.defined),
        at_inputs(&source.results[0]),
        at_inputs(&target.results[0]),
        at_inputs(&glossary.lemmas[glossary.lemma_of(totality.defined)]),
        at_inputs(main),
    );
}

/// The proof that two tuples are equal, from those for their scalars.
fn tuples_equal(proofs: &Tree<&String>) -> String {
    match proofs {
        Tree::Leaf(proof) => proof.to_string(),
        Tree::Tuple(parts) => {
            let pair = |rest, first| format!("(injective_projections _ _ {first} {rest})");
            parts
                .iter()
                .rev()
                .map(tuples_equal)
                .reduce(pair)
                .unwrap_or_default()
        }
    }
}
