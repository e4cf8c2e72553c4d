/* cmocka checks on configuration text. Include this first: cmocka's header needs the others. */
#ifndef TESTS_CONFIG_CHECKS_H
#define TESTS_CONFIG_CHECKS_H

#include "tests/unit/config_support.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define FILES(...) ((const struct memory_file[]){__VA_ARGS__, {0}})
#define TEXT(name, text)                                                                           \
    {                                                                                              \
        name, text, 0                                                                              \
    }
#define BYTES(name, literal)                                                                       \
    {                                                                                              \
        name, literal, sizeof(literal) - 1                                                         \
    }
#define CONF(text) FILES(TEXT("sicpd.conf", text))

static inline void assert_contains(const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        fail_msg("expected \"%s\" in:\n%s", part, text ? text : "(nothing)");
}

/* Frees the configuration. */
static inline char *describe_loaded(struct config *config, char *const *errors)
{
    assert_string_equal(*errors ? *errors : "", "");
    assert_non_null(config);
    char *text = describe_config(config);
    config_free(config);
    return text;
}

static inline char *described(const struct memory_file *files)
{
    char *errors;
    return describe_loaded(load_memory(files, &errors), &errors);
}

static inline void assert_loads_with(const struct memory_file *files, const char *part)
{
    char *text = described(files);
    assert_contains(text, part);
    free(text);
}

static inline void assert_load_alike(const struct memory_file *a, const struct memory_file *b)
{
    char *first = described(a), *second = described(b);
    assert_string_equal(first, second);
    free(first);
    free(second);
}

/* Exactly one fault, which has this in it. */
static inline void assert_refused(const struct memory_file *files, const char *part)
{
    char *errors;
    assert_null(load_memory(files, &errors));
    assert_contains(errors, part);
    assert_string_equal(strchr(errors, '\n'), "\n");
    free(errors);
}

#endif
