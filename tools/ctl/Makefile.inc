noinst_LIBRARIES += libsicpctl.a
CTL_LIBS = libsicpctl.a $(JANSSON_LIBS)
libsicpctl_a_SOURCES = tools/ctl/dumpfile.c tools/ctl/dumpfile.h
