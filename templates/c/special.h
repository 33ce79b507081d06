/* Bessel's functions and the complete elliptic integrals, each with the family that its derivatives lie in. */

static __attribute__((unused)) double ldg_bessel_series(int n, double quarter) {
    double term = 1, total = 1;
    for (int k = 1; fabs(term) > 0x1p-56 * fabs(total); k++) total += term *= quarter / (k * (k + n));
    for (int k = 1; k <= n; k++) total /= 2 * k;
    return total;
}

/* J_n(x) / x^n. */
static __attribute__((noinline, unused)) ldg_real ldg_bessel_j(int n, ldg_real a) {
    LDG_EACH_LANE {
        double x = fabs(ldg_lane(a, l)), value = x < 2 ? ldg_bessel_series(n, -x * x / 4) : jn(n, x);
        for (int k = 0; k < n && x >= 2; k++) value /= x;
        ldg_set_lane(&a, l, value);
    }
    return a;
}

/* I_n(x) / x^n. Far out by Hankel's expansion, over exp(shift), and with
   the exponential in two halves so that it overflows last. */
static __attribute__((noinline, unused)) ldg_real ldg_scaled_bessel_i(int n, ldg_real a, ldg_real shift) {
    LDG_EACH_LANE {
        double x = fabs(ldg_lane(a, l)), value = 1;
        if (x < 25) value = ldg_bessel_series(n, x * x / 4);
        else {
            double half = exp((x - ldg_lane(shift, l)) / 2);
            for (int k = 24; k > 0; k--) value = 1 - value * (4 * n * n - (2 * k - 1) * (2 * k - 1)) / (8 * k * x);
            for (int k = 0; k < n; k++) value /= x;
            value = half == INFINITY ? half : half * (value / sqrt(6.283185307179586 * x)) * half;
        }
        ldg_set_lane(&a, l, value);
    }
    return a;
}
LDG_INLINE ldg_real ldg_bessel_i(int n, ldg_real a) { return ldg_scaled_bessel_i(n, a, ldg_splat(0)); }

/* The derivative of that order of pi / 2 times 2F1(top, 1 / 2; 1; m), from the first two. */
LDG_COLD ldg_real ldg_elliptic_slope(double top, int order, ldg_real m, ldg_real before, ldg_real last) {
    ldg_real near = ldg_splat(1);
    for (int n = 0; n < order - 1; n++) {
        ldg_real next = ((top + 1.5 + 2 * n) * m - (n + 1.0)) * last + (top + n) * (0.5 + n) * before;
        before = last, last = next / (m * (1 - m));
    }
    for (int k = order + 40; k >= order; k--)
        near = 1 + near * m * ((top + k) * (0.5 + k) / ((k + 1) * (k + 1 - order)));
    for (int k = 0; k < order; k++) near *= (top + k) * (0.5 + k) / (k + 1);
    return ldg_choose(ldg_less(ldg_magnitude(m), ldg_splat(0.25)), 1.5707963267948966 * near, last);
}

/* By the arithmetic-geometric mean. Its gaps are kept over m, so that nothing cancels at zero. */
static __attribute__((noinline, unused)) ldg_real ldg_elliptic(double top, int order, ldg_real m) {
    ldg_real root = ldg_square_root(1 - m), a = (1 + root) / 2, b = ldg_square_root(root);
    ldg_real gap = 1 / (4 * a), rest = gap * (m * gap), whole, value, slope;
    ldg_mask open, pole = ldg_equal(m, ldg_splat(1));
    for (double weight = 2; weight < 1e4; weight *= 2) {
        if (!ldg_any_lane(open = ldg_less(0x1p-28 * a, ldg_magnitude(m * gap)))) break;
        ldg_real mean = ldg_choose(open, (a + b) / 2, a);
        b = ldg_square_root(a * b), a = mean;
        gap = ldg_choose(open, gap * (m * gap) / (4 * a), ldg_splat(0));
        rest += weight * gap * (m * gap);
    }
    whole = 1.5707963267948966 / a;
    value = ldg_choose(pole, ldg_splat(top > 0 ? INFINITY : 1), top > 0 ? whole : whole * (1 - m * (0.5 + rest)));
    slope = top > 0 ? whole * (0.5 - rest) / (2 * (1 - m)) : -whole * (0.5 + rest) / 2;
    if (top < 0) {
        /* Far out these cancel, and E is a root. */
        ldg_mask far = ldg_less(m, ldg_splat(-1e19));
        value = ldg_choose(far, root, value), slope = ldg_choose(far, -0.5 / root, slope);
    }
    return order > 1 ? ldg_elliptic_slope(top, order, m, value, slope) : order ? slope : value;
}
LDG_INLINE ldg_real ldg_elliptic_k(int order, ldg_real m) { return ldg_elliptic(0.5, order, m); }
LDG_INLINE ldg_real ldg_elliptic_e(int order, ldg_real m) { return ldg_elliptic(-0.5, order, m); }
