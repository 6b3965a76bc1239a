#include "system/crew.h"

static void work_alone(crew_task *task, const void *data, size_t first, size_t past) {
    for (size_t item = first; item < past; item++) {
        task(data, item);
    }
}

#ifndef _OPENMP

crew *crew_create(int threads, arena *memory) {
    (void)threads;
    (void)memory;
    return NULL;
}

void crew_gather(crew *self, void (*lead)(void *data), void *data) {
    (void)self;
    lead(data);
}

void crew_share(crew *self, crew_task *task, const void *data, size_t first, size_t past) {
    (void)self;
    work_alone(task, data, first, past);
}

#else

#include "system/subnormals.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

/* One cache line for each thread. It gets the same part of every loop, and so keeps its data. */
typedef struct hand {
    _Alignas(64) _Atomic uint64_t items; /* those not yet claimed: the first << 32 | the one past */
    _Atomic size_t finished;
    _Atomic bool dismissed;
    crew_task *task; /* to be read only while holding an item */
    const void *data;
} hand;

struct crew {
    size_t threads;
    bool gathered;
    double rests_until; /* s on OpenMP's clock */
    hand *hands;
};

crew *crew_create(int threads, arena *memory) {
    if (threads < 2) {
        return NULL;
    }
    crew *self = ARENA_NEW(memory, crew, 1);
    hand *hands = ARENA_NEW(memory, hand, (size_t)threads);
    if (memory->failed) {
        return NULL;
    }
    *self = (crew){.threads = (size_t)threads, .hands = hands};
    return self;
}

/* Spins at first, then lets others have the core, and at last naps. */
static void pause_briefly(unsigned *pauses) {
    if (*pauses > 4000) {
        nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    } else if (++*pauses > 2000) {
        sched_yield();
    } else {
#if defined(__x86_64__) || defined(__i386__)
        __builtin_ia32_pause();
#endif
    }
}

/* The owner claims from the front, and the first thread from the back. */
static bool claim(hand *from, bool front, size_t *item) {
    uint64_t items = atomic_load(&from->items);
    while (items >> 32 < (uint32_t)items) {
        const uint64_t rest = front ? items + ((uint64_t)1 << 32) : items - 1;
        if (atomic_compare_exchange_weak(&from->items, &items, rest)) {
            *item = front ? items >> 32 : (uint32_t)rest;
            return true;
        }
    }
    return false;
}

static void stand_by(hand *own) {
    unsigned pauses = 0;
    while (!atomic_load(&own->dismissed)) {
        size_t item = 0;
        if (claim(own, true, &item)) {
            own->task(own->data, item);
            atomic_fetch_add(&own->finished, 1);
            pauses = 0;
        } else {
            pause_briefly(&pauses);
        }
    }
    atomic_store(&own->dismissed, false);
}

/* Returns the time that `lead` took. */
static double lead_region(crew *self, void (*lead)(void *data), void *data) {
    const bool flush = flushes_subnormals();
    double seconds = 0;
#pragma omp parallel num_threads((int)self->threads)
    if (omp_get_thread_num() == 0) {
        seconds = -omp_get_wtime();
        lead(data);
        seconds += omp_get_wtime();
        for (int thread = 1; thread < omp_get_num_threads(); thread++) {
            atomic_store(&self->hands[thread].dismissed, true);
        }
    } else {
        const bool before = flush_subnormals(flush);
        stand_by(&self->hands[omp_get_thread_num()]);
        flush_subnormals(before);
    }
    return seconds;
}

/* Where other programs hold the cores, opening and closing a region takes whole time slices. The
 * others then rest for a while, and the first thread takes back all items. */
void crew_gather(crew *self, void (*lead)(void *data), void *data) {
    if (!self) {
        lead(data);
        return;
    }
    const double began = omp_get_wtime();
    self->gathered = true;
    if (began < self->rests_until) {
        lead(data);
    } else {
        const double working = lead_region(self, lead, data);
        const double ended = omp_get_wtime();
        const double lost = ended - began - working;
        self->rests_until = lost > 5e-4 + working / 4 ? ended + fmin(10 * lost, 1) : 0;
    }
    self->gathered = false;
}

typedef struct loop {
    crew *self;
    crew_task *task;
    const void *data;
    size_t first, past;
} loop;

static size_t share_begin(const loop *l, size_t thread) {
    return l->first + ((l->past - l->first) * thread + l->self->threads - 1) / l->self->threads;
}

static void lead_loop(void *data) {
    const loop *l = data;
    for (size_t thread = 1; thread < l->self->threads; thread++) {
        hand *other = &l->self->hands[thread];
        other->task = l->task;
        other->data = l->data;
        atomic_store_explicit(&other->finished, 0, memory_order_relaxed);
        atomic_store_explicit(&other->items,
                              (uint64_t)share_begin(l, thread) << 32 | share_begin(l, thread + 1),
                              memory_order_release);
    }
    work_alone(l->task, l->data, l->first, share_begin(l, 1));
    for (size_t thread = 1; thread < l->self->threads; thread++) {
        hand *other = &l->self->hands[thread];
        size_t awaited = share_begin(l, thread + 1) - share_begin(l, thread);
        for (size_t item = 0; claim(other, false, &item); awaited--) {
            l->task(l->data, item);
        }
        for (unsigned pauses = 0; atomic_load(&other->finished) < awaited;) {
            pause_briefly(&pauses);
        }
    }
}

void crew_share(crew *self, crew_task *task, const void *data, size_t first, size_t past) {
    loop l = {self, task, data, first, past};
    if (!self || past - first < 2) {
        work_alone(task, data, first, past);
    } else if (self->gathered) {
        lead_loop(&l);
    } else {
        crew_gather(self, lead_loop, &l);
    }
}

#endif
