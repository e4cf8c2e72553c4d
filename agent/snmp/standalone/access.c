#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone/access.h"

#include "agent/snmp/library.h"
#include "agent/snmp/standalone/names.h"
#include "config/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Net-SNMP cuts what is longer. */
#define NAME_BYTES 32
#define COMMUNITY_BYTES 255

/* What a name inside the library stands for. */
struct access_claim {
    char *name, *meaning;
};

static bool refuse(struct access *access, const char *fault)
{
    sicp_append(access->fault, sizeof(access->fault), "%s", fault);
    return false;
}

/* Takes over `name`. False if an earlier line has given it another meaning. */
static bool claim(struct access *access, char *name, const char *meaning)
{
    for (size_t i = 0; i < access->claim_count; i++) {
        if (strcmp(access->claims[i].name, name) == 0) {
            free(name);
            return strcmp(access->claims[i].meaning, meaning) == 0;
        }
    }
    access->claims = sicp_grow(access->claims, access->claim_count, sizeof(*access->claims));
    access->claims[access->claim_count++] = (struct access_claim){name, sicp_copy(meaning)};
    return true;
}

/* Each of these returns false without a fault if the words do not fit the directive's form. */

static bool check_name(struct access *access, const struct word *word)
{
    if (word && (!*word->text || strlen(word->text) > NAME_BYTES || strpbrk(word->text, " \"'\\")))
        return refuse(access, "a name takes 1 to 32 bytes, and no space, quote or backslash");
    return word;
}

static bool check_user(struct access *access, const struct word *word)
{
    if (word && (!*word->text || strlen(word->text) > NAME_BYTES || strpbrk(word->text, "\"\\")))
        return refuse(access, "a user's name takes 1 to 32 bytes, and no \" or backslash");
    return word;
}

static bool resolve_oid(struct access *access, struct word *word)
{
    if (!word)
        return false;
    if (!names_resolve(word->text, access->oid))
        return refuse(access, access->oid);
    word->typed = access->oid;
    return true;
}

static bool is_host_name(const char *text)
{
    char host[CONFIG_HOST_SIZE];
    struct in_addr number;
    return isalnum((unsigned char)*text) && !strchr(text, ':') && !inet_aton(text, &number) &&
           text[strspn(text, "0123456789.")] && !config_host_parse(text, host);
}

static bool check_source(struct access *access, struct word *word, int family)
{
    if (!word || strcmp(word->text, "default") == 0)
        return word;
    const char *start = word->text + (*word->text == '!'), *mask = start + strcspn(start, "/");
    char host[LINE_SIZE] = "";
    sicp_append(host, sizeof(host), "%.*s", (int)(mask - start), start);
    struct in6_addr address;
    bool is_name = is_host_name(host);
    if (strpbrk(mask, " \"'\\") || (!is_name && inet_pton(family, host, &address) != 1))
        return refuse(access, family == AF_INET
                                  ? "the source must be default, an IPv4 address or a host name"
                                  : "the source must be default, an IPv6 address or a host name");
    if (is_name && access->offline) {
        access->source[0] = '\0';
        sicp_append(access->source, LINE_SIZE, "%s%s", family == AF_INET ? "0.0.0.0" : "::", mask);
        word->typed = access->source;
    }
    return true;
}

static int family_of(const struct line *line)
{
    return strchr(line->words[0].text, '6') ? AF_INET6 : AF_INET;
}

/* [OID | -V VIEW [CONTEXT]] */
static bool check_scope(struct access *access, struct line *line)
{
    if (line->next == line->count)
        return true;
    if (!(line_take_if(line, "-V") ? check_name(access, line_take(line))
                                   : resolve_oid(access, line_take(line))))
        return false;
    const struct word *context = line_take(line);
    return !context || !*context->text ||
           (!strchr("-#", *context->text) && check_name(access, context));
}

static bool claim_security_name(struct access *access, char *name, const char *meaning)
{
    return claim(access, name, meaning) ||
           refuse(access, "a com2sec line has a name such as comm1, which Net-SNMP also gives to "
                          "the community of another line; rename it");
}

