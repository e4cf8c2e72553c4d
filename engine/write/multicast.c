#include "engine/write/multicast.h"

#include "engine/write/rules.h"
#include "engine/write/step.h"

/* The same cell of the same batch on another display, if it is ready for its Set. */
static struct write *counterpart(const struct write *write, const struct display *display)
{
    struct write *other;
    TAILQ_FOREACH (other, &display->writes, entry)
        if (other->stage == WRITE_SENDING && other->outcome.batch == write->outcome.batch &&
            other->kind == write->kind && other->options.addressing == write->options.addressing &&
            other->options.group_id == write->options.group_id)
            return other;
    return NULL;
}

/* Whether the display may act on the write's multicast frame. One that uses plain framing does: it
 * takes the group byte for a command. */
static bool may_hear(const struct write *write, const struct display *display)
{
    if (display->framing_known && display->view.framing == SICP_A6)
        return false;
    return write->options.addressing == CONFIG_BROADCAST || !display->framing_known ||
           display->view.framing != SICP_GROUP || display->peer.group == 0 ||
           display->peer.group == write->options.group_id;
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
    if (write->options.addressing == CONFIG_EACH || !may_hear(write, own) ||
        (write->options.addressing == CONFIG_GROUP_ID && own->view.framing != SICP_GROUP))
        return false;
    for (size_t i = 0; i < link->view.display_count; i++)
        if (may_hear(write, link->displays[i]) && !suits(write, request, link->displays[i]))
            return false;
    return true;
}

void multicast_gather(struct write *write, struct sicp_exchange *exchange)
{
    const struct link *link = write->display->link;
    if (write->stage != WRITE_SENDING || !suits_all(write, &exchange->request))
        return;
    exchange->multicast = true;
    exchange->group = write->options.addressing == CONFIG_GROUP_ID ? write->options.group_id : 0;
    for (size_t i = 0; i < link->view.display_count; i++) {
        struct display *display = link->displays[i];
        if (!may_hear(write, display))
            continue;
        struct write *other = counterpart(write, display);
        other->on_link = true;
        other->options.deadline = write->options.deadline;
        display->peer.framing = display->view.framing;
        if (other->turn.session)
            exchange->session = other->turn.session;
        if (other->kind == KIND_POWER_ON && !other->outcome.woke)
            write_wake(other);
        exchange->peer->quiet_until = later(exchange->peer->quiet_until, display->peer.quiet_until);
    }
}
