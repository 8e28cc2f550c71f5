//! The states of conditions: proved, failing with a witness, or open.

use serde_json::Value;
use surd::ConditionState::{Fails, Open, Proved};
use surd::{Arithmetic, Condition, ConditionState, ErrorKind, Place, Program};

use crate::support::{eliminate, example, folder_with, generator, parse, run, seeds};

/// A program in which each radicand and each divisor starts a line, so that lines tell the
/// conditions apart.
struct Spread {
    text: String,
    program: Program,
}

impl Spread {
    fn new(text: &str) -> Spread {
        let text = text
            .replace("sqrt(", "sqrt(\n")
            .replace("hypot(", "hypot(\n")
            .replace(" / ", "\n/ ");
        let program = parse(&text);
        Spread { text, program }
    }

    /// The line of the condition at which the evaluator stops, if it does.
    fn stop(&self, values: &[(&str, &str)]) -> Option<usize> {
        let evaluation = self.program.eval(values, Arithmetic::Exact).unwrap();
        let error = evaluation.undefined()?;
        let Place { line, column, .. } = error.place().unwrap();
        if error.message().contains("root") {
            return Some(line + 1);
        }
        // A division starts with its numerator. Its own `/` is the first outside all brackets.
        assert!(error.message().contains("divides"), "{error}");
        let mut depth = 0;
        for (number, text) in (line..).zip(self.text.lines().skip(line - 1)) {
            if number > line && depth == 0 && text.starts_with('/') {
                return Some(number);
            }
            let text = if number == line {
                &text[column - 1..]
            } else {
                text
            };
            let spaced = text
                .replace('(', " ( ")
                .replace(')', " ) ")
                .replace([',', ';'], " ");
            for word in spaced.split(' ') {
                depth +=
                    i32::from(["(", "if"].contains(&word)) - i32::from([")", "fi"].contains(&word));
            }
        }
        panic!("no division starts at {line}:{column} of\n{}", self.text)
    }

    fn confirm(&self, condition: &Condition) {
        assert_eq!(condition.witness.is_some(), condition.state == Fails);
        if let Some(witness) = &condition.witness {
            let values: Vec<_> = witness
                .iter()
                .map(|(name, value)| (&name[..], &value[..]))
                .collect();
            assert_eq!(
                self.stop(&values),
                Some(condition.line),
                "{condition:?}\n{}",
                self.text
            );
        }
    }
}

/// The states of the conditions that are not assumptions, once each witness has been confirmed.
fn states(text: &str) -> Vec<ConditionState> {
    let spread = Spread::new(text);
    let mut conditions = eliminate(&spread.text).conditions();
    conditions.retain(|condition| condition.assumes.is_none());
    conditions
        .iter()
        .for_each(|condition| spread.confirm(condition));
    conditions.iter().map(|condition| condition.state).collect()
}

#[test]
fn signs_intervals_and_sums_of_squares_are_proved() {
    for text in [
        "1 / (x * x + x + 1) + 1 / (x^4 + y^4 + 1 - x * y)",
        "sqrt((a * a + b * b) * (c * c + d * d) - (a * c + b * d)^2)",
        "1 / (abs(x) + 1) + sqrt(max(x, 0)) + 1 / max(abs(y), 0.001)",
        "input x: Num in [-1, 1]; sqrt(1 - x * x) + 1 / (x^3 + 1.5)",
        "input x, y, z: Num in [1, 2]; 1 / (x * y * z - 0.5) + sqrt(8 - x * y * z)",
        "input x, y: Num in [-3, 3]; 1 / (x^3 * y - x * y + 90)",
        "x <> 0 && y <> 0 && z <> 0 && 1 / (x * y * z) > 1",
        "x = 0 && y = 0 || 1 / hypot(x, y) > 1",
        "let K = -2 in x / K > 1",
        "input a, b: Num in [0, 9]; input c: Num in [-1, 1]; sqrt(a * a + b * b - 2 * a * b * c)",
        "d * e < 0 && d / (d - e) > 0.5",
        "a > 0 && c < 0 && 1 / (-b + sqrt(b * b - 4 * a * c)) > 1",
        "let n = hypot(x, y) in n > 0 && sqrt(1 - (x / n)^2) < 1 / ((x / n)^2 + (y / n)^2)",
        "let s = (a + b + c) / 2 in
         a + b > c && b + c > a && a + c > b && 1 / sqrt(s * (s - a) * (s - b) * (s - c)) > 1",
        "letf clamp (x, low, high) = min(max(x, low), high); sqrt(1 - clamp(t, -1, 1)^2)",
    ] {
        let states = states(text);
        assert!(
            !states.is_empty() && states.iter().all(|&state| state == Proved),
            "{text}"
        );
        assert!(eliminate(text).is_total(), "{text}");
    }
}

