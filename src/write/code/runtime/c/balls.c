/* Results with roots and quotients, to a given number of limbs and with a bound on their error.
   The first 4 * (limbs + 8) + 2 words of the work array are scratch space for these functions. */

/* A real within 2^radius of its middle. The largest radius says that nothing is known.
   The real is also 2^scale * U / L, for algebraic integers U and L whose conjugates are at most
   2^above and 2^below in size. So it is either zero or not too close to zero, as a sum uses. */
typedef struct {
    SurdExact middle;
    int32_t radius;
    int32_t scale;
    int32_t above;
    int32_t below;
    bool is_zero;
} SurdBall;

/* Exactly zero, or else a real of which nothing is known. */
static inline SurdBall surd_bare_ball(int32_t at, bool is_zero) {
    const SurdBall result = {{at, 0, 0, 0}, is_zero ? -SURD_FAR : SURD_FAR, 0, 0, is_zero ? 0 : SURD_FAR, is_zero};
    return result;
}

/* a without its limbs below that for 2^(64 * exponent). */
static inline SurdExact surd_chop(const uint64_t *work, SurdExact a, int32_t exponent) {
    const int32_t dropped = surd_min(surd_max(exponent - a.exponent, 0), a.length);
    const SurdExact rest = {a.start + dropped, a.length - dropped, a.exponent + dropped, a.sign};
    return surd_trim(work, rest);
}

/* Moves a ball to its place, with no more limbs than allowed, and keeps its exponents in range. */
static SurdBall surd_ball_copy(uint64_t *work, int32_t at, int32_t limbs, SurdBall a) {
    const int32_t cutoff = (a.middle.exponent + a.middle.length) - limbs;
    const int32_t top = surd_top(work, a.middle);
    const bool is_tiny = (a.middle.sign != 0) && (top < -(SURD_FAR / 2));
    if (is_tiny || (surd_max(top, a.radius) >= (SURD_FAR / 2))) {
        return surd_bare_ball(at, false);
    }
    SurdBall result = a;
    result.middle = surd_copy(work, at, surd_chop(work, a.middle, cutoff));
    result.radius = surd_max((a.middle.length > limbs) ? (surd_max(a.radius, 64 * cutoff) + 1) : a.radius, -SURD_FAR);
    if (surd_max(surd_max(a.above, a.below), surd_max(a.scale, -a.scale)) >= SURD_FAR) {
        result.scale = 0;
        result.above = 0;
        result.below = SURD_FAR;
    }
    return result;
}

static SurdBall surd_ball(uint64_t *work, int32_t at, int32_t limbs, SurdExact a) {
    if (a.sign == 0) {
        return surd_bare_ball(at, true);
    }
    SurdBall whole = surd_bare_ball(at, true);
    whole.middle = a;
    whole.scale = surd_bottom(work, a);
    whole.above = surd_top(work, a) - whole.scale;
    whole.is_zero = false;
    return surd_ball_copy(work, at, limbs, whole);
}

static inline SurdBall surd_ball_negated(SurdBall a) {
    SurdBall result = a;
    result.middle = surd_negated(a.middle);
    return result;
}

static inline SurdBall surd_ball_neg(uint64_t *work, int32_t at, int32_t limbs, SurdBall a) {
    return surd_ball_copy(work, at, limbs, surd_ball_negated(a));
}

/* Whether the ball is at least half its middle away from zero. */
static inline bool surd_ball_is_clear(const uint64_t *work, SurdBall a) {
    return surd_top(work, a.middle) > (a.radius + 1);
}

