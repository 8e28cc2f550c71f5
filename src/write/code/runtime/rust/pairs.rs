// Pairs of doubles, which hold about 75 bits. stages/pair_errors.rs bounds their errors.

/// Whether pairs can be used. Rust always rounds to nearest, but the x87 keeps extra precision.
#[inline]
fn surd_pairs_work() -> bool {
    !cfg!(all(target_arch = "x86", not(target_feature = "sse2")))
}

#[inline]
const fn surd_two_to(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// Added to each size, this makes the error bound cover underflow.
const SURD_LEAST_SIZE: f64 = surd_two_to(-500);

/// The number is `high + low`, to within a tiny multiple of `size`, which the generator knows. Both
/// parts and the exact value are multiples of 2^grain. An infinite size says that nothing is known.
#[derive(Clone, Copy)]
struct SurdPair {
    high: f64,
    low: f64,
    size: f64,
    grain: i32,
}

#[inline]
fn surd_pair(x: f64) -> SurdPair {
    // Compilers leave out the addition of -0.0, but not that of 0.0.
    SurdPair { high: x, low: -0.0, size: surd_abs(x) + SURD_LEAST_SIZE, grain: surd_grain(x) }
}

#[inline]
fn surd_pair_neg(a: SurdPair) -> SurdPair {
    SurdPair { high: -a.high, low: -a.low, ..a }
}

/// What rounding took from `a + b`, if that gave `sum`. This is exact.
#[inline]
fn surd_lost_in_sum(a: f64, b: f64, sum: f64) -> f64 {
    let share = sum - a;
    (a - (sum - share)) + (b - share)
}

#[inline]
fn surd_pair_add(a: SurdPair, b: SurdPair) -> SurdPair {
    let high = a.high + b.high;
    let low = surd_lost_in_sum(a.high, b.high, high) + (a.low + b.low);
    SurdPair { high, low, size: a.size + b.size, grain: surd_min(a.grain, b.grain) }
}

#[inline]
fn surd_pair_sub(a: SurdPair, b: SurdPair) -> SurdPair {
    surd_pair_add(a, surd_pair_neg(b))
}

/// The difference of two exact doubles is exact, so its size does not grow when they cancel.
#[inline]
fn surd_pair_difference(a: f64, b: f64) -> SurdPair {
    let high = a - b;
    let size = surd_abs(high) + SURD_LEAST_SIZE;
    SurdPair { high, low: surd_lost_in_sum(a, -b, high), size, grain: surd_difference_grain(a, b) }
}

#[inline]
fn surd_pair_of_integer(x: i64) -> SurdPair {
    let low = x % (1 << 32);
    surd_pair_difference((x - low) as f64, -(low as f64))
}

/// The first 26 bits. A product of two heads is exact.
#[inline]
fn surd_head(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & u64::MAX << 27)
}

/// All of the pair but its head.
#[inline]
fn surd_tail(a: SurdPair) -> f64 {
    (a.high - surd_head(a.high)) + a.low
}

#[inline]
fn surd_pair_mul(a: SurdPair, b: SurdPair) -> SurdPair {
    let high = surd_head(a.high) * surd_head(b.high);
    let low = surd_head(a.high) * surd_tail(b) + surd_tail(a) * (b.high + b.low);
    SurdPair { high, low, size: a.size * b.size + SURD_LEAST_SIZE, grain: a.grain + b.grain }
}

#[inline]
fn surd_pair_square(a: SurdPair) -> SurdPair {
    let head = surd_head(a.high);
    let low = surd_tail(a) * (head + (a.high + a.low));
    SurdPair { high: head * head, low, size: a.size * a.size + SURD_LEAST_SIZE, grain: a.grain + a.grain }
}

/// A product with a running error bound, which stays small where both factors have cancelled.
#[inline]
fn surd_pair_running_mul(a: SurdPair, b: SurdPair) -> SurdPair {
    let a_most = surd_abs(a.high) + surd_abs(a.low) + surd_two_to(-40) * a.size;
    let b_most = surd_abs(b.high) + surd_abs(b.low);
    SurdPair { size: a_most * b.size + b_most * a.size + SURD_LEAST_SIZE, ..surd_pair_mul(a, b) }
}

/// A quotient or a root, whose size is right if `operand` is far from zero and from overflow.
#[inline]
fn surd_pair_beside(high: f64, low: f64, size: f64, operand: f64, operand_size: f64) -> SurdPair {
    let is_safe = operand > surd_two_to(-40) * operand_size && operand_size < surd_two_to(500);
    let size = if surd_is_likely(is_safe) { size + SURD_LEAST_SIZE } else { f64::INFINITY };
    SurdPair { high, low, size, grain: -SURD_ANY_GRAIN }
}

