#include "control/desk.h"

#include "control/control.h"
#include "control/reply.h"
#include "protocol/effect.h"

#include <stdlib.h>
#include <string.h>

#define LOOK_TICK (10 * SICP_MS)
#define WRITE_TICK (100 * SICP_MS)
/* A link that a client has waited out holds up the polls, so it may not ask for longer. */
#define GUEST_MS_MAX 5000U

enum activity { IDLE, LOOKING, ASKING, ANSWERED, WRITING };

/* An engine for a monitor id that the configuration does not have. */
struct guest {
    struct config_display display;
    struct config config;
    struct engine *engine; /* from the first look on */
};

struct visit {
    struct desk *desk;
    LIST_ENTRY(visit) entry;
    uint64_t number;
    char *by;
    void (*send)(void *context, json_t *line); /* NULL once it has been ended */
    void *context;

    /* What it has opened: a display, or with a guest any display on the link. Zero for nothing. */
    uint32_t index;
    uint8_t id;
    char *link_name;
    struct guest *guest;
    bool trace;

    enum activity activity;
    struct sicp_timer timer;
    sicp_time looked_at;
    struct sicp_peer peer; /* of its framed Gets */
    json_t *result;        /* once ANSWERED */
    struct batch *batch;
    size_t cells;
    bool told_of_wake, told_of_start;
};

struct desk {
    struct engine *engine;
    struct sicp_world *world;
    struct engine_hooks hooks;
    LIST_HEAD(, visit) visits;
    size_t count;
    uint64_t last_number;
    uint32_t vocabulary;
};

static void tick_in(struct visit *visit, sicp_time pause)
{
    struct sicp_world *world = visit->desk->world;
    world->set_timer(world, &visit->timer, world->now(world) + pause);
}

static void tell(const struct visit *visit, json_t *line)
{
    if (visit->send)
        visit->send(visit->context, line);
    else
        json_decref(line);
}

static void close_display(struct visit *visit)
{
    struct guest *guest = visit->guest;
    if (guest) {
        if (guest->engine)
            engine_free(guest->engine);
        free(guest->display.name);
        free(guest->display.serial_code);
        free(guest);
    }
    free(visit->link_name);
    visit->guest = NULL;
    visit->link_name = NULL;
    visit->index = 0;
    visit->peer = (struct sicp_peer){0};
}

static void destroy(struct visit *visit)
{
    struct desk *desk = visit->desk;
    batch_free(visit->batch);
    close_display(visit);
    desk->world->drop_timer(desk->world, &visit->timer);
    LIST_REMOVE(visit, entry);
    desk->count--;
    json_decref(visit->result);
    free(visit->by);
    free(visit);
}

/* NULL if a reload has given its index to a display at another address, or to none. */
static const struct display_view *opened(const struct visit *visit)
{
    const struct display_view *display =
        fleet_find_display(engine_view(visit->desk->engine), visit->index);
    return display && visit->link_name && display->config->id == visit->id &&
                   strcmp(sicp_link_name(display->link->connection), visit->link_name) == 0
               ? display
               : NULL;
}

static struct engine *engine_of(const struct visit *visit)
{
    return visit->guest ? visit->guest->engine : visit->desk->engine;
}

/* The display that looks, writes and plain Gets are for. NULL for a guest before its look. */
static const struct display_view *subject(const struct visit *visit)
{
    if (!visit->guest)
        return opened(visit);
    return visit->guest->engine ? engine_view(visit->guest->engine)->displays[0] : NULL;
}

static void reply(struct visit *visit, json_t *line)
{
    const struct display_view *display = subject(visit);
    if (display)
        json_object_set_new(line, "state", reply_state_json(display));
    visit->activity = IDLE;
    tell(visit, line);
    if (!visit->send)
        tick_in(visit, 0);
}

static json_t *gone(void)
{
    return reply_error("sicpd has been reloaded, and no longer has the display as it was");
}

