/* A shop's hours as they truly are. The C library says what its clocks show, minute by minute, so
 * this shares no code with the agent's calendar. */
#ifndef SITES_TIMETABLE_H
#define SITES_TIMETABLE_H

#include "tests/simulation/chance.h"

#define TIMETABLE_DAYS 40 /* half of them before the date that it is made for */

struct timetable {
    const char *zone;
    unsigned from, to;         /* minutes of a day; `to` may lie in the next */
    unsigned days;             /* a bit for each day of the week on which it opens, from Sunday */
    int64_t holiday, half_day; /* days since 1970: it stays closed, or closes after three hours */
    sicp_date first;
    bool open[TIMETABLE_DAYS * 24 * 60];
};

/* Chooses a zone, and returns a date that is a day or two before its clocks change. */
sicp_date timetable_any_change(struct chance *chance, const char **zone);
const char *timetable_any_zone(struct chance *chance);
void timetable_make(struct timetable *table, struct chance *chance, const char *zone,
                    sicp_date date);
/* Appends the same hours as keys of the configuration. */
void timetable_append_keys(const struct timetable *table, char *text, size_t size);

bool timetable_is_open(const struct timetable *table, sicp_date date);
/* Whether it opens or closes later than `after`, and by `date`. */
bool timetable_has_edge(const struct timetable *table, sicp_date after, sicp_date date);

#endif
