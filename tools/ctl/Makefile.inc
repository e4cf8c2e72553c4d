# The tests of the configuration link these too.
CTL_IMPORT_SOURCES = tools/ctl/import.c tools/ctl/import.h tools/ctl/import_cell.c \
	tools/ctl/import_cell.h tools/ctl/import_csv.c tools/ctl/import_csv.h \
	tools/ctl/import_merge.c tools/ctl/import_merge.h tools/ctl/import_sheet.c \
	tools/ctl/import_sheet.h

# All but main.c is a library, so that tests and fuzzers link the real thing.
noinst_LIBRARIES += libsicpctl.a
CTL_LIBS = libsicpctl.a $(CAPTURE_LIBS) $(ENGINE_LIBS) $(JANSSON_LIBS)
libsicpctl_a_SOURCES = tools/ctl/carry.c tools/ctl/carry.h tools/ctl/complete.c \
	tools/ctl/diff.c tools/ctl/dump.c tools/ctl/dumpfile.c tools/ctl/dumpfile.h \
	tools/ctl/get.c tools/ctl/icinga.c tools/ctl/item.c tools/ctl/item.h tools/ctl/list.c \
	tools/ctl/nagios.c tools/ctl/options.c tools/ctl/options.h tools/ctl/output.c \
	tools/ctl/output.h tools/ctl/probe.c tools/ctl/probe.h tools/ctl/range.c \
	tools/ctl/range.h tools/ctl/raw.c tools/ctl/restore.c tools/ctl/scan.c \
	tools/ctl/session.c tools/ctl/session.h tools/ctl/set.c tools/ctl/site.c \
	tools/ctl/site.h tools/ctl/snapshot.c tools/ctl/snapshot.h tools/ctl/submit.c \
	tools/ctl/submit.h tools/ctl/sweep.c tools/ctl/sweep.h tools/ctl/trace.c \
	tools/ctl/trace.h tools/ctl/verbs.h tools/ctl/verdict.c tools/ctl/verdict.h \
	tools/ctl/capture.c tools/ctl/findings.c tools/ctl/findings.h tools/ctl/recorder.c \
	tools/ctl/recorder.h tools/ctl/save.c tools/ctl/save.h \
	$(CTL_IMPORT_SOURCES)

bin_PROGRAMS += sicpctl
sicpctl_SOURCES = tools/ctl/main.c
sicpctl_LDADD = $(CTL_LIBS) $(CONFIG_LIBS) $(PROTOCOL_LIBS) -lcsv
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
