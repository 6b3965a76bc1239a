#include "system/team.h"

#include <math.h>

#ifdef __SSE2__
#include <xmmintrin.h>

enum { FLUSH_TO_ZERO = 0x8000 };

static unsigned exchange_mode(unsigned mode) {
    const unsigned status = _mm_getcsr();
    if ((status & FLUSH_TO_ZERO) != mode) {
        _mm_setcsr(status ^ FLUSH_TO_ZERO);
    }
    return status & FLUSH_TO_ZERO;
}

static unsigned current_mode(void) {
    return _mm_getcsr() & FLUSH_TO_ZERO;
}
#else
enum { FLUSH_TO_ZERO = 0 };

static unsigned exchange_mode(unsigned mode) {
    return mode;
}

static unsigned current_mode(void) {
    return 0;
}
#endif

unsigned flush_subnormals(void) {
    return exchange_mode(FLUSH_TO_ZERO);
}

void restore_subnormals(unsigned mode) {
    exchange_mode(mode);
}

enum { MOST_PIECES = 64, PIECE_ALIGNMENT = 32, FEWEST_THREADED_SPRINGS = 4096 };

typedef struct work {
    const ph_system *sys;
    const void *job;
    range_kernel *on_range; /* or else on_springs */
    spring_kernel *on_springs;
    size_t length, piece_length;
    tally *tallies;
} work;

static void do_item(const work *w, size_t item) {
    tally part = {.max = -INFINITY};
    if (w->on_range) {
        const size_t begin = item * w->piece_length;
        const size_t end = begin + w->piece_length;
        w->on_range(w->job, begin, end < w->length ? end : w->length, &part);
    } else {
        w->on_springs(w->sys, w->job, &w->sys->chunks[item], &part);
    }
    w->tallies[item] = part;
}

/* Does the items of each round together; `first` is [rounds + 1]. */
static void do_rounds(const work *w, const size_t *first, size_t rounds, int threads,
                      tally *total) {
    if (threads > 1) {
        const unsigned mode = current_mode();
#ifdef _OPENMP
#pragma omp parallel num_threads(threads)
#endif
        {
            const unsigned own_mode = exchange_mode(mode);
            for (size_t round = 0; round < rounds; round++) {
#ifdef _OPENMP
#pragma omp for schedule(static) nowait
#endif
                for (size_t item = first[round]; item < first[round + 1]; item++) {
                    do_item(w, item);
                }
                if (round + 1 < rounds) {
#ifdef _OPENMP
#pragma omp barrier
#endif
                }
            }
            exchange_mode(own_mode);
        }
    } else {
        for (size_t item = 0; item < first[rounds]; item++) {
            do_item(w, item);
        }
    }
    for (size_t item = 0; item < first[rounds]; item++) {
        const tally *part = &w->tallies[item];
        for (size_t k = 0; k < sizeof part->sum / sizeof *part->sum; k++) {
            total->sum[k] += part->sum[k];
        }
        total->max = part->max > total->max ? part->max : total->max;
    }
}

void run_pieces(const ph_system *sys, size_t length, range_kernel *kernel, const void *job,
                tally *total) {
    size_t pieces = MOST_PIECES;
    while (length / pieces < SMALLEST_PIECE) {
        pieces /= 2;
    }
    const size_t piece_length = (length / pieces / PIECE_ALIGNMENT + 1) * PIECE_ALIGNMENT;
    const size_t first[] = {0, (length + piece_length - 1) / piece_length};
    tally tallies[MOST_PIECES];
    const work w = {sys, job, kernel, NULL, length, piece_length, tallies};
    do_rounds(&w, first, 1, sys->threads, total);
}

void run_chunks(const ph_system *sys, spring_kernel *kernel, const void *job, tally *total) {
    const work w = {sys, job, NULL, kernel, 0, 0, sys->chunk_tallies};
    const int threads = sys->spring_count < FEWEST_THREADED_SPRINGS ? 1 : sys->threads;
    do_rounds(&w, sys->first_chunk, sys->colour_count, threads, total);
}
