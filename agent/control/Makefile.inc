libsicpd_a_SOURCES += \
	agent/control/connection.c agent/control/connection.h agent/control/listener.c \
	agent/control/listener.h agent/control/feed.c agent/control/feed.h agent/control/server.c \
	agent/control/server.h
