#include "nagios/column.h"

void column_start(struct column *column, enum mib_name object, uint32_t group)
{
    *column = (struct column){.object = object, .walk.after.object = object};
    if (!group)
        return;
    column->walk.after = cell_at(MIB_sicpMemberName, group);
    column->walk.fixed = 1;
}

bool column_next(struct column *column, struct client *client)
{
    struct walk *walk = &column->walk;
    if (!client_walk(client, walk))
        return false;
    if (walk->after.object == column->object)
        return true;
    for (size_t i = 0; i < walk->count; i++)
        walk->cells[i] = cell_at(column->object, cell_row(&walk->cells[i]));
    return client_get(client, walk->cells, walk->count);
}
