#include "control/dispatch.h"

#include "control/bulk.h"
#include "control/control.h"
#include "control/override.h"
#include "control/reply.h"
#include "engine/common/cause.h"
#include "protocol/effect.h"

#include <stdlib.h>
#include <string.h>

#define LOOK_TICK (10 * SICP_MS)
#define WRITE_TICK (100 * SICP_MS)
/* The longest timeout or gap that a client may choose. While the link waits for that client, the
 * polls of its other displays wait too. */
#define CLIENT_MS_MAX 5000U

enum activity { IDLE, LOOKING, ASKING, ANSWERED, WRITING };

/* An engine for a monitor id that the configuration does not have. */
struct guest {
    struct config_display display;
    struct config config;
    struct engine *engine; /* NULL until the client's look request */
};

struct dispatch_client {
    struct dispatch *dispatch;
    LIST_ENTRY(dispatch_client) entry;
    uint64_t number;
    char *by;
    void (*send)(void *context, json_t *line); /* NULL once the client has been ended */
    void *context;

    /* The index and monitor id of the configured display that the client has opened; the index is
     * zero for none. With a guest, they are those of any display on the guest's link. */
    uint32_t index;
    uint8_t id;
    char *link_name;
    struct guest *guest;
    bool trace;

    enum activity activity;
    struct sicp_timer timer;
    sicp_time looked_at;
    struct sicp_peer peer; /* the link's state for Gets whose id and framing the client chooses */
    struct raw_get *get;   /* while ASKING */
    json_t *result;        /* the reply to send, while ANSWERED */
    struct batch *batch;
    size_t target_count;
    bool told_of_wake, told_of_start;

    struct choice choice;
    struct bulk *bulk;               /* of its latest set request, or NULL */
    struct override_watch *override; /* likewise */
};

struct dispatch {
    struct engine *engine;
    struct sicp_world *world;
    struct engine_hooks hooks;
    LIST_HEAD(, dispatch_client) clients;
    size_t count;
    uint64_t last_number;
    uint32_t vocabulary;
    struct address_book addresses;
};

static void tick_in(struct dispatch_client *client, sicp_time pause)
{
    struct sicp_world *world = client->dispatch->world;
    world->set_timer(world, &client->timer, world->now(world) + pause);
}

static void send_line(const struct dispatch_client *client, json_t *line)
{
    if (client->send)
        client->send(client->context, line);
    else
        json_decref(line);
}

static void close_display(struct dispatch_client *client)
{
    struct guest *guest = client->guest;
    if (guest) {
        if (guest->engine)
            engine_free(guest->engine);
        free(guest->display.name);
        free(guest->display.serial_code);
        free(guest);
    }
    free(client->link_name);
    client->guest = NULL;
    client->link_name = NULL;
    client->index = 0;
    client->peer = (struct sicp_peer){0};
}

static void destroy(struct dispatch_client *client)
{
    struct dispatch *dispatch = client->dispatch;
    batch_free(client->batch);
    bulk_free(client->bulk);
    override_watch_free(client->override);
    choice_clear(&client->choice);
    close_display(client);
    dispatch->world->drop_timer(dispatch->world, &client->timer);
    LIST_REMOVE(client, entry);
    dispatch->count--;
    json_decref(client->result);
    free(client->by);
    free(client);
}

/* The configured display that the client has opened. NULL if there is none, or if a reload has
 * removed it or given its index to a display at another address. */
static const struct display_view *opened_display(const struct dispatch_client *client)
{
    const struct display_view *display =
        fleet_find_display(engine_view(client->dispatch->engine), client->index);
    return display && client->link_name && display->config->id == client->id &&
                   strcmp(sicp_link_name(display->link->connection), client->link_name) == 0
               ? display
               : NULL;
}

static struct engine *engine_of(const struct dispatch_client *client)
{
    return client->guest ? client->guest->engine : client->dispatch->engine;
}

/* The display that the client's looks, writes and ordinary Gets go to: the guest's, or else the
 * opened one. NULL for a guest whose engine has not been started by a look. */
static const struct display_view *target_display(const struct dispatch_client *client)
{
    if (!client->guest)
        return opened_display(client);
    return client->guest->engine ? engine_view(client->guest->engine)->displays[0] : NULL;
}

static void reply(struct dispatch_client *client, json_t *line)
{
    const struct display_view *display = target_display(client);
    if (display)
        json_object_set_new(line, "state", reply_state_json(display));
    client->activity = IDLE;
    send_line(client, line);
    if (!client->send)
        tick_in(client, 0);
}

static json_t *reloaded_error(void)
{
    return reply_error("sicpd has been reloaded, and no longer has the display as it was");
}

