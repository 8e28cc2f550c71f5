//! The arithmetic of generated Rust. A generated file takes the paragraphs that it needs, so a
//! definition has no empty line in it and comes before its uses. runtime.c is its twin.

#[inline]
fn surd_is_finite(x: f64) -> bool {
    x.is_finite()
}

/// Whether `x` is zero or has a magnitude in `[2^lowest, 2^highest)`.
#[inline]
fn surd_is_within(x: f64, lowest: i32, highest: i32) -> bool {
    let doubled = x.to_bits() << 1;
    let above_lowest = doubled.wrapping_sub(((lowest + 1023) as u64) << 53);
    above_lowest < ((highest - lowest) as u64) << 53 || doubled == 0
}

#[inline]
fn surd_widen(x: f32) -> f64 {
    f64::from(x)
}

#[inline]
fn surd_narrow(x: f64) -> f32 {
    x as f32
}

#[inline]
fn surd_from_integer(x: i64) -> f64 {
    x as f64
}

/// The number must fit.
#[inline]
fn surd_to_integer(x: f64) -> i64 {
    x as i64
}

#[inline]
fn surd_abs(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & (u64::MAX >> 1))
}

/// A value in doubles, and what it would be if nothing in it cancelled.
#[derive(Clone, Copy)]
#[allow(dead_code)]
struct SurdNear {
    value: f64,
    magnitude: f64,
}

#[inline]
fn surd_near(value: f64) -> SurdNear {
    SurdNear { value, magnitude: surd_abs(value) }
}

#[inline]
fn surd_near_neg(a: SurdNear) -> SurdNear {
    SurdNear { value: -a.value, magnitude: a.magnitude }
}

#[inline]
fn surd_near_add(a: SurdNear, b: SurdNear) -> SurdNear {
    SurdNear { value: a.value + b.value, magnitude: a.magnitude + b.magnitude }
}

#[inline]
fn surd_near_sub(a: SurdNear, b: SurdNear) -> SurdNear {
    SurdNear { value: a.value - b.value, magnitude: a.magnitude + b.magnitude }
}

#[inline]
fn surd_near_mul(a: SurdNear, b: SurdNear) -> SurdNear {
    SurdNear { value: a.value * b.value, magnitude: a.magnitude * b.magnitude }
}

/// The value, which has the sign of the exact one unless `sure` is cleared.
#[inline]
fn surd_near_sign(sure: &mut bool, a: SurdNear, roundings: i32) -> f64 {
    let tolerance = f64::from(2 * roundings + 1) * f64::EPSILON;
    if surd_abs(a.value) < tolerance * a.magnitude {
        *sure = false;
    }
    a.value
}

#[inline]
fn surd_give_up(sure: &mut bool) -> SurdNear {
    *sure = false;
    surd_near(0.0)
}

/// `sign * limbs * 2^(64 * exponent)`. The limbs lie in the work array from `start` on, the lowest
/// first, and neither the first nor the last is zero.
#[derive(Clone, Copy)]
struct SurdExact {
    start: i32,
    length: i32,
    exponent: i32,
    sign: i32,
}

#[inline]
fn surd_trim(work: &[u64], mut a: SurdExact) -> SurdExact {
    while a.length > 0 && work[(a.start + a.length - 1) as usize] == 0 {
        a.length -= 1;
    }
    while a.length > 0 && work[a.start as usize] == 0 {
        a.start += 1;
        a.length -= 1;
        a.exponent += 1;
    }
    if a.length == 0 {
        a.exponent = 0;
        a.sign = 0;
    }
    a
}

/// `value * 2^exponent`. It writes two limbs, or none for zero.
#[inline]
fn surd_scaled(work: &mut [u64], at: i32, value: i64, exponent: i32) -> SurdExact {
    let (magnitude, shift) = (value.unsigned_abs(), exponent.rem_euclid(64));
    let sign = value.signum() as i32;
    let mut result = SurdExact { start: at, length: 0, exponent: exponent.div_euclid(64), sign };
    if value != 0 {
        work[at as usize] = magnitude << shift;
        work[at as usize + 1] = magnitude >> 1 >> (63 - shift);
        result.length = 2;
    }
    surd_trim(work, result)
}

#[inline]
fn surd_of_double(work: &mut [u64], at: i32, x: f64) -> SurdExact {
    let bits = x.to_bits();
    let field = ((bits >> 52) & 0x7ff) as i32;
    let mantissa = ((bits << 12 >> 12) | (u64::from(field != 0) << 52)) as i64;
    surd_scaled(work, at, if bits >> 63 != 0 { -mantissa } else { mantissa }, field.max(1) - 1075)
}

/// Whether `x` is a signed integer of this many bits.
#[inline]
fn surd_has_bits(x: i64, bits: i32) -> bool {
    matches!(x >> (bits - 1), -1 | 0)
}

