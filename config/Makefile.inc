noinst_LIBRARIES += libsicpconfig.a
CONFIG_LIBS = libsicpconfig.a $(LIBCONFIG_LIBS) $(GLIB_LIBS)
libsicpconfig_a_SOURCES = config/address.c config/address.h config/config.c config/config.h \
	config/display.c config/encoding.c config/encoding.h config/entries.c config/file.c \
	config/file.h config/group.c config/guess.c config/guess.h config/hours.c config/hours.h \
	config/include.c config/keep.c config/keep.h config/keys.c config/keys.h config/links.c \
	config/layout.c config/layout.h config/loaded.c config/loaded.h config/standard.c \
	config/print.c config/print.h config/rewrite.c config/rewrite.h config/scan.c config/scan.h \
	config/sections.h config/snmp.c config/source.c config/source.h config/text.c config/text.h \
	config/warnings.c config/warnings.h config/calendar.c config/calendar.h config/expect.c \
	config/displays.c config/site.c config/zone.c config/zone.h

check_LIBRARIES += libconfigtest.a
libconfigtest_a_SOURCES = tests/unit/config_checks.h tests/unit/config_support.c \
	tests/unit/config_support.h $(CTL_IMPORT_SOURCES)
CONFIG_TEST_LIBS = libconfigtest.a $(CONFIG_LIBS) $(PROTOCOL_LIBS) -lcsv
CONFIG_TEST_CPPFLAGS = $(AM_CPPFLAGS) -DSOURCE_DIR='"$(abs_srcdir)"'

UNIT_TESTS += tests/unit/test_config tests/unit/test_config_files tests/unit/test_config_import
tests_unit_test_config_CPPFLAGS = $(CONFIG_TEST_CPPFLAGS)
tests_unit_test_config_LDADD = $(CONFIG_TEST_LIBS) -lcmocka
tests_unit_test_config_files_LDADD = $(CONFIG_TEST_LIBS) -lcmocka
tests_unit_test_config_import_CPPFLAGS = $(CONFIG_TEST_CPPFLAGS)
tests_unit_test_config_import_LDADD = $(CONFIG_TEST_LIBS) -lcmocka
UNIT_TESTS += tests/unit/test_config_standards
tests_unit_test_config_standards_LDADD = $(CONFIG_TEST_LIBS) -lcmocka
UNIT_TESTS += tests/unit/test_config_sites
tests_unit_test_config_sites_LDADD = $(ENGINE_LIBS) $(CONFIG_TEST_LIBS) -lcmocka
UNIT_TESTS += tests/unit/test_config_warnings
tests_unit_test_config_warnings_LDADD = $(CONFIG_TEST_LIBS) -lcmocka

dist_man_MANS += config/sicpd.conf.5
EXTRA_DIST += config/sicpd.conf tests/unit/config-data

include tests/fuzz/Makefile.inc

# The sample never replaces a site's file, and a site's edits survive `make uninstall`.
install-data-local: install-sicpd-conf
uninstall-local: uninstall-sicpd-conf
.PHONY: install-sicpd-conf uninstall-sicpd-conf
install-sicpd-conf:
	$(MKDIR_P) "$(DESTDIR)$(sysconfdir)"
	target="$(DESTDIR)$(sysconfdir)/sicpd.conf"; test -e "$$target" || test -h "$$target" || \
		$(INSTALL_DATA) $(srcdir)/config/sicpd.conf "$$target"
uninstall-sicpd-conf:
	target="$(DESTDIR)$(sysconfdir)/sicpd.conf"; \
		if cmp -s $(srcdir)/config/sicpd.conf "$$target"; then rm -f "$$target"; fi
