//! Simple numbers at or near the zeros of a function of one variable.

use dashu_ratio::RBig;

use crate::algebra::rational::parse_numeral;

const SECANT_STEPS: usize = 14;
const MAX_DENOMINATOR: f64 = 1e7;

/// The fraction with a small denominator that `x` is a rounding of, or else `x` itself.
fn snapped(x: f64) -> f64 {
    // The convergents of the continued fraction, as (numerator, denominator).
    let (mut earlier, mut latest, mut rest) = ((1.0, 0.0), (x.floor(), 1.0), x - x.floor());
    while latest.1 <= MAX_DENOMINATOR {
        if (latest.0 / latest.1 - x).abs() <= 1e-13 * x.abs() + 1e-300 || rest == 0.0 {
            return latest.0 / latest.1;
        }
        let digit = (1.0 / rest).floor();
        rest = 1.0 / rest - digit;
        let next = (digit * latest.0 + earlier.0, digit * latest.1 + earlier.1);
        earlier = std::mem::replace(&mut latest, next);
    }
    rounded(x, 12)
}

/// `x` with this many significant decimal digits.
pub fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}

/// The rational that a person would mean by `x`: a short decimal, or else a simple fraction.
pub fn meant_by(x: f64) -> Option<RBig> {
    if rounded(x, 12) == x {
        let size = parse_numeral(&format!("{:e}", x.abs())).ok()?;
        return Some(if x < 0.0 { -size } else { size });
    }
    RBig::simplest_from_f64(x)
}

/// Where `function` may be zero or change its sign. `from` is the variable's present value.
pub fn zeros(function: &mut dyn FnMut(f64) -> f64, from: f64) -> Vec<f64> {
    // The parabola through three points is the function itself in most geometry. Its vertex is a
    // guess too, as a sum of squares is brought to zero one variable at a time.
    let step = from.abs().floor().max(1.0);
    let [left, middle, right] = [-step, 0.0, step].map(|offset| function(from + offset));
    let (curvature, slope) = ((left + right) / 2.0 - middle, (right - left) / 2.0);
    let mut guesses = Vec::new();
    if curvature.abs() > 1e-11 * (left.abs() + right.abs()) {
        let (vertex, width) = (
            -slope / (2.0 * curvature),
            slope * slope - 4.0 * curvature * middle,
        );
        let half_width = width.sqrt() / (2.0 * curvature);
        guesses.extend([vertex, vertex - half_width, vertex + half_width]);
    } else {
        guesses.push(-middle / slope);
    }
    let mut found: Vec<f64> = guesses.iter().map(|guess| from + guess * step).collect();
    found.retain(|x| x.is_finite());
    // Otherwise the secant method may get there, from a guess or from a start of its own.
    let starts = found
        .iter()
        .rev()
        .take(2)
        .copied()
        .chain([from + 0.5 * step]);
    for start in starts.collect::<Vec<_>>() {
        if function(snapped(start)) == 0.0 {
            break;
        }
        found.extend(secant(function, start));
    }
    found
        .into_iter()
        .map(|x| {
            if x.abs() < 1e-13 * from.abs() {
                0.0
            } else {
                snapped(x)
            }
        })
        .collect()
}

fn secant(function: &mut dyn FnMut(f64) -> f64, start: f64) -> Option<f64> {
    let mut earlier = (start, function(start));
    let mut x = start + 0.01 * (start.abs() + 0.1);
    for _ in 0..SECANT_STEPS {
        let value = function(x);
        if value == 0.0 {
            return Some(x);
        }
        if value.is_nan() {
            // Outside the function's domain: go back half way.
            x = (x + earlier.0) / 2.0;
            continue;
        }
        let next = x - value * (x - earlier.0) / (value - earlier.1);
        if !next.is_finite() {
            return None;
        }
        (earlier, x) = ((x, value), next);
    }
    Some(x)
}

/// `zero`, and simple numbers on both sides of it, the simplest first.
pub fn around(zero: f64) -> Vec<f64> {
    let mut found = vec![zero.ceil() - 1.0, zero.floor() + 1.0, zero];
    let short = rounded(zero, 3);
    let scale = if zero == 0.0 { 1.0 } else { short.abs() };
    for (base, offset) in [(short, 0.5), (short, 0.01), (zero, 1e-5), (zero, 1e-9)] {
        found.extend([-offset, offset].map(|offset| rounded(base + offset * scale, 12)));
    }
    found
}
