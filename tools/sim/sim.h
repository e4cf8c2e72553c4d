/* The running simulator: links, the displays on them, and their connections. One thread.
 * Each file calls only those below it.
 *
 *   fleet.c    builds links and displays from the user's words
 *   link.c     listens on a TCP port or a pty, and plays the link's faults
 *   input.c    cuts the bytes that arrive into frames
 *   answer.c   what a display says to a frame
 *   reply.c    how and when it says it
 *   display.c  how its state changes
 *   replay.c   what a capture has it say
 *   wire.c     one connection, and its paced bytes out
 *   log.c      the record
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include <event2/event.h>
#include <stdio.h>

#include "tools/sim/address.h"
#include "tools/sim/words.h"

#define SIM_GAPS_KEPT 32
#define SIM_BURST_MAX 720 /* bytes in one write */

struct sim {
    struct event_base *base;
    struct sim_factory factory;
    unsigned seed;
    FILE *log;
    bool log_failed;
    struct sim_link **links;
    size_t link_count;
    struct sim_display **displays;
    size_t display_count;
};

struct sim_link {
    struct sim *sim;
    char *name;
    char *path;                 /* of a pty's symlink; NULL for TCP */
    struct sim_address address; /* for TCP */
    int baud;                   /* zero: no pacing */
    bool strict_baud;
    size_t first, count; /* its displays, in sim->displays */

    int fd; /* the TCP socket, or the pty's slave, which is held so that clients can come and go */
    bool open, wedge_next;
    char slave[32];
    enum sim_fault fault;
    struct event *acceptor, *review;
    struct sim_wire *wires; /* newest first */
};

/* Bytes that go out together, or a frame that came in. */
struct sim_chunk {
    sicp_time due;     /* when it starts to leave; when its last byte has arrived */
    sicp_time spacing; /* at least this long for each byte */
    bool held;         /* it waits to share a write with the next */
    bool is_reply;
    uint8_t length;
    uint8_t bytes[SICP_FRAME_MAX];
    const struct sim_display *display;
};

struct sim_wire {
    struct sim_link *link;
    struct sim_wire *next;
    int fd;
    bool wedged, forgotten;
    bool hanging_up; /* it closes once its queue has left */
    struct event *reader, *timer;

    uint8_t input[4 * SICP_FRAME_MAX];
    size_t input_length;
    sicp_time input_done, output_done; /* when each direction of the line falls idle */

    struct sim_chunk *queue; /* by due time */
    size_t queued, room;
    size_t sent; /* bytes of the first chunk */
};

struct sim_stats {
    unsigned requests, sets, rounds; /* a round is counted by its Get of the operating hours */
    sicp_time first_round, last_round;
    uint32_t round_gaps_ms[SIM_GAPS_KEPT]; /* a ring */
};

struct sim_display {
    char *name;
    struct sim_link *link;
    struct sim_state state;

    sicp_time powered_at; /* zero if it has been on from the start */
    sicp_time booted_at, busy_until, next_command, next_hour;
    sicp_time source_due; /* if not zero, when `next_source` shows */
    int32_t next_source;
    unsigned history_count;
    struct sicp_frame history[SIM_REPEATS_MAX]; /* its last replies, as a ring */
    struct sim_stats stats;
};

/* fleet.c. Functions that take `error` write the reason to it when they return false. */
bool sim_fleet_build(struct sim *sim, const struct sim_words *words, char *error);
void sim_fleet_print(const struct sim *sim);
void sim_fleet_print_config(const struct sim *sim, const char *wake_address);
void sim_fleet_free(struct sim *sim);

/* link.c */
bool sim_link_start(struct sim_link *link, char *error);
void sim_link_stop(struct sim_link *link);
/* Takes the wedge of a display that has just started, and shows it the link's fault. */
void sim_link_admit(struct sim_display *display);
/* Takes the wedge, the fault and the standby of a display that was edited by hand. */
void sim_link_follow(struct sim_display *display);
/* Opens or closes the port, as the fault and the displays' standby call for. */
void sim_link_review(struct sim_link *link);
void sim_link_wedge(struct sim_link *link, bool wedged);

/* input.c. Returns when the link should be reviewed, or zero if it need not be. */
sicp_time sim_input_take(struct sim_wire *wire, const uint8_t *bytes, size_t length);

/* wire.c. The caller of sim_wire_open sets `reader`, which the wire then owns. */
struct sim_wire *sim_wire_open(struct sim_link *link, int fd);
void sim_wire_close(struct sim_wire *wire, bool reset);
void sim_wire_send(struct sim_wire *wire, const struct sim_chunk *chunk);
/* Holds what the display has yet to send until `due`, for one write. */
void sim_wire_hold(struct sim_wire *wire, const struct sim_display *display, sicp_time due);
/* Writes what is due, and sets the timer for the rest. May close the wire. */
void sim_wire_flush(struct sim_wire *wire);
sicp_time sim_line_time(const struct sim_link *link, size_t bytes);
void sim_timer_at(struct event *timer, sicp_time when);

/* pty.c. sim_pty_open returns the master, or -1. */
int sim_pty_open(struct sim_link *link, char *error);
void sim_pty_close(struct sim_link *link);
bool sim_pty_speed_matches(const struct sim_link *link);

/* answer.c. `frame` is `heard` as parsed in the first framing that fits it. A Set that may
 * open or close the port leaves the time for that in `review_at`. */
void sim_answer(struct sim_wire *wire, const struct sim_chunk *heard,
                const struct sicp_frame *frame, bool corrupt, sicp_time *review_at);

/* reply.c */
struct sim_exchange {
    struct sim_display *display;
    struct sim_wire *wire;
    const struct sim_chunk *heard;
    struct sicp_frame request;
    const struct sicp_command *command; /* NULL if the display has no such thing */
    bool is_set;
    struct sicp_frame reply;
    const struct capture_exchange *recorded; /* if not NULL, goes out in place of `reply` */
};
void sim_reply(const struct sim_exchange *exchange);

/* display.c */
void sim_display_start(struct sim_display *display);
/* Catches up with what time alone changes. */
void sim_display_settle(struct sim_display *display, sicp_time now);
/* Takes on a state that was edited by hand. */
void sim_display_adopt(struct sim_display *display, const struct sim_state *state);
/* Applies a Set. False, with nothing changed, if it is invalid. */
bool sim_display_obey(struct sim_display *display, const struct sicp_command *command,
                      const struct sicp_message *set);
void sim_display_switch_on(struct sim_display *display, const char *cause);

/* log.c. All do nothing without a log. `display` is NULL for bytes that are no display's. */
void sim_log_bytes(const struct sim_link *link, const struct sim_display *display,
                   const char *event, const uint8_t *bytes, size_t length);
void sim_log_note(const struct sim_link *link, const struct sim_display *display, const char *event,
                  const char *detail);
void sim_log_set(const struct sim_display *display, const struct sicp_command *command,
                 const struct sicp_values *values);
/* Logs each of its values that differs from `before`, or all that it has for NULL. */
void sim_log_values(const struct sim_display *display, const struct sicp_values *before,
                    const char *cause);
/* Logs the texts that it has gained or lost, unchanged, by becoming another model. */
void sim_log_remodel(const struct sim_display *display, const struct sicp_values *before,
                     const struct sicp_model *was);

#endif
