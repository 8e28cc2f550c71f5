//! Where a program is defined.

use serde::Serialize;
use surd_check::internal::{Expr, Op};

use super::Program;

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

impl Program {
    /// In the order of the text. Those on numerals that meet them are left out.
    pub(crate) fn conditions(&self) -> Vec<Condition> {
        let (nodes, spans) = (&self.tree.nodes, &self.spans);
        let mut found = Vec::new();
        let (assumed, machinery) = self.assumptions();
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
