# An accurate step may still be too long for its iteration, which then costs more than two shorter ones.

cdef inline double contraction(Work* w) noexcept nogil:
    # The mean factor by which the last iteration's first changes shrank, or zero if they were too few to tell.
    if w.iteration.shrinkings < 2:
        return 0.0
    return rough_exp2(rough_log2(w.iteration.shrinkage) / w.iteration.shrinkings)


cdef inline double affordable_growth(Work* w) noexcept nogil:
    # The factor by which the step just solved may grow before that happens.
    cdef double factor
    if not IMPLICIT or first(w.head[MODE]) == KRYLOV or w.iteration.shrinkings < 2:
        return INFINITY
    # The contraction of plain iteration grows with the length, and that of two halves or Newton's with its square.
    factor = BEST_CONTRACTION / contraction(w)
    return greater(sqrt(factor / 2) if SEPARABLE or uses_jacobian(w) else factor, 0.5)


cdef inline double effort_of(Work* w, double iterations) noexcept nogil:
    # Of the step just solved, in plain iterations.
    cdef double share = DENSE_SIZE * PRODUCT_EFFORT
    return iterations + w.iteration.effort + ((iterations + DENSE_SIZE) * share if uses_jacobian(w) else 0.0)


cdef void review_solver(Work* w, double h, double effort, double accurate, double affordable) noexcept nogil:
    # Try Newton's method where cost has long kept the steps far shorter than their error would, and keep it
    # while it covers time more cheaply than plain iteration did. `accurate` and `affordable` are factors of h.
    cdef double pace = effort / fabs(h), stiff = first(w.head[STIFF_STEPS]), trial = first(w.head[NEWTON_TRIAL])
    if w.solver != AUTO or NEWTON_FIRST or not IMPLICIT:
        return
    if first(w.head[MODE]) == PLAIN:
        # Steps that grow until one cannot be solved are stiff too, though only some of them show it.
        if stiff < 0 or (affordable < NEWTON_MARGIN / 2 and accurate > NEWTON_MARGIN * affordable):
            stiff += 1
        elif not first(w.head[CEILING]) and accurate < MOST_GROWTH:
            stiff = 0
        if stiff > SOLVER_PATIENCE:
            w.head[MODE], w.head[PLAIN_PACE] = splat(DENSE if DENSE_NEWTON else KRYLOV), splat(pace)
            w.head[CEILING], trial = splat(0.0), PLAIN_PATIENCE
    else:
        trial = lesser(trial + 1, PLAIN_PATIENCE) if pace < first(w.head[PLAIN_PACE]) else trial - 1
        if trial <= 0:
            w.head[MODE], stiff = splat(PLAIN), -MOST_TRIES
            w.head[NEXT_STEP] = splat(lesser(first(w.head[NEXT_STEP]), SLOW_STEP / first(w.head[PLAIN_PACE])))
    w.head[STIFF_STEPS], w.head[NEWTON_TRIAL] = splat(stiff), splat(trial)
