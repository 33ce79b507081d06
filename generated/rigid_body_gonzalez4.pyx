# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, binding=False
# cython: initializedcheck=False, auto_pickle=False
"""A compiled integrator for one problem with the method gonzalez4. Written by lie-dg; do not edit.

A state x is flat: the variables one after the other, each by rows. `parameters` is a mapping by name, or all
of them in one flat array.
"""

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY, NAN, copysign, fabs, fmax, fmin, isnan, pow, hypot, sqrt

import json

import numpy as np


# ==== Lanes and elementary functions ================================================================

cdef extern from *:
    r"""
    #define WANTED_LANES 2
    #define SERIES_TERMS 48
    static const double NODES[] = {
        0.2113248654051871, 0.7886751345948129};
    static const double WEIGHTS[] = {
        0.5, 0.5};
    static const double BARYCENTRIC[] = {
        -1.7320508075688774, 1.7320508075688774};
    static const double PATH[] = {
        0.0, -0.28867513459481287, 0.28867513459481287, 0.0};
    static const double EIGENVALUES[] = {
        0.25, 0.14433756729740643, 0.25, -0.14433756729740643};
    static const double TO_MODES[] = {
        0.0, 1.0, -3.732050807568877, 0.0};
    static const double FROM_MODES[] = {
        0.0, -0.2679491924311227, 1.0, 0.0};
    static const double EXP_SERIES[] = {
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
    static const double EXP_REACH[] = {
        0.0, 5.27e-09, 4.37e-06, 0.000135, 0.00111, 0.00464, 0.0132, 0.0294, 0.0555, 0.0934, 0.144, 0.208,
        0.286, 0.378, 0.483, 0.601, 0.732, 0.874, 1.03};
    static const double DEXP_INVERSE_SERIES[] = {
        1.0, -0.5, 0.08333333333333333, 0.0, -0.001388888888888889, 0.0, 3.306878306878307e-05, 0.0,
        -8.267195767195768e-07, 0.0, 2.08767569878681e-08, 0.0, -5.284190138687493e-10, 0.0,
        1.3382536530684679e-11, 0.0, -3.3896802963225827e-13, 0.0, 8.586062056277845e-15, 0.0,
        -2.174868698558062e-16, 0.0, 5.5090028283602295e-18, 0.0, -1.3954464685812522e-19, 0.0,
        3.534707039629467e-21, 0.0, -8.953517427037546e-23, 0.0, 2.267952452337683e-24, 0.0,
        -5.744790668872202e-26, 0.0, 1.455172475614865e-27, 0.0, -3.6859949406653103e-29, 0.0,
        9.336734257095045e-31, 0.0, -2.36502241570063e-32, 0.0, 5.990671762482134e-34, 0.0,
        -1.5174548844682903e-35, 0.0, 3.843758125454189e-37, 0.0, -9.736353072646691e-39};
    static const double DEXP_INVERSE_REACH[] = {
        0.0, 1.29e-08, 0.000316, 0.000316, 0.00865, 0.00865, 0.045, 0.045, 0.121, 0.121, 0.233, 0.233,
        0.374, 0.374, 0.532, 0.532, 0.7, 0.7, 0.871, 0.871, 1.04};

    /* `real` is a vector of doubles. Its lanes hold the stages of one step or, with -DLDG_MEMBERS, the members
       of an ensemble. The nodes (stages or quadrature points) of a step fill blocks of SPREAD lanes. */
    #include <math.h>
    #include <string.h>
    #include <time.h>

    #if defined(__AVX512F__)
    #define WIDTH 8
    #elif defined(__AVX__)
    #define WIDTH 4
    #else
    #define WIDTH 2
    #endif
    #ifdef LDG_MEMBERS
    #define LANES WIDTH
    #define MEMBERS WIDTH
    #else
    #define LANES (WANTED_LANES < WIDTH ? WANTED_LANES : WIDTH)
    #define MEMBERS 1
    #endif
    #define SPREAD (LANES / MEMBERS)
    #define BLOCKS_OF(nodes) (((nodes) + SPREAD - 1) / SPREAD)
    #define INLINE static inline __attribute__((always_inline, unused))
    #define RARE static __attribute__((noinline, cold, unused))
    #define UNROLLED _Pragma("GCC unroll 512")
    #define EACH_LANE for (int l = 0; l < LANES; l++)

    #if LANES == 1
    typedef double real;
    typedef int mask;
    #define lane(v, l) ((void)(l), (v))
    #define set_lane(v, l, value) ((void)(l), *(v) = (value))
    INLINE real splat(double a) { return a; }
    INLINE real choose(mask m, real a, real b) { return m ? a : b; }
    INLINE real magnitude(real a) { return fabs(a); }
    INLINE mask negate(mask m) { return !m; }
    INLINE int any_lane(mask m) { return m; }
    INLINE real from_bits(long long base, real a, int shift) {
        long long bits;
        memcpy(&bits, &a, 8);
        bits = base - (bits >> shift);
        memcpy(&a, &bits, 8);
        return a;
    }
    #else
    typedef double real __attribute__((vector_size(8 * LANES)));
    typedef long long mask __attribute__((vector_size(8 * LANES)));
    typedef unsigned long long bits __attribute__((vector_size(8 * LANES)));
    #define lane(v, l) ((v)[l])
    #define set_lane(v, l, value) ((*(v))[l] = (value))
    INLINE real splat(double a) { return a - (real){0}; }
    INLINE real choose(mask m, real a, real b) { return (real)((m & (mask)a) | (~m & (mask)b)); }
    INLINE real magnitude(real a) { return (real)((mask)a & 0x7fffffffffffffffLL); }
    INLINE mask negate(mask m) { return ~m; }
    INLINE int any_lane(mask m) {
    #if LANES == 8
        typedef signed char bytes __attribute__((vector_size(8)));
        return (long long)__builtin_convertvector(m, bytes) != 0;
    #else
        long long any = 0;
        UNROLLED EACH_LANE any |= m[l];
        return any != 0;
    #endif
    }
    INLINE real from_bits(long long base, real a, int shift) { return (real)(base - (mask)((bits)a >> shift)); }
    #if LANES == 2
    #define FLIPPED(k) 0 ^ k, 1 ^ k
    #elif LANES == 4
    #define FLIPPED(k) 0 ^ k, 1 ^ k, 2 ^ k, 3 ^ k
    #else
    #define FLIPPED(k) 0 ^ k, 1 ^ k, 2 ^ k, 3 ^ k, 4 ^ k, 5 ^ k, 6 ^ k, 7 ^ k
    #endif
    #ifdef __clang__
    #define FLIP(v, k) __builtin_shufflevector(v, v, FLIPPED(k))
    #else
    #define FLIP(v, k) __builtin_shuffle(v, (mask){FLIPPED(k)})
    #endif
    #endif

    typedef const real *__restrict Input;
    typedef real *__restrict Output;
    #define lane_set(m, l) (lane(m, l) != 0)
    INLINE mask less(real a, real b) { return (mask)(a < b); }
    INLINE mask at_most(real a, real b) { return (mask)(a <= b); }
    INLINE mask equal(real a, real b) { return (mask)(a == b); }
    INLINE mask both(mask a, mask b) { return a & b; }
    INLINE mask either(mask a, mask b) { return a | b; }
    INLINE mask without(mask a, mask b) { return a & negate(b); }
    INLINE mask never(void) { return less(splat(0), splat(0)); }
    INLINE mask always(void) { return negate(never()); }
    INLINE mask is_finite(real a) { return less(magnitude(a), splat(INFINITY)); }
    /* A NaN in b is dropped. A compiler that vectorises at -O2 makes one instruction of the loop. */
    #if defined(__clang__) || __GNUC__ >= 12
    #define PICK(test) real r = a; EACH_LANE set_lane(&r, l, lane(b, l) test lane(a, l) ? lane(b, l) : lane(a, l))
    #else
    #define PICK(test) real r = choose((mask)(b test a), b, a)
    #endif
    INLINE real larger(real a, real b) { PICK(>); return r; }
    INLINE real smaller(real a, real b) { PICK(<); return r; }
    /* The largest of some magnitudes, or NaN if one is. It is taken over their bits, so that a compiler may
       vectorise a loop of it when `real` is a scalar. */
    #if LANES == 1
    typedef long long Peak;
    INLINE Peak raised(Peak top, real a) {
        Peak bits;
        memcpy(&bits, &a, 8);
        bits &= 0x7fffffffffffffffLL;
        return bits > top ? bits : top;
    }
    INLINE real height(Peak top) { real a; memcpy(&a, &top, 8); return a; }
    INLINE Peak no_peak(void) { return 0; }
    #else
    typedef struct { real top, sum; } Peak;
    INLINE Peak raised(Peak p, real a) { return (Peak){larger(p.top, magnitude(a)), p.sum + a}; }
    INLINE real height(Peak p) { return choose(equal(p.sum, p.sum), p.top, p.sum); }
    INLINE Peak no_peak(void) { return (Peak){splat(0), splat(0)}; }
    #endif
    /* 1/a within 12 %, for positive a. */
    INLINE real rough_inverse(real a) { return from_bits(0x7fde623822fc16e6LL, a, 0); }
    INLINE double first(real a) { return lane(a, 0); }
    /* For a mask that is the same in all the lanes of one member. */
    INLINE int any_member(mask m) { return MEMBERS > 1 ? any_lane(m) : lane_set(m, 0); }
    /* The zero is hidden from the compiler, which would call memset: slow for what is read again at once. */
    INLINE void clear(real *a, Py_ssize_t n) {
        static const volatile double hidden = 0;
        real zero = splat(__builtin_constant_p(n) ? 0 : hidden);
        for (Py_ssize_t at = 0; at < n; at++) a[at] = zero;
    }
    INLINE void add_multiple(Output to, real factor, Input from, Py_ssize_t n) {
        for (Py_ssize_t at = 0; at < n; at++) to[at] += factor * from[at];
    }
    INLINE void copy(real *to, const real *from, Py_ssize_t n) { memcpy(to, from, n * sizeof(real)); }

    /* Over the lanes of one member. */
    #if SPREAD == 1
    #define FOLD(join, v) (void)0
    #elif SPREAD == 2
    #define FOLD(join, v) v = join(v, FLIP(v, 1))
    #elif SPREAD == 4
    #define FOLD(join, v) v = join(v, FLIP(v, 1)), v = join(v, FLIP(v, 2))
    #else
    #define FOLD(join, v) v = join(v, FLIP(v, 1)), v = join(v, FLIP(v, 2)), v = join(v, FLIP(v, 4))
    #endif
    INLINE real plus(real a, real b) { return a + b; }
    INLINE real sum_across(real v) { FOLD(plus, v); return v; }
    INLINE real max_across(real v) { FOLD(larger, v); return v; }

    /* Entry d of node j, where each block holds `size` entries. */
    INLINE real of_node(const real *a, Py_ssize_t j, Py_ssize_t size, Py_ssize_t d) {
        return SPREAD == 1 ? a[j * size + d] : splat(((const double *)&a[j / SPREAD * size + d])[j % SPREAD]);
    }

    /* Entry d of the nodes that pair with those of block b: 0 with 1, 2 with 3, and so on. */
    INLINE real of_partner(const real *a, int b, int blocks, Py_ssize_t size, Py_ssize_t d) {
    #if SPREAD > 1
        (void)blocks;
        return FLIP(a[b * size + d], 1);
    #else
        return a[((b ^ 1) < blocks ? b ^ 1 : b) * size + d];
    #endif
    }

    INLINE double seconds_now(void) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    }

    /* Products of a method's tables with the vectors at its nodes. */

    /* A table with a row for each node, laid out in blocks. Spare lanes repeat the last row. Where a block is one
       node, the table stays plain numbers, which take less of the cache. */
    INLINE void spread(const double *table, int rows, int columns, real *out) {
        for (int b = 0; b < BLOCKS_OF(rows); b++)
            for (int j = 0; j < columns; j++)
                for (int l = 0; l < SPREAD; l++) {
                    int row = b * SPREAD + l < rows ? b * SPREAD + l : rows - 1;
                    ((double *)out)[(b * columns + j) * SPREAD + l] = table[row * columns + j];
                }
    }

    INLINE real coefficient(const real *table, int at) {
        return SPREAD == 1 ? splat(((const double *)table)[at]) : table[at];
    }

    INLINE real row_times(const real *table, int b, int nodes, const real *a, Py_ssize_t size, Py_ssize_t d) {
        real sums[2];
        UNROLLED for (int j = 0; j < nodes; j++) {
            real term = coefficient(table, b * nodes + j) * of_node(a, j, size, d);
            sums[j % 2] = j < 2 ? term : sums[j % 2] + term;
        }
        return nodes > 1 ? sums[0] + sums[1] : sums[0];
    }

    /* `blocks` blocks of the product of a spread table with the vectors at `nodes` nodes. */
    INLINE void blend(Input table, int blocks, int nodes, Input a, Py_ssize_t size, Output out) {
        for (Py_ssize_t d = 0; d < size; d++)
            UNROLLED for (int b = 0; b < blocks; b++) out[b * size + d] = row_times(table, b, nodes, a, size, d);
    }

    /* A square table's blend and that of one more row, `weights`, in one pass over memory. */
    INLINE void blend_with_mean(Input table, Input weights, int nodes, Input a, Py_ssize_t size,
                                Output out, Output mean) {
        for (Py_ssize_t d = 0; d < size; d++) {
            mean[d] = row_times(weights, 0, nodes, a, size, d);
            UNROLLED for (int b = 0; b < BLOCKS_OF(nodes); b++)
                out[b * size + d] = row_times(table, b, nodes, a, size, d);
        }
    }

    /* Functions over lanes. No lane's result depends on its neighbours. */
    #define BY_LANE(name, call) \
        INLINE real name(real a) { real r = a; EACH_LANE set_lane(&r, l, call(lane(a, l))); return r; }
    #define BY_LANE2(name, call) \
        INLINE real name(real a, real b) { \
            real r = a; EACH_LANE set_lane(&r, l, call(lane(a, l), lane(b, l))); return r; }
    INLINE double modulo(double a, double b) { double r = fmod(a, b); return r && (r < 0) != (b < 0) ? r + b : r; }
    INLINE double floor_divide(double a, double b) { return rint((a - modulo(a, b)) / b); }
    BY_LANE(square_root, sqrt)
    BY_LANE2(lane_modulo, modulo)
    BY_LANE2(lane_floor_divide, floor_divide)

    #if LANES == 8
    /* Eight roots and divisions take five times as long as this: a guess from the bits, good to 3.5 %, and two
       steps of the series of (1 - e)^(-1/2). The error is below one rounding. */
    RARE real exact_rsqrt(mask usual, real y, real a) { return choose(usual, y, 1 / square_root(a)); }
    INLINE real rsqrt(real a) {
        real y = from_bits(0x5fe6eb50c7b537a9LL, a, 1), e = 1 - (a * y) * y;
        y += (y * e) * ((0.5 + 0.375 * e) + (e * e) * (0.3125 + 0.2734375 * e));
        e = 1 - (a * y) * y;
        y += (y * e) * (0.5 + 0.375 * e);
        mask usual = less(magnitude(e), splat(1e-6));
        return __builtin_expect(any_lane(negate(usual)), 0) ? exact_rsqrt(usual, y, a) : y;
    }
    #else
    INLINE real rsqrt(real a) { return 1 / square_root(a); }
    #endif

    /* Python's // and %. The usual index is in range already, and a division is slow. */
    INLINE Py_ssize_t idiv(Py_ssize_t a, Py_ssize_t b) { return b > 0 ? a / b - (a % b < 0) : 0; }
    INLINE Py_ssize_t imod(Py_ssize_t a, Py_ssize_t b) { return a >= 0 && a < b ? a : a - b * idiv(a, b); }

    /* A sum that keeps what rounding takes from it. */
    typedef struct { real high, low; } Sum;
    INLINE Sum empty_sum(void) { return (Sum){splat(0), splat(0)}; }
    INLINE real sum_of(Sum s) { return s.high + s.low; }
    INLINE void accumulate(Sum *s, real term) {
        real high = s->high + term, part = high - s->high;
        s->low += (s->high - (high - part)) + (term - part);
        s->high = high;
    }

    /* The same over an array, as eight sums side by side. */
    static __attribute__((noinline, unused)) real sum_array(Input terms, Py_ssize_t n) {
        real high[8], low[8];
        Sum total = empty_sum();
        for (int j = 0; j < 8; j++) high[j] = low[j] = splat(0);
        for (; n >= 8; n -= 8, terms += 8)
            UNROLLED for (int j = 0; j < 8; j++) {
                Sum part = {high[j], low[j]};
                accumulate(&part, terms[j]);
                high[j] = part.high, low[j] = part.low;
            }
        for (int j = 0; j < 8; j++) accumulate(&total, high[j]), total.low += low[j];
        for (int j = 0; j < n; j++) accumulate(&total, terms[j]);
        return sum_of(total);
    }

    /* c[0] + c[step] u + ... + c[9 step] u^9, in an order that keeps the chain of operations short. */
    INLINE real degree_nine(const double *c, int step, real u) {
        real u2 = u * u, u4 = u2 * u2;
        real low = (c[step] + c[2 * step] * u) + (c[3 * step] + c[4 * step] * u) * u2;
        real high = (c[5 * step] + c[6 * step] * u) + (c[7 * step] + c[8 * step] * u) * u2 + c[9 * step] * u4;
        return c[0] + u * (low + high * u4);
    }

    RARE double wide_stumpff(int k, double u) {
        if (k > 1 && u < k * k) {
            double sum = 1;
            for (int n = 40; n > 0; n--) sum = 1 - sum * u / ((k + 2 * n) * (k + 2 * n - 1));
            return sum * EXP_SERIES[k];
        }
        double t = sqrt(u), half = sin(t / 2);
        double c = k % 2 ? sin(t) / t : k ? 2 * half * half / u : cos(t);
        for (int j = 2 - k % 2; j < k; j += 2) c = (EXP_SERIES[j] - c) / u;
        return c;
    }

    RARE real widened(int k, real u, real narrow) {
        EACH_LANE {
            double v = lane(u, l);
            if (v > 1 && k >= 0) set_lane(&narrow, l, wide_stumpff(k, v));
            if (v > 1 && k < 0)
                set_lane(&narrow, l, (wide_stumpff(3, v) / 2 - wide_stumpff(4, v)) / wide_stumpff(2, v));
        }
        return narrow;
    }

    /* The sum of (-u)^n / (k + 2n)!. With u = t^2: cos t, sin t / t, (1 - cos t) / t^2, and so on. */
    INLINE real stumpff(int k, real u) {
        real c = degree_nine(EXP_SERIES + k, 2, -u);
        return __builtin_expect(any_lane(less(splat(1), u)), 0) ? widened(k, u, c) : c;
    }

    /* (1 - (t/2) cot(t/2)) / t^2, with u = t^2. */
    INLINE real cotangent_rest(real u) {
        real c = degree_nine(DEXP_INVERSE_SERIES + 2, 2, -u);
        return __builtin_expect(any_lane(less(splat(1), u)), 0) ? widened(-1, u, c) : c;
    }

    #define BLOCKS BLOCKS_OF(2)
    #define POINT_BLOCKS BLOCKS_OF(0)
    #define SAMPLE_BLOCKS BLOCKS_OF(7)
    #define DIRECTIONS BLOCKS_OF(3)
    """
    enum:
        WIDTH, LANES, MEMBERS, SPREAD, BLOCKS, POINT_BLOCKS, SAMPLE_BLOCKS, DIRECTIONS
    const double* NODES
    const double* WEIGHTS
    const double* BARYCENTRIC
    const double* PATH
    const double* EIGENVALUES
    const double* TO_MODES
    const double* FROM_MODES
    ctypedef double real
    ctypedef long long mask
    ctypedef const real* Input
    ctypedef real* Output
    ctypedef struct Sum:
        pass
    ctypedef struct Peak:
        pass