static const struct display_view *find_by_name(const struct fleet_view *view, const char *name)
{
    const struct config_display *config = config_find_display(view->config, name);
    return config ? fleet_find_display(view, config->index) : NULL;
}

static unsigned clamp_ms(unsigned ms)
{
    return ms < CLIENT_MS_MAX ? ms : CLIENT_MS_MAX;
}

/* A guest is read_only if all displays in service on its link are, so that an unlisted id is no way
 * around that guard. */
static bool is_link_read_only(const struct config *config, const struct display_view *neighbour)
{
    for (size_t i = 0; i < config->display_count; i++)
        if (config->displays[i].link == neighbour->config->link && !config->displays[i].read_only &&
            !config->displays[i].out_of_service)
            return false;
    return true;
}

/* A guest never gets allow_dangerous, since no configuration grants it. */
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
        .timeout_ms = clamp_ms(request->timeout_ms),
        .gap_ms = clamp_ms(request->gap_ms),
        .boot_wait = request->boot_wait,
        .boot_limit = CONFIG_BOOT_LIMIT,
        .read_only = is_link_read_only(config, neighbour),
        .serial_code = sicp_copy(request->serial_code),
    };
    return guest;
}

static json_t *open_display(struct dispatch_client *client, const struct control_request *request)
{
    const struct fleet_view *view = engine_view(client->dispatch->engine);
    close_display(client);
    const struct display_view *display =
        request->name
            ? find_by_name(view, request->name)
            : address_find(&client->dispatch->addresses, view, &request->link, request->id);
    if (!display)
        return json_pack("{sb}", "held", false);
    if (request->vocabulary != client->dispatch->vocabulary)
        return reply_other_vocabulary();
    const struct sicp_link *link = display->link->connection;
    client->index = display->index;
    client->id = display->config->id;
    client->link_name = sicp_copy(sicp_link_name(link));
    client->trace = request->trace;
    if (!request->name && request->id != client->id)
        client->guest = guest_new(view->config, display, request);
    json_t *opened =
        reply_identity_json(display, client->guest ? &client->guest->display : display->config);
    json_object_set_new(opened, "held", json_true());
    return opened;
}

/* Of a guest's events, only the writes are logged, since nobody monitors its health. */
static void on_guest_happened(void *context, uint32_t index, const char *kind, const char *line)
{
    (void)index;
    const struct engine_hooks *hooks = &((struct dispatch_client *)context)->dispatch->hooks;
    if (hooks->happened && strcmp(kind, "write") == 0)
        hooks->happened(hooks->context, 0, kind, line);
}

static bool start_guest(struct dispatch_client *client, bool presume_standby)
{
    struct guest *guest = client->guest;
    /* There may have been a reload since the open. One from now on ends the guest. */
    guest->display.read_only =
        is_link_read_only(engine_view(client->dispatch->engine)->config, opened_display(client));
    guest->display.silent_in_standby = presume_standby;
    guest->config = (struct config){.displays = &guest->display,
                                    .display_count = 1,
                                    .links = (struct sicp_endpoint *)sicp_link_endpoint(
                                        opened_display(client)->link->connection),
                                    .link_count = 1};
    guest->engine = engine_new_guest(client->dispatch->engine, client->index, &guest->config,
                                     &(struct engine_hooks){.happened = on_guest_happened,
                                                            .asker = client->number,
                                                            .context = client});
    return guest->engine != NULL;
}

static void follow_look(struct dispatch_client *client)
{
    const struct display_view *display = target_display(client);
    if (!display)
        reply(client, reloaded_error());
    else if (display->config->out_of_service)
        reply(client, reply_error("%s", cause_text(CAUSE_OUT_OF_SERVICE)));
    else if (engine_has_probed(engine_of(client), display->index, client->looked_at))
        reply(client, json_object());
    else
        tick_in(client, LOOK_TICK);
}

static void look(struct dispatch_client *client, const struct control_request *request)
{
    if (client->guest &&
        (client->guest->engine || !start_guest(client, request->presume_standby))) {
        reply(client, reply_error("monitor id %u on %s is in use through sicpd; try again later",
                                  client->guest->display.id, client->link_name));
        return;
    }
    client->activity = LOOKING;
    client->looked_at = client->dispatch->world->now(client->dispatch->world);
    engine_probe_now(engine_of(client), target_display(client)->index);
    follow_look(client);
}

/* The engine may call this in the middle of a reload, when its view must not be read. A reply reads
 * the view, so it is left to the timer. */
static void on_result(void *context, const struct sicp_result *result)
{
    struct dispatch_client *client = context;
    client->result = json_pack("{so}", "result", reply_result_json(result));
    client->activity = ANSWERED;
    tick_in(client, 0);
}

