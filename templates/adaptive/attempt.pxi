# Every adaptive step is solved and tested here: the first, the last, and any that is taken for a row or an event.

cdef struct Attempt:
    double h  # signed
    double end  # the time that it reaches
    bint solved
    bint stiff
    double error  # over what is allowed
    double excess  # its length over the most that the features allow
    double effort  # in plain iterations
    double affordable  # the factor by which its cost lets it grow
    Verdict verdict
    Landing landing
    bint on_break  # whether it ends on a switch in time
    double beyond_break  # and a time that is clearly beyond that


cdef inline double shortest_step(double t) noexcept nogil:
    return greater(NOISE * fabs(t), TINY)


cdef bint solve_uncorrected(Work* w, const real* x, double h, real* out) noexcept nogil:
    # From the point x to the point `out`, with a guess in w.k and with no correction.
    if not IMPLICIT:
        return not any_member(explicit_step(w, x, h, out))
    if first(w.head[MODE]) == KRYLOV or (crosses_singularity(w, h) and w.solver != FIXED_POINT):
        return require_fallbacks(w) and fallbacks(w).step_by_krylov(w, x, h, out)
    return not any_member(iterate(w, x, h, out))


cdef double step_times_rate(Work* w, double h) noexcept nogil:
    # z: about 0.7 h times the spectral radius of the field's Jacobian J, from what solving the step has shown of it.
    # STIFF_STEP is set for this measure.
    cdef double rate, trace = 0.0, square = 0.0
    cdef int i, j
    if not IMPLICIT or crosses_singularity(w, h):
        return 0.0
    if first(w.head[MODE]) == KRYLOV:
        return INFINITY
    if uses_jacobian(w):
        for i in range(DENSE_SIZE):
            trace += first(of_node(w.jacobian, i, DENSE_SIZE, i))
            for j in range(DENSE_SIZE):
                square += first(of_node(w.jacobian, j, DENSE_SIZE, i) * of_node(w.jacobian, i, DENSE_SIZE, j))
        # The traces of J and J^2 have no units but the time's. An oscillation has two eigenvalues.
        return fabs(h) * greater(fabs(trace), sqrt(fabs(square))) / 2
    # An iteration contracts by h times that radius times the one of Gauss's matrix, which is about 0.7 / s.
    rate = contraction(w)
    return STAGES * (sqrt(rate) if SEPARABLE else rate)


cdef inline bint may_use_radau(Work* w) noexcept nogil:
    # That rule leaves a curved space by the size of its error, and one Newton step must bring it back.
    return MAY_DECAY and first(w.head[MODE]) != PLAIN and (not LEAVES_SPACE or w.controller.tolerance < HALF_DIGITS)


cdef inline bint solve_step(Work* w, double h) noexcept nogil:
    # From w.here to w.next. Newton's method gets a second try in two cases.
    cdef bint solved = solve_uncorrected(w, w.here, h, w.next)
    if first(w.head[MODE]) == PLAIN or abandoned(w):
        return solved
    if solved and not uses_radau(w) and may_use_radau(w) and step_times_rate(w, h) > STIFF_STEP:
        # It is stiffer than foreseen, as beyond a switch. Gauss's rule would not damp the noise of a fast mode.
        use_rule(w, True)
    elif solved or not uses_jacobian(w):
        return solved
    # An extrapolated guess multiplies the noise of the last stages by up to 1e9.
    guess_by_secant(w, h)
    return solve_uncorrected(w, w.here, h, w.next)


