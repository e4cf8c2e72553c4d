/* A capture as the text of its file. No I/O. */
#ifndef CAPTURE_WRITER_H
#define CAPTURE_WRITER_H

#include "tools/capture/capture.h"

/* `preface` becomes a comment at the top, and may be NULL. Comments and bytes are folded, so that
 * a mail program finds no line to break. The caller frees the text. */
char *capture_format(const struct capture *capture, const char *preface);

#endif
