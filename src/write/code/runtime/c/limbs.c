/* Exact numbers, as rows of 64-bit words in one array, and their rounding. */

/* The low half of a * b + c + *high. The high half replaces *high. */
static SURD_INLINE uint64_t surd_multiply_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *high) {
#if defined(__SIZEOF_INT128__)
    __extension__ const unsigned __int128 all = ((unsigned __int128)a * b) + c + *high;
    *high = (uint64_t)(all >> 64U);
    return (uint64_t)all;
#else
    const uint64_t mask = 0xffffffffU;
    const uint64_t low = ((a & mask) * (b & mask)) + (c & mask) + (*high & mask);
    const uint64_t left = ((a >> 32U) * (b & mask)) + (c >> 32U) + (low >> 32U);
    const uint64_t right = ((a & mask) * (b >> 32U)) + (*high >> 32U) + (left & mask);
    *high = ((a >> 32U) * (b >> 32U)) + (left >> 32U) + (right >> 32U);
    return (right << 32U) | (low & mask);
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

/* The position of a bit within its limb. */
static SURD_INLINE uint32_t surd_offset(int32_t bit) {
    return (uint32_t)bit % 64U;
}

/* The exponent of the limb that holds a bit. */
static SURD_INLINE int32_t surd_limb_of(int32_t bit) {
    return (bit - (int32_t)surd_offset(bit)) / 64;
}

static SURD_INLINE SurdExact surd_trim(const uint64_t *work, SurdExact untrimmed) {
    SurdExact a = untrimmed;
    while ((a.length > 0) && (work[(a.start + a.length) - 1] == 0U)) {
        a.length--;
    }
    while ((a.length > 0) && (work[a.start] == 0U)) {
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

/* size * 2^exponent, with a sign. It writes two limbs, or none for zero. */
static SURD_INLINE SurdExact surd_place(uint64_t *work, int32_t at, uint64_t size, int32_t sign,
                                        int32_t exponent) {
    SurdExact result = {at, 0, 0, 0};
    if (size != 0U) {
        const uint64_t low = size << surd_offset(exponent);
        const uint64_t high = (size >> 1U) >> (63U - surd_offset(exponent));
        work[at] = low;
        work[at + 1] = high;
        result.start += (int32_t)((low == 0U) ? 1 : 0);
        result.length = (int32_t)(((low == 0U) || (high == 0U)) ? 1 : 2);
        result.exponent = surd_limb_of(exponent) + (result.start - at);
        result.sign = sign;
    }
    return result;
}

/* value * 2^exponent. */
static inline SurdExact surd_scaled(uint64_t *work, int32_t at, int64_t value, int32_t exponent) {
    return surd_place(work, at, surd_size_of_integer(value), (value < 0) ? -1 : 1, exponent);
}

static inline SurdExact surd_of_double(uint64_t *work, int32_t at, double x) {
    const uint64_t leading = (surd_field(x) == 0) ? UINT64_C(0) : UINT64_C(0x10000000000000);
    const uint64_t size = (surd_bits(x) & UINT64_C(0xfffffffffffff)) | leading;
    const bool is_negative = (surd_bits(x) >> 63U) != 0U;
    return surd_place(work, at, size, is_negative ? -1 : 1, surd_max(surd_field(x), 1) - 1075);
}

static inline SurdExact surd_of_single(uint64_t *work, int32_t at, float x) {
    const uint32_t leading = (surd_single_field(x) == 0) ? UINT32_C(0) : UINT32_C(0x800000);
    const uint32_t size = (surd_single_bits(x) & UINT32_C(0x7fffff)) | leading;
    const bool is_negative = (surd_single_bits(x) >> 31U) != 0U;
    return surd_place(work, at, size, is_negative ? -1 : 1, surd_max(surd_single_field(x), 1) - 150);
}

/* Whether x is a signed integer of this many bits. */
static inline bool surd_has_bits(int64_t x, uint32_t bits) {
    const int64_t size = (x < 0) ? -(x + 1) : x;
    const uint32_t sign_bit = bits - 1U;
    return ((uint64_t)size >> sign_bit) == 0U;
}

/* The limb that stands for 2^(64 * exponent). */
static SURD_INLINE uint64_t surd_limb(const uint64_t *work, SurdExact a, int32_t exponent) {
    const int32_t index = exponent - a.exponent;
    return ((index >= 0) && (index < a.length)) ? work[a.start + index] : UINT64_C(0);
}

static inline SurdExact surd_copy(uint64_t *work, int32_t at, SurdExact a) {
    const SurdExact result = {at, a.length, a.exponent, a.sign};
    for (int32_t i = 0; i < a.length; i++) {
        work[at + i] = surd_limb(work, a, a.exponent + i);
    }
    return result;
}

static SURD_INLINE SurdExact surd_negated(SurdExact a) {
    const SurdExact result = {a.start, a.length, a.exponent, -a.sign};
    return result;
}

static inline SurdExact surd_neg(uint64_t *work, int32_t at, SurdExact a) {
    return surd_copy(work, at, surd_negated(a));
}

/* The sign of |a| - |b|, where neither is zero. */
static SURD_INLINE int32_t surd_compare_sizes(const uint64_t *work, SurdExact a, SurdExact b) {
    if ((a.exponent + a.length) != (b.exponent + b.length)) {
        return ((a.exponent + a.length) > (b.exponent + b.length)) ? 1 : -1;
    }
    for (int32_t i = 1; i <= surd_min(a.length, b.length); i++) {
        const uint64_t x = work[(a.start + a.length) - i];
        const uint64_t y = work[(b.start + b.length) - i];
        if (x != y) {
            return (x > y) ? 1 : -1;
        }
    }
    return surd_order(a.length, b.length);
}

/* The sign of a - b. */
static inline int32_t surd_compare(const uint64_t *work, SurdExact a, SurdExact b) {
    if ((a.sign != b.sign) || (a.sign == 0)) {
        return surd_order(a.sign, b.sign);
    }
    return a.sign * surd_compare_sizes(work, a, b);
}

/* It writes the limbs from the lowest of either operand to one above the highest. */
static SurdExact surd_add(uint64_t *work, int32_t at, SurdExact a, SurdExact b) {
    if ((a.sign == 0) || (b.sign == 0)) {
        return surd_copy(work, at, (a.sign == 0) ? b : a);
    }
    /* The smaller is taken from the larger by adding its complement, and one more. */
    const bool subtracts = a.sign != b.sign;
    const bool swaps = subtracts && (surd_compare_sizes(work, a, b) < 0);
    const SurdExact first = swaps ? b : a;
    const SurdExact second = swaps ? a : b;
    const int32_t low = surd_min(a.exponent, b.exponent);
    const int32_t end = surd_max(a.exponent + a.length, b.exponent + b.length);
    const uint64_t complement = subtracts ? UINT64_MAX : UINT64_C(0);
    uint64_t carry = complement & 1U;
    for (int32_t i = low; i < end; i++) {
        const uint64_t x = surd_limb(work, first, i);
        const uint64_t partial = x + (surd_limb(work, second, i) ^ complement);
        const uint64_t whole = partial + carry;
        work[at + (i - low)] = whole;
        carry = ((partial < x) ? UINT64_C(1) : UINT64_C(0)) | ((whole < partial) ? UINT64_C(1) : UINT64_C(0));
    }
    work[at + (end - low)] = carry + complement;
    const SurdExact sum = {at, (end - low) + 1, low, first.sign};
    return surd_trim(work, sum);
}

static inline SurdExact surd_sub(uint64_t *work, int32_t at, SurdExact a, SurdExact b) {
    return surd_add(work, at, a, surd_negated(b));
}

/* It writes as many limbs as the operands have together, or none for zero. */
static SurdExact surd_mul(uint64_t *work, int32_t at, SurdExact a, SurdExact b) {
    SurdExact product = {at, 0, a.exponent + b.exponent, a.sign * b.sign};
    for (int32_t i = 0; (i < a.length) && (b.length > 0); i++) {
        const uint64_t factor = work[a.start + i];
        uint64_t carry = 0U;
        for (int32_t j = 0; j < b.length; j++) {
            const uint64_t so_far = (i == 0) ? UINT64_C(0) : work[at + i + j];
            work[at + i + j] = surd_multiply_add(factor, work[b.start + j], so_far, &carry);
        }
        work[at + i + b.length] = carry;
        product.length = i + b.length + 1;
    }
    return surd_trim(work, product);
}

/* Beyond the exponent of any bit. */
#define SURD_FAR 268435456

/* The least n for which |a| < 2^n. */
static inline int32_t surd_top(const uint64_t *work, SurdExact a) {
    const int32_t last = (a.exponent + a.length) - 1;
    return (a.sign == 0) ? -SURD_FAR : ((64 * last) + surd_highest_bit(surd_limb(work, a, last)) + 1);
}

/* The greatest n for which a is a multiple of 2^n. It must not be zero. */
static inline int32_t surd_bottom(const uint64_t *work, SurdExact a) {
    return (64 * a.exponent) + surd_lowest_bit(work[a.start]);
}

/* The 64 bits of |a| from that for 2^bit upwards. */
static inline uint64_t surd_window(const uint64_t *work, SurdExact a, int32_t bit) {
    const uint64_t low = surd_limb(work, a, surd_limb_of(bit)) >> surd_offset(bit);
    return low | ((surd_limb(work, a, surd_limb_of(bit) + 1) << 1U) << (63U - surd_offset(bit)));
}

/* A result: sign * count units, where a unit is 2^excess of the least that its format has. */
typedef struct {
    uint64_t count;
    int32_t excess;
    int32_t sign;
    bool is_known;
} SurdNearest;

/* The nearest number with this many binary digits and no unit below 2^least. Ties go to even. */
static SurdNearest surd_nearest(const uint64_t *work, SurdExact a, int32_t digits, int32_t least) {
    const int32_t unit = surd_max(surd_top(work, a) - digits, least);
    SurdNearest result = {surd_window(work, a, unit), unit - least, a.sign, true};
    if ((surd_window(work, a, unit - 1) & 1U) != 0U) {
        const bool rounds_up = (surd_bottom(work, a) < (unit - 1)) || ((result.count & 1U) != 0U);
        if (rounds_up && (result.count != UINT64_MAX)) {
            result.count++;
        }
    }
    return result;
}

/* The leading bit of the count adds one to the exponent's field, and so does a carry out of it. */
static inline double surd_to_double(SurdNearest a) {
    const uint64_t infinite = UINT64_C(0x7ff0000000000000);
    const uint64_t size = (a.excess < 0x7fe) ? (((uint64_t)a.excess << 52U) + a.count) : infinite;
    return surd_from_bits(size | ((a.sign < 0) ? 0x8000000000000000U : UINT64_C(0)));
}

static inline float surd_to_single(SurdNearest a) {
    const uint32_t infinite = UINT32_C(0x7f800000);
    const uint32_t size = (a.excess < 0xfe) ? (((uint32_t)a.excess << 23U) + (uint32_t)a.count) : infinite;
    return surd_single_from_bits(size | ((a.sign < 0) ? 0x80000000U : UINT32_C(0)));
}

/* Whether it is a signed integer of this many bits, in the least unit. */
static inline bool surd_fits(SurdNearest a, uint32_t bits) {
    const uint64_t end = (UINT64_C(1) << (bits - 1U)) + ((a.sign < 0) ? UINT64_C(1) : UINT64_C(0));
    return (a.excess == 0) && (a.count < end);
}

/* The number must fit. */
static inline int64_t surd_to_integer(SurdNearest a) {
    const uint64_t one_less = a.count - 1U;
    return ((a.sign < 0) && (a.count > 0U)) ? (-(int64_t)one_less - 1) : (int64_t)a.count;
}
