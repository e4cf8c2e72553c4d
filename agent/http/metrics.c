#include "agent/http/metrics.h"

#include "agent/http/families.h"
#include "protocol/link/link.h"
#include "status/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define LINES_FOR_A_LOCK 192

struct scrape {
    struct http_stream stream;
    struct fleet *fleet;
    time_t started;
    const struct family *family; /* NULL before the first */
    /* The index that the family has got to. A place in the view would not outlast a reload. */
    uint32_t done;
};

static struct series *begin(struct series *series, struct evbuffer *out, const char *name,
                            const char *help)
{
    series_describe(out, name, help);
    series_init(series, out, name);
    return series;
}

/* Zero if it is not known. */
static int64_t resident_bytes(void)
{
    char line[128] = "", *second;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    bool read = fgets(line, sizeof(line), file);
    fclose(file);
    strtoll(line, &second, 10);
    return read ? strtoll(second, NULL, 10) * sysconf(_SC_PAGESIZE) : 0;
}

static void write_process(const struct scrape *scrape, struct evbuffer *out)
{
    struct series series;
    begin(&series, out, "sicp_build_info", "The agent's version.");
    series_label(&series, "version", PACKAGE_VERSION);
    series_value(&series, 1);
    begin(&series, out, "process_start_time_seconds", "When the agent started, since 1970.");
    series_value(&series, scrape->started);
    struct timespec used;
    begin(&series, out, "process_cpu_seconds_total", "CPU time that the agent has used.");
    if (clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used) == 0)
        series_seconds(&series, used.tv_sec * SICP_SECOND + used.tv_nsec / 1000);
    int64_t resident = resident_bytes();
    begin(&series, out, "process_resident_memory_bytes", "Memory that the agent holds.");
    if (resident)
        series_value(&series, resident);
}

static void write_fleet(struct fleet *fleet, struct evbuffer *out)
{
    struct series series;
    const struct fleet_view *view = fleet_lock(fleet);
    struct fleet_tally tally = fleet_tally(view, NULL);
    begin(&series, out, "sicp_displays", "Displays by their health.");
    for (enum fleet_health health = FLEET_OK; health <= FLEET_UNKNOWN; health++) {
        series_label(&series, "health", status_health_name(health));
        series_value(&series, tally.health[health]);
    }
    begin(&series, out, "sicp_active_alarms", "Open alarms. A link or site that is down is one.");
    series_value(&series, (int64_t)view->alarm_count);
    begin(&series, out, "sicp_poll_interval_seconds", "The period of health readings.");
    series_value(&series, view->config->poll_health);
    const char *error = fleet_config_error(fleet);
    begin(&series, out, "sicp_config_last_reload_successful", "0 if it was refused, or else 1.");
    series_value(&series, !*error);
    begin(&series, out, "sicp_config_error_info", "Why the latest reload was refused.");
    series_label(&series, "error", error);
    if (*error)
        series_value(&series, 1);
    fleet_unlock(fleet);
}

static size_t row_count(const struct family *family, const struct fleet_view *view)
{
    if (family->rows == OF_SITES)
        return view->config->group_count;
    return family->rows == OF_LINKS ? view->config->link_count : view->config->display_count;
}

static uint32_t index_at(const struct family *family, const struct fleet_view *view, size_t row)
{
    if (family->rows == OF_SITES)
        return view->groups[row].config->index;
    return family->rows == OF_LINKS ? view->links[row]->index : view->displays[row]->index;
}

static size_t next_row(const struct scrape *scrape, const struct fleet_view *view)
{
    size_t low = 0, high = row_count(scrape->family, view);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (index_at(scrape->family, view, middle) <= scrape->done)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void write_row(struct series *series, struct subject subject, const struct fleet_view *view,
                      size_t row)
{
    series_begin(series);
    if (subject.family->rows == OF_SITES) {
        subject.site = &view->groups[row];
        if (!subject.site->config->is_site)
            return;
        series_label(series, "site", subject.site->config->name);
    } else if (subject.family->rows == OF_LINKS) {
        subject.link = view->links[row];
        subject.counters = &subject.link->counters;
        series_label(series, "link", sicp_link_name(subject.link->connection));
    } else {
        subject.display = view->displays[row];
        if (subject.display->config->out_of_service && subject.family->rows != OF_ALL_DISPLAYS)
            return;
        subject.link = subject.display->link;
        subject.counters = &subject.display->counters;
        series_label_number(series, "index", subject.display->index);
        series_label(series, "name", subject.display->config->name);
        series_label(series, "location", subject.display->config->location);
    }
    subject.family->write(series, &subject);
}

/* False once the family has no more. */
static bool write_rows(struct scrape *scrape, struct evbuffer *out)
{
    const struct family *family = scrape->family;
    struct series series;
    series_init(&series, out, family->name);
    const struct fleet_view *view = fleet_lock(scrape->fleet);
    struct subject subject = {.family = family, .now = sicp_now()};
    size_t row = next_row(scrape, view), count = row_count(family, view);
    for (size_t i = 0; i < LINES_FOR_A_LOCK && row < count; i++, row++) {
        write_row(&series, subject, view, row);
        scrape->done = index_at(family, view, row);
    }
    fleet_unlock(scrape->fleet);
    return row < count;
}

static bool more(struct http_stream *stream, struct evbuffer *out)
{
    struct scrape *scrape = (struct scrape *)stream;
    if (!scrape->family) {
        write_process(scrape, out);
        write_fleet(scrape->fleet, out);
    } else if (write_rows(scrape, out)) {
        return true;
    }
    scrape->family = scrape->family ? scrape->family + 1 : http_families;
    scrape->done = 0;
    if (scrape->family->name)
        series_describe(out, scrape->family->name, scrape->family->help);
    return scrape->family->name;
}

static void free_scrape(struct http_stream *stream)
{
    free(stream);
}

struct http_stream *http_metrics(struct fleet *fleet, time_t started)
{
    struct scrape *scrape = sicp_alloc(1, sizeof(*scrape));
    *scrape = (struct scrape){{more, free_scrape}, fleet, .started = started};
    return &scrape->stream;
}
