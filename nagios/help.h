/* The plugins' texts about themselves, on stdout. */
#ifndef NAGIOS_HELP_H
#define NAGIOS_HELP_H

#include "nagios/request.h"

void help_print_version(const struct plugin *plugin);
void help_print_usage(const struct plugin *plugin);
void help_print(const struct plugin *plugin);

#endif
