#include "tools/ctl/capture/text.h"

#include "config/text.h"
#include "tools/capture/redact.h"
#include "tools/capture/writer.h"
#include "tools/ctl/capture/findings.h"

#include <time.h>

#define PREFACE_SIZE 4096

/* Says when and how the capture was made. The port's name is left out: under /dev/serial it holds
 * the adapter's serial number, which is private. */
static char *origin_of(const struct sicp_endpoint *endpoint)
{
    char day[sizeof("2026-12-21")] = "";
    struct tm now;
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        strftime(day, sizeof(day), "%Y-%m-%d", &now);
    if (endpoint->device)
        return sicp_printf("recording by sicpctl " PACKAGE_VERSION " on %s, serial, %u baud", day,
                           endpoint->baud);
    return sicp_printf("recording by sicpctl " PACKAGE_VERSION " on %s, TCP", day);
}

json_t *ctl_recording_review(const struct ctl_session *session, struct ctl_recording *recording)
{
    recording->capture.origin = origin_of(&session->endpoint);
    if (!session->options->keep_private)
        capture_redact(&recording->capture, recording->detect.framing, session->endpoint.host);
    return ctl_findings(&recording->capture, &recording->detect);
}

void ctl_profile_append(char *text, size_t size, const struct sicp_detect *detect)
{
    const struct sicp_profile *profile = &detect->profile;
    sicp_append(text, size, "dialect %s", sicp_dialect_name(profile->dialect));
    if (profile->version)
        sicp_append(text, size, ", version %u.%02u, platform %s", profile->version / 100,
                    profile->version % 100, sicp_platform_name(profile->traits));
    sicp_append(text, size, ", %s framing", sicp_framing_name(detect->framing));
}

char *ctl_recording_text(const struct ctl_recording *recording, bool keep_private,
                         const char *remarks)
{
    char preface[PREFACE_SIZE] = "Taken for ";
    ctl_profile_append(preface, sizeof(preface), &recording->detect);
    if (keep_private)
        sicp_append(preface, sizeof(preface), ".\nFrom %s, with its serial code and addresses.",
                    config_excerpt(recording->link_name).text);
    else
        sicp_append(preface, sizeof(preface), ".\nSerial code and addresses are replaced.");
    sicp_append(preface, sizeof(preface), "%s", remarks);
    return capture_format(&recording->capture, preface);
}
