#include "protocol/profile.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

static const struct {
    const char *name;
    unsigned newest;
    unsigned framings;
} dialects[SICP_DIALECTS_END] = {
    [SICP_UNKNOWN] = {"unknown", 0, 1 << SICP_GROUP | 1 << SICP_PLAIN | 1 << SICP_A6},
    [SICP_1_6] = {"sicp-1.6", 160, 1 << SICP_PLAIN},
    [SICP_1_86] = {"sicp-1.86", 187, 1 << SICP_GROUP | 1 << SICP_PLAIN},
    [SICP_2_07] = {"sicp-2.07", 207, 1 << SICP_GROUP | 1 << SICP_PLAIN},
    [SICP_PM_43] = {"pm-43", 0, 1 << SICP_A6},
    [SICP_PM_48] = {"pm-48", 0, 1 << SICP_A6},
    [SICP_IIYAMA] = {"iiyama", 0, 1 << SICP_A6},
    [SICP_BDM] = {"bdm", 0, 1 << SICP_A6},
};

/* `label` is looked for in the platform's label and version, `models` in the model number. Each
 * family's later generations come first, and its bare name last. Older documents call QL3 "QL2K17",
 * and both Dragon 1.6 and Himalaya 2.0 "Dragon 2". */
static const struct platform {
    const char *name;
    unsigned trait;
    const char *label, *models;
} platforms[] = {
    {"eagle-1.3", SICP_EAGLE_1_3, "*eagle*1.3*",
     "*BDL@(@(32|42|46)5[02]EL|4[26]71VL|5571VL|@(42|55)5[46]ET|5551EL|4[67]77XH|4678XL|"
     "477[67]XL|5586X[HL])*"},
    {"eagle", SICP_EAGLE, "*eagle*", "*BDL@(467[67]XL|4682XL|558[57]XL|6551V|6520EL|6524ET)*"},
    {"himalaya-2.0", SICP_HIMALAYA_2, "*himalay*( |v|a)2?(.*)", "*BDL4150D*"},
    {"himalaya-1.2", SICP_HIMALAYA_1_2, "*himalay*1.2*", "75BDL30@(00U|10T|03H)*"},
    {"himalaya-1.0", SICP_HIMALAYA_1, "*himalay*", "*BDL@(8470@(EU|QT|QU)|9870EU)*"},
    {"dragon-2", SICP_DRAGON_2, "*dragon*( |v)2?(.*)", "24BDL4151T*"},
    {"dragon-1.6", SICP_DRAGON_1_6, "*dragon*1.6*", "*BDL4051D*"},
    {"dragon-1.5", SICP_DRAGON_1_5, "*dragon*1.5*", "*BDL505[57]P*"},
    {"dragon-1.0", SICP_DRAGON_1_0, "*dragon*", "@(*BDL40@(50D|51T|31D)|65BDL3051T)*"},
    {"phoenix-2.0", SICP_PHOENIX_2, "@(*phoenix*( |v)2?(.*)|*mtk5580p2*)",
     "*BDL??@(70EL|90VL|3[05]QL)*"},
    {"phoenix-1.0", SICP_PHOENIX_1, "*phoenix*",
     "@(65BDL30@(00Q|10T)|*BDL@([1-4]00[57]X|3005|310?X|??6[05]EL|??80V[LH]|??88X[CHL]|652[06]Q[LT]"
     "))*"},
    {"ql3", SICP_QL3, "*ql?( )@(3|2k17)*", "*BDL3050Q*"},
    {"challenger-2.1", SICP_CHALLENGER, "*challenger*", "*BDL@(3[05]10Q|4510D|3017P)*"},
    {"crd50", SICP_CRD50, "*crd5[01]*", "*CRD5[01]*"},
    {"10bdl3051t", SICP_10BDL3051T, "*10bdl3051t*", "10BDL3051T*"},
    {"discovery-1.1", SICP_DISCOVERY, "*discovery*", "10BDL4151T*"},
    {"10bdl4551t", SICP_10BDL4551T, "*10bdl*", "10BDL*"},
    {"bdl3550q", SICP_BDL3550Q, "*bdl@(3550q|4550d|3452t|3651t)*",
     "*BDL@(3550Q|4550D|345[12]T|3651T)*"},
    {"generic", SICP_GENERIC, "", ""},
};

/* The video-wall series, whose model numbers have an X: BDL4675XU, 55BDL1005X. */
#define ZERO_BEZEL_MODELS "*BDL[0-9][0-9][0-9][0-9]X*"
#define ANY_MODEL "*BDL[0-9][0-9][0-9][0-9]*"
#define WHOLE_KEYPAD_MODELS "@(10BDL3151T|24BDL2451T)*"

static bool matches(const char *pattern, const char *text)
{
    return *text && fnmatch(pattern, text, FNM_CASEFOLD | FNM_EXTMATCH) == 0;
}

static unsigned platform_by_label(const char *label)
{
    for (size_t i = 0; i < SICP_COUNT(platforms); i++)
        if (matches(platforms[i].label, label))
            return platforms[i].trait;
    return 0;
}

static unsigned platform_by_model(const char *model)
{
    for (size_t i = 0; i < SICP_COUNT(platforms); i++)
        if (matches(platforms[i].models, model))
            return platforms[i].trait;
    return 0;
}

