/* A write after its Set: what the cache takes, and the read-back that settles it. */
#ifndef ENGINE_WRITE_VERIFY_H
#define ENGINE_WRITE_VERIFY_H

#include "engine/write/write.h"

/* Its Set has gone out and was not refused. `multicast`: no answer could be expected. */
void verify_begin(struct write *write, bool acknowledged, bool multicast);

void verify_prepare(struct write *write, struct sicp_exchange *exchange);
void verify_handle_result(struct write *write, const struct sicp_result *result);

/* Puts into a report what earlier writes have had acknowledged, and is yet to show. */
void verify_amend_report(const struct write *write, struct sicp_message *report);

#endif
