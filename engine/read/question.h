/* The Gets that fronts have asked for on one link, and whose replies they take themselves. */
#ifndef ENGINE_READ_QUESTION_H
#define ENGINE_READ_QUESTION_H

#include "engine/display/display.h"

struct question {
    struct fleet_question asked;
    struct display *display; /* that has the monitor id; for an id that none has, any */
    bool is_for_stranger;    /* none has */
    unsigned silences;
    TAILQ_ENTRY(question) entry;
};
TAILQ_HEAD(questions, question);

/* Whether the message only reads: no dialect of that framing takes it for a Set, as far as
 * `display` shows. That is the one with the monitor id, or NULL. */
bool question_is_harmless(const struct fleet_question *asked, const struct display *display);

void question_ask(const struct question *question, struct sicp_exchange *exchange);
/* Calls back and frees it, unless it is to be asked again. */
void question_take(struct questions *questions, struct question *question,
                   const struct sicp_result *result);
/* Answers those for a display as if the link were down, for this reason. */
void questions_end(struct questions *questions, const struct display *display, const char *reason);

#endif
