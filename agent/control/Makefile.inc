libsicpd_a_SOURCES += agent/control/client.c agent/control/client.h agent/control/door.c \
	agent/control/door.h agent/control/feed.c agent/control/feed.h agent/control/server.c \
	agent/control/server.h
