#include "tests/unit/config_support.h"

#include "protocol/link/gateway.h"

#include "config/source.h"
#include "tools/ctl/import/import.h"
#include "config/file.h"

#include <stdlib.h>
#include <string.h>

static const char *read_memory(void *context, const char *path, size_t limit,
                               struct config_file *file)
{
    const struct memory_file *files = context;
    size_t i = 0;
    while (files[i].path && strcmp(files[i].path, path) != 0)
        i++;
    if (!files[i].path)
        return "no such file";
    size_t length = files[i].length ? files[i].length : strlen(files[i].bytes);
    if (length > limit)
        return CONFIG_TOO_LARGE;
    *file = (struct config_file){sicp_alloc(length + 1, 1), length, .inode = i};
    memcpy(file->bytes, files[i].bytes, length);
    return NULL;
}

struct config *load_memory(const struct memory_file *files, char **errors)
{
    return config_load_from(files->path, &(struct config_files){read_memory, (void *)files},
                            errors);
}

bool import_memory(const struct memory_file *files, const struct import_options *options,
                   char **out, char **messages)
{
    size_t lengths[2];
    struct config_files reader = {read_memory, (void *)files};
    struct ctl_import_job job = {files[0].path,
                                 files[1].path,
                                 &reader,
                                 open_memstream(out, &lengths[0]),
                                 open_memstream(messages, &lengths[1]),
                                 *options};
    bool good = ctl_import_run(&job);
    fclose(job.out);
    fclose(job.messages);
    return good;
}

static const char *shown(const char *text)
{
    return text ? text : "-";
}

static void describe_display(FILE *out, const struct config_display *display)
{
    static const char *const choices[] = {"auto", "no", "yes"};
    const struct sicp_hints *hints = &display->hints;
    fprintf(out, "display %u %s (%s) link %zu id %u", display->index, display->name,
            display->location, display->link, display->id);
    fprintf(out, " | %s %s bezel %s group %s", sicp_dialect_name(hints->dialect),
            shown(sicp_platform_name(hints->platform)), choices[hints->zero_bezel],
            choices[hints->group_byte]);
    fprintf(out, " | wait %u %u %u | flags %d%d%d | wake %s %u ", display->timeout_ms,
            display->gap_ms, display->boot_wait, display->read_only, display->allow_dangerous,
            display->silent_in_standby, display->wake_host, display->wake_port);
    for (size_t i = 0; display->has_mac && i < sizeof display->mac; i++)
        fprintf(out, "%02x", display->mac[i]);
    fprintf(out, "| expect %s %d %d", shown(display->serial_code), display->expect_power,
            display->expect_source);
    for (size_t i = 0; i < display->hours.week_count; i++)
        fprintf(out, " %u-%u", display->hours.week[i].from, display->hours.week[i].to);
    fprintf(out, " | heat %d %d %d\n", display->temperature_warning, display->temperature_critical,
            display->temperature_hysteresis);
}

static void describe_group(FILE *out, const struct config_group *group)
{
    static const char *const ways[] = {"each", "broadcast", "group"};
    fprintf(out, "group %u %s %s id %u stagger %u:", group->index, group->name,
            ways[group->addressing], group->group_id, group->stagger_ms);
    for (size_t i = 0; i < group->member_count; i++)
        fprintf(out, " %zu", group->members[i]);
    fputc('\n', out);
}

char *describe_config(const struct config *config)
{
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    fprintf(out, "agentx %s listen %s state %s\n", shown(config->agentx), shown(config->listen),
            shown(config->state_dir));
    for (size_t i = 0; i < config->access_count; i++)
        fprintf(out, "access %s\n", config->access[i]);
    fprintf(out, "poll %u %u notify %u %u\n", config->poll_health, config->poll_settings,
            config->notify_per_minute, config->notify_queue);
    for (size_t i = 0; i < config->link_count; i++) {
        const struct sicp_endpoint *link = &config->links[i];
        fprintf(out, "link %s %u %s %u", shown(link->device), link->baud, shown(link->host),
                link->port);
        if (link->gateway != SICP_GATEWAY_AUTO)
            fprintf(out, " %s", sicp_gateway_names[link->gateway]);
        fputc('\n', out);
    }
    for (size_t i = 0; i < config->display_count; i++)
        describe_display(out, &config->displays[i]);
    for (size_t i = 0; i < config->group_count; i++)
        describe_group(out, &config->groups[i]);
    fclose(out);
    return text;
}