static const struct display_view *find_by_address(const struct fleet_view *view,
                                                  const struct sicp_endpoint *link, uint8_t id)
{
    const struct config *config = view->config;
    size_t place = config_find_link(config, link);
    const struct display_view *found = NULL;
    for (size_t i = 0; i < config->display_count && place < config->link_count; i++)
        if (config->displays[i].link == place && (!found || config->displays[i].id == id))
            found = view->displays[i];
    return found;
}

static const struct display_view *find_by_name(const struct fleet_view *view, const char *name)
{
    const struct config_display *config = config_find_display(view->config, name);
    return config ? fleet_find_display(view, config->index) : NULL;
}

static unsigned within_reason(unsigned ms)
{
    return ms < GUEST_MS_MAX ? ms : GUEST_MS_MAX;
}

/* Nothing in the configuration allows it dangerous commands. Where all else on its link is
 * read_only, it is too. */
static struct guest *guest_new(const struct config *config, const struct display_view *neighbour,
                               const struct control_request *request)
{
    struct guest *guest = sicp_alloc(1, sizeof(*guest));
    guest->display = (struct config_display){
        .index = UINT32_MAX,
        .name = sicp_printf("%s id %u", sicp_link_name(neighbour->link->connection), request->id),
        .location = "",
        .id = request->id,
        .hints = request->hints,
        .timeout_ms = within_reason(request->timeout_ms),
        .gap_ms = within_reason(request->gap_ms),
        .boot_wait = request->boot_wait,
        .read_only = true,
        .serial_code = sicp_copy(request->serial_code),
    };
    for (size_t i = 0; i < config->display_count; i++)
        if (config->displays[i].link == neighbour->config->link)
            guest->display.read_only &= config->displays[i].read_only;
    return guest;
}

static json_t *open_display(struct visit *visit, const struct control_request *request)
{
    const struct fleet_view *view = engine_view(visit->desk->engine);
    close_display(visit);
    const struct display_view *display = request->name
                                             ? find_by_name(view, request->name)
                                             : find_by_address(view, &request->link, request->id);
    if (!display)
        return json_pack("{sb}", "held", false);
    if (request->vocabulary != visit->desk->vocabulary)
        return reply_error("sicpd " PACKAGE_VERSION " has this link, and knows other settings than "
                           "this sicpctl; after an upgrade, restart sicpd");
    const struct sicp_link *link = display->link->connection;
    visit->index = display->index;
    visit->id = display->config->id;
    visit->link_name = sicp_copy(sicp_link_name(link));
    visit->trace = request->trace;
    if (!request->name && request->id != visit->id)
        visit->guest = guest_new(view->config, display, request);
    return json_pack("{sb so so so}", "held", true, "link",
                     field_endpoint_json(sicp_link_endpoint(link)), "link-name",
                     field_text_json(visit->link_name), "display",
                     reply_settings_json(visit->guest ? &visit->guest->display : display->config));
}

/* Only its writes are worth a line: nobody watches its health. */
static void on_guest_happened(void *context, uint32_t index, const char *kind, const char *line)
{
    (void)index;
    const struct engine_hooks *hooks = &((struct visit *)context)->desk->hooks;
    if (hooks->happened && strcmp(kind, "write") == 0)
        hooks->happened(hooks->context, 0, kind, line);
}

static bool admit_guest(struct visit *visit, bool presume_standby)
{
    struct guest *guest = visit->guest;
    guest->display.silent_in_standby = presume_standby;
    guest->config = (struct config){
        .displays = &guest->display,
        .display_count = 1,
        .links = (struct sicp_endpoint *)sicp_link_endpoint(opened(visit)->link->connection),
        .link_count = 1};
    guest->engine = engine_new_guest(visit->desk->engine, visit->index, &guest->config,
                                     &(struct engine_hooks){.happened = on_guest_happened,
                                                            .asker = visit->number,
                                                            .context = visit});
    return guest->engine != NULL;
}

