/* Decides whether an entry of a dump carries over to a display, whose model may differ from that of
 * the dumped one, and turns it into a change to write. No I/O, no state. */
#ifndef CTL_CARRY_H
#define CTL_CARRY_H

#include "protocol/codec.h"
#include "tools/ctl/dump/dumpfile.h"

enum ctl_fit {
    CTL_FITS,
    CTL_PROTECTED,   /* dangerous, an action or transient: never restored */
    CTL_NO_SETTING,  /* the model has no writable setting of this name */
    CTL_OTHER_SCALE, /* the number would mean something else */
    CTL_NO_VALUE,    /* the model has the setting, but not this value */
};

struct ctl_carry {
    enum ctl_fit fit;
    const struct sicp_command *command; /* NULL for CTL_NO_SETTING */
    struct sicp_change change;
    char reason[256]; /* why the entry does not fit; empty for CTL_FITS */
};

struct ctl_carry ctl_carry_over(const struct sicp_model *model, const struct ctl_dump_entry *entry);

/* What a setting's numbers are measured in. Equal numbers mean the same only on equal scales. */
void ctl_scale_of(const struct sicp_row *row, char scale[CTL_DUMP_TEXT_SIZE]);

#endif
