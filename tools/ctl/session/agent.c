#include "tools/ctl/session/agent.h"

#include "control/control.h"
#include "control/reply.h"

#include <errno.h>
#include <event2/buffer.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define READ_SIZE 65536
#define LINE_MAX_BYTES (1 << 20)

const char *ctl_notice_of(const json_t *line)
{
    return json_string_value(json_object_get(line, "notice"));
}

const char *ctl_error_of(const json_t *line)
{
    return json_string_value(json_object_get(line, "error"));
}

static void fail(struct ctl_agent *agent, const char *why)
{
    if (!*agent->error)
        sicp_append(agent->error, sizeof(agent->error), "%s", why);
}

void ctl_agent_give_up(struct ctl_agent *agent)
{
    char why[CTL_ERROR_SIZE] = "";
    sicp_append(why, sizeof(why), "sicpd has not answered for %d s", CTL_AGENT_TIMEOUT_SECONDS);
    fail(agent, why);
}

/* Only a timeout is recorded here. An agent that refuses a client says why and hangs up, so after
 * any other failure the better message is still waiting to be read. */
void ctl_agent_send(struct ctl_agent *agent, const struct control_request *request)
{
    json_t *json = control_request_json(request);
    char *text = json_dumps(json, JSON_COMPACT);
    char *line = sicp_printf("%s\n", text ? text : "{}");
    if (!*agent->error && send(agent->fd, line, strlen(line), MSG_NOSIGNAL) < 0 && errno == EAGAIN)
        ctl_agent_give_up(agent);
    free(line);
    free(text);
    json_decref(json);
}

static json_t *take_line(struct ctl_agent *agent)
{
    size_t length;
    char *text = evbuffer_readln(agent->input, &length, EVBUFFER_EOL_LF);
    json_t *line = text ? json_loadb(text, length, 0, NULL) : NULL;
    if (text ? !json_is_object(line) : evbuffer_get_length(agent->input) > LINE_MAX_BYTES) {
        fail(agent, "what answers on the control socket is not sicpd");
        json_decref(line);
        line = NULL;
    }
    free(text);
    return line;
}

/* Reads more input. False if nothing has come within `wait_ms`. */
static bool fill(struct ctl_agent *agent, int wait_ms)
{
    char bytes[READ_SIZE];
    int ready = poll(&(struct pollfd){.fd = agent->fd, .events = POLLIN}, 1, wait_ms);
    if (ready == 0)
        return false;
    ssize_t length = ready < 0 ? -1 : read(agent->fd, bytes, sizeof(bytes));
    if (length > 0)
        evbuffer_add(agent->input, bytes, (size_t)length);
    else if (length == 0 || errno != EINTR)
        fail(agent, "sicpd has closed the connection");
    return true;
}

static json_t *receive(struct ctl_agent *agent, int wait_ms)
{
    while (!*agent->error) {
        json_t *line = take_line(agent);
        if (line || (!*agent->error && !fill(agent, wait_ms)))
            return line;
    }
    return reply_error("%s", agent->error);
}

json_t *ctl_agent_poll(struct ctl_agent *agent)
{
    return receive(agent, 0);
}

json_t *ctl_agent_receive(struct ctl_agent *agent)
{
    json_t *line = receive(agent, CTL_AGENT_TIMEOUT_SECONDS * 1000);
    if (line)
        return line;
    ctl_agent_give_up(agent);
    return receive(agent, 0);
}

static enum ctl_reach dial(struct ctl_agent *agent, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct timeval timeout = {.tv_sec = CTL_AGENT_TIMEOUT_SECONDS};
    snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
    agent->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(agent->fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
    int error = strlen(path) >= sizeof(address.sun_path) ? ENAMETOOLONG
                : agent->fd < 0 || connect(agent->fd, (struct sockaddr *)&address, sizeof(address))
                    ? errno
                    : 0;
    if (!error)
        return CTL_REACHED;
    sicp_append(agent->error, sizeof(agent->error), "cannot reach sicpd at %s: %s", path,
                strerror(error));
    if (error == EACCES || error == EPERM) {
        sicp_append(agent->error, sizeof(agent->error), "; that takes root, or the socket's group");
        return CTL_BARRED;
    }
    return error == ENOENT || error == ECONNREFUSED || error == ENOTDIR || error == ENAMETOOLONG
               ? CTL_NO_AGENT
               : CTL_AGENT_UNUSABLE;
}

enum ctl_reach ctl_agent_connect(struct ctl_agent *agent, const char *path)
{
    *agent = (struct ctl_agent){.input = sicp_must(evbuffer_new())};
    enum ctl_reach reach = dial(agent, path);
    if (reach != CTL_REACHED)
        return reach;
    ctl_agent_send(agent,
                   &(struct control_request){.op = CONTROL_HELLO, .protocol = CONTROL_PROTOCOL});
    json_t *reply = ctl_agent_receive(agent);
    agent->config = sicp_copy(json_string_value(json_object_get(reply, "config")));
    agent->has_bulk = json_is_true(json_object_get(reply, "bulk"));
    if (ctl_error_of(reply) || !agent->config) {
        agent->error[0] = '\0';
        sicp_append(agent->error, sizeof(agent->error), "%s: %s", path,
                    ctl_error_of(reply) ? ctl_error_of(reply) : "what answers is not sicpd");
        reach = json_is_true(json_object_get(reply, "barred")) ? CTL_BARRED : CTL_AGENT_UNUSABLE;
    }
    json_decref(reply);
    return reach;
}

void ctl_agent_close(struct ctl_agent *agent)
{
    if (!agent->input)
        return;
    if (agent->fd >= 0)
        close(agent->fd);
    evbuffer_free(agent->input);
    free(agent->config);
    agent->input = NULL;
    agent->config = NULL;
}
