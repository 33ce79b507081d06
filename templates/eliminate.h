/* x = A^-1 B for an n by n and an n by m matrix, followed by det A. Each lane picks its own pivots. */
static __attribute__((noinline)) void eliminate(int n, int m, real *a, const real *b, real *x) {
    real determinant = splat(1);
    copy(x, b, n * m);
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++) {
            mask swap = less(magnitude(a[k * n + k]), magnitude(a[i * n + k]));
            if (!any_lane(swap)) continue;
            determinant = choose(swap, -determinant, determinant);
            for (int j = k; j < n + m; j++) {
                real *upper = j < n ? &a[k * n + j] : &x[k * m + j - n], old = *upper;
                real *lower = j < n ? &a[i * n + j] : &x[i * m + j - n];
                *upper = choose(swap, *lower, old);
                *lower = choose(swap, old, *lower);
            }
        }
        real inverse = 1 / a[k * n + k];
        /* A singular matrix has the determinant 0, though what follows its zero pivot is NaN. */
        determinant = choose(equal(determinant, splat(0)), determinant, determinant * a[k * n + k]);
        for (int j = k + 1; j < n; j++) a[k * n + j] *= inverse;
        for (int j = 0; j < m; j++) x[k * m + j] *= inverse;
        for (int i = 0; i < n; i++) {
            if (i == k) continue;
            real factor = a[i * n + k];
            for (int j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            for (int j = 0; j < m; j++) x[i * m + j] -= factor * x[k * m + j];
        }
    }
    x[n * m] = determinant;
}
