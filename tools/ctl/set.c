/* set: checks every value, and only then writes, one frame for each command. */
#include "protocol/value.h"
#include "tools/ctl/guard.h"
#include "tools/ctl/item.h"
#include "tools/ctl/output.h"
#include "tools/ctl/verbs.h"
#include "tools/ctl/write.h"

#include <stdlib.h>
#include <string.h>

struct wish {
    struct sicp_change change;
    const char *text; /* the value as typed */
    bool understood;
};

struct plan {
    struct ctl_session *session;
    struct wish *wishes;
    size_t wish_count;
    struct ctl_write *writes;
    size_t write_count;
};

static bool add_wish(struct plan *plan, const char *name, const char *text)
{
    struct ctl_item item;
    if (!ctl_item_parse(name, &item))
        return false;
    if (!item.instance)
        return ctl_error("say which %s: %s to .%u", ctl_item_name(item.id, 0).text,
                         ctl_item_name(item.id, 1).text, sicp_setting(item.id)->count);
    for (size_t i = 0; i < plan->wish_count; i++)
        if (plan->wishes[i].change.id == item.id &&
            plan->wishes[i].change.instance == item.instance)
            return ctl_error("%s is given twice", ctl_item_name(item.id, item.instance).text);
    struct wish *wish = &plan->wishes[plan->wish_count++];
    *wish = (struct wish){.change = {item.id, item.instance, 0}, .text = text};
    wish->understood = sicp_value_parse(item.id, text, &wish->change.value);
    return true;
}

static bool parse_wishes(struct plan *plan, char **args, size_t count)
{
    if (count == 2 && !strchr(args[0], '='))
        return add_wish(plan, args[0], args[1]);
    for (size_t i = 0; i < count; i++) {
        const char *equals = strchr(args[i], '=');
        if (!equals)
            return ctl_error("\"%s\" has no value; use set SETTING VALUE, or set SETTING=VALUE...",
                             args[i]);
        char *name = sicp_must(strndup(args[i], (size_t)(equals - args[i])));
        bool added = add_wish(plan, name, equals + 1);
        free(name);
        if (!added)
            return false;
    }
    return true;
}

static bool is_power_on(const struct sicp_change *change)
{
    return change->id == SICP_POWER && change->value == SICP_POWER_ON;
}

static enum ctl_exit check_wish(struct ctl_session *session, const struct wish *wish)
{
    const struct sicp_change *change = &wish->change;
    struct ctl_text name = ctl_item_name(change->id, change->instance);
    if (!ctl_session_has(session, change->id, change->instance))
        return CTL_FAILED;
    const struct sicp_command *command =
        sicp_command_of(session->model, change->id, change->instance);
    if (!command->set) {
        ctl_session_fail(session, "%s can be read, but not set", name.text);
        return CTL_USAGE;
    }
    if (!wish->understood || !sicp_value_allowed(session->model, change->id, change->value)) {
        char allowed[CTL_ERROR_SIZE] = "";
        sicp_allowed_append(allowed, sizeof(allowed), session->model, change->id);
        ctl_session_fail(session, "%s cannot be \"%.64s\"; allowed: %s", name.text, wish->text,
                         allowed);
        return CTL_USAGE;
    }
    if (command->flags & SICP_DANGEROUS && !ctl_guard_dangerous(session, name.text))
        return CTL_FAILED;
    if (ctl_change_moves_id(change) && !ctl_guard_vacant_id(session, (uint8_t)change->value))
        return CTL_FAILED;
    return CTL_OK;
}

static void add_change(struct plan *plan, const struct sicp_change *change)
{
    const struct sicp_model *model = plan->session->model;
    const struct sicp_command *command =
        model ? sicp_command_of(model, change->id, change->instance) : NULL;
    struct ctl_write *write = plan->writes;
    while (write < plan->writes + plan->write_count && write->command != command)
        write++;
    if (write == plan->writes + plan->write_count)
        plan->write_count++;
    write->command = command;
    write->changes[write->count++] = *change;
}

/* A display must be on to take the rest, and keeps picture and tone for the input that it is on. */
static int rank_of(const struct sicp_change *change)
{
    if (change->id == SICP_POWER)
        return is_power_on(change) ? 0 : 3;
    return change->id == SICP_SOURCE ? 1 : 2;
}