cdef extern from * nogil:
    real splat(double)
    double first(real)
    double lane(real, int)
    bint lane_set(mask, int)
    void set_lane(real*, int, double)
    bint any_lane(mask)
    bint any_member(mask)
    mask never()
    mask always()
    mask negate(mask)
    mask is_finite(real)
    mask both(mask, mask)
    mask either(mask, mask)
    mask without(mask, mask)
    mask less(real, real)
    mask at_most(real, real)
    mask equal(real, real)
    real choose(mask, real, real)
    real magnitude(real)
    real rough_inverse(real)
    real sum_across(real)
    real max_across(real)
    real square_root(real)
    real rsqrt(real)
    real cotangent_rest(real)
    real larger(real, real)
    real smaller(real, real)
    real lane_modulo(real, real)
    real lane_floor_divide(real, real)
    real stumpff(int, real)
    Py_ssize_t idiv(Py_ssize_t, Py_ssize_t)
    Py_ssize_t imod(Py_ssize_t, Py_ssize_t)
    Peak no_peak()
    Peak raised(Peak, real)
    real height(Peak)
    Sum empty_sum()
    void accumulate(Sum*, real)
    real sum_of(Sum)
    real sum_array(const real*, Py_ssize_t)
    void clear(real*, Py_ssize_t)
    void add_multiple(real*, real, const real*, Py_ssize_t)
    void copy(real*, const real*, Py_ssize_t)
    real of_node(const real*, Py_ssize_t, Py_ssize_t, Py_ssize_t)
    real of_partner(const real*, int, int, Py_ssize_t, Py_ssize_t)
    void spread(const double*, int, int, real*)
    real coefficient(const real*, int)
    void blend(const real*, int, int, const real*, Py_ssize_t, real*)
    void blend_with_mean(const real*, const real*, int, const real*, Py_ssize_t, real*, real*)
    double seconds_now()


# ==== The workspace =================================================================================

cdef enum:
    STAGES = 2
    HISTORY = 6  # backward differences that improve the guess
    INTEGRALS = 1
    STATE = 4
    TANGENT = 3

cdef enum:  # the head of a record
    STATUS, TIME, STEPS, ITERATIONS, ROWS, EVENTS, REJECTED, NEWTON_STEPS, PROJECTED_STEPS,
    ENERGY_ERROR, RESIDUAL, NEXT_STEP, LAST_STEP, MODE, CORRECTION, CONTRACTION, FIRST_ENERGY
    HEAD

cdef enum:
    RUNNING, FINISHED, STOPPED, HANDED_OVER, NOT_CONVERGED, NOT_FINITE, STEP_UNDERFLOW

cdef enum:
    AUTO, NEWTON, FIXED_POINT

cdef enum:  # how a step is solved; a mode above DENSE counts the steps that still go to Newton-Krylov
    PLAIN, DENSE

cdef extern from "<float.h>":
    const double EPS "DBL_EPSILON"


# A point is a state, then its first integrals, then their dead bands. Arrays over stages lead with the block.
cdef struct Work:
    real head[HEAD]
    real resumable[HEAD]
    real constant[15]
    real mean[STAGES]
    real weight[BLOCKS]
    real guess[BLOCKS * STAGES]
    real totals[INTEGRALS + 2]
    real target[INTEGRALS]
    real band[INTEGRALS]
    real miss[INTEGRALS]
    real alpha[INTEGRALS]
    real held_alpha[INTEGRALS]
    real noise[INTEGRALS]
    real path[BLOCKS * 2]
    real eigenvalues[BLOCKS * 2]
    real to_modes[BLOCKS * 2]
    real from_modes[BLOCKS * 2]
    real axes[DIRECTIONS * TANGENT]
    real slope[DIRECTIONS * TANGENT]
    real inverse[2 * BLOCKS * TANGENT * TANGENT]
    real here[STATE + 2 * INTEGRALS]  # where the run stands
    real next[STATE + 2 * INTEGRALS]  # the end of its step
    real half[STATE + 2 * INTEGRALS]
    real side[STATE + 2 * INTEGRALS]  # the end of a side step
    real nearby[STATE + TANGENT]
    real k[BLOCKS * TANGENT]  # the unknowns
    real kept[BLOCKS * TANGENT]  # those of the step that is solved
    real last[(1 + HISTORY) * BLOCKS * TANGENT]  # those of the step before, then what its guesses missed
    real foreseen[BLOCKS * TANGENT]  # the guess from the last polynomial
    real f[BLOCKS * TANGENT]  # the right side
    real scale[TANGENT]  # what a change of each unknown is compared with
    real unit[TANGENT]
    real reference[TANGENT]  # what an error is compared with
    real gradient[2 * INTEGRALS * TANGENT]
    real observed[4]
    real c[STATE]  # the centre of the chart
    real end[STATE + 2 * INTEGRALS]
    real p[INTEGRALS * BLOCKS * TANGENT]  # the directions of the corrections
    real eta[TANGENT]
    real y[BLOCKS * TANGENT]  # the stages in the chart
    real held[INTEGRALS * BLOCKS * TANGENT]  # p of members whose correction is frozen
    real d_c[STATE]
    real d_end[STATE + 2 * INTEGRALS]
    real d_p[INTEGRALS * BLOCKS * TANGENT]
    real d_eta[TANGENT]
    real d_y[BLOCKS * TANGENT]
    real spare[BLOCKS * TANGENT]
    real direction[BLOCKS * TANGENT]
    real followed[BLOCKS * TANGENT]
    real rate  # of the iteration's contraction
    real change
    real motion
    mask failed
    mask alive
    double guess_start, guess_ratio
    int solver
    int cause
    bint stale  # the Jacobian is not yet that of this step
    bint dependent  # the integrals are nearly dependent here
    bint lost  # a side step failed
    volatile bint halt  # set by another thread: let the step under way fail, and forget it
    real* parameter
    Py_ssize_t* whole
    real* scratch
    real* basis  # of the Krylov space
    double* hessenberg
    Py_ssize_t state, tangent, values, restart, scratch_size, observed_size
    Py_ssize_t rows[2]
    Py_ssize_t fault[3]  # the first index out of range: 1 + its place, its value and its limit


# ==== Formulas derived from the problem =============================================================

cdef inline void sizes(Work* w, Input x, Output out) noexcept nogil:
    # For each tangent coordinate, the step that changes x by about its own size.
    # Operations: 0
    out[0] = splat(1.0)
    out[1] = splat(1.0)
    out[2] = splat(1.0)


cdef inline void level(Work* w, Input y, Output out) noexcept nogil:
    # For each tangent coordinate, the largest magnitude in y within the same variable.
    # Operations: 5
    cdef real v0
    v0 = larger(magnitude(y[2]), larger(magnitude(y[0]), magnitude(y[1])))
    out[0] = v0
    out[1] = v0
    out[2] = v0


cdef inline void measure(Work* w, Input x, Output out) noexcept nogil:
    # The first integrals at x, then their dead bands: eps times the sum of |v dH/dv|.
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


cdef void gradients(Work* w, Input x, Output out) noexcept nogil:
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


cdef inline void centre(Work* w, Input x, Input eta, Output c) noexcept nogil:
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


cdef inline void arrive(Work* w, Input x, Input eta, Output out) noexcept nogil:
    # The end of the step eta from x, returned to its space. What does not move keeps its bits.
    # Operations: 95
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v10, v11, v13
    cdef real v14, v15, v16, v17, v18, v19, v20, v21, v22, v23, v24, v25
    cdef real v26, v27, v28, v29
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
    v13 = 0.0625 * (v0 * v0 + (v2 * v2 + v4 * v4))
    v14 = stumpff(0, v13)
    v15 = stumpff(1, v13)
    v16 = 0.25 * (v6 * v15) - v7 * v14
    v17 = v1 * v14 + 0.25 * (v11 * v15)
    v18 = 0.25 * (v15 * v8) - v14 * v5
    v19 = 0.25 * (v10 * v15) + v14 * v3
    v20 = 0.25 * ((v0 * v17 - (v18 * v4 - v2 * v19)) * v15)
    v21 = v14 * v16 + v20
    v22 = 0.25 * (v15 * (v4 * v16 - v17 * v2 + v0 * v19))
    v23 = v22 + v18 * v14
    v24 = 0.25 * ((v0 * v18 + v16 * v2 + v4 * v17) * v15)
    v25 = v24 - v14 * v19
    v26 = 0.25 * ((v4 * v19 - v0 * v16 + v18 * v2) * v15)
    v27 = v26 + v14 * v17
    v28 = v23 * v23 + v21 * v21 + (v25 * v25 + v27 * v27)
    v29 = v28 - 1.0
    out[0] = choose(b12, v7, -(v21 - 0.5 * (v21 * v29)))
    out[1] = choose(b12, v5, 0.5 * (v23 * v29) - v23)
    out[2] = choose(b12, v3, 0.5 * (v25 * v29) - v25)
    out[3] = choose(b12, v1, v27 - 0.5 * (v27 * v29))


cdef void gap(Work* w, Input x, Input c, Output out) noexcept nogil:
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


cdef inline void observe(Work* w, Input x, Output out) noexcept nogil:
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


cdef inline void field(Work* w, Input c, Input y, Output f) noexcept nogil:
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


cdef inline void ends(
        Work* w, Input x, Input eta, Output c, Output end) noexcept nogil:
    # The centre of the step eta from x, and what the stages need of the point at its end.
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
    end[4] = 0.5 * (v31 * (w.constant[5] * v31) + v39)


cdef void ends_slope(
        Work* w, Input x, Input eta, Input d_eta, Output d_c, Output d_end) noexcept nogil:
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
    d_end[4] = -0.5 * (v64 + (v75 - v80))


