# One non-recursive build. Each folder lists its own files in its Makefile.inc.

AM_CPPFLAGS = -I$(srcdir) -I$(builddir) -D_GNU_SOURCE -DSYSCONFDIR='"$(sysconfdir)"' \
	$(EVENT_CFLAGS) $(SERIAL_CFLAGS) $(LIBCONFIG_CFLAGS) $(JANSSON_CFLAGS)
AM_CFLAGS = -std=c11 -pthread $(WARNINGS)
AM_LDFLAGS = -Wl,--as-needed

bin_PROGRAMS =
sbin_PROGRAMS =
noinst_PROGRAMS =
noinst_LIBRARIES =
check_PROGRAMS =
check_LIBRARIES =
dist_man_MANS =
BUILT_SOURCES =
CLEANFILES =
UNIT_TESTS =
EXTRA_DIST = LICENSE README.md autogen.sh docs scripts
SUFFIXES = .tidy

include protocol/Makefile.inc
include config/Makefile.inc
include mib/Makefile.inc
include agent/Makefile.inc
include nagios/Makefile.inc
include tools/sim/Makefile.inc
include tools/ctl/Makefile.inc
include contrib/Makefile.inc
include tests/bench/Makefile.inc
include tests/shims/Makefile.inc
include tests/Makefile.inc

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

# For scripts/lint, which names the files.
TIDY_TARGETS = $(TIDY_SOURCES:.c=.tidy)
.PHONY: tidy
tidy: $(TIDY_TARGETS)
.c.tidy:
	@findings=$$(clang-tidy --quiet $< -- $(DEFS) $(CONFIG_TEST_CPPFLAGS) -DTEST_DATA='""' \
		-std=c11 2>&1) || { echo "$$findings"; exit 1; }
