/* Keeps a display's model, the table of the commands that it has, in step with what detection and
 * later reports show of its dialect. */
#ifndef ENGINE_DISPLAY_MODEL_H
#define ENGINE_DISPLAY_MODEL_H

#include "engine/display/display.h"

/* Takes the result of a detection that has ended. */
void model_detected(struct display *display, const struct sicp_detect *detect);

/* Some commands have several forms, and a report may show which one the display uses. Call this
 * before the report is decoded. True if the display has another model now, so that the request
 * which drew the report has to be made again. */
bool model_learn_forms(struct display *display, const struct sicp_message *get,
                       const struct sicp_message *report);

#endif
