/* Runs kernels over vectors and springs, on several threads where that pays. The work is cut into
 * pieces that do not depend on the number of threads, so neither do the results. */
#ifndef PHEL_SYSTEM_TEAM_H
#define PHEL_SYSTEM_TEAM_H

#include "system/system.h"

typedef void range_kernel(const void *job, size_t begin, size_t end, tally *total);
typedef void spring_kernel(const ph_system *sys, const void *job, const spring_chunk *chunk,
                           tally *total);

enum { SMALLEST_PIECE = 4096 };

void run_pieces(const ph_system *sys, size_t begin, size_t end, range_kernel *kernel,
                const void *job, tally *total);
void run_chunks(const ph_system *sys, spring_kernel *kernel, const void *job, tally *total);

/* Both add to `total`.  */
static inline void run_range(const ph_system *sys, size_t length, range_kernel *kernel,
                             const void *job, tally *total) {
    if (length < (size_t)2 * SMALLEST_PIECE) {
        kernel(job, 0, length, total);
    } else {
        run_pieces(sys, 0, length, kernel, job, total);
    }
}

static inline void run_springs(const ph_system *sys, spring_kernel *kernel, const void *job,
                               tally *total) {
    if (sys->chunk_count == 1) {
        kernel(sys, job, sys->chunks, total);
    } else {
        run_chunks(sys, kernel, job, total);
    }
}

#endif
