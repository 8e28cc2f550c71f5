/* Pairs of doubles, which hold about 75 bits. stages/pair_errors.rs bounds their errors. */

/* Whether pairs can be used: doubles round to nearest, with no extra precision, and in hardware. */
static SURD_INLINE bool surd_pairs_work(void) {
#if (defined(FLT_EVAL_METHOD) && (FLT_EVAL_METHOD == 2)) || defined(__SOFTFP__)
    return false;
#elif defined(__ARM_FP) && ((__ARM_FP & 8) == 0)
    return false;
#else
    const volatile double unknown = 1.0;
    const double one = unknown;
    return surd_is_likely((((one + 0x1.8p-53) - one) - ((one + 0x1p-54) - one)) == 0x1p-52);
#endif
}

/* Added to each size, this makes the error bound cover underflow. */
#define SURD_LEAST_SIZE ((double)0x1p-500L)

/* The number is high + low, to within a tiny multiple of size, which the generator knows. Both parts
   and the exact value are multiples of 2^grain. An infinite size says that nothing is known. */
typedef struct {
    double high;
    double low;
    double size;
    int32_t grain;
} SurdPair;

static SURD_INLINE SurdPair surd_pair(double x) {
    /* Compilers leave out the addition of -0.0, but not that of 0.0. */
    const SurdPair result = {x, -0.0, surd_abs(x) + SURD_LEAST_SIZE, surd_grain(x)};
    return result;
}

static SURD_INLINE SurdPair surd_pair_neg(SurdPair a) {
    const SurdPair result = {-a.high, -a.low, a.size, a.grain};
    return result;
}

/* What rounding took from a + b, if that gave sum. This is exact. */
static SURD_INLINE double surd_lost_in_sum(double a, double b, double sum) {
    const double share = sum - a;
    return (a - (sum - share)) + (b - share);
}

static SURD_INLINE SurdPair surd_pair_add(SurdPair a, SurdPair b) {
    const double high = a.high + b.high;
    const double low = surd_lost_in_sum(a.high, b.high, high) + (a.low + b.low);
    const SurdPair result = {high, low, a.size + b.size, surd_min(a.grain, b.grain)};
    return result;
}

static SURD_INLINE SurdPair surd_pair_sub(SurdPair a, SurdPair b) {
    return surd_pair_add(a, surd_pair_neg(b));
}

/* The difference of two exact doubles is exact, so its size does not grow when they cancel. */
static SURD_INLINE SurdPair surd_pair_difference(double a, double b) {
    const double high = a - b;
    const double size = surd_abs(high) + SURD_LEAST_SIZE;
    const SurdPair result = {high, surd_lost_in_sum(a, -b, high), size, surd_difference_grain(a, b)};
    return result;
}

static SURD_INLINE SurdPair surd_pair_of_integer(int64_t x) {
    const int64_t low = x % INT64_C(4294967296);
    const int64_t high = x - low;
    return surd_pair_difference((double)high, -(double)low);
}

/* SURD_INSTRUCTIONS says which may be asked for by name: none, those of SSE2 or those of AVX. */
#if !defined(__GNUC__) || defined(SURD_NO_ASSEMBLY)
#define SURD_INSTRUCTIONS 0
#elif defined(__x86_64__) && defined(__AVX__)
#define SURD_INSTRUCTIONS 2
#elif defined(__x86_64__) && defined(__SSE2__)
#define SURD_INSTRUCTIONS 1
#else
#define SURD_INSTRUCTIONS 0
#endif

/* The first 26 bits. A product of two heads is exact, whether or not it is fused with a sum. */
static SURD_INLINE double surd_head(double x) {
    const uint64_t mask = 0xfffffffff8000000U;
#if SURD_INSTRUCTIONS == 1
    double head = x;
    __asm__("andpd {%1, %0|%0, %1}" : "+x"(head) : "x"(surd_from_bits(mask)));
    return head;
#else
    return surd_from_bits(surd_bits(x) & mask);
#endif
}

/* All of the pair but its head. */
static SURD_INLINE double surd_tail(SurdPair a) {
    return (a.high - surd_head(a.high)) + a.low;
}

static SURD_INLINE SurdPair surd_pair_mul(SurdPair a, SurdPair b) {
    const double high = surd_head(a.high) * surd_head(b.high);
    const double low = (surd_head(a.high) * surd_tail(b)) + (surd_tail(a) * (b.high + b.low));
    const SurdPair result = {high, low, (a.size * b.size) + SURD_LEAST_SIZE, a.grain + b.grain};
    return result;
}

static SURD_INLINE SurdPair surd_pair_square(SurdPair a) {
    const double head = surd_head(a.high);
    const double low = surd_tail(a) * (head + (a.high + a.low));
    const SurdPair result = {head * head, low, (a.size * a.size) + SURD_LEAST_SIZE, a.grain + a.grain};
    return result;
}

/* A product with a running error bound, which stays small where both factors have cancelled. */
static SURD_INLINE SurdPair surd_pair_running_mul(SurdPair a, SurdPair b) {
    const double a_most = surd_abs(a.high) + surd_abs(a.low) + (0x1p-40 * a.size);
    const double b_most = surd_abs(b.high) + surd_abs(b.low);
    SurdPair result = surd_pair_mul(a, b);
    result.size = (a_most * b.size) + (b_most * a.size) + SURD_LEAST_SIZE;
    return result;
}

