CONFIG_LIBS = libsicpconfig.a $(LIBCONFIG_LIBS)
