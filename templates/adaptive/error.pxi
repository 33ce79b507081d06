# The local error, from the defect d = h f(u) - u' of the collocation polynomial u. It is zero at Gauss's s nodes,
# so it is measured at Lobatto's s + 1, which lie between those and include both ends. With their weights w and
# nodes l, for each coordinate:
#
#     error = max(|sum w d|, |sum w (2 l - 1) d| / 4) + max |d| min(1, z^s s! / ((2s + 1) (2s)!))
#
# The first term is Lobatto's rule less Gauss's, and shows a kink or a weak fast force anywhere in the step. The
# second is what the flow makes of the defect, where z is the step times the fastest rate. Below order 8, and in a
# stiff step, z tells too little. There Richardson's estimate R = |one step - two half steps| / (1 - 4^-s) serves:
#
#     error = max(|sum w d| s / (2s + 1), R) below order 8,    error = R in a stiff step

cdef inline void evaluate_nodes(Work* w, double h, real* out) noexcept nogil:
    # The field at the points w.y of Lobatto's nodes but the last, and what the features allow there.
    # found[0] and found[1] are h over the features' limits, the second from denominators with a removable zero.
    # found[2] differs between the nodes if the step passes such a zero, and the second limit then does not hold.
    cdef Py_ssize_t b, n = tangent_size(w)
    cdef real found[3]
    cdef real time, length = splat(h), poles = splat(0.0), most = splat(0.0)
    cdef mask passes_pole = never()
    for b in range(BLOCKS):
        time = time_within(w, now(w), h, w.controller.nodes[b])
        formula_rates(w, w.controller.centre, w.y + b * n, w.spare + b * n, &time, &length, out + b * n, found)
        if FEATURES:
            w.controller.excess[2] = w.controller.excess[2] if b else splat(first(found[2]))
            passes_pole = either(passes_pole, negate(equal(found[2], w.controller.excess[2])))
            most, poles = larger(most, found[0]), larger(poles, found[1])
    if FEATURES:
        w.controller.excess[0] = max_across(most if any_lane(passes_pole) else larger(most, poles))


cdef inline void measure_defect(Work* w, double h, const real* stages) noexcept nogil:
    # Leaves the field at the nodes in w.f, u' there in w.spare, and the increment in w.eta.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real defect, top
    blend_with_mean(w.controller.path, w.mean, STAGES, stages, n, w.y, w.eta)
    blend(w.controller.slope, BLOCKS, STAGES, stages, n, w.spare)
    formula_centre(w, w.here, w.eta, w.controller.centre)
    evaluate_nodes(w, h, w.f)
    for d in range(n):
        if not fabs(first(w.f[d])) < INFINITY:
            # The chart misses the start by a rounding, and that may lie on the edge of a formula's domain.
            w.f[d] = choose(equal(w.controller.nodes[0], splat(0.0)), w.before[d], w.f[d])
        defect = h * w.f[d] - w.spare[d]
        w.controller.first_defect[d], top = splat(first(defect)), magnitude(defect)
        for b in range(1, BLOCKS):
            top = larger(top, magnitude(h * w.f[b * n + d] - w.spare[b * n + d]))
        w.controller.defect[d] = max_across(top)


cdef const real* field_at_the_end(Work* w, double h, const real* stages) noexcept nogil:
    # In the step's chart. Where it has no value, as sin(t) / t at zero, the polynomial's slope stands in.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real found[3]
    cdef real length = splat(h)
    cdef real* y = w.temp
    cdef real* slope = y + n
    cdef real* field = slope + n
    chart_at(w, stages, splat(1.0), y, slope, found)
    formula_rates(w, w.controller.centre, y, slope, &w.closing, &length, field, found)
    for d in range(n):
        field[d] = choose(is_finite(field[d]), field[d], slope[d] * (1 / h))
    return field


cdef inline void quadrature_error(Work* w, double h, const real* stages, const real* end) noexcept nogil:
    # The first term, into w.controller.error. Both rules integrate u' exactly, so it drops out.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real total, moment, lobatto, gauss
    for d in range(n):
        total = moment = splat(0.0)
        for b in range(BLOCKS):
            lobatto, gauss = (h * w.controller.weights[b]) * w.f[b * n + d], w.weight[b] * stages[b * n + d]
            total += lobatto - gauss
            moment += lobatto * (2 * w.controller.nodes[b] - 1) - gauss * (2 * w.nodes[b] - 1)
        lobatto = (h * LOBATTO_WEIGHTS[0]) * end[d]
        total = magnitude(sum_across(total) + lobatto)
        if MODAL:
            w.controller.error[d] = larger(total, magnitude(sum_across(moment) + lobatto) * 0.25)
        else:
            # The moment has a lower order. The two rules err with opposite signs, in the ratio of s + 1 to s.
            w.controller.error[d] = total * (STAGES / (2.0 * STAGES + 1))


