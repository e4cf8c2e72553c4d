/* set: writes settings. The engine rehearses them all before it sends one, so that a fault in one
 * value is found before any is written. */
#include "protocol/effect.h"
#include "protocol/value.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/session/submit.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

struct order {
    struct ctl_session *session;
    struct sicp_change *changes; /* SICP_ABSENT for a value that is no label and no number */
    const char **texts;          /* their values as typed */
    struct ctl_write_result *results;
    size_t count;
};

static bool add_change(struct order *order, const char *name, const char *text)
{
    struct sicp_item item;
    if (!ctl_item_parse(name, &item))
        return false;
    if (!item.instance)
        return ctl_error("say which %s: %s to .%u", sicp_item_name(item.id, 0).text,
                         sicp_item_name(item.id, 1).text, sicp_setting(item.id)->count);
    for (size_t i = 0; i < order->count; i++)
        if (order->changes[i].id == item.id && order->changes[i].instance == item.instance)
            return ctl_error("%s is given twice", sicp_item_name(item.id, item.instance).text);
    struct sicp_change change = {item.id, item.instance, 0};
    if (!sicp_value_parse(item.id, text, &change.value))
        change.value = SICP_ABSENT;
    order->changes[order->count] = change;
    order->texts[order->count++] = text;
    return true;
}

static bool parse_changes(struct order *order, char **args, size_t count)
{
    if (count == 2 && !strchr(args[0], '='))
        return add_change(order, args[0], args[1]);
    for (size_t i = 0; i < count; i++) {
        const char *equals = strchr(args[i], '=');
        if (!equals)
            return ctl_error("\"%s\" has no value; use set SETTING VALUE, or set SETTING=VALUE...",
                             args[i]);
        char *name = sicp_must(strndup(args[i], (size_t)(equals - args[i])));
        bool added = add_change(order, name, equals + 1);
        free(name);
        if (!added)
            return false;
    }
    return true;
}

static const char *text_of(const struct order *order, const struct sicp_change *change)
{
    size_t i = 0;
    while (order->changes[i].id != change->id || order->changes[i].instance != change->instance)
        i++;
    return order->texts[i];
}

static enum ctl_exit refuse_value(const struct order *order, const struct sicp_change *change)
{
    enum ctl_exit status = ctl_explain_value(order->session, change, text_of(order, change));
    ctl_session_complain(order->session);
    return status;
}

/* Whether the cause refuses the whole request, as opposed to failing the write of one setting. */
static bool refuses_request(const struct ctl_write_result *failure)
{
    switch (failure->cause) {
    case CAUSE_READ_ONLY:
    case CAUSE_DANGEROUS:
    case CAUSE_NO_DIALECT:
    case CAUSE_NO_SETTING:
    case CAUSE_WRONG_VALUE:
    case CAUSE_ID_TAKEN:
        return true;
    case CAUSE_LOST:
    case CAUSE_ASLEEP:
    case CAUSE_WRONG_UNIT:
    case CAUSE_UNIDENTIFIED:
        return !sicp_powers_on(&failure->change);
    default:
        return false;
    }
}

static enum ctl_exit refuse(const struct order *order, const struct ctl_write_result *failure)
{
    struct ctl_session *session = order->session;
    if (failure->cause == CAUSE_WRONG_VALUE || failure->cause == CAUSE_NO_SETTING)
        return refuse_value(order, &failure->change);
    if (!refuses_request(failure))
        ctl_session_fail(session, "nothing written: cannot set %s: %s",
                         sicp_setting(failure->change.id)->name, session->error);
    ctl_session_complain(session);
    return CTL_FAILED;
}

static enum ctl_exit report(const struct order *order, const struct ctl_write_result *failure)
{
    static const char *const columns[] = {"setting", "value", "result", NULL};
    const struct ctl_session *session = order->session;
    if (failure)
        ctl_session_say(session, "cannot set %s: %s",
                        sicp_item_name(failure->change.id, failure->change.instance).text,
                        session->error);
    json_t *rows = json_array();
    for (size_t i = 0; i < order->count; i++) {
        const struct sicp_change *change = &order->results[i].change;
        json_array_append_new(rows,
                              json_pack("{ss so ss}", "setting",
                                        sicp_item_name(change->id, change->instance).text, "value",
                                        ctl_value_json(change->id, change->value), "result",
                                        ctl_verdict_name(order->results[i].verdict)));
    }
    if (session->results)
        session->results->result = rows;
    else if (session->options->json)
        ctl_print_json(rows);
    else
        ctl_print_table(rows, columns, false);
    return failure ? CTL_FAILED : CTL_OK;
}

