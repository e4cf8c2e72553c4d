#include "agent/snmp/standalone/receiver.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define TRAP_PORT 162
#define PASS_PHRASE_MIN 8
#define ENGINE_ID_MIN 5
#define ENGINE_ID_MAX 32

static const struct kind {
    const char *directive;
    long version;
    int command;
} kinds[] = {
    {"trapsink", SNMP_VERSION_1, SNMP_MSG_TRAP},
    {"trap2sink", SNMP_VERSION_2c, SNMP_MSG_TRAP2},
    {"informsink", SNMP_VERSION_2c, SNMP_MSG_INFORM},
    {"trapsess", SNMP_VERSION_3, SNMP_MSG_TRAP2},
};

static const struct kind *kind_of(const char *text)
{
    for (size_t i = 0; i < SICP_COUNT(kinds); i++)
        if (line_is(text, kinds[i].directive))
            return &kinds[i];
    return NULL;
}

bool receiver_is_line(const char *text)
{
    return kind_of(text);
}

static size_t keep(char kept[LINE_SIZE], const char *text)
{
    kept[0] = '\0';
    sicp_append(kept, LINE_SIZE, "%s", text);
    return strlen(kept);
}

static const char *take_transport(struct dial_target *target, const char *text)
{
    static const struct {
        const char *prefix;
        int family, type;
    } transports[] = {
        {"udp:", AF_INET, SOCK_DGRAM},      {"tcp:", AF_INET, SOCK_STREAM},
        {"udp6:", AF_INET6, SOCK_DGRAM},    {"tcp6:", AF_INET6, SOCK_STREAM},
        {"udpv6:", AF_INET6, SOCK_DGRAM},   {"tcpv6:", AF_INET6, SOCK_STREAM},
        {"udpipv6:", AF_INET6, SOCK_DGRAM}, {"tcpipv6:", AF_INET6, SOCK_STREAM},
        {"unix:", AF_UNIX, SOCK_STREAM},    {"", AF_UNSPEC, SOCK_DGRAM},
    };
    const char *spelled = *text == '/' ? "unix:" : text;
    size_t i = 0;
    while (strncasecmp(spelled, transports[i].prefix, strlen(transports[i].prefix)) != 0)
        i++;
    target->family = transports[i].family;
    target->type = transports[i].type;
    return *text == '/' ? text : text + strlen(transports[i].prefix);
}

static const char *take_address(struct dial_target *target, const char *text, const char *port)
{
    text = take_transport(target, text);
    if (target->family == AF_UNIX) {
        sicp_append(target->host, sizeof(target->host), "%s", text);
        return *text && strlen(text) < DIAL_PATH_SIZE ? NULL
                                                      : "the socket's path takes 1 to 107 bytes";
    }
    char *address = sicp_printf("%s%s%s", text, port ? ":" : "", port ? port : "");
    target->port = TRAP_PORT;
    bool valid = *text != '-' && !config_host_port_parse(address, target->host, &target->port);
    free(address);
    return valid ? NULL : "write the receiver as [udp:|tcp:|udp6:|tcp6:]HOST[:PORT], or unix:PATH";
}

static const char *take_source(struct dial_target *target, const struct word *word)
{
    if (!word || config_host_port_parse(word->text, target->source, &target->source_port))
        return "-s takes an address of this host";
    return NULL;
}

/* They name rows of tables that only snmpd has. */
static bool skip_table_option(struct line *line)
{
    return (line_take_if(line, "-name") || line_take_if(line, "-tag") ||
            line_take_if(line, "-profile")) &&
           line_take(line);
}

static const char *parse_sink(struct receiver *receiver, struct line *line, const char *community)
{
    for (;;) {
        const char *fault;
        if (skip_table_option(line))
            continue;
        if (!line_take_if(line, "-s"))
            break;
        if ((fault = take_source(&receiver->target, line_take(line))))
            return fault;
    }
    const struct word *host = line_take(line), *own = line_take(line), *port = line_take(line);
    if (!host || line_take(line))
        return "it takes a receiver, and may add a community";
    receiver->session.community_len = keep(receiver->community, own ? own->typed : community);
    return take_address(&receiver->target, host->text, port ? port->text : NULL);
}

static bool parse_hex(const char *text, u_char *bytes, size_t size, size_t *length)
{
    *length = 0;
    return snmp_hex_to_binary(&bytes, &size, length, 0, text) && *length;
}

