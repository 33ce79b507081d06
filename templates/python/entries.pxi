cdef enum:  # what `extents` writes; the sites of each column follow
    STATE_EXTENT, TANGENT_EXTENT, DIFFERENTIAL_EXTENT, OBSERVED_EXTENT, SCRATCH_EXTENT, TABLE_EXTENT
    TIME_SIDES_EXTENT, SIDES_EXTENT, TIME_CLEARANCES_EXTENT, STATE_CLEARANCES_EXTENT, FIRST_COLUMN


cdef inline Py_ssize_t as_integer(double value) noexcept nogil:
    # Bounded, so that the conversion is defined and sums of such numbers do not overflow.
    return <Py_ssize_t>fmax(fmin(value, 1e15), -1e15)


cdef Py_ssize_t extent(Work* w, int which) noexcept nogil:
    cdef real found[FIRST_COLUMN + COLUMNS]
    formula_extents(w, found)
    return as_integer(first(found[which]))


cdef void read_values(Work* w, double* values) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(MEMBERS):
        exchange(w.parameter, w.value_count, values + d * w.value_count, d, True)
    for d in range(w.value_count):
        w.integers[d] = as_integer(values[d])


cdef void fill_tables(Work* w) noexcept nogil:
    cdef int j
    lay_out_rule(w)
    for j in range(BLOCKS * LANES):
        set_lane(w.controller.nodes + j // LANES, j % LANES, LOBATTO_NODES[min(j // MEMBERS, STAGES - 1)])
    for j in range(STAGES * MEMBERS):
        set_lane(w.controller.weights + j // LANES, j % LANES, LOBATTO_WEIGHTS[j // MEMBERS])
    if MODAL:
        spread(LEGENDRE, STAGES, STAGES, w.controller.legendre)
    if MAY_WEIGH and DUALS:
        for j in range(tangent_size(w)):
            w.ones[j] = splat(1.0)
    if GAUSS_SEIDEL:
        spread_square(GAUSS, w.gauss)
        w.order = <Py_ssize_t*>w.listed
    if POINTS:
        spread(QUADRATURE_PATH, POINTS, STAGES, w.quadrature_path)
        spread(AVERAGING, STAGES, POINTS, w.averaging)
    if TIMED:
        spread(QUADRATURE_NODES, POINTS, 1, w.quadrature_nodes)
    if SEARCHES:
        spread(SAMPLE_NODES, SAMPLES, 1, w.search.nodes)
    for j in range(DENSE_SIZE * MEMBERS):
        set_lane(w.axes + j // LANES * DENSE_SIZE + j // MEMBERS, j % LANES, 1.0)


cdef void open_search(Work* w, const real* found) noexcept nogil:
    # Pairs of sites may have too many switches for the memory, which matters only to a run that follows them.
    cdef Py_ssize_t most, slots = as_integer(first(found[<int>SIDES_EXTENT]))
    w.switches.ends[0], w.switches.ends[1] = as_integer(first(found[<int>TIME_SIDES_EXTENT])), slots
    w.search.counts[<int>TIME_SWITCHES] = as_integer(first(found[<int>TIME_CLEARANCES_EXTENT]))
    w.search.counts[<int>STATE_SWITCHES] = as_integer(first(found[<int>STATE_CLEARANCES_EXTENT]))
    w.search.counts[<int>EVENT_FORMULAS] = EVENT_COUNT
    most = max(slots, w.search.counts[0], w.search.counts[1], w.search.counts[2])
    w.search.memory = allocate(<double>most * ((SAMPLE_BLOCKS + 2) * sizeof(real) + 2 * sizeof(double)))
    if w.search.memory:
        w.search.values = <real*>w.search.memory
        w.search.noise, w.search.samples = w.search.values + most, w.search.values + 2 * most
        w.search.doubt = <double*>(w.search.samples + SAMPLE_BLOCKS * most)
        w.switches.sides = w.search.doubt + most
        w.switches.sides[1] = 1.0


cdef void use_values(Work* w) noexcept nogil:
    cdef real unused
    if TABLES:
        formula_tabulate(w, &unused)
    formula_prepare(w, w.constant)
    if GAUSS_SEIDEL:
        # A place may be one of the constants.
        order_coordinates(w)


cdef int open_work(Opening* opening) noexcept nogil:
    cdef real found[FIRST_COLUMN + COLUMNS]
    cdef Py_ssize_t k, scratch, tables, count = opening.value_count
    cdef Work* w = <Work*>allocate(sizeof(Work) + <double>count * (sizeof(real) + sizeof(Py_ssize_t)))
    opening.work = w
    if not w:
        return NO_MEMORY
    w.value_count, w.parameter = count, <real*>(w + 1)
    w.integers = <Py_ssize_t*>(w.parameter + count)
    for k in range(PARAMETERS):
        w.rows[k] = opening.table_rows[k]
    read_values(w, opening.values)
    formula_check_indices(w, found)
    if w.out_of_range:
        opening.bad_place, opening.bad_index, opening.bad_limit = w.bad_place, w.bad_index, w.bad_limit
        return BAD_INDEX
    formula_extents(w, found)
    w.state, w.tangent = as_integer(first(found[<int>STATE_EXTENT])), as_integer(first(found[<int>TANGENT_EXTENT]))
    w.observed_size, scratch = as_integer(first(found[<int>OBSERVED_EXTENT])), extent(w, SCRATCH_EXTENT)
    for k in range(COLUMNS):
        opening.sites[k] = as_integer(first(found[FIRST_COLUMN + k]))
    for k in range(COLUMNS):
        if opening.sites[k] < 0 or w.tangent <= 0:
            return BAD_SIZE
    tables = extent(w, TABLE_EXTENT) // SPREAD + 1 if TABLES else 0
    w.memory = allocate(
        (<double>tables + w.observed_size + scratch + (lay_out(w, NULL) if FAMILY else 0)) * sizeof(real))
    if not w.memory:
        return NO_MEMORY
    w.tables, w.observed = <double*>w.memory, <real*>w.memory + tables
    w.scratch = w.observed + w.observed_size
    if FAMILY:
        lay_out(w, w.scratch + scratch)
    if SEARCHES and MEMBERS == 1:
        open_search(w, found)
        if EVENT_COUNT and not w.search.memory:
            return NO_MEMORY
    fill_tables(w)
    reset_units(w)
    use_values(w)
    opening.state_size, opening.row_size = state_size(w), row_size(w)
    opening.record_size, opening.optional_size, opening.event_room = record_size(w), optional_size(w), event_room()
    opening.history_size = history_size(w)
    return READY


cdef void close_work(Work* w) noexcept nogil:
    release(w.memory)
    release(w.search.memory)
    release(w.fallback_memory)
    release(w)


cdef void assign_values(Work* w, double* values) noexcept nogil:
    read_values(w, values)
    reset_units(w)
    use_values(w)


cdef flag run_slice(Work* w, Slice* plan) noexcept nogil:
    cdef int status
    w.lacking = False
    take_up(w, plan)
    status = advance(w, plan)
    retire(w, plan, w.alive, status)
    return w.lacking


cdef void halt(Work* w) noexcept nogil:
    w.halted = True


cdef void observe_records(Work* w, double* records, double* rows) noexcept nogil:
    cdef int member
    for member in range(MEMBERS):
        exchange_record(w, records + member * record_size(w), member, True)
    w.alive, w.switches.held, w.switches.stored = always(), NULL, False
    if TIMED:
        time_at(w, w.here)[0] = w.head[TIME]
    if IMPULSES and MEMBERS == 1 and first(w.head[HAS_SIDES]):
        hold_sides(w)
    measure_point(w, w.here)
    write_row(w, w.here, w.head[TIME], rows, row_size(w))


cdef void fallback_entries "ldg_fallback_entries"(Entries* entries) noexcept nogil:
    entries.complete = add_fallbacks


cdef void all_entries "ldg_all_entries"(Entries* entries) noexcept nogil:
    entries.members, entries.width = MEMBERS, WIDTH
    entries.open, entries.close, entries.assign = open_work, close_work, assign_values
    entries.advance, entries.halt, entries.observe = run_slice, halt, observe_records
    if WITH_FALLBACKS:
        fallback_entries(entries)
