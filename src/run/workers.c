/* For MAP_ANONYMOUS. */
#define _DEFAULT_SOURCE

#include "run/workers.h"

#include "run/clock.h"
#include "support/status.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

/* What a worker shares with its caller. */
typedef struct mailbox {
    bool returned;
    phel_status status;
    phel_error error;
    max_align_t result[];
} mailbox;

typedef struct worker {
    pid_t process; /* 0 while idle */
    size_t task;
    double started;
    task_end end;
    mailbox *mail;
} worker;

typedef struct worker_pool {
    const task_batch *batch;
    worker *workers; /* [batch->jobs] */
    size_t busy, next_task;
    sigset_t usual_mask;
} worker_pool;

static volatile sig_atomic_t stopped_by;

static void note_signal(int number) {
    if (number != SIGCHLD) {
        stopped_by = number;
    }
}

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler,
                               .sa_flags = number == SIGCHLD ? SA_RESTART : 0};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void catch_stop_signals(void) {
    handle(SIGINT, note_signal);
    handle(SIGTERM, note_signal);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) { /* not nohup */
        handle(SIGHUP, note_signal);
    }
}

int stop_signal(void) {
    return stopped_by;
}

static size_t mailbox_size(const task_batch *batch) {
    return sizeof(mailbox) + batch->result_size;
}

static _Noreturn void work(const worker_pool *pool, const worker *self, pid_t caller) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != caller) {
        _exit(EXIT_FAILURE);
    }
    handle(SIGINT, SIG_IGN); /* the terminal sends it to the caller too */
    handle(SIGHUP, SIG_IGN);
    handle(SIGTERM, SIG_DFL);
    sigprocmask(SIG_SETMASK, &pool->usual_mask, NULL);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    mailbox *mail = self->mail;
    mail->status = pool->batch->work(pool->batch->context, self->task, mail->result, &mail->error);
    mail->returned = true;
    exit(EXIT_SUCCESS);
}

static phel_status start_task(worker_pool *pool, worker *idle, phel_error *error) {
    mailbox *mail = mmap(NULL, mailbox_size(pool->batch), PROT_READ | PROT_WRITE,
                         MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (mail == MAP_FAILED) {
        return OUT_OF_MEMORY(error);
    }
    *idle = (worker){.task = pool->next_task++, .started = clock_seconds(), .mail = mail};
    fflush(NULL);
    const pid_t caller = getpid();
    const pid_t process = fork();
    if (process == 0) {
        work(pool, idle, caller);
    }
    if (process < 0) {
        describe_error(error, "cannot start a process: %s", strerror(errno));
        munmap(mail, mailbox_size(pool->batch));
        return PHEL_NO_MEMORY;
    }
    idle->process = process;
    if (++pool->busy > 1) {
        for (size_t i = 0; i < pool->batch->jobs; i++) {
            pool->workers[i].end.overlapped = true;
        }
    }
    return PHEL_OK;
}

static void release(worker_pool *pool, worker *ended) {
    munmap(ended->mail, mailbox_size(pool->batch));
    ended->process = 0;
    pool->busy--;
}

static phel_status collect(const task_batch *batch, worker *ended, int how, phel_error *error) {
    mailbox *mail = ended->mail;
    task_end *end = &ended->end;
    end->seconds = clock_seconds() - ended->started;
    /* A worker may have done its task, and be killed only for being slow to exit. */
    end->returned =
        mail->returned && (end->overran || (WIFEXITED(how) && WEXITSTATUS(how) == EXIT_SUCCESS));
    end->overran = end->overran && !end->returned;
    if (mail->returned && mail->status != PHEL_OK) {
        *error = mail->error;
        return mail->status;
    }
    if (!end->returned && stopped_by) {
        return PHEL_OK; /* a scheduler signals every process of a job */
    }
    if (WIFSIGNALED(how)) {
        describe_error(&end->cause, "its process was ended by signal %d (%s)", WTERMSIG(how),
                       strsignal(WTERMSIG(how)));
    } else {
        describe_error(&end->cause, "its process exited with status %d", WEXITSTATUS(how));
    }
    return batch->collect(batch->context, ended->task, mail->result, end, error);
}

static phel_status tend(worker_pool *pool, worker *one, phel_error *error) {
    const task_batch *batch = pool->batch;
    int how = 0;
    if (one->process && waitpid(one->process, &how, WNOHANG) != 0) {
        const phel_status status = collect(batch, one, how, error);
        release(pool, one);
        TRY(status);
    }
    if (!one->process) {
        return pool->next_task < batch->count && !stopped_by ? start_task(pool, one, error)
                                                             : PHEL_OK;
    }
    if (batch->time_limit > 0 && clock_seconds() - one->started > batch->time_limit) {
        one->end.overran = true;
        kill(one->process, SIGKILL);
    }
    return PHEL_OK;
}

static phel_status supervise(worker_pool *pool, phel_error *error) {
    const task_batch *batch = pool->batch;
    sigset_t waiting_mask = pool->usual_mask;
    sigdelset(&waiting_mask, SIGCHLD);
    while (true) {
        const worker *oldest = NULL;
        for (worker *one = pool->workers; one < pool->workers + batch->jobs; one++) {
            TRY(tend(pool, one, error));
            if (one->process && (!oldest || one->task < oldest->task)) {
                oldest = one;
            }
        }
        if (stopped_by) {
            return FAIL(error, PHEL_INTERRUPTED, "interrupted");
        }
        if (!oldest) {
            return PHEL_OK;
        }
        batch->watch(batch->context, oldest->task, oldest->mail->result);
        /* SIGCHLD is blocked except here, so that none is missed. */
        pselect(0, NULL, NULL, NULL, &(struct timespec){.tv_nsec = 100000000}, &waiting_mask);
    }
}

phel_status run_tasks(const task_batch *batch, phel_error *error) {
    worker_pool pool = {.batch = batch, .workers = calloc(batch->jobs, sizeof(worker))};
    if (!pool.workers) {
        return OUT_OF_MEMORY(error);
    }
    sigset_t child_ended;
    sigemptyset(&child_ended);
    sigaddset(&child_ended, SIGCHLD);
    sigprocmask(SIG_BLOCK, &child_ended, &pool.usual_mask);
    handle(SIGCHLD, note_signal);

    const phel_status status = supervise(&pool, error);
    for (worker *one = pool.workers; one < pool.workers + batch->jobs; one++) {
        if (one->process) {
            kill(one->process, SIGKILL);
            while (waitpid(one->process, NULL, 0) < 0 && errno == EINTR) {
            }
            release(&pool, one);
        }
    }
    sigprocmask(SIG_SETMASK, &pool.usual_mask, NULL);
    free(pool.workers);
    return status;
}
