/* The arithmetic of generated C. A generated file takes the paragraphs that it needs, so a
   definition has no empty line in it and comes before its uses. runtime.rs is its twin. */
#include <stdbool.h>
#include <stdint.h>

/* Keeps frames apart, so that the stack bound holds and the filter does not pay for the limbs. */
#if defined(__GNUC__)
#define SURD_APART __attribute__((noinline))
#else
#define SURD_APART
#endif

typedef union {
    double value;
    uint64_t bits;
} SurdPun;

static inline uint64_t surd_bits(double x) {
    SurdPun pun;
    pun.value = x;
    return pun.bits;
}

static inline double surd_from_bits(uint64_t bits) {
    SurdPun pun;
    pun.bits = bits;
    return pun.value;
}

static inline bool surd_is_finite(double x) {
    return (surd_bits(x) >> 52 & 0x7ff) != 0x7ff;
}

/* Whether x is zero or has a magnitude in [2^lowest, 2^highest). */
static inline bool surd_is_within(double x, int32_t lowest, int32_t highest) {
    const uint64_t doubled = surd_bits(x) << 1;
    const uint64_t above_lowest = doubled - ((uint64_t)(lowest + 1023) << 53);
    return above_lowest < (uint64_t)(highest - lowest) << 53 || doubled == 0;
}

static inline double surd_widen(float x) {
    return (double)x;
}

static inline float surd_narrow(double x) {
    return (float)x;
}

static inline double surd_from_integer(int64_t x) {
    return (double)x;
}

/* The number must fit. */
static inline int64_t surd_to_integer(double x) {
    return (int64_t)x;
}

static inline double surd_abs(double x) {
#if defined(__GNUC__)
    return __builtin_fabs(x);
#else
    return x < 0 ? -x : x;
#endif
}

/* A value in doubles, and what it would be if nothing in it cancelled. */
typedef struct {
    double value;
    double magnitude;
} SurdNear;

static inline SurdNear surd_near(double value) {
    const SurdNear result = {value, surd_abs(value)};
    return result;
}

static inline SurdNear surd_near_neg(SurdNear a) {
    const SurdNear result = {-a.value, a.magnitude};
    return result;
}

static inline SurdNear surd_near_add(SurdNear a, SurdNear b) {
    const SurdNear result = {a.value + b.value, a.magnitude + b.magnitude};
    return result;
}

static inline SurdNear surd_near_sub(SurdNear a, SurdNear b) {
    const SurdNear result = {a.value - b.value, a.magnitude + b.magnitude};
    return result;
}

static inline SurdNear surd_near_mul(SurdNear a, SurdNear b) {
    const SurdNear result = {a.value * b.value, a.magnitude * b.magnitude};
    return result;
}

/* The value, which has the sign of the exact one unless *sure is cleared. */
static inline double surd_near_sign(bool *sure, SurdNear a, int32_t roundings) {
    const double tolerance = (double)(2 * roundings + 1) * 0x1p-52;
    if (surd_abs(a.value) < tolerance * a.magnitude) {
        *sure = false;
    }
    return a.value;
}

static inline SurdNear surd_give_up(bool *sure) {
    *sure = false;
    return surd_near(0.0);
}

/* The low half of a * b + c + *high. The high half replaces *high. */
static inline uint64_t surd_multiply_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *high) {
#if defined(__SIZEOF_INT128__)
    __extension__ const unsigned __int128 all = (unsigned __int128)a * b + c + *high;
    *high = (uint64_t)(all >> 64);
    return (uint64_t)all;
#else
    const uint64_t mask = 0xffffffff;
    const uint64_t low = (a & mask) * (b & mask) + (c & mask) + (*high & mask);
    const uint64_t left = (a >> 32) * (b & mask) + (c >> 32) + (low >> 32);
    const uint64_t right = (a & mask) * (b >> 32) + (*high >> 32) + (left & mask);
    *high = (a >> 32) * (b >> 32) + (left >> 32) + (right >> 32);
    return right << 32 | (low & mask);
#endif
}

/* sign * limbs * 2^(64 * exponent). The limbs lie in the work array from start on, the lowest
   first, and neither the first nor the last is zero. */
typedef struct {
    int32_t start;
    int32_t length;
    int32_t exponent;
    int32_t sign;
} SurdExact;

