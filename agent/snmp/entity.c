#include "agent/snmp/entity.h"

#include <string.h>

enum physical_column {
    DESCRIPTION = 2,
    VENDOR_TYPE,
    CONTAINED_IN,
    CLASS,
    POSITION,
    NAME,
    HARDWARE,
    FIRMWARE,
    SOFTWARE,
    SERIAL,
    MAKER,
    MODEL,
    ALIAS,
    ASSET,
    IS_REPLACEABLE,
};
enum sensor_column { TYPE = 1, SCALE, PRECISION, VALUE, STATUS, UNITS, TIME_STAMP, UPDATE_RATE };

enum entity_class { CHASSIS = 3, SENSOR = 8, STACK = 11 };
enum { CELSIUS = 8, UNSCALED = 9, SENSOR_OK = 1, SENSOR_UNAVAILABLE = 2, YES = 1, NO = 2 };
#define STACK_INDEX 1
#define SERIAL_SIZE 33

struct entity {
    enum entity_class class;
    const struct display_view *display; /* NULL for the stack */
};

/* What one request reads from. */
struct source {
    const struct cells *cells;
    const struct fleet_view *view;
};

/* Row 0 is the stack, and each display has the next two. */
static size_t row_count(const struct fleet_view *view)
{
    return 1 + 2 * view->config->display_count;
}

static uint64_t index_of(const struct fleet_view *view, size_t row)
{
    return row ? 2 * (uint64_t)view->config->displays[(row - 1) / 2].index + (row - 1) % 2
               : STACK_INDEX;
}

