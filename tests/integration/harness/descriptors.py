"""Limits and counts the file descriptors of sicpd."""

import os
import resource


def descriptor_limit(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def descriptors(site):
    return {int(name) for name in os.listdir(f"/proc/{site.sicpd.process.pid}/fd")}
