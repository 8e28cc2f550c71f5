//! An `elim` claim in words.

use super::Equivalence;
use super::assumptions::leading;
use super::print::print_nodes;

const EXACT: &str = "no test, definition or call of the target holds a root, a division or a \
    constant that is not dyadic";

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
    let statement = if may_fail.is_empty() {
        format!("{inputs}, source and target are defined and equal, and {EXACT}")
    } else {
        let nodes: Vec<String> = may_fail.iter().map(usize::to_string).collect();
        format!(
            "{equal}, and {EXACT}; {inputs}, the source can be undefined only at these of its \
             nodes: {}",
            nodes.join(", ")
        )
    };
    let on_one_line = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let texts = print_nodes(&claim.source, &tests, &|_| None);
    (statement, texts.into_iter().map(on_one_line).collect())
}