static inline SurdExact surd_trim(const uint64_t *work, SurdExact a) {
    while (a.length > 0 && work[a.start + a.length - 1] == 0) {
        a.length--;
    }
    while (a.length > 0 && work[a.start] == 0) {
        a.start++;
        a.length--;
        a.exponent++;
    }
    if (a.length == 0) {
        a.exponent = 0;
        a.sign = 0;
    }
    return a;
}

/* value * 2^exponent. It writes two limbs, or none for zero. */
static inline SurdExact surd_scaled(uint64_t *work, int32_t at, int64_t value, int32_t exponent) {
    const uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    const int32_t shift = (int32_t)((uint32_t)exponent % 64);
    SurdExact result = {at, 0, (exponent - shift) / 64, value < 0 ? -1 : 1};
    if (value != 0) {
        work[at] = magnitude << shift;
        work[at + 1] = magnitude >> 1 >> (63 - shift);
        result.length = 2;
    }
    return surd_trim(work, result);
}

static inline SurdExact surd_of_double(uint64_t *work, int32_t at, double x) {
    const uint64_t bits = surd_bits(x);
    const int32_t field = (int32_t)(bits >> 52 & 0x7ff);
    const int64_t mantissa = (int64_t)(bits << 12 >> 12 | (uint64_t)(field != 0) << 52);
    const int32_t exponent = (field == 0 ? 1 : field) - 1075;
    return surd_scaled(work, at, bits >> 63 != 0 ? -mantissa : mantissa, exponent);
}

/* Whether x is a signed integer of this many bits. */
static inline bool surd_has_bits(int64_t x, int32_t bits) {
    return (uint64_t)(x < 0 ? -(x + 1) : x) >> (bits - 1) == 0;
}

/* The limb that stands for 2^(64 * exponent). */
static inline uint64_t surd_limb(const uint64_t *work, SurdExact a, int32_t exponent) {
    const int32_t index = exponent - a.exponent;
    return index >= 0 && index < a.length ? work[a.start + index] : 0;
}

static inline SurdExact surd_copy(uint64_t *work, int32_t at, SurdExact a) {
    for (int32_t i = 0; i < a.length; i++) {
        work[at + i] = surd_limb(work, a, a.exponent + i);
    }
    a.start = at;
    return a;
}

static inline SurdExact surd_neg(uint64_t *work, int32_t at, SurdExact a) {
    a.sign = -a.sign;
    return surd_copy(work, at, a);
}

/* The sign of |a| - |b|, where neither is zero. */
static inline int32_t surd_compare_magnitudes(const uint64_t *work, SurdExact a, SurdExact b) {
    const int32_t top = a.exponent + a.length;
    if (top != b.exponent + b.length) {
        return top > b.exponent + b.length ? 1 : -1;
    }
    for (int32_t i = 1; i <= a.length && i <= b.length; i++) {
        const uint64_t x = work[a.start + a.length - i];
        const uint64_t y = work[b.start + b.length - i];
        if (x != y) {
            return x > y ? 1 : -1;
        }
    }
    return (a.length > b.length) - (a.length < b.length);
}

/* A number with the sign of a - b. */
static inline int32_t surd_compare(const uint64_t *work, SurdExact a, SurdExact b) {
    if (a.sign != b.sign || a.sign == 0) {
        return a.sign - b.sign;
    }
    return a.sign * surd_compare_magnitudes(work, a, b);
}

/* It writes the limbs from the lowest of either operand to one above the highest. */
static SurdExact surd_add(uint64_t *work, int32_t at, SurdExact a, SurdExact b) {
    if (a.sign == 0 || b.sign == 0) {
        return surd_copy(work, at, a.sign == 0 ? b : a);
    }
    const bool subtracts = a.sign != b.sign;
    if (subtracts && surd_compare_magnitudes(work, a, b) < 0) {
        const SurdExact smaller = a;
        a = b;
        b = smaller;
    }
    const int32_t low = a.exponent < b.exponent ? a.exponent : b.exponent;
    const int32_t a_top = a.exponent + a.length;
    const int32_t b_top = b.exponent + b.length;
    const SurdExact sum = {at, (a_top > b_top ? a_top : b_top) - low + 1, low, a.sign};
    const uint64_t complement = subtracts ? UINT64_MAX : 0;
    uint64_t carry = subtracts;
    for (int32_t i = 0; i < sum.length; i++) {
        const uint64_t x = surd_limb(work, a, low + i);
        const uint64_t partial = x + (surd_limb(work, b, low + i) ^ complement);
        const uint64_t whole = partial + carry;
        work[at + i] = whole;
        carry = (uint64_t)(partial < x) | (uint64_t)(whole < partial);
    }
    return surd_trim(work, sum);
}