#[test]
fn a_witness_is_solved_for() {
    for text in [
        "1 / (x - 7.3 * y + 2.19)",
        "if x = 7.3 then 1 / 0 else 1 fi",
        "x > 1000 && x < 1000.001 && 1 / (y - x) > 0",
        "1 / ((x - 1.5)^2 + (y - 2)^2 + (z + 7)^2)",
        "1 / (x^3 - 27)",
        "1 / (1e20 - x)",
        "input x: Num in [1, 2]; 1 / (3 * x - 4)",
        "input x: Num in [5, 9]; input y: Num in [100, 200]; 1 / (3 * y - 70 * x)",
        "a > 0 && b > 0 && a * a + b * b = 25 && 1 / (a - 3) > 0",
        "not on && 1 / (fst p - snd p - 5) > 0",
    ] {
        assert_eq!(states(text), [Fails], "{text}");
    }
}

#[test]
fn a_condition_is_settled_for_all_its_callers() {
    let calling = |calls: &str| {
        states(&format!(
            "letf f x = 1 / x;\nletf g y = f(y * y + 1);\n{calls}"
        ))
    };
    assert_eq!(calling("if z > 0 then f(z) + g(z) else g(z) fi"), [Proved]);
    assert_eq!(calling("g(z) + f(z - 4)"), [Fails]);
    assert_eq!(calling("1"), [Proved]);
    // Two parameters can be one value.
    assert_eq!(
        states("letf f (x, y) = x > 0 && 1 / y > 2; f(t, t)"),
        [Proved]
    );
}

#[test]
fn only_the_first_of_two_equal_conditions_can_fail() {
    assert_eq!(states("1 / x + 2 / x"), [Fails, Proved]);
    assert_eq!(
        states("(if t then 1 / x else 0 fi) + 2 / x"),
        [Fails, Fails]
    );
}

#[test]
fn a_zero_that_no_fraction_hits_stays_open() {
    assert_eq!(states("1 / (x * x - 2)"), [Open]);
}

#[test]
fn a_tree_of_calls_is_not_written_out() {
    let mut text = String::from("letf f0 x = 1 / (x * x + 1) + sqrt(x * x);\n");
    for level in 1..200 {
        text += &format!(
            "letf f{level} x = if f{0}(x) > 1 then f{0}(x + 1) else 2 fi;\n",
            level - 1
        );
    }
    assert_eq!(states(&(text + "f199(a) > 1")), [Proved, Proved]);
}

