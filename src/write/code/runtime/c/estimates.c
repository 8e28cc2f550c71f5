/* Doubles with a running bound on their error. They need what pairs need: see surd_pairs_work. */

/* The exact number is within error of value. The error's own roundings may leave it a little too
   small, and a decision allows for that. An infinite error says that nothing is known. */
typedef struct {
    double value;
    double error;
} SurdEstimate;

static SURD_INLINE SurdEstimate surd_estimate(double x) {
    const SurdEstimate result = {x, SURD_LEAST_SIZE};
    return result;
}

/* For a value that has been rounded once more. */
static SURD_INLINE SurdEstimate surd_estimate_rounded(double value, double error) {
    const SurdEstimate result = {value, error + (0x1p-53 * surd_abs(value))};
    return result;
}

static SURD_INLINE SurdEstimate surd_estimate_of_integer(int64_t x) {
    return surd_estimate_rounded((double)x, SURD_LEAST_SIZE);
}

static SURD_INLINE SurdEstimate surd_estimate_neg(SurdEstimate a) {
    const SurdEstimate result = {-a.value, a.error};
    return result;
}

static SURD_INLINE SurdEstimate surd_estimate_add(SurdEstimate a, SurdEstimate b) {
    return surd_estimate_rounded(a.value + b.value, a.error + b.error);
}

static SURD_INLINE SurdEstimate surd_estimate_sub(SurdEstimate a, SurdEstimate b) {
    return surd_estimate_rounded(a.value - b.value, a.error + b.error);
}

static SURD_INLINE SurdEstimate surd_estimate_mul(SurdEstimate a, SurdEstimate b) {
    const double from_b = (surd_abs(a.value) + a.error) * b.error;
    return surd_estimate_rounded(a.value * b.value, from_b + ((surd_abs(b.value) * a.error) + SURD_LEAST_SIZE));
}

/* The error of a quotient or a root, if its operand is known to within a thousandth. */
static SURD_INLINE double surd_estimate_error(double error, double operand, double operand_error) {
    return surd_is_likely(operand > (1024.0 * operand_error)) ? (error + SURD_LEAST_SIZE) : surd_infinity();
}

static SURD_INLINE SurdEstimate surd_estimate_div(SurdEstimate a, SurdEstimate b) {
    const double quotient = a.value / b.value;
    const double error = (0x1.04p0 * (a.error + (surd_abs(quotient) * b.error))) / surd_abs(b.value);
    return surd_estimate_rounded(quotient, surd_estimate_error(error, surd_abs(b.value), b.error));
}

static SURD_INLINE SurdEstimate surd_estimate_sqrt(SurdEstimate a) {
    const double root = surd_root(a.value);
    const double error = (a.error / root) + (0x1p-50 * root);
    const SurdEstimate result = {root, surd_estimate_error(error, a.value, a.error)};
    return result;
}

static SURD_INLINE bool surd_estimate_is_clear(SurdEstimate a) {
    return surd_is_clear(a.value, a.error + a.error);
}
