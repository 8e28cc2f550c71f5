// Doubles with a running bound on their error.

/// The exact number is within `error` of `value`. The error's own roundings may leave it a little
/// too small, and a decision allows for that. An infinite error says that nothing is known.
#[derive(Clone, Copy)]
struct SurdEstimate {
    value: f64,
    error: f64,
}

#[inline]
fn surd_estimate(x: f64) -> SurdEstimate {
    SurdEstimate { value: x, error: SURD_LEAST_SIZE }
}

/// For a value that has been rounded once more.
#[inline]
fn surd_estimate_rounded(value: f64, error: f64) -> SurdEstimate {
    SurdEstimate { value, error: error + 0.5 * f64::EPSILON * surd_abs(value) }
}

#[inline]
fn surd_estimate_of_integer(x: i64) -> SurdEstimate {
    surd_estimate_rounded(x as f64, SURD_LEAST_SIZE)
}

#[inline]
fn surd_estimate_neg(a: SurdEstimate) -> SurdEstimate {
    SurdEstimate { value: -a.value, error: a.error }
}

#[inline]
fn surd_estimate_add(a: SurdEstimate, b: SurdEstimate) -> SurdEstimate {
    surd_estimate_rounded(a.value + b.value, a.error + b.error)
}

#[inline]
fn surd_estimate_sub(a: SurdEstimate, b: SurdEstimate) -> SurdEstimate {
    surd_estimate_rounded(a.value - b.value, a.error + b.error)
}

#[inline]
fn surd_estimate_mul(a: SurdEstimate, b: SurdEstimate) -> SurdEstimate {
    let from_b = (surd_abs(a.value) + a.error) * b.error;
    surd_estimate_rounded(a.value * b.value, from_b + (surd_abs(b.value) * a.error + SURD_LEAST_SIZE))
}

/// The error of a quotient or a root, if its operand is known to within a thousandth.
#[inline]
fn surd_estimate_error(error: f64, operand: f64, operand_error: f64) -> f64 {
    if surd_is_likely(operand > 1024.0 * operand_error) { error + SURD_LEAST_SIZE } else { f64::INFINITY }
}

#[inline]
fn surd_estimate_div(a: SurdEstimate, b: SurdEstimate) -> SurdEstimate {
    let quotient = a.value / b.value;
    let error = 1.015625 * (a.error + surd_abs(quotient) * b.error) / surd_abs(b.value);
    surd_estimate_rounded(quotient, surd_estimate_error(error, surd_abs(b.value), b.error))
}

#[inline]
fn surd_estimate_sqrt(a: SurdEstimate) -> SurdEstimate {
    let root = surd_root(a.value);
    let error = a.error / root + 4.0 * f64::EPSILON * root;
    SurdEstimate { value: root, error: surd_estimate_error(error, a.value, a.error) }
}

#[inline]
fn surd_estimate_is_clear(a: SurdEstimate) -> bool {
    surd_is_clear(a.value, a.error + a.error)
}
