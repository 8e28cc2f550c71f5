//! `surd unstable`: it finds what is there, and what it finds is true.

use std::path::Path;
use std::rc::Rc;

use serde_json::Value as Json;
use surd::Arithmetic;

use crate::support::tracing::{Event, Value, trace};
use crate::support::{example, folder_with, generator, parse, predicate, run, seeds, value};

pub fn witnesses_in(folder: &Path, arguments: &[&str]) -> Vec<Json> {
    let done = run(folder, &[&["unstable", "--json"], arguments].concat());
    let json: Json = serde_json::from_str(&done.out).unwrap();
    let witnesses = json["witnesses"].as_array().expect(&done.err).clone();
    assert_eq!(done.status, i32::from(!witnesses.is_empty()));
    witnesses
}

fn witnesses(name: &str, text: &str) -> Vec<Json> {
    witnesses_in(folder_with(&[(name, text)]).path(), &[name])
}

fn double(hexadecimal: &str) -> f64 {
    let (digits, exponent) = hexadecimal.split_once('p').unwrap();
    let (sign, digits) = digits.split_once("0x").unwrap();
    let places = digits.len().saturating_sub(2) as i32;
    let size = u64::from_str_radix(&digits.replace('.', ""), 16).unwrap() as f64
        * 2f64.powi(exponent.parse::<i32>().unwrap() - 4 * places);
    if sign == "-" { -size } else { size }
}

pub fn input(witness: &Json, name: &str) -> f64 {
    double(witness["inputs"][name].as_str().unwrap())
}

/// Its inputs as `x=1 p=(2,3)`.
fn point(witness: &Json) -> String {
    let inputs = witness["inputs"].as_object().unwrap().iter();
    let word =
        |(name, value): (_, &Json)| format!("{name}={} ", value.as_str().unwrap().replace(' ', ""));
    inputs.map(word).collect()
}

fn assert_changes_result(found: &[Json]) {
    assert_eq!(found[0]["changes_result"], true);
    assert_ne!(found[0]["float_result"], found[0]["exact_result"]);
}

#[test]
fn it_changes_the_results_of_the_examples() {
    for arguments in [
        &["cd2d.pvs", "--entry", "conflict?"][..],
        &["line-meets-circle.surd"],
        &["root-count.surd"],
        &["ray-hits-sphere.surd"],
    ] {
        assert_changes_result(&witnesses_in(&example(""), arguments));
    }
}

#[test]
fn it_changes_the_signs_of_geometric_predicates() {
    for name in ["orient2d.surd", "incircle.surd", "side-of-crossing.surd"] {
        let found = witnesses_in(&predicate(""), &[name]);
        assert_changes_result(&found);
        assert_eq!(found[0]["kind"], "sign");
    }
}

fn cd2d_in_doubles([sx, sy, vx, vy, from, to, d, entry, exit]: [f64; 9]) -> bool {
    let theta = |eps: f64| {
        let (a, b, c) = (
            vx * vx + vy * vy,
            sx * vx + sy * vy,
            sx * sx + sy * sy - d * d,
        );
        (-b + eps * (b * b - a * c).sqrt()) / a
    };
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let det = sx * vy - sy * vx;
    if vx == 0.0 && vy == 0.0 && sx * sx + sy * sy < d * d {
        from < to
    } else {
        d * d * (vx * vx + vy * vy) - det * det > 0.0
            && smaller(larger(theta(entry), from), to) < larger(smaller(theta(exit), to), from)
    }
}

#[test]
fn a_plain_transcription_of_cd2d_is_wrong_on_the_witnesses() {
    let program = surd::Program::read(example("cd2d.surd")).unwrap();
    let found = witnesses_in(&example(""), &["cd2d.surd"]);
    assert_changes_result(&found);
    for witness in &found {
        let names = ["sx", "sy", "vx", "vy", "B", "T", "D", "Entry", "Exit"];
        let plain = cd2d_in_doubles(names.map(|name| input(witness, name)));
        let is_wrong = plain.to_string() != value(&program, &point(witness));
        assert_eq!(witness["changes_result"], is_wrong, "{witness}");
    }
}

fn scalars(text: &Json) -> Vec<&str> {
    let words = text.as_str().unwrap().split(['(', ')', ',', ' ']);
    words.filter(|word| !word.is_empty()).collect()
}

