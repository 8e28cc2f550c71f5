//! The guard in the certificate of generated code is true just where the source is defined.

use std::path::Path;

use surd::{ErrorKind, Format, Program, ReadOptions, Source};

use crate::support::files::{Transformed, with_entry};
use crate::support::{folder_with, generator, parse, run, seeds, value};

const INPUTS: &str = "input a, b, c: Num; input p: Num * Num; input on: Bo;\n";

/// The text of the guard in `in.cert.json`.
fn guard_in(folder: &Path) -> Option<String> {
    let certificate = std::fs::read(folder.join("in.cert.json")).unwrap();
    surd_check::check(&certificate).unwrap()[0].guard()
}

fn guard_of(text: &str) -> Option<String> {
    let guard = guard_in(Transformed::new("surd", text, &[Format::C]).folder.path())?;
    Some(guard.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Asserts that `guard` tells where `source` is defined, and returns at how many points it is.
fn tells_definedness(source: &Program, guard: &Program, points: &[String]) -> usize {
    let is_defined = |point: &&String| {
        let is_defined = value(source, point) != "undefined";
        let expected = is_defined.to_string();
        assert_eq!(
            value(guard, point),
            expected,
            "at {point}\n{source}\n{guard}"
        );
        is_defined
    };
    points.iter().filter(is_defined).count()
}

#[test]
fn a_proved_condition_costs_nothing() {
    assert_eq!(guard_of("sqrt(x * x + 1) / 3 > y"), None);
    assert_eq!(guard_of("1 / x + 2 / x > 0").unwrap(), "x <> 0");
    let assuming = "input x, y: Num; assume x > 0; sqrt(x) / x > y";
    assert_eq!(guard_of(assuming).unwrap(), "x > 0");
}

#[test]
fn a_later_test_uses_what_the_earlier_ones_showed() {
    let guard = guard_of("input x, d: Num; assume d > 0; sqrt(x / d) > 1").unwrap();
    assert_eq!(guard, "d > 0 && x >= 0");
}

#[test]
fn only_code_brings_a_guard_and_its_steps_are_counted() {
    let folder = folder_with(&[("in.surd", "sqrt(x) > y")]);
    let steps = |format| {
        let done = run(
            folder.path(),
            &["elim", "in.surd", "-o", ".", "--json", "--emit", format],
        );
        let json: serde_json::Value = serde_json::from_str(&done.out).unwrap();
        json["programs"][0]["steps"].as_u64().unwrap()
    };
    let plain = steps("surd");
    assert_eq!(guard_in(folder.path()), None);
    assert!(steps("rust") > plain);
    assert_eq!(guard_in(folder.path()).unwrap(), "x >= 0\n");
    let export = run(folder.path(), &["export", "in.cert.json", "--to", "smt2"]);
    assert!(export.out.contains("not the guard"), "{}", export.out);
}

#[test]
fn code_whose_guard_was_cut_from_the_certificate_is_rejected() {
    let done = Transformed::new("surd", "sqrt(x) > y", &[Format::C]);
    let path = done.folder.path().join("in.cert.json");
    let mut json: serde_json::Value =
        serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    for pointer in ["/theorems/0", "/theorems/0/claim/elim"] {
        let object = json.pointer_mut(pointer).unwrap().as_object_mut();
        object.unwrap().remove("guard");
    }
    std::fs::write(&path, json.to_string()).unwrap();
    let error = surd::check(&path).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Rejected);
    assert!(error.message().contains("needs a guard"), "{error}");
    // An earlier release wrote no guards.
    json["producer"] = "surd 0.1.0".into();
    std::fs::write(&path, json.to_string()).unwrap();
    surd::check(&path).unwrap();
}

#[test]
fn a_guard_that_meets_a_limit_refuses_the_code() {
    let roots: Vec<String> = (0..16).map(|i| format!("sqrt(q{i})")).collect();
    let folder = folder_with(&[("in.surd", &format!("1 / ({} - x)", roots.join(" + ")))]);
    let refused = run(folder.path(), &["elim", "in.surd", "--emit", "c"]);
    assert_eq!(refused.status, 3);
    assert!(
        refused
            .err
            .contains("is defined: the output would be too large"),
        "{}",
        refused.err
    );
    assert!(!folder.path().join("out").exists());
}

#[test]
fn the_subtypes_of_a_pvs_entry_and_of_its_callees_are_tested() {
    let theory = "t: THEORY BEGIN
        half(x: posreal): real = x / 2
        f(a: nnreal, b: {x: real | 1 / x < 2}, c: real): bool = half(a - c) > b / (c + 1)
        END t";
    let done = Transformed::with("pvs", theory, &[Format::C], with_entry("f"));
    let source = Source::read(done.folder.path().join("in.pvs"), with_entry("f")).unwrap();
    let guard = parse(&guard_in(done.folder.path()).unwrap());
    let points = generator::points_for(["a", "b", "c"].into_iter(), 300);
    let defined = tells_definedness(source.program().unwrap(), &guard, &points);
    assert!((20..280).contains(&defined), "{defined}");
}

/// A random program: plain, with ranges and assumptions, with a late assumption, or as an entry.
fn assuming_program(seed: u64) -> String {
    let body = generator::program(seed);
    let assume = |test| format!("let _assumed = if {test} then 0 else 1 / 0 fi in\n");
    let helper = format!("letf ratio (x, y) = {}sqrt(x) / y;\n", assume("x < 9"));
    match seed % 4 {
        0 => format!("{INPUTS}{body}"),
        1 => format!(
            "input a: Num in [0, 4]; input b: Num in [-1, 9]; input c: Num; input p: Num * Num; \
             input on: Bo; assume on || sqrt(c) / b < 2;\n{body}"
        ),
        2 => format!(
            "{INPUTS}{helper}let c = c + 1 in {}{body}",
            assume("ratio(c, a) > -1")
        ),
        _ => format!(
            "{INPUTS}{helper}letf entry (a, b, c) = {}{body};\nentry(a, b, c)",
            assume("ratio(a, b) >= 0")
        ),
    }
}

#[test]
fn on_random_programs_the_guard_agrees_with_the_evaluator() {
    let (mut tried, mut defined) = (0, 0);
    for seed in seeds(800) {
        let text = assuming_program(seed);
        let folder = folder_with(&[("in.surd", &text)]);
        let source = Source::read(folder.path().join("in.surd"), ReadOptions::default());
        let job = source.and_then(Source::eliminate);
        if let Err(error) = job.and_then(|job| job.write(folder.path(), &[Format::C])) {
            assert_eq!(
                error.kind(),
                ErrorKind::NoAnswer,
                "seed {seed}: {error}\n{text}"
            );
            continue;
        }
        let guard = guard_in(folder.path()).unwrap_or("true".into());
        let (guard, points) = (
            parse(&format!("{INPUTS}{guard}")),
            generator::points(seed, 20),
        );
        defined += tells_definedness(&parse(&text), &guard, &points);
        tried += points.len();
    }
    assert!(tried as u64 > 19 * seeds(800).end, "{tried}");
    assert!(
        defined > tried / 5 && defined < tried * 4 / 5,
        "{defined} of {tried}"
    );
}
