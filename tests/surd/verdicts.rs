//! A verdict never says "valid" or "proved" of more than was proved.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use surd::ErrorKind;

use crate::support::engines::{certified, edit, faults, run_sample};
use crate::support::{Run, entries, example, folder_with, run};

/// What `check`, its JSON, its JUnit file and the report say of `out`. Their statuses must agree.
fn all_verdicts(folder: &Path, flags: &[&str]) -> (i32, [String; 4]) {
    let with = |words: &[&str]| run(folder, &[words, flags].concat());
    let text = with(&["check", "out", "--junit", "results.xml"]);
    let (json, report) = (with(&["check", "out", "--json"]), with(&["report", "out"]));
    assert_eq!([json.status, report.status], [text.status; 2]);
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    (
        text.status,
        [
            text.out + &text.err,
            json.out,
            read("results.xml"),
            read("out/report.html"),
        ],
    )
}

#[track_caller]
fn assert_says(done: &Run, status: i32, words: &str) {
    let all = format!("{}{}", done.out, done.err);
    assert!(
        done.status == status && all.contains(words),
        "status {}: {all}",
        done.status
    );
}

fn edit_json(path: impl AsRef<Path>, change: impl FnOnce(&mut Value)) {
    edit(path, |text| {
        let mut value = serde_json::from_str(text).unwrap();
        change(&mut value);
        value.to_string()
    });
}

#[test]
fn russell_s_paradox_is_rejected() {
    let folder = faults(&["russell.cert.json", "russell.chiron"]);
    let error =
        surd_check::check(&fs::read(folder.path().join("russell.cert.json")).unwrap()).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("(rule beta): a term is not known to be defined"),
        "{error}"
    );
    assert_says(&run(folder.path(), &["check", "."]), 1, "rejected");
}

#[test]
fn a_result_that_the_strategy_does_not_give_is_rejected() {
    for stem in ["truncate", "nops"] {
        let name = format!("{stem}.cert.json");
        let folder = faults(&[&name, &format!("{stem}.rw")]);
        let proved = surd_check::check(&fs::read(folder.path().join(&name)).unwrap()).unwrap();
        assert!(
            proved[0]
                .caveat()
                .unwrap()
                .contains("not that a strategy does")
        );
        let done = run(folder.path(), &["check", &name]);
        assert_says(&done, 1, "rejected");
        assert_says(&done, 1, "ends at 42, but the strategy of `d` gives");
    }
}

#[test]
fn a_rec_theorem_must_end_at_the_normal_form() {
    let folder = certified(&["peano.rec"]);
    assert_says(
        &run(folder.path(), &["check", "out"]),
        0,
        "The file was run again",
    );
    edit_json(folder.path().join("out/peano.cert.json"), |certificate| {
        let theorem = &mut certificate["theorems"][0];
        let start = theorem["claim"]["rewrite"]["from"].clone();
        theorem["steps"] = json!([{"rule": {"inside": {"term": start, "steps": []}}}]);
        theorem["claim"]["rewrite"]["to"] = start;
    });
    assert_says(
        &run(folder.path(), &["check", "out"]),
        1,
        "does not end at the normal form",
    );
}

#[test]
fn a_term_that_hides_an_epsilon_is_not_taken_to_be_bounded() {
    let folder = faults(&["wrong-heat.rw", "both-orders.rw"]);
    for path in entries(&example("two-scale")) {
        fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
    }
    assert_says(
        &run(folder.path(), &["rewrite", "wrong-heat.rw"]),
        1,
        "Nothing is certified",
    );
    let orders = run(folder.path(), &["rewrite", "both-orders.rw"]);
    assert_says(
        &orders,
        0,
        "small: Epsilon * partial(B(w), x(i))\nlarge: B(partial(w, y(i))) + BigO(",
    );
    for (factor, is_bounded) in [
        ("B(partial(w, y(i))) * a * partial(u, x(i))", true),
        ("partial(partial(u0, x(i)), y(j))", true),
        ("partial(T(u), y(i))", false),
        ("partial(a, x(i))", false),
        ("partial(partial(u, x(i)), x(j))", false),
        ("B(partial(TS(w), x(i)))", false),
        ("w^(-1)", false),
        ("B(y(i))", false),
        ("SUM(1, j, Range(1, 1 / Epsilon))", false),
        ("Integral(Interval(0, 1 / Epsilon), 1, x)", false),
        ("partial(x(i), Epsilon * x(i))", false),
        ("unknown", false),
    ] {
        let script = format!(
            "include \"convergence.rw\" derive d: Epsilon * {factor} by converge expect BigO(_, Epsilon)"
        );
        fs::write(folder.path().join("factor.rw"), script).unwrap();
        assert_eq!(
            run(folder.path(), &["rewrite", "factor.rw"]).status == 0,
            is_bounded,
            "{factor}"
        );
    }
}

