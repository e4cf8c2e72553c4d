#include "nagios/legacy.h"

#include "mib/mib.h"

#include <string.h>

static const struct {
    unsigned ground;
    const char *words;
} phrases[] = {
    {MIB_sicpGrounds_wrongUnit, "is not the configured"},
    {MIB_sicpGrounds_unexpectedlyOff, "power is off"},
    {MIB_sicpGrounds_hot, " C ("},
    {MIB_sicpGrounds_unexpectedlyOn, "power is on"},
    {MIB_sicpGrounds_noSerialCode, "does not give its serial code"},
    {MIB_sicpGrounds_noSignal, "no signal"},
    {MIB_sicpGrounds_wrongSource, "source is "},
};

int64_t legacy_grounds(const char *reason)
{
    int64_t grounds = 0;
    for (size_t i = 0; i < sizeof phrases / sizeof *phrases; i++)
        if (strstr(reason, phrases[i].words))
            grounds |= INT64_C(1) << phrases[i].ground;
    return grounds;
}
