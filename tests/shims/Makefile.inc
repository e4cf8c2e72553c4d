# Libraries that the integration tests preload into our programs. They are built without CFLAGS, so
# that a sanitizer's runtime stays the program's alone.
SHIMS = tests/shims/clock.so tests/shims/disk.so tests/shims/resolver.so tests/shims/serial.so \
	tests/shims/wrappers.so
noinst_DATA = $(SHIMS)
CLEANFILES += $(SHIMS)
EXTRA_DIST += $(SHIMS:.so=.c)

SUFFIXES += .so
.c.so:
	$(AM_V_CC)$(MKDIR_P) tests/shims && \
	$(CC) -D_GNU_SOURCE $(AM_CFLAGS) -O -g -fPIC -shared -o $@ $< -ldl
