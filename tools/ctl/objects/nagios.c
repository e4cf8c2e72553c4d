/* nagios: object definitions for the commands and templates in nagios/nagios4/commands.cfg. */
#include "tools/ctl/objects/plan.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

/* Nagios hands notes to notification commands, and so to a shell, as they are. */
#define NOT_IN_NOTES "`~$&|'\"<>;\\"

/* Nagios pages at once when a confirmed fault changes its state, sooner than a dependency holds. So
 * a service that pages keeps its fault while the agent is away. */
#define PREVIOUS "--previous=$SERVICESTATE$"

#define AGENT_ATTEMPTS 2 /* as the template sicp-service has */
#define LEVEL_ATTEMPTS 2

static void print_key(const char *key)
{
    printf("    %-31s ", key);
}

static void print_line(const char *key, const char *value)
{
    print_key(key);
    puts(value);
}

/* Begins a service called "NAME REST", or "NAME" if `rest` is NULL. The caller adds its command
 * and the closing brace. */
static void open_service(const struct ctl_plan *plan, const char *template, const char *name,
                         const char *rest)
{
    puts("\ndefine service {");
    print_key("use");
    printf("%s,generic-service\n", template);
    print_line("host_name", plan->host);
    print_key("service_description");
    printf("%s%s%s\n", name, rest ? " " : "", rest ? rest : "");
    /* Without this, the stock generic-service would repeat each page every hour. */
    print_line("notification_interval", "0");
}

/* Ends a service that repeats what others page for. The web interface can let it notify. */
static void close_silent_service(void)
{
    print_line("notifications_enabled", "0");
    puts("}");
}

/* Begins a dependency that silences services while the one called `parent` has failed.
 * The caller prints the names of those services, and the closing brace. */
static void open_dependency(const struct ctl_plan *plan, const char *parent)
{
    puts("\ndefine servicedependency {");
    print_line("host_name", plan->host);
    print_line("service_description", parent);
    print_line("notification_failure_criteria", "c,u");
    print_line("inherits_parent", "1");
    print_key("dependent_service_description");
}

/* The services of the fleet and of groups count failed displays. When a shared link is down, its
 * own service pages. So in case they are made to notify, they wait on "sicp links", which fails
 * while any link is down. */
static void depend_on_links(const struct ctl_plan *plan, const char *prefix, const char *name)
{
    open_dependency(plan, plan->shares_links ? "sicp links" : "sicp agent");
    printf("%s%s\n}\n", prefix, name);
}

static void depend_on(const struct ctl_plan *plan, const struct ctl_plan_parent *parent,
                      const char *prefix, const char *name)
{
    open_dependency(plan, parent ? parent->service : "sicp agent");
    printf("%s%s\n}\n", prefix, name);
}

/* A failed service silences its dependents only once it has used up its attempts. So a service
 * gets two more attempts for each one above it in the chain of dependencies. A site counts for
 * three: it is down only once its displays in standby have been given up, 90 s after the others. */
static unsigned attempts_below(const struct ctl_plan_parent *parent)
{
    unsigned attempts = AGENT_ATTEMPTS + LEVEL_ATTEMPTS;
    for (; parent; parent = parent->above)
        attempts += LEVEL_ATTEMPTS + parent->is_site;
    return attempts;
}

static void print_attempts(unsigned attempts)
{
    print_key("max_check_attempts");
    printf("%u\n", attempts);
}

static void print_link(const struct ctl_plan *plan, const struct ctl_plan_link *link)
{
    open_service(plan, "sicp-service", "sicp link", link->name);
    print_key("check_command");
    printf("check_sicp_link!%u!" PREVIOUS "\n", link->index);
    print_attempts(attempts_below(link->as_parent.above));
    puts("}");
    depend_on(plan, link->as_parent.above, "", link->as_parent.service);
}

static void print_site(const struct ctl_plan *plan, const struct ctl_plan_group *site)
{
    open_service(plan, "sicp-service", site->as_parent.service, NULL);
    print_key("check_command");
    printf("check_sicp_site!%u!" PREVIOUS "\n", site->config->index);
    print_attempts(attempts_below(NULL));
    print_line("servicegroups", site->service_group);
    puts("}");
    depend_on(plan, NULL, "", site->as_parent.service);
}