/// The oracle is the evaluator.
#[test]
fn on_random_programs_the_states_agree_with_evaluation() {
    let (mut counts, mut stops) = ([0; 3], 0);
    for seed in seeds(1500) {
        let spread = Spread::new(&generator::program(seed));
        let result = match surd::eliminate(&spread.program) {
            Ok(result) => result,
            Err(error) if error.kind() == ErrorKind::NoAnswer => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };
        let conditions = result.conditions();
        assert_eq!(
            result.is_total(),
            conditions.iter().all(|own| own.state == Proved),
            "seed {seed}"
        );
        for condition in &conditions {
            counts[[Proved, Fails, Open]
                .iter()
                .position(|&state| state == condition.state)
                .unwrap()] += 1;
            spread.confirm(condition);
        }
        for point in generator::points(seed, 30) {
            let values: Vec<_> = point
                .split(' ')
                .map(|word| word.split_once('=').unwrap())
                .collect();
            if let Some(line) = spread.stop(&values) {
                stops += 1;
                let explains = |own: &Condition| own.state != Proved && own.line == line;
                assert!(
                    conditions.iter().any(explains) && !result.is_total(),
                    "seed {seed}: {point}"
                );
            }
        }
    }
    let [proved, fails, open] = counts;
    println!("{proved} proved, {fails} fail, {open} open; {stops} undefined runs");
    assert!(proved > 50 && fails > 50 && stops > 500);
    assert!(10 * open <= proved + fails + open);
}

fn states_in(json: &str) -> Vec<String> {
    let json: Value = serde_json::from_str(json).unwrap();
    let conditions = json["programs"][0]["conditions"].as_array().unwrap().iter();
    conditions
        .map(|own| own["state"].as_str().unwrap().into())
        .collect()
}

#[test]
fn cd2d_is_total_in_both_formats() {
    let folder = folder_with(&[]);
    for (file, entry) in [
        ("cd2d.surd", &[][..]),
        ("cd2d.pvs", &["--entry", "conflict?"]),
    ] {
        let path = example(file);
        let elim = [
            "elim",
            path.to_str().unwrap(),
            "--require-defined",
            "--json",
            "-o",
            file,
        ];
        let ran = run(folder.path(), &[&elim[..], entry].concat());
        assert_eq!(ran.status, 0, "{}", ran.err);
        assert!(states_in(&ran.out).iter().all(|state| state == "proved"));
        let certificate = std::fs::read(folder.path().join(file).join("cd2d.cert.json")).unwrap();
        let statement = surd_check::check(&certificate).unwrap()[0]
            .statement()
            .to_string();
        assert!(
            statement.contains("source and target are defined and equal"),
            "{statement}"
        );
    }
}

#[test]
fn the_witnesses_of_the_json_are_confirmed_by_eval() {
    let (folder, path) = (folder_with(&[]), example("quadratic-root.surd"));
    let path = path.to_str().unwrap();
    let json: Value =
        serde_json::from_str(&run(folder.path(), &["elim", path, "--json"]).out).unwrap();
    let conditions = json["programs"][0]["conditions"].as_array().unwrap();
    assert_eq!(conditions.len(), 2);
    for (condition, cause) in conditions
        .iter()
        .zip(["root of a negative", "divides by zero"])
    {
        let witness = condition["witness"].as_object().unwrap().iter();
        let values: Vec<String> = witness
            .map(|(name, value)| format!("{name}={}", value.as_str().unwrap()))
            .collect();
        let arguments: Vec<&str> = ["eval", path]
            .into_iter()
            .chain(values.iter().map(String::as_str))
            .collect();
        let ran = run(folder.path(), &arguments);
        assert!(
            ran.out == "undefined\n" && ran.err.contains(cause),
            "{}",
            ran.err
        );
    }
}

