bin_PROGRAMS += sicp-sim
sicp_sim_SOURCES = \
	tools/sim/address.c tools/sim/address.h tools/sim/answer.c \
	tools/sim/command.c tools/sim/command.h tools/sim/control.c tools/sim/control.h \
	tools/sim/display.c tools/sim/fleet.c tools/sim/input.c tools/sim/keys.c tools/sim/keys.h \
	tools/sim/link.c tools/sim/log.c tools/sim/main.c tools/sim/modes.c tools/sim/modes.h \
	tools/sim/options.c tools/sim/options.h tools/sim/pty.c tools/sim/reply.c tools/sim/sim.h \
	tools/sim/replay.c tools/sim/replay.h \
	tools/sim/state.c tools/sim/state.h tools/sim/wire.c tools/sim/wol.c tools/sim/wol.h \
	tools/sim/words.c tools/sim/words.h
sicp_sim_LDADD = $(CAPTURE_LIBS) $(PROTOCOL_LIBS) $(JANSSON_LIBS)
dist_man_MANS += tools/sim/sicp-sim.1

include tests/unit/catalogue.inc
