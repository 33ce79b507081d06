cdef void predict(Work* w, const real* k, double start, double ratio) noexcept nogil:
    # Guess w.k from the polynomial k of another step. In that step's length, the new one begins at `start`
    # and is `ratio` long.
    cdef int b, j
    cdef real at, product
    cdef real rows[STAGES]
    cdef const double* nodes = of_rule(w, NODES, STAGES)
    cdef const double* barycentric = of_rule(w, BARYCENTRIC, STAGES)
    ratio = 1.0 if fabs(ratio - 1) < HALF_DIGITS and w.adaptive else ratio
    if not w.has_guess or start != w.guess_start or ratio != w.guess_ratio:
        for b in range(BLOCKS):
            # Lagrange's polynomials, as the product of the factors before each node and of those after it.
            at, product = start + ratio * w.nodes[b], splat(ratio)
            for j in range(STAGES):
                rows[j], product = product * barycentric[j], product * (at - nodes[j])
            product = splat(1.0)
            for j in range(STAGES - 1, -1, -1):
                set_coefficient(w.guess, b * STAGES + j, rows[j] * product)
                product *= at - nodes[j]
        w.has_guess, w.guess_start, w.guess_ratio = True, start, ratio
    blend(w.guess, BLOCKS, STAGES, k, tangent_size(w), w.k)


cdef void guess_straight(Work* w, double h) noexcept nogil:
    # Guess w.k from the vector field at w.here.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    probe_start(w)
    for b in range(BLOCKS):
        for d in range(n):
            w.k[b * n + d] = h * w.before[d]


cdef inline void anticipate(Work* w) noexcept nogil:
    # Improve the guess by what such guesses missed in the last steps.
    cdef Py_ssize_t at, n = stages_size(w)
    cdef Input missed = w.last + n
    cdef Output k = w.k, foreseen = w.foreseen
    for at in range(n):
        foreseen[at] = k[at]
        k[at] = extrapolated(k[at], missed + at, n, HISTORY)


cdef inline void remember(Work* w) noexcept nogil:
    # Add what the guess missed in the step just solved to the table of backward differences.
    cdef Py_ssize_t at, j, n = stages_size(w)
    cdef Input kept = w.kept
    cdef Output miss = w.foreseen, missed = w.last + n
    for at in range(n):
        miss[at] = choose(w.alive, kept[at] - miss[at], splat(0.0)) if MEMBERS > 1 else kept[at] - miss[at]
    for j in range(HISTORY):
        for at in range(n):
            missed[j * n + at], miss[at] = miss[at], miss[at] - missed[j * n + at]
