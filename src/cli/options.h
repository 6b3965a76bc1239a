/* What the user asked for. One table defines the options for the command line, the experiment file
 * and the help. */
#ifndef PHEL_CLI_OPTIONS_H
#define PHEL_CLI_OPTIONS_H

#include <phel/phel.h>

enum { SWITCH_AUTO, SWITCH_ON, SWITCH_OFF };

extern const char *const switch_words[];
extern const char *const solver_words[]; /* by phel_linear_solver */
extern const char *const format_words[]; /* by the bits of command_options.formats */

typedef struct text_list {
    char **items;
    size_t count, capacity;
} text_list;

typedef struct number_list {
    double *items;
    size_t count, capacity;
} number_list;

typedef struct shard_share {
    unsigned index, count; /* from 1; both 0 for the whole matrix */
} shard_share;

/* Zero means "not given" throughout, so all zero is a valid start. */
typedef struct command_options {
    char *model, *experiment, *out, *replot;
    text_list schemes, plugins;
    number_list steps, tols, stiffnesses;
    double end; /* see option_was_given */
    double newton_tol, timeout, target_error, target_drift;
    uint64_t every, jobs, threads, repeat;
    shard_share shard;
    unsigned formats;
    int linear_solver;
    /* These are SWITCH_ values. */
    int reference, run_figures, states, no_plot, vtk, animate, json, resume;
    int check, validate, list_schemes, help, version;
    uint64_t given; /* a bit for each option */
} command_options;

typedef enum option_kind {
    OPTION_FLAG,
    OPTION_CHOICE,  /* one of `words` */
    OPTION_CHOICES, /* several, as bits */
    OPTION_COUNT,   /* a whole number from 1 to `limit` */
    OPTION_NUMBER,
    OPTION_POSITIVE,  /* below `limit`, if there is one */
    OPTION_POSITIVES, /* a list of those */
    OPTION_NAMES,
    OPTION_MODEL, /* a built-in name or a path */
    OPTION_PATH,
    OPTION_PATHS, /* one at a time, since a path may hold a comma */
    OPTION_SHARD,
} option_kind;

typedef struct option {
    const char *name;
    const char *argument; /* as the help shows it; NULL for a flag */
    option_kind kind;
    size_t offset; /* in command_options */
    const char *help;
    const char *section;  /* the help's heading above it, if it opens one */
    const char *opposite; /* the name that turns a flag off */
    const char *const *words;
    double limit;
    bool command_line_only;
} option;

enum { MAX_OPTION_NAMES = 64 };

/* Ends with a NULL name. */
extern const option option_table[];

/* The names and opposites, then NULL; and the option of each. */
void list_option_names(const char *names[MAX_OPTION_NAMES], const option *owners[MAX_OPTION_NAMES]);
bool option_was_given(const command_options *options, const char *name);
bool option_takes_list(const option *which);

/* Sets an option, or adds to its list. The message does not name the option. */
phel_status set_option(command_options *options, const option *which, const char *value,
                       phel_error *error);
/* Sets an option by name, unless it was given. */
phel_status default_option(command_options *options, const char *name, const char *value,
                           phel_error *error);
void set_flag(command_options *options, const option *which, bool on);

phel_status append_number(number_list *list, double number, phel_error *error);
void free_options(command_options *options);

#endif
