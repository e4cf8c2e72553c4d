# libFuzzer targets. Only scripts/fuzz builds them, with clang; each has a folder in seeds/.
EXTRA_PROGRAMS = tests/fuzz/fuzz_codec tests/fuzz/fuzz_config tests/fuzz/fuzz_csv \
	tests/fuzz/fuzz_dump tests/fuzz/fuzz_frame tests/fuzz/fuzz_ini tests/fuzz/fuzz_range \
	tests/fuzz/fuzz_reply
EXTRA_PROGRAMS += tests/fuzz/fuzz_capture tests/fuzz/fuzz_control tests/fuzz/fuzz_state
EXTRA_DIST += tests/fuzz/fuzz.h tests/fuzz/seeds
FUZZ_ENGINE = -fsanitize=fuzzer

tests_fuzz_fuzz_capture_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_capture_LDADD = $(CTL_LIBS) $(PROTOCOL_LIBS)
tests_fuzz_fuzz_codec_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_codec_LDADD = $(PROTOCOL_LIBS)
tests_fuzz_fuzz_config_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_config_LDADD = $(CONFIG_TEST_LIBS)
tests_fuzz_fuzz_control_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_control_LDADD = $(CONTROL_LIBS) $(JANSSON_LIBS) $(PROTOCOL_LIBS)
tests_fuzz_fuzz_csv_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_csv_LDADD = $(CONFIG_TEST_LIBS)
tests_fuzz_fuzz_dump_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_dump_LDADD = $(CTL_LIBS) $(PROTOCOL_LIBS)
tests_fuzz_fuzz_frame_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_frame_LDADD = $(PROTOCOL_LIBS)
tests_fuzz_fuzz_ini_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_ini_LDADD = $(CHECK_LIBS)
tests_fuzz_fuzz_range_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_range_LDADD = $(CHECK_LIBS)
tests_fuzz_fuzz_reply_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_reply_LDADD = $(PROTOCOL_LIBS)
tests_fuzz_fuzz_state_LDFLAGS = $(FUZZ_ENGINE)
tests_fuzz_fuzz_state_LDADD = libsimulation.a $(AGENT_LIBS)