static void follow_look(struct visit *visit)
{
    const struct display_view *display = subject(visit);
    if (!display)
        reply(visit, gone());
    else if (engine_has_probed(engine_of(visit), display->index, visit->looked_at))
        reply(visit, json_object());
    else
        tick_in(visit, LOOK_TICK);
}

static void look(struct visit *visit, const struct control_request *request)
{
    if (visit->guest && (visit->guest->engine || !admit_guest(visit, request->presume_standby))) {
        reply(visit, reply_error("monitor id %u on %s is in use through sicpd; try again later",
                                 visit->guest->display.id, visit->link_name));
        return;
    }
    visit->activity = LOOKING;
    visit->looked_at = visit->desk->world->now(visit->desk->world);
    engine_probe_now(engine_of(visit), subject(visit)->index);
    follow_look(visit);
}

/* This may be inside a reload, when the view is not to be read. */
static void on_result(void *context, const struct sicp_result *result)
{
    struct visit *visit = context;
    visit->result = json_pack("{so}", "result", reply_result_json(result));
    visit->activity = ANSWERED;
    tick_in(visit, 0);
}

static struct sicp_peer *peer_for(struct visit *visit, const struct control_request *request)
{
    if (visit->peer.id != request->id)
        visit->peer = (struct sicp_peer){.id = request->id};
    visit->peer.framing = request->framing;
    visit->peer.timeout_ms = within_reason(request->timeout_ms);
    visit->peer.gap_ms = within_reason(request->gap_ms);
    return &visit->peer;
}

static void ask(struct visit *visit, const struct control_request *request)
{
    struct fleet_raw_get get = {
        .index = request->framed ? visit->index : subject(visit)->index,
        .request = request->get,
        .peer = request->framed ? peer_for(visit, request) : NULL,
        .probe = request->probe,
        .asker = visit->number,
        .answered = on_result,
        .context = visit,
    };
    visit->activity = ASKING;
    if (!engine_raw_get(request->framed ? visit->desk->engine : engine_of(visit), &get))
        reply(visit, reply_error("sicpd does not send command %02X as a Get, since this display "
                                 "might take it for a Set",
                                 request->get.message.opcode));
}

/* Power on can take minutes, so its news does not wait for the verdict. */
static void tell_progress(struct visit *visit)
{
    const struct display_view *display = subject(visit);
    for (size_t i = 0; i < visit->cells; i++) {
        struct fleet_outcome outcome = batch_outcome(visit->batch, i);
        if (!sicp_powers_on(&outcome.change))
            continue;
        if (!visit->told_of_wake && outcome.wake_error) {
            tell(visit, json_pack("{ss ss}", "notice", "wake", "text", outcome.wake_error));
            visit->told_of_wake = true;
        }
        if (!visit->told_of_start && outcome.state == FLEET_PENDING && display &&
            display->reachability == FLEET_STARTING) {
            tell(visit, json_pack("{ss}", "notice", "starting"));
            visit->told_of_start = true;
        }
    }
}

static void on_written(void *context)
{
    struct visit *visit = context;
    tell_progress(visit);
    json_t *outcomes = json_array();
    for (size_t i = 0; i < visit->cells; i++) {
        struct fleet_outcome outcome = batch_outcome(visit->batch, i);
        json_array_append_new(outcomes, reply_outcome_json(&outcome));
    }
    batch_free(visit->batch);
    visit->batch = NULL;
    reply(visit, json_pack("{so}", "outcomes", outcomes));
}