static bool has_sent_nothing(const struct order *order)
{
    for (size_t i = 0; i < order->count; i++)
        if (order->results[i].verdict != CTL_NOT_SENT && order->results[i].verdict != CTL_REHEARSED)
            return false;
    return true;
}

static enum ctl_exit conclude(const struct order *order, const struct ctl_write_result *failure)
{
    if (failure && has_sent_nothing(order) &&
        (failure != order->results || refuses_request(failure)))
        return refuse(order, failure);
    return report(order, failure);
}

/* Whether the order switches off a display that cannot then be switched on the same way. */
static bool cuts_off(const struct order *order)
{
    struct ctl_session *session = order->session;
    bool powers_off = false;
    for (size_t i = 0; i < order->count; i++)
        powers_off |= sicp_powers_off(&order->changes[i]);
    return powers_off && session->endpoint.host && !ctl_engine_display(session)->has_mac &&
           ctl_session_read_setting(session, sicp_power_saving_id(), 1) == CTL_READ &&
           sicp_standby_cuts_network(&session->values);
}

static enum ctl_exit run(struct order *order)
{
    struct ctl_session *session = order->session;
    /* A user who asks for power on expects standby, so silence must not stop the write. */
    for (size_t i = 0; i < order->count; i++)
        session->presume_standby |= sicp_powers_on(&order->changes[i]);
    bool answers = ctl_session_detect(session);
    for (size_t i = 0; i < order->count; i++) {
        if (order->changes[i].value != SICP_ABSENT)
            continue;
        if (answers)
            return refuse_value(order, &order->changes[i]);
        ctl_session_complain(session);
        return CTL_FAILED;
    }
    if (answers && cuts_off(order))
        ctl_session_say(session, "warning: " CTL_CUT_OFF_WARNING);
    /* An agent of 0.2.0 rehearses only if it is asked to. */
    const struct ctl_write_result *failure =
        session->via_agent && !session->agent.has_bulk
            ? ctl_submit(session, FLEET_REHEARSAL, order->changes, order->count, order->results)
            : NULL;
    if (!failure)
        failure = ctl_submit(session, FLEET_THOROUGH, order->changes, order->count, order->results);
    return conclude(order, failure);
}

static struct order order_new(struct ctl_session *session, size_t count)
{
    return (struct order){.session = session,
                          .changes = sicp_alloc(count, sizeof(struct sicp_change)),
                          .texts = sicp_alloc(count, sizeof(char *)),
                          .results = sicp_alloc(count, sizeof(struct ctl_write_result))};
}

static void order_free(const struct order *order)
{
    free(order->changes);
    free(order->texts);
    free(order->results);
}

enum ctl_exit ctl_set(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    struct order order = order_new(session, options->arg_count);
    enum ctl_exit status =
        parse_changes(&order, options->args, options->arg_count) ? run(&order) : CTL_USAGE;
    order_free(&order);
    return status;
}

enum ctl_exit ctl_set_conclude(struct ctl_session *session, bool sent)
{
    const struct ctl_options *options = session->options;
    struct order order = order_new(session, options->arg_count);
    parse_changes(&order, options->args, options->arg_count);
    enum ctl_exit status = conclude(
        &order, ctl_take_outcomes(session, sent, order.changes, order.count, order.results));
    order_free(&order);
    return status;
}

bool ctl_set_check_args(const struct ctl_options *options, struct ctl_intent *intent)
{
    struct order order = order_new(NULL, options->arg_count);
    bool valid = parse_changes(&order, options->args, options->arg_count);
    *intent = (struct ctl_intent){0};
    for (size_t i = 0; valid && i < order.count; i++) {
        const struct sicp_change *change = &order.changes[i];
        struct sicp_item_name name = sicp_item_name(change->id, change->instance);
        if (change->value == SICP_ABSENT)
            valid = ctl_error("%s cannot be \"%.64s\" on any display; see sicpctl list %s",
                              name.text, order.texts[i], sicp_setting(change->id)->name);
        intent->powers_on |= sicp_powers_on(change);
        intent->powers_off |= sicp_powers_off(change);
        sicp_append(intent->text, sizeof(intent->text), "%s%s=%s", i ? " " : "", name.text,
                    order.texts[i]);
    }
    intent->changes = order.changes;
    intent->count = order.count;
    order.changes = NULL;
    order_free(&order);
    return valid;
}
