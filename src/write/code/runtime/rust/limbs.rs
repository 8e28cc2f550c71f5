// Exact numbers, as rows of 64-bit words in one array, and their rounding.

/// `sign * limbs * 2^(64 * exponent)`. The limbs lie in the work array from `start` on, the lowest
/// first, and neither the first nor the last is zero.
#[derive(Clone, Copy)]
#[allow(dead_code)]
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
    if a.length == 0 { SurdExact { exponent: 0, sign: 0, ..a } } else { a }
}

/// `size * 2^exponent`, with a sign. It writes two limbs, or none for zero.
#[inline]
fn surd_place(work: &mut [u64], at: i32, size: u64, sign: i32, exponent: i32) -> SurdExact {
    if size == 0 {
        return SurdExact { start: at, length: 0, exponent: 0, sign: 0 };
    }
    let (low, high) = (size << (exponent & 63), size >> 1 >> (63 - (exponent & 63)));
    (work[at as usize], work[at as usize + 1]) = (low, high);
    let (skipped, length) = (i32::from(low == 0), i32::from(low != 0) + i32::from(high != 0));
    SurdExact { start: at + skipped, length, exponent: (exponent >> 6) + skipped, sign }
}

/// `value * 2^exponent`.
#[inline]
fn surd_scaled(work: &mut [u64], at: i32, value: i64, exponent: i32) -> SurdExact {
    surd_place(work, at, value.unsigned_abs(), value.signum() as i32, exponent)
}

#[inline]
fn surd_of_double(work: &mut [u64], at: i32, x: f64) -> SurdExact {
    let size = x.to_bits() << 12 >> 12 | u64::from(surd_field(x) != 0) << 52;
    let sign = if x.is_sign_negative() { -1 } else { 1 };
    surd_place(work, at, size, sign, surd_max(surd_field(x), 1) - 1075)
}

#[inline]
fn surd_of_single(work: &mut [u64], at: i32, x: f32) -> SurdExact {
    let size = x.to_bits() << 9 >> 9 | u32::from(surd_single_field(x) != 0) << 23;
    let sign = if x.is_sign_negative() { -1 } else { 1 };
    surd_place(work, at, size.into(), sign, surd_max(surd_single_field(x), 1) - 150)
}

/// Whether `x` is a signed integer of this many bits.
#[inline]
fn surd_has_bits(x: i64, bits: u32) -> bool {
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
        work[(at + i) as usize] = work[(a.start + i) as usize];
    }
    SurdExact { start: at, ..a }
}

#[inline]
fn surd_negated(a: SurdExact) -> SurdExact {
    SurdExact { sign: -a.sign, ..a }
}

#[inline]
fn surd_neg(work: &mut [u64], at: i32, a: SurdExact) -> SurdExact {
    surd_copy(work, at, surd_negated(a))
}

/// The sign of `|a| - |b|`, where neither is zero.
#[inline]
fn surd_compare_sizes(work: &[u64], a: SurdExact, b: SurdExact) -> i32 {
    if a.exponent + a.length != b.exponent + b.length {
        return if a.exponent + a.length > b.exponent + b.length { 1 } else { -1 };
    }
    for i in 1..surd_min(a.length, b.length) + 1 {
        let (x, y) = (work[(a.start + a.length - i) as usize], work[(b.start + b.length - i) as usize]);
        if x != y {
            return if x > y { 1 } else { -1 };
        }
    }
    (a.length - b.length).signum()
}

/// The sign of `a - b`.
#[inline]
fn surd_compare(work: &[u64], a: SurdExact, b: SurdExact) -> i32 {
    if a.sign != b.sign || a.sign == 0 {
        return (a.sign - b.sign).signum();
    }
    a.sign * surd_compare_sizes(work, a, b)
}

/// It writes the limbs from the lowest of either operand to one above the highest.
fn surd_add(work: &mut [u64], at: i32, a: SurdExact, b: SurdExact) -> SurdExact {
    if a.sign == 0 || b.sign == 0 {
        return surd_copy(work, at, if a.sign == 0 { b } else { a });
    }
    // The smaller is taken from the larger by adding its complement, and one more.
    let subtracts = a.sign != b.sign;
    let (a, b) = if subtracts && surd_compare_sizes(work, a, b) < 0 { (b, a) } else { (a, b) };
    let low = surd_min(a.exponent, b.exponent);
    let end = surd_max(a.exponent + a.length, b.exponent + b.length);
    let (complement, mut carry) = (if subtracts { u64::MAX } else { 0 }, u64::from(subtracts));
    for i in low..end {
        let (partial, first) = surd_limb(work, a, i).overflowing_add(surd_limb(work, b, i) ^ complement);
        let (whole, second) = partial.overflowing_add(carry);
        work[(at + i - low) as usize] = whole;
        carry = u64::from(first | second);
    }
    work[(at + end - low) as usize] = carry.wrapping_add(complement);
    surd_trim(work, SurdExact { start: at, length: end - low + 1, exponent: low, sign: a.sign })
}

