//! `Int` and `Float`.

use surd::{Arithmetic, ErrorKind, Program};

use crate::support::native::{C_WARNINGS, quietly};
use crate::support::{eliminate, folder_with, parse, run, value};

const INPUTS: &str = "input n: Int; input x: Num; input on: Bo;";

/// The C type of each result of `text`.
fn result_types(text: &str) -> String {
    let folder = folder_with(&[("f.surd", text)]);
    let done = run(folder.path(), &["elim", "f.surd", "--emit", "c"]);
    assert_eq!(done.status, 0, "{text}\n{}", done.err);
    assert_eq!(run(folder.path(), &["check", "out"]).status, 0, "{text}");
    let header = std::fs::read_to_string(folder.path().join("out/f.elim.h")).unwrap();
    let prototype = header
        .lines()
        .find(|line| line.starts_with("int f("))
        .unwrap();
    let results = prototype
        .split(", ")
        .filter_map(|part| part.split_once(" *"));
    results.map(|(ty, _)| ty).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_result_is_an_int_if_it_is_made_of_ints_and_whole_numerals() {
    for (body, expected) in [
        (
            "(sign(x), -n * 2 + abs(n)^3, min(n, 1), max(n, x))",
            "int64_t int64_t int64_t double",
        ),
        (
            "(if on then 1 else 0 fi, if n > 0 then 1 else 0 fi, 7)",
            "double double double",
        ),
        (
            "if on then (n, n, on) else (0, 0.5, on) fi",
            "int64_t double bool",
        ),
        (
            "(n / 1, sqrt(n), let (a, b) = (x, n) in b + 1)",
            "double double int64_t",
        ),
        (
            "letf sq a = a * a; (sq(n), sq(x), sq(3))",
            "int64_t double double",
        ),
        (
            "letf sq a = a * a; (sq(n), sq(x / 3), sq(1 + sqrt(x)) > 2)",
            "int64_t double bool",
        ),
        (
            "if on then (n, x / 3) else (2 * n, 1 / x) fi",
            "int64_t double",
        ),
        (
            "let (a, b) = if on then (n, x / 3) else (2 * n, 1 / x) fi in (a, b)",
            "int64_t double",
        ),
        (
            "letf f a = letf g b = a + b; g(1); (f(x), f(n))",
            "double int64_t",
        ),
        ("letf f a : Num -> Num = a; f(n)", "double"),
        ("letf f a : Float -> Int = 1; f(n)", "int64_t"),
        ("letf f a : Int -> Float = a; f(2)", "double"),
    ] {
        assert_eq!(
            result_types(&format!("{INPUTS} {body}")),
            expected,
            "{body}"
        );
    }
}

#[test]
fn a_real_may_not_stand_where_a_signature_says_int() {
    for (body, place) in [
        ("letf f a : Int -> Num = a; f(x)", "x)"),
        ("letf f a : Int -> Num = a; f(n / 2)", "n / 2"),
        ("letf f a : Num -> Int = a + 1; n", "a + 1"),
        ("letf f a : Int * Num -> Int = fst a; f(0.5, n)", "(0.5"),
        (
            "letf f a : Int -> Int = a; letf g b = f(b + n); g(n) + g(x)",
            "b + n",
        ),
        (
            "letf f a : Int -> Int = a; letf unused b = f(b + x); n",
            "b + x",
        ),
    ] {
        let error = Program::parse(&format!("{INPUTS}\n{body}")).unwrap_err();
        assert!(
            error.message().contains("signature of `f` says Int"),
            "{error}"
        );
        let column = body.find(place).unwrap() + 1;
        assert_eq!(
            (error.kind(), error.place().unwrap().column),
            (ErrorKind::Input, column),
            "{error}"
        );
    }
}

#[test]
fn the_types_are_not_reserved_and_outputs_keep_them() {
    assert_eq!(value(&parse("Int + Float"), "Int=1/2 Float=2"), "5/2");
    let source =
        "input n: Int in [-2, 5]; input p: Float * Int; input x: Float in [0, 1]; n / x < fst p";
    let lines = "input n: Int;\ninput p: Float * Int;\ninput x: Float;\n";
    assert!(eliminate(source).target().starts_with(lines));
    assert_eq!(value(&parse(source), "n=6 p=(1,1) x=1"), "undefined");
}

#[test]
fn an_int_input_takes_only_integers() {
    let program = parse("input p: Num * Int; snd p");
    assert_eq!(value(&program, "p=(0.5,4/2)"), "2");
    let error = program
        .eval(&[("p", "(1, 2.5)")], Arithmetic::Exact)
        .unwrap_err();
    assert!(error.message().contains("5/2 is not an integer"), "{error}");
}

#[test]
fn floats_alone_make_a_program_single() {
    let single = "input x: Float; input n: Int; (x + n - n, 1, n)";
    let mixed = "input x: Float; input n: Num; (x + n - n, 1, n)";
    assert_eq!(result_types(single), "float float int64_t");
    assert_eq!(result_types(mixed), "double double double");
    for (text, first) in [
        (single, (0.1f32 + 3.0 - 3.0).to_string()),
        (mixed, f64::from(0.1f32).to_string()),
    ] {
        let folder = folder_with(&[("f.surd", text)]);
        let done = run(
            folder.path(),
            &["eval", "f.surd", "x=0.1", "n=3", "--float"],
        );
        assert_eq!(done.out, format!("({first}, (1, 3))\n"));
    }
}

#[test]
fn binary32_maps_onto_float_and_back() {
    let folder = folder_with(&[
        (
            "c.fpcore",
            "(FPCore (x y) :precision binary32 (< (sqrt x) y))",
        ),
        ("s.surd", "input x, y: Float; sqrt(x) < y"),
    ]);
    for (source, format, output, expected) in [
        ("c.fpcore", "surd", "c.elim.surd", "input x, y: Float;"),
        (
            "c.fpcore",
            "c",
            "c.elim.h",
            "(float x, float y, bool *result)",
        ),
        ("s.surd", "fpcore", "s.elim.fpcore", ":precision binary32"),
    ] {
        assert_eq!(
            run(folder.path(), &["elim", source, "--emit", format]).status,
            0
        );
        let text = std::fs::read_to_string(folder.path().join("out").join(output)).unwrap();
        assert!(text.contains(expected), "{text}");
        assert_eq!(run(folder.path(), &["check", "out"]).status, 0);
    }
}

const UNITS: [(&str, &str); 4] = [
    ("sum.surd", "input m, n: Int; m + n"),
    (
        "pick.surd",
        "input m, n: Int; if m < n then m else 0x1p63 * sign(m - n) fi",
    ),
    ("fused.surd", "input x, y, z: Float; x * y + z"),
    (
        "side.surd",
        "input x: Float; input n: Int; (sign(n / x - 3), x)",
    ),
];

/// The exact value of the third check of `fused` is just above a tie of singles, which rounding to
/// a double first would lose.
const C_CHECKS: &str = r#"
#include <assert.h>
#include <math.h>
#include "out/sum.elim.h"
#include "out/pick.elim.h"
#include "out/fused.elim.h"
#include "out/side.elim.h"
int main(void) {
    int64_t i = 7;
    float x = 7;
    assert(sum(INT64_MAX, 1, &i) == 2 && sum(INT64_MIN, -1, &i) == 2 && i == 7);
    assert(sum(INT64_MAX - 2, 1, &i) == 0 && i == INT64_MAX - 1);
    assert(sum(INT64_MIN + 1, -1, &i) == 0 && i == INT64_MIN);
    assert(pick(-5, 3, &i) == 0 && i == -5 && pick(3, 3, &i) == 0 && i == 0 && pick(4, 3, &i) == 2);
    assert(pick(INT64_MAX - 1, INT64_MAX, &i) == 0 && i == INT64_MAX - 1);
    assert(fused(NAN, 1, 1, &x) == 1 && fused(0x1p127f, 4, 0, &x) == 0 && isinf(x));
    assert(fused(0x1p-149f, 0.75f, 0, &x) == 0 && x == 0x1p-149f);
    assert(fused(0x1.001p0f, 0x1.001p0f, 0x1p-100f, &x) == 0 && x == 0x1.002002p0f);
    assert(side(0x1p60f, (INT64_C(3) << 60) + 1, &i, &x) == 0 && i == 1 && x == 0x1p60f);
    assert(side(-2, -6, &i, &x) == 0 && i == 0 && side(-2, 1, &i, &x) == 0 && i == -1 && x == -2);
    return 0;
}
"#;

const RUST_CHECKS: &str = r#"
#[path = "out/sum.elim.rs"] mod sum;
#[path = "out/pick.elim.rs"] mod pick;
#[path = "out/fused.elim.rs"] mod fused;
#[path = "out/side.elim.rs"] mod side;
fn main() {
    let two = |n: i32| 2f32.powi(n);
    assert_eq!([sum::sum(i64::MAX, 1), sum::sum(i64::MIN + 1, -1)], [None, Some(i64::MIN)]);
    assert_eq!([pick::pick(-5, 3), pick::pick(4, 3)], [Some(-5), None]);
    assert_eq!(pick::pick(i64::MAX - 1, i64::MAX), Some(i64::MAX - 1));
    let x = 1.0 + two(-12);
    assert_eq!(fused::fused(x, x, two(-100)), Some(1.0 + two(-11) + two(-23)));
    assert_eq!(fused::fused(f32::INFINITY, 0.0, 0.0), None);
    assert_eq!(side::side(two(60), (3 << 60) + 1), Some((1, two(60))));
}
"#;

#[test]
#[ignore = "needs gcc with its sanitizers"]
fn generated_code_keeps_all_64_bits_and_rounds_singles_once() {
    let checks = [("checks.c", C_CHECKS), ("checks.rs", RUST_CHECKS)];
    let folder = folder_with(&[&UNITS[..], &checks].concat());
    let mut files = String::new();
    for (name, _) in UNITS {
        assert_eq!(
            run(folder.path(), &["elim", name, "--emit", "c,rust"]).status,
            0
        );
        files += &format!(" out/{}", name.replace("surd", "elim.c"));
    }
    let sanitizers = "-fsanitize=address,undefined,float-cast-overflow";
    for build in [
        format!("gcc {C_WARNINGS} {sanitizers} checks.c {files} -o checks"),
        "rustc --edition 2024 -D warnings checks.rs".into(),
    ] {
        quietly(folder.path(), &build);
        let mut checks = assert_cmd::Command::new(folder.path().join("checks"));
        checks.assert().success().stderr("");
    }
}
