# A preconditioner for stiff systems that are too large for a matrix. In the Gauss matrix's eigenvectors, Newton's
# matrix is I - h J / nu for each nu = 1 / lambda. Its solution for r is the steady state of z' = (h J - nu) z + nu r,
# which explicit steps approach without products or memory. Their number depends on the stiffness, and not on N.

cdef double stiffness(Work* w, double h) noexcept nogil:
    # The largest |h omega| at the centre, by the power method.
    cdef Py_ssize_t at
    cdef unsigned int bits = 1
    cdef double length, growth = 0.0
    cdef int n
    for at in range(stages_size(w)):
        w.relaxed[at] = splat(random_integer(&bits) + 0.5) / w.unit[at % tangent_size(w)]
    for n in range(2 * POWER_STEPS):
        jacobian_times(w, w.relaxed, w.sloped)
        length = sqrt(inner(w, w.sloped, w.sloped))
        if not 0 < length < INFINITY:
            return 0.0
        combine(w, w.relaxed, 1 / length, w.sloped, 0.0, w.sloped)
        growth += rough_log2(length) if n >= POWER_STEPS else 0.0
    return fabs(h) * exp2(growth / POWER_STEPS)


cdef inline void jacobian_times(Work* w, const real* v, real* out) noexcept nogil:
    cdef Py_ssize_t b, n = tangent_size(w)
    for b in range(BLOCKS):
        formula_slope_along(w, w.c, &w.middle, v + b * n, out + b * n)


cdef inline void relaxation_rate(
        Work* w, double h, double share, const real* v, const real* base, Output out) noexcept nogil:
    # out = base + share (h J - nu) v.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real re, im, size
    jacobian_times(w, v, out)
    for b in range(BLOCKS):
        re, im = coefficient(w.eigenvalues, 2 * b), coefficient(w.eigenvalues, 2 * b + 1)
        size = splat(share) / (re * re + im * im)
        re, im = re * size, im * size
        for d in range(n):
            size = base[b * n + d] + (share * h) * out[b * n + d] - re * v[b * n + d]
            out[b * n + d] = size - im * of_partner(v, b, BLOCKS, n, d) if STAGES > 1 else size


cdef void relax(Work* w, double h, real* r) noexcept nogil:
    # r becomes about (I - h A x J)^-1 r, by the classical Runge-Kutta rule. For a linear rate that is Horner's.
    cdef Py_ssize_t size = stages_size(w)
    cdef double slowest = INFINITY, fastest = 0.0, square, step
    cdef real* z = w.relaxed
    cdef real* source = z + size
    cdef real* one = source + size
    cdef real* other = one + size
    cdef const double* values = of_rule(w, EIGENVALUES, 2 * STAGES)
    cdef int j
    for j in range(STAGES):
        square = values[2 * j] * values[2 * j] + values[2 * j + 1] * values[2 * j + 1]
        slowest, fastest = fmin(slowest, values[2 * j] / square), fmax(fastest, 1 / sqrt(square))
    step = STABLE_RELAXATION / (w.iteration.stiffness + fastest)
    # The unknown is z - r, whose rate has the constant term h J r.
    blend(w.to_modes, BLOCKS, STAGES, r, tangent_size(w), one)
    jacobian_times(w, one, source)
    combine(w, source, h, source, 0.0, source)
    clear(z, size)
    for _ in range(<int>fmin(RELAXED_FOLDS / (slowest * step) + 1, MOST_TRIES)):
        if abandoned(w):
            break
        relaxation_rate(w, h, 1.0, z, source, w.sloped)
        relaxation_rate(w, h, step / 4, w.sloped, w.sloped, one)
        relaxation_rate(w, h, step / 3, one, w.sloped, other)
        relaxation_rate(w, h, step / 2, other, w.sloped, one)
        add_multiple(z, splat(step), one, size)
        w.iteration.effort += DERIVATIVE_EFFORT
    blend(w.from_modes, BLOCKS, STAGES, z, tangent_size(w), one)
    add_multiple(r, splat(1.0), one, size)


cdef bint can_relax(Work* w, double h, const real* residual, double norm) noexcept nogil:
    # Whether the step is stiff, and the Jacobian has no mode that grows so fast that relaxing diverges.
    w.iteration.stiffness = stiffness(w, h)
    if w.iteration.stiffness < STIFF_STEP:
        return False
    copy(w.direction, residual, stages_size(w))
    relax(w, h, w.direction)
    return sqrt(inner(w, w.direction, w.direction)) < DIVERGED_RELAXATION * norm
