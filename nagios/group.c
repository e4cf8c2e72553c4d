#include "nagios/group.h"

#include <string.h>

uint32_t group_find(struct client *client, const char *name)
{
    struct walk walk = {.after.object = MIB_sicpGroupName};
    while (client_walk(client, &walk))
        for (size_t i = 0; i < walk.count; i++)
            if (strcmp(walk.cells[i].text, name) == 0)
                return cell_row(&walk.cells[i]);
    return 0;
}