static size_t first_row_from(const struct fleet_view *view, uint64_t index)
{
    size_t low = 0, high = row_count(view);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (index_of(view, middle) < index)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A sensor is there until its display is known to have none, so that a manager which discovers
 * while the display is away does not lose it. */
static bool has_sensor(const struct display_view *display)
{
    return display->model->profile.dialect == SICP_UNKNOWN ||
           display->model->rows[SICP_TEMPERATURE];
}

/* An index can be too high only if a reload has taken entity_mib out, which needs a restart. */
static bool entity_at(const struct fleet_view *view, size_t row, struct entity *entity)
{
    *entity = (struct entity){STACK, NULL};
    if (!row)
        return true;
    *entity = (struct entity){row % 2 ? CHASSIS : SENSOR, view->displays[(row - 1) / 2]};
    return entity->display->index <= CONFIG_ENTITY_INDEX_MAX &&
           (entity->class == CHASSIS || has_sensor(entity->display));
}

static bool set_number(netsnmp_variable_list *variable, u_char type, int64_t number)
{
    return snmp_set_var_typed_integer(variable, type, (long)number) == 0;
}

static bool set_text(netsnmp_variable_list *variable, size_t size, const char *text,
                     const char *ending)
{
    char cut[FLEET_TEXT_SIZE] = "";
    sicp_append(cut, size, "%s%s", text, ending);
    return snmp_set_var_typed_value(variable, ASN_OCTET_STR, cut, strlen(cut)) == 0;
}

/* The RFC has an empty string for what is not known. */
static const char *chassis_text(const struct cells *cells, const struct display_view *display,
                                oid column)
{
    const char *model = sicp_text(&display->values, cells->settings[MIB_sicpModel]->id);
    switch (column) {
    case DESCRIPTION:
        return *model ? model : "SICP display";
    case NAME:
        return display->config->name;
    case MODEL:
        return model;
    case FIRMWARE:
        return sicp_text(&display->values, cells->settings[MIB_sicpFirmware]->id);
    case SOFTWARE:
        return sicp_text(&display->values, cells->settings[MIB_sicpAndroidFirmware]->id);
    case SERIAL:
        return sicp_text(&display->values, cells->settings[MIB_sicpSerialCode]->id);
    default:
        return "";
    }
}

static bool read_text(const struct source *source, const struct entity *entity, oid column,
                      netsnmp_variable_list *variable)
{
    size_t size = column == SERIAL ? SERIAL_SIZE : FLEET_TEXT_SIZE;
    if (entity->class == CHASSIS)
        return set_text(variable, size, chassis_text(source->cells, entity->display, column), "");
    if (column != DESCRIPTION && column != NAME)
        return set_text(variable, size, "", "");
    if (entity->class == SENSOR)
        return set_text(variable, size, entity->display->config->name, " temperature");
    return set_text(variable, size, column == NAME ? "sicpd" : "SICP displays", "");
}

static bool read_physical(const struct source *source, const struct entity *entity, oid column,
                          netsnmp_variable_list *variable)
{
    static const oid no_type[] = {0, 0};
    int64_t parent = 0, position = -1;
    if (entity->class != STACK) {
        bool is_chassis = entity->class == CHASSIS;
        parent = is_chassis ? STACK_INDEX : 2 * (int64_t)entity->display->index;
        position = is_chassis ? entity->display->index : 1;
    }
    switch (column) {
    case VENDOR_TYPE:
        return snmp_set_var_typed_value(variable, ASN_OBJECT_ID, no_type, sizeof(no_type)) == 0;
    case CONTAINED_IN:
        return set_number(variable, ASN_INTEGER, parent);
    case CLASS:
        return set_number(variable, ASN_INTEGER, entity->class);
    case POSITION:
        return set_number(variable, ASN_INTEGER, position);
    case IS_REPLACEABLE:
        return set_number(variable, ASN_INTEGER, entity->class == CHASSIS ? YES : NO);
    default:
        return read_text(source, entity, column, variable);
    }
}

/* Without a present reading the value is absent, since many managers would graph any number that
 * stood there, whatever the status. */
static bool read_sensor(const struct source *source, const struct entity *entity, oid column,
                        netsnmp_variable_list *variable)
{
    if (entity->class != SENSOR)
        return false;
    int32_t degrees = sicp_number(&entity->display->values, SICP_TEMPERATURE, 1);
    bool known = degrees != SICP_ABSENT;
    switch (column) {
    case TYPE:
        return set_number(variable, ASN_INTEGER, CELSIUS);
    case SCALE:
        return set_number(variable, ASN_INTEGER, UNSCALED);
    case PRECISION:
        return set_number(variable, ASN_INTEGER, 0);
    case VALUE:
        return known && set_number(variable, ASN_INTEGER, degrees);
    case STATUS:
        return set_number(variable, ASN_INTEGER, known ? SENSOR_OK : SENSOR_UNAVAILABLE);
    case UNITS:
        return set_text(variable, FLEET_TEXT_SIZE, "degrees Celsius", "");
    case TIME_STAMP:
        return set_number(variable, ASN_TIMETICKS,
                          cell_time_stamp(source->cells, entity->display->health_at));
    default:
        return set_number(variable, ASN_GAUGE, (int64_t)source->view->config->poll_health * 1000);
    }
}

static const struct table {
    const char *name;
    oid entry[12];
    size_t length;
    oid first, last; /* columns */
    /* Leaves the variable alone if the cell is absent. */
    bool (*read)(const struct source *source, const struct entity *entity, oid column,
                 netsnmp_variable_list *variable);
} tables[ENTITY_TABLES] = {
    {"entPhysicalTable",
     {1, 3, 6, 1, 2, 1, 47, 1, 1, 1, 1},
     11,
     DESCRIPTION,
     IS_REPLACEABLE,
     read_physical},
    {"entPhySensorTable", {1, 3, 6, 1, 2, 1, 99, 1, 1, 1}, 10, TYPE, UPDATE_RATE, read_sensor},
};

size_t entity_entry_oid(enum entity_table table, oid name[MAX_OID_LEN])
{
    memcpy(name, tables[table].entry, tables[table].length * sizeof(oid));
    return tables[table].length;
}

static bool read_cell(const struct source *source, const struct table *table, oid column,
                      size_t row, netsnmp_variable_list *variable)
{
    struct entity entity;
    return entity_at(source->view, row, &entity) && table->read(source, &entity, column, variable);
}

/* Zero if the OID lies within the entry. */
static int compare_entry(const struct table *table, const netsnmp_variable_list *variable)
{
    size_t length = variable->name_length < table->length ? variable->name_length : table->length;
    return snmp_oid_compare(variable->name, length, table->entry, table->length);
}

/* Returns zero, or the exception. */
static int get(const struct source *source, const struct table *table,
               netsnmp_variable_list *variable)
{
    const oid *rest = variable->name + table->length;
    if (compare_entry(table, variable) != 0 || variable->name_length == table->length ||
        rest[0] < table->first || rest[0] > table->last)
        return SNMP_NOSUCHOBJECT;
    if (variable->name_length != table->length + 2)
        return SNMP_NOSUCHINSTANCE;
    size_t row = first_row_from(source->view, rest[1]);
    bool found = row < row_count(source->view) && index_of(source->view, row) == rest[1] &&
                 read_cell(source, table, rest[0], row, variable);
    return found ? 0 : SNMP_NOSUCHINSTANCE;
}

/* Leaves the variable as it is if nothing follows, and Net-SNMP goes on to the next subtree. */
static void get_next(const struct source *source, const struct table *table,
                     const netsnmp_request_info *request)
{
    netsnmp_variable_list *variable = request->requestvb;
    int order = compare_entry(table, variable);
    if (order > 0)
        return;
    const oid *rest = variable->name + table->length;
    size_t rest_length = order == 0 ? variable->name_length - table->length : 0, row = 0;
    bool in_column = rest_length && rest[0] >= table->first;
    if (in_column && rest_length > 1)
        row = first_row_from(source->view, (uint64_t)(uint32_t)rest[1] +
                                               (rest_length > 2 || !request->inclusive));
    for (oid column = in_column ? rest[0] : table->first; column <= table->last;
         column++, row = 0) {
        for (; row < row_count(source->view); row++) {
            if (!read_cell(source, table, column, row, variable))
                continue;
            oid found[MAX_OID_LEN];
            size_t length = entity_entry_oid((enum entity_table)(table - tables), found);
            found[length++] = column;
            found[length++] = (oid)index_of(source->view, row);
            snmp_set_var_objid(variable, found, length);
            return;
        }
    }
}

static int on_request(netsnmp_mib_handler *handler, netsnmp_handler_registration *registration,
                      netsnmp_agent_request_info *info, netsnmp_request_info *requests)
{
    const struct subtree *tree = handler->myvoid;
    const struct table *table = registration->my_reg_void;
    struct source source = {&tree->cells, fleet_lock(tree->fleet)};
    for (netsnmp_request_info *request = requests; request; request = request->next) {
        int exception = 0;
        if (request->processed)
            continue;
        if (info->mode == MODE_GET)
            exception = get(&source, table, request->requestvb);
        else if (info->mode == MODE_GETNEXT)
            get_next(&source, table, request);
        if (exception)
            netsnmp_set_request_error(info, request, exception);
    }
    fleet_unlock(tree->fleet);
    return SNMP_ERR_NOERROR;
}

void entity_register(struct subtree *tree)
{
    for (const struct table *table = tables; table < tables + ENTITY_TABLES; table++) {
        netsnmp_handler_registration *registration = sicp_must(netsnmp_create_handler_registration(
            table->name, on_request, table->entry, table->length - 1, HANDLER_CAN_RONLY));
        registration->handler->myvoid = tree;
        registration->my_reg_void = (void *)table;
        netsnmp_register_handler(registration);
    }
}
