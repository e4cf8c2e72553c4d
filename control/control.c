#include "control/control.h"

#include "engine/common/cause.h"

#include <stdlib.h>

const char *control_socket_of(const struct config *config)
{
    if (config && config->control_socket)
        return config->control_socket;
    const char *path = getenv(CONTROL_SOCKET_VARIABLE);
    return path ? path : CONTROL_DEFAULT_SOCKET;
}

/* One step of the FNV-1a hash. */
static void mix(uint32_t *digest, uint32_t number)
{
    *digest = (*digest ^ number) * 16777619U;
}

static void mix_text(uint32_t *digest, const char *text)
{
    for (; text && *text; text++)
        mix(digest, (uint8_t)*text);
    mix(digest, 0);
}

static void mix_setting(uint32_t *digest, const struct sicp_setting *setting)
{
    mix_text(digest, setting->name);
    for (const struct sicp_row *row = setting->rows; row < setting->rows + setting->row_count;
         row++) {
        const uint32_t facts[] = {row->get, row->set, row->flags, row->dialects, row->since};
        for (size_t i = 0; i < SICP_COUNT(facts); i++)
            mix(digest, facts[i]);
    }
}

uint32_t control_vocabulary(void)
{
    uint32_t digest = 2166136261U;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        mix_setting(&digest, sicp_setting(id));
    for (enum sicp_dialect dialect = SICP_UNKNOWN; dialect < SICP_DIALECTS_END; dialect++)
        mix_text(&digest, sicp_dialect_name(dialect));
    for (unsigned bit = 1; bit; bit <<= 1)
        mix_text(&digest, sicp_platform_name(bit));
    /* A client of an earlier release meets no later cause: it is refused before it can write. */
    for (enum fleet_cause cause = 0; cause <= CAUSE_STOPPING; cause++)
        mix_text(&digest, cause_text(cause));
    return digest;
}
