/* Polling one display: detection, the round of health values, and the sweep of its settings. */
#ifndef FLEET_POLL_H
#define FLEET_POLL_H

#include "agent/fleet/backoff.h"
#include "agent/fleet/line.h"
#include "protocol/detect.h"

#include <event2/event_struct.h>

/* Commands of a model, by number. */
typedef struct {
    uint64_t bits[SICP_COMMANDS_MAX / 64];
} command_set;

static inline void command_set_add(command_set *set, unsigned number)
{
    set->bits[number / 64] |= UINT64_C(1) << number % 64;
}

static inline void command_set_remove(command_set *set, unsigned number)
{
    set->bits[number / 64] &= ~(UINT64_C(1) << number % 64);
}

static inline bool command_set_has(const command_set *set, unsigned number)
{
    return set->bits[number / 64] >> number % 64 & 1;
}

/* -1 if it is empty. */
static inline int command_set_first(const command_set *set)
{
    for (unsigned word = 0; word < SICP_COUNT(set->bits); word++)
        if (set->bits[word])
            return (int)word * 64 + __builtin_ctzll(set->bits[word]);
    return -1;
}

struct poll {
    double phase; /* where in each period its turn falls, from 0 to 1 */

    struct event timer;
    sicp_time due_at, probed_at, redetect_at;
    struct display_queue *queue; /* the line's health or probe queue, or NULL */
    TAILQ_ENTRY(display) entry;

    bool detecting;
    bool afresh;       /* another unit: what was found before does not count */
    bool labels_stale; /* it has been away, and may have new firmware */
    unsigned doubts;
    struct sicp_detect detect;
    enum sicp_framing framing; /* in which it last answered */

    const struct sicp_command *asking;
    command_set round;
    bool round_whole; /* and not only the power state, to see whether it is alive */
    int suspect;      /* went unanswered, and is judged once the display has shown life; or -1 */
    bool complete;    /* a round has ended since it last began to answer */

    struct event sweep_timer;
    command_set sweep;
    bool sweeping, sweep_whole, sweep_wanted;
    TAILQ_ENTRY(display) sweep_entry;
    command_set fresh; /* read since `aged_at` */
    sicp_time aged_at, ticked_at;

    struct backoff backoffs[SICP_COMMANDS_MAX];
};

void poll_init(struct display *display);
void poll_end(struct display *display);

/* Gives the display its turn in each period, and a first poll after `delay` if it has had none. */
void poll_schedule(struct display *display, double phase, sicp_time delay);

/* Each starts the display's next exchange, or takes it off the queue. */
void poll_step(struct display *display);
void poll_sweep_step(struct display *display);

/* While the display starts. Resuming reads everything again, after detection if `redetect`. */
void poll_suspend(struct display *display);
void poll_resume(struct display *display, bool redetect);

void poll_start_afresh(struct display *display);
void poll_unlearn(struct display *display);
void poll_power_changed(struct display *display);
void poll_source_changed(struct display *display);

/* Reads the health values out of turn. */
void poll_soon(struct display *display);

bool poll_is_awake(const struct display *display);

/* What poll.c, probe.c, round.c and sweep.c need of each other. */
sicp_time poll_next_turn(const struct display *display, unsigned period);
void poll_await_turn(struct display *display);
void poll_move_to(struct display *display, struct display_queue *queue);
void poll_move_to_head(struct display *display);
/* Counts a failed exchange. True if the display is lost with it. */
bool poll_fail(struct display *display, const struct sicp_result *result);
void probe_begin(struct display *display);
void probe_step(struct display *display);
void round_begin(struct display *display);
void round_fill(struct display *display);
void round_step(struct display *display);
void poll_take(struct display *display, const struct sicp_command *command,
               enum sicp_outcome outcome, const struct sicp_message *report);
void poll_suspect(struct display *display, const struct sicp_command *command,
                  const struct sicp_result *result);
void sweep_init(struct display *display);
void sweep_schedule(struct display *display);
void sweep_stop(struct display *display);
void sweep_after_round(struct display *display);
/* Forgets the settings with any of these flags (all, for 0), and reads them again. */
void sweep_again(struct display *display, uint32_t flags, const struct sicp_command *spared);

#endif
