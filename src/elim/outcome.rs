//! The entry point of the elimination, and what it hands back.

use serde::Serialize;
use surd_check::internal::{Expr, Op};

use super::transform;
use crate::certificate;
use crate::error::Result;
use crate::program::{Program, Size};
use crate::stack::with_deep_stack;

/// A program whose tests need only exact `+ - *`, with a proof that the kernel has accepted.
#[derive(Debug)]
pub struct Elimination {
    pub(crate) source: Program,
    target: String,
    /// The target, with the source's inputs.
    pub(crate) program: Program,
    pub(crate) theorem: certificate::Accepted,
    sizes: [Size; 2],
}

/// What the source needs in order to be defined, wherever it evaluates the operation in question.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Condition {
    /// The file of the root or division.
    pub file: String,
    /// Its line.
    pub line: usize,
    /// Such as `b * b - a * c >= 0` or `a <> 0`.
    pub text: String,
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
        Ok(Elimination {
            theorem: certificate::Accepted::check(candidate.proof)?,
            target: candidate.text,
            program: candidate.program,
            sizes: [program.size(), candidate.size],
            source: program.clone(),
        })
    })
}

impl Elimination {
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
        certificate::write(&[], &[&self.theorem.json])
    }

    /// The number of steps that the kernel checked.
    pub fn steps(&self) -> usize {
        self.theorem.proof.steps.len()
    }

    /// The size of the source.
    pub fn before(&self) -> Size {
        self.sizes[0]
    }

    /// The size of the target.
    pub fn after(&self) -> Size {
        self.sizes[1]
    }

    /// The conditions under which the result holds, in the order of the source. Those on
    /// numerals that meet them are left out.
    pub fn conditions(&self) -> Vec<Condition> {
        let (nodes, spans) = (&self.source.tree.nodes, &self.source.spans);
        let mut found = Vec::new();
        let (assumed, machinery) = self.source.assumptions();
        for span in assumed.into_iter().map(|test| &spans[test]) {
            let text = format!("{} (assumed)", span.brief());
            found.push((
                span.start,
                Condition { file: span.file.name.clone(), line: span.line(), text },
            ));
        }
        for (node, _) in nodes.iter().zip(machinery).filter(|(_, is_machinery)| !is_machinery) {
            let (operand, relation) = match node {
                Expr::Apply(Op::Sqrt, args) => (args[0], ">="),
                Expr::Apply(Op::Div, args) => (args[1], "<>"),
                _ => continue,
            };
            let is_met = matches!(&nodes[operand],
                Expr::Apply(Op::Num(n), _) if relation == ">=" || *n != 0.into());
            let span = &spans[operand];
            let text = format!("{} {relation} 0", span.brief());
            let condition = Condition { file: span.file.name.clone(), line: span.line(), text };
            found.extend((!is_met).then_some((span.start, condition)));
        }
        found.sort_by(|a, b| (&a.1.file, a.0).cmp(&(&b.1.file, b.0)));
        let mut seen = rustc_hash::FxHashSet::default();
        let conditions = found.into_iter().map(|(_, condition)| condition);
        conditions.filter(|c| seen.insert((c.file.clone(), c.line, c.text.clone()))).collect()
    }
}
