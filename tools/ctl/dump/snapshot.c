#include "tools/ctl/dump/snapshot.h"

#include "config/text.h"
#include "protocol/form.h"
#include "protocol/value.h"
#include "tools/ctl/dump/carry.h"
#include "tools/ctl/cli/output.h"
#include "config/encoding.h"
#include "tools/ctl/session/read.h"

#include <stdlib.h>
#include <string.h>

json_t *ctl_entry_json(const struct ctl_dump_entry *entry)
{
    if (!entry)
        return json_null();
    return *entry->label ? json_string(entry->label) : json_integer(entry->number);
}

static void put_text(char to[CTL_DUMP_TEXT_SIZE], const char *text)
{
    snprintf(to, CTL_DUMP_TEXT_SIZE, "%s", text);
}

static void add_fields(const struct ctl_session *session, const struct sicp_command *command,
                       struct ctl_dump *dump)
{
    for (size_t field = 0; field < command->field_count; field++) {
        size_t id = command->fields[field];
        for (unsigned i = command->page; i <= sicp_last_instance(session->model, command, id);
             i++) {
            int32_t value = sicp_number(&session->values, id, i);
            const char *unsettled = sicp_unsettled(session->model->rows[id]);
            if (value == SICP_ABSENT && unsettled)
                ctl_error("%s: left out %s: %s", session->name, sicp_item_name(id, i).text,
                          unsettled);
            if (value == SICP_ABSENT)
                continue;
            struct ctl_dump_entry *entry = ctl_dump_add(dump);
            put_text(entry->name, sicp_item_name(id, i).text);
            if (sicp_model_label(session->model, id, value)) {
                put_text(entry->label, sicp_value_label(id, value));
            } else {
                entry->number = value;
                ctl_scale_of(session->model->rows[id], entry->scale);
            }
        }
    }
}

static bool take_identity(struct ctl_session *session, struct ctl_dump *dump)
{
    if (!ctl_session_detect(session) || !ctl_session_knows_dialect(session) ||
        ctl_session_read_setting(session, SICP_POWER, 1) != CTL_READ ||
        ctl_session_read_setting(session, SICP_MODEL, 1) == CTL_LOST ||
        !ctl_session_hold_unit(session))
        return false;
    put_text(dump->dialect, sicp_dialect_name(session->model->profile.dialect));
    put_text(dump->model, sicp_text(&session->values, SICP_MODEL));
    put_text(dump->serial_code, sicp_text(&session->values, SICP_SERIAL));
    return true;
}

static bool take_settings(struct ctl_session *session, struct ctl_dump *dump)
{
    const struct sicp_model *model = session->model;
    bool on = sicp_number(&session->values, SICP_POWER, 1) == SICP_POWER_ON;
    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (!command->get || !command->set || command->flags & (SICP_ACTION | SICP_TRANSIENT))
            continue;
        enum ctl_read read = ctl_session_read(session, command);
        if (read == CTL_LOST)
            return false;
        /* A report has corrected the model, so there may be other settings: start again. */
        if (session->model != model) {
            model = session->model;
            dump->count = 0;
            i = 0; /* i++ then skips command 0, the power state, which dumps leave out */
            continue;
        }
        if (read != CTL_READ && !on)
            return ctl_session_fail(session, "the display is off and holds back settings; "
                                             "switch it on first");
        if (read == CTL_UNAVAILABLE)
            ctl_error("%s: left out %s%s: %s", session->name,
                      sicp_item_name(command->fields[0], command->page).text,
                      command->field_count > 1 ? " and the rest of its command" : "",
                      session->error);
        add_fields(session, command, dump);
    }
    return dump->count > 0 || ctl_session_fail(session, "the display reports no settings");
}

bool ctl_snapshot_take(struct ctl_session *session, struct ctl_dump *dump)
{
    *dump = (struct ctl_dump){0};
    return (take_identity(session, dump) && take_settings(session, dump) &&
            ctl_session_hold_unit(session)) ||
           ctl_session_complain(session);
}

static const char *read_input(struct config_file *file)
{
    file->bytes = sicp_alloc(CTL_DUMP_BYTES_MAX + 1, 1);
    file->length = fread(file->bytes, 1, CTL_DUMP_BYTES_MAX + 1, stdin);
    if (file->length > CTL_DUMP_BYTES_MAX)
        return CONFIG_TOO_LARGE;
    return ferror(stdin) ? "standard input failed" : NULL;
}

/* A dump that went through a Windows shell may have become UTF-16. */
static char *parse_file(const struct config_file *file, struct ctl_dump *dump)
{
    const char *problem;
    unsigned line;
    char *text = config_decode(file->bytes, file->length, &problem, &line);
    if (!text)
        return sicp_printf("damaged, or not a dump: line %u: %s", line, problem);
    char *error = ctl_dump_parse(text, strlen(text), dump);
    free(text);
    return error;
}

bool ctl_snapshot_load(const char *path, struct ctl_dump *dump)
{
    *dump = (struct ctl_dump){0};
    struct config_file file = {0};
    const char *problem = strcmp(path, "-") == 0
                              ? read_input(&file)
                              : config_file_read(path, CTL_DUMP_BYTES_MAX, &file);
    char *error = problem ? sicp_printf("cannot read it: %s", problem) : parse_file(&file, dump);
    bool loaded = !error || ctl_error("%s: %s", path, error);
    free(error);
    free(file.bytes);
    return loaded;
}
