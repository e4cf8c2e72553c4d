/* How a unit reads a frame, what it does about it, and what it says. */
#ifndef SIMULATION_ANSWER_H
#define SIMULATION_ANSWER_H

#include "tests/simulation/unit.h"

/* A frame as one unit reads it, which may not be as it was meant. */
struct order {
    uint64_t number; /* of the frame, among all that the engine has written */
    struct sicp_message message;
    const struct sicp_command *command; /* NULL if the unit has none such */
    bool is_set, multicast;
    size_t count; /* of a Set's fields; zero if they make no sense */
    struct sicp_change changes[SICP_FIELDS_MAX];
    bool misformed;
};

/* What a reply tells whoever hears it. */
struct saying {
    enum sicp_outcome outcome;          /* SICP_SILENCE if there is no reply */
    const struct sicp_command *command; /* that it answers; may be NULL */
    int32_t value;                      /* of the command's first field; a serial code's number */
    bool partial;                       /* one sensor of two gave an impossible temperature */
};

static inline bool saying_nacks_power(const struct saying *saying)
{
    return saying->outcome == SICP_NACK && saying->command &&
           saying->command->fields[0] == SICP_POWER && saying->value == SICP_ABSENT;
}

struct answer {
    struct saying saying;
    struct sicp_message message;
    bool obeyed; /* a Set took effect, or will */
    bool wedges; /* the connection carries nothing more */
};

/* False if the frame is not for this unit. */
bool answer_read(const struct unit *unit, const uint8_t *bytes, size_t length, struct order *order);

struct answer answer_order(struct unit *unit, const struct order *order);

/* Whether the order is for the command that carries the setting. True for a NULL name. */
bool order_concerns(const struct order *order, const char *setting);

#endif
