/* Takes a request for an override, or for its release, to each display that it names. engine.h
 * describes the functions. */
#ifndef ENGINE_OVERRIDE_H
#define ENGINE_OVERRIDE_H

#include "engine/common/core.h"

enum fleet_cause override_objection(const struct display_view *display, int32_t source, bool alone);
/* Unless it is `for_real`, this only checks. */
enum fleet_verdict override_take(struct core *core, const struct fleet_override *asked,
                                 bool for_real);

#endif
