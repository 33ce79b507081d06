# The collocation polynomial u(theta) of the step in w.kept, for shares theta from 0 to 1. It is made to pass through
# the states at both ends, which a projection may have moved. Inside, it has only about half the method's order.

cdef void chart_at(Work* w, const real* stages, real share, real* y, real* slope, real* bend) noexcept nogil:
    # The polynomial and its derivative by the share. On return, `bend` holds both for the basis polynomial of
    # degree s + 1, whose coefficient is w.path.bend.
    cdef real values[STAGES]
    cdef real slopes[STAGES]
    cdef const double* table = of_rule(w, PRIMITIVES, (STAGES + 1) * (STAGES + 2))
    cdef real x = 2 * share - 1
    cdef int j, k
    for j in range(STAGES + 1):
        bend[0] = bend[1] = splat(0.0)
        for k in range(STAGES + 1, -1, -1):
            bend[1] = bend[1] * x + 2 * bend[0]
            bend[0] = bend[0] * x + table[j * (STAGES + 2) + k]
        if j < STAGES:
            set_coefficient(values, j, bend[0])
            set_coefficient(slopes, j, bend[1])
    blend(values, 1, STAGES, stages, tangent_size(w), y)
    if slope:
        blend(slopes, 1, STAGES, stages, tangent_size(w), slope)


cdef void move_along_path(Work* w, real share) noexcept nogil:
    # Set w.path.point, with its time.
    cdef Py_ssize_t d, size = state_size(w)
    cdef real bend[2]
    chart_at(w, w.kept, share, w.path.y, w.path.slope if EVENT_FEATURES else NULL, bend)
    add_multiple(w.path.y, bend[0], w.path.bend, tangent_size(w))
    if EVENT_FEATURES:
        add_multiple(w.path.slope, bend[1], w.path.bend, tangent_size(w))
    formula_locate(w, w.path.centre, w.path.y, w.path.point)
    for d in range(size):
        w.path.point[d] += (1 - share) * w.path.offsets[d] + share * w.path.offsets[size + d]
    if TIMED:
        time_at(w, w.path.point)[0] = now(w) + w.path.length * share


cdef void set_path(Work* w, double h, const real* end) noexcept nogil:
    # From w.here to `end`, or without one to where the polynomial leads. Its bend must be set.
    cdef Py_ssize_t d, size = state_size(w)
    w.path.length = h
    formula_centre(w, w.here, increment(w, w.kept, w.eta), w.path.centre)
    clear(w.path.offsets, 2 * size)
    move_along_path(w, splat(0.0))
    for d in range(size):
        w.path.offsets[d] = w.here[d] - w.path.point[d]
    if end:
        move_along_path(w, splat(1.0))
        for d in range(size):
            w.path.offsets[size + d] = end[d] - w.path.point[d]


cdef void set_straight_path(Work* w, double h) noexcept nogil:
    # Along the vector field at w.here. It takes the place of the step in w.kept.
    guess_straight(w, h)
    copy(w.kept, w.k, stages_size(w))
    clear(w.path.bend, tangent_size(w))
    set_path(w, h, NULL)
    formula_by_entry(w, w.here, w.kept, w.path.blur)


cdef void set_step_path(Work* w, double h, bint stiff) noexcept nogil:
    # That of the step to w.next, whose defect and noise are known. The defect of a stiff step is far larger than
    # its polynomial's error. An adaptive one has measured that, and a fixed one has only its motion as a bound.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real* blur = w.temp
    cdef real* doubt = blur + n
    cdef real found[3]
    cdef real defect, induced, length = splat(h)
    if not stiff:
        # One coordinate's error drives another's, whose own defect may vanish, as at the top of a swing.
        formula_rates(w, w.here, w.controller.first_defect, w.before, time_at(w, w.here), &length, doubt, found)
    for d in range(n):
        defect = w.controller.defect[d]
        if stiff:
            defect = STAGES * w.path.error[n + d] if w.adaptive else smaller(defect, w.controller.motion[d])
        else:
            induced = magnitude((h / STAGES) * (doubt[d] - w.before[d]))
            defect += choose(is_finite(induced), induced, splat(0.0))
        w.path.bend[d] = splat(0.0) if stiff else w.controller.first_defect[d]
        blur[d] = (w.controller.noise[d] + w.controller.move * w.controller.allowed[d]) * (1 / NOISE)
        doubt[d] = blur[d] + defect * (1 / EPS)
    formula_by_entry(w, w.here, blur, w.path.blur)
    formula_by_entry(w, w.here, doubt, w.path.doubt)
    set_path(w, h, w.next)
