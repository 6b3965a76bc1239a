#include "solver/dense_lu.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline))

/* The sizes of one node unroll fully. */
#define WITH_SIZE(n, body, ...)                                                                    \
    ((n) == 3   ? body(3, __VA_ARGS__)                                                             \
     : (n) == 6 ? body(6, __VA_ARGS__)                                                             \
     : (n) == 9 ? body(9, __VA_ARGS__)                                                             \
                : body(n, __VA_ARGS__))

INLINE void exchange(double *x, size_t first, size_t second) {
    const double kept = x[first];
    x[first] = x[second];
    x[second] = kept;
}

/* Leaves the inverse pivots on the diagonal. Rows change places only for a poor pivot. */
INLINE bool factor(size_t n, double *a, size_t *pivots) {
#pragma GCC unroll 9
    for (size_t k = 0; k < n; k++) {
        double *column = a + k * n;
        size_t pivot = k;
        for (size_t row = k + 1; row < n; row++) {
            if (__builtin_expect(fabs(column[row]) > 64 * fabs(column[pivot]), 0)) {
                pivot = row;
            }
        }
        pivots[k] = pivot;
        for (size_t j = 0; j < n && pivot != k; j++) {
            exchange(a + j * n, k, pivot);
        }
        if (!(fabs(column[k]) > 0)) {
            return false;
        }
        column[k] = 1 / column[k];
        for (size_t row = k + 1; row < n; row++) {
            column[row] *= column[k];
        }
        for (size_t j = k + 1; j < n; j++) {
            const double above = a[j * n + k];
            for (size_t row = k + 1; row < n; row++) {
                a[j * n + row] -= column[row] * above;
            }
        }
    }
    return true;
}

INLINE void solve(size_t n, const double *restrict a, const size_t *pivots, double *restrict x) {
    for (size_t k = 0; k < n; k++) {
        if (__builtin_expect(pivots[k] != k, 0)) {
            exchange(x, k, pivots[k]);
        }
    }
#pragma GCC unroll 9
    for (size_t row = 1; row < n; row++) {
        double sum = x[row];
        for (size_t k = 0; k < row; k++) {
            sum -= a[k * n + row] * x[k];
        }
        x[row] = sum;
    }
#pragma GCC unroll 9
    for (size_t done = 0; done < n; done++) {
        const size_t row = n - 1 - done;
        double sum = x[row];
        for (size_t k = n - 1; k > row; k--) {
            sum -= a[k * n + row] * x[k];
        }
        x[row] = sum * a[row * n + row];
    }
}

bool dense_factor(size_t n, double *a, size_t *pivots) {
    return WITH_SIZE(n, factor, a, pivots);
}

void dense_solve(size_t n, const double *a, const size_t *pivots, double *x) {
    WITH_SIZE(n, solve, a, pivots, x);
}
