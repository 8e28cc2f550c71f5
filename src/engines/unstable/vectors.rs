//! Test vectors, and their table in CSV.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::space::Point;
use super::{Findings, notation};
use crate::program::NodeId;

/// Inputs that take a test to one of its sides, or to its tie.
pub struct Vector {
    pub node: NodeId,
    /// Of its left side to its right, or of the operand of a sign to zero, over the reals.
    pub side: Ordering,
    pub point: Point,
    /// The program's result, as `surd eval` prints it.
    pub expected: String,
    pub floats: Vec<f64>,
}

const COLUMNS: [&str; 8] = [
    "program", "file", "line", "column", "test", "case", "expected", "floats",
];

/// A row for each vector and each witness. A program leaves the inputs of the others empty.
pub fn csv(all: &[Findings]) -> String {
    let names: IndexSet<&str> = all
        .iter()
        .flat_map(|found| found.program.inputs())
        .collect();
    let inputs = names.iter().map(|name| format!("input_{name}"));
    let mut text = record(COLUMNS.map(String::from).into_iter().chain(inputs));
    for found in all {
        let program = found.program;
        let mut row = |node: NodeId, case: &str, point: &[f64], expected: &str, floats: &[f64]| {
            let span = &program.spans[node];
            let fields = [
                program.name.clone(),
                span.file.name.clone(),
                span.line().to_string(),
                span.column().to_string(),
                span.brief(),
                case.into(),
                expected.into(),
                notation::result(program, floats, found.precision),
            ];
            let mut values =
                FxHashMap::from_iter(notation::inputs(program, point, notation::hexadecimal));
            let inputs = names
                .iter()
                .map(|name| values.remove(name).unwrap_or_default());
            text += &record(fields.into_iter().chain(inputs));
        };
        for vector in &found.vectors {
            let case = match vector.side {
                Ordering::Less => "less",
                Ordering::Equal => "tie",
                Ordering::Greater => "greater",
            };
            row(
                vector.node,
                case,
                &vector.point,
                &vector.expected,
                &vector.floats,
            );
        }
        for witness in &found.witnesses {
            row(
                witness.node,
                "witness",
                &witness.point,
                &witness.exact,
                &witness.floats.result,
            );
        }
    }
    text
}

/// One line, quoted as in RFC 4180.
fn record(fields: impl Iterator<Item = String>) -> String {
    let quoted = |field: String| {
        if field.contains([',', '"', '\n', '\r']) {
            format!("\"{}\"", field.replace('"', "\"\""))
        } else {
            field
        }
    };
    fields.map(quoted).collect::<Vec<_>>().join(",") + "\n"
}
