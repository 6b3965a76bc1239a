#include "run/grid.h"

#include <float.h>
#include <math.h>

time_grid make_time_grid(double start, double end, double step) {
    /* A remainder that is only the round-off of the times is no step of its own. */
    const double round_off =
        fmin(1e-9 * step + 4 * DBL_EPSILON * (fabs(start) + fabs(end)), step / 4);
    const double steps = ceil((end - start - round_off) / step);
    return (time_grid){start, end, step, (uint64_t)fmin(fmax(steps, 1), 1e18)};
}
