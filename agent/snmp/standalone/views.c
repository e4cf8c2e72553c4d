#include "agent/snmp/standalone/views.h"

#include "agent/snmp/standalone/line.h"

#include <stdlib.h>
#include <string.h>

enum role { DEFINES, USES };

struct view_mention {
    char *name;
    enum role role;
    size_t place;
};

/* Net-SNMP defines and uses the first two by itself, and "none" is left undefined on purpose. */
static bool is_built_in(const char *name)
{
    return strcmp(name, "_all_") == 0 || strcmp(name, "_none_") == 0 || strcmp(name, "none") == 0;
}

static void note(struct views *views, const struct line *line, size_t word, enum role role,
                 size_t place)
{
    if (word >= line->count || is_built_in(line->words[word].text))
        return;
    views->mentions = sicp_grow(views->mentions, views->count, sizeof(*views->mentions));
    views->mentions[views->count++] =
        (struct view_mention){sicp_copy(line->words[word].text), role, place};
}

static bool has_word(const struct line *line, size_t word, const char *typed)
{
    return word < line->count && strcmp(line->words[word].typed, typed) == 0;
}

static bool takes_view_option(const char *text)
{
    static const char *const directives[] = {"rocommunity",  "rocommunity6",  "rwcommunity",
                                             "rwcommunity6", "authcommunity", "rouser",
                                             "rwuser",       "authuser",      "authgroup"};
    for (size_t i = 0; i < SICP_COUNT(directives); i++)
        if (line_is(text, directives[i]))
            return true;
    return false;
}

/* The forms of these lines are in access.c. */
void views_note(struct views *views, const char *text, size_t place)
{
    struct line line;
    if (line_split(&line, text))
        return;
    if (line_is(text, "view")) {
        note(views, &line, 1, DEFINES, place);
    } else if (line_is(text, "access")) {
        for (size_t word = 6; word < line.count; word++)
            note(views, &line, word, USES, place);
    } else if (line_is(text, "setaccess")) {
        note(views, &line, 7, USES, place);
    } else if (line_is(text, "authaccess")) {
        note(views, &line, has_word(&line, 3, "-s") ? 5 : 3, USES, place);
    } else if (takes_view_option(text)) {
        for (size_t word = 3; word < line.count; word++)
            if (has_word(&line, word, "-V"))
                note(views, &line, word + 1, USES, place);
    }
}

static bool has_counterpart(const struct views *views, const struct view_mention *mention)
{
    for (size_t i = 0; i < views->count; i++)
        if (views->mentions[i].role != mention->role &&
            strcmp(views->mentions[i].name, mention->name) == 0)
            return true;
    return false;
}

const char *views_judge(const struct views *views, size_t place)
{
    for (size_t i = 0; i < views->count; i++) {
        const struct view_mention *mention = &views->mentions[i];
        if (mention->place != place || has_counterpart(views, mention))
            continue;
        return mention->role == DEFINES
                   ? "no line uses this view, so it includes and excludes nothing; check its name"
                   : "it names a view that no line defines, which gives no access; check that name";
    }
    return NULL;
}

void views_clear(struct views *views)
{
    for (size_t i = 0; i < views->count; i++)
        free(views->mentions[i].name);
    free(views->mentions);
}
