/* capture: a display's reply to every Get, to a file. */
#include "tools/ctl/capture/text.h"
#include "tools/ctl/cli/save.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

#define TEXT_SIZE 1024

/* Says how to get a fuller capture. */
static void advise(const struct ctl_recording *recording)
{
    const struct sicp_detect *detect = &recording->detect;
    if (detect->profile.dialect == SICP_UNKNOWN && detect->framing == SICP_A6)
        ctl_error("the dialect is unknown, so only detection's questions were asked: other brands "
                  "take some of our Gets for Sets. If you know the dialect, --dialect gives more");
    if (!recording->on)
        ctl_error("the display is off or starting, when many refuse most Gets; a capture of it "
                  "switched on shows more");
}

static void print_json(const struct ctl_recording *recording, const char *path, json_t *findings)
{
    const size_t *outcomes = recording->outcomes;
    ctl_print_json(json_pack("{so? ss ss sI sI sI sI sO}", "file", json_string(path), "dialect",
                             sicp_dialect_name(recording->detect.profile.dialect), "framing",
                             sicp_framing_name(recording->detect.framing), "reports",
                             (json_int_t)outcomes[SICP_REPORT], "nack",
                             (json_int_t)outcomes[SICP_NACK], "nav", (json_int_t)outcomes[SICP_NAV],
                             "silent", (json_int_t)outcomes[SICP_SILENCE], "findings", findings));
}

static void print_summary(const struct ctl_recording *recording, const char *path, json_t *findings)
{
    static const char *const columns[] = {"setting", "get", "problem", "reply", NULL};
    const size_t *outcomes = recording->outcomes;
    char profile[TEXT_SIZE] = "";
    ctl_profile_append(profile, sizeof(profile), &recording->detect);
    printf("Saved %s: %s.\n", path, profile);
    if (outcomes[SICP_REPORT] + outcomes[SICP_NACK] + outcomes[SICP_NAV] + outcomes[SICP_SILENCE])
        printf("Gets: %zu reported, %zu NACK, %zu NAV, %zu unanswered.\n", outcomes[SICP_REPORT],
               outcomes[SICP_NACK], outcomes[SICP_NAV], outcomes[SICP_SILENCE]);
    if (json_array_size(findings))
        puts("Not understood:");
    else if (recording->detect.profile.dialect != SICP_UNKNOWN)
        puts("Every reply has a form and a value that we know.");
    ctl_print_table(json_incref(findings), columns, true);
}

static bool deliver(const struct ctl_session *session, struct ctl_recording *recording,
                    const char *path)
{
    const struct ctl_options *options = session->options;
    json_t *findings = ctl_recording_review(session, recording);
    char *text = ctl_recording_text(recording, options->keep_private, "");
    bool done = !path || ctl_save_new(path, text);
    if (!path)
        fputs(text, stdout);
    else if (done)
        (options->json ? print_json : print_summary)(recording, path, findings);
    if (done)
        advise(recording);
    free(text);
    json_decref(findings);
    return done;
}

enum ctl_exit ctl_capture(struct ctl_session *session)
{
    const char *word = session->options->args[0];
    const char *path = strcmp(word, "-") == 0 ? NULL : word;
    if (path && !ctl_can_save_new(path))
        return CTL_FAILED;
    struct ctl_recording recording;
    bool done = ctl_record(session, (struct ctl_recorder_terms){0}, &recording)
                    ? deliver(session, &recording, path)
                    : ctl_error("%s. Nothing was saved", session->error);
    ctl_recording_clear(&recording);
    return done ? CTL_OK : CTL_FAILED;
}
