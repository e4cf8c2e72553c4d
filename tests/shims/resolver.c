/* Resolves names from a folder, so that no test asks the DNS.
 *
 * $SHIM_HOSTS/NAME is a symlink whose target is the name's addresses, joined by commas. While the
 * target is "hang" the look-up waits, and makes the folder NAME.waits. With "slow" it fails after 2
 * s, and without a symlink at once.
 */
#include <dlfcn.h>
#include <limits.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ENTRY_SIZE 256

typedef int getaddrinfo_fn(const char *, const char *, const struct addrinfo *, struct addrinfo **);

static int parse(const char *address, const char *service, const struct addrinfo *hints,
                 struct addrinfo **found)
{
    struct addrinfo numeric = hints ? *hints : (struct addrinfo){0};
    numeric.ai_flags |= AI_NUMERICHOST;
    return ((getaddrinfo_fn *)dlsym(RTLD_NEXT, "getaddrinfo"))(address, service, &numeric, found);
}

static void read_entry(const char *name, char entry[ENTRY_SIZE])
{
    char path[PATH_MAX];
    const char *folder = getenv("SHIM_HOSTS");
    snprintf(path, sizeof(path), "%s/%s", folder ? folder : "", name);
    ssize_t length = folder ? readlink(path, entry, ENTRY_SIZE - 1) : 0;
    entry[length > 0 ? length : 0] = '\0';
}

static void hang(const char *name)
{
    char sign[PATH_MAX];
    snprintf(sign, sizeof(sign), "%s/%s.waits", getenv("SHIM_HOSTS"), name);
    mkdir(sign, 0700);
    usleep(100000);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **found)
{
    int error = parse(name, service, hints, found);
    if (!error || !name || (hints && hints->ai_flags & AI_NUMERICHOST))
        return error;

    char entry[ENTRY_SIZE], *rest = entry;
    for (read_entry(name, entry); strcmp(entry, "hang") == 0; read_entry(name, entry))
        hang(name);
    if (strcmp(entry, "slow") == 0) {
        sleep(2);
        return EAI_AGAIN;
    }
    struct addrinfo **end = found;
    for (char *address; (address = strsep(&rest, ",")) && parse(address, service, hints, end) == 0;)
        while (*end)
            end = &(*end)->ai_next;
    return end == found ? EAI_NONAME : 0;
}
