# A folder adds its cmocka programs to UNIT_TESTS.
check_PROGRAMS += $(UNIT_TESTS)
TESTS = $(UNIT_TESTS)
EXTRA_DIST += tests/conftest.py tests/integration tests/system
