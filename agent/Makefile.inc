noinst_LIBRARIES += libsicpd.a
AGENT_LIBS = libsicpd.a $(CONFIG_LIBS) $(MIB_LIBS) $(PROTOCOL_LIBS) $(SNMP_AGENT_LIBS)
libsicpd_a_SOURCES = \
	agent/daemon.c agent/daemon.h agent/fleet/assess.c agent/fleet/backoff.c \
	agent/fleet/backoff.h agent/fleet/batch.c agent/fleet/boot.c agent/fleet/core.h \
	agent/fleet/display.c agent/fleet/display.h agent/fleet/events.c agent/fleet/events.h \
	agent/fleet/fleet.c agent/fleet/fleet.h agent/fleet/health.c agent/fleet/health.h \
	agent/fleet/job.c agent/fleet/job.h agent/fleet/line.c agent/fleet/line.h \
	agent/fleet/multicast.c agent/fleet/outcome.c agent/fleet/plan.c agent/fleet/plan.h \
	agent/fleet/poll.c agent/fleet/poll.h agent/fleet/probe.c agent/fleet/roster.c \
	agent/fleet/round.c agent/fleet/sweep.c agent/fleet/verify.c \
	agent/fleet/view.c agent/fleet/view.h agent/log.c agent/log.h agent/snmp/cell.c \
	agent/snmp/cell.h agent/snmp/netsnmp.h agent/snmp/notify.c agent/snmp/service.c \
	agent/snmp/service.h agent/snmp/set.c agent/snmp/standalone.c agent/snmp/standalone.h \
	agent/snmp/subtree.c agent/snmp/subtree.h agent/supervisor.c agent/supervisor.h

sbin_PROGRAMS += sicpd
sicpd_SOURCES = agent/main.c
sicpd_LDADD = $(AGENT_LIBS)
dist_man_MANS += agent/sicpd.8

UNIT_TESTS += tests/unit/test_fleet
tests_unit_test_fleet_LDADD = $(AGENT_LIBS) -lcmocka