static const char *take_engine(struct receiver_key *id, const char *text)
{
    bool valid = parse_hex(text, id->bytes, sizeof(id->bytes), &id->length) &&
                 id->length >= ENGINE_ID_MIN && id->length <= ENGINE_ID_MAX;
    return valid ? NULL : "an engine id is 5 to 32 bytes in hex";
}

static const char *take_key(u_char *bytes, size_t size, size_t *length, const char *text)
{
    return parse_hex(text, bytes, size, length) ? NULL : "a key is up to 64 bytes in hex";
}

static const char *take_version(netsnmp_session *session, const char *text)
{
    if (strcmp(text, "1") == 0)
        session->version = SNMP_VERSION_1;
    else if (strcasecmp(text, "2c") == 0)
        session->version = SNMP_VERSION_2c;
    else if (strcmp(text, "3") == 0)
        session->version = SNMP_VERSION_3;
    else
        return "-v takes 1, 2c or 3";
    return NULL;
}

static const char *take_level(netsnmp_session *session, const char *text)
{
    session->securityLevel = parse_secLevel_conf("-l", (char *)text);
    return session->securityLevel > 0 ? NULL : "-l takes noAuthNoPriv, authNoPriv or authPriv";
}

static const char *take_auth(netsnmp_session *session, const char *text)
{
    int type = usm_lookup_auth_type(text);
    session->securityAuthProto =
        type > 0 ? (oid *)sc_get_auth_oid(type, &session->securityAuthProtoLen) : NULL;
    return session->securityAuthProto ? NULL : "-a takes a protocol such as SHA-256";
}

static const char *take_priv(netsnmp_session *session, const char *text)
{
    int type = usm_lookup_priv_type(text);
    session->securityPrivProto =
        type > 0 ? (oid *)sc_get_priv_oid(type, &session->securityPrivProtoLen) : NULL;
    return session->securityPrivProto ? NULL : "-x takes a protocol such as AES";
}

static const char *take_timeout(netsnmp_session *session, const char *text)
{
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds >= 0.001 && seconds <= 600))
        return "-t takes seconds, up to 600";
    session->timeout = (long)(seconds * (double)SICP_SECOND);
    return NULL;
}

static const char *take_retries(netsnmp_session *session, const char *text)
{
    char *end;
    long retries = strtol(text, &end, 10);
    if (!*text || *end || retries < 0 || retries > INT_MAX)
        return "-r takes a count";
    session->retries = (int)retries;
    return NULL;
}

static const char *take_time(netsnmp_session *session, const char *text)
{
    char *end;
    session->engineBoots = (u_int)strtoul(text, &end, 10);
    if (*end == ',')
        session->engineTime = (u_int)strtoul(end + 1, &end, 10);
    return *end ? "-Z takes BOOTS,TIME" : NULL;
}

/* Keys are made from these once the protocol is known. */
struct phrases {
    const char *auth, *priv;
};

static const char *take_option(struct receiver *receiver, struct phrases *phrases, char option,
                               const char *value)
{
    netsnmp_session *session = &receiver->session;
    switch (option) {
    case 'C':
        receiver->command = SNMP_MSG_INFORM;
        return strcmp(value, "i") == 0 ? NULL : "the only -C option is -Ci";
    case 'v':
        return take_version(session, value);
    case 'c':
        session->community_len = keep(receiver->community, value);
        return NULL;
    case 'u':
        session->securityNameLen = keep(receiver->user, value);
        return NULL;
    case 'n':
        session->contextNameLen = keep(receiver->context, value);
        return NULL;
    case 'l':
        return take_level(session, value);
    case 'a':
        return take_auth(session, value);
    case 'x':
        return take_priv(session, value);
    case 'A':
        phrases->auth = value;
        return NULL;
    case 'X':
        phrases->priv = value;
        return NULL;
    case 'e':
        return take_engine(&receiver->engine, value);
    case 'E':
        return take_engine(&receiver->context_engine, value);
    case 't':
        return take_timeout(session, value);
    case 'r':
        return take_retries(session, value);
    case 'Z':
        return take_time(session, value);
    case 's':
        return take_source(&receiver->target, &(struct word){value, value});
    default:
        return "its options are -Ci, -v, -c, -u, -l, -a, -A, -x, -X, -e, -E, -n, -Z, -3m, -3M, "
               "-3k, "
               "-3K, -t, -r and -s";
    }
}

