check_LIBRARIES += libsimulation.a
libsimulation_a_SOURCES = \
	tests/simulation/agenda.c tests/simulation/agenda.h tests/simulation/answer.c \
	tests/simulation/answer.h tests/simulation/chance.c tests/simulation/chance.h \
	tests/simulation/chores.c tests/simulation/chores.h \
	tests/simulation/clients.c tests/simulation/clients.h \
	tests/simulation/rival.c tests/simulation/rival.h \
	tests/simulation/labels.c tests/simulation/labels.h \
	tests/simulation/layout.c tests/simulation/layout.h tests/simulation/manager.c \
	tests/simulation/manager.h tests/simulation/mishaps.c tests/simulation/mishaps.h \
	tests/simulation/rig.c tests/simulation/rig.h tests/simulation/run.c tests/simulation/run.h \
	tests/simulation/site.c tests/simulation/site.h tests/simulation/stage.c \
	tests/simulation/stage.h tests/simulation/unit.c tests/simulation/unit.h \
	tests/simulation/wire.c tests/simulation/wire.h tests/simulation/world.c \
	tests/simulation/world.h tests/simulation/store.c tests/simulation/store.h \
	tests/simulation/life/changes.c tests/simulation/life/changes.h \
	tests/simulation/life/faults.c tests/simulation/life/faults.h \
	tests/simulation/life/judge.c tests/simulation/life/judge.h \
	tests/simulation/life/life.c tests/simulation/life/life.h \
	tests/simulation/life/prospect.c tests/simulation/life/prospect.h \
	tests/simulation/life/receiver.c tests/simulation/life/receiver.h \
	tests/simulation/life/routine.c tests/simulation/life/routine.h \
	tests/simulation/life/shop.c tests/simulation/life/shop.h \
	tests/simulation/life/town.c tests/simulation/life/town.h \
	tests/simulation/life/truth.c tests/simulation/life/truth.h \
	tests/simulation/life/upkeep.c tests/simulation/life/upkeep.h \
	tests/simulation/sites/estate.c tests/simulation/sites/estate.h \
	tests/simulation/sites/referee.c tests/simulation/sites/referee.h \
	tests/simulation/sites/sites.c tests/simulation/sites/sites.h \
	tests/simulation/sites/timetable.c tests/simulation/sites/timetable.h \
	tests/simulation/oracle/frames.c tests/simulation/oracle/frames.h \
	tests/simulation/oracle/health.c tests/simulation/oracle/health.h \
	tests/simulation/oracle/ledger.c tests/simulation/oracle/ledger.h \
	tests/simulation/oracle/notices.c tests/simulation/oracle/notices.h \
	tests/simulation/oracle/oracle.c tests/simulation/oracle/oracle.h \
	tests/simulation/oracle/outcomes.c tests/simulation/oracle/outcomes.h \
	tests/simulation/oracle/values.c tests/simulation/oracle/values.h \
	tests/simulation/oracle/witness.c tests/simulation/oracle/witness.h
SIMULATION_LIBS = libsimulation.a $(CONTROL_LIBS) $(STATUS_LIBS) $(ENGINE_LIBS) $(CONFIG_LIBS) \
	$(JANSSON_LIBS) $(PROTOCOL_LIBS)

check_PROGRAMS += sicp-simulation
sicp_simulation_SOURCES = tests/simulation/main.c
sicp_simulation_LDADD = $(SIMULATION_LIBS)

check_LIBRARIES += libscene.a
libscene_a_SOURCES = tests/simulation/scenarios/scene.c tests/simulation/scenarios/scene.h \
	tests/simulation/scenarios/shop.h
SCENE_LIBS = libscene.a $(SIMULATION_LIBS) -lcmocka

UNIT_TESTS += tests/simulation/scenarios/test_groups tests/simulation/scenarios/test_health \
	tests/simulation/scenarios/test_polling tests/simulation/scenarios/test_power \
	tests/simulation/scenarios/test_seeds tests/simulation/scenarios/test_writes
tests_simulation_scenarios_test_groups_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_health_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_polling_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_power_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_seeds_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_writes_LDADD = $(SCENE_LIBS)
UNIT_TESTS += tests/simulation/scenarios/test_drift tests/simulation/scenarios/test_nights \
	tests/simulation/scenarios/test_telling
UNIT_TESTS += tests/simulation/scenarios/test_identity
tests_simulation_scenarios_test_identity_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_drift_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_nights_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_telling_LDADD = $(SCENE_LIBS)
UNIT_TESTS += tests/simulation/scenarios/test_grounds tests/simulation/scenarios/test_transitions
tests_simulation_scenarios_test_grounds_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_transitions_LDADD = $(SCENE_LIBS)
UNIT_TESTS += tests/simulation/scenarios/test_alarms
tests_simulation_scenarios_test_alarms_LDADD = $(SCENE_LIBS)
UNIT_TESTS += tests/simulation/scenarios/test_sites tests/simulation/scenarios/test_switching \
	tests/simulation/scenarios/test_overrides
tests_simulation_scenarios_test_switching_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_overrides_LDADD = $(SCENE_LIBS)
tests_simulation_scenarios_test_sites_LDADD = $(SCENE_LIBS)
EXTRA_DIST += tests/simulation/mutants.ini
