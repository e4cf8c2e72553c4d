#include "config/rewrite.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define KEY_MAX 64

static bool SICP_PRINTF(2, 3) refuse(struct config_rewriter *rewriter, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(rewriter->problem, sizeof rewriter->problem, format, args);
    va_end(args);
    return false;
}

static void put_bytes(struct config_rewriter *rewriter, const char *bytes, size_t length)
{
    if (rewriter->length + length >= rewriter->room) {
        rewriter->room = 2 * (rewriter->length + length) + 256;
        rewriter->text = sicp_resize(rewriter->text, rewriter->room, 1);
    }
    memcpy(rewriter->text + rewriter->length, bytes, length);
    rewriter->length += length;
    rewriter->text[rewriter->length] = '\0';
}

static void put(struct config_rewriter *rewriter, const char *text)
{
    put_bytes(rewriter, text, strlen(text));
}

void config_origin_add(struct config_origin **origins, size_t *count, struct config_origin origin)
{
    *origins = sicp_grow(*origins, *count, sizeof origin);
    (*origins)[(*count)++] = origin;
}

static struct config_level *level_of(struct config_rewriter *rewriter)
{
    return &rewriter->levels[rewriter->depth];
}

static bool in_list(struct config_rewriter *rewriter)
{
    return level_of(rewriter)->opener == '(' || level_of(rewriter)->opener == '[';
}

static bool is_mark(const struct config_token *token, const char *marks)
{
    return token->kind == CONFIG_TOKEN_MARK && strchr(marks, token->text[0]);
}

static bool is_boolean(const struct config_token *token)
{
    return (token->length == 4 && strncasecmp(token->text, "true", 4) == 0) ||
           (token->length == 5 && strncasecmp(token->text, "false", 5) == 0);
}

/* The comma stays on the line before: libconfig gives a string the line of the token after it. */
static bool start_setting(struct config_rewriter *rewriter, struct config_origin origin)
{
    if (rewriter->origin_count == CONFIG_SETTINGS_MAX)
        return refuse(rewriter, "too many settings: the limit is %d", CONFIG_SETTINGS_MAX);
    if (level_of(rewriter)->count++)
        put(rewriter, ",");
    if (rewriter->origin_count)
        put(rewriter, "\n");
    config_origin_add(&rewriter->origins, &rewriter->origin_count, origin);
    return true;
}

static bool is_key(const struct config_token *token)
{
    return token->kind == CONFIG_TOKEN_WORD && token->length <= KEY_MAX &&
           !strchr(DIGITS "_-", token->text[0]) && !memchr(token->text, '.', token->length) &&
           !memchr(token->text, '+', token->length) && !is_boolean(token);
}

static bool is_repeat(struct config_rewriter *rewriter, const struct config_token *token)
{
    const struct config_level *level = level_of(rewriter);
    for (size_t i = 0; i < level->count; i++) {
        const char *key = rewriter->text + level->keys[i];
        if (strncmp(key, token->text, token->length) == 0 && key[token->length] == '=')
            return true;
    }
    return false;
}

static bool take_key(struct config_rewriter *rewriter, const struct config_token *token,
                     struct config_origin origin)
{
    struct config_level *level = level_of(rewriter);
    if (is_mark(token, "{") && level->opener)
        return refuse(rewriter, "expected a key, or the } that closes the { of line %u",
                      level->origin.line);
    if (!is_key(token))
        return refuse(rewriter, "expected a key: a name of letters and underscores, without "
                                "quotes, as in port = 5000;");
    if (level->count == CONFIG_KEYS_MAX)
        return refuse(rewriter, "too many keys in one group: the limit is %d", CONFIG_KEYS_MAX);
    bool repeat = is_repeat(rewriter, token);
    if (!start_setting(rewriter, origin))
        return false;
    level->keys[level->count - 1] = rewriter->length;
    put_bytes(rewriter, token->text, token->length);
    if (repeat) {
        char suffix[32];
        snprintf(suffix, sizeof suffix, CONFIG_REPEAT_MARK "%zu", level->count);
        put(rewriter, suffix);
    }
    put(rewriter, "=");
    rewriter->state = CONFIG_WANT_EQUALS;
    return true;
}

static bool is_fraction(const struct config_token *token)
{
    const char *at = token->text + (token->text[0] == '-');
    size_t whole = strspn(at, DIGITS);
    return whole && at[whole] == '.' &&
           at + whole + 1 + strspn(at + whole + 1, DIGITS) == token->text + token->length;
}

static bool take_word(struct config_rewriter *rewriter, const struct config_token *token)
{
    if (is_boolean(token) || is_fraction(token)) {
        put_bytes(rewriter, token->text, token->length);
        return true;
    }
    char *end;
    errno = 0;
    long long number = strtoll(token->text, &end, strncasecmp(token->text, "0x", 2) ? 10 : 16);
    if (end == token->text || end + strspn(end, "L") != token->text + token->length)
        return refuse(rewriter, "the value is not a number, true or false; text needs double "
                                "quotes around it");
    if (errno == ERANGE)
        return refuse(rewriter, "the number is too large: it overflows 64 bits");
    char digits[32];
    snprintf(digits, sizeof digits, "%lldL", number);
    put(rewriter, digits);
    return true;
}

