//! The guard, which tests whether the source is defined.

use serde_json::{Value, json};
use surd_check::internal::Reason::*;
use surd_check::internal::{Budget, Equivalence, print_program};

use crate::support::{TRIVIAL_PROOF, certificate, program, verdict, with_safety};

fn assuming(test: &str, scope: &str) -> String {
    format!("(let _assumed (if {test} 0 (/ 1 0)) {scope})")
}

fn claim_about(source: &str) -> Equivalence {
    let whole = certificate(source, "true", "");
    serde_json::from_value(whole["theorems"][0]["claim"]["elim"].clone()).unwrap()
}

#[track_caller]
fn has_test(source: &str, may_fail: &[usize], expected: &str) {
    let test = claim_about(source).definedness(may_fail, &mut Budget::unlimited());
    let text = print_program(&test.unwrap().program, &|_| None);
    let words: Vec<&str> = text.split_whitespace().collect();
    assert_eq!(words.join(" "), expected, "{source}");
}

#[test]
fn only_listed_conditions_are_tested_in_the_order_of_a_run() {
    let source = "(/ (sqrt a) (sqrt b))";
    has_test(source, &[], "true");
    has_test(source, &[3], "b >= 0");
    has_test(source, &[4, 3, 1], "a >= 0 && b >= 0 && sqrt(b) <> 0");
}

#[test]
fn a_lazy_operator_tests_only_the_side_that_runs() {
    let (first, second) = (
        "if t then a >= 0 else true fi",
        "if t then true else a >= 0 fi",
    );
    has_test("(and t (> (sqrt a) 0))", &[2], first);
    has_test("(or t (> (sqrt a) 0))", &[2], second);
    has_test("(if t (sqrt a) 0)", &[2], first);
    has_test("(if t 0 (sqrt a))", &[3], second);
    has_test("(if (> (sqrt a) 0) 1 2)", &[1], "a >= 0");
}

#[test]
fn a_definition_is_tested_even_if_unused_and_kept_only_if_used() {
    has_test("(let u (sqrt a) (sqrt b))", &[1, 3], "a >= 0 && b >= 0");
    has_test(
        "(let a (sqrt a) (sqrt a))",
        &[1, 3],
        "a >= 0 && (let a = sqrt(a) in a >= 0)",
    );
    has_test("(let u 1 (let u b (sqrt u)))", &[3], "let u = b in u >= 0");
    has_test(
        "(let u b (let u u (sqrt u)))",
        &[3],
        "let u = b in let u = u in u >= 0",
    );
    // The use of the outer name comes after a definition that hides it.
    has_test(
        "(let a b (+ (let a c (sqrt b)) (sqrt a)))",
        &[3, 6],
        "let a = b in b >= 0 && a >= 0",
    );
    has_test(
        "(let u b (letf f u Num Num (sqrt u) (call f a)))",
        &[2],
        "letf f_defined u = u >= 0; f_defined(a)",
    );
}

#[test]
fn a_companion_hides_no_function_and_sees_what_its_function_sees() {
    has_test(
        "(letf f_defined u Num Num u (letf f u Num Num (sqrt u) (call f (call f_defined a))))",
        &[2],
        "letf f_defined u = u; letf f_defined_2 u = u >= 0; f_defined_2(f_defined(a))",
    );
    has_test(
        "(letf f u Num Num (neg u) (letf f u Num Num (sqrt (call f u)) (call f a)))",
        &[4],
        "letf f u = -u; letf f_defined u = f(u) >= 0; f_defined(a)",
    );
}

#[test]
fn all_is_tested_within_a_leading_or_listed_assumption() {
    let root = assuming("(> (sqrt a) 1)", "1");
    has_test(&root, &[], "a >= 0 && sqrt(a) > 1");
    let late = format!("(let u 1 {root})");
    has_test(&late, &[11], "a >= 0 && sqrt(a) > 1");
    has_test(&late, &[2], "true");
    let calling = assuming("(call f a)", "(call f b)");
    has_test(
        &format!("(letf f u Num Bo (> (sqrt u) 1) {calling})"),
        &[],
        "letf f_checked u = u >= 0; letf f u = sqrt(u) > 1; f_checked(a) && f(a)",
    );
    has_test(
        &format!("(letf f a Num Num {} (call f a))", assuming("(> a 0)", "1")),
        &[],
        "letf f_defined a = a > 0; f_defined(a)",
    );
}

