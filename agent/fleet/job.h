/* A job: one Set to one display, from the queue to its outcome.
 *
 * The writer's thread makes it (batch.c) and posts it in the inbox. The fleet thread takes it
 * through its stages (job.c, verify.c, boot.c, multicast.c) and reports on it (outcome.c).
 * Whichever of the two lets go of it last frees it.
 */
#ifndef FLEET_JOB_H
#define FLEET_JOB_H

#include "agent/fleet/display.h"

#define JOB_TRIES_MAX 3 /* of one exchange */

enum job_stage {
    JOB_POSTED,
    JOB_DELAYED,  /* by a stagger */
    JOB_PARKED,   /* until the display has started */
    JOB_IDENTIFY, /* is it still the same unit? */
    JOB_READ,     /* the command's other fields, and the old values */
    JOB_SET,
    JOB_VERIFY,
    JOB_BOOT,
    JOB_ENDED,
};

enum boot_step { BOOT_PROBE, BOOT_IDENTIFY, BOOT_SET };

struct job_part {
    size_t target; /* in the writer's list */
    const char *object;
    int32_t old;
};

struct job {
    struct display *display; /* NULL once it has ended */
    const struct sicp_model *model;
    const struct sicp_command *command;
    uint32_t index, unit;
    uint64_t serial; /* of its write */
    size_t count;
    struct sicp_change *changes;
    struct job_part *parts;

    /* The writer's orders. */
    sicp_time start_at, deadline;
    bool patient;          /* may be answered "accepted", and followed through */
    bool read_old;         /* it may have to be undone */
    bool undoes;           /* it puts back what a failed write changed */
    const char *withdrawn; /* why it must not be sent after all, or NULL */
    uint32_t *groups;      /* the indexes of those that it is written through */
    size_t group_count;
    enum config_addressing addressing;
    uint8_t group_id;

    struct job *next_planned, *after; /* only while it is being planned */

    /* What the writer waits for. */
    enum fleet_write_state state;
    bool answered, awaited, held;
    bool sent, acknowledged;
    bool woke; /* Wake-on-LAN has gone out */

    enum job_stage stage;
    bool decided;    /* the outcome has been logged */
    bool identified; /* the serial code has been asked for since the last try */
    bool overtook;   /* it cut short the read-back of an earlier write */
    bool has_read, has_report;
    uint32_t identified_on; /* which opening of the link */
    enum boot_step boot_next;
    struct sicp_message report;
    unsigned tries;
    sicp_time sent_at, verify_until;
    struct event timer;
    struct job_queue *queue;
    TAILQ_ENTRY(job) entry;
    TAILQ_ENTRY(job) sibling;
    struct sicp_lookup *lookup; /* of the Wake-on-LAN address */
};

/* Either thread. */
bool change_powers_on(const struct sicp_change *change);
bool job_powers_on(const struct job *job);
void job_free(struct job *job);

/* job.c */
void job_admit(struct job *job);
void job_step(struct job *job);
void job_withdraw(struct job *job);
void job_enqueue(struct job *job, enum job_stage stage);
void job_pause(struct job *job, enum job_stage stage, sicp_time until);
const char *job_request(const struct job *job, struct sicp_request *request);
const char *job_failure_text(const struct sicp_result *result);
/* For the answer to a Get of the serial code. False if another unit has ended the job. */
bool job_note_serial(struct job *job, const struct sicp_result *result);
void job_supersede(struct job *job); /* its Set is going out */
void job_abandon(struct job *job, const char *why);
void job_end_all(struct display *display, const char *why);

/* verify.c: once the Set has gone out. */
void verify_acknowledged(struct job *job);
void verify_unacknowledged(struct job *job);
void verify_step(struct job *job);
/* Puts into a report for this job what earlier, acknowledged writes have yet to show. */
void verify_amend_report(const struct job *job, struct sicp_message *report);

/* outcome.c. `why` is for failed and unconfirmed. */
void job_join(struct job *job);
void job_accept(struct job *job, enum fleet_write_state state);
void job_decide(struct job *job, enum fleet_write_state state, const char *why);
void job_end(struct job *job);
void job_finish(struct job *job, enum fleet_write_state state, const char *why);
void job_log(const char *name, const char *object, const struct sicp_change *change, int32_t old,
             enum fleet_write_state state, const char *why); /* FLEET_UNWRITTEN for a refusal */
/* Sets the display's last error, and announces it. */
void job_complain(struct display *display, const struct fleet_target *target, int32_t old,
                  enum fleet_write_state state, const char *why);

/* boot.c: power on and restart. */
bool boot_is_for(const struct job *job);
bool boot_can_wake(const struct display *display); /* though it does not answer */
void boot_wake(struct job *job);
void boot_follow(struct job *job, const struct sicp_result *result);
void boot_step(struct job *job);
void boot_release(struct job *job);

/* multicast.c. True if it has put the line to work for this job's write. */
bool multicast_step(struct job *job, const struct sicp_request *request);
/* Whether the exchange in progress is one frame for this job and others. */
bool multicast_includes(const struct job *job);

#endif
