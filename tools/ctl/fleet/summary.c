#include "tools/ctl/fleet/summary.h"

#include "tools/ctl/cli/output.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static const char *text_at(const json_t *row, const char *key)
{
    return json_string_value(json_object_get(row, key));
}

static bool has_text(const json_t *row, const char *key, const char *text)
{
    return text_at(row, key) && strcmp(text_at(row, key), text) == 0;
}

static bool has_key(const json_t *rows, const char *key)
{
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (json_object_get(json_array_get(rows, i), key))
            return true;
    return false;
}

static size_t count_of(const json_t *rows, const char *key, const char *text)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        count += has_text(json_array_get(rows, i), key, text);
    return count;
}

/* A date of the row in local time, to the minute. */
static json_t *local_date(const json_t *row, const char *key)
{
    const char *date = text_at(row, key);
    struct tm parts = {0};
    char text[sizeof("2026-01-31 23:59")];
    if (!date || !strptime(date, "%FT%TZ", &parts))
        return json_null();
    time_t seconds = timegm(&parts);
    if (!localtime_r(&seconds, &parts) || !strftime(text, sizeof(text), "%F %R", &parts))
        return json_null();
    return json_string(text);
}

static void put_override(json_t *brief, const json_t *row)
{
    json_t *until = local_date(row, "override-until");
    json_object_set(brief, "override-state", json_object_get(row, "override-state"));
    json_object_set_new(brief, "override",
                        json_sprintf("%s%s%s%s", text_at(row, "override"),
                                     has_text(row, "override-state", "showing")   ? ""
                                     : has_text(row, "override-state", "pending") ? " pending"
                                                                                  : " NOT SHOWING",
                                     json_is_string(until) ? " until " : "",
                                     json_is_string(until) ? json_string_value(until) : ""));
    json_decref(until);
}

/* A display that is out of service gets no "health", and so is in no count of that. */
json_t *ctl_summary_row(const json_t *row)
{
    const char *reason = text_at(row, "reason"), *cause = text_at(row, "cause");
    bool in_service = !json_is_false(json_object_get(row, "in-service"));
    json_t *brief = json_pack(
        "{sO? sO* sO? sO? sO? sO? ss* so so}", "name", json_object_get(row, "name"), "health",
        in_service ? json_object_get(row, "health") : NULL, "power",
        json_object_get(row, "power-state"), "source", json_object_get(row, "input-source"), "temp",
        json_object_get(row, "temperature"), "location", json_object_get(row, "location"), "site",
        text_at(row, "site"), "since", local_date(row, "since"), "reason",
        json_sprintf("%s%s%s", reason ? reason : "", reason && cause ? ": " : "",
                     cause ? cause : ""));
    if (text_at(row, "override"))
        put_override(brief, row);
    /* While a site comes back, a display that answers again may have a fault of its own. */
    if (json_is_true(json_object_get(row, "site-down")) &&
        !has_text(row, "reachability", "reachable"))
        json_object_set_new(brief, "behind-site", json_true());
    return brief;
}

/* Makes `row`, which is that of the first, stand for all the displays that are named. */
static void stand_for_site(json_t *row, const json_t *names)
{
    char text[CTL_CELL_SIZE];
    size_t count = json_array_size(names);
    if (count > 1) {
        json_object_set_new(row, "name", json_sprintf("(%zu displays)", count));
        json_object_del(row, "location");
    }
    char *joined = ctl_join(names, ", ");
    json_object_set_new(row, "reason",
                        json_sprintf("site %s is down: no answer from %s", text_at(row, "site"),
                                     ctl_fit_cell(joined, text)));
}

/* A site's row has an override if any of its displays has one. */
static json_t *with_sites_folded(const json_t *rows)
{
    json_t *folded = json_array(), *sites = json_object(), *site;
    const char *name;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        name = json_object_get(row, "behind-site") ? text_at(row, "site") : NULL;
        site = name ? json_object_get(sites, name) : NULL;
        if (!site)
            json_array_append(folded, row);
        if (name && !site)
            json_object_set_new(sites, name, site = json_pack("{sO s[]}", "row", row, "names"));
        if (!site)
            continue;
        json_array_append(json_object_get(site, "names"), json_object_get(row, "name"));
        if (text_at(row, "override"))
            json_object_set(json_object_get(site, "row"), "override",
                            json_object_get(row, "override"));
    }
    json_object_foreach (sites, name, site)
        stand_for_site(json_object_get(site, "row"), json_object_get(site, "names"));
    json_decref(sites);
    return folded;
}

static void print_counts(const json_t *rows)
{
    static const char *const healths[] = {"critical", "warning", "unknown", "ok"};
    size_t counts[SICP_COUNT(healths)], total = 0;
    for (size_t i = 0; i < SICP_COUNT(healths); i++)
        total += counts[i] = count_of(rows, "health", healths[i]);
    printf("%zu display%s", total, total == 1 ? "" : "s");
    for (size_t i = 0, shown = 0; i < SICP_COUNT(healths); i++)
        if (counts[i])
            printf("%s %zu %s", shown++ ? "," : ":", counts[i], healths[i]);
    if (total < json_array_size(rows))
        printf("; %zu more out of service", json_array_size(rows) - total);
    putchar('\n');
    if (has_key(rows, "override"))
        printf("Override: %zu showing, %zu pending, %zu not showing\n",
               count_of(rows, "override-state", "showing"),
               count_of(rows, "override-state", "pending"),
               count_of(rows, "override-state", "notShowing"));
}

void ctl_summary_print(json_t *rows)
{
    static const struct {
        const char *key;
        bool only_if_used;
    } all[] = {{"name", false},    {"health", false}, {"power", false}, {"source", false},
               {"override", true}, {"temp", false},   {"site", true},   {"location", false},
               {"since", false},   {"reason", false}};
    const char *columns[SICP_COUNT(all) + 1] = {0};
    for (size_t i = 0, count = 0; i < SICP_COUNT(all); i++)
        if (!all[i].only_if_used || has_key(rows, all[i].key))
            columns[count++] = all[i].key;
    ctl_print_table(with_sites_folded(rows), columns, true);
    print_counts(rows);
}