static struct sicp_peer *peer_for(struct dispatch_client *client,
                                  const struct control_request *request)
{
    if (client->peer.id != request->id)
        client->peer = (struct sicp_peer){.id = request->id};
    client->peer.framing = request->framing;
    client->peer.timeout_ms = clamp_ms(request->timeout_ms);
    client->peer.gap_ms = clamp_ms(request->gap_ms);
    return &client->peer;
}

static void ask(struct dispatch_client *client, const struct control_request *request)
{
    struct fleet_raw_get get = {
        .index = request->framed ? client->index : target_display(client)->index,
        .request = request->get,
        .peer = request->framed ? peer_for(client, request) : NULL,
        .probe = request->probe,
        .asker = client->number,
        .answered = on_result,
        .context = client,
    };
    client->activity = ASKING;
    client->get =
        engine_raw_get(request->framed ? client->dispatch->engine : engine_of(client), &get);
    if (!client->get)
        reply(client, reply_error("sicpd does not send command %02X as a Get, since this display "
                                  "might take it for a Set",
                                  request->get.message.opcode));
}

/* Power on can take minutes, so the client is told at once that Wake-on-LAN has failed or that the
 * display is starting, ahead of the reply. */
static void send_progress(struct dispatch_client *client)
{
    const struct display_view *display = target_display(client);
    for (size_t i = 0; i < client->target_count; i++) {
        struct fleet_outcome outcome = batch_outcome(client->batch, i);
        if (!sicp_powers_on(&outcome.change))
            continue;
        if (!client->told_of_wake && outcome.wake_error) {
            send_line(client, json_pack("{ss ss}", "notice", "wake", "text", outcome.wake_error));
            client->told_of_wake = true;
        }
        if (!client->told_of_start && outcome.state == FLEET_PENDING && display &&
            display->reachability == FLEET_STARTING) {
            send_line(client, json_pack("{ss}", "notice", "starting"));
            client->told_of_start = true;
        }
    }
}

static void on_written(void *context)
{
    struct dispatch_client *client = context;
    send_progress(client);
    json_t *outcomes = json_array();
    for (size_t i = 0; i < client->target_count; i++) {
        struct fleet_outcome outcome = batch_outcome(client->batch, i);
        json_array_append_new(outcomes, reply_outcome_json(&outcome));
    }
    batch_free(client->batch);
    client->batch = NULL;
    reply(client, json_pack("{so}", "outcomes", outcomes));
}

static void write_changes(struct dispatch_client *client, const struct control_request *request)
{
    client->target_count = request->count ? request->count : 1;
    struct fleet_target *targets = sicp_alloc(client->target_count, sizeof(*targets));
    targets[0] =
        (struct fleet_target){.index = target_display(client)->index, .raw = &request->raw};
    for (size_t i = 0; i < request->count; i++)
        targets[i] =
            (struct fleet_target){.index = targets[0].index, .change = request->changes[i]};
    client->activity = WRITING;
    client->told_of_wake = client->told_of_start = false;
    client->batch = engine_write(
        engine_of(client), &(struct fleet_request){.targets = targets,
                                                   .count = client->target_count,
                                                   .mode = request->dry_run     ? FLEET_DRY_RUN
                                                           : request->rehearsal ? FLEET_REHEARSAL
                                                                                : FLEET_THOROUGH,
                                                   .wait = request->wait,
                                                   .by = client->by,
                                                   .asker = client->number,
                                                   .presume_standby = request->presume_standby,
                                                   .answered = on_written,
                                                   .context = client});
    free(targets);
    tick_in(client, WRITE_TICK);
}

static void on_bulk_line(void *context, json_t *line)
{
    send_line(context, line);
}

static void write_to_many(struct dispatch_client *client, const struct control_request *request)
{
    struct dispatch *dispatch = client->dispatch;
    struct choice *choice = &client->choice;
    bulk_free(client->bulk);
    client->bulk = NULL;
    client->trace = request->trace;
    if (request->vocabulary != dispatch->vocabulary)
        send_line(client, reply_other_vocabulary());
    else if ((choice->size + choice->list_count) * request->count > CONTROL_CELLS_MAX)
        send_line(client, reply_error("sicpd takes at most %d values at once, and this is %zu for "
                                      "each of %zu displays; set fewer at a time",
                                      CONTROL_CELLS_MAX, request->count, choice->size));
    else
        client->bulk =
            bulk_start(dispatch->engine, dispatch->world, choice, request,
                       &(struct bulk_client){client->by, client->number, on_bulk_line, client});
    choice_clear(choice);
}

