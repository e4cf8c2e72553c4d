/* Finding out whether a display is there, and what it speaks. */
#include "agent/fleet/display.h"
#include "agent/fleet/poll.h"

/* A detection that is in doubt is repeated, at intervals that double. */
#define REDETECT_FIRST (2 * SICP_SECOND)
#define REDETECT_DOUBLINGS 11

/* Displays on one chain tend to be alike. */
static enum sicp_framing likely_framing(const struct display *display)
{
    const struct line *line = display->line;
    for (size_t i = 0; !display->framing_known && i < line->view.display_count; i++)
        if (line->displays[i]->framing_known)
            return line->displays[i]->poll.framing;
    return display->poll.framing;
}

void probe_begin(struct display *display)
{
    struct poll *poll = &display->poll;
    poll->detecting = true;
    poll->detect.framings_tried = 0;
    poll->detect.answered = false;
    poll->round = (command_set){0};
    poll->suspect = -1;
    sweep_stop(display);
    poll_move_to(display, display->lost ? &display->line->probes : &display->line->health);
}

static void probe_done(struct display *display, void *context, const struct sicp_result *result)
{
    (void)context;
    struct poll *poll = &display->poll;
    struct sicp_request request;
    bool answered = poll->detect.answered;
    sicp_detect_feed(&poll->detect, result->outcome, &result->report);
    bool more = sicp_detect_next(&poll->detect, &display->peer.framing, &request);

    if (more && poll->detect.answered) {
        /* It is alive: see it through at the head of the line. */
        if (!answered)
            poll_move_to_head(display);
    } else if (more) {
        display->failures += !display->lost;
    } else if (poll->detect.answered) {
        bool was_answering = display->answering;
        display_identify(display, &poll->detect);
        poll->framing = poll->detect.framing;
        poll->doubts = was_answering ? poll->doubts + (poll->doubts < REDETECT_DOUBLINGS) : 0;
        poll->redetect_at = sicp_now() + (REDETECT_FIRST << poll->doubts);
        poll->detecting = poll->afresh = false;
        poll->sweep_wanted |= !was_answering;
        poll->labels_stale = display->view.health_at && !poll->complete;
        poll_await_turn(display);
        round_begin(display);
    } else if (!poll_fail(display, result)) {
        probe_begin(display);
    }
    /* A write may come between two steps, and must not go out in a framing that is being tried. */
    if (display->framing_known)
        display->peer.framing = poll->framing;
}

/* On a shared line, the less likely framings of a lost display get only the time that a neighbour
 * would need. Waiting all of them out would cost the others a sixth of their polls. */
static unsigned probe_timeout(const struct display *display)
{
    const struct line *line = display->line;
    const struct sicp_detect *detect = &display->poll.detect;
    if (!display->lost || detect->answered || line->lost_count == line->view.display_count ||
        detect->framing == likely_framing(display) || TAILQ_EMPTY(&line->health))
        return 0;
    unsigned short_ms = 40 + 2 * line->view.counters.reply_us / 1000;
    return short_ms < display->peer.timeout_ms ? short_ms : 0;
}

void probe_step(struct display *display)
{
    struct poll *poll = &display->poll;
    if (!poll->detect.framings_tried) {
        sicp_detect_start(&poll->detect, &display->view.config->hints, likely_framing(display));
        if (display->answering)
            sicp_detect_keep_framing(&poll->detect);
    }
    struct sicp_exchange exchange = {.probe = !poll->detect.answered};
    sicp_detect_next(&poll->detect, &display->peer.framing, &exchange.request);
    exchange.timeout_ms = probe_timeout(display);
    line_exchange(display, &exchange, probe_done, poll);
}