#[test]
fn an_unmet_expectation_or_tolerance_fails_and_is_named() {
    for (sample, share, name) in [
        ("unmet.chiron", "1 of 2 problems", "simplify.2 (line 3)"),
        ("unmet.rw", "1 of 2 derivations", "main"),
        (
            "unmet.taylor --tolerance 1e-9",
            "0 of 2 definitions",
            "f, g",
        ),
    ] {
        let folder = faults(&[sample.split(' ').next().unwrap()]);
        assert_says(
            &run_sample(folder.path(), &format!("{sample} --json")),
            if sample.contains("taylor") { 3 } else { 1 },
            "\"verdict\":\"incomplete\"",
        );
        let (status, verdicts) = all_verdicts(folder.path(), &[]);
        assert_eq!(status, 1);
        for verdict in verdicts {
            assert!(
                ["incomplete", share, name]
                    .iter()
                    .all(|words| verdict.contains(words)),
                "{verdict}"
            );
        }
        let error = surd::check(folder.path().join("out/unmet.cert.json")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Rejected);
    }
}

#[test]
fn a_bound_above_the_recorded_tolerance_is_unmet() {
    let folder = certified(&["airy.taylor --tolerance 1e-6"]);
    assert_says(
        &run(folder.path(), &["check", "out", "--complete"]),
        0,
        "It answers 2 of 2 definitions",
    );
    edit(folder.path().join("out/airy.cert.json"), |text| {
        text.replace("tolerance=1/1000000", "tolerance=1e-30")
    });
    assert_says(
        &run(folder.path(), &["check", "out"]),
        1,
        "is above the tolerance",
    );
}

#[test]
fn a_definition_that_was_passed_over_is_named_and_fails_only_on_request() {
    let folder = faults(&["passed_over.pvs"]);
    assert_says(
        &run_sample(folder.path(), "passed_over.pvs"),
        0,
        "1 of 2 definitions",
    );
    for (flags, expected) in [(&[][..], 0), (&["--complete"], 1)] {
        let (status, [text, json, junit, html]) = all_verdicts(folder.path(), flags);
        assert_eq!(status, expected);
        for verdict in [text, junit, html] {
            assert!(
                verdict.contains("1 of 2 definitions") && verdict.contains("passed over"),
                "{verdict}"
            );
        }
        let coverage =
            &serde_json::from_str::<Value>(&json).unwrap()["certificates"][0]["coverage"];
        assert_eq!([&coverage["answered"], &coverage["total"]], [1, 2]);
        assert_eq!(coverage["unanswered"][0]["name"], "conflict");
    }
    let checked = surd::check(folder.path().join("out/passed_over.cert.json")).unwrap();
    assert_eq!(checked.unanswered, ["conflict"]);
}

#[test]
fn an_entry_excuses_the_other_definitions_but_does_not_hide_them() {
    let folder = faults(&["near.pvs"]);
    assert_eq!(
        run_sample(folder.path(), "near.pvs --entry inside").status,
        0
    );
    let done = run(folder.path(), &["check", "out", "--complete"]);
    assert_says(
        &done,
        0,
        "1 of 2 definitions.\n  Not answered: outside: another was chosen",
    );
}

