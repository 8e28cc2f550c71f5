// Results with roots and quotients, to a given number of limbs and with a bound on their error.
// The first 4 * (limbs + 8) + 2 words of the work array are scratch space for these functions.

/// A real within 2^radius of its middle. The largest radius says that nothing is known.
/// The real is also `2^scale * U / L`, for algebraic integers U and L whose conjugates are at most
/// 2^above and 2^below in size. So it is either zero or not too close to zero, as a sum uses.
#[derive(Clone, Copy)]
struct SurdBall {
    middle: SurdExact,
    radius: i32,
    scale: i32,
    above: i32,
    below: i32,
    is_zero: bool,
}

/// Exactly zero, or else a real of which nothing is known.
#[inline]
fn surd_bare_ball(at: i32, is_zero: bool) -> SurdBall {
    let middle = SurdExact { start: at, length: 0, exponent: 0, sign: 0 };
    let (radius, below) = if is_zero { (-SURD_FAR, 0) } else { (SURD_FAR, SURD_FAR) };
    SurdBall { middle, radius, scale: 0, above: 0, below, is_zero }
}

/// `a` without its limbs below that for `2^(64 * exponent)`.
#[inline]
fn surd_chop(work: &[u64], a: SurdExact, exponent: i32) -> SurdExact {
    let dropped = surd_min(surd_max(exponent - a.exponent, 0), a.length);
    let (start, length, exponent) = (a.start + dropped, a.length - dropped, a.exponent + dropped);
    surd_trim(work, SurdExact { start, length, exponent, ..a })
}

/// Moves a ball to its place, with no more limbs than allowed, and keeps its exponents in range.
fn surd_ball_copy(work: &mut [u64], at: i32, limbs: i32, mut a: SurdBall) -> SurdBall {
    let (cutoff, top) = (a.middle.exponent + a.middle.length - limbs, surd_top(work, a.middle));
    if (a.middle.sign != 0 && top < -SURD_FAR / 2) || surd_max(top, a.radius) >= SURD_FAR / 2 {
        return surd_bare_ball(at, false);
    }
    if a.middle.length > limbs {
        a.radius = surd_max(a.radius, 64 * cutoff) + 1;
    }
    a.radius = surd_max(a.radius, -SURD_FAR);
    a.middle = surd_chop(work, a.middle, cutoff);
    a.middle = surd_copy(work, at, a.middle);
    if surd_max(surd_max(a.above, a.below), a.scale.abs()) >= SURD_FAR {
        (a.scale, a.above, a.below) = (0, 0, SURD_FAR);
    }
    a
}

fn surd_ball(work: &mut [u64], at: i32, limbs: i32, a: SurdExact) -> SurdBall {
    if a.sign == 0 {
        return surd_bare_ball(at, true);
    }
    let scale = surd_bottom(work, a);
    let above = surd_top(work, a) - scale;
    surd_ball_copy(work, at, limbs, SurdBall { middle: a, radius: -SURD_FAR, scale, above, below: 0, is_zero: false })
}

#[inline]
fn surd_ball_negated(a: SurdBall) -> SurdBall {
    SurdBall { middle: surd_negated(a.middle), ..a }
}

#[inline]
fn surd_ball_neg(work: &mut [u64], at: i32, limbs: i32, a: SurdBall) -> SurdBall {
    surd_ball_copy(work, at, limbs, surd_ball_negated(a))
}

/// Whether the ball is at least half its middle away from zero.
#[inline]
fn surd_ball_is_clear(work: &[u64], a: SurdBall) -> bool {
    surd_top(work, a.middle) > a.radius + 1
}

