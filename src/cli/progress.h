/* Messages on standard error, and a line of progress there if it is a terminal. */
#ifndef PHEL_CLI_PROGRESS_H
#define PHEL_CLI_PROGRESS_H

#include <stddef.h>

/* `share` is how much of the current task is done, or negative if that is unknown. */
void show_progress(size_t task, size_t tasks, const char *what, double share);
void clear_progress(void);

/* Prints a line, with '?' for whatever a terminal would take as a command. */
void tell(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
