//! The words and symbols of .surd text.

use std::sync::Arc;

use surd_check::internal::{KEYWORDS, continues_name, starts_name};

use crate::algebra::rational::numeral_length;
use crate::error::{Error, Result};
use crate::source_file::{SourceFile, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// A keyword or a symbol, in its ASCII spelling.
    Word(&'static str),
    End,
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Longer symbols come first.
const SYMBOLS: [&str; 19] = [
    "||", "&&", "<>", "<=", ">=", "->", "<", ">", "=", "+", "-", "*", "/", "^", "(", ")", ",", ";",
    ":",
];

/// What a formula pasted from a document holds instead.
const PASTED: [(char, &str); 15] = [
    ('−', "-"),
    ('–', "-"),
    ('×', "*"),
    ('·', "*"),
    ('⋅', "*"),
    ('∗', "*"),
    ('÷', "/"),
    ('≤', "<="),
    ('≥', ">="),
    ('≠', "<>"),
    ('∧', "&&"),
    ('∨', "||"),
    ('¬', "not"),
    ('√', "sqrt"),
    ('→', "->"),
];

/// Symbols of other languages, with ours.
const FOREIGN: [(&str, &str); 9] = [
    ("==", "`=`"),
    ("!=", "`<>`"),
    ("/=", "`<>`"),
    ("**", "`^`"),
    ("//", "`#` for a comment"),
    ("!", "`not`"),
    ("²", "`^2`"),
    ("³", "`^3`"),
    ("%", "`#` for a comment"),
];

/// The token at or after the byte `from`.
pub fn token_at(file: &Arc<SourceFile>, from: usize) -> Result<Token> {
    let mut rest = &file.text[from..];
    loop {
        rest =
            rest.trim_start_matches(|c: char| c.is_whitespace() || "\u{200b}\u{feff}".contains(c));
        match rest.starts_with('#') {
            true => rest = rest.split_once('\n').map_or("", |(_, after)| after),
            false => break,
        }
    }
    let start = file.text.len() - rest.len();
    let span = |length: usize| file.span(start, start + length);
    let token = |kind, length| Ok(Token { kind, span: span(length) });
    let Some(first) = rest.chars().next() else {
        // Point at the last thing written, not at trailing blank lines.
        let span = file.span(from, from);
        return Ok(Token { kind: Kind::End, span });
    };
    if starts_name(first) {
        let length = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
        let keyword = KEYWORDS.iter().find(|&&word| word == &rest[..length]);
        return token(keyword.map_or(Kind::Name, |word| Kind::Word(word)), length);
    }
    if let length @ 1.. = numeral_length(rest) {
        return token(Kind::Number, length);
    }
    if let Some((foreign, ours)) = FOREIGN.iter().find(|(text, _)| rest.starts_with(text)) {
        let message = format!("there is no `{foreign}`: write {ours}");
        return Err(Error::input(message).at(&span(foreign.len())));
    }
    if let Some(symbol) = SYMBOLS.iter().find(|&&symbol| rest.starts_with(symbol)) {
        return token(Kind::Word(symbol), symbol.len());
    }
    match PASTED.iter().find(|(pasted, _)| *pasted == first) {
        Some((_, word)) => token(Kind::Word(word), first.len_utf8()),
        None => {
            let message = format!("unexpected character {first:?} (U+{:04X})", u32::from(first));
            Err(Error::input(message).at(&span(first.len_utf8())))
        }
    }
}