static inline SurdExact surd_sub(uint64_t *work, int32_t at, SurdExact a, SurdExact b) {
    b.sign = -b.sign;
    return surd_add(work, at, a, b);
}

/* It writes as many limbs as the operands have together, or none for zero. */
static SurdExact surd_mul(uint64_t *work, int32_t at, SurdExact a, SurdExact b) {
    SurdExact product = {at, 0, a.exponent + b.exponent, a.sign * b.sign};
    for (int32_t i = 0; i < a.length && b.length > 0; i++) {
        const uint64_t factor = work[a.start + i];
        uint64_t carry = 0;
        for (int32_t j = 0; j < b.length; j++) {
            const uint64_t so_far = i == 0 ? 0 : work[at + i + j];
            work[at + i + j] = surd_multiply_add(factor, work[b.start + j], so_far, &carry);
        }
        work[at + i + b.length] = carry;
        product.length = i + b.length + 1;
    }
    return surd_trim(work, product);
}

/* digits * 2^exponent, where digits is zero or has its top bit set. Its last bit is set if any
   were dropped, so that rounding it again to a double is as good as rounding once. */
typedef struct {
    uint64_t digits;
    int32_t exponent;
    bool is_negative;
} SurdRounded;

/* (high + low / 2^64) * 2^exponent. */
static SurdRounded surd_normalise(bool is_negative, uint64_t high, uint64_t low, int32_t exponent) {
    const int32_t far = INT32_C(1) << 29;
    SurdRounded result = {0, 0, false};
    if (high == 0) {
        high = low;
        low = 0;
        exponent -= 64;
    }
    for (int32_t shift = 32; shift > 0; shift /= 2) {
        if (high >> (64 - shift) == 0) {
            high = high << shift | low >> (64 - shift);
            low <<= shift;
            exponent -= shift;
        }
    }
    if (high != 0) {
        result.digits = high | (uint64_t)(low != 0);
        result.exponent = exponent > far ? far : exponent < -far ? -far : exponent;
        result.is_negative = is_negative;
    }
    return result;
}

static SurdRounded surd_round(const uint64_t *work, SurdExact a) {
    const int32_t top = a.exponent + a.length - 1;
    const uint64_t low = surd_limb(work, a, top - 1) | (uint64_t)(a.length > 2);
    return surd_normalise(a.sign < 0, surd_limb(work, a, top), low, 64 * top);
}

static SurdRounded surd_rounded_neg(SurdRounded a) {
    a.is_negative = !a.is_negative && a.digits != 0;
    return a;
}

static SurdRounded surd_rounded_add(SurdRounded a, SurdRounded b) {
    if (a.digits == 0 || b.digits == 0) {
        return a.digits == 0 ? b : a;
    }
    if (a.exponent < b.exponent || (a.exponent == b.exponent && a.digits < b.digits)) {
        const SurdRounded smaller = a;
        a = b;
        b = smaller;
    }
    /* Both move down by one more bit, to leave room for a carry. */
    const int32_t shift = a.exponent - b.exponent + 1;
    uint64_t high = 0;
    uint64_t low = 1;
    if (shift < 64) {
        high = b.digits >> shift;
        low = b.digits << (64 - shift);
    } else if (shift < 128) {
        low = b.digits >> (shift - 64) | (uint64_t)(b.digits << 1 << (127 - shift) != 0);
    }
    if (a.is_negative != b.is_negative) {
        high = ~high + (uint64_t)(low == 0);
        low = 0 - low;
    }
    const uint64_t sum = low + (a.digits << 63);
    high += (a.digits >> 1) + (uint64_t)(sum < low);
    return surd_normalise(a.is_negative, high, sum, a.exponent + 1);
}

static SurdRounded surd_rounded_sub(SurdRounded a, SurdRounded b) {
    return surd_rounded_add(a, surd_rounded_neg(b));
}

