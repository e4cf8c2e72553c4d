#include "protocol/detect.h"

#include "protocol/catalogue.h"
#include "protocol/codec.h"

#include <string.h>
#include <strings.h>

enum step {
    POWER, /* in each framing, until one is answered */
    PROTOCOL,
    MODEL,
    PLATFORM,
    PLATFORM_VERSION,
    /* Where the labels are missing or may be wrong, the form of these reports decides. */
    SOURCE,
    KEYPAD,
    GROUP_ID,
    /* What PM has, and other users of its frames lack. */
    LOCKS,
    TONE,
    /* What PM-43 has and PM-48 lacks. */
    TEMPERATURE,
    COLD_START,
    DONE,
};

static const struct sicp_message questions[DONE] = {
    [PROTOCOL] = {0xA2, 1, {0}},         [MODEL] = {0xA1, 1, {0}},      [PLATFORM] = {0xA2, 1, {1}},
    [PLATFORM_VERSION] = {0xA2, 1, {2}}, [SOURCE] = {0xAD, 0, {0}},     [KEYPAD] = {0x1B, 0, {0}},
    [GROUP_ID] = {0x5D, 0, {0}},         [LOCKS] = {0x1D, 0, {0}},      [TONE] = {0x43, 0, {0}},
    [TEMPERATURE] = {0x2F, 0, {0}},      [COLD_START] = {0xA4, 0, {0}},
};

enum { LAST_SMARTCARD = 0x03, INPUT_FOLLOWS = 0xFD, NO_INPUT = 0xFF };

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
    detect->profile = (struct sicp_profile){SICP_UNKNOWN, 0, SICP_GENERIC, 0};
    try_framing(detect, likely);
}

void sicp_detect_keep_framing(struct sicp_detect *detect)
{
    detect->framings_tried = (1U << SICP_FRAMINGS) - 1;
}

bool sicp_detect_asks(const struct sicp_message *message)
{
    struct sicp_request power = sicp_power_request();
    for (enum step step = POWER; step < DONE; step++)
        if (sicp_message_equal(message, step == POWER ? &power.message : &questions[step]))
            return true;
    return false;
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
    bool talks = *detect->labels.version || detect->gave_source;
    return detect->on ? outcome == SICP_NACK || talks : outcome == SICP_NACK && talks;
}

static void conclude_foreign(struct sicp_detect *detect)
{
    conclude(detect, SICP_UNKNOWN);
    detect->profile.traits |= SICP_FOREIGN;
}

static bool is_labelled(const struct sicp_detect *detect, const char *prefix)
{
    return strncasecmp(detect->labels.platform, prefix, strlen(prefix)) == 0 ||
           strncasecmp(detect->labels.model, prefix, strlen(prefix)) == 0;
}

/* The old dialects report FD and an input, or else a smartcard, which may have a channel. */
static bool may_be_old_source(const struct sicp_message *report)
{
    const uint8_t *bytes = report->payload;
    return report->length >= 2 &&
           (bytes[0] >= INPUT_FOLLOWS ? bytes[0] != NO_INPUT
                                      : bytes[0] <= LAST_SMARTCARD && (!bytes[0] || bytes[1]));
}

/* The source's report tells the families that share these frames apart. */
static void after_a6_source(struct sicp_detect *detect, const struct sicp_message *report)
{
    uint8_t code = report->payload[1];
    bool is_input = report->payload[0] == INPUT_FOLLOWS, is_zero = report->payload[0] == 0;
    detect->step = TEMPERATURE;
    if (is_labelled(detect, "PM-4"))
        return;
    if (!may_be_old_source(report))
        detect->step = MODEL;
    else if ((code >= 0x20 && code <= 0x23 && (is_input || is_zero)) ||
             (code == NO_INPUT && is_zero))
        conclude_foreign(detect); /* AG Neovo's inputs */
    else if (is_input && (code == 0x00 || (code >= 0x03 && code <= 0x05)))
        conclude(detect, SICP_BDM);
    else if (is_input && code == 0x02)
        detect->step = TONE; /* S-Video on PM, HDMI on BDM */
    else if (is_input && code == NO_INPUT)
        detect->step = LOCKS;
}

static void after_a6_model(struct sicp_detect *detect, enum sicp_outcome outcome)
{
    if (outcome == SICP_REPORT)
        conclude(detect, is_labelled(detect, "BDM") ? SICP_BDM : SICP_IIYAMA);
    else if (shows_lack(detect, outcome) && detect->gave_source)
        conclude_foreign(detect);
    else if (shows_lack(detect, outcome) && is_labelled(detect, "PM-4"))
        detect->step = COLD_START;
    else
        conclude(detect, SICP_UNKNOWN);
}

static void after_a6_lack(struct sicp_detect *detect)
{
    if (detect->step == TONE)
        conclude(detect, SICP_BDM);
    else if (detect->step == LOCKS)
        conclude_foreign(detect);
    else if (detect->step == TEMPERATURE)
        detect->step = detect->gave_source ? COLD_START : MODEL;
    else
        conclude(detect, SICP_PM_48);
}

static void advance_a6(struct sicp_detect *detect, enum sicp_outcome outcome,
                       const struct sicp_message *report)
{
    bool has = outcome == SICP_REPORT;
    switch (detect->step) {
    case PROTOCOL:
        detect->step = PLATFORM;
        break;
    case PLATFORM:
        if (is_labelled(detect, "BDM"))
            conclude(detect, SICP_BDM);
        else
            detect->step = SOURCE;
        break;
    case SOURCE:
        if (has)
            after_a6_source(detect, report);
        else
            detect->step = TEMPERATURE;
        break;
    case MODEL:
        after_a6_model(detect, outcome);
        break;
    default:
        if (has && detect->step >= TEMPERATURE)
            conclude(detect, SICP_PM_43);
        else if (has)
            detect->step = TEMPERATURE;
        else if (shows_lack(detect, outcome))
            after_a6_lack(detect);
        else
            conclude(detect, SICP_UNKNOWN);
    }
}

