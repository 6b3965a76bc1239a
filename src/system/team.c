#include "system/team.h"

#include <math.h>

#ifdef _OPENMP
#include <omp.h>
#endif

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

#ifdef _OPENMP
/* Where other programs hold the cores, threads spend whole time slices waiting for each other. A
 * team that does so is given a rest, twice as long each time. The results are the same anyway. */
static const double LONG_WAIT = 5e-4;
static const double LONGEST_REST = 1;

static void note_wait(team_health *health, double began, double working, double ended) {
    const double waiting = ended - began - working;
    health->lost = fmax(0, health->lost + waiting - working);
    if (waiting > LONG_WAIT && health->lost > 10 * LONG_WAIT) {
        const bool again = began - health->rests_until < health->rest;
        health->rest = fmin(LONGEST_REST, again ? 2 * health->rest : 2 * health->lost);
        health->rests_until = ended + health->rest;
        health->lost = 0;
    }
}

/* The items of a round are independent. Returns false, having done nothing, during a rest. */
static bool share_rounds(const work *w, const size_t *first, size_t rounds, int threads) {
    const double began = omp_get_wtime();
    if (began < w->sys->health->rests_until) {
        return false;
    }
    const unsigned mode = current_mode();
    double working = 0; /* the first thread's time */
#pragma omp parallel num_threads(threads)
    {
        const unsigned own_mode = exchange_mode(mode);
        const bool keeps_time = omp_get_thread_num() == 0;
        for (size_t round = 0; round < rounds; round++) {
            const double start = keeps_time ? omp_get_wtime() : 0;
#pragma omp for schedule(static) nowait
            for (size_t item = first[round]; item < first[round + 1]; item++) {
                do_item(w, item);
            }
            if (keeps_time) {
                working += omp_get_wtime() - start;
            }
            if (round + 1 < rounds) {
#pragma omp barrier
            }
        }
        exchange_mode(own_mode);
    }
    note_wait(w->sys->health, began, working, omp_get_wtime());
    return true;
}
#else
static bool share_rounds(const work *w, const size_t *first, size_t rounds, int threads) {
    (void)w;
    (void)first;
    (void)rounds;
    (void)threads;
    return false;
}
#endif

/* `first` is [rounds + 1]. */
static void do_rounds(const work *w, const size_t *first, size_t rounds, int threads,
                      tally *total) {
    if (threads == 1 || !share_rounds(w, first, rounds, threads)) {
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
