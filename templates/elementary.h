/* Functions over lanes. No lane's result depends on its neighbours. */
#define BY_LANE(name, call) \
    INLINE real name(real a) { real r = a; EACH_LANE set_lane(&r, l, call(lane(a, l))); return r; }
#define BY_LANE2(name, call) \
    INLINE real name(real a, real b) { \
        real r = a; EACH_LANE set_lane(&r, l, call(lane(a, l), lane(b, l))); return r; }
INLINE double modulo(double a, double b) { double r = fmod(a, b); return r && (r < 0) != (b < 0) ? r + b : r; }
INLINE double floor_divide(double a, double b) { return rint((a - modulo(a, b)) / b); }
BY_LANE(square_root, sqrt)
BY_LANE2(lane_modulo, modulo)
BY_LANE2(lane_floor_divide, floor_divide)

#if LANES == 8
/* Eight roots and divisions take five times as long as this: a guess from the bits, good to 3.5 %, and two
   steps of the series of (1 - e)^(-1/2). The error is below one rounding. */
RARE real exact_rsqrt(mask usual, real y, real a) { return choose(usual, y, 1 / square_root(a)); }
INLINE real rsqrt(real a) {
    real y = from_bits(0x5fe6eb50c7b537a9LL, a, 1), e = 1 - (a * y) * y;
    y += (y * e) * ((0.5 + 0.375 * e) + (e * e) * (0.3125 + 0.2734375 * e));
    e = 1 - (a * y) * y;
    y += (y * e) * (0.5 + 0.375 * e);
    mask usual = less(magnitude(e), splat(1e-6));
    return __builtin_expect(any_lane(negate(usual)), 0) ? exact_rsqrt(usual, y, a) : y;
}
#else
INLINE real rsqrt(real a) { return 1 / square_root(a); }
#endif

/* Python's // and %. The usual index is in range already, and a division is slow. */
INLINE Py_ssize_t idiv(Py_ssize_t a, Py_ssize_t b) { return b > 0 ? a / b - (a % b < 0) : 0; }
INLINE Py_ssize_t imod(Py_ssize_t a, Py_ssize_t b) { return a >= 0 && a < b ? a : a - b * idiv(a, b); }

/* A sum that keeps what rounding takes from it. */
typedef struct { real high, low; } Sum;
INLINE Sum empty_sum(void) { return (Sum){splat(0), splat(0)}; }
INLINE real sum_of(Sum s) { return s.high + s.low; }
INLINE void accumulate(Sum *s, real term) {
    real high = s->high + term, part = high - s->high;
    s->low += (s->high - (high - part)) + (term - part);
    s->high = high;
}

/* The same over an array, as eight sums side by side. */
static __attribute__((noinline, unused)) real sum_array(Input terms, Py_ssize_t n) {
    real high[8], low[8];
    Sum total = empty_sum();
    for (int j = 0; j < 8; j++) high[j] = low[j] = splat(0);
    for (; n >= 8; n -= 8, terms += 8)
        UNROLLED for (int j = 0; j < 8; j++) {
            Sum part = {high[j], low[j]};
            accumulate(&part, terms[j]);
            high[j] = part.high, low[j] = part.low;
        }
    for (int j = 0; j < 8; j++) accumulate(&total, high[j]), total.low += low[j];
    for (int j = 0; j < n; j++) accumulate(&total, terms[j]);
    return sum_of(total);
}

/* c[0] + c[step] u + ... + c[9 step] u^9, in an order that keeps the chain of operations short. */
INLINE real degree_nine(const double *c, int step, real u) {
    real u2 = u * u, u4 = u2 * u2;
    real low = (c[step] + c[2 * step] * u) + (c[3 * step] + c[4 * step] * u) * u2;
    real high = (c[5 * step] + c[6 * step] * u) + (c[7 * step] + c[8 * step] * u) * u2 + c[9 * step] * u4;
    return c[0] + u * (low + high * u4);
}

RARE double wide_stumpff(int k, double u) {
    if (k > 1 && u < k * k) {
        double sum = 1;
        for (int n = 40; n > 0; n--) sum = 1 - sum * u / ((k + 2 * n) * (k + 2 * n - 1));
        return sum * EXP_SERIES[k];
    }
    double t = sqrt(u), half = sin(t / 2);
    double c = k % 2 ? sin(t) / t : k ? 2 * half * half / u : cos(t);
    for (int j = 2 - k % 2; j < k; j += 2) c = (EXP_SERIES[j] - c) / u;
    return c;
}

RARE real widened(int k, real u, real narrow) {
    EACH_LANE {
        double v = lane(u, l);
        if (v > 1 && k >= 0) set_lane(&narrow, l, wide_stumpff(k, v));
        if (v > 1 && k < 0)
            set_lane(&narrow, l, (wide_stumpff(3, v) / 2 - wide_stumpff(4, v)) / wide_stumpff(2, v));
    }
    return narrow;
}

/* The sum of (-u)^n / (k + 2n)!. With u = t^2: cos t, sin t / t, (1 - cos t) / t^2, and so on. */
INLINE real stumpff(int k, real u) {
    real c = degree_nine(EXP_SERIES + k, 2, -u);
    return __builtin_expect(any_lane(less(splat(1), u)), 0) ? widened(k, u, c) : c;
}

/* (1 - (t/2) cot(t/2)) / t^2, with u = t^2. */
INLINE real cotangent_rest(real u) {
    real c = degree_nine(DEXP_INVERSE_SERIES + 2, 2, -u);
    return __builtin_expect(any_lane(less(splat(1), u)), 0) ? widened(-1, u, c) : c;
}
