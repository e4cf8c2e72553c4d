#include "agent/http/trend.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_STEP (TREND_LONGEST_STEP / 128)

struct row {
    uint32_t index, address;
    int8_t highest[TREND_STEPS];
};

struct trend {
    struct row *rows; /* by rising index */
    size_t count;
    sicp_time start, step;
    size_t current;
};

struct trend *trend_new(sicp_time now)
{
    struct trend *trend = sicp_alloc(1, sizeof(*trend));
    *trend = (struct trend){sicp_alloc(1, sizeof(struct row)), .start = now, .step = FIRST_STEP};
    return trend;
}

void trend_free(struct trend *trend)
{
    if (trend)
        free(trend->rows);
    free(trend);
}

static int compare_row(const void *index, const void *row)
{
    uint32_t a = *(const uint32_t *)index, b = ((const struct row *)row)->index;
    return (a > b) - (a < b);
}

static struct row *find(const struct trend *trend, uint32_t index)
{
    return bsearch(&index, trend->rows, trend->count, sizeof(*trend->rows), compare_row);
}

/* FNV-1a, since the address itself would outweigh the temperatures. */
static uint32_t hash_address(const struct sicp_endpoint *link, uint8_t id)
{
    uint32_t hash = 2166136261U ^ ((uint32_t)link->port << 8 | id);
    for (const char *at = link->device ? link->device : link->host; *at; at++)
        hash = (hash ^ (uint8_t)*at) * 16777619U;
    return hash;
}

void trend_follow(struct trend *trend, const struct config *config)
{
    struct row *rows = sicp_alloc(config->display_count + 1, sizeof(*rows));
    for (size_t i = 0; i < config->display_count; i++) {
        const struct config_display *display = &config->displays[i];
        rows[i].index = display->index;
        rows[i].address = hash_address(&config->links[display->link], display->id);
        const struct row *old = find(trend, display->index);
        if (old && old->address == rows[i].address)
            rows[i] = *old;
        else
            memset(rows[i].highest, TREND_NONE, TREND_STEPS);
    }
    free(trend->rows);
    trend->rows = rows;
    trend->count = config->display_count;
}

static void double_steps(struct trend *trend)
{
    for (struct row *row = trend->rows; row < trend->rows + trend->count; row++) {
        int8_t *highest = row->highest;
        for (size_t i = 0; i < TREND_STEPS; i += 2)
            highest[i / 2] = highest[i + (highest[i + 1] > highest[i])];
        memset(highest + TREND_STEPS / 2, TREND_NONE, TREND_STEPS / 2);
    }
    trend->step *= 2;
}

static void drop_oldest(struct trend *trend)
{
    for (struct row *row = trend->rows; row < trend->rows + trend->count; row++) {
        memmove(row->highest, row->highest + 1, TREND_STEPS - 1);
        row->highest[TREND_STEPS - 1] = TREND_NONE;
    }
    trend->start += trend->step;
}

void trend_advance(struct trend *trend, sicp_time now)
{
    while (now >= trend->start + TREND_STEPS * trend->step) {
        if (trend->step < TREND_LONGEST_STEP)
            double_steps(trend);
        else
            drop_oldest(trend);
    }
    trend->current = (size_t)((now - trend->start) / trend->step);
}

void trend_note(struct trend *trend, const struct display_view *display)
{
    struct row *row = find(trend, display->index);
    int32_t degrees = sicp_number(&display->values, SICP_TEMPERATURE, 1);
    if (row && degrees > row->highest[trend->current])
        row->highest[trend->current] = (int8_t)(degrees < INT8_MAX ? degrees : INT8_MAX);
}

struct trend_series trend_series(const struct trend *trend, const struct display_view *display)
{
    const struct row *row = find(trend, display->index);
    return (struct trend_series){row ? row->highest : NULL, row ? trend->current + 1 : 0,
                                 trend->start, trend->step};
}
