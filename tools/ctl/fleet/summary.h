/* The table of status for many displays, made of the rows that status/display.h describes. Those
 * of an older agent lack some fields. */
#ifndef CTL_SUMMARY_H
#define CTL_SUMMARY_H

#include <jansson.h>

/* Cuts a row down to what the table needs. Returns a new reference. */
json_t *ctl_summary_row(const json_t *row);

/* Prints such rows, with one for all the silent displays of a site that is down, and then their
 * counts. It changes the rows. */
void ctl_summary_print(json_t *rows);

#endif
