/* What a display's answer to a poll's or a write's Get changes: its evidence, its cache, its
 * identity, and how often that command is asked. */
#ifndef ENGINE_DISPLAY_READING_H
#define ENGINE_DISPLAY_READING_H

#include "engine/display/display.h"

/* Takes a report as evidence and into the cache. False if it has the wrong length. */
bool reading_store(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report);
/* Takes a report as evidence only. The cache keeps a written value that has yet to show. */
void reading_observe(struct display *display, const struct sicp_command *command,
                     const struct sicp_message *report);

/* Takes a detection's report, if that is of the source. */
void reading_note_detection(struct display *display, const struct sicp_message *report);

/* Takes a report, a refusal, or silence from a display that is known to be there. */
void reading_take_answer(struct display *display, const struct sicp_command *command,
                         enum sicp_outcome outcome, const struct sicp_message *report);
/* Takes any result of a poll, and counts a failure against the display. False if the command is to
 * be asked again. */
bool reading_take_poll(struct display *display, const struct sicp_command *command,
                       const struct sicp_result *result);

#endif