static SurdRounded surd_rounded_mul(SurdRounded a, SurdRounded b) {
    uint64_t high = 0;
    const uint64_t low = surd_multiply_add(a.digits, b.digits, 0, &high);
    return surd_normalise(a.is_negative != b.is_negative, high, low, a.exponent + b.exponent + 64);
}

/* Division by zero gives a number too large for any result. */
static SurdRounded surd_rounded_div(SurdRounded a, SurdRounded b) {
    if (b.digits == 0) {
        return surd_normalise(a.is_negative, 1, 0, INT32_MAX);
    }
    uint64_t quotient = 0;
    uint64_t rest = a.digits;
    bool carry = false;
    for (int32_t i = 0; i < 64; i++) {
        const bool fits = carry || rest >= b.digits;
        quotient = quotient << 1 | (uint64_t)fits;
        rest -= fits ? b.digits : 0;
        carry = rest >> 63 != 0;
        rest <<= 1;
    }
    const int32_t exponent = a.exponent - b.exponent - 63;
    return surd_normalise(a.is_negative != b.is_negative, quotient, carry || rest != 0, exponent);
}

/* Rounding may push a radicand below zero. Its root is then zero. */
static SurdRounded surd_rounded_sqrt(SurdRounded a) {
    const int32_t odd = a.exponent % 2 != 0;
    uint64_t pending = a.is_negative ? 0 : a.digits;
    uint64_t root = 0;
    uint64_t rest = 0;
    for (int32_t i = 0; i < 61; i++) {
        const int32_t taken = i == 0 ? 2 - odd : 2;
        rest = rest << 2 | pending >> (64 - taken);
        pending <<= taken;
        const uint64_t trial = root << 2 | 1;
        root = root << 1 | (uint64_t)(rest >= trial);
        rest -= rest >= trial ? trial : 0;
    }
    return surd_normalise(false, root, rest != 0, (a.exponent - 58 + odd) / 2);
}

/* digits / 2^shift, to the nearest and ties to even. The shift is not negative. */
static uint64_t surd_shift_to_nearest(uint64_t digits, int32_t shift) {
    if (shift == 0 || shift > 64) {
        return shift == 0 ? digits : 0;
    }
    const uint64_t kept = digits >> 1 >> (shift - 1);
    const uint64_t dropped = digits << (64 - shift);
    const uint64_t half = UINT64_C(1) << 63;
    return kept + (uint64_t)(dropped > half || (dropped == half && kept % 2 == 1));
}

static double surd_to_double(SurdRounded a) {
    const int32_t field = a.digits == 0 ? 0 : a.exponent + 63 + 1023;
    uint64_t bits = UINT64_C(0x7ff) << 52;
    if (field < 1) {
        bits = surd_shift_to_nearest(a.digits, 12 - field);
    } else if (field < 0x7ff) {
        /* The leading bit adds one to the exponent, as does a carry out of the mantissa. */
        bits = ((uint64_t)(field - 1) << 52) + surd_shift_to_nearest(a.digits, 11);
    }
    return surd_from_bits(bits | (uint64_t)a.is_negative << 63);
}

/* The double's last bit is set if any were dropped, so only its conversion rounds. */
static float surd_to_single(SurdRounded a) {
    a.digits = (a.digits >> 11 | (uint64_t)(a.digits << 53 != 0)) << 11;
    return surd_narrow(surd_to_double(a));
}

/* The integer nearest to |a| * 2^fraction, or the largest if there is none. */
static uint64_t surd_fixed_magnitude(SurdRounded a, int32_t fraction) {
    const int32_t shift = a.digits == 0 ? 0 : -a.exponent - fraction;
    return shift < 0 ? UINT64_MAX : surd_shift_to_nearest(a.digits, shift);
}

static bool surd_fits(SurdRounded a, int32_t fraction, int32_t bits) {
    const uint64_t end = (UINT64_C(1) << (bits - 1)) + (uint64_t)a.is_negative;
    return surd_fixed_magnitude(a, fraction) < end;
}

/* The number must fit. */
static int64_t surd_to_fixed(SurdRounded a, int32_t fraction) {
    const uint64_t magnitude = surd_fixed_magnitude(a, fraction);
    return a.is_negative && magnitude > 0 ? -(int64_t)(magnitude - 1) - 1 : (int64_t)magnitude;
}
