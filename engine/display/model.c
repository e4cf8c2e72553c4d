#include "engine/display/model.h"

#include "engine/display/cache.h"
#include "protocol/form.h"

#include <string.h>

/* Before its first detection, a display's cache has only what the state file says of the unit. That
 * stays until it is read again, since a display in standby may not tell it. */
static void change_model(struct display *display, const struct sicp_model *model)
{
    struct sicp_values known = display->view.values;
    display->view.model = model;
    cache_reset(display);
    if (display->trust != TRUST_NONE || display->view.health_at)
        return;
    cache_put_text(display, SICP_SERIAL, sicp_text(&known, SICP_SERIAL));
    for (size_t id = SICP_MODEL; id <= SICP_PLATFORM_VERSION; id++)
        cache_put_text(display, id, sicp_text(&known, id));
    if (model->rows[SICP_HOURS])
        sicp_number_put(&display->view.values, SICP_HOURS, 1, sicp_number(&known, SICP_HOURS, 1));
}

void model_detected(struct display *display, const struct sicp_detect *detect)
{
    enum model_trust trust = detect->certain ? TRUST_SURE
                             : detect->on    ? TRUST_DOUBTFUL
                                             : TRUST_STANDBY;
    /* In standby a display may not say what it is. If it was known before, it keeps its model until
     * its serial code, or a detection after power on, says otherwise. */
    bool same = trust == TRUST_STANDBY && display->trust != TRUST_NONE && *display->serial;
    const struct sicp_model *model = sicp_model_get(&display->core->models, &detect->profile);
    if (model != display->view.model && !same)
        change_model(display, model);
    if (trust == TRUST_SURE)
        evidence_fit_model(&display->evidence, model);
    if (detect->framing != SICP_A6) {
        cache_put_text(display, SICP_VERSION, detect->labels.version);
        cache_put_text(display, SICP_MODEL, detect->labels.model);
        cache_put_text(display, SICP_PLATFORM, detect->labels.platform);
        cache_put_text(display, SICP_PLATFORM_VERSION, detect->labels.platform_version);
    }
    /* The display may have answered the detection for a command that polls have been skipping. */
    for (size_t id = SICP_SOURCE; id <= SICP_TEMPERATURE; id++)
        if (display_command(display, id))
            backoff_retry(&display->backoffs[display_command(display, id)->number]);
    display->failures = 0;
    /* A display that was switched on while it was being detected is detected again soon. */
    display->trust = trust == TRUST_STANDBY && display_is_on(display) ? TRUST_DOUBTFUL : trust;
}

bool model_learn_forms(struct display *display, const struct sicp_message *get,
                       const struct sicp_message *report)
{
    struct sicp_profile profile = display->view.model->profile;
    if (!sicp_learn(&profile, get, report))
        return false;
    struct sicp_values known = display->view.values;
    display->view.model = sicp_model_get(&display->core->models, &profile);
    cache_reset(display);
    /* A form changes only settings, so the health values and labels stay, and health has no gap. */
    memcpy(display->view.values.texts, known.texts, sizeof(known.texts));
    for (size_t id = SICP_SIGNAL; id <= SICP_HOURS; id++)
        sicp_number_put(&display->view.values, id, 1, sicp_number(&known, id, 1));
    return true;
}
