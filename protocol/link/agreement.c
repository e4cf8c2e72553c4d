#include "protocol/link/agreement.h"

#define READINGS_MAX 6

bool sicp_agreement_take(struct sicp_agreement *agreement, const struct sicp_reader *reader)
{
    if (!reader->disputed) {
        uint32_t digest = sicp_message_digest(&reader->reply);
        if (digest == agreement->last)
            return true;
        agreement->last = digest;
    }
    agreement->readings++;
    return false;
}

bool sicp_agreement_is_hopeless(const struct sicp_agreement *agreement)
{
    return agreement->readings == READINGS_MAX;
}
