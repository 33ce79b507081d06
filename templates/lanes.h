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
