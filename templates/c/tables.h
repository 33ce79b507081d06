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
