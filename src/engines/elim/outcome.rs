//! The entry point of the elimination, and what it hands back.

use rustc_hash::FxHashMap;
use surd_check::internal::{Claim, Expr, Proof, print_program};

use super::transform;
use crate::base::error::Result;
use crate::base::source_file::SourceFile;
use crate::base::stack::with_deep_stack;
use crate::engines::certificate;
use crate::engines::conditions::settle;
use crate::program::lower::raise_inputs;
use crate::program::{Condition, Findings, Program, Size};
use crate::read::read_surd;

/// A program whose tests need only exact `+ - *`, with a proof that the kernel has accepted.
#[derive(Debug)]
pub struct Elimination {
    pub(crate) source: Program,
    target: String,
    /// The target, with the source's inputs.
    pub(crate) program: Program,
    pub(crate) theorem: certificate::Accepted,
    sizes: [Size; 2],
    pub(crate) findings: Findings,
    /// That the theorem speaks of no input at all.
    pub(crate) warning: Option<String>,
}

/// Removes the roots and divisions from every test, definition and call of `program`.
///
/// ```
/// let program = surd::Program::parse("sqrt(x) > y / z")?;
/// let result = surd::eliminate(&program)?;
/// assert_eq!((result.after().roots, result.after().divisions), (0, 0));
/// assert!(surd_check::check(result.certificate().as_bytes()).is_ok());
/// # Ok::<(), surd::Error>(())
/// ```
pub fn eliminate(program: &Program) -> Result<Elimination> {
    with_deep_stack(|| {
        let candidate = transform(program)?;
        let mut proof = candidate.proof;
        let Claim::Elim(claim) = &mut proof.claim;
        let functions = claim
            .target
            .nodes
            .iter()
            .filter(|node| matches!(node, Expr::Letf { .. }));
        let settled = settle(program, functions.count())?;
        (claim.may_fail, proof.safety) = (Some(settled.may_fail), Some(settled.proof));
        let theorem = certificate::Accepted::check(proof)?;
        let Claim::Elim(claim) = &theorem.proof.claim;
        Ok(Elimination {
            findings: program.findings(claim, settled.witnesses),
            warning: settled.warning,
            theorem,
            target: program.declarations() + &candidate.text,
            program: candidate.program,
            sizes: [program.size(), candidate.size],
            source: program.clone(),
        })
    })
}

impl Elimination {
    /// The result that `proof` stands for, which the kernel has accepted and which is about
    /// `source`. The engine does not run, so the target has no comments, and no
    /// condition has a witness.
    pub(crate) fn of_proof(source: &Program, proof: &Proof) -> Result<Self> {
        let Claim::Elim(claim) = &proof.claim;
        let target = source.declarations() + &print_program(&claim.target, &|_| None);
        let text = SourceFile::new("the output", &target);
        let program = read_surd(&text, &proof.name, &raise_inputs(&claim.inputs))?;
        let mut source = source.clone();
        source.name = proof.name.clone();
        Ok(Elimination {
            theorem: certificate::Accepted::already_checked(proof.clone()),
            sizes: [source.size(), program.size()],
            findings: source.findings(claim, FxHashMap::default()),
            warning: None,
            source,
            target,
            program,
        })
    }

    /// The name of the definition, or of the file, that was transformed.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// The transformed program, as .surd text.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// The certificate as JSON. It names no files.
    pub fn certificate(&self) -> String {
        certificate::Accepted::certificate(&[], &[&self.theorem])
    }

    /// The number of steps that the kernel checked.
    pub fn steps(&self) -> usize {
        self.theorem.proof.all_steps().count()
    }

    /// The size of the source.
    pub fn before(&self) -> Size {
        self.sizes[0]
    }

    /// The size of the target.
    pub fn after(&self) -> Size {
        self.sizes[1]
    }

    /// The conditions under which the result holds, in the order of the source, each with its
    /// state. Those on numerals that meet them are left out.
    pub fn conditions(&self) -> Vec<Condition> {
        self.source.conditions(&self.findings)
    }

    /// Whether the certificate says that source and target are defined on all inputs that meet the
    /// assumptions.
    pub fn is_total(&self) -> bool {
        self.theorem.proof.is_total()
    }
}
