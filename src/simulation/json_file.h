/* A JSON document in a file. Its numbers come back bit for bit. */
#ifndef PHEL_SIMULATION_JSON_FILE_H
#define PHEL_SIMULATION_JSON_FILE_H

#include <jansson.h>
#include <phel/phel.h>

/* The file appears whole, or an older one stays as it was. */
phel_status json_file_write(const json_t *root, const char *path, phel_error *error);
/* Refuses anything but a regular file of at most `most_bytes`. */
phel_status json_file_read(json_t **root, const char *path, size_t most_bytes, phel_error *error);

#endif
