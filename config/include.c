/* Reads a file and those that it includes into a source. libconfig's own @include starts from the
 * working directory, and ends the process when it meets a directory. */
#include "config/source.h"
#include "config/encoding.h"

#include <stdlib.h>
#include <string.h>

struct open_file {
    char *path;
    struct config_file file;
    uint32_t number;
    char *text;
    struct config_scanner scanner;
};

struct reading {
    struct config_source *source;
    const struct config_files *files;
    size_t bytes_left;
    size_t depth;
    struct open_file stack[CONFIG_INCLUDE_DEPTH_MAX + 1];
    struct config_rewriter rewriter;
};

static const char *read_disk(void *context, const char *path, size_t limit,
                             struct config_file *file)
{
    (void)context;
    return config_file_read(path, limit, file);
}

const struct config_files config_disk = {read_disk, NULL};

static void pop_file(struct reading *reading)
{
    struct open_file *top = &reading->stack[--reading->depth];
    free(top->path);
    free(top->text);
}

static bool is_open(const struct reading *reading, const struct config_file *file)
{
    for (size_t i = 0; i + 1 < reading->depth; i++)
        if (reading->stack[i].file.device == file->device &&
            reading->stack[i].file.inode == file->inode)
            return true;
    return false;
}

static bool refuse_file(struct reading *reading, struct config_origin from, const char *problem)
{
    const struct open_file *top = &reading->stack[reading->depth - 1];
    char limit[64] = "";
    if (strcmp(problem, CONFIG_TOO_LARGE) == 0)
        sicp_append(limit, sizeof limit, ": the limit is %d MiB, with all includes",
                    CONFIG_MEBIBYTES_MAX);
    if (reading->depth == 1)
        config_fault_at(reading->source, from, "cannot read the file: %s%s", problem, limit);
    else
        config_fault_at(reading->source, from, "cannot include %s: %s%s",
                        config_excerpt(top->path).text, problem, limit);
    return false;
}

/* A failed export or a save in progress leaves nothing at all. A comment shows that it is meant. */
static void warn_if_empty(struct reading *reading, struct config_origin from)
{
    const struct open_file *top = &reading->stack[reading->depth - 1];
    if (reading->depth > 1 && !top->text[strspn(top->text, " \t\r\n\f\v")])
        config_warn_at(reading->source, from,
                       "the included file %s is empty; restore it, or put a comment in it if that "
                       "is meant",
                       config_excerpt(top->path).text);
}

/* Takes over `path`. */
static bool push_file(struct reading *reading, char *path, struct config_origin from)
{
    struct open_file *top = &reading->stack[reading->depth++];
    *top = (struct open_file){.path = path};
    top->number = config_source_add_file(reading->source, path, ":");
    const char *problem =
        reading->files->read(reading->files->context, path, reading->bytes_left, &top->file);
    if (problem)
        return refuse_file(reading, from, problem);
    reading->bytes_left -= top->file.length;

    unsigned line;
    top->text = config_decode(top->file.bytes, top->file.length, &problem, &line);
    free(top->file.bytes);
    if (is_open(reading, &top->file))
        return refuse_file(reading, from, "it includes itself, directly or through others");
    if (!top->text) {
        config_fault_at(reading->source, (struct config_origin){top->number, line}, "%s", problem);
        return false;
    }
    warn_if_empty(reading, from);
    top->scanner = (struct config_scanner){.at = top->text, .line = 1};
    return true;
}

static char *included_path(const char *parent, const struct config_token *token)
{
    const char *slash = strrchr(parent, '/');
    size_t length = slash && token->text[1] != '/' ? (size_t)(slash + 1 - parent) : 0;
    char *path = sicp_alloc(length + token->length, 1);
    memcpy(path, parent, length);
    for (size_t i = 1; i + 1 < token->length; i++) {
        i += token->text[i] == '\\' && strchr("\\\"", token->text[i + 1]);
        path[length++] = token->text[i];
    }
    return path;
}

static bool include(struct reading *reading, const struct config_token *token,
                    struct config_origin origin)
{
    if (reading->depth > CONFIG_INCLUDE_DEPTH_MAX) {
        config_fault_at(reading->source, origin,
                        "includes are nested too deeply: the limit is %d levels",
                        CONFIG_INCLUDE_DEPTH_MAX);
        return false;
    }
    if (reading->source->file_count > CONFIG_FILES_MAX) {
        config_fault_at(reading->source, origin, "too many includes: the limit is %d",
                        CONFIG_FILES_MAX);
        return false;
    }
    return push_file(reading, included_path(reading->stack[reading->depth - 1].path, token),
                     origin);
}

/* A curly quote can make nearly any token look wrong. */
static bool refuse_syntax(struct reading *reading, struct config_origin origin, const char *problem)
{
    const struct open_file *top = &reading->stack[reading->depth - 1];
    bool curly = origin.file == top->number && config_has_curly_quote(top->text, origin.line);
    config_fault_at(reading->source, origin, "%s%s", problem,
                    curly ? " (this line has curly quotes; only straight ones, \", enclose text)"
                          : "");
    return false;
}

static bool rewrite_all(struct reading *reading)
{
    for (;;) {
        struct open_file *top = &reading->stack[reading->depth - 1];
        struct config_token token = config_scan(&top->scanner);
        struct config_origin origin = {top->number, token.line};
        if (token.kind == CONFIG_TOKEN_BAD)
            return refuse_syntax(reading, origin, token.problem);
        if (token.kind == CONFIG_TOKEN_INCLUDE) {
            if (!include(reading, &token, origin))
                return false;
        } else if (token.kind == CONFIG_TOKEN_END && reading->depth > 1) {
            pop_file(reading);
        } else if (!config_rewrite(&reading->rewriter, &token, &origin)) {
            return refuse_syntax(reading, origin, reading->rewriter.problem);
        } else if (token.kind == CONFIG_TOKEN_END) {
            return true;
        }
    }
}

static bool parse(struct config_source *source, const char *text)
{
    /* A reload that meets a file in the middle of being saved must not drop every display. */
    if (!text) {
        config_fault_at(source, (struct config_origin){0, 1},
                        "the file is empty; to run with no displays, write: displays = ();");
        return false;
    }
    if (config_read_string(&source->tree, text))
        return true;
    size_t line = (size_t)config_error_line(&source->tree);
    config_fault_at(source, source->origins[line && line <= source->origin_count ? line - 1 : 0],
                    "libconfig: %s", config_error_text(&source->tree));
    return false;
}

bool config_source_read(struct config_source *source, const char *path,
                        const struct config_files *files)
{
    struct reading reading = {.source = source, .files = files, .bytes_left = CONFIG_BYTES_MAX};
    bool good =
        push_file(&reading, sicp_copy(path), (struct config_origin){0, 0}) && rewrite_all(&reading);
    while (reading.depth)
        pop_file(&reading);
    source->origins = reading.rewriter.origins;
    source->origin_count = reading.rewriter.origin_count;
    good = good && parse(source, reading.rewriter.text);
    free(reading.rewriter.text);
    return good;
}
