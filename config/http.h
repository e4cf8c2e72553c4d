/* The rules of the http group. */
#ifndef CONFIG_HTTP_H
#define CONFIG_HTTP_H

#include "config/loaded.h"

#define CONFIG_HTTP_PORT 9161

/* Whether a request with this Host header is meant for us. A page from elsewhere can have its own
 * name resolve to our address, and would then be allowed to read our answers. It cannot do that
 * with an IP address or with localhost, so those always pass. */
bool config_http_serves(const struct config_http *http, const char *host_header);

#endif
