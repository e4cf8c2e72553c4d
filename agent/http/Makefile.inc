libsicpconfig_a_SOURCES += config/http.c config/http.h
