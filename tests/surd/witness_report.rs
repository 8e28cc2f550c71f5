//! The witnesses in the HTML report, and their picture.

use std::path::Path;

use crate::support::{folder_with, run};

fn report(folder: &Path) -> String {
    run(folder, &["report", "out"]);
    std::fs::read_to_string(folder.join("out/report.html")).unwrap()
}

fn certified(name: &str, text: &str) -> tempfile::TempDir {
    let folder = folder_with(&[(name, text)]);
    assert_eq!(run(folder.path(), &["elim", name]).status, 0);
    folder
}

#[test]
fn a_witness_comes_with_both_results_and_a_picture_while_its_source_matches() {
    let folder = certified("s.surd", "sign(x * y - z)");
    let html = report(folder.path());
    assert!(html.contains("This changes the result: doubles give 0, and the reals give"));
    let figure = &html[html.find("<figure").unwrap()..html.find("</figure>").unwrap() + 9];
    assert!(roxmltree::Document::parse(figure).is_ok() && figure.contains("of 441 points"));
    assert_eq!(html, report(folder.path()));

    std::fs::write(folder.path().join("s.surd"), "sign(x)").unwrap();
    assert!(!report(folder.path()).contains("in floating point</h3>"));
}

#[test]
fn the_picture_has_as_many_axes_as_can_vary() {
    let strip = report(certified("s.surd", "on && x <= 0.1").path());
    assert!(strip.contains("of 21 points"));
    let constant = report(certified("s.surd", "0.1 + 0.2 = 0.3").path());
    assert!(constant.contains("found 1 witness") && !constant.contains("<figure"));
}

#[test]
fn finding_none_is_no_proof() {
    let none = report(certified("s.surd", "x < y").path());
    assert!(none.contains("no witness was found") && none.contains("That is no proof"));
    let fused = report(certified("c.fpcore", "(FPCore (x) (< (fma x x x) 2))").path());
    assert!(fused.contains("was not searched"));
}
