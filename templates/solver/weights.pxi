# The Euclidean K.K adds lengths to momenta. Weights taken from the step make the correction free of units.

cdef inline bint weighs(Work* w) noexcept nogil:
    return MUST_WEIGH or (MAY_WEIGH and MEMBERS == 1 and first(w.head[REWEIGHTED]) != 0)


cdef inline void probe_start(Work* w) noexcept nogil:
    cdef real time
    if not w.probed:
        time = splat(departure(w))
        probe(w, w.here, &time, w.before)
        w.probed = True


cdef inline void move(Work* w, const real* x, const real* eta, real* out) noexcept nogil:
    # The state of `out` becomes the end of the step eta from the point x.
    arrive(w, x, carry_at(w, x), eta, out, carry_at(w, out))


cdef inline const real* reach(Work* w) noexcept nogil:
    # The inverse of the weights.
    return w.weights + tangent_size(w) if weighs(w) else w.ones


cdef inline void mean_product(Work* w, const real* a, const real* b, real* out) noexcept nogil:
    cdef Py_ssize_t block, d, n = tangent_size(w)
    cdef real total
    for d in range(n):
        total = w.weight[0] * a[d] * b[d]
        for block in range(1, BLOCKS):
            total += w.weight[block] * a[block * n + d] * b[block * n + d]
        out[d] = sum_across(total)


cdef const real* weighted_stages(Work* w, const real* x, const real* k, const real* eta) noexcept nogil:
    # Find the weights, and give k times them. They come from both ends of the step, which keeps it symmetric.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real rounding, h = splat(w.length)
    probe_start(w)
    mean_product(w, k, k, w.stir)
    for d in range(n if INTEGRALS > 1 else 0):
        # Near a steady spin, a rounding of an integral must go to the last bits of what is large.
        rounding = EPS * w.iteration.scale[d]
        w.stir[d] += choose(less(splat(0.0), w.stir[d]), rounding * rounding, splat(0.0))
    move(w, x, eta, w.far)
    probe(w, w.far, &w.closing, w.after)
    weigh(w, &h, w.before, w.after, w.stir, w.weights)
    for b in range(BLOCKS):
        for d in range(n):
            w.weighted[b * n + d] = w.weights[d] * k[b * n + d]
    return w.weighted


cdef const real* weighted_slope(
        Work* w, const real* x, const real* k, const real* eta, const real* d_k, const real* d_eta) noexcept nogil:
    # The derivative of `weighted_stages`, which must have run last. That of the weights goes to w.d_weights.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real h = splat(w.length)
    mean_product(w, k, d_k, w.d_stir)
    for d in range(n):
        w.d_stir[d] *= 2.0
    arrive_slope(w, x, carry_at(w, x), eta, d_eta, w.d_far, carry_at(w, w.d_far))
    probe_slope(w, w.far, &w.closing, w.d_far, w.d_after)
    weigh_slope(w, &h, w.before, w.after, w.stir, w.d_after, w.d_stir, w.d_weights)
    # Far ahead of a wave, a site moves so little that the slope of its weight overflows. It counts for nothing.
    for d in range((1 + DUALS) * n):
        w.d_weights[d] = choose(is_finite(w.d_weights[d]), w.d_weights[d], splat(0.0))
    for b in range(BLOCKS):
        for d in range(n):
            w.d_weighted[b * n + d] = w.weights[d] * d_k[b * n + d] + w.d_weights[d] * k[b * n + d]
    return w.d_weighted