/* a + b, which hold at most `roots` different square roots between them. */
static SurdBall surd_ball_add(uint64_t *work, int32_t at, int32_t limbs, SurdBall a, SurdBall b,
                              uint32_t roots) {
    if (a.is_zero || b.is_zero) {
        return surd_ball_copy(work, at, limbs, a.is_zero ? b : a);
    }
    const int32_t top = surd_max(surd_top(work, a.middle), surd_top(work, b.middle));
    const int32_t cutoff = (surd_limb_of(top - 1) + 1) - limbs;
    const SurdExact x = surd_chop(work, a.middle, cutoff);
    const SurdExact y = surd_chop(work, b.middle, cutoff);
    int32_t lost = -SURD_FAR;
    if ((x.length + y.length) < (a.middle.length + b.middle.length)) {
        lost = 64 * cutoff;
    }
    SurdBall sum = a;
    sum.middle = surd_add(work, 0, x, y);
    sum.radius = surd_max(surd_max(a.radius, b.radius), lost) + 2;
    sum.scale = surd_min(a.scale, b.scale);
    sum.above = (surd_max(a.scale + a.above + b.below, b.scale + b.above + a.below) - sum.scale) + 1;
    sum.below = a.below + b.below;
    /* U has at most 2^roots conjugates, and their product is an integer. So if U is not zero, it is
       at least the reciprocal of all the others. A ball that lies below that bound is zero. */
    if ((roots <= 30U) && (sum.below < SURD_FAR)) {
        const uint64_t others = (UINT64_C(1) << roots) - 1U;
        const int64_t least = ((int64_t)sum.scale - (int64_t)sum.below) - ((int64_t)others * (int64_t)sum.above);
        if ((int64_t)surd_max(surd_top(work, sum.middle), sum.radius) < least) {
            return surd_bare_ball(at, true);
        }
    }
    return surd_ball_copy(work, at, limbs, sum);
}

static inline SurdBall surd_ball_sub(uint64_t *work, int32_t at, int32_t limbs, SurdBall a, SurdBall b,
                                     uint32_t roots) {
    return surd_ball_add(work, at, limbs, a, surd_ball_negated(b), roots);
}

static SurdBall surd_ball_mul(uint64_t *work, int32_t at, int32_t limbs, SurdBall a, SurdBall b) {
    if (a.is_zero || b.is_zero || (surd_max(a.radius, b.radius) == SURD_FAR)) {
        return surd_bare_ball(at, a.is_zero || b.is_zero);
    }
    const int32_t from_a = a.radius + surd_max(surd_top(work, b.middle), b.radius);
    const int32_t from_b = b.radius + surd_top(work, a.middle);
    SurdBall product = a;
    product.middle = surd_mul(work, 0, a.middle, b.middle);
    product.radius = surd_max(from_a, from_b) + 2;
    product.scale = a.scale + b.scale;
    product.above = a.above + b.above;
    product.below = a.below + b.below;
    return surd_ball_copy(work, at, limbs, product);
}

/* The middle is near a / b, or near the root of a if b is zero. The radius bounds what is left over:
   a - middle * b, or a - middle^2. Each round adds some 30 bits, and any number of rounds is right. */
static SurdBall surd_long_division(uint64_t *work, int32_t limbs, SurdExact a, SurdExact b) {
    const int32_t room = limbs + 8;
    const int32_t cutoff = ((a.exponent + a.length) - limbs) - 1;
    const bool is_root = b.sign == 0;
    SurdBall result = surd_bare_ball(room, true);
    SurdExact rest = a;
    for (int32_t round = 0; (round < ((3 * limbs) + 16)) && (surd_top(work, rest) > ((64 * cutoff) + 32)); round++) {
        const SurdExact divisor = is_root ? result.middle : b;
        const int32_t rest_bit = surd_top(work, rest) - 63;
        const int32_t divisor_bit = surd_top(work, divisor) - 32;
        /* A root starts from a power of two above it, and goes on by Newton's method. */
        uint64_t digit = 1U;
        int32_t exponent = (rest_bit + 64) / 2;
        if (divisor.sign != 0) {
            digit = surd_window(work, rest, rest_bit) / surd_window(work, divisor, divisor_bit);
            exponent = (rest_bit - divisor_bit) - (is_root ? 1 : 0);
        }
        const SurdExact step = surd_place(work, 4 * room, digit, is_root ? rest.sign : (rest.sign * b.sign), exponent);
        const SurdExact next = surd_add(work, 2 * room, result.middle, step);
        /* next^2 - middle^2 is step * (middle + next). */
        const SurdExact factor = is_root ? surd_add(work, 3 * room, result.middle, next) : b;
        result.middle = surd_copy(work, room, next);
        const SurdExact product = surd_mul(work, 2 * room, step, factor);
        const SurdExact taken = surd_chop(work, product, cutoff);
        if (taken.length < product.length) {
            /* There are fewer than 2^16 rounds, and each drops less than one unit of the cutoff. */
            result.radius = (64 * cutoff) + 16;
        }
        rest = surd_copy(work, 0, surd_sub(work, 3 * room, rest, taken));
    }
    result.radius = surd_max(result.radius, surd_top(work, rest)) + 1;
    result.is_zero = false;
    return result;
}