/* A quotient or a root, whose size is right if `operand` is far from zero and from overflow. */
static SURD_INLINE SurdPair surd_pair_beside(double high, double low, double size, double operand,
                                             double operand_size) {
    const bool is_safe = (operand > (0x1p-40 * operand_size)) && (operand_size < (double)0x1p500L);
    const double bound = surd_is_likely(is_safe) ? (size + SURD_LEAST_SIZE) : surd_infinity();
    const SurdPair result = {high, low, bound, -SURD_ANY_GRAIN};
    return result;
}

static SURD_INLINE SurdPair surd_pair_div(SurdPair a, SurdPair b) {
    const double divisor = b.high + b.low;
    const double reciprocal = 1.0 / divisor;
    const double high = surd_head((a.high + a.low) * reciprocal);
    const double rest = (a.high - (high * surd_head(b.high))) + (a.low - (high * surd_tail(b)));
    const double size = (a.size + (surd_abs(high) * b.size)) * surd_abs(reciprocal);
    return surd_pair_beside(high, rest * reciprocal, size, surd_abs(divisor), b.size);
}

/* The root of a positive normal x, to 50 bits or more, without libm. */
static SURD_INLINE double surd_root(double x) {
#if SURD_INSTRUCTIONS == 1
    double root = x;
    __asm__("sqrtsd %0, %0" : "+x"(root));
    return root;
#elif SURD_INSTRUCTIONS == 2
    double root = x;
    __asm__("vsqrtsd %0, %0, %0" : "+x"(root));
    return root;
#else
    /* Halving the bits halves the exponent. That guess at 1 / sqrt(x) is off by under 3.5%, and each
       step of Newton's method doubles the digits. In this order no product can underflow. */
    const double half = 0.5 * x;
    const double guess = surd_from_bits(UINT64_C(0x5fe6eb50c7b537a9) - (surd_bits(x) >> 1U));
    const double first = guess * (1.5 - ((half * guess) * guess));
    const double second = first * (1.5 - ((half * first) * first));
    const double third = second * (1.5 - ((half * second) * second));
    return (x * third) * (1.5 - ((half * third) * third));
#endif
}

static SURD_INLINE SurdPair surd_pair_sqrt(SurdPair a) {
    const double radicand = a.high + a.low;
    const double root = surd_root(radicand);
    const double high = surd_head(root);
    const double rest = (a.high - (high * high)) + a.low;
    /* The exact root is high + rest / (high + that root), and a rougher one will do on the right. */
    const double reciprocal = 1.0 / (high + root);
    return surd_pair_beside(high, rest * reciprocal, (a.size + a.size) * reciprocal, radicand, a.size);
}

/* a + b, where a^2 - b^2 is norm. If the two cancel, that is norm / (a - b), in which they do not. */
static SURD_INLINE SurdPair surd_pair_conjugate_add(SurdPair a, SurdPair b, SurdPair norm) {
    const bool is_apart = surd_abs(a.high + b.high) >= (0x1p-12 * surd_abs(a.high));
    return surd_is_likely(is_apart) ? surd_pair_add(a, b) : surd_pair_div(norm, surd_pair_sub(a, b));
}

static SURD_INLINE SurdPair surd_pair_without_grain(SurdPair a) {
    const SurdPair result = {a.high, a.low, a.size, -SURD_ANY_GRAIN};
    return result;
}

/* In place of a sign that is not known. */
#define SURD_UNSURE 2

/* The error is at most half of tolerance * size. */
static SURD_INLINE int32_t surd_pair_sign(SurdPair a, double tolerance) {
    const double value = a.high + a.low;
    const double error = tolerance * a.size;
    if (surd_is_clear(value, error)) {
        return surd_sign(value);
    }
    return ((surd_abs(value) <= error) && surd_is_finer(error, a.grain)) ? 0 : SURD_UNSURE;
}

/* The double nearest to the pair. Adding zero turns -0.0 into 0.0. */
static SURD_INLINE double surd_pair_value(SurdPair a) {
    return a.high + (a.low + 0.0);
}

/* Whether the exact value has the same nearest double: all within the error do, or it is the pair. */
static SURD_INLINE bool surd_pair_gives_double(SurdPair a, double tolerance) {
    const double error = tolerance * a.size;
    const bool ends_agree = (a.high + (a.low + error)) == (a.high + (a.low - error));
    return surd_is_likely(ends_agree) || (surd_is_finer(error, a.grain) && surd_is_finite(a.high + a.low));
}

static SURD_INLINE bool surd_pair_gives_single(SurdPair a, double tolerance) {
    const double value = surd_pair_value(a);
    const double error = (tolerance * a.size) + (0x1p-50 * surd_abs(value));
    const double least = surd_abs(value) - error;
    const double most = surd_abs(value) + error;
    if ((least > 0x1p-126) && (most < 0x1p127)) {
        return ((float)least == (float)most) || surd_is_finer(error, a.grain);
    }
    return (value == 0.0) && surd_is_finer(error, a.grain);
}

/* Whether the double nearest to the pair is the exact value, which is an integer. */
static SURD_INLINE bool surd_pair_gives_integer(SurdPair a, double tolerance) {
    return surd_is_finer(tolerance * a.size, a.grain) && (surd_abs(a.high + a.low) < 0x1p53);
}
