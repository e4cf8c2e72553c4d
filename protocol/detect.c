#include "protocol/detect.h"

#include "protocol/catalogue.h"
#include "protocol/codec.h"

enum step {
    POWER, /* in each framing, until one is answered */
    PROTOCOL,
    MODEL,
    PLATFORM,
    PLATFORM_VERSION,
    /* For a display that names no version. */
    SOURCE,
    GROUP_ID,
    /* What PM-43 has and PM-48 lacks. */
    TEMPERATURE,
    COLD_START,
    DONE,
};

static const struct sicp_message questions[DONE] = {
    [PROTOCOL] = {0xA2, 1, {0}},         [MODEL] = {0xA1, 1, {0}},      [PLATFORM] = {0xA2, 1, {1}},
    [PLATFORM_VERSION] = {0xA2, 1, {2}}, [SOURCE] = {0xAD, 0, {0}},     [GROUP_ID] = {0x5D, 0, {0}},
    [TEMPERATURE] = {0x2F, 0, {0}},      [COLD_START] = {0xA4, 0, {0}},
};

static void try_framing(struct sicp_detect *detect, enum sicp_framing likely)
{
    for (unsigned i = 0; i <= SICP_FRAMINGS; i++) {
        enum sicp_framing framing = i == 0 ? likely : (enum sicp_framing)(i - 1);
        if (sicp_hints_allow(&detect->hints, framing) &&
            !(detect->framings_tried & 1U << framing)) {
            detect->framings_tried |= 1U << framing;
            detect->framing = framing;
            return;
        }
    }
    detect->step = DONE;
}

void sicp_detect_start(struct sicp_detect *detect, const struct sicp_hints *hints,
                       enum sicp_framing likely)
{
    *detect = (struct sicp_detect){.hints = *hints, .step = POWER, .certain = true};
    detect->dialect = hints->dialect ? hints->dialect : SICP_UNKNOWN;
    detect->profile = (struct sicp_profile){SICP_UNKNOWN, 0, SICP_GENERIC};
    try_framing(detect, likely);
}

void sicp_detect_keep_framing(struct sicp_detect *detect)
{
    detect->framings_tried = (1U << SICP_FRAMINGS) - 1;
}

bool sicp_detect_next(const struct sicp_detect *detect, enum sicp_framing *framing,
                      struct sicp_request *request)
{
    if (detect->step == DONE)
        return false;
    *framing = detect->framing;
    *request = detect->step == POWER || detect->checking
                   ? sicp_power_request()
                   : (struct sicp_request){.message = questions[detect->step]};
    return true;
}

static void conclude(struct sicp_detect *detect, enum sicp_dialect dialect)
{
    const struct sicp_labels *labels = &detect->labels;
    detect->step = DONE;
    detect->profile = sicp_profile_of(dialect, &detect->hints, labels);
    if (dialect == SICP_UNKNOWN)
        detect->certain = false;
    else if (dialect == SICP_2_07 && !detect->certain && !detect->hints.platform &&
             !*labels->model && !*labels->platform)
        detect->profile.traits |= SICP_PLATFORM_UNREAD;
}

/* A display that is off or starting refuses what it does have, so only a NACK counts then. */
static bool shows_lack(const struct sicp_detect *detect, enum sicp_outcome outcome)
{
    return detect->on ? outcome == SICP_NACK || *detect->labels.version
                      : outcome == SICP_NACK && *detect->labels.version;
}

static void advance_a6(struct sicp_detect *detect, enum sicp_outcome outcome)
{
    bool has = outcome == SICP_REPORT;
    if (detect->step == PROTOCOL)
        detect->step = TEMPERATURE;
    else if (has)
        conclude(detect, detect->step != MODEL ? SICP_PM_43 : SICP_IIYAMA);
    else if (!shows_lack(detect, outcome))
        conclude(detect, SICP_UNKNOWN);
    else if (detect->step == TEMPERATURE)
        detect->step = MODEL;
    else if (detect->step == MODEL)
        detect->step = COLD_START;
    else
        conclude(detect, SICP_PM_48);
}

