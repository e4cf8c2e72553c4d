/* Net-SNMP's headers in the order that they need, and the conversions between it and mib/. */
#ifndef AGENT_SNMP_NETSNMP_H
#define AGENT_SNMP_NETSNMP_H

/* It defines these for itself. */
#pragma push_macro("PACKAGE_VERSION")
#undef PACKAGE_VERSION
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
#include <net-snmp/agent/net-snmp-agent-includes.h>
#pragma pop_macro("PACKAGE_VERSION")

#include "mib/mib.h"

extern const oid subtree_root[];
extern const size_t subtree_root_length;

/* Writes the object's OID, without an instance, and returns its length. */
size_t subtree_object_oid(const struct mib_object *object, oid name[MAX_OID_LEN]);

/* `text` is for strings, and `number` for all other types. */
void subtree_set_value(netsnmp_variable_list *variable, const struct mib_object *object,
                       int64_t number, const char *text);

#endif
