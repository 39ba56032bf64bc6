// SPDX-License-Identifier: MIT
/*
 * Stops the guest's time while it waits for the host's files.
 *
 * Under counted time, QEMU takes an idle guest straight to its next timer. A guest that waits for
 * a 9p reply is idle, and so races from tick to tick, many times faster than the host's clock, for
 * as long as the host takes. A busy host then fires watchdogs and outlasts every sleep.
 *
 * With no timer set, QEMU has nowhere to go. So each request lets the PIT, the rig's only timer,
 * run out unheard, halts until the reply is there, and has the PIT fire to set itself again.
 */
#include <linux/hrtimer.h>
#include <linux/i8253.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/module.h>
#include <net/9p/9p.h>
#include <net/9p/client.h>
#include <net/9p/transport.h>

#define PIT_IRQ 0

static int (*send)(struct p9_client *client, struct p9_req_t *request);

static void fire_pit_now(void)
{
	outb(1, PIT_CH0);
	outb(0, PIT_CH0);
}

static int send_and_wait(struct p9_client *client, struct p9_req_t *request)
{
	int error;

	/* Sending cannot sleep, since no other request is in the queue. */
	preempt_disable();
	disable_irq_nosync(PIT_IRQ);
	error = send(client, request);
	local_irq_disable();
	fire_pit_now();
	while (!error && READ_ONCE(request->status) < REQ_STATUS_RCVD) {
		raw_safe_halt();
		local_irq_disable();
	}
	enable_irq(PIT_IRQ);
	fire_pit_now();
	local_irq_enable();
	preempt_enable();
	return error;
}

static int __init still_time_init(void)
{
	struct p9_trans_module *virtio = v9fs_get_trans_by_name("virtio");

	/* Until the timers have their high resolution, the PIT is periodic. */
	if (!virtio || hrtimer_resolution != HIGH_RES_NSEC)
		return -ENODEV;
	send = virtio->request;
	virtio->request = send_and_wait;
	/* That way waits by itself, so long reads take the ordinary one too. */
	virtio->zc_request = NULL;
	return 0;
}
module_init(still_time_init);

MODULE_DESCRIPTION("Stops counted time during 9p requests");
MODULE_LICENSE("Dual MIT/GPL");
