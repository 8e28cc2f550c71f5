//! FPCore's `:pre`, with and without `--assume-pre`.

use crate::support::engines::edit;
use crate::support::{folder_with, run};
use crate::unstable::{input, witnesses_in};

const CORES: &str = "(FPCore wave (x) (sin x))
(FPCore positive (x) (> x 0))
(FPCore f (x y)
  :pre (and (<= 100 x 101) (and (< (sin x) 1) (positive y)) (< (wave y) 1) x)
  (< (/ x y) 0.3))";

#[test]
fn each_conjunct_in_the_fragment_is_assumed_on_request() {
    let folder = folder_with(&[("c.fpcore", CORES)]);
    let eval = |more: &[&str]| {
        run(
            folder.path(),
            &[&["eval", "c.fpcore", "--entry=f"], more].concat(),
        )
    };
    let plain = eval(&["x=1", "y=-1"]);
    assert_eq!((&plain.out[..], &plain.err[..]), ("true\n", ""));
    for (x, y, expected) in [
        ("x=100", "y=1", "false\n"),
        ("x=99", "y=1", "undefined\n"),
        ("x=100", "y=-1", "undefined\n"),
    ] {
        let done = eval(&[x, y, "--assume-pre"]);
        assert_eq!(done.out, expected);
        for part in ["(< (sin x) 1)", "(< (wave y) 1)", "x"] {
            assert!(
                done.err.contains(&format!("`{part}` is not assumed")),
                "{}",
                done.err
            );
        }
    }
}

#[test]
fn the_certificate_records_the_flag() {
    let folder = folder_with(&[("c.fpcore", CORES)]);
    let done = run(
        folder.path(),
        &["elim", "c.fpcore", "--entry=f", "--assume-pre"],
    );
    assert!(
        done.status == 0 && done.out.contains("Assumes positive(y)"),
        "{}{}",
        done.out,
        done.err
    );
    assert_eq!(run(folder.path(), &["check", "out"]).status, 0);
    edit(folder.path().join("out/c.cert.json"), |text| {
        text.replace(",\"assume-pre\"", "")
    });
    assert_eq!(run(folder.path(), &["check", "out"]).status, 1);
}

#[test]
fn witnesses_meet_it() {
    let folder = folder_with(&[("c.fpcore", CORES)]);
    let witness = &witnesses_in(folder.path(), &["c.fpcore", "--entry=f", "--assume-pre"])[0];
    assert!((100.0..=101.0).contains(&input(witness, "x")) && input(witness, "y") > 0.0);
    assert!(
        witness["command"]
            .as_str()
            .unwrap()
            .contains("--assume-pre")
    );
}

#[test]
fn other_formats_refuse_the_flag() {
    let folder = folder_with(&[("s.surd", "1")]);
    let done = run(folder.path(), &["eval", "s.surd", "--assume-pre"]);
    assert!(done.status == 2 && done.err.contains("for FPCore only"));
}
