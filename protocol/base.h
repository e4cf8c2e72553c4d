/* Memory, time and text helpers for everything that is built on protocol/. Any thread. */
#ifndef SICP_BASE_H
#define SICP_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define SICP_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SICP_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* These end the process when memory runs out. sicp_alloc zeroes; sicp_copy passes NULL through. */
void *sicp_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *sicp_resize(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
/* Makes room for one more in an array of `count` that has only ever grown by this call. */
void *sicp_grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));
char *sicp_copy(const char *text);
char *sicp_printf(const char *format, ...) SICP_PRINTF(1, 2) __attribute__((returns_nonnull));
void *sicp_must(void *allocated) __attribute__((returns_nonnull));

/* Microseconds on the monotonic clock, which a step of the wall clock does not move. */
typedef int64_t sicp_time;
#define SICP_MS ((sicp_time)1000)
#define SICP_SECOND ((sicp_time)1000000)
sicp_time sicp_now(void);
struct timespec sicp_timespec(sicp_time time);

/* Seconds since 1970 in UTC, on the wall clock. It is for showing and storing, never for timing. */
typedef int64_t sicp_date;

/* Adds to the string in `text`, cutting between UTF-8 characters at what fits in `size`. */
void sicp_append(char *text, size_t size, const char *format, ...) SICP_PRINTF(3, 4);

/* Adds bytes as pairs of hex digits. */
void sicp_hex_append(char *text, size_t size, const uint8_t *bytes, size_t length, char separator);

enum sicp_hex { SICP_HEX_GOOD, SICP_HEX_BAD, SICP_HEX_LONG };

/* Adds to the `*length` bytes that are there. Each is two hex digits, perhaps after "0x". Blanks,
 * commas, colons and hyphens may stand between them. */
enum sicp_hex sicp_hex_parse(const char *text, uint8_t *bytes, size_t size, size_t *length);

/* A copy that starts from the root. Symbolic links stay, since they are the names that last. */
char *sicp_full_path(const char *path) __attribute__((returns_nonnull));

/* Compares names as people type them: case, spaces, hyphens and underscores do not count. */
bool sicp_same_name(const char *a, const char *b);

#endif
