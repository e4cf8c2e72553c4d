# The tests of the configuration link these too.
CTL_IMPORT_SOURCES = \
	tools/ctl/import/cell.c tools/ctl/import/cell.h tools/ctl/import/csv.c \
	tools/ctl/import/csv.h tools/ctl/import/import.c tools/ctl/import/import.h \
	tools/ctl/import/merge.c tools/ctl/import/merge.h tools/ctl/import/sheet.c \
	tools/ctl/import/sheet.h \
	tools/ctl/import/columns.c tools/ctl/import/columns.h \
	tools/ctl/import/context.c tools/ctl/import/context.h \
	tools/ctl/import/entries.c tools/ctl/import/entries.h \
	tools/ctl/import/groups.c tools/ctl/import/groups.h \
	tools/ctl/import/hours.c tools/ctl/import/hours.h \
	tools/ctl/import/row.c tools/ctl/import/row.h \
	tools/ctl/import/sites.c tools/ctl/import/sites.h \
	tools/ctl/import/zone.c tools/ctl/import/zone.h

# All but main.c is a library, so that tests and fuzzers link the real thing.
noinst_LIBRARIES += libsicpctl.a
CTL_LIBS = libsicpctl.a $(CAPTURE_LIBS) $(CONTROL_LIBS) $(STATUS_LIBS) $(ENGINE_LIBS) \
	$(CONFIG_LIBS) $(JANSSON_LIBS) -lcsv
libsicpctl_a_SOURCES = \
	tools/ctl/verbs.h tools/ctl/capture/capture.c tools/ctl/capture/findings.c \
	tools/ctl/capture/findings.h tools/ctl/capture/recorder.c tools/ctl/capture/recorder.h \
	tools/ctl/capture/text.c tools/ctl/capture/text.h \
	tools/ctl/cli/item.c tools/ctl/cli/item.h tools/ctl/cli/options.c tools/ctl/cli/options.h \
	tools/ctl/cli/output.c tools/ctl/cli/output.h tools/ctl/cli/save.c tools/ctl/cli/save.h \
	tools/ctl/completion/complete.c tools/ctl/dump/carry.c tools/ctl/dump/carry.h \
	tools/ctl/dump/diff.c tools/ctl/dump/dump.c tools/ctl/dump/dumpfile.c \
	tools/ctl/dump/dumpfile.h tools/ctl/dump/restore.c tools/ctl/dump/snapshot.c \
	tools/ctl/dump/snapshot.h tools/ctl/dump/tile.c tools/ctl/dump/tile.h \
	tools/ctl/fleet/hours.c tools/ctl/fleet/override.c \
	tools/ctl/fleet/summary.c tools/ctl/fleet/summary.h \
	tools/ctl/fleet/poll_once.c tools/ctl/fleet/poll_once.h \
	tools/ctl/fleet/bulk.c tools/ctl/fleet/bulk.h tools/ctl/fleet/choose.c \
	tools/ctl/fleet/choose.h tools/ctl/fleet/progress.c tools/ctl/fleet/progress.h \
	tools/ctl/fleet/conform.c tools/ctl/fleet/conform.h tools/ctl/fleet/targets.c \
	tools/ctl/fleet/targets.h tools/ctl/fleet/drift.c tools/ctl/fleet/many.c \
	tools/ctl/fleet/overview.c tools/ctl/fleet/run.c tools/ctl/fleet/run.h \
	tools/ctl/fleet/watch.c tools/ctl/objects/icinga.c tools/ctl/objects/nagios.c \
	tools/ctl/objects/plan.c tools/ctl/objects/plan.h tools/ctl/scan/probe.c \
	tools/ctl/scan/probe.h tools/ctl/scan/range.c tools/ctl/scan/range.h tools/ctl/scan/scan.c \
	tools/ctl/scan/scanner.c tools/ctl/scan/scanner.h tools/ctl/session/agent.c \
	tools/ctl/session/agent.h tools/ctl/session/local.c tools/ctl/session/local.h \
	tools/ctl/session/open.c tools/ctl/session/open.h tools/ctl/session/read.c \
	tools/ctl/session/read.h \
	tools/ctl/session/scope.c tools/ctl/session/scope.h tools/ctl/session/session.c \
	tools/ctl/session/session.h tools/ctl/session/submit.c tools/ctl/session/submit.h \
	tools/ctl/session/trace.c tools/ctl/session/trace.h tools/ctl/session/verdict.c \
	tools/ctl/session/verdict.h tools/ctl/session/wire.c tools/ctl/session/wire.h \
	tools/ctl/settings/get.c tools/ctl/settings/list.c tools/ctl/settings/raw.c \
	tools/ctl/settings/set.c tools/ctl/trial/trial.c \
	tools/ctl/trial/gets.c tools/ctl/trial/gets.h \
	tools/ctl/trial/keys.c tools/ctl/trial/keys.h \
	tools/ctl/trial/ledger.c tools/ctl/trial/ledger.h \
	tools/ctl/trial/look.c tools/ctl/trial/look.h \
	tools/ctl/trial/pace.c tools/ctl/trial/pace.h \
	tools/ctl/trial/plan.c tools/ctl/trial/plan.h \
	tools/ctl/trial/power.c tools/ctl/trial/power.h \
	tools/ctl/trial/signals.c tools/ctl/trial/signals.h \
	tools/ctl/trial/state.c tools/ctl/trial/state.h \
	tools/ctl/trial/writes.c tools/ctl/trial/writes.h \
	$(CTL_IMPORT_SOURCES)

libsicpctl_a_SOURCES += tools/ctl/objects/install.c tools/ctl/objects/install.h
BUILT_SOURCES += tools/ctl/objects/paths.h
CLEANFILES += tools/ctl/objects/paths.h
EXTRA_DIST += tools/ctl/objects/paths.h.in
tools/ctl/objects/paths.h: $(srcdir)/tools/ctl/objects/paths.h.in Makefile
	$(FILL_IN)
# BUILT_SOURCES holds only for "make all", and the fuzzers are built by name.
tools/ctl/objects/install.$(OBJEXT): tools/ctl/objects/paths.h

bin_PROGRAMS += sicpctl
sicpctl_SOURCES = tools/ctl/main.c
sicpctl_LDADD = $(CTL_LIBS) $(PROTOCOL_LIBS)
dist_man_MANS += tools/ctl/sicpctl.1

# bash-completion finds a script by the name of its command.
bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = tools/ctl/completion/sicpctl

noinst_PROGRAMS += sicp-reference
sicp_reference_SOURCES = tools/ctl/reference.c
sicp_reference_LDADD = $(PROTOCOL_LIBS)

.PHONY: update-commands
update-commands: sicp-reference$(EXEEXT)
	./sicp-reference >commands.md.new
	mv commands.md.new $(srcdir)/docs/commands.md

UNIT_TESTS += tests/unit/test_ctl
tests_unit_test_ctl_LDADD = $(CTL_LIBS) $(PROTOCOL_LIBS) -lcmocka
EXTRA_DIST += tests/unit/ctl-data/dump-v1.json
