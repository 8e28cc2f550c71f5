//! What a short run of `surd unstable` finds in the sources of a certificate.

use std::path::Path;

use super::html::{code, list};
use super::picture::picture;
use crate::base::error::{ErrorKind, Result};
use crate::base::markup::escaped;
use crate::base::source_file::counted;
use crate::engines::unstable::plane::Plane;
use crate::engines::unstable::{Options, Witness, notation, search};
use crate::program::Program;

/// A report may cover thousands of programs.
const OPTIONS: Options = Options {
    seed: 0,
    effort_percent: 10,
    wants_vectors: false,
};
/// The most witnesses that are listed for one program.
const MAX_SHOWN: usize = 5;

const PREFACE: &str = "<h3>The source in floating point</h3>\n\
    <p class=\"note\">A <i>witness</i> is an input at which the source, run in floats, branches \
    differently from the reals or gives NaN. This is a short search, and no part of the claim. \
    <code>surd unstable</code> searches ten times as long.</p>\n";

/// Nothing, if there are no `sources`.
pub fn about(sources: &[Program]) -> Result<String> {
    if sources.is_empty() {
        return Ok(String::new());
    }
    let parts: Result<String> = sources.iter().map(findings).collect();
    Ok(format!("{PREFACE}{}", parts?))
}

fn findings(program: &Program) -> Result<String> {
    let (name, floats) = (code(&program.name), program.precision.plural());
    let found = match search(program, &OPTIONS) {
        Ok(found) => found,
        Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
        Err(reason) => {
            let reason = escaped(reason.message());
            return Ok(format!("<p>{name} was not searched: {reason}.</p>\n"));
        }
    };
    let Some(first) = found.witnesses.first() else {
        return Ok(format!(
            "<p>For {name} in {floats}, no witness was found among {}. That is no proof: floats \
             may still go wrong on other inputs.</p>\n",
            counted(found.compared, "point")
        ));
    };
    let count = match found.witnesses.len() {
        1 => "1 witness".into(),
        count @ ..=MAX_SHOWN => format!("{count} witnesses"),
        count => format!("{count} witnesses, of which these are the first {MAX_SHOWN}"),
    };
    let shown = found.witnesses.iter().take(MAX_SHOWN);
    let plane = Plane::around(program, first)?;
    Ok(format!(
        "<p>For {name} in {floats}, the search found {count}:</p>\n{}{}",
        list(shown.map(|witness| item(program, witness))),
        plane.map_or(String::new(), |plane| picture(program, &plane)),
    ))
}

fn item(program: &Program, witness: &Witness) -> String {
    let span = &program.spans[witness.node];
    let file = Path::new(&span.file.name).file_name().unwrap_or_default();
    let mut html = format!(
        "{} ({}, line {}) {}. {}",
        code(&span.brief()),
        escaped(&file.to_string_lossy()),
        span.line(),
        witness.fault_in_words(program),
        escaped(&witness.effect_in_words(program)),
    );
    let written = |number: &dyn Fn(f64) -> String| {
        let inputs = notation::inputs(program, &witness.point, number).into_iter();
        let words: Vec<String> = inputs
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        code(&words.join(" "))
    };
    if !witness.point.is_empty() {
        html += &format!(
            "<br>Inputs: {}<br><span class=\"note\">They are the floats nearest to {}</span>",
            written(&notation::hexadecimal),
            written(&|x| notation::decimal(x, program.precision)),
        );
    }
    html
}
