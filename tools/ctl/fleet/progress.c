#include "tools/ctl/fleet/progress.h"

#include <unistd.h>

struct ctl_progress ctl_progress_begin(const struct ctl_options *options, size_t total)
{
    return (struct ctl_progress){.total = total,
                                 .terminal = isatty(STDERR_FILENO) && !options->trace};
}

void ctl_progress_add(struct ctl_progress *progress, size_t count, enum ctl_exit status)
{
    size_t before = progress->done, total = progress->total;
    bool terminal = progress->terminal;
    progress->done += count;
    progress->failed += status == CTL_OK ? 0 : count;
    if (total > 1 && (terminal || 5 * progress->done / total != 5 * before / total))
        fprintf(stderr, "%s  %zu of %zu done, %zu failed%s", terminal ? "\r\033[K" : "",
                progress->done, total, progress->failed, terminal ? "" : "\n");
}

bool ctl_progress_end(const struct ctl_progress *progress)
{
    if (progress->terminal)
        fputs("\r\033[K", stderr);
    return progress->failed == 0;
}
