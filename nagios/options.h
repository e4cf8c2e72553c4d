/* The command line of check_sicp, and of the six plugins that are links to it.
 *
 * options.c reads the words, request.c works out and checks what they ask for, and help.c
 * explains them.
 */
#ifndef NAGIOS_OPTIONS_H
#define NAGIOS_OPTIONS_H

#include "nagios/ini.h"
#include "nagios/report.h"

#define OPTIONS_LIST_MAX 100
#define OPTIONS_EXPECT_SIZE 512

/* NULL, zero or false where an option was not given and has no default. */
struct options {
    const char *program; /* the name we were called by, without its folder */
    const char *host, *protocol, *community;
    const char *level, *user, *auth, *auth_password, *privacy, *privacy_password, *context;
    unsigned port, retries, timeout;
    int family; /* AF_UNSPEC, AF_INET or AF_INET6 */

    const char *display, *group, *site, *setting, *expect, *warning, *critical, *previous;
    unsigned index, site_index, max_age, list, known, layout;
    bool all, link, drift, no_hours, last_known, help, version;
    unsigned verbose;

    char expected[OPTIONS_EXPECT_SIZE]; /* holds `expect`: each --expect, with commas between */
    struct ini_words from_files;        /* holds the strings that came through --extra-opts */
};

/* The command line overrides --extra-opts files, whatever the order. On failure, reports why.
 * Call options_free either way. */
bool options_parse(int argc, char **argv, struct options *options, struct report *report);
void options_free(struct options *options);

#endif
