libsicpd_a_SOURCES += \
	agent/snmp/cell.c agent/snmp/cell.h agent/snmp/claim.c agent/snmp/claim.h \
	agent/snmp/entity.c agent/snmp/entity.h agent/snmp/library.c agent/snmp/library.h \
	agent/snmp/netsnmp.h agent/snmp/notify.c agent/snmp/notify.h agent/snmp/service.c \
	agent/snmp/service.h agent/snmp/set.c agent/snmp/set.h \
	agent/snmp/shortcut.c agent/snmp/shortcut.h agent/snmp/subtree.c \
	agent/snmp/subtree.h agent/snmp/standalone/access.c agent/snmp/standalone/access.h \
	agent/snmp/standalone/boots.c agent/snmp/standalone/boots.h agent/snmp/standalone/dial.c \
	agent/snmp/standalone/dial.h agent/snmp/standalone/line.c agent/snmp/standalone/line.h \
	agent/snmp/standalone/names.c agent/snmp/standalone/names.h agent/snmp/standalone/receiver.c \
	agent/snmp/standalone/receiver.h agent/snmp/standalone/sink.c agent/snmp/standalone/sink.h \
	agent/snmp/standalone/standalone.c agent/snmp/standalone/standalone.h \
	agent/snmp/standalone/system.c agent/snmp/standalone/system.h \
	agent/snmp/standalone/ports.c agent/snmp/standalone/ports.h \
	agent/snmp/standalone/views.c agent/snmp/standalone/views.h
