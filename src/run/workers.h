/* Tasks in processes of their own. A plugin that crashes, hangs or keeps global state then harms no
 * other run, and Ctrl-C takes effect at once. The calling process must have started no threads. */
#ifndef PHEL_RUN_WORKERS_H
#define PHEL_RUN_WORKERS_H

#include <phel/phel.h>

/* Makes SIGINT, SIGTERM and SIGHUP stop the workers in place of this process. */
void catch_stop_signals(void);
/* The signal that asked to stop, or 0. */
int stop_signal(void);

typedef struct task_end {
    bool returned;   /* if not, `cause` says what became of the process */
    bool overran;    /* it was killed at the time limit */
    bool overlapped; /* another task ran at the same time */
    double seconds;
    phel_error cause;
} task_end;

typedef struct task_batch {
    size_t count;
    size_t jobs;
    double time_limit;  /* s, or 0 */
    size_t result_size; /* of the zeroed memory that a task shares with its caller */
    void *context;
    /* In the worker, whose standard output goes to standard error. A failure ends the batch. */
    phel_status (*work)(void *context, size_t task, void *result, phel_error *error);
    /* In the caller: now and then for the oldest task at work, and once for each that has ended. */
    void (*watch)(void *context, size_t task, const void *result);
    phel_status (*collect)(void *context, size_t task, void *result, const task_end *end,
                           phel_error *error);
} task_batch;

/* Gives PHEL_INTERRUPTED after a stop signal. No worker outlives the call. */
phel_status run_tasks(const task_batch *batch, phel_error *error);

#endif
