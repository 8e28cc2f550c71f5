//! The built-in `sign`.

use std::path::Path;

use surd::ErrorKind;

use crate::support::{
    agree, eliminate, folder_with, generator, parse, predicate, run, seeds, value,
};

const NESTED: &str = "letf side (a, b) = sign(a - sqrt(b));
    (side(x, y) * sign(sign(x / y) - 0.1), sign(z) + sign(-1 / z))";

#[test]
fn it_has_three_values_and_is_not_reserved() {
    for (text, expected) in [
        ("(sign(-x), sign(x - x), sign(sqrt(x) - 1))", "(-1, (0, 1))"),
        ("sign(sqrt(2) * sqrt(8) - 4)", "0"),
        ("sign(1 / (x - x))", "undefined"),
        ("sign * sign(sign)", "7"),
        ("let sign = -x in sign(sign)", "-1"),
        ("letf sign a = 5 * sign(a); sign(x)", "5"),
        ("(letf sign a = a; sign(x)) + sign(x)", "4"),
    ] {
        assert_eq!(value(&parse(text), "x=3 sign=-7"), expected, "{text}");
    }
}

#[test]
fn an_inexact_operand_becomes_one_exact_term_for_each_part_of_its_quotient() {
    for (text, expected) in [
        ("sign(a / b)", "sign(a) * sign(b)"),
        ("sign(1 / b)", "sign(b)"),
        ("sign(-1 / b)", "-sign(b)"),
        ("sign(0 / b)", "0"),
        ("sign(a / (b * b + 1))", "sign(a)"),
        ("sign(a / (-1 - b * b))", "-sign(a)"),
        ("sign(0.1 - 0.3)", "-1"),
        ("sign(a + b * sqrt(c))", "sign(sign1(a, b, c))"),
    ] {
        let result = eliminate(text);
        assert_eq!(result.target().lines().last(), Some(expected), "{text}");
    }
}

#[test]
fn a_function_called_sign_is_renamed_only_beside_the_operator() {
    let source =
        "letf f x = sign(sqrt(x) - 1); letf sign x = x * x + f(x); sign(a) + sign(b) + f(c)";
    let result = eliminate(source);
    assert!(
        result.target().contains("letf sign_2 "),
        "{}",
        result.target()
    );
    let points = generator::points_for(["a", "b", "c"].into_iter(), 40);
    assert!(agree(&parse(source), &parse(result.target()), &points) > 5);

    let old = eliminate("letf sign x = if x > 0 then 1 else -1 fi; sign(a) + sign(b)");
    assert!(old.target().contains("letf sign "));
    assert!(!old.certificate().contains("{\"apply\":[\"sign\""));
}

#[test]
fn its_certificates_are_of_version_2() {
    let certificate = eliminate("sign(x)").certificate();
    let earlier = certificate.replace("\"version\":2", "\"version\":1");
    assert!(earlier != certificate && surd_check::check(earlier.as_bytes()).is_err());
}

#[test]
fn outputs_agree_with_sources_for_all_seeds() {
    let (mut compared, mut with_sign) = (0, 0);
    for seed in seeds(1200) {
        let text = generator::program_with_signs(seed);
        let source = parse(&text);
        match surd::eliminate(&source) {
            Ok(result) => {
                with_sign += u64::from(result.certificate().contains("elimination in a sign"));
                compared += agree(
                    &source,
                    &parse(result.target()),
                    &generator::points(seed, 12),
                );
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::NoAnswer, "seed {seed}: {error}"),
        }
    }
    let programs = seeds(1200).end;
    assert!(
        compared as u64 > 5 * programs && with_sign > programs / 20,
        "{compared} {with_sign}"
    );
}

fn succeeds(folder: &Path, arguments: &[&str]) {
    let done = run(folder, arguments);
    assert_eq!(done.status, 0, "{arguments:?}\n{}{}", done.out, done.err);
}

#[test]
fn every_format_holds_it_and_reads_back() {
    let random = (0..20).map(generator::program_with_signs);
    for text in random.chain([NESTED.into()]) {
        let folder = folder_with(&[("s.surd", &text)]);
        succeeds(
            folder.path(),
            &[
                "elim",
                "s.surd",
                "--emit",
                "surd,pvs,smt2,yices,fpcore,c,rust",
            ],
        );
        succeeds(folder.path(), &["check", "out"]);
    }
}

fn is_proved_by(prover: &str) {
    let folder = folder_with(&[("nested.surd", NESTED)]);
    let mut sources = vec![folder.path().join("nested.surd")];
    sources.extend(["orient2d.surd", "incircle.surd", "side-of-crossing.surd"].map(predicate));
    for source in sources {
        succeeds(folder.path(), &["elim", source.to_str().unwrap()]);
        let certificate = format!("out/{}.cert.json", source.file_stem().unwrap().display());
        succeeds(folder.path(), &["prove", &certificate, "--with", prover]);
    }
}

#[test]
#[ignore = "needs coqc on PATH"]
fn coq_proves_it() {
    is_proved_by("coq");
}

#[test]
#[ignore = "needs PVS's proveit on PATH, and NASALib"]
fn pvs_proves_it() {
    is_proved_by("pvs");
}

#[test]
#[ignore = "needs the solver on PATH"]
fn z3_proves_it() {
    is_proved_by("z3");
}
