libsicpd_a_SOURCES += \
	agent/state/fields.c agent/state/fields.h agent/state/file.c agent/state/file.h \
	agent/state/format.c agent/state/format.h agent/state/recall.c agent/state/recall.h \
	agent/state/keeper.c agent/state/keeper.h \
	agent/state/pace.c agent/state/pace.h agent/state/records.c agent/state/records.h

UNIT_TESTS += tests/unit/test_state
tests_unit_test_state_CPPFLAGS = $(AM_CPPFLAGS) -DTEST_DATA='"$(abs_srcdir)/tests"'
tests_unit_test_state_LDADD = $(AGENT_LIBS) -lcmocka
