/* GET and GETNEXT. Both objects and rows are found by binary search: Net-SNMP's table_iterator
 * would make a walk quadratic. */
#include "agent/snmp/subtree.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define KEY_MAX (CONFIG_NAME_MAX + 1)

const oid subtree_root[] = {MIB_ROOT};
const size_t subtree_root_length = SICP_COUNT(subtree_root);

size_t subtree_object_oid(const struct mib_object *object, oid name[MAX_OID_LEN])
{
    memcpy(name, subtree_root, sizeof(subtree_root));
    for (size_t i = 0; i < object->path_length; i++)
        name[subtree_root_length + i] = object->path[i];
    return subtree_root_length + object->path_length;
}

/* RFC 3417 wants an octet for every named bit, set or not. */
static void set_bits(netsnmp_variable_list *variable, const struct mib_object *object, int64_t bits)
{
    u_char octets[sizeof(bits)] = {0};
    for (size_t bit = 0; bit < object->label_count; bit++)
        if (bits >> bit & 1)
            octets[bit / 8] |= (u_char)(0x80 >> bit % 8);
    snmp_set_var_typed_value(variable, ASN_OCTET_STR, octets, (object->label_count + 7) / 8);
}

/* The library's date_n_time gives local time. */
static void set_date(netsnmp_variable_list *variable, sicp_date date)
{
    static const u_char none[8];
    time_t seconds = (time_t)date;
    struct tm utc;
    if (!date || !gmtime_r(&seconds, &utc)) {
        snmp_set_var_typed_value(variable, ASN_OCTET_STR, none, sizeof(none));
        return;
    }
    int year = utc.tm_year + 1900;
    const u_char octets[11] = {
        (u_char)(year >> 8), (u_char)year,       (u_char)(utc.tm_mon + 1), (u_char)utc.tm_mday,
        (u_char)utc.tm_hour, (u_char)utc.tm_min, (u_char)utc.tm_sec,       [8] = '+'};
    snmp_set_var_typed_value(variable, ASN_OCTET_STR, octets, sizeof(octets));
}

void subtree_set_value(netsnmp_variable_list *variable, const struct mib_object *object,
                       int64_t number, const char *text)
{
    static const u_char types[] = {[MIB_INTEGER] = ASN_INTEGER,
                                   [MIB_GAUGE] = ASN_GAUGE,
                                   [MIB_COUNTER] = ASN_COUNTER,
                                   [MIB_TIMETICKS] = ASN_TIMETICKS};
    uint32_t address = htonl((uint32_t)number);
    if (object->type == MIB_ADDRESS)
        snmp_set_var_typed_value(variable, ASN_IPADDRESS, &address, sizeof(address));
    else if (object->type == MIB_STRING)
        snmp_set_var_typed_value(variable, ASN_OCTET_STR, text, strnlen(text, FLEET_TEXT_SIZE - 1));
    else if (object->type == MIB_BITS)
        set_bits(variable, object, number);
    else if (object->type == MIB_DATE)
        set_date(variable, number);
    else /* Where a long has 32 bits, the library reads the unsigned types back as unsigned. */
        snmp_set_var_typed_integer(variable, types[object->type], (long)number);
}

/* Zero if the OID lies within the object. */
static int compare_object(const struct mib_object *object, const oid *name, size_t length)
{
    oid own[MAX_OID_LEN];
    size_t own_length = subtree_object_oid(object, own);
    return snmp_oid_compare(own, own_length, name, length < own_length ? length : own_length);
}

