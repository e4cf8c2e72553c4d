noinst_LIBRARIES += libsicpd.a
AGENT_LIBS = libsicpd.a $(ENGINE_LIBS) $(CONFIG_LIBS) $(MIB_LIBS) $(PROTOCOL_LIBS) \
	$(SNMP_AGENT_LIBS)
libsicpd_a_SOURCES = \
	agent/daemon.c agent/daemon.h agent/fleet.c agent/fleet.h agent/log.c agent/log.h \
	agent/snmp/cell.c agent/snmp/cell.h agent/snmp/netsnmp.h agent/snmp/notify.c \
	agent/snmp/notify.h agent/snmp/service.c agent/snmp/service.h agent/snmp/set.c \
	agent/snmp/set.h agent/snmp/standalone.c \
	agent/snmp/standalone.h agent/snmp/subtree.c agent/snmp/subtree.h agent/supervisor.c \
	agent/supervisor.h

sbin_PROGRAMS += sicpd
sicpd_SOURCES = agent/main.c
sicpd_LDADD = $(AGENT_LIBS)
dist_man_MANS += agent/sicpd.8