/// The limb that stands for `2^(64 * exponent)`.
#[inline]
fn surd_limb(work: &[u64], a: SurdExact, exponent: i32) -> u64 {
    let index = exponent - a.exponent;
    if index >= 0 && index < a.length { work[(a.start + index) as usize] } else { 0 }
}

#[inline]
fn surd_copy(work: &mut [u64], at: i32, a: SurdExact) -> SurdExact {
    for i in 0..a.length {
        work[(at + i) as usize] = surd_limb(work, a, a.exponent + i);
    }
    SurdExact { start: at, ..a }
}

#[inline]
fn surd_neg(work: &mut [u64], at: i32, a: SurdExact) -> SurdExact {
    surd_copy(work, at, SurdExact { sign: -a.sign, ..a })
}

/// The sign of `|a| - |b|`, where neither is zero.
#[inline]
fn surd_compare_magnitudes(work: &[u64], a: SurdExact, b: SurdExact) -> i32 {
    let longer = (a.exponent + a.length) - (b.exponent + b.length);
    if longer != 0 {
        return longer.signum();
    }
    for i in 1..a.length.min(b.length) + 1 {
        let x = work[(a.start + a.length - i) as usize];
        let y = work[(b.start + b.length - i) as usize];
        if x != y {
            return if x > y { 1 } else { -1 };
        }
    }
    (a.length - b.length).signum()
}

/// A number with the sign of `a - b`.
#[inline]
fn surd_compare(work: &[u64], a: SurdExact, b: SurdExact) -> i32 {
    if a.sign != b.sign || a.sign == 0 {
        return a.sign - b.sign;
    }
    a.sign * surd_compare_magnitudes(work, a, b)
}

/// It writes the limbs from the lowest of either operand to one above the highest.
fn surd_add(work: &mut [u64], at: i32, mut a: SurdExact, mut b: SurdExact) -> SurdExact {
    if a.sign == 0 || b.sign == 0 {
        return surd_copy(work, at, if a.sign == 0 { b } else { a });
    }
    let subtracts = a.sign != b.sign;
    if subtracts && surd_compare_magnitudes(work, a, b) < 0 {
        core::mem::swap(&mut a, &mut b);
    }
    let low = a.exponent.min(b.exponent);
    let length = (a.exponent + a.length).max(b.exponent + b.length) - low + 1;
    let complement = if subtracts { u64::MAX } else { 0 };
    let mut carry = u128::from(subtracts);
    for i in 0..length {
        carry += u128::from(surd_limb(work, a, low + i));
        carry += u128::from(surd_limb(work, b, low + i) ^ complement);
        work[(at + i) as usize] = carry as u64;
        carry >>= 64;
    }
    surd_trim(work, SurdExact { start: at, length, exponent: low, sign: a.sign })
}

#[inline]
fn surd_sub(work: &mut [u64], at: i32, a: SurdExact, b: SurdExact) -> SurdExact {
    surd_add(work, at, a, SurdExact { sign: -b.sign, ..b })
}

/// It writes as many limbs as the operands have together, or none for zero.
fn surd_mul(work: &mut [u64], at: i32, a: SurdExact, b: SurdExact) -> SurdExact {
    let (exponent, sign) = (a.exponent + b.exponent, a.sign * b.sign);
    if sign == 0 {
        return SurdExact { start: at, length: 0, exponent: 0, sign };
    }
    for i in 0..a.length {
        let factor = u128::from(work[(a.start + i) as usize]);
        let mut carry = 0;
        for j in 0..b.length {
            let place = (at + i + j) as usize;
            carry += factor * u128::from(work[(b.start + j) as usize]);
            carry += if i == 0 { 0 } else { u128::from(work[place]) };
            work[place] = carry as u64;
            carry >>= 64;
        }
        work[(at + i + b.length) as usize] = carry as u64;
    }
    surd_trim(work, SurdExact { start: at, length: a.length + b.length, exponent, sign })
}

/// `digits * 2^exponent`, where `digits` is zero or has its top bit set. Its last bit is set if
/// any were dropped, so that rounding it again to a double is as good as rounding once.
#[derive(Clone, Copy)]
struct SurdRounded {
    digits: u64,
    exponent: i32,
    is_negative: bool,
}

/// `wide / 2^64 * 2^exponent`.
fn surd_normalise(is_negative: bool, wide: u128, exponent: i32) -> SurdRounded {
    if wide == 0 {
        return SurdRounded { digits: 0, exponent: 0, is_negative: false };
    }
    let (far, shift) = (1 << 29, wide.leading_zeros() as i32);
    let digits = (wide << shift >> 64) as u64 | u64::from((wide << shift) as u64 != 0);
    SurdRounded { digits, exponent: (exponent - shift).clamp(-far, far), is_negative }
}

