cdef inline bint abandoned(Work* w) noexcept nogil:
    # Whether the step under way is to fail and be forgotten.
    return w.halted or w.lacking


cdef inline bint knows_speeds(Work* w) noexcept nogil:
    # Whether f at the start is at hand and may scale the stages. In a Radau step it may not.
    if MEMBERS == 1 and w.adaptive:
        return not uses_radau(w)
    return GAUSS_SEIDEL and MUST_WEIGH and first(w.head[MODE]) == PLAIN


cdef void begin_step(Work* w, const real* x, double h) noexcept nogil:
    # The scale of each unknown, and what the step from the point x aims at.
    cdef Py_ssize_t d
    cdef bint adaptive = MEMBERS == 1 and w.adaptive
    formula_sizes(w, x, w.iteration.scale)
    if adaptive and LINEAR and w.controller.has_atol:
        scale_by_entry(w, x)
    if knows_speeds(w):
        probe_start(w)
        add_multiple(w.iteration.scale, splat(fabs(h)), speed_in(w, w.before), tangent_size(w))
    formula_level(w, w.iteration.scale, w.iteration.largest)
    for d in range(tangent_size(w)):
        w.iteration.scale[d] += (least_scale(w, d, h) if adaptive else HALF_DIGITS * w.iteration.largest[d]) + TINY
        if UNITS and adaptive:
            w.iteration.scale[d] = larger(w.iteration.scale[d], w.controller.units[2 * tangent_size(w) + d])
    if knows_speeds(w):
        allow_for_rounding(w, h)
    w.length, w.h = h, splat(h)
    clear(w.noise, INTEGRALS)
    copy(w.band, bands_at(w, x), INTEGRALS)
    if TIMED:
        set_clock(w, x, h)
    if adaptive and KEEPS_ENERGY:
        return
    if DRIVEN:
        begin_balance(w, x, h)
    elif DISSIPATIVE:
        w.target[0] = integrals_at(w, x)[0]


cdef mask finish_step(Work* w, const real* x, real* out) noexcept nogil:
    # Make the state `out` a point. Gives the members for which it is not finite, or far off its level.
    cdef Py_ssize_t d
    cdef real stray, bands, miss = splat(0.0), total = splat(0.0)
    cdef mask good
    # An adaptive step restores its integrals, and fills in its account, once it is solved.
    cdef bint is_complete = not (MEMBERS == 1 and w.adaptive and KEEPS_ENERGY)
    set_time(w, out, first(w.arrival))
    measure_point(w, out)
    if ACCOUNTS and is_complete:
        miss = end_balance(w, x, out)
        total = 0.0 * imbalance(w, out)
    for d in range(state_size(w) + INTEGRALS):
        # 0 * x is NaN unless x is finite.
        total += 0.0 * out[d]
    good = is_finite(total)
    w.cause = NOT_CONVERGED if any_member(good) else NOT_FINITE
    if KEEPS_ENERGY and is_complete:
        for d in range(INTEGRALS):
            stray, bands = integrals_at(w, out)[d] - w.target[d], bands_at(w, x)[d] + bands_at(w, out)[d]
            stray = copysign(1.0, w.length) * stray if DISSIPATIVE else magnitude(stray)
            if DRIVEN and not d:
                stray = magnitude(miss)
                bands += w.band[0] + account_at(w, out)[<int>JITTER] + TINY
            good = both(good, at_most(HALF_DIGITS * stray, bands))
    return negate(good)


cdef inline mask conclude(Work* w, const real* x, real* out) noexcept nogil:
    formula_finish(w, x, carry_at(w, x), w.k, out, carry_at(w, out))
    return finish_step(w, x, out)


cdef inline void field_at(Work* w, const real* x, const real* time) noexcept nogil:
    cdef real signal[SIGNALS + 1]
    if TIMED:
        formula_signals(w, time, signal)
    formula_field(w, x, w.k, signal, w.f)