/* The first object that does not come wholly before the OID. */
static size_t first_object_from(const oid *name, size_t length)
{
    size_t low = 0, high = MIB_OBJECT_COUNT;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (compare_object(&mib_objects[middle], name, length) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* If so, it gives the instance's part of the OID. `object` may be MIB_OBJECT_COUNT. */
static bool is_within(size_t object, const netsnmp_variable_list *variable, const oid **instance,
                      size_t *length)
{
    if (object == MIB_OBJECT_COUNT ||
        compare_object(&mib_objects[object], variable->name, variable->name_length) != 0)
        return false;
    size_t prefix = subtree_root_length + mib_objects[object].path_length;
    *instance = variable->name + prefix;
    *length = variable->name_length - prefix;
    return true;
}

const struct mib_object *subtree_find(const netsnmp_variable_list *variable, const oid **instance,
                                      size_t *length)
{
    size_t found = first_object_from(variable->name, variable->name_length);
    return is_within(found, variable, instance, length) ? &mib_objects[found] : NULL;
}

static size_t key_of(const struct cells *cells, const struct fleet_view *view, enum mib_name name,
                     size_t row, oid key[KEY_MAX])
{
    switch (mib_objects[name].index) {
    case MIB_SCALAR:
        key[0] = 0;
        return 1;
    case MIB_BY_DISPLAY:
        key[0] = view->config->displays[row].index;
        return 1;
    case MIB_BY_DISPLAY_ITEM:
        key[0] = view->config->displays[row / cells->settings[name]->count].index;
        key[1] = row % cells->settings[name]->count + 1;
        return 2;
    case MIB_BY_LINK:
        key[0] = view->links[row]->index;
        return 1;
    case MIB_BY_GROUP:
        key[0] = view->groups[row].config->index;
        return 1;
    case MIB_BY_MEMBER:
        key[0] = view->members[row].group_index;
        key[1] = view->members[row].display->index;
        return 2;
    case MIB_BY_ALARM:
        key[0] = view->alarms[row]->subject;
        key[1] = view->alarms[row]->index;
        return 2;
    case MIB_BY_NAME:
        break;
    }
    const char *text = view->by_name[row]->config->name;
    key[0] = strlen(text);
    for (size_t i = 0; i < key[0]; i++)
        key[i + 1] = (unsigned char)text[i];
    return key[0] + 1;
}

/* The first row whose key is not less than `instance`. */
static size_t first_row_from(const struct cells *cells, const struct fleet_view *view,
                             enum mib_name name, const oid *instance, size_t length, bool *exact)
{
    size_t low = 0, high = cell_row_count(cells, view, name);
    *exact = false;
    while (low < high) {
        oid key[KEY_MAX];
        size_t middle = (low + high) / 2;
        int order = snmp_oid_compare(key, key_of(cells, view, name, middle, key), instance, length);
        *exact |= order == 0;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void get(const struct cells *cells, const struct fleet_view *view,
                netsnmp_agent_request_info *info, netsnmp_request_info *request)
{
    const oid *instance;
    size_t length;
    const struct mib_object *object = subtree_find(request->requestvb, &instance, &length);
    if (!object) {
        netsnmp_set_request_error(info, request, SNMP_NOSUCHOBJECT);
        return;
    }
    enum mib_name name = (enum mib_name)(object - mib_objects);
    bool exact;
    struct cell cell;
    size_t row = first_row_from(cells, view, name, instance, length, &exact);
    if (exact && cell_read(cells, view, name, row, &cell))
        subtree_set_value(request->requestvb, object, cell.number, cell.text);
    else
        netsnmp_set_request_error(info, request, SNMP_NOSUCHINSTANCE);
}

/* Whether the variable has the OID of the value that was served last, as it does in a walk. A
 * reload may have moved the rows since, so this goes by the row's key as it is now. */
static bool continues_walk(const struct subtree *tree, const struct fleet_view *view,
                           const netsnmp_variable_list *variable)
{
    const oid *instance;
    size_t length;
    oid key[KEY_MAX];
    return is_within(tree->last.name, variable, &instance, &length) &&
           tree->last.row < cell_row_count(&tree->cells, view, tree->last.name) &&
           snmp_oid_compare(key, key_of(&tree->cells, view, tree->last.name, tree->last.row, key),
                            instance, length) == 0;
}

/* The first place that comes after the variable's OID, or with `inclusive` at it. */
static struct subtree_place place_after(const struct subtree *tree, const struct fleet_view *view,
                                        const netsnmp_variable_list *variable, bool inclusive)
{
    if (continues_walk(tree, view, variable))
        return (struct subtree_place){tree->last.name, tree->last.row + !inclusive};
    enum mib_name name = (enum mib_name)first_object_from(variable->name, variable->name_length);
    const oid *instance;
    size_t length;
    if (!is_within(name, variable, &instance, &length))
        return (struct subtree_place){name, 0};
    bool exact;
    size_t row = first_row_from(&tree->cells, view, name, instance, length, &exact);
    return (struct subtree_place){name, row + (exact && !inclusive)};
}

bool subtree_next(struct subtree *tree, const struct fleet_view *view,
                  netsnmp_variable_list *variable, bool inclusive)
{
    const struct cells *cells = &tree->cells;
    struct subtree_place from = place_after(tree, view, variable, inclusive);
    size_t row = from.row;
    for (enum mib_name name = from.name; name < MIB_OBJECT_COUNT; name++, row = 0) {
        size_t rows = cell_column_exists(cells, view, name) ? cell_row_count(cells, view, name) : 0;
        for (struct cell cell; row < rows; row++) {
            if (!cell_read(cells, view, name, row, &cell))
                continue;
            oid found[MAX_OID_LEN];
            size_t length = subtree_object_oid(&mib_objects[name], found);
            length += key_of(cells, view, name, row, found + length);
            snmp_set_var_objid(variable, found, length);
            subtree_set_value(variable, &mib_objects[name], cell.number, cell.text);
            tree->last = (struct subtree_place){name, row};
            return true;
        }
    }
    return false;
}

/* Moves a GETBULK on from the value that it has just been given, and says whether it did. Net-SNMP
 * would do so too, but its pass for each value costs more than all the rest of a walk. The last
 * value, and one that the manager may not see, are left to the library. */
static bool repeat(const netsnmp_agent_request_info *info, netsnmp_request_info *request)
{
    netsnmp_variable_list *done = request->requestvb, *next = done->next_variable;
    if (request->repeat <= 0 || !next ||
        snmp_oid_compare(done->name, done->name_length, request->range_end,
                         request->range_end_len) >= 0 ||
        in_a_view(done->name, &done->name_length, info->asp->pdu, done->type) != VACM_SUCCESS)
        return false;
    snmp_set_var_objid(next, done->name, done->name_length);
    request->requestvb = request->requestvb_start = next;
    request->repeat--;
    request->inclusive = 0;
    return true;
}

/* If nothing follows, Net-SNMP goes on to the next subtree. */
static void get_next(struct subtree *tree, const struct fleet_view *view,
                     const netsnmp_agent_request_info *info, netsnmp_request_info *request)
{
    while (subtree_next(tree, view, request->requestvb, request->inclusive) &&
           repeat(info, request))
        continue;
}

void subtree_get(struct subtree *tree, netsnmp_agent_request_info *info,
                 netsnmp_request_info *requests)
{
    const struct fleet_view *view = fleet_lock(tree->fleet);
    for (netsnmp_request_info *request = requests; request; request = request->next) {
        if (request->processed)
            continue;
        if (info->mode == MODE_GET)
            get(&tree->cells, view, info, request);
        else
            get_next(tree, view, info, request);
    }
    fleet_unlock(tree->fleet);
}

void subtree_init(struct subtree *tree, struct fleet *fleet)
{
    *tree = (struct subtree){.fleet = fleet};
    cells_init(&tree->cells, tree->fleet);
}
