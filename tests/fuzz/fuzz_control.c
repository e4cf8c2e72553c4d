/* Input: what a client sends on the control socket, a request to a line. */
#include "control/control.h"
#include "control/request.h"
#include "tests/fuzz/fuzz.h"

static void assert_in_range(const struct control_request *request)
{
    assert(request->op < CONTROL_OPS && request->framing < SICP_FRAMINGS);
    assert(request->get.message.length <= SICP_PAYLOAD_MAX && !request->get.is_set);
    assert(request->raw.length <= SICP_PAYLOAD_MAX && request->count <= CONTROL_CHANGES_MAX);
    assert(request->rehearsal || !request->dry_run);
    if (request->framed || (request->op == CONTROL_OPEN && !request->name))
        assert(request->id && request->timeout_ms);
    if (request->op == CONTROL_OPEN && !request->name)
        assert(!request->link.device != !request->link.host);
    for (size_t i = 0; i < request->member_count; i++) {
        const struct control_member *member = &request->members[i];
        assert(member->name || (member->id && !member->link.device != !member->link.host));
    }
    assert(request->op != CONTROL_SET || request->count);
    assert(request->override >= 0 && request->override <= UINT8_MAX);
    assert(request->seconds <= FLEET_OVERRIDE_SECONDS_MAX);
    for (const struct sicp_change *change = request->changes;
         request->count && change < request->changes + request->count; change++)
        assert(change->id < sicp_setting_count() && change->instance >= 1 &&
               change->instance <= sicp_setting(change->id)->count);
}

/* A request is refused with a reason, or means the same when it is written and read again. */
static void check(const char *line, size_t length)
{
    struct control_request request, again = {0};
    char problem[CONTROL_PROBLEM_SIZE];
    if (control_request_parse(line, length, &request, problem)) {
        assert_in_range(&request);
        json_t *first = control_request_json(&request);
        char *text = json_dumps(first, JSON_COMPACT);
        if (strlen(text) <= CONTROL_REQUEST_MAX) {
            assert(control_request_parse(text, strlen(text), &again, problem));
            json_t *second = control_request_json(&again);
            assert(json_equal(first, second));
            json_decref(second);
        }
        json_decref(first);
        free(text);
    } else {
        assert(*problem && !strchr(problem, '\n'));
    }
    control_request_clear(&request);
    control_request_clear(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    while (size > 0) {
        const uint8_t *end = memchr(data, '\n', size);
        size_t length = end ? (size_t)(end - data) : size;
        check((const char *)data, length);
        data += length + (end != NULL);
        size -= length + (end != NULL);
    }
    return 0;
}
