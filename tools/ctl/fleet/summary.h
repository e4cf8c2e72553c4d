/* The table of status for many displays, made of the rows that status/display.h describes. Those
 * of an older agent lack some fields. */
#ifndef CTL_SUMMARY_H
#define CTL_SUMMARY_H

#include <jansson.h>

/* The fields that the table is made of, as a request for the status names them. To parse the others
 * would take most of the time for a large fleet. */
#define CTL_SUMMARY_FIELDS                                                                         \
    "name location site reachability health reason cause since power-state input-source "          \
    "temperature override override-state override-until in-service site-down"

/* Cuts a row down to what the table needs. Returns a new reference. */
json_t *ctl_summary_row(const json_t *row);

/* Prints such rows, with one for all the silent displays of a site that is down, and then their
 * counts. It changes the rows. */
void ctl_summary_print(json_t *rows);

#endif
