libsicpd_a_SOURCES += \
	agent/snmp/cell.c agent/snmp/cell.h agent/snmp/netsnmp.h agent/snmp/notify.c \
	agent/snmp/notify.h agent/snmp/service.c agent/snmp/service.h agent/snmp/set.c \
	agent/snmp/set.h agent/snmp/standalone.c agent/snmp/standalone.h agent/snmp/subtree.c \
	agent/snmp/subtree.h
