/* The alarms. An alarm is one fault of one subject, a display, link or site, from its start to its
 * end.
 *
 * This module alone opens and closes them, folds those of a dead link or site into one, and decides
 * when each is raised and cleared. It keeps the open ones in the view, and sends the heartbeat.
 *
 * An alarm is open for exactly as long as its fault shows. Managers hear of it later: it is raised
 * once the fault has lasted for the delay, and cleared once it has been gone for as long. A fault
 * that comes and goes within the delay counts as one, whose times add up.
 */
#ifndef ENGINE_ALARM_ALARMS_H
#define ENGINE_ALARM_ALARMS_H

#include "engine/common/memory.h"
#include "engine/display/link.h"

struct alarms *alarms_new(struct core *core);
void alarms_free(struct alarms *alarms);

/* Brings the alarms of a link and its displays into line with their grounds. */
void alarms_follow(struct alarms *alarms, const struct link *link);
/* After a reload: clears the alarms whose subjects have left the configuration or their service. */
void alarms_reconfigure(struct alarms *alarms);

void alarms_remember(const struct alarms *alarms, struct memory *memory);
/* Takes back the remembered alarms, which stay as they were until their subjects have been read. */
void alarms_recall(struct alarms *alarms, const struct memory *memory);
/* Tells managers that the agent has started. */
void alarms_announce_start(struct alarms *alarms);

#endif
