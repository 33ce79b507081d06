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
