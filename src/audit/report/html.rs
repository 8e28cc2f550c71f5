//! The parts that the page is made of. Arguments named `text` are escaped, and all others are HTML.

use crate::base::markup::escaped;
use crate::base::source_file::counted;

/// A longer listing is folded.
const OPEN_LINES: usize = 400;
const MAX_LISTING_BYTES: usize = 1 << 20;

pub fn code(text: &str) -> String {
    format!("<code>{}</code>", escaped(text))
}

pub fn badge(text: &str) -> String {
    let tone = match text {
        "valid" | "proved" | "unchanged" => "good",
        "rejected" | "refuted" | "fails" | "stale" | "incomplete" | "changed" | "missing" => "bad",
        _ => "open",
    };
    format!("<span class=\"badge {tone}\">{}</span>", escaped(text))
}

pub fn folded(summary: &str, content: &str) -> String {
    format!("<details><summary>{summary}</summary>\n{content}</details>\n")
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!(
        "<ul>\n{}</ul>\n",
        items
            .into_iter()
            .map(|item| format!("<li>{item}</li>\n"))
            .collect::<String>()
    )
}

pub fn table<const N: usize>(
    heads: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let heads = heads.map(|head| format!("<th>{head}</th>")).concat();
    let row = |cells: [String; N]| {
        format!(
            "<tr>{}</tr>\n",
            cells.map(|c| format!("<td>{c}</td>")).concat()
        )
    };
    let rows: String = rows.into_iter().map(row).collect();
    format!("<table>\n<thead><tr>{heads}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n")
}

pub fn side_by_side(left: &str, right: &str) -> String {
    format!("<div class=\"sides\">\n<div>{left}</div>\n<div>{right}</div>\n</div>\n")
}

/// `text` with numbered lines.
pub fn listing(title: &str, text: &str) -> String {
    let end = (0..=text.len().min(MAX_LISTING_BYTES)).rfind(|&end| text.is_char_boundary(end));
    let (shown, rest) = text.split_at(end.unwrap_or(0));
    let count = shown.lines().count();
    let mut content = if count <= OPEN_LINES {
        let lines: String = shown
            .lines()
            .map(|line| format!("<li>{}</li>", escaped(line)))
            .collect();
        format!("<ol class=\"listing\">{lines}</ol>\n")
    } else {
        // One text is much quicker to load than an element for each line.
        let lines = shown
            .lines()
            .zip(1..)
            .map(|(line, number)| format!("{number:5}  {line}\n"));
        folded(
            &counted(count, "line"),
            &format!("<pre>{}</pre>", escaped(&lines.collect::<String>())),
        )
    };
    if !rest.is_empty() {
        content += &format!(
            "<p class=\"note\">The last {} are not shown.</p>\n",
            counted(rest.len(), "byte")
        );
    }
    format!("<h4>{title}</h4>\n{content}")
}
