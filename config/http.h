/* The http group, as loaded. */
#ifndef CONFIG_HTTP_H
#define CONFIG_HTTP_H

struct config_http {
    char *listen; /* NULL if there is to be no HTTP front */
};

#endif
