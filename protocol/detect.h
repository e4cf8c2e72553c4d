/* Works out a display's framing and profile, with Gets only. No I/O: the caller makes each
 * exchange, and may do other work on the link in between.
 *
 *     sicp_detect_start(&detect, &hints, SICP_GROUP);
 *     while (sicp_detect_next(&detect, &peer.framing, &request))
 *         exchange, with `probe` set while !detect.answered, then
 *         sicp_detect_feed(&detect, outcome, &report);
 */
#ifndef SICP_DETECT_H
#define SICP_DETECT_H

#include "protocol/profile.h"
#include "protocol/reply.h"

struct sicp_detect {
    /* Findings, once sicp_detect_next has returned false. */
    bool answered; /* the rest only holds if it did, to the end */
    enum sicp_framing framing;
    struct sicp_profile profile; /* dialect SICP_UNKNOWN if it would not tell, as in standby */
    bool certain;                /* false: detect again when its power changes, and now and then */
    struct sicp_labels labels;

    struct sicp_hints hints;
    unsigned step, framings_tried, silences;
    unsigned asked; /* bits, by step */
    bool on, checking, refused, gave_source;
    enum sicp_dialect dialect;
};

/* `likely` is the framing to try first. */
void sicp_detect_start(struct sicp_detect *detect, const struct sicp_hints *hints,
                       enum sicp_framing likely);
/* Straight after the start: tries no other framing, for a display that is known to use this one. */
void sicp_detect_keep_framing(struct sicp_detect *detect);
bool sicp_detect_next(const struct sicp_detect *detect, enum sicp_framing *framing,
                      struct sicp_request *request);
void sicp_detect_feed(struct sicp_detect *detect, enum sicp_outcome outcome,
                      const struct sicp_message *report);

/* Whether detection may send this message. */
bool sicp_detect_asks(const struct sicp_message *message);

/* Whether a later report gives one of the labels that it went by, and otherwise than it heard. */
bool sicp_detect_is_outdated(const struct sicp_detect *detect, const struct sicp_message *get,
                             const struct sicp_message *report);

#endif
