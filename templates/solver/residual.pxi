# A stage's right side is h (f + sum of alpha p), with one Gonzalez correction alpha for each first integral.

cdef inline const real* increment(Work* w, const real* k, real* eta) noexcept nogil:
    # The weighted sum of the stages, for which `eta` is room.
    if STAGES == 1:
        return k
    blend_mean(w.weight, k, tangent_size(w), eta)
    return eta


cdef inline const real* stages_in_chart(Work* w, const real* k, real* y) noexcept nogil:
    if STAGES == 1:
        return k  # a lone stage lies at the centre, and its formulas read no y
    blend(w.stage_path, BLOCKS, STAGES, k, tangent_size(w), y)
    return y


cdef inline void add_stage_sums(Work* w, Py_ssize_t block, const real* sums, real* totals) noexcept nogil:
    cdef Py_ssize_t a
    for a in range(<Py_ssize_t>SUMS if INTEGRALS > 1 or DRIVEN else NORM + 1):
        if STAGES == 1:
            totals[a] = sums[a]
        else:
            totals[a] = sum_across(w.weight[block] * sums[a]) + (totals[a] if block else splat(0.0))


cdef inline real combined(const real* weights, Input p, Py_ssize_t n) noexcept nogil:
    # The weighted sum over the integrals of one entry of their directions.
    cdef Py_ssize_t a
    cdef real total = weights[0] * p[0]
    for a in range(1, INTEGRALS):
        total += weights[a] * p[a * n]
    return total


cdef inline real noise_of(const real* noise, Input p, Py_ssize_t n) noexcept nogil:
    # What the corrections' noise adds to the scale of one unknown.
    cdef Py_ssize_t a
    cdef real total = noise[0] * magnitude(p[0])
    for a in range(1, INTEGRALS):
        total += noise[a] * magnitude(p[a * n])
    return total


cdef inline void add_corrections(Work* w, const real* alpha, const real* p, real* out) noexcept nogil:
    cdef Py_ssize_t a, b, n = tangent_size(w)
    for a in range(INTEGRALS):
        for b in range(BLOCKS):
            add_multiple(out + b * n, alpha[a], p + (b * INTEGRALS + a) * n, n)


cdef inline void uncorrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The vector field at each stage: the right side over h, with no correction and no quadrature.
    cdef Py_ssize_t b, n = tangent_size(w)
    cdef const real* eta = k
    cdef const real* y = k
    if STAGES > 1:
        blend_with_mean(w.stage_path, w.mean, STAGES, k, n, w.y, w.eta)
        eta, y = w.eta, w.y
    centre(w, x, eta, w.c)
    for b in range(BLOCKS):
        field(w, w.c, y + b * n, w.signal + b * SIGNALS, out + b * n)


cdef inline void average_differentials(Work* w, const real* k) noexcept nogil:
    # By the quadrature, if there is one, about the centre w.c.
    cdef Py_ssize_t b, n = tangent_size(w)
    if POINTS:
        blend(w.quadrature_path, POINT_BLOCKS, STAGES, k, n, w.points)
        for b in range(POINT_BLOCKS):
            pullback(w, w.c, w.points + b * n, w.point_times + b, w.pulled + b * n * INTEGRALS)
        blend(w.averaging, BLOCKS, POINTS, w.pulled, INTEGRALS * n, w.average)


