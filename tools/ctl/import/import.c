#include "tools/ctl/import/import.h"

#include "config/print.h"
#include "config/encoding.h"
#include "tools/ctl/import/columns.h"
#include "tools/ctl/import/merge.h"
#include "tools/ctl/import/sheet.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#define SHEET_MEBIBYTES_MAX 32

static const char usage[] =
    "usage: sicpctl import SHEET.csv [-c EXISTING.conf] [--sites] [--column HEADING=KEY]...\n";
static const char help[] =
    "\n"
    "Prints the configuration for a spreadsheet of displays, saved as CSV. It needs a Name\n"
    "column, and an IP address or Serial port column. Monitor ID, Location, MAC, Serial number,\n"
    "Opening hours, Time zone, Group and any key of a display are read too.\n"
    "\n"
    "  -c, --config FILE  start from this configuration: its displays keep their indexes, and\n"
    "                     all that the sheet does not give. Send the output to another file.\n"
    "      --sites        make sites of the Site column, which is otherwise a location\n"
    "      --column HEADING=KEY\n"
    "                     read this column as a key of a display, as group or opening_hours,\n"
    "                     or with none not at all; may be repeated\n";

static char *read_sheet(const struct ctl_import_job *job, struct config_source *source,
                        uint32_t number)
{
    struct config_file file;
    const char *problem =
        job->files->read(job->files->context, job->sheet, (size_t)SHEET_MEBIBYTES_MAX << 20, &file);
    if (problem && strcmp(problem, CONFIG_TOO_LARGE) == 0) {
        config_fault_at(source, (struct config_origin){number, 0},
                        "the sheet is too large: the limit is %d MiB", SHEET_MEBIBYTES_MAX);
        return NULL;
    }
    if (problem) {
        config_fault_at(source, (struct config_origin){number, 0}, "cannot read the sheet: %s",
                        problem);
        return NULL;
    }
    unsigned line = 0;
    char *text = NULL;
    if (strncmp(file.bytes, "PK\3\4", 4) == 0 || strncmp(file.bytes, "\xD0\xCF\x11\xE0", 4) == 0)
        problem = "this is a workbook or an archive, not CSV; save the sheet as CSV";
    else
        text = config_decode(file.bytes, file.length, &problem, &line);
    if (!text)
        config_fault_at(source, (struct config_origin){number, line}, "%s", problem);
    else if (!config_is_unicode(&file))
        fputs("the sheet is not UTF-8 and is read as Windows-1252; if accented letters come out "
              "wrong, save it as CSV UTF-8\n",
              job->messages);
    free(file.bytes);
    return text;
}

static void import_sheet(const struct ctl_import_job *job, struct config_source *source,
                         struct config *existing)
{
    struct import import = {.source = source,
                            .file = config_source_add_file(source, job->sheet, ": row "),
                            .notes = job->messages,
                            .options = job->options};
    char *text = read_sheet(job, source, import.file);
    if (text && import_read(&import, text))
        import_merge(&import, existing);
    import_free(&import);
    free(text);
}

bool ctl_import_run(const struct ctl_import_job *job)
{
    struct config_source source;
    config_source_open(&source);
    struct config *existing = NULL;
    if (job->existing && config_source_read(&source, job->existing, job->files))
        existing = config_validate(&source);
    if (!source.fault_count)
        import_sheet(job, &source, existing);
    config_free(existing);

    if (!source.fault_count) {
        if (job->existing)
            fprintf(job->messages,
                    "the output has all settings of %s and its includes, but not their comments\n",
                    config_excerpt(job->existing).text);
        config_print(job->out, &source);
    }
    char *faults = config_source_close(&source);
    if (!faults)
        return true;
    fprintf(job->messages, "%snothing was imported\n", faults);
    free(faults);
    return false;
}

static int refuse_usage(const char *problem)
{
    fprintf(stderr, "sicpctl import: %s\n%s", problem, usage);
    return 2;
}

enum { GO_ON = -1 };

/* Returns an exit code, or GO_ON. `columns` has room for all arguments. */
static int read_options(int argc, char **argv, struct ctl_import_job *job, const char **columns)
{
    enum { SITES = 256, COLUMN };
    static const struct option options[] = {{"config", required_argument, NULL, 'c'},
                                            /* --co was short for --config before --column came. */
                                            {"co", required_argument, NULL, 'c'},
                                            {"c", required_argument, NULL, 'c'},
                                            {"sites", no_argument, NULL, SITES},
                                            {"column", required_argument, NULL, COLUMN},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    optind = 0;
    for (int option; (option = getopt_long(argc, argv, ":c:h", options, NULL)) != -1;) {
        switch (option) {
        case 'h':
            printf("%s%s", usage, help);
            return 0;
        case 'c':
            if (job->existing)
                return refuse_usage("give -c once");
            job->existing = optarg;
            break;
        case SITES:
            job->options.sites = true;
            break;
        case COLUMN: {
            columns[job->options.column_count++] = optarg;
            char *problem = import_check_choice(&job->options);
            int status = problem ? refuse_usage(problem) : GO_ON;
            free(problem);
            if (status != GO_ON)
                return status;
            break;
        }
        case ':':
            return refuse_usage(optopt == 'c' ? "-c needs a file" : "--column needs HEADING=KEY");
        default:
            return refuse_usage("the only options are -c, --sites and --column");
        }
    }
    if (argc - optind != 1)
        return refuse_usage("name one CSV file");
    job->sheet = argv[optind];
    return GO_ON;
}

static int run(const struct ctl_import_job *job)
{
    if (!ctl_import_run(job))
        return 1;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return 0;
    fprintf(stderr, "sicpctl import: cannot write the configuration: %s\n", strerror(errno));
    return 1;
}

int ctl_import(int argc, char **argv)
{
    const char **columns = sicp_alloc((size_t)argc, sizeof *columns);
    struct ctl_import_job job = {
        .files = &config_disk, .out = stdout, .messages = stderr, .options.columns = columns};
    int status = read_options(argc, argv, &job, columns);
    if (status == GO_ON)
        status = run(&job);
    free(columns);
    return status;
}
