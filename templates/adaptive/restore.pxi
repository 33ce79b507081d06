# An adaptive step is Gauss's rule, and then a projection onto the levels of the first integrals: the least move
# that restores them, in the norm of the error allowed (Hairer, Lubich and Wanner, IV.4). The move is never more
# than 1 in that norm, and what the step itself has missed counts as its error. A miss that it has inherited from
# the rounding of earlier steps does not, since no shorter step would lessen it.

cdef struct Balance:
    double aims[INTEGRALS]  # the values that the integrals should have at the end
    double inherited[INTEGRALS]  # what they missed of theirs at the start
    double exchanged  # the energy that is put in or taken out, without regard to sign


cdef inline double size_in_norm(Work* w, const real* vector) noexcept nogil:
    cdef Py_ssize_t d
    cdef Peak size = no_peak()
    for d in range(tangent_size(w)):
        size = raised(size, vector[d] * rough_inverse(w.controller.allowed[d]))
    return first(height(size))


cdef inline void charge(Work* w, real* point, double energy, Balance* balance) noexcept nogil:
    # Let the account take up this much more energy than its quadrature gave.
    balance.aims[0] += energy
    if DRIVEN:
        add_work(w, point, splat(energy))
    else:
        compensated_add(account_at(w, point) + <int>DISSIPATED, splat(-energy))


cdef inline void keep_account(Work* w, double h, const real* stages, real* out, Balance* balance) noexcept nogil:
    # Work and dissipation by Gauss's rule. They take up what H misses, as far as their own tolerance goes.
    cdef Py_ssize_t a, b, n = tangent_size(w)
    cdef real* account = account_at(w, out)
    cdef real found[3]
    cdef real sums[3]
    cdef real time
    cdef double room
    blend(w.stage_path, BLOCKS, STAGES, stages, n, w.y)
    clear(sums, 3)
    for b in range(BLOCKS):
        time = now(w) + h * w.nodes[b]
        formula_gauss_power(w, w.controller.centre, w.y + b * n, &time, found)
        for a in range(3):
            sums[a] += w.weight[b] * found[a]
    for a in range(3):
        sums[a] = h * sum_across(sums[a])
    compensated_add(account + <int>DISSIPATED, sums[1])
    balance.exchanged = first(magnitude(sums[1]) + magnitude(sums[2]))
    room = lesser(balance.exchanged, MISS_BANDS * first(bands_at(w, w.here)[0]))
    if DRIVEN:
        balance.inherited[0] = first((account[<int>AIM] - integrals_at(w, w.here)[0]) + account[<int>AIM + 1])
        add_work(w, out, sums[0])
        compensated_add(account + <int>AIM, -sums[1])
        balance.aims[0] = first(account[<int>AIM])
        # Charge the rounding of the time to the work, not to the state.
        room += MISS_BANDS * first(account[<int>JITTER] + account_at(w, w.here)[<int>JITTER])
        room += LAST_BITS * fabs(now(w) / h) * fabs(first(sums[2]))
    else:
        balance.inherited[0], balance.aims[0] = 0.0, first(integrals_at(w, w.here)[0] - sums[1])
    room += w.controller.tolerance * balance.exchanged
    charge(w, out, first(within(integrals_at(w, out)[0] - balance.aims[0], splat(room))), balance)


cdef inline double own_share(Work* w, const real* out, Balance* balance, double* miss) noexcept nogil:
    # Fill in what each integral misses. Gives the largest share of a miss that is neither inherited nor rounding,
    # or -1 if all are within their rounding.
    cdef Py_ssize_t a
    cdef double own, band, share = -1.0
    for a in range(INTEGRALS):
        miss[a], band = balance.aims[a] - first(integrals_at(w, out)[a]), first(bands_at(w, out)[a]) + TINY
        if UNITS and first(w.controller.bands[a]) < INFINITY:
            band = greater(band, EPS * first(w.controller.bands[a]))
        if fabs(miss[a]) > band:
            own = fabs(miss[a]) - fabs(balance.inherited[a]) - MISS_BANDS * (band + first(bands_at(w, w.here)[a]))
            share = greater(share, greater(own, 0.0) / fabs(miss[a]))
    return share


cdef inline double find_move(Work* w, const real* point, const double* miss, double share, bint* kicks,
                             real* out) noexcept nogil:
    # The least move from `point` that makes up for `miss`, and its size. The norm also allows each momentum `share`
    # of itself. If `kicks` says so, and a move of the momenta along their rates is within what is allowed, that is
    # taken instead: it keeps linear and angular momentum.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef const real* kick = w.gradient + 2 * INTEGRALS * n
    cdef real added = splat(share)
    cdef double left[INTEGRALS]
    cdef double size, strength
    for d in range(INTEGRALS):
        left[d] = miss[d]
    formula_directions(w, point, time_at(w, point), w.controller.allowed, &added, w.gradient)
    if not gauss_newton_move(w, point, left, 0, out):
        kicks[0] = False
        return INFINITY if INTEGRALS == 1 else 0.0
    size = size_in_norm(w, out)
    if KICKS and kicks[0]:
        strength = miss[0] / pairing(w, w.gradient, kick)
        kicks[0] = fabs(strength) * size_in_norm(w, kick) <= 1
        for d in range(n if kicks[0] else 0):
            out[d] = strength * kick[d]
    return size