fn assert_true(text: &str, witness: &Json) {
    let context = format!("{witness}\n{text}");
    let scalar = |word: &str| match word.parse() {
        Ok(truth) => Value::Truth(truth),
        Err(_) => {
            let x = double(word);
            assert!(x == 0.0 || (1e-6..=1e6).contains(&x.abs()), "{context}");
            Value::Number(x, format!("({x:.80})"))
        }
    };
    let named = |(name, value): (&String, _)| match scalars(value)[..] {
        [first, second] => (
            name.clone(),
            Value::Pair(Rc::new([scalar(first), scalar(second)])),
        ),
        ref only => (name.clone(), scalar(only[0])),
    };
    let inputs = witness["inputs"]
        .as_object()
        .unwrap()
        .iter()
        .map(named)
        .collect();
    let (result, events) = trace(text, &inputs);

    let exact = value(&parse(text), &point(witness));
    assert!(
        exact != "undefined" && witness["exact_result"] == exact,
        "{context}"
    );
    let fault = events.iter().find_map(|event| match event {
        Event::Nan { line } => Some((*line, None)),
        Event::Test {
            line,
            formula,
            holds,
        } => (value(&parse(formula), "") != holds.to_string()).then_some((*line, Some(*holds))),
    });
    let claimed = (
        witness["line"].as_u64().unwrap() as usize,
        witness["holds_in_floats"].as_bool(),
    );
    assert_eq!(fault, Some(claimed), "{context}");

    let normal = |word: &str| {
        word.parse::<f64>()
            .map_or(word.into(), |x| (x + 0.0).to_string())
    };
    let floats: Vec<String> = result.scalars().iter().map(|word| normal(word)).collect();
    let shown = scalars(&witness["float_result"]).into_iter().map(normal);
    assert_eq!(floats, shown.collect::<Vec<_>>(), "{context}");
    let reals = scalars(&witness["exact_result"]);
    if witness["changes_result"] == true {
        assert_ne!(floats, reals, "{context}");
    } else {
        let mut truths = floats
            .iter()
            .zip(reals)
            .filter(|pair| pair.1.parse::<bool>().is_ok());
        assert!(truths.all(|(float, real)| float == real), "{context}");
    }
}

#[test]
fn every_witness_is_true_for_all_seeds() {
    let mut count = 0;
    for seed in seeds(60) {
        let text = generator::program(seed);
        for witness in witnesses("random.surd", &text) {
            assert_true(&text, &witness);
            count += 1;
        }
    }
    assert!(count >= seeds(60).end / 10, "only {count} witnesses");
}

#[test]
fn exact_programs_have_no_witness() {
    for text in [
        "if x < y then 2 * x >= z else -y = abs(z) fi",
        // The result is rounded, but no test is.
        "if x < 1 then x / 3 else sqrt(x) fi",
        // Doubles give NaN only where the reals are undefined.
        "sqrt(x - y)",
        // Doubles go wrong only by overflow.
        "x < 1 || x^100 - x^100 = 0",
        "1 < 2",
    ] {
        assert_eq!(witnesses("exact.surd", text), [] as [Json; 0], "{text}");
    }
}

#[test]
fn it_finds_ties_tangencies_and_nan() {
    for (text, kind) in [
        ("0.1 + 0.2 = 0.3", "branch"),
        ("x * y = z", "branch"),
        ("x * x - 2 * x * y + y * y >= 0", "branch"),
        ("x = 1234.5 && y = z && y * z + w = x", "branch"),
        ("sqrt(x * x - 2 * x * y + y * y)", "nan"),
    ] {
        let found = witnesses("hard.surd", text);
        assert_changes_result(&found);
        assert_eq!(found[0]["kind"], kind, "{text}");
    }
}

#[test]
fn a_wrong_branch_need_not_change_the_result() {
    let found = witnesses("idle.surd", "if x * y < z then x / 3 else x / 3 fi");
    assert_eq!(found[0]["changes_result"], false);
}

#[test]
fn witnesses_meet_the_assumptions() {
    let theory = "t: THEORY BEGIN
        f(x: {x: real | x >= 20000000 AND x <= 20000001}, y: {y: real | y * y > x}, z: negreal, n: int): bool =
          x / y < n - z
        END t";
    let found = witnesses("t.pvs", theory);
    let [x, y, z, n] = ["x", "y", "z", "n"].map(|name| input(&found[0], name));
    assert!((2e7..=2e7 + 1.0).contains(&x) && y * y > x && z < 0.0 && n.fract() == 0.0);
}

#[test]
fn a_core_runs_in_its_own_precision() {
    let found = witnesses(
        "c.fpcore",
        "(FPCore (x y) :precision binary32 (< (* x 0.1) y))",
    );
    let [x, y] = ["x", "y"].map(|name| input(&found[0], name));
    assert_eq!([x, y], [x as f32, y as f32].map(f64::from));
    let exact = value(&parse("x * 0.1 < y"), &point(&found[0]));
    assert_ne!((x as f32 * 0.1 < y as f32).to_string(), exact);
}

#[test]
fn inputs_are_of_their_declared_types() {
    let is_single = |x: f64| f64::from(x as f32) == x;
    let single = &witnesses(
        "s.surd",
        "input x, y: Float; input n: Int in [3, 90]; x * 0.1 * n < y",
    )[0];
    let [x, y, n] = ["x", "y", "n"].map(|name| input(single, name));
    assert!(is_single(x) && is_single(y) && n.fract() == 0.0 && (3.0..=90.0).contains(&n));
    assert_eq!(
        single["holds_in_floats"],
        x as f32 * 0.1 * (n as f32) < y as f32
    );

    let mixed = &witnesses("m.surd", "input x: Float; input y: Num; x * 0.1 < y")[0];
    let [x, y] = ["x", "y"].map(|name| input(mixed, name));
    assert!(is_single(x));
    assert_eq!(mixed["holds_in_floats"], x * 0.1 < y);
}

