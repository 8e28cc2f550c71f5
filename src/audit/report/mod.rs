//! One HTML page about a set of certificates. It has no script, and loads nothing.

mod conditions;
mod html;
mod picture;
mod records;
mod section;
mod steps;
mod witnesses;

use crate::audit::check::Outcome;
use crate::base::markup::escaped;
use crate::base::source_file::counted;
use html::{badge, table};
pub use records::Records;
pub use section::Section;

const VERSION: &str = env!("CARGO_PKG_VERSION");

const LEGEND: &str = "<p><b>Valid</b> means that the kernel accepted every step when this page was made, \
    and that the files which the certificate names say what its claims do. Each claim holds under its \
    assumptions and conditions, which nothing here checks. <b>Stale</b> means that the proof holds \
    but a file has changed. <b>Incomplete</b> means that the proof holds and the files match, but \
    something that was demanded is not proved. Any other verdict proves nothing.</p>\n\
    <p>A valid verdict rests on the kernel, the libraries and compiler that it is built with, and \
    surd's readers of the files. The claims do not rest on the engine that found the proof. To repeat it, run \
    <code>surd check</code> on the certificates.</p>";

pub fn page(sections: &[Section]) -> String {
    let valid = sections
        .iter()
        .filter(|section| section.outcome == Outcome::Valid)
        .count();
    let headline = format!(
        "{valid} of {} valid",
        counted(sections.len(), "certificate")
    );
    let rows = sections.iter().enumerate().map(|(index, section)| {
        let link = format!("<a href=\"#c{index}\">{}</a>", escaped(&section.name));
        [
            link,
            section.subject.into(),
            badge(section.outcome.word()),
            section.share.clone(),
            escaped(&section.provers),
        ]
    });
    let mut html = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>surd report: {headline}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <header>\n<h1>surd report: {headline}</h1>\n<p>Checked by surd {VERSION}.</p>\n{}{LEGEND}\n</header>\n<main>\n",
        include_str!("style.css"),
        table(
            [
                "Certificate",
                "Subject",
                "Verdict",
                "Answers",
                "Other provers, as recorded"
            ],
            rows
        ),
    );
    for (
        index,
        Section {
            name,
            outcome,
            body,
            ..
        },
    ) in sections.iter().enumerate()
    {
        let (name, verdict) = (escaped(name), badge(outcome.word()));
        html +=
            &format!("<section id=\"c{index}\">\n<h2>{name} {verdict}</h2>\n{body}</section>\n");
    }
    html + "</main>\n</body>\n</html>\n"
}
