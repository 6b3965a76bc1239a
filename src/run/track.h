/* A solution known at equal steps, and read at any rising times by Hermite interpolation of degree
 * 7. Its rows come from a file or from a running simulation, and only a few are held in memory. */
#ifndef PHEL_RUN_TRACK_H
#define PHEL_RUN_TRACK_H

#include "run/grid.h"

enum { TRACK_STENCIL = 4 }; /* rows in an interpolation; a track has at least as many */

typedef struct solution_track {
    size_t width;                /* 3 nodes; a row is that many displacements, then velocities */
    time_grid grid;              /* whose step divides the interval */
    uint64_t last_row;           /* at most grid.steps */
    phel_simulation *simulation; /* at its start; or NULL, to read `file` */
    int file;

    double *rows; /* [capacity][2 width], of which `count` are filled from row `first` on */
    uint64_t first;
    size_t count, capacity;
} solution_track;

/* Allocates the rest of a track whose first five fields are set. */
phel_status track_open(solution_track *track, phel_error *error);
void track_close(solution_track *track);

/* The current state as a row. */
phel_status track_read_row(phel_simulation *simulation, size_t width, double *row,
                           phel_error *error);

/* The largest difference of any coordinate from the track, `elapsed` seconds after the start. */
phel_status track_distance(solution_track *track, double elapsed, const double *displacements,
                           double *distance, phel_error *error);

#endif
