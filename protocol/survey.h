/* For a survey of all that a display has: what to ask it, what in its reports the catalogue does
 * not explain, and what in them belongs to its owner. No I/O, no state. */
#ifndef SICP_SURVEY_H
#define SICP_SURVEY_H

#include "protocol/codec.h"

struct sicp_survey_get {
    struct sicp_request request;
    uint16_t id; /* the first setting that it reads in any version, and which instance */
    uint8_t instance;
};

/* Every Get that the dialect has in any version and on any platform, once. For an unknown dialect,
 * those of all that use the framing; but none in A6 frames, where other brands take some of our
 * Gets for Sets. The caller frees `*gets`. */
size_t sicp_survey_gets(enum sicp_dialect dialect, enum sicp_framing framing,
                        struct sicp_survey_get **gets);

enum sicp_oddity {
    SICP_EXPLAINED,
    SICP_NO_LABEL,
    SICP_OUT_OF_RANGE,
    SICP_NOT_ASCII,
    SICP_NO_ADDRESS,
    SICP_FORM_OPEN, /* sicp_unsettled says why */
};

/* Judges one field of a report that sicp_decode_report has accepted. */
enum sicp_oddity sicp_survey_field(const struct sicp_model *model,
                                   const struct sicp_command *command,
                                   const struct sicp_message *report, size_t id, unsigned instance);

enum sicp_private { SICP_PUBLIC, SICP_PRIVATE_SERIAL, SICP_PRIVATE_IP, SICP_PRIVATE_MAC };

/* What a report holds that tells one unit or site from another, from `*start` to the end of its
 * payload. It goes by the report alone, which may be late and in a form that we do not know. */
enum sicp_private sicp_private_part(const struct sicp_message *report, size_t *start);

#endif
