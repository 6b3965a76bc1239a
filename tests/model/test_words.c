/* Numbers and words as people type them. */
#include "checks.h"

#include "support/hash.h"
#include "support/number.h"
#include "support/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TEST(numbers_round_as_strtod_does) {
    for (uint64_t i = 0; i < 100000; i++) {
        const uint64_t bits = hash_word(0, i);
        const int range = i % 2 ? 50 : 600;
        char text[64];
        (void)snprintf(text, sizeof text, "%.*fe%d", (int)(i % 19), (double)(int64_t)bits / 1e17,
                       (int)(bits % (uint64_t)range) - range / 2);
        double value = 0;
        assert_null(number_read(text, &value));
        assert_near(value, strtod(text, NULL), 0);
    }
}

TEST(what_is_not_wholly_a_number_is_refused) {
    const char *texts[] = {"",      "-",     ".",    "e5", "1e",     "1e+",
                           "1.2.3", "1 000", "0x10", "1_", "1__0",   "_1",
                           "--1",   "1/2",   "1:30", "5%", "1e-999", "1e99999999999"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        double value = 7;
        assert_non_null(number_read(texts[i], &value));
        assert_true(value == 7);
    }
    char digits[2000] = "0.";
    memset(digits + 2, '1', sizeof digits - 3);
    assert_string_equal(number_read(digits, &(double){0}), "has too many digits");
}

TEST(suggestions_are_near_or_absent) {
    static const char *const words[] = {"step", "end", "stiffness", "tension_only", NULL};
    assert_string_equal(text_suggest("setp", words), "step");
    assert_string_equal(text_suggest("STIFNES", words), "stiffness");
    assert_string_equal(text_suggest("tension", words), "tension_only");
    assert_string_equal(text_suggest("end_time", words), "end");
    assert_null(text_suggest("k", words));
    assert_null(text_suggest("colour", words));
    assert_int_equal(text_find_word("Tension-Only", words), 3);
    assert_int_equal(text_find_word("ends", words), -1);
}

TEST(quotes_are_short_and_safe_to_print) {
    assert_string_equal(text_quote("\xe6\x9d\xb1\x1b\xc2\x9b\xed\xa0\x80\xc0\xaf\xe6").text,
                        "'\xe6\x9d\xb1???????"
                        "?"
                        "?'");
    char long_text[301] = "";
    for (size_t i = 0; i < 300; i++) {
        long_text[i] = "\xe6\x9d\xb1"[i % 3];
    }
    const text_phrase quoted = text_quote(long_text);
    assert_true(text_is_printable(quoted.text) && !strchr(quoted.text, '?'));
    assert_string_equal(quoted.text + 1 + 78, "...'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_round_as_strtod_does),
        cmocka_unit_test(what_is_not_wholly_a_number_is_refused),
        cmocka_unit_test(suggestions_are_near_or_absent),
        cmocka_unit_test(quotes_are_short_and_safe_to_print),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
