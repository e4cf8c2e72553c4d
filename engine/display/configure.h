/* What a new configuration changes for a display that keeps its address. */
#ifndef ENGINE_DISPLAY_CONFIGURE_H
#define ENGINE_DISPLAY_CONFIGURE_H

#include "engine/display/display.h"

/* Call it once after display_init, and again at each reload. */
void configure_display(struct display *display, const struct config_display *config);

#endif