cdef inline void stage(
        Work* w, Input x, Input band, Input end, Input c, Input y,
        Input k, Input average, Output f, Output p, Output sums) noexcept nogil:
    # The right side of a stage is h (f + sum of alpha p). `sums` holds each G.K, then K.W K.
    # Operations: 340
    cdef real v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11
    cdef real v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23
    cdef real v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    cdef real v36, v37, v38, v39, v40, v41, v42, v43, v44, v45, v46, v47
    cdef real v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58, v59
    cdef real v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71
    cdef real v72, v73, v74, v75, v76, v77, v78, v79, v80, v81, v82, v83
    cdef real v84, v85, v86, v87, v88, v89, v90, v91, v92, v93, v94, v95
    cdef real v96, v97, v98, v99, v100, v101, v102, v103, v104, v105, v106, v107
    cdef real v108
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
    v48 = w.constant[9] * v23
    v49 = w.constant[8] * v32
    v50 = v48 + v49
    v51 = w.constant[14] * v23
    v52 = w.constant[10] * v29
    v53 = v11 * (v51 + v52)
    v54 = w.constant[7] * v29
    v55 = w.constant[6] * v23
    v56 = v54 - v55
    v57 = w.constant[13] * v29
    v58 = w.constant[12] * v32
    v59 = v57 + v58
    v60 = v50 * v16 - v53 - v53 - (v18 * v56 + v59 * v14)
    v61 = v57 - v58
    v62 = v48 - v49
    v63 = v61 * v16 - v11 * v56 + v62 * v14
    v64 = w.constant[11] * v32
    v65 = (v64 + v52) * v16
    v66 = v54 + v55
    v67 = v65 - v61 * v18 + (v66 * v14 + v65 - v50 * v11)
    v68 = (v51 + v64) * v14
    v69 = v66 * v16 + v59 * v11 + (v68 - (v18 * v62 - v68))
    v70 = v18 * v60 - v63 * v11 - (v67 * v14 - v16 * v69)
    v71 = v18 * v69 - v67 * v11 - (v60 * v16 - v63 * v14)
    v72 = v11 * v69 + v67 * v18 + (v60 * v14 + v63 * v16)
    v73 = v71 * v71 + (v72 * v72 + v70 * v70)
    v74 = choose(less(splat(0.0), v73), splat(1.0) / v73, splat(0.0))
    v75 = v70 * v74
    v76 = k[1]
    v77 = v44 * v76
    v78 = k[2]
    v79 = v44 * v78
    v80 = k[0]
    v81 = v77 * v0 - v1 * v79 - 0.5 * v80
    v82 = v44 * v80
    v83 = v82 * v0 - v2 * v79 + 0.5 * v76
    v84 = v81 * v1 + (v78 + v2 * v83)
    v85 = 0.5 * v78 - (v82 * v1 - v2 * v77)
    v86 = v80 + (v1 * v85 - v83 * v0)
    v87 = v81 * v0 + (v2 * v85 - v76)
    v88 = v40 * v84 - (v86 * v38 + v39 * v87)
    v89 = v74 * v71
    v90 = v72 * v74
    v91 = v84 * v89 + (v86 * v75 + v90 * v87)
    v92 = v75 * v88 + v38 * v91
    v93 = v91 * v39 + v90 * v88
    v94 = v1 * v92 + v2 * v93
    v95 = v91 * v40 - v88 * v89
    v96 = v92 * v0 + v2 * v95
    v97 = v93 * v0 - v1 * v95
    v98 = v44 * (v1 * v94 + v0 * v96) + (0.5 * v97 - v92)
    v99 = v93 + 0.5 * v96 - v44 * (v97 * v0 + v2 * v94)
    v100 = (v1 * v97 - v2 * v96) * v44 - (0.5 * v94 - v95)
    v101 = stumpff(2, v3)
    v102 = v2 * v76 - v1 * v80
    v103 = stumpff(3, v3)
    v104 = v1 * v78 - v76 * v0
    v105 = v80 * v0 - v2 * v78
    v106 = v101 * v102 + v78 - v103 * (v1 * v104 - v105 * v2)
    v107 = v105 * v101 + v76 + (v104 * v0 - v2 * v102) * v103
    v108 = (v1 * v102 - v105 * v0) * v103 + (v101 * v104 + v80)
    f[0] = -v45
    f[1] = v46
    f[2] = -v47
    p[0] = -v98
    p[1] = -v99
    p[2] = -v100
    sums[0] = -(v106 * v71 - (v107 * v72 - v70 * v108))
    sums[1] = v78 * v78 + (v76 * v76 + v80 * v80)


cdef void stage_slope(
        Work* w, Input x, Input band, Input end, Input c, Input y,
        Input k, Input average, Input d_end, Input d_c, Input d_y, Input d_k,
        Input d_average, Output d_f, Output d_p, Output d_sums) noexcept nogil:
    # The directional derivative of `stage`.
    # Operations: 985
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
    cdef real v144, v145, v146, v147, v148, v149, v150, v151, v152, v153, v154, v155
    cdef real v156, v157, v159, v160, v161, v162, v163, v164, v165, v166, v167, v168
    cdef real v169, v170, v171, v172, v173, v174, v175, v176, v177, v178, v179, v180
    cdef real v181, v182, v183, v184, v185, v186, v187, v188, v189, v190, v191, v192
    cdef real v193, v194, v195, v196, v197, v198, v199, v200, v201, v202, v203, v204
    cdef real v205, v206, v207, v208, v209, v210, v211, v212, v213, v214, v215, v216
    cdef real v217, v218, v219, v220, v221, v222, v223, v224, v225, v226, v227, v228
    cdef real v229, v230, v231, v232, v233, v234, v235, v236, v237, v238, v239, v240
    cdef real v241, v242, v243, v244, v245, v246, v247, v248, v249, v250, v251, v252
    cdef real v253, v254, v255, v256, v257, v258, v259, v260, v261, v262, v263, v264
    cdef real v265, v266, v267
    cdef mask b158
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
    v105 = splat(1.0) / v104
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
    v120 = k[1]
    v121 = v97 * v120
    v122 = k[2]
    v123 = v97 * v122
    v124 = k[0]
    v125 = v121 * v1 - v3 * v123 - 0.5 * v124
    v126 = v97 * v124
    v127 = v126 * v1 - v4 * v123 + 0.5 * v120
    v128 = v125 * v3 + (v122 + v4 * v127)
    v129 = w.constant[7] * v35
    v130 = w.constant[6] * v32
    v131 = v129 + v130
    v132 = w.constant[13] * v35
    v133 = w.constant[12] * v26
    v134 = v132 + v133
    v135 = w.constant[14] * v32
    v136 = w.constant[11] * v26
    v137 = v135 + v136
    v138 = v137 * v15
    v139 = w.constant[9] * v32
    v140 = w.constant[8] * v26
    v141 = v139 - v140
    v142 = v131 * v12 + v134 * v18 + (v138 - (v21 * v141 - v138))
    v143 = w.constant[10] * v35
    v144 = v136 + v143
    v145 = v144 * v12
    v146 = v132 - v133
    v147 = v139 + v140
    v148 = v145 - v146 * v21 + (v131 * v15 + v145 - v147 * v18)
    v149 = v135 + v143
    v150 = v18 * v149
    v151 = v129 - v130
    v152 = v147 * v12 - v150 - v150 - (v21 * v151 + v134 * v15)
    v153 = v146 * v12 - v18 * v151 + v141 * v15
    v154 = v21 * v142 - v148 * v18 - (v152 * v12 - v153 * v15)
    v155 = v18 * v142 + v148 * v21 + (v152 * v15 + v153 * v12)
    v156 = v21 * v152 - v153 * v18 - (v148 * v15 - v12 * v142)
    v157 = v154 * v154 + (v155 * v155 + v156 * v156)
    b158 = less(splat(0.0), v157)
    v159 = splat(1.0) / v157
    v160 = choose(b158, v159, splat(0.0))
    v161 = v160 * v154
    v162 = 0.5 * v122 - (v126 * v3 - v4 * v121)
    v163 = v124 + (v3 * v162 - v127 * v1)
    v164 = v156 * v160
    v165 = v155 * v160
    v166 = v125 * v1 + (v4 * v162 - v120)
    v167 = v128 * v161 + (v163 * v164 + v165 * v166)
    v168 = v41 * v128 - (v163 * v98 + v92 * v166)
    v169 = v167 * v41 - v168 * v161
    v170 = w.constant[13] * v67
    v171 = w.constant[12] * v76
    v172 = v170 - v171
    v173 = w.constant[7] * v67
    v174 = w.constant[6] * v73
    v175 = v173 - v174
    v176 = v146 * v56 - v12 * v172 + (v175 * v18 + v53 * v151)
    v177 = w.constant[9] * v73
    v178 = w.constant[8] * v76
    v179 = v177 - v178
    v180 = v176 - (v179 * v15 - v59 * v141)
    v181 = v170 + v171
    v182 = v181 * v15 - v134 * v59 + (v175 * v21 - v62 * v151)
    v183 = v177 + v178
    v184 = w.constant[14] * v73
    v185 = w.constant[10] * v67
    v186 = v18 * (v184 + v185) + v53 * v149
    v187 = v182 - (v183 * v12 - v56 * v147 - v186 - v186)
    v188 = v56 * v153 + v180 * v12 + (v187 * v15 + v59 * v152)
    v189 = w.constant[11] * v76
    v190 = (v184 + v189) * v15 - v59 * v137
    v191 = v173 + v174
    v192 = v191 * v12 - v56 * v131 + (v134 * v53 + v181 * v18)
    v193 = v179 * v21 - v62 * v141 - v190 - v190 - v192
    v194 = (v185 + v189) * v12 - v144 * v56
    v195 = v194 - (v59 * v131 - v191 * v15) - (v183 * v18 + v147 * v53)
    v196 = v21 * v172 - v62 * v146 - v194 - v195
    v197 = v53 * v142 - v193 * v18 - (v196 * v21 + v62 * v148)
    v198 = v188 - v197
    v199 = v148 * v59 + v196 * v15 - (v56 * v142 + v193 * v12)
    v200 = v187 * v21 + v62 * v152 - (v180 * v18 - v153 * v53)
    v201 = v199 - v200
    v202 = v187 * v12 + v56 * v152 - (v180 * v15 + v59 * v153)
    v203 = v21 * v193 + v62 * v142 - (v196 * v18 - v148 * v53)
    v204 = v202 - v203
    v205 = (v198 * v155 - v156 * v201 - v204 * v154) * (v159 * v159)
    v206 = choose(b158, 2.0 * v205, splat(0.0))
    v207 = v206 * v154 + v204 * v160
    v208 = d_k[2]
    v209 = d_k[1]
    v210 = v122 * v113 + v97 * v208
    v211 = d_k[0]
    v212 = v211 * v97 + v124 * v113
    v213 = v44 * v123 + v4 * v210 - (v212 * v1 + v126 * v47)
    v214 = 0.5 * v209 - v213
    v215 = v120 * v113 + v209 * v97
    v216 = v3 * v210 + v42 * v123 - (v121 * v47 + v215 * v1)
    v217 = 0.5 * v211 + v216
    v218 = v208 + (v4 * v214 + v44 * v127) + (v125 * v42 - v3 * v217)
    v219 = v126 * v42 + v212 * v3 - (v215 * v4 + v44 * v121)
    v220 = 0.5 * v208 - v219
    v221 = v125 * v47 - v217 * v1 - (v209 - (v4 * v220 + v162 * v44))
    v222 = v198 * v160 - v206 * v155
    v223 = v156 * v206 + v201 * v160
    v224 = v162 * v42 + v3 * v220 - (v127 * v47 + v1 * v214)
    v225 = v211 + v224
    v226 = v221 * v165 - v222 * v166 + (v163 * v223 + v164 * v225)
    v227 = v207 * v128 + v218 * v161 + v226
    v228 = v91 * v166 + v221 * v92 + (v163 * v96 + v98 * v225)
    v229 = v88 * v128 - v218 * v41 + v228
    v230 = v41 * v227 - v88 * v167 - (v207 * v168 - v161 * v229)
    v231 = v167 * v92 + v165 * v168
    v232 = v92 * v227 + v167 * v91 - (v222 * v168 + v165 * v229)
    v233 = v169 * v42 + v3 * v230 - (v231 * v47 + v232 * v1)
    v234 = v164 * v229 - v223 * v168 - (v96 * v167 + v98 * v227)
    v235 = v164 * v168 + v98 * v167
    v236 = v3 * v235 + v4 * v231
    v237 = v235 * v1 + v4 * v169
    v238 = v4 * v232 + v231 * v44 + (v235 * v42 - v3 * v234)
    v239 = v4 * v230 + v44 * v169 + (v235 * v47 - v234 * v1)
    v240 = v3 * v238 + v236 * v42 + (v47 * v237 + v239 * v1)
    v241 = 0.5 * v233 - v234 - ((v3 * v236 + v1 * v237) * v113 + v97 * v240)
    v242 = v231 * v1 - v3 * v169
    v243 = v4 * v238 + v44 * v236 - (v233 * v1 - v242 * v47)
    v244 = 0.5 * v239 + v232 - ((v242 * v1 + v4 * v236) * v113 + v97 * v243)
    v245 = v242 * v42 - v3 * v233 - (v239 * v4 + v44 * v237)
    v246 = v230 - 0.5 * v238 + ((v3 * v242 - v4 * v237) * v113 + v97 * v245)
    v247 = v124 * v1 - v4 * v122
    v248 = v3 * v122 - v120 * v1
    v249 = v4 * v120 - v3 * v124
    v250 = v248 * v1 - v4 * v249
    v251 = (1.5 * v106 - v108) * v49
    v252 = v122 * v42 + v3 * v208 - (v209 * v1 + v120 * v47)
    v253 = v124 * v42 + v211 * v3 - (v44 * v120 + v209 * v4)
    v254 = v252 * v1 + v248 * v47 + (v253 * v4 - v44 * v249)
    v255 = v4 * v208 + v122 * v44 - (v124 * v47 + v211 * v1)
    v256 = v49 * v111
    v257 = 2.0 * (v250 * v251) + v254 * v110 + (v209 - (v104 * v255 + 2.0 * (v247 * v256)))
    v258 = v198 * (v247 * v104 + v120 + v250 * v110) - v155 * v257
    v259 = v42 * v249 - v253 * v3 + (v255 * v1 - v247 * v47)
    v260 = v3 * v249 - v247 * v1
    v261 = v211 + (v104 * v252 - 2.0 * (v256 * v248)) + (v259 * v110 + 2.0 * (v260 * v251))
    v262 = v261 * v156 + v201 * (v260 * v110 + (v104 * v248 + v124))
    v263 = v3 * v248 - v247 * v4
    v264 = v3 * v252 + v248 * v42 + (v4 * v255 - v247 * v44)
    v265 = v208 - (v253 * v104 + 2.0 * (v256 * v249)) - (v110 * v264 + 2.0 * (v251 * v263))
    v266 = (v104 * v249 + v122 - v110 * v263) * v204 + v265 * v154
    v267 = 2.0 * (v209 * v120 + v211 * v124 + v122 * v208)
    d_f[0] = -v114
    d_f[1] = -v117
    d_f[2] = -v119
    d_p[0] = v241
    d_p[1] = -v244
    d_p[2] = -v246
    d_sums[0] = -(v258 + v262 + v266)
    d_sums[1] = v267


cdef inline void slopes(Work* w, Input c, Input axes, Output out) noexcept nogil:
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


cdef void prepare(Work* w, Output out) noexcept nogil:
    # What depends on the parameters alone.
    # Operations: 15
    cdef Input a0
    cdef real v1, v2, v3, v4, v5, v6, v7, v8, v9
    a0 = w.parameter
    v1 = a0[1]
    v2 = v1 * a0[4]
    v3 = a0[2]
    v4 = v3 * a0[5]
    v5 = a0[0]
    v6 = v5 * a0[3]
    v7 = splat(1.0) / v5
    v8 = splat(1.0) / v1
    v9 = splat(1.0) / v3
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


cdef void extents(Work* w, Output out) noexcept nogil:
    # The sizes of a state, a tangent vector, the outputs and the scratch memory, then the columns'.
    # Operations: 0
    out[0] = splat(4.0)
    out[1] = splat(3.0)
    out[2] = splat(4.0)
    out[3] = splat(0.0)
    out[4] = splat(1.0)
    out[5] = splat(1.0)


# ==== The right side of the stages ==================================================================

cdef inline real* increment(Work* w, real* k) noexcept nogil:
    # eta, the weighted sum of the stages.
    blend(w.mean, 1, STAGES, k, TANGENT, w.eta)
    return w.eta


cdef inline void uncorrected(Work* w, const real* x, real* k, real* out) noexcept nogil:
    # The vector field at each stage: the right side over h, with no correction and no quadrature.
    cdef Py_ssize_t b
    blend_with_mean(w.path, w.mean, STAGES, k, TANGENT, w.y, out)
    centre(w, x, out, w.c)
    for b in range(BLOCKS):
        field(w, w.c, w.y + b * TANGENT, out + b * TANGENT)


