# What happens to a point when a switch changes its side there.
#
#   In time, H may jump, and that is work. A Lagrangian keeps its canonical momentum p = dL/dv.
#   In position, H must not jump. A Lagrangian takes the impulse lambda dg/dq across the surface g(q, t) = 0, with
#   the lambda for which its energy changes by -lambda dg/dt. If there is none, it is reflected.
#   A constraint must keep its value and its slope.

cdef struct Before:
    double energy
    double rounding  # how far H may move with the rounding of the point
    double distance  # from the constraints


cdef inline real* impulse_vector(Work* w, int which) noexcept nogil:
    return w.switches.impulse + which * state_size(w)


cdef enum:  # the vectors of an impulse
    OLD_MOMENTA, OLD_NOISE, NEW_MOMENTA, NEW_NOISE, NORMAL, RESPONSE, OLD_STATE


cdef Before take_stock(Work* w, real* point, int vectors) noexcept nogil:
    # Measure the point with the present sides. Its momenta and their rounding go to `vectors`.
    cdef Py_ssize_t d
    cdef real time_blur = splat(fabs(w.path.length)), rounding
    cdef Before found
    measure_point(w, point)
    formula_probe(w, point, time_at(w, point), w.after)
    formula_by_coordinate(w, w.path.blur, w.eta)
    rounding = bands_at(w, point)[0] + (account_at(w, point)[<int>JITTER] if DRIVEN else splat(0.0))
    for d in range(tangent_size(w)):
        rounding += EPS * larger(splat(0.0), magnitude(differential_in(w, w.after)[d]) * w.eta[d])
    found.energy, found.rounding, found.distance = first(energy_at(w, point)), first(rounding), 0.0
    if SPLITS:
        formula_observe(w, point, time_at(w, point), w.observed)
        found.distance = first(w.observed[0])
    if IMPULSES:
        formula_momenta(w, point, time_at(w, point), w.path.blur, &time_blur, impulse_vector(w, vectors),
                        impulse_vector(w, vectors + 1))
    return found


cdef bint momentum_jumps(Work* w) noexcept nogil:
    cdef Py_ssize_t d
    cdef real gap, noise
    for d in range(IMPULSES * state_size(w)):
        gap = impulse_vector(w, NEW_MOMENTA)[d] - impulse_vector(w, OLD_MOMENTA)[d]
        noise = impulse_vector(w, NEW_NOISE)[d] + impulse_vector(w, OLD_NOISE)[d]
        if fabs(first(gap)) > ROUNDING_BANDS * EPS * first(noise):
            return True
    return False


cdef inline bint energy_jumps(Before* old, Before* new, double allowed) noexcept nogil:
    return ENERGY_MAY_JUMP and fabs(new.energy - old.energy) > allowed + ROUNDING_BANDS * (old.rounding + new.rounding)


cdef inline bint constraint_jumps(Before* old, Before* new) noexcept nogil:
    return SPLITS and not new.distance <= 2 * old.distance + HALF_DIGITS


cdef double product_of_states(Work* w, const real* a, const real* b) noexcept nogil:
    cdef Py_ssize_t d
    cdef double total = 0.0
    for d in range(state_size(w)):
        total += first(a[d]) * first(b[d])
    return total


cdef bint take_impulse(Work* w, double strength) noexcept nogil:
    # Newton's method for the velocities of w.here whose momenta are the old ones plus `strength` times the normal.
    cdef Py_ssize_t d
    cdef real time_blur = splat(0.0)
    cdef real* push = impulse_vector(w, NEW_MOMENTA)
    cdef real* change = impulse_vector(w, NEW_NOISE)
    cdef double size, last = INFINITY, whole = 0.0
    for _ in range(MOST_ITERATIONS):
        formula_momenta(w, w.here, time_at(w, w.here), w.path.blur, &time_blur, push, change)
        for d in range(state_size(w)):
            push[d] = impulse_vector(w, OLD_MOMENTA)[d] + strength * impulse_vector(w, NORMAL)[d] - push[d]
        formula_respond(w, w.here, time_at(w, w.here), push, change)
        size = fabs(product_of_states(w, push, change))
        whole = greater(whole, size + fabs(product_of_states(w, impulse_vector(w, OLD_MOMENTA), w.here)))
        if size <= EPS * whole and not size < last / 2:
            return True
        last = size
        for _ in range(MOST_ITERATIONS):
            # A momentum such as the relativistic one has a value only for some velocities.
            copy(w.nearby, w.here, point_size(w))
            add_multiple(w.nearby, splat(1.0), change, state_size(w))
            measure_point(w, w.nearby)
            if any_member(is_finite(integrals_at(w, w.nearby)[0])):
                break
            for d in range(state_size(w)):
                change[d] *= 0.5
        copy(w.here, w.nearby, point_size(w))
    return False


