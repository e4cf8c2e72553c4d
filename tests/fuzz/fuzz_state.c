/* Input: a state file. What it yields is written and read again, and resumed by an engine among
 * simulated displays. */
#include "agent/state/format.h"
#include "agent/state/records.h"
#include "engine/engine.h"
#include "tests/fuzz/fuzz.h"
#include "tests/simulation/world.h"

#define RUN (20 * SICP_SECOND)

static struct state_reading read_bytes(const void *bytes, size_t length)
{
    FILE *stream = sicp_must(fmemopen((void *)bytes, length, "r"));
    struct state_reading reading = state_read(stream);
    fclose(stream);
    return reading;
}

static char *text_of(const struct memory *memory)
{
    char *text;
    size_t length;
    FILE *stream = sicp_must(open_memstream(&text, &length));
    assert(state_write(stream, memory));
    fclose(stream);
    return text;
}

static void assert_round_trip(const struct memory *memory)
{
    char *first = text_of(memory);
    struct state_reading again = read_bytes(first, strlen(first));
    assert(again.fault == STATE_WHOLE && records_count(again.memory) == records_count(memory));
    char *second = text_of(again.memory);
    assert(strcmp(first, second) == 0);
    memory_free(again.memory);
    free(first);
    free(second);
}

static void on_sent(void *context, const struct unit *unit, const struct order *order)
{
    (void)context, (void)unit, (void)order;
}

static void on_served(void *context, const struct unit *unit, const struct order *order,
                      const struct answer *answer, int32_t input)
{
    (void)context, (void)unit, (void)order, (void)answer, (void)input;
}

static void on_said(void *context, const struct unit *unit, const struct saying *saying,
                    bool prompt)
{
    (void)context, (void)unit, (void)saying, (void)prompt;
}

/* Display 1 is dead, 2 answers, and 3 and 4 are a chain whose state depends on the input. */
static struct config *build_site(struct site *site, size_t choice)
{
    static const enum wire_kind kinds[] = {WIRE_NETWORK, WIRE_NETWORK, WIRE_SERIAL};
    const struct habits habits = {.delay = 20 * SICP_MS};
    site_init(site, 1);
    site->tap = (struct wire_tap){.sent = on_sent, .served = on_served, .said = on_said};
    for (size_t i = 0; i < SICP_COUNT(kinds); i++)
        site_add_screen(site, site_add_wire(site, kinds[i]), SICP_2_07, habits);
    site_add_screen(site, site->wires[2], SICP_2_07, habits);
    site->wires[0]->fault = WIRE_REFUSING;
    site->wires[2]->fault = choice & 1 ? WIRE_UNPLUGGED : WIRE_SOUND;
    struct config *config = site_configure(site);
    config->notify_style = CONFIG_STYLE_BOTH;
    config->notify_delay = 5;
    return config;
}

/* No fuzzer would find the addresses of this site, so records get them, but for an empty one. */
static void match_addresses(struct memory *memory, struct engine *engine)
{
    struct memory *own = engine_remember(engine);
    for (size_t i = 0; i < memory->display_count; i++)
        for (size_t j = 0; j < own->display_count; j++)
            if (memory->displays[i].index == own->displays[j].index && *memory->displays[i].address)
                memory->displays[i].address = memory_keep_text(memory, own->displays[j].address);
    memory_free(own);
}

static void assert_storable(struct engine *engine)
{
    struct memory *memory = engine_remember(engine);
    assert_round_trip(memory);
    memory_free(memory);
}

static void resume(struct memory *memory, size_t choice)
{
    static struct site site;
    struct world world;
    memset(&site, 0, sizeof(site));
    struct config *config = build_site(&site, choice);
    world_init(&world, &site);
    struct engine *engine = engine_new(&world.calls, config, NULL);
    match_addresses(memory, engine);
    engine_resume(engine, memory);
    memory_free(memory);
    for (size_t i = 0; i < config->display_count; i++)
        assert(engine_view(engine)->displays[i]->health != FLEET_OK);
    assert_storable(engine);

    sicp_time until = stage_now(&site.stage) + RUN;
    while (agenda_step(&site.stage.agenda, until))
        free(engine_take_event(engine));
    assert_storable(engine);
    engine_free(engine);
    config_free(config);
    site_free(&site);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct state_reading reading = read_bytes(data, size);
    assert((reading.fault == STATE_WHOLE) == !*reading.problem);
    assert_round_trip(reading.memory);
    if (records_count(reading.memory))
        resume(reading.memory, size);
    else
        memory_free(reading.memory);
    return 0;
}
