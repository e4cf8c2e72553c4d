/* Takes out of a capture what tells one unit or site from another. No I/O. */
#ifndef CAPTURE_REDACT_H
#define CAPTURE_REDACT_H

#include "tools/capture/capture.h"

/* Replaces serial codes and addresses with stand-ins of the same form: in every report of them,
 * whenever it came and from whatever id, and where another frame quotes them or `host`, which may
 * be NULL. Frames keep their length, and get a right checksum. Nothing shows what bytes that are
 * no frame once were, so all text in them is replaced. */
void capture_redact(struct capture *capture, enum sicp_framing framing, const char *host);

#endif
