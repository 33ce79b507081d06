cdef void choose_solver(Work* w, int solver) noexcept nogil:
    w.solver = solver
    if solver == NEWTON:
        w.head[MODE] = splat(DENSE if DENSE_NEWTON else KRYLOV)
    elif solver == FIXED_POINT:
        w.head[MODE] = splat(PLAIN)
    elif not first(w.head[STARTED]):
        w.head[MODE] = splat(DENSE if NEWTON_FIRST else PLAIN)


cdef void start_run(Work* w) noexcept nogil:
    set_time(w, w.here, first(w.head[TIME]))
    measure_point(w, w.here)
    copy(w.target, integrals_at(w, w.here), INTEGRALS)
    if DRIVEN:
        account_at(w, w.here)[<int>AIM] = w.target[0]
    w.head[STARTED], w.head[FIRST_ENERGY], w.head[CONTRACTION] = splat(1.0), energy_at(w, w.here), splat(1.0)
    if EVENT_COUNT and MEMBERS == 1:
        arm_events(w)


cdef int keep_times(Work* w, Slice* plan, double t, double h, double end) noexcept nogil:
    # Write the rows of `times` up to `end`, where w.next is. Gives FINISHED if all are written, RUNNING if the
    # buffer is full, or else the cause of a failure.
    cdef double time
    cdef real* point
    while first(w.head[ROWS]) < plan.time_count:
        time = plan.times[<Py_ssize_t>first(w.head[ROWS])]
        if (time - end) * w.sign > 0:
            break
        point = w.next
        if time == t:
            point = w.here
        elif time != end:
            point = w.output
            aim_at(w, time - t, time)
            if not output_step(w, h, time - t, True):
                return NOT_CONVERGED if w.adaptive else w.cause
        if not keep_row(w, plan, point, time):
            return RUNNING
    return FINISHED


cdef inline void count_step(Work* w, double t) noexcept nogil:
    w.head[TIME] = splat(t)
    if not SPLITS or not first(w.head[SPLITTING]):
        w.head[STEPS] += 1.0
        w.head[NEWTON_STEPS] += 1.0 if IMPLICIT and first(w.head[MODE]) != PLAIN else 0.0
    w.head[ENERGY_ERROR] = larger(w.head[ENERGY_ERROR], magnitude(energy_at(w, w.next) - w.head[FIRST_ENERGY]))
    if ACCOUNTS and HAS_ENERGY:
        w.head[BALANCE_ERROR] = larger(w.head[BALANCE_ERROR], imbalance(w, w.next))


cdef inline void mark_resumable(Work* w) noexcept nogil:
    # One member has the same in every lane, and to copy them all would cost a twentieth of a small system's step.
    cdef int j
    for j in range(HEAD):
        if MEMBERS == 1:
            (<double*>(w.resumable + j))[0] = first(w.head[j])
        else:
            w.resumable[j] = w.head[j]


cdef void take_back(Work* w) noexcept nogil:
    # Forget the step under way, except for the rows that it has written.
    cdef int j
    w.resumable[ROWS] = w.head[ROWS]
    for j in range(HEAD):
        w.head[j] = splat(first(w.resumable[j])) if MEMBERS == 1 else w.resumable[j]


cdef int fail(Work* w, double h, int status) noexcept nogil:
    if abandoned(w):
        take_back(w)
        return RUNNING
    w.head[FAILED_STEP], w.head[RESIDUAL] = splat(h), splat(w.iteration.residual)
    w.head[FAILED_TURN] = splat(turn_of(w, h))
    return status


cdef enum:
    GOES_ON = -1  # in place of a status: the step is to be taken
    TRIES_AGAIN = -2  # it is forgotten, and another is to be tried


cdef int output_failed(Work* w, double h, int status) noexcept nogil:
    # A step within an adaptive one has shown that this one missed something. A fixed step has no remedy.
    take_back(w)
    if abandoned(w) or not w.adaptive or fabs(h) < 2 * shortest_step(first(w.head[TIME])):
        return fail(w, h, status)
    w.head[NEXT_STEP], w.head[ACCURATE_STEP] = splat(fabs(h) / 2), splat(0.0)
    w.head[REJECTED] += 1.0
    return TRIES_AGAIN


