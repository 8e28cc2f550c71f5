// Floats as bits, and the tests of the filter. mod.rs, one folder up, says how these files are used.

#[inline]
fn surd_min(a: i32, b: i32) -> i32 {
    if a < b { a } else { b }
}

#[inline]
fn surd_max(a: i32, b: i32) -> i32 {
    if a > b { a } else { b }
}

/// The biased exponent.
#[inline]
fn surd_field(x: f64) -> i32 {
    (x.to_bits() >> 52 & 0x7ff) as i32
}

#[inline]
fn surd_single_field(x: f32) -> i32 {
    (x.to_bits() >> 23 & 0xff) as i32
}

#[inline]
fn surd_is_finite(x: f64) -> bool {
    surd_field(x) != 0x7ff
}

#[inline]
fn surd_single_is_finite(x: f32) -> bool {
    surd_single_field(x) != 0xff
}

#[inline]
fn surd_infinity() -> f64 {
    f64::INFINITY
}

#[inline]
fn surd_single_infinity() -> f32 {
    f32::INFINITY
}

#[inline]
fn surd_abs(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & (u64::MAX >> 1))
}

#[inline]
fn surd_single_abs(x: f32) -> f32 {
    f32::from_bits(x.to_bits() & (u32::MAX >> 1))
}

/// Integers that are ordered as the floats are. Unlike those, they still compare rightly on a
/// processor that has been told to treat subnormal numbers as zero.
#[inline]
fn surd_rank(x: f64) -> i64 {
    let size = x.to_bits() & (u64::MAX >> 1);
    if size == x.to_bits() { size as i64 } else { -(size as i64) }
}

#[inline]
fn surd_single_rank(x: f32) -> i32 {
    let size = x.to_bits() & (u32::MAX >> 1);
    if size == x.to_bits() { size as i32 } else { -(size as i32) }
}

/// The sign of `a - b`.
#[inline]
fn surd_order(a: i64, b: i64) -> i32 {
    i32::from(a > b) - i32::from(a < b)
}

/// The reals have no negative zero.
#[inline]
fn surd_unsigned_zero(x: f64) -> f64 {
    if surd_rank(x) == 0 { 0.0 } else { x }
}

#[inline]
fn surd_single_unsigned_zero(x: f32) -> f32 {
    if surd_single_rank(x) == 0 { 0.0 } else { x }
}

/// A cast might turn a subnormal number into zero.
#[inline]
fn surd_widen(x: f32) -> f64 {
    let unit = f64::from_bits((1023 - 149) << 52);
    if surd_single_field(x) == 0 { f64::from(surd_single_rank(x)) * unit } else { f64::from(x) }
}

#[cold]
#[inline]
fn surd_rarely() {}

#[inline]
fn surd_is_likely(test: bool) -> bool {
    if !test {
        surd_rarely();
    }
    test
}

/// Whether `x` is further from zero than its error. That is false if either is NaN.
#[inline]
fn surd_is_clear(x: f64, error: f64) -> bool {
    surd_is_likely(surd_abs(x) > error)
}

#[inline]
fn surd_single_is_clear(x: f32, error: f32) -> bool {
    surd_is_likely(surd_single_abs(x) > error)
}

/// For a number that is not zero.
#[inline]
fn surd_sign(x: f64) -> i32 {
    if x > 0.0 { 1 } else { -1 }
}

#[inline]
fn surd_single_sign(x: f32) -> i32 {
    if x > 0.0 { 1 } else { -1 }
}

/// A number has the grain g if it is a multiple of 2^g. Zero has every grain: this stands for all.
const SURD_ANY_GRAIN: i32 = 65536;

#[inline]
fn surd_grain(x: f64) -> i32 {
    let grain = surd_field(x) - 1075 + (x.to_bits() | 1 << 52).trailing_zeros() as i32;
    if x.to_bits() << 1 == 0 { SURD_ANY_GRAIN } else { grain }
}

#[inline]
fn surd_integer_grain(x: i64) -> i32 {
    if x == 0 { SURD_ANY_GRAIN } else { x.trailing_zeros() as i32 }
}

/// The grain of `a - b`.
#[inline]
fn surd_difference_grain(a: f64, b: f64) -> i32 {
    if a.to_bits() == b.to_bits() { SURD_ANY_GRAIN } else { surd_min(surd_grain(a), surd_grain(b)) }
}

/// Whether twice the error is less than 2^grain. Then only one multiple of that is so close.
#[inline]
fn surd_is_finer(error: f64, grain: i32) -> bool {
    surd_is_finite(error) && surd_field(error) - 1021 <= grain
}
