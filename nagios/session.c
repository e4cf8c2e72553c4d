#include "nagios/session.h"

#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>

#include <netdb.h>

#define PEER_SIZE (NI_MAXHOST + 16)

/* init_snmp would read MIBs, configuration and certificates, and create folders under /var.
 * Without it, only SNMPv3 has to be set up, which the library does in two callbacks. */
static void start_library(bool v3)
{
    netsnmp_register_loghandler(NETSNMP_LOGHANDLER_NONE, LOG_DEBUG);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_READ_CONFIGS, 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_LOAD_HOST_FILES, 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_PERSIST_STATE, 1);
    if (!v3)
        return;
    netsnmp_ds_set_string(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_APPTYPE, "check_sicp");
    init_snmpv3("check_sicp");
    snmp_call_callbacks(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_POST_PREMIB_READ_CONFIG, NULL);
    snmp_call_callbacks(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_POST_READ_CONFIG, NULL);
}

/* IPv4 comes first, since that is where snmpd listens unless told otherwise. */
static const struct addrinfo *preferred(const struct addrinfo *found)
{
    for (const struct addrinfo *entry = found; entry; entry = entry->ai_next)
        if (entry->ai_family == AF_INET)
            return entry;
    return found;
}

/* As Net-SNMP spells them in front of a host. */
static const struct transport {
    const char *prefix, *protocol; /* no protocol for one that needs certificates */
    int family;
} transports[] = {
    {"udp:", "udp", AF_INET},      {"tcp:", "tcp", AF_INET},
    {"udp6:", "udp", AF_INET6},    {"tcp6:", "tcp", AF_INET6},
    {"udpv6:", "udp", AF_INET6},   {"tcpv6:", "tcp", AF_INET6},
    {"udpipv6:", "udp", AF_INET6}, {"tcpipv6:", "tcp", AF_INET6},
    {"ipv6:", "udp", AF_INET6},    {.prefix = "tls:"},
    {.prefix = "tlstcp:"},         {.prefix = "dtls:"},
    {.prefix = "dtls6:"},          {.prefix = "dtlsudp:"},
    {.prefix = "dtlsudp6:"},       {"", "udp", AF_UNSPEC},
};

static const struct transport *transport_of(const char *host)
{
    const struct transport *transport = transports;
    while (strncasecmp(host, transport->prefix, strlen(transport->prefix)) != 0)
        transport++;
    return transport;
}

static bool find_peer(const struct options *options, char peer[PEER_SIZE], struct report *report)
{
    char host[NI_MAXHOST];
    const struct transport *transport = transport_of(options->host);
    const char *name = options->host + strlen(transport->prefix), *colon = strchr(name, ':');
    if (!transport->protocol)
        return report_fail(report, "-H takes no TLS or DTLS: use -P 3 over udp: or tcp:");
    if (!*name)
        return report_fail(report, "-H needs a host after %s", transport->prefix);
    size_t length = strlen(name);
    bool bracketed = name[0] == '[' && name[length - 1] == ']';
    if (!bracketed && colon && (name[0] == '[' || colon == strrchr(name, ':')))
        return report_fail(report, "-H takes a name or an address alone: give the port with -p");
    snprintf(host, sizeof host, "%.*s", (int)length - 2 * bracketed, name + bracketed);

    struct addrinfo *found,
        hints = {.ai_family = options->family ? options->family : transport->family,
                 .ai_socktype = SOCK_DGRAM};
    int error = getaddrinfo(host, NULL, &hints, &found);
    if (error)
        return report_fail(report, "cannot resolve %s: %s", name, gai_strerror(error));
    const struct addrinfo *address = preferred(found);
    bool ipv6 = address->ai_family == AF_INET6;
    error = getnameinfo(address->ai_addr, address->ai_addrlen, host, sizeof host, NULL, 0,
                        NI_NUMERICHOST);
    freeaddrinfo(found);
    snprintf(peer, PEER_SIZE, ipv6 ? "%s6:[%s]:%u" : "%s:%s:%u", transport->protocol, host,
             options->port);
    return !error || report_fail(report, "cannot use %s: %s", name, gai_strerror(error));
}

static bool set_level(const struct options *options, netsnmp_session *session,
                      struct report *report)
{
    static const char *const levels[] = {[SNMP_SEC_LEVEL_NOAUTH] = "noAuthNoPriv",
                                         [SNMP_SEC_LEVEL_AUTHNOPRIV] = "authNoPriv",
                                         [SNMP_SEC_LEVEL_AUTHPRIV] = "authPriv"};
    session->securityLevel = options->privacy_password ? SNMP_SEC_LEVEL_AUTHPRIV
                             : options->auth_password  ? SNMP_SEC_LEVEL_AUTHNOPRIV
                                                       : SNMP_SEC_LEVEL_NOAUTH;
    if (!options->level)
        return true;
    for (int level = SNMP_SEC_LEVEL_NOAUTH; level <= SNMP_SEC_LEVEL_AUTHPRIV; level++) {
        session->securityLevel = level;
        if (strcasecmp(options->level, levels[level]) == 0)
            return true;
    }
    return report_fail(report, "-L takes noAuthNoPriv, authNoPriv or authPriv, not \"%s\"",
                       options->level);
}

