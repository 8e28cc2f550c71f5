//! Real provers on our exports.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use surd::{Language, Program, Prover, Question, Verdict};

use crate::support::{examples, folder_with, generator, parse, run, seeds, value};

const AWKWARD_NAMES: &str = "
    letf fun (o, R) = sqrt(o) / R;
    letf and (x', loss?) : Num * Bo -> Num = if loss? then x' else x_prime fi;
    letf main (IF, é) = let forall = fun(IF, é) in let Axiom = forall^3 in Axiom + source;
    letf claim (true_, var_0) = let hyp_1 = abs(true_) in let ite = min(hyp_1, var_0) in ite * ite;
    let (_, S) = (main(then_, u00e9), and(claim(times, sqrt(pi)), Theory)) in
    (_ > S, max(S, step_3), 变量 + O)";

/// Its conditions need assumptions, intervals, squares, equations, and what a caller knows.
const TOTAL: &str = "input x: Num in [-1, 1]; input y, z: Num; assume z > y;
    letf inverse t = 1 / t;
    let n = hypot(x, y) in
    (sqrt(1 - x * x) > inverse(x^3 + 1.5), inverse(z - y) > inverse(y * y + y + 1),
     if x = 0 then 0 else sqrt(1 - (y / n)^2) fi)";

fn certify(text: &str, folder: &Path) -> PathBuf {
    let path = folder.join("odd name's.cert.json");
    std::fs::write(&path, surd::eliminate(&parse(text)).unwrap().certificate()).unwrap();
    path
}

fn accepts(prover: Prover, language: Language, name: &str, text: &str) {
    let folder = tempfile::tempdir().unwrap();
    let export = surd::export(certify(text, folder.path()), language, Question::Steps).unwrap();
    let attempt = prover
        .prove(
            &export,
            None,
            Duration::from_secs(if prover == Prover::Pvs { 1200 } else { 120 }),
        )
        .unwrap();
    let failed: Vec<_> = attempt
        .obligations
        .iter()
        .filter(|f| f.verdict != Verdict::Proved)
        .take(3)
        .collect();
    assert_eq!(
        attempt.verdict,
        Verdict::Proved,
        "{name}: {:?} {failed:#?}\n{text}",
        attempt.trouble
    );
}

fn accepts_the_examples(prover: Prover, language: Language) {
    for path in examples("surd") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if !["roots-4", "roots-6"].contains(&name) {
            accepts(
                prover,
                language,
                name,
                &Program::read(&path).unwrap().to_string(),
            );
        }
    }
}

fn accepts_others(prover: Prover, language: Language, count: u64) {
    accepts(prover, language, "awkward names", AWKWARD_NAMES);
    assert!(surd::eliminate(&parse(TOTAL)).unwrap().is_total());
    accepts(prover, language, "a total claim", TOTAL);
    let doubling: String = (1..=40)
        .map(|i| {
            format!(
                "let x{i} = if x{0} > {i} then x{0} * x{0} else x{0} fi in ",
                i - 1
            )
        })
        .collect();
    accepts(
        prover,
        language,
        "deep sharing",
        &format!("letf f x0 = {doubling} x40; f(a) > sqrt(b)"),
    );
    for seed in seeds(count) {
        accepts(
            prover,
            language,
            &format!("seed {seed}"),
            &generator::program(seed),
        );
    }
}

