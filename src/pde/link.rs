//! Whether theorems are about the problem in a file.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use surd_check::internal::pde::{Claim, Proof, Relation, Vanishing};

use super::problem::{Problem, Question};
use super::space::Face;
use crate::algebra::meter::Meter;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::from_rational;
use crate::error::Result;
use crate::source_file::SourceFile;

/// Each theorem assumes only the file's equations, but for `pre`: there one proves the question's
/// equations from more at the origin, and the other shows that they need all that.
pub fn states(source: &Arc<SourceFile>, proofs: &[Proof]) -> Result<bool> {
    let Problem { mut space, equations, initially, questions, .. } =
        Problem::read(source, &mut Meter::new(super::BUDGET, None))?;
    let given = equations.into_iter().map(|equation| (equation.face, equation.polynomial));
    let given: FxHashSet<_> =
        given.chain(initially.into_iter().map(|(p, _)| (Face::ORIGIN, p))).collect();
    let everywhere = space.everywhere();
    // For each `pre`, what it adds at the origin, and what is shown to be necessary.
    let (mut added, mut necessary) = (Vec::new(), FxHashSet::default());
    let are_stated = proofs.iter().all(|proof| {
        let Claim::Pde(claim) = &proof.claim;
        let name = proof.name.strip_suffix(".necessary").unwrap_or(&proof.name);
        let named = name.split_once('.').and_then(|(word, number)| {
            let (question, _) = questions.get(number.parse::<usize>().ok()?.checked_sub(1)?)?;
            (question.word() == word && claim.names == space.names).then_some(question)
        });
        let Some(question) = named else { return false };
        let numbers: Vec<usize> =
            proof.variables.iter().map(|v| space.variables.insert_full(v.clone()).0).collect();
        let read = |Vanishing { face, polynomial }: &Vanishing| {
            let terms = polynomial.iter().map(|(coefficient, factors)| {
                let mut monomial: Vec<usize> =
                    factors.iter().map(|&factor| numbers[factor]).collect();
                monomial.sort_unstable();
                (monomial, from_rational(coefficient))
            });
            (
                face.iter().fold(Face::ORIGIN, |face, &free| face.with(free)),
                terms.collect::<Polynomial>(),
            )
        };
        let mut extra =
            claim.equations.iter().map(read).filter(|equation| !given.contains(equation));
        let mut shown = claim.relations.iter().map(|relation| match relation {
            Relation::Vanishes(vanishing) => Some(read(vanishing)),
            Relation::Conserved(_) => None,
        });
        match question {
            Question::Pre(goals) if name != proof.name => {
                necessary.extend(shown.by_ref().flatten().map(|equation| (name, equation)));
                extra.all(|(_, p)| goals.contains(&p))
            }
            Question::Pre(goals) => {
                added.extend(extra.map(|equation| (name, equation)));
                shown.eq(goals.iter().map(|goal| Some((everywhere, goal.clone()))))
            }
            _ => extra.next().is_none(),
        }
    });
    Ok(are_stated
        && added.iter().all(|extra| extra.1.0 == Face::ORIGIN && necessary.contains(extra)))
}
