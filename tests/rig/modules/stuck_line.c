// SPDX-License-Identifier: MIT
/*
 * While this is loaded, a line of board.dts stays high and its holder cannot set it. The kernel
 * refuses a write to an input, and the simulator leaves a line's level alone as it turns round.
 */
#include <linux/gpio/consumer.h>
#include <linux/module.h>

#define FIRST_LINE 512

static uint line;
module_param(line, uint, 0);

static int __init stuck_line_init(void)
{
	return gpiod_direction_input(gpio_to_desc(FIRST_LINE + line));
}
module_init(stuck_line_init);

static void __exit stuck_line_exit(void)
{
	gpiod_direction_output_raw(gpio_to_desc(FIRST_LINE + line), 1);
}
module_exit(stuck_line_exit);

MODULE_DESCRIPTION("A GPIO line that is stuck high, for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
