# Only a single member comes here, so lane 0 speaks for all the uniform values.

cdef double inner(Work* w, const real* a, const real* b) noexcept nogil:
    # The product of two vectors over the stages, with each variable in its own unit.
    cdef Py_ssize_t block, d, n = tangent_size(w)
    cdef real total = splat(0.0)
    for block in range(BLOCKS):
        for d in range(n):
            total += w.weight[block] * (a[block * n + d] * w.unit[d]) * (b[block * n + d] * w.unit[d])
    return first(sum_across(total))


cdef void combine(Work* w, real* out, double p, const real* a, double q, const real* b) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(stages_size(w)):
        out[at] = p * a[at] + q * b[at]


cdef double residual_at(Work* w, const real* x, double h, const real* k, real* out) noexcept nogil:
    corrected(w, x, k, out)
    combine(w, out, h, out, -1.0, k)
    return sqrt(inner(w, out, out))


cdef void choose_units(Work* w, const real* x, const real* residual) noexcept nogil:
    cdef Py_ssize_t b, d, n = tangent_size(w)
    formula_sizes(w, x, w.unit)
    for b in range(BLOCKS):
        for d in range(n):
            w.unit[d] += max_across(magnitude(w.k[b * n + d]) + LEAST_PROGRESS * magnitude(residual[b * n + d]))
    formula_level(w, w.unit, w.iteration.largest)
    for d in range(n):
        w.unit[d] = choose(less(splat(TINY), w.iteration.largest[d]), splat(1.0) / w.iteration.largest[d], splat(1.0))


cdef inline void apply_preconditioner(Work* w, double h, real* r) noexcept nogil:
    if DENSE_NEWTON:
        precondition(w, r)
    else:
        relax(w, h, r)


cdef double gmres(Work* w, const real* x, double h, double norm, bint preconditioned, real* out) noexcept nogil:
    # Newton's update for the residual in w.basis, whose length is `norm`. Gives the relative residual.
    cdef Py_ssize_t i, j, n = 0, size = stages_size(w), room = w.restart + 1
    cdef double* cosine = w.hessenberg + room * room
    cdef double* sine = cosine + room
    cdef double* side = sine + room
    cdef double* column
    cdef real* v
    cdef double length
    combine(w, w.basis, 1.0 / norm, w.basis, 0.0, w.basis)
    side[0] = norm
    while n < w.restart and fabs(side[n]) > LINEAR_TOLERANCE * norm and not abandoned(w):
        v, column = w.basis + (n + 1) * size, w.hessenberg + n * room
        copy(out, v - size, size)
        if preconditioned:
            apply_preconditioner(w, h, out)
        corrected_slope(w, x, w.k, out, v)
        w.iteration.effort += DERIVATIVE_EFFORT + n * PRODUCT_EFFORT
        combine(w, v, 1.0, out, -h, v)
        for i in range(n + 1):
            column[i] = inner(w, v, w.basis + i * size)
            combine(w, v, 1.0, v, -column[i], w.basis + i * size)
        length = sqrt(inner(w, v, v))
        combine(w, v, 1.0 / length if length else 0.0, v, 0.0, v)
        for i in range(n):
            column[i], column[i + 1] = (cosine[i] * column[i] + sine[i] * column[i + 1],
                                        cosine[i] * column[i + 1] - sine[i] * column[i])
        cosine[n], sine[n] = column[n] / hypot(column[n], length), length / hypot(column[n], length)
        column[n] = hypot(column[n], length)
        side[n], side[n + 1] = cosine[n] * side[n], -sine[n] * side[n]
        n += 1
    clear(out, size)
    for j in range(n - 1, -1, -1):
        side[j] /= w.hessenberg[j * room + j]
        for i in range(j):
            side[i] -= side[j] * w.hessenberg[j * room + i]
        combine(w, out, 1.0, out, side[j], w.basis + j * size)
    if preconditioned:
        apply_preconditioner(w, h, out)
    return fabs(side[n]) / norm


cdef double relative_size(Work* w, const real* delta) noexcept nogil:
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real size = splat(0.0)
    for b in range(BLOCKS):
        for d in range(n):
            size = larger(size, magnitude(delta[b * n + d]) / (w.iteration.scale[d] + magnitude(w.k[b * n + d])))
    return first(max_across(size))


cdef bint is_noise(Work* w, const real* delta) noexcept nogil:
    return relative_size(w, delta) < ROUNDING_CHANGE or inner(w, delta, delta) < ROUNDING_CHANGE * ROUNDING_CHANGE


cdef void pool(Work* w, const real* values, real* out) noexcept nogil:
    # The largest magnitude within each run of coordinates, at any site.
    formula_parts(w, values, w.temp + 5 * tangent_size(w) if FAMILY else out)
    if FAMILY:
        formula_peaks(w, w.temp + 5 * tangent_size(w), out)


cdef bint is_rounding(Work* w, const real* residual, const real* scale, double roundings) noexcept nogil:
    # Whether a residual is within so many roundings of these scales. A linear solve spreads the noise of one site
    # over its family, so the largest of each count.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real* left = w.temp
    cdef real* size = left + n
    for d in range(n):
        left[d], size[d] = splat(0.0), splat(0.0)
        for b in range(BLOCKS):
            left[d] = larger(left[d], magnitude(residual[b * n + d]))
            size[d] = larger(size[d], magnitude(w.k[b * n + d]))
        left[d], size[d] = max_across(left[d]), max_across(size[d]) + scale[d]
    pool(w, left, left + 2 * n)
    pool(w, size, size + 2 * n)
    for d in range(n):
        if not first(left[2 * n + d]) <= roundings * first(size[2 * n + d]):
            return False
    return True


