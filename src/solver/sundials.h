/* What differs between SUNDIALS 6 and 7, and the glue for a linear solver of our own. */
#ifndef PHEL_SOLVER_SUNDIALS_H
#define PHEL_SOLVER_SUNDIALS_H

#include <phel/phel.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_linearsolver.h>

#define SUNDIALS_AT_LEAST(major, minor)                                                            \
    (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= (major)*100 + (minor))

/* What callbacks return. */
enum { CALLBACK_OK = 0, CALLBACK_RETRY = 1, CALLBACK_STOP = -1 };

/* One for each simulation. SUNDIALS's messages end up here, and are never printed. */
typedef struct sundials_session {
    SUNContext context;
    phel_error last;
} sundials_session;

phel_status session_open(sundials_session *session, phel_error *error);
void session_close(sundials_session *session);

/* Version 6 takes a handler for each solver; 7 has it in the context. Gives a SUNDIALS flag. */
#if SUNDIALS_AT_LEAST(7, 0)
#define CAPTURE_MESSAGES(package, memory, session) 0
#else
#define CAPTURE_MESSAGES(package, memory, session)                                                 \
    package##SetErrHandlerFn((memory), session_record, (session))
void session_record(int code, const char *module, const char *function, char *message,
                    void *session);
#endif

/* For a solver that could not be created or configured. */
phel_status session_setup_failed(const sundials_session *session, const char *package,
                                 phel_error *error);

/* SUNDIALS sees a direct solver and a matrix. The matrix is only a token: the scheme's Jacobian
 * callback prepares the solve, and `solve` does it. It leaves b as it is. */
typedef struct own_solver {
    SUNLinearSolver solver;
    SUNMatrix matrix;
    int (*solve)(void *data, N_Vector x, N_Vector b);
    void *data;
} own_solver;

/* Set `solve` and `data` first. False if memory ran out. */
bool own_solver_open(own_solver *own, SUNContext context);
void own_solver_close(own_solver *own);

#endif
