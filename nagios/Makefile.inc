plugindir = $(prefix)/lib/nagios/plugins

# What needs no SNMP, so that unit tests and fuzzers can link it.
noinst_LIBRARIES += libsicpcheck.a
libsicpcheck_a_SOURCES = nagios/ini.c nagios/ini.h nagios/range.c nagios/range.h
CHECK_LIBS = libsicpcheck.a $(MIB_LIBS)

nagios4dir = $(pkgdatadir)/nagios4
nagios4_DATA = nagios/nagios4/commands.cfg
dist_nagios4_DATA = nagios/nagios4/sample.cfg
icinga2dir = $(pkgdatadir)/icinga2
icinga2_DATA = nagios/icinga2/commands.conf
dist_icinga2_DATA = nagios/icinga2/services.conf nagios/icinga2/sample.conf
EXTRA_DIST += nagios/nagios4/commands.cfg.in nagios/icinga2/commands.conf.in
CLEANFILES += $(nagios4_DATA) $(icinga2_DATA)

# Makes X from X.in. configure cannot, since plugindir is not final until make runs.
FILL_IN = $(AM_V_GEN)$(MKDIR_P) $(@D) && \
	$(SED) -e 's|@plugindir[@]|$(plugindir)|g' -e 's|@OID_ROOT[@]|$(OID_ROOT)|g' \
	$(srcdir)/$@.in >$@.new && mv $@.new $@

nagios/nagios4/commands.cfg: $(srcdir)/nagios/nagios4/commands.cfg.in Makefile
	$(FILL_IN)
nagios/icinga2/commands.conf: $(srcdir)/nagios/icinga2/commands.conf.in Makefile
	$(FILL_IN)

UNIT_TESTS += tests/unit/test_range tests/unit/test_ini
tests_unit_test_range_LDADD = $(CHECK_LIBS) -lcmocka
tests_unit_test_ini_LDADD = $(CHECK_LIBS) -lcmocka
