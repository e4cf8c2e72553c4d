/* Bytes that answered no request, and what they say about a failure: a gateway's complaint, or
 * replies that come too late. Pure logic, for link.c to call.
 *
 * The owner keeps a pointer that starts NULL, and stays so on a link where all goes well.
 */
#ifndef SICP_OVERHEARD_H
#define SICP_OVERHEARD_H

#include "protocol/frame.h"

struct sicp_overheard;

/* Takes bytes split anywhere. */
void sicp_overheard_take(struct sicp_overheard **overheard, const uint8_t *bytes, size_t length,
                         sicp_time now);

/* Forgets the bytes, after a reply or with their connection. Unless `punctual_id` is zero, that
 * display no longer counts as late. */
void sicp_overheard_clear(struct sicp_overheard **overheard, uint8_t punctual_id);

void sicp_overheard_free(struct sicp_overheard *overheard);

/* The start of the bytes as one line of printable ASCII, or NULL if there is no word in them. */
const char *sicp_overheard_words(const struct sicp_overheard *overheard);

/* Whether the display has lately reported its power state when that was no longer awaited. */
bool sicp_overheard_late(const struct sicp_overheard *overheard, uint8_t id, sicp_time now);

#endif
