/* assert() for the engine, which NDEBUG does not switch off: an engine whose state is impossible
 * could write to the wrong display, so it is better ended and started again.
 *
 * Assert only what the engine's own code guarantees. Whatever a display, a client or a
 * configuration can cause needs an outcome or an error instead.
 */
#ifndef ENGINE_COMMON_ASSERTION_H
#define ENGINE_COMMON_ASSERTION_H

#undef NDEBUG
#include <assert.h>

#endif