#[inline]
fn surd_pair_div(a: SurdPair, b: SurdPair) -> SurdPair {
    let divisor = b.high + b.low;
    let reciprocal = 1.0 / divisor;
    let high = surd_head((a.high + a.low) * reciprocal);
    let rest = (a.high - high * surd_head(b.high)) + (a.low - high * surd_tail(b));
    let size = (a.size + surd_abs(high) * b.size) * surd_abs(reciprocal);
    surd_pair_beside(high, rest * reciprocal, size, surd_abs(divisor), b.size)
}

/// The root of a positive normal `x`, to 50 bits or more. `core` has none.
#[inline]
fn surd_root(x: f64) -> f64 {
    // Halving the bits halves the exponent. That guess at 1 / sqrt(x) is off by under 3.5%, and each
    // step of Newton's method doubles the digits. In this order no product can underflow.
    let half = 0.5 * x;
    let guess = f64::from_bits(0x5fe6_eb50_c7b5_37a9_u64.wrapping_sub(x.to_bits() >> 1));
    let first = guess * (1.5 - (half * guess) * guess);
    let second = first * (1.5 - (half * first) * first);
    let third = second * (1.5 - (half * second) * second);
    (x * third) * (1.5 - (half * third) * third)
}

#[inline]
fn surd_pair_sqrt(a: SurdPair) -> SurdPair {
    let radicand = a.high + a.low;
    let root = surd_root(radicand);
    let high = surd_head(root);
    let rest = (a.high - high * high) + a.low;
    // The exact root is high + rest / (high + that root), and a rougher one will do on the right.
    let reciprocal = 1.0 / (high + root);
    surd_pair_beside(high, rest * reciprocal, (a.size + a.size) * reciprocal, radicand, a.size)
}

#[inline]
fn surd_pair_without_grain(a: SurdPair) -> SurdPair {
    SurdPair { grain: -SURD_ANY_GRAIN, ..a }
}

/// `a + b`, where `a^2 - b^2` is `norm`. If the two cancel, that is `norm / (a - b)`, in which
/// they do not.
#[inline]
fn surd_pair_conjugate_add(a: SurdPair, b: SurdPair, norm: SurdPair) -> SurdPair {
    let is_apart = surd_abs(a.high + b.high) >= surd_two_to(-12) * surd_abs(a.high);
    if surd_is_likely(is_apart) { surd_pair_add(a, b) } else { surd_pair_div(norm, surd_pair_sub(a, b)) }
}

/// In place of a sign that is not known.
const SURD_UNSURE: i32 = 2;

/// The error is at most half of `tolerance * size`.
#[inline]
fn surd_pair_sign(a: SurdPair, tolerance: f64) -> i32 {
    let (value, error) = (a.high + a.low, tolerance * a.size);
    if surd_is_clear(value, error) {
        return surd_sign(value);
    }
    if surd_abs(value) <= error && surd_is_finer(error, a.grain) { 0 } else { SURD_UNSURE }
}

/// The double nearest to the pair. Adding zero turns -0.0 into 0.0.
#[inline]
fn surd_pair_value(a: SurdPair) -> f64 {
    a.high + (a.low + 0.0)
}

/// Whether the exact value has the same nearest double: all within the error do, or it is the pair.
#[inline]
fn surd_pair_gives_double(a: SurdPair, tolerance: f64) -> bool {
    let error = tolerance * a.size;
    let ends_agree = a.high + (a.low + error) == a.high + (a.low - error);
    surd_is_likely(ends_agree) || (surd_is_finer(error, a.grain) && surd_is_finite(a.high + a.low))
}

#[inline]
fn surd_pair_gives_single(a: SurdPair, tolerance: f64) -> bool {
    let value = surd_pair_value(a);
    let error = tolerance * a.size + surd_two_to(-50) * surd_abs(value);
    let (least, most) = (surd_abs(value) - error, surd_abs(value) + error);
    if least > surd_two_to(-126) && most < surd_two_to(127) {
        return least as f32 == most as f32 || surd_is_finer(error, a.grain);
    }
    value == 0.0 && surd_is_finer(error, a.grain)
}

/// Whether the double nearest to the pair is the exact value, which is an integer.
#[inline]
fn surd_pair_gives_integer(a: SurdPair, tolerance: f64) -> bool {
    surd_is_finer(tolerance * a.size, a.grain) && surd_abs(a.high + a.low) < surd_two_to(53)
}
