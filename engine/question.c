#include "engine/question.h"

#include "protocol/codec.h"

/* After silence the link first asks for the power state, so a request that was sent and is still
 * unanswered is one that the display ignores. Otherwise the third try is on a new connection. */
void question_take(struct question *question, const struct sicp_result *result)
{
    bool is_power = question->request.message.opcode == sicp_power_request().message.opcode;
    struct sicp_result answer = *result;
    if (result->outcome == SICP_SILENCE) {
        answer.sent &= !is_power;
        if (++question->silences < (answer.sent ? 2U : 3U))
            return;
    }
    struct question asked = *question;
    question->answered = NULL;
    asked.answered(asked.context, &answer);
}
