//! Queries that leave all the work to a solver. Each root and quotient is a constant with its
//! axiom.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use surd_check::internal::{Proof, Term, Terms as Table};

use super::terms::{Style, Terms, axiom};
use super::{keeps_declarations, scoped};
use crate::algebra::rational::from_number;
use crate::base::error::Result;
use crate::base::names::{Names, comment};
use crate::export::document::{Document, ModelQuery};
use crate::export::notation::{Notation, Text};
use crate::export::plan::elim::queries::{Goal, Queries, Query};
use crate::export::plan::elim::subject::{self, Subject};
use crate::export::plan::operator::{Definition, Head};
use crate::read::sexpr::dialect::{Dialect, LEXICON};

pub fn write(proofs: &[Proof], goal: Goal, dialect: Dialect) -> Result<Document> {
    let (meaning, needs_scopes) = match goal {
        Goal::Whole => ("the theorem", proofs.len() > 1),
        Goal::Conditions => ("a condition on all inputs", true),
    };
    let logic = dialect.logic("QF_NRA");
    let mut document = Document::new(format!("; Each answer of unsat proves {meaning}.\n{logic}"));
    let mut names = Names::new(&LEXICON);
    for proof in proofs {
        let (subject, terms, _) = subject::load(proof, subject::Extent::Everything)?;
        let mut planner = Queries::new(&subject, terms);
        let queries = match goal {
            Goal::Whole => vec![planner.whole(&mut names)?],
            Goal::Conditions => planner.conditions(proof, &mut names)?,
        };
        for query in queries {
            // Where declarations outlive their scope, each query needs names of its own.
            let earlier = document.obligations.len();
            let tag = if keeps_declarations(dialect) && earlier > 0 {
                format!(".{earlier}")
            } else {
                String::new()
            };
            let model = script(&query, &subject, &planner.terms, dialect, &tag);
            let _ = writeln!(document.text, "\n; {}", comment(&query.purpose));
            document.text += &if needs_scopes {
                scoped(dialect, &model.script)
            } else {
                model.script.clone()
            };
            document.begin(&query.name, Some(query.purpose)).model = Some(model);
        }
    }
    Ok(document)
}

/// Asks whether the query's formula can hold. Every name that it declares ends in `tag`.
fn script(
    query: &Query,
    subject: &Subject,
    table: &Table,
    dialect: Dialect,
    tag: &str,
) -> ModelQuery {
    let terms = Terms::new(dialect, Style::Interpreted);
    let mut scope = Names::new(&LEXICON);
    let mut names: FxHashMap<Term, Text> = FxHashMap::default();
    let (mut script, mut assertions, mut inputs) = (String::new(), Vec::new(), Vec::new());
    for &input in &subject.inputs {
        let name = scope.fresh(&subject.names[&input]) + tag;
        script += &dialect.declare(&name, &[], table.sort(input));
        names.insert(input, Text::atom(&name));
        inputs.push((subject.names[&input].clone(), name));
    }
    // Each compound term gets a name, so the script is no larger than the graph of shared terms.
    for term in table.reachable(&[query.formula], |_| true) {
        let (node, sort) = (&table[term], table.sort(term));
        let args: Vec<Text> = node.args.iter().map(|arg| names[arg].clone()).collect();
        let name = Text::atom(format!("term_{}{tag}", names.len()));
        let written = match Head::of(&node.op, sort) {
            Head::Free => continue,
            Head::Result { .. } | Head::Defined { .. } => unreachable!("calls are written out"),
            Head::Number(number) => terms.number(&from_number(number)),
            Head::Operator(constant) if args.is_empty() => terms.operation(constant, &[]),
            Head::Operator(operator) => {
                if let Some(requirement) = Definition::of(&node.op).requirement() {
                    script += &dialect.declare(&name.text, &[], sort);
                    assertions.push(axiom(terms, requirement, &name, &args).text);
                } else {
                    script += &dialect.define(
                        &name.text,
                        &[],
                        sort,
                        &terms.operation(operator, &args).text,
                    );
                }
                name
            }
        };
        names.insert(term, written);
    }
    assertions.push(names[&query.formula].to_string());
    script += &dialect.query(&query.name, &assertions);
    ModelQuery {
        dialect,
        script,
        inputs,
    }
}
