# An adaptive step holds each switch on its side, and so is smooth. If its path crosses one, it is solved again with
# the length at which it does, which is Newton's method for that length. The side changes where it ends.

cdef enum Verdict:
    CLEAR  # no switch is crossed
    LANDED  # the step ends on one
    RESIZE  # try it again with another length
    WRONG_SIDE  # a switch leaves its side without ever having been clear of its rounding


cdef struct Landing:
    Py_ssize_t number  # of the clearance
    double beyond  # a place that is clearly beyond it
    double place  # where it is zero, or how far a step may go
    bint is_zero  # whether `place` is that zero


cdef bint find_zero(Work* w, Bracket* bracket, double start) noexcept nogil:
    # Move a closed bracket from the clearance's margin back to its zero. False if it has not been clear since `start`.
    # A formula that had no value on the way has no zero: it has entered its domain, and the bracket stays at that edge.
    cdef double noise, high = bracket.high
    cdef bint had_no_value = False
    cdef real values
    cdef int b, j
    for b in range(SAMPLE_BLOCKS - 1, -1, -1):
        watch_at(w, bracket.kind, places_of(w, b, start, high), w.path.blur, w.search.values)
        values = w.search.values[bracket.number]
        for j in range(SPREAD - 1, -1, -1):
            if lane(values, j) > SWITCH_MARGIN * (EPS * lane(w.search.noise[bracket.number], j) + TINY):
                # A row holds the velocity from before an impulse, so its position must be on that side too.
                bracket.margin = -SWITCH_MARGIN / 2 if IMPULSES and bracket.kind == STATE_SWITCHES else 0.0
                bracket.low = place_of(b * SPREAD + j, start, high)
                bracket.at_low, bracket.at_high = lane(values, j), value_at(w, bracket, high, &noise)
                close_bracket(w, bracket, NAN)
                return True
        had_no_value = had_no_value or any_lane(negate(equal(values, values)))
    return had_no_value


cdef Verdict next_break(Work* w, double h, Landing* landing) noexcept nogil:
    # The switches in time are known before a step of the length h is solved.
    cdef double start = w.sign * now(w)
    cdef Bracket bracket
    cdef Finding found = locate_crossing(w, TIME_SWITCHES, start, start + h, &bracket)
    if found == NO_CROSSING:
        return CLEAR
    if found == UNFINISHED:
        landing.place = bracket.low
        return RESIZE
    landing.number, landing.beyond = bracket.number, bracket.high
    if not find_zero(w, &bracket, start):
        return WRONG_SIDE
    landing.place = bracket.high
    return LANDED


cdef double end_of_dip(Work* w, Bracket* bracket, bint stiff) noexcept nogil:
    # A motion that leaves a switch along its surface may seem to cross it from either side. If the first certain
    # sign of this clearance is positive, give the share of that, and otherwise zero. Only in a stiff step is the
    # path's slope at the start in doubt.
    cdef double value, noise, share = greater(bracket.high, HALF_DIGITS)
    while share < LANDING_REACH:
        value = value_at(w, bracket, share, &noise)
        if not fabs(value) <= ROUNDING_BANDS * noise + (w.search.doubt[bracket.number] * share if stiff else 0.0):
            return share if value > 0 and share > bracket.high else 0.0
        share *= 2
    return 0.0


cdef Verdict next_switch(Work* w, double start, double reach, bint stiff, Landing* landing) noexcept nogil:
    # Along the path of the step just solved, from the share `start` up to `reach`, which is at least 1. First
    # bracket where a crossing is possible within the polynomial's error, and then locate the polynomial's own.
    cdef Bracket bracket
    cdef Finding found
    cdef double possible_low, possible_high, noise
    find_doubts(w, STATE_SWITCHES)
    found = first_crossing(w, STATE_SWITCHES, start, reach, True, &bracket)
    if found == CROSSING and bracket.high == 0 and value_at(w, &bracket, HALF_DIGITS, &noise) > 0:
        # A longer step has landed just short of the switch, by its own rounding, and this one passes it at once.
        found = first_crossing(w, STATE_SWITCHES, HALF_DIGITS, reach, True, &bracket)
    if found == NO_CROSSING:
        return CLEAR
    possible_low, possible_high, landing.is_zero, landing.place = bracket.low, bracket.high, False, 1.0
    if found == CROSSING:
        found = locate_crossing(w, STATE_SWITCHES, possible_low, reach, &bracket)
    if found == CROSSING:
        landing.number, landing.beyond = bracket.number, bracket.high
        if not find_zero(w, &bracket, 0.0):
            start = end_of_dip(w, &bracket, stiff)
            if start:
                return next_switch(w, start, reach, stiff, landing)
            return WRONG_SIDE if landing.beyond <= 1 else CLEAR
        landing.place = bracket.high
        if possible_high >= landing.place / 2:
            landing.is_zero = True
            if fabs(value_at(w, &bracket, 1.0, &noise)) <= SWITCH_MARGIN / (2 + IMPULSES) * noise:
                return LANDED if fabs(landing.place - 1) < LANDING_REACH else RESIZE
            return LANDED if fabs(landing.place - 1) <= LAST_BITS else RESIZE
    if possible_low >= 1:
        return CLEAR
    # The polynomial is too rough inside the step to tell whether it touches. At the step's end it is exact.
    landing.place = lesser(greater(possible_low, lesser(landing.place, 1.0) / 2), 1 - LANDING_REACH)
    return RESIZE
