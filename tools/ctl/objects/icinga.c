/* icinga: the host that the apply rules in nagios/icinga2/services.conf turn into services. */
#include "tools/ctl/objects/plan.h"
#include "tools/ctl/verbs.h"

/* Prints `name = "text"`. Each "$" is doubled, since in a custom variable one starts a macro. */
static void print_variable(const char *name, const char *text)
{
    printf("    %s = \"", name);
    for (const char *at = text; *at; at++) {
        if (*at == '"' || *at == '\\')
            printf("\\%c", *at);
        else if (*at == '$')
            fputs("$$", stdout);
        else
            putchar(*at);
    }
    puts("\"");
}

static void print_parent(const struct ctl_plan_parent *parent)
{
    if (parent)
        printf("    sicp_parent = \"%s\"\n", parent->service);
    if (parent && (parent->is_site || parent->above))
        puts("    sicp_behind_site = true");
}

static void print_link(const struct ctl_plan_link *link)
{
    printf("\n  vars.sicp_links[\"%s\"] = {\n    sicp_index = %u\n", link->name, link->index);
    if (link->site)
        print_variable("sicp_site_name", link->site->name);
    print_parent(link->as_parent.above);
    puts("  }");
}

static void print_site(const struct ctl_plan_group *site)
{
    printf("\n  vars.sicp_sites[\"%s\"] = {\n    sicp_site_index = %u\n", site->name,
           site->config->index);
    print_variable("sicp_site_name", site->config->name);
    printf("    sicp_member_of = [ \"%s\" ]\n  }\n", site->service_group);
}

static void print_group(const struct ctl_plan_group *group)
{
    printf("\n  vars.sicp_groups[\"%s\"] = {\n", group->name);
    print_variable("sicp_group", group->config->name);
    print_parent(group->parent);
    puts("    sicp_notify = false\n  }");
}

static void print_display(const struct ctl_plan_display *display)
{
    printf("\n  vars.sicp_displays[\"%s\"] = {\n    sicp_index = %u\n", display->name,
           display->config->index);
    print_variable("sicp_name", display->config->name);
    if (*display->config->location)
        print_variable("sicp_location", display->config->location);
    if (display->config->site)
        print_variable("sicp_site_name", display->config->site->name);
    print_parent(display->parent);
    for (const char *const *check = display->checks; *check; check++)
        printf("%s\"%s\"%s", check == display->checks ? "    sicp_checks = [ " : ", ", *check,
               check[1] ? "" : " ]\n");
    size_t count = json_array_size(display->service_groups);
    for (size_t i = 0; i < count; i++)
        printf("%s\"%s\"%s", i == 0 ? "    sicp_member_of = [ " : ", ",
               json_string_value(json_array_get(display->service_groups, i)),
               i + 1 < count ? "" : " ]\n");
    puts("  }");
}

static void print_plan(const struct ctl_plan *plan)
{
    printf("/* Written by %s\n * It needs commands.conf and services.conf. */\n\n"
           "object Host \"%s\" {\n  address = \"%s\"\n  check_command = \"sicp-agent\"\n",
           plan->command, plan->host, plan->address);
    if (plan->port)
        printf("  vars.sicp_port = %u\n", plan->port);
    if (plan->extra_opts)
        printf("  vars.sicp_extra_opts = \"%s\"\n", plan->extra_opts);
    printf("  vars.sicp_fleet = { sicp_warning = \"%s\", sicp_critical = \"%s\", "
           "sicp_notify = false }\n",
           ctl_plan_fleet_threshold(plan, CTL_FLEET_WARNING_PERCENT).text,
           ctl_plan_fleet_threshold(plan, CTL_FLEET_CRITICAL_PERCENT).text);
    if (plan->display_count)
        printf("  vars.sicp_config = { sicp_known = %zu, sicp_layout = \"%u\" }\n",
               plan->display_count, plan->layout);
    for (size_t i = 0; i < plan->link_count; i++)
        if (plan->links[i].name)
            print_link(&plan->links[i]);
    for (size_t i = 0; i < plan->display_count; i++)
        print_display(&plan->displays[i]);
    for (size_t i = 0; i < plan->group_count; i++)
        (plan->groups[i].config->is_site ? print_site : print_group)(&plan->groups[i]);
    puts("}");
    for (size_t i = 0; i < plan->group_count; i++)
        printf("\nobject ServiceGroup \"%s\" {\n"
               "  assign where \"%s\" in service.vars.sicp_member_of\n}\n",
               plan->groups[i].service_group, plan->groups[i].service_group);
}

enum ctl_exit ctl_icinga(const struct ctl_options *options)
{
    static const struct ctl_system icinga = {
        .verb = "icinga",
        .name = "icinga2",
        .suffix = "conf",
        .secrets = "/etc/icinga2/constants.conf",
        .host_mark = "^\\s*object\\s+Host\\s+\"",
        .definitions = {{"commands.conf", "^\\s*template\\s+CheckCommand\\s+\"sicp-common\""},
                        {"services.conf", "^\\s*template\\s+Service\\s+\"sicp-service\""}},
    };
    return ctl_plan_print(options, &icinga, print_plan);
}
