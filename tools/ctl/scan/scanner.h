/* The scanner tries a range of monitor ids on each of a number of endpoints, several endpoints at a
 * time. It sends only Gets, and shows its progress on standard error. */
#ifndef CTL_SCANNER_H
#define CTL_SCANNER_H

#include "tools/ctl/cli/options.h"
#include "tools/ctl/scan/probe.h"
#include "tools/ctl/scan/range.h"

struct ctl_found {
    uint32_t place; /* the position of the display's address in the range */
    unsigned baud, id;
    enum sicp_dialect dialect;
    enum sicp_framing framing;
    char model[SICP_TEXT_SIZE], serial_code[SICP_TEXT_SIZE];
    char other_code[SICP_TEXT_SIZE]; /* of a second unit on this id; else empty */
};

struct ctl_scanner {
    /* The caller fills these in, and may change them between runs. */
    const struct ctl_options *options;
    const char *socket; /* of the agent, for the links that it has; or NULL */
    struct sicp_endpoint endpoint;
    const struct ctl_range *range; /* if not NULL, each address in turn is endpoint.host */
    unsigned first_id, last_id;
    unsigned first_timeout_ms; /* for the Get that shows whether an id is there at all */

    /* Findings of all runs, by address and id. The caller frees `found`. */
    struct ctl_found *found;
    size_t found_count;
    size_t down_count;          /* endpoints that would not open, or broke */
    char error[CTL_ERROR_SIZE]; /* why the last of those endpoints failed */
};

/* The speed at which the agent has the endpoint's serial port; zero if it does not. */
unsigned ctl_scanner_agent_baud(const struct ctl_scanner *scanner);

/* Scans, and adds to the findings. False, with the reason printed, if it cannot start. */
bool ctl_scanner_run(struct ctl_scanner *scanner);

#endif
