/* Saves files so that they appear whole or not at all. Each function prints the reason if it
 * returns false. */
#ifndef CTL_SAVE_H
#define CTL_SAVE_H

#include <stdbool.h>
#include <sys/types.h>

/* An existing file of this name is replaced only once the new one is complete, and passes on its
 * mode and owner. A device, a pipe or one of our descriptors, such as /dev/stdout, is written to.
 */
bool ctl_save(const char *path, const char *text);

/* The file gets this mode and group, whatever the umask and whatever it replaces; (gid_t)-1 leaves
 * the group ours. A symbolic link is replaced and not followed, since root may be writing in
 * another user's folder. */
bool ctl_save_with(const char *path, const char *text, mode_t mode, gid_t group);

/* Whether the path leads to where standard output goes, so that nothing else may be printed. */
bool ctl_is_standard_output(const char *path);

/* As ctl_save, but fails if the path exists. */
bool ctl_save_new(const char *path, const char *text);
/* Whether ctl_save_new would work just now: for asking before a long job. */
bool ctl_can_save_new(const char *path);

#endif
