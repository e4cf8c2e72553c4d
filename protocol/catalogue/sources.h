/* Each input's label and MIB number, for the several lists that give it a code. */
#ifndef SICP_CATALOGUE_SOURCES_H
#define SICP_CATALOGUE_SOURCES_H

#include "protocol/catalogue/rows.h"

#define VIDEO "video", 1
#define S_VIDEO "sVideo", 2
#define COMPONENT "component", 3
#define CVI_2 "cvi2", 4
#define VGA "vga", 5
#define HDMI_2 "hdmi2", 6
#define DISPLAY_PORT_2 "displayPort2", 7
#define USB_2 "usb2", 8
#define CARD_DVI_D "cardDviD", 9
#define DISPLAY_PORT_1 "displayPort1", 10
#define CARD_OPS "cardOps", 11
#define USB_1 "usb1", 12
#define HDMI_1 "hdmi1", 13
#define DVI_D "dviD", 14
#define HDMI_3 "hdmi3", 15
#define BROWSER "browser", 16
#define SMART_CMS "smartCms", 17
#define DMS "dms", 18
#define INTERNAL_STORAGE "internalStorage", 19
#define MEDIA_PLAYER "mediaPlayer", 22
#define PDF_PLAYER "pdfPlayer", 23
#define CUSTOM "custom", 24
#define HDMI_4 "hdmi4", 25
#define VGA_2 "vga2", 26
#define VGA_3 "vga3", 27
#define IWB "iwb", 28
#define CMND_PLAY_WEB "cmndPlayWeb", 29
#define HOME "home", 30
#define USB_C "usbTypeC", 31
#define KIOSK "kiosk", 32
#define SMART_INFO "smartInfo", 33
#define TUNER "tuner", 34
#define GOOGLE_CAST "googleCast", 35
#define INTERACT "interact", 36
#define USB_C_2 "usbTypeC2", 37
#define SCREEN_SHARE "screenShare", 38
#define MHL "mhl", 247
#define MINI_DISPLAY_PORT "miniDisplayPort", 248
#define USB_PLAYLIST "usbPlaylist", 249
#define USB_AUTOPLAY "usbAutoplay", 250
#define LAST_INPUT "lastInput", 251
#define NO_INPUT "none", 252
#define NETWORK "network", 253

/* clang-format off */
/* From 1.88 the code is the MIB number. */
#define FIRST_SOURCES                                                                              \
    {VIDEO, 0x01}, {S_VIDEO, 0x02}, {COMPONENT, 0x03}, {CVI_2, 0x04, .report_only = true},         \
    {VGA, 0x05}, {HDMI_2, 0x06}, {DISPLAY_PORT_2, 0x07}, {USB_2, 0x08}, {CARD_DVI_D, 0x09},        \
    {DISPLAY_PORT_1, 0x0A}, {CARD_OPS, 0x0B}, {USB_1, 0x0C}, {HDMI_1, 0x0D}, {DVI_D, 0x0E},        \
    {HDMI_3, 0x0F}, {BROWSER, 0x10}, {SMART_CMS, 0x11}, {DMS, 0x12}, {INTERNAL_STORAGE, 0x13},     \
    {MEDIA_PLAYER, 0x16}, {PDF_PLAYER, 0x17}, {CUSTOM, 0x18}
#define IIYAMA_SOURCES FIRST_SOURCES, {HDMI_4, 0x19}

/* The picture-in-picture list shares only these. */
#define COMMON_SOURCES FIRST_SOURCES, {VGA_2, 0x1A}, {VGA_3, 0x1B}, {IWB, 0x1C}, {CMND_PLAY_WEB, 0x1D}

#define NEW_SOURCES                                                                                \
    COMMON_SOURCES, {HDMI_4, 0x19}, {HOME, 0x1E}, {USB_C, 0x1F}, {KIOSK, 0x20},                    \
    {SMART_INFO, 0x21}, {TUNER, 0x22}, {GOOGLE_CAST, 0x23}, {INTERACT, 0x24, .since = 209},        \
    {USB_C_2, 0x25, .since = 210}, {SCREEN_SHARE, 0x26, .report_only = true, .from_drivers = true}

/* Up to 1.87, and on PM. S-Video is left to each list, since they disagree. No document says when
 * the inputs that 1.6 lacks came, but 1.86 added none. */
#define OLD_SOURCES                                                                                \
    {VIDEO, 0x01}, {COMPONENT, 0x06}, {CVI_2, 0x07, .report_only = true}, {VGA, 0x08},             \
    {HDMI_2, 0x09, .since = 170}, {HDMI_1, 0x0A}, {DVI_D, 0x0B}, {CARD_DVI_D, 0x0C, .since = 170}, \
    {DISPLAY_PORT_1, 0x0D}, {CARD_OPS, 0x0E}, {USB_1, 0x0F, .since = 170},                         \
    {USB_2, 0x10, .since = 170}, {DISPLAY_PORT_2, 0x11, .since = 170}
/* clang-format on */

#endif
