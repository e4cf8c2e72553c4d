#include "tools/ctl/capture/findings.h"

#include "protocol/form.h"
#include "protocol/survey.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/trace.h"

#include <stdlib.h>
#include <string.h>

#define NOTE_SIZE 4096
#define PROBLEM_SIZE 256

struct review {
    const struct sicp_model *model;
    struct sicp_survey_get *gets;
    size_t get_count;
    json_t *findings;

    /* Of the exchange at hand. */
    struct capture_answer answer;
    char note[NOTE_SIZE];
};

static json_t *hex_of(const struct sicp_message *message)
{
    char hex[3 * SICP_FRAME_MAX] = "";
    sicp_append(hex, sizeof(hex), message->length ? "%02X " : "%02X", message->opcode);
    sicp_hex_append(hex, sizeof(hex), message->payload, message->length, ' ');
    return json_string(hex);
}

static bool has(const json_t *findings, const json_t *finding)
{
    for (size_t i = 0; i < json_array_size(findings); i++)
        if (json_equal(json_array_get(findings, i), finding))
            return true;
    return false;
}

/* Records a finding about the current exchange, and adds it to that exchange's note. `setting` is
 * empty for a Get that the catalogue does not have. */
static void add_finding(struct review *review, const char *kind, const char *setting,
                        const char *problem)
{
    const struct capture_answer *answer = &review->answer;
    json_t *finding = json_pack("{ss ss? so so? ss}", "kind", kind, "setting",
                                *setting ? setting : NULL, "get", hex_of(&answer->request), "reply",
                                answer->outcome == SICP_REPORT ? hex_of(&answer->report) : NULL,
                                "problem", problem);
    if (!has(review->findings, finding))
        json_array_append(review->findings, finding);
    json_decref(finding);
    sicp_append(review->note, NOTE_SIZE, "\nNOT UNDERSTOOD: %s%s%s", setting, *setting ? ": " : "",
                problem);
}

static void judge_field(struct review *review, const struct sicp_command *command, size_t id,
                        unsigned instance)
{
    const struct sicp_row *row = review->model->rows[id];
    struct sicp_item_name name = sicp_item_name(id, instance);
    char problem[PROBLEM_SIZE] = "";
    switch (sicp_survey_field(review->model, command, &review->answer.report, id, instance)) {
    case SICP_NO_LABEL:
        add_finding(review, "code", name.text, "a code without a label");
        break;
    case SICP_OUT_OF_RANGE:
        sicp_append(problem, sizeof(problem), "out of the range %d to %d", row->min, row->max);
        add_finding(review, "range", name.text, problem);
        break;
    case SICP_NOT_ASCII:
        add_finding(review, "text", name.text, "text that is not printable ASCII");
        break;
    case SICP_NO_ADDRESS:
        add_finding(review, "text", name.text, "text that is no address");
        break;
    case SICP_FORM_OPEN:
        add_finding(review, "form", name.text, sicp_unsettled(row));
        break;
    case SICP_EXPLAINED:
        break;
    }
}

static void find_length(struct review *review, const struct sicp_command *command, const char *name)
{
    char problem[PROBLEM_SIZE] = "";
    unsigned length = review->answer.report.length;
    sicp_append(problem, sizeof(problem), "a payload of length %u", length);
    if (length >= command->shortest && length <= command->longest)
        sicp_append(problem, sizeof(problem), ", in no form that we know");
    else if (command->shortest == command->longest)
        sicp_append(problem, sizeof(problem), ", not %u", command->shortest);
    else
        sicp_append(problem, sizeof(problem), ", not %u to %u", command->shortest,
                    command->longest);
    add_finding(review, "length", name, problem);
}

static void judge_report(struct review *review, const struct sicp_command *command,
                         const char *name)
{
    struct sicp_values values;
    sicp_values_clear(&values);
    if (!sicp_decode_report(review->model, command, &review->answer.report, &values)) {
        find_length(review, command, name);
        return;
    }
    char fields[NOTE_SIZE] = "";
    ctl_fields_append(fields, sizeof(fields), review->model, command, &values);
    if (*fields)
        snprintf(review->note, NOTE_SIZE, "%s", fields + 1);
    for (size_t i = 0; i < command->field_count; i++) {
        size_t id = command->fields[i];
        for (unsigned n = command->page; n <= sicp_last_instance(review->model, command, id); n++)
            judge_field(review, command, id, n);
    }
}

static struct sicp_item_name name_of(const struct review *review,
                                     const struct sicp_command *command)
{
    if (command)
        return sicp_item_name(command->fields[0], command->flags & SICP_LIST ? 0 : command->page);
    for (size_t i = 0; i < review->get_count; i++) {
        const struct sicp_survey_get *get = &review->gets[i];
        if (sicp_message_equal(&get->request.message, &review->answer.request))
            return sicp_item_name(get->id, get->request.message.length ? get->instance : 0);
    }
    return (struct sicp_item_name){""};
}

/* Whether any bytes came back. An echo of the request does not count. */
static bool drew_bytes(const struct capture_exchange *exchange)
{
    for (size_t i = 0; i < exchange->piece_count; i++)
        if (!capture_bytes_equal(&exchange->pieces[i].data, &exchange->request))
            return true;
    return false;
}

static void judge_exchange(struct review *review, const struct capture_exchange *exchange)
{
    enum sicp_outcome outcome = review->answer.outcome;
    bool is_set = false;
    const struct sicp_command *command =
        sicp_match_request(review->model, &review->answer.request, &is_set);
    struct sicp_item_name name = name_of(review, command);
    sicp_append(review->note, NOTE_SIZE, "%s%s%s", name.text, *name.text ? ": " : "",
                ctl_outcome_name(outcome));
    if (outcome == SICP_SILENCE && drew_bytes(exchange))
        add_finding(review, "garbled", name.text, "bytes came, but no answer to this Get");
    else if (outcome == SICP_REPORT && command && !is_set)
        judge_report(review, command, name.text);
    else if (outcome == SICP_REPORT && review->model->profile.dialect != SICP_UNKNOWN)
        add_finding(review, "extra", name.text, "a command that its profile does not have");
}

json_t *ctl_findings(struct capture *capture, const struct sicp_detect *detect)
{
    struct sicp_model *models = NULL;
    struct review review = {.model = sicp_model_get(&models, &detect->profile),
                            .findings = json_array()};
    review.get_count = sicp_survey_gets(detect->profile.dialect, detect->framing, &review.gets);
    for (size_t i = 0; i < capture->exchange_count; i++) {
        struct capture_exchange *exchange = &capture->exchanges[i];
        review.answer = capture_answer_of(exchange, detect->framing);
        review.note[0] = '\0';
        /* Skip detection's tries with a group byte: read in plain framing, that byte shows as
         * opcode 0. */
        if (review.answer.request.opcode)
            judge_exchange(&review, exchange);
        free(exchange->note);
        exchange->note = sicp_copy(*review.note ? review.note : "a try in another framing");
    }
    free(review.gets);
    sicp_models_free(models);
    return review.findings;
}
