/* dump: a display's settings to a file. */
#include "tools/ctl/output.h"
#include "tools/ctl/snapshot.h"
#include "tools/ctl/verbs.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool write_and_close(FILE *file, const char *text, bool sync)
{
    if (!file)
        return false;
    bool written = fputs(text, file) >= 0 && fflush(file) == 0 && (!sync || !fsync(fileno(file)));
    return fclose(file) == 0 && written;
}

/* An earlier dump under this name stays whole until the new one is. */
static bool replace(const char *path, const char *text)
{
    char *temporary = sicp_printf("%s.%ld.new", path, (long)getpid());
    FILE *file = fopen(temporary, "wxe");
    bool created = file != NULL;
    bool replaced = write_and_close(file, text, true) && rename(temporary, path) == 0;
    int error = errno;
    if (created && !replaced)
        unlink(temporary);
    free(temporary);
    errno = error;
    return replaced;
}

static bool save(const char *path, const char *text)
{
    struct stat status;
    bool special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    char *target = realpath(path, NULL);
    bool saved = special ? write_and_close(fopen(path, "we"), text, false)
                         : replace(target ? target : path, text);
    if (!saved)
        ctl_error("cannot write %s: %s", path, strerror(errno));
    free(target);
    return saved;
}

enum ctl_exit ctl_dump(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    const char *path = options->arg_count ? options->args[0] : "-";
    struct ctl_dump dump;
    bool done = ctl_snapshot_take(session, &dump);
    char *text = done ? ctl_dump_format(&dump) : NULL;
    if (done && strcmp(path, "-") == 0)
        fputs(text, stdout);
    else if (done && (done = save(path, text)) && !options->json)
        printf("%s: saved %zu settings in %s\n", session->name, dump.count, path);
    free(text);
    ctl_dump_clear(&dump);
    return done ? CTL_OK : CTL_FAILED;
}
