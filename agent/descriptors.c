#include "agent/descriptors.h"

#include "agent/http/front.h"
#include "agent/snmp/standalone/standalone.h"

#include <sys/resource.h>

/* For the event loop, snmpd, reloads and the state file. A name is looked up while
 * its link is closed, and so on that link's share. */
#define OWN_DESCRIPTORS 32
#define CONTROL_DESCRIPTORS 16

static rlim_t count_needed(const struct config *config)
{
    rlim_t needed = OWN_DESCRIPTORS + CONTROL_DESCRIPTORS;
    needed += config->http.host ? HTTP_DESCRIPTORS : 0;
    needed += config->listen ? standalone_descriptors(config) : 0;
    for (size_t i = 0; i < config->link_count; i++)
        needed += config->links[i].device ? 2 : 1;
    return needed;
}

char *descriptors_claim(const struct config *config)
{
    rlim_t needed = count_needed(config);
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur >= needed)
        return NULL;
    return sicp_printf("%zu links need %ju file descriptors, but the limit is %ju; raise it with "
                       "ulimit -n, or LimitNOFILE= in the unit\n",
                       config->link_count, (uintmax_t)needed, (uintmax_t)limit.rlim_cur);
}

size_t descriptors_for_control(const struct config *config)
{
    rlim_t needed = count_needed(config);
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    return CONTROL_DESCRIPTORS + (limit.rlim_cur > needed ? (size_t)(limit.rlim_cur - needed) : 0);
}
