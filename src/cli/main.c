#include "cli/command.h"
#include "run/workers.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

int main(int argc, char **argv) {
    /* A closed standard stream would be the descriptor of the next file opened. */
    int spare;
    do {
        spare = open("/dev/null", O_RDONLY);
    } while (spare >= 0 && spare <= STDERR_FILENO);
    close(spare);
    /* A closed pipe and a file size limit are then write errors like any other. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);

    const int status = argc > 0 ? command_main(argc, argv) : EXIT_BAD_INPUT;
    /* Dying of the signal tells a calling shell to stop too. */
    if (stop_signal()) {
        signal(stop_signal(), SIG_DFL);
        raise(stop_signal());
    }
    return status;
}
