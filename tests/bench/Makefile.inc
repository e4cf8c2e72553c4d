# What scripts/bench runs beside the product. `make check` builds them, so that they keep compiling.
BENCH_TOOLS = tests/bench/bare_loop tests/bench/null_agent tests/bench/timed_client
check_PROGRAMS += $(BENCH_TOOLS)
tests_bench_bare_loop_LDADD = $(PROTOCOL_LIBS)
tests_bench_null_agent_LDADD = $(SNMP_AGENT_LIBS)
tests_bench_timed_client_LDADD = $(PROTOCOL_LIBS) $(SNMP_LIBS)
EXTRA_DIST += tests/bench/alarms.py tests/bench/bench.py tests/bench/chain.py tests/bench/fleet.py \
	tests/bench/growth.py tests/bench/long_chain.py tests/bench/rig.py tests/bench/scale.py \
	tests/bench/bulk.py tests/bench/sites.py \
	tests/bench/entities.py tests/bench/status.py tests/bench/table.py tests/bench/web.py

bench-programs: all $(BENCH_TOOLS)
.PHONY: bench-programs
