# A lane whose member has converged is frozen by masks, so its neighbours change none of its bits.
cdef enum Phase:
    ROUGH  # without the correction, until that is worth finding
    FULL
    FROZEN  # with the correction as it stands
    BARE  # without it, to the end


cdef inline bint uses_jacobian(Work* w) noexcept nogil:
    return DENSE_NEWTON and first(w.head[MODE]) == DENSE


cdef inline void apply_newton_inverse(Work* w, double h, real* r) noexcept nogil:
    # With a Jacobian, the residual r becomes Newton's update. Without one, it is the update as it stands.
    if uses_jacobian(w):
        if NEWTON_FIRST:
            apply_dense_inverse(w, h, r)
        elif require_fallbacks(w):
            fallbacks(w).apply_dense_inverse(w, h, r)


cdef inline real update(Work* w, double h, mask live, bint corrects) noexcept nogil:
    # Move the unknowns toward h times the right side in w.f, and its correction if asked. Gives the change.
    # What a loop over sites needs of `w` is read before it, or the compiler would not vectorise it.
    cdef Py_ssize_t b, d, at, n = tangent_size(w)
    cdef real delta, new, size, inverse
    cdef Peak change = no_peak(), motion = no_peak()
    cdef Output k = w.k, f = w.f
    cdef Input scale = w.iteration.scale, p = w.held if FREEZES and MEMBERS > 1 else w.p
    cdef real noise[INTEGRALS]
    cdef real alpha[INTEGRALS]
    for d in range(INTEGRALS):
        noise[d], alpha[d] = w.noise[d], w.held_alpha[d]
    if DENSE_NEWTON:
        for b in range(BLOCKS):
            for d in range(n):
                at = b * n + d
                delta = f[at] + combined(alpha, p + b * INTEGRALS * n + d, n) if corrects else f[at]
                f[at] = h * delta - k[at]
        apply_newton_inverse(w, h, f)
    for b in range(BLOCKS):
        for d in range(n):
            at = b * n + d
            delta = f[at]
            if not DENSE_NEWTON:
                if corrects:
                    delta += combined(alpha, p + b * INTEGRALS * n + d, n)
                delta = h * delta - k[at]
            new = k[at] + delta
            size = scale[d] + magnitude(new)
            if corrects:
                size += noise_of(noise, p + b * INTEGRALS * n + d, n)
            inverse = rough_inverse(size)
            change, motion = raised(change, delta * inverse), raised(motion, new * inverse)
            k[at] = choose(live, new, k[at]) if MEMBERS > 1 else new
    w.iteration.relative_size = choose(live, max_across(smaller(splat(1.0), height(motion))), w.iteration.relative_size)
    return max_across(smaller(splat(INFINITY), height(change)))


cdef inline void hold_correction(Work* w, double h, mask live) noexcept nogil:
    # Keep the correction just found for the live members, and note the noise that its dead band brings.
    cdef Py_ssize_t a
    cdef real noise
    for a in range(INTEGRALS):
        w.held_alpha[a] = choose(live, w.alpha[a], w.held_alpha[a])
        noise = (NOISE_AS_SCALE * fabs(h)) * w.band[a] * rough_inverse(w.norms[a])
        w.noise[a] = choose(without(live, equal(w.alpha[a], splat(0.0))), noise, w.noise[a])
    if FREEZES and MEMBERS > 1:
        for a in range(INTEGRALS * stages_size(w)):
            w.held[a] = choose(live, w.p[a], w.held[a])


cdef inline real correction_size(Work* w, double h) noexcept nogil:
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real shift
    cdef Peak size = no_peak()
    cdef Input p = w.p, k = w.k, scale = w.iteration.scale, alpha = w.alpha
    for b in range(BLOCKS):
        for d in range(n):
            shift = combined(alpha, p + b * INTEGRALS * n + d, n)
            size = raised(size, shift * rough_inverse(scale[d] + magnitude(k[b * n + d])))
    return fabs(h) * max_across(height(size))


cdef inline real remaining_error(real change, real contraction) noexcept nogil:
    # How far the unknowns still are from the solution.
    return change * (contraction * (1.0 + SLOW_TAIL * contraction * contraction))


cdef inline double last_digit() noexcept nogil:
    return CASIMIR_SHARE * EPS if CASIMIRS else EPS


cdef inline mask resolved(real left, real motion) noexcept nogil:
    return at_most(left, last_digit() * smaller(splat(1.0), TINY_STEP * motion))


cdef inline mask at_rounding(real change) noexcept nogil:
    return less(change, splat(ROUNDING_CHANGE))