static bool make_key(const netsnmp_session *session, char letter, const char *password, u_char *key,
                     size_t *length, struct report *report)
{
    if (!password || strlen(password) < USM_LENGTH_P_MIN)
        return report_fail(report, "this security level needs -%c, of at least %d characters",
                           letter, USM_LENGTH_P_MIN);
    return generate_Ku(session->securityAuthProto, (u_int)session->securityAuthProtoLen,
                       (const u_char *)password, strlen(password), key, length) == 0 ||
           report_fail(report, "Net-SNMP cannot make a key from -%c: try another -a", letter);
}

static bool set_authentication(const struct options *options, netsnmp_session *session,
                               struct report *report)
{
    int type = usm_lookup_auth_type(options->auth);
    if (type > NETSNMP_USMAUTH_NOAUTH)
        session->securityAuthProto = sc_get_auth_oid(type, &session->securityAuthProtoLen);
    if (!session->securityAuthProto)
        return report_fail(report,
                           "-a takes MD5, SHA, SHA-224, SHA-256, SHA-384 or SHA-512 if "
                           "Net-SNMP has it, not \"%s\"",
                           options->auth);
    session->securityAuthKeyLen = sizeof session->securityAuthKey;
    return make_key(session, 'A', options->auth_password, session->securityAuthKey,
                    &session->securityAuthKeyLen, report);
}

static bool set_privacy(const struct options *options, netsnmp_session *session,
                        struct report *report)
{
    int type = usm_lookup_priv_type(options->privacy);
    if (type > USM_CREATE_USER_PRIV_NONE)
        session->securityPrivProto = sc_get_priv_oid(type, &session->securityPrivProtoLen);
    if (!session->securityPrivProto)
        return report_fail(report,
                           "-x takes DES, AES, AES-192 or AES-256 if Net-SNMP has it, "
                           "not \"%s\"",
                           options->privacy);
    session->securityPrivKeyLen = sizeof session->securityPrivKey;
    return make_key(session, 'X', options->privacy_password, session->securityPrivKey,
                    &session->securityPrivKeyLen, report);
}

static bool set_user(const struct options *options, netsnmp_session *session, struct report *report)
{
    if (!options->user || !*options->user)
        return report_fail(report, "SNMPv3 needs a user: give -U");
    session->version = SNMP_VERSION_3;
    session->securityName = (char *)options->user;
    session->securityNameLen = strlen(options->user);
    session->contextName = (char *)(options->context ? options->context : "");
    session->contextNameLen = strlen(session->contextName);
    return set_level(options, session, report) &&
           (session->securityLevel < SNMP_SEC_LEVEL_AUTHNOPRIV ||
            set_authentication(options, session, report)) &&
           (session->securityLevel < SNMP_SEC_LEVEL_AUTHPRIV ||
            set_privacy(options, session, report));
}

static bool set_community(const struct options *options, netsnmp_session *session,
                          struct report *report)
{
    bool v1 = strcmp(options->protocol, "1") == 0;
    if (!v1 && strcasecmp(options->protocol, "2c") != 0 && strcmp(options->protocol, "2") != 0)
        return report_fail(report, "-P takes 1, 2c or 3, not \"%s\"", options->protocol);
    if (options->user || options->level || options->auth_password || options->privacy_password)
        return report_fail(report, "-U, -L, -A and -X are for SNMPv3: add -P 3");
    session->version = v1 ? SNMP_VERSION_1 : SNMP_VERSION_2c;
    session->community = (u_char *)options->community;
    session->community_len = strlen(options->community);
    return true;
}

void *session_open(const struct options *options, enum state silence, struct report *report)
{
    bool v3 = strcmp(options->protocol, "3") == 0;
    start_library(v3);

    char peer[PEER_SIZE];
    netsnmp_session session;
    snmp_sess_init(&session);
    if (!(v3 ? set_user : set_community)(options, &session, report) ||
        !find_peer(options, peer, report))
        return NULL;
    session.peername = peer;
    session.retries = (int)options->retries;
    void *handle = snmp_sess_open(&session);
    /* Over TCP, this is how a dead agent shows. */
    bool is_tcp = strncmp(peer, "tcp", strlen("tcp")) == 0;
    if (!handle)
        report_note(report, is_tcp ? silence : STATE_UNKNOWN, "cannot open %s: %s", peer,
                    session.s_errno ? strerror(session.s_errno)
                                    : snmp_api_errstring(session.s_snmp_errno));
    return handle;
}
