//! A plane of inputs as an inline SVG image with its legend. Each verdict has a mark as well as a
//! colour, so that it can be read in grey.

use std::fmt::Write;

use super::html::code;
use crate::base::markup::escaped;
use crate::engines::unstable::plane::{Plane, REACH, Verdict};
use crate::program::Program;
use crate::program::flat::part_names;

/// The side of a cell. The marks are drawn for it.
const CELL: usize = 12;
/// The room for the name of an axis.
const MARGIN: usize = 20;

const VERDICTS: [Verdict; 4] = [
    Verdict::Wrong,
    Verdict::Harmless,
    Verdict::Agree,
    Verdict::Excluded,
];

struct Style {
    colour: &'static str,
    /// A path from the top left corner of a cell.
    mark: &'static str,
    meaning: &'static str,
}

fn style(verdict: Verdict) -> Style {
    let (colour, mark, meaning) = match verdict {
        Verdict::Wrong => ("#f0907a", "m3 3l6 6m0-6l-6 6", "floats give another result"),
        Verdict::Harmless => (
            "#f7dd8f",
            "m3 9l6-6",
            "a test differs or gives NaN, with the same result",
        ),
        Verdict::Agree => ("#dcebf5", "", "floats and reals take the same branches"),
        Verdict::Excluded => (
            "#d0d0d0",
            "m4 6h4",
            "undefined, or outside the inputs that are searched",
        ),
    };
    Style {
        colour,
        mark,
        meaning,
    }
}

pub fn picture(program: &Program, plane: &Plane) -> String {
    let inputs = program.inputs.iter();
    let names: Vec<String> = inputs
        .flat_map(|input| part_names(&input.name, input.ty.sorts().len()))
        .collect();
    let (across, up) = (&names[plane.across], plane.up.map(|up| &names[up]));
    let varied: Vec<String> = [across]
        .into_iter()
        .chain(up)
        .map(|name| code(name))
        .collect();
    let mut legend = String::new();
    for verdict in VERDICTS
        .into_iter()
        .filter(|&verdict| !corners(plane, verdict).is_empty())
    {
        legend += &key(&cells(verdict, &[(0, 0)]), style(verdict).meaning);
    }
    legend += &key(&frame(0, 0), "the witness");
    format!(
        "<figure class=\"plane\">\n{}<figcaption><p>Around the first witness, with {} moved by up to \
         {REACH} steps each way. A step is one float, or 1 for an integer.</p>\n{legend}</figcaption>\n</figure>\n",
        image(plane, across, up),
        varied.join(" and "),
    )
}

fn image(plane: &Plane, across: &str, up: Option<&String>) -> String {
    let (columns, rows) = (plane.rows[0].len(), plane.rows.len());
    let (width, height) = (MARGIN + columns * CELL, rows * CELL + MARGIN);
    let mut svg = format!(
        "<svg width=\"{width}\" height=\"{height}\" role=\"img\" \
         aria-label=\"Floats give another result at {} of {} points\">\n",
        corners(plane, Verdict::Wrong).len(),
        columns * rows,
    );
    for verdict in VERDICTS {
        svg += &cells(verdict, &corners(plane, verdict));
    }
    svg += &frame(MARGIN + columns / 2 * CELL, rows / 2 * CELL);
    let mut label = |name: &str, transform: String| {
        let name = escaped(name);
        let _ = write!(
            svg,
            "\n<text text-anchor=\"middle\" transform=\"{transform}\">{name} →</text>"
        );
    };
    label(
        across,
        format!("translate({} {})", (MARGIN + width) / 2, height - 5),
    );
    if let Some(up) = up {
        label(
            up,
            format!("translate({} {}) rotate(-90)", MARGIN - 7, rows * CELL / 2),
        );
    }
    svg + "\n</svg>\n"
}

/// The top left corner of each cell with this verdict. The first row is at the bottom.
fn corners(plane: &Plane, verdict: Verdict) -> Vec<(usize, usize)> {
    let mut corners = Vec::new();
    for (y, row) in plane.rows.iter().rev().enumerate() {
        let columns = (0..row.len()).filter(|&x| row[x] == verdict);
        corners.extend(columns.map(|x| (MARGIN + x * CELL, y * CELL)));
    }
    corners
}

/// One path for all the squares and one for their marks, which keeps a page of many pictures small.
fn cells(verdict: Verdict, corners: &[(usize, usize)]) -> String {
    let Style { colour, mark, .. } = style(verdict);
    let path = |shape: &str, paint: &str| {
        if shape.is_empty() || corners.is_empty() {
            return String::new();
        }
        let data: String = corners
            .iter()
            .map(|(x, y)| format!("M{x} {y}{shape}"))
            .collect();
        format!("<path d=\"{data}\" {paint}/>")
    };
    path(
        &format!("h{CELL}v{CELL}h-{CELL}z"),
        &format!("fill=\"{colour}\" stroke=\"#fff\""),
    ) + &path(mark, "fill=\"none\" stroke=\"#1b1b1b\"")
}

fn frame(x: usize, y: usize) -> String {
    let (x, y, side) = (x + 1, y + 1, CELL - 2);
    format!(
        "<path d=\"M{x} {y}h{side}v{side}h-{side}z\" fill=\"none\" stroke=\"#000\" stroke-width=\"2\"/>"
    )
}

fn key(sample: &str, meaning: &str) -> String {
    format!(
        "<div><svg width=\"{CELL}\" height=\"{CELL}\" aria-hidden=\"true\">{sample}</svg> {meaning}</div>\n"
    )
}
