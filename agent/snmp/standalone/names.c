#include "agent/snmp/standalone/names.h"

#include "config/guess.h"
#include "mib/mib.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The standard branches that the agent serves, and the usual ones above them. */
static const struct mib_node standard_nodes[] = {
    {"iso", ".1"},
    {"internet", ".1.3.6.1"},
    {"mib-2", ".1.3.6.1.2.1"},
    {"system", ".1.3.6.1.2.1.1"},
    {"snmp", ".1.3.6.1.2.1.11"},
    {"entityMIB", ".1.3.6.1.2.1.47"},
    {"entitySensorMIB", ".1.3.6.1.2.1.99"},
    {"enterprises", ".1.3.6.1.4.1"},
    {"snmpEngine", ".1.3.6.1.6.3.10.2.1"},
    {"snmpMPDStats", ".1.3.6.1.6.3.11.2.1"},
    {"usmStats", ".1.3.6.1.6.3.15.1.1"},
    {NULL, NULL},
};

static bool append_node(char *text, const struct mib_node *nodes, const char *root,
                        struct config_guess *guess)
{
    for (; nodes->name; nodes++) {
        if (strcmp(nodes->name, guess->word) == 0) {
            sicp_append(text, LINE_SIZE, "%s%s", root, nodes->path);
            return true;
        }
        config_guess_offer(guess, nodes->name);
    }
    return false;
}

static bool append_name(char *text, const char *name, size_t length)
{
    char word[LINE_SIZE] = "";
    sicp_append(word, sizeof(word), "%.*s", (int)length, name);
    struct config_guess guess = {.word = word};
    if (append_node(text, mib_nodes, "." MIB_ROOT_TEXT, &guess) ||
        append_node(text, standard_nodes, "", &guess))
        return true;
    sicp_append(text, LINE_SIZE, "the OID is neither numbers nor a name of SICP-MIB%s", guess.hint);
    return false;
}

static bool append_numbers(char *text, const char *numbers)
{
    while (*numbers) {
        char *end;
        unsigned long long number = strtoull(numbers, &end, 10);
        if (!isdigit((unsigned char)*numbers) || number > UINT32_MAX || (*end && *end != '.'))
            return false;
        sicp_append(text, LINE_SIZE, ".%llu", number);
        numbers = end + (*end == '.');
    }
    return *text;
}

bool names_resolve(const char *name, char text[LINE_SIZE])
{
    const char *module_end = strstr(name, "::");
    name = module_end ? module_end + 2 : name + (*name == '.');
    text[0] = '\0';
    if (*name && !isdigit((unsigned char)*name)) {
        size_t length = strcspn(name, ".");
        if (!append_name(text, name, length))
            return false;
        name += length + (name[length] == '.');
    }
    if (append_numbers(text, name))
        return true;
    text[0] = '\0';
    sicp_append(text, LINE_SIZE, "an OID, or what follows its name, must be numbers between dots");
    return false;
}
