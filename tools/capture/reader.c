#include "tools/capture/reader.h"

#include "config/encoding.h"
#include "config/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define TIMEOUT_MAX 60000
/* Up to this size, a file is read far enough to name the line where it gets too large. */
#define READ_MAX (16 * CAPTURE_FILE_MAX)

enum stage { BEFORE, INSIDE, AFTER };

struct parser {
    struct capture *capture;
    enum stage stage;
    unsigned line;
    char *rest; /* of the line */
    char *error;

    /* The bytes that a further line may add to, and how they are checked once none does. */
    struct capture_bytes *open;
    bool (*check)(struct parser *parser);
    unsigned open_line;

    unsigned request_line; /* of the latest request */
    bool silent;           /* it has a "silence" line */
};

SICP_PRINTF(3, 4) static bool fail(struct parser *parser, unsigned line, const char *format, ...)
{
    char text[512];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    parser->error = sicp_printf("%u: %s", line, text);
    return false;
}

/* `what` says what should have stood there. */
static bool fail_word(struct parser *parser, const char *word, const char *what)
{
    if (!*word)
        return fail(parser, parser->line, "the line ends where %s should follow", what);
    return fail(parser, parser->line, "%s is not %s", config_excerpt(word).text, what);
}

static char *skip_blanks(char *text)
{
    for (size_t length; (length = config_blank_length(text));)
        text += length;
    return text;
}

/* Empty at the end of the line, and at a comment. */
static const char *next_word(struct parser *parser)
{
    char *word = skip_blanks(parser->rest), *end = word;
    if (*word == '#')
        return "";
    while (*end && !config_blank_length(end))
        end++;
    parser->rest = skip_blanks(end);
    *end = '\0';
    return word;
}

static bool ends_line(struct parser *parser)
{
    const char *word = next_word(parser);
    return !*word ||
           fail(parser, parser->line, "%s is one word too many", config_excerpt(word).text);
}

static bool is_byte(const char *word)
{
    return isxdigit((unsigned char)word[0]) && isxdigit((unsigned char)word[1]) && !word[2];
}

static bool take_bytes(struct parser *parser, const char *word)
{
    struct capture_bytes *data = parser->open;
    for (; *word; word = next_word(parser)) {
        if (!is_byte(word))
            return fail_word(parser, word, "a byte of two hex digits");
        if (data->length == SICP_FRAME_MAX)
            return fail(parser, parser->line, "more than %d bytes, which is the longest frame",
                        SICP_FRAME_MAX);
        data->bytes[data->length++] = (uint8_t)strtoul(word, NULL, 16);
    }
    return true;
}

static bool open_bytes(struct parser *parser, struct capture_bytes *data,
                       bool (*check)(struct parser *parser))
{
    parser->open = data;
    parser->check = check;
    parser->open_line = parser->line;
    return take_bytes(parser, next_word(parser));
}

static bool close_bytes(struct parser *parser)
{
    bool good = !parser->open || parser->check(parser);
    parser->open = NULL;
    return good;
}

static bool check_request(struct parser *parser)
{
    struct capture *capture = parser->capture;
    struct sicp_frame frame;
    if (!capture_any_frame(parser->open, SICP_TO_DISPLAY, &frame))
        return fail(parser, parser->open_line,
                    "the request is damaged: its size or its checksum is wrong");
    if (frame.id == SICP_BROADCAST_ID || (capture->id && frame.id != capture->id))
        return fail(parser, parser->open_line,
                    "the request is for monitor id %u, but a capture is of one display", frame.id);
    capture->id = frame.id;
    return true;
}

static bool check_reply(struct parser *parser)
{
    struct sicp_frame frame;
    return capture_any_frame(parser->open, SICP_FROM_DISPLAY, &frame) ||
           fail(parser, parser->open_line,
                "the reply is damaged: its size or its checksum is wrong. If the display did send "
                "these bytes, write \"junk\" for \"reply\"");
}

static bool check_junk(struct parser *parser)
{
    return parser->open->length || fail(parser, parser->open_line, "the junk has no bytes");
}

static struct capture_exchange *latest(const struct parser *parser)
{
    const struct capture *capture = parser->capture;
    return capture->exchange_count ? &capture->exchanges[capture->exchange_count - 1] : NULL;
}

static bool close_exchange(struct parser *parser)
{
    return !latest(parser) || latest(parser)->piece_count || parser->silent ||
           fail(parser, parser->request_line,
                "no \"reply\", \"junk\" or \"silence\" follows this request");
}

static bool read_request(struct parser *parser, bool is_set)
{
    if (!close_exchange(parser))
        return false;
    if (parser->capture->exchange_count == CAPTURE_EXCHANGES_MAX)
        return fail(parser, parser->line, "too large: more than %d requests",
                    CAPTURE_EXCHANGES_MAX);
    struct capture_exchange *exchange =
        capture_add_exchange(parser->capture, &(struct capture_bytes){0});
    exchange->is_set = is_set;
    parser->request_line = parser->line;
    parser->silent = false;
    return open_bytes(parser, &exchange->request, check_request);
}

