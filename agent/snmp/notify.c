/* Turns the fleet's events into notifications. */
#include "agent/snmp/subtree.h"

#include <stdlib.h>
#include <string.h>

/* A few hundred sent without reading the replies deadlock both snmpd and us. */
#define BURST 10

_Static_assert((int)FLEET_LOST == (int)MIB_sicpDisplayLost &&
                   (int)FLEET_HELD_BACK == (int)MIB_sicpNotificationsHeldBack,
               "events are numbered as the notifications");

static netsnmp_variable_list *name_notification(enum fleet_event_kind kind)
{
    static const oid snmp_trap_oid[] = {1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0};
    oid name[MAX_OID_LEN];
    memcpy(name, subtree_root, subtree_root_length * sizeof(oid));
    name[subtree_root_length] = 0;
    name[subtree_root_length + 1] = kind;
    netsnmp_variable_list *variables = NULL;
    snmp_varlist_add_variable(&variables, snmp_trap_oid, SICP_COUNT(snmp_trap_oid), ASN_OBJECT_ID,
                              name, (subtree_root_length + 2) * sizeof(oid));
    return sicp_must(variables);
}

static void send_event(const struct fleet_event *event)
{
    const struct mib_notification *notification = &mib_notifications[event->kind];
    netsnmp_variable_list *variables = name_notification(event->kind);
    size_t numbers = 0, texts = 0;
    for (size_t i = 0; i < notification->object_count; i++) {
        const struct mib_object *object = &mib_objects[notification->objects[i]];
        oid name[MAX_OID_LEN];
        size_t length = subtree_object_oid(object, name);
        name[length++] = event->index;
        netsnmp_variable_list *variable =
            sicp_must(snmp_varlist_add_variable(&variables, name, length, ASN_NULL, NULL, 0));
        if (object->type == MIB_STRING) {
            const char *text = event->texts[texts++];
            subtree_set_value(variable, object, 0, text ? text : "");
        } else {
            subtree_set_value(variable, object, event->numbers[numbers++], NULL);
        }
    }
    send_v2trap(variables);
    snmp_free_varbind(variables);
}

bool subtree_notify(struct subtree *tree)
{
    for (int sent = 0; sent < BURST; sent++) {
        struct fleet_event *event = fleet_take_event(tree->fleet);
        if (!event)
            return false;
        if (event->kind == FLEET_HELD_BACK)
            tree->cells.held_back = (uint32_t)event->numbers[0];
        tree->cells.notifications_sent++;
        send_event(event);
        free(event);
    }
    return true;
}