static void override_many(struct dispatch_client *client, const struct control_request *request)
{
    struct dispatch *dispatch = client->dispatch;
    override_watch_free(client->override);
    client->override = NULL;
    if (request->vocabulary != dispatch->vocabulary)
        send_line(client, reply_other_vocabulary());
    else
        client->override = override_watch_start(
            dispatch->engine, dispatch->world, &client->choice, request,
            &(struct bulk_client){client->by, client->number, on_bulk_line, client});
    choice_clear(&client->choice);
}

static void on_tick(void *context)
{
    struct dispatch_client *client = context;
    json_t *result = client->result;
    if (client->activity == LOOKING) {
        follow_look(client);
    } else if (client->activity == ANSWERED) {
        client->result = NULL;
        reply(client, result);
    } else if (client->activity == WRITING) {
        send_progress(client);
        tick_in(client, WRITE_TICK);
    } else if (client->activity == IDLE && !client->send) {
        destroy(client);
    }
}

void dispatch_client_request(struct dispatch_client *client, const struct control_request *request)
{
    if (request->op == CONTROL_OPEN)
        reply(client, open_display(client, request));
    else if (request->op == CONTROL_CHOOSE)
        choice_add(&client->choice, request, engine_view(client->dispatch->engine),
                   &client->dispatch->addresses, on_bulk_line, client);
    else if (request->op == CONTROL_SET)
        write_to_many(client, request);
    else if (request->op == CONTROL_OVERRIDE)
        override_many(client, request);
    else if (!client->link_name)
        reply(client, reply_error("no display has been opened"));
    else if (!opened_display(client))
        reply(client, reloaded_error());
    else if (!client->guest && !request->framed && opened_display(client)->config->out_of_service)
        reply(client, reply_error("%s", cause_text(CAUSE_OUT_OF_SERVICE)));
    else if (request->op == CONTROL_LOOK)
        look(client, request);
    else if (!target_display(client) && !request->framed)
        reply(client, reply_error("the display has not been looked for"));
    else if (request->op == CONTROL_ASK)
        ask(client, request);
    else
        write_changes(client, request);
}

struct dispatch_client *dispatch_client_begin(struct dispatch *dispatch, const char *by,
                                              void (*send)(void *context, json_t *line),
                                              void *context)
{
    struct dispatch_client *client = sicp_alloc(1, sizeof(*client));
    *client = (struct dispatch_client){.dispatch = dispatch,
                                       .number = ++dispatch->last_number,
                                       .by = sicp_copy(by),
                                       .send = send,
                                       .context = context,
                                       .timer = {.fire = on_tick, .context = client}};
    LIST_INSERT_HEAD(&dispatch->clients, client, entry);
    dispatch->count++;
    return client;
}

uint64_t dispatch_client_number(const struct dispatch_client *client)
{
    return client->number;
}

/* Two kinds of request keep the client alive until they are over: a raw Get on the wire, whose
 * callback points to it, and a guest's write, whose engine is freed with it. The main engine
 * finishes a write even after its batch has been freed. */
void dispatch_client_end(struct dispatch_client *client)
{
    client->send = NULL;
    if (client->activity == ASKING)
        engine_withdraw_raw_get(client->get);
    if (client->activity != ASKING && !(client->activity == WRITING && client->guest))
        destroy(client);
}

struct dispatch *dispatch_new(struct engine *engine, struct sicp_world *world,
                              const struct engine_hooks *hooks)
{
    struct dispatch *dispatch = sicp_alloc(1, sizeof(*dispatch));
    *dispatch = (struct dispatch){
        .engine = engine, .world = world, .hooks = *hooks, .vocabulary = control_vocabulary()};
    return dispatch;
}

void dispatch_dismiss_guests(struct dispatch *dispatch)
{
    struct dispatch_client *client;
    LIST_FOREACH (client, &dispatch->clients, entry) {
        if (!client->guest || !client->guest->engine)
            continue;
        engine_dismiss(client->guest->engine);
        engine_free(client->guest->engine);
        client->guest->engine = NULL;
        client->index = 0;
    }
}

void dispatch_free(struct dispatch *dispatch)
{
    for (struct dispatch_client *client = LIST_FIRST(&dispatch->clients), *next; client;
         client = next) {
        next = LIST_NEXT(client, entry);
        destroy(client);
    }
    address_book_clear(&dispatch->addresses);
    free(dispatch);
}

size_t dispatch_client_count(const struct dispatch *dispatch)
{
    return dispatch->count;
}

void dispatch_take_frame(const struct dispatch *dispatch, const struct fleet_frame *frame)
{
    if (!frame->asker)
        return;
    const struct dispatch_client *client;
    LIST_FOREACH (client, &dispatch->clients, entry)
        if (client->number == frame->asker && client->trace)
            send_line(client, reply_frame_json(frame));
}
