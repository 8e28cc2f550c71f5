//! A proof of `elim` for solvers: one small query for each step, unsatisfiable if the step is
//! right.
//!
//! Each lemma is a defined predicate. Its query denies it at arbitrary constants, given instances
//! of earlier lemmas. Functions are uninterpreted, and their `.body` is used only to unfold them.
//! So are products and choices: only the small general lemmas about them are checked with `*` and
//! `ite` in their place.

use std::fmt::Write;

use surd_check::internal::{Sequent, Sort};

use super::scoped;
use super::terms::{Style, Terms, axiom};
use crate::base::names::comment;
use crate::export::document::Document;
use crate::export::notation::{Notation, Text, Typed};
use crate::export::plan::elim::glossary::{Glossary, Naming};
use crate::export::plan::elim::printer::Printer;
use crate::export::plan::elim::scalar::{self, ScalarDefinition};
use crate::export::plan::elim::theory::{Basic, Link, Reason};
use crate::export::plan::operator::{Operator, Requirement};
use crate::read::sexpr::dialect::Dialect;

pub fn prelude(dialect: Dialect) -> String {
    use Sort::{Bool, Real};
    let terms = Terms::new(dialect, Style::Opaque);
    let predicate = |name, parameters: &[&str], sort, body: &str| {
        let parameters: Vec<Typed> = parameters.iter().map(|&name| (name.into(), sort)).collect();
        dialect.define(name, &parameters, Bool, body)
    };
    let axiom_of = |name, operator, requirement, parameters: &[&str]| {
        let args: Vec<Text> = parameters.iter().copied().map(Text::atom).collect();
        let body = axiom(terms, requirement, &terms.operation(operator, &args), &args);
        predicate(name, parameters, Real, &body.text)
    };
    [
        "; These stand for *, ite, abs, min and max, with which their lemmas are checked.\n".into(),
        dialect.declare("times", &[Real; 2], Real),
        dialect.declare("if_real", &[Bool, Real, Real], Real),
        dialect.declare("abs_of", &[Real], Real),
        dialect.declare("min_of", &[Real; 2], Real),
        dialect.declare("max_of", &[Real; 2], Real),
        predicate("if_bool", &["c", "a", "b"], Bool, "(and (=> c a) (or c b))"),
        "; All that is assumed of roots and quotients.\n".into(),
        dialect.declare("total_sqrt", &[Real], Real),
        dialect.declare("total_div", &[Real; 2], Real),
        axiom_of(
            "root-axiom",
            Operator::Sqrt,
            Requirement::RadicandNotNegative,
            &["x"],
        ),
        axiom_of(
            "quotient-axiom",
            Operator::Div,
            Requirement::DivisorNotZero,
            &["x", "y"],
        ),
    ]
    .concat()
}

pub fn write(glossary: &Glossary, dialect: Dialect, document: &mut Document) {
    let terms = Terms::new(dialect, Style::Opaque);
    let title = comment(&glossary.subject.name);
    let _ = writeln!(
        document.text,
        "\n; {title}: the source, the target and abbreviations"
    );
    let operators = scalar::new_operators(glossary, &terms, document);
    for found in operators
        .into_iter()
        .chain(scalar::definitions(glossary, &terms))
    {
        document.text += &definition(&found, dialect);
    }
    for (index, name) in glossary.lemmas.iter().enumerate() {
        document.begin(name, glossary.purpose(index));
        lemma(glossary, index, dialect, document);
    }
}

fn definition(found: &ScalarDefinition, dialect: Dialect) -> String {
    let define = |name: &str| dialect.define(name, &found.parameters, found.sort, &found.body.text);
    if found.is_abbreviation {
        return define(&found.name);
    }
    let sorts: Vec<Sort> = found.parameters.iter().map(|&(_, sort)| sort).collect();
    define(&format!("{}.body", found.name)) + &dialect.declare(&found.name, &sorts, found.sort)
}

/// A sequent as a disjunction.
fn statement(sequent: &Sequent, printer: &Printer) -> Text {
    let literal = |(formula, is_given)| {
        let formula = printer.term(formula);
        if is_given {
            printer.notation.operation(Operator::Not, &[formula])
        } else {
            formula
        }
    };
    let mut literals: Vec<Text> = sequent.denial().map(literal).collect();
    if literals.len() == 1 {
        literals.remove(0)
    } else {
        printer.notation.operation(Operator::Or, &literals)
    }
}

fn lemma(glossary: &Glossary, index: usize, dialect: Dialect, document: &mut Document) {
    let (name, lemma) = (&glossary.lemmas[index], &glossary.theory.lemmas[index]);
    let (opaque, interpreted) = (
        Terms::new(dialect, Style::Opaque),
        Terms::new(dialect, Style::Interpreted),
    );
    let mut printer = Printer::for_lemma(glossary, &opaque, index, Naming::Numbered);
    let free = glossary.variables(index);
    let purpose = glossary.purpose(index).unwrap_or("a general lemma".into());
    let _ = writeln!(document.text, "\n; {purpose}");
    let body = statement(&lemma.sequent, &printer);
    document.text += &dialect.define(name, &printer.typed(&free), Sort::Bool, &body.text);

    // Yices keeps its declarations beyond a scope, so the arbitrary constants are global.
    for (position, &variable) in free.iter().enumerate() {
        let sort = glossary.theory.terms.sort(variable);
        let constant = match sort {
            Sort::Real => format!("x.{position}"),
            Sort::Bool => format!("b.{position}"),
        };
        if document.declare(&constant) {
            document.text += &dialect.declare(&constant, &[], sort);
        }
        printer.names.insert(variable, constant);
    }
    let constants = printer.all(&free);
    let mut goal = opaque.call(name, &constants);
    let mut assertions = Vec::new();
    match &lemma.reason {
        Reason::Basic(Basic::Root) => assertions.push(opaque.call("root-axiom", &constants)),
        Reason::Basic(Basic::Quotient) => {
            assertions.push(opaque.call("quotient-axiom", &constants))
        }
        // These hold only of the real `*` and `ite`, so the query states them again with those.
        Reason::Basic(Basic::Ring | Basic::Product | Basic::Select | Basic::Builtin) => {
            printer.notation = &interpreted;
            goal = statement(&lemma.sequent, &printer);
        }
        Reason::Basic(Basic::Tautology | Basic::Substitution | Basic::Linear) => {}
        Reason::Unfold(term) => {
            let (name, args) = (
                glossary.unfolded_name(*term),
                printer.all(&glossary.operands(*term)),
            );
            let sides = [
                opaque.call(&name, &args),
                opaque.call(&format!("{name}.body"), &args),
            ];
            assertions.push(opaque.operation(Operator::Eq, &sides));
        }
        Reason::Chain(links) => assertions.extend(links.iter().filter_map(|link| match link {
            Link::Use(used) => {
                let args = printer.all(&glossary.arguments(used));
                Some(opaque.call(&glossary.lemmas[used.lemma], &args))
            }
            // A solver knows the truth tables.
            Link::Gate(_) => None,
        })),
    }
    assertions.push(opaque.operation(Operator::Not, &[goal]));
    let assertions: Vec<String> = assertions.into_iter().map(|formula| formula.text).collect();
    document.text += &scoped(dialect, &dialect.query(name, &assertions));
}
