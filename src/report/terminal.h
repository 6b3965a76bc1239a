/* Parts of a summary, laid out for reading in a terminal. */
#ifndef PHEL_REPORT_TERMINAL_H
#define PHEL_REPORT_TERMINAL_H

#include <jansson.h>
#include <stdio.h>

/* The terminal's columns, or 0 if the stream is no terminal. */
int terminal_width(FILE *stream);
/* Breaks text at spaces, starting in column `indent`, and ends the line. */
void print_wrapped(FILE *out, const char *text, int indent, int width);

/* The model in a line, the table of runs, and the notes. */
void print_runs(FILE *out, const json_t *summary);
/* The verdict and the validation's claims, if there are any. */
void print_conclusions(FILE *out, const json_t *summary);

void print_description(FILE *out, const char *name, const json_t *description);
void print_schemes(FILE *out, const json_t *schemes);

#endif