#[test]
fn a_sign_gets_a_vector_for_each_of_its_values() {
    let folder = folder_with(&[("s.surd", "sign(x * y - 1)")]);
    witnesses_in(folder.path(), &["s.surd", "--vectors", "v.csv"]);
    let table = std::fs::read_to_string(folder.path().join("v.csv")).unwrap();
    for row in [",less,-1,", ",tie,0,", ",greater,1,"] {
        assert!(table.contains(row), "{table}");
    }
}

#[test]
fn rounding_that_is_not_modelled_is_refused() {
    for core in [
        "(FPCore (x) :precision binary80 (< (* x x) 2))",
        "(FPCore (x) :round toZero (< (* x x) 2))",
        "(FPCore (x) (< (! :precision binary32 (* x x)) 2))",
        "(FPCore ((! :precision binary32 x)) (< (* x x) 2))",
        "(FPCore (x) (< (fma x x x) 2))",
    ] {
        let done = run(
            folder_with(&[("c.fpcore", core)]).path(),
            &["unstable", "c.fpcore"],
        );
        assert!(
            done.status == 2 && done.err.contains("is not modelled"),
            "{core}"
        );
    }
}

#[test]
fn a_run_that_is_too_long_meets_a_limit() {
    let doubling = |n: usize| format!("letf f{} x = f{n}(x) + f{n}(x + 1);\n", n + 1);
    let text = format!(
        "letf f0 x = x;\n{}f60(y) > 0",
        String::from_iter((0..60).map(doubling))
    );
    let folder = folder_with(&[("tree.surd", &text)]);
    assert_eq!(run(folder.path(), &["unstable", "tree.surd"]).status, 3);
}

#[test]
fn points_that_are_too_costly_are_counted() {
    // A tie of 30 distinct roots is beyond exact evaluation.
    let mut roots: Vec<_> = (0..30).map(|n| format!("sqrt(x * x + {n})")).collect();
    let left = roots.join(" + ");
    roots.reverse();
    let folder = folder_with(&[("tie.surd", &format!("{left} = {}", roots.join(" + ")))]);
    let done = run(folder.path(), &["unstable", "tie.surd"]);
    assert!(done.out.contains("Gave up on"), "{}", done.out);
}

#[test]
#[cfg(unix)]
fn a_shell_can_run_the_command_of_a_witness() {
    let cores = "(FPCore (x) x) (FPCore (x* y) :name \"it's $HOME\" (< (* x* x*) y))";
    let folder = folder_with(&[("two cores.fpcore", cores)]);
    let witness = &witnesses_in(folder.path(), &["two cores.fpcore"])[0];
    for (flag, field) in [("", "exact_result"), ("--float", "float_result")] {
        let command = witness["command"]
            .as_str()
            .unwrap()
            .replacen("surd", "\"$0\"", 1);
        let output = std::process::Command::new("sh")
            .args([
                "-c",
                &format!("{command} {flag}"),
                env!("CARGO_BIN_EXE_surd"),
            ])
            .current_dir(&folder)
            .output();
        assert_eq!(
            witness[field],
            String::from_utf8(output.unwrap().stdout).unwrap().trim()
        );
    }
}

#[test]
fn vectors_take_each_side_and_the_tie() {
    let (name, text) = ("a \"b\", c.surd", "if x * x < y then 1 else x / 3 fi");
    let folder = folder_with(&[(name, text)]);
    let found = witnesses_in(folder.path(), &[name, "--vectors", "v.csv"]);
    assert_eq!(found, witnesses_in(folder.path(), &[name]));
    let table = std::fs::read_to_string(folder.path().join("v.csv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert_eq!(rows.len(), 4);
    for (row, (case, relation)) in rows
        .iter()
        .zip([("less", "<"), ("tie", "="), ("greater", ">")])
    {
        let start = format!(r#""a ""b"", c","a ""b"", c.surd",1,4,x * x < y,{case},"#);
        let fields: Vec<_> = row.strip_prefix(&start).expect(row).split(',').collect();
        let inputs = [("x", fields[2]), ("y", fields[3])];
        let exact = |text| {
            parse(text)
                .eval(&inputs, Arithmetic::Exact)
                .unwrap()
                .to_string()
        };
        assert_eq!(exact(text), fields[0]);
        assert_eq!(exact(&format!("x * x {relation} y")), "true");
    }
    assert_eq!(
        run(folder.path(), &["unstable", name, "--vectors", name]).status,
        2
    );
}