static void ask_labels(struct sicp_detect *detect, enum sicp_dialect dialect)
{
    detect->dialect = dialect;
    if (dialect == SICP_UNKNOWN)
        conclude(detect, dialect);
    else
        detect->step = dialect == SICP_2_07 && detect->step == PROTOCOL ? MODEL : PLATFORM;
}

static void after_version(struct sicp_detect *detect)
{
    unsigned version = sicp_version_parse(detect->labels.version);
    enum sicp_dialect named = sicp_dialect_of_version(version);
    if (detect->dialect != SICP_UNKNOWN)
        ask_labels(detect, detect->dialect);
    else if (version && sicp_dialect_frames(named, detect->framing))
        ask_labels(detect, named);
    else
        detect->step = MODEL;
}

static void advance_sicp(struct sicp_detect *detect, enum sicp_outcome outcome,
                         const struct sicp_message *report)
{
    bool has = outcome == SICP_REPORT;
    switch (detect->step) {
    case PROTOCOL:
        after_version(detect);
        break;
    case MODEL:
        if (has || detect->dialect == SICP_2_07)
            ask_labels(detect, SICP_2_07);
        else
            detect->step = SOURCE;
        break;
    case SOURCE:
        if (!has || !detect->on)
            ask_labels(detect, SICP_UNKNOWN);
        else if (report->payload[0] != 0xFD)
            ask_labels(detect, SICP_2_07);
        else if (detect->framing == SICP_GROUP)
            ask_labels(detect, SICP_1_86);
        else
            detect->step = GROUP_ID;
        break;
    case GROUP_ID:
        ask_labels(detect, has ? SICP_1_86 : SICP_1_6);
        break;
    default:
        if (detect->step == PLATFORM && detect->dialect == SICP_2_07)
            detect->step = PLATFORM_VERSION;
        else
            conclude(detect, detect->dialect);
    }
}

static void feed_power(struct sicp_detect *detect, enum sicp_outcome outcome,
                       const struct sicp_message *report)
{
    /* A NACK of the one command that all displays have means that the frame was not understood. */
    if (outcome != SICP_NAV && (outcome != SICP_REPORT || report->length != 1)) {
        try_framing(detect, detect->framing);
        return;
    }
    detect->answered = true;
    detect->on = outcome == SICP_REPORT && report->payload[0] == SICP_POWER_ON;
    detect->step = PROTOCOL;
    if (detect->framing == SICP_A6 && detect->dialect != SICP_UNKNOWN)
        conclude(detect, detect->dialect);
}

static void note_label(struct sicp_detect *detect, const struct sicp_message *report)
{
    char *const labels[DONE] = {
        [PROTOCOL] = detect->labels.version,
        [MODEL] = detect->labels.model,
        [PLATFORM] = detect->labels.platform,
        [PLATFORM_VERSION] = detect->labels.platform_version,
    };
    if (labels[detect->step])
        sicp_text_clean(labels[detect->step], report->payload, report->length);
}

/* Silence means "unsupported" only from a display that still answers for its power, and only when
 * it comes twice. Returns whether the question is settled. */
static bool weigh_silence(struct sicp_detect *detect, enum sicp_outcome outcome)
{
    bool silent = !sicp_answered(outcome);
    if (detect->checking) {
        detect->checking = silent;
        if (silent && ++detect->silences > 2) {
            detect->answered = false;
            detect->step = DONE;
        }
        return false;
    }
    if (silent && detect->silences == 0 && detect->on) {
        detect->silences = 1;
        detect->checking = true;
        return false;
    }
    detect->silences = 0;
    return true;
}

void sicp_detect_feed(struct sicp_detect *detect, enum sicp_outcome outcome,
                      const struct sicp_message *report)
{
    if (detect->step == POWER) {
        if (outcome == SICP_DOWN)
            detect->step = DONE;
        else
            feed_power(detect, outcome, report);
        return;
    }
    if (!weigh_silence(detect, outcome))
        return;
    if (outcome == SICP_REPORT)
        note_label(detect, report);
    else if (outcome != SICP_NACK || !detect->on)
        detect->certain = false;
    if (detect->framing == SICP_A6)
        advance_a6(detect, outcome);
    else
        advance_sicp(detect, outcome, report);
}
