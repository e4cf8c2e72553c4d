/* The speeds at which displays can be set to talk. */
#ifndef SICP_BAUD_H
#define SICP_BAUD_H

#include <stddef.h>
#include <termios.h>

#define SICP_DEFAULT_BAUD 9600

/* The most likely first, up to a zero. */
struct sicp_baud {
    unsigned rate;
    speed_t speed;
};
extern const struct sicp_baud sicp_bauds[];

/* NULL for any other rate. */
const struct sicp_baud *sicp_baud_find(long long rate);

/* Adds the rates to the string in `text`, slowest first: "1200, 2400, ...". */
void sicp_bauds_append(char *text, size_t size);

#endif
