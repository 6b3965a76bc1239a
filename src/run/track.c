#include "run/track.h"

#include "support/status.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { READ_BYTES = 1 << 16 };

static size_t row_bytes(const solution_track *track) {
    return 2 * track->width * sizeof(double);
}

phel_status track_open(solution_track *track, phel_error *error) {
    track->first = 0;
    track->count = 0;
    track->capacity = TRACK_STENCIL + (track->simulation ? 0 : READ_BYTES / row_bytes(track));
    track->rows = malloc(track->capacity * row_bytes(track));
    return track->rows ? PHEL_OK : OUT_OF_MEMORY(error);
}

void track_close(solution_track *track) {
    free(track->rows);
    track->rows = NULL;
}

phel_status track_read_row(phel_simulation *simulation, size_t width, double *row,
                           phel_error *error) {
    TRY(phel_read(simulation, PHEL_DISPLACEMENTS, row, width, error));
    return phel_read(simulation, PHEL_VELOCITIES, row + width, width, error);
}

static phel_status simulate_row(solution_track *track, phel_error *error) {
    const uint64_t row = track->first + track->count;
    if (row > 0) {
        TRY(grid_step(&track->grid, row, track->simulation, error));
    }
    if (track->count == track->capacity) {
        track->first++;
        track->count--;
        memmove(track->rows, track->rows + 2 * track->width, track->count * row_bytes(track));
    }
    return track_read_row(track->simulation, track->width,
                          track->rows + 2 * track->width * track->count++, error);
}

static phel_status read_rows(solution_track *track, uint64_t first, phel_error *error) {
    const size_t size = row_bytes(track);
    const ssize_t bytes =
        pread(track->file, track->rows, track->capacity * size, (off_t)(first * size));
    if (bytes < (ssize_t)(TRACK_STENCIL * size)) {
        return FAIL(error, PHEL_IO, "cannot read the reference solution back");
    }
    track->first = first;
    track->count = (size_t)bytes / size;
    return PHEL_OK;
}

phel_status track_distance(solution_track *track, double elapsed, const double *displacements,
                           double *distance, phel_error *error) {
    const double place = elapsed / track->grid.step;
    uint64_t first = place < 1 ? 0 : (uint64_t)place - 1;
    if (first + TRACK_STENCIL > track->last_row + 1) {
        first = track->last_row + 1 - TRACK_STENCIL;
    }
    while (first + TRACK_STENCIL > track->first + track->count) {
        TRY(track->simulation ? simulate_row(track, error) : read_rows(track, first, error));
    }

    /* With the Lagrange basis l_j on 0, 1, 2, 3:
     * q(x) = sum of l_j(x)^2 ((1 - 2 l_j'(j) (x - j)) q_j + (x - j) h v_j) */
    static const double twice_slope[TRACK_STENCIL] = {-11.0 / 3, -1, 1, 11.0 / 3};
    const double x = place - (double)first;
    const double basis[TRACK_STENCIL] = {(x - 1) * (x - 2) * (x - 3) / 6, x * (x - 2) * (x - 3) / 2,
                                         x * (x - 1) * (x - 3) / 2, x * (x - 1) * (x - 2) / 6};
    double of_q[TRACK_STENCIL];
    double of_v[TRACK_STENCIL];
    for (int j = 0; j < TRACK_STENCIL; j++) {
        of_q[j] = basis[j] * basis[j] * (1 - twice_slope[j] * (x - j));
        of_v[j] = basis[j] * basis[j] * (x - j) * track->grid.step;
    }

    const size_t width = track->width;
    const double *rows = track->rows + (first - track->first) * 2 * width;
    double largest = 0;
    for (size_t i = 0; i < width; i++) {
        double q = 0;
        for (size_t j = 0; j < TRACK_STENCIL; j++) {
            q += of_q[j] * rows[2 * j * width + i] + of_v[j] * rows[(2 * j + 1) * width + i];
        }
        const double difference = fabs(displacements[i] - q);
        largest = difference > largest ? difference : largest;
    }
    *distance = largest;
    return PHEL_OK;
}
