# Captures, for sicpctl and sicp-sim. Of config/, only the files that read text are linked.
noinst_LIBRARIES += libsicpcapture.a
CAPTURE_LIBS = libsicpcapture.a libsicpconfig.a
libsicpcapture_a_SOURCES = tools/capture/capture.c tools/capture/capture.h \
	tools/capture/reader.c tools/capture/reader.h tools/capture/redact.c \
	tools/capture/redact.h tools/capture/tape.c tools/capture/tape.h tools/capture/writer.c \
	tools/capture/writer.h
