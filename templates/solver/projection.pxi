cdef double pairing(Work* w, const real* a, const real* b) noexcept nogil:
    cdef Py_ssize_t d
    cdef double total = 0.0
    for d in range(tangent_size(w)):
        total += first(a[d]) * first(b[d])
    return total


cdef inline bint gauss_newton_move(Work* w, const real* point, double* miss, int start, real* out) noexcept nogil:
    # The move that changes the integrals from `start` on by `miss`, from their differentials and moves in
    # w.gradient. These are orthogonalised in turn, and one with nothing left to add is dropped. False if all
    # that is missed is rounding.
    cdef Py_ssize_t a, b, n = tangent_size(w)
    cdef double band[INTEGRALS]
    cdef double square[INTEGRALS]
    cdef double whole, share
    cdef bint moved = False
    cdef real* lower = w.gradient
    cdef real* upper = w.gradient + INTEGRALS * n
    clear(out, n)
    for a in range(start, INTEGRALS):
        band[a] = first(bands_at(w, point)[a])
        whole = pairing(w, lower + a * n, upper + a * n)
        for b in range(start, a):
            share = pairing(w, lower + a * n, upper + b * n) / square[b] if square[b] else 0.0
            add_multiple(lower + a * n, splat(-share), lower + b * n, n)
            add_multiple(upper + a * n, splat(-share), upper + b * n, n)
            miss[a], band[a] = miss[a] - share * miss[b], band[a] + fabs(share) * band[b]
        square[a] = pairing(w, lower + a * n, upper + a * n) if a > start else whole
        if not fabs(square[a]) > NOTHING_NEW * fabs(whole):
            square[a] = 0.0
        elif fabs(miss[a]) > band[a] / 2:
            moved = True
            add_multiple(out, splat(miss[a] / square[a]), upper + a * n, n)
    return moved


cdef void meet_integrals(Work* w, real* out) noexcept nogil:
    # Gauss-Newton from `out` onto the first values of the integrals. An H that is driven has no such value.
    cdef Py_ssize_t a
    cdef double miss[INTEGRALS]
    set_time(w, out, first(w.arrival))
    for _ in range(MOST_ITERATIONS):
        measure_point(w, out)
        formula_gradients(w, out, &w.arrival, inverse_weights(w), w.gradient)
        for a in range(INTEGRALS):
            miss[a] = first(w.target[a] - integrals_at(w, out)[a])
        if not gauss_newton_move(w, out, miss, DRIVEN, w.f):
            break
        copy(w.nearby, out, point_size(w))
        move(w, w.nearby, w.f, out)


cdef bint gauss_step(Work* w, const real* x, double h) noexcept nogil:
    # Solve for w.k with no correction.
    begin_step(w, x, h)
    w.iteration.failed, w.iteration.factorised = never(), False
    iterate_phase(w, x, h, always(), BARE)
    if any_member(w.iteration.failed):
        allow_for_noise(w, x, h)
        w.iteration.failed = never()
        iterate_phase(w, x, h, always(), BARE)
    w.iteration.residual = first(w.iteration.change)
    return not any_member(w.iteration.failed)


cdef bint project(Work* w, const real* x, double h, real* out, bint solved) noexcept nogil:
    # For nearly dependent integrals: the plain Gauss step, unless w.k is that already, and then a projection.
    if not solved and not w.iteration.dependent:
        clear(w.k, stages_size(w))
    if not solved and not gauss_step(w, x, h):
        clear(w.k, stages_size(w))
        use_jacobian(w)
        if not gauss_step(w, x, h):
            return False
    if weighs(w):
        probe_start(w)
        formula_find_weights(w, x, carry_at(w, x), w.k)
    formula_finish(w, x, carry_at(w, x), w.k, out, carry_at(w, out))
    meet_integrals(w, out)
    w.head[PROJECTED_STEPS] += 1.0
    w.projected = True
    return not any_member(finish_step(w, x, out))


cdef inline bint misses_integrals(Work* w, const real* point) noexcept nogil:
    # Integrals that are close to dependent amplify the rounding of a step.
    cdef Py_ssize_t a
    for a in range(DRIVEN, INTEGRALS):
        if fabs(first(integrals_at(w, point)[a] - w.target[a])) > 2 * first(bands_at(w, point)[a]):
            return True
    return False
