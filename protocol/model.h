/* The catalogue as it holds for one profile: which row each setting takes, and the commands that
 * those rows make up. A model never changes once built, so displays and threads can share it. */
#ifndef SICP_MODEL_H
#define SICP_MODEL_H

#include "protocol/catalogue.h"

#define SICP_COMMANDS_MAX 144
#define SICP_FIELDS_MAX 16

/* One exchange's worth of settings. Each page of a paged setting is a command of its own. */
struct sicp_command {
    uint8_t number;   /* its place in the model. Power is first. */
    uint8_t get, set; /* opcodes; zero where there is none */
    bool selects;
    uint8_t selector;
    uint8_t page;              /* the instance that it carries; 1 unless paged */
    uint8_t shortest, longest; /* payload of a valid report */
    enum sicp_poll poll;
    uint16_t settle;
    uint32_t flags; /* of all its rows */
    uint8_t field_count;
    uint16_t fields[SICP_FIELDS_MAX]; /* setting ids */
};

struct sicp_model {
    struct sicp_profile profile;
    const struct sicp_row *rows[SICP_SETTINGS_MAX]; /* by setting id; NULL where it has none */
    uint8_t first_command[SICP_SETTINGS_MAX];
    size_t command_count;
    struct sicp_command commands[SICP_COMMANDS_MAX];
    struct sicp_model *next;
};

/* Finds the model for `profile` in the caller's list (which starts out NULL), or adds it. */
const struct sicp_model *sicp_model_get(struct sicp_model **models,
                                        const struct sicp_profile *profile);
void sicp_models_free(struct sicp_model *models);

/* Whether each setting takes the same row for both, which differ only in their forms. */
bool sicp_same_rows(const struct sicp_profile *a, const struct sicp_profile *b);

/* The command that carries an instance of a setting; NULL if the model has no such thing. */
const struct sicp_command *sicp_command_of(const struct sicp_model *model, size_t id,
                                           unsigned instance);

/* Whether one write carries the fields of both. Either may be NULL. */
bool sicp_written_together(const struct sicp_command *a, const struct sicp_command *b);

/* The instances of one of its fields that a command carries: `command->page` up to this. */
unsigned sicp_last_instance(const struct sicp_model *model, const struct sicp_command *command,
                            size_t id);

#endif