cdef inline mask explicit_step(Work* w, const real* x, double h, real* out) noexcept nogil:
    # Heun's rule in the chart at x.
    cdef Py_ssize_t d, n = tangent_size(w)
    begin_step(w, x, h)
    clear(w.k, n)
    field_at(w, x, &w.opening)
    for d in range(n):
        w.k[d] = h * w.f[d]
    field_at(w, x, &w.closing)
    for d in range(n):
        w.k[d] = 0.5 * (w.k[d] + h * w.f[d])
    return both(w.alive, conclude(w, x, out))


cdef bint scale_by_motion(Work* w, mask members) noexcept nogil:
    # A variable that starts from nothing has no scale, and each iteration wakes another of its coordinates, as at
    # the front of a wave. Give any such the scale of its motion so far. False if there is none.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef mask found = never(), wakes
    for d in range(n):
        found = either(found, both(members, equal(w.iteration.largest[d], splat(0.0))))
    if not any_member(found):
        return False
    for d in range(n):
        w.temp[d] = splat(0.0)
        for b in range(BLOCKS):
            w.temp[d] = larger(w.temp[d], max_across(magnitude(w.k[b * n + d])))
    formula_level(w, w.temp, w.temp + n)
    found = never()
    for d in range(n):
        wakes = both(both(members, equal(w.iteration.largest[d], splat(0.0))), is_finite(w.temp[n + d]))
        w.iteration.scale[d] += choose(wakes, HALF_DIGITS * w.temp[n + d], splat(0.0))
        found = either(found, both(wakes, less(splat(0.0), w.temp[n + d])))
    return any_member(found)


cdef mask iterate(Work* w, const real* x, double h, real* out) noexcept nogil:
    # The usual way to take a step. An iteration that stalls gets a second try, with the noise allowed for.
    cdef mask failed
    cdef int a
    begin_step(w, x, h)
    w.iteration.dependent = False
    failed = converge(w, x, h, w.alive)
    if any_member(failed) and not w.iteration.dependent and not abandoned(w) and scale_by_motion(w, failed):
        failed = converge(w, x, h, failed)
    if any_member(failed) and (MEMBERS > 1 or not w.iteration.dependent) and not abandoned(w):
        if MEMBERS == 1 and w.adaptive:
            if uses_jacobian(w) and residual_is_rounding(w, x, h):
                failed = never()
            elif measure_stage_noise(w, x, h) and not any_member(converge(w, x, h, failed)):
                # The stages at which it stalled may have been far off, so the noise must hold at these too.
                begin_step(w, x, h)
                measure_stage_noise(w, x, h)
                failed = converge(w, x, h, failed)
        else:
            allow_for_noise(w, x, h)
            for a in range(INTEGRALS):
                w.band[a] *= WIDER_BAND
            failed = converge(w, x, h, failed)
    w.iteration.residual = first(w.iteration.change)
    if MEMBERS == 1 and any_member(failed):
        w.cause = NOT_CONVERGED if w.iteration.residual < INFINITY else NOT_FINITE
        return failed
    return both(w.alive, either(failed, conclude(w, x, out)))


cdef inline void use_jacobian(Work* w) noexcept nogil:
    if DENSE_NEWTON and w.solver != FIXED_POINT:
        w.head[MODE] = splat(DENSE)


cdef inline void stay_with_krylov(Work* w, double steps) noexcept nogil:
    w.head[MODE], w.head[KRYLOV_STEPS] = splat(KRYLOV if steps else PLAIN), splat(steps)


cdef bint near_an_extremum(Work* w) noexcept nogil:
    cdef Py_ssize_t d
    cdef real slope = splat(0.0)
    probe_start(w)
    for d in range(tangent_size(w)):
        slope += magnitude(differential_in(w, w.before)[d]) * w.iteration.scale[d]
    return EPS * first(slope) < FLAT_ENERGY * first(bands_at(w, w.here)[0])


cdef inline bint projects_instead(Work* w, const real* x, double h, real* out) noexcept nogil:
    # At a steady spin the level of H is thinner than a step's error, and no correction finds it.
    if not PROJECTS or INTEGRALS > 1 or MEMBERS > 1 or abandoned(w):
        return False
    return near_an_extremum(w) and require_fallbacks(w) and fallbacks(w).project(w, x, h, out, False)


