#include "tests/simulation/clients.h"

#include "control/control.h"

#define TURN_AROUND SICP_MS
#define VACANT_IDS 40

static void schedule(struct clients *clients, struct task *task, sicp_time pause)
{
    agenda_set(&clients->rig->site.stage.agenda, task,
               pause == SICP_NEVER ? pause : rig_now(clients->rig) + pause);
}

static void on_line(void *context, json_t *line)
{
    struct client *client = context;
    bool refused = json_object_get(line, "error") || json_is_false(json_object_get(line, "held"));
    json_decref(line);
    client->replies++;
    if (!refused)
        schedule(client->clients, &client->task, TURN_AROUND);
}

static struct control_request next_request(const struct client *client,
                                           const struct display_view *view)
{
    size_t place = (size_t)(client - client->clients->each);
    bool is_guest = client->greed == GREED_GUEST;
    if (client->replies == 0 || (is_guest && client->replies % 2 == 0))
        return (struct control_request){.op = CONTROL_OPEN,
                                        .vocabulary = control_vocabulary(),
                                        .link = *sicp_link_endpoint(view->link->connection),
                                        .id = is_guest ? (uint8_t)(WIRE_FIRST_VACANT_ID + place)
                                                       : view->config->id,
                                        .timeout_ms = client->timeout_ms};
    if (is_guest)
        return (struct control_request){.op = CONTROL_LOOK};
    const struct sicp_command *volume = sicp_command_of(view->model, setting_named("volume"), 1);
    if (client->greed == GREED_GET && volume && view->reachability == FLEET_REACHABLE)
        return (struct control_request){.op = CONTROL_ASK, .get = sicp_get_request(volume)};
    return (struct control_request){
        .op = CONTROL_ASK,
        .get = sicp_power_request(),
        .framed = true,
        .id = (uint8_t)(WIRE_FIRST_VACANT_ID + CLIENTS_MAX + client->replies % VACANT_IDS),
        .framing = SICP_GROUP,
        .probe = true,
        .timeout_ms = client->timeout_ms};
}

static void ask(void *context)
{
    struct client *client = context;
    const struct display_view *view = rig_view(client->clients->rig, client->clients->screen);
    if (!view)
        return;
    struct control_request request = next_request(client, view);
    dispatch_client_request(client->handle, &request);
}

void clients_add(struct clients *clients, struct screen *screen, enum greed greed,
                 unsigned timeout_ms)
{
    static const char *const greeds[GREEDS] = {"scans", "looks for a guest", "reads in a loop"};
    struct client *client = &clients->each[clients->count++];
    TRACE(&clients->rig->site.stage, screen->wire->number, "w%u: a client %s, with %u ms",
          screen->wire->number, greeds[greed], timeout_ms);
    clients->screen = screen;
    *client =
        (struct client){clients, dispatch_client_begin(clients->dispatch, NULL, on_line, client),
                        greed, timeout_ms, .task = {.run = ask, .context = client}};
    schedule(clients, &client->task, 0);
}

void clients_vanish(struct clients *clients)
{
    if (clients->count)
        TRACE(&clients->rig->site.stage, clients->screen->wire->number, "the clients vanish");
    for (size_t i = 0; i < clients->count; i++) {
        schedule(clients, &clients->each[i].task, SICP_NEVER);
        dispatch_client_end(clients->each[i].handle);
    }
    clients->count = 0;
    clients->gone_at = rig_now(clients->rig);
}

static void judge_leftovers(struct clients *clients)
{
    const struct screen *screen = clients->screen;
    struct breach *breach = &clients->rig->oracle.breach;
    if (screen && screen->wire->searched_at > clients->gone_at && !breach->rule)
        *breach =
            (struct breach){"work left behind", screen->wire->searched_at, screen->unit.index,
                            screen->wire->number, "a frame goes out for a client that has gone"};
}

static void come_or_go(void *context)
{
    static const unsigned timeouts[] = {200, 500, 500, 2000, 5000};
    struct clients *clients = context;
    struct site *site = &clients->rig->site;
    struct chance *chance = &site->stage.chance;
    if (clients->count) {
        clients_vanish(clients);
    } else {
        judge_leftovers(clients);
        struct screen *screen = site->screens[chance_below(chance, site->screen_count)];
        unsigned count = chance_percent(chance, 50) ? 1 : 1 + chance_below(chance, CLIENTS_MAX);
        while (clients->count < count) {
            enum greed greed = (enum greed)chance_below(chance, GREEDS);
            clients_add(clients, screen, greed, CHANCE_PICK(chance, timeouts));
        }
    }
    schedule(clients, &clients->task, chance_ms(chance, 1000, clients->count ? 600000 : 120000));
}

void clients_init(struct clients *clients, struct rig *rig)
{
    *clients = (struct clients){
        rig, dispatch_new(rig->engine, &rig->world.calls, &(struct engine_hooks){0}),
        .task = {.run = come_or_go, .context = clients}};
    rig->dispatch = clients->dispatch;
}

void clients_start(struct clients *clients)
{
    schedule(clients, &clients->task, chance_ms(&clients->rig->site.stage.chance, 0, 300000));
}

void clients_stop(struct clients *clients)
{
    clients_vanish(clients);
    schedule(clients, &clients->task, SICP_NEVER);
}

void clients_free(struct clients *clients)
{
    clients_stop(clients);
    dispatch_free(clients->dispatch);
    clients->rig->dispatch = NULL;
}
