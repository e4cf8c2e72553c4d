/* Has libwrap read $SHIM_HOSTS_DENY in place of /etc/hosts.deny, and no hosts.allow. */
#include <dlfcn.h>
#include <stdlib.h>

__attribute__((constructor)) static void redirect(void)
{
    const char **allow = dlsym(RTLD_DEFAULT, "hosts_allow_table");
    const char **deny = dlsym(RTLD_DEFAULT, "hosts_deny_table");
    if (!allow || !deny)
        return;
    *allow = "/dev/null";
    *deny = getenv("SHIM_HOSTS_DENY");
}
