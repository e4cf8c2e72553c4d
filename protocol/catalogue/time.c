/* Clock, date, time zone, and what a display does by them. */
#include "protocol/catalogue/sources.h"

/* clang-format off */
#define ZONE(city, number) {#city, number, number}
static const struct sicp_label zones[] = {
    ZONE(midway, 1), ZONE(honolulu, 2), ZONE(anchorage, 3), ZONE(losAngeles, 4), ZONE(tijuana, 5),
    ZONE(phoenix, 6), ZONE(chihuahua, 7), ZONE(denver, 8), ZONE(costaRica, 9), ZONE(chicago, 10),
    ZONE(mexicoCity, 11), ZONE(regina, 12), ZONE(bogota, 13), ZONE(newYork, 14),
    ZONE(caracas, 15), ZONE(barbados, 16), ZONE(halifax, 17), ZONE(manaus, 18),
    ZONE(santiago, 19), ZONE(stJohns, 20), ZONE(saoPaulo, 21), ZONE(buenosAires, 22),
    ZONE(godthab, 23), ZONE(montevideo, 24), ZONE(southGeorgia, 25), ZONE(azores, 26),
    ZONE(capeVerde, 27), ZONE(casablanca, 28), ZONE(london, 29), ZONE(amsterdam, 30),
    ZONE(belgrade, 31), ZONE(brussels, 32), ZONE(sarajevo, 33), ZONE(windhoek, 34),
    ZONE(brazzaville, 35), ZONE(amman, 36), ZONE(athens, 37), ZONE(beirut, 38), ZONE(cairo, 39),
    ZONE(helsinki, 40), ZONE(jerusalem, 41), ZONE(harare, 42), ZONE(minsk, 43), ZONE(baghdad, 44),
    ZONE(moscow, 45), ZONE(kuwait, 46), ZONE(nairobi, 47), ZONE(tehran, 48), ZONE(baku, 49),
    ZONE(tbilisi, 50), ZONE(yerevan, 51), ZONE(dubai, 52), ZONE(kabul, 53), ZONE(karachi, 54),
    ZONE(oral, 55), ZONE(yekaterinburg, 56), ZONE(calcutta, 57), ZONE(colombo, 58),
    ZONE(katmandu, 59), ZONE(almaty, 60), ZONE(rangoon, 61), ZONE(krasnoyarsk, 62),
    ZONE(bangkok, 63), ZONE(jakarta, 64), ZONE(shanghai, 65), ZONE(hongKong, 66),
    ZONE(irkutsk, 67), ZONE(kualaLumpur, 68), ZONE(perth, 69), ZONE(taipei, 70), ZONE(seoul, 71),
    ZONE(tokyo, 72), ZONE(yakutsk, 73), ZONE(adelaide, 74), ZONE(darwin, 75), ZONE(brisbane, 76),
    ZONE(hobart, 77), ZONE(sydney, 78), ZONE(vladivostok, 79), ZONE(guam, 80), ZONE(magadan, 81),
    ZONE(majuro, 82), ZONE(auckland, 83), ZONE(fiji, 84), ZONE(tongatapu, 85), OTHER};

static const struct sicp_label no_hour[] = {{"none", -1, 24}};
static const struct sicp_label no_minute[] = {{"none", -1, 60}};
static const struct sicp_label sources[] = {{NO_INPUT, 0x00}, NEW_SOURCES, OTHER};
static const struct sicp_label iiyama_sources[] = {{NO_INPUT, 0x00}, IIYAMA_SOURCES, OTHER};
static const struct sicp_label old_sources[] = {{NO_INPUT, 0x00}, OLD_SOURCES, {S_VIDEO, 0x02}, OTHER};
static const struct sicp_label no_brightness[] = {{"off", -1, 0xFF}};

#define RESET(page) {"page" #page, 2 + (page), page}
static const struct sicp_label resets[] = {
    {"all", 2, 0x00}, RESET(1), RESET(2), RESET(3), RESET(4), RESET(5), RESET(6), RESET(7)};