#[test]
fn require_defined_sets_the_status_and_the_summary_leads_with_what_fails() {
    let mixed = "sqrt(x * x + 1) +\n1 / (x * x - 2) +\n1 / (x - 3)";
    let files = [
        ("mixed.surd", mixed),
        ("open.surd", "1 / (x * x - 2)"),
        ("total.surd", "1 / (x * x + 2)"),
    ];
    let folder = folder_with(&files);
    for ((file, _), status) in files.into_iter().zip([1, 3, 0]) {
        assert_eq!(run(folder.path(), &["elim", file]).status, 0);
        assert_eq!(
            run(folder.path(), &["elim", file, "--require-defined"]).status,
            status
        );
    }
    let out = run(folder.path(), &["elim", "mixed.surd"]).out;
    let listed = "  Needs x - 3 <> 0 (line 3): FAILS at x=3\n  Needs x * x - 2 <> 0 (line 2): open\n1 other condition is proved.";
    assert!(
        out.contains(listed) && out.contains("--conditions") && !out.contains("x * x + 1"),
        "{out}"
    );

    assert_eq!(
        run(folder.path(), &["report", "out/mixed.cert.json"]).status,
        0
    );
    let page = std::fs::read_to_string(folder.path().join("out/report.html")).unwrap();
    let [fails, open] = [
        "<code>x - 3 &lt;&gt; 0</code>",
        "<code>x * x - 2 &lt;&gt; 0</code>",
    ]
    .map(|text| page.find(text).unwrap());
    assert!(
        fails < open && page.contains("<code>x=3</code>") && page.contains("proves 1 condition.")
    );
}

#[test]
fn a_theorem_about_no_input_draws_a_warning() {
    for (text, warning) in [
        ("1 / 0", "is defined on no input"),
        ("sqrt(-1 - x * x) > x / (y - y)", "is defined on no input"),
        (
            "input x: Num in [0, 1]; assume x * x > 4; x",
            "contradict each other",
        ),
        ("1 / x", ""),
    ] {
        let folder = folder_with(&[("a.surd", text)]);
        for command in [["elim", "a.surd"], ["check", "out"]] {
            let ran = run(folder.path(), &command);
            assert!(
                ran.status == 0 && ran.err.contains(warning),
                "{text}: {}",
                ran.err
            );
            assert_eq!(ran.err.is_empty(), warning.is_empty());
        }
    }
}

#[test]
fn a_subtype_of_a_callee_is_a_condition_on_its_callers() {
    let theory = "t: THEORY BEGIN
  inverse(x: posreal): real = 1 / x
  careful(y: nnreal): real = inverse(y + 1)
  careless(y: nnreal): real = inverse(y)
  k: posreal
  scaled(x: real): real = x / k
  odd(n: nat): real = 1 / (2 * n - 1)
END t";
    let folder = folder_with(&[("t.pvs", theory)]);
    let elim = |entry| {
        run(
            folder.path(),
            &["elim", "t.pvs", "--entry", entry, "--require-defined"],
        )
    };
    assert_eq!(elim("careful").status, 0);
    let careless = elim("careless");
    assert!(
        careless.status == 1
            && careless
                .out
                .contains("Needs x > 0 (line 2: `x: posreal`): FAILS at y=0"),
        "{}",
        careless.out
    );
    // 1/2 is no `nat`, so it is no witness. Nor does the proof know of integers.
    assert_eq!(elim("odd").status, 3);
    // Nor is 0 a `posreal`, although the type of a constant is not assumed.
    assert_eq!(elim("scaled").status, 3);
}

#[test]
fn the_unspecified_value_of_a_script_is_no_guard() {
    let script = |assertion| {
        format!("(declare-const x Real)(declare-const y Real)(assert {assertion})(check-sat)")
    };
    let (bare, safe) = (script("(> (/ x y) 1)"), script("(> (/ x (+ (* y y) 1)) 1)"));
    let folder = folder_with(&[("bare.smt2", &bare), ("safe.smt2", &safe)]);
    assert_eq!(
        states_in(&run(folder.path(), &["elim", "bare.smt2", "--json"]).out),
        ["open"]
    );
    assert_eq!(
        states_in(&run(folder.path(), &["elim", "safe.smt2", "--json"]).out),
        ["proved"]
    );
}

#[test]
fn a_witness_gives_an_int_an_integer() {
    assert_eq!(
        states("input n: Int; input x: Num; 1 / (2 * n - x - 1)"),
        [Fails]
    );
    assert_eq!(states("input n: Int; 1 / (2 * n - 1)"), [Open]);
    assert_eq!(states("1 / (sign(x) + 2) + 1 / sign(y)"), [Proved, Fails]);
}