cdef bint leaves_surface(Work* w, double energy, double drift, double rate) noexcept nogil:
    # Find the impulse after which the surface's formula changes with the sign of `rate`. `drift` is its dg/dt.
    # The miss of the energy is convex in the impulse, and its slope is the rate of g. So Newton's method converges
    # from any start on the right branch, or else leaves that branch, and then there is no solution.
    cdef real* normal = impulse_vector(w, NORMAL)
    cdef double strength = 0.0, slope, miss, last = INFINITY
    if not take_impulse(w, 0.0):
        return False
    formula_respond(w, w.here, time_at(w, w.here), normal, impulse_vector(w, RESPONSE))
    strength = rate - drift - product_of_states(w, normal, w.here)
    strength /= product_of_states(w, normal, impulse_vector(w, RESPONSE))
    for _ in range(MOST_ITERATIONS):
        if not take_impulse(w, strength):
            return False
        slope = product_of_states(w, normal, w.here) + drift
        miss = first(integrals_at(w, w.here)[0]) - energy + strength * drift
        if not slope * rate > 0:
            return False
        if fabs(miss) <= ROUNDING_BANDS * first(bands_at(w, w.here)[0]) and not fabs(miss) < last / 2:
            return True
        strength, last = strength - miss / slope, fabs(miss)
    return False


cdef bint find_normal(Work* w, Py_ssize_t number, double* drift) noexcept nogil:
    # Of the clearance `number`. False if it reads a velocity, or if one that is marked in w.search.samples, as
    # crossed at the same point, has another.
    cdef Py_ssize_t count = w.search.counts[<int>STATE_SWITCHES]
    cdef real* normal = impulse_vector(w, NORMAL)
    cdef real* response = impulse_vector(w, RESPONSE)
    cdef real* other = impulse_vector(w, NEW_MOMENTA)
    cdef real more[2]
    cdef double square, mixed
    formula_surface_normal(w, w.here, time_at(w, w.here), w.search.samples, other, more)
    formula_respond(w, w.here, time_at(w, w.here), other, response)
    square = product_of_states(w, other, response)
    clear(w.search.samples, count)
    w.search.samples[number] = splat(1.0)
    formula_surface_normal(w, w.here, time_at(w, w.here), w.search.samples, normal, more)
    mixed, drift[0] = product_of_states(w, normal, response), first(more[0])
    formula_respond(w, w.here, time_at(w, w.here), normal, response)
    square *= product_of_states(w, normal, response)
    return not first(more[1]) and mixed * mixed >= (1 - HALF_DIGITS) * square


cdef int refract(Work* w, Py_ssize_t number, double energy, real earlier_time) noexcept nogil:
    # Carry w.here across the surface of this clearance, or reflect it. Gives the run's status.
    cdef double drift = 0.0, rate
    if not find_normal(w, number, &drift):
        return AMBIGUOUS
    rate = product_of_states(w, impulse_vector(w, NORMAL), w.here) + drift
    copy(impulse_vector(w, OLD_STATE), w.here, state_size(w))
    if not leaves_surface(w, energy, drift, rate):
        copy(w.here, impulse_vector(w, OLD_STATE), state_size(w))
        copy(w.switches.reference, w.switches.earlier, state_size(w))
        w.head[SIDES_TIME] = earlier_time
        store_sides(w, STATE_SWITCHES)
        if not leaves_surface(w, energy, drift, -rate):
            copy(w.here, impulse_vector(w, OLD_STATE), state_size(w))
            return AMBIGUOUS
    if drift:
        add_work(w, w.here, integrals_at(w, w.here)[0] - energy)
    return RUNNING


cdef inline void add_work(Work* w, real* point, real work) noexcept nogil:
    if DRIVEN:
        compensated_add(account_at(w, point) + <int>WORK, work)
        compensated_add(account_at(w, point) + <int>AIM, work)


cdef void measure_as(Work* w, real* point, double* sides) noexcept nogil:
    # Measure a point at a break with these sides, or without any as its formula is written. The change is work.
    cdef real energy = integrals_at(w, point)[0]
    cdef double* held = w.switches.held
    w.switches.held = sides
    measure_point(w, point)
    w.switches.held = held
    add_work(w, point, integrals_at(w, point)[0] - energy)


cdef int cross_break(Work* w, double time) noexcept nogil:
    # At w.here, take the sides of this time. Gives the run's status.
    cdef real energy = integrals_at(w, w.here)[0]
    w.probed = False
    if IMPULSES:
        take_stock(w, w.here, OLD_MOMENTA)
    pass_break(w, time, w.here)
    if IMPULSES:
        take_stock(w, w.here, NEW_MOMENTA)
        clear(impulse_vector(w, NORMAL), state_size(w))
        if momentum_jumps(w) and not take_impulse(w, 0.0):
            return AMBIGUOUS
    measure_point(w, w.here)
    if BREAK_JUMPS or IMPULSES:
        add_work(w, w.here, integrals_at(w, w.here)[0] - energy)
    return RUNNING


