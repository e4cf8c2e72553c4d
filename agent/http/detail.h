/* /api/displays/INDEX: all that a display's own view shows. */
#ifndef HTTP_DETAIL_H
#define HTTP_DETAIL_H

#include "agent/fleet.h"
#include "agent/http/trend.h"

#include <jansson.h>

/* The display's status object with further members; NULL if no display has the index. */
json_t *http_detail(struct fleet *fleet, const struct trend *trend, uint32_t index);

#endif
