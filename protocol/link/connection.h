/* What a link's past connections mean for its next one. Pure logic, for link.c to call.
 *
 * - Some displays hang up after each reply. Once that is a habit, connections that follow each
 *   other without a pause make one session (link.h).
 * - A gateway that takes one client at a time needs a moment to free its port after we have left.
 *   A refusal in that time is no fault of a display's.
 */
#ifndef SICP_CONNECTION_H
#define SICP_CONNECTION_H

#include "protocol/base.h"

enum __attribute__((packed)) sicp_connection_state { SICP_CLOSED, SICP_OPENING, SICP_OPEN };

/* Starts zeroed. */
struct sicp_connection {
    enum sicp_connection_state state;
    uint8_t hang_ups; /* in a row, each after one reply */
    unsigned replies; /* on this connection */
    uint32_t openings, session;
    sicp_time heard_at;        /* when the last reply came, on any connection */
    sicp_time resumable_until; /* a connection that opens by then continues the session */
    /* Until then, our own last connection may be what keeps us out. Zero once a reply has come. */
    sicp_time port_freed_by;
};

/* An attempt to open it has ended. */
void sicp_connection_opened(struct sicp_connection *connection, bool succeeded, sicp_time now);
/* A reply has come. `first`: it is the first to its request. */
void sicp_connection_replied(struct sicp_connection *connection, bool first, sicp_time now);
/* It is closed, and the session ends. */
void sicp_connection_closed(struct sicp_connection *connection);
/* It is closed just after a reply, which continues the session where that is a habit. */
void sicp_connection_closed_after_reply(struct sicp_connection *connection, sicp_time now);
/* The other end of a TCP connection has closed it. */
void sicp_connection_hung_up(struct sicp_connection *connection, sicp_time now);
/* We leave a TCP connection by our own choice. */
void sicp_connection_expect_port_taken(struct sicp_connection *connection, sicp_time now);

/* Whether it has had its one reply, and the other end is known to hang up after that. */
bool sicp_connection_is_spent(const struct sicp_connection *connection);
/* The earliest time for a Set, on a connection that opened at `opened_at`. */
sicp_time sicp_connection_set_ready_at(const struct sicp_connection *connection,
                                       sicp_time opened_at);
/* As sicp_link_session. */
uint32_t sicp_connection_session(const struct sicp_connection *connection, sicp_time now);

#endif
