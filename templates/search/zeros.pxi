# One search serves switches and events. It samples a stretch of the path at Chebyshev's nodes. A formula is ruled
# out there if its constant coefficient outweighs the rest, or has at most one zero if its linear one outweighs the
# other slopes. Otherwise the stretch is halved.
#
# A place on the path is a share of the step. For the switches in time it is the time itself, times the run's
# direction, so that a step can end on a knot to the last bit.

cdef enum ZeroKind:
    TIME_SWITCHES  # these two have clearances, which are positive while a switch keeps its side
    STATE_SWITCHES
    EVENT_FORMULAS


cdef struct Shape:
    double least  # bounds of the formula in a stretch
    double most
    int trend  # 1 if it surely rises throughout, -1 if it falls, and otherwise 0


cdef struct Bracket:
    # `sign` times the formula, plus `margin` times its rounding, is positive at `low` and not at `high`.
    ZeroKind kind
    Py_ssize_t number
    double sign
    double margin
    bint exact  # whether values come from output steps, and not from the path
    double low
    double high
    double at_low
    double at_high
    double slope


cdef void watch_point(Work* w, ZeroKind kind, const real* point, const real* time, const real* blur,
                      real* values) noexcept nogil:
    # Their rounding goes to w.search.noise.
    cdef real time_blur = splat(0.0 if kind == TIME_SWITCHES else fabs(w.path.length))
    cdef Py_ssize_t k
    for k in range(0 if kind == EVENT_FORMULAS else w.search.counts[<int>kind]):
        # A loop that is shorter than its longest leaves places unwritten.
        values[k], w.search.noise[k] = splat(1.0), splat(0.0)
    if BREAKS and kind == TIME_SWITCHES:
        formula_time_clearances(w, point, time, blur, &time_blur, values, w.search.noise)
    elif SWITCHES and kind == STATE_SWITCHES:
        formula_state_clearances(w, point, time, blur, &time_blur, values, w.search.noise)
    elif EVENT_COUNT:
        formula_event_values(w, point, time, blur, &time_blur, values, w.search.noise)


cdef void watch_at(Work* w, ZeroKind kind, real place, const real* blur, real* values) noexcept nogil:
    cdef real time = w.sign * place
    if kind != TIME_SWITCHES:
        move_along_path(w, place)
    watch_point(w, kind, w.path.point, &time if kind == TIME_SWITCHES else time_at(w, w.path.point), blur, values)


cdef inline double place_of(int j, double low, double high) noexcept nogil:
    return high if j == SAMPLES - 1 else low + (high - low) * SAMPLE_NODES[j]


cdef inline real places_of(Work* w, int block, double low, double high) noexcept nogil:
    cdef real nodes = coefficient(w.search.nodes, block)
    return choose(less(nodes, splat(1.0)), low + (high - low) * nodes, splat(high))


cdef inline double sample_of(Work* w, ZeroKind kind, int j, Py_ssize_t k) noexcept nogil:
    return first(of_node(w.search.samples, j, w.search.counts[<int>kind], k))


cdef void find_doubts(Work* w, ZeroKind kind) noexcept nogil:
    # Fill in w.search.doubt.
    cdef Py_ssize_t b, k, count = w.search.counts[<int>kind]
    for b in range(SAMPLE_BLOCKS):
        watch_at(w, kind, places_of(w, b, 0.0, 1.0), w.path.doubt, w.search.values)
        for k in range(count):
            w.search.doubt[k] = greater(w.search.doubt[k] if b else 0.0, EPS * first(max_across(w.search.noise[k])))


