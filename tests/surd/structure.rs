//! What the output looks like, beyond its values.

use crate::support::shape::{functions, most_roots, output, output_of_example};
use crate::support::{eliminate, parse, value};

#[test]
fn functions_stay_functions_under_their_names() {
    let output = output_of_example("cd2d.surd");
    let mut users: Vec<_> = functions(&output)
        .into_iter()
        .filter(|name| !name.starts_with("sign"))
        .collect();
    users.sort_unstable();
    assert_eq!(
        users,
        [
            "delta",
            "det",
            "detection",
            "maxmin",
            "minmax",
            "still",
            "theta",
            "too_close"
        ]
    );
}

#[test]
fn calls_with_different_arguments_share_one_function() {
    let output = output_of_example("functions.surd");
    assert_eq!(
        functions(&output)
            .iter()
            .filter(|name| name.starts_with('f'))
            .count(),
        1,
        "{output}"
    );
}

#[test]
fn a_function_is_copied_on_a_cycle_only_where_its_arguments_differ() {
    let copied = output("letf f x = x * sqrt(e) + 1; f(f(s)) > 0");
    assert!(functions(&copied).starts_with(&["f", "f_2"]), "{copied}");
    assert_eq!(
        functions(&output("letf f x = x * x + 1; f(f(f(s))) > 0")),
        ["f"]
    );
}

#[test]
fn comparisons_of_one_shape_share_a_function() {
    let output = output("a + b * sqrt(c) > 0 && d + e * sqrt(f) <= 0 || g + h * sqrt(i) = 0");
    assert_eq!(functions(&output), ["sign1"]);
}

#[test]
fn a_template_has_no_more_roots_than_its_largest_branch() {
    let text = "let x = if t > 0 then sqrt(a) + sqrt(b) else if t < 0 then sqrt(c + sqrt(d)) \
                else e / sqrt(f) fi fi in x > 1";
    assert_eq!(most_roots(&output(text)), 2);
    assert_eq!(most_roots(&output_of_example("branches.surd")), 2);
}

#[test]
fn roots_are_paired_so_that_each_value_has_few() {
    let text = "let (x, y) = if t > 0 then (sqrt(a), sqrt(b)) else (let v = sqrt(d) in (sqrt(c), v)) fi in \
                x > e && y > e";
    assert_eq!(most_roots(&output(text)), 1);
}

#[test]
fn a_named_root_is_reused_where_it_is_known_to_be_defined() {
    assert_eq!(most_roots(&output_of_example("shared-root.surd")), 1);
    let text = "let z = sqrt(a) in let x = if f > 0 then b * z else 0 fi in x + z > c";
    assert_eq!(most_roots(&output(text)), 1);
}

#[test]
fn a_root_under_several_guards_is_one_root() {
    let term = |test| format!("if {test} > 0 then sqrt(q / 3) else 0 fi");
    assert_eq!(
        most_roots(&output(&format!(
            "{} + {} - {} > d",
            term('a'),
            term('b'),
            term('c')
        ))),
        1
    );
}

#[test]
fn a_guarded_root_is_not_taken_outside_its_guard() {
    let result = eliminate("let r = if y >= 0 then sqrt(y) else 0 fi in r + 1");
    assert_eq!(value(&parse(result.target()), "y=-1"), "1");
}

#[test]
fn a_long_test_may_spell_out_the_conditions_of_what_it_guards() {
    let (tests, roots): (Vec<_>, Vec<_>) = (0..20)
        .map(|i| (format!("q{i} >= 0"), format!("sqrt(q{i})")))
        .unzip();
    let (test, sum) = (tests.join(" && "), roots.join(" + "));
    assert!(eliminate(&format!("if {test} then {sum} else 0 fi")).is_total());
}

#[test]
fn inputs_keep_their_types_in_the_output() {
    let text = "let unused = b && snd p && c in if sqrt(fst p) > 1 then b else c fi";
    assert_eq!(
        value(
            &parse(eliminate(text).target()),
            "p=(4,true) b=true c=false"
        ),
        "true"
    );
}

#[test]
fn a_program_without_tests_keeps_its_many_roots() {
    let product: Vec<String> = (0..40).map(|i| format!("(1 + sqrt(q{i}))")).collect();
    assert_eq!(
        eliminate(&format!("let x = {} in x + 1", product.join(" * ")))
            .after()
            .roots,
        40
    );
}

#[test]
fn conditions_come_with_their_lines() {
    let conditions = eliminate("let x = a / 2 in\nsqrt(x + 1) / (b - c) > 0").conditions();
    let found: Vec<_> = conditions.iter().map(|c| (c.line, &c.text[..])).collect();
    assert_eq!(found, [(2, "x + 1 >= 0"), (2, "b - c <> 0")]);
}
