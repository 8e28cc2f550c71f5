//! The rule `select`.

use crate::support::{concludes, rejects};
use surd_check::internal::Reason::*;

#[test]
fn gives_the_branch_under_its_test() {
    concludes(&[
        ("select (if p x y) true", "p |- (= (if p x y) x)"),
        ("select (if p x y) false", "|- p (= (if p x y) y)"),
        ("select (if p q r) true", "p |- (iff (if p q r) q)"),
    ]);
}

#[test]
fn needs_an_if() {
    rejects(
        WrongOperator("an `if`"),
        &[
            "select x true",
            "select (min x y) true",
            "select (and p q) false",
            "select (neg (if p x y)) false",
        ],
    );
}