static bool read_get(struct parser *parser)
{
    return read_request(parser, false);
}

static bool read_set(struct parser *parser)
{
    return read_request(parser, true);
}

/* Milliseconds, with up to three decimals. Returns what follows them, or NULL. */
static const char *parse_time(const char *text, sicp_time *time)
{
    size_t whole = strspn(text, DIGITS);
    if (whole == 0 || whole > 7)
        return NULL;
    *time = strtol(text, NULL, 10) * SICP_MS;
    text += whole;
    if (*text == '.' && isdigit((unsigned char)text[1]))
        for (sicp_time unit = SICP_MS / 10; isdigit((unsigned char)*++text) && unit; unit /= 10)
            *time += (*text - '0') * unit;
    return *time <= CAPTURE_TIME_MAX ? text : NULL;
}

static bool parse_times(const char *word, struct capture_piece *piece)
{
    const char *end = parse_time(word, &piece->first);
    piece->last = piece->first;
    if (end && *end == '-')
        end = parse_time(end + 1, &piece->last);
    return end && strcasecmp(end, "ms") == 0 && piece->last >= piece->first;
}

static bool fail_unasked(struct parser *parser)
{
    return fail(parser, parser->line, "this line answers nothing: a \"get\" is missing before it");
}

static bool read_piece(struct parser *parser, bool is_frame)
{
    struct capture_exchange *exchange = latest(parser);
    struct capture_piece piece = {.is_frame = is_frame};
    const char *word = next_word(parser);
    if (!exchange || parser->silent)
        return fail_unasked(parser);
    if (!parse_times(word, &piece))
        return fail_word(parser, word, "a time such as 20ms or 20.5-27.5ms, of an hour at most");
    if (exchange->piece_count && piece.first < exchange->pieces[exchange->piece_count - 1].first)
        return fail(parser, parser->line, "the time is earlier than that of the line before");
    capture_add_piece(exchange, &piece);
    return open_bytes(parser, &exchange->pieces[exchange->piece_count - 1].data,
                      is_frame ? check_reply : check_junk);
}

static bool read_reply(struct parser *parser)
{
    return read_piece(parser, true);
}

static bool read_junk(struct parser *parser)
{
    return read_piece(parser, false);
}

static bool read_silence(struct parser *parser)
{
    if (!latest(parser) || latest(parser)->piece_count || parser->silent)
        return fail_unasked(parser);
    parser->silent = true;
    return ends_line(parser);
}

static bool is_origin_kind(const char *word)
{
    static const char *const kinds[] = {"recording", "user", "driver", "document", "made-up"};
    for (size_t i = 0; i < SICP_COUNT(kinds); i++)
        if (strcasecmp(word, kinds[i]) == 0)
            return true;
    return false;
}

static bool read_origin(struct parser *parser)
{
    if (parser->capture->origin)
        return fail(parser, parser->line, "a second origin; put more about it in a comment");
    const char *kind = next_word(parser);
    if (!is_origin_kind(kind))
        return fail_word(parser, kind, "one of recording, user, driver, document and made-up");
    parser->capture->origin = sicp_printf("%s %s", kind, parser->rest);
    return true;
}

static bool parse_number(const char *word, unsigned max, unsigned *number)
{
    unsigned long value = strtoul(word, NULL, 10);
    *number = (unsigned)value;
    return *word && !word[strspn(word, DIGITS)] && value <= max;
}

static bool parse_choice(const char *word, enum sicp_choice *choice)
{
    *choice = sicp_same_name(word, "yes") ? SICP_YES : SICP_NO;
    return *choice == SICP_YES || sicp_same_name(word, "no");
}

/* Returns NULL, or what the value should have been. */
static const char *take_given(struct capture *capture, const char *name, const char *value)
{
    struct sicp_hints *hints = &capture->hints;
    if (sicp_same_name(name, "dialect"))
        return (hints->dialect = sicp_dialect_parse(value)) ? NULL : "a dialect that we know";
    if (sicp_same_name(name, "protocol-version"))
        return sicp_version_hint_parse(value, &hints->version) ? NULL : SICP_VERSION_HINTS;
    if (sicp_same_name(name, "platform"))
        return (hints->platform = sicp_platform_parse(value)) ? NULL : "a platform that we know";
    if (sicp_same_name(name, "group-byte"))
        return parse_choice(value, &hints->group_byte) ? NULL : "yes or no";
    if (sicp_same_name(name, "zero-bezel"))
        return parse_choice(value, &hints->zero_bezel) ? NULL : "yes or no";
    unsigned *time = sicp_same_name(name, "timeout") ? &capture->timeout_ms
                     : sicp_same_name(name, "gap")   ? &capture->gap_ms
                                                     : NULL;
    if (time)
        return parse_number(value, TIMEOUT_MAX, time) ? NULL : "a number from 0 to 60000";
    return "";
}

