//! The claim that the source can be undefined only at some of its nodes.

use serde_json::Value;
use surd_check::internal::Reason::*;

use crate::support::{certificate, safety_goal, verdict, with_safety};

fn assuming(test: &str, scope: &str) -> String {
    format!("(let _assumed (if {test} 0 (/ 1 0)) {scope})")
}

#[track_caller]
fn has_goal(source: &str, may_fail: &[usize], expected: &str) {
    assert_eq!(
        safety_goal(source, may_fail).as_deref(),
        Ok(expected),
        "{source}"
    );
}

#[test]
fn with_nothing_listed_the_source_must_be_defined() {
    has_goal("(+ a 1)", &[], "true |- true");
    has_goal(
        "(/ 1 (sqrt a))",
        &[],
        "true |- (and (>= a 0) (<> (sqrt a) 0))",
    );
    has_goal("(if t (/ 1 a) 0)", &[], "true |- (if t (<> a 0) true)");
}

#[test]
fn a_listed_node_excuses_only_what_follows_it() {
    // The nodes are 1, a, the first division, 1, a, the second division and the sum.
    let twice = "(+ (/ 1 a) (/ 1 a))";
    has_goal(twice, &[2], "true |- (if (<> a 0) (<> a 0) true)");
    has_goal(twice, &[5], "true |- (<> a 0)");
    has_goal(twice, &[2, 5], "true |- true");
    // An operand runs before its operator.
    has_goal("(/ 1 (sqrt a))", &[3], "true |- (>= a 0)");
    has_goal(
        "(/ 1 (sqrt a))",
        &[2],
        "true |- (if (>= a 0) (<> (sqrt a) 0) true)",
    );
}

#[test]
fn a_lazy_operator_needs_only_the_side_that_runs() {
    has_goal(
        "(and t (> (sqrt a) (/ 1 b)))",
        &[5],
        "true |- (if t (>= a 0) true)",
    );
    has_goal(
        "(or t (> (sqrt a) (/ 1 b)))",
        &[5],
        "true |- (if t true (>= a 0))",
    );
    has_goal(
        "(if t (sqrt a) (/ 1 b))",
        &[2],
        "true |- (if t true (<> b 0))",
    );
}

#[test]
fn a_call_is_safe_by_a_predicate_of_its_function() {
    let source = "(letf f u Num Num (+ (sqrt u) (/ 1 u)) (call f b))";
    has_goal(source, &[], "true |- (defined.0 b)");
    has_goal(source, &[4], "true |- (result.1.0 b)");
    has_goal(source, &[1, 4], "true |- true");
}

#[test]
fn only_the_assumptions_at_the_start_restrict_the_inputs() {
    let positive = "(if (> a 0) true (<> 0 0))";
    has_goal(
        &assuming("(> a 0)", "1"),
        &[],
        &format!("(> a 0) |- {positive}"),
    );
    let late = format!("(let u 1 {})", assuming("(> a 0)", "1"));
    has_goal(&late, &[], &format!("true |- {positive}"));
    let in_a_branch = format!("(if t {} 2)", assuming("(> a 0)", "1"));
    has_goal(
        &in_a_branch,
        &[],
        &format!("true |- (if t {positive} true)"),
    );
    // A program that uses the name means an ordinary definition by it.
    has_goal(
        &assuming("(> a 0)", "_assumed"),
        &[],
        &format!("true |- {positive}"),
    );
}

#[test]
fn those_of_an_entry_count_but_not_those_of_any_other_function() {
    let body = assuming("(> a 0)", "1");
    let calling = |call: &str| format!("(letf f a Num Num {body} {call})");
    has_goal(&calling("(call f a)"), &[], "(> a 0) |- (defined.0 a)");
    has_goal(&calling("(call f b)"), &[], "true |- (defined.0 b)");
    has_goal(&calling("(neg (call f a))"), &[], "true |- (defined.0 a)");
    has_goal(
        &calling("(letf g a Num Num (call f a) (call g a))"),
        &[],
        "true |- (defined.1 a)",
    );
}

#[test]
fn only_a_root_a_division_or_an_assumption_can_be_listed() {
    for node in [0, 3, 4, 99] {
        assert_eq!(
            safety_goal("(let u (/ 1 a) 2)", &[node]),
            Err(NotACondition(node))
        );
    }
    let late = format!("(let u 1 {})", assuming("(> (sqrt a) 0)", "1"));
    has_goal(&late, &[11], "true |- true");
}

/// That `true` computes `let u = 1 / a in true`, with a claim about where that can fail.
fn dividing(may_fail: &[usize], steps: &str) -> Value {
    let equality = "propagate (<> a 0) |- (iff true true) by (iff true true)";
    with_safety(
        certificate("(let u (/ 1 a) true)", "true", equality),
        may_fail,
        steps,
    )
}

const TRIVIAL: &str = "propagate true |- true";

#[test]
fn the_steps_must_reach_the_goal() {
    assert_eq!(verdict(&dividing(&[2], TRIVIAL)), Ok(()));
    assert_eq!(verdict(&dividing(&[], TRIVIAL)), Err(WrongGoal));
    assert_eq!(verdict(&dividing(&[2], "")), Err(WrongGoal));
    assert_eq!(
        verdict(&dividing(&[], "propagate (<> a 0) |- (<> a 0)")),
        Err(WrongGoal)
    );
    assert_eq!(
        verdict(&dividing(&[], "propagate true |- (<> a 0)")),
        Err(NoConflict)
    );
    // The steps for the equality are not among the premises.
    assert_eq!(
        verdict(&dividing(&[2], "propagate true |- true by #0")),
        Err(NoSuchPremise)
    );
}

#[test]
fn the_claim_and_its_proof_go_together_and_need_version_2() {
    let valid = dividing(&[2], TRIVIAL);
    for (pointer, key) in [
        ("/theorems/0", "safety"),
        ("/theorems/0/claim/elim", "may_fail"),
    ] {
        let mut half = valid.clone();
        half.pointer_mut(pointer)
            .unwrap()
            .as_object_mut()
            .unwrap()
            .remove(key);
        assert_eq!(verdict(&half), Err(HalfOfSafety));
        half.pointer_mut(pointer).unwrap()[key] = Value::Null;
        assert!(matches!(verdict(&half), Err(Malformed(_))));
    }
    let mut old = valid;
    old["version"] = 1.into();
    assert_eq!(verdict(&old), Err(NeedsVersion(2)));
}