/// `a + b`, which hold at most `roots` different square roots between them.
fn surd_ball_add(work: &mut [u64], at: i32, limbs: i32, a: SurdBall, b: SurdBall, roots: u32) -> SurdBall {
    if a.is_zero || b.is_zero {
        return surd_ball_copy(work, at, limbs, if a.is_zero { b } else { a });
    }
    let top = surd_max(surd_top(work, a.middle), surd_top(work, b.middle));
    let cutoff = ((top - 1) >> 6) + 1 - limbs;
    let (x, y) = (surd_chop(work, a.middle, cutoff), surd_chop(work, b.middle, cutoff));
    let has_lost = x.length + y.length < a.middle.length + b.middle.length;
    let middle = surd_add(work, 0, x, y);
    let radius = surd_max(surd_max(a.radius, b.radius), if has_lost { 64 * cutoff } else { -SURD_FAR }) + 2;
    let (scale, below) = (surd_min(a.scale, b.scale), a.below + b.below);
    let above = surd_max(a.scale + a.above + b.below, b.scale + b.above + a.below) - scale + 1;
    // U has at most 2^roots conjugates, and their product is an integer. So if U is not zero, it is
    // at least the reciprocal of all the others. A ball that lies below that bound is zero.
    if roots <= 30 && below < SURD_FAR {
        let least = i64::from(scale - below) - ((1 << roots) - 1) * i64::from(above);
        if i64::from(surd_max(surd_top(work, middle), radius)) < least {
            return surd_bare_ball(at, true);
        }
    }
    surd_ball_copy(work, at, limbs, SurdBall { middle, radius, scale, above, below, is_zero: false })
}

#[inline]
fn surd_ball_sub(work: &mut [u64], at: i32, limbs: i32, a: SurdBall, b: SurdBall, roots: u32) -> SurdBall {
    surd_ball_add(work, at, limbs, a, surd_ball_negated(b), roots)
}

fn surd_ball_mul(work: &mut [u64], at: i32, limbs: i32, a: SurdBall, b: SurdBall) -> SurdBall {
    if a.is_zero || b.is_zero || surd_max(a.radius, b.radius) == SURD_FAR {
        return surd_bare_ball(at, a.is_zero || b.is_zero);
    }
    let from_a = a.radius + surd_max(surd_top(work, b.middle), b.radius);
    let radius = surd_max(from_a, b.radius + surd_top(work, a.middle)) + 2;
    let middle = surd_mul(work, 0, a.middle, b.middle);
    let (scale, above, below) = (a.scale + b.scale, a.above + b.above, a.below + b.below);
    surd_ball_copy(work, at, limbs, SurdBall { middle, radius, scale, above, below, is_zero: false })
}

/// The middle is near `a / b`, or near the root of `a` if `b` is zero. The radius bounds what is left
/// over: `a - middle * b`, or `a - middle^2`. Each round adds some 30 bits, and any number of rounds
/// is right.
fn surd_long_division(work: &mut [u64], limbs: i32, a: SurdExact, b: SurdExact) -> SurdBall {
    let (room, cutoff, is_root) = (limbs + 8, a.exponent + a.length - limbs - 1, b.sign == 0);
    let (mut result, mut rest, mut round) = (surd_bare_ball(room, true), a, 0);
    while round < 3 * limbs + 16 && surd_top(work, rest) > 64 * cutoff + 32 {
        let divisor = if is_root { result.middle } else { b };
        let (rest_bit, divisor_bit) = (surd_top(work, rest) - 63, surd_top(work, divisor) - 32);
        // A root starts from a power of two above it, and goes on by Newton's method.
        let (mut digit, mut exponent) = (1, (rest_bit + 64) / 2);
        if divisor.sign != 0 {
            digit = surd_window(work, rest, rest_bit) / surd_window(work, divisor, divisor_bit);
            exponent = rest_bit - divisor_bit - i32::from(is_root);
        }
        let step = surd_place(work, 4 * room, digit, if is_root { rest.sign } else { rest.sign * b.sign }, exponent);
        let next = surd_add(work, 2 * room, result.middle, step);
        // next^2 - middle^2 is step * (middle + next).
        let factor = if is_root { surd_add(work, 3 * room, result.middle, next) } else { b };
        result.middle = surd_copy(work, room, next);
        let product = surd_mul(work, 2 * room, step, factor);
        let taken = surd_chop(work, product, cutoff);
        if taken.length < product.length {
            // There are fewer than 2^16 rounds, and each drops less than one unit of the cutoff.
            result.radius = 64 * cutoff + 16;
        }
        rest = surd_sub(work, 3 * room, rest, taken);
        rest = surd_copy(work, 0, rest);
        round += 1;
    }
    SurdBall { radius: surd_max(result.radius, surd_top(work, rest)) + 1, is_zero: false, ..result }
}

