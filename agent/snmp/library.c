#include "agent/snmp/netsnmp.h"

#include "agent/snmp/library.h"

#include "protocol/base.h"

#include <stdlib.h>
#include <string.h>

static library_listener *current_listener;
static char complaint[256];

static int on_log(int major, int minor, void *argument, void *context)
{
    (void)major, (void)minor, (void)context;
    const struct snmp_log_message *message = argument;
    if (current_listener && message->priority <= LOG_WARNING)
        current_listener(message->msg);
    return 0;
}

library_listener *library_listen(library_listener *listener)
{
    library_listener *before = current_listener;
    current_listener = listener;
    return before;
}

/* It starts "(null): line 0: Error: " where it is about a line. */
static void keep_first(const char *message)
{
    const char *error = strstr(message, "Error: ");
    message = error ? error + strlen("Error: ") : message;
    if (!*complaint)
        sicp_append(complaint, sizeof(complaint), "%.*s", (int)strcspn(message, "\n"), message);
}

bool library_is_heard(void)
{
    library_listener *before = library_listen(keep_first);
    complaint[0] = '\0';
    config_perror("test");
    library_listen(before);
    return *complaint;
}

const char *library_configure(char *line)
{
    library_listener *before = library_listen(keep_first);
    complaint[0] = '\0';
    netsnmp_config(line);
    library_listen(before);
    return *complaint ? complaint : NULL;
}

void library_isolate(void)
{
    setenv("MIBS", "", 1);
    setenv("MIBDIRS", "", 1);
    unsetenv("MIBFILES");
    setenv("SNMPCONFPATH", "/dev/null", 1);
    setenv("SNMP_PERSISTENT_DIR", "/dev/null", 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_READ_CONFIGS, 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_PERSIST_STATE, 1);
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_ALARM_DONT_USE_SIG, 1);
    snmp_disable_log();
    netsnmp_log_handler *handler =
        sicp_must(netsnmp_register_loghandler(NETSNMP_LOGHANDLER_CALLBACK, LOG_DEBUG));
    snmp_register_callback(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_LOGGING, on_log, NULL);
    /* Net-SNMP 5.9.5 turned the meaning of this limit round, and left its default. */
    if (!library_is_heard())
        handler->pri_max = LOG_DEBUG;
}

bool library_is_refusal(const char *message)
{
    return strstr(message, "registering pdu failed");
}

void library_stop(void)
{
    snmp_shutdown(LIBRARY_APPLICATION);
    shutdown_agent();
}
