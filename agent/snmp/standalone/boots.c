#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone/boots.h"

#include "agent/log.h"
#include "agent/snmp/library.h"

#include <net-snmp/library/lcd_time.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FILE_NAME "engine"
#define DRAFT_NAME "engine.new"
#define TEXT_SIZE 256
#define ID_BYTES_MIN 5

static bool is_id(const char *hex)
{
    return strlen(hex) % 2 == 0 && strlen(hex) / 2 >= ID_BYTES_MIN;
}

/* At the highest count, RFC 3414 has an engine refuse every request. */
static bool parse(struct boots *boots, const char *text)
{
    char count[11], id[TEXT_SIZE], more;
    if (sscanf(text, "engineBoots %10[0-9] oldEngineID 0x%200[0-9a-fA-F] %c", count, id, &more) !=
        2)
        return false;
    long long before = strtoll(count, NULL, 10);
    if (!is_id(id) || before < 1 || before >= INT32_MAX - 1)
        return false;
    boots->before = (long)before;
    char *line = sicp_printf("oldEngineID 0x%s", id);
    netsnmp_config_remember(line);
    free(line);
    return true;
}

/* Returns an errno. */
static int read_text(const char *path, char text[TEXT_SIZE])
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return errno;
    ssize_t length = read(fd, text, TEXT_SIZE - 1);
    int error = length < 0 ? errno : 0;
    close(fd);
    text[length < 0 ? 0 : length] = '\0';
    return error;
}

bool boots_load(struct boots *boots)
{
    if (!boots->folder)
        return true;
    char *path = sicp_printf("%s/" FILE_NAME, boots->folder), text[TEXT_SIZE] = "";
    int error = read_text(path, text);
    bool loaded = error == ENOENT || (!error && parse(boots, text));
    if (!loaded && error)
        log_line("cannot read the SNMPv3 state %s: %s", path, strerror(error));
    else if (!loaded)
        log_line("the SNMPv3 state %s is damaged; restore it, or remove it%s", path,
                 boots->id_is_given ? " and choose another engineID" : " to start as a new engine");
    free(path);
    return loaded;
}

static bool write_draft(int folder, const u_char *id, size_t length)
{
    int fd = openat(folder, DRAFT_NAME, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0)
        return false;
    char text[TEXT_SIZE] = "";
    sicp_append(text, sizeof(text), "engineBoots %lu\noldEngineID 0x",
                snmpv3_local_snmpEngineBoots());
    for (size_t i = 0; i < length; i++)
        sicp_append(text, sizeof(text), "%02x", id[i]);
    bool written = dprintf(fd, "%s\n", text) > 0 && fsync(fd) == 0;
    return close(fd) == 0 && written;
}

/* Returns an errno. The folder is synced too, or a power cut could bring the old count back. */
static int save(const char *path, const u_char *id, size_t length)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return errno;
    bool saved = write_draft(folder, id, length) &&
                 renameat(folder, DRAFT_NAME, folder, FILE_NAME) == 0 &&
                 (fsync(folder) == 0 || errno == EINVAL);
    int error = saved ? 0 : errno;
    close(folder);
    return error;
}

/* The library would count from 1 again whenever the id changes, though it may change back. */
static void raise_count(const struct boots *boots, const u_char *id, size_t length)
{
    char *line = sicp_printf("engineBoots %ld", boots->before);
    library_configure(line);
    free(line);
    set_enginetime(id, (u_int)length, (u_int)snmpv3_local_snmpEngineBoots(),
                   (u_int)snmpv3_local_snmpEngineTime(), TRUE);
}

bool boots_count(const struct boots *boots)
{
    if (!boots->folder)
        return true;
    u_char id[SNMP_MAXBUF_SMALL];
    size_t length = snmpv3_get_engineID(id, sizeof(id));
    raise_count(boots, id, length);
    int error = save(boots->folder, id, length);
    bool id_is_new = !boots->id_is_given && !boots->before;
    if (error)
        log_line("cannot write %s/" FILE_NAME ": %s; %s", boots->folder, strerror(error),
                 id_is_new ? "SNMPv3 managers will meet a new engine at the next start"
                           : "SNMPv3 is not safe from replay unless each start is counted there");
    return !error || id_is_new;
}
