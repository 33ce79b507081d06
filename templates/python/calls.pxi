_DESCRIBED = json.loads(_DESCRIPTION)
_ENTRIES = <size_t>all_entries

cdef enum Wanted:
    STEP, HAMILTONIAN, DIFFERENTIAL, DISCRETE_DIFFERENTIAL, RESIDUAL_OF, JACOBIAN


cdef bint evaluate(Work* w, Wanted what, double* x, double* z, double t, double h, double* out) noexcept nogil:
    # False if a step could not be taken.
    cdef Py_ssize_t j, n = STAGES * tangent_size(w)
    exchange(w.here, state_size(w), x, 0, True)
    w.head[TIME], w.sign, w.goal_length = splat(t), copysign(1.0, h), NAN
    choose_solver(w, AUTO)
    start_run(w)
    w.alive = always()
    if what == STEP:
        if any_member(fixed_step(w, h, w.next, True)):
            return False
        exchange(w.next, state_size(w), out, 0, False)
    elif what == HAMILTONIAN:
        out[0] = first(energy_at(w, w.here))
    elif what == DIFFERENTIAL:
        if LEAVES_SPACE:
            formula_trivialised(w, w.here, time_at(w, w.here), w.gradient)
        elif HAS_ENERGY:
            formula_gradients(w, w.here, time_at(w, w.here), inverse_weights(w), w.gradient)
        exchange(w.gradient, extent(w, DIFFERENTIAL_EXTENT), out, 0, False)
    elif IMPLICIT:
        begin_step(w, w.here, h)
        exchange_stages(w, w.k, z, 0, True)
        corrected(w, w.here, w.k, w.f)
        combine(w, w.f, 1.0, w.k, -h, w.f)
        if STAGES == 1 and what == DISCRETE_DIFFERENTIAL:
            formula_gradients(w, w.c, &w.middle, inverse_weights(w), w.gradient)
            formula_discrete(w, w.c, w.average if POINTS else w.gradient, w.weighted if weighs(w) else w.k,
                             w.alpha, w.f)
        if what != JACOBIAN:
            exchange_stages(w, w.f, out, 0, False)
            return True
        for j in range(n):
            out[j * n + j] = 1.0
            exchange_stages(w, w.direction, out + j * n, 0, True)
            corrected_slope(w, w.here, w.k, w.direction, w.f)
            combine(w, w.f, 1.0, w.direction, -h, w.f)
            exchange_stages(w, w.f, out + j * n, 0, False)
    return True


cdef void* address(array) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef void* start = view.buf
    PyBuffer_Release(&view)
    return start


cdef flat_numbers(name, value, Py_ssize_t size):
    # A complex entry is two numbers.
    result = np.array(value, "c16" if np.iscomplexobj(value) else "f8").ravel().view("f8")
    if len(result) != size or not np.isfinite(result).all():
        raise ValueError(f"{name} must hold {size} finite numbers, and is {value!r}")
    return result


cdef list parameter_arrays(parameters):
    cdef list given = []
    cdef Py_ssize_t start = 0
    defaults = _DESCRIBED["defaults"]
    values = defaults.copy()
    if hasattr(parameters, "keys"):
        values.update(parameters)
        for entry in _DESCRIBED["parameters"]:
            if entry["complex"] and entry["name"] in parameters:
                values[entry["name"]] = np.array(values[entry["name"]], "c16").ravel().view("f8")
    elif parameters is not None:
        for name in list(defaults):
            values[name] = np.ravel(parameters)[start:start + np.size(defaults[name])]
            start += np.size(defaults[name])
        flat_numbers("parameters", parameters, start)
    if len(values) > len(defaults):
        raise ValueError(f"the parameters are {list(defaults)}, and some of {list(parameters)} are not among them")
    for entry in _DESCRIBED["parameters"]:
        name = entry["name"]
        value = flat_numbers(name, values[name], np.size((values if entry["table"] else defaults)[name]))
        given.append(value.reshape([-1] + entry["shape"]))
    return given


cdef Work* open_for(parameters) except NULL:
    cdef Opening opening
    cdef Py_ssize_t k
    cdef Py_ssize_t rows[PARAMETERS + 1]
    cdef Py_ssize_t sites[COLUMNS]
    cdef list given = parameter_arrays(parameters)
    for k in range(PARAMETERS):
        rows[k], given[k] = len(given[k]), given[k].ravel()
    values = np.tile(np.concatenate(given + [[0.0]]), (MEMBERS, 1))
    opening.values, opening.value_count = <double*>address(values), len(values[0])
    opening.table_rows, opening.sites = rows, sites
    k = open_work(&opening)
    if k == READY and add_fallbacks(opening.work):
        return opening.work
    if opening.work:
        close_work(opening.work)
    if k == BAD_INDEX:
        raise ValueError(f"{_DESCRIBED['indices'][opening.bad_place]}: index {opening.bad_index} is outside 0 to "
                         f"{opening.bad_limit - 1}; correct it or the size")
    if k == BAD_SIZE:
        raise ValueError("the size of each family must be a positive whole number")
    raise MemoryError("there is no room for the kernel's workspace")


cdef call(Wanted what, x, z, double h, parameters, double t):
    cdef Work* w = open_for(parameters)
    cdef Py_ssize_t n = state_size(w) if what == STEP else tangent_size(w) * (STAGES if what >= RESIDUAL_OF else 1)
    if what == DIFFERENTIAL:
        n = extent(w, DIFFERENTIAL_EXTENT)
    try:
        x = flat_numbers("x", x, state_size(w))
        z = x if what < DISCRETE_DIFFERENTIAL else flat_numbers("the increment", z, n)
        out = np.zeros([n, n] if what == JACOBIAN else [n])
        if not evaluate(w, what, <double*>address(x), <double*>address(z), t, h, <double*>address(out)):
            raise ArithmeticError("the step could not be solved, or left the domain of H; try a shorter one")
        return out
    finally:
        close_work(w)


def step(x, h, parameters=None, t=0.0):
    """The state one step of length h after x, which is that at the time t."""
    return call(STEP, x, None, h, parameters, t).view("c16" if np.iscomplexobj(x) else "f8")


def hamiltonian(x, parameters=None, t=0.0):
    """H(x)."""
    return float(call(HAMILTONIAN, x, None, 0, parameters, t)[0])


def differential(x, parameters=None, t=0.0):
    """The right-trivialised differential of H at x, in tangent coordinates."""
    return call(DIFFERENTIAL, x, None, 0, parameters, t)
