# Work and dissipation are Gauss's sums over the discrete differentials, so they balance H as exactly as a step
# otherwise keeps it. The time takes its share of the correction, and that counts as work.

cdef inline void compensated_add(real* total, real term) noexcept nogil:
    cdef real high = total[0] + term, part = high - total[0]
    total[1] += (total[0] - (high - part)) + (term - part)
    total[0] = high + total[1]
    total[1] -= total[0] - high


cdef inline real within(real value, real limit) noexcept nogil:
    return smaller(limit, larger(-limit, value))


cdef inline real imbalance(Work* w, const real* point) noexcept nogil:
    cdef real* work = account_at(w, point) + <int>WORK
    cdef real* lost = account_at(w, point) + <int>DISSIPATED
    return magnitude(((integrals_at(w, point)[0] - w.head[FIRST_ENERGY]) - (work[0] - lost[0])) - (work[1] - lost[1]))


cdef inline void look_inside(Work* w, const real* point, real* time, real* energy, real* drive) noexcept nogil:
    # H and |dH/dt| at an end of the step, on its own side of a break.
    cdef real values[2 * INTEGRALS]
    cdef real drives[2]
    energy[0], drive[0] = integrals_at(w, point)[0], account_at(w, point)[<int>DRIVE]
    if BREAK_JUMPS:
        formula_measure(w, point, time, values, drives)
        energy[0], drive[0], w.band[0] = values[0], drives[0], larger(w.band[0], values[<int>INTEGRALS])


cdef inline void begin_balance(Work* w, const real* x, double h) noexcept nogil:
    # What a driven step aims at. That is a little off H(x), so that the roundings of the steps do not add up.
    cdef real* aim = account_at(w, x) + <int>AIM
    cdef real drive, power = splat(0.0), energy = integrals_at(w, x)[0]
    cdef Py_ssize_t d
    look_inside(w, x, &w.opening, w.target, &drive)
    w.jump, w.clock = w.target[0] - energy, (fabs(h) / 2) * drive
    w.time_rounding[0] = account_at(w, x)[<int>JITTER]
    w.time_rounding[1] = splat(LAST_BITS * fabs(first(w.middle)) / (fabs(h) + TINY))
    if BREAK_JUMPS and not w.adaptive:
        # No rule can integrate dH/dt across a break, so the time takes all of the correction.
        w.clock = choose(less(splat(0.0), holds_a_break(w)), splat(INFINITY), w.clock)
    if KEEPS_ENERGY:
        probe_start(w)
        for d in range(tangent_size(w)):
            power += magnitude(differential_in(w, w.before)[d]) * speed_in(w, w.before)[d]
        w.leeway = larger(splat(0.0), (HALF_DIGITS * fabs(h)) * power)
        w.target[0] += within((aim[0] - energy) + aim[1], w.leeway)


cdef inline void mean_powers(Work* w, const real* x, real* means) noexcept nogil:
    # Over the stages of the step just solved: the powers of the forces and the dissipation, dH/dt and its size.
    cdef Py_ssize_t a
    cdef mask corrects = always() if POINTS else never()
    for a in range(INTEGRALS * KEEPS_ENERGY):
        corrects = either(corrects, negate(equal(w.held_alpha[a], splat(0.0))))
    if weighs(w):
        probe_start(w)
    formula_mean_powers(w, x, carry_at(w, x), w.k, means, weighs(w) and any_member(corrects))


cdef real end_balance(Work* w, const real* x, real* out) noexcept nogil:
    # Fill in the account of the point `out`, which ends the step just solved. Gives what H misses of its balance.
    # `means` are those of the forces' power P, of the dissipation, of dH/dt and of its size. The work is
    # h <P> + span <dH/dt> + alpha * (the time's weight) + the jumps of H at both ends.
    cdef real* account = account_at(w, out)
    cdef real* aim = account + <int>AIM
    cdef real means[4]
    cdef real work, lost, energy, drive, share, miss, rounding, reached = integrals_at(w, out)[0]
    cdef mask far
    copy(account + <int>WORK, account_at(w, x) + <int>WORK, ACCOUNT - <int>WORK)
    if not (DRIVEN or DISSIPATIVE):
        return splat(0.0)
    if w.projected:
        clear(w.held_alpha, INTEGRALS)
    clear(means, 4)
    # A projected step's work is all that H has gained, and its integrals have no duals to find it with.
    if DISSIPATIVE or not w.projected:
        mean_powers(w, x, means)
    lost = w.length * means[1]
    if KEEPS_ENERGY and not DRIVEN:
        # An error of this sum that lies in the dead band is not corrected, and has one sign for many steps.
        miss = (w.target[0] - reached) - lost
        lost += choose(at_most(magnitude(miss), smaller(magnitude(lost), MISS_BANDS * w.band[0])), miss, splat(0.0))
    compensated_add(account + <int>DISSIPATED, lost)
    if not DRIVEN:
        return splat(0.0)
    look_inside(w, out, &w.closing, &energy, &drive)
    work = w.length * means[0] + w.span * means[2]
    miss = (energy - w.target[0]) - (work - lost)
    drive = magnitude(w.span) * means[3] + (fabs(w.length) / 2) * drive
    share = w.held_alpha[0] * (drive + w.clock)
    if KEEPS_ENERGY:
        # Charge the rounding of the time to the work, not to the state.
        rounding = choose(less(splat(0.0), drive), w.time_rounding[0] + w.time_rounding[1] * drive, splat(0.0))
        share += within(miss - share, rounding)
    share = miss if w.projected else choose(is_finite(w.clock), share, miss)
    work += share + (w.jump + (reached - energy))
    compensated_add(account + <int>WORK, work)
    compensated_add(aim, work)
    compensated_add(aim, -lost)
    far = less(ROUNDING_BANDS * bands_at(w, out)[0] + w.leeway, magnitude(aim[0] - reached))
    aim[0], aim[1] = choose(far, reached, aim[0]), choose(far, splat(0.0), aim[1])
    return miss - share
