// SPDX-License-Identifier: MIT
/*
 * Loading this is a sleep of `seconds` that stops the clocks, as a real board's does. The rig
 * cannot suspend its devices, so only the kernel's core sleeps, while the CMOS clock is put on.
 */
#include <linux/mc146818rtc.h>
#include <linux/module.h>
#include <linux/rtc.h>
#include <linux/syscore_ops.h>

static uint seconds;
module_param(seconds, uint, 0);

static int __init short_sleep_init(void)
{
	struct rtc_time date;
	int error;

	local_irq_disable();
	error = syscore_suspend();
	if (!error) {
		error = mc146818_get_time(&date, 1000);
		rtc_time64_to_tm(rtc_tm_to_time64(&date) + seconds, &date);
		error = error ?: mc146818_set_time(&date);
		syscore_resume();
	}
	local_irq_enable();
	return error;
}
module_init(short_sleep_init);

MODULE_DESCRIPTION("A sleep of the kernel's core, for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
