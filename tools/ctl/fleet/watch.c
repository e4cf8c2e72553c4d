/* watch: the agent's recent events, then new ones as they come; with --trace, its frames too. */
#include "tools/ctl/fleet/targets.h"
#include "tools/ctl/verbs.h"

#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

struct watch {
    const struct ctl_targets *targets;
    bool filters;
    struct ctl_taps taps;
};

static bool is_chosen(const struct watch *watch, uint32_t index, const char *name)
{
    const struct ctl_targets *targets = watch->targets;
    for (size_t i = 0; i < targets->count && watch->filters; i++)
        if (name ? strcmp(targets->items[i].name, name) == 0 : targets->items[i].index == index)
            return true;
    return !watch->filters;
}

static void tell_missed(struct field_reader line, const char *what)
{
    unsigned missed = field_number(line, "missed", UINT_MAX);
    if (missed)
        ctl_error("%u %s were left out, since they came faster than they were read", missed, what);
}

static void show_event(const struct watch *watch, struct field_reader line)
{
    bool as_json = watch->targets->scope.options->json;
    const char *text = field_text(line, "text");
    uint32_t index = field_number(line, "index", UINT32_MAX);
    time_t at = (time_t)json_integer_value(json_object_get(line.object, "time"));
    char when[sizeof("2026-12-21T09:30:00+0100")] = "";
    struct tm local;
    tell_missed(line, "events");
    if (!text || !is_chosen(watch, index, NULL) || !localtime_r(&at, &local))
        return;
    strftime(when, sizeof(when), as_json ? "%FT%T%z" : "%F %T", &local);
    if (!as_json) {
        ctl_print(stdout, "%s %s\n", when, text);
        return;
    }
    json_t *event = json_pack("{ss so ss? ss}", "time", when, "index",
                              index ? json_integer(index) : json_null(), "kind",
                              field_text(line, "kind"), "text", text);
    ctl_print_json_line(event);
}

static void show_frame(struct watch *watch, struct field_reader line)
{
    struct reply_frame frame;
    reply_frame(line, &frame);
    tell_missed(line, "frames");
    if (is_chosen(watch, 0, frame.name))
        ctl_taps_show(&watch->taps, &frame);
}

/* Whether standard output still has a reader. Without this check, a closed pipe would show only
 * when the next event is printed. */
static bool has_reader(void)
{
    struct pollfd output = {.fd = STDOUT_FILENO};
    return fflush(stdout) == 0 && poll(&output, 1, 0) <= 0;
}

static enum ctl_exit follow(struct watch *watch, struct ctl_agent *agent)
{
    const char *bad = NULL, *notice;
    json_t *line = NULL;
    while (has_reader() && (notice = ctl_notice_of(line = ctl_agent_receive(agent)))) {
        if (strcmp(notice, "event") == 0)
            show_event(watch, (struct field_reader){line, &bad});
        else if (strcmp(notice, "frame") == 0)
            show_frame(watch, (struct field_reader){line, &bad});
        json_decref(line);
        line = NULL;
    }
    if (!line)
        return CTL_OK;
    ctl_error("%s", ctl_error_of(line) ? ctl_error_of(line) : "sicpd has ended the watch");
    json_decref(line);
    return CTL_FAILED;
}

static enum ctl_exit watch_agent(const struct ctl_targets *targets)
{
    const struct ctl_options *options = targets->scope.options;
    struct watch watch = {.targets = targets, .filters = options->name_count > 0};
    struct ctl_agent agent;
    ctl_agent_connect(&agent, targets->scope.socket);
    ctl_agent_send(&agent, &(struct control_request){.op = CONTROL_WATCH, .trace = options->trace});
    enum ctl_exit status = follow(&watch, &agent);
    ctl_agent_close(&agent);
    ctl_taps_clear(&watch.taps);
    return status;
}

enum ctl_exit ctl_watch(const struct ctl_options *options)
{
    struct ctl_targets targets;
    const struct ctl_scope *scope = &targets.scope;
    enum ctl_exit status = ctl_targets_open(&targets, options, CTL_NEEDS_FLEET);
    if (status == CTL_OK && ctl_scope_matches_agent(scope)) {
        status = watch_agent(&targets);
    } else if (status == CTL_OK) {
        if (scope->socket)
            ctl_error("the sicpd at %s runs with %s, not with %s", scope->socket,
                      scope->agent_config, ctl_scope_path(scope));
        else
            ctl_error("watch needs a running sicpd: %s", scope->no_agent_reason);
        status = CTL_FAILED;
    }
    ctl_targets_close(&targets);
    return status;
}