/* After -3, these letters give a key in place of a pass phrase. Others mean what they do alone. */
static const char *take_v3_option(struct receiver *receiver, struct phrases *phrases, char option,
                                  const char *value)
{
    netsnmp_session *session = &receiver->session;
    switch (option) {
    case 'm':
        return take_key(session->securityAuthKey, sizeof(session->securityAuthKey),
                        &session->securityAuthKeyLen, value);
    case 'M':
        return take_key(session->securityPrivKey, sizeof(session->securityPrivKey),
                        &session->securityPrivKeyLen, value);
    case 'k':
        return take_key(receiver->auth_key.bytes, RECEIVER_KEY_SIZE, &receiver->auth_key.length,
                        value);
    case 'K':
        return take_key(receiver->priv_key.bytes, RECEIVER_KEY_SIZE, &receiver->priv_key.length,
                        value);
    default:
        return take_option(receiver, phrases, option, value);
    }
}

static const char *take_flag(struct receiver *receiver, struct phrases *phrases, struct line *line,
                             const char *flag)
{
    bool is_v3 = flag[1] == '3';
    const char *option = flag + 1 + is_v3, *value = *option ? option + 1 : option;
    if (!*value) {
        const struct word *next = line_take(line);
        if (!next)
            return "its last option lacks a value";
        value = next->text;
    }
    return (is_v3 ? take_v3_option : take_option)(receiver, phrases, *option, value);
}

static bool make_key(const netsnmp_session *session, const char *phrase, u_char *key, size_t size,
                     size_t *length)
{
    if (!phrase)
        return true;
    *length = size;
    return strlen(phrase) >= PASS_PHRASE_MIN &&
           generate_Ku(session->securityAuthProto, (u_int)session->securityAuthProtoLen,
                       (const u_char *)phrase, strlen(phrase), key, length) == SNMPERR_SUCCESS;
}

#define OTHER_KEYS                                                                                 \
    "another line gives its user other keys, and Net-SNMP keeps one set; give both the same "      \
    "protocols and pass phrases, or use two users"

/* A key for privacy is the same hash, cut or lengthened to suit its protocol. */
static bool makes_key(const struct usmUser *user, const char *phrase, const u_char *key,
                      size_t key_length)
{
    if (!phrase)
        return true;
    u_char master[RECEIVER_KEY_SIZE], local[RECEIVER_KEY_SIZE];
    size_t master_length = sizeof(master), length = sizeof(local);
    u_int protocol_length = (u_int)user->authProtocolLen;
    return key_length &&
           generate_Ku(user->authProtocol, protocol_length, (const u_char *)phrase, strlen(phrase),
                       master, &master_length) == SNMPERR_SUCCESS &&
           generate_kul(user->authProtocol, protocol_length, user->engineID, user->engineIDLen,
                        master, master_length, local, &length) == SNMPERR_SUCCESS &&
           memcmp(local, key, length < key_length ? length : key_length) == 0;
}

/* One that a createUser line has made, or NULL. */
static const struct usmUser *created_user(struct receiver *receiver)
{
    if (!receiver->engine.length)
        return NULL;
    return usm_get_user(receiver->engine.bytes, receiver->engine.length, receiver->user);
}

static const char *check_keys(struct receiver *receiver, const struct phrases *phrases)
{
    const netsnmp_session *session = &receiver->session;
    bool can_auth = session->securityAuthKeyLen || receiver->auth_key.length;
    bool can_encrypt = session->securityPrivKeyLen || receiver->priv_key.length;
    const struct usmUser *user = created_user(receiver);
    if (user)
        return makes_key(user, phrases->auth, user->authKey, user->authKeyLen) &&
                       makes_key(user, phrases->priv, user->privKey, user->privKeyLen)
                   ? NULL
                   : OTHER_KEYS;
    if (session->securityLevel >= SNMP_SEC_LEVEL_AUTHNOPRIV && !can_auth)
        return "its level needs a pass phrase after -A";
    if (session->securityLevel == SNMP_SEC_LEVEL_AUTHPRIV && !can_encrypt)
        return "its level needs a pass phrase after -X";
    return NULL;
}

