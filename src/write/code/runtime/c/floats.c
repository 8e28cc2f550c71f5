/* Floats as bits, and the tests of the filter. mod.rs, one folder up, says how these files are used. */
#include <float.h>
#include <stdbool.h>
#include <stdint.h>

/* Keeps frames apart, so that the stack bound holds and the filter does not pay for the limbs. */
#if defined(__GNUC__)
#define SURD_APART __attribute__((noinline))
#else
#define SURD_APART
#endif

/* For a small function whose call would cost more than its work. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define SURD_INLINE inline __attribute__((always_inline))
#else
#define SURD_INLINE inline
#endif

static SURD_INLINE int32_t surd_min(int32_t a, int32_t b) {
    return (a < b) ? a : b;
}

static SURD_INLINE int32_t surd_max(int32_t a, int32_t b) {
    return (a > b) ? a : b;
}

/* The position of the lowest bit that is set. There must be one. */
static SURD_INLINE int32_t surd_lowest_bit(uint64_t word) {
#if defined(__GNUC__)
    return __builtin_ctzll(word);
#else
    int32_t position = 0;
    for (uint64_t rest = word; (rest & 1U) == 0U; rest >>= 1U) {
        position++;
    }
    return position;
#endif
}

/* The position of the highest bit that is set. There must be one. */
static SURD_INLINE int32_t surd_highest_bit(uint64_t word) {
#if defined(__GNUC__)
    return 63 - __builtin_clzll(word);
#else
    int32_t position = 0;
    for (uint64_t rest = word; rest > 1U; rest >>= 1U) {
        position++;
    }
    return position;
#endif
}

static SURD_INLINE uint64_t surd_size_of_integer(int64_t x) {
    return (x < 0) ? (UINT64_C(0) - (uint64_t)x) : (uint64_t)x;
}

typedef union {
    double value;
    uint64_t bits;
} SurdDoubleBits;

static SURD_INLINE uint64_t surd_bits(double x) {
    SurdDoubleBits both;
    both.value = x;
    return both.bits;
}

static SURD_INLINE double surd_from_bits(uint64_t bits) {
    SurdDoubleBits both;
    both.bits = bits;
    return both.value;
}

typedef union {
    float value;
    uint32_t bits;
} SurdSingleBits;

static SURD_INLINE uint32_t surd_single_bits(float x) {
    SurdSingleBits both;
    both.value = x;
    return both.bits;
}

static SURD_INLINE float surd_single_from_bits(uint32_t bits) {
    SurdSingleBits both;
    both.bits = bits;
    return both.value;
}

/* The biased exponent. */
static SURD_INLINE int32_t surd_field(double x) {
    const uint64_t field = (surd_bits(x) >> 52U) & 0x7ffU;
    return (int32_t)field;
}

static SURD_INLINE int32_t surd_single_field(float x) {
    const uint32_t field = (surd_single_bits(x) >> 23U) & 0xffU;
    return (int32_t)field;
}

static SURD_INLINE bool surd_is_finite(double x) {
    return surd_field(x) != 0x7ff;
}

static SURD_INLINE bool surd_single_is_finite(float x) {
    return surd_single_field(x) != 0xff;
}

static SURD_INLINE double surd_infinity(void) {
    return surd_from_bits(UINT64_C(0x7ff0000000000000));
}

static SURD_INLINE float surd_single_infinity(void) {
    return surd_single_from_bits(UINT32_C(0x7f800000));
}

static SURD_INLINE double surd_abs(double x) {
#if defined(__GNUC__)
    return __builtin_fabs(x);
#else
    return (x < 0.0) ? -x : x;
#endif
}

static SURD_INLINE float surd_single_abs(float x) {
#if defined(__GNUC__)
    return __builtin_fabsf(x);
#else
    return (x < 0.0F) ? -x : x;
#endif
}

/* Integers that are ordered as the floats are. Unlike those, they still compare rightly on a
   processor that has been told to treat subnormal numbers as zero. */
static SURD_INLINE int64_t surd_rank(double x) {
    const uint64_t size = surd_bits(x) & UINT64_C(0x7fffffffffffffff);
    return (size == surd_bits(x)) ? (int64_t)size : -(int64_t)size;
}

static SURD_INLINE int32_t surd_single_rank(float x) {
    const uint32_t size = surd_single_bits(x) & UINT32_C(0x7fffffff);
    return (size == surd_single_bits(x)) ? (int32_t)size : -(int32_t)size;
}

/* The sign of a - b. */
static SURD_INLINE int32_t surd_order(int64_t a, int64_t b) {
    return ((a > b) ? 1 : 0) - ((a < b) ? 1 : 0);
}

/* The reals have no negative zero. */
static SURD_INLINE double surd_unsigned_zero(double x) {
    return surd_from_bits((surd_rank(x) == 0) ? UINT64_C(0) : surd_bits(x));
}

static SURD_INLINE float surd_single_unsigned_zero(float x) {
    return surd_single_from_bits((surd_single_rank(x) == 0) ? UINT32_C(0) : surd_single_bits(x));
}

/* A cast might turn a subnormal number into zero. */
static SURD_INLINE double surd_widen(float x) {
    return (surd_single_field(x) == 0) ? ((double)surd_single_rank(x) * (double)0x1p-149L) : (double)x;
}

static SURD_INLINE bool surd_is_likely(bool test) {
#if defined(__GNUC__)
    return __builtin_expect(test ? 1L : 0L, 1L) != 0L;
#else
    return test;
#endif
}

/* Whether x is further from zero than its error. That is false if either is NaN. */
static SURD_INLINE bool surd_is_clear(double x, double error) {
    return surd_is_likely(surd_abs(x) > error);
}

static SURD_INLINE bool surd_single_is_clear(float x, float error) {
    return surd_is_likely(surd_single_abs(x) > error);
}

/* For a number that is not zero. */
static SURD_INLINE int32_t surd_sign(double x) {
    return (x > 0.0) ? 1 : -1;
}

static SURD_INLINE int32_t surd_single_sign(float x) {
    return (x > 0.0F) ? 1 : -1;
}

/* A number has the grain g if it is a multiple of 2^g. Zero has every grain: this stands for all. */
#define SURD_ANY_GRAIN 65536

static SURD_INLINE int32_t surd_grain(double x) {
    const uint64_t bits = surd_bits(x);
    const int32_t grain = (surd_field(x) - 1075) + surd_lowest_bit(bits | UINT64_C(0x10000000000000));
    return ((bits << 1U) == 0U) ? SURD_ANY_GRAIN : grain;
}

static SURD_INLINE int32_t surd_integer_grain(int64_t x) {
    return (x == 0) ? SURD_ANY_GRAIN : surd_lowest_bit((uint64_t)x);
}

/* The grain of a - b. */
static SURD_INLINE int32_t surd_difference_grain(double a, double b) {
    return (surd_bits(a) == surd_bits(b)) ? SURD_ANY_GRAIN : surd_min(surd_grain(a), surd_grain(b));
}

/* Whether twice the error is less than 2^grain. Then only one multiple of that is so close. */
static SURD_INLINE bool surd_is_finer(double error, int32_t grain) {
    return surd_is_finite(error) && ((surd_field(error) - 1021) <= grain);
}
