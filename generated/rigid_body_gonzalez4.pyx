# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, binding=False, auto_pickle=False
"""A compiled integrator for one problem with the method gonzalez4. Written by lie-dg; do not edit.

A state x is flat: the variables one after the other, each by rows, and a complex entry as its two parts.
`parameters` is a mapping by name, or all of them in one flat array.
"""

# Problem rigid_body, by gonzalez4: Gauss collocation with the Gonzalez correction, of order 4
#   Attitude of a free rigid body in unit quaternions (Celledoni and Owren, section 5.1).
# State
#   q (4) = x[0:4], on S3
# Parameters: inertia = [1, 5, 60], v0 = [1, 0.5, -1]
# Formulas
#   I = diag(inertia)
#   m = rotation(q).T * I * v0
#   w = inv(I) * m
#   H = dot(m, w) / 2
#   d/dt q = qmul(q, quat(0, w / 2))
# A step h from x to x', where g is the differential of H, F the vector field, and W = 1
#   S(x) = (outer(F(x), inv(W)*g(x)) - outer(inv(W)*g(x), F(x)))/dot(g(x), inv(W)*g(x))
#   eta = sum(b[j]*K[j] for j in stages)    # the unknowns are the K[j]
#   phi(c, -eta/2) = x    # phi(c, y) is the chart about c
#   x' = phi(c, eta/2)
#   y(t) = sum(L[k](t)*K[k] for k in stages) - eta/2
#       # L[k] integrates Lagrange's polynomial l[k] of the nodes tau from 0
#   X[j] = phi(c, y(tau[j]))    # T(t) is its trivialised derivative at y(t)
#   G[j] = T(tau[j]).T*g(X[j])
#   alpha = (H(x') - H(x) - sum(b[j]*dot(G[j], K[j]) for j in stages))/sum(b[j]*dot(K[j], W*K[j]) for j in stages)
#   B[j] = inv(T(tau[j])).T*(G[j] + alpha*W*K[j])
#   r[j] = K[j] - h*inv(T(tau[j]))*S(X[j])*B[j]    # the step solves r = 0

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY, NAN, copysign, exp2, fabs, fmax, fmin, hypot, ilogb, ldexp, log, nextafter, pow, sqrt

import json

import numpy as np

cdef extern from *:
    ctypedef double real "ldg_real"  # a vector of doubles: one lane for each stage, or for each member
    ctypedef long long mask "ldg_mask"  # a truth value in each lane
    ctypedef bint flag "ldg_flag"
    ctypedef const real* Input "ldg_Input"  # arrays that overlap no other
    ctypedef real* Output "ldg_Output"
    ctypedef double* Table "ldg_Table"
    ctypedef struct Sum "ldg_Sum":
        pass
    ctypedef struct Peak "ldg_Peak":
        pass


# ==== Formulas derived from the problem =============================================================

cdef inline void formula_sizes(Work* w, Input x, Output out) noexcept nogil:
    # For each tangent coordinate, the step that changes x by about its own size.
    out[0] = splat(1.0)
    out[1] = splat(1.0)
    out[2] = splat(1.0)


cdef inline void formula_level(Work* w, Input y, Output out) noexcept nogil:
    # For each tangent coordinate, the largest magnitude in y within the same variable.
    # Operations: 5
    cdef real v0
    v0 = larger(magnitude(y[2]), larger(magnitude(y[0]), magnitude(y[1])))
    out[0] = v0
    out[1] = v0
    out[2] = v0


cdef inline void formula_measure(
        Work* w, Input x, Input t, Output out, Output drive) noexcept nogil:
    # The integrals at x and their dead bands, eps times the sum of |v dH/dv|; |dH/dt| and jitter.
    # Operations: 217
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91
    v0 = x[3]
    v1 = v0 * v0
    v2 = x[1]
    v3 = v2 * v2
    v4 = v1 + v3
    v5 = 2.0 * v4 - 1.0
    v6 = w.constant[0] * v5
    v7 = x[0]
    v8 = v7 * v2
    v9 = x[2]
    v10 = v0 * v9
    v11 = v8 + v10
    v12 = w.constant[1] * v11
    v13 = v0 * v7
    v14 = v2 * v9
    v15 = v13 - v14
    v16 = w.constant[2] * v15
    v17 = v12 - v16
    v18 = v6 - 2.0 * v17
    v19 = w.constant[4] * v18
    v20 = v19 * v18
    v21 = v9 * v9
    v22 = v1 + v21
    v23 = 2.0 * v22 - 1.0
    v24 = w.constant[2] * v23
    v25 = v13 + v14
    v26 = w.constant[0] * v25
    v27 = v7 * v9
    v28 = v0 * v2
    v29 = v27 - v28
    v30 = w.constant[1] * v29
    v31 = v26 - v30
    v32 = v24 - 2.0 * v31
    v33 = w.constant[3] * v32
    v34 = v33 * v32
    v35 = v20 + v34
    v36 = v8 - v10
    v37 = w.constant[0] * v36
    v38 = v27 + v28
    v39 = w.constant[2] * v38
    v40 = v37 - v39
    v41 = v3 + v21
    v42 = 2.0 * v41 - 1.0
    v43 = w.constant[1] * v42
    v44 = 2.0 * v40 + v43
    v45 = w.constant[5] * v44
    v46 = v44 * v45
    v47 = v35 + v46
    v48 = w.constant[14] * v18
    v49 = magnitude(v20)
    v50 = magnitude(v5 * v48) + (v49 + magnitude(v19 * v6))
    v51 = w.constant[11] * v32
    v52 = v50 + (magnitude(v51 * v23) + magnitude(v24 * v33))
    v53 = magnitude(v34)
    v54 = w.constant[10] * v44
    v55 = magnitude(v46)
    v56 = v53 + magnitude(v42 * v54) + (magnitude(v45 * v43) + v55)
    v57 = magnitude(v47)
    v58 = 0.5 * (v55 + magnitude(v35) + (v57 + v55)) + (v49 + v53)
    v59 = w.constant[6] * v18
    v60 = w.constant[7] * v44
    v61 = v59 - v60
    v62 = magnitude(v59 * v11) + magnitude(v61 * v8) + (magnitude(v19 * v17) + magnitude(v19 * v12))
    v63 = v59 + v60
    v64 = w.constant[9] * v18
    v65 = w.constant[8] * v32
    v66 = v64 - v65
    v67 = magnitude(v63 * v10) + magnitude(v19 * v16) + (magnitude(v64 * v15) + magnitude(v66 * v13))
    v68 = w.constant[12] * v32
    v69 = w.constant[13] * v44
    v70 = v68 - v69
    v71 = magnitude(v7 * (v66 * v0 + (v70 * v9 - v61 * v2)))
    v72 = v64 + v65
    v73 = v51 + v54
    v74 = v9 * v73
    v75 = (v74 - v0 * v63 - v72 * v2 + (v74 + v70 * v7)) * v9
    v76 = v71 + magnitude(v72 * v14) + (magnitude(v75) + magnitude(v4 * v48))
    v77 = v54 + v48
    v78 = v77 * v2
    v79 = v68 + v69
    v80 = v78 + (v78 - v72 * v9) - (v79 * v0 + v61 * v7)
    v81 = v51 + v48
    v82 = v0 * v81
    v83 = (v63 * v9 + v79 * v2 - (v66 * v7 + v82 + v82)) * v0
    v84 = magnitude(v3 * v77) + magnitude(v80 * v2) + (magnitude(v1 * v81) + magnitude(v83))
    v85 = magnitude(v21 * v73) + magnitude(v51 * v22) + (magnitude(v65 * v25) + magnitude(v33 * v26))
    v86 = magnitude(v29 * v68) + magnitude(v33 * v30) + (magnitude(v70 * v27) + magnitude(v79 * v28))
    v87 = magnitude(v45 * v39) + (magnitude(v40 * v45) + magnitude(v41 * v54))
    v88 = magnitude(v33 * v31) + magnitude(v60 * v36) + (magnitude(v38 * v69) + magnitude(v45 * v37))
    v89 = v62 + v67 + (v76 + v84) + (v85 + v86 + (v87 + v88))
    v90 = v52 + v56 + v58 + 2.0 * v89
    v91 = choose(less(v90, splat(INFINITY)), v90, 0.5 * v57)
    out[0] = 0.5 * v47
    out[1] = 2.220446049250313e-16 * v91


cdef inline void formula_centre(Work* w, Input x, Input eta, Output c) noexcept nogil:
    # The centre of the chart for the step eta from x.
    # Operations: 39
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13
    v0 = eta[2]
    v1 = x[3]
    v2 = eta[1]
    v3 = x[2]
    v4 = eta[0]
    v5 = x[1]
    v6 = 0.0625 * (v0 * v0 + (v2 * v2 + v4 * v4))
    v7 = stumpff(1, v6)
    v8 = 0.25 * ((v0 * v1 + (v2 * v3 + v4 * v5)) * v7)
    v9 = x[0]
    v10 = stumpff(0, v6)
    v11 = 0.25 * (v7 * (v0 * v3 - (v4 * v9 + v1 * v2)))
    v12 = 0.25 * ((v0 * v5 + v9 * v2 - v4 * v1) * v7) + v10 * v3
    v13 = v1 * v10 + 0.25 * ((v4 * v3 + v0 * v9 - v2 * v5) * v7)
    c[0] = -(v8 - v9 * v10)
    c[1] = -(v11 - v10 * v5)
    c[2] = v12
    c[3] = v13


cdef inline void formula_arrive(
        Work* w, Input x, Input carry, Input eta, Output out, Output lost) noexcept nogil:
    # The end of the step eta from x, returned to its space, and what rounding took from it.
    # Operations: 95
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v14, v15, v17, v18, v19, v20, v21, v22, v23, v24, v25
    cdef real v26, v27, v28, v29, v30, v31, v32, v33
    cdef mask b13, b16
    v0 = eta[2]
    v1 = x[3]
    v2 = eta[1]
    v3 = x[2]
    v4 = eta[0]
    v5 = x[1]
    v6 = v0 * v1 + (v2 * v3 + v4 * v5)
    v7 = x[0]
    v8 = -(0.5 * v6 - v7)
    v9 = v0 * v3 - (v4 * v7 + v1 * v2)
    v10 = v5 - 0.5 * v9
    v11 = v0 * v5 + v7 * v2 - v4 * v1
    v12 = 0.5 * v11 + v3
    b13 = both(both(equal(v8, v7), equal(v10, v5)), equal(v12, v3))
    v14 = v4 * v3 + v0 * v7 - v2 * v5
    v15 = v1 + 0.5 * v14
    b16 = both(b13, equal(v15, v1))
    v17 = 0.0625 * (v0 * v0 + (v2 * v2 + v4 * v4))
    v18 = stumpff(0, v17)
    v19 = stumpff(1, v17)
    v20 = 0.25 * (v6 * v19) - v7 * v18
    v21 = v1 * v18 + 0.25 * (v14 * v19)
    v22 = 0.25 * (v19 * v9) - v18 * v5
    v23 = 0.25 * (v11 * v19) + v18 * v3
    v24 = 0.25 * ((v0 * v21 - (v22 * v4 - v2 * v23)) * v19)
    v25 = v18 * v20 + v24
    v26 = 0.25 * (v19 * (v4 * v20 - v21 * v2 + v0 * v23))
    v27 = v26 + v22 * v18
    v28 = 0.25 * ((v0 * v22 + v20 * v2 + v4 * v21) * v19)
    v29 = v28 - v18 * v23
    v30 = 0.25 * ((v4 * v23 - v0 * v20 + v22 * v2) * v19)
    v31 = v30 + v18 * v21
    v32 = v27 * v27 + v25 * v25 + (v29 * v29 + v31 * v31)
    v33 = v32 - 1.0
    out[0] = choose(b16, v8, -(v25 - 0.5 * (v25 * v33)))
    out[1] = choose(b16, v10, 0.5 * (v27 * v33) - v27)
    out[2] = choose(b16, v12, 0.5 * (v29 * v33) - v29)
    out[3] = choose(b16, v15, v31 - 0.5 * (v31 * v33))


cdef inline void formula_probe(Work* w, Input x, Input t, Output out) noexcept nogil:
    # At x: the vector field, the differential of H, the speed, and the field's rounding over eps.
    # Operations: 296
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91, v92, v93, v94, v95
    cdef real v96, v97, v98, v99, v100, v101, v102, v103, v104, v105
    v0 = x[3]
    v1 = v0 * v0
    v2 = x[2]
    v3 = v2 * v2
    v4 = 2.0 * (v1 + v3) - 1.0
    v5 = x[0]
    v6 = v0 * v5
    v7 = x[1]
    v8 = v7 * v2
    v9 = v5 * v2
    v10 = v0 * v7
    v11 = w.constant[0] * (v6 + v8) - w.constant[1] * (v9 - v10)
    v12 = w.constant[2] * v4 - 2.0 * v11
    v13 = w.constant[3] * v12
    v14 = v7 * v7
    v15 = 2.0 * (v1 + v14) - 1.0
    v16 = v5 * v7
    v17 = v0 * v2
    v18 = w.constant[1] * (v16 + v17) - w.constant[2] * (v6 - v8)
    v19 = w.constant[0] * v15 - 2.0 * v18
    v20 = w.constant[4] * v19
    v21 = w.constant[0] * (v16 - v17) - w.constant[2] * (v9 + v10)
    v22 = 2.0 * (v14 + v3) - 1.0
    v23 = 2.0 * v21 + w.constant[1] * v22
    v24 = w.constant[5] * v23
    v25 = v13 * v0 + v20 * v5 - v24 * v7
    v26 = v13 * v2 - (v20 * v7 + v5 * v24)
    v27 = v0 * v24 + (v13 * v7 + v20 * v2)
    v28 = v13 * v5 + v24 * v2 - v20 * v0
    v29 = v0 * v25 + v26 * v2 - (v27 * v7 + v28 * v5)
    v30 = v26 * v7 + v28 * v0 + (v5 * v25 + v27 * v2)
    v31 = v26 * v5 - v27 * v0 + (v28 * v2 - v25 * v7)
    v32 = w.constant[11] * v12
    v33 = w.constant[10] * v23
    v34 = v2 * (v32 + v33)
    v35 = w.constant[6] * v19
    v36 = w.constant[7] * v23
    v37 = v35 + v36
    v38 = w.constant[9] * v19
    v39 = w.constant[8] * v12
    v40 = v38 + v39
    v41 = w.constant[12] * v12
    v42 = w.constant[13] * v23
    v43 = v41 - v42
    v44 = v34 - v0 * v37 - v40 * v7 + (v34 + v43 * v5)
    v45 = v41 + v42
    v46 = v38 - v39
    v47 = w.constant[14] * v19
    v48 = v0 * (v32 + v47)
    v49 = v37 * v2 + v45 * v7 - (v46 * v5 + v48 + v48)
    v50 = (v33 + v47) * v7
    v51 = v35 - v36
    v52 = v50 + (v50 - v40 * v2) - (v45 * v0 + v51 * v5)
    v53 = v46 * v0 + (v43 * v2 - v51 * v7)
    v54 = -(v44 * v0 + v49 * v2 - (v5 * v52 - v7 * v53))
    v55 = -(v53 * v2 - v0 * v52 - (v49 * v7 + v44 * v5))
    v56 = -(v0 * v53 + v52 * v2 - (v44 * v7 - v49 * v5))
    v57 = magnitude(v29)
    v58 = magnitude(v30)
    v59 = magnitude(v31)
    v60 = magnitude(v7)
    v61 = magnitude(v0)
    v62 = magnitude(v24)
    v63 = magnitude(v2)
    v64 = magnitude(v5)
    v65 = v63 * v64 + v60 * v61
    v66 = v61 * v63 + v60 * v64
    v67 = 4.0 * (w.constant[18] * v65 + w.constant[17] * v66)
    v68 = v60 * v60
    v69 = v63 * v63
    v70 = w.constant[16] * (magnitude(v22) + 4.0 * (v68 + v69))
    v71 = w.constant[15] * (v67 + v70)
    v72 = magnitude(v13)
    v73 = v61 * v61
    v74 = w.constant[18] * (4.0 * (v73 + v69) + magnitude(v4))
    v75 = v61 * v64 + v60 * v63
    v76 = 4.0 * (w.constant[17] * v75 + w.constant[16] * v65)
    v77 = w.constant[20] * (v74 + v76)
    v78 = magnitude(v20)
    v79 = w.constant[17] * (4.0 * (v73 + v68) + magnitude(v15))
    v80 = 4.0 * (w.constant[18] * v75 + w.constant[16] * v66)
    v81 = w.constant[19] * (v79 + v80)
    v82 = v60 * v72 + v60 * v77 + (v63 * v78 + v63 * v81)
    v83 = v61 * v62 + v61 * v71 + v82
    v84 = magnitude(v27)
    v85 = v72 * v64 + v64 * v77 + (v63 * v62 + v63 * v71)
    v86 = v61 * v81 + v61 * v78 + v85
    v87 = magnitude(v28)
    v88 = v60 * v83 + v60 * v84 + (v86 * v64 + v64 * v87)
    v89 = v81 * v64 + v78 * v64 + (v61 * v77 + v61 * v72)
    v90 = v89 + (v60 * v71 + v60 * v62)
    v91 = magnitude(v25)
    v92 = magnitude(v26)
    v93 = v60 * v78 + v60 * v81 + (v62 * v64 + v71 * v64)
    v94 = v63 * v77 + v63 * v72 + v93
    v95 = v61 * v90 + v61 * v91 + (v63 * v92 + v63 * v94)
    v96 = v88 + v95 + v57
    v97 = choose(less(v96, splat(INFINITY)), v96, splat(0.0))
    v98 = v60 * v94 + v60 * v92 + (v61 * v86 + v61 * v87)
    v99 = v63 * v84 + v63 * v83 + (v91 * v64 + v90 * v64)
    v100 = v98 + v99 + v58
    v101 = choose(less(v100, splat(INFINITY)), v100, splat(0.0))
    v102 = v94 * v64 + v92 * v64 + (v61 * v84 + v61 * v83)
    v103 = v63 * v87 + v63 * v86 + (v60 * v90 + v60 * v91)
    v104 = v59 + (v102 + v103)
    v105 = choose(less(v104, splat(INFINITY)), v104, splat(0.0))
    out[0] = v29
    out[1] = -v30
    out[2] = v31
    out[3] = v54
    out[4] = v55
    out[5] = v56
    out[6] = v57
    out[7] = v58
    out[8] = v59
    out[9] = v97
    out[10] = v101
    out[11] = v105
    out[12] = splat(0.0)
    out[13] = splat(0.0)
    out[14] = splat(0.0)


cdef inline void formula_field(
        Work* w, Input c, Input y, Input t, Output f) noexcept nogil:
    # The vector field at y in the chart about c.
    # Operations: 147
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    v0 = y[2]
    v1 = y[1]
    v2 = y[0]
    v3 = v0 * v0 + (v1 * v1 + v2 * v2)
    v4 = 0.25 * v3
    v5 = stumpff(0, v4)
    v6 = c[1]
    v7 = stumpff(1, v4)
    v8 = c[3]
    v9 = c[0]
    v10 = c[2]
    v11 = v5 * v6 + 0.5 * (v7 * (v1 * v8 + v9 * v2 - v10 * v0))
    v12 = v11 * v11
    v13 = 0.5 * (v7 * (v6 * v1 - (v9 * v0 + v2 * v10)))
    v14 = v13 - v5 * v8
    v15 = v14 * v14
    v16 = 0.5 * ((v6 * v0 + v9 * v1 - v2 * v8) * v7) + v5 * v10
    v17 = v14 * v16
    v18 = v5 * v9 - 0.5 * (v7 * (v1 * v10 + v6 * v2 + v0 * v8))
    v19 = v18 * v11
    v20 = v11 * v16
    v21 = v18 * v14
    v22 = w.constant[1] * (v17 - v19) - w.constant[2] * (v20 + v21)
    v23 = w.constant[0] * (2.0 * (v12 + v15) - 1.0) + 2.0 * v22
    v24 = w.constant[4] * v23
    v25 = v14 * v11
    v26 = v18 * v16
    v27 = w.constant[0] * (v17 + v19) + w.constant[2] * (v25 - v26)
    v28 = v16 * v16
    v29 = 2.0 * v27 + w.constant[1] * (2.0 * (v28 + v12) - 1.0)
    v30 = w.constant[5] * v29
    v31 = w.constant[1] * (v25 + v26) - w.constant[0] * (v20 - v21)
    v32 = w.constant[2] * (2.0 * (v28 + v15) - 1.0) + 2.0 * v31
    v33 = w.constant[3] * v32
    v34 = v24 * v11 + v18 * v30 - v33 * v16
    v35 = v33 * v14 - v24 * v18 + v30 * v11
    v36 = v24 * v14 + (v30 * v16 + v33 * v18)
    v37 = v24 * v16 + v33 * v11 - v14 * v30
    v38 = v34 * v16 - v35 * v14 + (v36 * v18 + v37 * v11)
    v39 = v35 * v18 - v37 * v16 + (v36 * v14 + v34 * v11)
    v40 = v35 * v11 + v36 * v16 - (v34 * v18 - v37 * v14)
    v41 = v39 * v0 - v1 * v40
    v42 = v2 * v40 + v38 * v0
    v43 = v1 * v38 + v2 * v39
    v44 = cotangent_rest(v3)
    v45 = v38 - 0.5 * v41 - (v42 * v0 + v1 * v43) * v44
    v46 = v39 + 0.5 * v42 - v44 * (v41 * v0 + v2 * v43)
    v47 = 0.5 * v43 - v40 - v44 * (v1 * v41 - v2 * v42)
    f[0] = -v45
    f[1] = v46
    f[2] = -v47


cdef inline void formula_stage(
        Work* w, Input x, Input band, Input end, Input c, Input y,
        Input t, Input k, Input z, Input inverse_weights, Input average, Input h,
        Output f, Output p, Output sums) noexcept nogil:
    # The right side of a stage is h (f + sum of alpha p). `sums` holds each G.K, then K.W K.
    # Operations: 343
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91, v92, v93, v94, v95
    cdef real v96, v97, v98, v99, v100, v101, v102, v103, v104, v105, v106, v107
    cdef real v108, v109, v110, v111, v112, v113, v114
    v0 = y[2]
    v1 = y[1]
    v2 = y[0]
    v3 = v0 * v0 + (v1 * v1 + v2 * v2)
    v4 = 0.25 * v3
    v5 = stumpff(0, v4)
    v6 = c[1]
    v7 = stumpff(1, v4)
    v8 = c[3]
    v9 = c[0]
    v10 = c[2]
    v11 = v5 * v6 + 0.5 * (v7 * (v1 * v8 + v9 * v2 - v10 * v0))
    v12 = v11 * v11
    v13 = 0.5 * (v7 * (v6 * v1 - (v9 * v0 + v2 * v10)))
    v14 = v13 - v5 * v8
    v15 = v14 * v14
    v16 = 0.5 * ((v6 * v0 + v9 * v1 - v2 * v8) * v7) + v5 * v10
    v17 = v14 * v16
    v18 = v5 * v9 - 0.5 * (v7 * (v1 * v10 + v6 * v2 + v0 * v8))
    v19 = v18 * v11
    v20 = v11 * v16
    v21 = v18 * v14
    v22 = w.constant[1] * (v17 - v19) - w.constant[2] * (v20 + v21)
    v23 = w.constant[0] * (2.0 * (v12 + v15) - 1.0) + 2.0 * v22
    v24 = w.constant[4] * v23
    v25 = v14 * v11
    v26 = v18 * v16
    v27 = w.constant[0] * (v17 + v19) + w.constant[2] * (v25 - v26)
    v28 = v16 * v16
    v29 = 2.0 * v27 + w.constant[1] * (2.0 * (v28 + v12) - 1.0)
    v30 = w.constant[5] * v29
    v31 = w.constant[1] * (v25 + v26) - w.constant[0] * (v20 - v21)
    v32 = w.constant[2] * (2.0 * (v28 + v15) - 1.0) + 2.0 * v31
    v33 = w.constant[3] * v32
    v34 = v24 * v11 + v18 * v30 - v33 * v16
    v35 = v33 * v14 - v24 * v18 + v30 * v11
    v36 = v24 * v14 + (v30 * v16 + v33 * v18)
    v37 = v24 * v16 + v33 * v11 - v14 * v30
    v38 = v34 * v16 - v35 * v14 + (v36 * v18 + v37 * v11)
    v39 = v35 * v18 - v37 * v16 + (v36 * v14 + v34 * v11)
    v40 = v35 * v11 + v36 * v16 - (v34 * v18 - v37 * v14)
    v41 = v39 * v0 - v1 * v40
    v42 = v2 * v40 + v38 * v0
    v43 = v1 * v38 + v2 * v39
    v44 = cotangent_rest(v3)
    v45 = v38 - 0.5 * v41 - (v42 * v0 + v1 * v43) * v44
    v46 = v39 + 0.5 * v42 - v44 * (v41 * v0 + v2 * v43)
    v47 = 0.5 * v43 - v40 - v44 * (v1 * v41 - v2 * v42)
    v48 = z[1]
    v49 = z[0]
    v50 = v49 * v44
    v51 = z[2]
    v52 = v44 * v51
    v53 = 0.5 * v48 + (v50 * v0 - v2 * v52)
    v54 = v48 * v44
    v55 = 0.5 * v49 + (v1 * v52 - v54 * v0)
    v56 = v2 * v53 + v51 - v1 * v55
    v57 = 0.5 * v51 - (v1 * v50 - v2 * v54)
    v58 = v48 - v2 * v57 + v55 * v0
    v59 = v49 + (v1 * v57 - v0 * v53)
    v60 = v56 * v40 + (v39 * v58 - v38 * v59)
    v61 = w.constant[7] * v29
    v62 = w.constant[6] * v23
    v63 = v61 + v62
    v64 = w.constant[13] * v29
    v65 = w.constant[12] * v32
    v66 = v64 + v65
    v67 = w.constant[14] * v23
    v68 = w.constant[11] * v32
    v69 = (v67 + v68) * v14
    v70 = w.constant[9] * v23
    v71 = w.constant[8] * v32
    v72 = v70 - v71
    v73 = v63 * v16 + v66 * v11 + (v69 - (v18 * v72 - v69))
    v74 = w.constant[10] * v29
    v75 = (v68 + v74) * v16
    v76 = v64 - v65
    v77 = v70 + v71
    v78 = v75 - v76 * v18 + (v63 * v14 + v75 - v77 * v11)
    v79 = v11 * (v67 + v74)
    v80 = v61 - v62
    v81 = v77 * v16 - v79 - v79 - (v18 * v80 + v66 * v14)
    v82 = v76 * v16 - v11 * v80 + v72 * v14
    v83 = v11 * v73 + v78 * v18 + (v81 * v14 + v82 * v16)
    v84 = inverse_weights[1] * v83
    v85 = v18 * v81 - v82 * v11 - (v78 * v14 - v16 * v73)
    v86 = inverse_weights[0] * v85
    v87 = v18 * v73 - v78 * v11 - (v81 * v16 - v82 * v14)
    v88 = inverse_weights[2] * v87
    v89 = v83 * v84 + v85 * v86 + v88 * v87
    v90 = choose(less(splat(1e-290), v89), reciprocal(v89), splat(0.0))
    v91 = v90 * v88
    v92 = v84 * v90
    v93 = v90 * v86
    v94 = v92 * v58 - v93 * v59 - v56 * v91
    v95 = v60 * v91 + v40 * v94
    v96 = v92 * v60 - v94 * v39
    v97 = v1 * v95 + v96 * v0
    v98 = v38 * v94 - v93 * v60
    v99 = v1 * v98 - v96 * v2
    v100 = v2 * v95 + v98 * v0
    v101 = 0.5 * v97 + v98 - v44 * (v99 * v1 + v100 * v0)
    v102 = v44 * (v97 * v0 - v99 * v2) - (v96 - 0.5 * v100)
    v103 = v44 * (v2 * v100 + v1 * v97) + (0.5 * v99 - v95)
    v104 = stumpff(2, v3)
    v105 = k[1]
    v106 = k[0]
    v107 = v2 * v105 - v1 * v106
    v108 = k[2]
    v109 = stumpff(3, v3)
    v110 = v1 * v108 - v105 * v0
    v111 = v106 * v0 - v2 * v108
    v112 = v104 * v107 + v108 - v109 * (v1 * v110 - v111 * v2)
    v113 = v111 * v104 + v105 + (v110 * v0 - v2 * v107) * v109
    v114 = (v1 * v107 - v111 * v0) * v109 + (v104 * v110 + v106)
    f[0] = -v45
    f[1] = v46
    f[2] = -v47
    p[0] = -v101
    p[1] = v102
    p[2] = -v103
    sums[0] = -(v112 * v87 - (v113 * v83 - v85 * v114))
    sums[1] = v108 * v51 + (v49 * v106 + v48 * v105)


cdef inline void formula_ends(
        Work* w, Input x, Input eta, Input t, Output c, Output end,
        Output reached) noexcept nogil:
    # The centre of the step eta from x, any end that the stages need, and the integrals there.
    # Operations: 115
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39
    v0 = eta[2]
    v1 = x[3]
    v2 = eta[1]
    v3 = x[2]
    v4 = eta[0]
    v5 = x[1]
    v6 = 0.0625 * (v0 * v0 + (v2 * v2 + v4 * v4))
    v7 = stumpff(1, v6)
    v8 = 0.25 * ((v0 * v1 + (v2 * v3 + v4 * v5)) * v7)
    v9 = x[0]
    v10 = stumpff(0, v6)
    v11 = v8 - v9 * v10
    v12 = 0.25 * (v7 * (v0 * v3 - (v4 * v9 + v1 * v2)))
    v13 = v12 - v10 * v5
    v14 = 0.25 * ((v0 * v5 + v9 * v2 - v4 * v1) * v7) + v10 * v3
    v15 = v1 * v10 + 0.25 * ((v4 * v3 + v0 * v9 - v2 * v5) * v7)
    v16 = 0.25 * ((v0 * v15 - (v13 * v4 - v2 * v14)) * v7)
    v17 = v10 * v11 + v16
    v18 = 0.25 * (v7 * (v4 * v11 - v15 * v2 + v0 * v14))
    v19 = v18 + v13 * v10
    v20 = v17 * v19
    v21 = 0.25 * ((v4 * v14 - v0 * v11 + v13 * v2) * v7)
    v22 = v21 + v10 * v15
    v23 = 0.25 * ((v0 * v13 + v11 * v2 + v4 * v15) * v7)
    v24 = v23 - v10 * v14
    v25 = v22 * v24
    v26 = v22 * v19
    v27 = v17 * v24
    v28 = w.constant[0] * (v20 + v25) + w.constant[2] * (v26 - v27)
    v29 = v24 * v24
    v30 = v19 * v19
    v31 = 2.0 * v28 - w.constant[1] * (1.0 - 2.0 * (v29 + v30))
    v32 = v22 * v22
    v33 = v17 * v22
    v34 = v24 * v19
    v35 = w.constant[0] * (v33 - v34) + w.constant[1] * (v26 + v27)
    v36 = w.constant[2] * (2.0 * (v29 + v32) - 1.0) + 2.0 * v35
    v37 = w.constant[1] * (v20 - v25) + w.constant[2] * (v33 + v34)
    v38 = 2.0 * v37 + w.constant[0] * (1.0 - 2.0 * (v30 + v32))
    v39 = v36 * (w.constant[3] * v36) + v38 * (w.constant[4] * v38)
    c[0] = -v11
    c[1] = -v13
    c[2] = v14
    c[3] = v15
    reached[0] = 0.5 * (v31 * (w.constant[5] * v31) + v39)


cdef inline void formula_correction(
        Work* w, Input target, Input band, Input reached, Input totals, Input h,
        Input clock, Input blur, Output alpha, Output norms) noexcept nogil:
    # The Gonzalez correction of each integral, and its denominator, from the means of `sums`.
    # Operations: 11
    cdef real v0, v1, v2, v4, v5
    cdef mask b3
    v0 = reached[0] - target[0] - totals[0]
    v1 = band[0]
    v2 = totals[1]
    b3 = either(at_most(magnitude(v0), v1), at_most(v2, splat(1e-290)))
    v4 = v1 * reciprocal(v0)
    v5 = choose(b3, splat(0.0), reciprocal(v2) * (v0 - v4 * v4 * v0))
    alpha[0] = v5
    norms[0] = v2


cdef void formula_corrected(
        Work* w, Input f, Input p, Input alpha, Output out) noexcept nogil:
    # f + sum of alpha p, at one stage.
    # Operations: 6
    cdef real v0
    v0 = alpha[0]
    out[0] = v0 * p[0] + f[0]
    out[1] = v0 * p[1] + f[1]
    out[2] = v0 * p[2] + f[2]


cdef inline void formula_square(Work* w, Input k, Output out) noexcept nogil:
    # The square of each entry of k.
    # Operations: 3
    cdef real v0, v1, v2
    v0 = k[0]
    v1 = k[1]
    v2 = k[2]
    out[0] = v0 * v0
    out[1] = v1 * v1
    out[2] = v2 * v2


cdef inline void formula_weigh(
        Work* w, Input h, Input before, Input after, Input mean_square, Input scale,
        Output out, Output inverse) noexcept nogil:
    # The automatic weights, from the probes at both ends of a step and its stages' mean square.
    # Operations: 42
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    v0 = h[0]
    v1 = 2.220446049250313e-12 * v0
    v2 = v1 * before[11]
    v3 = after[14]
    v4 = before[14]
    v5 = before[8]
    v6 = after[8]
    v7 = v0 * v0
    v8 = 0.5 * (v3 * v3 + v4 * v4 + (v5 * v5 + v6 * v6) * v7)
    v9 = before[9] * v1
    v10 = after[12]
    v11 = before[12]
    v12 = after[6]
    v13 = before[6]
    v14 = v10 * v10 + v11 * v11 + (v12 * v12 + v13 * v13) * v7
    v15 = v1 * before[10]
    v16 = after[7]
    v17 = before[7]
    v18 = after[13]
    v19 = before[13]
    v20 = (v16 * v16 + v17 * v17) * v7 + (v18 * v18 + v19 * v19)
    v21 = mean_square[0] + v9 * v9 + 0.5 * v14 + (mean_square[1] + v15 * v15 + 0.5 * v20)
    v22 = mean_square[2] + v2 * v2 + v8 + v21
    v23 = choose(less(splat(1e-290), v22), reciprocal(v22), splat(0.0))
    out[0] = v23
    out[1] = v23
    out[2] = v23
    inverse[0] = v22
    inverse[1] = v22
    inverse[2] = v22


cdef inline void formula_weighted(Work* w, Input k, Input weights, Output out) noexcept nogil:
    # k times the automatic weights.
    # Operations: 3
    out[0] = weights[0] * k[0]
    out[1] = weights[1] * k[1]
    out[2] = k[2] * weights[2]


cdef inline void formula_directions(
        Work* w, Input x, Input t, Input allowed, Input share, Output out) noexcept nogil:
    # The integrals' differentials, their least moves (by `allowed` and `share`), and any kick.
    # Operations: 110
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46
    v0 = x[2]
    v1 = x[3]
    v2 = v1 * v1
    v3 = v0 * v0
    v4 = x[0]
    v5 = v1 * v4
    v6 = x[1]
    v7 = v6 * v0
    v8 = v4 * v0
    v9 = v1 * v6
    v10 = w.constant[0] * (v5 + v7) - w.constant[1] * (v8 - v9)
    v11 = w.constant[2] * (2.0 * (v2 + v3) - 1.0) - 2.0 * v10
    v12 = w.constant[11] * v11
    v13 = v4 * v6
    v14 = v1 * v0
    v15 = w.constant[0] * (v13 - v14) - w.constant[2] * (v8 + v9)
    v16 = v6 * v6
    v17 = 2.0 * v15 + w.constant[1] * (2.0 * (v16 + v3) - 1.0)
    v18 = w.constant[10] * v17
    v19 = v0 * (v12 + v18)
    v20 = w.constant[1] * (v13 + v14) - w.constant[2] * (v5 - v7)
    v21 = w.constant[0] * (2.0 * (v2 + v16) - 1.0) - 2.0 * v20
    v22 = w.constant[6] * v21
    v23 = w.constant[7] * v17
    v24 = v22 + v23
    v25 = w.constant[9] * v21
    v26 = w.constant[8] * v11
    v27 = v25 + v26
    v28 = w.constant[12] * v11
    v29 = w.constant[13] * v17
    v30 = v28 - v29
    v31 = v19 - v1 * v24 - v27 * v6 + (v19 + v30 * v4)
    v32 = v28 + v29
    v33 = v25 - v26
    v34 = w.constant[14] * v21
    v35 = v1 * (v12 + v34)
    v36 = v24 * v0 + v32 * v6 - (v33 * v4 + v35 + v35)
    v37 = (v18 + v34) * v6
    v38 = v22 - v23
    v39 = v37 + (v37 - v27 * v0) - (v32 * v1 + v38 * v4)
    v40 = v33 * v1 + (v30 * v0 - v38 * v6)
    v41 = v31 * v1 + v36 * v0 - (v4 * v39 - v6 * v40)
    v42 = v40 * v0 - v1 * v39 - (v36 * v6 + v31 * v4)
    v43 = v1 * v40 + v39 * v0 - (v31 * v6 - v36 * v4)
    v44 = allowed[0]
    v45 = allowed[1]
    v46 = allowed[2]
    out[0] = -v41
    out[1] = -v42
    out[2] = -v43
    out[3] = -(v44 * v41 * v44)
    out[4] = -(v42 * v45 * v45)
    out[5] = -(v46 * (v46 * v43))


cdef inline void formula_slopes(
        Work* w, Input c, Input t, Input axes, Output out) noexcept nogil:
    # The derivative of the vector field at c along each of the axes, for Newton's method.
    # Operations: 216
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v32, v34, v35, v36, v37, v38, v39
    cdef real v40, v41, v42, v43, v44, v45, v46, v47, v48, v49, v50, v51
    cdef real v52, v53, v54, v55, v56, v57, v58, v59, v60, v61, v62, v63
    cdef real v64, v65, v66, v67, v68
    cdef Py_ssize_t i29, n30, n31, n33
    v0 = w.constant[3]
    v1 = w.constant[2]
    v2 = c[2]
    v3 = v2 * v2
    v4 = c[3]
    v5 = v4 * v4
    v6 = w.constant[0]
    v7 = c[1]
    v8 = v7 * v2
    v9 = c[0]
    v10 = v9 * v4
    v11 = w.constant[1]
    v12 = v9 * v2
    v13 = v7 * v4
    v14 = v1 * (2.0 * (v3 + v5) - 1.0) - 2.0 * (v6 * (v8 + v10) - v11 * (v12 - v13))
    v15 = v0 * v14
    v16 = w.constant[4]
    v17 = v7 * v7
    v18 = v2 * v4
    v19 = v7 * v9
    v20 = v6 * (1.0 - 2.0 * (v17 + v5)) + 2.0 * (v11 * (v18 + v19) + v1 * (v8 - v10))
    v21 = v16 * v20
    v22 = w.constant[5]
    v23 = 2.0 * (v1 * (v12 + v13) + v6 * (v18 - v19)) - v11 * (2.0 * (v17 + v3) - 1.0)
    v24 = v22 * v23
    v25 = v15 * v7 - v21 * v2 - v24 * v4
    v26 = v21 * v4 + (v15 * v9 - v2 * v24)
    v27 = v15 * v4 - v9 * v21 + v7 * v24
    v28 = v15 * v2 + (v7 * v21 + v9 * v24)
    for i29 in range(DIRECTIONS):
        n30 = i29 * 3
        n31 = n30 + 2
        v32 = axes[n31]
        n33 = n30 + 1
        v34 = axes[n33]
        v35 = axes[n30]
        v36 = v2 * v32 - (v34 * v4 + v9 * v35)
        v37 = v9 * v32 + v2 * v35 - v7 * v34
        v38 = v7 * v35 + v2 * v34 + v32 * v4
        v39 = v7 * v38 + v9 * v36
        v40 = v4 * v35 - (v7 * v32 + v9 * v34)
        v41 = v40 * v4 - v2 * v37
        v42 = v2 * v38 + v9 * v40
        v43 = v4 * v36 - v7 * v37
        v44 = v7 * v36
        v45 = v2 * v40
        v46 = v6 * (v39 - v41) - v1 * (v42 + v43) + 2.0 * (v11 * (v44 + v45))
        v47 = v22 * v46
        v48 = v37 * v4
        v49 = v4 * v38 - v9 * v37
        v50 = v2 * v36 + v7 * v40
        v51 = 2.0 * (v1 * (v45 - v48)) - (v6 * (v49 + v50) - v11 * (v42 - v43))
        v52 = v0 * v51
        v53 = 2.0 * (v6 * (v44 - v48)) - (v11 * (v39 + v41) - v1 * (v49 - v50))
        v54 = v16 * v53
        v55 = 0.5 * (v15 * v36) + v7 * v52 + (v2 * v54 - 0.5 * (v21 * v40))
        v56 = 0.5 * (v24 * v37) + v4 * v47 + v55
        v57 = 0.5 * (v15 * v38) + v9 * v52 - (0.5 * (v24 * v40) - v2 * v47)
        v58 = v57 - (0.5 * (v21 * v37) + v54 * v4)
        v59 = 0.5 * (v25 * v36) + v7 * v56 + (v9 * v58 + 0.5 * (v26 * v38))
        v60 = 0.5 * (v21 * v38) - v9 * v54 - (v52 * v4 - 0.5 * (v15 * v37))
        v61 = v60 + (v7 * v47 - 0.5 * (v24 * v36))
        v62 = 0.5 * (v21 * v36) - v7 * v54 + (0.5 * (v24 * v38) - v9 * v47)
        v63 = v52 * v2 + 0.5 * (v15 * v40) + v62
        v64 = v4 * v61 + 0.5 * (v27 * v37) - (v63 * v2 + 0.5 * (v28 * v40))
        v65 = 0.5 * (v37 * v26) - v4 * v58 - (v7 * v63 + 0.5 * (v28 * v36))
        v66 = 0.5 * (v40 * v25) + v2 * v56 - (v9 * v61 - 0.5 * (v27 * v38))
        v67 = v56 * v4 - 0.5 * (v37 * v25) - (v9 * v63 + 0.5 * (v28 * v38))
        v68 = 0.5 * (v27 * v36) - v7 * v61 - (v2 * v58 + 0.5 * (v26 * v40))
        out[n30] = v59 + v64
        out[n33] = -(v65 - v66)
        out[n31] = v67 + v68


cdef void formula_gap(Work* w, Input x, Input c, Output out) noexcept nogil:
    # The tangent vector from x to a nearby state c.
    # Operations: 25
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10
    v0 = x[0]
    v1 = c[0] - v0
    v2 = x[1]
    v3 = c[1] - v2
    v4 = x[2]
    v5 = c[2] - v4
    v6 = x[3]
    v7 = v6 - c[3]
    v8 = -2.0 * (v1 * v2 - v3 * v0 + (v5 * v6 + v7 * v4))
    v9 = 2.0 * (v3 * v6 + v7 * v2 - (v1 * v4 - v5 * v0))
    v10 = -2.0 * (v7 * v0 + v1 * v6 + (v3 * v4 - v5 * v2))
    out[0] = v8
    out[1] = v9
    out[2] = v10


cdef inline void formula_rates(
        Work* w, Input c, Input y, Input slope, Input t, Input h,
        Output f, Output excess) noexcept nogil:
    # The vector field at y in the chart about c, and what the features allow.
    # Operations: 147
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    v0 = y[2]
    v1 = y[1]
    v2 = y[0]
    v3 = v0 * v0 + (v1 * v1 + v2 * v2)
    v4 = 0.25 * v3
    v5 = stumpff(0, v4)
    v6 = c[1]
    v7 = stumpff(1, v4)
    v8 = c[3]
    v9 = c[0]
    v10 = c[2]
    v11 = v5 * v6 + 0.5 * (v7 * (v1 * v8 + v9 * v2 - v10 * v0))
    v12 = v11 * v11
    v13 = 0.5 * (v7 * (v6 * v1 - (v9 * v0 + v2 * v10)))
    v14 = v13 - v5 * v8
    v15 = v14 * v14
    v16 = 0.5 * ((v6 * v0 + v9 * v1 - v2 * v8) * v7) + v5 * v10
    v17 = v14 * v16
    v18 = v5 * v9 - 0.5 * (v7 * (v1 * v10 + v6 * v2 + v0 * v8))
    v19 = v18 * v11
    v20 = v11 * v16
    v21 = v18 * v14
    v22 = w.constant[1] * (v17 - v19) - w.constant[2] * (v20 + v21)
    v23 = w.constant[0] * (2.0 * (v12 + v15) - 1.0) + 2.0 * v22
    v24 = w.constant[4] * v23
    v25 = v14 * v11
    v26 = v18 * v16
    v27 = w.constant[0] * (v17 + v19) + w.constant[2] * (v25 - v26)
    v28 = v16 * v16
    v29 = 2.0 * v27 + w.constant[1] * (2.0 * (v28 + v12) - 1.0)
    v30 = w.constant[5] * v29
    v31 = w.constant[1] * (v25 + v26) - w.constant[0] * (v20 - v21)
    v32 = w.constant[2] * (2.0 * (v28 + v15) - 1.0) + 2.0 * v31
    v33 = w.constant[3] * v32
    v34 = v24 * v11 + v18 * v30 - v33 * v16
    v35 = v33 * v14 - v24 * v18 + v30 * v11
    v36 = v24 * v14 + (v30 * v16 + v33 * v18)
    v37 = v24 * v16 + v33 * v11 - v14 * v30
    v38 = v34 * v16 - v35 * v14 + (v36 * v18 + v37 * v11)
    v39 = v35 * v18 - v37 * v16 + (v36 * v14 + v34 * v11)
    v40 = v35 * v11 + v36 * v16 - (v34 * v18 - v37 * v14)
    v41 = v39 * v0 - v1 * v40
    v42 = v2 * v40 + v38 * v0
    v43 = v1 * v38 + v2 * v39
    v44 = cotangent_rest(v3)
    v45 = v38 - 0.5 * v41 - (v42 * v0 + v1 * v43) * v44
    v46 = v39 + 0.5 * v42 - v44 * (v41 * v0 + v2 * v43)
    v47 = 0.5 * v43 - v40 - v44 * (v1 * v41 - v2 * v42)
    f[0] = -v45
    f[1] = v46
    f[2] = -v47
    excess[0] = splat(0.0)
    excess[1] = splat(0.0)
    excess[2] = splat(0.0)


cdef void formula_by_coordinate(Work* w, Input x, Output out) noexcept nogil:
    # For each tangent coordinate, the size of its own entry of x, or else the least in its variable.
    # Operations: 7
    cdef real v0, v1, v3, v4, v6, v7, v9
    cdef mask b2, b5, b8
    v0 = magnitude(x[0])
    v1 = magnitude(x[1])
    b2 = either(at_most(v0, v1), negate(equal(v1, v1)))
    v3 = choose(b2, v0, v1)
    v4 = magnitude(x[2])
    b5 = either(at_most(v3, v4), negate(equal(v4, v4)))
    v6 = choose(b5, v3, v4)
    v7 = magnitude(x[3])
    b8 = either(at_most(v6, v7), negate(equal(v7, v7)))
    v9 = choose(b8, v6, v7)
    out[0] = v9
    out[1] = v9
    out[2] = v9


cdef void formula_frequency(
        Work* w, Input c, Input y, Input slope, Input t, Output out) noexcept nogil:
    # The highest rate of the angle of a sine or a cosine, as y in the chart about c moves by `slope`.
    out[0] = splat(0.0)


cdef inline void formula_parts(Work* w, Input y, Output out) noexcept nogil:
    # For each tangent coordinate, the largest magnitude in y within its run.
    # Operations: 5
    cdef real v0
    v0 = larger(magnitude(y[2]), larger(magnitude(y[0]), magnitude(y[1])))
    out[0] = v0
    out[1] = v0
    out[2] = v0


cdef inline void formula_turn(Work* w, Input y, Output out) noexcept nogil:
    # The largest share that the step y takes of the most that a chart can turn.
    # Operations: 8
    cdef real v0, v1, v2, v3
    v0 = y[2]
    v1 = y[1]
    v2 = y[0]
    v3 = 0.025330295910584444 * (v0 * v0 + (v1 * v1 + v2 * v2))
    out[0] = square_root(magnitude(v3))


cdef inline void formula_observe(Work* w, Input x, Input t, Output out) noexcept nogil:
    # The distance of x from its space, then the further integrals and the outputs.
    # Operations: 42
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20
    v0 = x[3]
    v1 = v0 * v0
    v2 = x[2]
    v3 = v2 * v2
    v4 = v1 + v3
    v5 = x[0]
    v6 = x[1]
    v7 = v6 * v6
    v8 = magnitude(square_root(v4 + (v5 * v5 + v7)) - 1.0)
    v9 = v0 * v5
    v10 = v6 * v2
    v11 = v5 * v2
    v12 = v0 * v6
    v13 = w.constant[0] * (v9 + v10) - w.constant[1] * (v11 - v12)
    v14 = -(w.constant[2] * (2.0 * v4 - 1.0) - 2.0 * v13)
    v15 = v5 * v6
    v16 = v0 * v2
    v17 = w.constant[1] * (v15 + v16) - w.constant[2] * (v9 - v10)
    v18 = w.constant[0] * (2.0 * (v1 + v7) - 1.0) - 2.0 * v17
    v19 = w.constant[0] * (v15 - v16) - w.constant[2] * (v11 + v12)
    v20 = 2.0 * v19 + w.constant[1] * (2.0 * (v7 + v3) - 1.0)
    out[0] = v8
    out[1] = v14
    out[2] = -v18
    out[3] = -v20


cdef void formula_gradients(
        Work* w, Input x, Input t, Input inverse_weights, Output out) noexcept nogil:
    # The trivialised differential of H at x.
    # Operations: 104
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43
    v0 = x[2]
    v1 = x[3]
    v2 = v1 * v1
    v3 = v0 * v0
    v4 = x[0]
    v5 = v1 * v4
    v6 = x[1]
    v7 = v6 * v0
    v8 = v4 * v0
    v9 = v1 * v6
    v10 = w.constant[0] * (v5 + v7) - w.constant[1] * (v8 - v9)
    v11 = w.constant[2] * (2.0 * (v2 + v3) - 1.0) - 2.0 * v10
    v12 = w.constant[11] * v11
    v13 = v4 * v6
    v14 = v1 * v0
    v15 = w.constant[0] * (v13 - v14) - w.constant[2] * (v8 + v9)
    v16 = v6 * v6
    v17 = 2.0 * v15 + w.constant[1] * (2.0 * (v16 + v3) - 1.0)
    v18 = w.constant[10] * v17
    v19 = v0 * (v12 + v18)
    v20 = w.constant[1] * (v13 + v14) - w.constant[2] * (v5 - v7)
    v21 = w.constant[0] * (2.0 * (v2 + v16) - 1.0) - 2.0 * v20
    v22 = w.constant[6] * v21
    v23 = w.constant[7] * v17
    v24 = v22 + v23
    v25 = w.constant[9] * v21
    v26 = w.constant[8] * v11
    v27 = v25 + v26
    v28 = w.constant[12] * v11
    v29 = w.constant[13] * v17
    v30 = v28 - v29
    v31 = v19 - v1 * v24 - v27 * v6 + (v19 + v30 * v4)
    v32 = v28 + v29
    v33 = v25 - v26
    v34 = w.constant[14] * v21
    v35 = v1 * (v12 + v34)
    v36 = v24 * v0 + v32 * v6 - (v33 * v4 + v35 + v35)
    v37 = (v18 + v34) * v6
    v38 = v22 - v23
    v39 = v37 + (v37 - v27 * v0) - (v32 * v1 + v38 * v4)
    v40 = v33 * v1 + (v30 * v0 - v38 * v6)
    v41 = -(v31 * v1 + v36 * v0 - (v4 * v39 - v6 * v40))
    v42 = -(v40 * v0 - v1 * v39 - (v36 * v6 + v31 * v4))
    v43 = -(v1 * v40 + v39 * v0 - (v31 * v6 - v36 * v4))
    out[0] = v41
    out[1] = v42
    out[2] = v43


cdef void formula_centre_slope(
        Work* w, Input x, Input eta, Input d_eta, Output d_c) noexcept nogil:
    # The directional derivative of `centre`.
    # Operations: 76
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22
    v0 = eta[2]
    v1 = eta[1]
    v2 = eta[0]
    v3 = 0.0625 * (v0 * v0 + (v1 * v1 + v2 * v2))
    v4 = stumpff(1, v3)
    v5 = d_eta[2]
    v6 = d_eta[0]
    v7 = d_eta[1]
    v8 = v0 * v5 + (v6 * v2 + v7 * v1)
    v9 = v4 * v8
    v10 = x[0]
    v11 = x[3]
    v12 = x[1]
    v13 = x[2]
    v14 = (stumpff(3, v3) - stumpff(2, v3)) * v8
    v15 = 0.0625 * ((v0 * v11 + (v1 * v13 + v2 * v12)) * v14)
    v16 = (v5 * v11 + (v6 * v12 + v7 * v13)) * v4 + v15
    v17 = 0.0625 * (v14 * (v0 * v13 - (v2 * v10 + v11 * v1)))
    v18 = 0.25 * (v17 - v4 * (v6 * v10 + v7 * v11 - v5 * v13))
    v19 = 0.0625 * (v14 * (v0 * v12 + v10 * v1 - v2 * v11))
    v20 = v19 - (v6 * v11 - (v7 * v10 + v5 * v12)) * v4
    v21 = 0.0625 * ((v2 * v13 + v0 * v10 - v1 * v12) * v14)
    v22 = v21 - (v7 * v12 - (v5 * v10 + v6 * v13)) * v4
    d_c[0] = -(0.0625 * (v9 * v10) + 0.25 * v16)
    d_c[1] = -(0.0625 * (v9 * v12) + v18)
    d_c[2] = -(0.0625 * (v9 * v13) - 0.25 * v20)
    d_c[3] = 0.25 * v22 - 0.0625 * (v9 * v11)


cdef void formula_field_slope(
        Work* w, Input c, Input y, Input t, Input d_c, Input d_y,
        Output d_f) noexcept nogil:
    # The directional derivative of `field`.
    # Operations: 431
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91, v92, v93, v94, v95
    cdef real v96, v97, v98, v99, v100, v101, v102, v103, v104, v105, v106, v107
    cdef real v108, v109, v110, v111, v112, v113, v114, v115
    v0 = c[1]
    v1 = y[2]
    v2 = c[0]
    v3 = y[1]
    v4 = y[0]
    v5 = c[3]
    v6 = v0 * v1 + v2 * v3 - v4 * v5
    v7 = v1 * v1 + (v3 * v3 + v4 * v4)
    v8 = 0.25 * v7
    v9 = stumpff(1, v8)
    v10 = stumpff(0, v8)
    v11 = c[2]
    v12 = 0.5 * (v6 * v9) + v10 * v11
    v13 = v12 * v12
    v14 = v0 * v3 - (v2 * v1 + v4 * v11)
    v15 = 0.5 * (v9 * v14) - v10 * v5
    v16 = v15 * v15
    v17 = v3 * v5 + v2 * v4 - v11 * v1
    v18 = v10 * v0 + 0.5 * (v9 * v17)
    v19 = v15 * v18
    v20 = v3 * v11 + v0 * v4 + v1 * v5
    v21 = v10 * v2 - 0.5 * (v9 * v20)
    v22 = v21 * v12
    v23 = v18 * v12
    v24 = v21 * v15
    v25 = w.constant[1] * (v19 + v22) - w.constant[0] * (v23 - v24)
    v26 = w.constant[2] * (2.0 * (v13 + v16) - 1.0) + 2.0 * v25
    v27 = w.constant[3] * v26
    v28 = v18 * v18
    v29 = v15 * v12
    v30 = v21 * v18
    v31 = w.constant[1] * (v29 - v30) - w.constant[2] * (v23 + v24)
    v32 = w.constant[0] * (2.0 * (v28 + v16) - 1.0) + 2.0 * v31
    v33 = w.constant[4] * v32
    v34 = w.constant[0] * (v29 + v30) + w.constant[2] * (v19 - v22)
    v35 = 2.0 * v34 + w.constant[1] * (2.0 * (v13 + v28) - 1.0)
    v36 = w.constant[5] * v35
    v37 = v27 * v15 - v33 * v21 + v36 * v18
    v38 = v33 * v15 + (v36 * v12 + v27 * v21)
    v39 = v33 * v18 + v21 * v36 - v27 * v12
    v40 = v33 * v12 + v27 * v18 - v15 * v36
    v41 = v37 * v18 + v38 * v12 - (v39 * v21 - v40 * v15)
    v42 = d_y[1]
    v43 = d_c[0]
    v44 = d_y[0]
    v45 = d_c[3]
    v46 = d_c[2]
    v47 = d_y[2]
    v48 = v4 * v43 + v2 * v44 + (v3 * v45 + v42 * v5) - (v46 * v1 + v11 * v47)
    v49 = v3 * v42 + v4 * v44 + v47 * v1
    v50 = v49 * (stumpff(2, v8) - stumpff(3, v8))
    v51 = d_c[1]
    v52 = v9 * v49
    v53 = 0.5 * (v48 * v9 - 0.25 * (v50 * v17)) + (v10 * v51 - 0.25 * (v0 * v52))
    v54 = v53 * v18
    v55 = v0 * v47 + v51 * v1 + (v3 * v43 + v2 * v42) - (v4 * v45 + v44 * v5)
    v56 = 0.25 * (v52 * v11) - v10 * v46 + 0.5 * (0.25 * (v6 * v50) - v9 * v55)
    v57 = v56 * v12
    v58 = v0 * v42 + v3 * v51 - (v2 * v47 + v43 * v1 + (v11 * v44 + v46 * v4))
    v59 = 0.5 * (0.25 * (v50 * v14) - v58 * v9) - (0.25 * (v52 * v5) - v10 * v45)
    v60 = v15 * v53 - v59 * v18
    v61 = v45 * v1 + v47 * v5 + (v0 * v44 + v4 * v51 + (v46 * v3 + v11 * v42))
    v62 = 0.5 * (v9 * v61 - 0.25 * (v50 * v20)) + (0.25 * (v2 * v52) - v10 * v43)
    v63 = v56 * v21 + v62 * v12
    v64 = v21 * v53 - v62 * v18
    v65 = v56 * v15 + v59 * v12
    v66 = w.constant[2] * (v60 + v63) + w.constant[0] * (v64 - v65)
    v67 = 4.0 * (w.constant[1] * (v54 - v57)) + 2.0 * v66
    v68 = w.constant[5] * v67
    v69 = v59 * v15
    v70 = v59 * v21 + v62 * v15
    v71 = v53 * v12 - v56 * v18
    v72 = w.constant[2] * (v70 - v71) - w.constant[1] * (v64 + v65)
    v73 = 4.0 * (w.constant[0] * (v54 - v69)) + 2.0 * v72
    v74 = w.constant[4] * v73
    v75 = w.constant[1] * (v60 - v63) - w.constant[0] * (v70 + v71)
    v76 = 2.0 * v75 - 4.0 * (w.constant[2] * (v57 + v69))
    v77 = w.constant[3] * v76
    v78 = v56 * v33 - v74 * v12 - (v77 * v18 + v27 * v53)
    v79 = v68 * v15 - v59 * v36 + v78
    v80 = v33 * v53 + v74 * v18 - (v62 * v36 - v68 * v21)
    v81 = v77 * v12 - v27 * v56 - v80
    v82 = v79 * v15 + v40 * v59 - (v62 * v39 + v81 * v21)
    v83 = v68 * v12 - v56 * v36 + (v21 * v77 - v27 * v62)
    v84 = v83 - (v59 * v33 - v74 * v15)
    v85 = v27 * v59 - v15 * v77 - (v62 * v33 - v74 * v21)
    v86 = v85 - (v36 * v53 + v68 * v18)
    v87 = v84 * v12 - v38 * v56 + (v37 * v53 - v86 * v18)
    v88 = v82 - v87
    v89 = v40 * v56 + v79 * v12 - (v62 * v37 + v86 * v21)
    v90 = v84 * v15 - v38 * v59 - (v81 * v18 - v39 * v53)
    v91 = v89 + v90
    v92 = v37 * v21 - v40 * v12 + (v38 * v15 + v39 * v18)
    v93 = v41 * v42 - v3 * v88 - (v91 * v1 + v92 * v47)
    v94 = v84 * v21 - v38 * v62 - (v79 * v18 - v40 * v53)
    v95 = v37 * v59 + v86 * v15 - (v39 * v56 + v81 * v12)
    v96 = v94 + v95
    v97 = cotangent_rest(v7)
    v98 = v39 * v12 - v37 * v15 + (v38 * v21 + v40 * v18)
    v99 = v4 * v41 + v98 * v1
    v100 = v4 * v88 - v41 * v44 - (v98 * v47 + v96 * v1)
    v101 = v92 * v44 + v4 * v91 + (v98 * v42 + v3 * v96)
    v102 = v3 * v98 + v4 * v92
    v103 = v99 * v47 - v100 * v1 + (v101 * v3 + v102 * v42)
    v104 = reciprocal(stumpff(2, v7))
    v105 = stumpff(4, v7)
    v106 = 2.5 * stumpff(5, v7) - (4.0 * stumpff(6, v7) + 0.5 * v105)
    v107 = stumpff(3, v7)
    v108 = v104 * v104 * (0.5 * v107 - v105) * (v107 - 2.0 * v105)
    v109 = v49 * (v104 * v106 + v108)
    v110 = 0.5 * v93 + v96 - (v97 * v103 + (v99 * v1 + v3 * v102) * v109)
    v111 = v92 * v1 - v3 * v41
    v112 = v93 * v1 - v111 * v47 - (v101 * v4 + v102 * v44)
    v113 = 0.5 * v100 - v91 + ((v111 * v1 + v4 * v102) * v109 - v97 * v112)
    v114 = v3 * v93 - v111 * v42 + (v44 * v99 - v4 * v100)
    v115 = 0.5 * v101 + v88 - ((v3 * v111 - v4 * v99) * v109 - v97 * v114)
    d_f[0] = -v110
    d_f[1] = -v113
    d_f[2] = -v115


cdef void formula_square_slope(Work* w, Input k, Input d_k, Output d_out) noexcept nogil:
    # The directional derivative of `square`.
    # Operations: 3
    d_out[0] = 2.0 * (d_k[0] * k[0])
    d_out[1] = 2.0 * (d_k[1] * k[1])
    d_out[2] = 2.0 * (k[2] * d_k[2])


cdef void formula_arrive_slope(
        Work* w, Input x, Input carry, Input eta, Input d_eta, Output d_out,
        Output d_lost) noexcept nogil:
    # The directional derivative of `arrive`.
    # Operations: 232
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v10, v11, v13
    cdef real v14, v15, v16, v17, v18, v19, v20, v21, v22, v23, v24, v25
    cdef real v26, v27, v28, v29, v30, v31, v32, v33, v34, v35, v36, v37
    cdef real v38, v39, v40, v41, v42, v43, v44, v45, v46, v47, v48, v49
    cdef real v50, v51, v52, v53, v54, v55, v56, v57, v58, v59, v60
    cdef mask b9, b12
    v0 = eta[2]
    v1 = x[3]
    v2 = eta[1]
    v3 = x[2]
    v4 = eta[0]
    v5 = x[1]
    v6 = v0 * v1 + (v2 * v3 + v4 * v5)
    v7 = x[0]
    v8 = v0 * v3 - (v4 * v7 + v1 * v2)
    b9 = both(equal(-(0.5 * v6 - v7), v7), equal(v5 - 0.5 * v8, v5))
    v10 = v0 * v5 + v7 * v2 - v4 * v1
    v11 = v4 * v3 + v0 * v7 - v2 * v5
    b12 = both(both(b9, equal(0.5 * v10 + v3, v3)), equal(v1 + 0.5 * v11, v1))
    v13 = d_eta[2]
    v14 = d_eta[0]
    v15 = d_eta[1]
    v16 = v13 * v1 + (v14 * v5 + v15 * v3)
    v17 = 0.0625 * (v0 * v0 + (v2 * v2 + v4 * v4))
    v18 = stumpff(0, v17)
    v19 = stumpff(1, v17)
    v20 = v1 * v18 + 0.25 * (v11 * v19)
    v21 = 0.25 * (v19 * v8) - v18 * v5
    v22 = 0.25 * (v10 * v19) + v18 * v3
    v23 = v0 * v20 - (v21 * v4 - v2 * v22)
    v24 = v0 * v13 + (v14 * v4 + v15 * v2)
    v25 = (stumpff(3, v17) - stumpff(2, v17)) * v24
    v26 = v19 * v24
    v27 = v14 * v7 + v15 * v1 - v13 * v3
    v28 = 0.0625 * (v26 * v5) + 0.25 * (0.0625 * (v25 * v8) - v19 * v27)
    v29 = v14 * v1 - (v15 * v7 + v13 * v5)
    v30 = 0.0625 * (v26 * v3) - 0.25 * (0.0625 * (v25 * v10) - v29 * v19)
    v31 = v14 * v21 + v4 * v28 + (v2 * v30 - v15 * v22)
    v32 = v15 * v5 - (v13 * v7 + v14 * v3)
    v33 = 0.25 * (0.0625 * (v11 * v25) - v32 * v19) - 0.0625 * (v26 * v1)
    v34 = 0.0625 * (v23 * v25) - (v31 - (v13 * v20 + v0 * v33)) * v19
    v35 = 0.25 * (v6 * v19) - v7 * v18
    v36 = 0.0625 * (v26 * v7) + 0.25 * (v16 * v19 + 0.0625 * (v6 * v25))
    v37 = 0.25 * v34 - (0.0625 * (v26 * v35) - v36 * v18)
    v38 = v4 * v35 - v20 * v2 + v0 * v22
    v39 = 0.25 * (v19 * v38) + v21 * v18
    v40 = v18 * v35 + 0.25 * (v23 * v19)
    v41 = v0 * v21 + v35 * v2 + v4 * v20
    v42 = 0.25 * (v41 * v19) - v18 * v22
    v43 = v4 * v22 - v0 * v35 + v21 * v2
    v44 = 0.25 * (v43 * v19) + v18 * v20
    v45 = v39 * v39 + v40 * v40 + (v42 * v42 + v44 * v44)
    v46 = v45 - 1.0
    v47 = v33 * v2 + v15 * v20 - (v14 * v35 + v36 * v4)
    v48 = 0.0625 * (v25 * v38) - (v0 * v30 - v13 * v22 + v47) * v19
    v49 = 0.0625 * (v26 * v21) - v28 * v18 - 0.25 * v48
    v50 = v4 * v30 - v14 * v22 + (v13 * v35 + v0 * v36)
    v51 = v19 * (v50 - (v15 * v21 + v28 * v2)) - 0.0625 * (v43 * v25)
    v52 = 0.0625 * (v26 * v20) - v33 * v18 + 0.25 * v51
    v53 = v36 * v2 + v15 * v35 + (v13 * v21 + v0 * v28)
    v54 = (v14 * v20 + v33 * v4 + v53) * v19 + 0.0625 * (v41 * v25)
    v55 = v18 * v30 + 0.0625 * (v26 * v22) + 0.25 * v54
    v56 = v49 * v39 - v40 * v37 + (v52 * v44 - v55 * v42)
    v57 = choose(b12, -0.5 * v16, 0.5 * (v37 * v46 - 2.0 * (v40 * v56)) - v37)
    v58 = -(0.5 * (v49 * v46 + 2.0 * (v56 * v39)) - v49)
    v59 = choose(b12, -0.5 * v29, 0.5 * (v55 * v46 - 2.0 * (v56 * v42)) - v55)
    v60 = -(v52 - 0.5 * (v52 * v46 + 2.0 * (v44 * v56)))
    d_out[0] = v57
    d_out[1] = choose(b12, 0.5 * v27, v58)
    d_out[2] = v59
    d_out[3] = choose(b12, -0.5 * v32, v60)


cdef void formula_probe_slope(
        Work* w, Input x, Input t, Input d_x, Output d_out) noexcept nogil:
    # The directional derivative of `probe`.
    # Operations: 395
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91, v92, v93, v94, v95
    cdef real v96, v97, v98, v99, v100, v101, v102, v103, v104, v105, v106, v107
    cdef real v108, v109, v110, v111, v112, v113, v114, v115, v116, v117, v118, v119
    v0 = d_x[1]
    v1 = x[1]
    v2 = v0 * v1
    v3 = d_x[2]
    v4 = x[2]
    v5 = v3 * v4
    v6 = d_x[0]
    v7 = x[0]
    v8 = v6 * v1 + v0 * v7
    v9 = x[3]
    v10 = d_x[3]
    v11 = v3 * v9 + v10 * v4
    v12 = v0 * v9 + v10 * v1
    v13 = v6 * v4 + v3 * v7
    v14 = w.constant[0] * (v8 - v11) - w.constant[2] * (v12 + v13)
    v15 = 4.0 * (w.constant[1] * (v2 + v5)) + 2.0 * v14
    v16 = w.constant[7] * v15
    v17 = v0 * v4 + v3 * v1
    v18 = v10 * v7 + v6 * v9
    v19 = w.constant[2] * (v17 - v18) + w.constant[1] * (v8 + v11)
    v20 = v10 * v9
    v21 = 2.0 * v19 - 4.0 * (w.constant[0] * (v20 + v2))
    v22 = w.constant[6] * v21
    v23 = v16 - v22
    v24 = v9 * v9
    v25 = v1 * v1
    v26 = v7 * v1
    v27 = v9 * v4
    v28 = v9 * v7
    v29 = v1 * v4
    v30 = w.constant[1] * (v26 + v27) - w.constant[2] * (v28 - v29)
    v31 = w.constant[0] * (2.0 * (v24 + v25) - 1.0) - 2.0 * v30
    v32 = w.constant[6] * v31
    v33 = v7 * v4
    v34 = v9 * v1
    v35 = w.constant[0] * (v26 - v27) - w.constant[2] * (v33 + v34)
    v36 = v4 * v4
    v37 = 2.0 * v35 + w.constant[1] * (2.0 * (v25 + v36) - 1.0)
    v38 = w.constant[7] * v37
    v39 = v32 + v38
    v40 = w.constant[0] * (v28 + v29) - w.constant[1] * (v33 - v34)
    v41 = w.constant[2] * (2.0 * (v24 + v36) - 1.0) - 2.0 * v40
    v42 = w.constant[12] * v41
    v43 = w.constant[13] * v37
    v44 = v42 + v43
    v45 = w.constant[0] * (v17 + v18) + w.constant[1] * (v12 - v13)
    v46 = 4.0 * (w.constant[2] * (v20 + v5)) - 2.0 * v45
    v47 = w.constant[12] * v46
    v48 = w.constant[13] * v15
    v49 = v47 + v48
    v50 = w.constant[9] * v31
    v51 = w.constant[8] * v41
    v52 = v50 - v51
    v53 = w.constant[8] * v46
    v54 = w.constant[9] * v21
    v55 = v53 + v54
    v56 = w.constant[11] * v41
    v57 = w.constant[14] * v31
    v58 = v56 + v57
    v59 = w.constant[14] * v21
    v60 = w.constant[11] * v46
    v61 = v10 * v58 - (v59 - v60) * v9
    v62 = v23 * v4 + v3 * v39 + (v44 * v0 + v49 * v1) - (v52 * v6 - v7 * v55 + v61 + v61)
    v63 = v9 * v58
    v64 = v39 * v4 + v44 * v1 - (v52 * v7 + v63 + v63)
    v65 = w.constant[10] * v37
    v66 = v56 + v65
    v67 = v4 * v66
    v68 = v50 + v51
    v69 = v42 - v43
    v70 = v67 - v9 * v39 - v68 * v1 + (v67 + v69 * v7)
    v71 = w.constant[10] * v15
    v72 = v3 * v66 + (v60 + v71) * v4
    v73 = v53 - v54
    v74 = v72 - (v10 * v39 + v23 * v9) - (v73 * v1 + v68 * v0)
    v75 = v47 - v48
    v76 = v74 + (v75 * v7 + v6 * v69 + v72)
    v77 = v65 + v57
    v78 = v77 * v1
    v79 = v32 - v38
    v80 = v78 + (v78 - v68 * v4) - (v44 * v9 + v79 * v7)
    v81 = v16 + v22
    v82 = (v59 - v71) * v1 - v0 * v77
    v83 = v7 * v81 - v6 * v79 - (v9 * v49 + v10 * v44) - (v73 * v4 + v68 * v3 + v82 + v82)
    v84 = v9 * v55 - v52 * v10 + (v0 * v79 - v81 * v1 - (v75 * v4 + v3 * v69))
    v85 = v52 * v9 + (v69 * v4 - v79 * v1)
    v86 = v62 * v4 + v64 * v3 + (v10 * v70 + v76 * v9) - (v6 * v80 + v83 * v7 + (v84 * v1 - v0 * v85))
    v87 = v83 * v9 + v10 * v80 + (v84 * v4 - v3 * v85) + (v76 * v7 + v70 * v6 + (v62 * v1 + v0 * v64))
    v88 = v64 * v6 + v7 * v62 - (v76 * v1 + v70 * v0) + (v10 * v85 - v84 * v9 + (v3 * v80 + v83 * v4))
    v89 = w.constant[3] * v41
    v90 = w.constant[4] * v31
    v91 = w.constant[5] * v37
    v92 = v89 * v9 + v90 * v7 - v91 * v1
    v93 = v89 * v4 - (v90 * v1 + v7 * v91)
    v94 = v9 * v91 + (v89 * v1 + v90 * v4)
    v95 = v89 * v7 + v91 * v4 - v90 * v9
    v96 = -(v9 * v92 + v93 * v4 - (v94 * v1 + v95 * v7))
    v97 = choose(less(v96, splat(0.0)), splat(-1.0), splat(0.0))
    v98 = choose(less(splat(0.0), v96), splat(1.0), v97)
    v99 = w.constant[4] * v21
    v100 = w.constant[5] * v15
    v101 = w.constant[3] * v46
    v102 = v99 * v1 - v90 * v0 - (v100 * v7 + v6 * v91) + (v89 * v3 + v101 * v4)
    v103 = v101 * v9 + v10 * v89 - (v7 * v99 - v90 * v6)
    v104 = v0 * v91 + v100 * v1 - v103
    v105 = v102 * v4 + v93 * v3 + (v10 * v92 - v104 * v9)
    v106 = v89 * v0 + v101 * v1 - (v99 * v4 - v90 * v3) + (v100 * v9 + v10 * v91)
    v107 = v89 * v6 + v101 * v7 + (v100 * v4 + v3 * v91)
    v108 = v9 * v99 - v10 * v90 + v107
    v109 = v106 * v1 + v0 * v94 + (v6 * v95 + v108 * v7)
    v110 = -(v93 * v1 + v95 * v9 + (v7 * v92 + v94 * v4))
    v111 = choose(less(v110, splat(0.0)), splat(-1.0), splat(0.0))
    v112 = choose(less(splat(0.0), v110), splat(1.0), v111)
    v113 = v10 * v95 + v108 * v9 + (v102 * v1 + v93 * v0)
    v114 = v106 * v4 + v3 * v94 - (v104 * v7 - v6 * v92)
    v115 = v108 * v4 + v3 * v95 - (v0 * v92 - v104 * v1)
    v116 = v93 * v6 + v102 * v7 - (v106 * v9 + v10 * v94)
    v117 = v93 * v7 - v94 * v9 + (v95 * v4 - v92 * v1)
    v118 = choose(less(v117, splat(0.0)), splat(-1.0), splat(0.0))
    v119 = choose(less(splat(0.0), v117), splat(1.0), v118)
    d_out[0] = splat(0.0)
    d_out[1] = splat(0.0)
    d_out[2] = splat(0.0)
    d_out[3] = -v86
    d_out[4] = v87
    d_out[5] = -v88
    d_out[6] = -(v98 * (v105 - v109))
    d_out[7] = -(v112 * (v113 + v114))
    d_out[8] = (v115 + v116) * v119
    d_out[9] = splat(0.0)
    d_out[10] = splat(0.0)
    d_out[11] = splat(0.0)
    d_out[12] = splat(0.0)
    d_out[13] = splat(0.0)
    d_out[14] = splat(0.0)


cdef void formula_weigh_slope(
        Work* w, Input h, Input before, Input after, Input mean_square, Input scale,
        Input d_after, Input d_mean_square, Output d_out, Output d_inverse) noexcept nogil:
    # The directional derivative of `weigh`.
    # Operations: 65
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30
    v0 = h[0]
    v1 = 2.220446049250313e-12 * v0
    v2 = v1 * before[11]
    v3 = after[14]
    v4 = before[14]
    v5 = before[8]
    v6 = after[8]
    v7 = v0 * v0
    v8 = 0.5 * (v3 * v3 + v4 * v4 + (v5 * v5 + v6 * v6) * v7)
    v9 = before[9] * v1
    v10 = after[12]
    v11 = before[12]
    v12 = after[6]
    v13 = before[6]
    v14 = v10 * v10 + v11 * v11 + (v12 * v12 + v13 * v13) * v7
    v15 = v1 * before[10]
    v16 = after[7]
    v17 = before[7]
    v18 = after[13]
    v19 = before[13]
    v20 = (v16 * v16 + v17 * v17) * v7 + (v18 * v18 + v19 * v19)
    v21 = mean_square[0] + v9 * v9 + 0.5 * v14 + (mean_square[1] + v15 * v15 + 0.5 * v20)
    v22 = mean_square[2] + v2 * v2 + v8 + v21
    v23 = reciprocal(v22)
    v24 = d_mean_square[2] + (v6 * d_after[8] * v7 + v3 * d_after[14])
    v25 = v10 * d_after[12] + v7 * (v12 * d_after[6]) + d_mean_square[0]
    v26 = v7 * (v16 * d_after[7]) + v18 * d_after[13] + d_mean_square[1]
    v27 = v24 + (v25 + v26)
    v28 = choose(less(splat(1e-290), v22), -(v23 * v23 * v27), splat(0.0))
    v29 = choose(less(magnitude(v28), splat(INFINITY)), v28, splat(0.0))
    v30 = choose(less(magnitude(v27), splat(INFINITY)), v27, splat(0.0))
    d_out[0] = v29
    d_out[1] = v29
    d_out[2] = v29
    d_inverse[0] = v30
    d_inverse[1] = v30
    d_inverse[2] = v30


cdef void formula_weighted_slope(
        Work* w, Input k, Input weights, Input d_k, Input d_weights, Output d_out) noexcept nogil:
    # The directional derivative of `weighted`.
    # Operations: 9
    d_out[0] = d_weights[0] * k[0] + d_k[0] * weights[0]
    d_out[1] = d_weights[1] * k[1] + d_k[1] * weights[1]
    d_out[2] = k[2] * d_weights[2] + d_k[2] * weights[2]


cdef void formula_ends_slope(
        Work* w, Input x, Input eta, Input t, Input d_eta, Output d_c,
        Output d_end, Output d_reached) noexcept nogil:
    # The directional derivative of `ends`.
    # Operations: 291
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80
    v0 = eta[2]
    v1 = eta[1]
    v2 = eta[0]
    v3 = 0.0625 * (v0 * v0 + (v1 * v1 + v2 * v2))
    v4 = stumpff(1, v3)
    v5 = d_eta[2]
    v6 = d_eta[0]
    v7 = d_eta[1]
    v8 = v0 * v5 + (v6 * v2 + v7 * v1)
    v9 = v4 * v8
    v10 = x[0]
    v11 = x[3]
    v12 = x[1]
    v13 = x[2]
    v14 = v0 * v11 + (v1 * v13 + v2 * v12)
    v15 = (stumpff(3, v3) - stumpff(2, v3)) * v8
    v16 = (v5 * v11 + (v6 * v12 + v7 * v13)) * v4 + 0.0625 * (v14 * v15)
    v17 = 0.0625 * (v9 * v10) + 0.25 * v16
    v18 = v0 * v13 - (v2 * v10 + v11 * v1)
    v19 = 0.0625 * (v15 * v18) - v4 * (v6 * v10 + v7 * v11 - v5 * v13)
    v20 = 0.0625 * (v9 * v12) + 0.25 * v19
    v21 = v0 * v12 + v10 * v1 - v2 * v11
    v22 = 0.0625 * (v15 * v21) - (v6 * v11 - (v7 * v10 + v5 * v12)) * v4
    v23 = 0.0625 * (v9 * v13) - 0.25 * v22
    v24 = v2 * v13 + v0 * v10 - v1 * v12
    v25 = 0.0625 * (v24 * v15) - (v7 * v12 - (v5 * v10 + v6 * v13)) * v4
    v26 = 0.25 * v25 - 0.0625 * (v9 * v11)
    v27 = stumpff(0, v3)
    v28 = v11 * v27 + 0.25 * (v24 * v4)
    v29 = 0.25 * (v21 * v4) + v27 * v13
    v30 = 0.25 * (v14 * v4) - v10 * v27
    v31 = 0.25 * (v4 * v18) - v27 * v12
    v32 = v2 * v23 - v6 * v29 + (v5 * v30 + v0 * v17) - (v7 * v31 + v20 * v1)
    v33 = v2 * v29 - v0 * v30 + v31 * v1
    v34 = 0.0625 * (v9 * v28) - v26 * v27 + 0.25 * (v4 * v32 - 0.0625 * (v33 * v15))
    v35 = v2 * v30 - v28 * v1 + v0 * v29
    v36 = 0.25 * (v4 * v35) + v31 * v27
    v37 = 0.25 * (v33 * v4) + v27 * v28
    v38 = v0 * v23 - v5 * v29 + (v26 * v1 + v7 * v28 - (v6 * v30 + v17 * v2))
    v39 = 0.0625 * (v9 * v31) - v20 * v27 - 0.25 * (0.0625 * (v15 * v35) - v38 * v4)
    v40 = v34 * v36 + v37 * v39
    v41 = v0 * v28 - (v31 * v2 - v1 * v29)
    v42 = v6 * v31 + v2 * v20 + (v1 * v23 - v7 * v29) - (v5 * v28 + v0 * v26)
    v43 = 0.25 * (0.0625 * (v41 * v15) - v42 * v4) - (0.0625 * (v9 * v30) - v17 * v27)
    v44 = v0 * v31 + v30 * v1 + v2 * v28
    v45 = 0.25 * (v44 * v4) - v27 * v29
    v46 = v27 * v30 + 0.25 * (v41 * v4)
    v47 = v6 * v28 + v26 * v2 + (v17 * v1 + v7 * v30 + (v5 * v31 + v0 * v20))
    v48 = v27 * v23 + 0.0625 * (v9 * v29) + 0.25 * (v47 * v4 + 0.0625 * (v44 * v15))
    v49 = v43 * v45 + v46 * v48
    v50 = v43 * v36 - v46 * v39
    v51 = v34 * v45 - v37 * v48
    v52 = w.constant[2] * (v40 + v49) - w.constant[0] * (v50 - v51)
    v53 = v39 * v36
    v54 = v48 * v45
    v55 = 2.0 * v52 + 4.0 * (w.constant[1] * (v53 - v54))
    v56 = v46 * v36
    v57 = v37 * v45
    v58 = v37 * v36
    v59 = v46 * v45
    v60 = w.constant[0] * (v56 + v57) + w.constant[2] * (v58 - v59)
    v61 = v45 * v45
    v62 = v36 * v36
    v63 = 2.0 * v60 - w.constant[1] * (1.0 - 2.0 * (v61 + v62))
    v64 = v55 * (w.constant[5] * v63) + v63 * (w.constant[5] * v55)
    v65 = v39 * v45 - v48 * v36
    v66 = v46 * v34 - v37 * v43
    v67 = w.constant[1] * (v40 - v49) - w.constant[0] * (v65 - v66)
    v68 = v34 * v37
    v69 = 2.0 * v67 + 4.0 * (w.constant[2] * (v68 - v54))
    v70 = v37 * v37
    v71 = v46 * v37
    v72 = v45 * v36
    v73 = w.constant[0] * (v71 - v72) + w.constant[1] * (v58 + v59)
    v74 = w.constant[2] * (2.0 * (v61 + v70) - 1.0) + 2.0 * v73
    v75 = v69 * (w.constant[3] * v74) + w.constant[3] * v69 * v74
    v76 = w.constant[1] * (v50 + v51) - w.constant[2] * (v65 + v66)
    v77 = 4.0 * (w.constant[0] * (v68 + v53)) + 2.0 * v76
    v78 = w.constant[1] * (v56 - v57) + w.constant[2] * (v71 + v72)
    v79 = 2.0 * v78 + w.constant[0] * (1.0 - 2.0 * (v62 + v70))
    v80 = v77 * (w.constant[4] * v79) + v79 * (w.constant[4] * v77)
    d_c[0] = -v17
    d_c[1] = -v20
    d_c[2] = -v23
    d_c[3] = v26
    d_reached[0] = -0.5 * (v64 + (v75 - v80))


cdef void formula_stage_slope(
        Work* w, Input x, Input band, Input end, Input c, Input y,
        Input t, Input k, Input z, Input inverse_weights, Input average, Input h,
        Input d_c, Input d_y, Input d_k, Input d_z, Input d_inverse_weights, Output d_f,
        Output d_p, Output d_sums) noexcept nogil:
    # The directional derivative of `stage`.
    # Operations: 1009
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91, v92, v93, v94, v95
    cdef real v96, v97, v98, v99, v100, v101, v102, v103, v104, v105, v106, v107
    cdef real v108, v109, v110, v111, v112, v113, v114, v115, v116, v117, v118, v119
    cdef real v120, v121, v122, v123, v124, v125, v126, v127, v128, v129, v130, v131
    cdef real v132, v133, v134, v135, v136, v137, v138, v139, v140, v141, v142, v143
    cdef real v144, v145, v146, v147, v148, v149, v150, v151, v152, v153, v154, v156
    cdef real v157, v158, v159, v160, v161, v162, v163, v164, v165, v166, v167, v168
    cdef real v169, v170, v171, v172, v173, v174, v175, v176, v177, v178, v179, v180
    cdef real v181, v182, v183, v184, v185, v186, v187, v188, v189, v190, v191, v192
    cdef real v193, v194, v195, v196, v197, v198, v199, v200, v201, v202, v203, v204
    cdef real v205, v206, v207, v208, v209, v210, v211, v212, v213, v214, v215, v216
    cdef real v217, v218, v219, v220, v221, v222, v223, v224, v225, v226, v227, v228
    cdef real v229, v230, v231, v232, v233, v234, v235, v236, v237, v238, v239, v240
    cdef real v241, v242, v243, v244, v245, v246, v247, v248, v249, v250, v251, v252
    cdef real v253, v254, v255, v256, v257, v258, v259, v260, v261, v262, v263, v264
    cdef real v265, v266, v267, v268, v269, v270, v271, v272, v273, v274, v275, v276
    cdef real v277, v278, v279, v280, v281, v282, v283
    cdef mask b155
    v0 = c[1]
    v1 = y[2]
    v2 = c[0]
    v3 = y[1]
    v4 = y[0]
    v5 = c[3]
    v6 = v0 * v1 + v2 * v3 - v4 * v5
    v7 = v1 * v1 + (v3 * v3 + v4 * v4)
    v8 = 0.25 * v7
    v9 = stumpff(1, v8)
    v10 = stumpff(0, v8)
    v11 = c[2]
    v12 = 0.5 * (v6 * v9) + v10 * v11
    v13 = v12 * v12
    v14 = v0 * v3 - (v2 * v1 + v4 * v11)
    v15 = 0.5 * (v9 * v14) - v10 * v5
    v16 = v15 * v15
    v17 = v3 * v5 + v2 * v4 - v11 * v1
    v18 = v10 * v0 + 0.5 * (v9 * v17)
    v19 = v15 * v18
    v20 = v3 * v11 + v0 * v4 + v1 * v5
    v21 = v10 * v2 - 0.5 * (v9 * v20)
    v22 = v21 * v12
    v23 = v18 * v12
    v24 = v21 * v15
    v25 = w.constant[1] * (v19 + v22) - w.constant[0] * (v23 - v24)
    v26 = w.constant[2] * (2.0 * (v13 + v16) - 1.0) + 2.0 * v25
    v27 = w.constant[3] * v26
    v28 = v18 * v18
    v29 = v15 * v12
    v30 = v21 * v18
    v31 = w.constant[1] * (v29 - v30) - w.constant[2] * (v23 + v24)
    v32 = w.constant[0] * (2.0 * (v28 + v16) - 1.0) + 2.0 * v31
    v33 = w.constant[4] * v32
    v34 = w.constant[0] * (v29 + v30) + w.constant[2] * (v19 - v22)
    v35 = 2.0 * v34 + w.constant[1] * (2.0 * (v13 + v28) - 1.0)
    v36 = w.constant[5] * v35
    v37 = v27 * v15 - v33 * v21 + v36 * v18
    v38 = v33 * v15 + (v36 * v12 + v27 * v21)
    v39 = v33 * v18 + v21 * v36 - v27 * v12
    v40 = v33 * v12 + v27 * v18 - v15 * v36
    v41 = v37 * v18 + v38 * v12 - (v39 * v21 - v40 * v15)
    v42 = d_y[1]
    v43 = d_c[0]
    v44 = d_y[0]
    v45 = d_c[3]
    v46 = d_c[2]
    v47 = d_y[2]
    v48 = v4 * v43 + v2 * v44 + (v3 * v45 + v42 * v5) - (v46 * v1 + v11 * v47)
    v49 = v3 * v42 + v4 * v44 + v47 * v1
    v50 = v49 * (stumpff(2, v8) - stumpff(3, v8))
    v51 = d_c[1]
    v52 = v9 * v49
    v53 = 0.5 * (v48 * v9 - 0.25 * (v50 * v17)) + (v10 * v51 - 0.25 * (v0 * v52))
    v54 = v53 * v18
    v55 = v0 * v47 + v51 * v1 + (v3 * v43 + v2 * v42) - (v4 * v45 + v44 * v5)
    v56 = 0.25 * (v52 * v11) - v10 * v46 + 0.5 * (0.25 * (v6 * v50) - v9 * v55)
    v57 = v56 * v12
    v58 = v0 * v42 + v3 * v51 - (v2 * v47 + v43 * v1 + (v11 * v44 + v46 * v4))
    v59 = 0.5 * (0.25 * (v50 * v14) - v58 * v9) - (0.25 * (v52 * v5) - v10 * v45)
    v60 = v15 * v53 - v59 * v18
    v61 = v45 * v1 + v47 * v5 + (v0 * v44 + v4 * v51 + (v46 * v3 + v11 * v42))
    v62 = 0.5 * (v9 * v61 - 0.25 * (v50 * v20)) + (0.25 * (v2 * v52) - v10 * v43)
    v63 = v56 * v21 + v62 * v12
    v64 = v21 * v53 - v62 * v18
    v65 = v56 * v15 + v59 * v12
    v66 = w.constant[2] * (v60 + v63) + w.constant[0] * (v64 - v65)
    v67 = 4.0 * (w.constant[1] * (v54 - v57)) + 2.0 * v66
    v68 = w.constant[5] * v67
    v69 = v59 * v15
    v70 = v59 * v21 + v62 * v15
    v71 = v53 * v12 - v56 * v18
    v72 = w.constant[2] * (v70 - v71) - w.constant[1] * (v64 + v65)
    v73 = 4.0 * (w.constant[0] * (v54 - v69)) + 2.0 * v72
    v74 = w.constant[4] * v73
    v75 = w.constant[1] * (v60 - v63) - w.constant[0] * (v70 + v71)
    v76 = 2.0 * v75 - 4.0 * (w.constant[2] * (v57 + v69))
    v77 = w.constant[3] * v76
    v78 = v56 * v33 - v74 * v12 - (v77 * v18 + v27 * v53)
    v79 = v68 * v15 - v59 * v36 + v78
    v80 = v33 * v53 + v74 * v18 - (v62 * v36 - v68 * v21)
    v81 = v77 * v12 - v27 * v56 - v80
    v82 = v79 * v15 + v40 * v59 - (v62 * v39 + v81 * v21)
    v83 = v68 * v12 - v56 * v36 + (v21 * v77 - v27 * v62)
    v84 = v83 - (v59 * v33 - v74 * v15)
    v85 = v27 * v59 - v15 * v77 - (v62 * v33 - v74 * v21)
    v86 = v85 - (v36 * v53 + v68 * v18)
    v87 = v84 * v12 - v38 * v56 + (v37 * v53 - v86 * v18)
    v88 = v82 - v87
    v89 = v40 * v56 + v79 * v12 - (v62 * v37 + v86 * v21)
    v90 = v84 * v15 - v38 * v59 - (v81 * v18 - v39 * v53)
    v91 = v89 + v90
    v92 = v37 * v21 - v40 * v12 + (v38 * v15 + v39 * v18)
    v93 = v41 * v42 - v3 * v88 - (v91 * v1 + v92 * v47)
    v94 = v84 * v21 - v38 * v62 - (v79 * v18 - v40 * v53)
    v95 = v37 * v59 + v86 * v15 - (v39 * v56 + v81 * v12)
    v96 = v94 + v95
    v97 = cotangent_rest(v7)
    v98 = v39 * v12 - v37 * v15 + (v38 * v21 + v40 * v18)
    v99 = v4 * v41 + v98 * v1
    v100 = v4 * v88 - v41 * v44 - (v98 * v47 + v96 * v1)
    v101 = v92 * v44 + v4 * v91 + (v98 * v42 + v3 * v96)
    v102 = v3 * v98 + v4 * v92
    v103 = v99 * v47 - v100 * v1 + (v101 * v3 + v102 * v42)
    v104 = stumpff(2, v7)
    v105 = reciprocal(v104)
    v106 = stumpff(5, v7)
    v107 = stumpff(4, v7)
    v108 = 0.5 * v107
    v109 = v105 * (2.5 * v106 - (4.0 * stumpff(6, v7) + v108))
    v110 = stumpff(3, v7)
    v111 = 0.5 * v110 - v107
    v112 = v109 + v105 * v105 * v111 * (v110 - 2.0 * v107)
    v113 = v49 * v112
    v114 = 0.5 * v93 + v96 - (v97 * v103 + (v99 * v1 + v3 * v102) * v113)
    v115 = v92 * v1 - v3 * v41
    v116 = v93 * v1 - v115 * v47 - (v101 * v4 + v102 * v44)
    v117 = 0.5 * v100 - v91 + ((v115 * v1 + v4 * v102) * v113 - v97 * v116)
    v118 = v3 * v93 - v115 * v42 + (v44 * v99 - v4 * v100)
    v119 = 0.5 * v101 + v88 - ((v3 * v115 - v4 * v99) * v113 - v97 * v118)
    v120 = inverse_weights[1]
    v121 = w.constant[7] * v35
    v122 = w.constant[6] * v32
    v123 = v121 + v122
    v124 = w.constant[13] * v35
    v125 = w.constant[12] * v26
    v126 = v124 + v125
    v127 = w.constant[14] * v32
    v128 = w.constant[11] * v26
    v129 = v127 + v128
    v130 = v129 * v15
    v131 = w.constant[9] * v32
    v132 = w.constant[8] * v26
    v133 = v131 - v132
    v134 = v123 * v12 + v126 * v18 + (v130 - (v21 * v133 - v130))
    v135 = w.constant[10] * v35
    v136 = v128 + v135
    v137 = v136 * v12
    v138 = v124 - v125
    v139 = v131 + v132
    v140 = v137 - v138 * v21 + (v123 * v15 + v137 - v139 * v18)
    v141 = v127 + v135
    v142 = v18 * v141
    v143 = v121 - v122
    v144 = v139 * v12 - v142 - v142 - (v21 * v143 + v126 * v15)
    v145 = v138 * v12 - v18 * v143 + v133 * v15
    v146 = v18 * v134 + v140 * v21 + (v144 * v15 + v145 * v12)
    v147 = v120 * v146
    v148 = v21 * v144 - v145 * v18 - (v140 * v15 - v12 * v134)
    v149 = inverse_weights[0]
    v150 = v149 * v148
    v151 = inverse_weights[2]
    v152 = v21 * v134 - v140 * v18 - (v144 * v12 - v145 * v15)
    v153 = v151 * v152
    v154 = v146 * v147 + v148 * v150 + v153 * v152
    b155 = less(splat(1e-290), v154)
    v156 = reciprocal(v154)
    v157 = choose(b155, v156, splat(0.0))
    v158 = v147 * v157
    v159 = z[1]
    v160 = z[2]
    v161 = z[0]
    v162 = v161 * v97
    v163 = v159 * v97
    v164 = 0.5 * v160 - (v3 * v162 - v4 * v163)
    v165 = v97 * v160
    v166 = 0.5 * v161 + (v3 * v165 - v163 * v1)
    v167 = v159 - v4 * v164 + v166 * v1
    v168 = v157 * v150
    v169 = 0.5 * v159 + (v162 * v1 - v4 * v165)
    v170 = v161 + (v3 * v164 - v1 * v169)
    v171 = v4 * v169 + v160 - v3 * v166
    v172 = v157 * v153
    v173 = v158 * v167 - v168 * v170 - v171 * v172
    v174 = v171 * v41 + (v92 * v167 - v98 * v170)
    v175 = v98 * v173 - v168 * v174
    v176 = v158 * v174 - v173 * v92
    v177 = v3 * v175 - v176 * v4
    v178 = v174 * v172 + v41 * v173
    v179 = v4 * v178 + v175 * v1
    v180 = d_z[0]
    v181 = d_z[1]
    v182 = v159 * v113 + v97 * v181
    v183 = d_z[2]
    v184 = v97 * v183 + v160 * v113
    v185 = v163 * v47 + v182 * v1 - (v165 * v42 + v3 * v184)
    v186 = 0.5 * v180 - v185
    v187 = v180 * v97 + v161 * v113
    v188 = v4 * v184 + v165 * v44 - (v187 * v1 + v162 * v47)
    v189 = v188 - 0.5 * v181
    v190 = v3 * v186 + v166 * v42 - (v44 * v169 - v189 * v4 + v183)
    v191 = w.constant[13] * v67
    v192 = w.constant[12] * v76
    v193 = v191 + v192
    v194 = w.constant[7] * v67
    v195 = w.constant[6] * v73
    v196 = v194 - v195
    v197 = v193 * v15 - v126 * v59 + (v196 * v21 - v62 * v143)
    v198 = w.constant[9] * v73
    v199 = w.constant[8] * v76
    v200 = v198 + v199
    v201 = w.constant[14] * v73
    v202 = w.constant[10] * v67
    v203 = v18 * (v201 + v202) + v53 * v141
    v204 = v197 - (v200 * v12 - v56 * v139 - v203 - v203)
    v205 = v191 - v192
    v206 = v138 * v56 - v12 * v205 + (v196 * v18 + v53 * v143)
    v207 = v198 - v199
    v208 = v206 - (v207 * v15 - v59 * v133)
    v209 = v204 * v12 + v56 * v144 - (v208 * v15 + v59 * v145)
    v210 = w.constant[11] * v76
    v211 = (v201 + v210) * v15 - v59 * v129
    v212 = v194 + v195
    v213 = v212 * v12 - v56 * v123 + (v126 * v53 + v193 * v18)
    v214 = v207 * v21 - v62 * v133 - v211 - v211 - v213
    v215 = (v202 + v210) * v12 - v136 * v56
    v216 = v215 - (v59 * v123 - v212 * v15) - (v200 * v18 + v139 * v53)
    v217 = v21 * v205 - v62 * v138 - v215 - v216
    v218 = v21 * v214 + v62 * v134 - (v217 * v18 - v140 * v53)
    v219 = v209 - v218
    v220 = v219 * v151 + d_inverse_weights[2] * v152
    v221 = v56 * v145 + v208 * v12 + (v204 * v15 + v59 * v144)
    v222 = v53 * v134 - v214 * v18 - (v217 * v21 + v62 * v140)
    v223 = v221 - v222
    v224 = d_inverse_weights[1] * v146 - v223 * v120
    v225 = v140 * v59 + v217 * v15 - (v56 * v134 + v214 * v12)
    v226 = v204 * v21 + v62 * v144 - (v208 * v18 - v145 * v53)
    v227 = v225 - v226
    v228 = v149 * v227 + d_inverse_weights[0] * v148
    v229 = v223 * v147 - v146 * v224 - (v228 * v148 + v227 * v150)
    v230 = (v220 * v152 + v219 * v153 - v229) * (v156 * v156)
    v231 = choose(b155, -v230, splat(0.0))
    v232 = v153 * v231 + v157 * v220
    v233 = v150 * v231 + v228 * v157
    v234 = v4 * v182 + v163 * v44 - (v3 * v187 + v162 * v42)
    v235 = v234 + 0.5 * v183
    v236 = v47 * v169 - v189 * v1 - (v3 * v235 + v42 * v164)
    v237 = v180 - v236
    v238 = v147 * v231 + v157 * v224
    v239 = v44 * v164 + v4 * v235 - v181 - (v186 * v1 + v166 * v47)
    v240 = v170 * v233 + v168 * v237 - (v238 * v167 - v158 * v239)
    v241 = v172 * v190 - v232 * v171 - v240
    v242 = v98 * v237 + v170 * v96 + (v92 * v239 - v91 * v167)
    v243 = v242 + (v171 * v88 + v41 * v190)
    v244 = v92 * v241 + v173 * v91 + (v243 * v158 - v238 * v174)
    v245 = v96 * v173 + v98 * v241 - (v174 * v233 - v168 * v243)
    v246 = v176 * v44 - v4 * v244 - (v175 * v42 + v245 * v3)
    v247 = v41 * v241 - v88 * v173 - (v243 * v172 - v232 * v174)
    v248 = v178 * v44 + v4 * v247 + (v175 * v47 + v245 * v1)
    v249 = v177 * v42 - v246 * v3 + (v179 * v47 + v248 * v1)
    v250 = v3 * v247 + v178 * v42 - (v244 * v1 - v176 * v47)
    v251 = (v177 * v3 + v179 * v1) * v113 + v97 * v249 - (0.5 * v250 + v245)
    v252 = v3 * v178 + v176 * v1
    v253 = v250 * v1 + v252 * v47 + (v246 * v4 - v177 * v44)
    v254 = 0.5 * v248 + v244 + (v113 * (v252 * v1 - v177 * v4) + v97 * v253)
    v255 = v250 * v3 + v252 * v42 + (v4 * v248 + v44 * v179)
    v256 = v255 * v97 + (v4 * v179 + v3 * v252) * v113 - (0.5 * v246 + v247)
    v257 = k[0]
    v258 = k[2]
    v259 = v257 * v1 - v4 * v258
    v260 = k[1]
    v261 = v3 * v258 - v260 * v1
    v262 = v4 * v260 - v3 * v257
    v263 = v261 * v1 - v4 * v262
    v264 = (1.5 * v106 - v108) * v49
    v265 = d_k[2]
    v266 = d_k[1]
    v267 = v258 * v42 + v3 * v265 - (v266 * v1 + v260 * v47)
    v268 = d_k[0]
    v269 = v257 * v42 + v268 * v3 - (v44 * v260 + v266 * v4)
    v270 = v267 * v1 + v261 * v47 + (v269 * v4 - v44 * v262)
    v271 = v4 * v265 + v258 * v44 - (v257 * v47 + v268 * v1)
    v272 = v49 * v111
    v273 = 2.0 * (v263 * v264) + v270 * v110 + (v266 - (v104 * v271 + 2.0 * (v259 * v272)))
    v274 = v223 * (v259 * v104 + v260 + v263 * v110) - v146 * v273
    v275 = v42 * v262 - v269 * v3 + (v271 * v1 - v259 * v47)
    v276 = v3 * v262 - v259 * v1
    v277 = v268 + (v104 * v267 - 2.0 * (v272 * v261)) + (v275 * v110 + 2.0 * (v276 * v264))
    v278 = v277 * v148 + v227 * (v276 * v110 + (v104 * v261 + v257))
    v279 = v3 * v261 - v259 * v4
    v280 = v3 * v267 + v261 * v42 + (v4 * v271 - v259 * v44)
    v281 = v265 - (v269 * v104 + 2.0 * (v272 * v262)) - (v110 * v280 + 2.0 * (v264 * v279))
    v282 = (v104 * v262 + v258 - v110 * v279) * v219 + v281 * v152
    v283 = v268 * v161 + v180 * v257 + (v181 * v260 + v266 * v159)
    d_f[0] = -v114
    d_f[1] = -v117
    d_f[2] = -v119
    d_p[0] = v251
    d_p[1] = v254
    d_p[2] = -v256
    d_sums[0] = -(v274 + v278 + v282)
    d_sums[1] = v283 + (v258 * v183 + v265 * v160)


cdef void formula_correction_slope(
        Work* w, Input target, Input band, Input reached, Input totals, Input h,
        Input clock, Input blur, Input d_reached, Input d_totals, Output d_alpha) noexcept nogil:
    # The directional derivative of `correction`.
    # Operations: 19
    cdef real v0, v1, v2, v4, v5, v6, v7, v8, v9
    cdef mask b3
    v0 = reached[0] - target[0] - totals[0]
    v1 = band[0]
    v2 = totals[1]
    b3 = at_most(v2, splat(1e-290))
    v4 = reciprocal(v2)
    v5 = v1 * reciprocal(v0)
    v6 = v5 * v5
    v7 = v6 + 1.0
    v8 = v4 * d_totals[1] * (v0 - v6 * v0) + (d_totals[0] * v7 - d_reached[0] * v7)
    v9 = choose(either(at_most(magnitude(v0), v1), b3), splat(0.0), -v8)
    d_alpha[0] = v9 * choose(b3, splat(0.0), v4)


cdef void formula_corrected_slope(
        Work* w, Input f, Input p, Input alpha, Input d_f, Input d_p,
        Input d_alpha, Output d_out) noexcept nogil:
    # The directional derivative of `corrected`.
    # Operations: 12
    cdef real v0, v1
    v0 = alpha[0]
    v1 = d_alpha[0]
    d_out[0] = d_f[0] + (d_p[0] * v0 + v1 * p[0])
    d_out[1] = d_f[1] + (v0 * d_p[1] + v1 * p[1])
    d_out[2] = v0 * d_p[2] + v1 * p[2] + d_f[2]


cdef inline void formula_finish(
        Work* w, Input x, Input carry, Input k, Output out, Output lost) noexcept nogil:
    # The state after the step with the stages k from x, and what rounding took from it.
    blend_mean(w.weight, k, 3, w.eta)
    formula_arrive(w, x, NULL, w.eta, out, NULL)


cdef inline void formula_stage_fields(
        Work* w, Input x, Input carry, Input k, Output f) noexcept nogil:
    # The vector field at each stage: the right side over h, with no correction and no quadrature.
    cdef Py_ssize_t b
    blend_with_mean(w.stage_path, w.mean, STAGES, k, 3, w.y, w.eta)
    formula_centre(w, x, w.eta, w.c)
    for b in range(BLOCKS):
        formula_field(w, w.c, w.y + b * 3, NULL, f + b * 3)


cdef inline void formula_stage_terms(
        Work* w, Input x, Input carry, Input k, Output f, int weighs,
        int placed) noexcept nogil:
    # The vector field f at each stage. It leaves the corrections in w.alpha and w.p.
    cdef Py_ssize_t b
    blend_mean(w.weight, k, 3, w.eta)
    blend(w.stage_path, BLOCKS, STAGES, k, 3, w.y)
    if weighs:
        for b in range(BLOCKS):
            formula_square(w, k + b * 3, w.squares + b * 3)
        blend_mean(w.weight, w.squares, 3, w.mean_square)
        formula_arrive(w, x, NULL, w.eta, w.far, NULL)
        formula_probe(w, w.far, NULL, w.after)
        formula_weigh(w, &w.h, w.before, w.after, w.mean_square, NULL, w.weights, w.inverse_weights)
        for b in range(BLOCKS):
            formula_weighted(w, k + b * 3, w.weights, w.weighted + b * 3)
    formula_ends(w, x, w.eta, NULL, w.c, NULL, w.reached)
    for b in range(BLOCKS):
        formula_stage(
            w, NULL, NULL, NULL, w.c, w.y + b * 3, NULL, k + b * 3,
            <Input>(w.weighted + b * 3) if weighs else <Input>(k + b * 3),
            <Input>(w.inverse_weights) if weighs else <Input>(w.ones), NULL, NULL, f + b * 3, w.p + b * 3,
            w.stage_totals + b * 2)
    blend_mean(w.weight, w.stage_totals, 2, w.totals)
    formula_correction(w, w.target, w.band, w.reached, w.totals, NULL, NULL, NULL, w.alpha, w.norms)


cdef void formula_add_corrections(Work* w, Input f, Output out) noexcept nogil:
    # The whole right sides over h, from the f of `stage_terms`.
    cdef Py_ssize_t b
    for b in range(BLOCKS):
        formula_corrected(w, f + b * 3, w.p + b * 3, w.alpha, out + b * 3)


cdef void formula_stage_fields_slope(
        Work* w, Input x, Input carry, Input k, Input d_k, Output d_f) noexcept nogil:
    # The derivative of `stage_fields` along d_k, where that has run last.
    cdef Py_ssize_t b
    cdef real* d_eta = w.derivatives
    cdef real* d_y = d_eta + 3
    cdef real* d_c = d_y + BLOCKS * 3
    blend_with_mean(w.stage_path, w.mean, STAGES, d_k, 3, d_y, d_eta)
    formula_centre_slope(w, x, w.eta, d_eta, d_c)
    for b in range(BLOCKS):
        formula_field_slope(w, w.c, w.y + b * 3, NULL, d_c, d_y + b * 3, d_f + b * 3)


cdef void formula_right_sides_slope(
        Work* w, Input x, Input carry, Input k, Input d_k, Output d_out,
        int weighs) noexcept nogil:
    # The derivative of `right_sides` along d_k, where that has run last.
    cdef Py_ssize_t b
    cdef real* d_eta = w.derivatives
    cdef real* d_y = d_eta + 3
    cdef real* d_squares = d_y + BLOCKS * 3
    cdef real* d_mean_square = d_squares + BLOCKS * 3
    cdef real* d_far = d_mean_square + 3
    cdef real* d_after = d_far + 4
    cdef real* d_weights = d_after + 5 * 3
    cdef real* d_inverse_weights = d_weights + 3
    cdef real* d_weighted = d_inverse_weights + 3
    cdef real* d_c = d_weighted + BLOCKS * 3
    cdef real* d_reached = d_c + 4
    cdef real* d_f = d_reached + 2
    cdef real* d_p = d_f + BLOCKS * 3
    cdef real* d_stage_totals = d_p + BLOCKS * 3
    cdef real* d_totals = d_stage_totals + BLOCKS * 2
    cdef real* d_alpha = d_totals + 2
    blend_mean(w.weight, d_k, 3, d_eta)
    blend(w.stage_path, BLOCKS, STAGES, d_k, 3, d_y)
    if weighs:
        for b in range(BLOCKS):
            formula_square_slope(w, k + b * 3, d_k + b * 3, d_squares + b * 3)
        blend_mean(w.weight, d_squares, 3, d_mean_square)
        formula_arrive_slope(w, x, NULL, w.eta, d_eta, d_far, NULL)
        formula_probe_slope(w, w.far, NULL, d_far, d_after)
        formula_weigh_slope(
            w, &w.h, w.before, w.after, w.mean_square, NULL, d_after, d_mean_square, d_weights,
            d_inverse_weights)
        for b in range(BLOCKS):
            formula_weighted_slope(w, k + b * 3, w.weights, d_k + b * 3, d_weights, d_weighted + b * 3)
    formula_ends_slope(w, x, w.eta, NULL, d_eta, d_c, NULL, d_reached)
    for b in range(BLOCKS):
        formula_stage_slope(
            w, NULL, NULL, NULL, w.c, w.y + b * 3, NULL, k + b * 3,
            <Input>(w.weighted + b * 3) if weighs else <Input>(k + b * 3),
            <Input>(w.inverse_weights) if weighs else <Input>(w.ones), NULL, NULL, d_c, d_y + b * 3,
            d_k + b * 3, <Input>(d_weighted + b * 3) if weighs else <Input>(d_k + b * 3),
            <Input>(d_inverse_weights) if weighs else <Input>(w.zero), d_f + b * 3, d_p + b * 3,
            d_stage_totals + b * 2)
    blend_mean(w.weight, d_stage_totals, 2, d_totals)
    formula_correction_slope(
        w, w.target, w.band, w.reached, w.totals, NULL, NULL, NULL, d_reached, d_totals, d_alpha)
    for b in range(BLOCKS):
        formula_corrected_slope(
            w, NULL, w.p + b * 3, w.alpha, d_f + b * 3, d_p + b * 3, d_alpha, d_out + b * 3)


cdef void formula_find_weights(Work* w, Input x, Input carry, Input k) noexcept nogil:
    # Leaves the automatic weights of the step with the stages k in the workspace.
    cdef Py_ssize_t b
    blend_mean(w.weight, k, 3, w.eta)
    for b in range(BLOCKS):
        formula_square(w, k + b * 3, w.squares + b * 3)
    blend_mean(w.weight, w.squares, 3, w.mean_square)
    formula_arrive(w, x, NULL, w.eta, w.far, NULL)
    formula_probe(w, w.far, NULL, w.after)
    formula_weigh(w, &w.h, w.before, w.after, w.mean_square, NULL, w.weights, w.inverse_weights)


cdef void formula_derivatives_room(Work* w, Output out) noexcept nogil:
    # The size of w.derivatives, in the first of two numbers.
    out[0] = splat(0.0)
    out[1] = splat(0.0)
    out[1] += splat(3)
    out[1] += splat(BLOCKS * 3)
    out[1] += splat(4)
    out[0] = larger(out[0], out[1])
    out[1] = splat(0.0)
    out[1] += splat(3)
    out[1] += splat(BLOCKS * 3)
    out[1] += splat(BLOCKS * 3)
    out[1] += splat(3)
    out[1] += splat(4)
    out[1] += splat(5 * 3)
    out[1] += splat(3)
    out[1] += splat(3)
    out[1] += splat(BLOCKS * 3)
    out[1] += splat(4)
    out[1] += splat(2)
    out[1] += splat(BLOCKS * 3)
    out[1] += splat(BLOCKS * 3)
    out[1] += splat(BLOCKS * 2)
    out[1] += splat(2)
    out[1] += splat(1)
    out[0] = larger(out[0], out[1])


cdef void formula_prepare(Work* w, Output out) noexcept nogil:
    # What depends on the parameters alone.
    # Operations: 21
    cdef Input a0
    cdef real v1, v2, v3, v4, v5, v6, v7, v8, v9
    a0 = w.parameter
    v1 = a0[1]
    v2 = v1 * a0[4]
    v3 = a0[2]
    v4 = v3 * a0[5]
    v5 = a0[0]
    v6 = v5 * a0[3]
    v7 = reciprocal(v5)
    v8 = reciprocal(v1)
    v9 = reciprocal(v3)
    out[0] = v2
    out[1] = v4
    out[2] = v6
    out[3] = v7
    out[4] = v8
    out[5] = v9
    out[6] = v8 * v4
    out[7] = v2 * v9
    out[8] = v2 * v7
    out[9] = v8 * v6
    out[10] = v4 * v9
    out[11] = v6 * v7
    out[12] = v4 * v7
    out[13] = v6 * v9
    out[14] = v2 * v8
    out[15] = magnitude(v9)
    out[16] = magnitude(v4)
    out[17] = magnitude(v2)
    out[18] = magnitude(v6)
    out[19] = magnitude(v8)
    out[20] = magnitude(v7)


cdef void formula_extents(Work* w, Output out) noexcept nogil:
    # The sizes of a state, a stage, a differential, outputs, scratch, tables, switches and columns.
    out[0] = splat(4.0)
    out[1] = splat(3.0)
    out[2] = splat(3.0)
    out[3] = splat(4.0)
    out[4] = splat(0.0)
    out[5] = splat(0.0)
    out[6] = splat(2.0)
    out[7] = splat(2.0)
    out[8] = splat(0.0)
    out[9] = splat(0.0)
    out[10] = splat(1.0)
    out[11] = splat(1.0)


cdef void formula_check_indices(Work* w, Output out) noexcept nogil:
    # Computes every index that must lie in a range.
    out[0] = splat(0.0)


# ==== Declarations ==================================================================================

cdef extern from *:
    enum:
        WIDTH "LDG_WIDTH"  # doubles in the CPU's vectors
        LANES "LDG_LANES"  # doubles in a `real`
        MEMBERS "LDG_MEMBERS"  # members side by side
        SPREAD "LDG_SPREAD"  # lanes of one member
        STAGES "LDG_STAGES"  # Gauss nodes of a step
        POINTS "LDG_POINTS"  # nodes of the quadrature, if there is one
        DIFFERENCES "LDG_DIFFERENCES"  # backward differences that improve a guess
        INTEGRALS "LDG_INTEGRALS"  # H, and any further ones that a step keeps
        EVENT_COUNT "LDG_EVENT_COUNT"  # events
        SAMPLES "LDG_SAMPLES"  # Chebyshev's nodes in a stretch of a step that is searched
        FAMILY "LDG_FAMILY"  # whether the sizes are known only at run time
        STATE "LDG_STATE"  # if not: the stored numbers
        TANGENT "LDG_TANGENT"  # and the tangent coordinates
        PARAMETERS "LDG_PARAMETERS"  # arrays that the user gives
        CONSTANTS "LDG_CONSTANTS"  # values that depend on parameters alone
        COLUMNS "LDG_COLUMNS"  # named quantities of a row
        IMPLICIT "LDG_IMPLICIT"  # whether a step is solved for
        KEEPS_ENERGY "LDG_KEEPS_ENERGY"  # whether the Gonzalez correction is made
        DISSIPATIVE "LDG_DISSIPATIVE"  # whether H may fall
        HAS_ENERGY "LDG_HAS_ENERGY"  # whether the first of the integrals is H
        TIMED "LDG_TIMED"  # whether a formula reads the time
        DRIVEN "LDG_DRIVEN"  # whether work is done, by forces or through the time in H
        ACCOUNTS "LDG_ACCOUNTS"  # whether a point has an account
        SIGNALS "LDG_SIGNALS"  # values of the time alone that a stage reads
        BREAKS "LDG_BREAKS"  # whether the field may have kinks or jumps at given times
        BREAK_JUMPS "LDG_BREAK_JUMPS"  # whether H may
        TABLES "LDG_TABLES"  # whether there are tables of samples
        MAY_WEIGH "LDG_MAY_WEIGH"  # whether the correction may take its weights from the step
        MUST_WEIGH "LDG_MUST_WEIGH"  # whether it always does
        DUALS "LDG_DUALS"  # whether it moves along the integrals' gradients, and not through a bivector
        CARRIES "LDG_CARRIES"  # whether some variables are sums, whose rounding is carried along
        LEAVES_SPACE "LDG_LEAVES_SPACE"  # whether a curved space is stepped in its stored numbers
        PROJECTS "LDG_PROJECTS"  # whether a step may have to be projected onto the integrals
        CASIMIRS "LDG_CASIMIRS"  # whether the bivector may have quadratic invariants that the method promises to keep
        MODAL "LDG_MODAL"  # whether the error of a step can be read off its polynomial
        SWITCHES "LDG_SWITCHES"  # whether the vector field has switches that read the state
        ENERGY_MAY_JUMP "LDG_ENERGY_MAY_JUMP"  # whether the value of H may change at a switch
        FIELD_MAY_JUMP "LDG_FIELD_MAY_JUMP"  # whether that of the vector field may
        IMPULSES "LDG_IMPULSES"  # whether a Lagrangian may jump
        SPLITS "LDG_SPLITS"  # whether a momentum or a constraint may change at a switch
        FEATURES "LDG_FEATURES"  # whether exponents or denominators bound an adaptive step
        EVENT_FEATURES "LDG_EVENT_FEATURES"  # whether those, or kinks, bound a stretch that is searched for events
        MAY_DECAY "LDG_MAY_DECAY"  # whether a stiff adaptive step may take Radau's rule
        CONSTRAINED "LDG_CONSTRAINED"  # whether a step's end is returned to constraints
        UNITS "LDG_UNITS"  # whether adaptive steps find the units of constrained coordinates
        SINGULAR "LDG_SINGULAR"  # whether those may become dependent
        LINEAR "LDG_LINEAR"  # whether every chart is c + y
        KICKS "LDG_KICKS"  # whether there are momenta, whose share of the flow can restore H
        CHEAP_FIELD "LDG_CHEAP_FIELD"  # whether iterating without the correction saves time
        FREEZES "LDG_FREEZES"  # whether the correction may be held while the iteration ends
        GAUSS_SEIDEL "LDG_GAUSS_SEIDEL"  # whether all charts are linear, so that the iteration updates in two blocks
        SECOND_HALF "LDG_SECOND_HALF"  # coordinates of a site that it then updates after the others
        SEPARABLE "LDG_SEPARABLE"  # whether each half reads only the other
        SHARED "LDG_SHARED"  # values that their rates take from those of the others
        DENSE_NEWTON "LDG_DENSE_NEWTON"  # whether Newton's method may keep a Jacobian
        NEWTON_FIRST "LDG_NEWTON_FIRST"  # whether that costs less than the iterations that it saves
        WITH_FALLBACKS "LDG_WITH_FALLBACKS"  # whether this build has the fallback solvers
        BLOCKS "LDG_BLOCKS"  # vectors of lanes that hold the stages
        POINT_BLOCKS "LDG_POINT_BLOCKS"  # the quadrature's nodes
        SAMPLE_BLOCKS "LDG_SAMPLE_BLOCKS"  # the samples
        DENSE_SIZE "LDG_DENSE_SIZE"  # the order of the Jacobian
        DIRECTIONS "LDG_DIRECTIONS"  # vectors of lanes that hold its columns
        INDEPENDENCE "LDG_INDEPENDENCE"  # the place of the differentials' Gram determinant among a stage's sums
        SUMS "LDG_SUMS"  # each integral's G.K, then K.W K, that determinant and the time's weight
        PROBED "LDG_PROBED"  # the vectors of a probe
        SEARCHES "LDG_SEARCHES"  # whether anything is looked for along a step
    const double* NODES "LDG_NODES"
    const double* WEIGHTS "LDG_WEIGHTS"
    const double* BARYCENTRIC "LDG_BARYCENTRIC"
    const double* BARYCENTRIC_END "LDG_BARYCENTRIC_END"
    const double* PATH "LDG_PATH"
    const double* GAUSS "LDG_GAUSS"
    const double* ORDER "LDG_ORDER"
    const double* QUADRATURE_PATH "LDG_QUADRATURE_PATH"
    const double* AVERAGING "LDG_AVERAGING"
    const double* EIGENVALUES "LDG_EIGENVALUES"
    const double* TO_MODES "LDG_TO_MODES"
    const double* FROM_MODES "LDG_FROM_MODES"
    const double* EVENT_DIRECTIONS "LDG_EVENT_DIRECTIONS"
    const double* EVENT_STOPS "LDG_EVENT_STOPS"
    const double* LEGENDRE "LDG_LEGENDRE"
    const double* PRIMITIVES "LDG_PRIMITIVES"
    const double* QUADRATURE_NODES "LDG_QUADRATURE_NODES"
    const double* SAMPLE_NODES "LDG_SAMPLE_NODES"
    const double* TO_CHEBYSHEV "LDG_TO_CHEBYSHEV"
    const double* LOBATTO_NODES "LDG_LOBATTO_NODES"
    const double* LOBATTO_WEIGHTS "LDG_LOBATTO_WEIGHTS"
    const double* LOBATTO_PATH "LDG_LOBATTO_PATH"
    const double* LOBATTO_SLOPE "LDG_LOBATTO_SLOPE"

cdef extern from * nogil:
    # lanes.h
    real splat "ldg_splat"(double)
    double first "ldg_first"(real)
    double lane "ldg_lane"(real, int)
    bint lane_set "ldg_lane_set"(mask, int)
    void set_lane "ldg_set_lane"(real*, int, double)
    bint any_lane "ldg_any_lane"(mask)
    bint any_member "ldg_any_member"(mask)
    mask never "ldg_never"()
    mask always "ldg_always"()
    mask negate "ldg_negate"(mask)
    mask both "ldg_both"(mask, mask)
    mask either "ldg_either"(mask, mask)
    mask without "ldg_without"(mask, mask)
    mask is_finite "ldg_is_finite"(real)
    mask less "ldg_less"(real, real)
    mask at_most "ldg_at_most"(real, real)
    mask equal "ldg_equal"(real, real)
    real choose "ldg_choose"(mask, real, real)
    real magnitude "ldg_magnitude"(real)
    real larger "ldg_larger"(real, real)
    real smaller "ldg_smaller"(real, real)
    real rough_inverse "ldg_rough_inverse"(real)
    double rough_log2 "ldg_rough_log2"(double)
    real rough_logs "ldg_rough_logs"(real)
    double rough_exp2 "ldg_rough_exp2"(double)
    double greater "ldg_greater"(double, double)
    double lesser "ldg_lesser"(double, double)
    real sum_across "ldg_sum_across"(real)
    real max_across "ldg_max_across"(real)
    Peak no_peak "ldg_no_peak"()
    Peak raised "ldg_raised"(Peak, real)
    real height "ldg_height"(Peak)
    void clear "ldg_clear"(real*, Py_ssize_t)
    void copy "ldg_copy"(real*, const real*, Py_ssize_t)
    void add_multiple "ldg_add_multiple"(real*, real, const real*, Py_ssize_t)
    real of_node "ldg_of_node"(const real*, Py_ssize_t, Py_ssize_t, Py_ssize_t)
    real of_partner "ldg_of_partner"(const real*, int, int, Py_ssize_t, Py_ssize_t)
    # tables.h
    void spread "ldg_spread"(const double*, int, int, real*)
    real coefficient "ldg_coefficient"(const real*, int)
    const real* table_block "ldg_table_block"(const real*, int, int)
    void set_coefficient "ldg_set_coefficient"(real*, int, real)
    void blend "ldg_blend"(const real*, int, int, const real*, Py_ssize_t, real*)
    void blend_mean "ldg_blend_mean"(const real*, const real*, Py_ssize_t, real*)
    void spread_square "ldg_spread_square"(const double*, real*)
    void blend_with_mean "ldg_blend_with_mean"(const real*, const real*, int, const real*, Py_ssize_t, real*, real*)
    real extrapolated "ldg_extrapolated"(real, const real*, Py_ssize_t, int)
    real held "ldg_held"(Table, Py_ssize_t, real)
    Py_ssize_t to_integer "ldg_to_integer"(real)
    # gauss_seidel.h
    void place_all "ldg_place_all"(Work*, const real*)
    Peak renew "ldg_renew"(Work*, const real*, double, mask, int, Peak)
    # elementary.h
    real reciprocal "ldg_reciprocal"(real)
    real square_root "ldg_square_root"(real)
    real rsqrt "ldg_rsqrt"(real)
    real lane_modulo "ldg_lane_modulo"(real, real)
    real lane_floor_divide "ldg_lane_floor_divide"(real, real)
    real stumpff "ldg_stumpff"(int, real)
    real cotangent_rest "ldg_cotangent_rest"(real)
    real to_real "ldg_to_real"(Py_ssize_t)
    Py_ssize_t idiv "ldg_idiv"(Py_ssize_t, Py_ssize_t)
    Py_ssize_t imod "ldg_imod"(Py_ssize_t, Py_ssize_t)
    Py_ssize_t iless "ldg_iless"(Py_ssize_t, Py_ssize_t)
    Py_ssize_t iequal "ldg_iequal"(Py_ssize_t, Py_ssize_t)
    Py_ssize_t iselect "ldg_iselect"(Py_ssize_t, Py_ssize_t, Py_ssize_t)
    Sum empty_sum "ldg_empty_sum"()
    void accumulate "ldg_accumulate"(Sum*, real)
    real sum_of "ldg_sum_of"(Sum)
    real sum_array "ldg_sum_array"(const real*, Py_ssize_t)
    # special.h
    real bessel_j "ldg_bessel_j"(int, real)
    real bessel_i "ldg_bessel_i"(int, real)
    real scaled_bessel_i "ldg_scaled_bessel_i"(int, real, real)
    real elliptic_k "ldg_elliptic_k"(int, real)
    real elliptic_e "ldg_elliptic_e"(int, real)
    # samples.h
    Table table_at "ldg_table_at"(Table, Py_ssize_t)
    void make_table "ldg_make_table"(Table, int, Py_ssize_t, Py_ssize_t, Py_ssize_t, const real*, const real*)
    real cell "ldg_cell"(Table, real)
    real knot "ldg_knot"(Table, real)
    real sample "ldg_sample"(int, int, Table, real, real)
    # eliminate.h
    void eliminate "ldg_eliminate"(int, int, real*, const real*, real*)
    # system.h
    double seconds_now "ldg_seconds_now"()
    void* allocate "ldg_allocate"(double)
    void release "ldg_release"(void*)
    # The problem's own
    Py_ssize_t check "ldg_check"(Work*, Py_ssize_t, Py_ssize_t, int)
    # Generated from the problem. The C compiler checks each call against the function's own signature.
    void formula_by_entry "ldg_formula_by_entry"(Work*, ...)
    void formula_discrete "ldg_formula_discrete"(Work*, ...)
    void formula_event_excess "ldg_formula_event_excess"(Work*, ...)
    void formula_event_values "ldg_formula_event_values"(Work*, ...)
    void formula_find_units "ldg_formula_find_units"(Work*, ...)
    void formula_first_half "ldg_formula_first_half"(Work*, ...)
    void formula_gauss_power "ldg_formula_gauss_power"(Work*, ...)
    void formula_locate "ldg_formula_locate"(Work*, ...)
    void formula_mean_powers "ldg_formula_mean_powers"(Work*, ...)
    void formula_momenta "ldg_formula_momenta"(Work*, ...)
    void formula_passes_break "ldg_formula_passes_break"(Work*, ...)
    void formula_peaks "ldg_formula_peaks"(Work*, ...)
    void formula_places "ldg_formula_places"(Work*, ...)
    void formula_regularity "ldg_formula_regularity"(Work*, ...)
    void formula_respond "ldg_formula_respond"(Work*, ...)
    void formula_second_half "ldg_formula_second_half"(Work*, ...)
    void formula_signals "ldg_formula_signals"(Work*, ...)
    void formula_slope_along "ldg_formula_slope_along"(Work*, ...)
    void formula_state_arguments "ldg_formula_state_arguments"(Work*, ...)
    void formula_state_clearances "ldg_formula_state_clearances"(Work*, ...)
    void formula_surface_normal "ldg_formula_surface_normal"(Work*, ...)
    void formula_tabulate "ldg_formula_tabulate"(Work*, ...)
    void formula_time_arguments "ldg_formula_time_arguments"(Work*, ...)
    void formula_time_clearances "ldg_formula_time_clearances"(Work*, ...)
    void formula_trivialised "ldg_formula_trivialised"(Work*, ...)


# ==== The contract with the runtime =================================================================

cdef enum:  # Status
    RUNNING = 0
    FINISHED = 1
    STOPPED = 2
    HANDED_OVER = 3
    NOT_CONVERGED = 4
    NOT_FINITE = 5
    STEP_UNDERFLOW = 6
    JUMP = 7
    CRAWLING = 8
    STICKS = 9
    KINK = 10
    AMBIGUOUS = 11
    NO_ROOM = 12

cdef enum:  # Solver
    AUTO = 0
    NEWTON = 1
    FIXED_POINT = 2

cdef enum:  # Mode
    PLAIN = 0
    DENSE = 1
    KRYLOV = 2

cdef enum:  # Opened
    READY = 0
    BAD_INDEX = 1
    BAD_SIZE = 2
    NO_MEMORY = 3

cdef enum:  # Account
    CLOCK = 0
    DRIVE = 1
    JITTER = 2
    WORK = 3
    DISSIPATED = 5
    AIM = 7

cdef enum:  # Field
    STATUS = 0
    STARTED = 1
    TIME = 2
    STEPS = 3
    ITERATIONS = 4
    ROWS = 5
    EVENTS = 6
    REJECTED = 7
    NEWTON_STEPS = 8
    PROJECTED_STEPS = 9
    FIRST_ENERGY = 10
    ENERGY_ERROR = 11
    BALANCE_ERROR = 12
    NEXT_STEP = 13
    LAST_STEP = 14
    FAILED_STEP = 15
    RESIDUAL = 16
    FAILED_TURN = 17
    REWEIGHTED = 18
    MODE = 19
    KRYLOV_STEPS = 20
    CORRECTION = 21
    CONTRACTION = 22
    ACCURATE_STEP = 23
    CEILING = 24
    LONGEST_STEP = 25
    SIDE_CHANGES = 26
    SETBACKS = 27
    STIFF_STEPS = 28
    PLAIN_PACE = 29
    NEWTON_TRIAL = 30
    HAS_SCALES = 31
    FASTEST_RATE = 32
    RESOLVED_BAND = 33
    MISSED_KICKS = 34
    DECAYED_STEPS = 35
    HAS_SIDES = 36
    SIDES_TIME = 37
    BREAKS_TIME = 38
    LAST_SWITCH = 39
    SEARCHED = 40
    SPLITTING = 41
    HEAD = 42
    ACCOUNT = 9


cdef struct Opening:
    double* values
    Py_ssize_t value_count
    Py_ssize_t* table_rows
    Py_ssize_t* sites
    Work* work
    Py_ssize_t state_size
    Py_ssize_t row_size
    Py_ssize_t record_size
    Py_ssize_t optional_size
    Py_ssize_t event_room
    Py_ssize_t bad_place
    Py_ssize_t bad_index
    Py_ssize_t bad_limit
    Py_ssize_t history_size


cdef struct Slice:
    double start
    double until
    flag adaptive
    double step
    double remainder
    double steps
    double tolerance
    double max_step
    int solver
    double passed
    double seconds
    flag has_times
    Py_ssize_t every
    double* times
    Py_ssize_t time_count
    double* records
    double* rows
    Py_ssize_t row_room
    Py_ssize_t member_stride
    double* events
    Py_ssize_t event_room
    double* atol


cdef struct Entries:
    int members
    int width
    int (*open)(Opening*) noexcept nogil
    void (*close)(Work*) noexcept nogil
    void (*assign)(Work*, double*) noexcept nogil
    flag (*advance)(Work*, Slice*) noexcept nogil
    flag (*complete)(Work*) noexcept nogil
    void (*halt)(Work*) noexcept nogil
    void (*observe)(Work*, double*, double*) noexcept nogil


# ==== The workspace =================================================================================

cdef extern from *:
    # What solves the stages of one step.
    ctypedef struct Iteration "ldg_Iteration":
        real* scale  # what a change of each unknown is compared with
        real* largest  # the largest scale within each variable
        real* push  # the correction that it holds
        real* inverse_scale  # the inverse of what it compares a change with
        real change  # of the unknowns in the last iteration, relative to their scales
        real relative_size  # their own size, likewise
        mask failed  # members whose iteration failed
        double residual  # of the last attempt at a step
        double stiffness  # its largest |h omega|, where `relax` needs that
        double effort  # what that has cost so far, in iterations
        double shrinkage  # the factor by which its first iterations shrank their change
        int shrinkings  # and how many those were
        flag in_states  # whether the stages are in `states`
        flag factorised  # whether `inverse` is that of this step
        flag dependent  # whether the integrals are nearly dependent here

    # What judges an adaptive step. Its arrays have an entry for each tangent coordinate.
    ctypedef struct Controller "ldg_Controller":
        real* legendre
        real* nodes  # Lobatto's tables, laid out in lanes
        real* weights
        real* path
        real* slope
        real* bands  # over eps, how far the rounding of the constraints moves each integral
        real* excess  # what `evaluate_nodes` has found of the features
        real* peak  # the largest motion in a step so far
        real* largest  # the largest size so far
        real* noise_floor  # the share of its variable's scale below which it is noise
        real* measured_floor  # that share as the steps since the last one have measured it
        real* atol  # the user's, or infinity
        real* units  # of constrained coordinates; their shares in one size; their least scales
        real* trial_peak  # the peak, with the steps that were tried since the last one
        real* motion  # in the step that is tried
        real* size  # with that motion
        real* allowed  # the error that this step may have
        real* noise  # and what rounding explains of its estimate
        real* error  # that estimate
        real* defect  # the largest along the step
        real* first_defect  # and that at its start
        real* aside  # the motion, size, allowance and measured floor of a step, during an output step
        real* modes  # the Legendre coefficients of the stages
        real* shift  # the move of a projection
        real* centre  # of its chart
        real* stages  # those of an output step
        double tolerance
        double angle  # about how many radians of an oscillation a step covers
        double move  # the part of the last projection that is rounding, over what is allowed
        Py_ssize_t limiting  # the coordinate with the largest error over what is allowed
        flag has_atol
        double to_singularity  # the time until the constraints are dependent

    # The polynomial of the step that is solved, as a curve of states.
    ctypedef struct Path "ldg_Path":
        real* centre
        real* offsets  # what the polynomial misses of the states at both ends
        real* bend  # a term of the next degree
        real* error  # the largest in a stiff step; then the same over s (1 - s)
        real* y  # a point in the chart
        real* slope  # and its derivative by the share
        real* point  # the same as a state
        real* blur  # the rounding of that state, over eps
        real* doubt  # the same with the polynomial's own error
        double length  # signed

    # What looks for zeros along that curve.
    ctypedef struct Search "ldg_Search":
        real* nodes
        real* samples  # of each formula that is watched, block by block
        real* values  # at one point
        real* noise  # their rounding, over eps
        double* doubt  # times s (1 - s), how far the polynomial's error may move each
        Py_ssize_t counts[3]  # of the formulas of each kind
        void* memory

    # The side on which each is held.
    ctypedef struct Switches "ldg_Switches":
        real* reference  # the state that decides the sides
        real* earlier  # and the one before it
        real* impulse  # room for the vectors of one
        double* sides  # the argument of each at the reference
        double* held  # those while a step holds them, and otherwise null
        Py_ssize_t ends[2]  # of those of the time, and of the rest
        flag stored  # whether `sides` is up to date

    # How far each has been followed along a step.
    ctypedef struct Events "ldg_Events":
        real* kept_sign  # at `here`: the sign that each has clearly had since it last occurred, or zero
        real* sign  # the same as far as the step is searched
        real* share  # the last share of the step at which its sign is certain
        real* value  # and its value there
        real* trend  # whether it rose or fell in the last stretch
        real* next_trend  # and in the present one
        real* last  # its value on the path at the end of that
        real* noise  # and its rounding
        flag lost  # whether an output step failed

    # A point is a state, its first integrals, their dead bands, what rounding took from the state's sums, and its
    # account. A probe is the vector field, the differential, the speed, the noise, what the momenta add to the
    # automatic weights, and the noise that the rounding of the time brings. Arrays over stages lead with the block.
    ctypedef struct Work "ldg_Work":
        real* head  # of the record
        real* resumable  # the head at the last point that a run can resume from
        real* constant  # what depends on the parameters alone
        real* target  # the values that a step aims at
        real* band  # and by how much it may miss them
        real* time_rounding  # the rounding of the times moves H by the first, plus the second times the time's weight
        real* reached  # the integrals and |dH/dt| at the end of the step, as the stages see it
        real* stage_totals  # what each stage adds to the corrections' terms
        real* totals  # and their weighted means
        real* stage_powers  # what each stage adds to the work and the dissipation
        real* alpha  # the corrections just found
        real* norms  # and their denominators
        real* held_alpha  # those that the iteration uses
        real* noise  # times |p|, the noise that each brings, over eps
        real* mean  # the method's tables, laid out in lanes
        real* weight
        real* stage_path
        real* gauss
        real* quadrature_path
        real* averaging
        real* eigenvalues
        real* to_modes
        real* from_modes
        real* nodes
        real* quadrature_nodes
        real* signal  # each stage's time, and what depends on that alone
        real* point_times  # the times of the quadrature's nodes
        real* guess  # from one step's stages to another's
        real* guess_of_end  # and from the field at its end
        real* axes  # the unit matrix, with a column in each lane
        real* jacobian  # the Jacobian, likewise
        real* inverse  # Newton's matrices, real and imaginary parts
        real* shared  # what the second half of the field takes from the first
        real* here  # where the run stands
        real* next  # the end of its step
        real* half  # the end of half that step
        real* output  # the end of an output step
        real* nearby  # a point that is only looked at
        real* k  # the unknowns
        real* kept  # those of the step that is solved
        real* last  # those of the step before, then what its guesses missed
        real* foreseen  # the guess from the last polynomial
        real* f  # the right side
        real* far  # a trial point: the end of a step that is only sized up, or one just past a switch
        real* before  # the probe of `here`
        real* after  # the probe of the step's end
        real* far_lost  # what rounding took from `far`
        real* squares  # of the unknowns
        real* mean_square  # and their mean over the stages
        real* weights  # the automatic ones
        real* inverse_weights
        real* ones  # the Euclidean ones
        real* weighted  # the unknowns times the automatic weights
        real* temp  # temporary vectors; a function that leaves a result here says so
        real* gradient  # the integrals' differentials, then the moves that change them
        real* c  # the centre of the chart
        real* end  # the end of the step, as the stages see it
        real* p  # the directions of the corrections
        real* held  # p of members whose correction is frozen
        real* eta  # the weighted sum of the stages
        real* y  # the stages in the chart
        real* states  # or as states, during a Gauss-Seidel iteration
        real* zero
        real* listed  # room for `order`
        real* points  # the quadrature's nodes in the chart
        real* pulled  # the differentials there
        real* average  # and their means
        real* without_corrections  # the right side, before `corrected` adds them
        real* disturbed_k  # the unknowns with other last bits, which measure the noise
        real* disturbed_f  # the field at Lobatto's nodes, likewise
        real* spare  # the right side to compare with
        real* derivatives  # room for the intermediate values of a generated derivative
        real* unit  # the weights of the Krylov space's product
        real* relaxed  # what `relax` works on
        real* sloped
        real* direction  # Newton's update
        real* trial  # the unknowns after a part of it
        real* followed  # the solution for a shorter step
        real h  # `length` in every lane
        real opening  # the time at which the step begins, beyond any break there
        real middle
        real closing  # that at which it ends, short of any break there
        real span  # from the one to the other
        real arrival  # the time of the point that it reaches
        real jump  # of H, at a break that it begins on
        real clock  # its start's share of the weight of the time, infinite if H has a break within it
        real leeway  # the most of an earlier imbalance that it makes up for
        mask alive  # members that take part in this slice
        double length  # of the step that is solved for
        double goal  # a time that a step is to reach exactly
        double goal_length  # and that step
        int rule  # 1 while the tables are Radau's, and 0 for Gauss's
        double sign  # the direction of time
        double first_row  # how many rows were written before this slice
        double first_event  # and how many events
        double guess_start  # the step that `guess` is for
        double guess_ratio
        int solver
        int cause  # the status that tells why a step failed
        flag adaptive  # whether a tolerance chooses the steps
        flag probed  # whether `before` is up to date
        flag bare  # whether the step is solved without its corrections
        flag projected  # whether it was projected
        flag has_guess  # whether `guess` is filled in
        flag guess_has_end  # whether it is to be used with `guess_of_end`
        flag lacking  # whether the step under way needs the fallback solvers, which are not there yet
        flag halted  # set by another thread: let the step under way fail, and forget it
        flag out_of_range  # whether an index is
        Py_ssize_t bad_place  # if so, the first such
        Py_ssize_t bad_index
        Py_ssize_t bad_limit
        Py_ssize_t state  # a family's STATE
        Py_ssize_t tangent  # and its TANGENT
        Py_ssize_t value_count  # numbers in all parameters
        Py_ssize_t observed_size
        Py_ssize_t restart  # the most vectors of the Krylov space
        Py_ssize_t second_half  # where that begins in `order`
        Py_ssize_t* order  # each coordinate and its place in a state, in the order of their updates
        real* parameter
        Py_ssize_t* integers  # the parameters as integers
        real* observed  # the distance from the space, the further integrals and the outputs
        double* tables  # of samples
        real* scratch  # for the formulas' own arrays
        real* basis  # of the Krylov space
        double* hessenberg
        void* memory  # to release
        void* fallback_memory
        void* fallbacks  # the fallback solvers' functions, once they are there
        Iteration iteration
        Controller controller
        Path path
        Search search
        Switches switches
        Events events
        Py_ssize_t* rows  # the length of each parameter's first axis


cdef inline Py_ssize_t state_size(Work* w) noexcept nogil:
    return w.state if FAMILY else <Py_ssize_t>STATE


cdef inline Py_ssize_t tangent_size(Work* w) noexcept nogil:
    return w.tangent if FAMILY else <Py_ssize_t>TANGENT


cdef inline Py_ssize_t point_size(Work* w) noexcept nogil:
    return state_size(w) * (1 + CARRIES) + 2 * INTEGRALS + ACCOUNTS * ACCOUNT


cdef inline Py_ssize_t stages_size(Work* w) noexcept nogil:
    return BLOCKS * tangent_size(w)


cdef inline real* integrals_at(Work* w, const real* point) noexcept nogil:
    return <real*>point + state_size(w)


cdef inline real* bands_at(Work* w, const real* point) noexcept nogil:
    return integrals_at(w, point) + INTEGRALS


cdef inline real* carry_at(Work* w, const real* point) noexcept nogil:
    return bands_at(w, point) + INTEGRALS


cdef inline real* account_at(Work* w, const real* point) noexcept nogil:
    return carry_at(w, point) + CARRIES * state_size(w)


cdef inline real* time_at(Work* w, const real* point) noexcept nogil:
    return account_at(w, point) + <int>CLOCK


cdef inline const real* differential_in(Work* w, const real* found) noexcept nogil:
    return found + tangent_size(w)


cdef inline const real* speed_in(Work* w, const real* found) noexcept nogil:
    return found + 2 * tangent_size(w)


cdef inline const real* noise_in(Work* w, const real* found) noexcept nogil:
    return found + 3 * tangent_size(w)


cdef inline const real* jitter_in(Work* w, const real* found) noexcept nogil:
    return found + 5 * tangent_size(w)


cdef inline void place(void* array, real* memory, Py_ssize_t* used, Py_ssize_t size) noexcept nogil:
    if memory:
        (<real**>array)[0] = memory + used[0]
    used[0] += size


cdef inline Py_ssize_t derivatives_size(Work* w) noexcept nogil:
    cdef real found[2]
    formula_derivatives_room(w, found)
    return <Py_ssize_t>first(found[0])


cdef Py_ssize_t lay_out(Work* w, real* memory) noexcept nogil:
    # Count what a family's arrays need, and give them their places if there is `memory`.
    cdef Py_ssize_t used = 0, state = state_size(w), tangent = tangent_size(w)
    place(&w.here, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.next, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.half, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.output, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.nearby, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.k, memory, &used, BLOCKS * tangent)
    place(&w.kept, memory, &used, BLOCKS * tangent)
    place(&w.last, memory, &used, (1 + DIFFERENCES) * BLOCKS * tangent)
    place(&w.foreseen, memory, &used, BLOCKS * tangent)
    place(&w.f, memory, &used, BLOCKS * tangent)
    place(&w.iteration.scale, memory, &used, tangent)
    place(&w.iteration.largest, memory, &used, tangent)
    place(&w.far, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.before, memory, &used, PROBED * tangent)
    place(&w.after, memory, &used, PROBED * tangent)
    place(&w.far_lost, memory, &used, MAY_WEIGH * CARRIES * state)
    place(&w.squares, memory, &used, MAY_WEIGH * BLOCKS * tangent)
    place(&w.mean_square, memory, &used, MAY_WEIGH * tangent)
    place(&w.weights, memory, &used, MAY_WEIGH * tangent)
    place(&w.inverse_weights, memory, &used, MAY_WEIGH * DUALS * tangent)
    place(&w.ones, memory, &used, MAY_WEIGH * DUALS * tangent)
    place(&w.weighted, memory, &used, MAY_WEIGH * BLOCKS * tangent)
    place(&w.controller.peak, memory, &used, tangent)
    place(&w.controller.largest, memory, &used, tangent)
    place(&w.controller.noise_floor, memory, &used, tangent)
    place(&w.controller.measured_floor, memory, &used, tangent)
    place(&w.controller.atol, memory, &used, tangent)
    place(&w.controller.units, memory, &used, UNITS * 3 * tangent)
    place(&w.controller.trial_peak, memory, &used, tangent)
    place(&w.controller.motion, memory, &used, tangent)
    place(&w.controller.size, memory, &used, tangent)
    place(&w.controller.allowed, memory, &used, tangent)
    place(&w.controller.noise, memory, &used, tangent)
    place(&w.controller.error, memory, &used, tangent)
    place(&w.controller.defect, memory, &used, tangent)
    place(&w.controller.first_defect, memory, &used, tangent)
    place(&w.controller.aside, memory, &used, 4 * tangent)
    place(&w.controller.modes, memory, &used, MODAL * BLOCKS * tangent)
    place(&w.controller.shift, memory, &used, KEEPS_ENERGY * tangent)
    place(&w.controller.centre, memory, &used, state)
    place(&w.controller.stages, memory, &used, BLOCKS * tangent)
    place(&w.path.centre, memory, &used, SEARCHES * state)
    place(&w.path.offsets, memory, &used, SEARCHES * 2 * state)
    place(&w.path.bend, memory, &used, SEARCHES * tangent)
    place(&w.path.error, memory, &used, SEARCHES * 2 * tangent)
    place(&w.path.y, memory, &used, SEARCHES * tangent)
    place(&w.path.slope, memory, &used, SEARCHES * tangent)
    place(&w.path.point, memory, &used, state + 2 * INTEGRALS + CARRIES * state + ACCOUNTS * ACCOUNT)
    place(&w.path.blur, memory, &used, SEARCHES * state)
    place(&w.path.doubt, memory, &used, SEARCHES * state)
    place(&w.switches.reference, memory, &used, SWITCHES * state)
    place(&w.switches.earlier, memory, &used, SWITCHES * state)
    place(&w.switches.impulse, memory, &used, IMPULSES * 7 * state)
    place(&w.temp, memory, &used, 6 * tangent)
    place(&w.gradient, memory, &used, (2 * INTEGRALS + KICKS) * tangent)
    place(&w.c, memory, &used, state)
    place(&w.end, memory, &used, state)
    place(&w.p, memory, &used, INTEGRALS * BLOCKS * tangent)
    place(&w.held, memory, &used, (MEMBERS > 1) * FREEZES * INTEGRALS * BLOCKS * tangent)
    place(&w.eta, memory, &used, tangent)
    place(&w.y, memory, &used, BLOCKS * tangent)
    place(&w.states, memory, &used, GAUSS_SEIDEL * BLOCKS * state)
    place(&w.iteration.push, memory, &used, GAUSS_SEIDEL * BLOCKS * tangent)
    place(&w.iteration.inverse_scale, memory, &used, GAUSS_SEIDEL * tangent)
    place(&w.zero, memory, &used, (GAUSS_SEIDEL + MAY_WEIGH > 0) * tangent)
    place(&w.listed, memory, &used, GAUSS_SEIDEL * 2 * tangent)
    place(&w.points, memory, &used, POINT_BLOCKS * tangent)
    place(&w.pulled, memory, &used, POINT_BLOCKS * INTEGRALS * tangent)
    place(&w.average, memory, &used, (POINTS > 0) * INTEGRALS * BLOCKS * tangent)
    place(&w.without_corrections, memory, &used, KEEPS_ENERGY * BLOCKS * tangent)
    place(&w.disturbed_k, memory, &used, BLOCKS * tangent)
    place(&w.disturbed_f, memory, &used, BLOCKS * tangent)
    place(&w.spare, memory, &used, BLOCKS * tangent)
    return used


cdef Py_ssize_t lay_out_fallbacks(Work* w, real* memory) noexcept nogil:
    cdef Py_ssize_t used = 0, tangent = tangent_size(w)
    place(&w.derivatives, memory, &used, derivatives_size(w))
    place(&w.unit, memory, &used, tangent)
    place(&w.relaxed, memory, &used, (1 - DENSE_NEWTON) * 4 * BLOCKS * tangent)
    place(&w.sloped, memory, &used, (1 - DENSE_NEWTON) * BLOCKS * tangent)
    place(&w.direction, memory, &used, BLOCKS * tangent)
    place(&w.trial, memory, &used, BLOCKS * tangent)
    place(&w.followed, memory, &used, BLOCKS * tangent)
    return used


# ==== Thresholds ====================================================================================

# Each number that decides something, and why it has its value. None has units: a change of the unknowns is relative
# to their scales. "Measured" means chosen on benchmarks/wide.py and benchmarks/restatements.py.
cdef extern from "<float.h>":
    # -- The arithmetic
    # The spacing of doubles at 1.
    const double EPS "DBL_EPSILON"
    # A number that is divided by eps, or multiplied by it, stays within the range of doubles from here on.
    const double TINY "1e-290"
    # A sum or a quotient of two rounded numbers is off by at most this, so nothing is located more finely.
    const double LAST_BITS "(4 * DBL_EPSILON)"
    # The root of eps, midway between rounding and the size itself. The square of this share is rounding, and no
    # rounding reaches it. So it parts noise from signal wherever the two are far apart.
    const double HALF_DIGITS "1.5e-8"
    # A difference of two values of H has the rounding of both.
    const double MISS_BANDS "2.0"
    # A switch is passed by SWITCH_MARGIN roundings on either side, and this is four times that. More is no rounding.
    const double ROUNDING_BANDS "64.0"

    # -- The scales of the iteration
    # It stops below eps times a scale. With this, that is an eighth of a measured noise, which is a largest value.
    const double NOISE_AS_SCALE "(0.125 / DBL_EPSILON)"
    # A bound adds every rounding at its worst. A typical one is a quarter of that.
    const double BOUND_AS_SCALE "0.25"

    # -- When an iteration has converged
    # Eight stages, each off by its last bits, can move an iterate by this.
    const double ROUNDING_CHANGE "(32 * DBL_EPSILON)"
    # At this ratio a digit takes over 20 iterations, so MOST_ITERATIONS would not reach rounding.
    const double NO_CONTRACTION "0.9"
    # The changes to come add up to r / (1 - r) times the last, which is about this at NO_CONTRACTION.
    const double SLOW_TAIL "8.0"
    # A step that moves less than its scale over this would keep under ten digits of its own motion.
    const double TINY_STEP "1048576.0"
    # What an iteration leaves has one sign in each step, and nothing restores a Casimir. With this share of eps,
    # the norm of a qubit drifts by less than 1e-12 in a million steps.
    const double CASIMIR_SHARE "(1.0 / 64)"
    # The correction is of order 2s + 1 in the unknowns, so it changes by up to 17 times its size. This is twice that.
    const double CORRECTION_SLOPE "32.0"
    # Where they change unevenly, by ROUGH_SLOPE sqrt(size * motion) times that. This keeps a driven balance at 1e-14.
    const double ROUGH_SLOPE "0.03"
    # Twice BEST_CONTRACTION, so that a usual iteration needs no closer look until it may have ended.
    const double CLEAR_CONTRACTION "0.6"
    # After a change of half their scales, the unknowns' sizes are wrong by up to a factor of 2, and are taken anew.
    const double STALE_CHANGE "0.5"
    # The same holds for a change this many times their motion, since a change may fall by this in one iteration.
    const double STALE_MOTION "4.0"

    # -- When it has failed
    # Newton's method that gains less than this in NEWTON_PATIENCE is no faster than plain iteration at its best.
    const double NEWTON_GAIN "0.2"
    # A correction that moves the state by this share of itself is as large as the motion of a usual step.
    const double LARGEST_CORRECTION "0.25"
    # H's rounding can exceed its band by this, where a function is off by more than half a unit in the last place.
    const double WIDER_BAND "4.0"

    # -- Fixed steps that are projected. These decide released results.
    # The corrections amplify rounding by the inverse of the independence, so below this the iteration stalls.
    const double DEPENDENT "1e-7"
    # A quadrature's error can spoil the iteration up to this independence, as on Kepler's orbit with e = 0.01.
    const double NEARLY_DEPENDENT "1e-3"
    # H is near an extremum where its slope is this share of its terms': within half a degree of a steady spin.
    const double FLAT_ENERGY "0.01"
    # A differential whose square shrinks to this share when made orthogonal to the others has under six digits left.
    const double NOTHING_NEW "1e-20"

    # -- Newton-Krylov
    # The share of its residual that a linear solve leaves. Three such updates reach rounding.
    const double LINEAR_TOLERANCE "1e-6"
    # An update that leaves less has two right digits, which is enough to tell its size.
    const double EXACT_UPDATE "1e-2"
    # Armijo's rule: an update must gain this share of what it promises. It is the usual one for damped Newton steps.
    const double SUFFICIENT_GAIN "0.1"
    # Ten halvings. An update or a stride that has to be shorter than this share has met a fold.
    const double LEAST_PROGRESS "1e-3"
    # The most bytes of the Krylov space, beyond its least number of vectors: what a laptop can spare.
    const double KRYLOV_BYTES "1073741824.0"

    # -- Stiff steps
    # The |h lambda| from which plain iteration no longer contracts at eight stages, whose matrix has the radius 0.09.
    const double STIFF_STEP "8.0"
    # Runge and Kutta's rule is stable up to 2.6, and the power method falls short by up to a tenth.
    const double STABLE_RELAXATION "2.3"
    # The error of the slowest mode falls by this many e-folds, so that GMRES needs two vectors for LINEAR_TOLERANCE.
    const double RELAXED_FOLDS "7.5"
    # The inverse of Newton's matrix lengthens a residual by at most tens. Beyond this, a growing mode has done so.
    const double DIVERGED_RELAXATION "100.0"

    # -- The error of an adaptive step
    # A sum over 17 nodes, each with a rounding, stays below this. A step below this share of the time has under
    # two digits.
    const double NOISE "(16 * DBL_EPSILON)"
    # The default atol, as a share of the error that the largest motion so far was allowed. A thousand quiet steps
    # then add no more error than one such step.
    const double PEAK_SHARE "1e-3"
    # A ratio below this is neglected. A smooth step of order 8 or more has at least three digits
    # between its defect and its error.
    const double NEGLIGIBLE "1e-3"

    # An estimate from a few samples, of an error or of a noise, scatters by up to this factor. Measured.
    const double SCATTER "4.0"

    # -- Its length
    # A step aims at this share of the accurate length. Measured: from 0.7 to 0.85 the cost is the same.
    const double SAFETY "0.76"
    # The last step's polynomial is a useful guess this far, and what that step resolved, the next one still samples.
    const double MOST_GROWTH "4.0"
    # A step keeps its length within this factor, which SAFETY has room for. It also paces the return to a length
    # that could not be solved.
    const double HELD_FACTOR "1.12"
    # At rest a step stops growing here, where its square is still a double.
    const double LONGEST_LENGTH "1e140"
    # The share of a chart's reach that a step may turn. The chart's derivative has a condition of 3 there.
    const double LONGEST_TURN "0.7"
    # Below half its reach a chart is well conditioned, so a failure has another cause.
    const double RELIABLE_TURN "0.5"
    # A step across a singular position has it at this share, between its middle and the nearest of Gauss's 8 nodes.
    const double ACROSS_SHARE "0.455"

    # -- Its cost
    # Iterations per unit of time are as 1 / (r log(1 / r)) at the contraction r, which is least near 1 / e.
    const double BEST_CONTRACTION "0.3"
    # In plain iterations: a directional derivative of the field, which has about three times its operations.
    const double DERIVATIVE_EFFORT "3.0"
    # And one pass over the unknowns, as in a product of two vectors. Measured.
    const double PRODUCT_EFFORT "0.2"
    # A stiff step takes three solves, so Newton's method can pay only if it lengthens the steps by more.
    const double NEWTON_MARGIN "3.0"

    # -- Switches and events
    # A formula has crossed zero once it is this many bounds of its rounding beyond. Two routines may round it apart.
    const double SWITCH_MARGIN "8.0"
    # A landing looks this share beyond its step, where the polynomial's error is still about its defect.
    const double LANDING_REACH "0.0625"

    # -- Runs that cannot go on
    # Each rejection or landing is a setback, and PLAIN_PATIENCE steps fade one. No passing difficulty needs more.
    const double MOST_SETBACKS "2000.0"
    # With that many, and with this many steps still to go, a run would take hours even at a microsecond a step.
    const double ENDLESS "1e10"

cdef enum:
    # At CLEAR_CONTRACTION, this many iterations gain thirteen digits. Bisection gains a double's 53 bits in as many.
    MOST_ITERATIONS = 60
    # For a loop that nothing else can take over from. At NO_CONTRACTION this many reach rounding.
    MOST_TRIES = 400
    # Tries without progress after which to give up. An iteration's change may grow for as many as it has stages.
    PLAIN_PATIENCE = 8
    # Newton's method has no such transient, but its first update may mend only the guess.
    NEWTON_PATIENCE = 3
    # Steps in a row that end where no kick restores H. One in a hundred ends so near an apsis, so three is no chance.
    MOST_MISSED_KICKS = 3
    # The iterations of a step at about BEST_CONTRACTION. After more, a dense Jacobian pays.
    SLOW_STEP = 40
    # Steps that a solver is kept before it is doubted, so that a failed try wastes under a tenth of the time.
    SOLVER_PATIENCE = 32
    # Disturbed states from which the noise of the right side is measured. The largest of four is rarely far too small.
    DISTURBANCES = 4
    # GMRES with fewer vectors stalls even on a mild step. With more, orthogonalising costs ten times the derivatives.
    LEAST_KRYLOV_VECTORS = 10
    MOST_KRYLOV_VECTORS = 150
    # To let the fastest mode come out, and as many to measure it. A dense spectrum's radius is then within a tenth.
    POWER_STEPS = 12
    # Enough for a motion or a noise to reach the coordinates that it drives: a force, a momentum, a position.
    PICARD_ROUNDS = 5
    # Reading the clock costs as much as a short step, so this keeps it under a tenth.
    STEPS_BETWEEN_CLOCKS = 16


# ==== The method's tables ===========================================================================

# A step is a Gauss rule. Gauss never damps an error in a fast mode, so a stiff adaptive step of a system whose
# modes may decay takes Radau IIA instead (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5).

cdef inline bint uses_radau(Work* w) noexcept nogil:
    return MAY_DECAY and MEMBERS == 1 and w.rule


cdef inline const double* of_rule(Work* w, const double* table, int size) noexcept nogil:
    # The part of a table, `size` long, that belongs to the present rule.
    return table + size if uses_radau(w) else table


cdef void lay_out_rule(Work* w) noexcept nogil:
    cdef int j, square = STAGES * STAGES
    cdef const double* weights = of_rule(w, WEIGHTS, STAGES)
    spread(weights, 1, STAGES, w.mean)
    for j in range(STAGES * MEMBERS):
        set_lane(w.weight + j // LANES, j % LANES, weights[j // MEMBERS])
    for j in range(BLOCKS * LANES):
        set_lane(w.nodes + j // LANES, j % LANES, of_rule(w, NODES, STAGES)[min(j // MEMBERS, STAGES - 1)])
    spread(of_rule(w, PATH, square), STAGES, STAGES, w.stage_path)
    spread(of_rule(w, LOBATTO_PATH, square), STAGES, STAGES, w.controller.path)
    spread(of_rule(w, LOBATTO_SLOPE, square), STAGES, STAGES, w.controller.slope)
    if IMPLICIT:
        spread(of_rule(w, EIGENVALUES, 2 * STAGES), STAGES, 2, w.eigenvalues)
        spread(of_rule(w, TO_MODES, square), STAGES, STAGES, w.to_modes)
        spread(of_rule(w, FROM_MODES, square), STAGES, STAGES, w.from_modes)
    w.has_guess = False


cdef inline void use_rule(Work* w, bint radau) noexcept nogil:
    if MAY_DECAY and MEMBERS == 1 and w.rule != radau:
        w.rule = radau
        lay_out_rule(w)


# ==== The times of a step ===========================================================================

# The clock is never an unknown. A break is a switch in time, and a step that ends on one sees only its own side:
# an adaptive step holds the switch there, and a fixed step keeps its times a few roundings inside itself.

cdef inline double inside(Work* w, double t, double h) noexcept nogil:
    # The time at which a step h from t has left a break at t behind.
    return t + copysign(lesser(LAST_BITS * fabs(t) + TINY, fabs(h) / 4), h) if BREAKS and not w.adaptive else t


cdef inline double now(Work* w) noexcept nogil:
    return first(time_at(w, w.here)[0]) if TIMED else 0.0


cdef inline double departure(Work* w) noexcept nogil:
    return inside(w, now(w), w.sign * INFINITY)


cdef inline real time_within(Work* w, double t, double h, real share) noexcept nogil:
    cdef double opening = inside(w, t, h), closing = inside(w, t + h, -h)
    if not BREAKS:
        return t + h * share
    return smaller(splat(greater(opening, closing)), larger(splat(lesser(opening, closing)), t + h * share))


cdef inline void aim_at(Work* w, double h, double time) noexcept nogil:
    # The step h from w.here is to arrive at this time, which the sum of the two may miss by a rounding.
    if TIMED:
        w.goal_length, w.goal = h, time


cdef inline void set_time(Work* w, real* point, double t) noexcept nogil:
    if TIMED:
        time_at(w, point)[0] = splat(t)


cdef inline void set_clock(Work* w, const real* x, double h) noexcept nogil:
    # The times of the step h from the point x, and its signals.
    cdef double t = first(time_at(w, x)[0])
    cdef double arrival = w.goal if x == w.here and h == w.goal_length else t + h
    cdef real time
    cdef int b
    w.opening, w.middle, w.closing = splat(inside(w, t, h)), splat(t + h / 2), splat(inside(w, arrival, -h))
    w.arrival, w.span = splat(arrival), w.closing - w.opening
    for b in range(BLOCKS):
        time = time_within(w, t, h, w.nodes[b])
        formula_signals(w, &time, w.signal + b * SIGNALS)
    for b in range(POINT_BLOCKS):
        w.point_times[b] = time_within(w, t, h, coefficient(w.quadrature_nodes, b))


cdef inline real holds_a_break(Work* w) noexcept nogil:
    # 1 if a break of H lies inside the step.
    cdef real times[2]
    cdef real found
    times[0], times[1] = w.opening, w.closing
    formula_passes_break(w, times, &found)
    return found


cdef inline void measure_point(Work* w, real* point) noexcept nogil:
    formula_measure(w, point, time_at(w, point), integrals_at(w, point), account_at(w, point) + <int>DRIVE)


# ==== Automatic weights =============================================================================

# The Euclidean K.K adds lengths to momenta. Weights taken from the step make the correction free of units.

cdef inline bint weighs(Work* w) noexcept nogil:
    return MUST_WEIGH or (MAY_WEIGH and MEMBERS == 1 and first(w.head[REWEIGHTED]) != 0)


cdef inline void probe_start(Work* w) noexcept nogil:
    cdef real time
    if not w.probed:
        time = splat(departure(w))
        formula_probe(w, w.here, &time, w.before)
        w.probed = True


cdef inline void move(Work* w, const real* x, const real* eta, real* out) noexcept nogil:
    # The state of `out` becomes the end of the step eta from the point x.
    formula_arrive(w, x, carry_at(w, x), eta, out, carry_at(w, out))


cdef inline const real* inverse_weights(Work* w) noexcept nogil:
    return w.inverse_weights if weighs(w) else w.ones


# ==== The right side of the stages ==================================================================

# The stage equations are K = h (f + sum of alpha p), with one Gonzalez correction alpha for each first integral.
# codegen/scheme/step.py states them, and the functions here call what is generated from that.

cdef inline const real* increment(Work* w, const real* k, real* eta) noexcept nogil:
    # The weighted sum of the stages, for which `eta` is room.
    if STAGES == 1:
        return k
    blend_mean(w.weight, k, tangent_size(w), eta)
    return eta


cdef inline real combined(const real* weights, Input p, Py_ssize_t n) noexcept nogil:
    # The weighted sum over the integrals of one entry of their directions.
    cdef Py_ssize_t a
    cdef real total = weights[0] * p[0]
    for a in range(1, INTEGRALS):
        total += weights[a] * p[a * n]
    return total


cdef inline real noise_of(const real* noise, Input p, Py_ssize_t n) noexcept nogil:
    # What the corrections' noise adds to the scale of one unknown.
    cdef Py_ssize_t a
    cdef real total = noise[0] * magnitude(p[0])
    for a in range(1, INTEGRALS):
        total += noise[a] * magnitude(p[a * n])
    return total


cdef inline void uncorrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The vector field at each stage.
    formula_stage_fields(w, x, carry_at(w, x), k, out)


cdef void right_side_here "ldg_right_side_here"(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # f at each stage. It also finds the corrections w.alpha and their directions w.p.
    cdef bint placed = GAUSS_SEIDEL and w.iteration.in_states
    if weighs(w):
        probe_start(w)
    formula_stage_terms(w, x, carry_at(w, x), k, out, weighs(w), placed)


cdef void corrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The whole right side over h.
    if MEMBERS == 1 and w.bare:
        uncorrected(w, x, k, out)
    elif KEEPS_ENERGY:
        right_side(w, x, k, w.without_corrections)
        formula_add_corrections(w, w.without_corrections, out)
    else:
        right_side(w, x, k, out)


cdef void corrected_slope(Work* w, const real* x, const real* k, const real* d_k, real* out) noexcept nogil:
    # The derivative of `corrected` along d_k. That function must have run last, at the same k.
    if MEMBERS == 1 and w.bare:
        formula_stage_fields_slope(w, x, carry_at(w, x), k, d_k, out)
    else:
        formula_right_sides_slope(w, x, carry_at(w, x), k, d_k, out, weighs(w))


# ==== Newton's method with a dense Jacobian =========================================================

# With the Gauss matrix A and one Jacobian J of the vector field, Newton's matrix is I - h A x J. In A's
# eigenvectors it is one small system for each eigenvalue. A complex pair takes two neighbouring stages.

cdef inline void invert_real(real* a) noexcept nogil:
    # The inverse only steers the iteration, so it is not pivoted.
    cdef int i, j, k, n = DENSE_SIZE
    cdef real x
    for k in range(n):
        x = splat(1.0) / a[k * n + k]
        a[k * n + k] = splat(1.0)
        for j in range(n):
            a[k * n + j] *= x
        for i in range(n):
            if i != k:
                x = a[i * n + k]
                a[i * n + k] = splat(0.0)
                for j in range(n):
                    a[i * n + j] -= x * a[k * n + j]


cdef inline void invert_complex(real* re, real* im) noexcept nogil:
    cdef int i, j, k, n = DENSE_SIZE
    cdef real x, y, size, old
    for k in range(n):
        x, y = re[k * n + k], im[k * n + k]
        size = splat(1.0) / (x * x + y * y)
        x, y = x * size, -y * size
        re[k * n + k], im[k * n + k] = splat(1.0), splat(0.0)
        for j in range(n):
            old = re[k * n + j]
            re[k * n + j] = old * x - im[k * n + j] * y
            im[k * n + j] = old * y + im[k * n + j] * x
        for i in range(n):
            if i != k:
                x, y = re[i * n + k], im[i * n + k]
                re[i * n + k] = im[i * n + k] = splat(0.0)
                for j in range(n):
                    re[i * n + j] -= x * re[k * n + j] - y * im[k * n + j]
                    im[i * n + j] -= x * im[k * n + j] + y * re[k * n + j]


cdef inline bint is_conjugate(int block) noexcept nogil:
    # Whether a block's matrix is the conjugate of the one before, and so is not stored.
    return SPREAD == 1 and block % 2


cdef void factorise(Work* w, double h) noexcept nogil:
    # Invert I - h lambda J for each eigenvalue lambda, with J taken at the centre.
    cdef int b, i, j, n = DENSE_SIZE
    cdef real* re
    cdef real x
    formula_slopes(w, w.c, &w.middle, w.axes, w.jacobian)
    for b in range(BLOCKS):
        if is_conjugate(b):
            continue
        re = w.inverse + 2 * b * n * n
        for i in range(n):
            for j in range(n):
                x = -h * of_node(w.jacobian, j, n, i)
                x = choose(is_finite(x), x, splat(0.0))
                re[i * n + j] = x * coefficient(w.eigenvalues, 2 * b) + (1.0 if i == j else 0.0)
                if STAGES > 1:
                    re[(n + i) * n + j] = x * coefficient(w.eigenvalues, 2 * b + 1)
        if STAGES > 1:
            invert_complex(re, re + n * n)
        else:
            invert_real(re)
    w.iteration.factorised = True


cdef inline void precondition(Work* w, real* r) noexcept nogil:
    # r becomes (I - h A x J)^-1 r.
    cdef int b, i, j, n = DENSE_SIZE
    cdef real modes[BLOCKS * DENSE_SIZE + 1]
    cdef real solved[BLOCKS * DENSE_SIZE + 1]
    cdef real total, other
    cdef const real* re
    if STAGES == 1:
        for i in range(n):
            modes[i] = r[i]
        for i in range(n):
            total = w.inverse[i * n] * modes[0]
            for j in range(1, n):
                total += w.inverse[i * n + j] * modes[j]
            r[i] = total
        return
    blend(w.to_modes, BLOCKS, STAGES, r, n, modes)
    for b in range(BLOCKS):
        for i in range(n):
            re = w.inverse + (2 * (b - is_conjugate(b)) * n + i) * n
            total = re[0] * modes[b * n]
            other = re[n * n] * of_partner(modes, b, BLOCKS, n, 0)
            for j in range(1, n):
                total += re[j] * modes[b * n + j]
                other += re[n * n + j] * of_partner(modes, b, BLOCKS, n, j)
            solved[b * n + i] = total + other if is_conjugate(b) else total - other
    blend(w.from_modes, BLOCKS, STAGES, solved, n, r)


cdef inline void apply_dense_inverse(Work* w, double h, real* r) noexcept nogil:
    # The residual r becomes Newton's update.
    if not w.iteration.factorised:
        factorise(w, h)
    precondition(w, r)


# ==== Block Gauss-Seidel iteration ==================================================================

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


# ==== The iteration =================================================================================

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


# ==== A preconditioner for large stiff systems ======================================================

# A preconditioner for stiff systems that are too large for a matrix. In the Gauss matrix's eigenvectors, Newton's
# matrix is I - h J / nu for each nu = 1 / lambda. Its solution for r is the steady state of z' = (h J - nu) z + nu r,
# which explicit steps approach without products or memory. Their number depends on the stiffness, and not on N.

cdef double stiffness(Work* w, double h) noexcept nogil:
    # The largest |h omega| at the centre, by the power method.
    cdef Py_ssize_t at
    cdef unsigned int bits = 1
    cdef double length, growth = 0.0
    cdef int n
    for at in range(stages_size(w)):
        w.relaxed[at] = splat(random_integer(&bits) + 0.5) / w.unit[at % tangent_size(w)]
    for n in range(2 * POWER_STEPS):
        jacobian_times(w, w.relaxed, w.sloped)
        length = sqrt(inner(w, w.sloped, w.sloped))
        if not 0 < length < INFINITY:
            return 0.0
        combine(w, w.relaxed, 1 / length, w.sloped, 0.0, w.sloped)
        growth += rough_log2(length) if n >= POWER_STEPS else 0.0
    return fabs(h) * exp2(growth / POWER_STEPS)


cdef inline void jacobian_times(Work* w, const real* v, real* out) noexcept nogil:
    cdef Py_ssize_t b, n = tangent_size(w)
    for b in range(BLOCKS):
        formula_slope_along(w, w.c, &w.middle, v + b * n, out + b * n)


cdef inline void relaxation_rate(
        Work* w, double h, double share, const real* v, const real* base, Output out) noexcept nogil:
    # out = base + share (h J - nu) v.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef real re, im, size
    jacobian_times(w, v, out)
    for b in range(BLOCKS):
        re, im = coefficient(w.eigenvalues, 2 * b), coefficient(w.eigenvalues, 2 * b + 1)
        size = splat(share) / (re * re + im * im)
        re, im = re * size, im * size
        for d in range(n):
            size = base[b * n + d] + (share * h) * out[b * n + d] - re * v[b * n + d]
            out[b * n + d] = size - im * of_partner(v, b, BLOCKS, n, d) if STAGES > 1 else size


cdef void relax(Work* w, double h, real* r) noexcept nogil:
    # r becomes about (I - h A x J)^-1 r, by the classical Runge-Kutta rule. For a linear rate that is Horner's.
    cdef Py_ssize_t size = stages_size(w)
    cdef double slowest = INFINITY, fastest = 0.0, square, step
    cdef real* z = w.relaxed
    cdef real* source = z + size
    cdef real* one = source + size
    cdef real* other = one + size
    cdef const double* values = of_rule(w, EIGENVALUES, 2 * STAGES)
    cdef int j
    for j in range(STAGES):
        square = values[2 * j] * values[2 * j] + values[2 * j + 1] * values[2 * j + 1]
        slowest, fastest = fmin(slowest, values[2 * j] / square), fmax(fastest, 1 / sqrt(square))
    step = STABLE_RELAXATION / (w.iteration.stiffness + fastest)
    # The unknown is z - r, whose rate has the constant term h J r.
    blend(w.to_modes, BLOCKS, STAGES, r, tangent_size(w), one)
    jacobian_times(w, one, source)
    combine(w, source, h, source, 0.0, source)
    clear(z, size)
    for _ in range(<int>fmin(RELAXED_FOLDS / (slowest * step) + 1, MOST_TRIES)):
        if abandoned(w):
            break
        relaxation_rate(w, h, 1.0, z, source, w.sloped)
        relaxation_rate(w, h, step / 4, w.sloped, w.sloped, one)
        relaxation_rate(w, h, step / 3, one, w.sloped, other)
        relaxation_rate(w, h, step / 2, other, w.sloped, one)
        add_multiple(z, splat(step), one, size)
        w.iteration.effort += DERIVATIVE_EFFORT
    blend(w.from_modes, BLOCKS, STAGES, z, tangent_size(w), one)
    add_multiple(r, splat(1.0), one, size)


cdef bint can_relax(Work* w, double h, const real* residual, double norm) noexcept nogil:
    # Whether the step is stiff, and the Jacobian has no mode that grows so fast that relaxing diverges.
    w.iteration.stiffness = stiffness(w, h)
    if w.iteration.stiffness < STIFF_STEP:
        return False
    copy(w.direction, residual, stages_size(w))
    relax(w, h, w.direction)
    return sqrt(inner(w, w.direction, w.direction)) < DIVERGED_RELAXATION * norm


# ==== Newton-Krylov, for hard steps =================================================================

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


# ==== Projection onto dependent integrals ===========================================================

cdef double pairing(Work* w, const real* a, const real* b) noexcept nogil:
    cdef Py_ssize_t d
    cdef double total = 0.0
    for d in range(tangent_size(w)):
        total += first(a[d]) * first(b[d])
    return total


cdef inline bint gauss_newton_move(Work* w, const real* point, double* miss, int start, real* out) noexcept nogil:
    # The move that changes the integrals from `start` on by `miss`, from their differentials and moves in
    # w.gradient. These are orthogonalised in turn, and one with nothing left to add is dropped. False if all
    # that is missed is rounding.
    cdef Py_ssize_t a, b, n = tangent_size(w)
    cdef double band[INTEGRALS]
    cdef double square[INTEGRALS]
    cdef double whole, share
    cdef bint moved = False
    cdef real* lower = w.gradient
    cdef real* upper = w.gradient + INTEGRALS * n
    clear(out, n)
    for a in range(start, INTEGRALS):
        band[a] = first(bands_at(w, point)[a])
        whole = pairing(w, lower + a * n, upper + a * n)
        for b in range(start, a):
            share = pairing(w, lower + a * n, upper + b * n) / square[b] if square[b] else 0.0
            add_multiple(lower + a * n, splat(-share), lower + b * n, n)
            add_multiple(upper + a * n, splat(-share), upper + b * n, n)
            miss[a], band[a] = miss[a] - share * miss[b], band[a] + fabs(share) * band[b]
        square[a] = pairing(w, lower + a * n, upper + a * n) if a > start else whole
        if not fabs(square[a]) > NOTHING_NEW * fabs(whole):
            square[a] = 0.0
        elif fabs(miss[a]) > band[a] / 2:
            moved = True
            add_multiple(out, splat(miss[a] / square[a]), upper + a * n, n)
    return moved


cdef void meet_integrals(Work* w, real* out) noexcept nogil:
    # Gauss-Newton from `out` onto the first values of the integrals. An H that is driven has no such value.
    cdef Py_ssize_t a
    cdef double miss[INTEGRALS]
    set_time(w, out, first(w.arrival))
    for _ in range(MOST_ITERATIONS):
        measure_point(w, out)
        formula_gradients(w, out, &w.arrival, inverse_weights(w), w.gradient)
        for a in range(INTEGRALS):
            miss[a] = first(w.target[a] - integrals_at(w, out)[a])
        if not gauss_newton_move(w, out, miss, DRIVEN, w.f):
            break
        copy(w.nearby, out, point_size(w))
        move(w, w.nearby, w.f, out)


cdef bint gauss_step(Work* w, const real* x, double h) noexcept nogil:
    # Solve for w.k with no correction.
    begin_step(w, x, h)
    w.iteration.failed, w.iteration.factorised = never(), False
    iterate_phase(w, x, h, always(), BARE)
    if any_member(w.iteration.failed):
        allow_for_noise(w, x, h)
        w.iteration.failed = never()
        iterate_phase(w, x, h, always(), BARE)
    w.iteration.residual = first(w.iteration.change)
    return not any_member(w.iteration.failed)


cdef bint project(Work* w, const real* x, double h, real* out, bint solved) noexcept nogil:
    # For nearly dependent integrals: the plain Gauss step, unless w.k is that already, and then a projection.
    if not solved and not w.iteration.dependent:
        clear(w.k, stages_size(w))
    if not solved and not gauss_step(w, x, h):
        clear(w.k, stages_size(w))
        use_jacobian(w)
        if not gauss_step(w, x, h):
            return False
    if weighs(w):
        probe_start(w)
        formula_find_weights(w, x, carry_at(w, x), w.k)
    formula_finish(w, x, carry_at(w, x), w.k, out, carry_at(w, out))
    meet_integrals(w, out)
    w.head[PROJECTED_STEPS] += 1.0
    w.projected = True
    return not any_member(finish_step(w, x, out))


cdef inline bint misses_integrals(Work* w, const real* point) noexcept nogil:
    # Integrals that are close to dependent amplify the rounding of a step.
    cdef Py_ssize_t a
    for a in range(DRIVEN, INTEGRALS):
        if fabs(first(integrals_at(w, point)[a] - w.target[a])) > 2 * first(bands_at(w, point)[a]):
            return True
    return False


# ==== Guessing a step ===============================================================================

cdef inline void lay_out_guess(Work* w, double start, double ratio, bint with_end) noexcept nogil:
    # guess[i][j] = ratio * l_j(start + ratio * c_i), with l_j the Lagrange basis of the nodes c. `with_end` adds the
    # node 1 to those of Gauss's rule.
    cdef int b, j
    cdef real at, product, last
    cdef real rows[STAGES]
    cdef const double* nodes = of_rule(w, NODES, STAGES)
    cdef const double* barycentric = of_rule(w, BARYCENTRIC, STAGES)
    ratio = 1.0 if fabs(ratio - 1) < HALF_DIGITS and w.adaptive else ratio
    if w.has_guess and start == w.guess_start and ratio == w.guess_ratio and with_end == w.guess_has_end:
        return
    for b in range(BLOCKS):
        # Each is the product of the factors before its node and of those after it.
        at, product = start + ratio * w.nodes[b], splat(ratio)
        for j in range(STAGES):
            rows[j], product = product * barycentric[j], product * (at - nodes[j])
        w.guess_of_end[b] = last = product * BARYCENTRIC_END[0]
        product = splat(1.0)
        for j in range(STAGES - 1, -1, -1):
            # By symmetry, the polynomials' values at the end are those at the start in reverse.
            rows[j] = rows[j] * product - last * LOBATTO_SLOPE[STAGES - 1 - j] if with_end else rows[j] * product
            set_coefficient(w.guess, b * STAGES + j, rows[j])
            product *= at - nodes[j]
    w.has_guess, w.guess_start, w.guess_ratio, w.guess_has_end = True, start, ratio, with_end


cdef void predict(Work* w, const real* k, double start, double ratio) noexcept nogil:
    # Guess w.k from the stages k of another step.
    lay_out_guess(w, start, ratio, False)
    blend(w.guess, BLOCKS, STAGES, k, tangent_size(w), w.k)


cdef inline void predict_with_field(Work* w, double h, double last) noexcept nogil:
    # The same for the step h after the step `last`. The field between the two adds a degree to the polynomial.
    cdef Py_ssize_t b, n = tangent_size(w)
    lay_out_guess(w, 1.0, h / last, True)
    blend(w.guess, BLOCKS, STAGES, w.last, n, w.k)
    for b in range(BLOCKS):
        add_multiple(w.k + b * n, last * w.guess_of_end[b], w.before, n)


cdef void guess_straight(Work* w, double h) noexcept nogil:
    # Guess w.k from the vector field at w.here.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    probe_start(w)
    for b in range(BLOCKS):
        for d in range(n):
            w.k[b * n + d] = h * w.before[d]


cdef void guess_by_secant(Work* w, double h) noexcept nogil:
    # Guess w.k from the mean rate of the last step, or as zero if there was none.
    cdef Py_ssize_t b, n = tangent_size(w)
    cdef double last = first(w.head[LAST_STEP])
    clear(w.k, stages_size(w))
    for b in range(BLOCKS if last else 0):
        add_multiple(w.k + b * n, splat(h / last), increment(w, w.last, w.eta), n)


cdef inline void anticipate(Work* w) noexcept nogil:
    # Improve the guess by what such guesses missed in the last steps.
    cdef Py_ssize_t at, n = stages_size(w)
    cdef Input missed = w.last + n
    cdef Output k = w.k, foreseen = w.foreseen
    for at in range(n):
        foreseen[at] = k[at]
        k[at] = extrapolated(k[at], missed + at, n, DIFFERENCES)


cdef inline void remember(Work* w) noexcept nogil:
    # Add what the guess missed in the step just solved to the table of backward differences.
    cdef Py_ssize_t at, j, n = stages_size(w)
    cdef Input kept = w.kept
    cdef Output miss = w.foreseen, missed = w.last + n
    for at in range(n):
        miss[at] = choose(w.alive, kept[at] - miss[at], splat(0.0)) if MEMBERS > 1 else kept[at] - miss[at]
    for j in range(DIFFERENCES):
        for at in range(n):
            missed[j * n + at], miss[at] = miss[at], miss[at] - missed[j * n + at]


# ==== Work and dissipation ==========================================================================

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


# ==== One step ======================================================================================

cdef inline bint abandoned(Work* w) noexcept nogil:
    # Whether the step under way is to fail and be forgotten.
    return w.halted or w.lacking


cdef inline bint knows_speeds(Work* w) noexcept nogil:
    # Whether f at the start is at hand and may scale the stages. In a Radau step it may not.
    if MEMBERS == 1 and w.adaptive:
        return not uses_radau(w)
    return GAUSS_SEIDEL and MUST_WEIGH and first(w.head[MODE]) == PLAIN


cdef void begin_step(Work* w, const real* x, double h) noexcept nogil:
    # The scale of each unknown, and what the step from the point x aims at.
    cdef Py_ssize_t d
    cdef bint adaptive = MEMBERS == 1 and w.adaptive
    formula_sizes(w, x, w.iteration.scale)
    if adaptive and LINEAR and w.controller.has_atol:
        scale_by_entry(w, x)
    if knows_speeds(w):
        probe_start(w)
        add_multiple(w.iteration.scale, splat(fabs(h)), speed_in(w, w.before), tangent_size(w))
    formula_level(w, w.iteration.scale, w.iteration.largest)
    for d in range(tangent_size(w)):
        w.iteration.scale[d] += (least_scale(w, d, h) if adaptive else HALF_DIGITS * w.iteration.largest[d]) + TINY
        if UNITS and adaptive:
            w.iteration.scale[d] = larger(w.iteration.scale[d], w.controller.units[2 * tangent_size(w) + d])
    if knows_speeds(w):
        allow_for_rounding(w, h)
    w.length, w.h = h, splat(h)
    clear(w.noise, INTEGRALS)
    copy(w.band, bands_at(w, x), INTEGRALS)
    if TIMED:
        set_clock(w, x, h)
    if adaptive and KEEPS_ENERGY:
        return
    if DRIVEN:
        begin_balance(w, x, h)
    elif DISSIPATIVE:
        w.target[0] = integrals_at(w, x)[0]


cdef mask finish_step(Work* w, const real* x, real* out) noexcept nogil:
    # Make the state `out` a point. Gives the members for which it is not finite, or far off its level.
    cdef Py_ssize_t d
    cdef real stray, bands, miss = splat(0.0), total = splat(0.0)
    cdef mask good
    # An adaptive step restores its integrals, and fills in its account, once it is solved.
    cdef bint is_complete = not (MEMBERS == 1 and w.adaptive and KEEPS_ENERGY)
    set_time(w, out, first(w.arrival))
    measure_point(w, out)
    if ACCOUNTS and is_complete:
        miss = end_balance(w, x, out)
        total = 0.0 * imbalance(w, out)
    for d in range(state_size(w) + INTEGRALS):
        # 0 * x is NaN unless x is finite.
        total += 0.0 * out[d]
    good = is_finite(total)
    w.cause = NOT_CONVERGED if any_member(good) else NOT_FINITE
    if KEEPS_ENERGY and is_complete:
        for d in range(INTEGRALS):
            stray, bands = integrals_at(w, out)[d] - w.target[d], bands_at(w, x)[d] + bands_at(w, out)[d]
            stray = copysign(1.0, w.length) * stray if DISSIPATIVE else magnitude(stray)
            if DRIVEN and not d:
                stray = magnitude(miss)
                bands += w.band[0] + account_at(w, out)[<int>JITTER] + TINY
            good = both(good, at_most(HALF_DIGITS * stray, bands))
    return negate(good)


cdef inline mask conclude(Work* w, const real* x, real* out) noexcept nogil:
    formula_finish(w, x, carry_at(w, x), w.k, out, carry_at(w, out))
    return finish_step(w, x, out)


cdef inline void field_at(Work* w, const real* x, const real* time) noexcept nogil:
    cdef real signal[SIGNALS + 1]
    if TIMED:
        formula_signals(w, time, signal)
    formula_field(w, x, w.k, signal, w.f)


cdef inline mask explicit_step(Work* w, const real* x, double h, real* out) noexcept nogil:
    # Heun's rule in the chart at x.
    cdef Py_ssize_t d, n = tangent_size(w)
    begin_step(w, x, h)
    clear(w.k, n)
    field_at(w, x, &w.opening)
    for d in range(n):
        w.k[d] = h * w.f[d]
    field_at(w, x, &w.closing)
    for d in range(n):
        w.k[d] = 0.5 * (w.k[d] + h * w.f[d])
    return both(w.alive, conclude(w, x, out))


cdef bint scale_by_motion(Work* w, mask members) noexcept nogil:
    # A variable that starts from nothing has no scale, and each iteration wakes another of its coordinates, as at
    # the front of a wave. Give any such the scale of its motion so far. False if there is none.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef mask found = never(), wakes
    for d in range(n):
        found = either(found, both(members, equal(w.iteration.largest[d], splat(0.0))))
    if not any_member(found):
        return False
    for d in range(n):
        w.temp[d] = splat(0.0)
        for b in range(BLOCKS):
            w.temp[d] = larger(w.temp[d], max_across(magnitude(w.k[b * n + d])))
    formula_level(w, w.temp, w.temp + n)
    found = never()
    for d in range(n):
        wakes = both(both(members, equal(w.iteration.largest[d], splat(0.0))), is_finite(w.temp[n + d]))
        w.iteration.scale[d] += choose(wakes, HALF_DIGITS * w.temp[n + d], splat(0.0))
        found = either(found, both(wakes, less(splat(0.0), w.temp[n + d])))
    return any_member(found)


cdef mask iterate(Work* w, const real* x, double h, real* out) noexcept nogil:
    # The usual way to take a step. An iteration that stalls gets a second try, with the noise allowed for.
    cdef mask failed
    cdef int a
    begin_step(w, x, h)
    w.iteration.dependent = False
    failed = converge(w, x, h, w.alive)
    if any_member(failed) and not w.iteration.dependent and not abandoned(w) and scale_by_motion(w, failed):
        failed = converge(w, x, h, failed)
    if any_member(failed) and (MEMBERS > 1 or not w.iteration.dependent) and not abandoned(w):
        if MEMBERS == 1 and w.adaptive:
            if uses_jacobian(w) and residual_is_rounding(w, x, h):
                failed = never()
            elif measure_stage_noise(w, x, h) and not any_member(converge(w, x, h, failed)):
                # The stages at which it stalled may have been far off, so the noise must hold at these too.
                begin_step(w, x, h)
                measure_stage_noise(w, x, h)
                failed = converge(w, x, h, failed)
        else:
            allow_for_noise(w, x, h)
            for a in range(INTEGRALS):
                w.band[a] *= WIDER_BAND
            failed = converge(w, x, h, failed)
    w.iteration.residual = first(w.iteration.change)
    if MEMBERS == 1 and any_member(failed):
        w.cause = NOT_CONVERGED if w.iteration.residual < INFINITY else NOT_FINITE
        return failed
    return both(w.alive, either(failed, conclude(w, x, out)))


cdef inline void use_jacobian(Work* w) noexcept nogil:
    if DENSE_NEWTON and w.solver != FIXED_POINT:
        w.head[MODE] = splat(DENSE)


cdef inline void stay_with_krylov(Work* w, double steps) noexcept nogil:
    w.head[MODE], w.head[KRYLOV_STEPS] = splat(KRYLOV if steps else PLAIN), splat(steps)


cdef bint near_an_extremum(Work* w) noexcept nogil:
    cdef Py_ssize_t d
    cdef real slope = splat(0.0)
    probe_start(w)
    for d in range(tangent_size(w)):
        slope += magnitude(differential_in(w, w.before)[d]) * w.iteration.scale[d]
    return EPS * first(slope) < FLAT_ENERGY * first(bands_at(w, w.here)[0])


cdef inline bint projects_instead(Work* w, const real* x, double h, real* out) noexcept nogil:
    # At a steady spin the level of H is thinner than a step's error, and no correction finds it.
    if not PROJECTS or INTEGRALS > 1 or MEMBERS > 1 or abandoned(w):
        return False
    return near_an_extremum(w) and require_fallbacks(w) and fallbacks(w).project(w, x, h, out, False)


cdef bint step_by_fallbacks(Work* w, const real* x, double h, real* out) noexcept nogil:
    # Ever slower and surer ways to take a step, for one member. A guess may mislead, so they start at zero.
    cdef bint iterates = first(w.head[MODE]) != KRYLOV
    if abandoned(w):
        return False
    if projects_instead(w, x, h, out):
        return True
    if INTEGRALS > 1 and w.iteration.dependent:
        if require_fallbacks(w) and fallbacks(w).project(w, x, h, out, False):
            return True
    elif iterates:
        use_jacobian(w)
        clear(w.k, stages_size(w))
        if not any_member(iterate(w, x, h, out)):
            return True
    if w.solver != FIXED_POINT:
        if not require_fallbacks(w):
            return False
        if fallbacks(w).step_by_krylov(w, x, h, out):
            if iterates and not DENSE_NEWTON:
                stay_with_krylov(w, SOLVER_PATIENCE)
            return True
    # Integrals can be too nearly dependent for the iteration before they are for the test.
    if INTEGRALS > 1 and not w.iteration.dependent and first(w.totals[INDEPENDENCE]) < NEARLY_DEPENDENT:
        return require_fallbacks(w) and fallbacks(w).project(w, x, h, out, False)
    return False


cdef mask take_step(Work* w, const real* x, double h, real* out) noexcept nogil:
    # A fixed step from the point x to the point `out`, with a guess in w.k. Gives the members for which it failed.
    cdef mask failed = always()
    cdef double before = first(w.head[ITERATIONS])
    if not IMPLICIT:
        return explicit_step(w, x, h, out)
    w.iteration.dependent = w.projected = False
    if first(w.head[MODE]) != KRYLOV:
        failed = iterate(w, x, h, out)
    elif w.solver == AUTO:
        stay_with_krylov(w, first(w.head[KRYLOV_STEPS]) - 1)
    if MEMBERS > 1:
        return failed
    if any_member(failed) and not step_by_fallbacks(w, x, h, out):
        return failed
    if PROJECTS and not w.projected and misses_integrals(w, out):
        if not require_fallbacks(w):
            return always()
        fallbacks(w).meet_integrals(w, out)
        return finish_step(w, x, out)
    if w.solver == AUTO and not any_member(failed) and first(w.head[ITERATIONS]) - before > SLOW_STEP:
        use_jacobian(w)
    return never()


cdef inline mask step_with_small_correction(Work* w, double h, real* out) noexcept nogil:
    # Automatic weights can mend the energy of almost any step, even of one through a collision.
    cdef mask failed = take_step(w, w.here, h, out)
    if INTEGRALS > 1 or not KEEPS_ENERGY or not weighs(w) or w.projected:
        return failed
    if not any_member(negate(equal(w.alpha[0], splat(0.0)))):
        return failed
    failed = either(failed, both(w.alive, less(splat(LARGEST_CORRECTION), correction_size(w, h))))
    return never() if any_member(failed) and projects_instead(w, w.here, h, out) else failed


cdef mask fixed_step(Work* w, double h, real* out, bint of_run) noexcept nogil:
    # A step from w.here whose length is given. If it fails with the Euclidean weights, try the automatic ones.
    # They must not hide a jump in H, or a turn that is too long for the chart. Only a step of the run itself
    # looks for a jump, since that replaces its path.
    cdef mask failed = step_with_small_correction(w, h, out)
    if MEMBERS > 1 or not any_member(failed) or abandoned(w):
        return failed
    if of_run and jumps_straight_ahead(w, h):
        w.cause = JUMP
    elif MAY_WEIGH and not weighs(w) and turn_of(w, h) < RELIABLE_TURN:
        w.head[REWEIGHTED] = splat(1.0)
        guess_straight(w, h)
        failed = step_with_small_correction(w, h, out)
        w.head[REWEIGHTED] = splat(not any_member(failed))
    if SPLITS and of_run and any_member(failed):
        # A jump may lie off the straight way, as in a fall from rest.
        w.cause = JUMP
    return failed


# ==== The fallback solvers, which may be compiled apart =============================================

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


# ==== Records and rows ==============================================================================

cdef inline Py_ssize_t row_size(Work* w) noexcept nogil:
    return 2 + state_size(w) + w.observed_size + 2 * ACCOUNTS


cdef inline Py_ssize_t record_size(Work* w) noexcept nogil:
    return 2 * HEAD + state_size(w) + 3 * INTEGRALS + (1 + DIFFERENCES) * STAGES * tangent_size(w) + optional_size(w)


cdef inline Py_ssize_t optional_size(Work* w) noexcept nogil:
    return CARRIES * state_size(w) + tangent_size(w) + ACCOUNTS * ACCOUNT + history_size(w)


cdef inline Py_ssize_t history_size(Work* w) noexcept nogil:
    return 2 * tangent_size(w) + SWITCHES * state_size(w) + EVENT_COUNT


cdef inline real energy_at(Work* w, const real* point) noexcept nogil:
    return integrals_at(w, point)[0] if HAS_ENERGY else splat(0.0)


cdef void exchange(real* values, Py_ssize_t n, double* numbers, int member, bint inward) noexcept nogil:
    # Copy n values of one member between lanes and plain numbers.
    cdef Py_ssize_t d
    for d in range(n):
        if not inward:
            numbers[d] = lane(values[d], member)
        elif MEMBERS > 1:
            set_lane(values + d, member, numbers[d])
        else:
            values[d] = splat(numbers[d])


cdef void exchange_stages(Work* w, real* values, double* numbers, int member, bint inward) noexcept nogil:
    # The same for a vector at each stage. Spare lanes repeat the last stage.
    cdef Py_ssize_t j, d, n = tangent_size(w)
    cdef double* number
    if LANES == 1:
        copy(values if inward else <real*>numbers, <real*>numbers if inward else values, STAGES * n)
        return
    for j in range(BLOCKS * SPREAD if inward else STAGES):
        for d in range(n):
            number = numbers + min(j, STAGES - 1) * n + d
            if inward:
                set_lane(values + j // SPREAD * n + d, member + j % SPREAD, number[0])
            else:
                number[0] = lane(values[j // SPREAD * n + d], member + j % SPREAD)


cdef void exchange_record(Work* w, double* record, int member, bint inward) noexcept nogil:
    cdef Py_ssize_t j
    exchange(w.head, HEAD, record, member, inward)
    exchange(w.resumable, HEAD, record + HEAD, member, inward)
    exchange(w.here, state_size(w) + 2 * INTEGRALS, record + 2 * HEAD, member, inward)
    record += 2 * HEAD + state_size(w) + 2 * INTEGRALS
    exchange(w.target, INTEGRALS, record, member, inward)
    record += INTEGRALS
    for j in range(1 + DIFFERENCES):
        exchange_stages(w, w.last + j * stages_size(w), record + j * STAGES * tangent_size(w), member, inward)
    record += (1 + DIFFERENCES) * STAGES * tangent_size(w)
    exchange(carry_at(w, w.here), CARRIES * state_size(w), record, member, inward)
    record += CARRIES * state_size(w)
    exchange(account_at(w, w.here), ACCOUNTS * ACCOUNT, record + tangent_size(w), member, inward)
    if MEMBERS == 1:
        exchange_history(w, record, record + tangent_size(w) + ACCOUNTS * ACCOUNT, inward)


cdef void exchange_history(Work* w, double* peaks, double* rest, bint inward) noexcept nogil:
    cdef Py_ssize_t n = tangent_size(w)
    if first(w.head[HAS_SCALES]):
        exchange(w.controller.peak, n, peaks, 0, inward)
        exchange(w.controller.largest, n, rest, 0, inward)
        exchange(w.controller.noise_floor, n, rest + n, 0, inward)
    if SWITCHES and first(w.head[HAS_SIDES]):
        exchange(w.switches.reference, state_size(w), rest + 2 * n, 0, inward)
    exchange(w.events.kept_sign, EVENT_COUNT, rest + 2 * n + SWITCHES * state_size(w), 0, inward)


cdef void write_row(Work* w, real* point, real t, double* rows, Py_ssize_t stride) noexcept nogil:
    # For each live member: the time, H, the distance from the space, the state, the integrals and outputs,
    # and any work and dissipated energy.
    cdef int member
    cdef double* row
    formula_observe(w, point, &t, w.observed)
    for member in range(MEMBERS):
        if lane_set(w.alive, member):
            row = rows + member * stride
            row[0], row[1], row[2] = lane(t, member), lane(energy_at(w, point), member), lane(w.observed[0], member)
            exchange(point, state_size(w), row + 3, member, False)
            exchange(w.observed + 1, w.observed_size - 1, row + 3 + state_size(w), member, False)
            if ACCOUNTS:
                row[row_size(w) - 2] = lane(account_at(w, point)[<int>WORK], member)
                row[row_size(w) - 1] = lane(account_at(w, point)[<int>DISSIPATED], member)


cdef inline Py_ssize_t rows_written(Work* w) noexcept nogil:
    return <Py_ssize_t>(first(w.head[ROWS]) - w.first_row)


cdef inline Py_ssize_t events_written(Work* w) noexcept nogil:
    return <Py_ssize_t>(first(w.head[EVENTS]) - w.first_event)


cdef bint keep_row(Work* w, Slice* plan, real* point, double t) noexcept nogil:
    # False if the buffer is full.
    if rows_written(w) >= plan.row_room:
        return False
    write_row(w, point, splat(t), plan.rows + rows_written(w) * row_size(w), plan.member_stride)
    w.head[ROWS] += 1.0
    return True


cdef void retire(Work* w, Slice* plan, mask members, int status) noexcept nogil:
    # Write the records of these members, which then take no further part in this slice.
    cdef int member
    w.head[STATUS] = splat(status)
    if not ACCOUNTS:
        w.head[BALANCE_ERROR] = w.head[ENERGY_ERROR]
    for member in range(MEMBERS):
        if lane_set(both(members, w.alive), member):
            exchange_record(w, plan.records + member * record_size(w), member, False)
    w.alive = without(w.alive, members)


cdef void take_up(Work* w, Slice* plan) noexcept nogil:
    # Load the records. A member that has ended shadows one that runs, so that all lanes count alike.
    cdef int member, running = 0
    cdef Py_ssize_t size = record_size(w)
    cdef real status = splat(0.0)
    for member in range(MEMBERS):
        exchange(&status, 1, plan.records + member * size + STATUS, member, True)
        running = member if lane(status, member) == RUNNING else running
    for member in range(MEMBERS):
        exchange_record(w, plan.records + (member if lane(status, member) == RUNNING else running) * size,
                        member, True)
    w.alive = equal(status, splat(RUNNING))
    w.first_row, w.first_event = first(w.head[ROWS]), first(w.head[EVENTS])
    w.probed, w.switches.stored = False, False
    w.sign = copysign(1.0, plan.until - plan.start)


# ==== The path of a step ============================================================================

# The collocation polynomial u(theta) of the step in w.kept, for shares theta from 0 to 1. It is made to pass through
# the states at both ends, which a projection may have moved. Inside, it has only about half the method's order.

cdef void chart_at(Work* w, const real* stages, real share, real* y, real* slope, real* bend) noexcept nogil:
    # The polynomial and its derivative by the share. On return, `bend` holds both for the basis polynomial of
    # degree s + 1, whose coefficient is w.path.bend.
    cdef real values[STAGES]
    cdef real slopes[STAGES]
    cdef const double* table = of_rule(w, PRIMITIVES, (STAGES + 1) * (STAGES + 2))
    cdef real x = 2 * share - 1
    cdef int j, k
    for j in range(STAGES + 1):
        bend[0] = bend[1] = splat(0.0)
        for k in range(STAGES + 1, -1, -1):
            bend[1] = bend[1] * x + 2 * bend[0]
            bend[0] = bend[0] * x + table[j * (STAGES + 2) + k]
        if j < STAGES:
            set_coefficient(values, j, bend[0])
            set_coefficient(slopes, j, bend[1])
    blend(values, 1, STAGES, stages, tangent_size(w), y)
    if slope:
        blend(slopes, 1, STAGES, stages, tangent_size(w), slope)


cdef void move_along_path(Work* w, real share) noexcept nogil:
    # Set w.path.point, with its time.
    cdef Py_ssize_t d, size = state_size(w)
    cdef real bend[2]
    chart_at(w, w.kept, share, w.path.y, w.path.slope if EVENT_FEATURES else NULL, bend)
    add_multiple(w.path.y, bend[0], w.path.bend, tangent_size(w))
    if EVENT_FEATURES:
        add_multiple(w.path.slope, bend[1], w.path.bend, tangent_size(w))
    formula_locate(w, w.path.centre, w.path.y, w.path.point)
    for d in range(size):
        w.path.point[d] += (1 - share) * w.path.offsets[d] + share * w.path.offsets[size + d]
    if TIMED:
        time_at(w, w.path.point)[0] = now(w) + w.path.length * share


cdef void set_path(Work* w, double h, const real* end) noexcept nogil:
    # From w.here to `end`, or without one to where the polynomial leads. Its bend must be set.
    cdef Py_ssize_t d, size = state_size(w)
    w.path.length = h
    formula_centre(w, w.here, increment(w, w.kept, w.eta), w.path.centre)
    clear(w.path.offsets, 2 * size)
    move_along_path(w, splat(0.0))
    for d in range(size):
        w.path.offsets[d] = w.here[d] - w.path.point[d]
    if end:
        move_along_path(w, splat(1.0))
        for d in range(size):
            w.path.offsets[size + d] = end[d] - w.path.point[d]


cdef void set_straight_path(Work* w, double h) noexcept nogil:
    # Along the vector field at w.here. It takes the place of the step in w.kept.
    guess_straight(w, h)
    copy(w.kept, w.k, stages_size(w))
    clear(w.path.bend, tangent_size(w))
    set_path(w, h, NULL)
    formula_by_entry(w, w.here, w.kept, w.path.blur)


cdef void set_step_path(Work* w, double h, bint stiff) noexcept nogil:
    # That of the step to w.next, whose defect and noise are known. The defect of a stiff step is far larger than
    # its polynomial's error. An adaptive one has measured that, and a fixed one has only its motion as a bound.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real* blur = w.temp
    cdef real* doubt = blur + n
    cdef real found[3]
    cdef real defect, induced, length = splat(h)
    if not stiff:
        # One coordinate's error drives another's, whose own defect may vanish, as at the top of a swing.
        formula_rates(w, w.here, w.controller.first_defect, w.before, time_at(w, w.here), &length, doubt, found)
    for d in range(n):
        defect = w.controller.defect[d]
        if stiff:
            defect = STAGES * w.path.error[n + d] if w.adaptive else smaller(defect, w.controller.motion[d])
        else:
            induced = magnitude((h / STAGES) * (doubt[d] - w.before[d]))
            defect += choose(is_finite(induced), induced, splat(0.0))
        w.path.bend[d] = splat(0.0) if stiff else w.controller.first_defect[d]
        blur[d] = (w.controller.noise[d] + w.controller.move * w.controller.allowed[d]) * (1 / NOISE)
        doubt[d] = blur[d] + defect * (1 / EPS)
    formula_by_entry(w, w.here, blur, w.path.blur)
    formula_by_entry(w, w.here, doubt, w.path.doubt)
    set_path(w, h, w.next)


# ==== Zeros along the path ==========================================================================

# One search serves switches and events. It samples a stretch of the path at Chebyshev's nodes. A formula is ruled
# out there if its constant coefficient outweighs the rest, or has at most one zero if its linear one outweighs the
# other slopes. Otherwise the stretch is halved.
#
# A place on the path is a share of the step. For the switches in time it is the time itself, times the run's
# direction, so that a step can end on a knot to the last bit.

cdef enum ZeroKind:
    TIME_SWITCHES  # these two have clearances, which are positive while a switch keeps its side
    STATE_SWITCHES
    EVENT_FORMULAS


cdef struct Shape:
    double least  # bounds of the formula in a stretch
    double most
    int trend  # 1 if it surely rises throughout, -1 if it falls, and otherwise 0


cdef struct Bracket:
    # `sign` times the formula, plus `margin` times its rounding, is positive at `low` and not at `high`.
    ZeroKind kind
    Py_ssize_t number
    double sign
    double margin
    bint exact  # whether values come from output steps, and not from the path
    double low
    double high
    double at_low
    double at_high
    double slope


cdef void watch_point(Work* w, ZeroKind kind, const real* point, const real* time, const real* blur,
                      real* values) noexcept nogil:
    # Their rounding goes to w.search.noise.
    cdef real time_blur = splat(0.0 if kind == TIME_SWITCHES else fabs(w.path.length))
    cdef Py_ssize_t k
    for k in range(0 if kind == EVENT_FORMULAS else w.search.counts[<int>kind]):
        # A loop that is shorter than its longest leaves places unwritten.
        values[k], w.search.noise[k] = splat(1.0), splat(0.0)
    if BREAKS and kind == TIME_SWITCHES:
        formula_time_clearances(w, point, time, blur, &time_blur, values, w.search.noise)
    elif SWITCHES and kind == STATE_SWITCHES:
        formula_state_clearances(w, point, time, blur, &time_blur, values, w.search.noise)
    elif EVENT_COUNT:
        formula_event_values(w, point, time, blur, &time_blur, values, w.search.noise)


cdef void watch_at(Work* w, ZeroKind kind, real place, const real* blur, real* values) noexcept nogil:
    cdef real time = w.sign * place
    if kind != TIME_SWITCHES:
        move_along_path(w, place)
    watch_point(w, kind, w.path.point, &time if kind == TIME_SWITCHES else time_at(w, w.path.point), blur, values)


cdef inline double place_of(int j, double low, double high) noexcept nogil:
    return high if j == SAMPLES - 1 else low + (high - low) * SAMPLE_NODES[j]


cdef inline real places_of(Work* w, int block, double low, double high) noexcept nogil:
    cdef real nodes = coefficient(w.search.nodes, block)
    return choose(less(nodes, splat(1.0)), low + (high - low) * nodes, splat(high))


cdef inline double sample_of(Work* w, ZeroKind kind, int j, Py_ssize_t k) noexcept nogil:
    return first(of_node(w.search.samples, j, w.search.counts[<int>kind], k))


cdef void find_doubts(Work* w, ZeroKind kind) noexcept nogil:
    # Fill in w.search.doubt.
    cdef Py_ssize_t b, k, count = w.search.counts[<int>kind]
    for b in range(SAMPLE_BLOCKS):
        watch_at(w, kind, places_of(w, b, 0.0, 1.0), w.path.doubt, w.search.values)
        for k in range(count):
            w.search.doubt[k] = greater(w.search.doubt[k] if b else 0.0, EPS * first(max_across(w.search.noise[k])))


cdef Shape shape_of(Work* w, ZeroKind kind, Py_ssize_t k, double noise, double clear_of) noexcept nogil:
    # From the samples. The coefficients are not needed if the samples lie further from [-clear_of, clear_of] than
    # from each other. Those of the upper half count five times, for the terms that are left out.
    cdef Py_ssize_t count = w.search.counts[<int>kind]
    cdef real least = splat(INFINITY), most = splat(-INFINITY)
    cdef double coefficients[SAMPLES]
    cdef double value, rest = 0.0, slopes = 0.0, tail = 0.0
    cdef Shape shape
    cdef int i, j
    for j in range(SAMPLE_BLOCKS):
        least = smaller(least, w.search.samples[j * count + k])
        most = larger(most, w.search.samples[j * count + k])
    shape.least, shape.most, shape.trend = -first(max_across(-least)), first(max_across(most)), 0
    value = shape.most - shape.least
    if not 0 <= value < INFINITY:
        # A formula with no value has no zero.
        return shape if value > 0 and shape.least <= 0 <= shape.most else Shape(INFINITY, INFINITY, 0)
    if shape.least - 2 * value > clear_of or shape.most + 2 * value < -clear_of:
        return Shape(shape.least - 2 * value, shape.most + 2 * value, 0)
    for i in range(SAMPLES):
        coefficients[i] = 0.0
    for j in range(SAMPLES):
        value = sample_of(w, kind, j, k)
        for i in range(SAMPLES):
            coefficients[i] += TO_CHEBYSHEV[j * SAMPLES + i] * value
    for i in range(1, SAMPLES):
        value = greater(fabs(coefficients[i]) - noise, 0.0) * (5 if 2 * i >= SAMPLES else 1)
        rest, slopes = rest + value, slopes + (i * i * value if i > 1 else 0.0)
        tail += value if 2 * i >= SAMPLES else 0.0
    # A sharp turn next to an end, as of a distance at a close pass, shows only as a small tail.
    value = lesser(fabs(sample_of(w, kind, 0, k)), fabs(sample_of(w, kind, SAMPLES - 1, k)))
    if fabs(coefficients[1]) > slopes + noise and tail <= value + HALF_DIGITS * fabs(coefficients[1]):
        shape.trend = 1 if coefficients[1] > 0 else -1
    else:
        shape.least = lesser(shape.least, coefficients[0] - rest)
        shape.most = greater(shape.most, coefficients[0] + rest)
    return shape


cdef inline bint is_finest(double low, double high) noexcept nogil:
    return high - low <= NOISE * greater(fabs(low), fabs(high)) + TINY


cdef double value_at(Work* w, Bracket* bracket, double place, double* noise) noexcept nogil:
    if EVENT_COUNT and bracket.exact:
        watch_output(w, place)
    else:
        watch_at(w, bracket.kind, splat(place), w.path.blur, w.search.values)
    noise[0] = EPS * first(w.search.noise[bracket.number])
    return bracket.sign * first(w.search.values[bracket.number]) + bracket.margin * (noise[0] + TINY)


cdef void close_bracket(Work* w, Bracket* bracket, double guess) noexcept nogil:
    # The secant rule, kept inside the bracket, until `high` is a zero to rounding. Without a guess, give NaN.
    cdef double value, noise, last = bracket.high, at_last = bracket.at_high, place = guess
    cdef double above_low, below_high, width = INFINITY
    cdef int n
    if guess != guess:
        bracket.slope = (bracket.at_high - bracket.at_low) / (bracket.high - bracket.low)
        place = last - at_last / bracket.slope
    for n in range(MOST_TRIES):
        above_low, below_high = nextafter(bracket.low, INFINITY), nextafter(bracket.high, -INFINITY)
        if bracket.at_high == 0 or above_low >= bracket.high or w.events.lost:
            break
        if not bracket.low <= place <= bracket.high or (n % 4 == 3 and bracket.high - bracket.low > width / 2):
            place = (bracket.low + bracket.high) / 2
        width = bracket.high - bracket.low if n % 4 == 3 else width
        place = lesser(greater(place, above_low), below_high)
        value = value_at(w, bracket, place, &noise)
        if (n or guess != guess) and NEGLIGIBLE * fabs(value - at_last) > noise:
            bracket.slope = (value - at_last) / (place - last)
        last, at_last = place, value
        # A time is found to its last bit.
        noise = 0.0 if bracket.kind == TIME_SWITCHES and not bracket.margin else noise
        if value <= 0:
            bracket.high, bracket.at_high = place, value
            if value >= -noise:
                break
        else:
            bracket.low, bracket.at_low = place, value
        place -= (value + noise / 2) / bracket.slope


cdef int sample_clearances(Work* w, ZeroKind kind, double low, double high, bint doubts) noexcept nogil:
    # Each with its margin, and less its doubt if asked. Gives the first sample at which one is negative, or SAMPLES.
    cdef Py_ssize_t b, k, count = w.search.counts[<int>kind]
    cdef real* values
    cdef real places, least
    cdef int j, found = SAMPLES
    for b in range(SAMPLE_BLOCKS):
        values, places, least = w.search.samples + b * count, places_of(w, b, low, high), splat(0.0)
        watch_at(w, kind, places, w.path.blur, values)
        places = larger(splat(0.0), places * (1 - places))
        for k in range(count):
            values[k] += SWITCH_MARGIN * (EPS * w.search.noise[k] + TINY)
            if doubts:
                values[k] -= w.search.doubt[k] * places
            least = smaller(least, values[k])
        for j in range(SPREAD):
            if lane(least, j) < 0:
                found = min(found, b * SPREAD + j)
    return found


cdef enum Finding:
    NO_CROSSING
    CROSSING  # within the bracket, which is two neighbouring samples
    UNFINISHED  # the search has cost too much, and has found none up to the bracket's `low`


cdef Finding first_crossing(Work* w, ZeroKind kind, double low, double high, bint doubts,
                            Bracket* bracket) noexcept nogil:
    # Where the first clearance falls below its margin. If that is so at `low`, the bracket has no width.
    cdef Py_ssize_t k, count = w.search.counts[<int>kind]
    cdef double end, width = high - low
    cdef bint resolved
    cdef Shape shape
    cdef int j
    for _ in range(MOST_TRIES):
        end = high if width >= high - low else low + width
        j, resolved = sample_clearances(w, kind, low, end, doubts), True
        for k in range(count if j and not is_finest(low, end) else 0):
            shape = shape_of(w, kind, k, EPS * first(max_across(w.search.noise[k])), 0.0)
            if not (shape.least > 0 or shape.trend):
                resolved = False
                break
        if not resolved:
            if j < SAMPLES:
                high = end = place_of(j, low, end)
            width = (end - low) / 2
        elif j < SAMPLES:
            bracket_first(w, kind, j, place_of(max(j - 1, 0), low, end), place_of(j, low, end), bracket)
            return CROSSING
        elif end == high:
            return NO_CROSSING
        else:
            low, width = end, 2 * width
    bracket.low = low
    return UNFINISHED


cdef void bracket_first(Work* w, ZeroKind kind, int j, double low, double high, Bracket* bracket) noexcept nogil:
    # Of the clearances that are negative at the sample j, the one that a straight line puts first.
    cdef Py_ssize_t k
    cdef double before, after, earliest = INFINITY
    for k in range(w.search.counts[<int>kind]):
        before, after = sample_of(w, kind, max(j - 1, 0), k), sample_of(w, kind, j, k)
        if after < 0 and not (before / (before - after) if j else 0.0) >= earliest:
            earliest = before / (before - after) if j else 0.0
            bracket[0] = Bracket(kind, k, 1.0, SWITCH_MARGIN, False, low, high, before, after, 0.0)


cdef Finding locate_crossing(Work* w, ZeroKind kind, double low, double high, Bracket* bracket) noexcept nogil:
    # The same, with the bracket closed. Its `high` is then clearly beyond one switch, and beyond no earlier one.
    cdef Finding found = first_crossing(w, kind, low, high, False, bracket)
    cdef Py_ssize_t k, earlier
    cdef double value
    low = bracket.low
    for _ in range(MOST_ITERATIONS if found == CROSSING else 0):
        close_bracket(w, bracket, NAN)
        if bracket.high == low or w.search.counts[<int>kind] == 1:
            break
        watch_at(w, kind, splat(bracket.high), w.path.blur, w.search.values)
        earlier = -1
        for k in range(w.search.counts[<int>kind]):
            value = first(w.search.values[k] + 2 * SWITCH_MARGIN * (EPS * w.search.noise[k] + TINY))
            earlier = k if value < 0 and k != bracket.number else earlier
        if earlier < 0:
            break
        bracket.number, bracket.low = earlier, low
        bracket.at_low = value_at(w, bracket, low, &value)
        bracket.at_high = value_at(w, bracket, bracket.high, &value)
    return found


# ==== The sides of the switches =====================================================================

# Every switch takes the side that its formula has at a reference point, which lies just beyond the last switch that
# was crossed. So inner switches decide the outer ones, and a record needs only that point. The switches in time
# have a reference time of their own.

cdef void store_sides(Work* w, ZeroKind kind) noexcept nogil:
    cdef Py_ssize_t slot
    if BREAKS and kind == TIME_SWITCHES:
        formula_time_arguments(w, w.here, w.head + <int>BREAKS_TIME, w.search.values)
        for slot in range(2, w.switches.ends[0]):
            w.switches.sides[slot] = first(w.search.values[slot])
    elif SWITCHES and kind == STATE_SWITCHES:
        formula_state_arguments(w, w.switches.reference, w.head + <int>SIDES_TIME, w.search.values)
        for slot in range(w.switches.ends[0], w.switches.ends[1]):
            w.switches.sides[slot] = first(w.search.values[slot])


cdef void refer_to(Work* w, const real* point) noexcept nogil:
    # Let this point decide the switches in the state.
    if SWITCHES:
        copy(w.switches.reference, point, state_size(w))
        w.head[SIDES_TIME] = time_at(w, point)[0] if TIMED else splat(0.0)
        store_sides(w, STATE_SWITCHES)


cdef void hold_sides(Work* w) noexcept nogil:
    # From here on, formulas keep their switches' sides. The first sides are those of w.here.
    w.switches.held = w.switches.sides
    if not first(w.head[HAS_SIDES]):
        w.head[HAS_SIDES], w.head[BREAKS_TIME] = splat(1.0), splat(now(w))
        store_sides(w, TIME_SWITCHES)
        refer_to(w, w.here)
    elif not w.switches.stored:
        store_sides(w, TIME_SWITCHES)
        store_sides(w, STATE_SWITCHES)
    w.switches.stored = True


cdef void pass_break(Work* w, double time, const real* point) noexcept nogil:
    # Take the sides of this time. If the argument of a switch in the state jumps at `point`, take its side too.
    cdef Py_ssize_t k
    w.head[BREAKS_TIME] = splat(time)
    store_sides(w, TIME_SWITCHES)
    if SWITCHES:
        store_sides(w, STATE_SWITCHES)
        watch_point(w, STATE_SWITCHES, point, time_at(w, point), w.path.blur, w.search.values)
        for k in range(w.search.counts[<int>STATE_SWITCHES]):
            if first(w.search.values[k] + SWITCH_MARGIN * (EPS * w.search.noise[k] + TINY)) < 0:
                refer_to(w, point)
                break


# ==== Jumps of H or of a Lagrangian =================================================================

# What happens to a point when a switch changes its side there.
#
#   In time, H may jump, and that is work. A Lagrangian keeps its canonical momentum p = dL/dv.
#   In position, H must not jump. A Lagrangian takes the impulse lambda dg/dq across the surface g(q, t) = 0, with
#   the lambda for which its energy changes by -lambda dg/dt. If there is none, it is reflected.
#   A constraint must keep its value and its slope.

cdef struct Before:
    double energy
    double rounding  # how far H may move with the rounding of the point
    double distance  # from the constraints


cdef inline real* impulse_vector(Work* w, int which) noexcept nogil:
    return w.switches.impulse + which * state_size(w)


cdef enum:  # the vectors of an impulse
    OLD_MOMENTA, OLD_NOISE, NEW_MOMENTA, NEW_NOISE, NORMAL, RESPONSE, OLD_STATE


cdef Before take_stock(Work* w, real* point, int vectors) noexcept nogil:
    # Measure the point with the present sides. Its momenta and their rounding go to `vectors`.
    cdef Py_ssize_t d
    cdef real time_blur = splat(fabs(w.path.length)), rounding
    cdef Before found
    measure_point(w, point)
    formula_probe(w, point, time_at(w, point), w.after)
    formula_by_coordinate(w, w.path.blur, w.eta)
    rounding = bands_at(w, point)[0] + (account_at(w, point)[<int>JITTER] if DRIVEN else splat(0.0))
    for d in range(tangent_size(w)):
        rounding += EPS * larger(splat(0.0), magnitude(differential_in(w, w.after)[d]) * w.eta[d])
    found.energy, found.rounding, found.distance = first(energy_at(w, point)), first(rounding), 0.0
    if SPLITS:
        formula_observe(w, point, time_at(w, point), w.observed)
        found.distance = first(w.observed[0])
    if IMPULSES:
        formula_momenta(w, point, time_at(w, point), w.path.blur, &time_blur, impulse_vector(w, vectors),
                        impulse_vector(w, vectors + 1))
    return found


cdef bint momentum_jumps(Work* w) noexcept nogil:
    cdef Py_ssize_t d
    cdef real gap, noise
    for d in range(IMPULSES * state_size(w)):
        gap = impulse_vector(w, NEW_MOMENTA)[d] - impulse_vector(w, OLD_MOMENTA)[d]
        noise = impulse_vector(w, NEW_NOISE)[d] + impulse_vector(w, OLD_NOISE)[d]
        if fabs(first(gap)) > ROUNDING_BANDS * EPS * first(noise):
            return True
    return False


cdef inline bint energy_jumps(Before* old, Before* new, double allowed) noexcept nogil:
    return ENERGY_MAY_JUMP and fabs(new.energy - old.energy) > allowed + ROUNDING_BANDS * (old.rounding + new.rounding)


cdef inline bint constraint_jumps(Before* old, Before* new) noexcept nogil:
    return SPLITS and not new.distance <= 2 * old.distance + HALF_DIGITS


cdef double product_of_states(Work* w, const real* a, const real* b) noexcept nogil:
    cdef Py_ssize_t d
    cdef double total = 0.0
    for d in range(state_size(w)):
        total += first(a[d]) * first(b[d])
    return total


cdef bint take_impulse(Work* w, double strength) noexcept nogil:
    # Newton's method for the velocities of w.here whose momenta are the old ones plus `strength` times the normal.
    cdef Py_ssize_t d
    cdef real time_blur = splat(0.0)
    cdef real* push = impulse_vector(w, NEW_MOMENTA)
    cdef real* change = impulse_vector(w, NEW_NOISE)
    cdef double size, last = INFINITY, whole = 0.0
    for _ in range(MOST_ITERATIONS):
        formula_momenta(w, w.here, time_at(w, w.here), w.path.blur, &time_blur, push, change)
        for d in range(state_size(w)):
            push[d] = impulse_vector(w, OLD_MOMENTA)[d] + strength * impulse_vector(w, NORMAL)[d] - push[d]
        formula_respond(w, w.here, time_at(w, w.here), push, change)
        size = fabs(product_of_states(w, push, change))
        whole = greater(whole, size + fabs(product_of_states(w, impulse_vector(w, OLD_MOMENTA), w.here)))
        if size <= EPS * whole and not size < last / 2:
            return True
        last = size
        for _ in range(MOST_ITERATIONS):
            # A momentum such as the relativistic one has a value only for some velocities.
            copy(w.nearby, w.here, point_size(w))
            add_multiple(w.nearby, splat(1.0), change, state_size(w))
            measure_point(w, w.nearby)
            if any_member(is_finite(integrals_at(w, w.nearby)[0])):
                break
            for d in range(state_size(w)):
                change[d] *= 0.5
        copy(w.here, w.nearby, point_size(w))
    return False


cdef bint leaves_surface(Work* w, double energy, double drift, double rate) noexcept nogil:
    # Find the impulse after which the surface's formula changes with the sign of `rate`. `drift` is its dg/dt.
    # The miss of the energy is convex in the impulse, and its slope is the rate of g. So Newton's method converges
    # from any start on the right branch, or else leaves that branch, and then there is no solution.
    cdef real* normal = impulse_vector(w, NORMAL)
    cdef double strength = 0.0, slope, miss, last = INFINITY
    if not take_impulse(w, 0.0):
        return False
    formula_respond(w, w.here, time_at(w, w.here), normal, impulse_vector(w, RESPONSE))
    strength = rate - drift - product_of_states(w, normal, w.here)
    strength /= product_of_states(w, normal, impulse_vector(w, RESPONSE))
    for _ in range(MOST_ITERATIONS):
        if not take_impulse(w, strength):
            return False
        slope = product_of_states(w, normal, w.here) + drift
        miss = first(integrals_at(w, w.here)[0]) - energy + strength * drift
        if not slope * rate > 0:
            return False
        if fabs(miss) <= ROUNDING_BANDS * first(bands_at(w, w.here)[0]) and not fabs(miss) < last / 2:
            return True
        strength, last = strength - miss / slope, fabs(miss)
    return False


cdef bint find_normal(Work* w, Py_ssize_t number, double* drift) noexcept nogil:
    # Of the clearance `number`. False if it reads a velocity, or if one that is marked in w.search.samples, as
    # crossed at the same point, has another.
    cdef Py_ssize_t count = w.search.counts[<int>STATE_SWITCHES]
    cdef real* normal = impulse_vector(w, NORMAL)
    cdef real* response = impulse_vector(w, RESPONSE)
    cdef real* other = impulse_vector(w, NEW_MOMENTA)
    cdef real more[2]
    cdef double square, mixed
    formula_surface_normal(w, w.here, time_at(w, w.here), w.search.samples, other, more)
    formula_respond(w, w.here, time_at(w, w.here), other, response)
    square = product_of_states(w, other, response)
    clear(w.search.samples, count)
    w.search.samples[number] = splat(1.0)
    formula_surface_normal(w, w.here, time_at(w, w.here), w.search.samples, normal, more)
    mixed, drift[0] = product_of_states(w, normal, response), first(more[0])
    formula_respond(w, w.here, time_at(w, w.here), normal, response)
    square *= product_of_states(w, normal, response)
    return not first(more[1]) and mixed * mixed >= (1 - HALF_DIGITS) * square


cdef int refract(Work* w, Py_ssize_t number, double energy, real earlier_time) noexcept nogil:
    # Carry w.here across the surface of this clearance, or reflect it. Gives the run's status.
    cdef double drift = 0.0, rate
    if not find_normal(w, number, &drift):
        return AMBIGUOUS
    rate = product_of_states(w, impulse_vector(w, NORMAL), w.here) + drift
    copy(impulse_vector(w, OLD_STATE), w.here, state_size(w))
    if not leaves_surface(w, energy, drift, rate):
        copy(w.here, impulse_vector(w, OLD_STATE), state_size(w))
        copy(w.switches.reference, w.switches.earlier, state_size(w))
        w.head[SIDES_TIME] = earlier_time
        store_sides(w, STATE_SWITCHES)
        if not leaves_surface(w, energy, drift, -rate):
            copy(w.here, impulse_vector(w, OLD_STATE), state_size(w))
            return AMBIGUOUS
    if drift:
        add_work(w, w.here, integrals_at(w, w.here)[0] - energy)
    return RUNNING


cdef inline void add_work(Work* w, real* point, real work) noexcept nogil:
    if DRIVEN:
        compensated_add(account_at(w, point) + <int>WORK, work)
        compensated_add(account_at(w, point) + <int>AIM, work)


cdef void measure_as(Work* w, real* point, double* sides) noexcept nogil:
    # Measure a point at a break with these sides, or without any as its formula is written. The change is work.
    cdef real energy = integrals_at(w, point)[0]
    cdef double* held = w.switches.held
    w.switches.held = sides
    measure_point(w, point)
    w.switches.held = held
    add_work(w, point, integrals_at(w, point)[0] - energy)


cdef int cross_break(Work* w, double time) noexcept nogil:
    # At w.here, take the sides of this time. Gives the run's status.
    cdef real energy = integrals_at(w, w.here)[0]
    w.probed = False
    if IMPULSES:
        take_stock(w, w.here, OLD_MOMENTA)
    pass_break(w, time, w.here)
    if IMPULSES:
        take_stock(w, w.here, NEW_MOMENTA)
        clear(impulse_vector(w, NORMAL), state_size(w))
        if momentum_jumps(w) and not take_impulse(w, 0.0):
            return AMBIGUOUS
    measure_point(w, w.here)
    if BREAK_JUMPS or IMPULSES:
        add_work(w, w.here, integrals_at(w, w.here)[0] - energy)
    return RUNNING


cdef int cross_switch(Work* w, const real* beyond, Py_ssize_t number) noexcept nogil:
    # At w.here, take the sides of a point just beyond the clearance `number`. Gives the run's status.
    cdef real earlier_time = w.head[SIDES_TIME]
    cdef Before old, new
    cdef double allowed = 0.0
    cdef Py_ssize_t k
    cdef int status = RUNNING
    w.probed = False
    if not (ENERGY_MAY_JUMP or IMPULSES or SPLITS):
        # At a kink too, H differs between the sides by what the landing's rounding moves it.
        refer_to(w, beyond)
        measure_point(w, w.here)
        return RUNNING
    old = take_stock(w, w.here, OLD_MOMENTA)
    for k in range(tangent_size(w)):
        allowed += fabs(first(differential_in(w, w.after)[k] * w.controller.allowed[k]))
    watch_point(w, STATE_SWITCHES, beyond, time_at(w, beyond), w.path.blur, w.search.samples)
    for k in range(w.search.counts[<int>STATE_SWITCHES]):
        # The weights of the crossed switches' normals in `find_normal`. They differ, so that none cancel.
        w.search.samples[k] = splat(k + 1.0 if first(w.search.samples[k]) < 0 else 0.0)
    copy(w.switches.earlier, w.switches.reference, state_size(w))
    refer_to(w, beyond)
    new = take_stock(w, w.here, NEW_MOMENTA)
    if constraint_jumps(&old, &new):
        status = KINK
    elif momentum_jumps(w) or energy_jumps(&old, &new, allowed):
        status = refract(w, number, old.energy, earlier_time) if IMPULSES else <int>JUMP
    if status != RUNNING:
        # The run ends on the side that it came from.
        copy(w.switches.reference, w.switches.earlier, state_size(w))
        w.head[SIDES_TIME] = earlier_time
        store_sides(w, STATE_SWITCHES)
        measure_point(w, w.here)
    return status


cdef bint jumps_along_path(Work* w, ZeroKind kind) noexcept nogil:
    # For a fixed step: whether anything but the force jumps at a switch of this kind. It changes the sides.
    # It looks a little beyond the end, since the next step could not tell on which side it begins.
    cdef double h = fabs(w.path.length), start = w.sign * now(w), low = 0.0, high = 1 + NEGLIGIBLE
    cdef Bracket bracket
    cdef Before old, new
    cdef Finding found
    if kind == TIME_SWITCHES:
        low, high = start, start + h + SWITCH_MARGIN * NOISE * (fabs(start) + h)
    while not w.halted:
        found = locate_crossing(w, kind, low, high, &bracket)
        if found == NO_CROSSING or (found == UNFINISHED and bracket.low == low):
            break
        if found == CROSSING:
            move_along_path(w, splat((bracket.high - start) / h if kind == TIME_SWITCHES else bracket.high))
            old = take_stock(w, w.path.point, OLD_MOMENTA)
            if kind == TIME_SWITCHES:
                pass_break(w, w.sign * bracket.high, w.path.point)
            else:
                refer_to(w, w.path.point)
            new = take_stock(w, w.path.point, NEW_MOMENTA)
            if momentum_jumps(w) or constraint_jumps(&old, &new):
                return True
            if kind == STATE_SWITCHES and energy_jumps(&old, &new, 0.0):
                return True
        low = nextafter(bracket.high, INFINITY) if found == CROSSING else bracket.low
        if low >= high:
            break
    return False


cdef bint path_meets_jump(Work* w) noexcept nogil:
    # The same for both kinds, from the sides that the record has, or else those of w.here. They stay as they are.
    cdef real head[HEAD]
    cdef bint jumps = False
    cdef int kind
    if not w.search.memory:
        return False
    copy(head, w.head, HEAD)
    copy(w.switches.earlier, w.switches.reference, SWITCHES * state_size(w))
    for kind in range(<int>(TIME_SWITCHES if BREAKS and SPLITS else STATE_SWITCHES), <int>STATE_SWITCHES + SWITCHES):
        hold_sides(w)
        jumps = jumps or jumps_along_path(w, <ZeroKind>kind)
        copy(w.head, head, HEAD)
        copy(w.switches.reference, w.switches.earlier, SWITCHES * state_size(w))
        w.switches.held, w.switches.stored = NULL, False
    return jumps


cdef bint jumps_straight_ahead(Work* w, double h) noexcept nogil:
    # For a fixed step that has failed, and so has no path. The true motion may be faster than the straight way.
    if not (SPLITS or (SWITCHES and ENERGY_MAY_JUMP)):
        return False
    set_straight_path(w, 1.5 * h)
    return path_meets_jump(w)


# ==== Landing on a switch ===========================================================================

# An adaptive step holds each switch on its side, and so is smooth. If its path crosses one, it is solved again with
# the length at which it does, which is Newton's method for that length. The side changes where it ends.

cdef enum Verdict:
    CLEAR  # no switch is crossed
    LANDED  # the step ends on one
    RESIZE  # try it again with another length
    WRONG_SIDE  # a switch leaves its side without ever having been clear of its rounding


cdef struct Landing:
    Py_ssize_t number  # of the clearance
    double beyond  # a place that is clearly beyond it
    double place  # where it is zero, or how far a step may go
    bint is_zero  # whether `place` is that zero


cdef bint find_zero(Work* w, Bracket* bracket, double start) noexcept nogil:
    # Move a closed bracket from the clearance's margin back to its zero. False if it has not been clear since `start`.
    # A formula that had no value on the way has no zero: it has entered its domain, and the bracket stays at that edge.
    cdef double noise, high = bracket.high
    cdef bint had_no_value = False
    cdef real values
    cdef int b, j
    for b in range(SAMPLE_BLOCKS - 1, -1, -1):
        watch_at(w, bracket.kind, places_of(w, b, start, high), w.path.blur, w.search.values)
        values = w.search.values[bracket.number]
        for j in range(SPREAD - 1, -1, -1):
            if lane(values, j) > SWITCH_MARGIN * (EPS * lane(w.search.noise[bracket.number], j) + TINY):
                # A row holds the velocity from before an impulse, so its position must be on that side too.
                bracket.margin = -SWITCH_MARGIN / 2 if IMPULSES and bracket.kind == STATE_SWITCHES else 0.0
                bracket.low = place_of(b * SPREAD + j, start, high)
                bracket.at_low, bracket.at_high = lane(values, j), value_at(w, bracket, high, &noise)
                close_bracket(w, bracket, NAN)
                return True
        had_no_value = had_no_value or any_lane(negate(equal(values, values)))
    return had_no_value


cdef Verdict next_break(Work* w, double h, Landing* landing) noexcept nogil:
    # The switches in time are known before a step of the length h is solved.
    cdef double start = w.sign * now(w)
    cdef Bracket bracket
    cdef Finding found = locate_crossing(w, TIME_SWITCHES, start, start + h, &bracket)
    if found == NO_CROSSING:
        return CLEAR
    if found == UNFINISHED:
        landing.place = bracket.low
        return RESIZE
    landing.number, landing.beyond = bracket.number, bracket.high
    if not find_zero(w, &bracket, start):
        return WRONG_SIDE
    landing.place = bracket.high
    return LANDED


cdef double end_of_dip(Work* w, Bracket* bracket, bint stiff) noexcept nogil:
    # A motion that leaves a switch along its surface may seem to cross it from either side. If the first certain
    # sign of this clearance is positive, give the share of that, and otherwise zero. Only in a stiff step is the
    # path's slope at the start in doubt.
    cdef double value, noise, share = greater(bracket.high, HALF_DIGITS)
    while share < LANDING_REACH:
        value = value_at(w, bracket, share, &noise)
        if not fabs(value) <= ROUNDING_BANDS * noise + (w.search.doubt[bracket.number] * share if stiff else 0.0):
            return share if value > 0 and share > bracket.high else 0.0
        share *= 2
    return 0.0


cdef Verdict next_switch(Work* w, double start, double reach, bint stiff, Landing* landing) noexcept nogil:
    # Along the path of the step just solved, from the share `start` up to `reach`, which is at least 1. First
    # bracket where a crossing is possible within the polynomial's error, and then locate the polynomial's own.
    cdef Bracket bracket
    cdef Finding found
    cdef double possible_low, possible_high, noise
    find_doubts(w, STATE_SWITCHES)
    found = first_crossing(w, STATE_SWITCHES, start, reach, True, &bracket)
    if found == CROSSING and bracket.high == 0 and value_at(w, &bracket, HALF_DIGITS, &noise) > 0:
        # A longer step has landed just short of the switch, by its own rounding, and this one passes it at once.
        found = first_crossing(w, STATE_SWITCHES, HALF_DIGITS, reach, True, &bracket)
    if found == NO_CROSSING:
        return CLEAR
    possible_low, possible_high, landing.is_zero, landing.place = bracket.low, bracket.high, False, 1.0
    if found == CROSSING:
        found = locate_crossing(w, STATE_SWITCHES, possible_low, reach, &bracket)
    if found == CROSSING:
        landing.number, landing.beyond = bracket.number, bracket.high
        if not find_zero(w, &bracket, 0.0):
            start = end_of_dip(w, &bracket, stiff)
            if start:
                return next_switch(w, start, reach, stiff, landing)
            return WRONG_SIDE if landing.beyond <= 1 else CLEAR
        landing.place = bracket.high
        if possible_high >= landing.place / 2:
            landing.is_zero = True
            if fabs(value_at(w, &bracket, 1.0, &noise)) <= SWITCH_MARGIN / (2 + IMPULSES) * noise:
                return LANDED if fabs(landing.place - 1) < LANDING_REACH else RESIZE
            return LANDED if fabs(landing.place - 1) <= LAST_BITS else RESIZE
    if possible_low >= 1:
        return CLEAR
    # The polynomial is too rough inside the step to tell whether it touches. At the step's end it is exact.
    landing.place = lesser(greater(possible_low, lesser(landing.place, 1.0) / 2), 1 - LANDING_REACH)
    return RESIZE


# ==== The error allowed =============================================================================

# The error that a step may have in each coordinate:
#
#     allowed = tolerance * motion + atol + NOISE * (scale + max |K|) / 4
#     atol    = PEAK_SHARE * tolerance * peak * min(1, size / largest),   unless the user gives one
#
# `motion` is how far the step moves it, and `peak` and `largest` are its largest motion and size so far. So neither
# units nor the origin enter, and a decay is followed all the way down.

cdef inline bint has_own_atol(Work* w, Py_ssize_t d) noexcept nogil:
    return w.controller.has_atol and first(w.controller.atol[d]) < INFINITY


cdef inline bint nears_time_rounding(Work* w, double h) noexcept nogil:
    # Whether a step nears the rounding of the time.
    return NEGLIGIBLE * fabs(h) < shortest_step(first(w.head[TIME]))


cdef inline real least_scale(Work* w, Py_ssize_t d, double h) noexcept nogil:
    # What the iteration adds to a coordinate's own scale. It need not resolve noise, nor what is far below the atol.
    cdef Controller* c = &w.controller
    cdef real level = w.iteration.largest[d], share = larger(c.noise_floor[d], c.measured_floor[d])
    if has_own_atol(w, d):
        return share * level + smaller(c.atol[d] * (NEGLIGIBLE / EPS), level + c.atol[d])
    if nears_time_rounding(w, h):
        # A decay that ends in a finite time, as a draining tank's does, cannot be followed to its end.
        return share * level + (NEGLIGIBLE * NEGLIGIBLE) * c.largest[d]
    # Ahead of a wave, a site is nothing but the error of larger ones.
    share = larger(share, splat(HALF_DIGITS)) if FAMILY else share
    # Where the motion is only about to begin, that of a longer step has set the default atol.
    return share * level + PEAK_SHARE * larger(splat(0.0), c.trial_peak[d] - c.largest[d])


cdef void scale_by_entry(Work* w, const real* x) noexcept nogil:
    # The entries of a unit vector or a complex one share a scale, unless an atol asks for more.
    cdef Py_ssize_t d
    formula_by_coordinate(w, x, w.iteration.largest)
    for d in range(tangent_size(w)):
        w.iteration.scale[d] = smaller(w.iteration.scale[d], w.iteration.largest[d] + w.controller.atol[d] * (1 / EPS))


cdef void set_tolerances(Work* w, double tolerance, const double* atol) noexcept nogil:
    w.controller.tolerance, w.controller.has_atol = tolerance, atol != NULL
    w.controller.angle = (2 + STAGES) * exp2(rough_log2(tolerance) / (2 * STAGES))
    if atol:
        exchange(w.nearby, state_size(w), <double*>atol, 0, True)
        formula_by_coordinate(w, w.nearby, w.controller.atol)


cdef inline void reset_units(Work* w) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(UNITS * 2 * tangent_size(w)):
        w.controller.units[d] = splat(1.0)


cdef void set_units(Work* w) noexcept nogil:
    # For a step from w.here. They are powers of two, so that they seldom change.
    cdef Py_ssize_t d
    cdef double unit
    if not first(w.head[HAS_SCALES]):
        clear(w.controller.peak, tangent_size(w))
        clear(w.controller.largest, tangent_size(w))
    formula_find_units(w, w.here, w.controller.largest, w.controller.peak, time_at(w, w.here), w.temp,
                       w.controller.bands)
    for d in range(2 * tangent_size(w)):
        unit = first(w.temp[d])
        unit = ldexp(1.0, ilogb(unit)) if 0 < unit < INFINITY else 1.0 if d < tangent_size(w) else 0.0
        w.probed = w.probed and unit == first(w.controller.units[d])
        w.controller.units[d] = splat(unit)
    for d in range(2 * tangent_size(w), 3 * tangent_size(w)):
        w.controller.units[d] = choose(is_finite(w.temp[d]), BOUND_AS_SCALE * w.temp[d], splat(0.0))


cdef void start_scales(Work* w) noexcept nogil:
    cdef Py_ssize_t d, n = tangent_size(w)
    formula_by_coordinate(w, w.here, w.temp)
    clear(w.controller.peak, n)
    clear(w.controller.largest, n)
    for d in range(n):
        # One that starts from nothing wakes as a high power of the time.
        w.controller.noise_floor[d] = splat(HALF_DIGITS if first(w.temp[d]) == 0 and first(w.before[d]) == 0 else 0.0)
    w.head[HAS_SCALES] = splat(1.0)


cdef inline void find_motion(Work* w, const real* stages) noexcept nogil:
    # Of a step: its motion, and the noise that is known before its end is probed. It leaves max |K| in w.temp.
    cdef Py_ssize_t b, d, n = tangent_size(w)
    cdef Input scale = w.iteration.scale
    cdef Output own = w.temp, noise = w.controller.noise
    cdef real top
    for d in range(n):
        top = magnitude(stages[d])
        for b in range(1, BLOCKS):
            top = larger(top, magnitude(stages[b * n + d]))
        own[d] = top = max_across(top)
        noise[d] = NOISE * (scale[d] + top)
    formula_parts(w, own, w.controller.motion)


cdef inline void find_default_atol(Work* w, real* atol) noexcept nogil:
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef Input motion = w.controller.motion, peak = w.controller.trial_peak, largest = w.controller.largest
    cdef Output size = w.controller.size, own = atol + n if FAMILY else atol
    cdef real reached, share = splat(PEAK_SHARE * w.controller.tolerance)
    formula_sizes(w, w.here, size)
    for d in range(n):
        size[d] = reached = size[d] + motion[d]
        own[d] = share * larger(peak[d], motion[d]) * (reached * rough_inverse(larger(reached, largest[d]) + TINY))
    if FAMILY:
        # A site that hardly moves is judged by the one that moves most.
        formula_peaks(w, own, atol)


cdef inline void find_allowance(Work* w, double h, const real* stages) noexcept nogil:
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef Controller* c = &w.controller
    cdef const real* motions = c.motion
    cdef const real* noise = c.noise
    cdef Output allowed = c.allowed
    cdef real* atols = w.temp + n
    cdef real motion, atol, tolerance = splat(c.tolerance)
    cdef bint has_atol = c.has_atol
    find_motion(w, stages)
    find_default_atol(w, atols)
    for d in range(n):
        motion, atol = motions[d], atols[d]
        if has_atol and has_own_atol(w, d):
            motion = w.temp[d] if LINEAR else motion
            # Nothing is accurate relative to zero.
            atol = c.atol[d] if first(c.largest[d]) else larger(c.atol[d], atol)
        if not MODAL and not uses_radau(w):
            # A step of a low order is far shorter than a radian, and must not be judged by a turning point.
            motion = larger(motion, smaller(c.trial_peak[d], magnitude(w.eta[d] - h * w.before[d]) * (2 / c.angle)))
        allowed[d] = tolerance * motion + atol + noise[d] * 0.25


cdef void note_trial(Work* w) noexcept nogil:
    # A coordinate that grows from rest as a power of the time has the same relative error at every length. So the
    # motion of a step that was rejected counts toward the peak, if it is about right and outgrows all so far.
    cdef Py_ssize_t d
    for d in range(tangent_size(w)):
        if first(larger(w.controller.error[d], w.controller.largest[d])) < first(w.controller.motion[d]) / SCATTER:
            w.controller.trial_peak[d] = larger(w.controller.trial_peak[d], w.controller.motion[d])


cdef inline void keep_scales(Work* w, double h) noexcept nogil:
    # After the step h is taken.
    cdef bint resolved = not nears_time_rounding(w, h)
    cdef Py_ssize_t d = w.controller.limiting
    cdef real share
    if first(w.controller.size[d]) < EPS * first(w.controller.largest[d]) and not has_own_atol(w, d):
        w.head[DECAYED_STEPS] += 1.0
    for d in range(tangent_size(w)):
        w.controller.peak[d] = larger(w.controller.trial_peak[d], w.controller.motion[d])
        # A coordinate that begins to move has no size until the time resolves its steps.
        if resolved or first(w.controller.largest[d]):
            w.controller.largest[d] = larger(w.controller.largest[d], w.controller.size[d])
        # The noise floor decays in each step toward HALF_DIGITS, unless it is measured again.
        share = w.controller.noise_floor[d]
        share = larger(share * NO_CONTRACTION, smaller(share, splat(HALF_DIGITS)))
        w.controller.noise_floor[d] = larger(share, w.controller.measured_floor[d])


# ==== The error of a step ===========================================================================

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


# ==== Noise =========================================================================================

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


# ==== Singular positions ============================================================================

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


# ==== Restoring the first integrals =================================================================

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


# ==== Trying a step =================================================================================

# Every adaptive step is solved and tested here: the first, the last, and any that is taken for a row or an event.

cdef struct Attempt:
    double h  # signed
    double end  # the time that it reaches
    bint solved
    bint stiff
    double error  # over what is allowed
    double excess  # its length over the most that the features allow
    double effort  # in plain iterations
    double affordable  # the factor by which its cost lets it grow
    Verdict verdict
    Landing landing
    bint on_break  # whether it ends on a switch in time
    double beyond_break  # and a time that is clearly beyond that


cdef inline double shortest_step(double t) noexcept nogil:
    return greater(NOISE * fabs(t), TINY)


cdef bint solve_uncorrected(Work* w, const real* x, double h, real* out) noexcept nogil:
    # From the point x to the point `out`, with a guess in w.k and with no correction.
    if not IMPLICIT:
        return not any_member(explicit_step(w, x, h, out))
    if first(w.head[MODE]) == KRYLOV or (crosses_singularity(w, h) and w.solver != FIXED_POINT):
        return require_fallbacks(w) and fallbacks(w).step_by_krylov(w, x, h, out)
    return not any_member(iterate(w, x, h, out))


cdef double step_times_rate(Work* w, double h) noexcept nogil:
    # z: about 0.7 h times the spectral radius of the field's Jacobian J, from what solving the step has shown of it.
    # STIFF_STEP is set for this measure.
    cdef double rate, trace = 0.0, square = 0.0
    cdef int i, j
    if not IMPLICIT or crosses_singularity(w, h):
        return 0.0
    if first(w.head[MODE]) == KRYLOV:
        return INFINITY
    if uses_jacobian(w):
        for i in range(DENSE_SIZE):
            trace += first(of_node(w.jacobian, i, DENSE_SIZE, i))
            for j in range(DENSE_SIZE):
                square += first(of_node(w.jacobian, j, DENSE_SIZE, i) * of_node(w.jacobian, i, DENSE_SIZE, j))
        # The traces of J and J^2 have no units but the time's. An oscillation has two eigenvalues.
        return fabs(h) * greater(fabs(trace), sqrt(fabs(square))) / 2
    # An iteration contracts by h times that radius times the one of Gauss's matrix, which is about 0.7 / s.
    rate = contraction(w)
    return STAGES * (sqrt(rate) if SEPARABLE else rate)


cdef inline bint may_use_radau(Work* w) noexcept nogil:
    # That rule leaves a curved space by the size of its error, and one Newton step must bring it back.
    return MAY_DECAY and first(w.head[MODE]) != PLAIN and (not LEAVES_SPACE or w.controller.tolerance < HALF_DIGITS)


cdef inline bint solve_step(Work* w, double h) noexcept nogil:
    # From w.here to w.next. Newton's method gets a second try in two cases.
    cdef bint solved = solve_uncorrected(w, w.here, h, w.next)
    if first(w.head[MODE]) == PLAIN or abandoned(w):
        return solved
    if solved and not uses_radau(w) and may_use_radau(w) and step_times_rate(w, h) > STIFF_STEP:
        # It is stiffer than foreseen, as beyond a switch. Gauss's rule would not damp the noise of a fast mode.
        use_rule(w, True)
    elif solved or not uses_jacobian(w):
        return solved
    # An extrapolated guess multiplies the noise of the last stages by up to 1e9.
    guess_by_secant(w, h)
    return solve_uncorrected(w, w.here, h, w.next)


cdef double test_step(Work* w, double h, const real* stages, const real* end, double z,
                      bint is_searched) noexcept nogil:
    # Its error over what is allowed, once its defect is measured. `end` is the field at its end, if that is known.
    cdef bint stiff = z > STIFF_STEP or uses_radau(w), by_halves = stiff or not MODAL
    cdef double error
    if stiff:
        clear(w.controller.error, tangent_size(w))
    else:
        quadrature_error(w, h, stages, end if end else field_at_the_end(w, h, stages))
    if not by_halves:
        blend(w.controller.legendre, BLOCKS, STAGES, stages, tangent_size(w), w.controller.modes)
    elif not add_gap_to_halves(w, h, stages, stiff and is_searched):
        return INFINITY
    error = error_by_halves(w) if by_halves else error_by_defect(w, z)
    if uses_radau(w):
        if error > NEGLIGIBLE:
            measure_damped_noise(w, w.half, h / 2)
            error = error_by_halves(w)
    elif error > 1 or (error > NEGLIGIBLE and not by_halves and looks_like_noise(w)):
        if error > 1 and crosses_singularity(w, h) and looks_like_noise(w):
            # A shorter step would lose still more.
            allow_for_singularity(w, 1.0)
        measure_noise(w, h, stages)
        allow_for_time(w, h, w.controller.noise)
        error = error_by_halves(w) if by_halves else error_by_defect(w, z)
    # The time cannot resolve every transient.
    return greater(error, error_of_path(w)) if stiff and is_searched and not nears_time_rounding(w, h) else error


cdef inline void add_noise_of_ends(Work* w, double h) noexcept nogil:
    # The rounding of the field's terms and of the time. Radau's rule damps both, so there no more counts than the
    # shift that the time's rounding gives the solution.
    cdef Py_ssize_t d
    cdef real noise
    for d in range(tangent_size(w)):
        noise = larger(jitter_in(w, w.before)[d], jitter_in(w, w.after)[d]) if TIMED else splat(0.0)
        if uses_radau(w):
            noise = smaller(noise, fabs(now(w) / (h * h)) * w.controller.motion[d])
        else:
            noise += larger(noise_in(w, w.before)[d], noise_in(w, w.after)[d])
        w.controller.noise[d] += (EPS * fabs(h)) * noise


cdef inline double project_step(Work* w, double h, const real* stages, real* out) noexcept nogil:
    # Restore the integrals at the end `out` of a step. Gives the error that shows in that.
    cdef double shortness, error = 0.0
    cdef int tries
    if crosses_singularity(w, h):
        shortness = greater(1.0, first(w.head[LONGEST_STEP]) / (MOST_GROWTH * fabs(h)))
        allow_for_singularity(w, lesser(1.0, NEGLIGIBLE * shortness * shortness))
    if nears_time_rounding(w, h):
        allow_for_time(w, h, w.controller.allowed)
    for tries in range(KEEPS_ENERGY * (1 + CONSTRAINED)):
        if tries:
            move(w, w.here, increment(w, stages, w.eta), out)
            measure_point(w, out)
            allow_for_constraints(w, stages, out)
        error = restore_integrals(w, h, stages, out)
        if error <= 1:
            break
    return error


cdef void attempt(Work* w, Attempt* step) noexcept nogil:
    # Solve the step to w.next and w.kept, from the guess in w.k, and test it.
    cdef double z, h = step.h, iterations = first(w.head[ITERATIONS])
    cdef const real* end
    w.iteration.effort, w.iteration.shrinkings, w.controller.move = 0.0, 0, 0.0
    aim_at(w, h, step.end)
    step.solved, step.error, step.excess = solve_step(w, h), INFINITY, 0.0
    if not step.solved:
        return
    copy(w.kept, w.k, stages_size(w))
    z, step.affordable = step_times_rate(w, h), affordable_growth(w)
    step.stiff, w.head[FASTEST_RATE] = z > STIFF_STEP or uses_radau(w), splat(z / fabs(h))
    measure_defect(w, h, w.kept)
    if FEATURES and fabs(h) * NEGLIGIBLE > shortest_step(greater(fabs(step.end), first(w.head[LONGEST_STEP]))):
        # A step that nears the rounding of the time may pass even a removable zero.
        step.excess = first(w.controller.excess[0])
    find_allowance(w, h, w.kept)
    step.error = project_step(w, h, w.kept, w.next)
    formula_probe(w, w.next, time_at(w, w.next), w.after)
    add_noise_of_ends(w, h)
    end = w.after if LINEAR and not CONSTRAINED else NULL
    step.error = greater(step.error, test_step(w, h, w.kept, end, z, EVENT_COUNT or SWITCHES))
    step.effort = effort_of(w, first(w.head[ITERATIONS]) - iterations)


cdef void exchange_allowance(Work* w) noexcept nogil:
    # What the run goes on to use of the whole step is set aside during an output step, and then brought back.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef Controller* c = &w.controller
    for d in range(n):
        c.motion[d], c.aside[d] = c.aside[d], c.motion[d]
        c.size[d], c.aside[n + d] = c.aside[n + d], c.size[d]
        c.allowed[d], c.aside[2 * n + d] = c.aside[2 * n + d], c.allowed[d]


cdef double adaptive_output_step(Work* w, double length, bint tested) noexcept nogil:
    # From the guess in w.k to w.output. Gives its error over what is allowed, or zero if it is not `tested`.
    cdef double z, error
    w.iteration.shrinkings = 0
    if not solve_uncorrected(w, w.here, length, w.output):
        return INFINITY
    z = step_times_rate(w, length)
    copy(w.controller.stages, w.k, stages_size(w))
    if not tested:
        project_untested(w, length)
        return 0.0
    exchange_allowance(w)
    measure_defect(w, length, w.controller.stages)
    find_allowance(w, length, w.controller.stages)
    add_noise_of_ends(w, length)
    error = project_step(w, length, w.controller.stages, w.output)
    error = greater(error, test_step(w, length, w.controller.stages, NULL, z, False))
    exchange_allowance(w)
    return error


cdef void project_untested(Work* w, double length) noexcept nogil:
    if DRIVEN or DISSIPATIVE:
        formula_centre(w, w.here, increment(w, w.controller.stages, w.eta), w.controller.centre)
    # It takes the allowance of the whole step, which a projection may widen.
    copy(w.controller.aside, w.controller.allowed, tangent_size(w))
    project_step(w, length, w.controller.stages, w.output)
    copy(w.controller.allowed, w.controller.aside, tangent_size(w))


cdef bint interpolate(Work* w, double h, double length) noexcept nogil:
    # Reach w.output along the polynomial of the step h. False if that point is not finite.
    predict(w, w.kept, 0.0, length / h)
    copy(w.controller.stages, w.k, stages_size(w))
    begin_step(w, w.here, length)
    if any_member(conclude(w, w.here, w.output)):
        return False
    project_untested(w, length)
    return True


cdef bint output_step(Work* w, double h, double length, bint tested) noexcept nogil:
    # Reach w.output by a step of `length` within the step h just solved, and leave no trace in the run. False if it
    # fails. If it is `tested`, an adaptive one passes the usual test, with room for the scatter of the estimate.
    cdef real head[HEAD]
    cdef real* measured = w.controller.aside + 3 * tangent_size(w)
    cdef Py_ssize_t limiting = w.controller.limiting
    cdef bint reached
    copy(head, w.head, HEAD)
    predict(w, w.kept, 0.0, length / h)
    if w.adaptive:
        copy(measured, w.controller.measured_floor, tangent_size(w))
        reached = adaptive_output_step(w, length, tested) <= SCATTER
        if not reached and crosses_singularity(w, h) and not abandoned(w):
            # One of its nodes, or its end, lies on the singular position, and no shorter step h would help.
            reached = interpolate(w, h, length)
        copy(w.controller.measured_floor, measured, tangent_size(w))
    else:
        reached = not any_member(fixed_step(w, length, w.output, False))
    copy(w.head, head, HEAD)
    w.controller.limiting = limiting
    return reached


# ==== The first step ================================================================================

cdef double turn_of(Work* w, double h) noexcept nogil:
    # The share of a chart's reach that a step of h from w.here would turn.
    cdef real share
    probe_start(w)
    formula_turn(w, w.before, &share)
    return fabs(h) * first(share)


cdef bint is_long(Work* w, double time) noexcept nogil:
    # Whether the motion from w.here changes much within `time`, as the power method tells: Picard's iteration
    # for an implicit Euler step then no longer contracts. If False, its last iterate is left in w.temp.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real* step = w.temp
    cdef real* early = step + n
    cdef real* late = early + n
    cdef real* pooled = late + n
    cdef real new, change, later = splat(now(w) + w.sign * time)
    cdef int rounds
    cdef double h = w.sign * time
    if turn_of(w, h) > RELIABLE_TURN:
        return True
    for d in range(n):
        step[d] = h * w.before[d]
        early[d], late[d] = magnitude(step[d]), splat(0.0)
    for rounds in range(PICARD_ROUNDS):
        move(w, w.here, step, w.far)
        formula_probe(w, w.far, &later, w.after)
        for d in range(n):
            new = h * w.after[d]
            if not any_lane(is_finite(new)) or is_lost_in_rounding(w, d):
                return True
            change = magnitude(new - step[d])
            change -= (NOISE * time) * (noise_in(w, w.after)[d] + noise_in(w, w.before)[d])
            if rounds < PICARD_ROUNDS - 2:
                early[d] = larger(early[d], change)
            else:
                late[d] = larger(late[d], change)
            step[d] = new
        if not rounds and has_faded(w, step, time):
            return True
    formula_level(w, early, pooled)
    formula_level(w, late, early)
    for d in range(n):
        if first(early[d]) > first(pooled[d]) / SCATTER > 0:
            return True
    return False


cdef inline bint is_lost_in_rounding(Work* w, Py_ssize_t d) noexcept nogil:
    # So far away that a bounded force, such as the sine of an angle, is all rounding, its changes tell nothing.
    cdef double rate = fabs(first(w.before[d]))
    return (HALF_DIGITS * rate > EPS * first(noise_in(w, w.before)[d])
            and rate < NOISE * first(noise_in(w, w.after)[d]) and rate > fabs(first(w.after[d])) * EPS)


cdef bint has_faded(Work* w, const real* step, double time) noexcept nogil:
    # A force that dies away, as gravity does, would let the iteration contract again after a long time.
    cdef Py_ssize_t d, n = tangent_size(w)
    cdef real* now = w.temp + 3 * n
    cdef real* then = w.temp + 4 * n
    formula_level(w, step, now)
    formula_level(w, w.before, then)
    for d in range(n):
        if first(now[d]) < time * (first(then[d]) / 2 - NOISE * first(noise_in(w, w.before)[d])):
            return True
    return False


cdef bint nears_a_zero(Work* w, double time) noexcept nogil:
    # Whether a switch or an event moves by its own size within `time`, on the straight way from w.here.
    cdef Py_ssize_t b, k, count
    cdef int kind
    cdef double low, start
    set_straight_path(w, w.sign * time)
    for kind in range(3):
        count, low = w.search.counts[kind], w.sign * now(w) if kind == TIME_SWITCHES else 0.0
        for b in range(SAMPLE_BLOCKS if count else 0):
            watch_at(w, <ZeroKind>kind, places_of(w, b, low, low + (time if kind == TIME_SWITCHES else 1.0)),
                     w.path.blur, w.search.samples + b * count)
            for k in range(count):
                start = first(w.search.samples[k])
                if start and any_lane(negate(at_most(magnitude(w.search.samples[b * count + k] - start),
                                                     splat(fabs(start))))):
                    return True
    return False


cdef bint moves_its_size(Work* w, double time) noexcept nogil:
    # Whether a coordinate changes by its own size within `time`, in free flight or in a uniform field.
    cdef Py_ssize_t d
    for d in range(tangent_size(w)):
        w.eta[d] = (w.sign * time / 2) * w.before[d]
    move(w, w.here, w.eta, w.far)
    formula_probe(w, w.far, time_at(w, w.here), w.after)
    formula_sizes(w, w.here, w.temp)
    for d in range(tangent_size(w)):
        if 0 < first(w.temp[d]) < time * fabs(first(w.after[d])):
            return True
    return False


cdef double shortest_time(Work* w, bint (*test)(Work*, double) noexcept nogil) noexcept nogil:
    # About the time from which `test` holds, by bisection of its logarithm. Infinite if there is none.
    cdef double long_ = rough_log2(LONGEST_LENGTH), short = -long_, middle
    while long_ - short > 0.25:
        middle = (short + long_) / 2
        if test(w, exp2(middle)):
            long_ = middle
        else:
            short = middle
    return exp2(short) if short < rough_log2(LONGEST_LENGTH) / 2 else INFINITY


cdef double time_scale(Work* w, double span) noexcept nogil:
    # About the time in which the motion from w.here turns a radian. The span counts only where there is no
    # such time, so that a run and a longer one take the same steps.
    cdef double time = shortest_time(w, is_long)
    cdef real rate
    cdef Py_ssize_t d
    if time < INFINITY and not is_long(w, time):
        for d in range(tangent_size(w)):
            # A power of the time overflows, and that is no time scale.
            time = INFINITY if fabs(first(w.temp[d])) > LONGEST_LENGTH * LONGEST_LENGTH else time
    clear(w.y, tangent_size(w))
    formula_frequency(w, w.here, w.y, w.before, time_at(w, w.here), &rate)
    time = lesser(time, 1 / first(rate))
    if FEATURES:
        for d in range(tangent_size(w)):
            w.eta[d] = w.sign * w.before[d]
        rate = splat(w.sign)
        formula_rates(w, w.here, w.y, w.eta, time_at(w, w.here), &rate, w.f, w.controller.excess)
        time = lesser(time, 1 / (w.controller.angle * first(w.controller.excess[0])))
    if SEARCHES and time == INFINITY:
        time = shortest_time(w, nears_a_zero)
    if time == INFINITY:
        time = shortest_time(w, moves_its_size)
    return time if time < INFINITY else span if span < INFINITY else 1.0


cdef double first_length(Work* w, double given, double span) noexcept nogil:
    # A length that the user gave stands, unless it is so long that the step's own rounding would hide its error.
    cdef double own, time = time_scale(w, span)
    cdef Py_ssize_t d
    if not first(w.head[HAS_SCALES]):
        start_scales(w)
        # At a low order, a coordinate that starts from nothing takes its peak from the motion within the time scale.
        for d in range(0 if MODAL or is_long(w, time) else tangent_size(w)):
            if first(w.controller.noise_floor[d]) and fabs(first(w.temp[d])) < INFINITY:
                w.controller.peak[d] = w.controller.angle * magnitude(w.temp[d])
    own = w.controller.angle * time / 2
    if SINGULAR:
        w.head[LONGEST_STEP] = splat(own)
    return given if 0 < given * NEGLIGIBLE < own else own


# ==== The cost of a step ============================================================================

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


# ==== The controller ================================================================================

# The length of the next step. A step h whose error is e times what is allowed would have been just accurate at
#
#     a = SAFETY * h * e^(-1 / (2s + 1)),
#
# since its error grows as h^(2s + 1). With a' for that of the step before, the next one has the length
#
#     min(a * max(a / a', 1/2),  sqrt(a * a'),  MOST_GROWTH * h,  what its cost and the features allow).
#
# The first term follows a falling trend, as ahead of a close approach (Gustafsson's predictive controller; Hairer
# and Wanner, Solving Ordinary Differential Equations II, IV.8). The second keeps an error that is small by chance
# from tempting a long step. A step with e > 1 is tried again at a, clipped to [h / MOST_GROWTH, SAFETY h],
# and the one after it does not grow.

cdef enum Outcome:
    TAKEN  # it is in w.next and w.kept
    RESTART  # a switch has changed its side without a step
    FAILED  # w.cause says why


cdef inline double accurate_factor(double error) noexcept nogil:
    return SAFETY * rough_exp2(rough_log2(error + TINY) * (-1.0 / (2 * STAGES + 1)))


cdef inline double propose(Work* w, Attempt* step, double accurate, bint retried) noexcept nogil:
    # The length of the step after this one, for which a is `accurate` times h.
    cdef double h = fabs(step.h), before = first(w.head[ACCURATE_STEP]), ceiling = first(w.head[CEILING])
    cdef double factor = lesser(accurate, 1.0 if retried else MOST_GROWTH)
    if before:
        factor = lesser(factor, lesser(accurate * greater(accurate * h / before, 0.5), sqrt(accurate * before / h)))
    # Where the iteration has not shown its contraction, stay clear of the last step that could not be solved.
    factor = lesser(factor, step.affordable if step.affordable < INFINITY or not ceiling else ceiling / h)
    if FEATURES:
        factor = lesser(factor, SAFETY / step.excess)
    # Equal steps are symmetric, so their errors partly cancel.
    if MODAL and 1 / HELD_FACTOR < factor < HELD_FACTOR:
        return h
    return lesser(factor * h, LONGEST_LENGTH)


cdef inline void accept(Work* w, Attempt* step, double wanted, bint retried) noexcept nogil:
    # `wanted` is the length that a switch has cut short, or zero.
    cdef double h = fabs(step.h), ceiling = first(w.head[CEILING])
    cdef double accurate = lesser(accurate_factor(step.error), MOST_GROWTH * MOST_GROWTH)
    w.head[NEXT_STEP] = splat(greater(propose(w, step, accurate, retried), wanted))
    # An error that rounding explains tells nothing of a trend.
    w.head[ACCURATE_STEP] = splat(0.0 if wanted or not step.error > 0 else accurate * h)
    w.head[CEILING] = splat(ceiling * HELD_FACTOR if ceiling < MOST_GROWTH * h else 0.0)
    w.head[LONGEST_STEP] = larger(w.head[LONGEST_STEP], splat(0.0 if crosses_singularity(w, h) else h))
    w.head[SETBACKS] = larger(splat(0.0), w.head[SETBACKS] - 1.0 / PLAIN_PATIENCE)
    w.head[SIDE_CHANGES] = splat(0.0)
    if not (wanted or crosses_singularity(w, h)):
        review_solver(w, h, step.effort, accurate, lesser(step.affordable, ceiling / h if ceiling else INFINITY))


cdef inline bint loses_energy_in_rounding(Work* w) noexcept nogil:
    # Far from the origin, a collision is lost in rounding before its steps stop advancing the time. The rounding of
    # H then nears the energy that a step moves, and has grown far since it was last negligible.
    cdef Py_ssize_t d
    cdef double band = first(bands_at(w, w.next)[0]), resolved = first(w.head[RESOLVED_BAND])
    cdef real pull, moved = splat(0.0), noise = splat(0.0)
    for d in range(tangent_size(w)):
        pull = magnitude(differential_in(w, w.after)[d])
        moved, noise = moved + pull * w.controller.motion[d], noise + pull * w.controller.noise[d]
    band = greater(band, (EPS / NOISE) * first(noise))
    if band < (NEGLIGIBLE * NEGLIGIBLE) * first(moved):
        w.head[RESOLVED_BAND] = splat(band)
    return band > NEGLIGIBLE * first(moved) and NEGLIGIBLE * band > SCATTER * SCATTER * resolved > 0


cdef inline bint outruns_the_time(Work* w, double h) noexcept nogil:
    # Or the time gives out first: a step near its rounding moves further than any before, and is mostly noise. That
    # noise must matter beside the size reached so far, as it does not where a motion only begins.
    cdef Py_ssize_t d
    cdef Controller* c = &w.controller
    if not (nears_time_rounding(w, h) and h < NEGLIGIBLE * first(w.head[LONGEST_STEP])):
        return False
    for d in range(tangent_size(w)):
        if 0 < first(c.peak[d]) < first(larger(c.motion[d], c.noise[d])) <= first(c.noise[d]) / NEGLIGIBLE:
            if 0 < (NEGLIGIBLE * NEGLIGIBLE) * first(c.largest[d]) < first(c.noise[d]):
                return True
    return False


cdef inline bint crawls(Work* w, Slice* plan, double t, double h) noexcept nogil:
    return (first(w.head[SETBACKS]) > MOST_SETBACKS
            and fmin(fabs(plan.until - t) / h, plan.steps - first(w.head[STEPS])) > ENDLESS)


cdef inline void aim(Work* w, Attempt* step, double t, double h) noexcept nogil:
    # About the length h, and such that the time is exact.
    step.end, step.on_break = t + w.sign * greater(h, shortest_step(t)), False
    step.h = step.end - t


cdef inline void guess_onward(Work* w, double h) noexcept nogil:
    cdef double last = first(w.head[LAST_STEP])
    cdef bint stiff = first(w.head[MODE]) != PLAIN and first(w.head[FASTEST_RATE]) * fabs(h) > STIFF_STEP
    use_rule(w, stiff and may_use_radau(w))
    if fabs(h) <= MOST_GROWTH * HELD_FACTOR * fabs(last):
        if LINEAR and not (SWITCHES or BREAKS) and first(w.head[MODE]) == PLAIN:
            predict_with_field(w, h, last)
        else:
            predict(w, w.last, 1.0, h / last)
    elif stiff:
        clear(w.k, stages_size(w))
    else:
        guess_straight(w, h)


cdef inline bint passes(Work* w, Attempt* step, double reach) noexcept nogil:
    # Try the step. If it is accurate, its verdict tells what it has met up to the share `reach`.
    attempt(w, step)
    if not (step.error <= 1 and step.excess <= 1):
        return False
    step.verdict = CLEAR
    if SWITCHES or EVENT_COUNT:
        set_step_path(w, step.h, step.stiff)
    if SWITCHES:
        step.verdict = next_switch(w, 0.0, reach, step.stiff, &step.landing)
        if step.verdict == WRONG_SIDE and not uses_radau(w) and measure_noise(w, step.h, w.kept):
            set_step_path(w, step.h, step.stiff)
            step.verdict = next_switch(w, 0.0, reach, step.stiff, &step.landing)
    return True


cdef bint reaches_the_end(Work* w, double t, double until, Attempt* step) noexcept nogil:
    # Try the last, shortened step. If it will not do, leave no trace, and so go on as a longer run would.
    cdef real head[HEAD]
    cdef Attempt last = step[0]
    copy(head, w.head, HEAD)
    last.h, last.end, last.on_break = until - t, until, step.on_break and step.end == until
    guess_onward(w, last.h)
    if passes(w, &last, 1.0) and (last.verdict == CLEAR or last.verdict == LANDED):
        step[0] = last
        return True
    copy(w.head, head, HEAD)
    clear(w.controller.measured_floor, tangent_size(w))
    if 1 < last.error < INFINITY:
        note_trial(w)
    return False


cdef Outcome change_side(Work* w, ZeroKind kind, Landing* landing, double h) noexcept nogil:
    # Without a step. If one switch keeps changing back as the step that shows it shrinks, the motion sticks. A
    # continuous field cannot, so there the step shrinks until its rounding no longer tells the sides apart.
    cdef double number = landing.number if kind == STATE_SWITCHES else -1.0
    cdef bint again = first(w.head[SIDE_CHANGES]) and first(w.head[LAST_SWITCH]) == number
    w.head[SIDE_CHANGES] += 1.0 if again else 1.0 / (1 + w.search.counts[<int>kind])
    w.head[LAST_SWITCH], w.head[NEXT_STEP] = splat(number), splat(h / 2 if again and number >= 0 else h)
    w.cause = STICKS
    copy(w.controller.peak, w.controller.trial_peak, tangent_size(w))
    if first(w.head[SIDE_CHANGES]) > (PLAIN_PATIENCE if FIELD_MAY_JUMP else MOST_ITERATIONS):
        return FAILED
    if kind == TIME_SWITCHES:
        w.cause = cross_break(w, w.sign * landing.beyond)
    else:
        move_along_path(w, splat(landing.beyond))
        w.cause = cross_switch(w, w.path.point, landing.number)
    return RESTART if w.cause == RUNNING else FAILED


cdef Outcome adaptive_step(Work* w, Slice* plan, double t, double until, Attempt* step) noexcept nogil:
    # Solve a step from t that meets the tolerance. It may go beyond `until`.
    cdef double most, usual, h = fabs(first(w.head[NEXT_STEP])), wanted = 0.0
    cdef Verdict verdict
    if BREAKS or SWITCHES:
        w.cause, step.h = NO_ROOM, 0.0
        if not w.search.memory:
            return FAILED
        hold_sides(w)
        if BREAK_JUMPS and not IMPULSES:
            measure_as(w, w.here, w.switches.sides)
    if UNITS:
        set_units(w)
    probe_start(w)
    if not (h and first(w.head[HAS_SCALES])):
        h = first_length(w, h, fabs(plan.until - plan.start))
    copy(w.controller.trial_peak, w.controller.peak, tangent_size(w))
    clear(w.controller.measured_floor, tangent_size(w))
    most = plan.max_step if plan.adaptive else fabs(plan.step)
    h = lesser(h, most)
    h = h if LINEAR else lesser(h, LONGEST_TURN / turn_of(w, 1.0))
    if SINGULAR:
        # Short steps lose too many digits there, so the one across it may exceed max_step.
        usual = greater(h, first(w.head[LONGEST_STEP]) / 2) if h == most else h
        w.controller.to_singularity = time_to_singularity(w, usual)
        wanted, h = h, around_singularity(w, usual)
        h = h if h > w.controller.to_singularity else lesser(h, most)
        wanted = wanted if h < wanted else 0.0
    aim(w, step, t, h)
    if BREAKS:
        verdict = next_break(w, fabs(step.h), &step.landing)
        if verdict == WRONG_SIDE:
            return change_side(w, TIME_SWITCHES, &step.landing, h)
        if verdict != CLEAR:
            wanted, step.on_break = greater(h, wanted), verdict == LANDED
            step.beyond_break = w.sign * step.landing.beyond
            step.end = w.sign * greater(step.landing.place, nextafter(w.sign * t, INFINITY))
            step.h = step.end - t
    if (step.end - until) * w.sign >= 0 and reaches_the_end(w, t, until, step):
        return TAKEN
    return find_step(w, plan, t, until, wanted, step)


cdef Outcome find_step(Work* w, Slice* plan, double t, double until, double wanted, Attempt* step) noexcept nogil:
    # Try `step`, and then others. `wanted` is the length that a switch has cut down to it, or zero.
    cdef double h, share, longest = fabs(step.h), reach = 1.0, tried = 0.0
    cdef bint rejected = False
    cdef int landings = 0
    for _ in range(MOST_TRIES):
        if tried:
            predict(w, w.kept, 0.0, step.h / tried)
        else:
            guess_onward(w, step.h)
        h = fabs(step.h)
        if not passes(w, step, reach):
            if abandoned(w):
                return FAILED
            if h < 2 * shortest_step(t):
                break
            if 1 < step.error < INFINITY and (step.end - until) * w.sign <= 0:
                note_trial(w)
            tried, rejected, wanted, reach = step.h if reject(w, step) else 0.0, True, 0.0, 1.0
            h = first(w.head[NEXT_STEP])
            if SINGULAR and h < w.controller.to_singularity / ACROSS_SHARE / HELD_FACTOR:
                wanted, h = h, lesser(h, around_singularity(w, h))
                wanted = wanted if h < wanted else 0.0
            aim(w, step, t, h)
            longest = fabs(step.h)
        elif step.verdict == WRONG_SIDE:
            return change_side(w, STATE_SWITCHES, &step.landing, greater(h, wanted))
        elif step.verdict == RESIZE:
            wanted, tried, landings = greater(wanted, h), step.h, landings + 1
            if step.landing.is_zero and landings % PLAIN_PATIENCE:
                # Only the state can be placed more finely than the time, which is then rounded.
                step.h, step.on_break = step.h * step.landing.place, False
                step.end = w.sign * greater(w.sign * (t + step.h), nextafter(w.sign * t, INFINITY))
                reach = greater(lesser(1 + LANDING_REACH, longest / fabs(step.h)), 1.0)
            elif h < 2 * shortest_step(t):
                step.verdict = CLEAR
                accept(w, step, wanted, rejected)
                return TAKEN
            else:
                # If the landing fails, stop short of the switch. A mere doubt fades fast as the step shrinks.
                share = step.landing.place / 2 if step.landing.is_zero else greater(step.landing.place, 1 / MOST_GROWTH)
                aim(w, step, t, h * share)
                reach = 1.0
        elif outruns_the_time(w, h) or (HAS_ENERGY and not wanted and loses_energy_in_rounding(w)):
            break
        else:
            w.head[SETBACKS] += 1.0 if landings else 0.0
            # If the longer step only seemed to meet a switch, the same length would mislead again.
            accept(w, step, wanted / 2 if landings and step.verdict == CLEAR else wanted, rejected)
            w.cause = CRAWLING
            return FAILED if crawls(w, plan, t, greater(h, wanted) if not landings else h) else TAKEN
    w.cause = NOT_FINITE if at_the_edge(w, greater(fabs(step.h), shortest_step(t))) else STEP_UNDERFLOW
    return FAILED


cdef bint reject(Work* w, Attempt* step) noexcept nogil:
    # Shorten the next step. True if this one is close enough to serve as its guess.
    cdef double h = fabs(step.h), factor = 1 / MOST_GROWTH
    w.head[REJECTED] += 1.0
    w.head[SETBACKS] += 1.0
    if not step.solved:
        w.head[CEILING] = splat(h / 2)
    elif step.excess > 1:
        factor = greater(factor, lesser(SAFETY / step.excess, accurate_factor(step.error)))
    else:
        factor = greater(factor, accurate_factor(step.error))
    w.head[NEXT_STEP] = splat(h * lesser(factor, SAFETY))
    return step.error * w.controller.tolerance < 1


cdef bint at_the_edge(Work* w, double h) noexcept nogil:
    # Whether H or the field has no value just ahead, where steps of h have failed.
    cdef Py_ssize_t d
    cdef real total
    h *= w.sign / NEGLIGIBLE
    for d in range(tangent_size(w)):
        w.eta[d] = h * w.before[d]
    move(w, w.here, w.eta, w.far)
    set_time(w, w.far, now(w) + h)
    measure_point(w, w.far)
    formula_probe(w, w.far, time_at(w, w.far), w.after)
    total = 0.0 * integrals_at(w, w.far)[0]
    for d in range(tangent_size(w)):
        total += 0.0 * w.after[d]
    return not any_member(is_finite(total))


# ==== Events ========================================================================================

# The step is parted into stretches in which each event's formula is ruled out or monotone. A sign on the path is
# certain if the formula is further from zero than the path's error can move it. Where it turns any nearer, an output
# step gives its true value. Between certain signs that differ, output steps find the zero.
#
# An event occurs only if its formula has been clear of its rounding since the last time. So it never occurs twice
# at one zero, nor at the start, nor by noise alone.

cdef struct FoundEvents:
    double* rows  # each with the event's number in front
    Py_ssize_t count
    double start  # the times of the step
    double end
    double passed  # an event up to this time does not stop the run
    bint ends_on_impulse  # whether the step has landed on a surface that may reflect the motion
    bint stops
    double stop  # the share of the step at which one does
    double stop_time


cdef inline Py_ssize_t event_room() noexcept nogil:
    # One stretch adds at most five rows for each event.
    return SAMPLES * EVENT_COUNT


cdef const real* point_within(Work* w, double share, bint tested) noexcept nogil:
    if share == 0 or share == 1:
        return w.next if share else w.here
    w.events.lost = w.events.lost or not output_step(w, w.path.length, share * w.path.length, tested)
    return w.output


cdef void watch_output(Work* w, double share) noexcept nogil:
    # The true values at this share go to w.search.values.
    cdef const real* point = point_within(w, share, False)
    watch_point(w, EVENT_FORMULAS, point, time_at(w, point), w.path.blur, w.search.values)


cdef void record_event(Work* w, FoundEvents* found, int e, const real* point, double time) noexcept nogil:
    cdef double* row = found.rows + found.count * (row_size(w) + 1)
    row[0] = e
    write_row(w, <real*>point, splat(time), row + 1, 0)
    found.count += 1


cdef void locate_event(Work* w, FoundEvents* found, int e, double share, double value) noexcept nogil:
    # It lies between its last certain sign and this share.
    cdef double time, side = first(w.events.sign[e]), low = first(w.events.share[e])
    cdef Bracket on_path, exact = Bracket(EVENT_FORMULAS, e, side, 0.0, True, low, share,
                                          side * first(w.events.value[e]), side * value, 0.0)
    if share > low:
        on_path = exact
        on_path.exact = False
        close_bracket(w, &on_path, NAN)
        exact.slope = on_path.slope
        close_bracket(w, &exact, on_path.high)
    time = found.start + exact.high * w.path.length if exact.high < 1 else found.end
    # Its time tells a resumed run to which step it belongs.
    time = nextafter(time, found.end) if time == found.start else time
    record_event(w, found, e, point_within(w, exact.high, True), time)
    if EVENT_STOPS[e] and exact.high < found.stop and (time - found.passed) / w.path.length >= HALF_DIGITS:
        found.stops, found.stop, found.stop_time = True, exact.high, time


cdef void visit(Work* w, FoundEvents* found, int e, double share, double value, double noise) noexcept nogil:
    # The event's sign is certain at this share.
    cdef double side = first(w.events.sign[e])
    if side and side * value <= 0:
        if EVENT_DIRECTIONS[e] * side * w.path.length <= 0:
            locate_event(w, found, e, share, value)
        w.events.sign[e] = splat(0.0)
    if fabs(value) > SWITCH_MARGIN * noise:
        w.events.sign[e] = splat(copysign(1.0, value))
    if value == value:
        w.events.share[e], w.events.value[e] = splat(share), splat(value)
    else:
        w.events.sign[e] = splat(0.0)


cdef void visit_exactly(Work* w, FoundEvents* found, int e, double share) noexcept nogil:
    cdef double value, noise
    watch_output(w, share)
    value, noise = first(w.search.values[e]), EPS * first(w.search.noise[e])
    if share == 1 and found.ends_on_impulse and fabs(value) <= ROUNDING_BANDS * noise:
        # The step has landed just short of the surface, and so of an event that lies on it.
        value = 0.0
    visit(w, found, e, share, value, noise)


cdef bint resolves_events(Work* w, double low, double high) noexcept nogil:
    # Sample a stretch. True if each formula is ruled out in it, or is monotone, or is flat to rounding.
    cdef real excess[3]
    cdef real length = splat(w.path.length), most = splat(0.0)
    cdef double noise, middle = lesser(greater(0.5, low), high)
    cdef bint resolved = True
    cdef Shape shape
    cdef int b, e
    clear(w.events.noise, EVENT_COUNT)
    for b in range(SAMPLE_BLOCKS):
        watch_at(w, EVENT_FORMULAS, places_of(w, b, low, high), w.path.blur, w.search.samples + b * EVENT_COUNT)
        for e in range(EVENT_COUNT):
            w.events.noise[e] = larger(w.events.noise[e], EPS * max_across(w.search.noise[e]))
        if EVENT_FEATURES:
            formula_event_excess(w, w.path.centre, w.path.y, w.path.slope, time_at(w, w.path.point), &length, excess)
            most = larger(most, larger(excess[0], excess[1]))
    for e in range(EVENT_COUNT):
        noise = first(w.events.noise[e])
        shape = shape_of(w, EVENT_FORMULAS, e, noise, SWITCH_MARGIN * noise + doubt_at(w, e, middle))
        w.events.next_trend[e] = splat(shape.trend)
        w.events.last[e] = splat(sample_of(w, EVENT_FORMULAS, SAMPLES - 1, e))
        if not (shape.trend or shape.most - shape.least <= SWITCH_MARGIN * noise
                or greater(shape.least, -shape.most) > SWITCH_MARGIN * noise + doubt_at(w, e, middle)):
            resolved = False
    return (resolved and first(max_across(most)) * (high - low) <= 1) or high - low <= finest_share(w)


cdef inline double doubt_at(Work* w, int e, double share) noexcept nogil:
    return w.search.doubt[e] * share * (1 - share)


cdef inline double finest_share(Work* w) noexcept nogil:
    return NOISE * greater(1.0, fabs(now(w) / w.path.length))


cdef double search_events(Work* w, FoundEvents* found, double low) noexcept nogil:
    # From the share `low` until the step ends, an event stops the run or the rows are full. Gives that share.
    cdef double high, value, noise, width = 1 - low
    cdef int e
    for e in range(EVENT_COUNT):
        w.events.share[e], w.events.trend[e] = splat(low), splat(0.0)
        visit_exactly(w, found, e, low)
    while low < 1 and not (found.stops or found.count + 5 * EVENT_COUNT > event_room() or w.events.lost):
        high = 1.0 if width >= 1 - low else low + width
        w.events.lost = w.halted
        if not resolves_events(w, low, high):
            width = (high - low) / 2
            continue
        for e in range(EVENT_COUNT):
            if first(w.events.share[e]) < low and first(w.events.trend[e] * w.events.next_trend[e]) <= 0:
                visit_exactly(w, found, e, low)
            value, noise, w.events.trend[e] = first(w.events.last[e]), first(w.events.noise[e]), w.events.next_trend[e]
            if high < 1 and not fabs(value) <= SWITCH_MARGIN * noise + doubt_at(w, e, high):
                visit(w, found, e, high, value, noise)
        low, width = high, 2 * width
    for e in range(EVENT_COUNT):
        visit_exactly(w, found, e, low)
    return low


cdef void keep_those_before_the_stop(Work* w, FoundEvents* found) noexcept nogil:
    # With them go any that rounding alone puts after it.
    cdef Py_ssize_t e, j, d, size = row_size(w) + 1, count = found.count
    cdef double before[EVENT_COUNT + 1]
    cdef double after[EVENT_COUNT + 1]
    cdef double h = w.path.length
    cdef double* rows = found.rows
    cdef bint known
    found.count = 0
    for j in range(count):
        if (rows[j * size + 1] - found.stop_time) * h <= 0:
            for d in range(size):
                rows[found.count * size + d] = rows[j * size + d]
            found.count += 1
    for j in range(2 if EVENT_COUNT > 1 else 0):
        watch_output(w, found.stop + HALF_DIGITS if j else greater(found.stop - HALF_DIGITS, 0.0))
        for e in range(EVENT_COUNT):
            before[e], after[e] = after[e] if j else 0.0, first(w.search.values[e])
    for e in range(EVENT_COUNT if EVENT_COUNT > 1 else 0):
        known = False
        for j in range(found.count):
            known = known or (rows[j * size] == e and (found.stop_time - rows[j * size + 1]) / h < HALF_DIGITS)
        if not known and before[e] and before[e] * copysign(1.0, after[e]) * (after[e] != 0) <= 0:
            if EVENT_DIRECTIONS[e] * before[e] * h <= 0:
                record_event(w, found, e, point_within(w, found.stop, False), found.stop_time)


cdef void arm_events(Work* w) noexcept nogil:
    # At the start of a run, whose state has no rounding but its own.
    cdef int e
    clear(w.nearby, state_size(w))
    w.path.length = 0.0
    watch_point(w, EVENT_FORMULAS, w.here, time_at(w, w.here), w.nearby, w.search.values)
    for e in range(EVENT_COUNT):
        if fabs(first(w.search.values[e])) > SWITCH_MARGIN * EPS * first(w.search.noise[e]):
            w.events.kept_sign[e] = splat(copysign(1.0, first(w.search.values[e])))


cdef bint find_events(Work* w, Slice* plan, FoundEvents* found) noexcept nogil:
    # Write the events of the step whose path is set. False if the buffer fills first: the next slice then solves
    # the same step again, and goes on from where this one has come to.
    cdef double h = fabs(w.path.length)
    w.events.lost, found.stops, found.stop = False, False, INFINITY
    copy(w.events.sign, w.events.kept_sign, EVENT_COUNT)
    find_doubts(w, EVENT_FORMULAS)
    while first(w.head[SEARCHED]) < h and not (found.stops or w.events.lost):
        if events_written(w) + event_room() > plan.event_room:
            w.resumable[EVENTS], w.resumable[SEARCHED] = w.head[EVENTS], w.head[SEARCHED]
            copy(w.events.kept_sign, w.events.sign, EVENT_COUNT)
            return False
        found.rows, found.count = plan.events + events_written(w) * (row_size(w) + 1), 0
        w.head[SEARCHED] = splat(h * search_events(w, found, first(w.head[SEARCHED]) / h))
        if found.stops:
            keep_those_before_the_stop(w, found)
        w.head[EVENTS] += <double>found.count
    return True


# ==== The step loop =================================================================================

cdef void choose_solver(Work* w, int solver) noexcept nogil:
    w.solver = solver
    if solver == NEWTON:
        w.head[MODE] = splat(DENSE if DENSE_NEWTON else KRYLOV)
    elif solver == FIXED_POINT:
        w.head[MODE] = splat(PLAIN)
    elif not first(w.head[STARTED]):
        w.head[MODE] = splat(DENSE if NEWTON_FIRST else PLAIN)


cdef void start_run(Work* w) noexcept nogil:
    set_time(w, w.here, first(w.head[TIME]))
    measure_point(w, w.here)
    copy(w.target, integrals_at(w, w.here), INTEGRALS)
    if DRIVEN:
        account_at(w, w.here)[<int>AIM] = w.target[0]
    w.head[STARTED], w.head[FIRST_ENERGY], w.head[CONTRACTION] = splat(1.0), energy_at(w, w.here), splat(1.0)
    if EVENT_COUNT and MEMBERS == 1:
        arm_events(w)


cdef int keep_times(Work* w, Slice* plan, double t, double h, double end) noexcept nogil:
    # Write the rows of `times` up to `end`, where w.next is. Gives FINISHED if all are written, RUNNING if the
    # buffer is full, or else the cause of a failure.
    cdef double time
    cdef real* point
    while first(w.head[ROWS]) < plan.time_count:
        time = plan.times[<Py_ssize_t>first(w.head[ROWS])]
        if (time - end) * w.sign > 0:
            break
        point = w.next
        if time == t:
            point = w.here
        elif time != end:
            point = w.output
            aim_at(w, time - t, time)
            if not output_step(w, h, time - t, True):
                return NOT_CONVERGED if w.adaptive else w.cause
        if not keep_row(w, plan, point, time):
            return RUNNING
    return FINISHED


cdef inline void count_step(Work* w, double t) noexcept nogil:
    w.head[TIME] = splat(t)
    if not SPLITS or not first(w.head[SPLITTING]):
        w.head[STEPS] += 1.0
        w.head[NEWTON_STEPS] += 1.0 if IMPLICIT and first(w.head[MODE]) != PLAIN else 0.0
    w.head[ENERGY_ERROR] = larger(w.head[ENERGY_ERROR], magnitude(energy_at(w, w.next) - w.head[FIRST_ENERGY]))
    if ACCOUNTS and HAS_ENERGY:
        w.head[BALANCE_ERROR] = larger(w.head[BALANCE_ERROR], imbalance(w, w.next))


cdef inline void mark_resumable(Work* w) noexcept nogil:
    # One member has the same in every lane, and to copy them all would cost a twentieth of a small system's step.
    cdef int j
    for j in range(HEAD):
        if MEMBERS == 1:
            (<double*>(w.resumable + j))[0] = first(w.head[j])
        else:
            w.resumable[j] = w.head[j]


cdef void take_back(Work* w) noexcept nogil:
    # Forget the step under way, except for the rows that it has written.
    cdef int j
    w.resumable[ROWS] = w.head[ROWS]
    for j in range(HEAD):
        w.head[j] = splat(first(w.resumable[j])) if MEMBERS == 1 else w.resumable[j]


cdef int fail(Work* w, double h, int status) noexcept nogil:
    if abandoned(w):
        take_back(w)
        return RUNNING
    w.head[FAILED_STEP], w.head[RESIDUAL] = splat(h), splat(w.iteration.residual)
    w.head[FAILED_TURN] = splat(turn_of(w, h))
    return status


cdef enum:
    GOES_ON = -1  # in place of a status: the step is to be taken
    TRIES_AGAIN = -2  # it is forgotten, and another is to be tried


cdef int output_failed(Work* w, double h, int status) noexcept nogil:
    # A step within an adaptive one has shown that this one missed something. A fixed step has no remedy.
    take_back(w)
    if abandoned(w) or not w.adaptive or fabs(h) < 2 * shortest_step(first(w.head[TIME])):
        return fail(w, h, status)
    w.head[NEXT_STEP], w.head[ACCURATE_STEP] = splat(fabs(h) / 2), splat(0.0)
    w.head[REJECTED] += 1.0
    return TRIES_AGAIN


cdef int attend_to_step(Work* w, Slice* plan, double t, double until, Attempt* step) noexcept nogil:
    # Write the events and the rows of `times` that fall within the step in w.kept and w.next, and cut it short at
    # `until` or at a stop. Gives the status if the slice ends with it.
    cdef FoundEvents found
    cdef int status
    if w.adaptive and (step.end - until) * w.sign > 0:
        aim_at(w, until - t, until)
        if not output_step(w, step.h, until - t, True):
            return output_failed(w, until - t, NOT_CONVERGED)
        copy(w.kept, w.controller.stages, stages_size(w))
        copy(w.next, w.output, point_size(w))
        step.h, step.end, step.verdict, step.on_break = until - t, until, CLEAR, False
        if EVENT_COUNT:
            find_allowance(w, step.h, w.kept)
            set_step_path(w, step.h, step.stiff)
    if BREAK_JUMPS and not IMPULSES and w.adaptive and (step.on_break or step.end == until):
        measure_as(w, w.next, NULL)
    found.stops = False
    if EVENT_COUNT:
        found.start, found.end, found.passed = t, step.end, plan.passed
        found.ends_on_impulse = IMPULSES and w.adaptive and step.verdict == LANDED
        if not find_events(w, plan, &found):
            take_back(w)
            return RUNNING
        if found.stops and found.stop < 1:
            copy(w.next, point_within(w, found.stop, False), point_size(w))
            step.end = found.stop_time
        if w.events.lost:
            w.events.lost = False
            return output_failed(w, step.h, NOT_CONVERGED)
    status = keep_times(w, plan, t, step.h, step.end) if plan.has_times else <int>FINISHED
    if status == RUNNING:
        # The next slice solves the same step again, and writes the remaining rows.
        take_back(w)
        return RUNNING
    if status != FINISHED:
        return output_failed(w, step.h, status)
    return <int>STOPPED if found.stops else <int>GOES_ON


cdef inline void commit(Work* w, Attempt* step) noexcept nogil:
    # A member that has ended keeps its last state, which is finite and so costs no slow paths.
    cdef Py_ssize_t d
    w.head[LAST_STEP], w.probed = splat(step.h), False
    for d in range(point_size(w)):
        w.here[d] = choose(w.alive, w.next[d], w.here[d]) if MEMBERS > 1 else w.next[d]
    for d in range(stages_size(w)):
        w.last[d] = choose(w.alive, w.kept[d], splat(0.0)) if MEMBERS > 1 else w.kept[d]
    if EVENT_COUNT:
        copy(w.events.kept_sign, w.events.sign, EVENT_COUNT)
        w.head[SEARCHED] = larger(splat(0.0), w.head[SEARCHED] - fabs(step.h))
    if MEMBERS == 1 and w.adaptive:
        keep_scales(w, step.h)
        copy(w.before, w.after, PROBED * tangent_size(w))
        w.probed = True


cdef inline int cross_at_the_end(Work* w, Attempt* step) noexcept nogil:
    # Change the side of any switch that the step just taken has landed on. Gives the run's status.
    cdef int status = RUNNING
    if SWITCHES and step.verdict == LANDED:
        w.head[CEILING] = splat(0.0)
        status = cross_switch(w, w.far, step.landing.number)
    if BREAKS and step.on_break and status == RUNNING:
        if BREAK_JUMPS and not IMPULSES:
            measure_as(w, w.here, w.switches.sides)
        status = cross_break(w, step.beyond_break)
    return status


cdef inline void set_mode(Work* w, bint adaptive) noexcept nogil:
    if MEMBERS == 1:
        w.adaptive = w.bare = adaptive
        if not adaptive:
            w.switches.held = NULL
            reset_units(w)
            use_rule(w, False)


cdef inline int fixed_step_of_run(Work* w, Slice* plan, Attempt* step) noexcept nogil:
    # Solve it to w.next and w.kept. Gives the status if the slice ends with it.
    cdef mask failed
    cdef bint jumps = False
    aim_at(w, step.h, step.end)
    predict(w, w.last, 1.0, step.h / plan.step)
    if DIFFERENCES and step.h == plan.step:
        anticipate(w)
    failed = fixed_step(w, step.h, w.next, True)
    if w.lacking or any_member(failed):
        jumps = w.cause == JUMP and not abandoned(w)
        if MEMBERS > 1 and not abandoned(w):
            retire(w, plan, failed, HANDED_OVER)
        elif not (jumps and SPLITS):
            return fail(w, step.h, w.cause)
    copy(w.kept, w.k, stages_size(w))
    if MEMBERS == 1 and not jumps and (EVENT_COUNT or SPLITS or may_hide_a_jump(w, step.h)):
        jumps = follow_fixed_step(w, step.h)
    if not jumps:
        return GOES_ON
    if not SPLITS:
        return fail(w, step.h, JUMP)
    take_back(w)
    w.head[SPLITTING], w.head[NEXT_STEP], w.probed = splat(1.0), splat(plan.step), False
    return TRIES_AGAIN


cdef inline bint may_hide_a_jump(Work* w, double h) noexcept nogil:
    # Automatic weights can mend a jump of H, by moving the state in a way that has nothing to do with it.
    if not (SWITCHES and ENERGY_MAY_JUMP and KEEPS_ENERGY and weighs(w)) or w.projected:
        return False
    return first(w.alpha[0]) != 0 and first(correction_size(w, h)) > HALF_DIGITS


cdef bint follow_fixed_step(Work* w, double h) noexcept nogil:
    # Set its path. True if something jumps along that.
    cdef bint suspect = SPLITS or may_hide_a_jump(w, h), stiff = step_times_rate(w, h) > STIFF_STEP
    probe_start(w)
    measure_defect(w, h, w.kept)
    find_motion(w, w.kept)
    w.controller.move = 0.0
    set_step_path(w, h, stiff)
    return suspect and path_meets_jump(w)


cdef inline bint buffers_are_full(Work* w, Slice* plan) noexcept nogil:
    return rows_written(w) >= plan.row_room or (EVENT_COUNT and events_written(w) + event_room() > plan.event_room)


cdef int advance(Work* w, Slice* plan) noexcept nogil:
    # Step until the run ends, a buffer is full or the time is up. Gives the status of the live members.
    # A step that is cut short, by `until` or by an event, ends the run and is not part of a resumed one.
    cdef double t, until, steps, deadline = seconds_now() + plan.seconds
    cdef Py_ssize_t taken = 0, due = plan.every - <Py_ssize_t>first(w.head[STEPS]) % plan.every
    cdef bint last, splitting
    cdef int status
    cdef Attempt step
    cdef Outcome outcome
    choose_solver(w, plan.solver)
    set_mode(w, plan.adaptive)
    w.switches.held = NULL
    if MEMBERS == 1 and (plan.adaptive or SPLITS):
        set_tolerances(w, plan.tolerance if plan.adaptive else pow(HALF_DIGITS, min(STAGES + 1, 3) / 2.0), plan.atol)
    if not first(w.head[STARTED]):
        start_run(w)
        copy(w.resumable, w.head, HEAD)
        retire(w, plan, negate(is_finite(w.target[0])), NOT_FINITE)
    if not plan.has_times and not first(w.head[ROWS]):
        keep_row(w, plan, w.here, plan.start)
    while any_member(w.alive):
        mark_resumable(w)
        t, steps, until = first(w.head[TIME]), first(w.head[STEPS]), plan.until
        last, splitting = steps >= plan.steps, SPLITS and first(w.head[SPLITTING]) != 0
        if (t == plan.until or last) if plan.adaptive else (last and not plan.remainder):
            if plan.has_times:
                return keep_times(w, plan, t, 1.0, t)
            return FINISHED if due == plan.every or keep_row(w, plan, w.here, t) else RUNNING
        if buffers_are_full(w, plan):
            break
        if taken and (FAMILY or taken % STEPS_BETWEEN_CLOCKS == 0) and seconds_now() > deadline:
            break
        taken += 1

        if not plan.adaptive:
            step.h, step.end = plan.remainder if last else plan.step, plan.start + (steps + 1) * plan.step
            step.end = plan.until if last else step.end
            until = plan.until if steps + 1 == plan.steps and not plan.remainder else step.end
            if SPLITS:
                set_mode(w, splitting)
        if MEMBERS == 1 and w.adaptive:
            outcome = adaptive_step(w, plan, t, until, &step)
            if outcome == FAILED:
                return fail(w, step.h, w.cause)
            status = TRIES_AGAIN if outcome == RESTART else GOES_ON
        else:
            t = plan.start + steps * plan.step
            set_time(w, w.here, t)
            status, step.end = fixed_step_of_run(w, plan, &step), until
        if status == GOES_ON and (EVENT_COUNT or plan.has_times or (MEMBERS == 1 and w.adaptive)):
            status = attend_to_step(w, plan, t, until, &step)
        if status == TRIES_AGAIN:
            continue
        if status != GOES_ON and status != STOPPED:
            return status

        if splitting and (step.end == until or status == STOPPED):
            w.head[SPLITTING], splitting = splat(0.0), False
        count_step(w, step.end)
        if status == STOPPED or (step.end == until and (plan.adaptive or last)):
            if not plan.has_times:
                keep_row(w, plan, w.next, step.end)
            return STOPPED if status == STOPPED else FINISHED
        if MEMBERS == 1 and w.adaptive:
            if SWITCHES and step.verdict == LANDED:
                # Keep a point just past the switch, since `commit` moves the path's origin.
                move_along_path(w, splat(step.landing.beyond))
                copy(w.far, w.path.point, point_size(w))
        else:
            if DIFFERENCES:
                remember(w)
            if SPLITS:
                # The next step finds its sides at its own start.
                w.head[HAS_SIDES] = splat(0.0)
        commit(w, &step)
        due -= not splitting
        if not due:
            due = plan.every
            if not plan.has_times:
                keep_row(w, plan, w.here, step.end)
        if MEMBERS == 1 and w.adaptive:
            status = cross_at_the_end(w, &step)
            w.probed = w.probed and (plan.adaptive or splitting)
            if status != RUNNING:
                copy(w.resumable, w.head, HEAD)
                return fail(w, step.h, status)
    return RUNNING


# ==== Calls from the runtime ========================================================================

cdef enum:  # what `extents` writes; the sites of each column follow
    STATE_EXTENT, TANGENT_EXTENT, DIFFERENTIAL_EXTENT, OBSERVED_EXTENT, SCRATCH_EXTENT, TABLE_EXTENT
    TIME_SIDES_EXTENT, SIDES_EXTENT, TIME_CLEARANCES_EXTENT, STATE_CLEARANCES_EXTENT, FIRST_COLUMN


cdef inline Py_ssize_t as_integer(double value) noexcept nogil:
    # Bounded, so that the conversion is defined and sums of such numbers do not overflow.
    return <Py_ssize_t>fmax(fmin(value, 1e15), -1e15)


cdef Py_ssize_t extent(Work* w, int which) noexcept nogil:
    cdef real found[FIRST_COLUMN + COLUMNS]
    formula_extents(w, found)
    return as_integer(first(found[which]))


cdef void read_values(Work* w, double* values) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(MEMBERS):
        exchange(w.parameter, w.value_count, values + d * w.value_count, d, True)
    for d in range(w.value_count):
        w.integers[d] = as_integer(values[d])


cdef void fill_tables(Work* w) noexcept nogil:
    cdef int j
    lay_out_rule(w)
    for j in range(BLOCKS * LANES):
        set_lane(w.controller.nodes + j // LANES, j % LANES, LOBATTO_NODES[min(j // MEMBERS, STAGES - 1)])
    for j in range(STAGES * MEMBERS):
        set_lane(w.controller.weights + j // LANES, j % LANES, LOBATTO_WEIGHTS[j // MEMBERS])
    if MODAL:
        spread(LEGENDRE, STAGES, STAGES, w.controller.legendre)
    if MAY_WEIGH and DUALS:
        for j in range(tangent_size(w)):
            w.ones[j] = splat(1.0)
    if GAUSS_SEIDEL:
        spread_square(GAUSS, w.gauss)
        w.order = <Py_ssize_t*>w.listed
    if POINTS:
        spread(QUADRATURE_PATH, POINTS, STAGES, w.quadrature_path)
        spread(AVERAGING, STAGES, POINTS, w.averaging)
    if TIMED:
        spread(QUADRATURE_NODES, POINTS, 1, w.quadrature_nodes)
    if SEARCHES:
        spread(SAMPLE_NODES, SAMPLES, 1, w.search.nodes)
    for j in range(DENSE_SIZE * MEMBERS):
        set_lane(w.axes + j // LANES * DENSE_SIZE + j // MEMBERS, j % LANES, 1.0)


cdef void open_search(Work* w, const real* found) noexcept nogil:
    # Pairs of sites may have too many switches for the memory, which matters only to a run that follows them.
    cdef Py_ssize_t most, slots = as_integer(first(found[<int>SIDES_EXTENT]))
    w.switches.ends[0], w.switches.ends[1] = as_integer(first(found[<int>TIME_SIDES_EXTENT])), slots
    w.search.counts[<int>TIME_SWITCHES] = as_integer(first(found[<int>TIME_CLEARANCES_EXTENT]))
    w.search.counts[<int>STATE_SWITCHES] = as_integer(first(found[<int>STATE_CLEARANCES_EXTENT]))
    w.search.counts[<int>EVENT_FORMULAS] = EVENT_COUNT
    most = max(slots, w.search.counts[0], w.search.counts[1], w.search.counts[2])
    w.search.memory = allocate(<double>most * ((SAMPLE_BLOCKS + 2) * sizeof(real) + 2 * sizeof(double)))
    if w.search.memory:
        w.search.values = <real*>w.search.memory
        w.search.noise, w.search.samples = w.search.values + most, w.search.values + 2 * most
        w.search.doubt = <double*>(w.search.samples + SAMPLE_BLOCKS * most)
        w.switches.sides = w.search.doubt + most
        w.switches.sides[1] = 1.0


cdef void use_values(Work* w) noexcept nogil:
    cdef real unused
    if TABLES:
        formula_tabulate(w, &unused)
    formula_prepare(w, w.constant)
    if GAUSS_SEIDEL:
        # A place may be one of the constants.
        order_coordinates(w)


cdef int open_work(Opening* opening) noexcept nogil:
    cdef real found[FIRST_COLUMN + COLUMNS]
    cdef Py_ssize_t k, scratch, tables, count = opening.value_count
    cdef Work* w = <Work*>allocate(sizeof(Work) + <double>count * (sizeof(real) + sizeof(Py_ssize_t)))
    opening.work = w
    if not w:
        return NO_MEMORY
    w.value_count, w.parameter = count, <real*>(w + 1)
    w.integers = <Py_ssize_t*>(w.parameter + count)
    for k in range(PARAMETERS):
        w.rows[k] = opening.table_rows[k]
    read_values(w, opening.values)
    formula_check_indices(w, found)
    if w.out_of_range:
        opening.bad_place, opening.bad_index, opening.bad_limit = w.bad_place, w.bad_index, w.bad_limit
        return BAD_INDEX
    formula_extents(w, found)
    w.state, w.tangent = as_integer(first(found[<int>STATE_EXTENT])), as_integer(first(found[<int>TANGENT_EXTENT]))
    w.observed_size, scratch = as_integer(first(found[<int>OBSERVED_EXTENT])), extent(w, SCRATCH_EXTENT)
    for k in range(COLUMNS):
        opening.sites[k] = as_integer(first(found[FIRST_COLUMN + k]))
    for k in range(COLUMNS):
        if opening.sites[k] < 0 or w.tangent <= 0:
            return BAD_SIZE
    tables = extent(w, TABLE_EXTENT) // SPREAD + 1 if TABLES else 0
    w.memory = allocate(
        (<double>tables + w.observed_size + scratch + (lay_out(w, NULL) if FAMILY else 0)) * sizeof(real))
    if not w.memory:
        return NO_MEMORY
    w.tables, w.observed = <double*>w.memory, <real*>w.memory + tables
    w.scratch = w.observed + w.observed_size
    if FAMILY:
        lay_out(w, w.scratch + scratch)
    if SEARCHES and MEMBERS == 1:
        open_search(w, found)
        if EVENT_COUNT and not w.search.memory:
            return NO_MEMORY
    fill_tables(w)
    reset_units(w)
    use_values(w)
    opening.state_size, opening.row_size = state_size(w), row_size(w)
    opening.record_size, opening.optional_size, opening.event_room = record_size(w), optional_size(w), event_room()
    opening.history_size = history_size(w)
    return READY


cdef void close_work(Work* w) noexcept nogil:
    release(w.memory)
    release(w.search.memory)
    release(w.fallback_memory)
    release(w)


cdef void assign_values(Work* w, double* values) noexcept nogil:
    read_values(w, values)
    reset_units(w)
    use_values(w)


cdef flag run_slice(Work* w, Slice* plan) noexcept nogil:
    cdef int status
    w.lacking = False
    take_up(w, plan)
    status = advance(w, plan)
    retire(w, plan, w.alive, status)
    return w.lacking


cdef void halt(Work* w) noexcept nogil:
    w.halted = True


cdef void observe_records(Work* w, double* records, double* rows) noexcept nogil:
    cdef int member
    for member in range(MEMBERS):
        exchange_record(w, records + member * record_size(w), member, True)
    w.alive, w.switches.held, w.switches.stored = always(), NULL, False
    if TIMED:
        time_at(w, w.here)[0] = w.head[TIME]
    if IMPULSES and MEMBERS == 1 and first(w.head[HAS_SIDES]):
        hold_sides(w)
    measure_point(w, w.here)
    write_row(w, w.here, w.head[TIME], rows, row_size(w))


cdef void fallback_entries "ldg_fallback_entries"(Entries* entries) noexcept nogil:
    entries.complete = add_fallbacks


cdef void all_entries "ldg_all_entries"(Entries* entries) noexcept nogil:
    entries.members, entries.width = MEMBERS, WIDTH
    entries.open, entries.close, entries.assign = open_work, close_work, assign_values
    entries.advance, entries.halt, entries.observe = run_slice, halt, observe_records
    if WITH_FALLBACKS:
        fallback_entries(entries)

cdef extern from *:
    r"""
    #define LDG_WANTED_LANES 2
    #define LDG_FUNCTION LDG_INLINE
    #define LDG_ACCOUNT 9
    #define LDG_SERIES_TERMS 48
    #define LDG_STAGES 2
    #define LDG_POINTS 0
    #define LDG_DIFFERENCES 6
    #define LDG_INTEGRALS 1
    #define LDG_EVENT_COUNT 0
    #define LDG_SAMPLES 16
    #define LDG_FAMILY 0
    #define LDG_STATE 4
    #define LDG_TANGENT 3
    #define LDG_PARAMETERS 2
    #define LDG_CONSTANTS 21
    #define LDG_COLUMNS 2
    #define LDG_IMPLICIT 1
    #define LDG_KEEPS_ENERGY 1
    #define LDG_DISSIPATIVE 0
    #define LDG_HAS_ENERGY 1
    #define LDG_TIMED 0
    #define LDG_DRIVEN 0
    #define LDG_ACCOUNTS 0
    #define LDG_SIGNALS 0
    #define LDG_BREAKS 0
    #define LDG_BREAK_JUMPS 0
    #define LDG_TABLES 0
    #define LDG_MAY_WEIGH 1
    #define LDG_MUST_WEIGH 0
    #define LDG_DUALS 1
    #define LDG_CARRIES 0
    #define LDG_LEAVES_SPACE 0
    #define LDG_PROJECTS 0
    #define LDG_CASIMIRS 0
    #define LDG_MODAL 0
    #define LDG_SWITCHES 0
    #define LDG_ENERGY_MAY_JUMP 0
    #define LDG_FIELD_MAY_JUMP 0
    #define LDG_IMPULSES 0
    #define LDG_SPLITS 0
    #define LDG_FEATURES 0
    #define LDG_EVENT_FEATURES 0
    #define LDG_MAY_DECAY 1
    #define LDG_CONSTRAINED 0
    #define LDG_UNITS 0
    #define LDG_SINGULAR 0
    #define LDG_LINEAR 0
    #define LDG_KICKS 0
    #define LDG_CHEAP_FIELD 1
    #define LDG_FREEZES 1
    #define LDG_GAUSS_SEIDEL 0
    #define LDG_SECOND_HALF 0
    #define LDG_SEPARABLE 0
    #define LDG_SHARED 0
    #define LDG_DENSE_NEWTON 1
    #define LDG_NEWTON_FIRST 1
    #define LDG_WITH_FALLBACKS 1
    #define LDG_BLOCKS (LDG_BLOCKS_OF(LDG_STAGES))
    #define LDG_POINT_BLOCKS (LDG_BLOCKS_OF(LDG_POINTS))
    #define LDG_SAMPLE_BLOCKS (LDG_BLOCKS_OF(LDG_SAMPLES))
    #define LDG_DENSE_SIZE (LDG_DENSE_NEWTON * LDG_TANGENT)
    #define LDG_DIRECTIONS (LDG_BLOCKS_OF(LDG_DENSE_SIZE))
    #define LDG_INDEPENDENCE (LDG_INTEGRALS + 1)
    #define LDG_SUMS (LDG_INTEGRALS + 2 + LDG_DRIVEN)
    #define LDG_PROBED (5 + LDG_TIMED)
    #define LDG_SEARCHES (LDG_EVENT_COUNT + LDG_SWITCHES + LDG_BREAKS > 0)
    static const double LDG_NODES[] = {
        0.2113248654051871, 0.7886751345948129, 0.3333333333333333, 1.0};
    static const double LDG_WEIGHTS[] = {
        0.5, 0.5, 0.75, 0.25};
    static const double LDG_BARYCENTRIC[] = {
        -1.7320508075688774, 1.7320508075688774, -1.4999999999999998, 1.4999999999999998};
    static const double LDG_BARYCENTRIC_END[] = {
        5.999999999999999, 1.4999999999999998};
    static const double LDG_PATH[] = {
        0.0, -0.28867513459481287, 0.28867513459481287, 0.0, 0.041666666666666664, -0.20833333333333334,
        0.375, 0.125};
    static const double LDG_GAUSS[] = {
        0};
    static const double LDG_ORDER[] = {
        0};
    static const double LDG_QUADRATURE_PATH[] = {
        0};
    static const double LDG_AVERAGING[] = {
        0};
    static const double LDG_EIGENVALUES[] = {
        0.25, 0.14433756729740643, 0.25, -0.14433756729740643, 0.3333333333333333, 0.23570226039551584,
        0.3333333333333333, -0.23570226039551584};
    static const double LDG_TO_MODES[] = {
        0.0, 1.0, -3.732050807568877, 0.0, 0.0, 1.0, -3.181980515339464, 0.3535533905932738};
    static const double LDG_FROM_MODES[] = {
        0.0, -0.2679491924311227, 1.0, 0.0, 0.1111111111111111, -0.31426968052735443, 1.0, 0.0};
    static const double LDG_EVENT_DIRECTIONS[] = {
        0};
    static const double LDG_EVENT_STOPS[] = {
        0};
    static const double LDG_LEGENDRE[] = {
        0.5, 0.5, -0.8660254037844386, 0.8660254037844386};
    static const double LDG_PRIMITIVES[] = {
        0.21650635094610965, 0.25, -0.21650635094610965, 0.0, -0.21650635094610965, 0.25,
        0.21650635094610965, 0.0, 0.0, -0.25, 0.0, 0.25, 0.1875, 0.375, -0.1875, 0.0, -0.1875, 0.125,
        0.1875, 0.0, 0.0, -0.25, 0.0, 0.25};
    static const double LDG_QUADRATURE_NODES[] = {
        0};
    static const double LDG_SAMPLE_NODES[] = {
        0};
    static const double LDG_TO_CHEBYSHEV[] = {
        0};
    static const double LDG_LOBATTO_NODES[] = {
        0.0, 0.5};
    static const double LDG_LOBATTO_WEIGHTS[] = {
        0.16666666666666666, 0.6666666666666666};
    static const double LDG_LOBATTO_PATH[] = {
        -0.25, -0.25, 0.21650635094610965, -0.21650635094610965, -0.375, -0.125, 0.1875, -0.1875};
    static const double LDG_LOBATTO_SLOPE[] = {
        1.3660254037844386, -0.36602540378443865, 0.5, 0.5, 1.5, -0.5, 0.75, 0.25};
    static const double LDG_EXP_SERIES[] = {
        1.0, 1.0, 0.5, 0.16666666666666666, 0.041666666666666664, 0.008333333333333333,
        0.001388888888888889, 0.0001984126984126984, 2.48015873015873e-05, 2.7557319223985893e-06,
        2.755731922398589e-07, 2.505210838544172e-08, 2.08767569878681e-09, 1.6059043836821613e-10,
        1.1470745597729725e-11, 7.647163731819816e-13, 4.779477332387385e-14, 2.8114572543455206e-15,
        1.5619206968586225e-16, 8.22063524662433e-18, 4.110317623312165e-19, 1.9572941063391263e-20,
        8.896791392450574e-22, 3.868170170630684e-23, 1.6117375710961184e-24, 6.446950284384474e-26,
        2.4795962632247976e-27, 9.183689863795546e-29, 3.279889237069838e-30, 1.1309962886447716e-31,
        3.7699876288159054e-33, 1.216125041553518e-34, 3.8003907548547434e-36, 1.151633562077195e-37,
        3.387157535521162e-39, 9.67759295863189e-41, 2.6882202662866363e-42, 7.265460179153071e-44,
        1.911963205040282e-45, 4.902469756513544e-47, 1.2256174391283858e-48, 2.9893108271424046e-50,
        7.117406731291439e-52, 1.6552108677421951e-53, 3.7618428812322616e-55, 8.359650847182804e-57,
        1.817315401561479e-58, 3.866628513960594e-60, 8.055476070751236e-62};
    static const double LDG_EXP_REACH[] = {
        0.0, 5.27e-09, 4.37e-06, 0.000135, 0.00111, 0.00464, 0.0132, 0.0294, 0.0555, 0.0934, 0.144, 0.208,
        0.286, 0.378, 0.483, 0.601, 0.732, 0.874, 1.03};
    static const double LDG_DEXP_INVERSE_SERIES[] = {
        1.0, -0.5, 0.08333333333333333, 0.0, -0.001388888888888889, 0.0, 3.306878306878307e-05, 0.0,
        -8.267195767195768e-07, 0.0, 2.08767569878681e-08, 0.0, -5.284190138687493e-10, 0.0,
        1.3382536530684679e-11, 0.0, -3.3896802963225827e-13, 0.0, 8.586062056277845e-15, 0.0,
        -2.174868698558062e-16, 0.0, 5.5090028283602295e-18, 0.0, -1.3954464685812522e-19, 0.0,
        3.534707039629467e-21, 0.0, -8.953517427037546e-23, 0.0, 2.267952452337683e-24, 0.0,
        -5.744790668872202e-26, 0.0, 1.455172475614865e-27, 0.0, -3.6859949406653103e-29, 0.0,
        9.336734257095045e-31, 0.0, -2.36502241570063e-32, 0.0, 5.990671762482134e-34, 0.0,
        -1.5174548844682903e-35, 0.0, 3.843758125454189e-37, 0.0, -9.736353072646691e-39};
    static const double LDG_DEXP_INVERSE_REACH[] = {
        0.0, 1.29e-08, 0.000316, 0.000316, 0.00865, 0.00865, 0.045, 0.045, 0.121, 0.121, 0.233, 0.233,
        0.374, 0.374, 0.532, 0.532, 0.7, 0.7, 0.871, 0.871, 1.04};

    /* `real` is a vector of doubles. Its lanes hold the stages of one step or, with -DLDG_ENSEMBLE, the members
       of an ensemble. The nodes (stages or quadrature points) of a step fill blocks of SPREAD lanes. */
    #include <math.h>
    #include <string.h>

    #if defined(__AVX512F__)
    #define LDG_WIDTH 8
    #elif defined(__AVX__)
    #define LDG_WIDTH 4
    #else
    #define LDG_WIDTH 2
    #endif
    #ifdef LDG_ENSEMBLE
    #define LDG_LANES LDG_WIDTH
    #define LDG_MEMBERS LDG_WIDTH
    #else
    #define LDG_LANES (LDG_WANTED_LANES < LDG_WIDTH ? LDG_WANTED_LANES : LDG_WIDTH)
    #define LDG_MEMBERS 1
    #endif
    #define LDG_SPREAD (LDG_LANES / LDG_MEMBERS)
    #define LDG_BLOCKS_OF(nodes) (((nodes) + LDG_SPREAD - 1) / LDG_SPREAD)
    #define LDG_INLINE static inline __attribute__((always_inline, unused))
    #define LDG_COLD static __attribute__((noinline, cold, unused))
    #define LDG_UNROLLED _Pragma("GCC unroll 512")
    #define LDG_EACH_LANE for (int l = 0; l < LDG_LANES; l++)

    #if LDG_LANES == 1
    typedef double ldg_real;
    typedef int ldg_mask;
    #define ldg_lane(v, l) ((void)(l), (v))
    #define ldg_set_lane(v, l, value) ((void)(l), *(v) = (value))
    LDG_INLINE ldg_real ldg_splat(double a) { return a; }
    LDG_INLINE ldg_real ldg_choose(ldg_mask m, ldg_real a, ldg_real b) { return m ? a : b; }
    LDG_INLINE ldg_real ldg_magnitude(ldg_real a) { return fabs(a); }
    LDG_INLINE ldg_mask ldg_negate(ldg_mask m) { return !m; }
    LDG_INLINE int ldg_any_lane(ldg_mask m) { return m; }
    LDG_INLINE ldg_real ldg_from_bits(long long base, ldg_real a, int shift) {
        long long bits;
        memcpy(&bits, &a, 8);
        bits = base - (bits >> shift);
        memcpy(&a, &bits, 8);
        return a;
    }
    #else
    typedef double ldg_real __attribute__((vector_size(8 * LDG_LANES)));
    typedef long long ldg_mask __attribute__((vector_size(8 * LDG_LANES)));
    typedef unsigned long long ldg_bits __attribute__((vector_size(8 * LDG_LANES)));
    #define ldg_lane(v, l) ((v)[l])
    #define ldg_set_lane(v, l, value) ((*(v))[l] = (value))
    LDG_INLINE ldg_real ldg_splat(double a) { return a - (ldg_real){0}; }
    LDG_INLINE ldg_real ldg_choose(ldg_mask m, ldg_real a, ldg_real b) {
        return (ldg_real)((m & (ldg_mask)a) | (~m & (ldg_mask)b));
    }
    LDG_INLINE ldg_real ldg_magnitude(ldg_real a) { return (ldg_real)((ldg_mask)a & 0x7fffffffffffffffLL); }
    LDG_INLINE ldg_mask ldg_negate(ldg_mask m) { return ~m; }
    LDG_INLINE int ldg_any_lane(ldg_mask m) {
    #if LDG_LANES == 8
        typedef signed char bytes __attribute__((vector_size(8)));
        return (long long)__builtin_convertvector(m, bytes) != 0;
    #elif LDG_LANES == 4
        return __builtin_ia32_movmskpd256((ldg_real)m);
    #else
        long long any = 0;
        LDG_UNROLLED LDG_EACH_LANE any |= m[l];
        return any != 0;
    #endif
    }
    LDG_INLINE ldg_real ldg_from_bits(long long base, ldg_real a, int shift) {
        return (ldg_real)(base - (ldg_mask)((ldg_bits)a >> shift));
    }
    #if LDG_LANES == 2
    #define LDG_FLIPPED(k) 0 ^ k, 1 ^ k
    #elif LDG_LANES == 4
    #define LDG_FLIPPED(k) 0 ^ k, 1 ^ k, 2 ^ k, 3 ^ k
    #else
    #define LDG_FLIPPED(k) 0 ^ k, 1 ^ k, 2 ^ k, 3 ^ k, 4 ^ k, 5 ^ k, 6 ^ k, 7 ^ k
    #endif
    #ifdef __clang__
    #define LDG_SHUFFLE(v, k) __builtin_shufflevector(v, v, LDG_FLIPPED(k))
    #else
    #define LDG_SHUFFLE(v, k) __builtin_shuffle(v, (ldg_mask){LDG_FLIPPED(k)})
    #endif
    /* Lane l takes the value of lane l ^ k. For the halves of four, GCC's own choice is twice as slow on AMD. */
    #if LDG_LANES == 4
    #define LDG_FLIP(v, k) (k == 2 ? (ldg_real)__builtin_ia32_vperm2f128_pd256(v, v, 1) : LDG_SHUFFLE(v, k))
    #else
    #define LDG_FLIP LDG_SHUFFLE
    #endif
    #endif

    typedef const ldg_real *__restrict ldg_Input;
    typedef ldg_real *__restrict ldg_Output;
    typedef double *ldg_Table;
    typedef _Bool ldg_flag;
    #define ldg_lane_set(m, l) (ldg_lane(m, l) != 0)
    LDG_INLINE ldg_mask ldg_less(ldg_real a, ldg_real b) { return (ldg_mask)(a < b); }
    LDG_INLINE ldg_mask ldg_at_most(ldg_real a, ldg_real b) { return (ldg_mask)(a <= b); }
    LDG_INLINE ldg_mask ldg_equal(ldg_real a, ldg_real b) { return (ldg_mask)(a == b); }
    LDG_INLINE ldg_mask ldg_both(ldg_mask a, ldg_mask b) { return a & b; }
    LDG_INLINE ldg_mask ldg_either(ldg_mask a, ldg_mask b) { return a | b; }
    LDG_INLINE ldg_mask ldg_without(ldg_mask a, ldg_mask b) { return a & ldg_negate(b); }
    LDG_INLINE ldg_mask ldg_never(void) { return ldg_less(ldg_splat(0), ldg_splat(0)); }
    LDG_INLINE ldg_mask ldg_always(void) { return ldg_negate(ldg_never()); }
    LDG_INLINE ldg_mask ldg_is_finite(ldg_real a) { return ldg_less(ldg_magnitude(a), ldg_splat(INFINITY)); }
    /* A NaN in b is dropped. A compiler that vectorises at -O2 makes one instruction of the loop. */
    #if defined(__clang__) || __GNUC__ >= 12
    #define LDG_PICK(test) \
        ldg_real r = a; \
        LDG_EACH_LANE ldg_set_lane(&r, l, ldg_lane(b, l) test ldg_lane(a, l) ? ldg_lane(b, l) : ldg_lane(a, l))
    #else
    #define LDG_PICK(test) ldg_real r = ldg_choose((ldg_mask)(b test a), b, a)
    #endif
    LDG_INLINE ldg_real ldg_larger(ldg_real a, ldg_real b) { LDG_PICK(>); return r; }
    LDG_INLINE ldg_real ldg_smaller(ldg_real a, ldg_real b) { LDG_PICK(<); return r; }
    /* The largest of some magnitudes, or NaN if one is. It is taken over their bits, so that a compiler may
       vectorise a loop of it when `real` is a scalar. */
    #if LDG_LANES == 1
    typedef long long ldg_Peak;
    LDG_INLINE ldg_Peak ldg_raised(ldg_Peak top, ldg_real a) {
        ldg_Peak bits;
        memcpy(&bits, &a, 8);
        bits &= 0x7fffffffffffffffLL;
        return bits > top ? bits : top;
    }
    LDG_INLINE ldg_real ldg_height(ldg_Peak top) { ldg_real a; memcpy(&a, &top, 8); return a; }
    LDG_INLINE ldg_Peak ldg_no_peak(void) { return 0; }
    #define ldg_topped ldg_raised
    #else
    /* In lanes, the two halves of the bits are compared apart. That is one instruction, and errs by a millionth. */
    typedef unsigned ldg_Peak __attribute__((vector_size(8 * LDG_LANES)));
    LDG_INLINE ldg_Peak ldg_topped(ldg_Peak top, ldg_real positive) {
        ldg_Peak bits = (ldg_Peak)positive;
    #if defined(__clang__) || __GNUC__ >= 12
        for (int l = 0; l < 2 * LDG_LANES; l++) top[l] = bits[l] > top[l] ? bits[l] : top[l];
        return top;
    #else
        return top ^ ((top ^ bits) & (ldg_Peak)(bits > top));
    #endif
    }
    LDG_INLINE ldg_Peak ldg_raised(ldg_Peak top, ldg_real a) { return ldg_topped(top, ldg_magnitude(a)); }
    LDG_INLINE ldg_real ldg_height(ldg_Peak top) { return (ldg_real)top; }
    LDG_INLINE ldg_Peak ldg_no_peak(void) { return (ldg_Peak){0}; }
    #endif
    /* 1/a within 12 %, for positive a. */
    LDG_INLINE ldg_real ldg_rough_inverse(ldg_real a) { return ldg_from_bits(0x7fde623822fc16e6LL, a, 0); }
    /* 2 to a power, within 0.3 %, and within the range of doubles. A NaN gives the largest. */
    LDG_INLINE double ldg_rough_exp2(double a) {
        a = a < 1023 ? a > -1022 ? a + 1023 : 1 : 2046;
        long long bits = (long long)a;
        double fraction = a - bits, whole;
        bits <<= 52;
        memcpy(&whole, &bits, 8);
        return whole * (1 + fraction * (0.6602 + 0.3398 * fraction));
    }
    /* log2 of a positive number, within 0.01. */
    LDG_INLINE double ldg_rough_log2(double a) {
        long long bits;
        memcpy(&bits, &a, 8);
        double fraction = (bits & 0xfffffffffffffLL) * 0x1p-52;
        return (bits >> 52) - 1023 + fraction * (1.3466 - 0.3466 * fraction);
    }
    #if LDG_LANES == 1
    #define ldg_rough_logs ldg_rough_log2
    #else
    LDG_INLINE ldg_real ldg_rough_logs(ldg_real a) {
        ldg_real whole = (ldg_real)((ldg_bits)a >> 52 | 0x433ULL << 52) - (0x1p52 + 1023);
        ldg_real fraction = (ldg_real)(((ldg_bits)a & 0xfffffffffffffULL) | 0x3ffULL << 52) - 1;
        return whole + fraction * (1.3466 - 0.3466 * fraction);
    }
    #endif
    /* Unlike fmax and fmin, these are single instructions. A NaN in b is dropped. */
    LDG_INLINE double ldg_greater(double a, double b) { return b > a ? b : a; }
    LDG_INLINE double ldg_lesser(double a, double b) { return b < a ? b : a; }
    LDG_INLINE double ldg_first(ldg_real a) { return ldg_lane(a, 0); }
    /* For a mask that is the same in all the lanes of one member. */
    LDG_INLINE int ldg_any_member(ldg_mask m) { return LDG_MEMBERS > 1 ? ldg_any_lane(m) : ldg_lane_set(m, 0); }
    /* The zero is hidden from the compiler, which would call memset: slow for what is read again at once. */
    #define LDG_FEW(n) (__builtin_constant_p(n) && (n) <= 32)
    LDG_INLINE void ldg_clear(ldg_real *a, Py_ssize_t n) {
        static const volatile double hidden = 0;
        if (LDG_FEW(n)) LDG_UNROLLED for (Py_ssize_t at = 0; at < n; at++) a[at] = ldg_splat(0);
        else for (ldg_real zero = ldg_splat(hidden); n > 0; n--) *a++ = zero;
    }
    LDG_INLINE void ldg_add_multiple(ldg_Output to, ldg_real factor, ldg_Input from, Py_ssize_t n) {
        for (Py_ssize_t at = 0; at < n; at++) to[at] += factor * from[at];
    }
    LDG_INLINE void ldg_copy(ldg_real *to, const ldg_real *from, Py_ssize_t n) {
        if (LDG_FEW(n)) LDG_UNROLLED for (Py_ssize_t at = 0; at < n; at++) to[at] = from[at];
        else memcpy(to, from, n * sizeof(ldg_real));
    }

    /* Over the lanes of one member. */
    #if LDG_SPREAD == 1
    #define LDG_FOLD(join, v) (void)0
    #elif LDG_SPREAD == 2
    #define LDG_FOLD(join, v) v = join(v, LDG_FLIP(v, 1))
    #elif LDG_SPREAD == 4
    #define LDG_FOLD(join, v) v = join(v, LDG_FLIP(v, 1)), v = join(v, LDG_FLIP(v, 2))
    #else
    #define LDG_FOLD(join, v) v = join(v, LDG_FLIP(v, 1)), v = join(v, LDG_FLIP(v, 2)), v = join(v, LDG_FLIP(v, 4))
    #endif
    LDG_INLINE ldg_real ldg_plus(ldg_real a, ldg_real b) { return a + b; }
    LDG_INLINE ldg_real ldg_sum_across(ldg_real v) { LDG_FOLD(ldg_plus, v); return v; }
    LDG_INLINE ldg_real ldg_max_across(ldg_real v) { LDG_FOLD(ldg_larger, v); return v; }

    /* Entry d of node j, where each block holds `size` entries. */
    LDG_INLINE ldg_real ldg_of_node(const ldg_real *a, Py_ssize_t j, Py_ssize_t size, Py_ssize_t d) {
        return LDG_SPREAD == 1 ? a[j * size + d]
                               : ldg_splat(((const double *)&a[j / LDG_SPREAD * size + d])[j % LDG_SPREAD]);
    }

    /* Entry d of the nodes that pair with those of block b: 0 with 1, 2 with 3, and so on. */
    LDG_INLINE ldg_real ldg_of_partner(const ldg_real *a, int b, int blocks, Py_ssize_t size, Py_ssize_t d) {
    #if LDG_SPREAD > 1
        (void)blocks;
        return LDG_FLIP(a[b * size + d], 1);
    #else
        return a[((b ^ 1) < blocks ? b ^ 1 : b) * size + d];
    #endif
    }

    /* Products of a method's tables with the vectors at its nodes. */

    /* A table with a row for each node, laid out in blocks. Spare lanes repeat the last row. Where a block is one
       node, the table stays plain numbers, which take less of the cache. */
    LDG_INLINE void ldg_spread(const double *table, int rows, int columns, ldg_real *out) {
        for (int b = 0; b < LDG_BLOCKS_OF(rows); b++)
            for (int j = 0; j < columns; j++)
                for (int l = 0; l < LDG_SPREAD; l++) {
                    int row = b * LDG_SPREAD + l < rows ? b * LDG_SPREAD + l : rows - 1;
                    ((double *)out)[(b * columns + j) * LDG_SPREAD + l] = table[row * columns + j];
                }
    }

    LDG_INLINE ldg_real ldg_coefficient(const ldg_real *table, int at) {
        return LDG_SPREAD == 1 ? ldg_splat(((const double *)table)[at]) : table[at];
    }

    /* Block b of a spread table. */
    LDG_INLINE const ldg_real *ldg_table_block(const ldg_real *table, int b, int columns) {
        return (const ldg_real *)((const double *)table + b * columns * LDG_SPREAD);
    }

    LDG_INLINE void ldg_set_coefficient(ldg_real *table, int at, ldg_real value) {
        if (LDG_SPREAD == 1) ((double *)table)[at] = ldg_first(value);
        else table[at] = value;
    }

    LDG_INLINE ldg_real ldg_row_times(const ldg_real *table, int b, int nodes, const ldg_real *a,
                                      Py_ssize_t size, Py_ssize_t d) {
        ldg_real sums[2];
        LDG_UNROLLED for (int j = 0; j < nodes; j++) {
            ldg_real term = ldg_coefficient(table, b * nodes + j) * ldg_of_node(a, j, size, d);
            sums[j % 2] = j < 2 ? term : sums[j % 2] + term;
        }
        return nodes > 1 ? sums[0] + sums[1] : sums[0];
    }

    /* `blocks` blocks of the product of a spread table with the vectors at `nodes` nodes. */
    LDG_INLINE void ldg_blend(ldg_Input table, int blocks, int nodes, ldg_Input a, Py_ssize_t size, ldg_Output out) {
        for (Py_ssize_t d = 0; d < size; d++)
            LDG_UNROLLED for (int b = 0; b < blocks; b++)
                out[b * size + d] = ldg_row_times(table, b, nodes, a, size, d);
    }

    /* The sum of the vectors at the stages, times `weights`, which are zero in spare lanes. */
    LDG_INLINE void ldg_blend_mean(ldg_Input weights, ldg_Input a, Py_ssize_t size, ldg_Output out) {
        for (Py_ssize_t d = 0; d < size; d++) {
            ldg_real sum = weights[0] * a[d];
            LDG_UNROLLED for (int b = 1; b < LDG_BLOCKS; b++) sum += weights[b] * a[b * size + d];
            out[d] = ldg_sum_across(sum);
        }
    }

    /* A square table's blend and that of one more row, `weights`, in one pass over memory. */
    LDG_INLINE void ldg_blend_with_mean(ldg_Input table, ldg_Input weights, int nodes, ldg_Input a, Py_ssize_t size,
                                ldg_Output out, ldg_Output mean) {
        for (Py_ssize_t d = 0; d < size; d++) {
            mean[d] = ldg_row_times(weights, 0, nodes, a, size, d);
            LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS_OF(nodes); b++)
                out[b * size + d] = ldg_row_times(table, b, nodes, a, size, d);
        }
    }

    /* `value` plus as many of `count` backward differences, `stride` apart, as leave the least. They are judged
       in pairs, since one alone may be passing zero. */
    LDG_INLINE ldg_real ldg_extrapolated(ldg_real value, ldg_Input differences, Py_ssize_t stride, int count) {
        ldg_real total = value, least = ldg_magnitude(differences[0]) + ldg_magnitude(differences[stride]);
        LDG_UNROLLED for (int j = 0; j < count - 2; j++) {
            const ldg_real *next = differences + (j + 1) * stride;
            ldg_real left = ldg_magnitude(next[0]) + ldg_magnitude(next[stride]);
            total += differences[j * stride];
            value = ldg_choose(ldg_less(left, least), total, value), least = ldg_smaller(least, left);
        }
        return value;
    }

    /* The stored argument of a switch while a step holds them, and otherwise `value`. */
    LDG_INLINE ldg_real ldg_held(ldg_Table sides, Py_ssize_t slot, ldg_real value) {
        return LDG_MEMBERS == 1 && sides ? ldg_splat(sides[slot]) : value;
    }

    LDG_INLINE Py_ssize_t ldg_to_integer(ldg_real whole) { return ldg_first(whole); }

    /* Functions over lanes. No lane's result depends on its neighbours. */
    #define LDG_BY_LANE(name, call) \
        LDG_INLINE ldg_real name(ldg_real a) { \
            ldg_real r = a; \
            LDG_EACH_LANE ldg_set_lane(&r, l, call(ldg_lane(a, l))); \
            return r; \
        }
    #define LDG_BY_LANE2(name, call) \
        LDG_INLINE ldg_real name(ldg_real a, ldg_real b) { \
            ldg_real r = a; \
            LDG_EACH_LANE ldg_set_lane(&r, l, call(ldg_lane(a, l), ldg_lane(b, l))); \
            return r; \
        }
    LDG_INLINE double ldg_modulo(double a, double b) {
        double r = fmod(a, b);
        return r && (r < 0) != (b < 0) ? r + b : r;
    }
    LDG_INLINE double ldg_floor_divide(double a, double b) { return rint((a - ldg_modulo(a, b)) / b); }
    LDG_INLINE ldg_real ldg_reciprocal(ldg_real a) { return 1 / a; }
    LDG_BY_LANE(ldg_square_root, sqrt)
    LDG_BY_LANE2(ldg_lane_modulo, ldg_modulo)
    LDG_BY_LANE2(ldg_lane_floor_divide, ldg_floor_divide)

    #if LDG_LANES == 8
    /* Eight roots and divisions take five times as long as this: a guess from the bits, good to 3.5 %, and two
       steps of the series of (1 - e)^(-1/2). The error is below one rounding. */
    LDG_COLD ldg_real ldg_exact_rsqrt(ldg_mask usual, ldg_real y, ldg_real a) {
        return ldg_choose(usual, y, 1 / ldg_square_root(a));
    }
    LDG_INLINE ldg_real ldg_rsqrt(ldg_real a) {
        ldg_real y = ldg_from_bits(0x5fe6eb50c7b537a9LL, a, 1), e = 1 - (a * y) * y;
        y += (y * e) * ((0.5 + 0.375 * e) + (e * e) * (0.3125 + 0.2734375 * e));
        e = 1 - (a * y) * y;
        y += (y * e) * (0.5 + 0.375 * e);
        ldg_mask usual = ldg_less(ldg_magnitude(e), ldg_splat(1e-6));
        return __builtin_expect(ldg_any_lane(ldg_negate(usual)), 0) ? ldg_exact_rsqrt(usual, y, a) : y;
    }
    #else
    LDG_INLINE ldg_real ldg_rsqrt(ldg_real a) { return 1 / ldg_square_root(a); }
    #endif

    LDG_INLINE ldg_real ldg_to_real(Py_ssize_t a) { return ldg_splat(a); }
    LDG_INLINE Py_ssize_t ldg_iless(Py_ssize_t a, Py_ssize_t b) { return a < b; }
    LDG_INLINE Py_ssize_t ldg_iequal(Py_ssize_t a, Py_ssize_t b) { return a == b; }
    LDG_INLINE Py_ssize_t ldg_iselect(Py_ssize_t which, Py_ssize_t a, Py_ssize_t b) { return which ? a : b; }
    /* Python's // and %. The usual index is in range already, and a division is slow. */
    LDG_INLINE Py_ssize_t ldg_idiv(Py_ssize_t a, Py_ssize_t b) { return b > 0 ? a / b - (a % b < 0) : 0; }
    LDG_INLINE Py_ssize_t ldg_imod(Py_ssize_t a, Py_ssize_t b) { return a >= 0 && a < b ? a : a - b * ldg_idiv(a, b); }

    /* A sum that keeps what rounding takes from it. */
    typedef struct { ldg_real high, low; } ldg_Sum;
    LDG_INLINE ldg_Sum ldg_empty_sum(void) { return (ldg_Sum){ldg_splat(0), ldg_splat(0)}; }
    LDG_INLINE ldg_real ldg_sum_of(ldg_Sum s) { return s.high + s.low; }
    LDG_INLINE void ldg_accumulate(ldg_Sum *s, ldg_real term) {
        ldg_real high = s->high + term, part = high - s->high;
        s->low += (s->high - (high - part)) + (term - part);
        s->high = high;
    }

    /* The same over an array, as eight sums side by side. */
    static __attribute__((noinline, unused)) ldg_real ldg_sum_array(ldg_Input terms, Py_ssize_t n) {
        ldg_real high[8], low[8];
        ldg_Sum total = ldg_empty_sum();
        for (int j = 0; j < 8; j++) high[j] = low[j] = ldg_splat(0);
        for (; n >= 8; n -= 8, terms += 8)
            LDG_UNROLLED for (int j = 0; j < 8; j++) {
                ldg_Sum part = {high[j], low[j]};
                ldg_accumulate(&part, terms[j]);
                high[j] = part.high, low[j] = part.low;
            }
        for (int j = 0; j < 8; j++) ldg_accumulate(&total, high[j]), total.low += low[j];
        for (int j = 0; j < n; j++) ldg_accumulate(&total, terms[j]);
        return ldg_sum_of(total);
    }

    /* c[0] + c[step] u + ... + c[9 step] u^9, in an order that keeps the chain of operations short. */
    LDG_INLINE ldg_real ldg_degree_nine(const double *c, int step, ldg_real u) {
        ldg_real u2 = u * u, u4 = u2 * u2;
        ldg_real low = (c[step] + c[2 * step] * u) + (c[3 * step] + c[4 * step] * u) * u2;
        ldg_real high = (c[5 * step] + c[6 * step] * u) + (c[7 * step] + c[8 * step] * u) * u2 + c[9 * step] * u4;
        return c[0] + u * (low + high * u4);
    }

    LDG_COLD double ldg_wide_stumpff(int k, double u) {
        if (k > 1 && u < k * k) {
            double sum = 1;
            for (int n = 40; n > 0; n--) sum = 1 - sum * u / ((k + 2 * n) * (k + 2 * n - 1));
            return sum * LDG_EXP_SERIES[k];
        }
        double t = sqrt(u), half = sin(t / 2);
        double c = k % 2 ? sin(t) / t : k ? 2 * half * half / u : cos(t);
        for (int j = 2 - k % 2; j < k; j += 2) c = (LDG_EXP_SERIES[j] - c) / u;
        return c;
    }

    LDG_COLD ldg_real ldg_widened(int k, ldg_real u, ldg_real narrow) {
        LDG_EACH_LANE {
            double v = ldg_lane(u, l);
            if (v > 1 && k >= 0) ldg_set_lane(&narrow, l, ldg_wide_stumpff(k, v));
            if (v > 1 && k < 0)
                ldg_set_lane(&narrow, l,
                             (ldg_wide_stumpff(3, v) / 2 - ldg_wide_stumpff(4, v)) / ldg_wide_stumpff(2, v));
        }
        return narrow;
    }

    /* The sum of (-u)^n / (k + 2n)!. With u = t^2: cos t, sin t / t, (1 - cos t) / t^2, and so on. */
    LDG_INLINE ldg_real ldg_stumpff(int k, ldg_real u) {
        ldg_real c = ldg_degree_nine(LDG_EXP_SERIES + k, 2, -u);
        return __builtin_expect(ldg_any_lane(ldg_less(ldg_splat(1), u)), 0) ? ldg_widened(k, u, c) : c;
    }

    /* (1 - (t/2) cot(t/2)) / t^2, with u = t^2. */
    LDG_INLINE ldg_real ldg_cotangent_rest(ldg_real u) {
        ldg_real c = ldg_degree_nine(LDG_DEXP_INVERSE_SERIES + 2, 2, -u);
        return __builtin_expect(ldg_any_lane(ldg_less(ldg_splat(1), u)), 0) ? ldg_widened(-1, u, c) : c;
    }

    /* sin, cos, exp and log of all lanes at once, within about a rounding and a half. Each reduces its argument and
       sums Taylor's series. Arguments beyond the reduction's reach go to the C library, lane by lane. */
    #if LDG_LANES == 1
    LDG_BY_LANE(ldg_lane_sin, sin)
    LDG_BY_LANE(ldg_lane_cos, cos)
    LDG_BY_LANE(ldg_lane_exp, exp)
    LDG_BY_LANE(ldg_lane_log, log)
    #else
    /* Adding this rounds to a whole number, which the last bits of the sum then hold. */
    #define LDG_ROUNDER 0x1.8p52
    /* The leading parts end in zeros, so that their products with such a number are exact. */
    #define LDG_LOG_2_HIGH 0x1.62e42fefa2p-1
    #define LDG_LOG_2_LOW 0x1.9ef35793c7673p-41

    static __attribute__((noinline, cold, unused, const))
    ldg_real ldg_by_library(double (*call)(double), ldg_mask usual, ldg_real a, ldg_real found) {
        LDG_EACH_LANE if (!usual[l]) found[l] = call(a[l]);
        return found;
    }

    LDG_INLINE ldg_real ldg_mended(double (*call)(double), ldg_mask usual, ldg_real a, ldg_real found) {
        return __builtin_expect(ldg_any_lane(~usual), 0) ? ldg_by_library(call, usual, a, found) : found;
    }

    /* c[0] + c[step] u + ... + c[7 step] u^7. */
    LDG_INLINE ldg_real ldg_degree_seven(const double *c, int step, ldg_real u) {
        ldg_real u2 = u * u;
        ldg_real low = (c[0] + c[step] * u) + (c[2 * step] + c[3 * step] * u) * u2;
        ldg_real high = (c[4 * step] + c[5 * step] * u) + (c[6 * step] + c[7 * step] * u) * u2;
        return low + high * (u2 * u2);
    }

    /* The sine of a plus so many quarter turns. A compiler shares all but the last lines between sin and cos. */
    LDG_INLINE ldg_real ldg_turned_sine(ldg_real a, int quarters) {
        ldg_real rounded = a * 0x1.45f306dc9c883p-1 + LDG_ROUNDER, n = rounded - LDG_ROUNDER;
        ldg_real r = ((a - n * 0x1.921fb544p+0) - n * 0x1.0b4611a6p-34) - n * 0x1.3198a2e037073p-69, u = -r * r;
        ldg_real sine = r + (r * u) * ldg_degree_seven(LDG_EXP_SERIES + 3, 2, u);
        ldg_real cosine = 1 + u * ldg_degree_seven(LDG_EXP_SERIES + 2, 2, u);
        ldg_bits quarter = (ldg_bits)rounded + quarters;
        ldg_real size = ldg_choose((ldg_mask)((quarter & 1) == 0), sine, cosine);
        return (ldg_real)((ldg_bits)size ^ (quarter >> 1 << 63));
    }

    LDG_FUNCTION ldg_real ldg_lane_sin(ldg_real a) {
        return ldg_mended(sin, ldg_less(ldg_magnitude(a), ldg_splat(1.6e6)), a, ldg_turned_sine(a, 0));
    }

    LDG_FUNCTION ldg_real ldg_lane_cos(ldg_real a) {
        return ldg_mended(cos, ldg_less(ldg_magnitude(a), ldg_splat(1.6e6)), a, ldg_turned_sine(a, 1));
    }

    LDG_FUNCTION ldg_real ldg_lane_exp(ldg_real a) {
        const double *c = LDG_EXP_SERIES;
        ldg_real rounded = a * 0x1.71547652b82fep+0 + LDG_ROUNDER, n = rounded - LDG_ROUNDER;
        ldg_real r = (a - n * LDG_LOG_2_HIGH) - n * LDG_LOG_2_LOW, r2 = r * r;
        ldg_real low = (c[2] + c[3] * r) + (c[4] + c[5] * r) * r2;
        ldg_real near = 1 + (r + r2 * (low + (r2 * r2) * ldg_degree_seven(c + 6, 1, r)));
        ldg_real found = (ldg_real)((ldg_bits)near + ((ldg_bits)rounded << 52));
        return ldg_mended(exp, ldg_less(ldg_magnitude(a), ldg_splat(700)), a, found);
    }

    /* With a = 2^n (1 + f) and s = f / (2 + f), the logarithm of 1 + f is 2 artanh s, and 2 s = f - s f. */
    LDG_FUNCTION ldg_real ldg_lane_log(ldg_real a) {
        static const double c[] = {2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21};
        const unsigned long long one = 0x3ffULL << 52, root_of_half = 0x3fe6a09e667f3bcdULL;
        ldg_bits shifted = (ldg_bits)a + (one - root_of_half);
        ldg_real n = (ldg_real)(shifted >> 52 | 0x433ULL << 52) - (0x1p52 + 1023);
        ldg_real f = (ldg_real)((shifted << 12 >> 12) + root_of_half) - 1, s = f / (2 + f), u = s * s;
        ldg_real rest = u * (2. / 3 + 0.4 * u) + (u * u * u) * ldg_degree_seven(c, 1, u);
        ldg_real found = n * LDG_LOG_2_HIGH + (f + (n * LDG_LOG_2_LOW - s * (f - rest)));
        return ldg_mended(log, ldg_less(ldg_splat(1e-300), a) & ldg_less(a, ldg_splat(1e300)), a, found);
    }
    #endif

    /* The clock, and memory. */
    #include <stdlib.h>
    #include <sys/mman.h>
    #include <time.h>

    LDG_INLINE double ldg_seconds_now(void) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    }

    /* Zeroed memory on a cache line, or NULL. Pages that are never used cost nothing. */
    LDG_COLD void *ldg_allocate(double bytes) {
        const size_t line = 64, huge = 1 << 21;
        char *block = bytes < 1e18 ? calloc((size_t)bytes + 2 * line, 1) : NULL;
        if (!block) return NULL;
        void **start = (void **)(((size_t)block + 2 * line - 1) / line * line);
        start[-1] = block;
    #ifdef MADV_HUGEPAGE
        if (bytes >= 2 * huge)
            madvise((void *)(((size_t)start + huge - 1) / huge * huge), bytes - huge, MADV_HUGEPAGE);
    #endif
        return start;
    }

    LDG_COLD void ldg_release(void *start) { free(start ? ((void **)start)[-1] : NULL); }


    #define LDG_SIZED(name, size) ldg_real name[size]
    typedef struct {
        LDG_SIZED(scale, LDG_TANGENT);
        LDG_SIZED(largest, LDG_TANGENT);
        LDG_SIZED(push, LDG_GAUSS_SEIDEL * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(inverse_scale, LDG_GAUSS_SEIDEL * LDG_TANGENT);
        ldg_real change;
        ldg_real relative_size;
        ldg_mask failed;
        double residual;
        double stiffness;
        double effort;
        double shrinkage;
        int shrinkings;
        ldg_flag in_states;
        ldg_flag factorised;
        ldg_flag dependent;
    } ldg_Iteration;
    typedef struct {
        ldg_real legendre[LDG_BLOCKS * LDG_STAGES * LDG_MODAL];
        ldg_real nodes[LDG_BLOCKS];
        ldg_real weights[LDG_BLOCKS];
        ldg_real path[LDG_BLOCKS * LDG_STAGES];
        ldg_real slope[LDG_BLOCKS * LDG_STAGES];
        ldg_real bands[LDG_INTEGRALS];
        ldg_real excess[3];
        LDG_SIZED(peak, LDG_TANGENT);
        LDG_SIZED(largest, LDG_TANGENT);
        LDG_SIZED(noise_floor, LDG_TANGENT);
        LDG_SIZED(measured_floor, LDG_TANGENT);
        LDG_SIZED(atol, LDG_TANGENT);
        LDG_SIZED(units, LDG_UNITS * 3 * LDG_TANGENT);
        LDG_SIZED(trial_peak, LDG_TANGENT);
        LDG_SIZED(motion, LDG_TANGENT);
        LDG_SIZED(size, LDG_TANGENT);
        LDG_SIZED(allowed, LDG_TANGENT);
        LDG_SIZED(noise, LDG_TANGENT);
        LDG_SIZED(error, LDG_TANGENT);
        LDG_SIZED(defect, LDG_TANGENT);
        LDG_SIZED(first_defect, LDG_TANGENT);
        LDG_SIZED(aside, 4 * LDG_TANGENT);
        LDG_SIZED(modes, LDG_MODAL * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(shift, LDG_KEEPS_ENERGY * LDG_TANGENT);
        LDG_SIZED(centre, LDG_STATE);
        LDG_SIZED(stages, LDG_BLOCKS * LDG_TANGENT);
        double tolerance;
        double angle;
        double move;
        Py_ssize_t limiting;
        ldg_flag has_atol;
        double to_singularity;
    } ldg_Controller;
    typedef struct {
        LDG_SIZED(centre, LDG_SEARCHES * LDG_STATE);
        LDG_SIZED(offsets, LDG_SEARCHES * 2 * LDG_STATE);
        LDG_SIZED(bend, LDG_SEARCHES * LDG_TANGENT);
        LDG_SIZED(error, LDG_SEARCHES * 2 * LDG_TANGENT);
        LDG_SIZED(y, LDG_SEARCHES * LDG_TANGENT);
        LDG_SIZED(slope, LDG_SEARCHES * LDG_TANGENT);
        LDG_SIZED(point, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(blur, LDG_SEARCHES * LDG_STATE);
        LDG_SIZED(doubt, LDG_SEARCHES * LDG_STATE);
        double length;
    } ldg_Path;
    typedef struct {
        ldg_real nodes[LDG_SAMPLE_BLOCKS * LDG_SEARCHES];
        ldg_real* samples;
        ldg_real* values;
        ldg_real* noise;
        double* doubt;
        Py_ssize_t counts[3];
        void* memory;
    } ldg_Search;
    typedef struct {
        LDG_SIZED(reference, LDG_SWITCHES * LDG_STATE);
        LDG_SIZED(earlier, LDG_SWITCHES * LDG_STATE);
        LDG_SIZED(impulse, LDG_IMPULSES * 7 * LDG_STATE);
        double* sides;
        double* held;
        Py_ssize_t ends[2];
        ldg_flag stored;
    } ldg_Switches;
    typedef struct {
        ldg_real kept_sign[LDG_EVENT_COUNT];
        ldg_real sign[LDG_EVENT_COUNT];
        ldg_real share[LDG_EVENT_COUNT];
        ldg_real value[LDG_EVENT_COUNT];
        ldg_real trend[LDG_EVENT_COUNT];
        ldg_real next_trend[LDG_EVENT_COUNT];
        ldg_real last[LDG_EVENT_COUNT];
        ldg_real noise[LDG_EVENT_COUNT];
        ldg_flag lost;
    } ldg_Events;
    typedef struct {
        ldg_real head[42];
        ldg_real resumable[42];
        ldg_real constant[LDG_CONSTANTS + 1];
        ldg_real target[LDG_INTEGRALS];
        ldg_real band[LDG_INTEGRALS];
        ldg_real time_rounding[2];
        ldg_real reached[LDG_INTEGRALS + 1];
        ldg_real stage_totals[LDG_BLOCKS * LDG_SUMS];
        ldg_real totals[LDG_SUMS];
        ldg_real stage_powers[LDG_BLOCKS * 4 * LDG_ACCOUNTS];
        ldg_real alpha[LDG_INTEGRALS];
        ldg_real norms[LDG_INTEGRALS];
        ldg_real held_alpha[LDG_INTEGRALS];
        ldg_real noise[LDG_INTEGRALS];
        ldg_real mean[LDG_STAGES];
        ldg_real weight[LDG_BLOCKS];
        ldg_real stage_path[LDG_BLOCKS * LDG_STAGES];
        ldg_real gauss[LDG_GAUSS_SEIDEL * LDG_BLOCKS * LDG_BLOCKS * LDG_SPREAD];
        ldg_real quadrature_path[LDG_POINT_BLOCKS * LDG_STAGES];
        ldg_real averaging[LDG_BLOCKS * LDG_POINTS];
        ldg_real eigenvalues[LDG_BLOCKS * 2];
        ldg_real to_modes[LDG_BLOCKS * LDG_STAGES];
        ldg_real from_modes[LDG_BLOCKS * LDG_STAGES];
        ldg_real nodes[LDG_BLOCKS];
        ldg_real quadrature_nodes[LDG_POINT_BLOCKS * LDG_TIMED];
        ldg_real signal[LDG_BLOCKS * LDG_SIGNALS];
        ldg_real point_times[LDG_POINT_BLOCKS * LDG_TIMED];
        ldg_real guess[LDG_BLOCKS * LDG_STAGES];
        ldg_real guess_of_end[LDG_BLOCKS];
        ldg_real axes[LDG_DIRECTIONS * LDG_DENSE_SIZE];
        ldg_real jacobian[LDG_DIRECTIONS * LDG_DENSE_SIZE];
        ldg_real inverse[2 * LDG_BLOCKS * LDG_DENSE_SIZE * LDG_DENSE_SIZE];
        ldg_real shared[LDG_BLOCKS * LDG_SHARED];
        LDG_SIZED(here, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(next, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(half, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(output, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(nearby, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(k, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(kept, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(last, (1 + LDG_DIFFERENCES) * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(foreseen, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(f, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(far, LDG_STATE + 2 * LDG_INTEGRALS + LDG_CARRIES * LDG_STATE + LDG_ACCOUNTS * LDG_ACCOUNT);
        LDG_SIZED(before, LDG_PROBED * LDG_TANGENT);
        LDG_SIZED(after, LDG_PROBED * LDG_TANGENT);
        LDG_SIZED(far_lost, LDG_MAY_WEIGH * LDG_CARRIES * LDG_STATE);
        LDG_SIZED(squares, LDG_MAY_WEIGH * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(mean_square, LDG_MAY_WEIGH * LDG_TANGENT);
        LDG_SIZED(weights, LDG_MAY_WEIGH * LDG_TANGENT);
        LDG_SIZED(inverse_weights, LDG_MAY_WEIGH * LDG_DUALS * LDG_TANGENT);
        LDG_SIZED(ones, LDG_MAY_WEIGH * LDG_DUALS * LDG_TANGENT);
        LDG_SIZED(weighted, LDG_MAY_WEIGH * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(temp, 6 * LDG_TANGENT);
        LDG_SIZED(gradient, (2 * LDG_INTEGRALS + LDG_KICKS) * LDG_TANGENT);
        LDG_SIZED(c, LDG_STATE);
        LDG_SIZED(end, LDG_STATE);
        LDG_SIZED(p, LDG_INTEGRALS * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(held, (LDG_MEMBERS > 1) * LDG_FREEZES * LDG_INTEGRALS * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(eta, LDG_TANGENT);
        LDG_SIZED(y, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(states, LDG_GAUSS_SEIDEL * LDG_BLOCKS * LDG_STATE);
        LDG_SIZED(zero, (LDG_GAUSS_SEIDEL + LDG_MAY_WEIGH > 0) * LDG_TANGENT);
        LDG_SIZED(listed, LDG_GAUSS_SEIDEL * 2 * LDG_TANGENT);
        LDG_SIZED(points, LDG_POINT_BLOCKS * LDG_TANGENT);
        LDG_SIZED(pulled, LDG_POINT_BLOCKS * LDG_INTEGRALS * LDG_TANGENT);
        LDG_SIZED(average, (LDG_POINTS > 0) * LDG_INTEGRALS * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(without_corrections, LDG_KEEPS_ENERGY * LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(disturbed_k, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(disturbed_f, LDG_BLOCKS * LDG_TANGENT);
        LDG_SIZED(spare, LDG_BLOCKS * LDG_TANGENT);
        ldg_real h;
        ldg_real opening;
        ldg_real middle;
        ldg_real closing;
        ldg_real span;
        ldg_real arrival;
        ldg_real jump;
        ldg_real clock;
        ldg_real leeway;
        ldg_mask alive;
        double length;
        double goal;
        double goal_length;
        int rule;
        double sign;
        double first_row;
        double first_event;
        double guess_start;
        double guess_ratio;
        int solver;
        int cause;
        ldg_flag adaptive;
        ldg_flag probed;
        ldg_flag bare;
        ldg_flag projected;
        ldg_flag has_guess;
        ldg_flag guess_has_end;
        ldg_flag lacking;
        volatile ldg_flag halted;
        ldg_flag out_of_range;
        Py_ssize_t bad_place;
        Py_ssize_t bad_index;
        Py_ssize_t bad_limit;
        Py_ssize_t state;
        Py_ssize_t tangent;
        Py_ssize_t value_count;
        Py_ssize_t observed_size;
        Py_ssize_t restart;
        Py_ssize_t second_half;
        Py_ssize_t* order;
        ldg_real* parameter;
        Py_ssize_t* integers;
        ldg_real* observed;
        double* tables;
        ldg_real* scratch;
        ldg_real* basis;
        double* hessenberg;
        void* memory;
        void* fallback_memory;
        void* fallbacks;
        ldg_Iteration iteration;
        ldg_Controller controller;
        ldg_Path path;
        ldg_Search search;
        ldg_Switches switches;
        ldg_Events events;
        ldg_real *derivatives;
        ldg_real *unit;
        ldg_real *relaxed;
        ldg_real *sloped;
        ldg_real *direction;
        ldg_real *trial;
        ldg_real *followed;
        Py_ssize_t rows[LDG_PARAMETERS + 1];
    } ldg_Work;

    /* The inner loops of solver/gauss_seidel.pxi. They are C so that a small system's can be unrolled. */

    /* With few lanes, a product goes by diagonals: lane l meets the lanes l, l ^ 1 and so on, which are quicker to
       bring about than broadcasts. This lays out a square table for `ldg_place_stages`. */
    #define LDG_DIAGONAL (LDG_SPREAD == 2 || LDG_SPREAD == 4)
    LDG_INLINE void ldg_spread_square(const double *table, ldg_real *out) {
        const int n = LDG_STAGES, columns = LDG_BLOCKS * LDG_SPREAD;
        if (!LDG_DIAGONAL) ldg_spread(table, n, n, out);
        else for (int row = 0; row < columns; row++)
            for (int j = 0; j < columns; j++) {
                int l = row % LDG_SPREAD, column = j ^ l;
                double value = column < n ? table[(row < n ? row : n - 1) * n + column] : 0;
                ldg_set_lane(out + row / LDG_SPREAD * columns + j, l, value);
            }
    }

    /* Loads bound a long loop of products, so this much of the table is `held` in registers. */
    #define LDG_HELD (LDG_DIAGONAL && LDG_BLOCKS > 1 && (LDG_FAMILY || LDG_TANGENT > 8) ? 7 : 0)
    #define LDG_HOLD(held, table) \
        ldg_real held[LDG_HELD + 1]; LDG_UNROLLED for (int j = 0; j < LDG_HELD; j++) held[j] = table[j]

    /* The blocks `stages` of one coordinate, times such a table, plus `base`. The results are `stride` apart. */
    LDG_INLINE void ldg_place_stages(ldg_Input table, ldg_Input held, ldg_real *stages, ldg_real base,
                                     Py_ssize_t stride, ldg_Output out) {
        ldg_real sums[LDG_BLOCKS];
    #if LDG_DIAGONAL
        ldg_real parts[LDG_BLOCKS][2];
        LDG_UNROLLED for (int j = 0; j < LDG_BLOCKS * LDG_SPREAD; j++) {
            ldg_real v = stages[j / LDG_SPREAD];
    #if LDG_SPREAD == 4
            v = j & 2 ? LDG_FLIP(v, 2) : v;
    #endif
            v = j & 1 ? LDG_FLIP(v, 1) : v;
            LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS; b++) {
                const int at = b * LDG_BLOCKS * LDG_SPREAD + j;
                ldg_real term = (at < LDG_HELD ? held : table)[at] * v, *part = &parts[b][j / LDG_SPREAD % 2];
                *part = j == 0 || j == LDG_SPREAD ? term : *part + term;
            }
        }
        LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS; b++)
            sums[b] = LDG_BLOCKS > 1 ? parts[b][0] + parts[b][1] : parts[b][0];
    #else
        /* A broadcast from memory is cheaper than one from a register. */
        if (LDG_SPREAD > 1) __asm__("" : "+m"(*(ldg_real(*)[LDG_BLOCKS])stages));
        LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS; b++) sums[b] = ldg_row_times(table, b, LDG_STAGES, stages, 1, 0);
    #endif
        LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS; b++) out[b * stride] = base + sums[b];
    }

    /* The update number j is that of one coordinate, which has a place in a state. */
    #if LDG_FAMILY
    #define LDG_TANGENTS w->tangent
    #define LDG_STATES w->state
    #define LDG_ORDERED(j, what) order[2 * (j) + what]
    #define LDG_FIRST_HALF w->second_half
    #else
    #define LDG_TANGENTS LDG_TANGENT
    #define LDG_STATES LDG_STATE
    #define LDG_ORDERED(j, what) (LDG_TANGENT <= 8 ? (Py_ssize_t)LDG_ORDER[2 * (j) + what] : order[2 * (j) + what])
    #define LDG_FIRST_HALF (LDG_TANGENT - LDG_SECOND_HALF)
    #endif
    #if LDG_GAUSS_SEIDEL && !LDG_FAMILY && LDG_TANGENT <= 8
    #define LDG_EACH_COORDINATE LDG_UNROLLED for
    #else
    #define LDG_EACH_COORDINATE for
    #endif

    /* The stages' states, from the unknowns. */
    LDG_INLINE void ldg_place_all(ldg_Work *w, ldg_Input x) {
        const Py_ssize_t n = LDG_TANGENTS, size = LDG_STATES, *order = w->order;
        ldg_Input k = w->k;
        ldg_Output states = w->states;
        LDG_HOLD(held, w->gauss);
        for (Py_ssize_t j = 0; j < n; j++) {
            ldg_real stages[LDG_BLOCKS];
            LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS; b++) stages[b] = k[b * n + order[2 * j]];
            ldg_place_stages(w->gauss, held, stages, x[order[2 * j + 1]], size, states + order[2 * j + 1]);
        }
    }

    /* Set the unknowns of one half to their right sides, move the stages' states with them, and raise the change. */
    LDG_INLINE ldg_Peak ldg_renew(ldg_Work *w, ldg_Input x, double h, ldg_mask live, int half, ldg_Peak change) {
        const Py_ssize_t n = LDG_TANGENTS, size = LDG_STATES, *order = w->order;
        const Py_ssize_t start = half ? LDG_FIRST_HALF : 0, stop = half ? n : LDG_FIRST_HALF;
        ldg_real *f = w->f, *push = w->iteration.push, *inverse_scale = w->iteration.inverse_scale;
        ldg_real *k = w->k, *states = w->states;
        LDG_HOLD(held, w->gauss);
        LDG_EACH_COORDINATE (Py_ssize_t j = start; j < stop; j++) {
            const Py_ssize_t d = LDG_ORDERED(j, 0), at = LDG_ORDERED(j, 1);
            ldg_real stages[LDG_BLOCKS], moved;
            LDG_UNROLLED for (int b = 0; b < LDG_BLOCKS; b++) {
                ldg_real old = k[b * n + d], value = h * f[b * n + d] + push[b * n + d];
                moved = b ? moved + ldg_magnitude(value - old) : ldg_magnitude(value - old);
                k[b * n + d] = stages[b] = LDG_MEMBERS > 1 ? ldg_choose(live, value, old) : value;
            }
            change = ldg_topped(change, moved * inverse_scale[d]);
            ldg_place_stages(w->gauss, held, stages, x[at], size, states + at);
        }
        return change;
    }

    /* `value`, if it lies in range(limit). Otherwise the first such fault is noted. */
    LDG_INLINE Py_ssize_t ldg_check(ldg_Work *w, Py_ssize_t value, Py_ssize_t limit, int place) {
        if (0 <= value && value < limit) return value;
        if (!w->out_of_range) w->out_of_range = 1, w->bad_place = place, w->bad_index = value, w->bad_limit = limit;
        return 0;
    }

    #define ldg_right_side ldg_right_side_here
    #define ldg_converge ldg_converge_here

    /* Formulas that this build never calls. */
    #define ldg_formula_by_entry(...) __builtin_trap()
    #define ldg_formula_discrete(...) __builtin_trap()
    #define ldg_formula_event_excess(...) __builtin_trap()
    #define ldg_formula_event_values(...) __builtin_trap()
    #define ldg_formula_find_units(...) __builtin_trap()
    #define ldg_formula_first_half(...) __builtin_trap()
    #define ldg_formula_gauss_power(...) __builtin_trap()
    #define ldg_formula_locate(...) __builtin_trap()
    #define ldg_formula_mean_powers(...) __builtin_trap()
    #define ldg_formula_momenta(...) __builtin_trap()
    #define ldg_formula_passes_break(...) __builtin_trap()
    #define ldg_formula_peaks(...) __builtin_trap()
    #define ldg_formula_places(...) __builtin_trap()
    #define ldg_formula_regularity(...) __builtin_trap()
    #define ldg_formula_respond(...) __builtin_trap()
    #define ldg_formula_second_half(...) __builtin_trap()
    #define ldg_formula_signals(...) __builtin_trap()
    #define ldg_formula_slope_along(...) __builtin_trap()
    #define ldg_formula_state_arguments(...) __builtin_trap()
    #define ldg_formula_state_clearances(...) __builtin_trap()
    #define ldg_formula_surface_normal(...) __builtin_trap()
    #define ldg_formula_tabulate(...) __builtin_trap()
    #define ldg_formula_time_arguments(...) __builtin_trap()
    #define ldg_formula_time_clearances(...) __builtin_trap()
    #define ldg_formula_trivialised(...) __builtin_trap()
    """


# ==== Calls from Python =============================================================================

_DESCRIPTION = (
    "{\"interface\":3,\"method\":{\"name\":\"gonzalez4\",\"order\":4,\"stages\":2"
    ",\"keeps_energy\":true,\"symmetric\":true,\"implicit\":true},\"paramete"
    "rs\":[{\"name\":\"inertia\",\"shape\":[3],\"table\":false,\"complex\":false"
    ",\"whole\":false},{\"name\":\"v0\",\"shape\":[3],\"table\":false,\"complex\""
    ":false,\"whole\":false}],\"columns\":[{\"name\":\"q\",\"role\":\"variable\","
    "\"shape\":[4],\"complex\":false,\"family\":false,\"space\":\"S3\"},{\"name\""
    ":\"momentum\",\"role\":\"output\",\"shape\":[3],\"complex\":false,\"family\""
    ":false}],\"events\":[],\"dissipative\":false,\"balance\":\"\",\"splits\":f"
    "alse,\"fixed_step_notices\":[],\"indices\":[],\"defaults\":{\"inertia\":"
    "[1.0,5.0,60.0],\"v0\":[1.0,0.5,-1.0]},\"attached\":{\"structure\":\"dee"
    "a44106eda332bff4973743bc3a2ea6e8d1d3f642c1679a7b1816d399aa390\",\""
    "formulas\":{\"nodes\":[[\"source\",[\"parameter\",\"inertia\"],[],[]],[\"i"
    "nteger\",1,[],[]],[\"load\",null,[0,1],[]],[\"source\",[\"parameter\",\""
    "v0\"],[],[]],[\"load\",null,[3,1],[]],[\"mul\",null,[2,4],[]],[\"sourc"
    "e\",[\"state\",\"q\"],[],[]],[\"load\",null,[6,1],[]],[\"mul\",null,[7,7]"
    ",[]],[\"integer\",3,[],[]],[\"load\",null,[6,9],[]],[\"mul\",null,[10,"
    "10],[]],[\"add\",null,[8,11],[]],[\"scale\",2.0,[12],[]],[\"number\",1"
    ".0,[],[]],[\"sub\",null,[13,14],[]],[\"mul\",null,[5,15],[]],[\"integ"
    "er\",0,[],[]],[\"load\",null,[0,17],[]],[\"load\",null,[3,17],[]],[\"m"
    "ul\",null,[18,19],[]],[\"integer\",2,[],[]],[\"load\",null,[6,21],[]]"
    ",[\"mul\",null,[7,22],[]],[\"load\",null,[6,17],[]],[\"mul\",null,[10,"
    "24],[]],[\"sub\",null,[23,25],[]],[\"mul\",null,[20,26],[]],[\"load\","
    "null,[0,21],[]],[\"load\",null,[3,21],[]],[\"mul\",null,[28,29],[]],"
    "[\"mul\",null,[10,22],[]],[\"mul\",null,[24,7],[]],[\"add\",null,[31,3"
    "2],[]],[\"mul\",null,[30,33],[]],[\"add\",null,[27,34],[]],[\"scale\","
    "2.0,[35],[]],[\"sub\",null,[16,36],[]],[\"reciprocal\",null,[2],[]],"
    "[\"mul\",null,[38,37],[]],[\"mul\",null,[37,39],[]],[\"mul\",null,[22,"
    "22],[]],[\"add\",null,[41,11],[]],[\"scale\",2.0,[42],[]],[\"sub\",nul"
    "l,[43,14],[]],[\"mul\",null,[20,44],[]],[\"add\",null,[23,25],[]],[\""
    "mul\",null,[5,46],[]],[\"mul\",null,[10,7],[]],[\"mul\",null,[24,22],"
    "[]],[\"sub\",null,[48,49],[]],[\"mul\",null,[30,50],[]],[\"add\",null,"
    "[47,51],[]],[\"scale\",2.0,[52],[]],[\"sub\",null,[45,53],[]],[\"reci"
    "procal\",null,[18],[]],[\"mul\",null,[55,54],[]],[\"mul\",null,[54,56"
    "],[]],[\"add\",null,[40,57],[]],[\"reciprocal\",null,[28],[]],[\"sub\""
    ",null,[31,32],[]],[\"mul\",null,[5,60],[]],[\"add\",null,[48,49],[]]"
    ",[\"mul\",null,[20,62],[]],[\"add\",null,[61,63],[]],[\"scale\",2.0,[6"
    "4],[]],[\"add\",null,[41,8],[]],[\"scale\",2.0,[66],[]],[\"sub\",null,"
    "[67,14],[]],[\"mul\",null,[30,68],[]],[\"sub\",null,[65,69],[]],[\"mu"
    "l\",null,[59,70],[]],[\"mul\",null,[71,70],[]],[\"add\",null,[58,72],"
    "[]],[\"scale\",0.5,[73],[]],[\"mul\",null,[10,71],[]],[\"mul\",null,[5"
    "6,7],[]],[\"mul\",null,[22,39],[]],[\"add\",null,[76,77],[]],[\"sub\","
    "null,[75,78],[]],[\"scale\",-0.5,[79],[]],[\"mul\",null,[10,39],[]],"
    "[\"mul\",null,[24,56],[]],[\"mul\",null,[71,22],[]],[\"sub\",null,[82,"
    "83],[]],[\"sub\",null,[81,84],[]],[\"scale\",0.5,[85],[]],[\"mul\",nul"
    "l,[71,7],[]],[\"mul\",null,[24,39],[]],[\"mul\",null,[10,56],[]],[\"a"
    "dd\",null,[88,89],[]],[\"add\",null,[87,90],[]],[\"scale\",-0.5,[91],"
    "[]],[\"mul\",null,[56,22],[]],[\"mul\",null,[7,39],[]],[\"mul\",null,["
    "24,71],[]],[\"sub\",null,[94,95],[]],[\"sub\",null,[93,96],[]],[\"sca"
    "le\",0.5,[97],[]],[\"scale\",-1.0,[54],[]],[\"scale\",-1.0,[37],[]]],"
    "\"roots\":{\"hamiltonian\":[74],\"vector_field 0\":[80,86,92,98],\"outp"
    "uts momentum (3,)\":[99,100,70]}},\"checks\":{\"index_keys\":{},\"fact"
    "ors\":[{\"names\":[\"q\"],\"widths\":[4],\"dimension\":3,\"family\":false,\""
    "space\":\"S3\",\"flat\":false,\"rule\":\"\"}],\"bounds\":[],\"inertias\":[],\""
    "claims\":[{\"key\":\"vector_field: q\",\"claim\":\"q stays on S3\",\"kind\""
    ":\"equal\",\"root\":\"claim 0\",\"messages\":[\"vector_field takes q off "
    "S3: it leaves its space {where}, with a rate of {a} where the ta"
    "ngent part has {b}; give d/dt of the variable as it is stored\",\""
    "vector_field takes q off S3: it leaves its space {where}, with a"
    " rate of {a} where the tangent part has {b}; give d/dt of the va"
    "riable as it is stored\",\"vector_field takes q off S3: it leaves "
    "its space {where}, with a rate of {a} where the tangent part has"
    " {b}; give d/dt of the variable as it is stored\",\"vector_field t"
    "akes q off S3: it leaves its space {where}, with a rate of {a} w"
    "here the tangent part has {b}; give d/dt of the variable as it i"
    "s stored\"]},{\"key\":\"vector_field\",\"claim\":\"vector_field keeps H\""
    ",\"kind\":\"equal\",\"root\":\"claim 1\",\"messages\":[\"vector_field does "
    "not keep H: dH/dt is {a} {where}; put drag and drives under `for"
    "ces`, or give a bivector with `dissipation`, or else correct the"
    " field or the hamiltonian\"]}],\"indices\":[],\"masses\":[],\"timed\":f"
    "alse,\"has_energy\":true,\"program\":{\"nodes\":[[\"source\",[\"state\",\"q"
    "\"],[],[]],[\"integer\",0,[],[]],[\"load\",null,[0,1],[]],[\"source\",["
    "\"noise\",\"0\"],[],[]],[\"load\",null,[3,1],[]],[\"mul\",null,[4,4],[]]"
    ",[\"integer\",1,[],[]],[\"load\",null,[3,6],[]],[\"mul\",null,[7,7],[]"
    "],[\"add\",null,[5,8],[]],[\"integer\",2,[],[]],[\"load\",null,[3,10],"
    "[]],[\"mul\",null,[11,11],[]],[\"add\",null,[9,12],[]],[\"scale\",0.25"
    ",[13],[]],[\"stumpff\",0,[14],[]],[\"mul\",null,[2,15],[]],[\"stumpff"
    "\",1,[14],[]],[\"load\",null,[0,10],[]],[\"mul\",null,[18,7],[]],[\"lo"
    "ad\",null,[0,6],[]],[\"mul\",null,[20,4],[]],[\"add\",null,[19,21],[]"
    "],[\"integer\",3,[],[]],[\"load\",null,[0,23],[]],[\"mul\",null,[24,11"
    "],[]],[\"add\",null,[22,25],[]],[\"mul\",null,[17,26],[]],[\"scale\",0"
    ".5,[27],[]],[\"sub\",null,[16,28],[]],[\"mul\",null,[18,11],[]],[\"mu"
    "l\",null,[24,7],[]],[\"mul\",null,[2,4],[]],[\"add\",null,[31,32],[]]"
    ",[\"sub\",null,[30,33],[]],[\"mul\",null,[17,34],[]],[\"scale\",0.5,[3"
    "5],[]],[\"mul\",null,[20,15],[]],[\"sub\",null,[36,37],[]],[\"scale\","
    "-1.0,[38],[]],[\"mul\",null,[2,7],[]],[\"mul\",null,[20,11],[]],[\"ad"
    "d\",null,[40,41],[]],[\"mul\",null,[24,4],[]],[\"sub\",null,[42,43],["
    "]],[\"mul\",null,[17,44],[]],[\"scale\",0.5,[45],[]],[\"mul\",null,[18"
    ",15],[]],[\"add\",null,[46,47],[]],[\"mul\",null,[24,15],[]],[\"mul\","
    "null,[20,7],[]],[\"mul\",null,[18,4],[]],[\"mul\",null,[2,11],[]],[\""
    "add\",null,[51,52],[]],[\"sub\",null,[50,53],[]],[\"mul\",null,[17,54"
    "],[]],[\"scale\",0.5,[55],[]],[\"sub\",null,[49,56],[]],[\"number\",1."
    "0,[],[]],[\"mul\",null,[20,20],[]],[\"mul\",null,[2,2],[]],[\"add\",nu"
    "ll,[59,60],[]],[\"mul\",null,[18,18],[]],[\"mul\",null,[24,24],[]],["
    "\"add\",null,[62,63],[]],[\"add\",null,[61,64],[]],[\"norm\",null,[65]"
    ",[]],[\"sub\",null,[58,66],[]],[\"abs\",null,[67],[]],[\"sub\",null,[6"
    "5,58],[]],[\"mul\",null,[69,2],[]],[\"scale\",0.5,[70],[]],[\"sub\",nu"
    "ll,[2,71],[]],[\"mul\",null,[69,20],[]],[\"scale\",0.5,[73],[]],[\"su"
    "b\",null,[20,74],[]],[\"mul\",null,[69,18],[]],[\"scale\",0.5,[76],[]"
    "],[\"sub\",null,[77,18],[]],[\"scale\",-1.0,[78],[]],[\"mul\",null,[69"
    ",24],[]],[\"scale\",0.5,[80],[]],[\"sub\",null,[24,81],[]],[\"source\""
    ",[\"parameter\",\"inertia\"],[],[]],[\"load\",null,[83,10],[]],[\"recip"
    "rocal\",null,[84],[]],[\"load\",null,[83,6],[]],[\"source\",[\"paramet"
    "er\",\"v0\"],[],[]],[\"load\",null,[87,6],[]],[\"mul\",null,[86,88],[]]"
    ",[\"mul\",null,[24,18],[]],[\"mul\",null,[2,20],[]],[\"sub\",null,[90,"
    "91],[]],[\"mul\",null,[89,92],[]],[\"load\",null,[83,1],[]],[\"load\","
    "null,[87,1],[]],[\"mul\",null,[94,95],[]],[\"mul\",null,[24,20],[]],"
    "[\"mul\",null,[2,18],[]],[\"add\",null,[97,98],[]],[\"mul\",null,[96,9"
    "9],[]],[\"add\",null,[93,100],[]],[\"scale\",2.0,[101],[]],[\"load\",n"
    "ull,[87,10],[]],[\"mul\",null,[84,103],[]],[\"add\",null,[62,59],[]]"
    ",[\"scale\",2.0,[105],[]],[\"sub\",null,[106,58],[]],[\"mul\",null,[10"
    "4,107],[]],[\"sub\",null,[102,108],[]],[\"mul\",null,[85,109],[]],[\""
    "mul\",null,[24,110],[]],[\"reciprocal\",null,[94],[]],[\"scale\",2.0,"
    "[64],[]],[\"sub\",null,[113,58],[]],[\"mul\",null,[96,114],[]],[\"mul"
    "\",null,[20,18],[]],[\"mul\",null,[24,2],[]],[\"add\",null,[116,117],"
    "[]],[\"mul\",null,[89,118],[]],[\"sub\",null,[97,98],[]],[\"mul\",null"
    ",[104,120],[]],[\"add\",null,[119,121],[]],[\"scale\",2.0,[122],[]],"
    "[\"sub\",null,[115,123],[]],[\"mul\",null,[112,124],[]],[\"mul\",null,"
    "[125,20],[]],[\"reciprocal\",null,[86],[]],[\"add\",null,[59,63],[]]"
    ",[\"scale\",2.0,[128],[]],[\"sub\",null,[129,58],[]],[\"mul\",null,[89"
    ",130],[]],[\"sub\",null,[116,117],[]],[\"mul\",null,[96,132],[]],[\"a"
    "dd\",null,[90,91],[]],[\"mul\",null,[104,134],[]],[\"add\",null,[133,"
    "135],[]],[\"scale\",2.0,[136],[]],[\"sub\",null,[131,137],[]],[\"mul\""
    ",null,[127,138],[]],[\"mul\",null,[18,139],[]],[\"add\",null,[126,14"
    "0],[]],[\"sub\",null,[111,141],[]],[\"scale\",-0.5,[142],[]],[\"mul\","
    "null,[110,20],[]],[\"mul\",null,[2,139],[]],[\"mul\",null,[24,125],["
    "]],[\"add\",null,[145,146],[]],[\"add\",null,[144,147],[]],[\"mul\",nu"
    "ll,[2,148],[]],[\"mul\",null,[18,142],[]],[\"sub\",null,[149,150],[]"
    "],[\"mul\",null,[125,18],[]],[\"mul\",null,[20,139],[]],[\"mul\",null,"
    "[2,110],[]],[\"sub\",null,[153,154],[]],[\"sub\",null,[152,155],[]],"
    "[\"mul\",null,[156,20],[]],[\"mul\",null,[24,139],[]],[\"mul\",null,[2"
    ",125],[]],[\"mul\",null,[110,18],[]],[\"sub\",null,[159,160],[]],[\"s"
    "ub\",null,[158,161],[]],[\"mul\",null,[24,162],[]],[\"sub\",null,[157"
    ",163],[]],[\"add\",null,[151,164],[]],[\"mul\",null,[18,165],[]],[\"m"
    "ul\",null,[156,18],[]],[\"mul\",null,[24,148],[]],[\"add\",null,[167,"
    "168],[]],[\"mul\",null,[2,162],[]],[\"mul\",null,[20,142],[]],[\"add\""
    ",null,[170,171],[]],[\"add\",null,[169,172],[]],[\"mul\",null,[173,2"
    "0],[]],[\"sub\",null,[166,174],[]],[\"mul\",null,[20,148],[]],[\"mul\""
    ",null,[162,18],[]],[\"add\",null,[176,177],[]],[\"mul\",null,[2,156]"
    ",[]],[\"mul\",null,[24,142],[]],[\"add\",null,[179,180],[]],[\"sub\",n"
    "ull,[178,181],[]],[\"mul\",null,[182,24],[]],[\"add\",null,[175,183]"
    ",[]],[\"scale\",0.5,[184],[]],[\"scale\",0.5,[162],[]],[\"mul\",null,["
    "2,173],[]],[\"mul\",null,[24,165],[]],[\"sub\",null,[187,188],[]],[\""
    "mul\",null,[182,18],[]],[\"add\",null,[189,190],[]],[\"scale\",0.5,[1"
    "91],[]],[\"scale\",-0.5,[148],[]],[\"mul\",null,[182,20],[]],[\"mul\","
    "null,[2,165],[]],[\"add\",null,[194,195],[]],[\"mul\",null,[24,173],"
    "[]],[\"add\",null,[196,197],[]],[\"scale\",-0.5,[198],[]],[\"scale\",0"
    ".5,[156],[]],[\"mul\",null,[20,165],[]],[\"mul\",null,[182,2],[]],[\""
    "mul\",null,[173,18],[]],[\"sub\",null,[202,203],[]],[\"sub\",null,[20"
    "1,204],[]],[\"scale\",0.5,[205],[]],[\"mul\",null,[127,127],[]],[\"ab"
    "s\",null,[86],[]],[\"mul\",null,[207,208],[]],[\"abs\",null,[138],[]]"
    ",[\"mul\",null,[209,210],[]],[\"abs\",null,[127],[]],[\"abs\",null,[10"
    "3],[]],[\"abs\",null,[84],[]],[\"mul\",null,[213,214],[]],[\"abs\",nul"
    "l,[134],[]],[\"mul\",null,[215,216],[]],[\"scale\",2.0,[217],[]],[\"a"
    "bs\",null,[104],[]],[\"source\",[\"size\",\"q\"],[],[]],[\"load\",null,[2"
    "20,10],[]],[\"abs\",null,[24],[]],[\"mul\",null,[221,222],[]],[\"abs\""
    ",null,[18],[]],[\"load\",null,[220,23],[]],[\"mul\",null,[224,225],["
    "]],[\"add\",null,[223,226],[]],[\"abs\",null,[2],[]],[\"load\",null,[2"
    "20,6],[]],[\"mul\",null,[228,229],[]],[\"load\",null,[220,1],[]],[\"a"
    "bs\",null,[20],[]],[\"mul\",null,[231,232],[]],[\"add\",null,[230,233"
    "],[]],[\"add\",null,[227,234],[]],[\"mul\",null,[219,235],[]],[\"add\""
    ",null,[218,236],[]],[\"abs\",null,[96],[]],[\"mul\",null,[228,225],["
    "]],[\"mul\",null,[222,231],[]],[\"add\",null,[239,240],[]],[\"mul\",nu"
    "ll,[224,229],[]],[\"mul\",null,[221,232],[]],[\"add\",null,[242,243]"
    ",[]],[\"add\",null,[241,244],[]],[\"mul\",null,[238,245],[]],[\"abs\","
    "null,[94],[]],[\"abs\",null,[95],[]],[\"mul\",null,[247,248],[]],[\"a"
    "bs\",null,[132],[]],[\"mul\",null,[249,250],[]],[\"scale\",2.0,[251],"
    "[]],[\"add\",null,[246,252],[]],[\"add\",null,[237,253],[]],[\"scale\""
    ",2.0,[254],[]],[\"abs\",null,[89],[]],[\"abs\",null,[130],[]],[\"mul\""
    ",null,[222,225],[]],[\"mul\",null,[229,232],[]],[\"add\",null,[258,2"
    "59],[]],[\"scale\",4.0,[260],[]],[\"add\",null,[257,261],[]],[\"mul\","
    "null,[256,262],[]],[\"abs\",null,[88],[]],[\"mul\",null,[264,208],[]"
    "],[\"mul\",null,[265,257],[]],[\"scale\",2.0,[266],[]],[\"add\",null,["
    "263,267],[]],[\"add\",null,[255,268],[]],[\"mul\",null,[212,269],[]]"
    ",[\"add\",null,[211,270],[]],[\"mul\",null,[271,224],[]],[\"abs\",null"
    ",[139],[]],[\"mul\",null,[273,221],[]],[\"add\",null,[272,274],[]],["
    "\"abs\",null,[112],[]],[\"abs\",null,[114],[]],[\"mul\",null,[249,277]"
    ",[]],[\"scale\",2.0,[278],[]],[\"mul\",null,[221,224],[]],[\"add\",nul"
    "l,[258,280],[]],[\"scale\",4.0,[281],[]],[\"add\",null,[277,282],[]]"
    ",[\"mul\",null,[238,283],[]],[\"add\",null,[279,284],[]],[\"abs\",null"
    ",[118],[]],[\"mul\",null,[265,286],[]],[\"scale\",2.0,[287],[]],[\"mu"
    "l\",null,[256,245],[]],[\"add\",null,[288,289],[]],[\"abs\",null,[120"
    "],[]],[\"mul\",null,[215,291],[]],[\"scale\",2.0,[292],[]],[\"mul\",nu"
    "ll,[228,221],[]],[\"mul\",null,[224,231],[]],[\"add\",null,[294,295]"
    ",[]],[\"mul\",null,[222,229],[]],[\"mul\",null,[232,225],[]],[\"add\","
    "null,[297,298],[]],[\"add\",null,[296,299],[]],[\"mul\",null,[219,30"
    "0],[]],[\"add\",null,[293,301],[]],[\"add\",null,[290,302],[]],[\"sca"
    "le\",2.0,[303],[]],[\"add\",null,[285,304],[]],[\"mul\",null,[276,305"
    "],[]],[\"mul\",null,[112,112],[]],[\"mul\",null,[307,247],[]],[\"abs\""
    ",null,[124],[]],[\"mul\",null,[308,309],[]],[\"add\",null,[306,310],"
    "[]],[\"mul\",null,[311,232],[]],[\"abs\",null,[125],[]],[\"mul\",null,"
    "[313,229],[]],[\"add\",null,[312,314],[]],[\"add\",null,[275,315],[]"
    "],[\"abs\",null,[110],[]],[\"mul\",null,[317,225],[]],[\"mul\",null,[8"
    "5,85],[]],[\"mul\",null,[319,214],[]],[\"abs\",null,[109],[]],[\"mul\""
    ",null,[320,321],[]],[\"abs\",null,[85],[]],[\"abs\",null,[92],[]],[\""
    "mul\",null,[265,324],[]],[\"scale\",2.0,[325],[]],[\"mul\",null,[256,"
    "235],[]],[\"add\",null,[326,327],[]],[\"abs\",null,[99],[]],[\"mul\",n"
    "ull,[249,329],[]],[\"scale\",2.0,[330],[]],[\"mul\",null,[238,300],["
    "]],[\"add\",null,[331,332],[]],[\"add\",null,[328,333],[]],[\"scale\","
    "2.0,[334],[]],[\"abs\",null,[107],[]],[\"add\",null,[259,280],[]],[\""
    "scale\",4.0,[337],[]],[\"add\",null,[336,338],[]],[\"mul\",null,[219,"
    "339],[]],[\"mul\",null,[215,336],[]],[\"scale\",2.0,[341],[]],[\"add\""
    ",null,[340,342],[]],[\"add\",null,[335,343],[]],[\"mul\",null,[323,3"
    "44],[]],[\"add\",null,[322,345],[]],[\"mul\",null,[346,222],[]],[\"ad"
    "d\",null,[318,347],[]],[\"add\",null,[316,348],[]],[\"abs\",null,[142"
    "],[]],[\"add\",null,[349,350],[]],[\"scale\",0.5,[351],[]],[\"mul\",nu"
    "ll,[228,271],[]],[\"mul\",null,[273,231],[]],[\"add\",null,[353,354]"
    ",[]],[\"mul\",null,[313,225],[]],[\"mul\",null,[222,311],[]],[\"add\","
    "null,[356,357],[]],[\"add\",null,[355,358],[]],[\"mul\",null,[229,31"
    "7],[]],[\"mul\",null,[346,232],[]],[\"add\",null,[360,361],[]],[\"add"
    "\",null,[359,362],[]],[\"mul\",null,[363,232],[]],[\"abs\",null,[148]"
    ",[]],[\"mul\",null,[365,229],[]],[\"add\",null,[364,366],[]],[\"mul\","
    "null,[273,225],[]],[\"mul\",null,[271,222],[]],[\"add\",null,[368,36"
    "9],[]],[\"mul\",null,[221,317],[]],[\"mul\",null,[346,224],[]],[\"add"
    "\",null,[371,372],[]],[\"mul\",null,[313,231],[]],[\"mul\",null,[228,"
    "311],[]],[\"add\",null,[374,375],[]],[\"add\",null,[373,376],[]],[\"a"
    "dd\",null,[370,377],[]],[\"mul\",null,[378,224],[]],[\"abs\",null,[16"
    "2],[]],[\"mul\",null,[221,380],[]],[\"add\",null,[379,381],[]],[\"add"
    "\",null,[367,382],[]],[\"mul\",null,[350,225],[]],[\"mul\",null,[222,"
    "349],[]],[\"add\",null,[384,385],[]],[\"mul\",null,[221,313],[]],[\"m"
    "ul\",null,[224,311],[]],[\"add\",null,[387,388],[]],[\"mul\",null,[23"
    "1,317],[]],[\"mul\",null,[228,346],[]],[\"add\",null,[390,391],[]],["
    "\"mul\",null,[273,229],[]],[\"mul\",null,[271,232],[]],[\"add\",null,["
    "393,394],[]],[\"add\",null,[392,395],[]],[\"add\",null,[389,396],[]]"
    ",[\"mul\",null,[228,397],[]],[\"abs\",null,[156],[]],[\"mul\",null,[39"
    "9,231],[]],[\"add\",null,[398,400],[]],[\"add\",null,[386,401],[]],["
    "\"add\",null,[383,402],[]],[\"mul\",null,[403,222],[]],[\"abs\",null,["
    "182],[]],[\"mul\",null,[405,225],[]],[\"add\",null,[404,406],[]],[\"a"
    "bs\",null,[165],[]],[\"mul\",null,[221,408],[]],[\"mul\",null,[221,35"
    "0],[]],[\"mul\",null,[349,224],[]],[\"add\",null,[410,411],[]],[\"mul"
    "\",null,[228,363],[]],[\"mul\",null,[365,231],[]],[\"add\",null,[413,"
    "414],[]],[\"add\",null,[412,415],[]],[\"mul\",null,[399,229],[]],[\"m"
    "ul\",null,[397,232],[]],[\"add\",null,[417,418],[]],[\"mul\",null,[38"
    "0,225],[]],[\"mul\",null,[378,222],[]],[\"add\",null,[420,421],[]],["
    "\"add\",null,[419,422],[]],[\"add\",null,[416,423],[]],[\"mul\",null,["
    "224,424],[]],[\"add\",null,[409,425],[]],[\"mul\",null,[350,229],[]]"
    ",[\"mul\",null,[349,232],[]],[\"add\",null,[427,428],[]],[\"mul\",null"
    ",[228,378],[]],[\"mul\",null,[231,380],[]],[\"add\",null,[430,431],["
    "]],[\"add\",null,[429,432],[]],[\"mul\",null,[221,399],[]],[\"mul\",nu"
    "ll,[224,397],[]],[\"add\",null,[434,435],[]],[\"mul\",null,[222,363]"
    ",[]],[\"mul\",null,[365,225],[]],[\"add\",null,[437,438],[]],[\"add\","
    "null,[436,439],[]],[\"add\",null,[433,440],[]],[\"mul\",null,[441,23"
    "2],[]],[\"abs\",null,[173],[]],[\"mul\",null,[443,229],[]],[\"add\",nu"
    "ll,[442,444],[]],[\"add\",null,[426,445],[]],[\"add\",null,[407,446]"
    ",[]],[\"abs\",null,[184],[]],[\"add\",null,[447,448],[]],[\"scale\",0."
    "5,[449],[]],[\"add\",null,[378,380],[]],[\"scale\",0.5,[451],[]],[\"a"
    "bs\",null,[191],[]],[\"mul\",null,[228,441],[]],[\"mul\",null,[231,44"
    "3],[]],[\"add\",null,[454,455],[]],[\"mul\",null,[408,225],[]],[\"mul"
    "\",null,[222,424],[]],[\"add\",null,[457,458],[]],[\"add\",null,[456,"
    "459],[]],[\"mul\",null,[403,224],[]],[\"mul\",null,[405,221],[]],[\"a"
    "dd\",null,[461,462],[]],[\"add\",null,[460,463],[]],[\"add\",null,[45"
    "3,464],[]],[\"scale\",0.5,[465],[]],[\"add\",null,[365,363],[]],[\"sc"
    "ale\",0.5,[467],[]],[\"abs\",null,[198],[]],[\"mul\",null,[228,424],["
    "]],[\"mul\",null,[231,408],[]],[\"add\",null,[470,471],[]],[\"mul\",nu"
    "ll,[405,229],[]],[\"mul\",null,[403,232],[]],[\"add\",null,[473,474]"
    ",[]],[\"add\",null,[472,475],[]],[\"mul\",null,[443,225],[]],[\"mul\","
    "null,[222,441],[]],[\"add\",null,[477,478],[]],[\"add\",null,[476,47"
    "9],[]],[\"add\",null,[469,480],[]],[\"scale\",0.5,[481],[]],[\"add\",n"
    "ull,[399,397],[]],[\"scale\",0.5,[483],[]],[\"mul\",null,[221,443],["
    "]],[\"mul\",null,[224,441],[]],[\"add\",null,[485,486],[]],[\"mul\",nu"
    "ll,[228,403],[]],[\"mul\",null,[405,231],[]],[\"add\",null,[488,489]"
    ",[]],[\"add\",null,[487,490],[]],[\"mul\",null,[408,229],[]],[\"mul\","
    "null,[424,232],[]],[\"add\",null,[492,493],[]],[\"add\",null,[491,49"
    "4],[]],[\"abs\",null,[205],[]],[\"add\",null,[495,496],[]],[\"scale\","
    "0.5,[497],[]],[\"mul\",null,[96,85],[]],[\"mul\",null,[499,109],[]],"
    "[\"mul\",null,[104,112],[]],[\"mul\",null,[501,124],[]],[\"add\",null,"
    "[500,502],[]],[\"mul\",null,[2,503],[]],[\"mul\",null,[96,112],[]],["
    "\"mul\",null,[505,124],[]],[\"mul\",null,[104,85],[]],[\"mul\",null,[5"
    "07,109],[]],[\"sub\",null,[506,508],[]],[\"mul\",null,[18,509],[]],["
    "\"add\",null,[504,510],[]],[\"mul\",null,[127,104],[]],[\"mul\",null,["
    "512,138],[]],[\"mul\",null,[89,85],[]],[\"mul\",null,[514,109],[]],["
    "\"sub\",null,[513,515],[]],[\"mul\",null,[24,516],[]],[\"sub\",null,[5"
    "17,510],[]],[\"mul\",null,[89,112],[]],[\"mul\",null,[519,124],[]],["
    "\"mul\",null,[127,96],[]],[\"mul\",null,[521,138],[]],[\"add\",null,[5"
    "20,522],[]],[\"mul\",null,[523,20],[]],[\"add\",null,[518,524],[]],["
    "\"sub\",null,[511,525],[]],[\"mul\",null,[24,526],[]],[\"sub\",null,[5"
    "00,502],[]],[\"mul\",null,[528,20],[]],[\"mul\",null,[18,516],[]],[\""
    "sub\",null,[529,530],[]],[\"mul\",null,[89,127],[]],[\"mul\",null,[53"
    "2,138],[]],[\"add\",null,[506,533],[]],[\"mul\",null,[24,534],[]],[\""
    "sub\",null,[520,522],[]],[\"mul\",null,[2,536],[]],[\"sub\",null,[537"
    ",535],[]],[\"sub\",null,[535,538],[]],[\"add\",null,[531,539],[]],[\""
    "mul\",null,[540,18],[]],[\"sub\",null,[527,541],[]],[\"mul\",null,[52"
    "8,24],[]],[\"add\",null,[513,515],[]],[\"mul\",null,[544,2],[]],[\"su"
    "b\",null,[543,545],[]],[\"sub\",null,[533,508],[]],[\"mul\",null,[547"
    ",20],[]],[\"mul\",null,[523,18],[]],[\"sub\",null,[548,549],[]],[\"ad"
    "d\",null,[548,550],[]],[\"add\",null,[546,551],[]],[\"mul\",null,[2,5"
    "52],[]],[\"mul\",null,[544,20],[]],[\"mul\",null,[18,503],[]],[\"sub\""
    ",null,[554,555],[]],[\"mul\",null,[24,536],[]],[\"add\",null,[556,55"
    "7],[]],[\"mul\",null,[558,20],[]],[\"add\",null,[553,559],[]],[\"sub\""
    ",null,[542,560],[]],[\"mul\",null,[173,561],[]],[\"mul\",null,[540,2"
    "0],[]],[\"mul\",null,[2,526],[]],[\"sub\",null,[563,564],[]],[\"mul\","
    "null,[558,18],[]],[\"mul\",null,[24,552],[]],[\"add\",null,[566,567]"
    ",[]],[\"sub\",null,[565,568],[]],[\"mul\",null,[569,165],[]],[\"sub\","
    "null,[562,570],[]],[\"mul\",null,[20,526],[]],[\"mul\",null,[540,2],"
    "[]],[\"add\",null,[572,573],[]],[\"mul\",null,[558,24],[]],[\"mul\",nu"
    "ll,[18,552],[]],[\"sub\",null,[575,576],[]],[\"add\",null,[574,577],"
    "[]],[\"mul\",null,[182,578],[]],[\"add\",null,[571,579],[]],[\"scale\""
    ",-1.0,[580],[]],[\"number\",0.0,[],[]],[\"abs\",null,[580],[]],[\"abs"
    "\",null,[578],[]],[\"mul\",null,[403,584],[]],[\"mul\",null,[209,238]"
    ",[]],[\"mul\",null,[249,212],[]],[\"scale\",2.0,[587],[]],[\"add\",nul"
    "l,[586,588],[]],[\"mul\",null,[589,210],[]],[\"abs\",null,[521],[]],"
    "[\"mul\",null,[591,269],[]],[\"add\",null,[590,592],[]],[\"abs\",null,"
    "[519],[]],[\"mul\",null,[594,305],[]],[\"mul\",null,[276,265],[]],[\""
    "scale\",2.0,[596],[]],[\"mul\",null,[308,256],[]],[\"add\",null,[597,"
    "598],[]],[\"mul\",null,[599,309],[]],[\"add\",null,[595,600],[]],[\"a"
    "dd\",null,[593,601],[]],[\"mul\",null,[602,232],[]],[\"abs\",null,[52"
    "3],[]],[\"mul\",null,[604,229],[]],[\"add\",null,[603,605],[]],[\"abs"
    "\",null,[507],[]],[\"mul\",null,[607,344],[]],[\"mul\",null,[219,320]"
    ",[]],[\"mul\",null,[323,215],[]],[\"scale\",2.0,[610],[]],[\"add\",nul"
    "l,[609,611],[]],[\"mul\",null,[612,321],[]],[\"add\",null,[608,613],"
    "[]],[\"mul\",null,[308,238],[]],[\"mul\",null,[249,276],[]],[\"scale\""
    ",2.0,[616],[]],[\"add\",null,[615,617],[]],[\"mul\",null,[618,309],["
    "]],[\"abs\",null,[505],[]],[\"mul\",null,[620,305],[]],[\"add\",null,["
    "619,621],[]],[\"add\",null,[614,622],[]],[\"mul\",null,[224,623],[]]"
    ",[\"abs\",null,[509],[]],[\"mul\",null,[221,625],[]],[\"add\",null,[62"
    "4,626],[]],[\"mul\",null,[265,323],[]],[\"scale\",2.0,[628],[]],[\"mu"
    "l\",null,[256,320],[]],[\"add\",null,[629,630],[]],[\"mul\",null,[631"
    ",321],[]],[\"abs\",null,[514],[]],[\"mul\",null,[633,344],[]],[\"add\""
    ",null,[632,634],[]],[\"abs\",null,[512],[]],[\"mul\",null,[636,269],"
    "[]],[\"mul\",null,[215,212],[]],[\"scale\",2.0,[638],[]],[\"mul\",null"
    ",[219,209],[]],[\"add\",null,[639,640],[]],[\"mul\",null,[641,210],["
    "]],[\"add\",null,[637,642],[]],[\"add\",null,[635,643],[]],[\"mul\",nu"
    "ll,[222,644],[]],[\"abs\",null,[516],[]],[\"mul\",null,[646,225],[]]"
    ",[\"add\",null,[645,647],[]],[\"add\",null,[627,648],[]],[\"add\",null"
    ",[606,649],[]],[\"abs\",null,[503],[]],[\"mul\",null,[651,231],[]],["
    "\"abs\",null,[501],[]],[\"mul\",null,[653,305],[]],[\"mul\",null,[308,"
    "219],[]],[\"mul\",null,[276,215],[]],[\"scale\",2.0,[656],[]],[\"add\""
    ",null,[655,657],[]],[\"mul\",null,[658,309],[]],[\"add\",null,[654,6"
    "59],[]],[\"abs\",null,[499],[]],[\"mul\",null,[661,344],[]],[\"mul\",n"
    "ull,[320,238],[]],[\"mul\",null,[249,323],[]],[\"scale\",2.0,[664],["
    "]],[\"add\",null,[663,665],[]],[\"mul\",null,[666,321],[]],[\"add\",nu"
    "ll,[662,667],[]],[\"add\",null,[660,668],[]],[\"mul\",null,[228,669]"
    ",[]],[\"add\",null,[652,670],[]],[\"add\",null,[671,627],[]],[\"add\","
    "null,[650,672],[]],[\"mul\",null,[673,232],[]],[\"abs\",null,[526],["
    "]],[\"mul\",null,[229,675],[]],[\"add\",null,[674,676],[]],[\"abs\",nu"
    "ll,[540],[]],[\"mul\",null,[231,678],[]],[\"mul\",null,[669,232],[]]"
    ",[\"abs\",null,[528],[]],[\"mul\",null,[681,229],[]],[\"add\",null,[68"
    "0,682],[]],[\"mul\",null,[224,644],[]],[\"mul\",null,[646,221],[]],["
    "\"add\",null,[684,685],[]],[\"add\",null,[683,686],[]],[\"mul\",null,["
    "228,602],[]],[\"abs\",null,[536],[]],[\"mul\",null,[231,689],[]],[\"a"
    "dd\",null,[688,690],[]],[\"mul\",null,[256,209],[]],[\"mul\",null,[26"
    "5,212],[]],[\"scale\",2.0,[693],[]],[\"add\",null,[692,694],[]],[\"mu"
    "l\",null,[695,210],[]],[\"abs\",null,[532],[]],[\"mul\",null,[697,269"
    "],[]],[\"add\",null,[696,698],[]],[\"add\",null,[699,622],[]],[\"mul\""
    ",null,[222,700],[]],[\"abs\",null,[534],[]],[\"mul\",null,[225,702],"
    "[]],[\"add\",null,[701,703],[]],[\"add\",null,[691,704],[]],[\"add\",n"
    "ull,[705,704],[]],[\"add\",null,[687,706],[]],[\"mul\",null,[228,707"
    "],[]],[\"add\",null,[679,708],[]],[\"add\",null,[677,709],[]],[\"abs\""
    ",null,[552],[]],[\"mul\",null,[221,711],[]],[\"abs\",null,[544],[]],"
    "[\"mul\",null,[713,231],[]],[\"mul\",null,[228,644],[]],[\"add\",null,"
    "[714,715],[]],[\"mul\",null,[681,225],[]],[\"mul\",null,[222,669],[]"
    "],[\"add\",null,[717,718],[]],[\"add\",null,[716,719],[]],[\"abs\",nul"
    "l,[547],[]],[\"mul\",null,[721,229],[]],[\"add\",null,[699,614],[]],"
    "[\"mul\",null,[232,723],[]],[\"add\",null,[722,724],[]],[\"mul\",null,"
    "[602,224],[]],[\"mul\",null,[221,604],[]],[\"add\",null,[726,727],[]"
    "],[\"add\",null,[725,728],[]],[\"add\",null,[729,725],[]],[\"add\",nul"
    "l,[720,730],[]],[\"mul\",null,[224,731],[]],[\"add\",null,[712,732],"
    "[]],[\"abs\",null,[558],[]],[\"mul\",null,[734,225],[]],[\"mul\",null,"
    "[689,225],[]],[\"mul\",null,[602,222],[]],[\"add\",null,[736,737],[]"
    "],[\"mul\",null,[221,651],[]],[\"mul\",null,[224,669],[]],[\"add\",nul"
    "l,[739,740],[]],[\"mul\",null,[713,229],[]],[\"mul\",null,[644,232],"
    "[]],[\"add\",null,[742,743],[]],[\"add\",null,[741,744],[]],[\"add\",n"
    "ull,[738,745],[]],[\"mul\",null,[222,746],[]],[\"add\",null,[735,747"
    "],[]],[\"add\",null,[733,748],[]],[\"add\",null,[710,749],[]],[\"mul\""
    ",null,[405,750],[]],[\"add\",null,[585,751],[]],[\"abs\",null,[569],"
    "[]],[\"mul\",null,[424,753],[]],[\"mul\",null,[228,673],[]],[\"mul\",n"
    "ull,[231,675],[]],[\"add\",null,[755,756],[]],[\"mul\",null,[229,678"
    "],[]],[\"mul\",null,[707,232],[]],[\"add\",null,[758,759],[]],[\"add\""
    ",null,[757,760],[]],[\"mul\",null,[224,746],[]],[\"mul\",null,[221,7"
    "34],[]],[\"add\",null,[762,763],[]],[\"mul\",null,[711,225],[]],[\"mu"
    "l\",null,[222,731],[]],[\"add\",null,[765,766],[]],[\"add\",null,[764"
    ",767],[]],[\"add\",null,[761,768],[]],[\"mul\",null,[769,408],[]],[\""
    "add\",null,[754,770],[]],[\"abs\",null,[561],[]],[\"mul\",null,[772,4"
    "41],[]],[\"mul\",null,[228,731],[]],[\"mul\",null,[711,231],[]],[\"ad"
    "d\",null,[774,775],[]],[\"mul\",null,[734,229],[]],[\"mul\",null,[232"
    ",746],[]],[\"add\",null,[777,778],[]],[\"add\",null,[776,779],[]],[\""
    "mul\",null,[221,678],[]],[\"mul\",null,[224,707],[]],[\"add\",null,[7"
    "81,782],[]],[\"mul\",null,[222,673],[]],[\"mul\",null,[675,225],[]],"
    "[\"add\",null,[784,785],[]],[\"add\",null,[783,786],[]],[\"add\",null,"
    "[780,787],[]],[\"mul\",null,[788,443],[]],[\"add\",null,[773,789],[]"
    "],[\"add\",null,[771,790],[]],[\"add\",null,[752,791],[]],[\"add\",nul"
    "l,[583,792],[]],[\"mul\",null,[138,139],[]],[\"mul\",null,[124,125],"
    "[]],[\"add\",null,[794,795],[]],[\"mul\",null,[110,109],[]],[\"add\",n"
    "ull,[796,797],[]],[\"scale\",0.5,[798],[]]],\"roots\":{\"move 0\":[29,"
    "39,48,57],\"defect 0\":[68],\"restore 0\":[72,75,79,82],\"claim 0\":[1"
    "43,185,186,192,193,199,200,206,352,450,452,466,468,482,484,498],"
    "\"claim 1\":[581,582,793,582],\"energy\":[799]}}},\"setup\":{\"name\":\"r"
    "igid_body\",\"parameters\":[{\"name\":\"inertia\",\"shape\":[3],\"table\":f"
    "alse,\"complex\":false,\"value\":[1.0,5.0,60.0],\"whole\":false,\"sizin"
    "g\":false},{\"name\":\"v0\",\"shape\":[3],\"table\":false,\"complex\":false"
    ",\"value\":[1.0,0.5,-1.0],\"whole\":false,\"sizing\":false}],\"variable"
    "s\":[{\"name\":\"q\",\"shape\":[4],\"table\":false,\"complex\":false,\"decla"
    "red\":\"group: q\",\"value\":[1.0,0.0,0.0,0.0]}],\"run\":[\"step\",\"until"
    "\"],\"tables\":[],\"atol\":{},\"program\":{\"nodes\":[[\"number\",0.0625,[]"
    ",[]],[\"number\",50.0,[],[]]],\"roots\":{\"run step\":[0],\"run until\":"
    "[1]}}}}}"
)
_DESCRIBED = json.loads(_DESCRIPTION)
_ENTRIES = <size_t>all_entries

cdef enum Wanted:
    STEP, HAMILTONIAN, DIFFERENTIAL, DISCRETE_DIFFERENTIAL, RESIDUAL_OF, JACOBIAN


cdef bint evaluate(Work* w, Wanted what, double* x, double* z, double t, double h, double* out) noexcept nogil:
    # False if a step could not be taken.
    cdef Py_ssize_t j, n = STAGES * tangent_size(w)
    exchange(w.here, state_size(w), x, 0, True)
    w.head[TIME], w.sign, w.goal_length = splat(t), copysign(1.0, h), NAN
    choose_solver(w, AUTO)
    start_run(w)
    w.alive = always()
    if what == STEP:
        if any_member(fixed_step(w, h, w.next, True)):
            return False
        exchange(w.next, state_size(w), out, 0, False)
    elif what == HAMILTONIAN:
        out[0] = first(energy_at(w, w.here))
    elif what == DIFFERENTIAL:
        if LEAVES_SPACE:
            formula_trivialised(w, w.here, time_at(w, w.here), w.gradient)
        elif HAS_ENERGY:
            formula_gradients(w, w.here, time_at(w, w.here), inverse_weights(w), w.gradient)
        exchange(w.gradient, extent(w, DIFFERENTIAL_EXTENT), out, 0, False)
    elif IMPLICIT:
        begin_step(w, w.here, h)
        exchange_stages(w, w.k, z, 0, True)
        corrected(w, w.here, w.k, w.f)
        combine(w, w.f, 1.0, w.k, -h, w.f)
        if STAGES == 1 and what == DISCRETE_DIFFERENTIAL:
            formula_gradients(w, w.c, &w.middle, inverse_weights(w), w.gradient)
            formula_discrete(w, w.c, w.average if POINTS else w.gradient, w.weighted if weighs(w) else w.k,
                             w.alpha, w.f)
        if what != JACOBIAN:
            exchange_stages(w, w.f, out, 0, False)
            return True
        for j in range(n):
            out[j * n + j] = 1.0
            exchange_stages(w, w.direction, out + j * n, 0, True)
            corrected_slope(w, w.here, w.k, w.direction, w.f)
            combine(w, w.f, 1.0, w.direction, -h, w.f)
            exchange_stages(w, w.f, out + j * n, 0, False)
    return True


cdef void* address(array) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef void* start = view.buf
    PyBuffer_Release(&view)
    return start


cdef flat_numbers(name, value, Py_ssize_t size):
    # A complex entry is two numbers.
    result = np.array(value, "c16" if np.iscomplexobj(value) else "f8").ravel().view("f8")
    if len(result) != size or not np.isfinite(result).all():
        raise ValueError(f"{name} must hold {size} finite numbers, and is {value!r}")
    return result


cdef list parameter_arrays(parameters):
    cdef list given = []
    cdef Py_ssize_t start = 0
    defaults = _DESCRIBED["defaults"]
    values = defaults.copy()
    if hasattr(parameters, "keys"):
        values.update(parameters)
        for entry in _DESCRIBED["parameters"]:
            if entry["complex"] and entry["name"] in parameters:
                values[entry["name"]] = np.array(values[entry["name"]], "c16").ravel().view("f8")
    elif parameters is not None:
        for name in list(defaults):
            values[name] = np.ravel(parameters)[start:start + np.size(defaults[name])]
            start += np.size(defaults[name])
        flat_numbers("parameters", parameters, start)
    if len(values) > len(defaults):
        raise ValueError(f"the parameters are {list(defaults)}, and some of {list(parameters)} are not among them")
    for entry in _DESCRIBED["parameters"]:
        name = entry["name"]
        value = flat_numbers(name, values[name], np.size((values if entry["table"] else defaults)[name]))
        given.append(value.reshape([-1] + entry["shape"]))
    return given


cdef Work* open_for(parameters) except NULL:
    cdef Opening opening
    cdef Py_ssize_t k
    cdef Py_ssize_t rows[PARAMETERS + 1]
    cdef Py_ssize_t sites[COLUMNS]
    cdef list given = parameter_arrays(parameters)
    for k in range(PARAMETERS):
        rows[k], given[k] = len(given[k]), given[k].ravel()
    values = np.tile(np.concatenate(given + [[0.0]]), (MEMBERS, 1))
    opening.values, opening.value_count = <double*>address(values), len(values[0])
    opening.table_rows, opening.sites = rows, sites
    k = open_work(&opening)
    if k == READY and add_fallbacks(opening.work):
        return opening.work
    if opening.work:
        close_work(opening.work)
    if k == BAD_INDEX:
        raise ValueError(f"{_DESCRIBED['indices'][opening.bad_place]}: index {opening.bad_index} is outside 0 to "
                         f"{opening.bad_limit - 1}; correct it or the size")
    if k == BAD_SIZE:
        raise ValueError("the size of each family must be a positive whole number")
    raise MemoryError("there is no room for the kernel's workspace")


cdef call(Wanted what, x, z, double h, parameters, double t):
    cdef Work* w = open_for(parameters)
    cdef Py_ssize_t n = state_size(w) if what == STEP else tangent_size(w) * (STAGES if what >= RESIDUAL_OF else 1)
    if what == DIFFERENTIAL:
        n = extent(w, DIFFERENTIAL_EXTENT)
    try:
        x = flat_numbers("x", x, state_size(w))
        z = x if what < DISCRETE_DIFFERENTIAL else flat_numbers("the increment", z, n)
        out = np.zeros([n, n] if what == JACOBIAN else [n])
        if not evaluate(w, what, <double*>address(x), <double*>address(z), t, h, <double*>address(out)):
            raise ArithmeticError("the step could not be solved, or left the domain of H; try a shorter one")
        return out
    finally:
        close_work(w)


def step(x, h, parameters=None, t=0.0):
    """The state one step of length h after x, which is that at the time t."""
    return call(STEP, x, None, h, parameters, t).view("c16" if np.iscomplexobj(x) else "f8")


def hamiltonian(x, parameters=None, t=0.0):
    """H(x)."""
    return float(call(HAMILTONIAN, x, None, 0, parameters, t)[0])


def differential(x, parameters=None, t=0.0):
    """The right-trivialised differential of H at x, in tangent coordinates."""
    return call(DIFFERENTIAL, x, None, 0, parameters, t)


def residual(x, z, h, parameters=None, t=0.0):
    """The stage increments z = K_1 ... K_s minus their right sides, for a step h from x."""
    return call(RESIDUAL_OF, x, z, h, parameters, t)


def jacobian(x, z, h, parameters=None, t=0.0):
    """The derivative of `residual` by z."""
    return call(JACOBIAN, x, z, h, parameters, t).T.copy()
