/* The result folder. Files appear in it whole or not at all, and it keeps a list of those that the
 * command wrote: no other file is ever replaced or deleted. Names are relative to the folder. */
#ifndef PHEL_REPORT_FOLDER_H
#define PHEL_REPORT_FOLDER_H

#include <phel/phel.h>
#include <stdio.h>

enum { FOLDER_NAME_SIZE = 256 };

typedef struct result_folder result_folder;

/* Creates the folder if need be, and locks it. `shard` is 0 for a study that needs the folder to
 * itself; shards with different numbers may share it. */
phel_status folder_open(result_folder **folder, const char *path, unsigned shard,
                        phel_error *error);
void folder_close(result_folder *folder);
const char *folder_path(const result_folder *folder);

/* Opens a regular file for reading. NULL if there is none, or if the name leaves the folder. */
FILE *folder_read(const result_folder *folder, const char *name);
/* In bytes, or -1 if there is no such file. */
int64_t folder_file_size(const result_folder *folder, const char *name);

/* Fails if a file of this name is there and the command did not write it. */
phel_status folder_check_free(const result_folder *folder, const char *name, phel_error *error);
/* Lists a file as the command's own. `output_open` does this itself. */
phel_status folder_record(result_folder *folder, const char *name, phel_error *error);
/* Deletes the command's own files, except those that `keep` is true of. */
phel_status folder_sweep(result_folder *folder, bool (*keep)(const char *name, void *data),
                         void *data, phel_error *error);
/* A file without a name, which vanishes when its descriptor is closed. */
phel_status folder_scratch(result_folder *folder, int *descriptor, phel_error *error);

/* A file being written. Write to `stream` freely: `output_commit` finds any write error. */
typedef struct output_file {
    FILE *stream; /* NULL unless open */
    result_folder *folder;
    char name[FOLDER_NAME_SIZE];
} output_file;

/* Creates the subfolders in `name`, and starts the file under a hidden name. */
phel_status output_open(output_file *file, result_folder *folder, const char *name,
                        phel_error *error);
/* Fails if a write has failed, so that a long run can stop early. */
phel_status output_check(const output_file *file, phel_error *error);
/* Closes the file and gives it its name. After a failure nothing of it is left. */
phel_status output_commit(output_file *file, phel_error *error);
/* Closes and deletes the unfinished file. Does nothing to one that is zeroed or already closed. */
void output_discard(output_file *file);

#endif
