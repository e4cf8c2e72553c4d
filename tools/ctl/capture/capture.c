/* capture: a display's reply to every Get, to a file. */
#include "config/text.h"
#include "tools/capture/redact.h"
#include "tools/capture/writer.h"
#include "tools/ctl/capture/findings.h"
#include "tools/ctl/capture/recorder.h"
#include "tools/ctl/cli/save.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define TEXT_SIZE 1024

/* Says when and how the capture was made. The port's name is left out: under /dev/serial it holds
 * the adapter's serial number, which is private. */
static char *origin_of(const struct sicp_endpoint *endpoint)
{
    char day[sizeof("2026-12-21")] = "";
    struct tm now;
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        strftime(day, sizeof(day), "%Y-%m-%d", &now);
    if (endpoint->device)
        return sicp_printf("recording by sicpctl " PACKAGE_VERSION " on %s, serial, %u baud", day,
                           endpoint->baud);
    return sicp_printf("recording by sicpctl " PACKAGE_VERSION " on %s, TCP", day);
}

static void append_profile(char *text, const struct sicp_detect *detect)
{
    const struct sicp_profile *profile = &detect->profile;
    sicp_append(text, TEXT_SIZE, "dialect %s", sicp_dialect_name(profile->dialect));
    if (profile->version)
        sicp_append(text, TEXT_SIZE, ", version %u.%02u, platform %s", profile->version / 100,
                    profile->version % 100, sicp_platform_name(profile->traits));
    sicp_append(text, TEXT_SIZE, ", %s framing", sicp_framing_name(detect->framing));
}

static char *text_of(const struct ctl_recording *recording, bool keep_private)
{
    char preface[TEXT_SIZE] = "Taken for ";
    append_profile(preface, &recording->detect);
    if (keep_private)
        sicp_append(preface, sizeof(preface), ".\nFrom %s, with its serial code and addresses.",
                    config_excerpt(recording->link_name).text);
    else
        sicp_append(preface, sizeof(preface), ".\nSerial code and addresses are replaced.");
    return capture_format(&recording->capture, preface);
}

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
    append_profile(profile, &recording->detect);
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
    recording->capture.origin = origin_of(&session->endpoint);
    if (!options->keep_private)
        capture_redact(&recording->capture, recording->detect.framing, session->endpoint.host);
    json_t *findings = ctl_findings(&recording->capture, &recording->detect);
    char *text = text_of(recording, options->keep_private);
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
    bool done = ctl_record(session, &recording) && deliver(session, &recording, path);
    ctl_recording_clear(&recording);
    return done ? CTL_OK : CTL_FAILED;
}
