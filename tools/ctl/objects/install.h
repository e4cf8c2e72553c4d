/* --install: puts the objects, and all that they need, into a Nagios or Icinga on the agent's own
 * host, laid out as Debian has it. It starts and stops nothing.
 *
 * All paths lie below $SICP_INSTALL_ROOT, if that is set. */
#ifndef CTL_INSTALL_H
#define CTL_INSTALL_H

#include <stdbool.h>

#define CTL_DEFINITIONS_MAX 2

/* One of our files of definitions. Its copy in conf.d has "sicp-" before the name. */
struct ctl_definitions {
    const char *name;
    const char *mark; /* a regular expression that finds it under any other name */
};

struct ctl_system {
    const char *verb;
    const char *name;      /* of its unit, its folder in /etc, and that of our files for it */
    const char *suffix;    /* of the files that it loads from conf.d */
    const char *secrets;   /* a stock file that only its own group can read */
    const char *host_mark; /* a regular expression for a host's definition, up to the name */
    struct ctl_definitions definitions[CTL_DEFINITIONS_MAX + 1]; /* ended by an empty one */
};

/* The --extra-opts for the community that ctl_install() makes. The caller frees it. */
char *ctl_install_extra_opts(const struct ctl_system *system);

/* With `grant`, it also lets the plugins read SICP-MIB from snmpd on loopback. It writes nothing if
 * the system would then have a definition twice, or lose a file that is not ours. Prints each file
 * that it writes, and the reason if it returns false. */
bool ctl_install(const struct ctl_system *system, const char *host, const char *objects,
                 bool grant);

#endif