cdef void right_side(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The right side over h at each stage, less the Gonzalez corrections w.alpha times w.p, which it also finds.
    cdef Py_ssize_t b, at
    cdef real sums[2]
    cdef Py_ssize_t a
    cdef real miss, band, norm
    blend(w.mean, 1, STAGES, k, TANGENT, w.eta)
    blend(w.path, BLOCKS, STAGES, k, TANGENT, w.y)
    ends(w, x, w.eta, w.c, w.end)
    for b in range(BLOCKS):
        at = b * TANGENT
        stage(w, x, w.band, w.end, w.c, w.y + at, k + at, k,
              out + at, w.p + at * INTEGRALS, sums)
        for a in range(2):
            w.totals[a] = sum_across(w.weight[b] * sums[a]) + (w.totals[a] if b else splat(0.0))
    norm = w.totals[INTEGRALS]
    for a in range(INTEGRALS):
        # Within the band a miss is rounding. Far outside it, the shrinking fades and alpha is exact.
        w.miss[a] = miss = (w.end[STATE + a] - w.target[a]) - w.totals[a]
        band = w.band[a]
        w.alpha[a] = choose(either(at_most(magnitude(miss), band), at_most(norm, splat(1e-290))),
                            splat(0.0), (miss - band * (band / miss)) * (splat(1.0) / norm))


cdef void corrected(Work* w, const real* x, const real* k, real* out) noexcept nogil:
    # The whole right side over h.
    cdef Py_ssize_t a, b
    right_side(w, x, k, out)
    for a in range(INTEGRALS):
        for b in range(BLOCKS):
            add_multiple(out + b * TANGENT, w.alpha[a], w.p + (b * INTEGRALS + a) * TANGENT, TANGENT)


cdef void linearised(Work* w, const real* x, const real* k, const real* d_k, real* out) noexcept nogil:
    # The derivative of `corrected` along d_k. That function must have run last, at the same k.
    cdef Py_ssize_t b, at
    cdef real sums[2]
    cdef Py_ssize_t a
    cdef real totals[2]
    cdef real share, d_alpha
    blend(w.mean, 1, STAGES, d_k, TANGENT, w.d_eta)
    blend(w.path, BLOCKS, STAGES, d_k, TANGENT, w.d_y)
    ends_slope(w, x, w.eta, w.d_eta, w.d_c, w.d_end)
    for b in range(BLOCKS):
        at = b * TANGENT
        stage_slope(w, x, w.band, w.end, w.c, w.y + at, k + at, k,
                    w.d_end, w.d_c, w.d_y + at, d_k + at, d_k,
                    out + at, w.d_p + at * INTEGRALS, sums)
        for a in range(2):
            totals[a] = sum_across(w.weight[b] * sums[a]) + (totals[a] if b else splat(0.0))
    for a in range(INTEGRALS):
        share = w.band[a] / w.miss[a]
        d_alpha = (1.0 + share * share) * (w.d_end[STATE + a] - totals[a]) - w.alpha[a] * totals[INTEGRALS]
        d_alpha = choose(equal(w.alpha[a], splat(0.0)), splat(0.0), d_alpha / w.totals[INTEGRALS])
        for b in range(BLOCKS):
            at = (b * INTEGRALS + a) * TANGENT
            add_multiple(out + b * TANGENT, d_alpha, w.p + at, TANGENT)
            add_multiple(out + b * TANGENT, w.alpha[a], w.d_p + at, TANGENT)


# ==== Newton's matrix ===============================================================================

cdef void factorise(Work* w, double h) noexcept nogil:
    # Invert I - h lambda J for each eigenvalue lambda of the Gauss matrix, with J taken at the centre.
    # The inverse only steers the iteration, so it is not pivoted.
    cdef int b, i, j, k
    cdef real* re
    cdef real x
    cdef real* im
    cdef real y, size, old
    slopes(w, w.c, w.axes, w.slope)
    for b in range(BLOCKS):
        re = w.inverse + 2 * b * TANGENT * TANGENT
        im = re + TANGENT * TANGENT
        if SPREAD == 1 and b % 2:
            continue  # the conjugate of the one before
        for i in range(TANGENT):
            for j in range(TANGENT):
                x = -h * of_node(w.slope, j, TANGENT, i)
                re[i * TANGENT + j] = x * coefficient(w.eigenvalues, 2 * b) + (1.0 if i == j else 0.0)
                im[i * TANGENT + j] = x * coefficient(w.eigenvalues, 2 * b + 1)
        for k in range(TANGENT):
            x, y = re[k * TANGENT + k], im[k * TANGENT + k]
            size = splat(1.0) / (x * x + y * y)
            x, y = x * size, -y * size
            re[k * TANGENT + k], im[k * TANGENT + k] = splat(1.0), splat(0.0)
            for j in range(TANGENT):
                old = re[k * TANGENT + j]
                re[k * TANGENT + j] = old * x - im[k * TANGENT + j] * y
                im[k * TANGENT + j] = old * y + im[k * TANGENT + j] * x
            for i in range(TANGENT):
                if i != k:
                    x, y = re[i * TANGENT + k], im[i * TANGENT + k]
                    re[i * TANGENT + k] = im[i * TANGENT + k] = splat(0.0)
                    for j in range(TANGENT):
                        re[i * TANGENT + j] -= x * re[k * TANGENT + j] - y * im[k * TANGENT + j]
                        im[i * TANGENT + j] -= x * im[k * TANGENT + j] + y * re[k * TANGENT + j]
    w.stale = False


cdef inline void precondition(Work* w, real* r) noexcept nogil:
    # r becomes (I - h A x J)^-1 r, with the Gauss matrix A.
    cdef int b, i, j
    cdef real modes[BLOCKS * TANGENT]
    cdef real total
    cdef real solved[BLOCKS * TANGENT]
    cdef real other
    cdef const real* re
    blend(w.to_modes, BLOCKS, STAGES, r, TANGENT, modes)
    for b in range(BLOCKS):
        for i in range(TANGENT):
            re = w.inverse + (2 * (b - b % 2 if SPREAD == 1 else b) * TANGENT + i) * TANGENT
            total = re[0] * modes[b * TANGENT]
            other = re[TANGENT * TANGENT] * of_partner(modes, b, BLOCKS, TANGENT, 0)
            for j in range(1, TANGENT):
                total += re[j] * modes[b * TANGENT + j]
                other += re[TANGENT * TANGENT + j] * of_partner(modes, b, BLOCKS, TANGENT, j)
            solved[b * TANGENT + i] = total + other if SPREAD == 1 and b % 2 else total - other
    blend(w.from_modes, BLOCKS, STAGES, solved, TANGENT, r)


# ==== The iteration =================================================================================

cdef enum:
    ROUGH  # without the correction, until that is worth finding
    FULL
    FROZEN  # with the correction as it stands
    BARE  # without it, to the end


cdef inline real update(Work* w, double h, mask live, bint whole) noexcept nogil:
    # Move the unknowns toward h times the right side in w.f, and its correction if `whole`.
    # Gives the change, relative to their scales.
    cdef Py_ssize_t b, d, at, n = TANGENT
    cdef real delta, new, size
    cdef Peak change = no_peak(), motion = no_peak()
    cdef Output k = w.k, f = w.f
    cdef Input scale = w.scale
    cdef Input p = &w.held[0] if MEMBERS > 1 else &w.p[0]
    cdef real noise[INTEGRALS]
    cdef real alpha[INTEGRALS]
    for d in range(INTEGRALS):
        noise[d], alpha[d] = w.noise[d], w.held_alpha[d]
    for b in range(BLOCKS):
        for d in range(n):
            at = b * n + d
            delta = f[at]
            if whole:
                delta += alpha[0] * p[(b * INTEGRALS + 0) * n + d]
            delta = h * delta - k[at]
            f[at] = delta
    if first(w.head[MODE]) == DENSE:
        if w.stale:
            factorise(w, h)
        precondition(w, f)
    for b in range(BLOCKS):
        for d in range(n):
            at = b * n + d
            delta = f[at]
            new = k[at] + delta
            size = scale[d] + magnitude(new)
            if whole:
                size += noise[0] * magnitude(p[(b * INTEGRALS + 0) * n + d])
            size = rough_inverse(size)
            change, motion = raised(change, delta * size), raised(motion, new * size)
            k[at] = choose(live, new, k[at]) if MEMBERS > 1 else new
    w.motion = choose(live, max_across(smaller(splat(1.0), height(motion))), w.motion)
    return max_across(smaller(splat(INFINITY), height(change)))


cdef inline void hold_correction(Work* w, double h, mask live) noexcept nogil:
    # Keep the correction just found for the live members. Times |p|, w.noise is the noise it brings, over eps.
    cdef Py_ssize_t a
    for a in range(INTEGRALS):
        w.held_alpha[a] = choose(live, w.alpha[a], w.held_alpha[a])
        w.noise[a] = choose(without(live, equal(w.alpha[a], splat(0.0))),
                            (0.125 / EPS * fabs(h)) * w.band[a] * rough_inverse(w.totals[INTEGRALS]), w.noise[a])
    if MEMBERS > 1:
        for a in range(INTEGRALS * BLOCKS * TANGENT):
            w.held[a] = choose(live, w.p[a], w.held[a])


cdef inline real correction_size(Work* w, double h) noexcept nogil:
    cdef Py_ssize_t b, d, n = TANGENT
    cdef real shift
    cdef Peak size = no_peak()
    cdef Input p = w.p, k = w.k, scale = w.scale, alpha = w.alpha
    for b in range(BLOCKS):
        for d in range(n):
            shift = alpha[0] * p[(b * INTEGRALS + 0) * n + d]
            size = raised(size, shift * rough_inverse(scale[d] + magnitude(k[b * n + d])))
    return fabs(h) * max_across(height(size))


cdef mask sweep(Work* w, const real* x, double h, mask live, int phase) noexcept nogil:
    # Iterate until each live member has converged, has failed, or is ready for the next phase, as returned.
    cdef int n
    cdef bint newton = first(w.head[MODE]) == DENSE
    # Newton's method that crawls is better left to the exact Jacobian.
    cdef double patience = 3 if newton else 8, gain = 0.2 if newton else 0.95
    cdef real change, ratio, slower, error, goal, best = splat(INFINITY), waited = splat(0.0)
    cdef mask done, stuck, better, onward = never()
    cdef real size = w.head[CORRECTION], last_size = size
    for n in range(400 if w.solver == FIXED_POINT else 60):
        if not any_member(live) or w.halt:
            break
        if phase != FULL:
            uncorrected(w, x, w.k, w.f)
        else:
            right_side(w, x, w.k, w.f)
            hold_correction(w, h, live)
            size = correction_size(w, h)
            w.head[CORRECTION] = choose(live, size, w.head[CORRECTION])
        change = update(w, h, live, phase == FULL or phase == FROZEN)
        w.head[ITERATIONS] += choose(live, splat(1.0), splat(0.0))

        # What is left is about the change times the contraction. That often alternates, so take two.
        error = change
        ratio = splat(0.0)
        if n or phase == FROZEN:
            ratio = change / (w.change + 1e-300)
            # A slow iteration has many more such changes to come.
            slower = smaller(splat(1.0), larger(ratio, w.head[CONTRACTION]))
            error *= slower * (1.0 + 8.0 * slower * slower)
            w.head[CONTRACTION] = choose(live, ratio, w.head[CONTRACTION])
        w.change = choose(live, change, w.change)
        # A tiny step is resolved further than the state alone would ask.
        goal = EPS * smaller(splat(1.0), 1048576.0 * w.motion)
        better = less(change, gain * best)
        best, waited = choose(better, change, best), choose(better, splat(0.0), waited + 1.0)
        stuck = negate(both(is_finite(change), less(waited, splat(patience))))
        done = both(less(change, splat(32 * EPS)), either(stuck, less(splat(0.9), ratio)))
        done = either(done, at_most(error, goal))
        if phase == ROUGH:
            done = either(done, at_most(error, larger(1e-8 * w.motion, size)))
            onward = either(onward, both(live, done))
        if phase == FULL:
            # The correction changes with the unknowns in proportion to its size.
            better = without(both(live, less(32.0 * larger(size, last_size) * change, EPS * w.motion)), done)
            onward, done = either(onward, better), either(done, better)
        stuck = without(both(live, stuck), done)
        w.failed, live = either(w.failed, stuck), without(live, either(done, stuck))
    w.failed = either(w.failed, live)
    return onward


cdef mask converge(Work* w, const real* x, double h, mask live) noexcept nogil:
    # Solve for w.k from the guess that it holds. Gives the members for which that failed.
    w.failed, w.stale = never(), True
    live = sweep(w, x, h, live, ROUGH)
    live = sweep(w, x, h, live, FULL)
    sweep(w, x, h, live, FROZEN)
    return w.failed


cdef void allow_for_noise(Work* w, const real* x, double h) noexcept nogil:
    # Widen each scale by how far the right side moves when x is disturbed in its last bits.
    cdef Py_ssize_t at, d
    cdef unsigned int bits = 1
    cdef real moved
    corrected(w, x, w.k, w.spare)
    for _ in range(4):
        for d in range(STATE):
            bits = bits * 1664525 + 1013904223
            w.nearby[d] = x[d] * (1.0 + EPS * (<int>(bits >> 29) - 4))
        corrected(w, w.nearby, w.k, w.f)
        for at in range(BLOCKS * TANGENT):
            moved = max_across(larger(splat(0.0), magnitude(w.f[at] - w.spare[at])))
            w.scale[at % TANGENT] += choose(is_finite(moved), (0.125 / EPS * fabs(h)) * moved, splat(0.0))


# ==== Newton-Krylov, for hard steps =================================================================

cdef double inner(Work* w, const real* a, const real* b) noexcept nogil:
    # The product of two vectors over the stages, with each variable in its own unit.
    cdef Py_ssize_t block, d
    cdef real total = splat(0.0)
    for block in range(BLOCKS):
        for d in range(TANGENT):
            total += w.weight[block] * (a[block * TANGENT + d] * w.unit[d]) * (b[block * TANGENT + d] * w.unit[d])
    return first(sum_across(total))


cdef void combine(Work* w, real* out, double p, const real* a, double q, const real* b) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(BLOCKS * TANGENT):
        out[at] = p * a[at] + q * b[at]


cdef double residual_at(Work* w, const real* x, double h, const real* k, real* out) noexcept nogil:
    corrected(w, x, k, out)
    combine(w, out, h, out, -1.0, k)
    return sqrt(inner(w, out, out))


cdef void choose_units(Work* w, const real* x, const real* residual) noexcept nogil:
    cdef Py_ssize_t at, d
    sizes(w, x, w.nearby)
    for at in range(BLOCKS * TANGENT):
        w.nearby[at % TANGENT] += max_across(magnitude(w.k[at]) + 1e-3 * magnitude(residual[at]))
    level(w, w.nearby, w.unit)
    for d in range(TANGENT):
        w.unit[d] = choose(less(splat(1e-290), w.unit[d]), splat(1.0) / w.unit[d], splat(1.0))


cdef double gmres(Work* w, const real* x, double h, double norm, real* out) noexcept nogil:
    # Newton's update for the residual in w.basis, whose length is `norm`. Gives the share that is left.
    cdef Py_ssize_t i, j, n = 0, size = BLOCKS * TANGENT, room = w.restart + 1
    cdef double* cosine = w.hessenberg + room * room
    cdef double* sine = cosine + room
    cdef double* side = sine + room
    cdef double* column
    cdef real* v
    cdef double length
    combine(w, w.basis, 1.0 / norm, w.basis, 0.0, w.basis)
    side[0] = norm
    while n < w.restart and fabs(side[n]) > 1e-6 * norm and not w.halt:
        v, column = w.basis + (n + 1) * size, w.hessenberg + n * room
        copy(out, v - size, size)
        if not w.stale:
            precondition(w, out)
        linearised(w, x, w.k, out, v)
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
    if not w.stale:
        precondition(w, out)
    return fabs(side[n]) / norm


cdef double relative_size(Work* w, const real* delta) noexcept nogil:
    cdef Py_ssize_t at
    cdef real size = splat(0.0)
    for at in range(BLOCKS * TANGENT):
        size = larger(size, magnitude(delta[at]) / (w.scale[at % TANGENT] + magnitude(w.k[at])))
    return first(max_across(size))


cdef bint newton_krylov(Work* w, const real* x, double h) noexcept nogil:
    # Newton's method with the exact Jacobian, damped until the residual falls.
    cdef double norm, left, change, damping, after = 0.0
    begin_step(w, x)
    for _ in range(50):
        residual_at(w, x, h, w.k, w.basis)
        choose_units(w, x, w.basis)
        norm = sqrt(inner(w, w.basis, w.basis))
        w.head[ITERATIONS] += 1.0
        w.change = splat(norm)
        if not 0 < norm < INFINITY:
            w.cause = NOT_FINITE
            return norm == 0
        factorise(w, h)
        w.stale = not fabs(first(sum_across(w.inverse[0]))) < INFINITY
        left = gmres(w, x, h, norm, w.direction)
        if w.halt:
            break
        change = relative_size(w, w.direction)
        w.cause, damping = NOT_CONVERGED, 1.0
        while damping > 1e-3:
            combine(w, w.spare, 1.0, w.k, damping, w.direction)
            after = residual_at(w, x, h, w.spare, w.f)
            if after <= (1 - 0.1 * damping * (1 - left)) * norm:
                copy(w.k, w.spare, BLOCKS * TANGENT)
                break
            if not after < INFINITY:
                w.cause = NOT_FINITE
            damping /= 2
        if left < 1e-2 and change * fmin(1.0, 8 * after / norm) < 4 * EPS:
            return True
        if left < 1e-2 and not after < 0.5 * norm:
            # An exact update that gains little has met either the noise or a fold.
            allow_for_noise(w, x, h)
            if relative_size(w, w.direction) < 16 * EPS or inner(w, w.direction, w.direction) < 1e-28:
                return True
            begin_step(w, x)
        if damping <= 1e-3:
            break
    return False


cdef bint continuation(Work* w, const real* x, double h) noexcept nogil:
    # Follow the solution from a step of zero to h.
    cdef double reached = 0.0, stride = 0.25, aim
    clear(w.followed, BLOCKS * TANGENT)
    for _ in range(64):
        aim = fmin(1.0, reached + stride)
        combine(w, w.k, aim / reached if reached else 0.0, w.followed, 0.0, w.followed)
        if newton_krylov(w, x, aim * h):
            copy(w.followed, w.k, BLOCKS * TANGENT)
            reached, stride = aim, 1.5 * stride
        else:
            stride /= 3
        if reached == 1 or w.halt or stride < 1e-3 * fmax(reached, 0.1):
            break
    return reached == 1


# ==== One step ======================================================================================

cdef void begin_step(Work* w, const real* x) noexcept nogil:
    # The scale of each unknown, and what the step from the point x aims at.
    cdef Py_ssize_t d
    sizes(w, x, w.scale)
    level(w, w.scale, w.unit)
    for d in range(TANGENT):
        w.scale[d] += 1.5e-8 * w.unit[d] + 1e-290
    clear(w.noise, INTEGRALS)
    copy(w.band, x + STATE + INTEGRALS, INTEGRALS)


cdef mask refused(Work* w, const real* x, real* out) noexcept nogil:
    # Make the state `out` a point. Gives the members for which it is not finite, or far off its level.
    cdef Py_ssize_t d
    cdef real total = splat(0.0)
    cdef mask good
    measure(w, out, out + STATE)
    for d in range(STATE + INTEGRALS):
        total += 0.0 * out[d]
    good = is_finite(total)
    w.cause = NOT_CONVERGED if any_member(good) else NOT_FINITE
    for d in range(STATE, STATE + INTEGRALS):
        total = (out[d] - w.target[d - STATE]) * 1.5e-8
        good = both(good, at_most(magnitude(total), x[d + INTEGRALS] + out[d + INTEGRALS]))
    return negate(good)


cdef inline mask conclude(Work* w, const real* x, real* out) noexcept nogil:
    arrive(w, x, increment(w, w.k), out)
    return refused(w, x, out)


cdef mask iterate(Work* w, const real* x, double h, real* out) noexcept nogil:
    # The usual way to take a step. An iteration that stalls gets a second try, with the noise allowed for.
    cdef mask failed
    cdef int a
    begin_step(w, x)
    w.dependent = False
    failed = converge(w, x, h, w.alive)
    if any_member(failed) and (MEMBERS > 1 or not w.dependent) and not w.halt:
        allow_for_noise(w, x, h)
        for a in range(INTEGRALS):
            w.band[a] *= 4.0
        failed = converge(w, x, h, failed)
    if MEMBERS == 1 and any_member(failed):
        w.cause = NOT_CONVERGED if first(w.change) < INFINITY else NOT_FINITE
        return failed
    return both(w.alive, either(failed, conclude(w, x, out)))


cdef bint rescue(Work* w, const real* x, double h, real* out, bint thorough) noexcept nogil:
    # Ever slower and surer ways to take a step, for one member. A guess may mislead, so they start at zero.
    cdef double mode = first(w.head[MODE])
    if w.halt:
        return False
    if mode <= DENSE:
        if w.solver != FIXED_POINT:
            w.head[MODE] = splat(DENSE)
        clear(w.k, BLOCKS * TANGENT)
        if not any_member(iterate(w, x, h, out)):
            return True
    if w.solver != FIXED_POINT:
        clear(w.k, BLOCKS * TANGENT)
        if newton_krylov(w, x, h) or (thorough and continuation(w, x, h)):
            if not any_member(conclude(w, x, out)):
                return True
    return False


cdef mask take_step(Work* w, const real* x, double h, real* out, bint thorough) noexcept nogil:
    # From the point x to the point `out`, with a guess in w.k. Gives the members for which it failed.
    cdef mask failed = always()
    cdef double mode = first(w.head[MODE]), before = first(w.head[ITERATIONS])
    if mode <= DENSE:
        failed = iterate(w, x, h, out)
    elif w.solver == AUTO:
        w.head[MODE] = splat(mode - 1 if mode > DENSE + 1 else PLAIN)
    if MEMBERS > 1:
        return failed
    if any_member(failed):
        return never() if rescue(w, x, h, out, thorough) else failed
    if w.solver == AUTO and first(w.head[ITERATIONS]) - before > 40:
        w.head[MODE] = splat(DENSE)
    return failed


cdef void predict(Work* w, const real* k, double start, double ratio) noexcept nogil:
    # Guess w.k from the polynomial k of another step. In that step's length, the new one begins at `start`
    # and is `ratio` long.
    cdef int i, j, m
    cdef double table[STAGES * STAGES]
    if start != w.guess_start or ratio != w.guess_ratio:
        for i in range(STAGES):
            for j in range(STAGES):
                table[i * STAGES + j] = ratio * BARYCENTRIC[j]
                for m in range(STAGES):
                    if m != j:
                        table[i * STAGES + j] *= start + ratio * NODES[i] - NODES[m]
        spread(table, STAGES, STAGES, w.guess)
        w.guess_start, w.guess_ratio = start, ratio
    blend(w.guess, BLOCKS, STAGES, k, TANGENT, w.k)


cdef inline void anticipate(Work* w) noexcept nogil:
    # Improve the guess by what such guesses missed in the last steps. Each unknown takes as many backward
    # differences as leave the least. They are judged in pairs, since one alone may be passing zero.
    cdef Py_ssize_t at, n = BLOCKS * TANGENT
    cdef real total, guess, left, least
    cdef Input missed = w.last + n
    cdef Output k = w.k, foreseen = w.foreseen
    for at in range(n):
        foreseen[at] = total = guess = k[at]
        least = magnitude(missed[at]) + magnitude(missed[n + at])
        total += missed[0 * n + at]
        left = magnitude(missed[1 * n + at]) + magnitude(missed[2 * n + at])
        guess, least = choose(less(left, least), total, guess), smaller(least, left)
        total += missed[1 * n + at]
        left = magnitude(missed[2 * n + at]) + magnitude(missed[3 * n + at])
        guess, least = choose(less(left, least), total, guess), smaller(least, left)
        total += missed[2 * n + at]
        left = magnitude(missed[3 * n + at]) + magnitude(missed[4 * n + at])
        guess, least = choose(less(left, least), total, guess), smaller(least, left)
        total += missed[3 * n + at]
        left = magnitude(missed[4 * n + at]) + magnitude(missed[5 * n + at])
        guess, least = choose(less(left, least), total, guess), smaller(least, left)
        k[at] = guess


cdef inline void remember(Work* w) noexcept nogil:
    # Add what the guess missed in the step just solved to the table of backward differences.
    cdef Py_ssize_t at, j, n = BLOCKS * TANGENT
    cdef Input kept = w.kept
    cdef Output miss = w.foreseen, missed = w.last + n
    for at in range(n):
        miss[at] = choose(w.alive, kept[at] - miss[at], splat(0.0)) if MEMBERS > 1 else kept[at] - miss[at]
    for j in range(HISTORY):
        for at in range(n):
            missed[j * n + at], miss[at] = miss[at], miss[at] - missed[j * n + at]


cdef bint side_step(Work* w, double h, double length) noexcept nogil:
    # Reach w.side by a step of `length` within the step h just solved, and leave no trace in the run.
    cdef real head[HEAD]
    cdef bint failed
    copy(head, w.head, HEAD)
    predict(w, w.kept, 0.0, length / h)
    failed = any_member(take_step(w, w.here, length, w.side, True))
    copy(w.head, head, HEAD)
    return not failed


# ==== Records and rows ==============================================================================

cdef struct Plan:
    double start, until, step, steps, remainder, every, tolerance, max_step, solver, passed, seconds
    double count, room, stride, event_room  # of the times in `at`, and of the buffers
    double sign, first_row, first_event
    const double* at
    double* records
    double* rows
    double* events


cdef inline Py_ssize_t row_size(Work* w) noexcept nogil:
    return 2 + STATE + w.observed_size


cdef inline Py_ssize_t record_size(Work* w) noexcept nogil:
    return 2 * HEAD + STATE + 2 * INTEGRALS + INTEGRALS + (1 + HISTORY) * STAGES * TANGENT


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
    cdef Py_ssize_t j, d
    cdef double* number
    if LANES == 1:
        copy(values if inward else <real*>numbers, <real*>numbers if inward else values, STAGES * TANGENT)
        return
    for j in range(BLOCKS * SPREAD if inward else STAGES):
        for d in range(TANGENT):
            number = numbers + min(j, STAGES - 1) * TANGENT + d
            if inward:
                set_lane(values + j // SPREAD * TANGENT + d, member + j % SPREAD, number[0])
            else:
                number[0] = lane(values[j // SPREAD * TANGENT + d], member + j % SPREAD)


cdef void exchange_record(Work* w, double* record, int member, bint inward) noexcept nogil:
    cdef Py_ssize_t j
    exchange(w.head, HEAD, record, member, inward)
    exchange(w.resumable, HEAD, record + HEAD, member, inward)
    exchange(w.here, STATE + 2 * INTEGRALS, record + 2 * HEAD, member, inward)
    record += 2 * HEAD + STATE + 2 * INTEGRALS
    exchange(w.target, INTEGRALS, record, member, inward)
    for j in range(1 + HISTORY):
        exchange_stages(w, w.last + j * BLOCKS * TANGENT, record + INTEGRALS + j * STAGES * TANGENT, member, inward)


cdef void write_row(Work* w, real* point, double t, double* rows, Py_ssize_t stride) noexcept nogil:
    # For each live member: the time, H, the distance from the space, the state, the integrals and outputs.
    cdef int member
    cdef double* row
    observe(w, point, w.observed)
    for member in range(MEMBERS):
        if lane_set(w.alive, member):
            row = rows + member * stride
            row[0], row[1], row[2] = t, lane(point[STATE], member), lane(w.observed[0], member)
            exchange(point, STATE, row + 3, member, False)
            exchange(w.observed + 1, w.observed_size - 1, row + 3 + STATE, member, False)


cdef bint keep_row(Work* w, Plan* plan, real* point, double t) noexcept nogil:
    # False if the buffer is full.
    cdef double used = first(w.head[ROWS]) - plan.first_row
    if used >= plan.room:
        return False
    write_row(w, point, t, plan.rows + <Py_ssize_t>used * row_size(w), <Py_ssize_t>plan.stride)
    w.head[ROWS] += 1.0
    return True


cdef void retire(Work* w, Plan* plan, mask members, int status) noexcept nogil:
    # Write the records of these members, which then take no further part in this slice.
    cdef int member
    w.head[STATUS] = splat(status)
    for member in range(MEMBERS):
        if lane_set(both(members, w.alive), member):
            exchange_record(w, plan.records + member * record_size(w), member, False)
    w.alive = without(w.alive, members)


cdef void take_up(Work* w, Plan* plan) noexcept nogil:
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
    plan.first_row, plan.first_event = first(w.head[ROWS]), first(w.head[EVENTS])
    plan.sign = copysign(1.0, plan.until - plan.start)


# ==== Steps chosen by a tolerance ===================================================================

cdef double step_error(Work* w, double h, bint again, double* motion) noexcept nogil:
    # Take the step h to w.next, and compare it with two half steps. The error and the motion are the
    # largest over the tangent coordinates, each relative to its size when the step was first tried.
    cdef Py_ssize_t at, d, a
    cdef real size, error = splat(0.0), moved = splat(0.0)
    if any_member(take_step(w, w.here, h, w.next, False)):
        return INFINITY
    copy(w.kept, w.k, BLOCKS * TANGENT)
    for at in range(BLOCKS * TANGENT):
        d = at % TANGENT
        size = magnitude(w.k[at])
        for a in range(INTEGRALS):
            if first(w.noise[a]):
                size += w.noise[a] * magnitude(w.p[(at - d) * INTEGRALS + a * TANGENT + d])
        size = max_across(size)
        if not again:
            w.reference[d] = larger(w.scale[d] + size, w.reference[d] if at > d else splat(0.0))
        moved = larger(moved, magnitude(w.k[at]) / w.reference[d])
    motion[0] = first(max_across(moved))
    predict(w, w.kept, 0.0, 0.5)
    if any_member(take_step(w, w.here, h / 2, w.half, False)):
        return INFINITY
    predict(w, w.kept, 0.5, 0.5)
    if any_member(take_step(w, w.half, h / 2, w.side, False)):
        return INFINITY
    gap(w, w.next, w.side, w.f)
    for d in range(TANGENT):
        error = larger(error, magnitude(w.f[d]) / w.reference[d])
    return first(error) * 1.0666666666666667


cdef double choose_step(Work* w, Plan* plan, double t) noexcept nogil:
    # Solve a step from t that meets the tolerance, and give its length; zero if there is none.
    # The error is measured against the motion, so that the error of a whole run follows the tolerance.
    cdef double error, allowed, factor, motion = 0.0, leap = 1.0, floor = 16 * EPS
    cdef double h = fabs(first(w.head[NEXT_STEP])), last = first(w.head[LAST_STEP])
    cdef double least = fmax(16 * EPS * fabs(t), 1e-290), projected = first(w.head[PROJECTED_STEPS])
    cdef bint again = False
    cdef int tries
    h = h if h else 1e-3
    for tries in range(200):
        h = (t + plan.sign * fmax(fmin(h, plan.max_step), least)) - t
        w.head[NEXT_STEP] = splat(h)
        predict(w, w.last, 1.0, h / last if last else 0.0)
        error = step_error(w, h, again, &motion)
        # The shortest steps may cross a kink, where none is accurate for its length.
        allowed = plan.tolerance * (1.0 if fabs(h) < 64 * least else motion) + floor
        factor = 0.85 * pow(allowed / fmax(error - floor / 2, 1e-300), 1.0 / 4)
        if error <= allowed:
            w.head[NEXT_STEP] = splat(h * fmin(factor, 1.0 if tries else 4.0))
            w.head[PROJECTED_STEPS] = smaller(w.head[PROJECTED_STEPS], splat(projected + 1))
            return h
        if w.halt:
            break
        w.head[REJECTED] += 1.0
        w.head[PROJECTED_STEPS] = splat(projected)
        again = again or error < 1e-3
        if fabs(h) < 1.5 * least or leap > 1:
            # A step with a kink in its middle may have no solution, so move the kink toward its start.
            leap *= 2
            if leap > 32:
                break
        h = leap * least if leap > 1 else fabs(h) * fmax(factor, 0.2)
    if error < INFINITY or w.cause != NOT_FINITE:
        w.cause = STEP_UNDERFLOW
    return 0.0


# ==== The step loop =================================================================================

cdef void choose_solver(Work* w, int solver, bint fresh) noexcept nogil:
    w.solver = solver
    if solver == NEWTON:
        w.head[MODE] = splat(DENSE)
    elif solver == FIXED_POINT or fresh:
        w.head[MODE] = splat(PLAIN if solver == FIXED_POINT else DENSE)
    if fresh:
        measure(w, w.here, w.here + STATE)
        copy(w.target, w.here + STATE, INTEGRALS)
        w.head[FIRST_ENERGY], w.head[CONTRACTION] = w.target[0], splat(1.0)


cdef int keep_times(Work* w, Plan* plan, double t, double h, double reach) noexcept nogil:
    # Write the rows of `at` up to `reach`, where w.next is. Gives FINISHED, or why it could not.
    cdef double time
    cdef real* point
    while first(w.head[ROWS]) < plan.count:
        time = plan.at[<Py_ssize_t>first(w.head[ROWS])]
        if (time - reach) * plan.sign > 0:
            break
        point = w.next
        if time == t:
            point = w.here
        elif time != reach:
            point = w.side
            if not side_step(w, h, time - t):
                return w.cause
        if not keep_row(w, plan, point, time):
            return RUNNING
    return FINISHED


cdef inline void count_step(Work* w, double t) noexcept nogil:
    w.head[STEPS] += 1.0
    w.head[TIME] = splat(t)
    w.head[NEWTON_STEPS] += 1.0 if first(w.head[MODE]) else 0.0
    w.head[ENERGY_ERROR] = larger(w.head[ENERGY_ERROR], magnitude(w.next[STATE] - w.head[FIRST_ENERGY]))


cdef void take_back(Work* w) noexcept nogil:
    # Forget the step under way, except for the rows that it has written.
    w.resumable[ROWS] = w.head[ROWS]
    copy(w.head, w.resumable, HEAD)


cdef int fail(Work* w, int status) noexcept nogil:
    if w.halt:
        take_back(w)
        return RUNNING
    w.head[RESIDUAL] = w.change
    return status


cdef int look_inside(Work* w, Plan* plan, double t, double h, double reach, bint last) noexcept nogil:
    # Attend to what falls within the step just solved, which is in w.kept and w.next. Gives HANDED_OVER if
    # the run goes on past it. A step that is cut short ends the run, and is not part of a resumed one.
    cdef int status = FINISHED if last else HANDED_OVER, kept
    if plan.tolerance and (reach - plan.until) * plan.sign > 0:
        if not side_step(w, h, plan.until - t):
            return fail(w, w.cause)
        copy(w.kept, w.k, BLOCKS * TANGENT)
        copy(w.next, w.side, STATE + 2 * INTEGRALS)
        h, reach, status = plan.until - t, plan.until, FINISHED
    kept = keep_times(w, plan, t, h, reach)
    if kept != FINISHED:
        # The next slice solves the same step again, and writes the remaining rows.
        take_back(w)
        return fail(w, kept)
    if status != HANDED_OVER:
        count_step(w, reach)
        if plan.count < 0:
            keep_row(w, plan, w.next, reach)
    return status


cdef int advance(Work* w, Plan* plan) noexcept nogil:
    # Step until the run ends, a buffer is full or the time is up. Gives the status of the live members.
    cdef double t, h, reach, steps, deadline = seconds_now() + plan.seconds
    cdef long long taken = 0, every = <long long>plan.every
    cdef long long due = every - <long long>first(w.head[STEPS]) % every
    cdef bint last
    cdef int status
    cdef mask failed
    cdef bint fresh = isnan(first(w.head[FIRST_ENERGY])) and not first(w.head[ROWS])
    choose_solver(w, <int>plan.solver, fresh)
    if fresh:
        copy(w.resumable, w.head, HEAD)
        retire(w, plan, negate(is_finite(w.target[0])), NOT_FINITE)
        if plan.count < 0:
            keep_row(w, plan, w.here, plan.start)
    while any_member(w.alive):
        copy(w.resumable, w.head, HEAD)
        t, steps = first(w.head[TIME]), first(w.head[STEPS])
        last = steps >= plan.steps >= 0
        if (t == plan.until or last) if plan.tolerance else (last and not plan.remainder):
            if plan.count >= 0:
                return keep_times(w, plan, t, 1.0, t)
            return FINISHED if due == every or keep_row(w, plan, w.here, t) else RUNNING
        if first(w.head[ROWS]) - plan.first_row >= plan.room:
            break
        taken += 1
        if taken % 16 == 0 and taken > 1 and seconds_now() > deadline:
            break

        if MEMBERS == 1 and plan.tolerance:
            h = choose_step(w, plan, t)
            if not h:
                return fail(w, w.cause)
            reach = t + h
        else:
            h = plan.remainder if last else plan.step
            t, reach = plan.start + steps * plan.step, plan.start + (steps + 1) * plan.step
            if last or (steps + 1 == plan.steps and not plan.remainder):
                reach = plan.until
            predict(w, w.last, 1.0, h / plan.step)
            if not last:
                anticipate(w)
            failed = take_step(w, w.here, h, w.next, True)
            if any_member(failed):
                w.head[NEXT_STEP] = splat(h)
                if MEMBERS == 1:
                    return fail(w, w.cause)
                retire(w, plan, failed, HANDED_OVER)
            copy(w.kept, w.k, BLOCKS * TANGENT)
        if last or plan.tolerance or plan.count >= 0:
            status = look_inside(w, plan, t, h, reach, last)
            if status != HANDED_OVER:
                return status

        count_step(w, reach)
        w.head[LAST_STEP] = splat(h)
        if not plan.tolerance:
            remember(w)
        commit(w)
        due -= 1
        if not due:
            due = every
            if plan.count < 0:
                keep_row(w, plan, w.here, reach)
    return RUNNING


cdef inline void commit(Work* w) noexcept nogil:
    # A member that has ended keeps its last state, which is finite and so costs no slow paths.
    cdef Py_ssize_t d
    for d in range(STATE + 2 * INTEGRALS):
        w.here[d] = choose(w.alive, w.next[d], w.here[d]) if MEMBERS > 1 else w.next[d]
    for d in range(BLOCKS * TANGENT):
        w.last[d] = choose(w.alive, w.kept[d], splat(0.0)) if MEMBERS > 1 else w.kept[d]


# ==== Calls from the runtime ========================================================================

_DESCRIPTION = (
    '{"interface":1,"method":{"name":"gonzalez4","order":4,"stages":2,"keeps_energy":true,"symm'
    'etric":true,"implicit":true},"parameters":[{"name":"inertia","shape":[3],"table":false,"wh'
    'ole":false},{"name":"v0","shape":[3],"table":false,"whole":false}],"columns":[{"name":"q",'
    '"role":"variable","shape":[4],"family":false,"space":"S3"},{"name":"momentum","role":"outp'
    'ut","shape":[3],"family":false}],"events":[],"dissipative":false,"indices":[],"defaults":{'
    '"inertia":[1.0,5.0,60.0],"v0":[1.0,0.5,-1.0]},"attached":{"structure":"deea44106eda332bff4'
    '973743bc3a2ea6e8d1d3f642c1679a7b1816d399aa390","checks":{"factors":[{"names":["q"],"widths'
    '":[4],"dimension":3,"family":false,"space":"S3","flat":false}],"claims":[{"key":"vector_fi'
    'eld: q","claim":"q stays on S3","kind":"equal","root":"claim 0","messages":["vector_field '
    'takes q off S3: it leaves its space {where}, with a rate of {a} where the tangent part has'
    ' {b}; give d/dt of the variable as it is stored","vector_field takes q off S3: it leaves i'
    'ts space {where}, with a rate of {a} where the tangent part has {b}; give d/dt of the vari'
    'able as it is stored","vector_field takes q off S3: it leaves its space {where}, with a ra'
    'te of {a} where the tangent part has {b}; give d/dt of the variable as it is stored","vect'
    'or_field takes q off S3: it leaves its space {where}, with a rate of {a} where the tangent'
    ' part has {b}; give d/dt of the variable as it is stored"]},{"key":"vector_field","claim":'
    '"vector_field keeps H","kind":"equal","root":"claim 1","messages":["vector_field does not '
    'keep H: dH/dt is {a} {where}; correct the field or the hamiltonian"]}],"indices":[],"masse'
    's":[],"program":{"nodes":[["source",["state","q"],[],[]],["integer",0,[],[]],["load",null,'
    '[0,1],[]],["source",["noise","0"],[],[]],["load",null,[3,1],[]],["mul",null,[4,4],[]],["in'
    'teger",1,[],[]],["load",null,[3,6],[]],["mul",null,[7,7],[]],["add",null,[5,8],[]],["integ'
    'er",2,[],[]],["load",null,[3,10],[]],["mul",null,[11,11],[]],["add",null,[9,12],[]],["scal'
    'e",0.25,[13],[]],["stumpff",0,[14],[]],["mul",null,[2,15],[]],["stumpff",1,[14],[]],["load'
    '",null,[0,10],[]],["mul",null,[18,7],[]],["load",null,[0,6],[]],["mul",null,[20,4],[]],["a'
    'dd",null,[19,21],[]],["integer",3,[],[]],["load",null,[0,23],[]],["mul",null,[24,11],[]],['
    '"add",null,[22,25],[]],["mul",null,[17,26],[]],["scale",0.5,[27],[]],["sub",null,[16,28],['
    ']],["mul",null,[18,11],[]],["mul",null,[24,7],[]],["mul",null,[2,4],[]],["add",null,[31,32'
    '],[]],["sub",null,[30,33],[]],["mul",null,[17,34],[]],["scale",0.5,[35],[]],["mul",null,[2'
    '0,15],[]],["sub",null,[36,37],[]],["scale",-1.0,[38],[]],["mul",null,[2,7],[]],["mul",null'
    ',[20,11],[]],["add",null,[40,41],[]],["mul",null,[24,4],[]],["sub",null,[42,43],[]],["mul"'
    ',null,[17,44],[]],["scale",0.5,[45],[]],["mul",null,[18,15],[]],["add",null,[46,47],[]],["'
    'mul",null,[24,15],[]],["mul",null,[20,7],[]],["mul",null,[18,4],[]],["mul",null,[2,11],[]]'
    ',["add",null,[51,52],[]],["sub",null,[50,53],[]],["mul",null,[17,54],[]],["scale",0.5,[55]'
    ',[]],["sub",null,[49,56],[]],["number",1.0,[],[]],["mul",null,[20,20],[]],["mul",null,[2,2'
    '],[]],["add",null,[59,60],[]],["mul",null,[18,18],[]],["mul",null,[24,24],[]],["add",null,'
    '[62,63],[]],["add",null,[61,64],[]],["norm",null,[65],[]],["sub",null,[58,66],[]],["abs",n'
    'ull,[67],[]],["sub",null,[65,58],[]],["mul",null,[69,2],[]],["scale",0.5,[70],[]],["sub",n'
    'ull,[2,71],[]],["mul",null,[69,20],[]],["scale",0.5,[73],[]],["sub",null,[20,74],[]],["mul'
    '",null,[69,18],[]],["scale",0.5,[76],[]],["sub",null,[77,18],[]],["scale",-1.0,[78],[]],["'
    'mul",null,[69,24],[]],["scale",0.5,[80],[]],["sub",null,[24,81],[]],["source",["parameter"'
    ',"inertia"],[],[]],["load",null,[83,10],[]],["reciprocal",null,[84],[]],["load",null,[83,6'
    '],[]],["source",["parameter","v0"],[],[]],["load",null,[87,6],[]],["mul",null,[86,88],[]],'
    '["mul",null,[24,18],[]],["mul",null,[2,20],[]],["sub",null,[90,91],[]],["mul",null,[89,92]'
    ',[]],["load",null,[83,1],[]],["load",null,[87,1],[]],["mul",null,[94,95],[]],["mul",null,['
    '24,20],[]],["mul",null,[2,18],[]],["add",null,[97,98],[]],["mul",null,[96,99],[]],["add",n'
    'ull,[93,100],[]],["scale",2.0,[101],[]],["load",null,[87,10],[]],["mul",null,[84,103],[]],'
    '["add",null,[62,59],[]],["scale",2.0,[105],[]],["sub",null,[106,58],[]],["mul",null,[104,1'
    '07],[]],["sub",null,[102,108],[]],["mul",null,[85,109],[]],["mul",null,[24,110],[]],["reci'
    'procal",null,[94],[]],["scale",2.0,[64],[]],["sub",null,[113,58],[]],["mul",null,[96,114],'
    '[]],["mul",null,[20,18],[]],["mul",null,[24,2],[]],["add",null,[116,117],[]],["mul",null,['
    '89,118],[]],["sub",null,[97,98],[]],["mul",null,[104,120],[]],["add",null,[119,121],[]],["'
    'scale",2.0,[122],[]],["sub",null,[115,123],[]],["mul",null,[112,124],[]],["mul",null,[125,'
    '20],[]],["reciprocal",null,[86],[]],["add",null,[59,63],[]],["scale",2.0,[128],[]],["sub",'
    'null,[129,58],[]],["mul",null,[89,130],[]],["sub",null,[116,117],[]],["mul",null,[96,132],'
    '[]],["add",null,[90,91],[]],["mul",null,[104,134],[]],["add",null,[133,135],[]],["scale",2'
    '.0,[136],[]],["sub",null,[131,137],[]],["mul",null,[127,138],[]],["mul",null,[18,139],[]],'
    '["add",null,[126,140],[]],["sub",null,[111,141],[]],["scale",-0.5,[142],[]],["mul",null,[1'
    '10,20],[]],["mul",null,[2,139],[]],["mul",null,[24,125],[]],["add",null,[145,146],[]],["ad'
    'd",null,[144,147],[]],["mul",null,[2,148],[]],["mul",null,[18,142],[]],["sub",null,[149,15'
    '0],[]],["mul",null,[125,18],[]],["mul",null,[20,139],[]],["mul",null,[2,110],[]],["sub",nu'
    'll,[153,154],[]],["sub",null,[152,155],[]],["mul",null,[156,20],[]],["mul",null,[24,139],['
    ']],["mul",null,[2,125],[]],["mul",null,[110,18],[]],["sub",null,[159,160],[]],["sub",null,'
    '[158,161],[]],["mul",null,[24,162],[]],["sub",null,[157,163],[]],["add",null,[151,164],[]]'
    ',["mul",null,[18,165],[]],["mul",null,[156,18],[]],["mul",null,[24,148],[]],["add",null,[1'
    '67,168],[]],["mul",null,[2,162],[]],["mul",null,[20,142],[]],["add",null,[170,171],[]],["a'
    'dd",null,[169,172],[]],["mul",null,[173,20],[]],["sub",null,[166,174],[]],["mul",null,[20,'
    '148],[]],["mul",null,[162,18],[]],["add",null,[176,177],[]],["mul",null,[2,156],[]],["mul"'
    ',null,[24,142],[]],["add",null,[179,180],[]],["sub",null,[178,181],[]],["mul",null,[182,24'
    '],[]],["add",null,[175,183],[]],["scale",0.5,[184],[]],["scale",0.5,[162],[]],["mul",null,'
    '[2,173],[]],["mul",null,[24,165],[]],["sub",null,[187,188],[]],["mul",null,[182,18],[]],["'
    'add",null,[189,190],[]],["scale",0.5,[191],[]],["scale",-0.5,[148],[]],["mul",null,[182,20'
    '],[]],["mul",null,[2,165],[]],["add",null,[194,195],[]],["mul",null,[24,173],[]],["add",nu'
    'll,[196,197],[]],["scale",-0.5,[198],[]],["scale",0.5,[156],[]],["mul",null,[20,165],[]],['
    '"mul",null,[182,2],[]],["mul",null,[173,18],[]],["sub",null,[202,203],[]],["sub",null,[201'
    ',204],[]],["scale",0.5,[205],[]],["abs",null,[139],[]],["source",["size","q"],[],[]],["loa'
    'd",null,[208,10],[]],["mul",null,[207,209],[]],["abs",null,[18],[]],["mul",null,[127,127],'
    '[]],["abs",null,[86],[]],["mul",null,[212,213],[]],["abs",null,[138],[]],["mul",null,[214,'
    '215],[]],["abs",null,[127],[]],["abs",null,[103],[]],["abs",null,[84],[]],["mul",null,[218'
    ',219],[]],["abs",null,[134],[]],["mul",null,[220,221],[]],["scale",2.0,[222],[]],["abs",nu'
    'll,[104],[]],["abs",null,[24],[]],["mul",null,[209,225],[]],["load",null,[208,23],[]],["mu'
    'l",null,[211,227],[]],["add",null,[226,228],[]],["abs",null,[2],[]],["load",null,[208,6],['
    ']],["mul",null,[230,231],[]],["load",null,[208,1],[]],["abs",null,[20],[]],["mul",null,[23'
    '3,234],[]],["add",null,[232,235],[]],["add",null,[229,236],[]],["mul",null,[224,237],[]],['
    '"add",null,[223,238],[]],["abs",null,[96],[]],["mul",null,[230,227],[]],["mul",null,[225,2'
    '33],[]],["add",null,[241,242],[]],["mul",null,[211,231],[]],["mul",null,[209,234],[]],["ad'
    'd",null,[244,245],[]],["add",null,[243,246],[]],["mul",null,[240,247],[]],["abs",null,[94]'
    ',[]],["abs",null,[95],[]],["mul",null,[249,250],[]],["abs",null,[132],[]],["mul",null,[251'
    ',252],[]],["scale",2.0,[253],[]],["add",null,[248,254],[]],["add",null,[239,255],[]],["sca'
    'le",2.0,[256],[]],["abs",null,[89],[]],["mul",null,[225,227],[]],["mul",null,[231,234],[]]'
    ',["add",null,[259,260],[]],["mul",null,[258,261],[]],["scale",4.0,[262],[]],["abs",null,[8'
    '8],[]],["mul",null,[264,213],[]],["abs",null,[130],[]],["mul",null,[265,266],[]],["scale",'
    '2.0,[267],[]],["add",null,[263,268],[]],["add",null,[257,269],[]],["mul",null,[217,270],[]'
    '],["add",null,[216,271],[]],["mul",null,[211,272],[]],["add",null,[210,273],[]],["abs",nul'
    'l,[112],[]],["abs",null,[118],[]],["mul",null,[265,276],[]],["scale",2.0,[277],[]],["mul",'
    'null,[258,247],[]],["add",null,[278,279],[]],["abs",null,[120],[]],["mul",null,[220,281],['
    ']],["scale",2.0,[282],[]],["mul",null,[230,209],[]],["mul",null,[211,233],[]],["add",null,'
    '[284,285],[]],["mul",null,[225,231],[]],["mul",null,[234,227],[]],["add",null,[287,288],[]'
    '],["add",null,[286,289],[]],["mul",null,[224,290],[]],["add",null,[283,291],[]],["add",nul'
    'l,[280,292],[]],["scale",2.0,[293],[]],["abs",null,[114],[]],["mul",null,[251,295],[]],["s'
    'cale",2.0,[296],[]],["mul",null,[209,211],[]],["add",null,[259,298],[]],["mul",null,[240,2'
    '99],[]],["scale",4.0,[300],[]],["add",null,[297,301],[]],["add",null,[294,302],[]],["mul",'
    'null,[275,303],[]],["mul",null,[112,112],[]],["mul",null,[305,249],[]],["abs",null,[124],['
    ']],["mul",null,[306,307],[]],["add",null,[304,308],[]],["mul",null,[234,309],[]],["abs",nu'
    'll,[125],[]],["mul",null,[311,231],[]],["add",null,[310,312],[]],["add",null,[274,313],[]]'
    ',["abs",null,[110],[]],["mul",null,[315,227],[]],["mul",null,[85,85],[]],["mul",null,[317,'
    '219],[]],["abs",null,[109],[]],["mul",null,[318,319],[]],["abs",null,[85],[]],["add",null,'
    '[260,298],[]],["mul",null,[224,322],[]],["scale",4.0,[323],[]],["abs",null,[107],[]],["mul'
    '",null,[220,325],[]],["scale",2.0,[326],[]],["add",null,[324,327],[]],["abs",null,[92],[]]'
    ',["mul",null,[265,329],[]],["scale",2.0,[330],[]],["mul",null,[258,237],[]],["add",null,[3'
    '31,332],[]],["abs",null,[99],[]],["mul",null,[251,334],[]],["scale",2.0,[335],[]],["mul",n'
    'ull,[240,290],[]],["add",null,[336,337],[]],["add",null,[333,338],[]],["scale",2.0,[339],['
    ']],["add",null,[328,340],[]],["mul",null,[321,341],[]],["add",null,[320,342],[]],["mul",nu'
    'll,[225,343],[]],["add",null,[316,344],[]],["add",null,[314,345],[]],["abs",null,[142],[]]'
    ',["add",null,[346,347],[]],["scale",0.5,[348],[]],["mul",null,[209,311],[]],["mul",null,[2'
    '11,309],[]],["add",null,[350,351],[]],["mul",null,[233,315],[]],["mul",null,[230,343],[]],'
    '["add",null,[353,354],[]],["mul",null,[207,231],[]],["mul",null,[272,234],[]],["add",null,'
    '[356,357],[]],["add",null,[355,358],[]],["add",null,[352,359],[]],["mul",null,[230,360],[]'
    '],["abs",null,[156],[]],["mul",null,[362,233],[]],["add",null,[361,363],[]],["mul",null,[3'
    '47,227],[]],["mul",null,[346,225],[]],["add",null,[365,366],[]],["add",null,[364,367],[]],'
    '["mul",null,[311,227],[]],["mul",null,[225,309],[]],["add",null,[369,370],[]],["mul",null,'
    '[230,272],[]],["mul",null,[207,233],[]],["add",null,[372,373],[]],["add",null,[371,374],[]'
    '],["mul",null,[231,315],[]],["mul",null,[343,234],[]],["add",null,[376,377],[]],["add",nul'
    'l,[375,378],[]],["mul",null,[379,234],[]],["abs",null,[148],[]],["mul",null,[381,231],[]],'
    '["add",null,[380,382],[]],["mul",null,[207,227],[]],["mul",null,[225,272],[]],["add",null,'
    '[384,385],[]],["mul",null,[230,309],[]],["mul",null,[311,233],[]],["add",null,[387,388],[]'
    '],["mul",null,[211,343],[]],["mul",null,[209,315],[]],["add",null,[390,391],[]],["add",nul'
    'l,[389,392],[]],["add",null,[386,393],[]],["mul",null,[211,394],[]],["abs",null,[162],[]],'
    '["mul",null,[209,396],[]],["add",null,[395,397],[]],["add",null,[383,398],[]],["add",null,'
    '[368,399],[]],["mul",null,[225,400],[]],["abs",null,[182],[]],["mul",null,[402,227],[]],["'
    'add",null,[401,403],[]],["mul",null,[209,362],[]],["mul",null,[211,360],[]],["add",null,[4'
    '05,406],[]],["mul",null,[225,379],[]],["mul",null,[381,227],[]],["add",null,[408,409],[]],'
    '["add",null,[407,410],[]],["mul",null,[230,394],[]],["mul",null,[233,396],[]],["add",null,'
    '[412,413],[]],["mul",null,[347,231],[]],["mul",null,[346,234],[]],["add",null,[415,416],[]'
    '],["add",null,[414,417],[]],["add",null,[411,418],[]],["mul",null,[419,234],[]],["abs",nul'
    'l,[173],[]],["mul",null,[421,231],[]],["add",null,[420,422],[]],["abs",null,[165],[]],["mu'
    'l",null,[209,424],[]],["mul",null,[396,227],[]],["mul",null,[225,394],[]],["add",null,[426'
    ',427],[]],["mul",null,[362,231],[]],["mul",null,[360,234],[]],["add",null,[429,430],[]],["'
    'add",null,[428,431],[]],["mul",null,[209,347],[]],["mul",null,[346,211],[]],["add",null,[4'
    '33,434],[]],["mul",null,[230,379],[]],["mul",null,[381,233],[]],["add",null,[436,437],[]],'
    '["add",null,[435,438],[]],["add",null,[432,439],[]],["mul",null,[440,211],[]],["add",null,'
    '[425,441],[]],["add",null,[423,442],[]],["add",null,[404,443],[]],["abs",null,[184],[]],["'
    'add",null,[444,445],[]],["scale",0.5,[446],[]],["add",null,[394,396],[]],["scale",0.5,[448'
    '],[]],["abs",null,[191],[]],["mul",null,[402,209],[]],["mul",null,[211,400],[]],["add",nul'
    'l,[451,452],[]],["mul",null,[233,421],[]],["mul",null,[230,419],[]],["add",null,[454,455],'
    '[]],["mul",null,[424,227],[]],["mul",null,[440,225],[]],["add",null,[457,458],[]],["add",n'
    'ull,[456,459],[]],["add",null,[453,460],[]],["add",null,[450,461],[]],["scale",0.5,[462],['
    ']],["add",null,[381,379],[]],["scale",0.5,[464],[]],["mul",null,[421,227],[]],["mul",null,'
    '[419,225],[]],["add",null,[466,467],[]],["mul",null,[402,231],[]],["mul",null,[400,234],[]'
    '],["add",null,[469,470],[]],["mul",null,[230,440],[]],["mul",null,[233,424],[]],["add",nul'
    'l,[472,473],[]],["add",null,[471,474],[]],["add",null,[468,475],[]],["abs",null,[198],[]],'
    '["add",null,[476,477],[]],["scale",0.5,[478],[]],["add",null,[362,360],[]],["scale",0.5,[4'
    '80],[]],["abs",null,[205],[]],["mul",null,[230,400],[]],["mul",null,[402,233],[]],["add",n'
    'ull,[483,484],[]],["mul",null,[419,211],[]],["mul",null,[209,421],[]],["add",null,[486,487'
    '],[]],["add",null,[485,488],[]],["mul",null,[424,231],[]],["mul",null,[440,234],[]],["add"'
    ',null,[490,491],[]],["add",null,[489,492],[]],["add",null,[482,493],[]],["scale",0.5,[494]'
    ',[]],["mul",null,[96,85],[]],["mul",null,[496,109],[]],["mul",null,[104,112],[]],["mul",nu'
    'll,[498,124],[]],["add",null,[497,499],[]],["mul",null,[2,500],[]],["mul",null,[96,112],[]'
    '],["mul",null,[502,124],[]],["mul",null,[104,85],[]],["mul",null,[504,109],[]],["sub",null'
    ',[503,505],[]],["mul",null,[18,506],[]],["add",null,[501,507],[]],["mul",null,[127,104],[]'
    '],["mul",null,[509,138],[]],["mul",null,[89,85],[]],["mul",null,[511,109],[]],["sub",null,'
    '[510,512],[]],["mul",null,[24,513],[]],["sub",null,[514,507],[]],["mul",null,[89,112],[]],'
    '["mul",null,[516,124],[]],["mul",null,[127,96],[]],["mul",null,[518,138],[]],["add",null,['
    '517,519],[]],["mul",null,[520,20],[]],["add",null,[515,521],[]],["sub",null,[508,522],[]],'
    '["mul",null,[24,523],[]],["sub",null,[497,499],[]],["mul",null,[525,20],[]],["mul",null,[1'
    '8,513],[]],["sub",null,[526,527],[]],["mul",null,[89,127],[]],["mul",null,[529,138],[]],["'
    'add",null,[503,530],[]],["mul",null,[24,531],[]],["sub",null,[517,519],[]],["mul",null,[2,'
    '533],[]],["sub",null,[534,532],[]],["sub",null,[532,535],[]],["add",null,[528,536],[]],["m'
    'ul",null,[537,18],[]],["sub",null,[524,538],[]],["mul",null,[525,24],[]],["add",null,[510,'
    '512],[]],["mul",null,[541,2],[]],["sub",null,[540,542],[]],["sub",null,[530,505],[]],["mul'
    '",null,[544,20],[]],["mul",null,[520,18],[]],["sub",null,[545,546],[]],["add",null,[545,54'
    '7],[]],["add",null,[543,548],[]],["mul",null,[2,549],[]],["mul",null,[541,20],[]],["mul",n'
    'ull,[18,500],[]],["sub",null,[551,552],[]],["mul",null,[24,533],[]],["add",null,[553,554],'
    '[]],["mul",null,[555,20],[]],["add",null,[550,556],[]],["sub",null,[539,557],[]],["mul",nu'
    'll,[173,558],[]],["mul",null,[537,20],[]],["mul",null,[2,523],[]],["sub",null,[560,561],[]'
    '],["mul",null,[555,18],[]],["mul",null,[24,549],[]],["add",null,[563,564],[]],["sub",null,'
    '[562,565],[]],["mul",null,[566,165],[]],["sub",null,[559,567],[]],["mul",null,[20,523],[]]'
    ',["mul",null,[537,2],[]],["add",null,[569,570],[]],["mul",null,[555,24],[]],["mul",null,[1'
    '8,549],[]],["sub",null,[572,573],[]],["add",null,[571,574],[]],["mul",null,[182,575],[]],['
    '"add",null,[568,576],[]],["scale",-1.0,[577],[]],["number",0.0,[],[]],["abs",null,[575],[]'
    '],["mul",null,[400,580],[]],["abs",null,[537],[]],["mul",null,[233,582],[]],["abs",null,[4'
    '98],[]],["mul",null,[584,303],[]],["mul",null,[306,224],[]],["mul",null,[275,220],[]],["sc'
    'ale",2.0,[587],[]],["add",null,[586,588],[]],["mul",null,[589,307],[]],["add",null,[585,59'
    '0],[]],["abs",null,[496],[]],["mul",null,[592,341],[]],["mul",null,[318,240],[]],["mul",nu'
    'll,[251,321],[]],["scale",2.0,[595],[]],["add",null,[594,596],[]],["mul",null,[597,319],[]'
    '],["add",null,[593,598],[]],["add",null,[591,599],[]],["mul",null,[600,234],[]],["abs",nul'
    'l,[525],[]],["mul",null,[602,231],[]],["add",null,[601,603],[]],["abs",null,[511],[]],["mu'
    'l",null,[605,341],[]],["mul",null,[265,321],[]],["scale",2.0,[607],[]],["mul",null,[258,31'
    '8],[]],["add",null,[608,609],[]],["mul",null,[610,319],[]],["add",null,[606,611],[]],["abs'
    '",null,[509],[]],["mul",null,[613,270],[]],["mul",null,[220,217],[]],["scale",2.0,[615],[]'
    '],["mul",null,[224,214],[]],["add",null,[616,617],[]],["mul",null,[618,215],[]],["add",nul'
    'l,[614,619],[]],["add",null,[612,620],[]],["mul",null,[621,211],[]],["abs",null,[513],[]],'
    '["mul",null,[623,209],[]],["add",null,[622,624],[]],["add",null,[604,625],[]],["mul",null,'
    '[214,240],[]],["mul",null,[251,217],[]],["scale",2.0,[628],[]],["add",null,[627,629],[]],['
    '"mul",null,[630,215],[]],["abs",null,[518],[]],["mul",null,[632,270],[]],["add",null,[631,'
    '633],[]],["abs",null,[516],[]],["mul",null,[635,303],[]],["mul",null,[275,265],[]],["scale'
    '",2.0,[637],[]],["mul",null,[306,258],[]],["add",null,[638,639],[]],["mul",null,[640,307],'
    '[]],["add",null,[636,641],[]],["add",null,[634,642],[]],["mul",null,[643,230],[]],["abs",n'
    'ull,[533],[]],["mul",null,[233,645],[]],["add",null,[644,646],[]],["mul",null,[306,240],[]'
    '],["mul",null,[251,275],[]],["scale",2.0,[649],[]],["add",null,[648,650],[]],["mul",null,['
    '651,307],[]],["abs",null,[502],[]],["mul",null,[653,303],[]],["add",null,[652,654],[]],["m'
    'ul",null,[258,214],[]],["mul",null,[265,217],[]],["scale",2.0,[657],[]],["add",null,[656,6'
    '58],[]],["mul",null,[659,215],[]],["abs",null,[529],[]],["mul",null,[661,270],[]],["add",n'
    'ull,[660,662],[]],["add",null,[655,663],[]],["mul",null,[664,225],[]],["abs",null,[531],[]'
    '],["mul",null,[227,666],[]],["add",null,[665,667],[]],["add",null,[647,668],[]],["add",nul'
    'l,[669,668],[]],["add",null,[626,670],[]],["mul",null,[230,671],[]],["add",null,[583,672],'
    '[]],["abs",null,[500],[]],["mul",null,[674,233],[]],["mul",null,[230,600],[]],["add",null,'
    '[675,676],[]],["abs",null,[506],[]],["mul",null,[209,678],[]],["mul",null,[224,318],[]],["'
    'mul",null,[321,220],[]],["scale",2.0,[681],[]],["add",null,[680,682],[]],["mul",null,[683,'
    '319],[]],["abs",null,[504],[]],["mul",null,[685,341],[]],["add",null,[684,686],[]],["add",'
    'null,[687,655],[]],["mul",null,[688,211],[]],["add",null,[679,689],[]],["add",null,[677,69'
    '0],[]],["mul",null,[623,227],[]],["mul",null,[621,225],[]],["add",null,[692,693],[]],["add'
    '",null,[694,690],[]],["mul",null,[643,234],[]],["abs",null,[520],[]],["mul",null,[697,231]'
    ',[]],["add",null,[696,698],[]],["add",null,[695,699],[]],["add",null,[691,700],[]],["mul",'
    'null,[701,234],[]],["abs",null,[523],[]],["mul",null,[231,703],[]],["add",null,[702,704],['
    ']],["add",null,[673,705],[]],["mul",null,[645,227],[]],["mul",null,[643,225],[]],["add",nu'
    'll,[707,708],[]],["mul",null,[621,234],[]],["abs",null,[541],[]],["mul",null,[711,231],[]]'
    ',["add",null,[710,712],[]],["mul",null,[211,600],[]],["mul",null,[209,674],[]],["add",null'
    ',[714,715],[]],["add",null,[713,716],[]],["add",null,[709,717],[]],["mul",null,[225,718],['
    ']],["abs",null,[555],[]],["mul",null,[720,227],[]],["add",null,[719,721],[]],["abs",null,['
    '549],[]],["mul",null,[209,723],[]],["mul",null,[621,230],[]],["mul",null,[711,233],[]],["a'
    'dd",null,[725,726],[]],["mul",null,[602,227],[]],["mul",null,[225,600],[]],["add",null,[72'
    '8,729],[]],["add",null,[727,730],[]],["add",null,[687,663],[]],["mul",null,[732,234],[]],['
    '"abs",null,[544],[]],["mul",null,[734,231],[]],["add",null,[733,735],[]],["mul",null,[643,'
    '211],[]],["mul",null,[209,697],[]],["add",null,[737,738],[]],["add",null,[736,739],[]],["a'
    'dd",null,[736,740],[]],["add",null,[731,741],[]],["mul",null,[742,211],[]],["add",null,[72'
    '4,743],[]],["add",null,[722,744],[]],["add",null,[706,745],[]],["mul",null,[402,746],[]],['
    '"add",null,[581,747],[]],["abs",null,[558],[]],["mul",null,[419,749],[]],["mul",null,[230,'
    '742],[]],["mul",null,[723,233],[]],["add",null,[751,752],[]],["mul",null,[718,234],[]],["m'
    'ul",null,[720,231],[]],["add",null,[754,755],[]],["add",null,[753,756],[]],["mul",null,[20'
    '9,582],[]],["mul",null,[211,671],[]],["add",null,[758,759],[]],["mul",null,[225,701],[]],['
    '"mul",null,[703,227],[]],["add",null,[761,762],[]],["add",null,[760,763],[]],["add",null,['
    '757,764],[]],["mul",null,[421,765],[]],["add",null,[750,766],[]],["abs",null,[566],[]],["m'
    'ul",null,[440,768],[]],["mul",null,[723,227],[]],["mul",null,[742,225],[]],["add",null,[77'
    '0,771],[]],["mul",null,[211,718],[]],["mul",null,[209,720],[]],["add",null,[773,774],[]],['
    '"add",null,[772,775],[]],["mul",null,[230,701],[]],["mul",null,[233,703],[]],["add",null,['
    '777,778],[]],["mul",null,[231,582],[]],["mul",null,[234,671],[]],["add",null,[780,781],[]]'
    ',["add",null,[779,782],[]],["add",null,[776,783],[]],["mul",null,[424,784],[]],["add",null'
    ',[769,785],[]],["add",null,[767,786],[]],["add",null,[748,787],[]],["abs",null,[577],[]],['
    '"add",null,[788,789],[]],["mul",null,[138,139],[]],["mul",null,[124,125],[]],["add",null,['
    '791,792],[]],["mul",null,[110,109],[]],["add",null,[793,794],[]],["scale",0.5,[795],[]]],"'
    'roots":{"move 0":[29,39,48,57],"defect 0":[68],"restore 0":[72,75,79,82],"claim 0":[143,18'
    '5,186,192,193,199,200,206,349,447,449,463,465,479,481,495],"claim 1":[578,579,790,579],"en'
    'ergy":[796]}}},"setup":{"name":"rigid_body","parameters":[{"name":"inertia","shape":[3],"t'
    'able":false,"value":[1.0,5.0,60.0],"whole":false,"sizing":false},{"name":"v0","shape":[3],'
    '"table":false,"value":[1.0,0.5,-1.0],"whole":false,"sizing":false}],"variables":[{"name":"'
    'q","shape":[4],"table":false,"declared":"group: q","value":[1.0,0.0,0.0,0.0]}],"run":["ste'
    'p","until"],"program":{"nodes":[["number",0.0625,[],[]],["number",50.0,[],[]]],"roots":{"r'
    'un step":[0],"run until":[1]}}}}}'
)
_MEMBERS = MEMBERS
_WIDTH = WIDTH


cdef void* address(array) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef void* start = view.buf
    PyBuffer_Release(&view)
    return start


cdef void* allocate(list work, Py_ssize_t size) except NULL:
    # Zeroed and aligned memory that lives as long as the list `work`. Pages that are never used cost nothing.
    memory = np.zeros(size + 64, "u1")
    work.append(memory)
    return <void*>((<size_t>address(memory) + 63) // 64 * 64)


cdef Work* workspace(work) except NULL:
    return <Work*>((<size_t>address(work[0]) + 63) // 64 * 64)


cdef void assign(Work* w, double* values) noexcept nogil:
    cdef Py_ssize_t d
    for d in range(MEMBERS):
        exchange(w.parameter, w.values, values + d * w.values, d, True)
    for d in range(w.values):
        w.whole[d] = <Py_ssize_t>fmax(fmin(values[d], 1e15), -1e15)


cdef Py_ssize_t lay_out(Work* w, real* memory) noexcept nogil:
    # Give the arrays their places in `memory`, and count it.
    cdef Py_ssize_t used = w.scratch_size
    w.scratch = memory
    w.basis = memory + used
    return used + (w.restart + 1) * BLOCKS * TANGENT


cdef void fill_tables(Work* w) noexcept nogil:
    cdef int j
    spread(PATH, 2, 2, w.path)
    spread(EIGENVALUES, 2, 2, w.eigenvalues)
    spread(TO_MODES, 2, 2, w.to_modes)
    spread(FROM_MODES, 2, 2, w.from_modes)
    spread(WEIGHTS, 1, STAGES, w.mean)
    for j in range(STAGES * MEMBERS):
        set_lane(w.weight + j // LANES, j % LANES, WEIGHTS[j // MEMBERS])
    for j in range(TANGENT * MEMBERS):
        set_lane(w.axes + j // LANES * TANGENT + j // MEMBERS, j % LANES, 1.0)
    w.guess_start = NAN


def _open(given):
    """The workspace for these parameters, each with a leading axis of members, and the sizes of its arrays."""
    cdef list work = [], flat = []
    cdef Work* w = <Work*>allocate(work, sizeof(Work))
    cdef real found[6]
    cdef Py_ssize_t k
    for k in range(len(given)):
        flat.append(np.reshape(given[k], (MEMBERS, -1)))
        w.rows[k] = np.shape(given[k])[1] if np.ndim(given[k]) > 1 else 0
    flat.append(np.zeros((MEMBERS, 1)))
    values = np.ascontiguousarray(np.hstack(flat), "f8")
    w.values = len(values[0])
    w.parameter = <real*>allocate(work, w.values * (sizeof(real) + sizeof(Py_ssize_t)))
    w.whole = <Py_ssize_t*>(w.parameter + w.values)
    assign(w, <double*>address(values))
    extents(w, found)
    w.state, w.tangent = <Py_ssize_t>first(found[0]), <Py_ssize_t>first(found[1])
    w.observed_size, w.scratch_size = <Py_ssize_t>first(found[2]), <Py_ssize_t>first(found[3])
    counts = [<Py_ssize_t>first(found[k]) for k in range(4, 6)]
    if MEMBERS == 1:
        w.restart = min(STAGES * TANGENT, 150, max(10, 2**30 // <Py_ssize_t>(BLOCKS * TANGENT * sizeof(real))))
    lay_out(w, <real*>allocate(work, lay_out(w, NULL) * sizeof(real)))
    w.hessenberg = <double*>allocate(work, (w.restart + 4) * (w.restart + 1) * sizeof(double))
    fill_tables(w)
    prepare(w, w.constant)
    return work, [w.state, w.tangent, row_size(w), record_size(w), 0] + counts


def _assign(work, values):
    cdef Work* w = workspace(work)
    values = np.ascontiguousarray(values, "f8")
    assign(w, <double*>address(values))
    prepare(w, w.constant)


def _advance(work, settings, at, records, rows, events):
    cdef Work* w = workspace(work)
    cdef Plan plan
    cdef int k
    for k in range(15):
        (<double*>&plan)[k] = settings[k]
    plan.at, plan.records = <double*>address(at), <double*>address(records)
    plan.rows, plan.events = <double*>address(rows), <double*>address(events)
    with nogil:
        take_up(w, &plan)
        k = advance(w, &plan)
        retire(w, &plan, w.alive, k)


def _halt(work):
    workspace(work).halt = True


def _observe(work, records, rows):
    cdef Work* w = workspace(work)
    cdef double* numbers = <double*>address(records)
    cdef double* row = <double*>address(rows)
    cdef int member
    for member in range(MEMBERS):
        exchange_record(w, numbers + member * record_size(w), member, True)
    w.alive = always()
    measure(w, w.here, w.here + STATE)
    write_row(w, w.here, 0.0, row, row_size(w))
    for member in range(MEMBERS):
        row[member * row_size(w)] = numbers[member * record_size(w) + TIME]


# ==== Calls from Python =============================================================================

cdef enum:
    STEP, HAMILTONIAN, DIFFERENTIAL, DISCRETE_DIFFERENTIAL, RESIDUAL_OF, JACOBIAN


cdef bint evaluate(Work* w, int what, double* x, double* z, double h, double* out) noexcept nogil:
    # False if a step could not be taken.
    cdef Py_ssize_t j, n = STAGES * TANGENT
    exchange(w.here, STATE, x, 0, True)
    choose_solver(w, AUTO, True)
    w.alive = always()
    if what == STEP:
        if any_member(take_step(w, w.here, h, w.next, True)):
            return False
        exchange(w.next, STATE, out, 0, False)
    elif what == HAMILTONIAN:
        out[0] = first(w.target[0])
    elif what == DIFFERENTIAL:
        gradients(w, w.here, w.gradient)
        exchange(w.gradient, TANGENT, out, 0, False)
    else:
        begin_step(w, w.here)
        exchange_stages(w, w.k, z, 0, True)
        corrected(w, w.here, w.k, w.f)
        combine(w, w.f, 1.0, w.k, -h, w.f)
        if what != JACOBIAN:
            exchange_stages(w, w.f, out, 0, False)
            return True
        for j in range(n):
            out[j * n + j] = 1.0
            exchange_stages(w, w.direction, out + j * n, 0, True)
            linearised(w, w.here, w.k, w.direction, w.f)
            combine(w, w.f, 1.0, w.direction, -h, w.f)
            exchange_stages(w, w.f, out + j * n, 0, False)
    return True


_DESCRIBED = json.loads(_DESCRIPTION)


cdef flat_numbers(name, value, Py_ssize_t size):
    result = np.array(value, "f8").ravel()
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
    elif parameters is not None:
        for name in list(defaults):
            values[name] = np.ravel(parameters)[start:start + np.size(defaults[name])]
            start += np.size(defaults[name])
        flat_numbers("parameters", parameters, start)
    if len(values) > len(defaults):
        raise ValueError(f"the parameters are {list(defaults)}, and some of {list(parameters)} are not among them")
    for entry in _DESCRIBED["parameters"]:
        name, rows = entry["name"], [1, -1] if entry["table"] else [1]
        value = flat_numbers(name, values[name], np.size((values if entry["table"] else defaults)[name]))
        given.append(value.reshape(rows + entry["shape"]))
    return given


cdef call(int what, x, z, double h, parameters):
    work = _open(parameter_arrays(parameters))[0]
    cdef Work* w = workspace(work)
    cdef Py_ssize_t n = STATE if what == STEP else TANGENT if what < RESIDUAL_OF else STAGES * TANGENT
    x = flat_numbers("x", x, STATE)
    z = x if what < DISCRETE_DIFFERENTIAL else flat_numbers("the increment", z, n)
    out = np.zeros([n, n] if what == JACOBIAN else [n])
    if not evaluate(w, what, <double*>address(x), <double*>address(z), h, <double*>address(out)):
        raise ArithmeticError("the step could not be solved, or left the domain of H; try a shorter one")
    return out


def step(x, h, parameters=None):
    """The state one step of length h after x."""
    return call(STEP, x, None, h, parameters)


def hamiltonian(x, parameters=None):
    """H(x)."""
    return float(call(HAMILTONIAN, x, None, 0, parameters)[0])


def differential(x, parameters=None):
    """The right-trivialised differential of H at x, in tangent coordinates."""
    return call(DIFFERENTIAL, x, None, 0, parameters)


def residual(x, z, h, parameters=None):
    """The stage increments z = K_1 ... K_s minus their right sides, for a step h from x."""
    return call(RESIDUAL_OF, x, z, h, parameters)


def jacobian(x, z, h, parameters=None):
    """The derivative of `residual` by z."""
    return call(JACOBIAN, x, z, h, parameters).T.copy()
