/* f(A) V for a sparse matrix A, where f is exp, dexp = (exp z - 1) / z or its inverse. Up to a radius of 1
   this is a series, and beyond that scaling and squaring. */
enum { EXP, DEXP, DEXP_INVERSE };
typedef struct { int row, column, slot; double factor; } Entry;
typedef struct { int function, n, m, extra, count; const Entry *entries; } Pattern;

/* out = add + factor A B, for dense matrices. */
RARE void dense_product(int n, int m, double factor, const double *a, const double *b, double add, double *out) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++) {
            double sum = 0;
            for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * m + j];
            out[i * m + j] = factor * sum + (i == j ? add : 0);
        }
}

RARE void dense_solve(int n, int m, double *a, double *x) {
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k; i < n; i++) best = fabs(a[i * n + k]) > fabs(a[best * n + k]) ? i : best;
        for (int j = n + m - 1; j >= k; j--) {
            double *column = j < n ? a + j : x + j - n;
            int stride = j < n ? n : m;
            double top = column[best * stride];
            column[best * stride] = column[k * stride];
            column[k * stride] = top;
        }
        for (int i = 0; i < n; i++) {
            double factor = i == k ? 0 : a[i * n + k] / a[k * n + k];
            for (int j = k; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            for (int j = 0; j < m; j++) x[i * m + j] -= factor * x[k * m + j];
        }
    }
    for (int i = 0; i < n * m; i++) x[i] /= a[i / m * (n + 1)];
}

RARE void by_squaring(const Pattern *f, Input values, Input v, real radius, Output out) {
    int n = f->n, m = f->m;
    double e[n * n], phi[n * n], spare[n * n], given[n * m], result[n * m];
    EACH_LANE {
        int halvings;
        if (!(lane(radius, l) > 1)) continue;
        frexp(fmin(lane(radius, l), 1e30), &halvings);
        memset(e, 0, sizeof e);
        memset(phi, 0, sizeof phi);
        for (const Entry *at = f->entries; at < f->entries + f->count; at++)
            e[at->row * n + at->column] = ldexp(at->factor * lane(values[at->slot], l), -halvings);
        for (int k = 20 + f->extra; k >= 0; k--) {
            dense_product(n, n, 1.0 / (k + 2), e, phi, 1, spare);
            memcpy(phi, spare, sizeof phi);
        }
        dense_product(n, n, 1, e, phi, 1, spare);
        memcpy(e, spare, sizeof e);
        while (halvings--) {
            dense_product(n, n, 1, e, phi, 0, spare);
            for (int i = 0; i < n * n; i++) phi[i] = (phi[i] + spare[i]) / 2;
            dense_product(n, n, 1, e, e, 0, spare);
            memcpy(e, spare, sizeof e);
        }
        for (int i = 0; i < n * m; i++) result[i] = given[i] = lane(v[i], l);
        if (f->function == DEXP_INVERSE) dense_solve(n, m, phi, result);
        else dense_product(n, m, 1, f->function == EXP ? e : phi, given, 0, result);
        for (int i = 0; i < n * m; i++) set_lane(&out[i], l, result[i]);
    }
}

/* Horner's rule. A lane that needs fewer terms takes zeros for the others, which changes no bit. */
#define SERIES(f, UNROLL, sum, next) \
    const double *c = (f)->function == DEXP_INVERSE ? DEXP_INVERSE_SERIES : EXP_SERIES + (f)->function; \
    const double *reach = (f)->function == DEXP_INVERSE ? DEXP_INVERSE_REACH : EXP_REACH; \
    int degree = 1, m = (f)->m, size = (f)->n * m; \
    while (reach[degree] < 1 && any_lane(less(splat(reach[degree]), radius))) degree++; \
    UNROLL for (int i = 0; i < size; i++) sum[i] = splat(0); \
    for (int k = degree + (f)->extra; k >= 0; k--) { \
        real weight = splat(k < SERIES_TERMS ? c[k] : 0); \
        if (MEMBERS > 1 && k - (f)->extra > 1) \
            weight = choose(less(splat(reach[k - (f)->extra - 1]), radius), weight, splat(0)); \
        UNROLL for (int i = 0; i < size; i++) next[i] = weight * v[i]; \
        UNROLL for (int e = 0; e < (f)->count; e++) { \
            const Entry at = (f)->entries[e]; \
            real entry = at.factor * values[at.slot]; \
            UNROLL for (int j = 0; j < m; j++) next[at.row * m + j] += entry * sum[at.column * m + j]; \
        } \
        UNROLL for (int i = 0; i < size; i++) sum[i] = next[i]; \
    } \
    UNROLL for (int i = 0; i < size; i++) out[i] = sum[i]; \
    if (any_lane(less(splat(1), radius))) by_squaring(f, values, v, radius, out);

static __attribute__((noinline, unused))
void series(const Pattern *f, Input values, Input v, real radius, Output out) {
    real sum[f->n * f->m], next[f->n * f->m];
    SERIES(f, , sum, next)
}
