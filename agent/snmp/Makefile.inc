libsicpd_a_SOURCES += \
	agent/snmp/cell.c agent/snmp/cell.h agent/snmp/claim.c agent/snmp/claim.h \
	agent/snmp/entity.c agent/snmp/entity.h agent/snmp/library.c agent/snmp/library.h \
	agent/snmp/netsnmp.h agent/snmp/notify.c agent/snmp/notify.h agent/snmp/service.c \
	agent/snmp/service.h agent/snmp/set.c agent/snmp/set.h agent/snmp/subtree.c \
	agent/snmp/subtree.h agent/snmp/own/access.c agent/snmp/own/access.h \
	agent/snmp/own/boots.c agent/snmp/own/boots.h agent/snmp/own/dial.c agent/snmp/own/dial.h \
	agent/snmp/own/line.c agent/snmp/own/line.h agent/snmp/own/names.c agent/snmp/own/names.h \
	agent/snmp/own/receiver.c agent/snmp/own/receiver.h agent/snmp/own/sink.c \
	agent/snmp/own/sink.h agent/snmp/own/standalone.c agent/snmp/own/standalone.h \
	agent/snmp/own/system.c agent/snmp/own/system.h
