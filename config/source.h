/* A configuration's files as one libconfig tree that knows where each setting came from, and the
 * faults and warnings found in it. For config/, and for tools that edit a tree before it is
 * validated.
 *
 * In the tree every integer is a CONFIG_TYPE_INT64 and every array a CONFIG_TYPE_LIST.
 */
#ifndef CONFIG_SOURCE_H
#define CONFIG_SOURCE_H

#include "config/rewrite.h"
#include "config/text.h"
#include "config/file.h"

#include <libconfig.h>

#define CONFIG_MEBIBYTES_MAX 64 /* of all files together */
#define CONFIG_BYTES_MAX ((size_t)CONFIG_MEBIBYTES_MAX << 20)
#define CONFIG_INCLUDE_DEPTH_MAX 16
#define CONFIG_FILES_MAX 100000
#define CONFIG_FAULTS_MAX 50   /* more are only counted */
#define CONFIG_WARNINGS_MAX 20 /* likewise */

struct config_source {
    config_t tree;
    char **prefixes; /* of each file, what stands before a line number: "sicpd.conf:" */
    size_t file_count;
    struct config_origin *origins;
    size_t origin_count;
    char *faults;
    size_t fault_count;
    char *warnings;
    size_t warning_count;
};

/* Where files come from. `read` is as config_file_read. */
struct config_files {
    const char *(*read)(void *context, const char *path, size_t limit, struct config_file *file);
    void *context;
};
extern const struct config_files config_disk;

/* An empty tree. The struct must not move until it is closed. */
void config_source_open(struct config_source *source);

/* Fills an empty source from a file and those it includes. Returns false after adding a fault. */
bool config_source_read(struct config_source *source, const char *path,
                        const struct config_files *files);

/* Frees everything. Returns the faults, each ending in a newline, for the caller to free; or NULL
 * if there were none. */
char *config_source_close(struct config_source *source);

/* Numbers a file for use in origins. `separator`, which has a colon, goes between its path and a
 * line number. Line zero stands for the whole file. */
uint32_t config_source_add_file(struct config_source *source, const char *path,
                                const char *separator);

/* Gives a setting that the caller has added to the tree its origin. */
void config_source_mark(struct config_source *source, config_setting_t *setting,
                        struct config_origin origin);

/* Adds a fault that starts with the setting's file and line, and the display or group it is in. */
void config_fault(struct config_source *source, const config_setting_t *setting, const char *format,
                  ...) SICP_PRINTF(3, 4);
void config_fault_at(struct config_source *source, struct config_origin origin, const char *format,
                     ...) SICP_PRINTF(3, 4);

/* As those two, for what does not keep the configuration from being used. */
void config_warn(struct config_source *source, const config_setting_t *setting, const char *format,
                 ...) SICP_PRINTF(3, 4);
void config_warn_at(struct config_source *source, struct config_origin origin, const char *format,
                    ...) SICP_PRINTF(3, 4);

/* Returns the warnings so far, each ending in a newline, for the caller to free; or NULL if there
 * were none. */
char *config_source_take_warnings(struct config_source *source);

/* For a fault that points to a second setting: `display "lobby" (sicpd.conf:14)`. */
struct config_mention {
    char text[1024];
};
struct config_mention config_mention(const struct config_source *source,
                                     const config_setting_t *setting);

/* Where a setting stands: `sicpd.conf:14`. */
struct config_mention config_place(const struct config_source *source,
                                   const config_setting_t *setting);

#endif
