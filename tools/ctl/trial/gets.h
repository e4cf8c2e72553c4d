/* Single Gets with their times, sent just once and past the engine, whose retries would hide what a
 * trial wants to see. */
#ifndef CTL_TRIAL_GETS_H
#define CTL_TRIAL_GETS_H

#include "tools/ctl/session/wire.h"
#include "tools/ctl/trial/state.h"

struct trial_gets {
    struct trial *trial;
    struct sicp_host *host;
    struct ctl_wire *wire;
    struct sicp_peer peer;
    struct sicp_result result;   /* of the latest Get */
    sicp_time sent_at, heard_at; /* of the latest bytes each way; zero for none */
};

/* Takes the place of the trial's session until it is closed. False, with a fault noted and nothing
 * to close, if it cannot be opened. */
bool trial_gets_open(struct trial_gets *gets, struct trial *trial);
void trial_gets_close(struct trial_gets *gets);

/* If the link is down, the session's error says why. Silence resets a TCP connection, which may be
 * wedged. `probe` is as in struct sicp_exchange. */
enum sicp_outcome trial_get(struct trial_gets *gets, struct sicp_request request, bool probe);

/* The state in the reply to a Get of the power; zero if that is no report. */
int32_t trial_power_in(const struct sicp_result *result);

#endif
