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

static void print_display(const struct ctl_plan_display *display)
{
    printf("\n  vars.sicp_displays[\"%s\"] = {\n    sicp_index = %u\n", display->name,
           display->config->index);
    print_variable("sicp_name", display->config->name);
    if (*display->config->location)
        print_variable("sicp_location", display->config->location);
    if (display->link->name)
        printf("    sicp_parent = \"sicp link %s\"\n", display->link->name);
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
    printf("/* Written by sicpctl icinga. It needs commands.conf and services.conf. */\n\n"
           "object Host \"%s\" {\n  address = \"%s\"\n  check_command = \"sicp-agent\"\n",
           plan->host, plan->address);
    if (plan->port)
        printf("  vars.sicp_port = %u\n", plan->port);
    if (plan->extra_opts)
        printf("  vars.sicp_extra_opts = \"%s\"\n", plan->extra_opts);
    printf("  vars.sicp_fleet = { sicp_warning = \"%s\", sicp_critical = \"%s\", "
           "sicp_notify = false }\n",
           ctl_plan_fleet_threshold(plan, CTL_FLEET_WARNING_PERCENT).text,
           ctl_plan_fleet_threshold(plan, CTL_FLEET_CRITICAL_PERCENT).text);
    if (plan->display_count)
        printf("  vars.sicp_config = { sicp_known = %zu }\n", plan->display_count);
    for (size_t i = 0; i < plan->link_count; i++)
        if (plan->links[i].name)
            printf("  vars.sicp_links[\"%s\"] = { sicp_index = %u }\n", plan->links[i].name,
                   plan->links[i].index);
    for (size_t i = 0; i < plan->display_count; i++)
        print_display(&plan->displays[i]);
    for (size_t i = 0; i < plan->group_count; i++) {
        printf("\n  vars.sicp_groups[\"%s\"] = {\n", plan->groups[i].name);
        print_variable("sicp_group", plan->groups[i].config->name);
        puts("    sicp_notify = false\n  }");
    }
    puts("}");
    for (size_t i = 0; i < plan->group_count; i++)
        printf("\nobject ServiceGroup \"%s\" {\n"
               "  assign where \"%s\" in service.vars.sicp_member_of\n}\n",
               plan->groups[i].service_group, plan->groups[i].service_group);
}

enum ctl_exit ctl_icinga(const struct ctl_options *options)
{
    return ctl_plan_print(options, print_plan);
}