#[inline]
fn surd_sub(work: &mut [u64], at: i32, a: SurdExact, b: SurdExact) -> SurdExact {
    surd_add(work, at, a, surd_negated(b))
}

/// It writes as many limbs as the operands have together, or none for zero.
fn surd_mul(work: &mut [u64], at: i32, a: SurdExact, b: SurdExact) -> SurdExact {
    if a.sign == 0 || b.sign == 0 {
        return SurdExact { start: at, length: 0, exponent: 0, sign: 0 };
    }
    for i in 0..a.length {
        let (factor, mut carry) = (u128::from(work[(a.start + i) as usize]), 0);
        for j in 0..b.length {
            let so_far = if i == 0 { 0 } else { work[(at + i + j) as usize] };
            let all = factor * u128::from(work[(b.start + j) as usize]) + u128::from(so_far) + carry;
            work[(at + i + j) as usize] = all as u64;
            carry = all >> 64;
        }
        work[(at + i + b.length) as usize] = carry as u64;
    }
    let (length, exponent) = (a.length + b.length, a.exponent + b.exponent);
    surd_trim(work, SurdExact { start: at, length, exponent, sign: a.sign * b.sign })
}

/// Beyond the exponent of any bit.
const SURD_FAR: i32 = 1 << 28;

/// The least n for which `|a| < 2^n`.
#[inline]
fn surd_top(work: &[u64], a: SurdExact) -> i32 {
    let end = a.exponent + a.length;
    if a.sign == 0 { -SURD_FAR } else { 64 * end - surd_limb(work, a, end - 1).leading_zeros() as i32 }
}

/// The greatest n for which `a` is a multiple of 2^n. It must not be zero.
#[inline]
fn surd_bottom(work: &[u64], a: SurdExact) -> i32 {
    64 * a.exponent + work[a.start as usize].trailing_zeros() as i32
}

/// The 64 bits of `|a|` from that for 2^bit upwards.
#[inline]
fn surd_window(work: &[u64], a: SurdExact, bit: i32) -> u64 {
    surd_limb(work, a, bit >> 6) >> (bit & 63) | surd_limb(work, a, (bit >> 6) + 1) << 1 << (63 - (bit & 63))
}

/// A result: `sign * count` units, where a unit is 2^excess of the least that its format has.
#[derive(Clone, Copy)]
#[allow(dead_code)]
struct SurdNearest {
    count: u64,
    excess: i32,
    sign: i32,
    is_known: bool,
}

/// The nearest number with this many binary digits and no unit below 2^least. Ties go to even.
fn surd_nearest(work: &[u64], a: SurdExact, digits: i32, least: i32) -> SurdNearest {
    let unit = surd_max(surd_top(work, a) - digits, least);
    let count = surd_window(work, a, unit);
    let has_half = surd_window(work, a, unit - 1) & 1 != 0;
    let rounds_up = has_half && (surd_bottom(work, a) < unit - 1 || count & 1 != 0);
    let count = count.saturating_add(rounds_up.into());
    SurdNearest { count, excess: unit - least, sign: a.sign, is_known: true }
}

/// The leading bit of the count adds one to the exponent's field, and so does a carry out of it.
#[inline]
fn surd_to_double(a: SurdNearest) -> f64 {
    let size = if a.excess < 0x7fe { ((a.excess as u64) << 52) + a.count } else { 0x7ff << 52 };
    f64::from_bits(size | u64::from(a.sign < 0) << 63)
}

#[inline]
fn surd_to_single(a: SurdNearest) -> f32 {
    let size = if a.excess < 0xfe { ((a.excess as u32) << 23) + a.count as u32 } else { 0xff << 23 };
    f32::from_bits(size | u32::from(a.sign < 0) << 31)
}

/// Whether it is a signed integer of this many bits, in the least unit.
#[inline]
fn surd_fits(a: SurdNearest, bits: u32) -> bool {
    a.excess == 0 && a.count < (1 << (bits - 1)) + u64::from(a.sign < 0)
}

/// The number must fit.
#[inline]
fn surd_to_integer(a: SurdNearest) -> i64 {
    if a.sign < 0 { (a.count as i64).wrapping_neg() } else { a.count as i64 }
}
