#include "tools/ctl/objects/install.h"

#include "tools/ctl/cli/output.h"
#include "tools/ctl/cli/save.h"
#include "tools/ctl/objects/paths.h"

#include <errno.h>
#include <glib.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#define SIGNATURE "Written by sicpctl"
#define SECTION "local"
#define FILES_MAX (CTL_DEFINITIONS_MAX + 3) /* with the objects, and the community's two files */

struct file {
    char *path, *text;
    mode_t mode;
    gid_t group;
};

/* All is gathered before anything is written, so that a refusal leaves the system as it was. */
struct files {
    struct file list[FILES_MAX];
    size_t count;
};

static const char *root(void)
{
    const char *folder = getenv("SICP_INSTALL_ROOT");
    return folder ? folder : "";
}

static char *options_path(const struct ctl_system *system)
{
    return sicp_printf("%s/etc/%s/sicp-" SECTION ".ini", root(), system->name);
}

char *ctl_install_extra_opts(const struct ctl_system *system)
{
    g_autofree char *path = options_path(system);
    return sicp_printf(SECTION "@%s", path);
}

/* Takes over `path` and `text`. */
static struct file *add(struct files *files, char *path, char *text)
{
    struct file *file = &files->list[files->count++];
    file->path = path;
    file->text = text;
    file->mode = 0644;
    file->group = (gid_t)-1;
    return file;
}

static bool lacks(const char *path, const char *package)
{
    if (errno == EACCES)
        return ctl_error("cannot use %s: %s; run this as root", path, strerror(errno));
    return ctl_error("cannot use %s: %s; --install needs the package %s on this host", path,
                     strerror(errno), package);
}

/* A second definition of anything would keep the system from starting. */
static bool is_only_in(const struct ctl_system *system, const char *mark, const char *path)
{
    g_autofree char *pattern =
        sicp_printf("%s/etc/{%s/{conf.d,conf.d/*,objects},nagios-plugins/config}/*.%s", root(),
                    system->name, system->suffix);
    glob_t found = {0};
    glob(pattern, GLOB_BRACE, NULL, &found);
    bool alone = true;
    for (size_t i = 0; alone && i < found.gl_pathc; i++) {
        const char *other = found.gl_pathv[i];
        g_autofree char *text = NULL;
        if (strcmp(other, path) != 0 && g_file_get_contents(other, &text, NULL, NULL) &&
            g_regex_match_simple(mark, text, G_REGEX_MULTILINE | G_REGEX_RAW, 0))
            alone = ctl_error("%s already defines what would go into %s; remove it, or go on "
                              "without --install",
                              other, path);
    }
    globfree(&found);
    return alone;
}

static bool add_definitions(struct files *files, const struct ctl_system *system,
                            const char *folder)
{
    for (const struct ctl_definitions *ours = system->definitions; ours->name; ours++) {
        g_autofree char *source =
            sicp_printf("%s" CTL_DATA_FOLDER "/%s/%s", root(), system->name, ours->name);
        char *text;
        if (!g_file_get_contents(source, &text, NULL, NULL))
            return lacks(source, "monitoring-plugins-sicp");
        const struct file *copy = add(files, sicp_printf("%s/sicp-%s", folder, ours->name), text);
        if (!is_only_in(system, ours->mark, copy->path))
            return false;
    }
    return true;
}

static bool add_objects(struct files *files, const struct ctl_system *system, const char *folder,
                        const char *host, const char *objects)
{
    if (strchr(host, '/') || g_str_has_prefix(host, "sicp-commands") ||
        g_str_has_prefix(host, "sicp-services"))
        return ctl_error("--install cannot name a file after the host \"%s\"", host);
    const struct file *file =
        add(files, sicp_printf("%s/%s.%s", folder, host, system->suffix), sicp_copy(objects));
    g_autofree char *old = NULL;
    if (g_file_get_contents(file->path, &old, NULL, NULL) && *old && !strstr(old, SIGNATURE))
        return ctl_error("%s was not written by sicpctl; move it away, or give another host name",
                         file->path);
    g_autofree char *name = g_regex_escape_string(host, -1);
    g_autofree char *mark = sicp_printf("%s%s[\"\\s;]", system->host_mark, name);
    return is_only_in(system, mark, file->path);
}

/* Whoever can read the package's own secrets, in `model`, may read this one. */
static bool make_private(struct file *file, const char *model, const char *package)
{
    g_autofree char *path = sicp_printf("%s%s", root(), model);
    struct stat status;
    if (stat(path, &status) != 0)
        return lacks(path, package);
    file->mode = 0640;
    file->group = status.st_gid;
    return true;
}

/* A community that is there stays, so that writing the objects again takes no restart of snmpd. */
static bool add_community(struct files *files, const struct ctl_system *system)
{
    g_autofree char *options = options_path(system);
    g_autofree char *drop_in =
        sicp_printf("%s/etc/snmp/snmpd.conf.d/sicp-%s.conf", root(), system->verb);
    if (access(options, F_OK) == 0 && access(drop_in, F_OK) == 0)
        return true;
    unsigned long long secret[2];
    if (getentropy(secret, sizeof(secret)) != 0)
        return ctl_error("cannot make up a community: %s", strerror(errno));
    g_autofree char *community = sicp_printf("%016llx%016llx", secret[0], secret[1]);
    char *line = sicp_printf("# " SIGNATURE " %s --install. It only reads, and only on this host.\n"
                             "rocommunity %s 127.0.0.1 ." CTL_OID_ROOT "\n",
                             system->verb, community);
    if (!make_private(add(files, g_steal_pointer(&drop_in), line), "/etc/snmp/snmpd.conf", "snmpd"))
        return false;
    char *section = sicp_printf("[" SECTION "]\ncommunity = %s\n", community);
    return make_private(add(files, g_steal_pointer(&options), section), system->secrets,
                        system->name);
}

static bool write_all(const struct files *files)
{
    for (const struct file *file = files->list; file < files->list + files->count; file++) {
        if (!ctl_save_with(file->path, file->text, file->mode, file->group))
            return false;
        printf("Wrote %s\n", file->path);
    }
    return true;
}

bool ctl_install(const struct ctl_system *system, const char *host, const char *objects, bool grant)
{
    g_autofree char *folder = sicp_printf("%s/etc/%s/conf.d", root(), system->name);
    if (access(folder, W_OK) != 0)
        return lacks(folder, system->name);
    struct files files = {0};
    bool ready = !grant || add_community(&files, system);
    bool new_community = files.count > 0;
    bool done = ready && add_definitions(&files, system, folder) &&
                add_objects(&files, system, folder, host, objects) && write_all(&files);
    if (done)
        printf("Now run: sudo systemctl %s %s\n", new_community ? "restart snmpd sicpd" : "reload",
               system->name);
    for (size_t i = 0; i < files.count; i++) {
        free(files.list[i].path);
        free(files.list[i].text);
    }
    return done;
}