cdef inline mask stopped_contracting(real ratio) noexcept nogil:
    return less(splat(NO_CONTRACTION), ratio)


cdef inline mask worth_correcting(real left, real motion, real correction) noexcept nogil:
    return at_most(left, larger(HALF_DIGITS * motion, correction))


cdef inline mask correction_has_settled(Work* w, real change, real correction) noexcept nogil:
    # What is left of it shows in the balance. With the Euclidean weights, a fixed step keeps its released results.
    cdef real motion = w.iteration.relative_size
    if DRIVEN or (DISSIPATIVE and weighs(w)):
        correction = larger(correction, ROUGH_SLOPE * square_root(correction * motion))
    return less(CORRECTION_SLOPE * correction * change, EPS * motion)


cdef inline mask too_dependent(Work* w) noexcept nogil:
    return at_most(w.totals[INDEPENDENCE], splat(DEPENDENT))


cdef inline void note_contraction(Work* w, double change, double ratio, int n) noexcept nogil:
    # For the choice of the next step. It counts only while the change is far above the noise.
    if not n:
        w.iteration.shrinkage, w.iteration.shrinkings = 1.0, 0
    elif change > HALF_DIGITS * first(w.iteration.relative_size):
        w.iteration.shrinkage *= ratio
        w.iteration.shrinkings += 1


cdef inline bint contracts_clearly(Work* w, double change, double correction) noexcept nogil:
    # Whether a single member plainly contracts and is not there yet. `correction` is negative if none is to come.
    cdef double before = first(w.iteration.change), aim = last_digit()
    cdef double expected = before * lesser(first(w.head[CONTRACTION]), 1.0)
    if correction >= 0:
        aim = greater(aim, greater(HALF_DIGITS * first(w.iteration.relative_size), correction))
    if change < CLEAR_CONTRACTION * before and change * greater(change, expected) > aim * before:
        w.head[CONTRACTION] = splat(change / before)
        return True
    return False


cdef mask iterate_phase(Work* w, const real* x, double h, mask live, Phase phase) noexcept nogil:
    # Iterate until each live member has converged, has failed, or is ready for the next phase, as returned.
    # With change = max |dK| / (scale + |K|) and the contraction r, the remaining error is about
    # change r (1 + SLOW_TAIL r^2). A member
    #   - has converged if that is below rounding, or if change < ROUNDING_CHANGE and no longer falls;
    #   - has failed if change is not finite, or has not fallen for `patience` iterations;
    #   - goes on to the next phase if the correction has become worth finding (ROUGH), or has settled (FULL).
    cdef int n
    cdef double patience = NEWTON_PATIENCE if uses_jacobian(w) else PLAIN_PATIENCE
    cdef double gain = NEWTON_GAIN if uses_jacobian(w) else NO_CONTRACTION
    cdef real change, ratio, left, best = splat(INFINITY), stalled = splat(0.0)
    cdef real size = w.head[CORRECTION], size_at_entry = size
    cdef mask done, stuck, better, settled, onward = never()
    cdef bint by_halves = GAUSS_SEIDEL and not uses_jacobian(w)
    if by_halves and phase != FULL and phase != FROZEN:
        begin_gauss_seidel(w, x, live)
    w.iteration.in_states = by_halves
    for n in range(MOST_TRIES if w.solver == FIXED_POINT else MOST_ITERATIONS):
        if not any_member(live) or abandoned(w):
            break
        if phase == BARE or (CHEAP_FIELD and phase != FULL):
            if not by_halves:
                uncorrected(w, x, w.k, w.f)
        else:
            right_side(w, x, w.k, w.f)
            if INTEGRALS > 1:
                stuck = both(live, too_dependent(w))
                w.iteration.dependent = any_member(stuck)
                w.iteration.failed, live = either(w.iteration.failed, stuck), without(live, stuck)
                if not any_member(live):
                    break
            if KEEPS_ENERGY:
                hold_correction(w, h, live)
            if CHEAP_FIELD:
                if by_halves and n:
                    rescale(w, live, True)
                size = hold_push(w, h, live) if by_halves else correction_size(w, h)
                w.head[CORRECTION] = choose(live, size, w.head[CORRECTION])
        if by_halves:
            change = gauss_seidel_iteration(w, x, h, live, phase == FULL)
        else:
            change = update(w, h, live, KEEPS_ENERGY and (phase == FULL or phase == FROZEN))
        w.head[ITERATIONS] += choose(live, splat(1.0), splat(0.0))

        if MEMBERS == 1 and phase != FULL and (n or phase == FROZEN) and not first(stalled):
            if contracts_clearly(w, first(change), first(size) if phase == ROUGH else -1.0):
                best = w.iteration.change = change
                if w.adaptive:
                    note_contraction(w, first(change), first(w.head[CONTRACTION]), n)
                continue

        left, ratio = change, splat(0.0)
        if n or phase == FROZEN:
            # The contraction often alternates, so the slower of the last two counts.
            ratio = change / (w.iteration.change + TINY)
            left = remaining_error(change, smaller(splat(1.0), larger(ratio, w.head[CONTRACTION])))
            w.head[CONTRACTION] = choose(live, ratio, w.head[CONTRACTION])
        w.iteration.change = choose(live, change, w.iteration.change)
        if MEMBERS == 1 and w.adaptive:
            note_contraction(w, first(change), first(ratio), n)
        better = less(change, gain * best)
        best, stalled = choose(better, change, best), choose(better, splat(0.0), stalled + 1.0)
        stuck = negate(both(is_finite(change), less(stalled, splat(patience))))
        done = either(resolved(left, w.iteration.relative_size),
                      both(at_rounding(change), either(stuck, stopped_contracting(ratio))))
        if CHEAP_FIELD and phase == ROUGH:
            done = either(done, worth_correcting(left, w.iteration.relative_size, size))
            onward = either(onward, both(live, done))
        if FREEZES and phase == FULL:
            settled = without(both(live, correction_has_settled(w, change, larger(size, size_at_entry))), done)
            onward, done = either(onward, settled), either(done, settled)
        stuck = without(both(live, stuck), done)
        w.iteration.failed, live = either(w.iteration.failed, stuck), without(live, either(done, stuck))
    w.iteration.failed, w.iteration.in_states = either(w.iteration.failed, live), False
    return onward


