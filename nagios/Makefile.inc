plugindir = $(prefix)/lib/nagios/plugins

# What needs no SNMP, so that unit tests and fuzzers can link it.
noinst_LIBRARIES += libsicpcheck.a
libsicpcheck_a_SOURCES = \
	nagios/cell.c nagios/cell.h nagios/extra_opts.c nagios/extra_opts.h nagios/ini.c nagios/ini.h \
	nagios/names.c nagios/names.h nagios/options.c nagios/options.h nagios/range.c nagios/range.h \
	nagios/report.c nagios/report.h nagios/request.c nagios/request.h
CHECK_LIBS = libsicpcheck.a $(MIB_LIBS)

plugin_PROGRAMS = check_sicp
check_sicp_SOURCES = \
	nagios/checks.h nagios/client.c nagios/client.h nagios/column.c nagios/column.h \
	nagios/drift.c nagios/group.c nagios/group.h nagios/site.c nagios/site.h \
	nagios/display.c nagios/display.h nagios/fleet.c nagios/help.c nagios/help.h nagios/main.c \
	nagios/legacy.c nagios/legacy.h nagios/link.c nagios/session.c nagios/session.h \
	nagios/setting.c nagios/values.c nagios/worst.c nagios/worst.h
check_sicp_LDADD = $(CHECK_LIBS) $(SNMP_LIBS)
dist_man_MANS += nagios/check_sicp.1

PLUGIN_LINKS = check_sicp_power check_sicp_source check_sicp_hours check_sicp_temperature \
	check_sicp_fan check_sicp_serial
noinst_SCRIPTS = $(PLUGIN_LINKS)
CLEANFILES += $(PLUGIN_LINKS)

$(PLUGIN_LINKS): check_sicp$(EXEEXT)
	$(AM_V_GEN)rm -f $@ && $(LN_S) check_sicp$(EXEEXT) $@

install-data-hook:
	cd '$(DESTDIR)$(plugindir)' && for link in $(PLUGIN_LINKS); do \
		rm -f $$link && $(LN_S) check_sicp$(EXEEXT) $$link || exit; done

uninstall-hook:
	for link in $(PLUGIN_LINKS); do rm -f '$(DESTDIR)$(plugindir)'/$$link; done

nagios4dir = $(pkgdatadir)/nagios4
nagios4_DATA = nagios/nagios4/commands.cfg
dist_nagios4_DATA = nagios/nagios4/sample.cfg
icinga2dir = $(pkgdatadir)/icinga2
icinga2_DATA = nagios/icinga2/commands.conf
dist_icinga2_DATA = nagios/icinga2/services.conf nagios/icinga2/sample.conf
EXTRA_DIST += nagios/nagios4/commands.cfg.in nagios/icinga2/commands.conf.in
CLEANFILES += $(nagios4_DATA) $(icinga2_DATA)

nagios/nagios4/commands.cfg: $(srcdir)/nagios/nagios4/commands.cfg.in Makefile
	$(FILL_IN)
nagios/icinga2/commands.conf: $(srcdir)/nagios/icinga2/commands.conf.in Makefile
	$(FILL_IN)

UNIT_TESTS += tests/unit/test_range tests/unit/test_ini tests/unit/test_report
tests_unit_test_range_LDADD = $(CHECK_LIBS) -lcmocka
tests_unit_test_ini_LDADD = $(CHECK_LIBS) -lcmocka
tests_unit_test_report_LDADD = $(CHECK_LIBS) -lcmocka
