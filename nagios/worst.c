#include "nagios/worst.h"

#include "nagios/column.h"

#include <inttypes.h>

/* Four strings each, so that an answer stays a modest datagram. */
#define DESCRIBED_AT_ONCE 10

static const struct {
    int64_t health;
    enum state state;
} kinds[WORST_KINDS] = {
    {MIB_sicpHealth_critical, STATE_CRITICAL},
    {MIB_sicpHealth_warning, STATE_WARNING},
    {MIB_sicpHealth_unknown, STATE_UNKNOWN},
};

/* Each kind has its own run of places, so the list is in order as it fills. */
struct search {
    struct entry {
        uint32_t display; /* zero until one is found */
        enum state state;
    } entries[OPTIONS_LIST_MAX];
    size_t next[WORST_KINDS], end[WORST_KINDS];
    size_t count, missing;
};

static void plan(struct search *search, const int64_t counts[WORST_KINDS], size_t limit)
{
    for (size_t kind = 0; kind < WORST_KINDS; kind++) {
        size_t room = limit - search->count;
        search->next[kind] = search->count;
        search->count += counts[kind] < (int64_t)room ? (size_t)counts[kind] : room;
        search->end[kind] = search->count;
    }
    search->missing = search->count;
}

static void consider(struct search *search, const struct cell *health)
{
    for (size_t kind = 0; kind < WORST_KINDS; kind++) {
        if (!cell_is(health, kinds[kind].health) || search->next[kind] == search->end[kind])
            continue;
        search->entries[search->next[kind]++] = (struct entry){cell_row(health), kinds[kind].state};
        search->missing--;
    }
}

static void find(struct search *search, struct client *client, uint32_t group)
{
    struct column health;
    column_start(&health, MIB_sicpHealth, group);
    while (search->missing > 0 && column_next(&health, client))
        for (size_t i = 0; i < health.walk.count; i++)
            consider(search, &health.walk.cells[i]);

    size_t found = 0;
    for (size_t i = 0; i < search->count; i++)
        if (search->entries[i].display)
            search->entries[found++] = search->entries[i];
    search->count = found;
}

/* Returns how many of them went into the report. */
static size_t describe(struct client *client, const struct entry *entries, size_t count)
{
    enum { NAME, SITE, LOCATION, REASON, COLUMNS };
    static const enum mib_name columns[COLUMNS] = {MIB_sicpDisplayName, MIB_sicpDisplaySite,
                                                   MIB_sicpDisplayLocation, MIB_sicpHealthReason};
    struct cell cells[COLUMNS * DESCRIBED_AT_ONCE];
    for (size_t i = 0; i < COLUMNS * count; i++)
        cells[i] = cell_at(columns[i % COLUMNS], entries[i / COLUMNS].display);
    if (!client_get(client, cells, COLUMNS * count))
        return 0;
    for (size_t i = 0; i < count; i++) {
        const struct cell *row = &cells[COLUMNS * i];
        if (!report_detail(client->report, "[%s] %s%s: %s", state_name(entries[i].state),
                           row[NAME].text, report_place(row[SITE].text, row[LOCATION].text).text,
                           row[REASON].text))
            return i;
    }
    return count;
}

void worst_list(struct client *client, uint32_t group, const int64_t counts[WORST_KINDS])
{
    struct search search = {0};
    plan(&search, counts, client->options->list);
    if (search.count == 0)
        return;
    find(&search, client, group);

    size_t listed = 0;
    for (size_t asked = 0; asked < search.count && listed == asked; asked += DESCRIBED_AT_ONCE) {
        size_t left = search.count - asked;
        listed += describe(client, search.entries + asked,
                           left < DESCRIBED_AT_ONCE ? left : DESCRIBED_AT_ONCE);
    }
    int64_t rest = counts[0] + counts[1] + counts[2] - (int64_t)listed;
    if (client->fault_state != STATE_OK)
        report_last(client->report, "%" PRId64 " not listed: %s", rest, client->fault);
    else if (rest > 0)
        report_last(client->report, "and %" PRId64 " more", rest);
}
