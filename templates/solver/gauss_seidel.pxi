# Where all charts are linear, a stage is the state x + A K. An iteration then keeps the stages' states up to date
# as it goes, in one pass over memory, and its second half already sees what the first has changed.

cdef void order_coordinates(Work* w) noexcept nogil:
    # List each coordinate with its place in a state, those of the first half first.
    cdef Py_ssize_t d, half, count = 0, n = tangent_size(w)
    formula_places(w, w.temp)
    for half in range(2):
        w.second_half = count
        for d in range(n):
            if first(w.temp[n + d]) == half:
                w.order[2 * count], w.order[2 * count + 1] = d, <Py_ssize_t>first(w.temp[d])
                count += 1


cdef inline void rescale(Work* w, mask members, bint corrects) noexcept nogil:
    # The inverse of what each change is compared with, and w.iteration.relative_size.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real top, size, motion = splat(0.0)
    cdef Input k = w.k, scale = w.iteration.scale, p = w.p, noise = w.noise
    cdef Output inverse_scale = w.iteration.inverse_scale
    for d in range(n):
        top = magnitude(k[d])
        size = noise_of(noise, p + d, n) if corrects else splat(0.0)
        for b in range(1, BLOCKS):
            top = larger(top, magnitude(k[b * n + d]))
            size = larger(size, noise_of(noise, p + b * INTEGRALS * n + d, n)) if corrects else size
        size = rough_inverse(scale[d] + (top + size if corrects else top))
        inverse_scale[d] = choose(members, size, inverse_scale[d]) if MEMBERS > 1 else size
        motion = larger(motion, top * size)
    w.iteration.relative_size = choose(members, max_across(smaller(splat(1.0), motion)), w.iteration.relative_size)


cdef inline void begin_gauss_seidel(Work* w, const real* x, mask live) noexcept nogil:
    cdef Py_ssize_t b, size = state_size(w)
    if size > tangent_size(w):
        for b in range(BLOCKS):
            copy(w.states + b * size, x, size)
    place_all(w, x)
    clear(w.iteration.push, stages_size(w))
    rescale(w, live, False)


cdef inline real hold_push(Work* w, double h, mask live) noexcept nogil:
    # Keep the correction just found as a constant term. Gives its size.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real shift
    cdef Peak size = no_peak()
    cdef Input p = w.p, inverse_scale = w.iteration.inverse_scale, alpha = w.alpha
    cdef Output push = w.iteration.push
    for b in range(BLOCKS):
        for d in range(n):
            shift = h * combined(alpha, p + b * INTEGRALS * n + d, n)
            push[b * n + d] = choose(live, shift, push[b * n + d]) if MEMBERS > 1 else shift
            size = raised(size, shift * inverse_scale[d])
    return max_across(height(size))


cdef inline real gauss_seidel_iteration(Work* w, const real* x, double h, mask live, bint has_field) noexcept nogil:
    # One iteration, whose first half may be in w.f already. Gives the change.
    cdef Py_ssize_t b, n = tangent_size(w), size = state_size(w)
    cdef Peak peak
    cdef real change
    cdef mask far
    if SHARED or not has_field:
        for b in range(BLOCKS):
            formula_first_half(w, w.states + b * size, w.signal + b * SIGNALS, w.f + b * n, w.shared + b * SHARED)
    peak = renew(w, x, h, live, 0, no_peak())
    if SECOND_HALF:
        for b in range(BLOCKS):
            formula_second_half(w, w.states + b * size, w.signal + b * SIGNALS, w.shared + b * SHARED, w.f + b * n)
        peak = renew(w, x, h, live, 1, peak)
    change = max_across(smaller(splat(INFINITY), height(peak))) * (1.0 / BLOCKS)
    far = both(live, less(smaller(splat(STALE_CHANGE), STALE_MOTION * w.iteration.relative_size), change))
    if any_member(far):
        rescale(w, far, has_field)
        change = choose(both(far, is_finite(change)), smaller(change, splat(1 / STALE_CHANGE)), change)
    return change