static void write_changes(struct visit *visit, const struct control_request *request)
{
    visit->cells = request->count ? request->count : 1;
    struct fleet_target *targets = sicp_alloc(visit->cells, sizeof(*targets));
    targets[0] = (struct fleet_target){.index = subject(visit)->index, .raw = &request->raw};
    for (size_t i = 0; i < request->count; i++)
        targets[i] =
            (struct fleet_target){.index = targets[0].index, .change = request->changes[i]};
    visit->activity = WRITING;
    visit->told_of_wake = visit->told_of_start = false;
    visit->batch = engine_write(
        engine_of(visit),
        &(struct fleet_request){.targets = targets,
                                .count = visit->cells,
                                .mode = request->rehearsal ? FLEET_REHEARSAL : FLEET_THOROUGH,
                                .wait = request->wait,
                                .by = visit->by,
                                .asker = visit->number,
                                .dry_run = request->dry_run,
                                .presume_standby = request->presume_standby,
                                .answered = on_written,
                                .context = visit});
    free(targets);
    tick_in(visit, WRITE_TICK);
}

static void on_tick(void *context)
{
    struct visit *visit = context;
    json_t *result = visit->result;
    if (visit->activity == LOOKING) {
        follow_look(visit);
    } else if (visit->activity == ANSWERED) {
        visit->result = NULL;
        reply(visit, result);
    } else if (visit->activity == WRITING) {
        tell_progress(visit);
        tick_in(visit, WRITE_TICK);
    } else if (visit->activity == IDLE && !visit->send) {
        destroy(visit);
    }
}

void visit_request(struct visit *visit, const struct control_request *request)
{
    if (request->op == CONTROL_OPEN)
        reply(visit, open_display(visit, request));
    else if (!visit->link_name)
        reply(visit, reply_error("no display has been opened"));
    else if (!opened(visit))
        reply(visit, gone());
    else if (request->op == CONTROL_LOOK)
        look(visit, request);
    else if (!subject(visit) && !request->framed)
        reply(visit, reply_error("the display has not been looked for"));
    else if (request->op == CONTROL_ASK)
        ask(visit, request);
    else
        write_changes(visit, request);
}

struct visit *visit_begin(struct desk *desk, const char *by,
                          void (*send)(void *context, json_t *line), void *context)
{
    struct visit *visit = sicp_alloc(1, sizeof(*visit));
    *visit = (struct visit){.desk = desk,
                            .number = ++desk->last_number,
                            .by = sicp_copy(by),
                            .send = send,
                            .context = context,
                            .timer = {.fire = on_tick, .context = visit}};
    LIST_INSERT_HEAD(&desk->visits, visit, entry);
    desk->count++;
    return visit;
}

uint64_t visit_number(const struct visit *visit)
{
    return visit->number;
}

/* The engine finishes a write without its batch, but a guest's engine is the visit's own. */
void visit_end(struct visit *visit)
{
    visit->send = NULL;
    if (visit->activity != ASKING && !(visit->activity == WRITING && visit->guest))
        destroy(visit);
}

struct desk *desk_new(struct engine *engine, struct sicp_world *world,
                      const struct engine_hooks *hooks)
{
    struct desk *desk = sicp_alloc(1, sizeof(*desk));
    *desk = (struct desk){
        .engine = engine, .world = world, .hooks = *hooks, .vocabulary = control_vocabulary()};
    return desk;
}

void desk_dismiss_guests(struct desk *desk)
{
    struct visit *visit;
    LIST_FOREACH (visit, &desk->visits, entry) {
        if (!visit->guest || !visit->guest->engine)
            continue;
        engine_dismiss(visit->guest->engine);
        engine_free(visit->guest->engine);
        visit->guest->engine = NULL;
        visit->index = 0;
    }
}

void desk_free(struct desk *desk)
{
    for (struct visit *visit = LIST_FIRST(&desk->visits), *next; visit; visit = next) {
        next = LIST_NEXT(visit, entry);
        destroy(visit);
    }
    free(desk);
}

size_t desk_visit_count(const struct desk *desk)
{
    return desk->count;
}

void desk_take_frame(const struct desk *desk, const struct fleet_frame *frame)
{
    if (!frame->asker)
        return;
    const struct visit *visit;
    LIST_FOREACH (visit, &desk->visits, entry)
        if (visit->number == frame->asker && visit->trace)
            tell(visit, reply_frame_json(frame));
}
