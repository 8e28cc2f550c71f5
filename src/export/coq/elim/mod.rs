//! A proof of `elim` for Coq: readable definitions over `R`, and a proof term for each step.

mod definitions;
mod proofs;
mod theorem;

use std::fmt::Write;

use super::report_axioms;
use super::terms::Terms::Booleans;
use crate::base::names::comment;
use crate::export::document::Document;
use crate::export::notation::{Notation, Text};
use crate::export::plan::elim::glossary::Glossary;
use crate::export::plan::operator::SIGN_NAME;

pub const PRELUDE: &str = include_str!("prelude.v");

pub fn write(glossary: &mut Glossary, document: &mut Document) {
    let main = glossary.globals.fresh("main");
    if glossary.has_sign && document.declare(SIGN_NAME) {
        let body = Booleans.sign_by_cases(&Text::atom("x"));
        let _ = writeln!(
            document.text,
            "\nDefinition {SIGN_NAME} (x : R) : R := {body}."
        );
    }
    let title = comment(&glossary.subject.name);
    let _ = writeln!(
        document.text,
        "\n(** * {title}: the source and the target *)"
    );
    definitions::programs(glossary, &mut document.text);
    document.text += "\n(** * The proof *)\n\n";
    definitions::light_abbreviations(glossary, &mut document.text);
    for (lemma, name) in glossary.lemmas.iter().enumerate() {
        document.begin(name, glossary.purpose(lemma));
        proofs::lemma(glossary, lemma, &mut document.text);
    }
    document.begin(&main, Some("the main theorem".into()));
    theorem::write(glossary, &main, &mut document.text);
    let Some(totality) = &glossary.subject.totality else {
        return report_axioms(&main, document);
    };
    let total = glossary.globals.fresh("total");
    document.begin(&total, Some("the total theorem".into()));
    theorem::write_total(glossary, totality, [&main, &total], &mut document.text);
    // It rests on the main theorem, so this lists the axioms of both.
    report_axioms(&total, document);
}