cdef int attend_to_step(Work* w, Slice* plan, double t, double until, Attempt* step) noexcept nogil:
    # Write the events and the rows of `times` that fall within the step in w.kept and w.next, and cut it short at
    # `until` or at a stop. Gives the status if the slice ends with it.
    cdef FoundEvents found
    cdef int status
    if w.adaptive and (step.end - until) * w.sign > 0:
        aim_at(w, until - t, until)
        if not output_step(w, step.h, until - t, True):
            return output_failed(w, until - t, NOT_CONVERGED)
        copy(w.kept, w.controller.stages, stages_size(w))
        copy(w.next, w.output, point_size(w))
        step.h, step.end, step.verdict, step.on_break = until - t, until, CLEAR, False
        if EVENT_COUNT:
            find_allowance(w, step.h, w.kept)
            set_step_path(w, step.h, step.stiff)
    if BREAK_JUMPS and not IMPULSES and w.adaptive and (step.on_break or step.end == until):
        measure_as(w, w.next, NULL)
    found.stops = False
    if EVENT_COUNT:
        found.start, found.end, found.passed = t, step.end, plan.passed
        found.ends_on_impulse = IMPULSES and w.adaptive and step.verdict == LANDED
        if not find_events(w, plan, &found):
            take_back(w)
            return RUNNING
        if found.stops and found.stop < 1:
            copy(w.next, point_within(w, found.stop, False), point_size(w))
            step.end = found.stop_time
        if w.events.lost:
            w.events.lost = False
            return output_failed(w, step.h, NOT_CONVERGED)
    status = keep_times(w, plan, t, step.h, step.end) if plan.has_times else <int>FINISHED
    if status == RUNNING:
        # The next slice solves the same step again, and writes the remaining rows.
        take_back(w)
        return RUNNING
    if status != FINISHED:
        return output_failed(w, step.h, status)
    return <int>STOPPED if found.stops else <int>GOES_ON


cdef inline void commit(Work* w, Attempt* step) noexcept nogil:
    # A member that has ended keeps its last state, which is finite and so costs no slow paths.
    cdef Py_ssize_t d
    w.head[LAST_STEP], w.probed = splat(step.h), False
    for d in range(point_size(w)):
        w.here[d] = choose(w.alive, w.next[d], w.here[d]) if MEMBERS > 1 else w.next[d]
    for d in range(stages_size(w)):
        w.last[d] = choose(w.alive, w.kept[d], splat(0.0)) if MEMBERS > 1 else w.kept[d]
    if EVENT_COUNT:
        copy(w.events.kept_sign, w.events.sign, EVENT_COUNT)
        w.head[SEARCHED] = larger(splat(0.0), w.head[SEARCHED] - fabs(step.h))
    if MEMBERS == 1 and w.adaptive:
        keep_scales(w, step.h)
        copy(w.before, w.after, PROBED * tangent_size(w))
        w.probed = True


cdef inline int cross_at_the_end(Work* w, Attempt* step) noexcept nogil:
    # Change the side of any switch that the step just taken has landed on. Gives the run's status.
    cdef int status = RUNNING
    if SWITCHES and step.verdict == LANDED:
        w.head[CEILING] = splat(0.0)
        status = cross_switch(w, w.far, step.landing.number)
    if BREAKS and step.on_break and status == RUNNING:
        if BREAK_JUMPS and not IMPULSES:
            measure_as(w, w.here, w.switches.sides)
        status = cross_break(w, step.beyond_break)
    return status


cdef inline void set_mode(Work* w, bint adaptive) noexcept nogil:
    if MEMBERS == 1:
        w.adaptive = w.bare = adaptive
        if not adaptive:
            w.switches.held = NULL
            reset_units(w)
            use_rule(w, False)


cdef inline int fixed_step_of_run(Work* w, Slice* plan, Attempt* step) noexcept nogil:
    # Solve it to w.next and w.kept. Gives the status if the slice ends with it.
    cdef mask failed
    cdef bint jumps = False
    aim_at(w, step.h, step.end)
    predict(w, w.last, 1.0, step.h / plan.step)
    if DIFFERENCES and step.h == plan.step:
        anticipate(w)
    failed = fixed_step(w, step.h, w.next, True)
    if w.lacking or any_member(failed):
        jumps = w.cause == JUMP and not abandoned(w)
        if MEMBERS > 1 and not abandoned(w):
            retire(w, plan, failed, HANDED_OVER)
        elif not (jumps and SPLITS):
            return fail(w, step.h, w.cause)
    copy(w.kept, w.k, stages_size(w))
    if MEMBERS == 1 and not jumps and (EVENT_COUNT or SPLITS or may_hide_a_jump(w, step.h)):
        jumps = follow_fixed_step(w, step.h)
    if not jumps:
        return GOES_ON
    if not SPLITS:
        return fail(w, step.h, JUMP)
    take_back(w)
    w.head[SPLITTING], w.head[NEXT_STEP], w.probed = splat(1.0), splat(plan.step), False
    return TRIES_AGAIN


cdef inline bint may_hide_a_jump(Work* w, double h) noexcept nogil:
    # Automatic weights can mend a jump of H, by moving the state in a way that has nothing to do with it.
    if not (SWITCHES and ENERGY_MAY_JUMP and KEEPS_ENERGY and weighs(w)) or w.projected:
        return False
    return first(w.alpha[0]) != 0 and first(correction_size(w, h)) > HALF_DIGITS


