//! Factors are taken out of radicands, quotients and signs, which lowers the degree of tests.

use fastrand::Rng;
use surd::ErrorKind;

use crate::support::{agree, eliminate, generator, parse, seeds};

fn agrees_with_its_source(text: &str, target: &str) -> usize {
    let source = parse(text);
    let points = generator::points_for(source.inputs(), 40);
    agree(&source, &parse(target), &points)
}

#[test]
fn degrees_fall() {
    for (text, degree) in [
        ("sqrt((x / n)^2 + (y / n)^2) > z", 4),
        ("sqrt(a / (d * d)) > z", 4),
        ("sqrt(x * x) + sqrt(y) > z", 2),
        ("sqrt(x^2 * (y * y + 1)) + sqrt(y * y + 1) > z", 4),
        ("d <> 0 && sqrt(d * d * y) + sqrt(y) > z", 3),
        ("(a * x) / (a * y) > t", 2),
        ("(a * sqrt(q)) / (b * sqrt(q)) > t", 2),
        ("x / (a * b) < y / (a * c)", 2),
        ("(x * x - y * y) / (x - y) > 1", 1),
        ("(x^2 - y^2) / (x + y) > 1", 1),
        ("x / d * d > y", 1),
        ("(a * a + 1) * sqrt(x) > (a * a + 1) * y", 2),
        ("a < 0 && a * sqrt(x) > a * y", 2),
        ("a * a * sqrt(x) >= a * a * y", 2),
        ("a * sqrt(x) = a * y", 2),
        (
            "let n = sqrt(x * x + y * y) in (x / n) * (x / n) + (y / n) * (y / n) > z",
            1,
        ),
    ] {
        let result = eliminate(text);
        assert_eq!(result.after().degree, Some(degree), "{}", result.target());
        assert!(agrees_with_its_source(text, result.target()) > 0, "{text}");
    }
}

#[test]
fn a_square_that_may_be_zero_stays_under_the_root() {
    let text = "sqrt(x * x * y) + sqrt(abs(y)) >= z";
    let points = ["x=0 y=-1 z=1".into(), "x=0 y=-1 z=2".into()];
    assert_eq!(
        agree(&parse(text), &parse(eliminate(text).target()), &points),
        2
    );
}

#[test]
fn differences_of_inputs_come_before_the_denominator() {
    let result = eliminate("let x = a + n / d * u in (x - q) * w > 1");
    assert!(result.target().contains("a - q"), "{}", result.target());
}

/// A real over few names, so that factors repeat.
fn rich_in_factors(random: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        let leaves = [
            "a",
            "a",
            "b",
            "b",
            "c",
            "(a - b)",
            "(a * a + 1)",
            "(a^2 - b * b)",
            "1",
            "-3",
        ];
        return format!("({})", random.choice(leaves).unwrap());
    }
    let [x, y] = [(); 2].map(|()| {
        let depth = random.usize(depth.saturating_sub(2)..depth);
        rich_in_factors(random, depth)
    });
    let g = rich_in_factors(random, 0);
    match random.usize(..12) {
        0 => format!("({x} + {y})"),
        1 => format!("({x} - {y})"),
        2 => format!("({x} * {y})"),
        3 | 4 => format!("({x} / {y})"),
        5 => format!("({g} * {x} - {y} * {g})"),
        6 => format!("({x} / ({g} * {y}))"),
        7 => format!("({x} * {g}^{})", random.usize(..5)),
        8 => format!("sqrt({g} * {g} * {x})"),
        9 => format!("sqrt({x} / {g}^2)"),
        10 => format!("({g} + {x} / {y} - c)"),
        _ => format!("if {g} > 0 then {x} else {y} fi"),
    }
}

#[test]
fn random_programs_rich_in_factors_keep_their_values() {
    let mut compared = 0;
    for seed in seeds(800) {
        let random = &mut Rng::with_seed(seed);
        let [x, y] = [3, 1].map(|depth| rich_in_factors(random, depth));
        let text = match seed % 3 {
            0 => format!("{x} > {y}"),
            1 => format!("letf f a = {x}; sign(f({y}))"),
            _ => format!("let x = {x} in (a <> 0 && x = {y}, x <= b)"),
        };
        match surd::eliminate(&parse(&text)) {
            Ok(result) => compared += agrees_with_its_source(&text, result.target()),
            Err(error) => assert_eq!(error.kind(), ErrorKind::NoAnswer, "{error}\n{text}"),
        }
    }
    assert!(compared as u64 > 8 * seeds(800).end, "{compared}");
}
