noinst_LIBRARIES += libengine.a
ENGINE_LIBS = libengine.a
libengine_a_SOURCES = \
	engine/engine.c engine/engine.h engine/reload.c engine/reload.h engine/remember.c \
	engine/remember.h engine/override.c engine/override.h \
	engine/alarm/site.c engine/alarm/site.h \
	engine/display/expectation.c engine/display/expectation.h \
	engine/switch/goals.c engine/switch/goals.h engine/switch/switching.c engine/switch/switching.h \
	engine/alarm/alarm_list.c engine/alarm/alarm_list.h engine/alarm/alarms.c engine/alarm/alarms.h \
	engine/alarm/subject.c engine/alarm/subject.h \
	engine/alarm/assess.c engine/alarm/assess.h engine/alarm/health.c engine/alarm/health.h \
	engine/common/assertion.h engine/common/cause.c engine/common/cause.h engine/common/core.c \
	engine/common/core.h engine/common/drift.c engine/common/drift.h engine/common/events.c \
	engine/common/events.h engine/common/priority.h engine/common/request.h engine/common/view.c \
	engine/common/view.h engine/common/grounds.c engine/common/grounds.h engine/common/memory.c \
	engine/common/memory.h \
	engine/display/backoff.c engine/display/backoff.h engine/display/cache.c \
	engine/display/cache.h engine/display/commands.h engine/display/configure.c \
	engine/display/configure.h engine/display/display.c engine/display/display.h \
	engine/display/dropouts.c engine/display/dropouts.h \
	engine/display/overheard.c engine/display/overheard.h \
	engine/display/evidence.c engine/display/evidence.h engine/display/identity.c \
	engine/display/identity.h engine/display/link.c engine/display/link.h engine/display/model.c \
	engine/display/model.h engine/display/presence.c engine/display/presence.h \
	engine/display/reading.c engine/display/reading.h engine/display/silence.c \
	engine/display/silence.h engine/display/state.c engine/display/state.h \
	engine/display/outages.c engine/display/outages.h engine/display/transition.c \
	engine/display/transition.h \
	engine/read/health_poll.c engine/read/health_poll.h engine/read/probe.c engine/read/probe.h \
	engine/read/raw_get.c engine/read/raw_get.h engine/read/settings_poll.c \
	engine/read/settings_poll.h \
	engine/schedule/scheduler.c engine/schedule/scheduler.h engine/schedule/shares.c \
	engine/schedule/shares.h engine/schedule/shortlist.c engine/schedule/shortlist.h \
	engine/schedule/task.h \
	engine/write/batch.c engine/write/batch.h engine/write/multicast.c engine/write/multicast.h \
	engine/write/plan.c engine/write/plan.h engine/write/queue.c engine/write/queue.h \
	engine/write/rules.c engine/write/rules.h engine/write/stagger.c engine/write/stagger.h \
	engine/write/start.c engine/write/start.h engine/write/step.c engine/write/step.h \
	engine/write/check.c engine/write/check.h engine/write/outcome.c engine/write/outcome.h \
	engine/write/undo.c engine/write/undo.h engine/write/write.c engine/write/write.h

UNIT_TESTS += tests/unit/test_assertions tests/unit/test_fleet
tests_unit_test_assertions_LDADD = $(ENGINE_LIBS) $(CONFIG_LIBS) $(PROTOCOL_LIBS) -lcmocka
tests_unit_test_fleet_LDADD = $(ENGINE_LIBS) $(CONFIG_LIBS) $(PROTOCOL_LIBS) -lcmocka
