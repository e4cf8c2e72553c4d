/* Input: a configuration file; then, after a form feed, the file that it can include as "b". */
#include "config/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/config_support.h"

static void check_display(const struct config *config, size_t place)
{
    const struct config_display *display = &config->displays[place];
    assert(display->index >= 1 && display->index <= INT32_MAX && display->id >= 1);
    assert(*display->name && strlen(display->name) <= CONFIG_NAME_MAX);
    assert(config_is_printable(display->name) && config_is_printable(display->location));
    assert(config_find_display(config, display->name) == display);
    assert(display->temperature_warning <= display->temperature_critical);
    const struct calendar *hours = &display->hours;
    for (size_t i = 0; i < hours->week_count; i++)
        assert(hours->week[i].from < hours->week[i].to && hours->week[i].from < 7 * 24 * 60);
    for (size_t i = 0; i < hours->special_count; i++)
        assert(hours->special[i].first <= hours->special[i].last);
    sicp_date edge = calendar_next_edge(hours, 1800000000, 1800600000);
    assert(!edge || calendar_is_open(hours, edge) != calendar_is_open(hours, 1800000000));
    assert(!display->site || display->site->is_site);

    assert(display->link < config->link_count);
    const struct sicp_endpoint *link = &config->links[display->link];
    assert(link->device ? !link->host && link->baud : link->host && link->port);
    for (const struct config_display *other = config->displays; other < display; other++)
        assert(other->index < display->index &&
               (other->link != display->link || other->id != display->id || other->out_of_service ||
                display->out_of_service));
}

static bool reaches(const struct config *config, const struct config_group *group, size_t place,
                    bool by_link)
{
    for (size_t i = 0; i < group->member_count; i++) {
        size_t member = group->members[i];
        assert(member < config->display_count);
        if (by_link ? config->displays[member].link == config->displays[place].link
                    : member == place)
            return true;
    }
    return false;
}

static void check_config(const struct config *config)
{
    assert(!config->agentx != !config->listen && (config->listen || !config->access_count));
    for (size_t i = 0; i < config->access_count; i++)
        assert(config_is_printable(config->access[i]));
    for (size_t place = 0; place < config->display_count; place++) {
        check_display(config, place);
        for (size_t i = 0; i < config->group_count; i++) {
            const struct config_group *group = &config->groups[i];
            assert(group->addressing != CONFIG_BROADCAST ||
                   reaches(config, group, place, true) == reaches(config, group, place, false));
        }
    }
}

static void check_errors(char *errors)
{
    /* What the front end lets through, libconfig takes. */
    assert(!strstr(errors, ": libconfig: syntax error\n"));
    assert(errors[strlen(errors) - 1] == '\n');
    for (char *line; (line = strsep(&errors, "\n")) && errors;)
        assert(config_is_printable(line) &&
               (!strncmp(line, "a:", 2) || !strncmp(line, "b:", 2) || !strncmp(line, "and ", 4)));
}

static void check_warnings(char *warnings)
{
    for (char *line; (line = strsep(&warnings, "\n")) && warnings;)
        assert(config_is_printable(line) && strstr(line, "warning: "));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *)data;
    const char *split = size ? memchr(text, '\f', size) : NULL;
    size_t first = split ? (size_t)(split - text) : size;
    struct memory_file files[] = {
        {"a", first ? text : "", first}, {"b", split ? split : "", size - first}, {0}};
    char *errors;
    struct config *config = load_memory(files, &errors);
    assert(!config != !errors);
    if (config) {
        check_config(config);
        check_warnings(config->warnings);
    } else {
        check_errors(errors);
    }
    config_free(config);
    free(errors);
    return 0;
}