cdef bint step_by_fallbacks(Work* w, const real* x, double h, real* out) noexcept nogil:
    # Ever slower and surer ways to take a step, for one member. A guess may mislead, so they start at zero.
    cdef bint iterates = first(w.head[MODE]) != KRYLOV
    if abandoned(w):
        return False
    if projects_instead(w, x, h, out):
        return True
    if INTEGRALS > 1 and w.iteration.dependent:
        if require_fallbacks(w) and fallbacks(w).project(w, x, h, out, False):
            return True
    elif iterates:
        use_jacobian(w)
        clear(w.k, stages_size(w))
        if not any_member(iterate(w, x, h, out)):
            return True
    if w.solver != FIXED_POINT:
        if not require_fallbacks(w):
            return False
        if fallbacks(w).step_by_krylov(w, x, h, out):
            if iterates and not DENSE_NEWTON:
                stay_with_krylov(w, SOLVER_PATIENCE)
            return True
    # Integrals can be too nearly dependent for the iteration before they are for the test.
    if INTEGRALS > 1 and not w.iteration.dependent and first(w.totals[INDEPENDENCE]) < NEARLY_DEPENDENT:
        return require_fallbacks(w) and fallbacks(w).project(w, x, h, out, False)
    return False


cdef mask take_step(Work* w, const real* x, double h, real* out) noexcept nogil:
    # A fixed step from the point x to the point `out`, with a guess in w.k. Gives the members for which it failed.
    cdef mask failed = always()
    cdef double before = first(w.head[ITERATIONS])
    if not IMPLICIT:
        return explicit_step(w, x, h, out)
    w.iteration.dependent = w.projected = False
    if first(w.head[MODE]) != KRYLOV:
        failed = iterate(w, x, h, out)
    elif w.solver == AUTO:
        stay_with_krylov(w, first(w.head[KRYLOV_STEPS]) - 1)
    if MEMBERS > 1:
        return failed
    if any_member(failed) and not step_by_fallbacks(w, x, h, out):
        return failed
    if PROJECTS and not w.projected and misses_integrals(w, out):
        if not require_fallbacks(w):
            return always()
        fallbacks(w).meet_integrals(w, out)
        return finish_step(w, x, out)
    if w.solver == AUTO and not any_member(failed) and first(w.head[ITERATIONS]) - before > SLOW_STEP:
        use_jacobian(w)
    return never()


cdef inline mask step_with_small_correction(Work* w, double h, real* out) noexcept nogil:
    # Automatic weights can mend the energy of almost any step, even of one through a collision.
    cdef mask failed = take_step(w, w.here, h, out)
    if INTEGRALS > 1 or not KEEPS_ENERGY or not weighs(w) or w.projected:
        return failed
    if not any_member(negate(equal(w.alpha[0], splat(0.0)))):
        return failed
    failed = either(failed, both(w.alive, less(splat(LARGEST_CORRECTION), correction_size(w, h))))
    return never() if any_member(failed) and projects_instead(w, w.here, h, out) else failed


cdef mask fixed_step(Work* w, double h, real* out, bint of_run) noexcept nogil:
    # A step from w.here whose length is given. If it fails with the Euclidean weights, try the automatic ones.
    # They must not hide a jump in H, or a turn that is too long for the chart. Only a step of the run itself
    # looks for a jump, since that replaces its path.
    cdef mask failed = step_with_small_correction(w, h, out)
    if MEMBERS > 1 or not any_member(failed) or abandoned(w):
        return failed
    if of_run and jumps_straight_ahead(w, h):
        w.cause = JUMP
    elif MAY_WEIGH and not weighs(w) and turn_of(w, h) < RELIABLE_TURN:
        w.head[REWEIGHTED] = splat(1.0)
        guess_straight(w, h)
        failed = step_with_small_correction(w, h, out)
        w.head[REWEIGHTED] = splat(not any_member(failed))
    if SPLITS and of_run and any_member(failed):
        # A jump may lie off the straight way, as in a fall from rest.
        w.cause = JUMP
    return failed
