noinst_LIBRARIES += libengine.a
ENGINE_LIBS = libengine.a
libengine_a_SOURCES = \
	engine/assess.c engine/assess.h engine/backoff.c engine/backoff.h engine/batch.c \
	engine/batch.h engine/cause.c engine/cause.h engine/chain.c engine/chain.h \
	engine/commands.h engine/core.c engine/core.h engine/display.c engine/display.h \
	engine/drift.c engine/drift.h \
	engine/duty.c engine/duty.h engine/engine.c engine/engine.h engine/events.c \
	engine/events.h engine/evidence.c engine/evidence.h engine/health.c engine/health.h \
	engine/line.c engine/line.h engine/multicast.c engine/multicast.h engine/plan.c \
	engine/plan.h engine/poll.c engine/poll.h engine/probe.c engine/probe.h \
	engine/question.c engine/question.h engine/queue.c engine/queue.h engine/request.h \
	engine/roster.c engine/roster.h engine/rules.c engine/rules.h engine/start.c \
	engine/start.h engine/state.c engine/state.h engine/step.c engine/step.h engine/sweep.c \
	engine/sweep.h engine/verify.c engine/verify.h engine/view.c engine/view.h \
	engine/write.c engine/write.h

UNIT_TESTS += tests/unit/test_fleet
tests_unit_test_fleet_LDADD = $(ENGINE_LIBS) $(CONFIG_LIBS) $(PROTOCOL_LIBS) -lcmocka
