/* The agent's log: one line for each call, on stderr. Any thread.
 *
 * From log_start on, only a thread of its own writes, since a pipe, a terminal or a disk can stall.
 * Lines that cannot be kept meanwhile are dropped, and the log says how many once it can.
 */
#ifndef AGENT_LOG_H
#define AGENT_LOG_H

#include "protocol/base.h"

/* Call this before any other thread exists. The thread lasts as long as the process. */
void log_start(void);
/* Before the process ends: gives the lines that wait a second to be written. */
void log_flush(void);

/* Control characters come out as '?', so that no text can pass for a line of its own. */
void log_line(const char *format, ...) SICP_PRINTF(1, 2);

/* Logs each line of `text`. */
void log_lines(const char *text);

/* For what a client can cause at will. Starts zeroed, and belongs to one thread. */
struct log_tally {
    uint64_t count;
    sicp_time next_at;
};

/* Counts one more. Logs `text` with the count so far, at most once a minute. */
void log_tally(struct log_tally *tally, const char *text);

#endif
