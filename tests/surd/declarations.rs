//! `input`, `assume` and `hypot` in .surd programs.

use surd::{ErrorKind, Program};

use crate::support::engines::edit;
use crate::support::{agree, eliminate, folder_with, generator, parse, run, value};

const NEAR: &str = "input T, speed: Num;\ninput y, x: Num in [-3, 4.5];\nassume speed > 0;\nhypot(x, y) / speed < T";

fn inputs(program: &Program) -> Vec<&str> {
    program.inputs().collect()
}

#[test]
fn declared_inputs_keep_their_order_in_the_output_and_in_print() {
    let source = parse(NEAR);
    let (target, printed) = (parse(eliminate(NEAR).target()), parse(&source.to_string()));
    let points = generator::points_for(source.inputs(), 100);
    for other in [&target, &printed] {
        assert_eq!(inputs(other), ["T", "speed", "y", "x"]);
        assert!(agree(&source, other, &points) > 20);
    }
    let mixed = "input unused: (Num * Bo) * Num; input on: Bo; on";
    assert_eq!(inputs(&parse(eliminate(mixed).target())), ["unused", "on"]);
}

#[test]
fn a_range_includes_its_ends_and_a_broken_assumption_is_undefined() {
    let program = parse(NEAR);
    for (point, expected) in [
        ("x=-3 y=4 speed=1 T=5", "false"),
        ("x=-3 y=4.5 speed=1 T=6", "true"),
        ("x=-3.1 y=0 speed=1 T=6", "undefined"),
        ("x=0 y=4.6 speed=1 T=6", "undefined"),
        ("x=0 y=0 speed=-1 T=6", "undefined"),
    ] {
        assert_eq!(value(&program, point), expected, "{point}");
    }
}

#[test]
fn the_new_words_are_not_reserved() {
    for (text, expected) in [
        ("input + assume", "3"),
        ("assume", "2"),
        ("assume^2 - x", "1"),
        ("assume - x - 1", "-2"),
        ("assume -x < 0; assume -x", "-1"),
        ("assume -x > 0; 1", "undefined"),
        ("input input: Num; assume (input) = 1; input", "1"),
        ("hypot + hypot(x, 4)", "12"),
        ("letf hypot (a, b) = 1 + hypot(a, b); hypot(x, 4)", "6"),
        ("(letf hypot (a, b) = a; hypot(x, 4)) + hypot(x, 4)", "8"),
    ] {
        assert_eq!(
            value(&parse(text), "input=1 assume=2 x=3 hypot=7"),
            expected,
            "{text}"
        );
    }
}

#[test]
fn a_wrong_declaration_is_refused_at_its_place() {
    for (text, column, cause) in [
        ("input a: Num; a < b", 19, "`b` is not declared"),
        (
            "input a: Num; input b, a: Bo; a",
            24,
            "`a` is declared twice",
        ),
        ("input a: Num in [2, 1]; a", 17, "this range is empty"),
        ("input a: Bo in [0, 1]; a", 13, "only an input of type Num"),
        ("input a: Num in [0, b]; a", 21, "expected a number"),
        ("input a: Bo; a + 1", 14, "type error"),
        ("assume x + 1; x", 8, "type error"),
        ("assume x > 0 x", 14, "expected `;`"),
        (
            "assume x > 0; _assumed",
            15,
            "cannot use the name `_assumed`",
        ),
        ("hypot(x, y, z)", 1, "takes two operands"),
    ] {
        let error = Program::parse(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.place().unwrap().column),
            (ErrorKind::Input, column),
            "{error}"
        );
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn code_takes_the_declared_order_and_warns_without_one() {
    let folder = folder_with(&[("near.surd", NEAR), ("bare.surd", "b < a")]);
    let declared = run(folder.path(), &["elim", "near.surd", "--emit", "c"]);
    assert_eq!((declared.status, &declared.err[..]), (0, ""));
    assert!(
        declared
            .out
            .contains("Assumes x >= -3 && x <= 4.5 (line 2)"),
        "{}",
        declared.out
    );
    let header = std::fs::read_to_string(folder.path().join("out/near.elim.h")).unwrap();
    assert!(header.contains("near(double T, double speed, double y, double x, bool *result)"));
    assert_eq!(run(folder.path(), &["check", "out"]).status, 0);
    let bare = run(folder.path(), &["elim", "bare.surd", "--emit", "rust"]);
    assert!(bare.status == 0 && bare.err.contains("order of their first use (b, a)"));
}

#[test]
fn an_edit_of_the_inputs_of_an_output_is_noticed_even_with_its_digest() {
    use sha2::{Digest, Sha256};
    for changed in ["input speed, T, y, x: Num;", ""] {
        let folder = folder_with(&[("near.surd", NEAR)]);
        assert_eq!(run(folder.path(), &["elim", "near.surd"]).status, 0);
        let output = folder.path().join("out/near.elim.surd");
        let digest = || format!("{:x}", Sha256::digest(std::fs::read(&output).unwrap()));
        let before = digest();
        edit(&output, |text| {
            text.replace("input T, speed, y, x: Num;", changed)
        });
        edit(folder.path().join("out/near.cert.json"), |text| {
            text.replace(&before, &digest())
        });
        let checked = run(folder.path(), &["check", "out"]);
        assert!(
            checked.status == 1 && checked.out.contains("rejected"),
            "{}",
            checked.out
        );
    }
}