/* The exact divisor must not be zero. */
static SurdBall surd_ball_div(uint64_t *work, int32_t at, int32_t limbs, SurdBall a, SurdBall b) {
    if (a.is_zero || (a.radius == SURD_FAR) || !surd_ball_is_clear(work, b)) {
        return surd_bare_ball(at, a.is_zero);
    }
    SurdBall quotient = surd_long_division(work, limbs, a.middle, b.middle);
    const int32_t from_b = b.radius + surd_top(work, quotient.middle);
    const int32_t left_over = surd_max(surd_max(quotient.radius, a.radius), from_b) + 2;
    quotient.radius = left_over - (surd_top(work, b.middle) - 2);
    quotient.scale = a.scale - b.scale;
    quotient.above = a.above + b.below;
    quotient.below = a.below + b.above;
    return surd_ball_copy(work, at, limbs, quotient);
}

/* The exact radicand must not be negative. */
static SurdBall surd_ball_sqrt(uint64_t *work, int32_t at, int32_t limbs, SurdBall a) {
    if (a.is_zero || (a.radius == SURD_FAR)) {
        return surd_bare_ball(at, a.is_zero);
    }
    SurdBall root = surd_bare_ball(at, false);
    if ((a.middle.sign > 0) && surd_ball_is_clear(work, a)) {
        root = surd_long_division(work, limbs, a.middle, root.middle);
        root.radius = (surd_max(root.radius, a.radius) + 1) - (surd_top(work, root.middle) - 1);
    } else {
        root.radius = (surd_max(surd_top(work, a.middle), a.radius) + 3) / 2;
    }
    /* The root of U / L is that of U * L, over L. An odd scale gives one factor 2 to U first. */
    const int32_t odd = (a.scale % 2) * (a.scale % 2);
    root.scale = (a.scale - odd) / 2;
    root.above = (a.above + odd + a.below + 1) / 2;
    root.below = a.below;
    return surd_ball_copy(work, at, limbs, root);
}

/* The number nearest to the real in a ball, if that is small enough to tell. With `takes_any_zero`,
   a real that rounds to zero need not show its sign. */
static SurdNearest surd_ball_nearest(uint64_t *work, int32_t limbs, SurdBall a, uint32_t roots, int32_t digits,
                                     int32_t least, bool takes_any_zero) {
    const int32_t unit = surd_max(surd_top(work, a.middle) - digits, least);
    SurdNearest result = {0U, 0, 0, a.is_zero || (takes_any_zero && (a.radius <= (unit - 3)))};
    if ((a.radius > (unit - 3)) || !surd_ball_is_clear(work, a)) {
        return result;
    }
    /* So small a ball can reach only one point at which rounding changes: the half above the count. */
    const int32_t spare = 2 * (limbs + 8);
    const SurdExact count = surd_place(work, spare, surd_window(work, a.middle, unit), a.middle.sign, unit);
    const SurdExact half = surd_place(work, spare + 2, 1U, a.middle.sign, unit - 1);
    const SurdExact tie = surd_add(work, spare + 4, count, half);
    const SurdBall tie_ball = surd_ball(work, spare + 8, limbs, tie);
    const SurdBall gap = surd_ball_sub(work, 3 * (limbs + 8), limbs, a, tie_ball, roots);
    result = surd_nearest(work, gap.is_zero ? tie : a.middle, digits, least);
    result.is_known = gap.is_zero || surd_ball_is_clear(work, gap);
    return result;
}
