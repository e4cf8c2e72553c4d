#include "protocol/link/baud.h"

#include "protocol/base.h"

const struct sicp_baud sicp_bauds[] = {{9600, B9600},   {115200, B115200}, {19200, B19200},
                                       {38400, B38400}, {57600, B57600},   {4800, B4800},
                                       {2400, B2400},   {1200, B1200},     {0, B0}};

const struct sicp_baud *sicp_baud_find(long long rate)
{
    for (const struct sicp_baud *baud = sicp_bauds; baud->rate; baud++)
        if (baud->rate == rate)
            return baud;
    return NULL;
}

static unsigned next_above(unsigned rate)
{
    unsigned next = 0;
    for (const struct sicp_baud *baud = sicp_bauds; baud->rate; baud++)
        if (baud->rate > rate && (!next || baud->rate < next))
            next = baud->rate;
    return next;
}

void sicp_bauds_append(char *text, size_t size)
{
    for (unsigned last = 0, rate; (rate = next_above(last)); last = rate)
        sicp_append(text, size, "%s%u", last ? ", " : "", rate);
}
