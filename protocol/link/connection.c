#include "protocol/link/connection.h"

/* A hang-up this soon after a connection's only reply, this often in a row, is a habit. */
#define HANG_UP_WITHIN SICP_SECOND
#define HANG_UP_HABIT 2

/* This must end well before a manager's SET does, so that the SET can name a real second client. */
#define PORT_FREED_WITHIN (500 * SICP_MS)
/* A gateway whose port is taken hangs up this soon after it has accepted the connection. */
#define TURNED_AWAY_WITHIN (50 * SICP_MS)

void sicp_connection_opened(struct sicp_connection *connection, bool succeeded, sicp_time now)
{
    connection->state = succeeded ? SICP_OPEN : SICP_CLOSED;
    connection->openings += succeeded;
    connection->session += succeeded && now > connection->resumable_until;
    connection->resumable_until = 0;
}

void sicp_connection_replied(struct sicp_connection *connection, bool first, sicp_time now)
{
    connection->heard_at = now;
    connection->replies += first;
    connection->port_freed_by = 0;
    if (connection->replies > 1)
        connection->hang_ups = 0;
}

void sicp_connection_closed(struct sicp_connection *connection)
{
    connection->state = SICP_CLOSED;
    connection->replies = 0;
    connection->resumable_until = 0;
}

void sicp_connection_closed_after_reply(struct sicp_connection *connection, sicp_time now)
{
    bool habitual = sicp_connection_is_spent(connection);
    sicp_connection_closed(connection);
    if (habitual)
        connection->resumable_until = now + HANG_UP_WITHIN;
}

void sicp_connection_hung_up(struct sicp_connection *connection, sicp_time now)
{
    if (now - connection->heard_at > HANG_UP_WITHIN) {
        sicp_connection_closed(connection);
        return;
    }
    if (connection->replies == 1 && connection->hang_ups < HANG_UP_HABIT)
        connection->hang_ups++;
    sicp_connection_closed_after_reply(connection, now);
}

void sicp_connection_expect_port_taken(struct sicp_connection *connection, sicp_time now)
{
    connection->port_freed_by = now + PORT_FREED_WITHIN;
}

bool sicp_connection_is_spent(const struct sicp_connection *connection)
{
    return connection->hang_ups >= HANG_UP_HABIT && connection->replies == 1;
}

/* A Set cannot be sent twice, so it keeps off a connection that may yet be turned away. Where the
 * other end hangs up by habit, every Set is the first on its connection, and would pay for this. */
sicp_time sicp_connection_set_ready_at(const struct sicp_connection *connection,
                                       sicp_time opened_at)
{
    bool in_doubt = connection->port_freed_by && connection->hang_ups < HANG_UP_HABIT;
    return in_doubt ? opened_at + TURNED_AWAY_WITHIN : 0;
}

uint32_t sicp_connection_session(const struct sicp_connection *connection, sicp_time now)
{
    bool lasts = connection->state == SICP_OPEN || now <= connection->resumable_until;
    return lasts ? connection->session : 0;
}