/* A backslash before any other character stands for itself in libconfig 1.5, but 1.8 knows more
 * escapes, such as \a and \b. Doubled, it is a backslash in all. */
static void put_string(struct config_rewriter *rewriter, const struct config_token *token)
{
    for (const char *at = token->text; at < token->text + token->length; at++) {
        put_bytes(rewriter, at, 1);
        if (*at == '\\' && strchr("\"\\fnrtxX", at[1]))
            put_bytes(rewriter, ++at, 1);
        else if (*at == '\\')
            put(rewriter, "\\");
    }
}

static bool take_string(struct config_rewriter *rewriter, const struct config_token *token,
                        size_t before)
{
    rewriter->string_length = before + token->length;
    if (rewriter->string_length > CONFIG_TOKEN_MAX)
        return refuse(rewriter, "the string is too long: the limit is %d bytes", CONFIG_TOKEN_MAX);
    put_string(rewriter, token);
    return true;
}

static bool take_value(struct config_rewriter *rewriter, const struct config_token *token,
                       struct config_origin origin)
{
    rewriter->state = CONFIG_WANT_END;
    if (token->kind == CONFIG_TOKEN_STRING)
        return take_string(rewriter, token, 0);
    if (token->kind == CONFIG_TOKEN_WORD && token->length > CONFIG_TOKEN_MAX)
        return refuse(rewriter, "the value is too long: the limit is %d bytes", CONFIG_TOKEN_MAX);
    if (token->kind == CONFIG_TOKEN_WORD)
        return take_word(rewriter, token);
    if (!is_mark(token, "{(["))
        return refuse(rewriter, "a value is missing");
    if (rewriter->depth == CONFIG_NESTING_MAX)
        return refuse(rewriter, "brackets are nested too deeply: the limit is %d levels",
                      CONFIG_NESTING_MAX);
    rewriter->depth++;
    level_of(rewriter)->opener = token->text[0];
    level_of(rewriter)->origin = origin;
    level_of(rewriter)->count = 0;
    put(rewriter, token->text[0] == '{' ? "{" : "(");
    rewriter->state = CONFIG_WANT_ITEM;
    return true;
}

static bool take_closer(struct config_rewriter *rewriter, char closer)
{
    const struct config_level *level = level_of(rewriter);
    if (!level->opener)
        return refuse(rewriter, "this %c closes nothing", closer);
    if (level->opener != (closer == '}' ? '{' : closer == ')' ? '(' : '['))
        return refuse(rewriter, "found %c, but the %c of line %u is not closed", closer,
                      level->opener, level->origin.line);
    put(rewriter, closer == '}' ? "}" : ")");
    rewriter->depth--;
    rewriter->state = CONFIG_WANT_END;
    return true;
}

static bool take_item(struct config_rewriter *rewriter, const struct config_token *token,
                      struct config_origin *origin)
{
    const struct config_level *level = level_of(rewriter);
    if (token->kind == CONFIG_TOKEN_END && level->opener) {
        *origin = level->origin;
        return refuse(rewriter, "this %c is never closed", level->opener);
    }
    if (token->kind == CONFIG_TOKEN_END)
        return true;
    if (is_mark(token, "})]"))
        return take_closer(rewriter, token->text[0]);
    if (!in_list(rewriter))
        return take_key(rewriter, token, *origin);
    if (rewriter->state == CONFIG_WANT_END)
        return refuse(rewriter, "expected a comma, or the bracket that closes the %c of line %u",
                      level->opener, level->origin.line);
    if (level->count == CONFIG_ITEMS_MAX)
        return refuse(rewriter, "too many entries in one list: the limit is %d", CONFIG_ITEMS_MAX);
    return start_setting(rewriter, *origin) && take_value(rewriter, token, *origin);
}

bool config_rewrite(struct config_rewriter *rewriter, const struct config_token *token,
                    struct config_origin *origin)
{
    size_t string_length = rewriter->string_length;
    rewriter->string_length = 0;
    /* Adjacent strings join, but in a list that would hide a missing comma. */
    if (string_length && token->kind == CONFIG_TOKEN_STRING && !in_list(rewriter))
        return take_string(rewriter, token, string_length);

    if (rewriter->state == CONFIG_WANT_VALUE)
        return take_value(rewriter, token, *origin);
    if (rewriter->state == CONFIG_WANT_EQUALS) {
        rewriter->state = CONFIG_WANT_VALUE;
        if (is_mark(token, "=:"))
            return true;
        *origin = rewriter->origins[rewriter->origin_count - 1];
        return refuse(rewriter, "expected = after the key");
    }
    if (rewriter->state == CONFIG_WANT_END && is_mark(token, in_list(rewriter) ? "," : ",;")) {
        rewriter->state = CONFIG_WANT_ITEM;
        return true;
    }
    return take_item(rewriter, token, origin);
}
