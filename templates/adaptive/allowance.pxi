# The error that a step may have in each coordinate:
#
#     allowed = tolerance * motion + atol + NOISE * (scale + max |K|) / 4
#     atol    = PEAK_SHARE * tolerance * peak * min(1, size / largest),   unless the user gives one
#
# `motion` is how far the step moves it, and `peak` and `largest` are its largest motion and size so far. So neither
# units nor the origin enter, and a decay is followed all the way down.

cdef inline bint has_own_atol(Work* w, Py_ssize_t d) noexcept nogil:
    return w.controller.has_atol and first(w.controller.atol[d]) < INFINITY


cdef inline bint nears_time_rounding(Work* w, double h) noexcept nogil:
    # Whether a step nears the rounding of the time.
    return NEGLIGIBLE * fabs(h) < shortest_step(first(w.head[TIME]))


cdef inline real least_scale(Work* w, Py_ssize_t d, double h) noexcept nogil:
    # What the iteration adds to a coordinate's own scale. It need not resolve noise, nor what is far below the atol.
    cdef Controller* c = &w.controller
    cdef real level = w.iteration.largest[d], share = larger(c.noise_floor[d], c.measured_floor[d])
    if has_own_atol(w, d):
        return share * level + smaller(c.atol[d] * (NEGLIGIBLE / EPS), level + c.atol[d])
    if nears_time_rounding(w, h):
        # A decay that ends in a finite time, as a draining tank's does, cannot be followed to its end.
        return share * level + (NEGLIGIBLE * NEGLIGIBLE) * c.largest[d]
    # Ahead of a wave, a site is nothing but the error of larger ones.
    share = larger(share, splat(HALF_DIGITS)) if FAMILY else share
    # Where the motion is only about to begin, that of a longer step has set the default atol.
    return share * level + PEAK_SHARE * larger(splat(0.0), c.trial_peak[d] - c.largest[d])


cdef void scale_by_entry(Work* w, const real* x) noexcept nogil:
    # The entries of a unit vector or a complex one share a scale, unless an atol asks for more.
    cdef Py_ssize_t d
    formula_by_coordinate(w, x, w.iteration.largest)
    for d in range(tangent_size(w)):
        w.iteration.scale[d] = smaller(w.iteration.scale[d], w.iteration.largest[d] + w.controller.atol[d] * (1 / EPS))


cdef void set_tolerances(Work* w, double tolerance, const double* atol) noexcept nogil:
    w.controller.tolerance, w.controller.has_atol = tolerance, atol != NULL
    w.controller.angle = (2 + STAGES) * exp2(rough_log2(tolerance) / (2 * STAGES))
    if atol:
        exchange(w.nearby, state_size(w), <double*>atol, 0, True)
        formula_by_coordinate(w, w.nearby, w.controller.atol)


cdef inline void reset_units(Work* w) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(UNITS * 2 * tangent_size(w)):
        w.controller.units[d] = splat(1.0)


cdef void set_units(Work* w) noexcept nogil:
    # For a step from w.here. They are powers of two, so that they seldom change.
    cdef Py_ssize_t d
    cdef double unit
    if not first(w.head[HAS_SCALES]):
        clear(w.controller.peak, tangent_size(w))
        clear(w.controller.largest, tangent_size(w))
    formula_find_units(w, w.here, w.controller.largest, w.controller.peak, time_at(w, w.here), w.temp,
                       w.controller.bands)
    for d in range(2 * tangent_size(w)):
        unit = first(w.temp[d])
        unit = ldexp(1.0, ilogb(unit)) if 0 < unit < INFINITY else 1.0 if d < tangent_size(w) else 0.0
        w.probed = w.probed and unit == first(w.controller.units[d])
        w.controller.units[d] = splat(unit)
    for d in range(2 * tangent_size(w), 3 * tangent_size(w)):
        w.controller.units[d] = choose(is_finite(w.temp[d]), BOUND_AS_SCALE * w.temp[d], splat(0.0))


cdef void start_scales(Work* w) noexcept nogil:
    cdef Py_ssize_t d, n = tangent_size(w)
    formula_by_coordinate(w, w.here, w.temp)
    clear(w.controller.peak, n)
    clear(w.controller.largest, n)
    for d in range(n):
        # One that starts from nothing wakes as a high power of the time.
        w.controller.noise_floor[d] = splat(HALF_DIGITS if first(w.temp[d]) == 0 and first(w.before[d]) == 0 else 0.0)
    w.head[HAS_SCALES] = splat(1.0)