cdef bint is_solved(Work* w, double h, const real* residual) noexcept nogil:
    # Whether a residual is below what the rounding of the vector field would leave.
    cdef Py_ssize_t d, n = tangent_size(w)
    probe_start(w)
    for d in range(n):
        w.temp[4 * n + d] = (BOUND_AS_SCALE * fabs(h)) * noise_in(w, w.before)[d]
    return is_rounding(w, residual, w.temp + 4 * n, EPS)


cdef bint newton_krylov(Work* w, const real* x, double h) noexcept nogil:
    # Newton's method with the exact Jacobian, damped until the residual falls.
    cdef double norm, left, change, damping, after = 0.0
    cdef bint preconditioned = False
    cdef int updates
    begin_step(w, x, h)
    for updates in range(MOST_ITERATIONS):
        residual_at(w, x, h, w.k, w.basis)
        choose_units(w, x, w.basis)
        w.iteration.residual = norm = sqrt(inner(w, w.basis, w.basis))
        w.head[ITERATIONS] += 1.0
        if not 0 < norm < INFINITY:
            w.cause = NOT_FINITE
            return norm == 0
        if FAMILY and is_solved(w, h, w.basis):
            return True
        if DENSE_NEWTON:
            factorise(w, h)
            preconditioned = fabs(first(sum_across(w.inverse[0]))) < INFINITY
        elif not updates:
            preconditioned = can_relax(w, h, w.basis, norm)
        elif preconditioned:
            w.iteration.stiffness = stiffness(w, h)
        left = gmres(w, x, h, norm, preconditioned, w.direction)
        if abandoned(w):
            break
        change = relative_size(w, w.direction)
        w.cause, damping = NOT_CONVERGED, 1.0
        while damping > LEAST_PROGRESS:
            combine(w, w.trial, 1.0, w.k, damping, w.direction)
            after = residual_at(w, x, h, w.trial, w.f)
            if after <= (1 - SUFFICIENT_GAIN * damping * (1 - left)) * norm:
                copy(w.k, w.trial, stages_size(w))
                break
            if not after < INFINITY:
                w.cause = NOT_FINITE
            damping /= 2
        if left < EXACT_UPDATE and change * fmin(1.0, SLOW_TAIL * after / norm) < LAST_BITS:
            return True
        if not after < norm / 2:
            # An update that gains little has met the noise, or a fold.
            allow_for_noise(w, x, h)
            if left < EXACT_UPDATE and is_noise(w, w.direction):
                return True
            if uses_jacobian(w) and not w.adaptive:
                allow_for_rounding(w, h)
            residual_at(w, x, h, w.k, w.f)
            # Near the end of a chart Newton's matrix is singular, and a small residual proves nothing.
            if turn_of(w, h) < RELIABLE_TURN and is_rounding(w, w.f, w.iteration.scale, ROUNDING_CHANGE):
                return True
            begin_step(w, x, h)
        if damping <= LEAST_PROGRESS:
            break
    return False


cdef bint continuation(Work* w, const real* x, double h) noexcept nogil:
    # Follow the solution from a step of zero to h, by strides that double or are quartered.
    cdef double reached = 0.0, stride = 0.25, aim
    clear(w.followed, stages_size(w))
    for _ in range(MOST_ITERATIONS):
        aim = fmin(1.0, reached + stride)
        combine(w, w.k, aim / reached if reached else 0.0, w.followed, 0.0, w.followed)
        if newton_krylov(w, x, aim * h):
            copy(w.followed, w.k, stages_size(w))
            reached, stride = aim, 2 * stride
        else:
            stride /= 4
        if reached == 1 or abandoned(w) or stride < LEAST_PROGRESS * fmax(reached, SUFFICIENT_GAIN):
            break
    return reached == 1


cdef bint krylov_from_zero(Work* w, const real* x, double h, bint thorough) noexcept nogil:
    # A guess may mislead, so this starts at zero.
    clear(w.k, stages_size(w))
    return newton_krylov(w, x, h) or (thorough and continuation(w, x, h))


cdef bint ends_well(Work* w, const real* x, real* out) noexcept nogil:
    if ACCOUNTS:
        corrected(w, x, w.k, w.f)
        copy(w.held_alpha, w.alpha, INTEGRALS)
    return not any_member(conclude(w, x, out))


cdef bint step_by_krylov(Work* w, const real* x, double h, real* out) noexcept nogil:
    cdef bint solved
    if w.adaptive:
        # It is shortened in place of any further try.
        solved = krylov_from_zero(w, x, h, False)
        # The noise of a stiff residual is not that of its solution.
        begin_step(w, x, h)
        return solved and not any_member(conclude(w, x, out))
    if INTEGRALS > 1 and (w.iteration.dependent or first(w.head[MODE]) == KRYLOV):
        # An iteration that diverged has not seen the true stages, so ask at the start.
        begin_step(w, x, h)
        guess_straight(w, h * HALF_DIGITS)
        right_side(w, x, w.k, w.f)
        w.iteration.dependent = any_member(too_dependent(w))
    if not w.iteration.dependent and krylov_from_zero(w, x, h, INTEGRALS == 1) and ends_well(w, x, out):
        return True
    if INTEGRALS == 1:
        return False
    if not w.iteration.dependent and not first(w.totals[INDEPENDENCE]) < NEARLY_DEPENDENT:
        if continuation(w, x, h) and ends_well(w, x, out):
            return True
    w.bare = True
    solved = krylov_from_zero(w, x, h, True)
    w.bare = False
    return solved and project(w, x, h, out, True)
