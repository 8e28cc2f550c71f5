//! Whether results are the floats nearest to a program's values, as judged by the exact evaluator.
//!
//! The judge rounds nothing. It asks if each value lies between the midpoints around its result.

use super::doubles::hexadecimal;
use super::{parse, value};

/// The scalars of a value as the evaluator prints it.
pub fn scalars(printed: &str) -> Vec<&str> {
    let words = printed.split(['(', ')', ',', ' ']);
    words.filter(|word| !word.is_empty()).collect()
}

/// The declarations of a program, which have lines of their own, and the rest.
fn split_declarations(text: &str) -> (&str, &str) {
    let (mut end, mut position) = (0, 0);
    for line in text.split_inclusive('\n') {
        position += line.len();
        if line.starts_with("input ") || line.starts_with("assume ") {
            end = position;
        }
    }
    text.split_at(end)
}

/// A test that `name` rounds to the float with these bits, which is a single if `ty` is `f`.
fn rounds_to(name: &str, bits: u64, ty: char) -> String {
    let (sign_bit, infinite, beyond) = match ty {
        'f' => (1 << 31, u64::from(f32::INFINITY.to_bits()), "2^128"),
        _ => (1 << 63, f64::INFINITY.to_bits(), "(2^512)^2"),
    };
    let float = |size: u64| match ty {
        _ if size == infinite => beyond.to_string(),
        'f' => hexadecimal(f32::from_bits(size as u32).into()),
        _ => hexadecimal(f64::from_bits(size)),
    };
    let (size, is_negative) = (bits & !sign_bit, bits & sign_bit != 0);
    let twice = format!("{}2 * {name}", if is_negative { "-" } else { "" });
    let less = if size % 2 == 0 { "<=" } else { "<" };
    let from_below = match size {
        _ if size > infinite => return "false".into(),
        0 if is_negative => format!("0 < {twice}"),
        0 => format!("0 <= {twice}"),
        _ => format!("{} + {} {less} {twice}", float(size - 1), float(size)),
    };
    if size == infinite {
        return from_below;
    }
    let above = format!("{} + {}", float(size), float(size + 1));
    format!("{from_below} && {twice} {less} {above}")
}

/// `printed` is the value of `text` at `point`. Each result has a type letter, as in `native`.
pub fn are_nearest(text: &str, point: &str, printed: &str, results: &[u64], types: &str) -> bool {
    let (mut pattern, mut rest, mut tests) = (String::new(), printed, Vec::new());
    for (scalar, (&bits, ty)) in scalars(printed)
        .into_iter()
        .zip(results.iter().zip(types.chars()))
    {
        let name = format!("result{}", tests.len());
        let (before, after) = rest.split_once(scalar).unwrap();
        (pattern, rest) = (pattern + before + &name, after);
        tests.push(match ty {
            'b' => (scalar == (bits == 1).to_string()).to_string(),
            'i' => (scalar == (bits as i64).to_string()).to_string(),
            _ => rounds_to(&name, bits, ty),
        });
    }
    if tests.iter().all(|test| test == "true") {
        return true;
    }
    let (declarations, body) = split_declarations(text);
    let tests = tests.join(" && ");
    let judge = format!("{declarations}let {pattern}{rest} = ({body}\n) in {tests}");
    value(&parse(&judge), point) == "true"
}

#[test]
fn the_judge_accepts_only_the_nearest_float() {
    let tie = 1.0 + f64::EPSILON;
    for (text, nearest) in [
        ("sqrt(x + 1)", 2f64.sqrt()),
        ("-x / 3", -1.0 / 3.0),
        ("x + 0x1p-53", 1.0),
        ("x + 0x3p-53", tie.next_up()),
        ("x - 1", 0.0),
        ("x * -1e-400", -0.0),
        ("x * 1e400", f64::INFINITY),
    ] {
        let bits = nearest.to_bits();
        let judged = [bits, bits + 1, bits.wrapping_sub(1), bits ^ 1 << 63]
            .map(|bits| are_nearest(text, "x=1", "1", &[bits], "d"));
        assert_eq!(judged, [true, false, false, false], "{text}");
    }
}
