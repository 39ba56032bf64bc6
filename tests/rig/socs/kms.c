// Stands for any other KMS program. It takes its lease or opens the card, and obeys its arguments.
//
//     kms show 32 5504 sleep 1 blank sleep 1 unblank
//
//   on LVDS|HDMI CRTC  use that connector and the CRTC of that index; by default LVDS and the first
//   show BITS PITCH    show a picture in the connector's mode; a PITCH of 0 is the driver's own
//   flip COUNT         commit that picture again, on each of so many frames
//   off                switch the CRTC off
//   blank, unblank     DPMS
//   tint               load a gamma table that inverts
//   leave              let the picture outlast this program, as Plymouth does
//   behind NAME        go on as a child, with the opener renamed: how a seat manager hands out a card
//   mark TEXT          put a note in the kernel's trace
//   sleep SECONDS
#include <drm/drm.h>
#include <drm/drm_mode.h>
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define CALL(request, argument) (ioctl(card, request, argument) ? err(1, #request) : (void)0)
#define AT(pointer) ((uintptr_t)(pointer))
#define MOST 32
// Linux 6.8 added this, so Debian 12's headers lack it.
#define CLOSEFB DRM_IOWR(0xd0, uint64_t)

static int card;
static uint32_t connector, crtc, frame;
static struct drm_mode_modeinfo mode;

// For an HDMI port with nothing plugged in.
static const struct drm_mode_modeinfo hd720 = {
	74250, 1280, 1390, 1430, 1650, 0, 720, 725, 730, 750, .flags = 5, .name = "1280x720",
};

static void choose(uint32_t type, uint32_t index)
{
	uint32_t crtcs[MOST], connectors[MOST];
	struct drm_mode_card_res all = { .crtc_id_ptr = AT(crtcs), .count_crtcs = MOST,
		.connector_id_ptr = AT(connectors), .count_connectors = MOST };

	CALL(DRM_IOCTL_MODE_GETRESOURCES, &all);
	crtc = crtcs[index];
	for (uint32_t n = 0; n < all.count_connectors; n++) {
		struct drm_mode_get_connector probed = { .connector_id = connectors[n] };
		struct drm_mode_get_connector one = { .connector_id = connectors[n],
			.modes_ptr = AT(&mode), .count_modes = 1 };

		CALL(DRM_IOCTL_MODE_GETCONNECTOR, &probed);
		if (probed.connector_type != type)
			continue;
		mode = hd720;
		CALL(DRM_IOCTL_MODE_GETCONNECTOR, &one);
		connector = connectors[n];
		return;
	}
	errx(1, "no such connector");
}

static void commit(void)
{
	struct drm_mode_crtc set = { .crtc_id = crtc, .fb_id = frame, .mode = mode,
		.mode_valid = 1, .set_connectors_ptr = AT(&connector), .count_connectors = 1 };

	CALL(DRM_IOCTL_MODE_SETCRTC, &set);
}

static void show(uint32_t bits, uint32_t pitch)
{
	struct drm_mode_create_dumb dumb = { .height = mode.vdisplay, .bpp = bits,
		.width = pitch ? pitch * 8 / bits : mode.hdisplay };
	CALL(DRM_IOCTL_MODE_CREATE_DUMB, &dumb);

	struct drm_mode_fb_cmd added = { .width = mode.hdisplay, .height = mode.vdisplay,
		.pitch = dumb.pitch, .bpp = bits, .depth = bits == 32 ? 24 : bits, .handle = dumb.handle };
	CALL(DRM_IOCTL_MODE_ADDFB, &added);
	frame = added.fb_id;
	commit();
}

static void set_property(uint32_t object, const char *name, uint64_t value)
{
	uint32_t ids[MOST];
	uint64_t values[MOST];
	struct drm_mode_obj_get_properties all = { AT(ids), AT(values), MOST, object };

	CALL(DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &all);
	for (uint32_t n = 0; n < all.count_props; n++) {
		struct drm_mode_get_property one = { .prop_id = ids[n] };
		struct drm_mode_obj_set_property set = { value, ids[n], object };

		CALL(DRM_IOCTL_MODE_GETPROPERTY, &one);
		if (!strcmp(one.name, name))
			return CALL(DRM_IOCTL_MODE_OBJ_SETPROPERTY, &set);
	}
	errx(1, "no property %s", name);
}

static void tint(void)
{
	static uint16_t table[4096];
	struct drm_mode_crtc info = { .crtc_id = crtc };

	CALL(DRM_IOCTL_MODE_GETCRTC, &info);
	for (uint32_t n = 0; n < info.gamma_size; n++)
		table[n] = 0xffff - n * 0xffff / (info.gamma_size - 1);

	struct drm_mode_crtc_lut lut = { crtc, info.gamma_size, AT(table), AT(table), AT(table) };
	CALL(DRM_IOCTL_MODE_SETGAMMA, &lut);
}

static void behind(const char *name)
{
	if (!fork())
		return;
	prctl(PR_SET_NAME, name);
	exit(wait(NULL) < 0);
}

int main(int count, char **word)
{
	const char *lease = getenv("PANELD_LEASE_FD");

	if ((card = lease ? atoi(lease) : open("/dev/dri/card0", O_RDWR)) < 0)
		err(1, "card0");
	choose(DRM_MODE_CONNECTOR_LVDS, 0);
	while (*++word) {
		if (!strcmp(*word, "on")) {
			choose(*word[1] == 'H' ? DRM_MODE_CONNECTOR_HDMIA : DRM_MODE_CONNECTOR_LVDS,
			       atoi(word[2]));
			word += 2;
		} else if (!strcmp(*word, "show")) {
			show(atoi(word[1]), atoi(word[2]));
			word += 2;
		} else if (!strcmp(*word, "flip")) {
			for (int left = atoi(*++word); left > 0; left--)
				commit();
		} else if (!strcmp(*word, "off")) {
			CALL(DRM_IOCTL_MODE_SETCRTC, &(struct drm_mode_crtc){ .crtc_id = crtc });
		} else if (!strcmp(*word, "blank")) {
			set_property(connector, "DPMS", DRM_MODE_DPMS_OFF);
		} else if (!strcmp(*word, "unblank")) {
			set_property(connector, "DPMS", DRM_MODE_DPMS_ON);
		} else if (!strcmp(*word, "tint")) {
			tint();
		} else if (!strcmp(*word, "leave")) {
			CALL(CLOSEFB, &(uint64_t){ frame });
		} else if (!strcmp(*word, "behind")) {
			behind(*++word);
		} else if (!strcmp(*word, "mark")) {
			word++;
			if (write(open("/sys/kernel/tracing/trace_marker", O_WRONLY), *word, strlen(*word)) < 0)
				err(1, "mark");
		} else if (!strcmp(*word, "sleep")) {
			usleep(atof(*++word) * 1e6);
		} else {
			errx(2, "what is %s?", *word);
		}
	}
	return 0;
}
