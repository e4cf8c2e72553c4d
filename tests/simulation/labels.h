/* What a unit is, and what it says that it is. */
#ifndef SIMULATION_LABELS_H
#define SIMULATION_LABELS_H

#include "protocol/profile.h"

/* Members of a dialect whose commands have other forms. A dialect that lacks one is plain. */
enum build {
    BUILD_PLAIN,
    BUILD_EARLY,
    BUILD_ONE_OUTPUT,
    BUILD_WALL,
    BUILD_2_09,
    BUILD_2_10,
    BUILDS
};

/* No label is wrong in a way that no report could show, such as 2.07 for 2.10. */
enum labelling {
    LABELS_TRUE,
    LABELS_REFUSED_ONCE, /* each, after it is made and after each start */
    LABELS_NO_VERSION,
    LABELS_NO_MODEL,
    LABELS_NONE,
    LABELS_WRONG_VERSION,
    LABELS_WRONG_DIALECT,
    LABELS_WRONG_PLATFORM,
    LABELLINGS
};

struct sicp_profile labels_true_profile(enum sicp_dialect dialect, enum build build);
/* Those that are empty, it lacks. */
struct sicp_labels labels_given(enum sicp_dialect dialect, enum build build,
                                enum labelling labelling);

#endif
