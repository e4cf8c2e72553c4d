/* Files that appear whole or not at all. Each of these prints the reason if it returns false. */
#ifndef CTL_SAVE_H
#define CTL_SAVE_H

#include <stdbool.h>

/* An earlier file under this name stays whole until the new one is. */
bool ctl_save(const char *path, const char *text);

/* Refuses a name that is taken. */
bool ctl_save_new(const char *path, const char *text);
/* Whether ctl_save_new would work just now: for asking before a long job. */
bool ctl_can_save_new(const char *path);

#endif
