cdef inline Py_ssize_t row_size(Work* w) noexcept nogil:
    return 2 + state_size(w) + w.observed_size + 2 * ACCOUNTS


cdef inline Py_ssize_t record_size(Work* w) noexcept nogil:
    return 2 * HEAD + state_size(w) + 3 * INTEGRALS + (1 + DIFFERENCES) * STAGES * tangent_size(w) + optional_size(w)


cdef inline Py_ssize_t optional_size(Work* w) noexcept nogil:
    return CARRIES * state_size(w) + tangent_size(w) + ACCOUNTS * ACCOUNT + history_size(w)


cdef inline Py_ssize_t history_size(Work* w) noexcept nogil:
    return 2 * tangent_size(w) + SWITCHES * state_size(w) + EVENT_COUNT


cdef inline real energy_at(Work* w, const real* point) noexcept nogil:
    return integrals_at(w, point)[0] if HAS_ENERGY else splat(0.0)


cdef void exchange(real* values, Py_ssize_t n, double* numbers, int member, bint inward) noexcept nogil:
    # Copy n values of one member between lanes and plain numbers.
    cdef Py_ssize_t d
    for d in range(n):
        if not inward:
            numbers[d] = lane(values[d], member)
        elif MEMBERS > 1:
            set_lane(values + d, member, numbers[d])
        else:
            values[d] = splat(numbers[d])


cdef void exchange_stages(Work* w, real* values, double* numbers, int member, bint inward) noexcept nogil:
    # The same for a vector at each stage. Spare lanes repeat the last stage.
    cdef Py_ssize_t j, d, n = tangent_size(w)
    cdef double* number
    if LANES == 1:
        copy(values if inward else <real*>numbers, <real*>numbers if inward else values, STAGES * n)
        return
    for j in range(BLOCKS * SPREAD if inward else STAGES):
        for d in range(n):
            number = numbers + min(j, STAGES - 1) * n + d
            if inward:
                set_lane(values + j // SPREAD * n + d, member + j % SPREAD, number[0])
            else:
                number[0] = lane(values[j // SPREAD * n + d], member + j % SPREAD)


cdef void exchange_record(Work* w, double* record, int member, bint inward) noexcept nogil:
    cdef Py_ssize_t j
    exchange(w.head, HEAD, record, member, inward)
    exchange(w.resumable, HEAD, record + HEAD, member, inward)
    exchange(w.here, state_size(w) + 2 * INTEGRALS, record + 2 * HEAD, member, inward)
    record += 2 * HEAD + state_size(w) + 2 * INTEGRALS
    exchange(w.target, INTEGRALS, record, member, inward)
    record += INTEGRALS
    for j in range(1 + DIFFERENCES):
        exchange_stages(w, w.last + j * stages_size(w), record + j * STAGES * tangent_size(w), member, inward)
    record += (1 + DIFFERENCES) * STAGES * tangent_size(w)
    exchange(carry_at(w, w.here), CARRIES * state_size(w), record, member, inward)
    record += CARRIES * state_size(w)
    exchange(account_at(w, w.here), ACCOUNTS * ACCOUNT, record + tangent_size(w), member, inward)
    if MEMBERS == 1:
        exchange_history(w, record, record + tangent_size(w) + ACCOUNTS * ACCOUNT, inward)


cdef void exchange_history(Work* w, double* peaks, double* rest, bint inward) noexcept nogil:
    cdef Py_ssize_t n = tangent_size(w)
    if first(w.head[HAS_SCALES]):
        exchange(w.controller.peak, n, peaks, 0, inward)
        exchange(w.controller.largest, n, rest, 0, inward)
        exchange(w.controller.noise_floor, n, rest + n, 0, inward)
    if SWITCHES and first(w.head[HAS_SIDES]):
        exchange(w.switches.reference, state_size(w), rest + 2 * n, 0, inward)
    exchange(w.events.kept_sign, EVENT_COUNT, rest + 2 * n + SWITCHES * state_size(w), 0, inward)


cdef void write_row(Work* w, real* point, real t, double* rows, Py_ssize_t stride) noexcept nogil:
    # For each live member: the time, H, the distance from the space, the state, the integrals and outputs,
    # and any work and dissipated energy.
    cdef int member
    cdef double* row
    formula_observe(w, point, &t, w.observed)
    for member in range(MEMBERS):
        if lane_set(w.alive, member):
            row = rows + member * stride
            row[0], row[1], row[2] = lane(t, member), lane(energy_at(w, point), member), lane(w.observed[0], member)
            exchange(point, state_size(w), row + 3, member, False)
            exchange(w.observed + 1, w.observed_size - 1, row + 3 + state_size(w), member, False)
            if ACCOUNTS:
                row[row_size(w) - 2] = lane(account_at(w, point)[<int>WORK], member)
                row[row_size(w) - 1] = lane(account_at(w, point)[<int>DISSIPATED], member)


cdef inline Py_ssize_t rows_written(Work* w) noexcept nogil:
    return <Py_ssize_t>(first(w.head[ROWS]) - w.first_row)


cdef inline Py_ssize_t events_written(Work* w) noexcept nogil:
    return <Py_ssize_t>(first(w.head[EVENTS]) - w.first_event)


cdef bint keep_row(Work* w, Slice* plan, real* point, double t) noexcept nogil:
    # False if the buffer is full.
    if rows_written(w) >= plan.row_room:
        return False
    write_row(w, point, splat(t), plan.rows + rows_written(w) * row_size(w), plan.member_stride)
    w.head[ROWS] += 1.0
    return True


cdef void retire(Work* w, Slice* plan, mask members, int status) noexcept nogil:
    # Write the records of these members, which then take no further part in this slice.
    cdef int member
    w.head[STATUS] = splat(status)
    if not ACCOUNTS:
        w.head[BALANCE_ERROR] = w.head[ENERGY_ERROR]
    for member in range(MEMBERS):
        if lane_set(both(members, w.alive), member):
            exchange_record(w, plan.records + member * record_size(w), member, False)
    w.alive = without(w.alive, members)


cdef void take_up(Work* w, Slice* plan) noexcept nogil:
    # Load the records. A member that has ended shadows one that runs, so that all lanes count alike.
    cdef int member, running = 0
    cdef Py_ssize_t size = record_size(w)
    cdef real status = splat(0.0)
    for member in range(MEMBERS):
        exchange(&status, 1, plan.records + member * size + STATUS, member, True)
        running = member if lane(status, member) == RUNNING else running
    for member in range(MEMBERS):
        exchange_record(w, plan.records + (member if lane(status, member) == RUNNING else running) * size,
                        member, True)
    w.alive = equal(status, splat(RUNNING))
    w.first_row, w.first_event = first(w.head[ROWS]), first(w.head[EVENTS])
    w.probed, w.switches.stored = False, False
    w.sign = copysign(1.0, plan.until - plan.start)
