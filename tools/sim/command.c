#include "tools/sim/command.h"

#include <fnmatch.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/keys.h"

struct targets {
    struct sim_display **displays;
    size_t count;
};

/* A pattern is tried on the names of displays, and failing that on those of links. */
static bool targets_find(const struct sim *sim, const char *pattern, struct targets *targets,
                         char *error)
{
    targets->displays = sicp_alloc(sim->display_count, sizeof(*targets->displays));
    for (int by_link = 0; by_link <= 1 && targets->count == 0; by_link++) {
        for (size_t i = 0; i < sim->display_count; i++) {
            struct sim_display *display = sim->displays[i];
            if (fnmatch(pattern, by_link ? display->link->name : display->name, 0) == 0)
                targets->displays[targets->count++] = display;
        }
    }
    return targets->count > 0 ||
           sim_fail(error, "no display or link is called \"%s\"; \"list\" names them", pattern);
}

/* Nothing changes unless every display takes every key. */
static char *run_tell(struct sim *sim, const struct targets *targets, char **keys, size_t count,
                      char *error)
{
    struct sim_state *states = sicp_alloc(targets->count, sizeof(*states));
    bool ok = true;
    for (size_t i = 0; ok && i < targets->count; i++) {
        struct sim_display *display = targets->displays[i];
        sim_display_settle(display, sicp_now());
        states[i] = display->state;
        ok = sim_keys_apply(&states[i], &sim->factory, keys, count, error) ||
             sim_fail_at(error, display->name);
    }
    for (size_t i = 0; ok && i < targets->count; i++) {
        struct sim_display *display = targets->displays[i];
        for (size_t k = 0; k < count; k++) {
            const char *wedge = sim_word_value(keys[k], "wedge");
            sim_log_note(display->link, display, "told", keys[k]);
            if (sim_word_value(keys[k], "behave") || (wedge && states[i].modes.wedge == SIM_NEVER))
                sim_link_wedge(display->link, false);
        }
        sim_display_adopt(display, &states[i]);
        sim_link_follow(display);
    }
    free(states);
    return ok ? sicp_copy("") : NULL;
}

static char *run_get(const struct targets *targets, const char *key, char *text)
{
    if (targets->count > 1) {
        sim_fail(text, "get takes one display, and that names %zu", targets->count);
        return NULL;
    }
    sim_display_settle(targets->displays[0], sicp_now());
    return sim_key_get(&targets->displays[0]->state, key, text) ? sicp_copy(text) : NULL;
}

static json_t *stats_describe(const struct sim_stats *stats)
{
    json_t *gaps = json_array();
    unsigned count = stats->rounds ? stats->rounds - 1 : 0;
    for (unsigned i = count > SIM_GAPS_KEPT ? count - SIM_GAPS_KEPT : 0; i < count; i++)
        json_array_append_new(gaps, json_integer(stats->round_gaps_ms[i % SIM_GAPS_KEPT]));
    return json_pack("{sI sI sI sf sf so}", "requests", (json_int_t)stats->requests, "sets",
                     (json_int_t)stats->sets, "rounds", (json_int_t)stats->rounds, "first_round",
                     (double)stats->first_round / SICP_SECOND, "last_round",
                     (double)stats->last_round / SICP_SECOND, "round_gaps_ms", gaps);
}

static char *run_stats(const struct targets *targets)
{
    json_t *all = json_object();
    for (size_t i = 0; i < targets->count; i++)
        json_object_set_new(all, targets->displays[i]->name,
                            stats_describe(&targets->displays[i]->stats));
    char *text = sicp_must(json_dumps(all, JSON_COMPACT | JSON_REAL_PRECISION(15)));
    json_decref(all);
    return text;
}

static char *run_clear_stats(const struct targets *targets)
{
    for (size_t i = 0; i < targets->count; i++)
        targets->displays[i]->stats = (struct sim_stats){0};
    return sicp_copy("");
}

static char *run_list(const struct targets *targets)
{
    char *text = NULL;
    size_t length;
    FILE *out = sicp_must(open_memstream(&text, &length));
    for (size_t i = 0; i < targets->count; i++)
        fprintf(out, "%s%s", i ? " " : "", targets->displays[i]->name);
    fclose(out);
    return sicp_must(text);
}

/* Returns the value to answer with, or NULL with the reason in `error`. */
static char *run(struct sim *sim, char **words, size_t count, struct targets *targets, char *error)
{
    static const struct {
        const char *name;
        char *(*run)(const struct targets *targets);
    } queries[] = {{"list", run_list}, {"stats", run_stats}, {"clear-stats", run_clear_stats}};

    for (size_t i = 0; (count == 1 || count == 2) && i < SICP_COUNT(queries); i++)
        if (strcmp(words[0], queries[i].name) == 0)
            return targets_find(sim, count == 2 ? words[1] : "*", targets, error)
                       ? queries[i].run(targets)
                       : NULL;
    if (count == 3 && strcmp(words[0], "get") == 0)
        return targets_find(sim, words[1], targets, error) ? run_get(targets, words[2], error)
                                                           : NULL;
    if (count >= 2 && strcmp(words[0], "get") != 0)
        return targets_find(sim, words[0], targets, error)
                   ? run_tell(sim, targets, words + 1, count - 1, error)
                   : NULL;
    sim_fail(error, "say NAME KEY=VALUE..., get NAME KEY, list, stats or clear-stats");
    return NULL;
}

char *sim_command_run(struct sim *sim, char *line)
{
    char error[SIM_ERROR_SIZE] = "a quote is not closed";
    struct sim_words words = {0};
    struct targets targets = {0};
    char *value =
        sim_words_split(&words, line) ? run(sim, words.items, words.count, &targets, error) : NULL;
    char *answer =
        value ? sicp_printf("ok%s%s", *value ? " " : "", value) : sicp_printf("error %s", error);
    free(value);
    free(targets.displays);
    sim_words_free(&words);
    return answer;
}