static unsigned platform_of(const struct sicp_labels *labels)
{
    char both[2 * SICP_TEXT_SIZE] = "";
    sicp_append(both, sizeof(both), "%s %s", labels->platform, labels->platform_version);
    unsigned by_label = platform_by_label(*labels->platform_version ? both : labels->platform);
    unsigned by_model = platform_by_model(*labels->model ? labels->model : labels->platform);
    if (by_label == SICP_DRAGON_2 && by_model != SICP_DRAGON_2)
        return by_model == SICP_HIMALAYA_2 ? by_model : SICP_DRAGON_1_6;
    /* A label such as "Phoenix" names no generation; the model number does. What the ten-inch
     * panels lack, they lack on any platform. */
    if (by_label && strpbrk(both, "0123456789") && by_model != SICP_10BDL4551T)
        return by_label;
    return by_model ? by_model : by_label ? by_label : SICP_GENERIC;
}

/* Up to 2.07 the model decides, and from 2.10 the base is 15. No document covers those between.
 * `version` is zero if it is not known. */
static unsigned base_of(unsigned version, const struct sicp_hints *hints,
                        const struct sicp_labels *labels)
{
    if (hints->zero_bezel != SICP_DETECT)
        return hints->zero_bezel == SICP_YES ? SICP_ZERO_BEZEL : 0;
    if (version >= 210 || matches(ZERO_BEZEL_MODELS, labels->model) ||
        matches(ZERO_BEZEL_MODELS, labels->platform))
        return SICP_ZERO_BEZEL;
    bool names_model = *labels->model || matches(ANY_MODEL, labels->platform);
    return version && version <= 207 && names_model ? 0 : SICP_BASE_UNKNOWN;
}

struct sicp_profile sicp_profile_of(enum sicp_dialect dialect, const struct sicp_hints *hints,
                                    const struct sicp_labels *labels)
{
    struct sicp_profile profile = {dialect, dialects[dialect].newest, SICP_GENERIC, 0};
    if (!profile.version)
        return profile;

    bool is_given = hints->version && sicp_dialect_of_version(hints->version) == dialect;
    unsigned version = is_given ? hints->version : sicp_version_parse(labels->version);
    if (version && sicp_dialect_of_version(version) == dialect)
        profile.version = version;
    else
        version = 0;
    /* Only the 2.07 document makes exceptions by platform. */
    if (hints->platform)
        profile.traits = hints->platform;
    else if (dialect == SICP_2_07)
        profile.traits = platform_of(labels);
    profile.traits |= base_of(dialect == SICP_2_07 ? version : profile.version, hints, labels);
    if (!version)
        profile.traits |= SICP_VERSION_UNREAD;
    if (matches(WHOLE_KEYPAD_MODELS, labels->model))
        profile.traits |= SICP_WHOLE_KEYPAD;
    return profile;
}

bool sicp_profile_equal(const struct sicp_profile *a, const struct sicp_profile *b)
{
    return a->dialect == b->dialect && a->version == b->version && a->traits == b->traits &&
           a->forms == b->forms;
}

static bool is_digit(char c)
{
    return isdigit((unsigned char)c);
}

unsigned sicp_version_parse(const char *text)
{
    const char *at = strpbrk(text, "0123456789");
    if (!at)
        return 0;
    at += at[0] == '0';
    if (!is_digit(at[0]) || at[1] != '.' || !is_digit(at[2]))
        return 0;
    unsigned version = (unsigned)(at[0] - '0') * 100 + (unsigned)(at[2] - '0') * 10;
    if (is_digit(at[3])) {
        if (is_digit(at[4]))
            return 0;
        version += (unsigned)(at[3] - '0');
    }
    return version >= 100 ? version : 0;
}

/* "2.1" could mean 2.01 or 2.10. */
bool sicp_version_hint_parse(const char *text, unsigned *version)
{
    *version = sicp_version_parse(text);
    return sicp_same_name(text, "auto") ||
           (*version >= 160 && (matches("[12].[0-9][0-9]", text) || matches("1.[0-9]", text)));
}

enum sicp_dialect sicp_dialect_of_version(unsigned version)
{
    return version < 186 ? SICP_1_6 : version < 188 ? SICP_1_86 : SICP_2_07;
}

bool sicp_dialect_frames(enum sicp_dialect dialect, enum sicp_framing framing)
{
    return dialects[dialect ? dialect : SICP_UNKNOWN].framings & 1U << framing;
}

bool sicp_hints_allow(const struct sicp_hints *hints, enum sicp_framing framing)
{
    if (hints->group_byte != SICP_DETECT &&
        (framing == SICP_GROUP) != (hints->group_byte == SICP_YES))
        return false;
    return sicp_dialect_frames(hints->dialect, framing);
}

const char *sicp_dialect_name(enum sicp_dialect dialect)
{
    return dialects[dialect ? dialect : SICP_UNKNOWN].name;
}

enum sicp_dialect sicp_dialect_parse(const char *name)
{
    for (enum sicp_dialect dialect = SICP_1_6; dialect < SICP_DIALECTS_END; dialect++)
        if (sicp_same_name(name, dialects[dialect].name))
            return dialect;
    return 0;
}

const char *sicp_platform_name(unsigned traits)
{
    for (size_t i = 0; i < SICP_COUNT(platforms); i++)
        if (traits & platforms[i].trait)
            return platforms[i].name;
    return NULL;
}

unsigned sicp_platform_parse(const char *name)
{
    for (size_t i = 0; i < SICP_COUNT(platforms); i++)
        if (sicp_same_name(name, platforms[i].name))
            return platforms[i].trait;
    return 0;
}
