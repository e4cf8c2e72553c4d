#include "engine/write/multicast.h"

#include "engine/write/rules.h"
#include "engine/write/step.h"

/* A Set that has to go again goes to its own display alone. */
static bool is_first_set(const struct write *write)
{
    return write->stage == WRITE_SENDING && !write->sending.count && !write->start.told_at;
}

/* The same cell of the same batch on another display, if it is ready for its Set. */
static struct write *counterpart(const struct write *write, const struct display *display)
{
    struct write *other;
    TAILQ_FOREACH (other, &display->writes, entry)
        if (is_first_set(other) && other->terms.batch == write->terms.batch &&
            other->kind == write->kind && other->order.addressing == write->order.addressing &&
            other->order.group_id == write->order.group_id)
            return other;
    return NULL;
}

/* Whether the display may act on the write's multicast frame. One that uses plain framing does: it
 * takes the group byte for a command. */
static bool may_hear(const struct write *write, const struct display *display)
{
    if (display->framing_known && display->view.framing == SICP_A6)
        return false;
    return write->order.addressing == CONFIG_BROADCAST || !display->framing_known ||
           display->view.framing != SICP_GROUP || display->peer.group == 0 ||
           display->peer.group == write->order.group_id;
}

static bool suits(const struct write *write, const struct sicp_request *request,
                  const struct display *display)
{
    const struct write *other = counterpart(write, display);
    struct sicp_request theirs;
    const char *misfit;
    return other && display->framing_known && display->state != DISPLAY_STARTING &&
           display->view.framing == write->display->view.framing && step_is_in_session(other) &&
           rules_request(other, &theirs, &misfit) == NO_OBJECTION &&
           sicp_message_equal(&theirs.message, &request->message);
}

static bool suits_all(const struct write *write, const struct sicp_request *request)
{
    const struct display *own = write->display;
    const struct link *link = own->link;
    if (write->order.addressing == CONFIG_EACH || link->view.out_of_service_count ||
        !may_hear(write, own) ||
        (write->order.addressing == CONFIG_GROUP_ID && own->view.framing != SICP_GROUP))
        return false;
    for (size_t i = 0; i < link->view.display_count; i++)
        if (may_hear(write, link->displays[i]) && !suits(write, request, link->displays[i]))
            return false;
    return true;
}

void multicast_gather(struct write *write, struct sicp_exchange *exchange)
{
    const struct link *link = write->display->link;
    if (!is_first_set(write) || !suits_all(write, &exchange->request))
        return;
    exchange->multicast = true;
    exchange->group = write->order.addressing == CONFIG_GROUP_ID ? write->order.group_id : 0;
    for (size_t i = 0; i < link->view.display_count; i++) {
        struct display *display = link->displays[i];
        if (!may_hear(write, display))
            continue;
        struct write *other = counterpart(write, display);
        write_set_on_link(other, true);
        display->peer.framing = display->view.framing;
        if (other->turn.session)
            exchange->session = other->turn.session;
        if (other->kind == KIND_POWER_ON && !other->woke)
            write_wake(other);
        exchange->peer->quiet_until = later(exchange->peer->quiet_until, display->peer.quiet_until);
    }
}
