#include "solver/pattern.h"

#include "support/status.h"

#include <limits.h>
#include <stdlib.h>

static phel_status allocate(sparse_pattern *pattern, size_t size, size_t entries, arena *memory,
                            phel_error *error) {
    if (entries > INT_MAX / 2) {
        return FAIL(error, PHEL_NO_MEMORY, "a matrix of %zu entries is too large to factor",
                    entries);
    }
    pattern->size = (int)size;
    pattern->starts = ARENA_NEW(memory, int, size + 2);
    pattern->rows = ARENA_NEW(memory, int, entries);
    return memory->failed ? OUT_OF_MEMORY(error) : PHEL_OK;
}

static int compare_rows(const void *first, const void *second) {
    return *(const int *)first - *(const int *)second;
}

phel_status pattern_build(sparse_pattern *pattern, size_t size, const matrix_place *places,
                          size_t count, arena *memory, phel_error *error) {
    TRY(allocate(pattern, size, size + count, memory, error));
    int *starts = pattern->starts;
    int *rows = pattern->rows;
    for (size_t k = 0; k < count; k++) {
        starts[places[k].column + 2]++;
    }
    for (size_t column = 0; column < size; column++) {
        starts[column + 2] += starts[column + 1] + 1;
        rows[starts[column + 1]] = (int)column;
    }
    for (size_t column = 0; column < size; column++) {
        starts[column + 1]++;
    }
    for (size_t k = 0; k < count; k++) {
        rows[starts[places[k].column + 1]++] = (int)places[k].row;
    }
    int kept = 0;
    for (size_t column = 0; column < size; column++) {
        const int begin = starts[column];
        qsort(rows + begin, (size_t)(starts[column + 1] - begin), sizeof *rows, compare_rows);
        starts[column] = kept;
        for (int k = begin; k < starts[column + 1]; k++) {
            if (k == begin || rows[k] != rows[kept - 1]) {
                rows[kept++] = rows[k];
            }
        }
    }
    starts[size] = kept;
    return PHEL_OK;
}

phel_status pattern_expand(sparse_pattern *expanded, const sparse_pattern *pattern, size_t block,
                           arena *memory, phel_error *error) {
    TRY(allocate(expanded, (size_t)pattern->size * block, pattern_entries(pattern) * block * block,
                 memory, error));
    const int width = (int)block;
    int count = 0;
    for (int column = 0; column < expanded->size; column++) {
        for (int k = pattern->starts[column / width]; k < pattern->starts[column / width + 1];
             k++) {
            for (int row = 0; row < width; row++) {
                expanded->rows[count++] = pattern->rows[k] * width + row;
            }
        }
        expanded->starts[column + 1] = count;
    }
    return PHEL_OK;
}

int pattern_find(const sparse_pattern *pattern, size_t row, size_t column) {
    const int key = (int)row;
    const int *begin = pattern->rows + pattern->starts[column];
    const size_t count = (size_t)(pattern->starts[column + 1] - pattern->starts[column]);
    const int *found = bsearch(&key, begin, count, sizeof key, compare_rows);
    return found ? (int)(found - pattern->rows) : -1;
}
