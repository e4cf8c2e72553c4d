# One non-recursive build. Each folder lists its own files in its Makefile.inc.

AM_CPPFLAGS = -I$(srcdir) -I$(builddir) -D_GNU_SOURCE -DSYSCONFDIR='"$(sysconfdir)"' \
	$(EVENT_CFLAGS) $(SERIAL_CFLAGS) $(TELNET_CFLAGS) $(LIBCONFIG_CFLAGS) $(JANSSON_CFLAGS) \
	$(GLIB_CFLAGS) $(ZLIB_CFLAGS)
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
EXTRA_DIST = LICENSE autogen.sh debian scripts
nobase_dist_doc_DATA = README.md docs/architecture.md docs/captures.md docs/commands.md \
	docs/configuration.md docs/control.md docs/development.md docs/dialects.md docs/entities.md \
	docs/gateways.md docs/groups.md docs/guide.md docs/health.md docs/import.md docs/index.md \
	docs/mib.md docs/monitoring.md docs/performance.md docs/platforms.md docs/plugins.md \
	docs/power.md docs/reliability.md docs/runbooks.md docs/sicpctl.md docs/simulation.md \
	docs/simulator.md docs/sites.md docs/snmpd.md docs/standards.md docs/state.md \
	docs/status-page.png docs/troubleshooting.md docs/web.md
SUFFIXES = .tidy

# Makes X from X.in. configure cannot, since the folders are not final until make runs.
FILL_IN = $(AM_V_GEN)$(MKDIR_P) $(@D) && \
	$(SED) -e 's|@plugindir[@]|$(plugindir)|g' -e 's|@sbindir[@]|$(sbindir)|g' \
	-e 's|@mibdir[@]|$(mibdir)|g' -e 's|@pkgdatadir[@]|$(pkgdatadir)|g' \
	-e 's|@bindir[@]|$(bindir)|g' -e 's|@OID_ROOT[@]|$(OID_ROOT)|g' \
	$(srcdir)/$@.in >$@.new && mv $@.new $@

include protocol/Makefile.inc
include config/Makefile.inc
include config/system/Makefile.inc
include mib/Makefile.inc
include engine/Makefile.inc
include status/Makefile.inc
include control/Makefile.inc
include agent/Makefile.inc
include nagios/Makefile.inc
include tools/capture/Makefile.inc
include tools/sim/Makefile.inc
include tools/ctl/Makefile.inc
include contrib/Makefile.inc
include tests/bench/Makefile.inc
include tests/shims/Makefile.inc
include tests/simulation/Makefile.inc
include tests/Makefile.inc

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

# For scripts/lint, which names the files. The analyzer's own limit of 225000 steps for a function
# takes several times as long.
TIDY_STEPS = 40000
TIDY_TARGETS = $(TIDY_SOURCES:.c=.tidy)
.PHONY: tidy
tidy: $(TIDY_TARGETS)
.c.tidy:
	@findings=$$(clang-tidy --quiet $< -- $(DEFS) $(CONFIG_TEST_CPPFLAGS) -DTEST_DATA='""' \
		-std=c11 -Xclang -analyzer-config -Xclang max-nodes=$(TIDY_STEPS) 2>&1) || \
		{ echo "$$findings"; exit 1; }