cdef bint follow_fixed_step(Work* w, double h) noexcept nogil:
    # Set its path. True if something jumps along that.
    cdef bint suspect = SPLITS or may_hide_a_jump(w, h), stiff = step_times_rate(w, h) > STIFF_STEP
    probe_start(w)
    measure_defect(w, h, w.kept)
    find_motion(w, w.kept)
    w.controller.move = 0.0
    set_step_path(w, h, stiff)
    return suspect and path_meets_jump(w)


cdef inline bint buffers_are_full(Work* w, Slice* plan) noexcept nogil:
    return rows_written(w) >= plan.row_room or (EVENT_COUNT and events_written(w) + event_room() > plan.event_room)


cdef int advance(Work* w, Slice* plan) noexcept nogil:
    # Step until the run ends, a buffer is full or the time is up. Gives the status of the live members.
    # A step that is cut short, by `until` or by an event, ends the run and is not part of a resumed one.
    cdef double t, until, steps, deadline = seconds_now() + plan.seconds
    cdef Py_ssize_t taken = 0, due = plan.every - <Py_ssize_t>first(w.head[STEPS]) % plan.every
    cdef bint last, splitting
    cdef int status
    cdef Attempt step
    cdef Outcome outcome
    choose_solver(w, plan.solver)
    set_mode(w, plan.adaptive)
    w.switches.held = NULL
    if MEMBERS == 1 and (plan.adaptive or SPLITS):
        set_tolerances(w, plan.tolerance if plan.adaptive else pow(HALF_DIGITS, min(STAGES + 1, 3) / 2.0), plan.atol)
    if not first(w.head[STARTED]):
        start_run(w)
        copy(w.resumable, w.head, HEAD)
        retire(w, plan, negate(is_finite(w.target[0])), NOT_FINITE)
    if not plan.has_times and not first(w.head[ROWS]):
        keep_row(w, plan, w.here, plan.start)
    while any_member(w.alive):
        mark_resumable(w)
        t, steps, until = first(w.head[TIME]), first(w.head[STEPS]), plan.until
        last, splitting = steps >= plan.steps, SPLITS and first(w.head[SPLITTING]) != 0
        if (t == plan.until or last) if plan.adaptive else (last and not plan.remainder):
            if plan.has_times:
                return keep_times(w, plan, t, 1.0, t)
            return FINISHED if due == plan.every or keep_row(w, plan, w.here, t) else RUNNING
        if buffers_are_full(w, plan):
            break
        if taken and (FAMILY or taken % STEPS_BETWEEN_CLOCKS == 0) and seconds_now() > deadline:
            break
        taken += 1

        if not plan.adaptive:
            step.h, step.end = plan.remainder if last else plan.step, plan.start + (steps + 1) * plan.step
            step.end = plan.until if last else step.end
            until = plan.until if steps + 1 == plan.steps and not plan.remainder else step.end
            if SPLITS:
                set_mode(w, splitting)
        if MEMBERS == 1 and w.adaptive:
            outcome = adaptive_step(w, plan, t, until, &step)
            if outcome == FAILED:
                return fail(w, step.h, w.cause)
            status = TRIES_AGAIN if outcome == RESTART else GOES_ON
        else:
            t = plan.start + steps * plan.step
            set_time(w, w.here, t)
            status, step.end = fixed_step_of_run(w, plan, &step), until
        if status == GOES_ON and (EVENT_COUNT or plan.has_times or (MEMBERS == 1 and w.adaptive)):
            status = attend_to_step(w, plan, t, until, &step)
        if status == TRIES_AGAIN:
            continue
        if status != GOES_ON and status != STOPPED:
            return status

        if splitting and (step.end == until or status == STOPPED):
            w.head[SPLITTING], splitting = splat(0.0), False
        count_step(w, step.end)
        if status == STOPPED or (step.end == until and (plan.adaptive or last)):
            if not plan.has_times:
                keep_row(w, plan, w.next, step.end)
            return STOPPED if status == STOPPED else FINISHED
        if MEMBERS == 1 and w.adaptive:
            if SWITCHES and step.verdict == LANDED:
                # Keep a point just past the switch, since `commit` moves the path's origin.
                move_along_path(w, splat(step.landing.beyond))
                copy(w.far, w.path.point, point_size(w))
        else:
            if DIFFERENCES:
                remember(w)
            if SPLITS:
                # The next step finds its sides at its own start.
                w.head[HAS_SIDES] = splat(0.0)
        commit(w, &step)
        due -= not splitting
        if not due:
            due = plan.every
            if not plan.has_times:
                keep_row(w, plan, w.here, step.end)
        if MEMBERS == 1 and w.adaptive:
            status = cross_at_the_end(w, &step)
            w.probed = w.probed and (plan.adaptive or splitting)
            if status != RUNNING:
                copy(w.resumable, w.head, HEAD)
                return fail(w, step.h, status)
    return RUNNING
