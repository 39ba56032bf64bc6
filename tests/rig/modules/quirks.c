// Gives the rig's display the habits of other kernels, so that testing them needs none of their source.
// Nothing is undone: a guest that has loaded this is not used again.
#include <drm/drm_atomic.h>
#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/vmalloc.h>

static ulong ioctls;
module_param(ioctls, ulong, 0);
MODULE_PARM_DESC(ioctls, "address of drm_ioctls, to let every program make a master's calls");
static char *name;
module_param(name, charp, 0);
MODULE_PARM_DESC(name, "a name of the driver's own for the connector");
static bool needs_crtc;
module_param(needs_crtc, bool, 0644);
MODULE_PARM_DESC(needs_crtc, "refuse a connector that has no CRTC");
static uint sleep_ms;
module_param(sleep_ms, uint, 0644);
MODULE_PARM_DESC(sleep_ms, "sleep inside the commit, before and after the link stops");

static struct drm_connector_helper_funcs connector_hooks;
static struct drm_crtc_helper_funcs crtc_hooks;
static const struct drm_crtc_helper_funcs *crtc_own;

// The table is read-only where the kernel has it, so it is mapped a second time.
static int ignore_master(void)
{
	const struct drm_ioctl_desc *table = (void *)ioctls;

	for (int number = 0; number <= DRM_IOCTL_NR(DRM_IOCTL_MODE_CLOSEFB); number++) {
		const void *flags = &table[number].flags;
		struct page *page = virt_to_page(flags);
		void *alias = vmap(&page, 1, VM_MAP, PAGE_KERNEL);

		if (!alias)
			return -ENOMEM;
		*(enum drm_ioctl_flags *)(alias + offset_in_page(flags)) &= ~DRM_MASTER;
		vunmap(alias);
	}
	return 0;
}

static int check_connector(struct drm_connector *connector, struct drm_atomic_state *state)
{
	return needs_crtc && !drm_atomic_get_new_connector_state(state, connector)->crtc ? -EINVAL : 0;
}

static int check_slowly(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	if (sleep_ms && !drm_atomic_get_new_crtc_state(state, crtc)->active)
		msleep(sleep_ms);
	return crtc_own->atomic_check(crtc, state);
}

static void disable_slowly(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	if (sleep_ms)
		msleep(sleep_ms);
	crtc_own->atomic_disable(crtc, state);
}

static int __init quirks_init(void)
{
	struct device *device = bus_find_device_by_name(&platform_bus_type, NULL, "1f000000.display");
	struct drm_device *card = device ? dev_get_drvdata(device) : NULL;
	struct drm_connector *connector;
	struct drm_crtc *crtc;

	if (!card)
		return -ENODEV;
	connector = list_first_entry(&card->mode_config.connector_list, struct drm_connector, head);
	crtc = drm_crtc_from_index(card, 0);

	crtc_own = crtc->helper_private;
	crtc_hooks = *crtc_own;
	crtc_hooks.atomic_check = check_slowly;
	crtc_hooks.atomic_disable = disable_slowly;
	crtc->helper_private = &crtc_hooks;
	connector_hooks = *connector->helper_private;
	connector_hooks.atomic_check = check_connector;
	connector->helper_private = &connector_hooks;
	if (name) {
		int error;

		connector->name = kstrdup(name, GFP_KERNEL);
		error = device_rename(connector->kdev, kasprintf(GFP_KERNEL, "card0-%s", name));
		if (error)
			return error;
	}
	return ioctls ? ignore_master() : 0;
}
module_init(quirks_init);
MODULE_DESCRIPTION("Other kernels' habits, for the rig's display");
MODULE_LICENSE("Dual MIT/GPL");
