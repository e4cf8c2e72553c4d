#include "mib/mib.h"

const char *mib_label(const struct mib_object *object, long value)
{
    for (size_t i = 0; i < object->label_count; i++)
        if (object->labels[i].value == value)
            return object->labels[i].name;
    return NULL;
}
