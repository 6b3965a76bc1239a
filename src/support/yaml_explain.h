/* libyaml's errors in words that name what to mend. */
#ifndef PHEL_SUPPORT_YAML_EXPLAIN_H
#define PHEL_SUPPORT_YAML_EXPLAIN_H

#include <phel/phel.h>

#include <yaml.h>

/* The failure of a parser that was reading the terminated UTF-8 `text`. */
phel_status yaml_explain(const yaml_parser_t *parser, const char *text, const char *path,
                         phel_error *error);

#endif