cdef double test_step(Work* w, double h, const real* stages, const real* end, double z,
                      bint is_searched) noexcept nogil:
    # Its error over what is allowed, once its defect is measured. `end` is the field at its end, if that is known.
    cdef bint stiff = z > STIFF_STEP or uses_radau(w), by_halves = stiff or not MODAL
    cdef double error
    if stiff:
        clear(w.controller.error, tangent_size(w))
    else:
        quadrature_error(w, h, stages, end if end else field_at_the_end(w, h, stages))
    if not by_halves:
        blend(w.controller.legendre, BLOCKS, STAGES, stages, tangent_size(w), w.controller.modes)
    elif not add_gap_to_halves(w, h, stages, stiff and is_searched):
        return INFINITY
    error = error_by_halves(w) if by_halves else error_by_defect(w, z)
    if uses_radau(w):
        if error > NEGLIGIBLE:
            measure_damped_noise(w, w.half, h / 2)
            error = error_by_halves(w)
    elif error > 1 or (error > NEGLIGIBLE and not by_halves and looks_like_noise(w)):
        if error > 1 and crosses_singularity(w, h) and looks_like_noise(w):
            # A shorter step would lose still more.
            allow_for_singularity(w, 1.0)
        measure_noise(w, h, stages)
        allow_for_time(w, h, w.controller.noise)
        error = error_by_halves(w) if by_halves else error_by_defect(w, z)
    # The time cannot resolve every transient.
    return greater(error, error_of_path(w)) if stiff and is_searched and not nears_time_rounding(w, h) else error


cdef inline void add_noise_of_ends(Work* w, double h) noexcept nogil:
    # The rounding of the field's terms and of the time. Radau's rule damps both, so there no more counts than the
    # shift that the time's rounding gives the solution.
    cdef Py_ssize_t d
    cdef real noise
    for d in range(tangent_size(w)):
        noise = larger(jitter_in(w, w.before)[d], jitter_in(w, w.after)[d]) if TIMED else splat(0.0)
        if uses_radau(w):
            noise = smaller(noise, fabs(now(w) / (h * h)) * w.controller.motion[d])
        else:
            noise += larger(noise_in(w, w.before)[d], noise_in(w, w.after)[d])
        w.controller.noise[d] += (EPS * fabs(h)) * noise


cdef inline double project_step(Work* w, double h, const real* stages, real* out) noexcept nogil:
    # Restore the integrals at the end `out` of a step. Gives the error that shows in that.
    cdef double shortness, error = 0.0
    cdef int tries
    if crosses_singularity(w, h):
        shortness = greater(1.0, first(w.head[LONGEST_STEP]) / (MOST_GROWTH * fabs(h)))
        allow_for_singularity(w, lesser(1.0, NEGLIGIBLE * shortness * shortness))
    if nears_time_rounding(w, h):
        allow_for_time(w, h, w.controller.allowed)
    for tries in range(KEEPS_ENERGY * (1 + CONSTRAINED)):
        if tries:
            move(w, w.here, increment(w, stages, w.eta), out)
            measure_point(w, out)
            allow_for_constraints(w, stages, out)
        error = restore_integrals(w, h, stages, out)
        if error <= 1:
            break
    return error


cdef void attempt(Work* w, Attempt* step) noexcept nogil:
    # Solve the step to w.next and w.kept, from the guess in w.k, and test it.
    cdef double z, h = step.h, iterations = first(w.head[ITERATIONS])
    cdef const real* end
    w.iteration.effort, w.iteration.shrinkings, w.controller.move = 0.0, 0, 0.0
    aim_at(w, h, step.end)
    step.solved, step.error, step.excess = solve_step(w, h), INFINITY, 0.0
    if not step.solved:
        return
    copy(w.kept, w.k, stages_size(w))
    z, step.affordable = step_times_rate(w, h), affordable_growth(w)
    step.stiff, w.head[FASTEST_RATE] = z > STIFF_STEP or uses_radau(w), splat(z / fabs(h))
    measure_defect(w, h, w.kept)
    if FEATURES and fabs(h) * NEGLIGIBLE > shortest_step(greater(fabs(step.end), first(w.head[LONGEST_STEP]))):
        # A step that nears the rounding of the time may pass even a removable zero.
        step.excess = first(w.controller.excess[0])
    find_allowance(w, h, w.kept)
    step.error = project_step(w, h, w.kept, w.next)
    formula_probe(w, w.next, time_at(w, w.next), w.after)
    add_noise_of_ends(w, h)
    end = w.after if LINEAR and not CONSTRAINED else NULL
    step.error = greater(step.error, test_step(w, h, w.kept, end, z, EVENT_COUNT or SWITCHES))
    step.effort = effort_of(w, first(w.head[ITERATIONS]) - iterations)


