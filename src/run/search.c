#include "run/search.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Aim this far inside the target, so that the next trial is likely to meet it. */
static const double aim = 0.9;

static double two_digits(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.1e", value);
    return strtod(text, NULL);
}

static double clamp(double value, double low, double high) {
    return fmax(low, fmin(value, high));
}

/* The setting at which a trial's measure would just meet the target. */
static double extrapolate(const search_trial *trial, double order) {
    return trial->setting * pow(aim / fmax(trial->miss, 1e-300), 1 / order);
}

/* Along the line through both in a log-log plot, but never close to either. */
static double interpolate(const search_trial *met, const search_trial *missed) {
    const bool has_line = met->miss > 0 && isfinite(missed->miss);
    const double share = has_line ? log(aim / met->miss) / log(missed->miss / met->miss) : 0.5;
    return met->setting * pow(missed->setting / met->setting, clamp(share, 0.25, 0.75));
}

static search_outcome refine(const search_trial *missed, const search_range *range, double *next) {
    if (missed->at_floor) {
        return SEARCH_AT_FLOOR;
    }
    if (missed->setting <= range->finest) {
        return SEARCH_OUT_OF_RANGE;
    }
    /* No leap multiplies the time by more than 8, or 4 from a run that says nothing. */
    const double leap = pow(isfinite(missed->miss) ? 8 : 4, 1 / range->cost_order);
    const double guess = clamp(extrapolate(missed, range->order), missed->setting / leap,
                               missed->setting / range->resolution);
    *next = fmax(two_digits(guess), range->finest);
    const double seconds = missed->seconds * pow(missed->setting / *next, range->cost_order);
    return missed->timed_out || seconds > range->seconds ? SEARCH_OUT_OF_TIME : SEARCH_GOES_ON;
}

static search_outcome coarsen(const search_trial *met, const search_trial *missed,
                              const search_range *range, double *next) {
    const double limit = missed ? missed->setting : range->coarsest;
    if (limit <= met->setting * range->resolution) {
        return SEARCH_SETTLED;
    }
    const double guess = missed ? interpolate(met, missed)
                                : clamp(extrapolate(met, range->order),
                                        met->setting * range->resolution, met->setting * 100);
    *next = two_digits(fmin(guess, limit));
    if (*next <= met->setting || (missed && *next >= limit)) {
        return SEARCH_SETTLED;
    }
    return range->seconds > 0 ? SEARCH_GOES_ON : SEARCH_OUT_OF_TIME;
}

search_outcome next_setting(const search_trial *trials, size_t count, const search_range *range,
                            double *next) {
    const search_trial *met = NULL; /* the coarsest that did */
    for (const search_trial *trial = trials; trial < trials + count; trial++) {
        if (trial->miss <= 1 && (!met || trial->setting > met->setting)) {
            met = trial;
        }
    }
    const search_trial *missed = NULL; /* the finest beyond it */
    for (const search_trial *trial = trials; trial < trials + count; trial++) {
        if ((!met || trial->setting > met->setting) &&
            (!missed || trial->setting < missed->setting)) {
            missed = trial;
        }
    }
    if (met) {
        return coarsen(met, missed, range, next);
    }
    return missed ? refine(missed, range, next) : SEARCH_OUT_OF_RANGE;
}
