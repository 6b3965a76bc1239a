/* --validate: the paper's example, checked against its authors' results and the exact motion. */
#ifndef PHEL_CLI_VALIDATION_H
#define PHEL_CLI_VALIDATION_H

#include "cli/study.h"

/* Asks for the runs that the claims are about. */
phel_status set_validation_options(command_options *options, phel_error *error);

/* Copies the published data into the folder, and fills in the summary's `validation` from the files
 * that the runs wrote. */
phel_status validate_study(const study *s, json_t *summary, phel_error *error);

#endif