static bool read_given(struct parser *parser)
{
    const char *name = next_word(parser), *value = next_word(parser);
    const char *wanted = take_given(parser->capture, name, value);
    if (wanted && !*wanted)
        return fail_word(
            parser, name,
            "one of dialect, protocol-version, platform, group-byte, zero-bezel, timeout and gap");
    return wanted ? fail_word(parser, value, wanted) : ends_line(parser);
}

/* It is for the tests to read. */
static bool read_expect(struct parser *parser)
{
    (void)parser;
    return true;
}

static bool read_end(struct parser *parser)
{
    parser->stage = AFTER;
    if (!parser->capture->origin)
        return fail(parser, parser->line, "the capture ends without an \"origin\" line");
    if (!latest(parser))
        return fail(parser, parser->line, "the capture ends without a request");
    return close_exchange(parser) && ends_line(parser);
}

static bool read_version(struct parser *parser)
{
    const char *word = next_word(parser);
    unsigned version;
    if (parser->stage != BEFORE)
        return fail(parser, parser->line, "a second capture starts; give each its own file");
    if (!parse_number(word, UINT16_MAX, &version) || !version)
        return fail_word(parser, word, "a version of the format");
    if (version > CAPTURE_VERSION)
        return fail(parser, parser->line,
                    "the format has version %u, and this program reads %d; use a newer one",
                    version, CAPTURE_VERSION);
    parser->stage = INSIDE;
    return ends_line(parser);
}

static const struct keyword {
    const char *name;
    bool (*read)(struct parser *parser);
} keywords[] = {
    {CAPTURE_MAGIC, read_version},
    {"origin", read_origin},
    {"given", read_given},
    {"get", read_get},
    {"set", read_set},
    {"reply", read_reply},
    {"junk", read_junk},
    {"silence", read_silence},
    {"expect", read_expect},
    {"end", read_end},
};

static const struct keyword *find_keyword(const char *word)
{
    for (size_t i = 0; i < SICP_COUNT(keywords); i++)
        if (strcasecmp(word, keywords[i].name) == 0)
            return &keywords[i];
    return NULL;
}

/* A mail may have any text around the capture. Lines that were added past its end, though, must
 * not go unnoticed. */
static bool read_outside(struct parser *parser, const char *word)
{
    const struct keyword *keyword = find_keyword(word);
    if (keyword && keyword->read == read_version)
        return read_version(parser);
    if (parser->stage == AFTER && keyword && strcmp(word, keyword->name) == 0)
        return fail(parser, parser->line, "this \"%s\" comes after the \"end\" line", word);
    return true;
}

static bool read_line(struct parser *parser, char *line)
{
    /* Quoted in a mail. */
    while (*(line = skip_blanks(line)) == '>')
        line++;
    parser->rest = line;
    const char *word = next_word(parser);
    if (!*word)
        return true;
    if (parser->stage != INSIDE)
        return read_outside(parser, word);
    if (parser->open && is_byte(word))
        return take_bytes(parser, word);
    const struct keyword *keyword = find_keyword(word);
    if (!keyword)
        return fail_word(parser, word, "a word that starts a line; a comment starts with #");
    return close_bytes(parser) && keyword->read(parser);
}

static bool read_text(struct parser *parser, char *text)
{
    do {
        parser->line++;
        if (!read_line(parser, strsep(&text, "\n")))
            return false;
    } while (text && *text);
    if (parser->stage == BEFORE)
        return fail(parser, 1, "not a capture: no line starts with \"" CAPTURE_MAGIC "\"");
    return parser->stage == AFTER ||
           fail(parser, parser->line, "the capture is cut short: the \"end\" line is missing");
}

static bool fail_too_large(struct parser *parser, const char *bytes)
{
    unsigned line = 1;
    for (size_t i = 0; i < CAPTURE_FILE_MAX; i++)
        line += bytes[i] == '\n';
    return fail(parser, line, "too large: the file passes %zu MiB here", CAPTURE_FILE_MAX >> 20);
}

static bool read_bytes(struct parser *parser, const void *bytes, size_t length)
{
    if (length > CAPTURE_FILE_MAX)
        return fail_too_large(parser, bytes);
    const char *problem;
    unsigned line;
    char *text = config_decode(bytes, length, &problem, &line);
    bool good = text ? read_text(parser, text) : fail(parser, line, "%s", problem);
    free(text);
    return good;
}

char *capture_parse(const void *bytes, size_t length, struct capture *capture)
{
    *capture = (struct capture){0};
    struct parser parser = {.capture = capture};
    if (!read_bytes(&parser, bytes, length))
        capture_clear(capture);
    return parser.error;
}

char *capture_load(const char *path, struct capture *capture)
{
    *capture = (struct capture){0};
    struct config_file file;
    const char *problem = config_file_read(path, READ_MAX, &file);
    if (problem)
        return sicp_printf("%s: %s", path, problem);
    char *error = capture_parse(file.bytes, file.length, capture);
    char *message = error ? sicp_printf("%s:%s", path, error) : NULL;
    free(error);
    free(file.bytes);
    return message;
}
