#include "engine/display/transition.h"

#include "engine/common/core.h"

/* How long a display that answers gets to find its input and light its screen, or to go off. */
#define SETTLING (15 * SICP_SECOND)
/* The allowance is boot_limit and this: enough to go off, start, settle and change the source. */
#define ALLOWANCE_BEYOND_START (60 * SICP_SECOND)
/* A display that shows no picture has no round that could renew its allowance. This pause does. */
#define RENEWING_PAUSE (120 * SICP_SECOND)

void transition_init(struct transition *transition)
{
    *transition = (struct transition){.kind = FLEET_STEADY};
}

/* Ends the excuse now, and takes back the part of the allowance that it has not used. */
static void stop_excusing(struct transition *transition, sicp_time now)
{
    transition->allowance += later(transition->excused_until - now, 0);
    transition->excused_until = earlier(transition->excused_until, now);
}

static bool is_renewed(const struct transition *transition, sicp_time now)
{
    return !transition->allowance_in_use || now >= transition->until + RENEWING_PAUSE;
}

bool transition_has_allowance(const struct transition *transition, sicp_time now)
{
    return is_renewed(transition, now) || transition->allowance > 0;
}

static void begin(struct transition *transition, const struct config_display *config,
                  enum fleet_transition kind, sicp_time length, sicp_time now)
{
    stop_excusing(transition, now);
    if (is_renewed(transition, now))
        transition->allowance = config->boot_limit * SICP_SECOND + ALLOWANCE_BEYOND_START;
    transition->allowance_in_use = true;
    /* A firmware upgrade is the one start that may take longer than boot_limit. */
    if (length > later(config->boot_limit * SICP_SECOND, SETTLING))
        transition->allowance = later(transition->allowance, length + SETTLING);
    transition->kind = kind;
    transition->until = now + length;

    sicp_time excused = earlier(length, transition->allowance);
    if (excused == 0)
        return;
    transition->allowance -= excused;
    transition->excused_until = now + excused;
}

/* Begins a start or a switching off, in which readings do not age. */
static void begin_pause(struct transition *transition, const struct config_display *config,
                        enum fleet_transition kind, sicp_time length, sicp_time now)
{
    bool follows_start = transition->kind == FLEET_STARTING_UP;
    begin(transition, config, kind, length, now);
    if (transition->excused_until <= now)
        return;
    /* The answer that ends a start may come a moment after its time is up. */
    if (transition->paused_until < now && !follows_start)
        transition->paused_from = now;
    transition->paused_until = transition->excused_until;
}

void transition_start(struct transition *transition, const struct config_display *config,
                      unsigned seconds, sicp_time now)
{
    sicp_time length = seconds * SICP_SECOND;
    transition->answer_by = now + length;
    begin_pause(transition, config, FLEET_STARTING_UP, length, now);
}

void transition_go_on_starting(struct transition *transition, const struct config_display *config,
                               sicp_time now)
{
    begin_pause(transition, config, FLEET_STARTING_UP, transition->answer_by - now, now);
}

/* Some displays say that they are on, and then go quiet for the rest of their start. */
void transition_come_on(struct transition *transition, const struct config_display *config,
                        sicp_time now)
{
    if (!transition->answer_by)
        transition->answer_by = now + config->boot_limit * SICP_SECOND;
    transition->came_on_at = now;
    begin_pause(transition, config, FLEET_STARTING_UP, SETTLING, now);
    transition->answer_by =
        earlier(transition->answer_by, transition->excused_until + transition->allowance);
}

void transition_return(struct transition *transition, const struct config_display *config,
                       sicp_time now)
{
    begin_pause(transition, config, FLEET_STARTING_UP, SETTLING, now);
}

void transition_switch_off(struct transition *transition, const struct config_display *config,
                           sicp_time now)
{
    transition->answer_by = 0;
    begin_pause(transition, config, FLEET_SWITCHING_OFF, SETTLING, now);
}

/* A display may try one input after another as it starts, so that stays part of the start. It is no
 * reason for readings not to age. */
void transition_switch_source(struct transition *transition, const struct config_display *config,
                              sicp_time now)
{
    enum fleet_transition kind = now < transition->until ? transition->kind : FLEET_STEADY;
    bool in_start = kind == FLEET_STARTING_UP && now < transition->paused_until;
    if (kind != FLEET_SWITCHING_OFF)
        begin(transition, config, in_start ? kind : FLEET_SWITCHING_SOURCE,
              later(SETTLING, transition->until - now), now);
}

void transition_seem_to_switch(struct transition *transition, const struct config_display *config,
                               sicp_time until, sicp_time now)
{
    begin(transition, config, FLEET_SWITCHING_SOURCE, until - now, now);
}

void transition_set_source(struct transition *transition, const struct config_display *config,
                           sicp_time shows_by, sicp_time now)
{
    transition->source_shows_by = shows_by;
    transition_switch_source(transition, config, now);
}

void transition_source_shown(struct transition *transition)
{
    transition->source_shows_by = 0;
}

void transition_round_done(struct transition *transition, const struct config_display *config,
                           sicp_time began_at, bool on, sicp_time now)
{
    /* A reload has given the display another address as it started, so no probe saw how that
     * ended. */
    if (on && transition->until > now + SETTLING)
        transition_come_on(transition, config, now);
    if (!on && transition->kind == FLEET_STARTING_UP)
        transition_abandon(transition, now);
    if (began_at >= transition->came_on_at || !on)
        transition->answer_by = 0;
    if (began_at >= transition->until)
        transition->kind = FLEET_STEADY;
}

void transition_renew_allowance(struct transition *transition)
{
    transition->allowance_in_use &= transition->kind != FLEET_STEADY;
}

void transition_abandon(struct transition *transition, sicp_time now)
{
    stop_excusing(transition, now);
    transition->paused_until = earlier(transition->paused_until, now);
    transition->kind = FLEET_STEADY;
    transition->until = earlier(transition->until, now);
    transition->answer_by = 0;
}

sicp_time transition_settles_at(const struct transition *transition)
{
    return transition->came_on_at ? transition->came_on_at + SETTLING : 0;
}

enum fleet_transition transition_excuse(const struct transition *transition, sicp_time now)
{
    return now < transition->excused_until ? transition->kind : FLEET_STEADY;
}

/* A reading leaves the pause as old as it entered it, and one that was too old stays so. */
sicp_time transition_ages_from(const struct transition *transition, sicp_time then, sicp_time limit)
{
    if (then + limit <= transition->paused_from || then >= transition->paused_until)
        return then;
    return transition->paused_until - later(transition->paused_from - then, 0);
}
