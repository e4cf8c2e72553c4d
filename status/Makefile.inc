noinst_LIBRARIES += libstatus.a
STATUS_LIBS = libstatus.a
libstatus_a_SOURCES = \
	status/display.c status/display.h status/list.c status/list.h status/words.c status/words.h
