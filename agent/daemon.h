/* sicpd as a process: start, signals, reload and stop. Both return its exit status. */
#ifndef AGENT_DAEMON_H
#define AGENT_DAEMON_H

int daemon_check(const char *config_path);
int daemon_run(const char *config_path);

#endif
