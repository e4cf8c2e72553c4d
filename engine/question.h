/* One Get that a front has asked for, and whose reply it takes itself. */
#ifndef ENGINE_QUESTION_H
#define ENGINE_QUESTION_H

#include "protocol/link/link.h"

struct question {
    struct sicp_request request;
    void (*answered)(void *context, const struct sicp_result *result); /* NULL if there is none */
    void *context;
    unsigned silences;
};

/* Calls back, unless it is to be asked again. */
void question_take(struct question *question, const struct sicp_result *result);

#endif