static void ask_labels(struct sicp_detect *detect, enum sicp_dialect dialect)
{
    detect->dialect = dialect;
    if (dialect == SICP_UNKNOWN)
        conclude(detect, dialect);
    else
        detect->step = dialect == SICP_2_07 && !(detect->asked & 1U << MODEL) ? MODEL : PLATFORM;
}

/* The dialect that its version names, if its framing allows that one. */
static enum sicp_dialect named_dialect(const struct sicp_detect *detect)
{
    unsigned version = sicp_version_parse(detect->labels.version);
    enum sicp_dialect named = sicp_dialect_of_version(version);
    return version && sicp_dialect_frames(named, detect->framing) ? named : SICP_UNKNOWN;
}

static void after_version(struct sicp_detect *detect)
{
    enum sicp_dialect named = named_dialect(detect);
    if (detect->dialect != SICP_UNKNOWN)
        ask_labels(detect, detect->dialect);
    else
        detect->step = named == SICP_1_6 || named == SICP_1_86 ? SOURCE : MODEL;
}

static void choose_old_dialect(struct sicp_detect *detect)
{
    enum sicp_dialect named = named_dialect(detect);
    if (named == SICP_1_6 || named == SICP_1_86)
        ask_labels(detect, named);
    else if (detect->framing == SICP_GROUP)
        ask_labels(detect, SICP_1_86);
    else
        detect->step = GROUP_ID;
}

/* FD comes from some displays of 1.88 and later too, and a smartcard looks like their first three
 * inputs. Their lock of the keypad is one byte, where the others have two or none. */
static void after_source(struct sicp_detect *detect, const struct sicp_message *report)
{
    enum sicp_dialect named = named_dialect(detect);
    bool named_old = named == SICP_1_6 || named == SICP_1_86;
    if (report ? !detect->on && named == SICP_UNKNOWN : !detect->on || named == SICP_UNKNOWN)
        ask_labels(detect, named);
    else if (report && report->payload[0] == INPUT_FOLLOWS && named != SICP_2_07)
        choose_old_dialect(detect);
    else if (!report || (named_old && report->payload[0] <= LAST_SMARTCARD) ||
             may_be_old_source(report) || report->payload[0] == INPUT_FOLLOWS)
        detect->step = KEYPAD;
    else
        ask_labels(detect, SICP_2_07);
}

static void after_keypad(struct sicp_detect *detect, enum sicp_outcome outcome,
                         const struct sicp_message *report)
{
    /* What it lacks is no ground to doubt its version. */
    if (!detect->gave_source && outcome != SICP_REPORT)
        ask_labels(detect, named_dialect(detect));
    else if (outcome == SICP_REPORT && report->length == 1)
        ask_labels(detect, SICP_2_07);
    else if (outcome == SICP_REPORT || detect->on)
        choose_old_dialect(detect);
    else
        ask_labels(detect, SICP_UNKNOWN);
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
        after_source(detect, has ? report : NULL);
        break;
    case KEYPAD:
        after_keypad(detect, outcome, report);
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

/* Where the answer to a question is kept, or NULL if that is no label. */
static char *label_of(struct sicp_labels *labels, unsigned step)
{
    char *const places[DONE] = {
        [PROTOCOL] = labels->version,
        [MODEL] = labels->model,
        [PLATFORM] = labels->platform,
        [PLATFORM_VERSION] = labels->platform_version,
    };
    return places[step];
}

bool sicp_detect_is_outdated(const struct sicp_detect *detect, const struct sicp_message *get,
                             const struct sicp_message *report)
{
    for (unsigned step = PROTOCOL; step <= PLATFORM_VERSION; step++) {
        if (!(detect->asked & 1U << step) || !sicp_message_equal(get, &questions[step]))
            continue;
        struct sicp_labels heard = detect->labels;
        char text[SICP_TEXT_SIZE];
        sicp_text_clean(text, report->payload, report->length);
        return *text && strcmp(text, label_of(&heard, step)) != 0;
    }
    return false;
}

/* A NACK may be an error on the wire, and a NAV may pass. Returns whether the question is settled.
 */
static bool weigh_refusal(struct sicp_detect *detect, enum sicp_outcome outcome)
{
    bool doubted = outcome == SICP_NACK || (outcome == SICP_NAV && detect->on);
    detect->refused = doubted && !detect->refused;
    return !detect->refused;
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
    /* In standby it may ignore every Get, unless it has given its version. */
    if (silent && detect->silences == 0 && (detect->on || *detect->labels.version)) {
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
    if (!weigh_silence(detect, outcome) || !weigh_refusal(detect, outcome))
        return;
    char *label = label_of(&detect->labels, detect->step);
    detect->asked |= 1U << detect->step;
    detect->gave_source |= detect->step == SOURCE && outcome == SICP_REPORT;
    if (outcome == SICP_REPORT && label)
        sicp_text_clean(label, report->payload, report->length);
    /* In standby only its labels are trusted. */
    if (detect->on ? outcome != SICP_REPORT && outcome != SICP_NACK
                   : outcome != SICP_REPORT || !label)
        detect->certain = false;
    if (detect->framing == SICP_A6)
        advance_a6(detect, outcome, report);
    else
        advance_sicp(detect, outcome, report);
}
