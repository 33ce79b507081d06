# At a singular position, such as a linkage's flat one, the constraints are dependent for a moment. The motion may go
# smoothly through it, but the Jacobian has a pole there, and rounding grows as the inverse square of the distance.
# So a step must not close in on it: one step ends well short of it, and the next has it near its middle.

cdef double time_to_singularity(Work* w, double h) noexcept nogil:
    # Infinite if none lies ahead. The determinant of the normals' Gram matrix vanishes as an even power m of the
    # time T that is left, so its logarithm has the derivatives -m / T and -m / T^2.
    cdef Py_ssize_t d
    cdef double logs[3]
    cdef double slope, bend, spacing = h * LANDING_REACH * LANDING_REACH
    cdef real found
    cdef int j
    for j in range(3):
        for d in range(tangent_size(w)):
            w.eta[d] = (w.sign * (j - 1) * spacing) * w.before[d]
        formula_regularity(w, w.here, w.eta, &found)
        logs[j] = log(fabs(first(found)))
    slope, bend = (logs[2] - logs[0]) / 2, logs[2] - 2 * logs[1] + logs[0]
    return spacing * slope / bend if slope < 0 < -bend < slope * slope else INFINITY


cdef inline double around_singularity(Work* w, double h) noexcept nogil:
    # The length to take in place of h.
    cdef double time = w.controller.to_singularity
    if time > (1 + ACROSS_SHARE) * h:
        return h
    return time - ACROSS_SHARE * h if time > (1 - ACROSS_SHARE) * h else greater(h, time / ACROSS_SHARE)


cdef inline bint crosses_singularity(Work* w, double h) noexcept nogil:
    # Or ends close to it. Only Newton's method with the exact Jacobian converges then.
    return SINGULAR and w.adaptive and w.controller.to_singularity < HELD_FACTOR * fabs(h)


cdef void allow_for_singularity(Work* w, double share) noexcept nogil:
    # A node lies about a hundredth of the step from it, and the forces there have lost the square of that. So a
    # step keeps eleven digits at best, and is allowed the loss of `share` times half of all.
    cdef Py_ssize_t d
    formula_level(w, w.controller.size, w.temp)
    for d in range(tangent_size(w)):
        w.controller.allowed[d] += (HALF_DIGITS * share) * w.temp[d]
