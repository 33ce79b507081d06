# A step is a Gauss rule. Gauss never damps an error in a fast mode, so a stiff adaptive step of a system whose
# modes may decay takes Radau IIA instead (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5).

cdef inline bint uses_radau(Work* w) noexcept nogil:
    return MAY_DECAY and MEMBERS == 1 and w.rule


cdef inline const double* of_rule(Work* w, const double* table, int size) noexcept nogil:
    # The part of a table, `size` long, that belongs to the present rule.
    return table + size if uses_radau(w) else table


cdef void lay_out_rule(Work* w) noexcept nogil:
    cdef int j, square = STAGES * STAGES
    cdef const double* weights = of_rule(w, WEIGHTS, STAGES)
    spread(weights, 1, STAGES, w.mean)
    for j in range(STAGES * MEMBERS):
        set_lane(w.weight + j // LANES, j % LANES, weights[j // MEMBERS])
    for j in range(BLOCKS * LANES):
        set_lane(w.nodes + j // LANES, j % LANES, of_rule(w, NODES, STAGES)[min(j // MEMBERS, STAGES - 1)])
    spread(of_rule(w, PATH, square), STAGES, STAGES, w.stage_path)
    spread(of_rule(w, LOBATTO_PATH, square), STAGES, STAGES, w.controller.path)
    spread(of_rule(w, LOBATTO_SLOPE, square), STAGES, STAGES, w.controller.slope)
    if IMPLICIT:
        spread(of_rule(w, EIGENVALUES, 2 * STAGES), STAGES, 2, w.eigenvalues)
        spread(of_rule(w, TO_MODES, square), STAGES, STAGES, w.to_modes)
        spread(of_rule(w, FROM_MODES, square), STAGES, STAGES, w.from_modes)
    w.has_guess = False


cdef inline void use_rule(Work* w, bint radau) noexcept nogil:
    if MAY_DECAY and MEMBERS == 1 and w.rule != radau:
        w.rule = radau
        lay_out_rule(w)
