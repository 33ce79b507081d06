# The bound on a rate's rounding takes the state as exact to its last bit. But one rate's noise is in the stages that
# the others read: 1 + tanh(x) is noise long before it is large, and so is a coordinate that a constraint holds at
# zero. So before a step fails, its noise is measured: the stages are disturbed by what is known of it, and each
# coordinate takes on what its rate then moves by. That is repeated while any noise doubles. In a step that is too
# long, the noise feeds on itself until the field saturates or overflows. So the measurement is void unless it ends,
# and unless a far smaller disturbance then has an effect that is smaller in proportion.

cdef inline bint looks_like_noise(Work* w) noexcept nogil:
    # A smooth defect nearly cancels in the quadrature.
    cdef Py_ssize_t d = w.controller.limiting
    return first(w.controller.error[d]) > SCATTER * SCATTER * NEGLIGIBLE * first(w.controller.defect[d])


cdef inline real random_lanes(unsigned int* bits) noexcept nogil:
    cdef real values = splat(0.0)
    cdef int j
    for j in range(SPREAD):
        set_lane(&values, j, random_integer(bits) + 0.5)
    return values


cdef bint raise_noise(Work* w, real* noise, const real* a, const real* b, double factor) noexcept nogil:
    # To `factor` times the difference of two sets of stages, wherever that doubles it. False if nowhere.
    cdef Py_ssize_t d
    cdef bint raised = False
    cdef real moved
    for d in range(tangent_size(w)):
        moved = factor * largest_difference(w, a, b, d)
        if first(moved) > 2 * first(noise[d]):
            noise[d], raised = moved, True
    return raised


cdef bint scales_down(Work* w, const real* noise, const real* floor, const real* a, const real* b,
                      double factor, double small) noexcept nogil:
    # The stages `a` were disturbed by the share NEGLIGIBLE^2 of the noise. `floor` is the effect of last bits alone.
    cdef Py_ssize_t block, d, n = tangent_size(w)
    cdef real most
    for d in range(n):
        most = 2 * floor[d] + (SCATTER * SCATTER * NEGLIGIBLE * NEGLIGIBLE) * noise[d]
        if first(factor * largest_difference(w, a, b, d)) > first(most):
            return False
        for block in range(BLOCKS):
            # Noise below the share `small` of the scale may reach over the edge of a formula's domain.
            if any_lane(negate(is_finite(a[block * n + d]))) and first(noise[d] - small * w.iteration.scale[d]) > 0:
                return False
    return True


cdef void adopt_noise(Work* w, real* own, const real* found, double as_scale) noexcept nogil:
    # Later steps begin with it, as a share of the variable's scale.
    cdef Py_ssize_t d
    cdef real share
    for d in range(tangent_size(w)):
        if first(found[d]) > first(own[d]) and not uses_radau(w):
            share = smaller(splat(1.0), as_scale * found[d] / (w.iteration.largest[d] + TINY))
            w.controller.measured_floor[d] = larger(w.controller.measured_floor[d], share)
        own[d] = found[d]


cdef void disturb_stages(Work* w, const real* x, double h, const real* scale, double share,
                         unsigned int* bits) noexcept nogil:
    # w.f = M^-1 h (f(K + dK) - f(K)) for a random dK, with f(K) in w.spare and M Newton's matrix or I.
    cdef Py_ssize_t d, n = tangent_size(w)
    for d in range(BLOCKS * n):
        w.disturbed_k[d] = w.k[d] + (share * EPS) * random_lanes(bits) * (scale[d % n] + magnitude(w.k[d]))
    uncorrected(w, x, w.disturbed_k, w.f)
    for d in range(BLOCKS * n):
        w.f[d] = h * (w.f[d] - w.spare[d])
    apply_newton_inverse(w, h, w.f)


cdef bint residual_is_rounding(Work* w, const real* x, double h) noexcept nogil:
    # Whether Newton's method has stalled with a residual within the bound on the field's rounding. That bound is
    # far above the noise of the solution, so the scales are widened only by the update that is left.
    cdef Py_ssize_t at, d, n = tangent_size(w)
    cdef real bound
    probe_start(w)
    uncorrected(w, x, w.k, w.f)
    for at in range(BLOCKS * n):
        d = at % n
        w.f[at] = h * w.f[at] - w.k[at]
        bound = NOISE * (w.iteration.scale[d] + magnitude(w.k[at])) + (LAST_BITS * fabs(h)) * noise_in(w, w.before)[d]
        if any_lane(negate(at_most(magnitude(w.f[at]), bound))):
            return False
    apply_newton_inverse(w, h, w.f)
    raise_noise(w, w.iteration.scale, w.f, NULL, 2 * NOISE_AS_SCALE)
    return True


cdef bint measure_stage_noise(Work* w, const real* x, double h) noexcept nogil:
    # Widen the scales of an iteration that has stalled. Newton's method sees the noise through its matrix.
    cdef Py_ssize_t n = tangent_size(w)
    cdef unsigned int bits = 1
    cdef real* scale = w.temp + 3 * n
    cdef real* floor = scale + n
    cdef int rounds
    copy(scale, w.iteration.scale, n)
    uncorrected(w, x, w.k, w.spare)
    for rounds in range(PLAIN_PATIENCE):
        disturb_start(w, x, &bits)
        disturb_stages(w, w.nearby, h, scale, 1.0, &bits)
        if not raise_noise(w, scale, w.f, NULL, 2 * NOISE_AS_SCALE) and rounds:
            disturb_stages(w, x, h, scale, NEGLIGIBLE * NEGLIGIBLE, &bits)
            if not scales_down(w, scale, floor, w.f, NULL, 2 * NOISE_AS_SCALE, 1 / HALF_DIGITS):
                break
            adopt_noise(w, w.iteration.scale, scale, 1.0)
            return True
        if not rounds:
            copy(floor, scale, n)
    return False


