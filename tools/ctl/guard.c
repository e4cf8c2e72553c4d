#include "tools/ctl/guard.h"

#include "protocol/codec.h"

#include <string.h>

bool ctl_guard_writable(struct ctl_session *session)
{
    return !session->display.read_only ||
           ctl_session_fail(session, "nothing written: the display is read_only in %s",
                            ctl_config_path(session->options));
}

bool ctl_guard_dangerous(struct ctl_session *session, const char *what)
{
    return session->display.allow_dangerous ||
           ctl_session_fail(session,
                            "nothing written: %s is dangerous, as it can wipe the display, open it "
                            "up or cut it off; it needs %s",
                            what,
                            session->config ? "allow_dangerous = true in the configuration"
                                            : "--allow-dangerous");
}

bool ctl_guard_vacant_id(struct ctl_session *session, uint8_t id)
{
    struct sicp_peer peer = session->peer;
    struct sicp_request request = sicp_power_request();
    bool taken = false;
    for (enum sicp_framing framing = 0; id != peer.id && !taken && framing < SICP_FRAMINGS;
         framing++) {
        session->peer.id = id;
        session->peer.framing = framing;
        taken = ctl_session_exchange(session, &request, true).outcome <= SICP_NAV;
    }
    peer.quiet_until = session->peer.quiet_until;
    session->peer = peer;
    return !taken || ctl_session_fail(session,
                                      "nothing written: another display on this link has monitor "
                                      "id %u; move that one first",
                                      id);
}

enum ctl_identity ctl_guard_identity(struct ctl_session *session)
{
    const char *wanted = session->display.serial_code;
    if (!wanted)
        return CTL_RIGHT_DISPLAY;
    bool read = session->model && ctl_session_read_setting(session, SICP_SERIAL, 1) == CTL_READ;
    const char *found = sicp_text(&session->values, SICP_SERIAL);
    if (!read || !*found) {
        ctl_session_fail(session, "nothing written: cannot check its serial_code: %s",
                         read ? "the display reports none" : session->error);
        return CTL_UNIDENTIFIED;
    }
    if (strcasecmp(found, wanted) == 0)
        return CTL_RIGHT_DISPLAY;
    ctl_session_fail(session,
                     "refused: the display at this address has serial code %s, not the configured "
                     "%s; correct its address or its serial_code",
                     found, wanted);
    return CTL_WRONG_DISPLAY;
}