#[test]
fn a_test_that_repeats_too_much_meets_the_budget() {
    let depth = 200;
    let source = format!("{}a{}", "(sqrt ".repeat(depth), ")".repeat(depth));
    let all: Vec<usize> = (1..=depth).collect();
    let test = claim_about(&source).definedness(&all, &mut Budget::of(100_000));
    assert_eq!(test.unwrap_err(), OutOfBudget);
}

/// That `true` computes `let u = 1 / a in true`, with a guard.
fn guarded(guard: &str, steps: &str) -> Value {
    let equality = "propagate (<> a 0) |- (iff true true) by (iff true true)";
    let plain = certificate("(let u (/ 1 a) true)", "true", equality);
    let mut whole = with_safety(plain, &[2], "propagate true |- true");
    let own = &certificate("true", "true", steps)["theorems"][0];
    let theorem = &mut whole["theorems"][0];
    theorem["claim"]["elim"]["guard"] = program(guard);
    theorem["guard"] = json!({"terms": own["terms"], "steps": own["steps"]});
    whole
}

fn reflexive() -> String {
    let formula = "(iff (<> a 0) (<> a 0))";
    format!("replace |- {formula}; propagate true |- {formula} by #0")
}

#[test]
fn the_steps_must_show_that_the_guard_computes_the_test() {
    let valid = guarded("(<> a 0)", &reflexive());
    let proved = &surd_check::check(valid.to_string().as_bytes()).unwrap()[0];
    assert!(proved.statement().contains("the guard is exact"));
    assert_eq!(
        (proved.steps(), proved.guard()),
        (4, Some("a <> 0\n".into()))
    );
    for (guard, steps, reason) in [
        ("true", TRIVIAL_PROOF, WrongGoal),
        ("(> a 0)", &reflexive(), WrongGoal),
        ("(<> a 0)", "", WrongGoal),
        ("true", "propagate true |- (iff (<> a 0) true)", NoConflict),
        // The steps of the other derivations are not among the premises.
        ("(<> a 0)", "propagate true |- true by #0", NoSuchPremise),
        ("a", "", DifferentTypes),
        ("(<> (/ 1 a) 0)", "", Inexact("a test")),
        ("(<> u 0)", "", UnboundName("u".into())),
    ] {
        assert_eq!(verdict(&guarded(guard, steps)), Err(reason), "{guard}");
    }
}

#[test]
fn a_guard_cannot_skip_a_condition_that_is_not_proved() {
    let mut skipping = guarded("true", TRIVIAL_PROOF);
    skipping["theorems"][0]["claim"]["elim"]["may_fail"] = json!([]);
    assert_eq!(verdict(&skipping), Err(WrongGoal));
}

#[test]
fn the_guard_needs_its_proof_and_may_fail_and_version_2() {
    let (theorem, claim) = ("/theorems/0", "/theorems/0/claim/elim");
    let without = |fields: &[(&str, &str)]| {
        let mut whole = guarded("(<> a 0)", &reflexive());
        for (pointer, key) in fields {
            let object = whole.pointer_mut(pointer).unwrap().as_object_mut();
            object.unwrap().remove(*key);
        }
        whole
    };
    for pointer in [theorem, claim] {
        let mut half = without(&[(pointer, "guard")]);
        assert_eq!(verdict(&half), Err(HalfOfGuard));
        half.pointer_mut(pointer).unwrap()["guard"] = Value::Null;
        assert!(matches!(verdict(&half), Err(Malformed(_))));
    }
    let mut alone = without(&[(theorem, "safety"), (claim, "may_fail")]);
    assert_eq!(verdict(&alone), Err(HalfOfGuard));
    alone["version"] = 1.into();
    assert_eq!(verdict(&alone), Err(NeedsVersion(2)));
}