/* Net-SNMP numbers the short forms, and names a community's group as it would the user commN's. */
static bool claim_community(struct access *access)
{
    unsigned number = ++access->short_forms;
    if (!claim(access, sicp_printf("grpcomm%u", number), ""))
        return refuse(access, "Net-SNMP would give an earlier user with a name such as comm1 the "
                              "rights of this community; rename the user");
    return claim_security_name(access, sicp_printf("name comm%u", number), "made");
}

static bool check_community(struct access *access, struct line *line)
{
    if (line_take_if(line, "-v"))
        line_take(line);
    const struct word *community = line_take(line);
    if (!community)
        return false;
    if (strlen(community->text) > COMMUNITY_BYTES || strpbrk(community->text, "'\\"))
        return refuse(access, "a community takes up to 255 bytes, and here no ' or backslash");
    struct word *source = line_take(line);
    return (!source || check_source(access, source, family_of(line))) &&
           check_scope(access, line) && claim_community(access);
}

static bool check_com2sec(struct access *access, struct line *line)
{
    if (line_take_if(line, "-Cn"))
        line_take(line);
    const struct word *name = line_take(line);
    return check_name(access, name) && check_source(access, line_take(line), family_of(line)) &&
           line_take(line) &&
           claim_security_name(access, sicp_printf("name %s", name->text), "typed");
}

/* Net-SNMP puts the user in a group of this name, so two users may get each other's rights. */
static bool claim_group_of(struct access *access, const char *user)
{
    char *group = sicp_printf("grp%.28s", user);
    for (char *c = group; *c; c++)
        if (!isalnum((unsigned char)*c))
            *c = '_';
    const char *fault =
        strncmp(user, "comm", 4) == 0 && isdigit((unsigned char)user[4])
            ? "Net-SNMP would give a user with a name such as comm1 the rights of a community; "
              "rename the user"
            : "Net-SNMP would give this user and an earlier one the same rights; their first 28 "
              "bytes must differ in a letter or digit";
    return claim(access, group, user) || refuse(access, fault);
}

static bool check_grant(struct access *access, struct line *line)
{
    access->short_forms++;
    if (line_take_if(line, "-s"))
        line_take(line);
    const struct word *user = line_take(line), *level = line_take(line);
    if (!check_user(access, user) || (level && !isalpha((unsigned char)*level->text)))
        return false;
    return check_scope(access, line) &&
           (line_is(line->words[0].text, "authgroup") || claim_group_of(access, user->text));
}

static bool check_typed_community(struct access *access, struct line *line)
{
    return line_take(line) && check_community(access, line);
}

static bool check_typed_grant(struct access *access, struct line *line)
{
    return line_take(line) && check_grant(access, line);
}

static bool check_group(struct access *access, struct line *line)
{
    return check_name(access, line_take(line)) && line_take(line) &&
           check_user(access, line_take(line));
}

/* Of "ffa0", Net-SNMP keeps "a0", and each bit that is lost matches anything. */
static bool is_mask(const char *octets)
{
    while (*(octets += strspn(octets, ".:"))) {
        char *end;
        unsigned long octet = strtoul(octets, &end, 16);
        if (!isxdigit((unsigned char)*octets) || octet > 0xFF || (*end && !strchr(".:", *end)))
            return false;
        octets = end;
    }
    return true;
}

static bool check_view(struct access *access, struct line *line)
{
    struct word *name = line_take(line), *type = line_take(line);
    if (!check_name(access, name) || !resolve_oid(access, line_take(line)))
        return false;
    name->typed = name->text; /* this directive alone would keep the quotes */
    for (const struct word *word; (word = line_take(line));)
        if (!is_mask(word->typed))
            return refuse(access, "a mask is hex bytes between colons, such as ff:a0");
    if (strcmp(name->text, "none") == 0 && strcmp(type->text, "included") == 0)
        return refuse(access, "\"none\" is the view that readers may write, so it must stay empty");
    return claim(access, sicp_printf("view %s %s", name->text, access->oid), type->text) ||
           refuse(access, "this view both includes and excludes that OID");
}

/* A pass phrase, or a key after -l or -m. Net-SNMP crashes on a protocol that has neither. */
static bool take_key(struct line *line)
{
    if (!line_take_if(line, "-l"))
        line_take_if(line, "-m");
    return line_take(line);
}

