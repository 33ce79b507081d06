# The clock is never an unknown. A break is a switch in time, and a step that ends on one sees only its own side:
# an adaptive step holds the switch there, and a fixed step keeps its times a few roundings inside itself.

cdef inline double inside(Work* w, double t, double h) noexcept nogil:
    # The time at which a step h from t has left a break at t behind.
    return t + copysign(lesser(LAST_BITS * fabs(t) + TINY, fabs(h) / 4), h) if BREAKS and not w.adaptive else t


cdef inline double now(Work* w) noexcept nogil:
    return first(time_at(w, w.here)[0]) if TIMED else 0.0


cdef inline double departure(Work* w) noexcept nogil:
    return inside(w, now(w), w.sign * INFINITY)


cdef inline real time_within(Work* w, double t, double h, real share) noexcept nogil:
    cdef double opening = inside(w, t, h), closing = inside(w, t + h, -h)
    if not BREAKS:
        return t + h * share
    return smaller(splat(greater(opening, closing)), larger(splat(lesser(opening, closing)), t + h * share))


cdef inline void aim_at(Work* w, double h, double time) noexcept nogil:
    # The step h from w.here is to arrive at this time, which the sum of the two may miss by a rounding.
    if TIMED:
        w.goal_length, w.goal = h, time


cdef inline void set_time(Work* w, real* point, double t) noexcept nogil:
    if TIMED:
        time_at(w, point)[0] = splat(t)


cdef inline void set_clock(Work* w, const real* x, double h) noexcept nogil:
    # The times of the step h from the point x, and its signals.
    cdef double t = first(time_at(w, x)[0])
    cdef double arrival = w.goal if x == w.here and h == w.goal_length else t + h
    cdef real time
    cdef int b
    w.opening, w.middle, w.closing = splat(inside(w, t, h)), splat(t + h / 2), splat(inside(w, arrival, -h))
    w.arrival, w.span = splat(arrival), w.closing - w.opening
    for b in range(BLOCKS):
        time = time_within(w, t, h, w.nodes[b])
        formula_signals(w, &time, w.signal + b * SIGNALS)
    for b in range(POINT_BLOCKS):
        w.point_times[b] = time_within(w, t, h, coefficient(w.quadrature_nodes, b))


cdef inline real holds_a_break(Work* w) noexcept nogil:
    # 1 if a break of H lies inside the step.
    cdef real times[2]
    cdef real found
    times[0], times[1] = w.opening, w.closing
    formula_passes_break(w, times, &found)
    return found


cdef inline void measure_point(Work* w, real* point) noexcept nogil:
    formula_measure(w, point, time_at(w, point), integrals_at(w, point), account_at(w, point) + <int>DRIVE)
