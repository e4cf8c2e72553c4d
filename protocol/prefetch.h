/* With thousands of links, whatever a reply touches has left the processor's cache since the last
 * one. Fetching it all at once costs far less than missing it line by line. */
#ifndef SICP_PREFETCH_H
#define SICP_PREFETCH_H

#include <stddef.h>

#define SICP_CACHE_LINE 64

/* Only a hint: it reads nothing, and changes no result. */
static inline void sicp_prefetch(const void *memory, size_t size)
{
    const char *bytes = memory;
    for (size_t at = 0; at < size; at += SICP_CACHE_LINE)
        __builtin_prefetch(bytes + at);
    __builtin_prefetch(bytes + size - 1);
    /* GCC would take a caller that does nothing else for pure, and drop the calls of it. */
    __asm__ volatile("");
}

#endif