static bool check_new_user(struct access *access, struct line *line)
{
    line_take_if(line, "-M");
    if (line_take_if(line, "-e"))
        line_take(line);
    if (!check_user(access, line_take(line)))
        return false;
    if (line_take(line) && !take_key(line))
        return false;
    return !line_take(line) || line->next == line->count || take_key(line);
}

#define SCOPE "[OID | -V VIEW [CONTEXT]]"
#define COMMUNITY "COMMUNITY [SOURCE " SCOPE "]"
#define GRANT "[noauth|auth|priv " SCOPE "]"

static const struct form {
    const char *directive, *usage;
    bool (*check)(struct access *access, struct line *line);
    size_t words; /* without `check`: how many may follow. The library misses none that it needs. */
} forms[] = {
    {"rocommunity", COMMUNITY, .check = check_community},
    {"rocommunity6", COMMUNITY, .check = check_community},
    {"rwcommunity", COMMUNITY, .check = check_community},
    {"rwcommunity6", COMMUNITY, .check = check_community},
    {"authcommunity", "TYPES " COMMUNITY, .check = check_typed_community},
    {"rouser", "USER " GRANT, .check = check_grant},
    {"rwuser", "USER " GRANT, .check = check_grant},
    {"authuser", "TYPES USER " GRANT, .check = check_typed_grant},
    {"authgroup", "TYPES GROUP " GRANT, .check = check_typed_grant},
    {"createUser", "USER [AUTH PASSPHRASE [PRIV [PASSPHRASE]]]", .check = check_new_user},
    {"com2sec", "[-Cn CONTEXT] NAME SOURCE COMMUNITY", .check = check_com2sec},
    {"com2sec6", "[-Cn CONTEXT] NAME SOURCE COMMUNITY", .check = check_com2sec},
    {"group", "GROUP MODEL NAME", .check = check_group},
    {"view", "VIEW included|excluded OID [MASK]", .check = check_view},
    {"access", "GROUP CONTEXT MODEL LEVEL exact|prefix READ WRITE NOTIFY", .words = 8},
    {"setaccess", "GROUP CONTEXT MODEL LEVEL exact|prefix TYPE VIEW", .words = 7},
    {"authaccess", "TYPES GROUP [-s MODEL] VIEW [LEVEL [CONTEXT]]", .words = 7},
    {"authtrapenable", "1|2", .words = 1},
};

/* Net-SNMP ends the line there, and goes on with a view or key that is left over from before. */
static bool has_comment(const struct line *line)
{
    for (size_t i = 0; i < line->count; i++)
        if (*line->words[i].typed == '#')
            return true;
    return false;
}

static bool check(struct access *access, struct line *line)
{
    if (has_comment(line))
        return refuse(access, "to Net-SNMP, # starts a comment; put a word that begins with it in "
                              "quotes, and a comment outside the line");
    for (const struct form *form = forms; form < forms + SICP_COUNT(forms); form++) {
        if (!line_is(line->words[0].text, form->directive))
            continue;
        if (form->check ? form->check(access, line) && line->next == line->count
                        : line->count <= form->words + 1)
            return true;
        if (!*access->fault)
            sicp_append(access->fault, LINE_SIZE, "write it as %s %s", form->directive,
                        form->usage);
        return false;
    }
    return refuse(access, "the agent does not know this directive");
}

const char *access_apply(struct access *access, const char *text)
{
    struct line line;
    const char *fault = line_split(&line, text);
    if (fault)
        return fault;
    access->fault[0] = '\0';
    if (!check(access, &line))
        return access->fault;
    char checked[LINE_SIZE];
    if (!line_join(&line, checked))
        return "it is too long once its OID is written in numbers";
    fault = library_configure(checked);
    if (fault)
        sicp_append(access->fault, LINE_SIZE, "Net-SNMP rejects it: %s", fault);
    return fault ? access->fault : NULL;
}

void access_clear(struct access *access)
{
    for (size_t i = 0; i < access->claim_count; i++) {
        free(access->claims[i].name);
        free(access->claims[i].meaning);
    }
    free(access->claims);
}
