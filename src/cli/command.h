/* phel-compare as a function. */
#ifndef PHEL_CLI_COMMAND_H
#define PHEL_CLI_COMMAND_H

enum { EXIT_MISSED = 1, EXIT_BAD_INPUT = 2 };

/* Returns the exit status. If stop_signal() is then set, a signal cut the work short. */
int command_main(int argc, char *const *argv);

#endif
