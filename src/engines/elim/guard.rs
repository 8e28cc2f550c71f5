//! The guard: an exact test of whether the source is defined, for generated code.
//!
//! The kernel derives a Boolean program from the source's conditions. The guard is the ordinary
//! elimination of that program.

use surd_check::internal::{
    Budget, Claim, Derivation, Expr, Extracted, Op, Proof, Theory, assumptions,
};

use super::transform;
use crate::base::error::{Error, Result};
use crate::engines::conditions::prove_nothing;
use crate::program::Program;

/// `proof`, which is about `source`, with a guard. `None` if the source is always defined. The
/// kernel has not seen the result yet.
pub fn with_guard(source: &Program, proof: &Proof) -> Result<Option<Proof>> {
    let Some(test) = test_of(proof)? else {
        return Ok(None);
    };
    let mut proof = proof.clone();
    let Claim::Elim(claim) = &mut proof.claim;
    if claim.may_fail.is_none() {
        claim.may_fail = Some(every_condition(&claim.source));
        proof.safety = Some(prove_nothing(source)?);
    }
    let found = transform(&source.with_body(&test)?)?.proof;
    let Claim::Elim(equivalence) = found.claim;
    claim.guard = Some(equivalence.target);
    proof.guard = Some(Derivation {
        terms: found.terms,
        steps: found.steps,
    });
    Ok(Some(proof))
}

/// Whether `proof` leaves open that its source is undefined on some inputs.
pub fn is_needed(proof: &Proof) -> bool {
    !matches!(test_of(proof), Ok(None))
}

/// The program that a guard must compute, unless that is just `true`.
fn test_of(proof: &Proof) -> Result<Option<Extracted>> {
    let Claim::Elim(claim) = &proof.claim;
    let may_fail = (claim.may_fail.clone()).unwrap_or_else(|| every_condition(&claim.source));
    let test = claim
        .definedness(&may_fail, &mut Budget::for_size(proof.size()))
        .map_err(|reason| Error::limit(format!("the test would be too large: {reason}")))?;
    let is_true = matches!(test.program.nodes[..], [Expr::Apply(Op::True, _)]);
    Ok((!is_true).then_some(test))
}

fn every_condition(source: &surd_check::internal::Program) -> Vec<usize> {
    let assumptions = assumptions(source);
    let is_condition = |node: &usize| {
        matches!(source.nodes[*node], Expr::Apply(Op::Div | Op::Sqrt, _))
            || assumptions.contains_key(node)
    };
    (0..source.nodes.len()).filter(is_condition).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::certificate::Accepted;
    use crate::engines::elim::eliminate;

    #[test]
    fn a_theorem_that_settles_no_condition_gets_a_guard_that_tests_them_all() {
        let text = "input x, y: Num; assume y > 0; letf f u = 1 / (u * u + 1); f(sqrt(x)) > y";
        let source = Program::parse(text).unwrap();
        let proof = eliminate(&source).unwrap().theorem.proof;
        let guarded = with_guard(&source, &proof.without_safety()).unwrap();
        let accepted = Accepted::check(guarded.unwrap()).unwrap();
        let Claim::Elim(claim) = accepted.proof.claim;
        assert_eq!(claim.may_fail, Some(every_condition(&claim.source)));
        assert!(claim.guard.is_some());
    }
}
