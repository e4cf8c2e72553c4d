/* The file that `sicpctl dump` writes, as text in memory. No I/O, no state.
 *
 * It is JSON with a format version and a checksum; docs/sicpctl.md describes it. Settings are kept
 * by name and label, not by the catalogue's numbers, so a file outlives changes to the catalogue.
 */
#ifndef CTL_DUMPFILE_H
#define CTL_DUMPFILE_H

#include "protocol/base.h"

#define CTL_DUMP_VERSION 1
#define CTL_DUMP_BYTES_MAX ((size_t)1024 * 1024)
#define CTL_DUMP_TEXT_SIZE 64

/* All text in a dump is printable ASCII. */
struct ctl_dump_entry {
    char name[CTL_DUMP_TEXT_SIZE];  /* "brightness", "schedule-start-hour.3" */
    char label[CTL_DUMP_TEXT_SIZE]; /* empty if the value is a number */
    int32_t number;
    char scale[CTL_DUMP_TEXT_SIZE]; /* of a number: "0..100", "minutes" */
};

struct ctl_dump {
    char dialect[CTL_DUMP_TEXT_SIZE];
    char model[CTL_DUMP_TEXT_SIZE]; /* model and serial_code may be empty */
    char serial_code[CTL_DUMP_TEXT_SIZE];
    struct ctl_dump_entry *entries;
    size_t count;
};

/* Appends a zeroed entry; pointers to earlier entries may become invalid. A zeroed struct ctl_dump
 * is an empty dump. */
struct ctl_dump_entry *ctl_dump_add(struct ctl_dump *dump);
/* NULL if no entry has this name. */
const struct ctl_dump_entry *ctl_dump_find(const struct ctl_dump *dump, const char *name);
void ctl_dump_clear(struct ctl_dump *dump);

/* The file's text, which the caller frees. */
char *ctl_dump_format(const struct ctl_dump *dump);

/* Takes any bytes, and accepts them whole or not at all. Returns NULL with `dump` filled in, or
 * the reason, which the caller frees, with `dump` empty. */
char *ctl_dump_parse(const char *bytes, size_t length, struct ctl_dump *dump);

#endif