static void print_links(const struct ctl_plan *plan)
{
    open_service(plan, "sicp-service", "sicp links", NULL);
    print_line("check_command", "check_sicp_links");
    print_line("notification_options", "n");
    print_attempts(attempts_below(NULL));
    puts("}");
    depend_on(plan, NULL, "", "sicp links");
    for (size_t i = 0; i < plan->link_count; i++)
        if (plan->links[i].name)
            print_link(plan, &plan->links[i]);
}

static void print_agent(const struct ctl_plan *plan)
{
    puts("\ndefine host {");
    print_line("use", "sicp-agent,generic-host");
    print_line("host_name", plan->host);
    print_line("address", plan->address);
    if (plan->port || plan->extra_opts) {
        print_key("_SICP_OPTIONS");
        if (plan->extra_opts)
            printf("--extra-opts=%s%s", plan->extra_opts, plan->port ? " " : "");
        if (plan->port)
            printf("-p %u", plan->port);
        putchar('\n');
    }
    puts("}");

    open_service(plan, "sicp-service", "sicp agent", NULL);
    print_line("check_command", "check_sicp_agent");
    puts("}");
}

static void print_fleet(const struct ctl_plan *plan)
{
    open_service(plan, "sicp-service", "sicp config", NULL);
    print_key("check_command");
    fputs("check_sicp_all!-w 0: --list=0 " PREVIOUS, stdout);
    if (plan->display_count)
        printf(" --known=%zu", plan->display_count);
    printf(" --layout=%u\n", plan->layout);
    print_attempts(attempts_below(NULL));
    puts("}");
    depend_on(plan, NULL, "", "sicp config");

    open_service(plan, "sicp-value", "sicp fleet", NULL);
    print_key("check_command");
    printf("check_sicp_all!-w %s -c %s\n",
           ctl_plan_fleet_threshold(plan, CTL_FLEET_WARNING_PERCENT).text,
           ctl_plan_fleet_threshold(plan, CTL_FLEET_CRITICAL_PERCENT).text);
    close_silent_service();
    depend_on_links(plan, "", "sicp fleet");
}

static void print_place(const struct ctl_plan_display *display)
{
    if (*display->config->location) {
        char *notes = ctl_plan_clean(display->config->location, NOT_IN_NOTES);
        if (notes[strspn(notes, " ")])
            print_line("notes", notes);
        free(notes);
    }
    size_t count = json_array_size(display->service_groups);
    if (count)
        print_key("servicegroups");
    for (size_t i = 0; i < count; i++)
        printf("%s%c", json_string_value(json_array_get(display->service_groups, i)),
               i + 1 < count ? ',' : '\n');
}

/* Wear and drift warn for long, which in the display's own service would hide each later warning.
 */
static void print_lasting(const struct ctl_plan *plan, const struct ctl_plan_display *display,
                          const char *template, const char *check)
{
    open_service(plan, template, display->name, check);
    print_key("check_command");
    printf("check_sicp_%s!%u!--last-known " PREVIOUS "\n", check, display->config->index);
    print_place(display);
    puts("}");
}

static void print_value(const struct ctl_plan *plan, const struct ctl_plan_display *display,
                        const char *check)
{
    open_service(plan, "sicp-value", display->name, check);
    print_key("check_command");
    printf("check_sicp_%s!%u\n", check, display->config->index);
    print_attempts(attempts_below(display->parent) + LEVEL_ATTEMPTS);
    print_place(display);
    close_silent_service();
}

static void print_display(const struct ctl_plan *plan, const struct ctl_plan_display *display)
{
    open_service(plan, "sicp-service", display->name, NULL);
    print_key("check_command");
    printf("check_sicp!%u!--no-hours " PREVIOUS "\n", display->config->index);
    print_attempts(attempts_below(display->parent));
    print_place(display);
    puts("}");
    depend_on(plan, display->parent, "", display->name);

    for (const char *const *check = display->checks; *check; check++) {
        if (strcmp(*check, "hours") == 0)
            print_lasting(plan, display, "sicp-hours", *check);
        else if (strcmp(*check, "drift") == 0)
            print_lasting(plan, display, "sicp-drift", *check);
        else
            print_value(plan, display, *check);
    }
    open_dependency(plan, display->name);
    for (const char *const *check = display->checks; *check; check++)
        printf("%s %s%s", display->name, *check, check[1] ? "," : "\n}\n");
}

