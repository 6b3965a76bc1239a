/* Numbers as print shows them: 1.5e-08 as 1.5 times ten to the power -8. */
#ifndef PHEL_REPORT_TYPESET_H
#define PHEL_REPORT_TYPESET_H

#include <stdio.h>

/* What a document format writes for each piece. */
typedef struct number_notation {
    const char *less, *minus, *times, *begin_power, *end_power, *star;
} number_notation;

/* `text` is from printf's %e, %f or %g, and may have the marks of a table cell: "<" and "*". */
void typeset_number(FILE *out, const char *text, const number_notation *notation);

#endif
