#include "protocol/link/agreement.h"

#define READINGS_MAX 6

static uint32_t digest_of(const struct sicp_message *report)
{
    uint32_t digest = 2166136261U; /* FNV-1a */
    for (size_t i = 0; i < report->length; i++)
        digest = (digest ^ report->payload[i]) * 16777619U;
    return digest | 1;
}

bool sicp_agreement_take(struct sicp_agreement *agreement, const struct sicp_reader *reader)
{
    if (!reader->disputed) {
        uint32_t digest = digest_of(&reader->reply);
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