#[test]
fn a_theorem_that_was_taken_out_is_missed() {
    for (sample, status, name) in [
        ("signs.chiron", 1, "simplify.1"),
        ("peano.rec", 0, "eval.1"),
        ("separation.pde", 0, "pre.1"),
    ] {
        let (folder, stem) = (certified(&[sample]), sample.split('.').next().unwrap());
        assert_eq!(
            run(folder.path(), &["check", "out", "--complete"]).status,
            0,
            "{sample}"
        );
        edit_json(
            folder.path().join(format!("out/{stem}.cert.json")),
            |certificate| {
                certificate["theorems"]
                    .as_array_mut()
                    .unwrap()
                    .retain(|theorem| theorem["name"] != name);
            },
        );
        assert_says(
            &run(folder.path(), &["check", "out"]),
            status,
            &format!("Not answered: {name}"),
        );
        assert_says(
            &run(folder.path(), &["check", "out", "--complete"]),
            1,
            "incomplete",
        );
    }
}

#[test]
fn assumptions_that_contradict_each_other_draw_a_warning() {
    let pvs = |range: &str| {
        format!("t: THEORY BEGIN f(x: {{x: real | {range}}}): bool = 1 / x > 2 END t")
    };
    for (name, text, is_vacuous) in [
        (
            "t.chiron",
            "simplify x + 0 assume x > 1 assume x < 0".into(),
            true,
        ),
        ("t.chiron", "simplify B assume A assume not A".into(), true),
        (
            "t.chiron",
            "simplify f(x) assume x = 3 and x = 4".into(),
            true,
        ),
        ("t.chiron", "rule wrong: 0 -> 1 simplify f(0)".into(), true),
        (
            "t.chiron",
            "simplify x + 0 assume x >= 1 assume x <= 1".into(),
            false,
        ),
        ("t.pvs", pvs("x > 1 AND x <= 1"), true),
        ("t.pvs", pvs("x >= 1 AND x <= 1"), false),
    ] {
        let folder = folder_with(&[(name, &text)]);
        let done = run_sample(folder.path(), name);
        let (status, verdicts) = all_verdicts(folder.path(), &[]);
        assert_eq!([done.status, status], [0, 0], "{text}: {}", done.err);
        for verdict in verdicts.iter().chain([&done.err]) {
            assert_eq!(
                verdict.contains("contradict each other"),
                is_vacuous,
                "{text}: {verdict}"
            );
        }
    }
    let impossible = "independent t dependent u system t: u_t = 1 initially u = 0 pre u = 0";
    let folder = folder_with(&[("t.pde", impossible)]);
    assert_eq!(run_sample(folder.path(), "t.pde").status, 0);
    assert_says(
        &run(folder.path(), &["check", "out"]),
        0,
        "contradict each other",
    );
}

#[test]
fn a_prover_with_nothing_to_prove_or_a_stale_certificate_is_no_success() {
    let folder = faults(&["no-obligation.pde"]);
    assert_eq!(run_sample(folder.path(), "no-obligation.pde").status, 0);
    let prove = |folder: &Path, path| run(folder, &["prove", path, "--with", "z3"]);
    assert_says(
        &prove(folder.path(), "out/no-obligation.cert.json"),
        3,
        "nothing to ask",
    );

    let folder = certified(&["nested.surd"]);
    edit(folder.path().join("nested.surd"), |text| {
        text.replace("sqrt", "abs")
    });
    assert_says(&prove(folder.path(), "out/nested.cert.json"), 1, "is stale");
}

#[test]
fn a_prover_s_record_counts_only_for_what_its_obligations_show() {
    use sha2::{Digest, Sha256};
    let folder = certified(&["burgers.pde"]);
    let sha256 = Sha256::digest(fs::read(folder.path().join("out/burgers.cert.json")).unwrap());
    for (obligations, said) in [
        (json!([]), "has no obligations, and does not count"),
        (
            json!([{"verdict": "unknown"}]),
            "claims more than its obligations show",
        ),
        (
            json!([{"verdict": "proved"}]),
            "z3: proved (only the polynomial identities",
        ),
    ] {
        let record = json!({
            "prover": "z3", "version": "Z3", "verdict": "proved", "obligations": obligations,
            "certificate_sha256": format!("{sha256:x}"), "export_sha256": "",
        });
        fs::write(
            folder.path().join("out/burgers_proof.z3.json"),
            record.to_string(),
        )
        .unwrap();
        let (_, [.., html]) = all_verdicts(folder.path(), &[]);
        assert!(html.contains(said), "{said}");
        assert_eq!(html.contains("z3: proved"), said.contains("z3: proved"));
    }
}

