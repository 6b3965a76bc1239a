/* Assertions and small models that the tests of this folder share. */
#ifndef PHEL_TESTS_MODEL_CHECKS_H
#define PHEL_TESTS_MODEL_CHECKS_H

#include <phel/phel.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Where the calls under test write their message. */
extern phel_error error;

#define assert_ok(call) check_status((call), PHEL_OK, "", __FILE__, __LINE__)
/* `words` are parts that the message must hold, separated by '|'. */
#define assert_refused(call, words) check_status((call), PHEL_INVALID, (words), __FILE__, __LINE__)
#define assert_near(value, expected, bound)                                                        \
    check_near((value), (expected), (bound), __FILE__, __LINE__)

void check_status(phel_status status, phel_status expected, const char *words, const char *file,
                  int line);
void check_near(double value, double expected, double bound, const char *file, int line);

/* These fail the test unless they succeed. */
phel_model *loaded(const char *source);
phel_model *parsed(const char *text);
phel_model *experiment(const char *name);
phel_node node_of(const phel_model *model, size_t index);
phel_spring spring_of(const phel_model *model, size_t index);
phel_settings settings_of(const phel_model *model);

/* Parses the text as "m.yaml", and frees the model. */
phel_status try_parse(const char *text);
/* Frees the model. */
uint64_t take_fingerprint(phel_model *model);

#endif
