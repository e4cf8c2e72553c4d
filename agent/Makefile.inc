noinst_LIBRARIES += libsicpd.a
AGENT_LIBS = libsicpd.a $(CONTROL_LIBS) $(STATUS_LIBS) $(ENGINE_LIBS) $(CONFIG_LIBS) $(MIB_LIBS) $(PROTOCOL_LIBS) \
	$(SNMP_AGENT_LIBS) $(HTTP_LIBS) $(ZLIB_LIBS) $(JANSSON_LIBS)
libsicpd_a_SOURCES = \
	agent/daemon.c agent/daemon.h agent/diaries.c agent/diaries.h \
	agent/fleet.c agent/fleet.h agent/history.c agent/history.h \
	agent/log.c agent/log.h agent/supervisor.c agent/supervisor.h \
	agent/descriptors.c agent/descriptors.h agent/signals.c agent/signals.h

include agent/snmp/Makefile.inc
include agent/control/Makefile.inc
include agent/http/Makefile.inc
include agent/state/Makefile.inc

UNIT_TESTS += tests/unit/test_diaries
tests_unit_test_diaries_LDADD = $(AGENT_LIBS) -lcmocka

sbin_PROGRAMS += sicpd
sicpd_SOURCES = agent/main.c
sicpd_LDADD = $(AGENT_LIBS)
dist_man_MANS += agent/sicpd.8
