/* Experiment files: the command's options as a YAML mapping. */
#ifndef PHEL_CLI_EXPERIMENT_H
#define PHEL_CLI_EXPERIMENT_H

#include "cli/options.h"

/* Sets the options that are not yet given. Paths in the file are relative to `path`. Nothing is run
 * or printed. Call free_options after a failure too. */
phel_status load_experiment(command_options *options, const char *path, phel_error *error);
/* The same for a file held in memory. */
phel_status parse_experiment(command_options *options, const char *bytes, size_t length,
                             const char *path, phel_error *error);

#endif
