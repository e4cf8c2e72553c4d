#include "nagios/extra_opts.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FILE_SIZE_MAX ((size_t)16 << 20)

static bool exists(char path[PATH_MAX], const char *folder, size_t length, const char *name)
{
    snprintf(path, PATH_MAX, "%.*s%s%s", (int)length, folder, length ? "/" : "", name);
    return access(path, F_OK) == 0;
}

static bool find_in_folders(const char *folders, char path[PATH_MAX])
{
    static const char *const names[] = {"monitoring-plugins.ini", "plugins.ini",
                                        "nagios-plugins.ini"};
    while (*(folders += strspn(folders, ":"))) {
        size_t length = strcspn(folders, ":");
        for (size_t i = 0; i < sizeof names / sizeof *names; i++)
            if (exists(path, folders, length, names[i]))
                return true;
        folders += length;
    }
    return false;
}

static bool find_default_file(char path[PATH_MAX])
{
    static const char *const usual[] = {
        "/usr/local/etc/monitoring-plugins/monitoring-plugins.ini",
        "/usr/local/etc/monitoring-plugins.ini",
        "/etc/monitoring-plugins/monitoring-plugins.ini",
        "/etc/monitoring-plugins.ini",
        "/etc/nagios/plugins.ini",
        "/usr/local/nagios/etc/plugins.ini",
        "/usr/local/etc/nagios/plugins.ini",
        "/etc/opt/nagios/plugins.ini",
        "/etc/nagios-plugins.ini",
        "/usr/local/etc/nagios-plugins.ini",
        "/etc/opt/nagios-plugins.ini",
    };
    const char *file = getenv("MP_CONFIG_FILE"), *folders = getenv("NAGIOS_CONFIG_PATH");
    if (file && *file)
        return snprintf(path, PATH_MAX, "%s", file) > 0;
    if (folders && find_in_folders(folders, path))
        return true;
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++)
        if (exists(path, "", 0, usual[i]))
            return true;
    return false;
}

/* Returns 0 or an errno. Pages of the buffer that stay untouched cost nothing. */
static int read_file(const char *path, char *text, size_t *length)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "r");
    if (!file)
        return errno;
    *length = fread(text, 1, FILE_SIZE_MAX, file);
    int error = ferror(file) ? errno : *length == FILE_SIZE_MAX ? EFBIG : 0;
    if (file != stdin)
        fclose(file);
    return error;
}

static bool load(const char *path, const char *section, struct ini_words *words,
                 struct report *report)
{
    size_t length = 0;
    unsigned line = 0;
    char *text = malloc(FILE_SIZE_MAX);
    int error = text ? read_file(path, text, &length) : ENOMEM;
    const char *fault = error ? NULL : ini_parse_section(text, length, section, words, &line);
    free(text);
    if (error)
        return report_fail(report, "--extra-opts: cannot read %s: %s", path, strerror(error));
    if (fault && line)
        return report_fail(report, "--extra-opts: %s:%u: %s", path, line, fault);
    return !fault || report_fail(report, "--extra-opts: %s: [%s]: %s", path, section, fault);
}

bool extra_opts_load(const char *locator, const char *program, struct ini_words *words,
                     struct report *report)
{
    size_t length = strcspn(locator, "@");
    const char *file = locator[length] ? locator + length + 1 : "";
    char section[PATH_MAX], found[PATH_MAX];
    snprintf(section, sizeof section, "%.*s", (int)length, locator);
    if (!*file && !find_default_file(found))
        return report_fail(report, "--extra-opts: there is no /etc/monitoring-plugins.ini or the "
                                   "like: name a file, as in --extra-opts=section@file");
    return load(*file ? file : found, length ? section : program, words, report);
}
