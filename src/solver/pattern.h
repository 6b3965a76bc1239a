/* Where a square sparse matrix has entries, in compressed columns. */
#ifndef PHEL_SOLVER_PATTERN_H
#define PHEL_SOLVER_PATTERN_H

#include "system/system.h"

typedef struct sparse_pattern {
    int size;
    int *starts; /* [size + 1] */
    int *rows;   /* sorted in each column, without repeats */
} sparse_pattern;

/* The diagonal and the given places, which may repeat. */
phel_status pattern_build(sparse_pattern *pattern, size_t size, const matrix_place *places,
                          size_t count, arena *memory, phel_error *error);
/* Makes each entry a full square block. */
phel_status pattern_expand(sparse_pattern *expanded, const sparse_pattern *pattern, size_t block,
                           arena *memory, phel_error *error);
/* The index in `rows` of an entry, or -1 if the pattern lacks it. */
int pattern_find(const sparse_pattern *pattern, size_t row, size_t column);

static inline size_t pattern_entries(const sparse_pattern *pattern) {
    return (size_t)pattern->starts[pattern->size];
}

#endif
