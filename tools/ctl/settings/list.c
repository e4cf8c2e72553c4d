/* list: the settings of a display or of a dialect, and what they can be. */
#include "protocol/value.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/open.h"
#include "tools/ctl/verbs.h"

#include <string.h>

static const char *access_of(const struct sicp_command *command)
{
    if (command->flags & SICP_ACTION)
        return "action";
    return !command->set ? "read" : command->get ? "read-write" : "write";
}

static json_t *labels_of(const struct sicp_model *model, size_t id)
{
    const struct sicp_row *row = model->rows[id];
    struct sicp_label_list labels = row->set_labels.count ? row->set_labels : row->labels;
    json_t *list = json_array();
    for (size_t i = 0; i < labels.count; i++)
        if (!row->set || sicp_value_allowed(model, id, labels.items[i].value))
            json_array_append_new(list, ctl_value_json(id, labels.items[i].value));
    return list;
}

static json_t *describe_for_programs(const struct sicp_model *model, size_t id)
{
    const struct sicp_row *row = model->rows[id];
    const struct sicp_command *command = sicp_command_of(model, id, 1);
    json_t *range = row->max > row->min ? json_pack("{si si si}", "min", row->min, "max", row->max,
                                                    "step", row->step ? row->step : 1)
                                        : json_null();
    return json_pack("{ss ss ss sb si sb so so ss?}", "setting", sicp_setting(id)->name, "topic",
                     sicp_setting(id)->topic, "access", access_of(command), "dangerous",
                     (command->flags & SICP_DANGEROUS) != 0, "instances",
                     row->count ? row->count : 1, "text", sicp_setting(id)->is_text, "range", range,
                     "values", labels_of(model, id), "unit", row->unit);
}

static json_t *describe_for_people(const struct sicp_model *model, size_t id)
{
    const struct sicp_row *row = model->rows[id];
    const struct sicp_command *command = sicp_command_of(model, id, 1);
    struct sicp_item_name name = sicp_item_name(id, 1);
    if (row->count > 1)
        sicp_append(name.text, sizeof(name.text), "-%u", row->count);
    char values[CTL_ERROR_SIZE] = "";
    sicp_allowed_append(values, sizeof(values), model, id);
    if (row->unit)
        sicp_append(values, sizeof(values), " (%s)", row->unit);
    if (command->flags & SICP_DANGEROUS)
        sicp_append(values, sizeof(values), " [dangerous]");
    return json_pack("{ss ss ss ss}", "setting", name.text, "topic", sicp_setting(id)->topic,
                     "access", access_of(command), "values", values);
}

static bool is_wanted(const struct ctl_options *options, size_t id)
{
    for (size_t i = 0; i < options->arg_count; i++) {
        struct sicp_item item;
        if (sicp_same_name(options->args[i], sicp_setting(id)->topic) ||
            strcasestr(sicp_setting(id)->name, options->args[i]) ||
            (sicp_item_find(options->args[i], &item) && item.id == id))
            return true;
    }
    return options->arg_count == 0;
}

static bool list_model(const struct ctl_options *options, const struct sicp_model *model)
{
    static const char *const columns[] = {"setting", "topic", "access", "values", NULL};
    json_t *rows = json_array();
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (model->rows[id] && is_wanted(options, id))
            json_array_append_new(rows, options->json ? describe_for_programs(model, id)
                                                      : describe_for_people(model, id));
    bool any = json_array_size(rows) > 0;
    if (options->json)
        ctl_print_json(rows);
    else
        ctl_print_table(rows, columns, true);
    return any || ctl_error("no setting or topic of %s matches",
                            sicp_dialect_name(model->profile.dialect));
}

static enum ctl_exit list_dialect(const struct ctl_options *options)
{
    if (!options->hints.dialect) {
        ctl_error("list needs a display (--host, --device or --display), or a --dialect");
        return CTL_USAGE;
    }
    struct sicp_profile profile =
        sicp_profile_of(options->hints.dialect, &options->hints, &(struct sicp_labels){0});
    struct sicp_model *models = NULL;
    bool listed = list_model(options, sicp_model_get(&models, &profile));
    sicp_models_free(models);
    return listed ? CTL_OK : CTL_FAILED;
}

static enum ctl_exit list_display(struct ctl_session *session, void *context)
{
    (void)context;
    bool known = ctl_session_detect(session) && ctl_session_knows_dialect(session);
    bool listed =
        known ? list_model(session->options, session->model) : ctl_session_complain(session);
    return listed ? CTL_OK : CTL_FAILED;
}

enum ctl_exit ctl_list(const struct ctl_options *options)
{
    if (!options->host && !options->device && !options->display)
        return list_dialect(options);
    return ctl_session_run(options, list_display, NULL);
}
