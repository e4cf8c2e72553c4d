#include "tests/simulation/labels.h"

static const struct kind {
    enum sicp_dialect dialect;
    enum build build;
    struct sicp_labels labels;
    const char *wrong_version;
} kinds[] = {
    {SICP_1_6, BUILD_EARLY, {"1.7", "", "BDL4230E", ""}, "1.6"},
    {SICP_1_6, BUILD_WALL, {"1.6", "", "BDL4675XU", ""}, "1.82"},
    {SICP_1_6, BUILD_PLAIN, {"1.6", "", "BDL4245E", ""}, "1.82"},
    {SICP_1_86, BUILD_WALL, {"1.86", "", "BDL5586XL", ""}, "1.87"},
    {SICP_1_86, BUILD_PLAIN, {"1.87", "", "BDL4771V", ""}, "1.86"},
    {SICP_2_07, BUILD_EARLY, {"v2.03", "55BDL3050Q", "QL2K17", "1.0"}, "v2.07"},
    {SICP_2_07, BUILD_ONE_OUTPUT, {"v1.88", "BDL4250EL", "Eagle", "1.3"}, "v2.05"},
    {SICP_2_07, BUILD_WALL, {"v2.05", "55BDL2005X", "Phoenix", "1.1"}, "v1.90"},
    {SICP_2_07, BUILD_2_09, {"2.09", "55BDL4650D/00", "RK3399_NT68402_D", "1.0"}, "2.08"},
    {SICP_2_07, BUILD_2_10, {"2.10", "55BDL4650D/00", "RK3399_NT68402_D", "1.0"}, "2.11"},
    {SICP_2_07, BUILD_PLAIN, {"v2.07", "55BDL0000S", "SIM", "1.0"}, "v2.03"},
    {SICP_PM_43, BUILD_PLAIN, {"", "PM-43", "", ""}, ""},
    {SICP_PM_48, BUILD_PLAIN, {"", "PM-48", "", ""}, ""},
    {SICP_IIYAMA, BUILD_PLAIN, {"v2.07", "LH0000S", "SIM", "1.0"}, "v1.6"},
    {SICP_BDM, BUILD_PLAIN, {"", "BDM4065UC", "", ""}, ""},
};

/* Each dialect's plain kind comes last. */
static const struct kind *kind_of(enum sicp_dialect dialect, enum build build)
{
    const struct kind *kind = kinds;
    while (kind->dialect != dialect || (kind->build != build && kind->build != BUILD_PLAIN))
        kind++;
    return kind;
}

struct sicp_profile labels_true_profile(enum sicp_dialect dialect, enum build build)
{
    const struct kind *kind = kind_of(dialect, build);
    struct sicp_hints hints = {.zero_bezel = kind->build == BUILD_2_09 ? SICP_YES : SICP_DETECT};
    return sicp_profile_of(dialect, &hints, &kind->labels);
}

static void put(char label[SICP_TEXT_SIZE], const char *text)
{
    label[0] = '\0';
    sicp_append(label, SICP_TEXT_SIZE, "%s", text);
}

struct sicp_labels labels_given(enum sicp_dialect dialect, enum build build,
                                enum labelling labelling)
{
    const struct kind *kind = kind_of(dialect, build);
    struct sicp_labels labels = kind->labels;
    bool is_new = dialect == SICP_2_07, is_old = dialect < SICP_2_07;
    if (labelling == LABELS_NO_VERSION)
        put(labels.version, "");
    if (labelling == LABELS_WRONG_VERSION)
        put(labels.version, kind->wrong_version);
    if (labelling == LABELS_WRONG_DIALECT && (is_new || is_old))
        put(labels.version, is_new ? "1.86" : "v2.07");
    if (labelling == LABELS_NO_MODEL && dialect != SICP_IIYAMA)
        put(is_old ? labels.platform : labels.model, is_old ? "V1.203" : "");
    if (labelling == LABELS_WRONG_PLATFORM && is_new) {
        put(labels.platform, kind->build == BUILD_ONE_OUTPUT ? "Challenger" : "Eagle");
        put(labels.platform_version, "1.2");
    }
    return labelling == LABELS_NONE && dialect != SICP_IIYAMA ? (struct sicp_labels){0} : labels;
}
