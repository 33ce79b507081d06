# The Euclidean K.K adds lengths to momenta. Weights taken from the step make the correction free of units.

cdef inline bint weighs(Work* w) noexcept nogil:
    return MUST_WEIGH or (MAY_WEIGH and MEMBERS == 1 and first(w.head[REWEIGHTED]) != 0)


cdef inline void probe_start(Work* w) noexcept nogil:
    cdef real time
    if not w.probed:
        time = splat(departure(w))
        formula_probe(w, w.here, &time, w.before)
        w.probed = True


cdef inline void move(Work* w, const real* x, const real* eta, real* out) noexcept nogil:
    # The state of `out` becomes the end of the step eta from the point x.
    formula_arrive(w, x, carry_at(w, x), eta, out, carry_at(w, out))


cdef inline const real* inverse_weights(Work* w) noexcept nogil:
    return w.inverse_weights if weighs(w) else w.ones
