# The step is parted into stretches in which each event's formula is ruled out or monotone. A sign on the path is
# certain if the formula is further from zero than the path's error can move it. Where it turns any nearer, an output
# step gives its true value. Between certain signs that differ, output steps find the zero.
#
# An event occurs only if its formula has been clear of its rounding since the last time. So it never occurs twice
# at one zero, nor at the start, nor by noise alone.

cdef struct FoundEvents:
    double* rows  # each with the event's number in front
    Py_ssize_t count
    double start  # the times of the step
    double end
    double passed  # an event up to this time does not stop the run
    bint ends_on_impulse  # whether the step has landed on a surface that may reflect the motion
    bint stops
    double stop  # the share of the step at which one does
    double stop_time


cdef inline Py_ssize_t event_room() noexcept nogil:
    # One stretch adds at most five rows for each event.
    return SAMPLES * EVENT_COUNT


cdef const real* point_within(Work* w, double share, bint tested) noexcept nogil:
    if share == 0 or share == 1:
        return w.next if share else w.here
    w.events.lost = w.events.lost or not output_step(w, w.path.length, share * w.path.length, tested)
    return w.output


cdef void watch_output(Work* w, double share) noexcept nogil:
    # The true values at this share go to w.search.values.
    cdef const real* point = point_within(w, share, False)
    watch_point(w, EVENT_FORMULAS, point, time_at(w, point), w.path.blur, w.search.values)


cdef void record_event(Work* w, FoundEvents* found, int e, const real* point, double time) noexcept nogil:
    cdef double* row = found.rows + found.count * (row_size(w) + 1)
    row[0] = e
    write_row(w, <real*>point, splat(time), row + 1, 0)
    found.count += 1


cdef void locate_event(Work* w, FoundEvents* found, int e, double share, double value) noexcept nogil:
    # It lies between its last certain sign and this share.
    cdef double time, side = first(w.events.sign[e]), low = first(w.events.share[e])
    cdef Bracket on_path, exact = Bracket(EVENT_FORMULAS, e, side, 0.0, True, low, share,
                                          side * first(w.events.value[e]), side * value, 0.0)
    if share > low:
        on_path = exact
        on_path.exact = False
        close_bracket(w, &on_path, NAN)
        exact.slope = on_path.slope
        close_bracket(w, &exact, on_path.high)
    time = found.start + exact.high * w.path.length if exact.high < 1 else found.end
    # Its time tells a resumed run to which step it belongs.
    time = nextafter(time, found.end) if time == found.start else time
    record_event(w, found, e, point_within(w, exact.high, True), time)
    if EVENT_STOPS[e] and exact.high < found.stop and (time - found.passed) / w.path.length >= HALF_DIGITS:
        found.stops, found.stop, found.stop_time = True, exact.high, time


cdef void visit(Work* w, FoundEvents* found, int e, double share, double value, double noise) noexcept nogil:
    # The event's sign is certain at this share.
    cdef double side = first(w.events.sign[e])
    if side and side * value <= 0:
        if EVENT_DIRECTIONS[e] * side * w.path.length <= 0:
            locate_event(w, found, e, share, value)
        w.events.sign[e] = splat(0.0)
    if fabs(value) > SWITCH_MARGIN * noise:
        w.events.sign[e] = splat(copysign(1.0, value))
    if value == value:
        w.events.share[e], w.events.value[e] = splat(share), splat(value)
    else:
        w.events.sign[e] = splat(0.0)


cdef void visit_exactly(Work* w, FoundEvents* found, int e, double share) noexcept nogil:
    cdef double value, noise
    watch_output(w, share)
    value, noise = first(w.search.values[e]), EPS * first(w.search.noise[e])
    if share == 1 and found.ends_on_impulse and fabs(value) <= ROUNDING_BANDS * noise:
        # The step has landed just short of the surface, and so of an event that lies on it.
        value = 0.0
    visit(w, found, e, share, value, noise)


cdef bint resolves_events(Work* w, double low, double high) noexcept nogil:
    # Sample a stretch. True if each formula is ruled out in it, or is monotone, or is flat to rounding.
    cdef real excess[3]
    cdef real length = splat(w.path.length), most = splat(0.0)
    cdef double noise, middle = lesser(greater(0.5, low), high)
    cdef bint resolved = True
    cdef Shape shape
    cdef int b, e
    clear(w.events.noise, EVENT_COUNT)
    for b in range(SAMPLE_BLOCKS):
        watch_at(w, EVENT_FORMULAS, places_of(w, b, low, high), w.path.blur, w.search.samples + b * EVENT_COUNT)
        for e in range(EVENT_COUNT):
            w.events.noise[e] = larger(w.events.noise[e], EPS * max_across(w.search.noise[e]))
        if EVENT_FEATURES:
            formula_event_excess(w, w.path.centre, w.path.y, w.path.slope, time_at(w, w.path.point), &length, excess)
            most = larger(most, larger(excess[0], excess[1]))
    for e in range(EVENT_COUNT):
        noise = first(w.events.noise[e])
        shape = shape_of(w, EVENT_FORMULAS, e, noise, SWITCH_MARGIN * noise + doubt_at(w, e, middle))
        w.events.next_trend[e] = splat(shape.trend)
        w.events.last[e] = splat(sample_of(w, EVENT_FORMULAS, SAMPLES - 1, e))
        if not (shape.trend or shape.most - shape.least <= SWITCH_MARGIN * noise
                or greater(shape.least, -shape.most) > SWITCH_MARGIN * noise + doubt_at(w, e, middle)):
            resolved = False
    return (resolved and first(max_across(most)) * (high - low) <= 1) or high - low <= finest_share(w)


