/* The parts of replies and notices: to JSON at the engine's end, and back to structs at the
 * client's. No I/O, no state. String pointers in a decoded struct point into the JSON. field.h says
 * how a bad field is reported. */
#ifndef CONTROL_REPLY_H
#define CONTROL_REPLY_H

#include "control/field.h"
#include "engine/common/request.h"

/* A display's configuration, as the engine has it. It is part of the reply to an open. */
json_t *reply_settings_json(const struct config_display *config);
/* If the display has a standard, `standard` is filled in, and the caller frees
 * standard->settings. */
struct config_display reply_settings(struct field_reader reader, struct config_standard *standard);

/* The display's "display" (as above), "link", "link-name" and "unit". */
json_t *reply_identity_json(const struct display_view *display,
                            const struct config_display *config);

/* What the engine knows of a display: enough for a client to decode its reports, or to explain why
 * it cannot be reached. */
struct reply_state {
    enum fleet_reachability reachability;
    struct sicp_profile profile;
    enum sicp_framing framing;
    bool link_down, busy, garbled;
    char error[FLEET_TEXT_SIZE];   /* the display's last error */
    char silence[FLEET_TEXT_SIZE]; /* the likely cause of its silence, or empty */
    char serial[SICP_TEXT_SIZE];
};
json_t *reply_state_json(const struct display_view *display);
struct reply_state reply_state(struct field_reader reader);

json_t *reply_result_json(const struct sicp_result *result);
struct sicp_result reply_result(struct field_reader reader);

json_t *reply_outcome_json(const struct fleet_outcome *outcome);
/* The outcome's `change` is left zero, since the client knows what it asked for. If a raw message
 * drew a report, that is stored in `report`, and the outcome points to it. */
struct fleet_outcome reply_outcome(struct field_reader reader, struct sicp_message *report);

/* What a choose has found for one member. */
struct reply_choice {
    enum reply_holding {
        REPLY_CHOSEN,
        REPLY_NOT_HELD,     /* the engine has no such name, or no such link */
        REPLY_LINK_HELD,    /* it has the link, but only an open can reach that display */
        REPLY_OTHER_SERIAL, /* it has the display, but does not check that serial code */
    } holding;
    /* The rest is zero unless the engine has the display. */
    uint32_t index, unit;
    bool cuts_network; /* it is reached over a network that goes off in standby, and has no MAC */
    /* These are left out if it was given by address. */
    const char *name;
    uint32_t link;
    bool has_standard;
};
/* Each is a line of text, for the reason that field.h gives. */
void reply_choice_print(FILE *lines, const struct reply_choice *choice);
/* Takes the first of the lines, in place. False if there is none, or it makes no sense. */
bool reply_choice(char **lines, struct reply_choice *choice);

struct reply_frame {
    const char *link;
    const char *name; /* of the display; NULL if the engine has none with that id */
    struct sicp_profile profile;
    enum sicp_direction direction;
    enum sicp_framing framing;
    uint8_t bytes[SICP_READ_MAX];
    size_t length;
};
/* A complete "frame" notice, ready to send. */
json_t *reply_frame_json(const struct fleet_frame *frame);
void reply_frame(struct field_reader reader, struct reply_frame *frame);

/* A complete reply that refuses a request, with the reason in "error". */
json_t *reply_error(const char *format, ...) SICP_PRINTF(1, 2);

/* The refusal of a client whose vocabulary differs. */
json_t *reply_other_vocabulary(void);

#endif
