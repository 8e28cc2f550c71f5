//! Sentences that several layers must word alike.

/// The warning for a theorem that holds only because nothing meets its assumptions.
pub(crate) fn vacuous(theorem: &str, cause: &str) -> String {
    format!("the assumptions of {theorem:?} contradict each other, so it says nothing: {cause}")
}

/// `word` as a POSIX shell must be given it.
pub(crate) fn for_shell(word: String) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=./".contains(c);
    if word.chars().all(is_plain) && !word.starts_with('=') {
        word
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Inputs with their values, as they are given to `surd eval`.
pub(crate) fn assignments(inputs: &[(String, String)]) -> String {
    let word = |(name, value): &(String, String)| for_shell(format!("{name}={value}"));
    inputs.iter().map(word).collect::<Vec<_>>().join(" ")
}
