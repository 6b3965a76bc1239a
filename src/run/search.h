/* Choosing the next step or tolerance to try, to find the coarsest that meets a target. */
#ifndef PHEL_RUN_SEARCH_H
#define PHEL_RUN_SEARCH_H

#include <stdbool.h>
#include <stddef.h>

typedef struct search_trial {
    double setting; /* the step or the tolerance */
    double miss;    /* measure / target: met up to 1; infinite if the run did not reach the end */
    double seconds;
    bool at_floor; /* it missed only by round-off, or by the reference's own error */
    bool timed_out;
} search_trial;

typedef struct search_range {
    double finest, coarsest;
    double order;      /* the measure goes as setting^order */
    double cost_order; /* the time goes as setting^-cost_order */
    double resolution; /* settings within this ratio are not worth telling apart */
    double seconds;    /* left for further trials */
} search_range;

typedef enum search_outcome {
    SEARCH_GOES_ON,
    SEARCH_SETTLED,
    SEARCH_OUT_OF_TIME,
    SEARCH_AT_FLOOR,
    SEARCH_OUT_OF_RANGE,
} search_outcome;

/* Given at least one trial. If the search goes on, `next` is a new setting of two digits. */
search_outcome next_setting(const search_trial *trials, size_t count, const search_range *range,
                            double *next);

#endif
