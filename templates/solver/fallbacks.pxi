# A library is compiled in several units at once. These two are the functions of the same name with _here, in
# whichever unit has them.
cdef extern from * nogil:
    void right_side "ldg_right_side"(Work*, const real*, const real*, real*)
    mask converge "ldg_converge"(Work*, const real*, double, mask)


# Most of a kernel's operations serve only hard steps. A build may leave them to a second one, which is made when
# a run first needs it. They are always called through this table, so no bit depends on when that was.
cdef struct Fallbacks:
    void (*apply_dense_inverse)(Work*, double, real*) noexcept nogil
    bint (*step_by_krylov)(Work*, const real*, double, real*) noexcept nogil
    bint (*project)(Work*, const real*, double, real*, bint) noexcept nogil
    void (*meet_integrals)(Work*, real*) noexcept nogil


cdef inline Fallbacks* fallbacks(Work* w) noexcept nogil:
    return <Fallbacks*>w.fallbacks


cdef inline bint require_fallbacks(Work* w) noexcept nogil:
    # If not, the step under way is abandoned, and the runtime is asked for them.
    w.lacking = w.fallbacks == NULL
    return not w.lacking


cdef flag add_fallbacks(Work* w) noexcept nogil:
    cdef Py_ssize_t size = stages_size(w), scratch = extent(w, SCRATCH_EXTENT), arrays = lay_out_fallbacks(w, NULL)
    cdef Py_ssize_t fitting = <Py_ssize_t>(KRYLOV_BYTES / (size * sizeof(real)))
    cdef Py_ssize_t table = sizeof(Fallbacks) // sizeof(real) + 1
    cdef real* memory
    if MEMBERS == 1:
        w.restart = min(STAGES * tangent_size(w), MOST_KRYLOV_VECTORS, max(LEAST_KRYLOV_VECTORS, fitting))
    memory = <real*>allocate(
        (table + scratch + arrays + (w.restart + 1.0) * size) * sizeof(real)
        + (w.restart + 4.0) * (w.restart + 1) * sizeof(double))
    if not memory:
        return False
    w.fallbacks = w.fallback_memory = memory
    w.scratch, w.basis = memory + table, memory + table + scratch + arrays
    w.hessenberg = <double*>(w.basis + (w.restart + 1) * size)
    lay_out_fallbacks(w, w.scratch + scratch)
    if DENSE_NEWTON and not NEWTON_FIRST:
        fallbacks(w).apply_dense_inverse = apply_dense_inverse
    if IMPLICIT and MEMBERS == 1:
        fallbacks(w).step_by_krylov = step_by_krylov
    if PROJECTS and MEMBERS == 1:
        fallbacks(w).project, fallbacks(w).meet_integrals = project, meet_integrals
    return True
