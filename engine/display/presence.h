/* Whether a display is there: decides from the results of exchanges that it answers, is up, is
 * starting, is asleep or is lost, and moves its state (state.h) to match. */
#ifndef ENGINE_DISPLAY_PRESENCE_H
#define ENGINE_DISPLAY_PRESENCE_H

#include "engine/display/display.h"

/* Call it with the result of every exchange with the display, before any of the functions below. */
void presence_note_exchange(struct display *display, const struct sicp_result *result);

/* The display has answered a probe in this framing. `on`: it reported that it is on. */
void presence_answered(struct display *display, enum sicp_framing framing, bool on);
/* A round of its health values, begun at `began_at`, has ended. So it is up. */
void presence_round_done(struct display *display, sicp_time began_at);
/* Power on, Wake-on-LAN or a restart has gone out. The display has `limit` seconds to answer. */
void presence_told_to_start(struct display *display, bool restart, unsigned limit);
/* Counts a failed exchange. The third in a row calls presence_lose, as does each one of a
 * display that is absent already. */
void presence_fail(struct display *display, const struct sicp_result *result);
/* Gives the display up: as asleep if standby or a night explains the failure, and else as lost. If
 * a transition explains it, the display is tried on. */
void presence_lose(struct display *display, const struct sicp_result *result);
/* No Get is to go to the display before this time. It paces the tries during a transition. */
sicp_time presence_next_try_at(const struct display *display);

/* Whether standby could explain an exchange that failed at the display's end. */
bool presence_may_be_asleep(const struct display *display, const struct sicp_result *result);
/* Whether the mains may be cut at this hour. `ours`: the failure was on the agent's side. */
bool presence_may_be_unpowered(const struct display *display, bool ours);

/* A poll of the power state has drawn NAV. True if the display is now taken to be starting. */
bool presence_refused_power(struct display *display);

#endif