fn surd_round(work: &[u64], a: SurdExact) -> SurdRounded {
    let top = a.exponent + a.length - 1;
    let low = surd_limb(work, a, top - 1) | u64::from(a.length > 2);
    let wide = (u128::from(surd_limb(work, a, top)) << 64) | u128::from(low);
    surd_normalise(a.sign < 0, wide, 64 * top)
}

fn surd_rounded_neg(a: SurdRounded) -> SurdRounded {
    SurdRounded { is_negative: !a.is_negative && a.digits != 0, ..a }
}

fn surd_rounded_add(mut a: SurdRounded, mut b: SurdRounded) -> SurdRounded {
    if a.digits == 0 || b.digits == 0 {
        return if a.digits == 0 { b } else { a };
    }
    if (a.exponent, a.digits) < (b.exponent, b.digits) {
        core::mem::swap(&mut a, &mut b);
    }
    // One bit is left free for a carry.
    let (larger, whole) = (u128::from(a.digits) << 63, u128::from(b.digits) << 63);
    let shift = (a.exponent - b.exponent).min(127);
    let smaller = (whole >> shift) | u128::from(whole >> shift << shift != whole);
    let sum = if a.is_negative == b.is_negative { larger + smaller } else { larger - smaller };
    surd_normalise(a.is_negative, sum, a.exponent + 1)
}

fn surd_rounded_sub(a: SurdRounded, b: SurdRounded) -> SurdRounded {
    surd_rounded_add(a, surd_rounded_neg(b))
}

fn surd_rounded_mul(a: SurdRounded, b: SurdRounded) -> SurdRounded {
    let product = u128::from(a.digits) * u128::from(b.digits);
    surd_normalise(a.is_negative != b.is_negative, product, a.exponent + b.exponent + 64)
}

/// Division by zero gives a number too large for any result.
fn surd_rounded_div(a: SurdRounded, b: SurdRounded) -> SurdRounded {
    if b.digits == 0 {
        return surd_normalise(a.is_negative, 1, i32::MAX);
    }
    let (above, below) = (u128::from(a.digits) << 63, u128::from(b.digits));
    let quotient = above / below;
    let wide = (quotient << 64) | u128::from(quotient * below != above);
    surd_normalise(a.is_negative != b.is_negative, wide, a.exponent - b.exponent - 63)
}

/// Rounding may push a radicand below zero. Its root is then zero.
fn surd_rounded_sqrt(a: SurdRounded) -> SurdRounded {
    let shift = 58 - a.exponent.rem_euclid(2);
    let radicand = if a.is_negative { 0 } else { u128::from(a.digits) << shift };
    let root = radicand.isqrt();
    let wide = (root << 64) | u128::from(root * root != radicand);
    surd_normalise(false, wide, (a.exponent - shift) / 2)
}

/// `digits / 2^shift`, to the nearest and ties to even. The shift is not negative.
fn surd_shift_to_nearest(digits: u64, shift: i32) -> u64 {
    if shift == 0 || shift > 64 {
        return if shift == 0 { digits } else { 0 };
    }
    let (kept, dropped, half) = (digits >> 1 >> (shift - 1), digits << (64 - shift), 1 << 63);
    kept + u64::from(dropped > half || (dropped == half && kept % 2 == 1))
}

fn surd_to_double(a: SurdRounded) -> f64 {
    let field = if a.digits == 0 { 0 } else { a.exponent + 63 + 1023 };
    let bits = match field {
        ..1 => surd_shift_to_nearest(a.digits, 12 - field),
        // The leading bit adds one to the exponent, as does a carry out of the mantissa.
        1..0x7ff => (((field - 1) as u64) << 52) + surd_shift_to_nearest(a.digits, 11),
        _ => 0x7ff << 52,
    };
    f64::from_bits(bits | (u64::from(a.is_negative) << 63))
}

/// The double's last bit is set if any were dropped, so only its conversion rounds.
fn surd_to_single(a: SurdRounded) -> f32 {
    let digits = ((a.digits >> 11) | u64::from(a.digits << 53 != 0)) << 11;
    surd_narrow(surd_to_double(SurdRounded { digits, ..a }))
}

/// The integer nearest to `|a| * 2^fraction`, or the largest if there is none.
fn surd_fixed_magnitude(a: SurdRounded, fraction: i32) -> u64 {
    let shift = if a.digits == 0 { 0 } else { -a.exponent - fraction };
    if shift < 0 { u64::MAX } else { surd_shift_to_nearest(a.digits, shift) }
}

fn surd_fits(a: SurdRounded, fraction: i32, bits: i32) -> bool {
    surd_fixed_magnitude(a, fraction) < (1 << (bits - 1)) + u64::from(a.is_negative)
}

/// The number must fit.
fn surd_to_fixed(a: SurdRounded, fraction: i32) -> i64 {
    let magnitude = surd_fixed_magnitude(a, fraction) as i64;
    if a.is_negative { magnitude.wrapping_neg() } else { magnitude }
}
