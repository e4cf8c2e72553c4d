/* The http group, as loaded. */
#ifndef CONFIG_HTTP_H
#define CONFIG_HTTP_H

#include "protocol/base.h"

#define CONFIG_HTTP_PORT 9161

struct config_http {
    char *host; /* of `listen`; NULL if there is to be no HTTP front */
    uint16_t port;
    char **hosts; /* in lower case */
    size_t host_count;
};

/* Whether a request with this Host header is meant for us. A page from elsewhere can have its own
 * name resolve to our address, and would then be allowed to read our answers. It cannot do that
 * with an IP address or with localhost, so those always pass. */
bool config_http_serves(const struct config_http *http, const char *host_header);

#endif
