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
