//! The operator `sign`, which format version 2 adds.

use serde_json::Value;
use surd_check::internal::Reason::{self, *};

use crate::support::{TRIVIAL_PROOF, certificate, reflexive, verdict, with_steps};

fn in_version_2(mut certificate: Value) -> Result<(), Reason> {
    certificate["version"] = 2.into();
    verdict(&certificate)
}

/// The claim that `source` and `target`, which must both be `true`, are equal.
fn between(source: &str, target: &str) -> Value {
    certificate(source, target, TRIVIAL_PROOF)
}

#[test]
fn it_unfolds_to_two_tests() {
    let unfolds_to = |body: &str| {
        let steps = format!("unfold (sign x); propagate |- (= (sign x) {body}) by #0");
        in_version_2(with_steps(&steps))
    };
    assert_eq!(unfolds_to("(if (> x 0) 1 (if (< x 0) (neg 1) 0))"), Ok(()));
    assert_eq!(unfolds_to("(if (>= x 0) 1 (neg 1))"), Err(NoConflict));
    assert_eq!(in_version_2(with_steps("unfold (sign p)")), Err(WrongSort));
    assert_eq!(
        in_version_2(with_steps("unfold (sign x y)")),
        Err(WrongSort)
    );
}

#[test]
fn version_1_has_it_nowhere() {
    let unused = "(let u (sign a) true)";
    for certificate in [
        reflexive("(sign a)", "(= (sign a) (sign a))"),
        between(unused, "true"),
        between("true", unused),
        with_steps("unused := (sign x)"),
    ] {
        assert_eq!(verdict(&certificate), Err(NeedsVersion(2)));
        assert_eq!(in_version_2(certificate), Ok(()));
    }
}

#[test]
fn it_is_a_test() {
    for target in ["(sign (sqrt a))", "(sign (/ a b))", "(sign (+ a 1/10))"] {
        assert_eq!(
            in_version_2(certificate("a", target, "")),
            Err(Inexact("a test")),
            "{target}"
        );
    }
}

#[test]
fn a_function_of_its_name_must_not_be_in_scope() {
    for program in [
        "(letf sign u Num Num u (let v (sign a) true))",
        "(letf sign u Num Num u (letf f v Num Num (sign v) true))",
        "(letf sign u Num Num u (letf sign v Num Num (sign v) true))",
    ] {
        for certificate in [between(program, "true"), between("true", program)] {
            assert_eq!(
                in_version_2(certificate),
                Err(HiddenOperator("sign")),
                "{program}"
            );
        }
    }
}

#[test]
fn its_name_is_free_for_values_and_for_functions_elsewhere() {
    for program in [
        "(let sign a (let v (sign sign) true))",
        "(letf sign u Num Num (sign u) (let v (call sign a) true))",
        "(let v (letf sign u Num Num u a) (let w (sign a) true))",
    ] {
        assert_eq!(in_version_2(between(program, program)), Ok(()), "{program}");
    }
    let undefined = between("(let v (call sign a) true)", "true");
    assert_eq!(in_version_2(undefined), Err(UnboundName("sign".into())));
}
