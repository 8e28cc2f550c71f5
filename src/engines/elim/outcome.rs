//! The entry point of the elimination, and what it hands back.

use rustc_hash::FxHashMap;
use surd_check::internal::{self as kernel, Claim, Expr, Proof, print_program};

use super::{guard, transform};
use crate::base::error::Result;
use crate::base::source_file::SourceFile;
use crate::base::stack::with_deep_stack;
use crate::engines::certificate;
use crate::engines::conditions::settle;
use crate::program::lower::raise_inputs;
use crate::program::{Condition, Findings, Program, Size};
use crate::read::read_surd;

/// A program whose tests need only exact `+ - *`, with a proof that the kernel has accepted.
#[derive(Clone, Debug)]
pub struct Elimination {
    pub(crate) source: Program,
    target: String,
    /// The target, with the source's inputs.
    pub(crate) program: Program,
    /// The exact test of whether the source is defined, with the source's inputs. Only a result
    /// for generated code has one, and not if its source is always defined.
    pub(crate) guard: Option<Program>,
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
            guard: None,
            sizes: [program.size(), candidate.size],
            source: program.clone(),
        })
    })
}

/// The text of `tree`, a program of the accepted `proof` about `source`, and what that reads as.
fn read_back(source: &Program, proof: &Proof, tree: &kernel::Program) -> Result<(String, Program)> {
    let Claim::Elim(claim) = &proof.claim;
    let text = source.declarations() + &print_program(tree, &|_| None);
    let file = SourceFile::new("the output", &text);
    let program = read_surd(&file, &proof.name, &raise_inputs(&claim.inputs))?;
    Ok((text, program))
}

fn guard_of(source: &Program, proof: &Proof) -> Result<Option<Program>> {
    let Claim::Elim(claim) = &proof.claim;
    let read = |tree| Ok(read_back(source, proof, tree)?.1);
    claim.guard.as_ref().map(read).transpose()
}

impl Elimination {
    /// The result that `proof` stands for, which the kernel has accepted and which is about
    /// `source`. The engine does not run, so the target has no comments, and no
    /// condition has a witness.
    pub(crate) fn of_proof(source: &Program, proof: &Proof) -> Result<Self> {
        let Claim::Elim(claim) = &proof.claim;
        let (target, program) = read_back(source, proof, &claim.target)?;
        let mut source = source.clone();
        source.name = proof.name.clone();
        Ok(Elimination {
            theorem: certificate::Accepted::already_checked(proof.clone()),
            sizes: [source.size(), program.size()],
            findings: source.findings(claim, FxHashMap::default()),
            warning: None,
            guard: guard_of(&source, proof)?,
            source,
            target,
            program,
        })
    }

    /// Adds a guard to the result and to its theorem, unless the source is always defined.
    pub(crate) fn add_guard(&mut self) -> Result<()> {
        with_deep_stack(|| {
            if let Some(proof) = guard::with_guard(&self.source, &self.theorem.proof)? {
                self.theorem = certificate::Accepted::check(proof)?;
                self.guard = guard_of(&self.source, &self.theorem.proof)?;
                let Claim::Elim(claim) = &self.theorem.proof.claim;
                let witnesses = std::mem::take(&mut self.findings.witnesses);
                self.findings = self.source.findings(claim, witnesses);
            }
            Ok(())
        })
    }

    /// Whether it has no guard, though its source may be undefined.
    pub(crate) fn lacks_guard(&self) -> bool {
        self.guard.is_none() && guard::is_needed(&self.theorem.proof)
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
