/* status and get: read settings from one display, and print them. */
#include "protocol/form.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

struct reading {
    struct ctl_session *session;
    const struct sicp_model *model;
    /* The commands of `model` already read: one Get serves all of a command's fields. */
    bool fresh[SICP_COMMANDS_MAX];
    json_t *rows;
};

static void add_row(struct reading *reading, const char *name, json_t *value, const char *note)
{
    json_array_append_new(reading->rows,
                          json_pack("{ss so ss?}", "setting", name, "value", value, "note", note));
}

static bool is_fresh(const struct reading *reading, size_t id, unsigned instance)
{
    const struct sicp_model *model = reading->session->model;
    const struct sicp_command *command = sicp_command_of(model, id, instance);
    return command && model == reading->model && reading->fresh[command->number];
}

/* A report may have replaced the session's model. Commands are numbered within a model, so the old
 * marks are then cleared. */
static void note_fresh(struct reading *reading, size_t id, unsigned instance)
{
    if (reading->model != reading->session->model)
        memset(reading->fresh, 0, sizeof(reading->fresh));
    reading->model = reading->session->model;
    reading->fresh[sicp_command_of(reading->model, id, instance)->number] = true;
}

static enum ctl_read fetch(struct reading *reading, size_t id, unsigned instance)
{
    struct ctl_session *session = reading->session;
    if (!is_fresh(reading, id, instance)) {
        enum ctl_read read = ctl_session_read_setting(session, id, instance);
        if (read != CTL_READ)
            return read;
        note_fresh(reading, id, instance);
    }
    const struct sicp_row *row = session->model->rows[id];
    json_t *value = ctl_item_json(session->model, &session->values, id, instance);
    if (json_is_null(value)) {
        ctl_session_fail(session, "%s",
                         sicp_unsettled(row) ? sicp_unsettled(row)
                                             : "the display reports no valid value");
        return CTL_UNAVAILABLE;
    }
    add_row(reading, sicp_item_name(id, instance).text, value,
            json_is_integer(value) ? row->unit : NULL);
    return CTL_READ;
}

static void print(struct reading *reading)
{
    static const char *const columns[] = {"setting", "value", "note", NULL};
    bool as_json = reading->session->options->json;
    json_t *object = json_object();
    size_t i;
    json_t *row;
    json_array_foreach(reading->rows, i, row)
    {
        json_t *value = json_object_get(row, "value");
        json_object_set(object, json_string_value(json_object_get(row, "setting")), value);
        if (json_is_null(value))
            json_object_set_new(row, "value", json_string("-"));
    }
    if (reading->session->results)
        reading->session->results->result = json_incref(object);
    else if (as_json)
        ctl_print_json(json_incref(object));
    else
        ctl_print_table(json_incref(reading->rows), columns, false);
    json_decref(object);
}

static bool read_status(struct reading *reading)
{
    static const enum sicp_known shown[] = {
        SICP_POWER, SICP_SOURCE, SICP_SIGNAL,   SICP_TEMPERATURE, SICP_FAN,      SICP_HOURS,
        SICP_MODEL, SICP_SERIAL, SICP_FIRMWARE, SICP_VERSION,     SICP_PLATFORM,
    };
    struct ctl_session *session = reading->session;
    if (!ctl_session_detect(session))
        return false;
    for (size_t i = 0; i < SICP_COUNT(shown); i++) {
        const struct sicp_row *row = session->model->rows[shown[i]];
        if (row && row->poll == SICP_POLL_ON_DEMAND) {
            add_row(reading, sicp_setting(shown[i])->name, json_null(), NULL);
            continue;
        }
        enum ctl_read read = fetch(reading, shown[i], 1);
        if (read == CTL_LOST)
            return false;
        if (read != CTL_READ)
            add_row(reading, sicp_setting(shown[i])->name, json_null(),
                    row ? session->error : NULL);
    }
    bool known = ctl_session_knows_dialect(session);
    add_row(reading, "dialect", json_string(sicp_dialect_name(session->model->profile.dialect)),
            known ? NULL : session->error);
    add_row(reading, "framing", json_string(sicp_framing_name(session->state.framing)), NULL);
    return true;
}

enum ctl_exit ctl_status(struct ctl_session *session)
{
    struct reading reading = {.session = session, .rows = json_array()};
    bool read = read_status(&reading) || ctl_session_complain(session);
    if (read)
        print(&reading);
    json_decref(reading.rows);
    return read ? CTL_OK : CTL_FAILED;
}

/* A list or a paged setting that is named without an instance number stands for all its instances
 * that have a value. */
static enum ctl_read fetch_all(struct reading *reading, size_t id)
{
    const struct sicp_model *model = reading->session->model;
    size_t before = json_array_size(reading->rows);
    enum ctl_read worst = CTL_READ;
    for (unsigned i = 1; worst != CTL_LOST && (i == 1 || sicp_command_of(model, id, i)); i++) {
        enum ctl_read read = fetch(reading, id, i);
        if (!is_fresh(reading, id, i))
            return read;
        worst = read > worst ? read : worst;
    }
    return json_array_size(reading->rows) > before ? CTL_READ : worst;
}

static bool get_items(struct reading *reading, const struct sicp_item *items, size_t count)
{
    struct ctl_session *session = reading->session;
    bool all = true;
    enum ctl_read read = CTL_READ;
    for (const struct sicp_item *item = items; item < items + count; item++) {
        if (read != CTL_LOST)
            read = item->instance ? fetch(reading, item->id, item->instance)
                                  : fetch_all(reading, item->id);
        if (read == CTL_READ)
            continue;
        struct sicp_item_name name = sicp_item_name(item->id, item->instance);
        all = ctl_session_say(session, "cannot get %s: %s", name.text, session->error);
        if (session->options->json || session->results)
            add_row(reading, name.text, json_null(), NULL);
    }
    print(reading);
    return all;
}

enum ctl_exit ctl_get(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    struct sicp_item *items = sicp_alloc(options->arg_count, sizeof(*items));
    struct reading reading = {.session = session, .rows = json_array()};
    enum ctl_exit status = CTL_OK;
    for (size_t i = 0; i < options->arg_count; i++)
        if (!ctl_item_parse(options->args[i], &items[i]))
            status = CTL_USAGE;
    if (status == CTL_OK && !(ctl_session_detect(session) || ctl_session_complain(session)))
        status = CTL_FAILED;
    if (status == CTL_OK && !get_items(&reading, items, options->arg_count))
        status = CTL_FAILED;
    json_decref(reading.rows);
    free(items);
    return status;
}

bool ctl_get_check_args(const struct ctl_options *options)
{
    struct sicp_item item;
    bool valid = true;
    for (size_t i = 0; i < options->arg_count; i++)
        valid &= ctl_item_parse(options->args[i], &item);
    return valid;
}