cdef inline double flow_factor(double square) noexcept nogil:
    # min(1, z^s s! / ((2s + 1) (2s)!)) from z^2.
    cdef double factor = 1.0 / (2 * STAGES + 1)
    cdef int j
    for j in range(STAGES + 1, 2 * STAGES + 1):
        factor /= j
    for _ in range(STAGES // 2):
        factor *= square
    return lesser(1.0, factor * sqrt(square) if STAGES % 2 else factor)


cdef inline double error_by_defect(Work* w, double z) noexcept nogil:
    # Over what is allowed, given the Legendre coefficients of the stages. From degree k - 2 to k they fall
    # by z^2 / (4 (2k - 3) (2k - 1)), and the defect is that of degree s. The odd ones stand in where the even ones
    # vanish by symmetry. The flow mixes the coordinates, so each size is the largest over all of them.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real modes[BLOCKS]
    cdef real inverse, own, quadrature = splat(0.0), defect = splat(0.0), total = splat(0.0)
    cdef double square, worst
    cdef Controller* c = &w.controller
    cdef real limiting = splat(c.limiting)
    clear(modes, BLOCKS)
    for d in range(n):
        inverse = rough_inverse(c.allowed[d])
        own = (c.defect[d] - SCATTER * c.noise[d]) * inverse
        limiting = choose(less(defect, own), splat(d), limiting)
        quadrature, defect = larger(quadrature, (c.error[d] - c.noise[d]) * inverse), larger(defect, own)
        total += 0.0 * c.error[d]
        for b in range(BLOCKS):
            modes[b] = larger(modes[b], (magnitude(c.modes[b * n + d]) - SCATTER * c.noise[d]) * inverse)
    c.limiting = <Py_ssize_t>first(limiting)
    square = first(defect + of_node(modes, STAGES - 1, 1, 0) * 0.1) * (4 * (2 * STAGES - 3) * (2 * STAGES - 1))
    square /= first(of_node(modes, STAGES - 2, 1, 0) + of_node(modes, STAGES - 3, 1, 0) * 0.1) + TINY
    worst = first(total + quadrature) + first(defect) * flow_factor(greater(square, z * z))
    return worst if worst < INFINITY else INFINITY


cdef bint add_gap_to_halves(Work* w, double h, const real* stages, bint of_path) noexcept nogil:
    # Raise w.controller.error to Richardson's estimate, and measure the path's error if asked. False if a half step
    # cannot be solved. The second half is left in w.k, and its start in w.half.
    cdef Py_ssize_t d
    cdef real closing = w.closing
    cdef int half
    clear(w.path.error, 2 * tangent_size(w) * of_path)
    for half in range(2):
        predict(w, stages, half / 2.0, 0.5)
        if not solve_uncorrected(w, w.half if half else w.here, h / 2, w.far if half else w.half):
            return False
        if (EVENT_COUNT or SWITCHES) and of_path:
            compare_with_path(w, stages, w.half if half else w.here, half / 2.0)
    move(w, w.here, increment(w, stages, w.eta), w.nearby)
    formula_gap(w, w.nearby, w.far, w.temp)
    for d in range(tangent_size(w)):
        w.controller.error[d] = larger(w.controller.error[d], magnitude(w.temp[d]) * (1 / (1 - pow(0.25, STAGES))))
    w.closing = closing
    return True


cdef void compare_with_path(Work* w, const real* stages, const real* x, double start) noexcept nogil:
    # A stiff step may end well though its polynomial is far off, and its defect does not tell. So compare that with
    # the stages of the half step in w.k, which begins at the point x and the share `start`.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real share, miss
    cdef real bend[2]
    formula_centre(w, x, increment(w, w.k, w.eta), w.c)
    blend(w.stage_path, BLOCKS, STAGES, w.k, n, w.y)
    for b in range(BLOCKS):
        share = start + 0.5 * w.nodes[b]
        chart_at(w, stages, share, w.temp, NULL, bend)
        formula_locate(w, w.controller.centre, w.temp, w.path.point)
        formula_locate(w, w.c, w.y + b * n, w.nearby)
        formula_gap(w, w.path.point, w.nearby, w.temp)
        for d in range(n):
            miss = magnitude(w.temp[d])
            w.path.error[d] = larger(w.path.error[d], max_across(miss))
            miss = larger(splat(0.0), miss - w.controller.noise[d])
            miss = max_across(miss / larger(share * (1 - share), splat(NEGLIGIBLE)))
            w.path.error[n + d] = larger(w.path.error[n + d], miss)


cdef double error_of_path(Work* w) noexcept nogil:
    # Over what a search along it can bear. It has half the order of the step, and so half the digits.
    cdef Py_ssize_t d
    cdef double ratio, worst = 0.0
    cdef Controller* c = &w.controller
    for d in range(tangent_size(w)):
        ratio = first((w.path.error[d] - STAGES * c.noise[d]) / c.allowed[d]) * sqrt(c.tolerance)
        worst = greater(worst, ratio)
    return worst * worst


cdef double error_by_halves(Work* w) noexcept nogil:
    # An estimate within the noise may still be true error, so at a low order it lets the step grow only slowly.
    cdef Py_ssize_t d
    cdef double ratio, worst = 0.0, slow = 0.0 if MODAL else pow(SAFETY / HELD_FACTOR, 2 * STAGES + 1)
    cdef Controller* c = &w.controller
    for d in range(tangent_size(w)):
        ratio = first((c.error[d] - c.noise[d]) / c.allowed[d])
        if ratio < slow:
            ratio = lesser(slow, first(c.error[d] / (c.allowed[d] + c.noise[d])))
        if not ratio <= worst:
            worst, w.controller.limiting = ratio if ratio < INFINITY else INFINITY, d
    return worst