cdef Shape shape_of(Work* w, ZeroKind kind, Py_ssize_t k, double noise, double clear_of) noexcept nogil:
    # From the samples. The coefficients are not needed if the samples lie further from [-clear_of, clear_of] than
    # from each other. Those of the upper half count five times, for the terms that are left out.
    cdef Py_ssize_t count = w.search.counts[<int>kind]
    cdef real least = splat(INFINITY), most = splat(-INFINITY)
    cdef double coefficients[SAMPLES]
    cdef double value, rest = 0.0, slopes = 0.0, tail = 0.0
    cdef Shape shape
    cdef int i, j
    for j in range(SAMPLE_BLOCKS):
        least = smaller(least, w.search.samples[j * count + k])
        most = larger(most, w.search.samples[j * count + k])
    shape.least, shape.most, shape.trend = -first(max_across(-least)), first(max_across(most)), 0
    value = shape.most - shape.least
    if not 0 <= value < INFINITY:
        # A formula with no value has no zero.
        return shape if value > 0 and shape.least <= 0 <= shape.most else Shape(INFINITY, INFINITY, 0)
    if shape.least - 2 * value > clear_of or shape.most + 2 * value < -clear_of:
        return Shape(shape.least - 2 * value, shape.most + 2 * value, 0)
    for i in range(SAMPLES):
        coefficients[i] = 0.0
    for j in range(SAMPLES):
        value = sample_of(w, kind, j, k)
        for i in range(SAMPLES):
            coefficients[i] += TO_CHEBYSHEV[j * SAMPLES + i] * value
    for i in range(1, SAMPLES):
        value = greater(fabs(coefficients[i]) - noise, 0.0) * (5 if 2 * i >= SAMPLES else 1)
        rest, slopes = rest + value, slopes + (i * i * value if i > 1 else 0.0)
        tail += value if 2 * i >= SAMPLES else 0.0
    # A sharp turn next to an end, as of a distance at a close pass, shows only as a small tail.
    value = lesser(fabs(sample_of(w, kind, 0, k)), fabs(sample_of(w, kind, SAMPLES - 1, k)))
    if fabs(coefficients[1]) > slopes + noise and tail <= value + HALF_DIGITS * fabs(coefficients[1]):
        shape.trend = 1 if coefficients[1] > 0 else -1
    else:
        shape.least = lesser(shape.least, coefficients[0] - rest)
        shape.most = greater(shape.most, coefficients[0] + rest)
    return shape


cdef inline bint is_finest(double low, double high) noexcept nogil:
    return high - low <= NOISE * greater(fabs(low), fabs(high)) + TINY


cdef double value_at(Work* w, Bracket* bracket, double place, double* noise) noexcept nogil:
    if EVENT_COUNT and bracket.exact:
        watch_output(w, place)
    else:
        watch_at(w, bracket.kind, splat(place), w.path.blur, w.search.values)
    noise[0] = EPS * first(w.search.noise[bracket.number])
    return bracket.sign * first(w.search.values[bracket.number]) + bracket.margin * (noise[0] + TINY)


cdef void close_bracket(Work* w, Bracket* bracket, double guess) noexcept nogil:
    # The secant rule, kept inside the bracket, until `high` is a zero to rounding. Without a guess, give NaN.
    cdef double value, noise, last = bracket.high, at_last = bracket.at_high, place = guess
    cdef double above_low, below_high, width = INFINITY
    cdef int n
    if guess != guess:
        bracket.slope = (bracket.at_high - bracket.at_low) / (bracket.high - bracket.low)
        place = last - at_last / bracket.slope
    for n in range(MOST_TRIES):
        above_low, below_high = nextafter(bracket.low, INFINITY), nextafter(bracket.high, -INFINITY)
        if bracket.at_high == 0 or above_low >= bracket.high or w.events.lost:
            break
        if not bracket.low <= place <= bracket.high or (n % 4 == 3 and bracket.high - bracket.low > width / 2):
            place = (bracket.low + bracket.high) / 2
        width = bracket.high - bracket.low if n % 4 == 3 else width
        place = lesser(greater(place, above_low), below_high)
        value = value_at(w, bracket, place, &noise)
        if (n or guess != guess) and NEGLIGIBLE * fabs(value - at_last) > noise:
            bracket.slope = (value - at_last) / (place - last)
        last, at_last = place, value
        # A time is found to its last bit.
        noise = 0.0 if bracket.kind == TIME_SWITCHES and not bracket.margin else noise
        if value <= 0:
            bracket.high, bracket.at_high = place, value
            if value >= -noise:
                break
        else:
            bracket.low, bracket.at_low = place, value
        place -= (value + noise / 2) / bracket.slope


