/* Why a display does not answer, and what to check, in words for sicpLastError and the log. */
#ifndef ENGINE_DISPLAY_SILENCE_H
#define ENGINE_DISPLAY_SILENCE_H

#include "engine/display/display.h"

/* Sets the display's last error. `garbled`: bytes came, but no valid reply. */
void silence_explain(struct display *display, bool garbled);

#endif
