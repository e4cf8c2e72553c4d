/* Input: the file of a capture. One that loads is also played onto a tape, and goes the way of a
 * recording from there. */
#include "tests/fuzz/fuzz.h"
#include "config/text.h"
#include "tools/capture/reader.h"
#include "tools/capture/redact.h"
#include "tools/capture/tape.h"
#include "tools/capture/writer.h"
#include "tools/ctl/capture/findings.h"

#include <ctype.h>

/* What is written loads, and is then written the same. */
static void assert_stable(const struct capture *capture)
{
    struct capture again, third;
    char *text = capture_format(capture, NULL);
    assert(!capture_parse(text, strlen(text), &again));
    assert(again.exchange_count == capture->exchange_count);
    for (size_t i = 0; i < again.exchange_count; i++)
        assert(again.exchanges[i].piece_count == capture->exchanges[i].piece_count);
    char *second = capture_format(&again, NULL);
    assert(!capture_parse(second, strlen(second), &third));
    char *last = capture_format(&third, NULL);
    assert(strcmp(second, last) == 0);
    capture_clear(&again);
    capture_clear(&third);
    free(text);
    free(second);
    free(last);
}

static void play(const struct capture *capture, struct capture_tape *tape)
{
    sicp_time now = 0;
    for (size_t i = 0; i < capture->exchange_count; i++) {
        const struct capture_exchange *exchange = &capture->exchanges[i];
        const struct capture_bytes *data = &exchange->request;
        capture_tape_add(tape, SICP_TO_DISPLAY, data->bytes, data->length, now);
        for (size_t k = 0; k < exchange->piece_count; k++) {
            data = &exchange->pieces[k].data;
            now += exchange->pieces[k].last;
            capture_tape_add(tape, SICP_FROM_DISPLAY, data->bytes, data->length, now);
        }
    }
}

static void record_again(const struct capture *capture, const struct sicp_detect *detect)
{
    static struct capture_tape tape;
    tape.length = tape.mark_count = 0;
    play(capture, &tape);
    struct capture recorded = {.origin = sicp_copy("recording again"), .id = capture->id};
    capture_tape_cut(&tape, detect->framing, &recorded);
    capture_redact(&recorded, detect->framing, "192.0.2.10");
    json_decref(ctl_findings(&recorded, detect));
    for (size_t i = 0; i < recorded.exchange_count; i++)
        for (const char *at = recorded.exchanges[i].note; *at; at++)
            assert(isprint((unsigned char)*at) || *at == '\n');
    assert_stable(&recorded);
    capture_clear(&recorded);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct capture capture;
    char *error = capture_parse(data, size, &capture);
    if (error) {
        assert(*error >= '1' && *error <= '9' && config_is_printable(error));
        assert(!capture.exchanges && !capture.origin);
        free(error);
        return 0;
    }
    assert_stable(&capture);
    struct sicp_detect detect = capture_detect(&capture);
    if (detect.answered)
        record_again(&capture, &detect);
    capture_clear(&capture);
    return 0;
}