cdef int sample_clearances(Work* w, ZeroKind kind, double low, double high, bint doubts) noexcept nogil:
    # Each with its margin, and less its doubt if asked. Gives the first sample at which one is negative, or SAMPLES.
    cdef Py_ssize_t b, k, count = w.search.counts[<int>kind]
    cdef real* values
    cdef real places, least
    cdef int j, found = SAMPLES
    for b in range(SAMPLE_BLOCKS):
        values, places, least = w.search.samples + b * count, places_of(w, b, low, high), splat(0.0)
        watch_at(w, kind, places, w.path.blur, values)
        places = larger(splat(0.0), places * (1 - places))
        for k in range(count):
            values[k] += SWITCH_MARGIN * (EPS * w.search.noise[k] + TINY)
            if doubts:
                values[k] -= w.search.doubt[k] * places
            least = smaller(least, values[k])
        for j in range(SPREAD):
            if lane(least, j) < 0:
                found = min(found, b * SPREAD + j)
    return found


cdef enum Finding:
    NO_CROSSING
    CROSSING  # within the bracket, which is two neighbouring samples
    UNFINISHED  # the search has cost too much, and has found none up to the bracket's `low`


cdef Finding first_crossing(Work* w, ZeroKind kind, double low, double high, bint doubts,
                            Bracket* bracket) noexcept nogil:
    # Where the first clearance falls below its margin. If that is so at `low`, the bracket has no width.
    cdef Py_ssize_t k, count = w.search.counts[<int>kind]
    cdef double end, width = high - low
    cdef bint resolved
    cdef Shape shape
    cdef int j
    for _ in range(MOST_TRIES):
        end = high if width >= high - low else low + width
        j, resolved = sample_clearances(w, kind, low, end, doubts), True
        for k in range(count if j and not is_finest(low, end) else 0):
            shape = shape_of(w, kind, k, EPS * first(max_across(w.search.noise[k])), 0.0)
            if not (shape.least > 0 or shape.trend):
                resolved = False
                break
        if not resolved:
            if j < SAMPLES:
                high = end = place_of(j, low, end)
            width = (end - low) / 2
        elif j < SAMPLES:
            bracket_first(w, kind, j, place_of(max(j - 1, 0), low, end), place_of(j, low, end), bracket)
            return CROSSING
        elif end == high:
            return NO_CROSSING
        else:
            low, width = end, 2 * width
    bracket.low = low
    return UNFINISHED


cdef void bracket_first(Work* w, ZeroKind kind, int j, double low, double high, Bracket* bracket) noexcept nogil:
    # Of the clearances that are negative at the sample j, the one that a straight line puts first.
    cdef Py_ssize_t k
    cdef double before, after, earliest = INFINITY
    for k in range(w.search.counts[<int>kind]):
        before, after = sample_of(w, kind, max(j - 1, 0), k), sample_of(w, kind, j, k)
        if after < 0 and not (before / (before - after) if j else 0.0) >= earliest:
            earliest = before / (before - after) if j else 0.0
            bracket[0] = Bracket(kind, k, 1.0, SWITCH_MARGIN, False, low, high, before, after, 0.0)


cdef Finding locate_crossing(Work* w, ZeroKind kind, double low, double high, Bracket* bracket) noexcept nogil:
    # The same, with the bracket closed. Its `high` is then clearly beyond one switch, and beyond no earlier one.
    cdef Finding found = first_crossing(w, kind, low, high, False, bracket)
    cdef Py_ssize_t k, earlier
    cdef double value
    low = bracket.low
    for _ in range(MOST_ITERATIONS if found == CROSSING else 0):
        close_bracket(w, bracket, NAN)
        if bracket.high == low or w.search.counts[<int>kind] == 1:
            break
        watch_at(w, kind, splat(bracket.high), w.path.blur, w.search.values)
        earlier = -1
        for k in range(w.search.counts[<int>kind]):
            value = first(w.search.values[k] + 2 * SWITCH_MARGIN * (EPS * w.search.noise[k] + TINY))
            earlier = k if value < 0 and k != bracket.number else earlier
        if earlier < 0:
            break
        bracket.number, bracket.low = earlier, low
        bracket.at_low = value_at(w, bracket, low, &value)
        bracket.at_high = value_at(w, bracket, bracket.high, &value)
    return found