cdef int cross_switch(Work* w, const real* beyond, Py_ssize_t number) noexcept nogil:
    # At w.here, take the sides of a point just beyond the clearance `number`. Gives the run's status.
    cdef real earlier_time = w.head[SIDES_TIME]
    cdef Before old, new
    cdef double allowed = 0.0
    cdef Py_ssize_t k
    cdef int status = RUNNING
    w.probed = False
    if not (ENERGY_MAY_JUMP or IMPULSES or SPLITS):
        # At a kink too, H differs between the sides by what the landing's rounding moves it.
        refer_to(w, beyond)
        measure_point(w, w.here)
        return RUNNING
    old = take_stock(w, w.here, OLD_MOMENTA)
    for k in range(tangent_size(w)):
        allowed += fabs(first(differential_in(w, w.after)[k] * w.controller.allowed[k]))
    watch_point(w, STATE_SWITCHES, beyond, time_at(w, beyond), w.path.blur, w.search.samples)
    for k in range(w.search.counts[<int>STATE_SWITCHES]):
        # The weights of the crossed switches' normals in `find_normal`. They differ, so that none cancel.
        w.search.samples[k] = splat(k + 1.0 if first(w.search.samples[k]) < 0 else 0.0)
    copy(w.switches.earlier, w.switches.reference, state_size(w))
    refer_to(w, beyond)
    new = take_stock(w, w.here, NEW_MOMENTA)
    if constraint_jumps(&old, &new):
        status = KINK
    elif momentum_jumps(w) or energy_jumps(&old, &new, allowed):
        status = refract(w, number, old.energy, earlier_time) if IMPULSES else <int>JUMP
    if status != RUNNING:
        # The run ends on the side that it came from.
        copy(w.switches.reference, w.switches.earlier, state_size(w))
        w.head[SIDES_TIME] = earlier_time
        store_sides(w, STATE_SWITCHES)
        measure_point(w, w.here)
    return status


cdef bint jumps_along_path(Work* w, ZeroKind kind) noexcept nogil:
    # For a fixed step: whether anything but the force jumps at a switch of this kind. It changes the sides.
    # It looks a little beyond the end, since the next step could not tell on which side it begins.
    cdef double h = fabs(w.path.length), start = w.sign * now(w), low = 0.0, high = 1 + NEGLIGIBLE
    cdef Bracket bracket
    cdef Before old, new
    cdef Finding found
    if kind == TIME_SWITCHES:
        low, high = start, start + h + SWITCH_MARGIN * NOISE * (fabs(start) + h)
    while not w.halted:
        found = locate_crossing(w, kind, low, high, &bracket)
        if found == NO_CROSSING or (found == UNFINISHED and bracket.low == low):
            break
        if found == CROSSING:
            move_along_path(w, splat((bracket.high - start) / h if kind == TIME_SWITCHES else bracket.high))
            old = take_stock(w, w.path.point, OLD_MOMENTA)
            if kind == TIME_SWITCHES:
                pass_break(w, w.sign * bracket.high, w.path.point)
            else:
                refer_to(w, w.path.point)
            new = take_stock(w, w.path.point, NEW_MOMENTA)
            if momentum_jumps(w) or constraint_jumps(&old, &new):
                return True
            if kind == STATE_SWITCHES and energy_jumps(&old, &new, 0.0):
                return True
        low = nextafter(bracket.high, INFINITY) if found == CROSSING else bracket.low
        if low >= high:
            break
    return False


cdef bint path_meets_jump(Work* w) noexcept nogil:
    # The same for both kinds, from the sides that the record has, or else those of w.here. They stay as they are.
    cdef real head[HEAD]
    cdef bint jumps = False
    cdef int kind
    if not w.search.memory:
        return False
    copy(head, w.head, HEAD)
    copy(w.switches.earlier, w.switches.reference, SWITCHES * state_size(w))
    for kind in range(<int>(TIME_SWITCHES if BREAKS and SPLITS else STATE_SWITCHES), <int>STATE_SWITCHES + SWITCHES):
        hold_sides(w)
        jumps = jumps or jumps_along_path(w, <ZeroKind>kind)
        copy(w.head, head, HEAD)
        copy(w.switches.reference, w.switches.earlier, SWITCHES * state_size(w))
        w.switches.held, w.switches.stored = NULL, False
    return jumps


cdef bint jumps_straight_ahead(Work* w, double h) noexcept nogil:
    # For a fixed step that has failed, and so has no path. The true motion may be faster than the straight way.
    if not (SPLITS or (SWITCHES and ENERGY_MAY_JUMP)):
        return False
    set_straight_path(w, 1.5 * h)
    return path_meets_jump(w)
