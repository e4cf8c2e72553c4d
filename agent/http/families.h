/* What /metrics has for each display, link and site. docs/web.md lists the names. */
#ifndef HTTP_FAMILIES_H
#define HTTP_FAMILIES_H

#include "agent/http/series.h"
#include "engine/common/view.h"

struct family;

/* What a line is about. The series has the labels that name it. */
struct subject {
    const struct family *family;
    const struct display_view *display; /* NULL in a family of links or sites */
    const struct fleet_group *site;     /* only in one of sites */
    const struct link_view *link;
    const struct fleet_counters *counters;
    sicp_time now;
};

struct family {
    const char *name, *help;
    /* Ends the line, unless the value is not known. */
    void (*write)(struct series *series, const struct subject *subject);
    size_t which;      /* for `write`: a setting's id, or a member's offset */
    const char *label; /* for `write`: that carries the value */
    enum family_rows { OF_DISPLAYS_IN_SERVICE, OF_ALL_DISPLAYS, OF_LINKS, OF_SITES } rows;
};

/* Ends with one that has no name. */
extern const struct family http_families[];

#endif
