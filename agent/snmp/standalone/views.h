/* Finds misspelt names of views in snmp.access. To Net-SNMP each is just another view, so what it
 * excludes stays open in the one that was meant. */
#ifndef AGENT_SNMP_STANDALONE_VIEWS_H
#define AGENT_SNMP_STANDALONE_VIEWS_H

#include <stddef.h>

struct views {
    struct view_mention *mentions;
    size_t count;
};

/* For each line, once all are known to be sound. `place` is the caller's number for it. */
void views_note(struct views *views, const char *text, size_t place);
/* After all have been noted: a warning about that line, or NULL. */
const char *views_judge(const struct views *views, size_t place);
void views_clear(struct views *views);

#endif
