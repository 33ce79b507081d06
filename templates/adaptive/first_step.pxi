cdef double turn_of(Work* w, double h) noexcept nogil:
    # The share of a chart's reach that a step of h from w.here would turn.
    cdef real share
    probe_start(w)
    formula_turn(w, w.before, &share)
    return fabs(h) * first(share)


cdef bint is_long(Work* w, double time) noexcept nogil:
    # Whether the motion from w.here changes much within `time`, as the power method tells: Picard's iteration
    # for an implicit Euler step then no longer contracts. If False, its last iterate is left in w.temp.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real* step = w.temp
    cdef real* early = step + n
    cdef real* late = early + n
    cdef real* pooled = late + n
    cdef real new, change, later = splat(now(w) + w.sign * time)
    cdef int rounds
    cdef double h = w.sign * time
    if turn_of(w, h) > RELIABLE_TURN:
        return True
    for d in range(n):
        step[d] = h * w.before[d]
        early[d], late[d] = magnitude(step[d]), splat(0.0)
    for rounds in range(PICARD_ROUNDS):
        move(w, w.here, step, w.far)
        formula_probe(w, w.far, &later, w.after)
        for d in range(n):
            new = h * w.after[d]
            if not any_lane(is_finite(new)) or is_lost_in_rounding(w, d):
                return True
            change = magnitude(new - step[d])
            change -= (NOISE * time) * (noise_in(w, w.after)[d] + noise_in(w, w.before)[d])
            if rounds < PICARD_ROUNDS - 2:
                early[d] = larger(early[d], change)
            else:
                late[d] = larger(late[d], change)
            step[d] = new
        if not rounds and has_faded(w, step, time):
            return True
    formula_level(w, early, pooled)
    formula_level(w, late, early)
    for d in range(n):
        if first(early[d]) > first(pooled[d]) / SCATTER > 0:
            return True
    return False


cdef inline bint is_lost_in_rounding(Work* w, Py_ssize_t d) noexcept nogil:
    # So far away that a bounded force, such as the sine of an angle, is all rounding, its changes tell nothing.
    cdef double rate = fabs(first(w.before[d]))
    return (HALF_DIGITS * rate > EPS * first(noise_in(w, w.before)[d])
            and rate < NOISE * first(noise_in(w, w.after)[d]) and rate > fabs(first(w.after[d])) * EPS)


cdef bint has_faded(Work* w, const real* step, double time) noexcept nogil:
    # A force that dies away, as gravity does, would let the iteration contract again after a long time.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real* now = w.temp + 3 * n
    cdef real* then = w.temp + 4 * n
    formula_level(w, step, now)
    formula_level(w, w.before, then)
    for d in range(n):
        if first(now[d]) < time * (first(then[d]) / 2 - NOISE * first(noise_in(w, w.before)[d])):
            return True
    return False


cdef bint nears_a_zero(Work* w, double time) noexcept nogil:
    # Whether a switch or an event moves by its own size within `time`, on the straight way from w.here.
    cdef Py_ssize_t b, k, count
    cdef int kind
    cdef double low, start
    set_straight_path(w, w.sign * time)
    for kind in range(3):
        count, low = w.search.counts[kind], w.sign * now(w) if kind == TIME_SWITCHES else 0.0
        for b in range(SAMPLE_BLOCKS if count else 0):
            watch_at(w, <ZeroKind>kind, places_of(w, b, low, low + (time if kind == TIME_SWITCHES else 1.0)),
                     w.path.blur, w.search.samples + b * count)
            for k in range(count):
                start = first(w.search.samples[k])
                if start and any_lane(negate(at_most(magnitude(w.search.samples[b * count + k] - start),
                                                     splat(fabs(start))))):
                    return True
    return False


cdef bint moves_its_size(Work* w, double time) noexcept nogil:
    # Whether a coordinate changes by its own size within `time`, in free flight or in a uniform field.
    cdef Py_ssize_t d
    for d in range(tangent_size(w)):
        w.eta[d] = (w.sign * time / 2) * w.before[d]
    move(w, w.here, w.eta, w.far)
    formula_probe(w, w.far, time_at(w, w.here), w.after)
    formula_sizes(w, w.here, w.temp)
    for d in range(tangent_size(w)):
        if 0 < first(w.temp[d]) < time * fabs(first(w.after[d])):
            return True
    return False


cdef double shortest_time(Work* w, bint (*test)(Work*, double) noexcept nogil) noexcept nogil:
    # About the time from which `test` holds, by bisection of its logarithm. Infinite if there is none.
    cdef double long_ = rough_log2(LONGEST_LENGTH), short = -long_, middle
    while long_ - short > 0.25:
        middle = (short + long_) / 2
        if test(w, exp2(middle)):
            long_ = middle
        else:
            short = middle
    return exp2(short) if short < rough_log2(LONGEST_LENGTH) / 2 else INFINITY


cdef double time_scale(Work* w, double span) noexcept nogil:
    # About the time in which the motion from w.here turns a radian. The span counts only where there is no
    # such time, so that a run and a longer one take the same steps.
    cdef double time = shortest_time(w, is_long)
    cdef real rate
    cdef Py_ssize_t d
    if time < INFINITY and not is_long(w, time):
        for d in range(tangent_size(w)):
            # A power of the time overflows, and that is no time scale.
            time = INFINITY if fabs(first(w.temp[d])) > LONGEST_LENGTH * LONGEST_LENGTH else time
    clear(w.y, tangent_size(w))
    formula_frequency(w, w.here, w.y, w.before, time_at(w, w.here), &rate)
    time = lesser(time, 1 / first(rate))
    if FEATURES:
        for d in range(tangent_size(w)):
            w.eta[d] = w.sign * w.before[d]
        rate = splat(w.sign)
        formula_rates(w, w.here, w.y, w.eta, time_at(w, w.here), &rate, w.f, w.controller.excess)
        time = lesser(time, 1 / (w.controller.angle * first(w.controller.excess[0])))
    if SEARCHES and time == INFINITY:
        time = shortest_time(w, nears_a_zero)
    if time == INFINITY:
        time = shortest_time(w, moves_its_size)
    return time if time < INFINITY else span if span < INFINITY else 1.0


cdef double first_length(Work* w, double given, double span) noexcept nogil:
    # A length that the user gave stands, unless it is so long that the step's own rounding would hide its error.
    cdef double own, time = time_scale(w, span)
    cdef Py_ssize_t d
    if not first(w.head[HAS_SCALES]):
        start_scales(w)
        # At a low order, a coordinate that starts from nothing takes its peak from the motion within the time scale.
        for d in range(0 if MODAL or is_long(w, time) else tangent_size(w)):
            if first(w.controller.noise_floor[d]) and fabs(first(w.temp[d])) < INFINITY:
                w.controller.peak[d] = w.controller.angle * magnitude(w.temp[d])
    own = w.controller.angle * time / 2
    if SINGULAR:
        w.head[LONGEST_STEP] = splat(own)
    return given if 0 < given * NEGLIGIBLE < own else own
