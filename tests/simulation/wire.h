/* A wire: a serial port, a gateway or a display's own network port, and the units behind it. */
#ifndef SIMULATION_WIRE_H
#define SIMULATION_WIRE_H

#include "tests/simulation/answer.h"

#include <sys/queue.h>

#define WIRE_UNITS_MAX 96
#define WIRE_FIRST_VACANT_ID 200 /* from here on, no unit and no entry has the id */

enum wire_kind { WIRE_NETWORK, WIRE_GATEWAY, WIRE_SERIAL };

enum wire_fault {
    WIRE_SOUND,
    WIRE_UNPLUGGED, /* on our side: no adapter, or no route */
    WIRE_REFUSING,
    WIRE_HOLDING, /* connections time out, and one that is open delivers its bytes afterwards */
    WIRE_TAKEN,   /* the gateway says that its port is in use, and hangs up */
    WIRE_CUT,     /* beyond the port or the gateway */
};

/* Who is told what passes between the engine and the units. Zeroed, nobody. */
struct wire_tap {
    /* At the moment of writing, whether or not the unit will hear it. */
    void (*sent)(void *context, const struct unit *unit, const struct order *order);
    /* `input` is the one that showed when the Set came. */
    void (*served)(void *context, const struct unit *unit, const struct order *order,
                   const struct answer *answer, int32_t input);
    /* Just before the engine has the bytes. `prompt` if no request has been written since. */
    void (*said)(void *context, const struct unit *unit, const struct saying *saying, bool prompt);
    void (*woken)(void *context, const struct unit *unit);
    void *context;
};

struct wire {
    struct stage *stage;
    const struct wire_tap *tap;
    unsigned number; /* from 1 */
    enum wire_kind kind;
    sicp_time byte_time;
    bool echoes;
    bool hangs_up;         /* after each reply */
    bool garbles_first;    /* a stray byte spoils the first frame after each opening */
    sicp_time frees_after; /* for this long after a connection, a gateway turns the next away */
    sicp_time label_time;  /* that its units take over their model label, beyond their delay */
    struct unit *units[WIRE_UNITS_MAX];
    size_t unit_count;

    enum wire_fault fault;
    sicp_time calm_since; /* SICP_NEVER during a fault */
    sicp_time fault_since;
    sicp_time tried_at;    /* when the engine last began to open it, or wrote to it */
    sicp_time searched_at; /* when a frame last went to a vacant id */
    sicp_time copied_at;   /* when it last brought a report that a second client had asked for */
    unsigned openings;
    unsigned overlaps; /* frames to a unit whose reply to the one before was still to come */

    struct sicp_stream *stream; /* that is open, or opening */
    bool open, wedged, fresh, closing, turned_away;
    int closing_error;
    uint64_t last_frame;
    sicp_time busy_until, free_at;
    sicp_time noise_at; /* when bytes last came that were neither an answer nor an echo */
    struct task opening_task, closing_task;
    TAILQ_HEAD(packets, packet) replies, delayed, spare;
};

void wire_init(struct wire *wire);
void wire_free(struct wire *wire);

/* As the functions of struct sicp_world. */
void wire_open(struct wire *wire, struct sicp_stream *stream);
int wire_write(struct wire *wire, const uint8_t *bytes, size_t length);
void wire_close(struct wire *wire);

void wire_suffer(struct wire *wire, enum wire_fault fault);
/* Has the unit report to another client of the gateway, which copies that to the engine. */
void wire_copy_report(struct wire *wire, struct unit *unit, const struct sicp_command *command);
/* Breaks the connection, once. */
void wire_reset(struct wire *wire);
/* Puts a new unit in the place of one, and drops the replies that the old one owed. */
void wire_swap(struct wire *wire, struct unit *unit, enum sicp_dialect dialect);

#endif