cdef void right_side_here "ldg_right_side_here"(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # f at each stage. It also finds the corrections w.alpha and their directions w.p.
    cdef Py_ssize_t b, at, n = tangent_size(w)
    cdef real sums[SUMS]
    cdef const real* eta = increment(w, k, w.eta)
    cdef bint placed = TURNS and w.iteration.in_turns
    cdef const real* y = w.zero if placed else stages_in_chart(w, k, w.y)
    cdef const real* z = weighted_stages(w, x, k, eta) if weighs(w) else k
    ends(w, x, eta, &w.closing, w.c, w.end)
    average_differentials(w, k)
    for b in range(BLOCKS):
        at = b * n
        stage(w, x, w.band, w.end, w.states + b * state_size(w) if placed else w.c, y if placed else y + at,
              w.signal + b * SIGNALS, k + at, z + at, reach(w), w.average + at * INTEGRALS, &w.span,
              out + at, w.p + at * INTEGRALS, sums)
        if KEEPS_ENERGY:
            add_stage_sums(w, b, sums, w.totals)
    if KEEPS_ENERGY:
        if DRIVEN:
            # The stages may miss how H varies, so both ends count too. `ends` leaves |dH/dt| in the band's place.
            w.totals[CLOCK_WEIGHT] += (fabs(w.length) / 2) * bands_at(w, w.end)[0]
            copy(w.blurred, w.band, INTEGRALS)
            w.blurred[0] += blur(w, x, w.totals[CLOCK_WEIGHT])
            w.totals[CLOCK_WEIGHT] += w.clock
        correction(w, w.target, w.blurred if DRIVEN else w.band, integrals_at(w, w.end), w.totals, w.alpha)


cdef void corrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The whole right side over h.
    if MEMBERS == 1 and w.bare:
        uncorrected(w, x, k, out)
        return
    right_side(w, x, k, out)
    if KEEPS_ENERGY:
        add_corrections(w, w.alpha, w.p, out)


cdef void linearised(Work* w, const real* x, const real* k, const real* d_k, real* out) noexcept nogil:
    # The derivative of `corrected` along d_k. That function must have run last, at the same k.
    cdef Py_ssize_t b, at, n = tangent_size(w)
    cdef real d_sums[SUMS]
    cdef real d_totals[SUMS]
    cdef real d_alpha[INTEGRALS]
    cdef const real* d_y = stages_in_chart(w, d_k, w.d_y)
    cdef const real* y = k if STAGES == 1 else w.y
    cdef const real* eta = k if STAGES == 1 else w.eta
    cdef const real* d_eta = increment(w, d_k, w.d_eta)
    cdef const real* z = k
    cdef const real* d_z = d_k
    if MEMBERS == 1 and w.bare:
        centre_slope(w, x, eta, d_eta, w.d_c)
        for b in range(BLOCKS):
            field_slope(w, w.c, y + b * n, w.signal + b * SIGNALS, w.d_c, d_y + b * n, out + b * n)
        return
    if weighs(w):
        z, d_z = w.weighted, weighted_slope(w, x, k, eta, d_k, d_eta)
    elif MAY_WEIGH and DUALS:
        clear(w.d_weights + n, n)
    ends_slope(w, x, eta, &w.closing, d_eta, w.d_c, w.d_end)
    if POINTS:
        blend(w.quadrature_path, POINT_BLOCKS, STAGES, d_k, n, w.d_points)
        for b in range(POINT_BLOCKS):
            pullback_slope(w, w.c, w.points + b * n, w.point_times + b, w.d_c, w.d_points + b * n,
                           w.pulled + b * n * INTEGRALS)
        blend(w.averaging, BLOCKS, POINTS, w.pulled, INTEGRALS * n, w.d_average)
    for b in range(BLOCKS):
        at = b * n
        stage_slope(w, x, w.band, w.end, w.c, y + at, w.signal + b * SIGNALS, k + at, z + at, reach(w),
                    w.average + at * INTEGRALS, &w.span,
                    w.d_end, w.d_c, d_y + at, d_k + at, d_z + at, w.d_weights + n, w.d_average + at * INTEGRALS,
                    out + at, w.d_p + at * INTEGRALS, d_sums)
        if KEEPS_ENERGY:
            add_stage_sums(w, b, d_sums, d_totals)
    if KEEPS_ENERGY:
        if DRIVEN:
            d_totals[CLOCK_WEIGHT] += (fabs(w.length) / 2) * bands_at(w, w.d_end)[0]
        correction_slope(w, w.target, w.blurred if DRIVEN else w.band, integrals_at(w, w.end), w.totals,
                         integrals_at(w, w.d_end), d_totals, d_alpha)
        add_corrections(w, d_alpha, w.p, out)
        add_corrections(w, w.alpha, w.d_p, out)
