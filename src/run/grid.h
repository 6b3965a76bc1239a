/* The times of a run: whole steps from the start, the last one shortened to land on the end. */
#ifndef PHEL_RUN_GRID_H
#define PHEL_RUN_GRID_H

#include <phel/phel.h>

typedef struct time_grid {
    double start, end, step;
    uint64_t steps;
} time_grid;

time_grid make_time_grid(double start, double end, double step);

/* Time since the start after k steps. Unlike the time itself, it is exact after a late start. */
static inline double grid_elapsed(const time_grid *grid, uint64_t k) {
    return k < grid->steps ? (double)k * grid->step : grid->end - grid->start;
}

/* Takes the kth step, counting from 1. */
static inline phel_status grid_step(const time_grid *grid, uint64_t k, phel_simulation *simulation,
                                    phel_error *error) {
    return k < grid->steps ? phel_step(simulation, error)
                           : phel_advance(simulation, grid->end, error);
}

#endif
