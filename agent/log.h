/* The agent's log: one line for each call, on stderr. Any thread. */
#ifndef AGENT_LOG_H
#define AGENT_LOG_H

#include "protocol/base.h"

/* Control characters come out as '?', so that no text can pass for a line of its own. */
void log_line(const char *format, ...) SICP_PRINTF(1, 2);

/* Logs each line of `text`. */
void log_lines(const char *text);

#endif
