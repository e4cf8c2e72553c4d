/* Numeric addresses to listen on. Names are never looked up. */
#ifndef SIM_ADDRESS_H
#define SIM_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

struct sim_address {
    char host[INET6_ADDRSTRLEN];
    int port;
    char text[INET6_ADDRSTRLEN + 8]; /* "127.0.0.1:5000", "[::1]:5000"; set once bound */
};

/* [ADDRESS:]PORT, on loopback unless it says otherwise. */
bool sim_address_parse(struct sim_address *address, const char *text, char *error);

/* Returns a non-blocking socket of this type, or -1. Port 0 becomes the one that it got. */
int sim_address_bind(struct sim_address *address, int type, char *error);

#endif
