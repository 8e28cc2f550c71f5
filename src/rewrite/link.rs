//! Whether a file states what the theorems of a certificate claim.

use std::path::Path;
use std::sync::Arc;

use surd_check::internal::rewrite::{Claim, Proof, Rule, Symbol};

use super::algebra::Workspace;
use super::application::{ground_rule, operand_count};
use super::script::Reader;
use super::strategy::Strategy;
use super::terms::Terms;
use super::{is_expected, rec};
use crate::error::Result;
use crate::source_file::SourceFile;
use crate::store::{Head, Term};

/// The claim of a proof that the kernel has accepted, in the terms that `make` makes.
fn imported<T>(
    proof: &Proof,
    terms: &mut T,
    intern: fn(&mut T, Symbol) -> Head,
    make: fn(&mut T, Head, &[Term]) -> Term,
) -> (Vec<Rule>, Term, Term) {
    let Claim::Rewrite { mut rules, mut from, mut to } = proof.claim.clone();
    let mut mentions: Vec<&mut usize> =
        rules.iter_mut().flat_map(Rule::terms_mut).chain([&mut from, &mut to]).collect();
    let mut is_needed = vec![false; proof.terms.len()];
    mentions.iter().for_each(|term| is_needed[**term] = true);
    for (term, node) in proof.terms.iter().enumerate().rev() {
        if is_needed[term] {
            node[1..].iter().for_each(|&arg| is_needed[arg] = true);
        }
    }
    let heads: Vec<Head> =
        proof.symbols.iter().map(|symbol| intern(terms, symbol.clone())).collect();
    let mut loaded = vec![0; proof.terms.len()];
    for (term, node) in proof.terms.iter().enumerate().filter(|(term, _)| is_needed[*term]) {
        let args: Vec<Term> = node[1..].iter().map(|&arg| loaded[arg]).collect();
        loaded[term] = make(terms, heads[node[0]], &args);
    }
    mentions.iter_mut().for_each(|term| **term = loaded[**term] as usize);
    (rules, from as Term, to as Term)
}

/// Each theorem must start where a derivation of its name does, assume only rules that this may
/// use, and meet its expectation.
pub fn states(file: &Arc<SourceFile>, path: &Path, format: &str, proofs: &[Proof]) -> Result<bool> {
    if format == rec::FORMAT {
        let mut problem = rec::read(file, path)?;
        return Ok(proofs.iter().all(|proof| {
            let (rules, from, _) = imported(
                proof,
                &mut problem.store,
                crate::store::Store::intern,
                crate::store::Store::make,
            );
            let mut starts = problem.starts.iter().enumerate();
            rules.iter().eq(problem.rules.iter().map(|claimed| &claimed.rule))
                && starts
                    .any(|(index, (start, _))| *start == from && rec::name_of(index) == proof.name)
        }));
    }
    let (script, _) = Reader::new(std::iter::empty()).script(file, path)?;
    let mut space = Workspace::new(script.terms);
    for proof in proofs {
        let (rules, from, to) = imported(
            proof,
            &mut space.terms,
            |terms, symbol| terms.store.intern(symbol),
            Terms::make,
        );
        let named =
            script.derivations.iter().find(|derivation| derivation.name.text() == proof.name);
        let Some(derivation) = named.filter(|derivation| derivation.start == from) else {
            return Ok(false);
        };
        let strategies =
            script.plan.reachable(derivation.strategies.iter().map(|by| by.0).collect());
        let is_allowed = |claimed: &Rule| {
            let (terms, left) = (&space.terms, claimed.left as Term);
            let counts = |term| {
                terms.integer(claimed.right as Term) == operand_count(terms, term).try_into().ok()
            };
            let is_count = *claimed == ground_rule("nops", left, claimed.right as Term);
            let is_call = terms.name(left) == Some("nops")
                && matches!(terms.args(left), &[only] if counts(only));
            (is_count && is_call)
                || strategies.iter().any(|strategy| match strategy {
                    Strategy::Rule(rule) => script.plan.rules[*rule].claimed.rule == *claimed,
                    Strategy::Function(_) => is_count && counts(left),
                    _ => false,
                })
        };
        if !rules.iter().all(is_allowed) || !is_expected(&mut space, derivation, Some(to))? {
            return Ok(false);
        }
    }
    Ok(format == super::FORMAT)
}
