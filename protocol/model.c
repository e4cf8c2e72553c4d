#include "protocol/model.h"

#include "protocol/field.h"

#include <assert.h>
#include <stdlib.h>

static bool row_fits(const struct sicp_row *row, const struct sicp_profile *profile)
{
    if (row->dialects && !(row->dialects & 1U << profile->dialect))
        return false;
    if (row->unless & profile->forms)
        return false;
    if (row->shown & profile->forms)
        return true;
    if (profile->version &&
        (profile->version < row->since || (row->until && profile->version > row->until)))
        return false;
    return (!row->only || row->only & profile->traits) && !(row->except & profile->traits);
}

static const struct sicp_row *row_for(const struct sicp_setting *setting,
                                      const struct sicp_profile *profile)
{
    for (size_t i = 0; i < setting->row_count; i++)
        if (row_fits(&setting->rows[i], profile))
            return &setting->rows[i];
    return NULL;
}

bool sicp_same_rows(const struct sicp_profile *a, const struct sicp_profile *b)
{
    const struct sicp_setting *setting = sicp_setting(0), *end = setting + sicp_setting_count();
    for (; setting < end; setting++)
        if (setting->forms & (a->forms ^ b->forms) && row_for(setting, a) != row_for(setting, b))
            return false;
    return true;
}

static struct sicp_command *command_for(struct sicp_model *model, const struct sicp_row *row,
                                        unsigned page)
{
    uint8_t selector = (uint8_t)(row->selector + page - 1);
    struct sicp_command *command = model->commands;
    for (; command < model->commands + model->command_count; command++)
        if (command->get == row->get && command->set == row->set && command->selector == selector &&
            (!row->get || !((command->flags ^ row->flags) & SICP_ACTION)))
            return command;
    assert(model->command_count < SICP_COMMANDS_MAX);
    *command = (struct sicp_command){.number = (uint8_t)model->command_count++,
                                     .get = row->get,
                                     .set = row->set,
                                     .selects = row->selects,
                                     .selector = selector,
                                     .page = (uint8_t)page,
                                     .poll = row->poll,
                                     .settle = row->settle,
                                     .flags = row->flags};
    return command;
}

static void raise_to(uint8_t *length, size_t at_least)
{
    if (*length < at_least)
        *length = (uint8_t)at_least;
}

static void add_field(struct sicp_command *command, size_t id, const struct sicp_row *row)
{
    assert(command->field_count < SICP_FIELDS_MAX);
    command->fields[command->field_count++] = (uint16_t)id;
    command->flags |= row->flags;

    if (!(row->flags & SICP_OPTIONAL))
        raise_to(&command->shortest, sicp_field_end(row, 1));
    raise_to(&command->longest, sicp_field_end(row, row->flags & SICP_LIST ? row->count : 1));
    raise_to(&command->longest, row->size);
    if (row->codec == SICP_HOTTEST)
        raise_to(&command->longest, row->base);
    if (row->codec == SICP_TEXT)
        raise_to(&command->longest, SICP_PAYLOAD_MAX);
}

static void add_setting(struct sicp_model *model, size_t id)
{
    const struct sicp_row *row = model->rows[id] = row_for(sicp_setting(id), &model->profile);
    if (!row)
        return;
    unsigned pages = row->flags & SICP_PAGED ? row->count : 1;
    model->first_command[id] = command_for(model, row, 1)->number;
    for (unsigned page = 1; page <= pages; page++)
        add_field(command_for(model, row, page), id, row);
}

const struct sicp_model *sicp_model_get(struct sicp_model **models,
                                        const struct sicp_profile *profile)
{
    for (struct sicp_model *model = *models; model; model = model->next)
        if (sicp_profile_equal(&model->profile, profile))
            return model;

    struct sicp_model *model = sicp_alloc(1, sizeof(*model));
    model->profile = *profile;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        add_setting(model, id);
    model->next = *models;
    return *models = model;
}

void sicp_models_free(struct sicp_model *models)
{
    while (models) {
        struct sicp_model *next = models->next;
        free(models);
        models = next;
    }
}

const struct sicp_command *sicp_command_of(const struct sicp_model *model, size_t id,
                                           unsigned instance)
{
    const struct sicp_row *row = model->rows[id];
    if (!row || instance < 1 || instance > (row->count ? row->count : 1U))
        return NULL;
    return &model
                ->commands[model->first_command[id] + (row->flags & SICP_PAGED ? instance - 1 : 0)];
}

bool sicp_written_together(const struct sicp_command *a, const struct sicp_command *b)
{
    return a == b || (a && b && a->flags & b->flags & SICP_ITEMIZED && a->set == b->set);
}

unsigned sicp_last_instance(const struct sicp_model *model, const struct sicp_command *command,
                            size_t id)
{
    const struct sicp_row *row = model->rows[id];
    return row->flags & SICP_LIST ? row->count : command->page;
}