cdef inline void make_move(Work* w, real* out, const double* miss, double share, bint kicks, bint is_large,
                           real* shift) noexcept nogil:
    cdef Py_ssize_t d
    copy(w.nearby, out, point_size(w))
    if CASIMIRS and is_large:
        # By the midpoint rule, the move keeps a quadratic Casimir to third order.
        for d in range(tangent_size(w)):
            shift[d] *= 0.5
        move(w, w.nearby, shift, out)
        find_move(w, out, miss, share, &kicks, shift)
    move(w, w.nearby, shift, out)
    measure_point(w, out)


cdef void mend_inherited_miss(Work* w, real* out, Balance* balance) noexcept nogil:
    # Where H was far less exact than it is now, as in a stiff contact far from the origin, it leaves a miss that is
    # real. That is mended at once, by the momenta, if it changes only the last half of the state's digits.
    cdef Py_ssize_t d
    cdef double miss[INTEGRALS]
    cdef double most
    cdef bint kicks = False
    own_share(w, out, balance, miss)
    if find_move(w, out, miss, w.controller.tolerance, &kicks, w.controller.shift) < INFINITY:
        for d in range(tangent_size(w)):
            most = first(w.controller.allowed[d] + ROUNDING_BANDS * HALF_DIGITS * w.controller.size[d])
            if not fabs(first(w.controller.shift[d])) <= most:
                return
        make_move(w, out, miss, w.controller.tolerance, False, True, w.controller.shift)


cdef double restore_integrals(Work* w, double h, const real* stages, real* out) noexcept nogil:
    # Project the point `out`, which ends a step from w.here. Gives the error that shows in that, over what is allowed.
    # This is Newton's iteration. `own` is the fraction of the violation that the step has caused, or -1 within
    # rounding, and the error is own * |move| / allowed.
    cdef Py_ssize_t a, n = tangent_size(w)
    cdef double miss[INTEGRALS]
    cdef double own, size = 0.0, error = 0.0, last = INFINITY
    cdef real* shift = w.controller.shift
    cdef bint kicks, is_large
    cdef Balance balance
    cdef int rounds
    balance.exchanged = 0.0
    for a in range(INTEGRALS):
        balance.aims[a], balance.inherited[a] = first(w.target[a]), first(w.target[a] - integrals_at(w, w.here)[a])
    if ACCOUNTS:
        copy(account_at(w, out) + <int>WORK, account_at(w, w.here) + <int>WORK, ACCOUNT - <int>WORK)
    if DRIVEN or DISSIPATIVE:
        keep_account(w, h, stages, out, &balance)
    own = own_share(w, out, &balance, miss)
    for rounds in range(MOST_ITERATIONS):
        if own < 0:
            return error
        kicks = KICKS and own > 0.5
        size = find_move(w, out, miss, 0.0, &kicks, shift)
        error = greater(error, own * size) if own else error
        if not 0 < size < last / 2 or (size > 1 and (own * size > 1 or rounds)):
            break
        is_large = size <= 1 and size * w.controller.tolerance > HALF_DIGITS * NEGLIGIBLE
        if KICKS and own > 0.5 and is_large and not rounds:
            # At an apsis the forces do no work, so another end is worth a try. Where they never do, the tries run out.
            w.head[MISSED_KICKS] = splat(0.0) if kicks else w.head[MISSED_KICKS] + 1.0
            error = greater(error, 1 / SAFETY) if 0 < first(w.head[MISSED_KICKS]) <= MOST_MISSED_KICKS else error
        for a in range(n if size > 1 and not kicks else 0):
            shift[a] *= 1 / size
        make_move(w, out, miss, 0.0, kicks, is_large, shift)
        if not rounds:
            w.controller.move = lesser(size, 1.0) * lesser(1.0, first(bands_at(w, out)[0]) / fabs(miss[0]))
        own, last = own_share(w, out, &balance, miss), size
    if (DRIVEN or DISSIPATIVE) and own > 0 and fabs(miss[0]) <= balance.exchanged and INTEGRALS == 1:
        # No move of the state changes H, as in a gradient flow. The miss then counts against each coordinate's share.
        size = w.controller.tolerance * balance.exchanged
        for a in range(n):
            size += fabs(first(w.gradient[a] * w.controller.allowed[a]))
        charge(w, out, -miss[0], &balance)
        return own * fabs(miss[0]) / size
    if error <= 1 and fabs(miss[0]) > ROUNDING_BANDS * first(bands_at(w, out)[0]):
        mend_inherited_miss(w, out, &balance)
    # If no move exists, the step is rejected.
    return greater(error, 2.0) if own > 0 and not size else error
