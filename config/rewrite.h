/* Rewrites tokens as text that every version of libconfig reads alike, one setting to a line.
 *
 * Numbers lose their leading zeros and become 64 bits wide, arrays become lists, and trailing
 * commas go. A token out of place is refused here, because libconfig would only say "syntax error",
 * and leaks memory when it does. No message repeats a value, which could be a password. No I/O.
 */
#ifndef CONFIG_REWRITE_H
#define CONFIG_REWRITE_H

#include "config/scan.h"

#define CONFIG_NESTING_MAX 16
#define CONFIG_KEYS_MAX 100     /* in one group; libconfig's time grows with their square */
#define CONFIG_ITEMS_MAX 200000 /* in one list, so this is the limit on displays */
#define CONFIG_SETTINGS_MAX 4000000
#define CONFIG_TOKEN_MAX 4096 /* bytes */

/* libconfig stops at a repeated key without naming it. So the repeat gets this and a number added
 * to its name, and is reported with the other faults. */
#define CONFIG_REPEAT_MARK "*"

struct config_origin {
    uint32_t file, line;
};

struct config_level {
    char opener; /* NUL at the top */
    struct config_origin origin;
    size_t count;
    size_t keys[CONFIG_KEYS_MAX]; /* where each stands in the text */
};

/* Starts out zeroed. The caller frees `text` and `origins`. */
struct config_rewriter {
    char *text; /* NULL until there is a setting */
    size_t length, room;
    struct config_origin *origins; /* that of line n is at n - 1 */
    size_t origin_count;
    char problem[256];

    enum { CONFIG_WANT_ITEM, CONFIG_WANT_EQUALS, CONFIG_WANT_VALUE, CONFIG_WANT_END } state;
    size_t string_length; /* of the string just read, which another may continue; or zero */
    size_t depth;
    struct config_level levels[CONFIG_NESTING_MAX + 1];
};

/* Takes a word, string or mark, or the end of the outermost file. Returns false with `problem`
 * set; `*origin` is then moved if the fault lies elsewhere. */
bool config_rewrite(struct config_rewriter *rewriter, const struct config_token *token,
                    struct config_origin *origin);

/* Adds to an array that grows by doubling. */
void config_origin_add(struct config_origin **origins, size_t *count, struct config_origin origin);

#endif
