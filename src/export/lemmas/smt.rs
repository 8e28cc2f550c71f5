//! Lemmas as one incremental script, with a query for each.

use rustc_hash::FxHashSet;
use surd_check::internal::{Op, Sort};

use super::{Definition, Node, Section};
use crate::algebra::rational::{is_negative, to_number};
use crate::export::{Document, Obligation};
use crate::formats::sexpr::dialect::{Dialect, list};
use crate::names::comment;

fn text(node: &Node, dialect: Dialect) -> String {
    let all =
        |args: &[super::Formula]| args.iter().map(|arg| text(arg, dialect)).collect::<Vec<_>>();
    match node {
        Node::Number(value) if is_negative(value) => {
            list("-", &[dialect.number(&to_number(value))])
        }
        Node::Number(value) => dialect.number(&to_number(value)),
        Node::Call(name, args) => list(name, &all(args)),
        Node::Apply(Op::Pow(exponent), args) => {
            list("*", &vec![text(&args[0], dialect); *exponent as usize])
        }
        Node::Apply(op, args) => {
            dialect.operation(op, &all(args)).expect("it is one of the solvers'")
        }
    }
}

pub fn write(sections: &[Section], dialect: Dialect, scope: &[&str]) -> Document {
    let usage = match dialect {
        Dialect::SmtLib => "cvc5 and yices-smt2 need --incremental",
        Dialect::Yices => "Run yices --mcsat",
    };
    let mut document = Document {
        text: scope.iter().map(|line| format!("; {line}\n")).collect(),
        ..Document::default()
    };
    document.text += &format!("; That is proved if every answer is unsat. {usage}.\n");
    document.text += &dialect.logic("QF_UFNRA");
    let truth = |name: &str, body: &str| dialect.define(name, &[], Sort::Bool, body);
    for section in sections {
        document.text += &format!("\n; {}\n", comment(&section.heading));
        // A defined constant stays opaque, but for the queries that assert its equation.
        let mut opaque = FxHashSet::default();
        for Definition { name, parameters, sort, body } in &section.definitions {
            let typed: Vec<_> = parameters.iter().map(|name| (name.clone(), Sort::Real)).collect();
            document.text += &match body.as_ref().map(|body| text(body, dialect)) {
                None => dialect.declare(name, &vec![Sort::Real; parameters.len()], *sort),
                Some(body) if *sort == Sort::Real && parameters.is_empty() => {
                    opaque.insert(name);
                    dialect.declare(name, &[], *sort)
                        + &truth(&format!("{name}.is"), &format!("(= {name} {body})"))
                }
                Some(body) => dialect.define(name, &typed, *sort, &body),
            };
        }
        for (name, formula) in &section.assumptions {
            document.text += &format!("; assumed\n{}", truth(name, &text(formula, dialect)));
        }
        for lemma in &section.lemmas {
            document.begin(Obligation::new(&lemma.name, lemma.purpose.clone()));
            document
                .text
                .extend(lemma.purpose.iter().map(|purpose| format!("; {}\n", comment(purpose))));
            let [push, pop] = dialect.scope();
            let variables: String =
                lemma.variables.iter().map(|name| dialect.declare(name, &[], Sort::Real)).collect();
            let statement = truth(&lemma.name, &text(&lemma.statement, dialect));
            let opened = lemma
                .unfolds
                .iter()
                .filter(|name| opaque.contains(name))
                .map(|name| format!("{name}.is"));
            let assertions: Vec<String> =
                opened.chain(lemma.uses.clone()).chain([format!("(not {})", lemma.name)]).collect();
            let query = dialect.query(&lemma.name, &assertions);
            document.text += &match variables.is_empty() {
                true => format!("{statement}{push}{query}{pop}"),
                false => format!("{push}{variables}{statement}{query}{pop}"),
            };
        }
    }
    document
}
