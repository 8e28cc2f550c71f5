//! Lemmas as a PVS theory, with a ProofLite script for each.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use surd_check::internal::Op;

use super::{Definition, Lemma, Node, Section};
use crate::export::pvs::{expand, sort_name};
use crate::export::{Document, Obligation};
use crate::names::comment;

fn text(node: &Node) -> String {
    let joined = |args: &[super::Formula], separator: &str| {
        args.iter().map(|arg| text(arg)).collect::<Vec<_>>().join(separator)
    };
    match node {
        Node::Number(value) if value.is_int() && *value >= 0.into() => value.to_string(),
        Node::Number(value) => format!("({value})"),
        Node::Call(name, args) if args.is_empty() => name.clone(),
        Node::Call(name, args) => format!("{name}({})", joined(args, ", ")),
        Node::Apply(Op::Pow(exponent), args) => {
            format!("({})", joined(&vec![args[0].clone(); *exponent as usize], " * "))
        }
        Node::Apply(op, args) => {
            let symbol = match op {
                Op::Add => " + ",
                Op::Sub => " - ",
                Op::Mul => " * ",
                Op::Eq => " = ",
                Op::Lt => " < ",
                Op::Le => " <= ",
                Op::And => " AND ",
                _ => unreachable!("no lemma has {op:?}"),
            };
            format!("({})", joined(args, symbol))
        }
    }
}

fn binders(names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("({}: real)", names.join(", ")) }
}

pub fn write(sections: &[Section], name: &str, scope: &[&str]) -> Document {
    let mut document = Document {
        text: scope.iter().map(|line| format!("% {line}\n")).collect(),
        ..Document::default()
    };
    document.text += &format!("{name}: THEORY\nBEGIN\n");
    for section in sections {
        let out = &mut document.text;
        let _ = writeln!(out, "\n  % {}", comment(&section.heading));
        for Definition { name, parameters, sort, body } in &section.definitions {
            let body = body.as_ref().map(|body| format!(" = {}", text(body))).unwrap_or_default();
            let _ = writeln!(out, "  {name}{}: {}{body};", binders(parameters), sort_name(*sort));
        }
        for (name, formula) in &section.assumptions {
            let _ = writeln!(out, "  {name}: bool = {};", text(formula));
        }
        let assumed: Vec<&str> = section.assumptions.iter().map(|(name, _)| &name[..]).collect();
        if !assumed.is_empty() {
            let _ = writeln!(out, "  {}: bool = {};", section.assumed, assumed.join(" AND "));
        }
        let assumed = assumed.into_iter().collect();
        for lemma in &section.lemmas {
            document.begin(Obligation::new(&lemma.name, lemma.purpose.clone()));
            write_lemma(lemma, section, &assumed, &mut document.text);
        }
    }
    document.text += &format!("\nEND {name}\n");
    document
}

fn write_lemma(lemma: &Lemma, section: &Section, assumed: &FxHashSet<&str>, out: &mut String) {
    let Lemma { name, variables, uses, unfolds, .. } = lemma;
    let (mut statement, mut commands) = (text(&lemma.statement), vec!["(skosimp*)".to_string()]);
    let (assumptions, lemmas): (Vec<&String>, Vec<&String>) =
        uses.iter().partition(|used| assumed.contains(&used[..]));
    commands.extend(lemmas.iter().rev().map(|used| format!("(lemma \"{used}\")")));
    if !uses.is_empty() && !assumed.is_empty() {
        statement = format!("{} IMPLIES {statement}", section.assumed);
        commands.push("(prop)".into());
    }
    if !assumptions.is_empty() {
        commands.extend([expand(&section.assumed), "(flatten)".into()]);
    }
    commands.extend(assumptions.into_iter().chain(unfolds).map(|name| expand(name)));
    commands.extend((!uses.is_empty()).then(|| "(repeat (replace*))".into()));
    let quantifier = if variables.is_empty() {
        String::new()
    } else {
        format!("FORALL {}: ", binders(variables))
    };
    out.extend(lemma.purpose.iter().map(|purpose| format!("\n  % {}", comment(purpose))));
    let _ = writeln!(
        out,
        "\n  {name}: LEMMA {quantifier}{statement};\n  %|- {name}: PROOF (then {} (assert)) QED",
        commands.join(" ")
    );
}
