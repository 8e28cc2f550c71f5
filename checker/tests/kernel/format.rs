//! The JSON file around the proofs.

use crate::support::{reflexive, verdict, verdict_on, with_steps};
use serde_json::json;
use surd_check::internal::Reason::*;

#[test]
fn other_files_are_not_certificates() {
    let valid = with_steps("").to_string();
    let (cut, extended) = (&valid[..valid.len() - 1], format!("{valid} 1"));
    let other = valid.replace("surd-certificate", "other");
    for text in ["", "{}", "[]", "null", "x + 1", cut, &extended, &other] {
        assert!(
            matches!(verdict_on(text), Err(NotACertificate(_))),
            "{text}"
        );
    }
    for bytes in [&b"{\xFF}"[..], b"\xFF\xFE{", b"\xFF\xFE\x00\xD8"] {
        assert!(
            matches!(verdict_on(bytes), Err(NotACertificate(_))),
            "{bytes:?}"
        );
    }
}

#[test]
fn the_version_is_read_before_the_rest() {
    let newer = json!({"format": "surd-certificate", "version": 3, "novelty": true});
    assert_eq!(verdict(&newer), Err(UnknownVersion(3)));
}

#[test]
fn an_unknown_field_is_an_error_at_every_level() {
    for pointer in [
        "",
        "/theorems/0",
        "/theorems/0/claim/elim",
        "/theorems/0/claim/elim/inputs/0",
        "/theorems/0/terms/0",
        "/theorems/0/steps/0",
        "/theorems/0/steps/0/rule/refute",
        "/theorems/0/steps/0/rule/refute/sequent",
        "/theorems/0/steps/0/rule/refute/summands/0",
    ] {
        let mut certificate = with_steps("refute (< x x) |- by (1 #0)");
        assert_eq!(verdict(&certificate), Ok(()));
        certificate.pointer_mut(pointer).unwrap()["trusted"] = true.into();
        assert!(
            matches!(verdict(&certificate), Err(Malformed(_))),
            "{pointer}"
        );
    }
}

#[test]
fn unknown_rules_and_repeated_or_missing_fields_are_errors() {
    let valid = with_steps("").to_string();
    for (old, new) in [
        ("propagate", "assume"),
        ("elim", "axiom"),
        ("iff", "xor"),
        (r#""type":"Bo""#, r#""type":"Int""#),
        (r#""type":"Bo""#, r#""type":[1,2]"#),
        (r#""label":"test","#, ""),
        (r#""steps":"#, r#""steps":[],"steps":"#),
    ] {
        assert!(
            matches!(verdict_on(valid.replace(old, new)), Err(Malformed(_))),
            "{old}"
        );
    }
}

#[test]
fn every_theorem_counts_and_there_is_at_least_one() {
    let mut certificate = with_steps("");
    let [good, bad] = ["(= a a)", "(= b b)"].map(|goal| reflexive("a", goal)["theorems"][0].take());
    for (theorems, expected) in [
        (json!([]), Err(NoTheorems)),
        (json!([good, good]), Ok(())),
        (json!([good, bad]), Err(WrongGoal)),
        (json!([bad, good]), Err(WrongGoal)),
    ] {
        certificate["theorems"] = theorems;
        assert_eq!(verdict(&certificate), expected);
    }
}

#[test]
fn an_error_names_theorem_step_rule_label_and_line() {
    let mut certificate = with_steps("root x");
    certificate["theorems"][0]["steps"][0]["line"] = 7.into();
    let error = surd_check::check(certificate.to_string().as_bytes()).unwrap_err();
    let place = r#"theorem "test", step 0 (rule root, "test", source line 7)"#;
    assert_eq!(
        error.to_string(),
        format!("{place}: the term is not a square root")
    );
}
