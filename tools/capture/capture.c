#include "tools/capture/capture.h"

#include "protocol/codec.h"
#include "protocol/form.h"

#include <stdlib.h>
#include <string.h>

struct capture_exchange *capture_add_exchange(struct capture *capture,
                                              const struct capture_bytes *request)
{
    capture->exchanges =
        sicp_grow(capture->exchanges, capture->exchange_count, sizeof(*capture->exchanges));
    struct capture_exchange *exchange = &capture->exchanges[capture->exchange_count++];
    *exchange = (struct capture_exchange){.request = *request};
    return exchange;
}

void capture_add_piece(struct capture_exchange *exchange, const struct capture_piece *piece)
{
    exchange->pieces = sicp_grow(exchange->pieces, exchange->piece_count, sizeof(*piece));
    exchange->pieces[exchange->piece_count++] = *piece;
}

void capture_clear(struct capture *capture)
{
    for (size_t i = 0; i < capture->exchange_count; i++) {
        free(capture->exchanges[i].pieces);
        free(capture->exchanges[i].note);
    }
    free(capture->exchanges);
    free(capture->origin);
    *capture = (struct capture){0};
}

bool capture_bytes_equal(const struct capture_bytes *a, const struct capture_bytes *b)
{
    return a->length == b->length && memcmp(a->bytes, b->bytes, a->length) == 0;
}

bool capture_frame(const struct capture_bytes *data, enum sicp_framing framing,
                   enum sicp_direction direction, struct sicp_frame *frame)
{
    size_t used = 0;
    return sicp_frame_parse(framing, direction, data->bytes, data->length, frame, &used) ==
               SICP_PARSED &&
           used == data->length;
}

bool capture_any_frame(const struct capture_bytes *data, enum sicp_direction direction,
                       struct sicp_frame *frame)
{
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS; framing++)
        if (capture_frame(data, framing, direction, frame))
            return true;
    return false;
}

struct capture_bytes capture_bytes_of(const struct sicp_frame *frame, enum sicp_direction direction)
{
    struct capture_bytes data = {0};
    data.length = (uint8_t)sicp_frame_encode(frame, direction, data.bytes);
    return data;
}

struct capture_answer capture_answer_of(const struct capture_exchange *exchange,
                                        enum sicp_framing framing)
{
    struct sicp_frame sent;
    if (!capture_frame(&exchange->request, framing, SICP_TO_DISPLAY, &sent))
        return (struct capture_answer){.outcome = SICP_EXPIRED};
    struct sicp_reader reader = {0};
    sicp_reader_start(&reader, &sent,
                      &(struct sicp_request){sent.message, .is_set = exchange->is_set});
    for (size_t i = 0; i < exchange->piece_count; i++)
        sicp_reader_feed(&reader, exchange->pieces[i].data.bytes, exchange->pieces[i].data.length);
    sicp_reader_finish(&reader);
    return (struct capture_answer){sent.message, reader.reply, reader.outcome, reader.group};
}

/* In every framing the id is the second byte, and the checksum the last. */
static bool is_same_request(const struct capture_bytes *known, const uint8_t *request,
                            size_t length)
{
    return known->length == length && known->bytes[0] == request[0] &&
           memcmp(known->bytes + 2, request + 2, length - 3) == 0;
}

const struct capture_exchange *capture_next(const struct capture *capture,
                                            struct capture_cursor *cursor, const uint8_t *request,
                                            size_t length)
{
    const struct capture_exchange *found = NULL;
    for (size_t i = 0; i < capture->exchange_count; i++) {
        if (!is_same_request(&capture->exchanges[i].request, request, length))
            continue;
        found = &capture->exchanges[i];
        uint8_t bit = (uint8_t)(1U << i % 8);
        if (!(cursor->played[i / 8] & bit)) {
            cursor->played[i / 8] |= bit;
            break;
        }
    }
    return found;
}

void capture_learn(const struct capture *capture, enum sicp_framing framing,
                   struct sicp_profile *profile)
{
    struct sicp_model *models = NULL;
    for (size_t i = 0; i < capture->exchange_count; i++) {
        struct capture_answer answer = capture_answer_of(&capture->exchanges[i], framing);
        bool is_set;
        if (answer.outcome == SICP_REPORT &&
            sicp_match_request(sicp_model_get(&models, profile), &answer.request, &is_set))
            sicp_learn(profile, &answer.request, &answer.report);
    }
    sicp_models_free(models);
}

struct sicp_detect capture_detect(const struct capture *capture)
{
    struct capture_cursor cursor = {0};
    struct sicp_detect detect;
    struct sicp_request request;
    struct sicp_frame frame = {.id = capture->id};
    sicp_detect_start(&detect, &capture->hints, SICP_GROUP);
    while (sicp_detect_next(&detect, &frame.framing, &request)) {
        frame.message = request.message;
        struct capture_bytes sent = capture_bytes_of(&frame, SICP_TO_DISPLAY);
        const struct capture_exchange *exchange =
            capture_next(capture, &cursor, sent.bytes, sent.length);
        struct capture_answer answer = exchange ? capture_answer_of(exchange, frame.framing)
                                                : (struct capture_answer){.outcome = SICP_NACK};
        sicp_detect_feed(&detect, answer.outcome, &answer.report);
    }
    capture_learn(capture, detect.framing, &detect.profile);
    return detect;
}
