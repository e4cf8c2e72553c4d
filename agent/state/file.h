/* The state file on disk: where it lies, who may use it, and its atomic replacement. Whatever goes
 * wrong is logged here, once, and so is the recovery. One thread at a time.
 *
 * Beside FILE it uses FILE.new for the draft, FILE.lock against a second agent, and FILE.unread for
 * a file that could not be read whole.
 */
#ifndef AGENT_STATE_FILE_H
#define AGENT_STATE_FILE_H

#include "engine/common/memory.h"

struct state_file;

/* By state.file, or else $STATE_DIRECTORY; empty for none. The caller frees it. */
char *state_file_path(const struct config *config);

/* NULL if the file is another's, such as the configuration or one in snmp.state_dir, which may be
 * NULL. */
struct state_file *state_file_open(const char *path, const char *config_path,
                                   const char *state_dir);
void state_file_close(struct state_file *file);
const char *state_file_name(const struct state_file *file);

/* What can be had from the file, which the caller frees; or NULL. It changes nothing on disk. */
struct memory *state_file_load(struct state_file *file);
bool state_file_save(struct state_file *file, const struct memory *memory);

#endif
