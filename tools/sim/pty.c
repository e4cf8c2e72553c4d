/* A pseudo-terminal that stands in for a serial port, under a name of the user's choice. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "tools/sim/sim.h"
#include "protocol/link/baud.h"

#define PTS_FOLDER "/dev/pts/"

static speed_t speed_of(int rate)
{
    const struct sicp_baud *baud = sicp_baud_find(rate);
    return baud ? baud->speed : B9600;
}

/* Like an adapter that is plugged in again, it never gets the name that it had before. */
static int open_master(char *slave, size_t size)
{
    int held = -1;
    for (;;) {
        char name[32];
        int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
        if (held >= 0)
            close(held);
        if (master < 0)
            return -1;
        if (grantpt(master) || unlockpt(master) || ptsname_r(master, name, sizeof(name))) {
            close(master);
            return -1;
        }
        if (strcmp(name, slave) != 0) {
            snprintf(slave, size, "%s", name);
            return master;
        }
        held = master;
    }
}

static bool make_raw(int fd, int baud)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    return cfsetspeed(&settings, speed_of(baud)) == 0 && tcsetattr(fd, TCSANOW, &settings) == 0;
}

static bool points_to(const char *path, const char *prefix)
{
    char target[32] = "";
    return readlink(path, target, sizeof(target) - 1) > 0 &&
           strncmp(target, prefix, strlen(prefix)) == 0;
}

int sim_pty_open(struct sim_link *link, char *error)
{
    /* One that was killed leaves its symlink behind. Nothing else is ours to remove. */
    struct stat status;
    if (points_to(link->path, PTS_FOLDER) && stat(link->path, &status) != 0)
        unlink(link->path);

    int master = open_master(link->slave, sizeof(link->slave));
    link->fd = master < 0 ? -1 : open(link->slave, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (link->fd >= 0 && make_raw(link->fd, link->baud) && symlink(link->slave, link->path) == 0)
        return master;
    sim_fail(error, "cannot make a pty at %s: %s%s", link->path, strerror(errno),
             errno == EEXIST ? "; remove it, or choose another path" : "");
    if (link->fd >= 0)
        close(link->fd);
    if (master >= 0)
        close(master);
    link->fd = -1;
    return -1;
}

void sim_pty_close(struct sim_link *link)
{
    if (points_to(link->path, link->slave))
        unlink(link->path);
    close(link->fd);
    link->fd = -1;
}

bool sim_pty_speed_matches(const struct sim_link *link)
{
    struct termios settings;
    return tcgetattr(link->fd, &settings) == 0 && cfgetospeed(&settings) == speed_of(link->baud);
}
