cdef inline void lay_out_guess(Work* w, double start, double ratio, bint with_end) noexcept nogil:
    # guess[i][j] = ratio * l_j(start + ratio * c_i), with l_j the Lagrange basis of the nodes c. `with_end` adds the
    # node 1 to those of Gauss's rule.
    cdef int b, j
    cdef real at, product, last
    cdef real rows[STAGES]
    cdef const double* nodes = of_rule(w, NODES, STAGES)
    cdef const double* barycentric = of_rule(w, BARYCENTRIC, STAGES)
    ratio = 1.0 if fabs(ratio - 1) < HALF_DIGITS and w.adaptive else ratio
    if w.has_guess and start == w.guess_start and ratio == w.guess_ratio and with_end == w.guess_has_end:
        return
    for b in range(BLOCKS):
        # Each is the product of the factors before its node and of those after it.
        at, product = start + ratio * w.nodes[b], splat(ratio)
        for j in range(STAGES):
            rows[j], product = product * barycentric[j], product * (at - nodes[j])
        w.guess_of_end[b] = last = product * BARYCENTRIC_END[0]
        product = splat(1.0)
        for j in range(STAGES - 1, -1, -1):
            # By symmetry, the polynomials' values at the end are those at the start in reverse.
            rows[j] = rows[j] * product - last * LOBATTO_SLOPE[STAGES - 1 - j] if with_end else rows[j] * product
            set_coefficient(w.guess, b * STAGES + j, rows[j])
            product *= at - nodes[j]
    w.has_guess, w.guess_start, w.guess_ratio, w.guess_has_end = True, start, ratio, with_end


cdef void predict(Work* w, const real* k, double start, double ratio) noexcept nogil:
    # Guess w.k from the stages k of another step.
    lay_out_guess(w, start, ratio, False)
    blend(w.guess, BLOCKS, STAGES, k, tangent_size(w), w.k)


cdef inline void predict_with_field(Work* w, double h, double last) noexcept nogil:
    # The same for the step h after the step `last`. The field between the two adds a degree to the polynomial.
    cdef Py_ssize_t b, n = tangent_size(w)
    lay_out_guess(w, 1.0, h / last, True)
    blend(w.guess, BLOCKS, STAGES, w.last, n, w.k)
    for b in range(BLOCKS):
        add_multiple(w.k + b * n, last * w.guess_of_end[b], w.before, n)


cdef void guess_straight(Work* w, double h) noexcept nogil:
    # Guess w.k from the vector field at w.here.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    probe_start(w)
    for b in range(BLOCKS):
        for d in range(n):
            w.k[b * n + d] = h * w.before[d]


cdef void guess_by_secant(Work* w, double h) noexcept nogil:
    # Guess w.k from the mean rate of the last step, or as zero if there was none.
    cdef Py_ssize_t b, n = tangent_size(w)
    cdef double last = first(w.head[LAST_STEP])
    clear(w.k, stages_size(w))
    for b in range(BLOCKS if last else 0):
        add_multiple(w.k + b * n, splat(h / last), increment(w, w.last, w.eta), n)


cdef inline void anticipate(Work* w) noexcept nogil:
    # Improve the guess by what such guesses missed in the last steps.
    cdef Py_ssize_t at, n = stages_size(w)
    cdef Input missed = w.last + n
    cdef Output k = w.k, foreseen = w.foreseen
    for at in range(n):
        foreseen[at] = k[at]
        k[at] = extrapolated(k[at], missed + at, n, DIFFERENCES)


cdef inline void remember(Work* w) noexcept nogil:
    # Add what the guess missed in the step just solved to the table of backward differences.
    cdef Py_ssize_t at, j, n = stages_size(w)
    cdef Input kept = w.kept
    cdef Output miss = w.foreseen, missed = w.last + n
    for at in range(n):
        miss[at] = choose(w.alive, kept[at] - miss[at], splat(0.0)) if MEMBERS > 1 else kept[at] - miss[at]
    for j in range(DIFFERENCES):
        for at in range(n):
            missed[j * n + at], miss[at] = miss[at], miss[at] - missed[j * n + at]
