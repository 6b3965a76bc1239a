/* The loads' signals in time. */
#include "system/external.h"

#include <math.h>

/* How many of the table's rows lie at or before t. */
static size_t rows_until(const phel_load *load, double t) {
    size_t low = 0;
    size_t high = load->rows;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (load->table[2 * middle] <= t) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static double table_value(const phel_load *load, double t) {
    const size_t count = rows_until(load, t);
    if (count == 0) {
        return load->table[1];
    }
    const double *row = load->table + 2 * (count - 1);
    if (count == load->rows) {
        return row[1];
    }
    return row[1] + (row[3] - row[1]) * ((t - row[0]) / (row[2] - row[0]));
}

void load_force(const phel_load *load, double t, double force[3]) {
    double signal = 1;
    if (load->signal == PHEL_SINE) {
        signal = sin(2 * M_PI * load->frequency * t + load->phase);
    } else if (load->signal == PHEL_TABLE) {
        signal = table_value(load, t);
    }
    for (size_t k = 0; k < 3; k++) {
        force[k] = signal * load->force[k];
    }
}

double load_energy(const ph_system *sys, double length) {
    double sum = 0;
    for (size_t i = 0; i < sys->external->load_count; i++) {
        const phel_load *load = &sys->external->loads[i];
        const double force = hypot(hypot(load->force[0], load->force[1]), load->force[2]);
        double peak = load->rows > 0 ? fabs(load->table[1]) : 1;
        double impulse = 0;
        for (const double *row = load->table;
             load->rows > 0 && row < load->table + 2 * (load->rows - 1); row += 2) {
            peak = fmax(peak, fabs(row[3]));
            impulse += force * (fabs(row[1]) + fabs(row[3])) / 2 * (row[2] - row[0]);
        }
        const bool is_pulse =
            load->rows > 0 && load->table[1] == 0 && load->table[2 * load->rows - 1] == 0;
        const double kick =
            is_pulse ? impulse * impulse * sys->inverse_mass[load->node] / 2 : INFINITY;
        sum += fmin(force * peak * length, kick);
    }
    return sum;
}

double next_corner(const ph_system *sys, double t) {
    double corner = INFINITY;
    for (size_t i = 0; i < sys->external->load_count; i++) {
        const phel_load *load = &sys->external->loads[i];
        const size_t passed = rows_until(load, t);
        if (passed < load->rows) {
            corner = fmin(corner, load->table[2 * passed]);
        }
    }
    return corner;
}
