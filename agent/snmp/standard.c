#include "agent/snmp/standard.h"

#include "engine/drift.h"

_Static_assert((int)DRIFT_MATCHES == (int)MIB_sicpDriftState_matches &&
                   (int)DRIFT_LACKING == (int)MIB_sicpDriftState_lacking &&
                   MIB_sicpDriftLacking - MIB_sicpDriftMatching == DRIFT_LACKING - DRIFT_MATCHES,
               "the states are numbered, and their counts ordered, as in the MIB");

bool standard_read(const struct fleet_display *display, enum mib_name name, struct cell *cell)
{
    if (!display->config->standard)
        return false;
    *cell = (struct cell){.text = display->config->standard->name};
    if (name == MIB_sicpDrift) {
        drift_describe(display, cell->composed);
        cell->text = cell->composed;
    } else if (name == MIB_sicpDriftState) {
        cell->number = drift_summary(display).state;
    } else if (name != MIB_sicpStandard) {
        cell->number = drift_summary(display).counts[DRIFT_MATCHES + name - MIB_sicpDriftMatching];
    }
    return true;
}