cdef mask converge_here "ldg_converge_here"(Work* w, const real* x, double h, mask live) noexcept nogil:
    # Solve for w.k from the guess that it holds. Gives the members for which that failed.
    w.iteration.failed, w.iteration.factorised = never(), False
    if MEMBERS == 1 and w.adaptive:
        iterate_phase(w, x, h, live, BARE)
        return w.iteration.failed
    if CHEAP_FIELD:
        live = iterate_phase(w, x, h, live, ROUGH)
    live = iterate_phase(w, x, h, live, FULL)
    if FREEZES:
        iterate_phase(w, x, h, live, FROZEN)
    return w.iteration.failed


cdef inline int random_integer(unsigned int* bits) noexcept nogil:
    # From -4 to 3, as the top bits of a linear congruence.
    bits[0] = bits[0] * 1664525 + 1013904223
    return <int>(bits[0] >> 29) - 4


cdef void allow_for_rounding(Work* w, double h) noexcept nogil:
    # Widen each scale by the rounding error of the vector field.
    cdef Py_ssize_t d
    probe_start(w)
    for d in range(tangent_size(w)):
        w.iteration.scale[d] += (BOUND_AS_SCALE * fabs(h)) * noise_in(w, w.before)[d]


cdef void disturb_start(Work* w, const real* x, unsigned int* bits) noexcept nogil:
    # w.nearby becomes x with other last bits.
    cdef Py_ssize_t d
    copy(w.nearby, x, point_size(w))
    for d in range(state_size(w)):
        w.nearby[d] = x[d] * (1.0 + EPS * random_integer(bits))


cdef inline real largest_difference(Work* w, const real* a, const real* b, Py_ssize_t d) noexcept nogil:
    # Of one coordinate over the stages, or zero if that is not finite. A null `b` counts as zeros.
    cdef Py_ssize_t block, n = tangent_size(w)
    cdef real most = splat(0.0)
    for block in range(BLOCKS):
        most = larger(most, magnitude(a[block * n + d] - b[block * n + d] if b else a[block * n + d]))
    most = max_across(most)
    return choose(is_finite(most), most, splat(0.0))


cdef void allow_for_noise(Work* w, const real* x, double h) noexcept nogil:
    # Widen each scale by how far the right side moves when x is disturbed in its last bits.
    cdef Py_ssize_t d
    cdef unsigned int bits = 1
    # The bound is that of the step's start, and so too lenient for a small system whose stages are far from it.
    if not uses_jacobian(w) and not uses_radau(w):
        allow_for_rounding(w, h)
    corrected(w, x, w.k, w.spare)
    for _ in range(DISTURBANCES):
        disturb_start(w, x, &bits)
        corrected(w, w.nearby, w.k, w.f)
        for d in range(tangent_size(w)):
            w.iteration.scale[d] += (NOISE_AS_SCALE * fabs(h)) * largest_difference(w, w.f, w.spare, d)
