# With the Gauss matrix A and one Jacobian J of the vector field, Newton's matrix is I - h A x J. In A's
# eigenvectors it is one small system for each eigenvalue. A complex pair takes two neighbouring stages.

cdef inline void invert_real(real* a) noexcept nogil:
    # The inverse only steers the iteration, so it is not pivoted.
    cdef int i, j, k, n = DENSE_SIZE
    cdef real x
    for k in range(n):
        x = splat(1.0) / a[k * n + k]
        a[k * n + k] = splat(1.0)
        for j in range(n):
            a[k * n + j] *= x
        for i in range(n):
            if i != k:
                x = a[i * n + k]
                a[i * n + k] = splat(0.0)
                for j in range(n):
                    a[i * n + j] -= x * a[k * n + j]


cdef inline void invert_complex(real* re, real* im) noexcept nogil:
    cdef int i, j, k, n = DENSE_SIZE
    cdef real x, y, size, old
    for k in range(n):
        x, y = re[k * n + k], im[k * n + k]
        size = splat(1.0) / (x * x + y * y)
        x, y = x * size, -y * size
        re[k * n + k], im[k * n + k] = splat(1.0), splat(0.0)
        for j in range(n):
            old = re[k * n + j]
            re[k * n + j] = old * x - im[k * n + j] * y
            im[k * n + j] = old * y + im[k * n + j] * x
        for i in range(n):
            if i != k:
                x, y = re[i * n + k], im[i * n + k]
                re[i * n + k] = im[i * n + k] = splat(0.0)
                for j in range(n):
                    re[i * n + j] -= x * re[k * n + j] - y * im[k * n + j]
                    im[i * n + j] -= x * im[k * n + j] + y * re[k * n + j]


cdef inline bint is_conjugate(int block) noexcept nogil:
    # Whether a block's matrix is the conjugate of the one before, and so is not stored.
    return SPREAD == 1 and block % 2


cdef void factorise(Work* w, double h) noexcept nogil:
    # Invert I - h lambda J for each eigenvalue lambda, with J taken at the centre.
    cdef int b, i, j, n = DENSE_SIZE
    cdef real* re
    cdef real x
    formula_slopes(w, w.c, &w.middle, w.axes, w.jacobian)
    for b in range(BLOCKS):
        if is_conjugate(b):
            continue
        re = w.inverse + 2 * b * n * n
        for i in range(n):
            for j in range(n):
                x = -h * of_node(w.jacobian, j, n, i)
                x = choose(is_finite(x), x, splat(0.0))
                re[i * n + j] = x * coefficient(w.eigenvalues, 2 * b) + (1.0 if i == j else 0.0)
                if STAGES > 1:
                    re[(n + i) * n + j] = x * coefficient(w.eigenvalues, 2 * b + 1)
        if STAGES > 1:
            invert_complex(re, re + n * n)
        else:
            invert_real(re)
    w.iteration.factorised = True


cdef inline void precondition(Work* w, real* r) noexcept nogil:
    # r becomes (I - h A x J)^-1 r.
    cdef int b, i, j, n = DENSE_SIZE
    cdef real modes[BLOCKS * DENSE_SIZE + 1]
    cdef real solved[BLOCKS * DENSE_SIZE + 1]
    cdef real total, other
    cdef const real* re
    if STAGES == 1:
        for i in range(n):
            modes[i] = r[i]
        for i in range(n):
            total = w.inverse[i * n] * modes[0]
            for j in range(1, n):
                total += w.inverse[i * n + j] * modes[j]
            r[i] = total
        return
    blend(w.to_modes, BLOCKS, STAGES, r, n, modes)
    for b in range(BLOCKS):
        for i in range(n):
            re = w.inverse + (2 * (b - is_conjugate(b)) * n + i) * n
            total = re[0] * modes[b * n]
            other = re[n * n] * of_partner(modes, b, BLOCKS, n, 0)
            for j in range(1, n):
                total += re[j] * modes[b * n + j]
                other += re[n * n + j] * of_partner(modes, b, BLOCKS, n, j)
            solved[b * n + i] = total + other if is_conjugate(b) else total - other
    blend(w.from_modes, BLOCKS, STAGES, solved, n, r)


cdef inline void apply_dense_inverse(Work* w, double h, real* r) noexcept nogil:
    # The residual r becomes Newton's update.
    if not w.iteration.factorised:
        factorise(w, h)
    precondition(w, r)