static void group_wishes(struct plan *plan)
{
    memset(plan->writes, 0, plan->write_count * sizeof(*plan->writes));
    plan->write_count = 0;
    for (int rank = 0; rank < 4; rank++)
        for (size_t i = 0; i < plan->wish_count; i++)
            if (rank_of(&plan->wishes[i].change) == rank)
                add_change(plan, &plan->wishes[i].change);
}

static enum ctl_exit check_and_group(struct plan *plan)
{
    for (size_t i = 0; plan->session->model && i < plan->wish_count; i++) {
        enum ctl_exit status = check_wish(plan->session, &plan->wishes[i]);
        if (status != CTL_OK)
            return status;
    }
    group_wishes(plan);
    return CTL_OK;
}

/* Some faults show only beside a command's other fields, such as limits out of order. A display
 * that is about to be switched on may not tell those yet. */
static bool rehearse(struct plan *plan)
{
    struct ctl_session *session = plan->session;
    bool starting = is_power_on(plan->writes[0].changes);
    for (size_t i = 1; i < plan->write_count; i++) {
        const struct ctl_write *write = &plan->writes[i];
        struct sicp_request request;
        if (starting && write->command->get &&
            ctl_session_read(session, write->command, NULL) != CTL_READ)
            continue;
        if (!ctl_write_prepare(session, write, &request))
            return ctl_session_fail(session, "nothing written: cannot set %s: %s",
                                    sicp_setting(write->changes[0].id)->name, session->error);
    }
    return true;
}

static enum ctl_exit make_plan(struct plan *plan)
{
    struct ctl_session *session = plan->session;
    if (!ctl_guard_writable(session))
        return CTL_FAILED;
    /* Power on alone is tried even on a display that does not answer. */
    if (!ctl_session_detect(session) &&
        !(plan->wish_count == 1 && is_power_on(&plan->wishes[0].change)))
        return CTL_FAILED;
    enum ctl_exit status = check_and_group(plan);
    if (status != CTL_OK)
        return status;
    if (!is_power_on(plan->writes[0].changes) && ctl_guard_identity(session) != CTL_RIGHT_DISPLAY)
        return CTL_FAILED;
    return rehearse(plan) ? CTL_OK : CTL_FAILED;
}

static enum ctl_verdict apply(struct plan *plan, size_t place)
{
    const struct ctl_write *write = &plan->writes[place];
    if (is_power_on(write->changes))
        return ctl_power_on(plan->session);
    /* A display may name its platform only once it is on, and that can change ranges and bytes. */
    if (place == 1 && is_power_on(plan->writes[0].changes) && check_and_group(plan) != CTL_OK)
        return CTL_NOT_SENT;
    return ctl_write_apply(plan->session, write);
}

/* Stops at the first failure: what follows may depend on it, as brightness does on the source. */
static bool carry_out(struct plan *plan)
{
    static const char *const columns[] = {"setting", "value", "result", NULL};
    struct ctl_session *session = plan->session;
    json_t *rows = json_array();
    bool good = true;
    for (const struct ctl_write *write = plan->writes; write < plan->writes + plan->write_count;
         write++) {
        const struct sicp_change *change = write->changes;
        enum ctl_verdict verdict =
            good ? apply(plan, (size_t)(write - plan->writes)) : CTL_NOT_SENT;
        if (good && !ctl_verdict_is_good(verdict))
            good = ctl_error("%s: cannot set %s: %s", session->name,
                             ctl_item_name(change->id, change->instance).text, session->error);
        for (; change < write->changes + write->count; change++)
            json_array_append_new(rows,
                                  json_pack("{ss so ss}", "setting",
                                            ctl_item_name(change->id, change->instance).text,
                                            "value", ctl_value_json(change->id, change->value),
                                            "result", ctl_verdict_name(verdict)));
    }
    if (session->options->json)
        ctl_print_json(rows);
    else
        ctl_print_table(rows, columns, false);
    return good;
}

enum ctl_exit ctl_set(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    struct plan plan = {.session = session,
                        .wishes = sicp_alloc(options->arg_count, sizeof(*plan.wishes)),
                        .writes = sicp_alloc(options->arg_count, sizeof(*plan.writes))};
    enum ctl_exit status = CTL_USAGE;
    if (parse_wishes(&plan, options->args, options->arg_count)) {
        status = make_plan(&plan);
        if (status != CTL_OK)
            ctl_session_complain(session);
        else if (!carry_out(&plan))
            status = CTL_FAILED;
    }
    free(plan.wishes);
    free(plan.writes);
    return status;
}
