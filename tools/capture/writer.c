#include "tools/capture/writer.h"

#include <stdio.h>
#include <string.h>

#define COMMENT_WIDTH 68
#define BYTES_PER_LINE 14
#define TENTH (SICP_MS / 10)

/* How much of the text goes on one line. */
static size_t fold_at(const char *text)
{
    size_t length = strcspn(text, "\n");
    if (length <= COMMENT_WIDTH)
        return length;
    const char *blank = memrchr(text + 1, ' ', COMMENT_WIDTH);
    return blank ? (size_t)(blank - text) : COMMENT_WIDTH;
}

static void write_comment(FILE *out, const char *text)
{
    while (text && *text) {
        size_t length = fold_at(text);
        fprintf(out, "# %.*s\n", (int)length, text);
        text += length + (text[length] == ' ' || text[length] == '\n');
    }
}

static void write_bytes(FILE *out, const struct capture_bytes *data)
{
    for (size_t i = 0; i < data->length; i++)
        fprintf(out, "%s %02X", i && i % BYTES_PER_LINE == 0 ? "\n   " : "", data->bytes[i]);
    fputc('\n', out);
}

static void write_time(FILE *out, const char *before, sicp_time time)
{
    fprintf(out, "%s%d.%d", before, (int)(time / SICP_MS), (int)(time % SICP_MS / TENTH));
}

static void write_exchange(FILE *out, const struct capture_exchange *exchange)
{
    fputs(exchange->is_set ? "\nset" : "\nget", out);
    write_bytes(out, &exchange->request);
    for (size_t i = 0; i < exchange->piece_count; i++) {
        const struct capture_piece *piece = &exchange->pieces[i];
        write_time(out, piece->is_frame ? "reply " : "junk ", piece->first);
        if (piece->last / TENTH > piece->first / TENTH)
            write_time(out, "-", piece->last);
        fputs("ms", out);
        write_bytes(out, &piece->data);
    }
    if (!exchange->piece_count)
        fputs("silence\n", out);
    write_comment(out, exchange->note);
}

static void write_choice(FILE *out, const char *name, enum sicp_choice choice)
{
    if (choice != SICP_DETECT)
        fprintf(out, "given %s %s\n", name, choice == SICP_YES ? "yes" : "no");
}

static void write_given(FILE *out, const struct capture *capture)
{
    const struct sicp_hints *hints = &capture->hints;
    if (hints->dialect > SICP_UNKNOWN)
        fprintf(out, "given dialect %s\n", sicp_dialect_name(hints->dialect));
    if (hints->version)
        fprintf(out, "given protocol-version %u.%02u\n", hints->version / 100,
                hints->version % 100);
    if (hints->platform)
        fprintf(out, "given platform %s\n", sicp_platform_name(hints->platform));
    write_choice(out, "group-byte", hints->group_byte);
    write_choice(out, "zero-bezel", hints->zero_bezel);
    if (capture->timeout_ms)
        fprintf(out, "given timeout %u\n", capture->timeout_ms);
    if (capture->gap_ms)
        fprintf(out, "given gap %u\n", capture->gap_ms);
}

char *capture_format(const struct capture *capture, const char *preface)
{
    char *text = NULL;
    size_t length;
    FILE *out = sicp_must(open_memstream(&text, &length));
    fprintf(out, CAPTURE_MAGIC " %d\norigin %s\n", CAPTURE_VERSION, capture->origin);
    write_given(out, capture);
    write_comment(out, preface);
    for (size_t i = 0; i < capture->exchange_count; i++)
        write_exchange(out, &capture->exchanges[i]);
    fputs("\nend\n", out);
    fclose(out);
    return sicp_must(text);
}
