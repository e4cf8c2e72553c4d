/* dump: a display's settings to a file. */
#include "tools/ctl/cli/output.h"
#include "tools/ctl/cli/save.h"
#include "tools/ctl/dump/snapshot.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

enum ctl_exit ctl_dump(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    const char *path = options->arg_count ? options->args[0] : "-";
    struct ctl_dump dump;
    bool done = ctl_snapshot_take(session, &dump);
    char *text = done ? ctl_dump_format(&dump) : NULL;
    if (done && strcmp(path, "-") == 0)
        fputs(text, stdout);
    else if (done && (done = ctl_save(path, text)) && !options->json &&
             !ctl_is_standard_output(path))
        ctl_print(stdout, "%s: saved %zu settings in %s\n", session->name, dump.count, path);
    free(text);
    ctl_dump_clear(&dump);
    return done ? CTL_OK : CTL_FAILED;
}