/// Runs `command` on an export in which the target's `q - r * r` has become a sum.
fn run_on_altered(language: Language, command: &[&str], from: &str, to: &str) -> (bool, String) {
    let folder = tempfile::tempdir().unwrap();
    let export = surd::export(
        certify("sqrt(x) > y", folder.path()),
        language,
        Question::Steps,
    )
    .unwrap();
    assert!(export.text().contains(from), "{}", export.text());
    std::fs::write(
        folder.path().join(export.file_name()),
        export.text().replacen(from, to, 1),
    )
    .unwrap();
    let mut process = Command::new(command[0]);
    let output = process
        .args(&command[1..])
        .arg(export.file_name())
        .current_dir(folder.path())
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

fn solver_refuses_an_altered_target(language: Language, command: &[&str]) {
    let (_, output) = run_on_altered(language, command, "(- q (times r r))", "(+ q (times r r))");
    assert_eq!(
        output.lines().filter(|&line| line == "sat").count(),
        1,
        "{output}"
    );
}

/// The first condition is broken where `x < 1`. The guard keeps the second.
fn solver_finds_broken_conditions(arguments: &[&str]) {
    let text = "letf f z = sqrt(z - 1);\nb && f(x) > 2 || y <> 0 && 1 / y > 0";
    let folder = folder_with(&[("t.surd", text), ("easy.surd", "1 / x > 0")]);
    let prove = |certificate, flag| {
        run(
            folder.path(),
            &[&["prove", certificate, flag, "--json"], arguments].concat(),
        )
    };
    assert_eq!(
        run(folder.path(), &["elim", "t.surd"]).status
            + run(folder.path(), &["elim", "easy.surd"]).status,
        0
    );
    let result = prove("out/t.cert.json", "--conditions");
    let report: serde_json::Value = serde_json::from_str(&result.out).unwrap();
    let [broken, kept] = &report["obligations"].as_array().unwrap()[..] else {
        panic!("{report}")
    };
    assert_eq!(
        (result.status, &broken["purpose"], &kept["verdict"]),
        (1, &"line 1: z - 1 >= 0".into(), &"proved".into())
    );
    let inputs: Vec<(String, String)> = serde_json::from_value(broken["inputs"].clone()).unwrap();
    let point: String = inputs
        .iter()
        .map(|(name, value)| format!("{name}={value} "))
        .collect();
    assert_eq!(value(&parse(text), &point), "undefined");
    assert_eq!(prove("out/easy.cert.json", "--whole").status, 0);
}

macro_rules! solver {
    ($name:ident, $prover:ident, $language:ident, $command:expr, $arguments:expr) => {
        #[test]
        #[ignore = "needs the solver on PATH"]
        fn $name() {
            accepts_the_examples(Prover::$prover, Language::$language);
            accepts_others(Prover::$prover, Language::$language, 15);
            solver_refuses_an_altered_target(Language::$language, &$command);
            solver_finds_broken_conditions(&$arguments);
        }
    };
}

solver!(z3, Z3, Smt2, ["z3"], ["--with", "z3"]);
solver!(
    cvc5,
    Cvc5,
    Smt2,
    ["cvc5", "--incremental"],
    ["--with", "cvc5"]
);
solver!(
    yices,
    Yices,
    Yices,
    ["yices", "--mcsat"],
    ["--with", "yices"]
);
solver!(
    yices_smt2,
    Yices,
    Smt2,
    ["yices-smt2", "--incremental"],
    ["--with", "yices", "--to", "smt2"]
);

/// `prove` accepts no axiom but the standard library's for the reals.
#[test]
#[ignore = "needs coqc on PATH"]
fn coq_accepts_the_examples() {
    accepts_the_examples(Prover::Coq, Language::Coq);
}

#[test]
#[ignore = "needs coqc on PATH"]
fn coq_accepts_other_programs() {
    accepts_others(Prover::Coq, Language::Coq, 5);
}

#[test]
#[ignore = "needs coqc on PATH"]
fn coq_refuses_an_altered_target() {
    let (succeeded, output) = run_on_altered(Language::Coq, &["coqc"], "q - r * r", "q + r * r");
    assert!(!succeeded && output.contains("Error"), "{output}");
}

#[test]
#[ignore = "needs PVS's proveit on PATH, and NASALib"]
fn pvs_accepts_the_examples() {
    accepts_the_examples(Prover::Pvs, Language::Pvs);
}

#[test]
#[ignore = "needs PVS's proveit on PATH, and NASALib"]
fn pvs_accepts_other_programs() {
    accepts_others(Prover::Pvs, Language::Pvs, 15);
}

#[test]
#[ignore = "needs PVS's proveit on PATH, and NASALib"]
fn pvs_refuses_an_altered_target() {
    let (succeeded, output) = run_on_altered(Language::Pvs, &["proveit"], "q - r * r", "q + r * r");
    assert!(!succeeded && output.contains("unfinished"), "{output}");
}

#[test]
fn exports_assume_nothing_and_quote_no_text_of_the_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let path = certify(AWKWARD_NAMES, folder.path());
    let hostile = r#""label":"*) \" \n%|- PWNED \n(assert false) (* "#;
    std::fs::write(
        &path,
        std::fs::read_to_string(&path)
            .unwrap()
            .replace(r#""label":""#, hostile),
    )
    .unwrap();
    for language in [
        Language::Coq,
        Language::Pvs,
        Language::Smt2,
        Language::Yices,
    ] {
        let export = surd::export(&path, language, Question::Steps).unwrap();
        assert!(
            export.file_name().starts_with("odd_name_primes_proof."),
            "{}",
            export.file_name()
        );
        assert!(export.text().is_ascii());
        for line in export.text().lines().filter(|line| line.contains("PWNED")) {
            let inside = line
                .trim()
                .strip_prefix("(* ")
                .and_then(|rest| rest.strip_suffix(" *)"));
            let comment = inside
                .or(line.trim().strip_prefix("% "))
                .or(line.strip_prefix("; "))
                .unwrap();
            assert!(
                ["*)", "(*", "\"", "%|-"]
                    .iter()
                    .all(|token| !comment.contains(token)),
                "{line}"
            );
        }
        let code = export
            .text()
            .lines()
            .filter(|line| !line.starts_with("(*"))
            .collect::<Vec<_>>()
            .join(" ");
        let mut words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
        assert!(
            language != Language::Coq
                || words.all(|word| !["Axiom", "Parameter", "Admitted"].contains(&word))
        );
    }
}

#[test]
fn a_rejected_certificate_is_not_exported() {
    let folder = tempfile::tempdir().unwrap();
    let path = certify("sqrt(x) > y", folder.path());
    std::fs::write(
        &path,
        std::fs::read_to_string(&path)
            .unwrap()
            .replacen("\"sub\"", "\"add\"", 1),
    )
    .unwrap();
    assert_eq!(
        run(
            folder.path(),
            &["export", path.to_str().unwrap(), "--to", "coq"]
        )
        .status,
        1
    );
    assert!(!folder.path().join("out").exists());
}