cdef inline double doubt_at(Work* w, int e, double share) noexcept nogil:
    return w.search.doubt[e] * share * (1 - share)


cdef inline double finest_share(Work* w) noexcept nogil:
    return NOISE * greater(1.0, fabs(now(w) / w.path.length))


cdef double search_events(Work* w, FoundEvents* found, double low) noexcept nogil:
    # From the share `low` until the step ends, an event stops the run or the rows are full. Gives that share.
    cdef double high, value, noise, width = 1 - low
    cdef int e
    for e in range(EVENT_COUNT):
        w.events.share[e], w.events.trend[e] = splat(low), splat(0.0)
        visit_exactly(w, found, e, low)
    while low < 1 and not (found.stops or found.count + 5 * EVENT_COUNT > event_room() or w.events.lost):
        high = 1.0 if width >= 1 - low else low + width
        w.events.lost = w.halted
        if not resolves_events(w, low, high):
            width = (high - low) / 2
            continue
        for e in range(EVENT_COUNT):
            if first(w.events.share[e]) < low and first(w.events.trend[e] * w.events.next_trend[e]) <= 0:
                visit_exactly(w, found, e, low)
            value, noise, w.events.trend[e] = first(w.events.last[e]), first(w.events.noise[e]), w.events.next_trend[e]
            if high < 1 and not fabs(value) <= SWITCH_MARGIN * noise + doubt_at(w, e, high):
                visit(w, found, e, high, value, noise)
        low, width = high, 2 * width
    for e in range(EVENT_COUNT):
        visit_exactly(w, found, e, low)
    return low


cdef void keep_those_before_the_stop(Work* w, FoundEvents* found) noexcept nogil:
    # With them go any that rounding alone puts after it.
    cdef Py_ssize_t e, j, d, size = row_size(w) + 1, count = found.count
    cdef double before[EVENT_COUNT + 1]
    cdef double after[EVENT_COUNT + 1]
    cdef double h = w.path.length
    cdef double* rows = found.rows
    cdef bint known
    found.count = 0
    for j in range(count):
        if (rows[j * size + 1] - found.stop_time) * h <= 0:
            for d in range(size):
                rows[found.count * size + d] = rows[j * size + d]
            found.count += 1
    for j in range(2 if EVENT_COUNT > 1 else 0):
        watch_output(w, found.stop + HALF_DIGITS if j else greater(found.stop - HALF_DIGITS, 0.0))
        for e in range(EVENT_COUNT):
            before[e], after[e] = after[e] if j else 0.0, first(w.search.values[e])
    for e in range(EVENT_COUNT if EVENT_COUNT > 1 else 0):
        known = False
        for j in range(found.count):
            known = known or (rows[j * size] == e and (found.stop_time - rows[j * size + 1]) / h < HALF_DIGITS)
        if not known and before[e] and before[e] * copysign(1.0, after[e]) * (after[e] != 0) <= 0:
            if EVENT_DIRECTIONS[e] * before[e] * h <= 0:
                record_event(w, found, e, point_within(w, found.stop, False), found.stop_time)


cdef void arm_events(Work* w) noexcept nogil:
    # At the start of a run, whose state has no rounding but its own.
    cdef int e
    clear(w.nearby, state_size(w))
    w.path.length = 0.0
    watch_point(w, EVENT_FORMULAS, w.here, time_at(w, w.here), w.nearby, w.search.values)
    for e in range(EVENT_COUNT):
        if fabs(first(w.search.values[e])) > SWITCH_MARGIN * EPS * first(w.search.noise[e]):
            w.events.kept_sign[e] = splat(copysign(1.0, first(w.search.values[e])))


cdef bint find_events(Work* w, Slice* plan, FoundEvents* found) noexcept nogil:
    # Write the events of the step whose path is set. False if the buffer fills first: the next slice then solves
    # the same step again, and goes on from where this one has come to.
    cdef double h = fabs(w.path.length)
    w.events.lost, found.stops, found.stop = False, False, INFINITY
    copy(w.events.sign, w.events.kept_sign, EVENT_COUNT)
    find_doubts(w, EVENT_FORMULAS)
    while first(w.head[SEARCHED]) < h and not (found.stops or w.events.lost):
        if events_written(w) + event_room() > plan.event_room:
            w.resumable[EVENTS], w.resumable[SEARCHED] = w.head[EVENTS], w.head[SEARCHED]
            copy(w.events.kept_sign, w.events.sign, EVENT_COUNT)
            return False
        found.rows, found.count = plan.events + events_written(w) * (row_size(w) + 1), 0
        w.head[SEARCHED] = splat(h * search_events(w, found, first(w.head[SEARCHED]) / h))
        if found.stops:
            keep_those_before_the_stop(w, found)
        w.head[EVENTS] += <double>found.count
    return True
