#include "protocol/form.h"

#include "protocol/catalogue/rows.h"
#include "protocol/model.h"

enum { ANY_BYTE = -1, COLUMNS_IN_ANY_BASE = 5 };

/* A report of this opcode and length shows a form, if its byte `at` lies in the range. */
static const struct clue {
    uint16_t form, ends; /* `ends` is the form that it disproves */
    uint16_t dialects;
    uint8_t opcode, shortest, longest;
    int8_t at;
    uint8_t low, high;
} clues[] = {
    /* Base 5 ends at position and size 25, and base 15 at 150. */
    {SICP_BASE_15, 0, SICP, 0x23, 4, 4, 2, 26, 150},
    {SICP_BASE_15, 0, SICP, 0x23, 4, 4, 3, 26, 150},
    {SICP_BARE_FRAME, SICP_SIDED_FRAME, V207, 0x5E, 1, 1, ANY_BYTE},
    {SICP_BARE_FRAME, SICP_SIDED_FRAME, V207, 0x67, 1, 1, ANY_BYTE},
    {SICP_SIDED_FRAME, SICP_BARE_FRAME, V207, 0x5E, 2, 2, 0, 0, 2},
    {SICP_SIDED_FRAME, SICP_BARE_FRAME, V207, 0x67, 2, 2, 0, 0, 2},
    {SICP_LONG_VIDEO, 0, SICP, 0x33, 6, 7, ANY_BYTE},
    {SICP_TWO_VOLUMES, 0, V207, 0x45, 2, 2, ANY_BYTE},
    {SICP_PLAYLISTS, 0, V207, 0x5B, 8, 8, ANY_BYTE},
    {SICP_QUADRANTS, 0, V207, 0x85, 3, 4, ANY_BYTE},
    {SICP_OFFSETS, 0, PM43, 0x37, 6, 6, ANY_BYTE},
    /* FF is left out, since it may also mark a byte that is not used. */
    {SICP_NEGATIVE, 0, V207, 0x43, 2, 2, 0, 0xF8, 0xFE},
    {SICP_NEGATIVE, 0, V207, 0x43, 2, 2, 1, 0xF8, 0xFE},
    {SICP_NEGATIVE, 0, V207, 0x33, 5, 7, 4, 0xCE, 0xFE},
    {SICP_PERCENTS, 0, V207, 0x45, 1, 2, 0, 61, 100},
    {SICP_PERCENTS, 0, V207, 0x45, 2, 2, 1, 61, 100},
    {SICP_PERCENTS, 0, V207, 0x43, 2, 2, 0, 9, 100},
    {SICP_PERCENTS, 0, V207, 0x43, 2, 2, 1, 9, 100},
    {SICP_PERCENTS, 0, V207, 0x33, 5, 7, 3, 11, 100},
    {SICP_PERCENTS, 0, V207, 0x33, 5, 7, 4, 51, 100},
    {SICP_LOW_KELVIN, 0, V207, 0x12, 1, 1, 0, 0x14, 0x19},
};

static bool shows(const struct clue *clue, const struct sicp_message *report)
{
    if (report->opcode != clue->opcode || report->length < clue->shortest ||
        report->length > clue->longest)
        return false;
    return clue->at == ANY_BYTE ||
           (report->payload[clue->at] >= clue->low && report->payload[clue->at] <= clue->high);
}

bool sicp_learn(struct sicp_profile *profile, const struct sicp_message *get,
                const struct sicp_message *report)
{
    struct sicp_profile shown = *profile;
    for (const struct clue *clue = clues; clue < clues + SICP_COUNT(clues); clue++)
        if (shows(clue, report) && get->opcode == clue->opcode &&
            clue->dialects & 1U << profile->dialect)
            shown.forms = (shown.forms | clue->form) & ~(unsigned)clue->ends;
    /* A form that was guessed rightly is no news. */
    if (shown.forms == profile->forms || sicp_same_rows(&shown, profile))
        return false;
    *profile = shown;
    return true;
}

static bool lacks_base(const struct sicp_row *row)
{
    return (row->codec == SICP_COLUMNS || row->codec == SICP_ROWS) && row->base == 0;
}

const char *sicp_unsettled(const struct sicp_row *row)
{
    if (row->flags & SICP_UNSETTLED)
        return "the display names no version, and SICP 2.10 changed this command; set "
               "protocol_version (--protocol-version)";
    return lacks_base(row) ? "nothing shows how this display counts a wall's size; set zero_bezel "
                             "(--zero-bezel): yes if its menu offers more than 5 columns"
                           : NULL;
}

bool sicp_is_guess(const struct sicp_row *row, int32_t value)
{
    if (lacks_base(row))
        return value > (row->codec == SICP_COLUMNS ? COLUMNS_IN_ANY_BASE : 1);
    return (row->flags & SICP_UNSETTLED) != 0;
}
