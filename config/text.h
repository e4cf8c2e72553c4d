/* Characters, and strings as sicpd.conf spells them. Any thread. */
#ifndef CONFIG_TEXT_H
#define CONFIG_TEXT_H

#include "protocol/base.h"

/* The length of the UTF-8 character that the string starts with; zero if it is not valid. */
size_t config_character(const char *text, uint32_t *code);

/* The length of the blank that the string starts with, or zero. Line ends count, and so do the
 * no-break and zero-width spaces that come along when text is pasted. */
size_t config_blank_length(const char *text);

/* Whether the character sets the direction of the text around it, as U+202E does. */
bool config_turns_text(uint32_t code);

/* Whether the string is valid UTF-8 without control characters. */
bool config_is_printable(const char *text);

/* The string in double quotes, as sicpd.conf spells it. The result is printable whatever the
 * string holds, so it suits messages too. The caller frees it. */
char *config_quote(const char *text);

/* The same into a buffer, for messages: a long string is cut short. */
struct config_excerpt {
    char text[320];
};
struct config_excerpt config_excerpt(const char *text);

#endif
