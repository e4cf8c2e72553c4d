# A folder adds its cmocka programs to UNIT_TESTS.
check_PROGRAMS += $(UNIT_TESTS)
TESTS = $(UNIT_TESTS)
EXTRA_DIST += pytest.ini tests/captures tests/conftest.py tests/integration tests/platforms \
	tests/soak tests/system

# The tests mostly wait, so more run at once than there are cores: most in check-all, which the
# builds with sanitizers do not use. Nothing is written to the source folder, which distcheck makes
# read-only.
PYTEST_JOBS = 8
RUN_PYTEST = cd $(srcdir) && unset MAKEFLAGS MFLAGS MAKELEVEL && SICP_BUILD='$(abs_builddir)' \
	PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m pytest -q -p no:cacheprovider -n $(PYTEST_JOBS) \
	--dist loadgroup $(PYTEST_FLAGS)

.PHONY: check-unit check-integration check-system check-all programs
# All that the tests run, without running it.
programs: all
	$(MAKE) $(AM_MAKEFLAGS) $(check_PROGRAMS)
check-local: check-integration
check-unit: all
	$(MAKE) $(AM_MAKEFLAGS) check-TESTS
check-integration: all
	$(RUN_PYTEST) tests/integration
check-system: all
	$(RUN_PYTEST) tests/system
check-all: PYTEST_JOBS = 12
check-all: check-unit
	$(RUN_PYTEST) tests/integration tests/system
