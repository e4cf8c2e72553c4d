/* Links and displays: built from the user's words, listed, and freed. */
#include <stdlib.h>
#include <string.h>

#include "tools/sim/keys.h"
#include "tools/sim/replay.h"
#include "tools/sim/sim.h"
#include "protocol/link/baud.h"

#define COPIES_MAX 60000
#define SLOWEST_BAUD 50
#define FASTEST_BAUD 4000000

static const char name_characters[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";

/* A word of the form HEAD[,key=value...], with the keys that say how many and what to call them
 * taken out. */
struct spec {
    char *text;
    const char *head, *name;
    int count;
    struct sim_words keys;
};

static bool spec_parse(struct spec *spec, const char *word, int count_max, char *error)
{
    *spec = (struct spec){.text = sicp_copy(word), .count = 1};
    sim_words_split_commas(&spec->keys, spec->text);
    spec->head = spec->keys.items[0];
    size_t kept = 0;
    for (size_t i = 1; i < spec->keys.count; i++) {
        char *key = spec->keys.items[i];
        const char *name = sim_word_value(key, "name");
        const char *count = sim_word_value(key, "count");
        if (name && (!*name || name[strspn(name, name_characters)]))
            return sim_fail(error, "name cannot be \"%s\"; use letters, digits and - _ .", name);
        if (count && !sim_parse_number(count, 1, count_max, &spec->count))
            return sim_fail(error, "count cannot be \"%s\"; it takes 1 to %d", count, count_max);
        if (name)
            spec->name = name;
        else if (!count)
            spec->keys.items[kept++] = key;
    }
    spec->keys.count = kept;
    return true;
}

static void spec_free(struct spec *spec)
{
    sim_words_free(&spec->keys);
    free(spec->text);
}

static char *numbered(const char *name, bool several, size_t number)
{
    return several ? sicp_printf("%s-%zu", name, number) : sicp_copy(name);
}

static bool link_configure(struct sim_link *link, const struct spec *spec, char *error)
{
    for (size_t i = 0; i < spec->keys.count; i++) {
        const char *key = spec->keys.items[i];
        const char *baud = sim_word_value(key, "baud");
        if (link->path && sicp_same_name(key, "strict-baud"))
            link->strict_baud = true;
        else if (!baud)
            return sim_fail(error, "unknown link option \"%s\"; there are baud, name and %s", key,
                            link->path ? "strict-baud" : "count");
        else if (!sim_parse_number(baud, SLOWEST_BAUD, FASTEST_BAUD, &link->baud))
            return sim_fail(error, "baud cannot be \"%s\"; it takes %d to %d", baud, SLOWEST_BAUD,
                            FASTEST_BAUD);
    }
    if (link->path && link->baud && !sicp_baud_find(link->baud)) {
        sim_fail(error, "baud cannot be %d on a pty; it takes ", link->baud);
        sicp_bauds_append(error, SIM_ERROR_SIZE);
        return false;
    }
    return true;
}

static bool link_add(struct sim *sim, const struct spec *spec, bool is_pty, int copy, char *error)
{
    struct sim_link *link = sicp_alloc(1, sizeof(*link));
    sim->links = sicp_grow(sim->links, sim->link_count, sizeof(void *));
    sim->links[sim->link_count++] = link;
    *link = (struct sim_link){.sim = sim, .fd = -1, .first = sim->display_count};
    link->name = spec->name ? numbered(spec->name, spec->count > 1, (size_t)copy + 1)
                            : numbered("link", true, sim->link_count);
    if (is_pty) {
        link->path = sicp_copy(spec->head);
        return link_configure(link, spec, error);
    }
    if (!sim_address_parse(&link->address, spec->head, error))
        return false;
    if (link->address.port && (link->address.port += copy) > UINT16_MAX)
        return sim_fail(error, "the ports would pass 65535; start lower, or give 0 for free ones");
    return link_configure(link, spec, error);
}

/* `head` is a dialect, or replay=FILE. */
static bool unit_make(struct sim_state *state, struct sim_factory *factory, const char *head,
                      char *error)
{
    const char *path = sim_word_value(head, "replay");
    if (path)
        return sim_replay_start(state, factory, path, error);
    enum sicp_dialect dialect;
    if (!sim_dialect_parse(head, &dialect, error))
        return false;
    state->group = 1;
    sim_state_make(state, factory, dialect);
    return true;
}

/* `step` is its place among the displays that one word makes on this link. */
static bool display_add(struct sim *sim, const struct spec *spec, char *name, int step, char *error)
{
    struct sim_link *link = sim->links[sim->link_count - 1];
    int next_id = link->count ? sim->displays[sim->display_count - 1]->state.id + 1 : 1;
    struct sim_display *display = sicp_alloc(1, sizeof(*display));
    struct sim_state *state = &display->state;
    sim->displays = sicp_grow(sim->displays, sim->display_count, sizeof(void *));
    sim->displays[sim->display_count++] = display;
    link->count++;
    display->link = link;
    display->name = name;

    if (!unit_make(state, &sim->factory, spec->head, error) ||
        !sim_keys_apply(state, &sim->factory, spec->keys.items, spec->keys.count, error))
        return false;
    int id = state->id && step == 0 ? state->id : next_id;
    if (id > UINT8_MAX)
        return sim_fail(error, "the ids would pass 255; put the rest on another link");
    sim_state_address(state, (uint8_t)id, state->group);
    for (size_t i = link->first; i + 1 < sim->display_count; i++)
        if (sim->displays[i]->state.id == id)
            return sim_fail(error, "id %d is taken on this link by %s", id, sim->displays[i]->name);
    return true;
}

static bool displays_add(struct sim *sim, const char *word, int copy, int copies, char *error)
{
    struct spec spec;
    bool ok = spec_parse(&spec, word, UINT8_MAX, error);
    for (int i = 0; ok && i < spec.count; i++) {
        size_t number = (size_t)copy * (size_t)spec.count + (size_t)i + 1;
        char *name = spec.name ? numbered(spec.name, copies * spec.count > 1, number)
                               : numbered("display", true, sim->display_count + 1);
        ok = display_add(sim, &spec, name, i, error);
    }
    spec_free(&spec);
    return ok || sim_fail_at(error, word);
}

/* `words` are --tcp or --pty, its argument, and its displays. */
static bool links_add(struct sim *sim, char **words, size_t count, char *error)
{
    bool is_pty = strcmp(words[0], "--pty") == 0;
    if (count < 3)
        return sim_fail(error, "%s needs %s and a display, as in: %s %s sicp-2.07", words[0],
                        is_pty ? "a path" : "a port", words[0], is_pty ? "./tty" : "5000");
    struct spec spec;
    bool ok =
        spec_parse(&spec, words[1], is_pty ? 1 : COPIES_MAX, error) || sim_fail_at(error, words[1]);
    for (int copy = 0; ok && copy < spec.count; copy++) {
        ok = link_add(sim, &spec, is_pty, copy, error);
        for (size_t i = 2; ok && i < count; i++)
            ok = displays_add(sim, words[i], copy, spec.count, error);
    }
    spec_free(&spec);
    return ok;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static bool names_unique(const struct sim *sim, char *error)
{
    char **names = sicp_alloc(sim->display_count, sizeof(*names));
    for (size_t i = 0; i < sim->display_count; i++)
        names[i] = sim->displays[i]->name;
    qsort(names, sim->display_count, sizeof(*names), compare_names);
    bool ok = true;
    for (size_t i = 1; ok && i < sim->display_count; i++)
        if (strcmp(names[i - 1], names[i]) == 0)
            ok = sim_fail(error, "two displays are called \"%s\"; rename one", names[i]);
    free(names);
    return ok;
}

static bool starts_link(const char *word)
{
    return strcmp(word, "--tcp") == 0 || strcmp(word, "--pty") == 0;
}

bool sim_fleet_build(struct sim *sim, const struct sim_words *words, char *error)
{
    if (words->count == 0 || !starts_link(words->items[0]))
        return sim_fail(error, "give a link and then its displays, as in: --tcp 5000 sicp-2.07");
    for (size_t first = 0, end = 1; first < words->count; first = end++) {
        while (end < words->count && !starts_link(words->items[end]))
            end++;
        if (!links_add(sim, words->items + first, end - first, error))
            return false;
    }
    return names_unique(sim, error);
}

void sim_fleet_print(const struct sim *sim)
{
    for (size_t i = 0; i < sim->display_count; i++) {
        const struct sim_display *display = sim->displays[i];
        const struct sim_link *link = display->link;
        printf("%s %s %s %d\n", display->name,
               sicp_dialect_name(display->state.model->profile.dialect),
               link->path ? link->path : link->address.text, display->state.id);
    }
}

static void print_link_keys(const struct sim_link *link)
{
    if (!link->path) {
        printf(" host = \"%s\"; port = %d;", link->address.host, link->address.port);
        return;
    }
    fputs(" device = \"", stdout);
    char *path = sicp_full_path(link->path);
    for (const char *c = path; *c; c++)
        printf(*c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
    free(path);
    fputs("\";", stdout);
    if (link->baud)
        printf(" baud = %d;", link->baud);
}

void sim_fleet_print_config(const struct sim *sim, const char *wake_address)
{
    puts("displays = (");
    for (size_t i = 0; i < sim->display_count; i++) {
        const struct sim_display *display = sim->displays[i];
        printf("  { index = %zu; name = \"%s\";", i + 1, display->name);
        print_link_keys(display->link);
        printf(" id = %d;", display->state.id);
        if (display->state.modes.standby >= SIM_STANDBY_SILENT)
            fputs(" silent_in_standby = true;", stdout);
        if (wake_address) {
            char mac[3 * SIM_MAC_SIZE] = "";
            sicp_hex_append(mac, sizeof(mac), display->state.mac, SIM_MAC_SIZE, ':');
            printf(" mac = \"%s\"; wake_address = \"%s\";", mac, wake_address);
        }
        puts(i + 1 < sim->display_count ? " }," : " }");
    }
    puts(");");
}

void sim_fleet_free(struct sim *sim)
{
    for (size_t i = 0; i < sim->link_count; i++) {
        sim_link_stop(sim->links[i]);
        free(sim->links[i]->name);
        free(sim->links[i]->path);
        free(sim->links[i]);
    }
    for (size_t i = 0; i < sim->display_count; i++) {
        free(sim->displays[i]->name);
        free(sim->displays[i]);
    }
    free(sim->links);
    free(sim->displays);
    sim_replays_free(&sim->factory);
    sicp_models_free(sim->factory.models);
}
