noinst_LIBRARIES += libsicpcontrol.a
CONTROL_LIBS = libsicpcontrol.a
libsicpcontrol_a_SOURCES = \
	control/address.c control/address.h control/bulk.c control/bulk.h control/choice.c \
	control/choice.h \
	control/control.c control/control.h control/dispatch.c control/dispatch.h control/field.c \
	control/field.h control/override.c control/override.h \
	control/reply.c control/reply.h control/request.c control/request.h
