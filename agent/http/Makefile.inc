libsicpconfig_a_SOURCES += config/http.c config/http.h
libsicpd_a_SOURCES += \
	agent/http/answer.c agent/http/answer.h agent/http/api.c agent/http/api.h \
	agent/http/clients.c agent/http/clients.h agent/http/detail.c agent/http/detail.h \
	agent/http/families.c agent/http/families.h agent/http/files.h agent/http/front.c \
	agent/http/front.h agent/http/metrics.c agent/http/metrics.h agent/http/routes.c \
	agent/http/routes.h agent/http/series.c agent/http/series.h agent/http/stream.h \
	agent/http/gzip.c agent/http/gzip.h agent/http/trend.c agent/http/trend.h
nodist_libsicpd_a_SOURCES = agent/http/files.c

PAGE_FILES = $(srcdir)/agent/http/page/index.html $(srcdir)/agent/http/page/icon.svg \
	$(srcdir)/agent/http/page/page.css $(srcdir)/agent/http/page/agent.js \
	$(srcdir)/agent/http/page/detail.js $(srcdir)/agent/http/page/dom.js \
	$(srcdir)/agent/http/page/main.js $(srcdir)/agent/http/page/plot.js \
	$(srcdir)/agent/http/page/place.js $(srcdir)/agent/http/page/wall.js \
	$(srcdir)/agent/http/page/words.js $(srcdir)/agent/http/page/attention.js \
	$(srcdir)/agent/http/page/counts.js $(srcdir)/agent/http/page/faults.js \
	$(srcdir)/agent/http/page/focus.js $(srcdir)/agent/http/page/search.js \
	$(srcdir)/agent/http/page/sections.js $(srcdir)/agent/http/page/select.js
EXTRA_DIST += $(PAGE_FILES) agent/http/embed.py agent/http/page/.eslintrc.json \
	agent/http/page/tsconfig.json
CLEANFILES += agent/http/files.c

agent/http/files.c: $(srcdir)/agent/http/embed.py $(PAGE_FILES)
	$(AM_V_GEN)$(MKDIR_P) agent/http && \
	$(PYTHON) $(srcdir)/agent/http/embed.py $(PAGE_FILES) >$@.new && mv $@.new $@

UNIT_TESTS += tests/unit/test_trend
tests_unit_test_trend_LDADD = $(AGENT_LIBS) -lcmocka

metricsdir = $(pkgdatadir)/prometheus
dist_metrics_DATA = contrib/prometheus/metrics-alerts.yml
nginxdir = $(pkgdatadir)/nginx
dist_nginx_DATA = contrib/nginx/sicpd.conf
EXTRA_DIST += contrib/prometheus/metrics-alerts_test.yml
