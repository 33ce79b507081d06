# Every switch takes the side that its formula has at a reference point, which lies just beyond the last switch that
# was crossed. So inner switches decide the outer ones, and a record needs only that point. The switches in time
# have a reference time of their own.

cdef void store_sides(Work* w, ZeroKind kind) noexcept nogil:
    cdef Py_ssize_t slot
    if BREAKS and kind == TIME_SWITCHES:
        formula_time_arguments(w, w.here, w.head + <int>BREAKS_TIME, w.search.values)
        for slot in range(2, w.switches.ends[0]):
            w.switches.sides[slot] = first(w.search.values[slot])
    elif SWITCHES and kind == STATE_SWITCHES:
        formula_state_arguments(w, w.switches.reference, w.head + <int>SIDES_TIME, w.search.values)
        for slot in range(w.switches.ends[0], w.switches.ends[1]):
            w.switches.sides[slot] = first(w.search.values[slot])


cdef void refer_to(Work* w, const real* point) noexcept nogil:
    # Let this point decide the switches in the state.
    if SWITCHES:
        copy(w.switches.reference, point, state_size(w))
        w.head[SIDES_TIME] = time_at(w, point)[0] if TIMED else splat(0.0)
        store_sides(w, STATE_SWITCHES)


cdef void hold_sides(Work* w) noexcept nogil:
    # From here on, formulas keep their switches' sides. The first sides are those of w.here.
    w.switches.held = w.switches.sides
    if not first(w.head[HAS_SIDES]):
        w.head[HAS_SIDES], w.head[BREAKS_TIME] = splat(1.0), splat(now(w))
        store_sides(w, TIME_SWITCHES)
        refer_to(w, w.here)
    elif not w.switches.stored:
        store_sides(w, TIME_SWITCHES)
        store_sides(w, STATE_SWITCHES)
    w.switches.stored = True


cdef void pass_break(Work* w, double time, const real* point) noexcept nogil:
    # Take the sides of this time. If the argument of a switch in the state jumps at `point`, take its side too.
    cdef Py_ssize_t k
    w.head[BREAKS_TIME] = splat(time)
    store_sides(w, TIME_SWITCHES)
    if SWITCHES:
        store_sides(w, STATE_SWITCHES)
        watch_point(w, STATE_SWITCHES, point, time_at(w, point), w.path.blur, w.search.values)
        for k in range(w.search.counts[<int>STATE_SWITCHES]):
            if first(w.search.values[k] + SWITCH_MARGIN * (EPS * w.search.noise[k] + TINY)) < 0:
                refer_to(w, point)
                break