cdef void disturb_nodes(Work* w, double h, const real* stages, const real* noise, double share,
                        unsigned int* bits) noexcept nogil:
    # The field at Lobatto's nodes goes to w.f, and that at disturbed ones to w.disturbed_f.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real size, excess = w.controller.excess[0]
    measure_defect(w, h, stages)
    for d in range(BLOCKS * n):
        # What the rates add builds up along the step.
        size = larger(w.controller.noise[d % n], noise[d % n] * w.controller.nodes[d // n])
        if STAGES > 1:
            # The start alone, which may lie on a wall, must not excuse a step that is long enough to jump the wall.
            size = choose(equal(w.controller.nodes[d // n], splat(0.0)), splat(0.0), size)
        w.y[d] += random_lanes(bits) * size * (share * EPS / NOISE)
    evaluate_nodes(w, h, w.disturbed_f)
    w.controller.excess[0] = excess


cdef bint measure_noise(Work* w, double h, const real* stages) noexcept nogil:
    # Raise the noise of a step's defect. False if it is about what was assumed.
    cdef Py_ssize_t n = tangent_size(w)
    cdef unsigned int bits = 1
    cdef real* noise = w.temp + 3 * n
    cdef real* floor = noise + n
    cdef int rounds
    copy(noise, w.controller.noise, n)
    for rounds in range(PICARD_ROUNDS):
        disturb_nodes(w, h, stages, noise, 1.0, &bits)
        if not raise_noise(w, noise, w.disturbed_f, w.f, fabs(h)):
            if rounds:
                disturb_nodes(w, h, stages, noise, NEGLIGIBLE * NEGLIGIBLE, &bits)
            if not (rounds and scales_down(w, noise, floor, w.disturbed_f, w.f, fabs(h), HALF_DIGITS)):
                break
            adopt_noise(w, w.controller.noise, noise, 1 / NOISE)
            return True
        if not rounds:
            copy(floor, noise, n)
    return False


cdef void measure_damped_noise(Work* w, const real* x, double h) noexcept nogil:
    # Raise the noise to what the end of the stiff step in w.k moves by when its start and its times are disturbed
    # in their last bits. A coordinate that follows the rate of another has that one's noise over a part of h.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef unsigned int bits = 1
    cdef const real* shift
    cdef real time, noise
    uncorrected(w, x, w.k, w.spare)
    for _ in range(DISTURBANCES):
        for b in range(BLOCKS if TIMED else 0):
            time = (time_at(w, x)[0] + h * w.nodes[b]) * (1 + (EPS / 2) * random_lanes(&bits))
            formula_signals(w, &time, w.signal + b * SIGNALS)
        disturb_start(w, x, &bits)
        uncorrected(w, w.nearby, w.k, w.f)
        for d in range(BLOCKS * n):
            w.f[d] = h * (w.f[d] - w.spare[d])
        apply_newton_inverse(w, h, w.f)
        shift = increment(w, w.f, w.eta)
        for d in range(n):
            noise = MISS_BANDS * magnitude(shift[d])
            if not uses_jacobian(w):
                # Without Newton's matrix it is not damped, so it counts only up to the variable's own rounding.
                noise = smaller(noise, NOISE * w.iteration.largest[d])
            if any_lane(is_finite(noise)):
                w.controller.noise[d] = larger(w.controller.noise[d], noise)


cdef void allow_for_constraints(Work* w, const real* stages, real* out) noexcept nogil:
    # Near a singular position, the return to the constraints amplifies rounding. Allow the step that ends at `out`
    # what its end moves by when its start is disturbed.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef unsigned int bits = 1
    increment(w, stages, w.eta)
    for _ in range(DISTURBANCES):
        disturb_start(w, w.here, &bits)
        move(w, w.nearby, w.eta if STAGES > 1 else stages, w.far)
        formula_gap(w, out, w.far, w.temp)
        formula_level(w, w.temp, w.temp + n)
        for d in range(n):
            w.controller.allowed[d] = larger(w.controller.allowed[d], MISS_BANDS * w.temp[n + d])


cdef void allow_for_time(Work* w, double h, real* room) noexcept nogil:
    # A jump of the field that no switch shows, as at the tip of a cone, cannot be placed more finely than the time
    # is. That excuses a small error, but not one of the size of the state, as at a collision.
    cdef Py_ssize_t d
    cdef double share = 2 * shortest_step(first(w.head[TIME])) / fabs(h)
    cdef real size
    cdef Controller* c = &w.controller
    for d in range(tangent_size(w)):
        size = larger(larger(c.largest[d], c.size[d]), larger(c.trial_peak[d], w.iteration.largest[d]))
        room[d] += smaller(share * c.defect[d], (NEGLIGIBLE * NEGLIGIBLE) * size)