cdef void exchange_allowance(Work* w) noexcept nogil:
    # What the run goes on to use of the whole step is set aside during an output step, and then brought back.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef Controller* c = &w.controller
    for d in range(n):
        c.motion[d], c.aside[d] = c.aside[d], c.motion[d]
        c.size[d], c.aside[n + d] = c.aside[n + d], c.size[d]
        c.allowed[d], c.aside[2 * n + d] = c.aside[2 * n + d], c.allowed[d]


cdef double adaptive_output_step(Work* w, double length, bint tested) noexcept nogil:
    # From the guess in w.k to w.output. Gives its error over what is allowed, or zero if it is not `tested`.
    cdef double z, error
    w.iteration.shrinkings = 0
    if not solve_uncorrected(w, w.here, length, w.output):
        return INFINITY
    z = step_times_rate(w, length)
    copy(w.controller.stages, w.k, stages_size(w))
    if not tested:
        project_untested(w, length)
        return 0.0
    exchange_allowance(w)
    measure_defect(w, length, w.controller.stages)
    find_allowance(w, length, w.controller.stages)
    add_noise_of_ends(w, length)
    error = project_step(w, length, w.controller.stages, w.output)
    error = greater(error, test_step(w, length, w.controller.stages, NULL, z, False))
    exchange_allowance(w)
    return error


cdef void project_untested(Work* w, double length) noexcept nogil:
    if DRIVEN or DISSIPATIVE:
        formula_centre(w, w.here, increment(w, w.controller.stages, w.eta), w.controller.centre)
    # It takes the allowance of the whole step, which a projection may widen.
    copy(w.controller.aside, w.controller.allowed, tangent_size(w))
    project_step(w, length, w.controller.stages, w.output)
    copy(w.controller.allowed, w.controller.aside, tangent_size(w))


cdef bint interpolate(Work* w, double h, double length) noexcept nogil:
    # Reach w.output along the polynomial of the step h. False if that point is not finite.
    predict(w, w.kept, 0.0, length / h)
    copy(w.controller.stages, w.k, stages_size(w))
    begin_step(w, w.here, length)
    if any_member(conclude(w, w.here, w.output)):
        return False
    project_untested(w, length)
    return True


cdef bint output_step(Work* w, double h, double length, bint tested) noexcept nogil:
    # Reach w.output by a step of `length` within the step h just solved, and leave no trace in the run. False if it
    # fails. If it is `tested`, an adaptive one passes the usual test, with room for the scatter of the estimate.
    cdef real head[HEAD]
    cdef real* measured = w.controller.aside + 3 * tangent_size(w)
    cdef Py_ssize_t limiting = w.controller.limiting
    cdef bint reached
    copy(head, w.head, HEAD)
    predict(w, w.kept, 0.0, length / h)
    if w.adaptive:
        copy(measured, w.controller.measured_floor, tangent_size(w))
        reached = adaptive_output_step(w, length, tested) <= SCATTER
        if not reached and crosses_singularity(w, h) and not abandoned(w):
            # One of its nodes, or its end, lies on the singular position, and no shorter step h would help.
            reached = interpolate(w, h, length)
        copy(w.controller.measured_floor, measured, tangent_size(w))
    else:
        reached = not any_member(fixed_step(w, length, w.output, False))
    copy(w.head, head, HEAD)
    w.controller.limiting = limiting
    return reached
