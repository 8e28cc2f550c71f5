//! A proof of `elim` for PVS: a theory over NASALib's `sqrt`.
//!
//! PVS simplifies as it beta-reduces, which would spoil syntactic matches. So there is no `LET`
//! and no tuple here: each scalar has a definition, and only `expand` opens it.

mod proofs;

use std::fmt::Write;

use surd_check::internal::{Sequent, Term};

use super::script;
use super::terms::{Terms, binders, sort_name};
use crate::base::names::comment;
use crate::export::document::Document;
use crate::export::notation::Binding;
use crate::export::plan::elim::glossary::Glossary;
use crate::export::plan::elim::printer::Printer;
use crate::export::plan::elim::scalar::{self, ScalarDefinition};

pub const PRELUDE: &str = "  IMPORTING reals@sqrt

  % Where these differ from sqrt and /, the predicates named *_defined are false.
  total_sqrt(x: real): real = IF x >= 0 THEN sqrt(x) ELSE 0 ENDIF
  total_div(x, y: real): real = IF y /= 0 THEN x / y ELSE 0 ENDIF
  %|- total_sqrt_TCC*: PROOF (then (skosimp*) (assert)) QED
  %|- total_div_TCC*: PROOF (then (skosimp*) (assert)) QED

  % PVS simplifies IF TRUE wherever it substitutes, which would spoil syntactic matches.
  always: bool = TRUE
  never: bool = FALSE
  truth_values: LEMMA always AND NOT never
  %|- truth_values: PROOF (then (expand* \"always\" \"never\")) QED
";

pub fn write(glossary: &Glossary, document: &mut Document) {
    let title = comment(&glossary.subject.name);
    let _ = writeln!(
        document.text,
        "\n  % {title}: the source, the target and abbreviations\n"
    );
    for found in scalar::new_operators(glossary, &Terms::Proof, document) {
        let _ = writeln!(document.text, "  {} = {}", signature(&found), found.body);
    }
    for found in scalar::definitions(glossary, &Terms::Proof) {
        let _ = writeln!(
            document.text,
            "  {} =\n    {};",
            signature(&found),
            found.body
        );
    }
    for (index, name) in glossary.lemmas.iter().enumerate() {
        document.begin(name, glossary.purpose(index));
        lemma(glossary, index, &mut document.text);
    }
}

fn signature(found: &ScalarDefinition) -> String {
    format!(
        "{}{}: {}",
        found.name,
        binders(&found.parameters),
        sort_name(found.sort)
    )
}

fn lemma(glossary: &Glossary, index: usize, text: &mut String) {
    let (name, free) = (&glossary.lemmas[index], glossary.variables(index));
    let printer = Printer::for_lemma(glossary, &Terms::Proof, index, glossary.naming(index));
    let kind = if glossary.is_theorem(index) {
        "THEOREM"
    } else {
        "LEMMA"
    };
    let quantifier = if free.is_empty() {
        String::new()
    } else {
        format!(" FORALL {}:", binders(&printer.typed(&free)))
    };
    let statement = statement(&glossary.theory.lemmas[index].sequent, &printer);
    text.push('\n');
    if let Some(purpose) = glossary.purpose(index) {
        let _ = writeln!(text, "  % {purpose}");
    }
    let _ = writeln!(text, "  {name}: {kind}{quantifier}\n    {statement};");
    *text += &script::proof(name, &proofs::commands(glossary, index));
}

fn statement(sequent: &Sequent, printer: &Printer) -> String {
    let joined = |formulas: &[Term], word: &str| {
        let parts: Vec<String> = formulas
            .iter()
            .map(|&formula| printer.term(formula).at(Binding::Relation))
            .collect();
        parts.join(word)
    };
    let conclusion = if sequent.then.is_empty() {
        "FALSE".into()
    } else {
        joined(&sequent.then, " OR ")
    };
    if sequent.given.is_empty() {
        conclusion
    } else {
        format!(
            "{}\n    IMPLIES {conclusion}",
            joined(&sequent.given, " AND ")
        )
    }
}
