#include "nagios/names.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PREFIX "sicp"
#define NAME_SIZE 64

static const char *fold(const char *text, size_t length, char folded[NAME_SIZE])
{
    size_t used = 0;
    for (size_t i = 0; i < length && used < NAME_SIZE - 1; i++)
        if (!strchr("-_ ", text[i]))
            folded[used++] = (char)tolower((unsigned char)text[i]);
    folded[used] = '\0';
    return strncmp(folded, PREFIX, strlen(PREFIX)) == 0 ? folded + strlen(PREFIX) : folded;
}

static void add_word(char *text, size_t size, const char *word)
{
    size_t used = strlen(text);
    if (used + 1 + strlen(word) < size)
        snprintf(text + used, size - used, "%s%s", used ? " " : "", word);
}

bool names_find_object(const char *text, size_t length, enum mib_name *object,
                       struct report *report)
{
    char buffer[NAME_SIZE], other[NAME_SIZE], near[160] = "";
    const char *wanted = fold(text, length, buffer);
    for (enum mib_name i = 0; i < MIB_OBJECT_COUNT; i++) {
        const char *name = fold(mib_objects[i].name, strlen(mib_objects[i].name), other);
        if (strcmp(name, wanted) == 0) {
            *object = i;
            return true;
        }
        if (*wanted && strstr(name, wanted))
            add_word(near, sizeof near, mib_objects[i].name);
    }
    return report_fail(report, "SICP-MIB has no object \"%.*s\": %s%s", (int)length, text,
                       near[0] ? "try " : "write one such as black-level or sicpBlackLevel", near);
}

static bool parse_number(const char *text, size_t length, int64_t *value)
{
    char digits[NAMES_NUMBER_SIZE], *end;
    if (length == 0 || length >= sizeof digits)
        return false;
    memcpy(digits, text, length);
    digits[length] = '\0';
    errno = 0;
    *value = strtoll(digits, &end, 10);
    return *end == '\0' && errno == 0;
}

bool names_find_value(enum mib_name object, const char *text, size_t length, int64_t *value)
{
    const struct mib_object *type = &mib_objects[object];
    char buffer[NAME_SIZE], other[NAME_SIZE];
    const char *wanted = fold(text, length, buffer);
    for (size_t i = 0; i < type->label_count; i++) {
        const struct mib_label *label = &type->labels[i];
        if (strcmp(wanted, fold(label->name, strlen(label->name), other)) == 0) {
            *value = label->value;
            return true;
        }
    }
    return parse_number(text, length, value) && (!type->labels || mib_label(type, (long)*value));
}

const char *names_show_value(enum mib_name object, int64_t value, char digits[NAMES_NUMBER_SIZE])
{
    const char *label = mib_label(&mib_objects[object], (long)value);
    snprintf(digits, NAMES_NUMBER_SIZE, "%" PRId64, value);
    return label ? label : digits;
}

const char *names_list_labels(enum mib_name object, char *text, size_t size)
{
    text[0] = '\0';
    for (size_t i = 0; i < mib_objects[object].label_count; i++)
        add_word(text, size, mib_objects[object].labels[i].name);
    return text;
}