#define CLOCK SINCE(207), GET_SET(0x87, 0x86), .flags = SICP_TICKS | SICP_TRANSIENT
#define DATE SINCE(207), GET_SET(0x95, 0x96), .flags = SICP_TICKS | SICP_TRANSIENT
#define RESTART SINCE(207), GET_SET(0x9E, 0x9F)
#define HOUR RANGE(0, 23), LABELS(no_hour)
#define MINUTE RANGE(0, 59), LABELS(no_minute)

#define PAGES GET_SET(0x5B, 0x5A), SELECT(1), .count = 7
#define PAGE PAGES, .flags = SICP_PAGED | SICP_PAGE_NIBBLE | SICP_VARIES
#define SCHEDULED ON(V186 | V207 | IIYAMA)
#define PLAYLIST PAGES, .at = 7, .flags = SICP_PAGED | SICP_PAGE_NIBBLE | SICP_OPTIONAL
#define DAY(bit) SCHEDULED, PAGE, .at = 6, .mask = 1 << (bit), OFF_ON

static const struct sicp_row rows[] = {
    {"clock-hour", CLOCK, .at = 0, RANGE(0, 23)},
    {"clock-minute", CLOCK, .at = 1, RANGE(0, 59)},
    {"date-day", DATE, .at = 0, RANGE(1, 31)},
    {"date-month", DATE, .at = 1, RANGE(1, 12)},
    {"date-year", DATE, .at = 2, .codec = SICP_YEAR, RANGE(1970, 2099)},
    {"time-zone", SINCE(207), GET_SET(0x8B, 0x8A), LABELS(zones), .flags = SICP_UPSETS},
    {"time-sync", SINCE(207), GET_SET(0x89, 0x88), OFF_ON},
    {"auto-restart", RESTART, .at = 0, OFF_ON},
    {"auto-restart-hour", RESTART, .at = 1, HOUR},
    {"auto-restart-minute", RESTART, .at = 2, MINUTE},

    {"schedule-enabled", SCHEDULED, PAGE, .at = 0, .mask = 0x0F, OFF_ON},
    {"schedule-start-hour", SCHEDULED, PAGE, .at = 1, HOUR},
    {"schedule-start-minute", SCHEDULED, PAGE, .at = 2, MINUTE},
    {"schedule-end-hour", SCHEDULED, PAGE, .at = 3, HOUR},
    {"schedule-end-minute", SCHEDULED, PAGE, .at = 4, MINUTE},
    {"schedule-source", ON(V207), PAGE, .at = 5, LABELS(sources)},
    {"schedule-source", ON(V186), PAGE, .at = 5, LABELS(old_sources)},
    {"schedule-source", ON(IIYAMA), PAGE, .at = 5, LABELS(iiyama_sources)},
    {"schedule-weekly", DAY(0)},
    {"schedule-monday", DAY(1)},
    {"schedule-tuesday", DAY(2)},
    {"schedule-wednesday", DAY(3)},
    {"schedule-thursday", DAY(4)},
    {"schedule-friday", DAY(5)},
    {"schedule-saturday", DAY(6)},
    {"schedule-sunday", DAY(7)},
    {"schedule-playlist", SINCE(205), PLAYLIST, RANGE(0, 8)},
    {"schedule-playlist", ON(V207), .since = 192, .except = WITHOUT_ANDROID, .shown = SICP_PLAYLISTS,
     PLAYLIST, RANGE(0, 8)},
    {"schedule-playlist", ON(IIYAMA), PLAYLIST, RANGE(0, 7)},
    {"schedule-brightness", SINCE(209), GET_SET(0x7C, 0x7D), SELECT(1), .count = 7, PERCENT,
     LABELS(no_brightness), .flags = SICP_PAGED | SICP_PAGE_BYTE},
    {"schedule-reset", SINCE(209), SET(0x60), LABELS(resets), .flags = SICP_ACTION | SICP_UPSETS},
};
/* clang-format on */

TOPIC(time);
