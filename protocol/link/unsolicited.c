#include "protocol/link/unsolicited.h"

#include "protocol/codec.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define WORDS_MAX 100
#define WORD_LETTERS 3
#define POWER_REPORT_MAX 9 /* bytes, in the longest framing */
/* Longer than the pauses between the tries that could show it again. */
#define LATE_REMEMBERED (150 * SICP_SECOND)

struct sicp_unsolicited {
    uint8_t late[(UINT8_MAX + 1) / 8]; /* a bit for each id */
    sicp_time late_at;

    struct heard {
        uint8_t tail[POWER_REPORT_MAX];
        char words[WORDS_MAX + 1];
        uint8_t length;
        bool after_blank;
    } heard;
};

static void add_to_words(struct heard *heard, uint8_t byte)
{
    bool visible = byte > ' ' && byte <= '~';
    if (visible && heard->after_blank && heard->length > 0 && heard->length < WORDS_MAX)
        heard->words[heard->length++] = ' ';
    if (visible && heard->length < WORDS_MAX)
        heard->words[heard->length++] = (char)byte;
    heard->after_blank = !visible;
}

/* The id of the display whose power report ends the tail, or zero. It is the power state that a
 * silent display is asked for, in one framing after another. Echoes can add up to such a report,
 * but only to one of zero, which is no power state. */
static uint8_t power_reporter(const struct heard *heard)
{
    uint8_t opcode = sicp_power_request().message.opcode;
    struct sicp_frame frame;
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS; framing++)
        for (size_t length = 1, used; length <= sizeof(heard->tail); length++)
            if (sicp_frame_parse(framing, SICP_FROM_DISPLAY,
                                 heard->tail + sizeof(heard->tail) - length, length, &frame,
                                 &used) == SICP_PARSED &&
                used == length && frame.message.opcode == opcode && frame.message.length == 1 &&
                frame.message.payload[0] != 0)
                return frame.id;
    return 0;
}

static void note_late(struct sicp_unsolicited *unsolicited, uint8_t id, sicp_time now)
{
    if (now >= unsolicited->late_at + LATE_REMEMBERED)
        memset(unsolicited->late, 0, sizeof(unsolicited->late));
    unsolicited->late[id / 8] |= (uint8_t)(1U << id % 8);
    unsolicited->late_at = now;
}

void sicp_unsolicited_take(struct sicp_unsolicited **unsolicited, const uint8_t *bytes,
                           size_t length, sicp_time now)
{
    if (!*unsolicited)
        *unsolicited = sicp_alloc(1, sizeof(**unsolicited));
    struct heard *heard = &(*unsolicited)->heard;
    for (size_t i = 0; i < length; i++) {
        add_to_words(heard, bytes[i]);
        memmove(heard->tail, heard->tail + 1, sizeof(heard->tail) - 1);
        heard->tail[sizeof(heard->tail) - 1] = bytes[i];
        uint8_t id = power_reporter(heard);
        if (id)
            note_late(*unsolicited, id, now);
    }
}

void sicp_unsolicited_clear(struct sicp_unsolicited **unsolicited, uint8_t punctual_id)
{
    struct sicp_unsolicited *kept = *unsolicited;
    if (!kept)
        return;
    kept->heard = (struct heard){0};
    kept->late[punctual_id / 8] &= (uint8_t) ~(1U << punctual_id % 8);
    for (size_t i = 0; i < sizeof(kept->late); i++)
        if (kept->late[i])
            return;
    free(kept);
    *unsolicited = NULL;
}

void sicp_unsolicited_free(struct sicp_unsolicited *unsolicited)
{
    free(unsolicited);
}

const char *sicp_unsolicited_words(const struct sicp_unsolicited *unsolicited)
{
    unsigned letters = 0;
    for (const char *at = unsolicited ? unsolicited->heard.words : ""; *at; at++) {
        letters = isalpha((unsigned char)*at) ? letters + 1 : 0;
        if (letters == WORD_LETTERS)
            return unsolicited->heard.words;
    }
    return NULL;
}

bool sicp_unsolicited_late(const struct sicp_unsolicited *unsolicited, uint8_t id, sicp_time now)
{
    return unsolicited && unsolicited->late[id / 8] >> id % 8 & 1 &&
           now < unsolicited->late_at + LATE_REMEMBERED;
}