static const char *finish_v3(struct receiver *receiver, const struct phrases *phrases)
{
    netsnmp_session *session = &receiver->session;
    if (!*receiver->user)
        return "SNMPv3 needs a user after -u";
    if (!session->securityAuthProto)
        session->securityAuthProto = (oid *)get_default_authtype(&session->securityAuthProtoLen);
    if (!session->securityPrivProto)
        session->securityPrivProto = (oid *)get_default_privtype(&session->securityPrivProtoLen);
    if (!make_key(session, phrases->auth, session->securityAuthKey,
                  sizeof(session->securityAuthKey), &session->securityAuthKeyLen) ||
        !make_key(session, phrases->priv, session->securityPrivKey,
                  sizeof(session->securityPrivKey), &session->securityPrivKeyLen))
        return "a pass phrase needs 8 characters or more";
    /* A trap goes under the sender's engine id, and an inform under the receiver's. */
    if (!receiver->engine.length && receiver->command != SNMP_MSG_INFORM)
        receiver->engine.length = snmpv3_get_engineID(receiver->engine.bytes, RECEIVER_KEY_SIZE);
    return check_keys(receiver, phrases);
}

static const char *parse_session(struct receiver *receiver, struct line *line)
{
    struct phrases phrases = {NULL, NULL};
    const struct word *host = NULL;
    while (line->next < line->count) {
        const struct word *word = skip_table_option(line) ? NULL : line_take(line);
        const char *fault = NULL;
        if (word && *word->text == '-')
            fault = take_flag(receiver, &phrases, line, word->text);
        else if (word && host)
            fault = "it takes options and one receiver";
        else if (word)
            host = word;
        if (fault)
            return fault;
    }
    const char *fault =
        host ? take_address(&receiver->target, host->text, NULL) : "it names no receiver";
    if (fault)
        return fault;
    if (receiver->session.version == SNMP_VERSION_3)
        return finish_v3(receiver, &phrases);
    if (receiver->session.version == SNMP_VERSION_1)
        receiver->command = SNMP_MSG_TRAP;
    return *receiver->community ? NULL : "SNMPv1 and SNMPv2c need a community after -c";
}

static void lend(struct receiver_key *key, u_char **bytes, size_t *length)
{
    *bytes = key->length ? key->bytes : NULL;
    *length = key->length;
}

const char *receiver_parse(struct receiver *receiver, const char *text, const char *community)
{
    const struct kind *kind = kind_of(text);
    *receiver = (struct receiver){.command = kind->command};
    netsnmp_session *session = &receiver->session;
    snmp_sess_init(session);
    session->version = kind->version;
    session->securityLevel = SNMP_SEC_LEVEL_NOAUTH;
    session->community = (u_char *)receiver->community;
    session->securityName = receiver->user;
    session->contextName = receiver->context;

    struct line line;
    const char *fault = line_split(&line, text);
    if (!fault)
        fault = line_is(text, "trapsess") ? parse_session(receiver, &line)
                                          : parse_sink(receiver, &line, community);
    lend(&receiver->engine, &session->securityEngineID, &session->securityEngineIDLen);
    lend(&receiver->context_engine, &session->contextEngineID, &session->contextEngineIDLen);
    lend(&receiver->auth_key, &session->securityAuthLocalKey, &session->securityAuthLocalKeyLen);
    lend(&receiver->priv_key, &session->securityPrivLocalKey, &session->securityPrivLocalKeyLen);
    return fault;
}

static bool same_key(const struct receiver_key *a, const struct receiver_key *b)
{
    return a->length == b->length && memcmp(a->bytes, b->bytes, a->length) == 0;
}

/* What a line leaves out is zero. */
static bool same_keys(const struct receiver *a, const struct receiver *b)
{
    const netsnmp_session *x = &a->session, *y = &b->session;
    return snmp_oid_compare(x->securityAuthProto, x->securityAuthProtoLen, y->securityAuthProto,
                            y->securityAuthProtoLen) == 0 &&
           snmp_oid_compare(x->securityPrivProto, x->securityPrivProtoLen, y->securityPrivProto,
                            y->securityPrivProtoLen) == 0 &&
           memcmp(x->securityAuthKey, y->securityAuthKey, sizeof(x->securityAuthKey)) == 0 &&
           memcmp(x->securityPrivKey, y->securityPrivKey, sizeof(x->securityPrivKey)) == 0 &&
           same_key(&a->auth_key, &b->auth_key) && same_key(&a->priv_key, &b->priv_key);
}

const char *receiver_clash(struct receiver *receiver, const struct receiver *other)
{
    bool same_user = receiver->engine.length && same_key(&receiver->engine, &other->engine) &&
                     strcmp(receiver->user, other->user) == 0;
    return same_user && !created_user(receiver) && !same_keys(receiver, other) ? OTHER_KEYS : NULL;
}
