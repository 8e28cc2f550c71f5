//! The definitions of an `elim` proof, for a prover that gets no `let` and no tuples.

use dashu_ratio::RBig;
use surd_check::internal::Sort;

use super::glossary::{Entry, Glossary};
use super::printer::Printer;
use crate::export::document::Document;
use crate::export::notation::{Notation, Text, Typed};
use crate::export::plan::operator::{Operator, SIGN_NAME, power_name};

pub struct ScalarDefinition {
    pub name: String,
    pub parameters: Vec<Typed>,
    pub sort: Sort,
    pub body: Text,
    /// Whether it only shortens the text. If not, a lemma of the proof unfolds it.
    pub is_abbreviation: bool,
}

/// The powers, smallest first, and `sign`, if the proof uses them and `document` lacks them.
pub fn new_operators(
    glossary: &Glossary,
    notation: &dyn Notation,
    document: &mut Document,
) -> Vec<ScalarDefinition> {
    let base = Text::atom("x");
    let power = |exponent| notation.operation(Operator::Pow(exponent), std::slice::from_ref(&base));
    let definition = |&exponent: &u32| ScalarDefinition {
        name: power_name(exponent),
        parameters: vec![(base.to_string(), Sort::Real)],
        sort: Sort::Real,
        body: match exponent {
            0 => notation.number(&RBig::ONE),
            1 => base.clone(),
            // The kernel unfolds a power into these two halves.
            n => notation.operation(Operator::Mul, &[power(n / 2), power(n - n / 2)]),
        },
        is_abbreviation: false,
    };
    let sign = glossary.has_sign.then(|| ScalarDefinition {
        name: SIGN_NAME.into(),
        parameters: vec![(base.to_string(), Sort::Real)],
        sort: Sort::Real,
        body: notation.sign_by_cases(&base),
        is_abbreviation: false,
    });
    let all = glossary.powers.iter().map(definition).chain(sign);
    all.filter(|found| document.declare(&found.name)).collect()
}

/// The functions of both programs and the abbreviations, each after those that it uses.
pub fn definitions(glossary: &Glossary, notation: &dyn Notation) -> Vec<ScalarDefinition> {
    let terms = &glossary.theory.terms;
    let mut found = Vec::new();
    for &entry in &glossary.entries {
        match entry {
            Entry::Function(function) => {
                let free = glossary.parameters(function);
                let printer = Printer::over(glossary, notation, &free);
                found.extend(glossary.scalars(function).into_iter().map(|scalar| {
                    ScalarDefinition {
                        name: scalar.name.into(),
                        parameters: printer.typed(&free),
                        sort: terms.sort(scalar.body),
                        body: printer.term(scalar.body),
                        is_abbreviation: false,
                    }
                }));
            }
            Entry::Abbreviation(index) => {
                let abbreviation = &glossary.abbreviations[index];
                let free = glossary.free(abbreviation.term);
                let printer = Printer::over(glossary, notation, free);
                found.push(ScalarDefinition {
                    name: abbreviation.name.clone(),
                    parameters: printer.typed(free),
                    sort: terms.sort(abbreviation.term),
                    body: printer.spelt_out(abbreviation.term),
                    is_abbreviation: true,
                });
            }
        }
    }
    found
}
