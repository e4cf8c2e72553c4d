/* A set of one model's commands, by number. */
#ifndef ENGINE_DISPLAY_COMMANDS_H
#define ENGINE_DISPLAY_COMMANDS_H

#include "protocol/model.h"

#define POWER_COMMAND 0

struct commands {
    uint64_t bits[(SICP_COMMANDS_MAX + 63) / 64];
};

static inline void commands_add(struct commands *set, unsigned number)
{
    set->bits[number / 64] |= UINT64_C(1) << number % 64;
}

static inline void commands_remove(struct commands *set, unsigned number)
{
    set->bits[number / 64] &= ~(UINT64_C(1) << number % 64);
}

static inline bool commands_have(const struct commands *set, unsigned number)
{
    return set->bits[number / 64] >> number % 64 & 1;
}

/* -1 if it is empty. */
static inline int commands_first(const struct commands *set)
{
    for (unsigned word = 0; word < SICP_COUNT(set->bits); word++)
        if (set->bits[word])
            return (int)word * 64 + __builtin_ctzll(set->bits[word]);
    return -1;
}

static inline bool commands_any(const struct commands *set)
{
    return commands_first(set) >= 0;
}

/* Whether the command reads power, signal, source or temperature. Those are read in every health
 * round, even on a link that is short of time. */
static inline bool command_is_vital(const struct sicp_command *command)
{
    size_t id = command->fields[0];
    return id == SICP_POWER || id == SICP_SIGNAL || id == SICP_SOURCE || id == SICP_TEMPERATURE;
}

/* Whether it reads the backlight, A/V mute, freeze or test pattern. */
static inline bool command_shows_picture(const struct sicp_command *command)
{
    return command->fields[0] >= SICP_BACKLIGHT && command->fields[0] <= SICP_TEST_PATTERN;
}

#endif
