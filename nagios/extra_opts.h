/* --extra-opts[=[section][@file]], as the Monitoring Plugins have it. */
#ifndef NAGIOS_EXTRA_OPTS_H
#define NAGIOS_EXTRA_OPTS_H

#include "nagios/ini.h"
#include "nagios/report.h"

/* Appends the options that `locator` points to. An empty section stands for `program`, and no
 * file for the first that exists in the usual places. On failure, reports why. */
bool extra_opts_load(const char *locator, const char *program, struct ini_words *words,
                     struct report *report);

#endif
