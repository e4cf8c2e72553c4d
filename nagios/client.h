/* Reads cells from the agent, the same way in every version of SNMP.
 *
 * All requests together get the time that -t gives. After the first failure every call fails at
 * once, and `fault` says why; the caller decides whether that is the plugin's verdict.
 */
#ifndef NAGIOS_CLIENT_H
#define NAGIOS_CLIENT_H

#include "nagios/cell.h"
#include "nagios/options.h"

/* What snmpd answers to one GETBULK at most, unless configured otherwise. */
#define CLIENT_BATCH 100

struct client {
    const struct options *options;
    struct report *report; /* for -vv */
    void *session;
    int64_t deadline_us;
    unsigned requests;
    enum state fault_state; /* STATE_OK until something fails */
    char fault[512];
};

/* On failure, reports why. Call client_close either way. */
bool client_open(struct client *client, const struct options *options, struct report *report);
void client_close(struct client *client);

/* Fills in the cells. One that the agent lacks is no failure: it is left not present. */
bool client_get(struct client *client, struct cell *cells, size_t count);

/* As client_get, for the check's own values: the first cell is one that sicpd always has, and if
 * it is absent or the request fails, that is reported. */
bool client_require(struct client *client, struct cell *cells, size_t count);

/* What an agent that does not answer is. With --previous, another service reports that, and a
 * CRITICAL from this one would pass for the display's at the next check. */
enum state client_silence(const struct options *options);

void client_report_fault(const struct client *client);

/* Start with `after` set to the object, and the part of the index that is to stay fixed, which
 * `fixed` counts; the rest zeroed. */
struct walk {
    struct cell after;
    size_t fixed;
    bool done;
    struct cell cells[CLIENT_BATCH];
    size_t count;
};

/* Puts the next cells into the walk. False at its end, or on failure. */
bool client_walk(struct client *client, struct walk *walk);

#endif
