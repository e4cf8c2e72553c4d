#include "tools/ctl/capture/recorder.h"

#include "protocol/survey.h"
#include "tools/capture/tape.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/wire.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A frame can be lost, so one silence proves nothing. These are the tries for each Get, and for the
 * power Get that checks whether the display is still there. */
#define TRIES 2
#define ALIVE_TRIES 3

struct recorder {
    struct ctl_session *session;
    struct ctl_recording *recording;
    struct ctl_recorder_terms terms;
    struct ctl_wire *wire;
    struct sicp_peer peer;
    struct capture_tape *tape;
    struct sicp_result result; /* of the latest exchange */
    bool terminal;
};

static void on_bytes(void *context, enum sicp_direction direction, enum sicp_framing framing,
                     const uint8_t *bytes, size_t length)
{
    struct recorder *recorder = context;
    capture_tape_add(recorder->tape, direction, bytes, length, sicp_now());
    if (recorder->session->options->trace)
        ctl_trace_bytes(&recorder->session->trace, direction, framing, bytes, length);
}

static enum sicp_outcome ask(struct recorder *recorder, const struct sicp_request *request,
                             bool probe)
{
    struct sicp_exchange exchange = {.peer = &recorder->peer, .request = *request, .probe = probe};
    recorder->result = ctl_wire_ask(recorder->wire, exchange, recorder->session->error);
    return recorder->result.outcome;
}

static void run_detection(struct recorder *recorder, struct sicp_detect *detect)
{
    struct sicp_request request;
    while (sicp_detect_next(detect, &recorder->peer.framing, &request)) {
        enum sicp_outcome outcome = ask(recorder, &request, !detect->answered);
        sicp_detect_feed(detect, outcome, &recorder->result.report);
    }
}

static bool detect_display(struct recorder *recorder)
{
    struct sicp_detect *detect = &recorder->recording->detect;
    /* The first frame on a port can be lost to a stray byte. */
    for (unsigned i = 0; i < TRIES && !detect->answered; i++) {
        sicp_detect_start(detect, &recorder->session->display.hints, SICP_GROUP);
        run_detection(recorder, detect);
    }
    if (detect->answered || recorder->result.outcome == SICP_DOWN)
        return detect->answered;
    return ctl_session_fail(recorder->session,
                            "no reply from monitor id %u on %s; sicpctl status may say why. A "
                            "slow display needs --gap 1000 or a longer --timeout",
                            recorder->peer.id, ctl_wire_name(recorder->wire));
}

/* A given dialect or version makes detection skip some Gets, perhaps the very ones whose replies
 * misled it. So detection runs again without hints, to get those replies into the capture. */
static void detect_without_hints(struct recorder *recorder)
{
    struct sicp_detect detect;
    sicp_detect_start(&detect, &(struct sicp_hints){0}, recorder->peer.framing);
    sicp_detect_keep_framing(&detect);
    run_detection(recorder, &detect);
}

static bool is_alive(struct recorder *recorder)
{
    struct sicp_request power = sicp_power_request();
    for (unsigned i = 0; i < ALIVE_TRIES; i++) {
        if (sicp_answered(ask(recorder, &power, false)))
            return true;
        ctl_wire_reset(recorder->wire);
    }
    return false;
}

static bool ask_get(struct recorder *recorder, const struct sicp_survey_get *get)
{
    enum sicp_outcome outcome = SICP_SILENCE;
    if (recorder->terms.is_stopped && recorder->terms.is_stopped())
        return ctl_session_fail(recorder->session, "stopped");
    for (unsigned i = 0; i < TRIES && !sicp_answered(outcome); i++) {
        outcome = ask(recorder, &get->request, false);
        if (sicp_answered(outcome) || is_alive(recorder))
            continue;
        return recorder->result.outcome != SICP_DOWN &&
               ctl_session_fail(recorder->session,
                                "the display stopped answering at the Get of %s; if it is a slow "
                                "one, try --gap 1000 or a longer --timeout",
                                sicp_item_name(get->id, get->instance).text);
    }
    recorder->recording->outcomes[sicp_answered(outcome) ? outcome : SICP_SILENCE]++;
    return !recorder->tape->overflowed ||
           ctl_session_fail(recorder->session,
                            "far more bytes come than a display sends; check the baud rate, and "
                            "that nothing else uses the link");
}

/* A terminal gets one line that changes, and a log a line for each fifth of the way. */
static void show_progress(const struct recorder *recorder, size_t done, size_t count)
{
    if (recorder->terminal)
        fprintf(stderr, "\r  %zu of %zu Gets asked", done, count);
    else if (!recorder->terms.quiet && 5 * done / count != 5 * (done - 1) / count)
        fprintf(stderr, "  %zu of %zu Gets asked\n", done, count);
}

static bool ask_all(struct recorder *recorder)
{
    const struct sicp_detect *detect = &recorder->recording->detect;
    struct sicp_survey_get *gets;
    size_t count = sicp_survey_gets(detect->profile.dialect, detect->framing, &gets);
    bool good = true;
    for (size_t i = 0; i < count && (good = ask_get(recorder, &gets[i])); i++)
        show_progress(recorder, i + 1, count);
    if (recorder->terminal)
        fputs("\r\033[K", stderr);
    free(gets);
    return good;
}

static bool record(struct recorder *recorder)
{
    const struct config_display *display = &recorder->session->display;
    struct ctl_recording *recording = recorder->recording;
    if (!recorder->terms.quiet)
        fputs("  detecting the display\n", stderr);
    if (!detect_display(recorder))
        return false;
    recorder->peer.framing = recording->detect.framing;
    recording->on = recording->detect.on;
    if (display->hints.dialect > SICP_UNKNOWN || display->hints.version)
        detect_without_hints(recorder);
    if (!ask_all(recorder))
        return false;
    recording->capture = (struct capture){.hints = display->hints,
                                          .timeout_ms = display->timeout_ms,
                                          .gap_ms = display->gap_ms,
                                          .id = display->id};
    capture_tape_cut(recorder->tape, recording->detect.framing, &recording->capture);
    capture_learn(&recording->capture, recording->detect.framing, &recording->detect.profile);
    return true;
}

bool ctl_record(struct ctl_session *session, struct ctl_recorder_terms terms,
                struct ctl_recording *recording)
{
    const struct config_display *display = &session->display;
    struct sicp_host *host = sicp_host_new(NULL);
    *recording = (struct ctl_recording){0};
    if (!host)
        return ctl_session_fail(session, "cannot start: %s", strerror(errno));
    struct recorder recorder = {
        .session = session,
        .recording = recording,
        .terms = terms,
        .peer = {.id = display->id, .timeout_ms = display->timeout_ms, .gap_ms = display->gap_ms},
        .tape = sicp_alloc(1, sizeof(*recorder.tape)),
        .terminal = isatty(STDERR_FILENO) && !session->options->trace,
    };
    recorder.wire = ctl_wire_new(host, session->via_agent ? &session->agent : NULL,
                                 &session->endpoint, on_bytes, &recorder);
    recording->link_name = sicp_copy(ctl_wire_name(recorder.wire));
    recorder.tape->timeout = display->timeout_ms * SICP_MS;
    bool good = record(&recorder);
    ctl_wire_free(recorder.wire);
    sicp_host_free(host);
    free(recorder.tape);
    return good;
}

void ctl_recording_clear(struct ctl_recording *recording)
{
    capture_clear(&recording->capture);
    free(recording->link_name);
}
