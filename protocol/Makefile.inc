noinst_LIBRARIES += libsicp.a
PROTOCOL_LIBS = libsicp.a $(EVENT_LIBS) $(SERIAL_LIBS)
libsicp_a_SOURCES = protocol/base.c protocol/base.h
