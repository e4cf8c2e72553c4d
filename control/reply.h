/* The parts of replies and notices: to JSON at the engine's end, and back at the client's. No I/O,
 * no state. What is read points into the JSON. See field.h for how bad fields are told. */
#ifndef CONTROL_REPLY_H
#define CONTROL_REPLY_H

#include "control/field.h"
#include "engine/common/request.h"

/* How the engine has a display configured. */
json_t *reply_settings_json(const struct config_display *config);
/* `standard` is filled in if there is one, and the caller frees its settings. */
struct config_display reply_settings(struct field_reader reader, struct config_standard *standard);

/* What the engine knows of a display, as far as a client needs it to go on or to say why not. */
struct reply_state {
    enum fleet_reachability reachability;
    struct sicp_profile profile;
    enum sicp_framing framing;
    bool link_down, busy, garbled;
    char error[FLEET_TEXT_SIZE];   /* its last */
    char silence[FLEET_TEXT_SIZE]; /* why it seems silent, where the link knows */
    char serial[SICP_TEXT_SIZE];
};
json_t *reply_state_json(const struct display_view *display);
struct reply_state reply_state(struct field_reader reader);

json_t *reply_result_json(const struct sicp_result *result);
struct sicp_result reply_result(struct field_reader reader);

json_t *reply_outcome_json(const struct fleet_outcome *outcome);
/* Leaves out the change, which the client knows. The outcome may point to `report`. */
struct fleet_outcome reply_outcome(struct field_reader reader, struct sicp_message *report);

struct reply_frame {
    const char *link;
    const char *name; /* of the display; NULL if the engine has none with that id */
    struct sicp_profile profile;
    enum sicp_direction direction;
    enum sicp_framing framing;
    uint8_t bytes[SICP_READ_MAX];
    size_t length;
};
/* A whole notice. */
json_t *reply_frame_json(const struct fleet_frame *frame);
void reply_frame(struct field_reader reader, struct reply_frame *frame);

/* A whole reply that refuses a request. */
json_t *reply_error(const char *format, ...) SICP_PRINTF(1, 2);

#endif