/// The exact divisor must not be zero.
fn surd_ball_div(work: &mut [u64], at: i32, limbs: i32, a: SurdBall, b: SurdBall) -> SurdBall {
    if a.is_zero || a.radius == SURD_FAR || !surd_ball_is_clear(work, b) {
        return surd_bare_ball(at, a.is_zero);
    }
    let quotient = surd_long_division(work, limbs, a.middle, b.middle);
    let from_b = b.radius + surd_top(work, quotient.middle);
    let left_over = surd_max(surd_max(quotient.radius, a.radius), from_b) + 2;
    let radius = left_over - (surd_top(work, b.middle) - 2);
    let (scale, above, below) = (a.scale - b.scale, a.above + b.below, a.below + b.above);
    surd_ball_copy(work, at, limbs, SurdBall { radius, scale, above, below, ..quotient })
}

/// The exact radicand must not be negative.
fn surd_ball_sqrt(work: &mut [u64], at: i32, limbs: i32, a: SurdBall) -> SurdBall {
    if a.is_zero || a.radius == SURD_FAR {
        return surd_bare_ball(at, a.is_zero);
    }
    let mut root = surd_bare_ball(at, false);
    if a.middle.sign > 0 && surd_ball_is_clear(work, a) {
        root = surd_long_division(work, limbs, a.middle, root.middle);
        root.radius = surd_max(root.radius, a.radius) + 1 - (surd_top(work, root.middle) - 1);
    } else {
        root.radius = (surd_max(surd_top(work, a.middle), a.radius) + 3) / 2;
    }
    // The root of U / L is that of U * L, over L. An odd scale gives one factor 2 to U first.
    let above = (a.above + (a.scale & 1) + a.below + 1) / 2;
    surd_ball_copy(work, at, limbs, SurdBall { scale: a.scale >> 1, above, below: a.below, ..root })
}

/// The number nearest to the real in a ball, if that is small enough to tell. With `takes_any_zero`,
/// a real that rounds to zero need not show its sign.
fn surd_ball_nearest(
    work: &mut [u64],
    limbs: i32,
    a: SurdBall,
    roots: u32,
    digits: i32,
    least: i32,
    takes_any_zero: bool,
) -> SurdNearest {
    let unit = surd_max(surd_top(work, a.middle) - digits, least);
    if a.radius > unit - 3 || !surd_ball_is_clear(work, a) {
        let is_known = a.is_zero || (takes_any_zero && a.radius <= unit - 3);
        return SurdNearest { count: 0, excess: 0, sign: 0, is_known };
    }
    // So small a ball can reach only one point at which rounding changes: the half above the count.
    let (spare, count) = (2 * (limbs + 8), surd_window(work, a.middle, unit));
    let count = surd_place(work, spare, count, a.middle.sign, unit);
    let half = surd_place(work, spare + 2, 1, a.middle.sign, unit - 1);
    let tie = surd_add(work, spare + 4, count, half);
    let tie_ball = surd_ball(work, spare + 8, limbs, tie);
    let gap = surd_ball_sub(work, 3 * (limbs + 8), limbs, a, tie_ball, roots);
    let is_known = gap.is_zero || surd_ball_is_clear(work, gap);
    SurdNearest { is_known, ..surd_nearest(work, if gap.is_zero { tie } else { a.middle }, digits, least) }
}
