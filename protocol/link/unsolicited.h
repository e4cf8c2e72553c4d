/* Bytes that answered no request, and what they say about a failure: a gateway's complaint, or
 * replies that come too late. Pure logic, for link.c to call.
 *
 * The owner keeps a pointer that starts NULL, and stays so on a link where all goes well.
 */
#ifndef SICP_UNSOLICITED_H
#define SICP_UNSOLICITED_H

#include "protocol/frame.h"

struct sicp_unsolicited;

/* Takes bytes split anywhere. */
void sicp_unsolicited_take(struct sicp_unsolicited **unsolicited, const uint8_t *bytes,
                           size_t length, sicp_time now);

/* Forgets the bytes, after a reply or with their connection. Unless `punctual_id` is zero, that
 * display no longer counts as late. */
void sicp_unsolicited_clear(struct sicp_unsolicited **unsolicited, uint8_t punctual_id);

void sicp_unsolicited_free(struct sicp_unsolicited *unsolicited);

/* The start of the bytes as one line of printable ASCII, or NULL if there is no word in them. */
const char *sicp_unsolicited_words(const struct sicp_unsolicited *unsolicited);

/* Whether the display has lately reported its power state when that was no longer awaited. */
bool sicp_unsolicited_late(const struct sicp_unsolicited *unsolicited, uint8_t id, sicp_time now);

#endif
