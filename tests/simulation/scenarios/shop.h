/* A site of screens on network ports, for the scenarios of sites, switching and overrides. The
 * oracle does not watch: each scenario says what is right. The first day begins at 08:00. */
#ifndef SCENARIOS_SHOP_H
#define SCENARIOS_SHOP_H

#include "tests/simulation/scenarios/scene.h"

#define SITE 101
#define SHOP(keys) "{ index = 101; name = \"s101\"; expect_power = \"on\"; " keys " }"
#define HOURS "expect_hours = \"06:00-09:00\"; "
#define SWITCHED HOURS "switching = true; outside_hours = \"off\"; "
#define UNPOWERED HOURS "outside_hours = \"unpowered\"; "

#define ANSWERING ((struct habits){.boot = 20 * SICP_SECOND})
#define OFFLINE ((struct habits){.boot = 20 * SICP_SECOND, .standby = STANDBY_OFFLINE})

static inline struct rig *shop_of(void **state, const char *site, size_t count,
                                  struct habits habits)
{
    struct rig *rig = *state;
    rig->watched = false;
    rig->site.style = CONFIG_STYLE_ALARMS;
    rig->site.sites = site;
    while (rig->site.screen_count < count) {
        struct screen *screen = add_lone(rig, habits);
        screen->draft.site = SITE;
        screen->draft.has_mac = habits.standby == STANDBY_OFFLINE;
    }
    return rig;
}

/* `hour` goes on past 24. */
static inline void pass_until(struct rig *rig, int hour, int minute)
{
    pass_ms(rig, ((hour - 8) * HOUR + minute * MINUTE - rig_now(rig)) / SICP_MS);
}

static inline void cut(struct rig *rig, enum wire_fault fault)
{
    for (size_t i = 0; i < rig->site.wire_count; i++)
        wire_suffer(rig->site.wires[i], fault);
}

static inline void override(struct rig *rig, int32_t source)
{
    struct fleet_override asked = {.index = SITE, .is_group = true, .source = source};
    assert_int_equal(engine_override(rig->engine, &asked), FLEET_DONE);
}

static inline unsigned lit(const struct rig *rig)
{
    unsigned count = 0;
    for (size_t i = 0; i < rig->site.screen_count; i++)
        count += unit_is_on(&rig->site.screens[i]->unit);
    return count;
}

static inline void assert_pages(const struct rig *rig, unsigned raised, unsigned cleared)
{
    assert_int_equal(rig->notices[FLEET_ALARM_RAISED], raised);
    assert_int_equal(rig->notices[FLEET_ALARM_CLEARED], cleared);
    assert_int_equal(rig->notices[FLEET_WRITE_FAILED], 0);
}

#endif