cdef inline void find_motion(Work* w, const real* stages) noexcept nogil:
    # Of a step: its motion, and the noise that is known before its end is probed. It leaves max |K| in w.temp.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef Input scale = w.iteration.scale
    cdef Output own = w.temp, noise = w.controller.noise
    cdef real top
    for d in range(n):
        top = magnitude(stages[d])
        for b in range(1, BLOCKS):
            top = larger(top, magnitude(stages[b * n + d]))
        own[d] = top = max_across(top)
        noise[d] = NOISE * (scale[d] + top)
    formula_parts(w, own, w.controller.motion)


cdef inline void find_default_atol(Work* w, real* atol) noexcept nogil:
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef Input motion = w.controller.motion, peak = w.controller.trial_peak, largest = w.controller.largest
    cdef Output size = w.controller.size, own = atol + n if FAMILY else atol
    cdef real reached, share = splat(PEAK_SHARE * w.controller.tolerance)
    formula_sizes(w, w.here, size)
    for d in range(n):
        size[d] = reached = size[d] + motion[d]
        own[d] = share * larger(peak[d], motion[d]) * (reached * rough_inverse(larger(reached, largest[d]) + TINY))
    if FAMILY:
        # A site that hardly moves is judged by the one that moves most.
        formula_peaks(w, own, atol)


cdef inline void find_allowance(Work* w, double h, const real* stages) noexcept nogil:
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef Controller* c = &w.controller
    cdef const real* motions = c.motion
    cdef const real* noise = c.noise
    cdef Output allowed = c.allowed
    cdef real* atols = w.temp + n
    cdef real motion, atol, tolerance = splat(c.tolerance)
    cdef bint has_atol = c.has_atol
    find_motion(w, stages)
    find_default_atol(w, atols)
    for d in range(n):
        motion, atol = motions[d], atols[d]
        if has_atol and has_own_atol(w, d):
            motion = w.temp[d] if LINEAR else motion
            # Nothing is accurate relative to zero.
            atol = c.atol[d] if first(c.largest[d]) else larger(c.atol[d], atol)
        if not MODAL and not uses_radau(w):
            # A step of a low order is far shorter than a radian, and must not be judged by a turning point.
            motion = larger(motion, smaller(c.trial_peak[d], magnitude(w.eta[d] - h * w.before[d]) * (2 / c.angle)))
        allowed[d] = tolerance * motion + atol + noise[d] * 0.25


cdef void note_trial(Work* w) noexcept nogil:
    # A coordinate that grows from rest as a power of the time has the same relative error at every length. So the
    # motion of a step that was rejected counts toward the peak, if it is about right and outgrows all so far.
    cdef Py_ssize_t d
    for d in range(tangent_size(w)):
        if first(larger(w.controller.error[d], w.controller.largest[d])) < first(w.controller.motion[d]) / SCATTER:
            w.controller.trial_peak[d] = larger(w.controller.trial_peak[d], w.controller.motion[d])


cdef inline void keep_scales(Work* w, double h) noexcept nogil:
    # After the step h is taken.
    cdef bint resolved = not nears_time_rounding(w, h)
    cdef Py_ssize_t d = w.controller.limiting
    cdef real share
    if first(w.controller.size[d]) < EPS * first(w.controller.largest[d]) and not has_own_atol(w, d):
        w.head[DECAYED_STEPS] += 1.0
    for d in range(tangent_size(w)):
        w.controller.peak[d] = larger(w.controller.trial_peak[d], w.controller.motion[d])
        # A coordinate that begins to move has no size until the time resolves its steps.
        if resolved or first(w.controller.largest[d]):
            w.controller.largest[d] = larger(w.controller.largest[d], w.controller.size[d])
        # The noise floor decays in each step toward HALF_DIGITS, unless it is measured again.
        share = w.controller.noise_floor[d]
        share = larger(share * NO_CONTRACTION, smaller(share, splat(HALF_DIGITS)))
        w.controller.noise_floor[d] = larger(share, w.controller.measured_floor[d])
