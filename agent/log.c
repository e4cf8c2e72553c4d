#include "agent/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void log_line(const char *format, ...)
{
    char line[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof(line), format, args);
    va_end(args);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7F)
            *c = '?';
    fprintf(stderr, "%s\n", line);
}

void log_lines(const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        if (length > 0)
            log_line("%.*s", (int)length, text);
        text += length + (text[length] == '\n');
    }
}
