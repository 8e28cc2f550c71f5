//! An `elim` claim in words.

use super::Equivalence;
use super::assumptions::leading;
use super::print::print_nodes;
use super::program::{Expr, Program};

const EXACT: &str = "no test, definition or call of the target holds a root, a division or a \
    constant that is not dyadic";

const GUARD: &str = "; the guard is exact in the same sense, is defined on all inputs, and is true \
    just where the source is defined and its assumptions hold";

/// What `claim` says, and the tests of the assumptions that this speaks of.
pub fn in_words(claim: &Equivalence) -> (String, Vec<String>) {
    let equal = "wherever the source is defined, the target is defined and equal to it";
    let Some(may_fail) = &claim.may_fail else {
        return (format!("{equal}, and {EXACT}"), Vec::new());
    };
    let leading = leading(&claim.source).assumptions;
    let tests: Vec<usize> = leading.iter().map(|(_, found)| found.test).collect();
    let inputs = if tests.is_empty() {
        "on all inputs"
    } else {
        "on all inputs that meet the assumptions"
    };
    let mut statement = if may_fail.is_empty() {
        format!("{inputs}, source and target are defined and equal, and {EXACT}")
    } else {
        let nodes: Vec<String> = may_fail.iter().map(usize::to_string).collect();
        format!(
            "{equal}, and {EXACT}; {inputs}, the source can be undefined only at these of its \
             nodes, or within those that are assumptions: {}",
            nodes.join(", ")
        )
    };
    statement.extend(claim.guard.as_ref().map(|_| GUARD));
    let texts = print_nodes(&claim.source, &tests, &|_| None);
    let assumed = |(test, text): (&usize, String)| {
        let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        // On its own, a call of the source's `sign` would read as the built-in one.
        if has_call(&claim.source, *test) {
            format!("{line}, with the functions that the source defines")
        } else {
            line
        }
    };
    (statement, tests.iter().zip(texts).map(assumed).collect())
}

fn has_call(program: &Program, root: usize) -> bool {
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        if matches!(program.nodes[node], Expr::Call(..)) {
            return true;
        }
        pending.extend(program.nodes[node].children());
    }
    false
}