/* Prints a group's name as the argument of check_sicp_group, which puts it between single quotes.
 * The name passes Nagios's object parser, the splitting at "!", macro expansion and a shell, which
 * have no escape in common. So a name with a character that is special to any of them is spelled
 * in octal, for the shell's printf to put together. */
static void print_argument(const char *text)
{
    char *clean = ctl_plan_clean(text, "'\"`!$;\\");
    bool plain = strcmp(clean, text) == 0 && text[strlen(text) - 1] != ' ';
    free(clean);
    if (plain) {
        puts(text);
        return;
    }
    fputs("'\"$$(printf '", stdout);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        printf("\\%03o", *at);
    puts("')\"'");
}

static void print_group(const struct ctl_plan *plan, const struct ctl_plan_group *group)
{
    open_service(plan, "sicp-value", "sicp group", group->name);
    print_key("check_command");
    fputs("check_sicp_group!", stdout);
    print_argument(group->config->name);
    if (group->parent)
        print_attempts(attempts_below(group->parent));
    close_silent_service();
    if (group->parent)
        depend_on(plan, group->parent, "sicp group ", group->name);
    else
        depend_on_links(plan, "sicp group ", group->name);
}

/* Stops all other checks while the agent is dead. They would use up their attempts, and then page
 * at once for each display that sicpd has not read yet when it comes back. */
static void print_pause(const struct ctl_plan *plan)
{
    puts("\ndefine servicedependency {");
    print_line("host_name", plan->host);
    print_line("service_description", "sicp agent");
    print_line("execution_failure_criteria", "c,u");
    print_key("dependent_service_description");
    fputs("sicp config,sicp fleet", stdout);
    if (plan->shares_links)
        fputs(",sicp links", stdout);
    for (size_t i = 0; i < plan->link_count; i++)
        if (plan->links[i].name)
            printf(",sicp link %s", plan->links[i].name);
    for (size_t i = 0; i < plan->group_count; i++)
        printf(",sicp %s %s", plan->groups[i].config->is_site ? "site" : "group",
               plan->groups[i].name);
    for (size_t i = 0; i < plan->display_count; i++) {
        const struct ctl_plan_display *display = &plan->displays[i];
        printf(",%s", display->name);
        for (const char *const *check = display->checks; *check; check++)
            printf(",%s %s", display->name, *check);
    }
    puts("\n}");
}

static void print_plan(const struct ctl_plan *plan)
{
    printf("# Written by %s\n# It needs commands.cfg, and the generic-host and generic-service "
           "templates of a stock Nagios.\n",
           plan->command);
    print_agent(plan);
    print_fleet(plan);
    if (plan->shares_links)
        print_links(plan);
    for (size_t i = 0; i < plan->group_count; i++) {
        const struct ctl_plan_group *group = &plan->groups[i];
        puts("\ndefine servicegroup {");
        print_line("servicegroup_name", group->service_group);
        puts("}");
        (group->config->is_site ? print_site : print_group)(plan, group);
    }
    for (size_t i = 0; i < plan->display_count; i++)
        print_display(plan, &plan->displays[i]);
    print_pause(plan);
}

enum ctl_exit ctl_nagios(const struct ctl_options *options)
{
    static const struct ctl_system nagios = {
        .verb = "nagios",
        .name = "nagios4",
        .suffix = "cfg",
        .secrets = "/etc/nagios4/resource.cfg",
        .host_mark = "^\\s*define\\s+host\\s*{[^}]*^\\s*host_name\\s+",
        .definitions = {{"commands.cfg", "^\\s*command_name\\s+check_sicp\\s"}},
    };
    return ctl_plan_print(options, &nagios, print_plan);
}
