noinst_LIBRARIES += libsicp.a
PROTOCOL_LIBS = libsicp.a $(EVENT_LIBS) $(SERIAL_LIBS) $(TELNET_LIBS)
libsicp_a_SOURCES = \
	protocol/address.c protocol/address.h protocol/base.c protocol/base.h protocol/catalogue.c \
	protocol/catalogue.h protocol/catalogue/audio.c protocol/catalogue/health.c \
	protocol/catalogue/input.c protocol/catalogue/network.c protocol/form.c protocol/form.h \
	protocol/network.c protocol/network.h protocol/catalogue/picture.c \
	protocol/catalogue/power.c protocol/catalogue/rows.h protocol/catalogue/sources.h \
	protocol/catalogue/system.c protocol/catalogue/time.c protocol/catalogue/wall.c \
	protocol/codec.c protocol/codec.h protocol/detect.c protocol/detect.h protocol/effect.c \
	protocol/effect.h protocol/world.h protocol/host/host.c protocol/host/host.h \
	protocol/field.c protocol/field.h protocol/frame.c protocol/frame.h protocol/link/baud.c \
	protocol/link/baud.h protocol/link/gateway.c protocol/link/gateway.h \
	protocol/link/unsolicited.c protocol/link/unsolicited.h protocol/link/telnet.c \
	protocol/link/telnet.h protocol/link/link.c protocol/link/link.h protocol/link/peer.c \
	protocol/link/peer.h protocol/link/agreement.c protocol/link/agreement.h \
	protocol/link/connection.c protocol/link/connection.h protocol/prefetch.h \
	protocol/host/resolver.c protocol/host/resolver.h \
	protocol/host/serial.c protocol/host/tcp.c protocol/host/transport.h protocol/host/wake.c \
	protocol/host/wake.h protocol/model.c protocol/model.h protocol/profile.c protocol/profile.h \
	protocol/reply.c protocol/reply.h protocol/row.h protocol/value.c protocol/value.h
libsicp_a_SOURCES += protocol/item.c protocol/item.h protocol/survey.c protocol/survey.h
libsicp_a_SOURCES += protocol/host/port.c protocol/host/port.h protocol/host/workers.c \
	protocol/host/workers.h

UNIT_TESTS += tests/unit/test_reply tests/unit/test_profile
tests_unit_test_reply_SOURCES = tests/unit/test_reply.c tests/unit/hex.h
tests_unit_test_reply_LDADD = $(PROTOCOL_LIBS) -lcmocka
tests_unit_test_profile_LDADD = $(PROTOCOL_LIBS) -lcmocka

UNIT_TESTS += tests/unit/test_gateway
tests_unit_test_gateway_SOURCES = tests/unit/test_gateway.c tests/unit/hex.h
tests_unit_test_gateway_LDADD = $(PROTOCOL_LIBS) -lcmocka

UNIT_TESTS += tests/unit/test_host
tests_unit_test_host_SOURCES = tests/unit/test_host.c
tests_unit_test_host_LDADD = $(PROTOCOL_LIBS) -lcmocka

UNIT_TESTS += tests/unit/test_link
tests_unit_test_link_SOURCES = tests/unit/test_link.c tests/unit/hex.h
tests_unit_test_link_LDADD = $(PROTOCOL_LIBS) -lcmocka