#[test]
fn a_panic_is_an_internal_error() {
    let rewriter = surd::rewrite::Rewriter::new().function("broken", |_| panic!("on purpose"));
    let error = rewriter.run("derive d: a by broken").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Internal);
    assert_eq!(
        error.message(),
        "internal error, please report it: on purpose"
    );
}

#[test]
fn a_power_of_zero_is_undefined_where_its_base_is() {
    let folder = faults(&["zero-power.taylor"]);
    assert_says(
        &run_sample(folder.path(), "zero-power.taylor"),
        2,
        "there is no Taylor series",
    );
    let bound = |text| {
        surd::taylor::Expander::new().run(text).unwrap().series[0]
            .remainder
            .clone()
    };
    assert_eq!(bound("var x in [-1, 1]  f = (1 / (x - 1/2))^0"), None);
    assert_eq!(
        bound("var x in [-1, 1]  f = log(x + 5)^0 + sin(x)^0").as_deref(),
        Some("0")
    );
}

#[test]
fn a_remainder_that_explodes_leaves_the_coefficients() {
    let done = run_sample(faults(&["cubic-decay.taylor"]).path(), "cubic-decay.taylor");
    assert_says(&done, 0, "x ~ 1 - t + 3/2*t^2 - 5/2*t^3");
    assert_says(&done, 0, "No bound is proved");
}

#[test]
fn no_relation_is_solved_by_dividing_by_another() {
    let done = run_sample(
        faults(&["zero-denominator.pde"]).path(),
        "zero-denominator.pde",
    );
    assert_says(&done, 0, "so x = y");
    assert!(!done.out.contains("so h ="), "{}", done.out);
}

#[test]
fn a_pde_theorem_must_be_of_the_kind_that_its_question_asks_for() {
    let text = "independent t, x dependent u system t, x: u_t = u_x system x: u_x = 1 \
                post degree 1 in u_x taylor 1 conserve degree 1 in u";
    let folder = folder_with(&[("t.pde", text)]);
    assert_eq!(run_sample(folder.path(), "t.pde").status, 0);
    assert_says(
        &run(folder.path(), &["check", "out", "--complete"]),
        0,
        "3 of 3 questions",
    );
    edit(folder.path().join("out/t.cert.json"), |text| {
        text.replace("post.1", "\0")
            .replace("conserve.3", "post.1")
            .replace('\0', "conserve.3")
    });
    assert_says(&run(folder.path(), &["check", "out"]), 1, "rejected");
}

#[test]
fn an_assumption_or_a_condition_of_a_program_is_listed_whole() {
    let sum = (0..100)
        .map(|i| format!("{i} * x"))
        .collect::<Vec<_>>()
        .join(" + ");
    let text =
        format!("t: THEORY BEGIN f(x: {{x: real | {sum} > 7}}): bool = 1 / ({sum} - 9) > 2 END t");
    let folder = folder_with(&[("t.pvs", &text)]);
    assert_says(
        &run_sample(folder.path(), "t.pvs"),
        0,
        &format!("{sum} - 9 <> 0"),
    );
    for verdict in all_verdicts(folder.path(), &[]).1 {
        assert!(
            verdict.replace("&gt;", ">").contains(&format!("{sum} > 7")),
            "{verdict}"
        );
    }
}

#[test]
fn one_declaration_can_make_several_assumptions() {
    let theory = "t: THEORY BEGIN Small: TYPE = {u: posreal | u < 5}  Pair: TYPE = [# a: posreal, b: negreal #]
        f(x: Small, r: Pair): bool = r`a / x < 1 END t";
    let folder = folder_with(&[("t.pvs", theory)]);
    let summary = run_sample(folder.path(), "t.pvs --emit pvs,c").out;
    let header = std::fs::read_to_string(folder.path().join("out/t.elim.h")).unwrap();
    for text in all_verdicts(folder.path(), &[])
        .1
        .into_iter()
        .chain([summary, header])
    {
        let text = text.replace("&gt;", ">").replace("&lt;", "<");
        for assumed in ["x > 0", "x < 5", "r`a > 0", "r`b < 0"] {
            assert!(text.contains(assumed), "{assumed} is not in {text}");
        }
    }
}
