# The stage equations are K = h (f + sum of alpha p), with one Gonzalez correction alpha for each first integral.
# codegen/scheme/step.py states them, and the functions here call what is generated from that.

cdef inline const real* increment(Work* w, const real* k, real* eta) noexcept nogil:
    # The weighted sum of the stages, for which `eta` is room.
    if STAGES == 1:
        return k
    blend_mean(w.weight, k, tangent_size(w), eta)
    return eta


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


cdef inline void uncorrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The vector field at each stage.
    formula_stage_fields(w, x, carry_at(w, x), k, out)


cdef void right_side_here "ldg_right_side_here"(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # f at each stage. It also finds the corrections w.alpha and their directions w.p.
    cdef bint placed = GAUSS_SEIDEL and w.iteration.in_states
    if weighs(w):
        probe_start(w)
    formula_stage_terms(w, x, carry_at(w, x), k, out, weighs(w), placed)


cdef void corrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The whole right side over h.
    if MEMBERS == 1 and w.bare:
        uncorrected(w, x, k, out)
    elif KEEPS_ENERGY:
        right_side(w, x, k, w.without_corrections)
        formula_add_corrections(w, w.without_corrections, out)
    else:
        right_side(w, x, k, out)


cdef void corrected_slope(Work* w, const real* x, const real* k, const real* d_k, real* out) noexcept nogil:
    # The derivative of `corrected` along d_k. That function must have run last, at the same k.
    if MEMBERS == 1 and w.bare:
        formula_stage_fields_slope(w, x, carry_at(w, x), k, d_k, out)
    else:
        formula_right_sides_slope(w, x, carry_at(w, x), k, d_k, out, weighs(w))
