# The catalogue against the documents' own bytes, and the properties of its codecs.
UNIT_TESTS += tests/unit/test_frames tests/unit/test_commands tests/unit/test_roundtrip
EXTRA_DIST += tests/unit/data/frames.txt tests/unit/data/commands.txt

check_LIBRARIES += libtable.a
libtable_a_SOURCES = tests/unit/table.c tests/unit/table.h
libtable_a_CPPFLAGS = $(AM_CPPFLAGS) -DTEST_DATA='"$(abs_srcdir)/tests/unit/data"'

tests_unit_test_frames_LDADD = libtable.a $(PROTOCOL_LIBS) -lcmocka
tests_unit_test_commands_SOURCES = tests/unit/test_commands.c \
	tests/unit/command_lines.c tests/unit/command_lines.h
tests_unit_test_commands_LDADD = libtable.a $(PROTOCOL_LIBS) -lcmocka
tests_unit_test_roundtrip_LDADD = $(PROTOCOL_LIBS) -lcmocka
