// SPDX-License-Identifier: MIT
// A GPIO chip with one input and its interrupt, for a converter's STATUS. The SoCs' own inputs cannot
// be moved from inside QEMU.
//
//     echo 1 >/sys/module/status_line/parameters/level
#include <linux/gpio/driver.h>
#include <linux/irq.h>
#include <linux/module.h>

static bool level;
static int irq;

// The trace has each change under this function's name.
static int status_level(const char *text, const struct kernel_param *parameter)
{
	int error = param_set_bool(text, parameter);

	if (error)
		return error;
	trace_printk("%d\n", level);
	return generic_handle_irq_safe(irq);
}

module_param_call(level, status_level, param_get_bool, &level, 0644);

static int get(struct gpio_chip *chip, unsigned int offset) { return level; }
static int direction_input(struct gpio_chip *chip, unsigned int offset) { return 0; }
static int to_irq(struct gpio_chip *chip, unsigned int offset) { return irq; }

static struct gpio_chip chip = {
	.label = "status-line", .owner = THIS_MODULE, .base = -1, .ngpio = 1,
	.get = get, .direction_input = direction_input, .to_irq = to_irq,
};

static int __init start(void)
{
	irq = irq_alloc_desc_from(1, NUMA_NO_NODE);
	if (irq < 0)
		return irq;
	irq_set_chip_and_handler(irq, &dummy_irq_chip, handle_simple_irq);
	irq_clear_status_flags(irq, IRQ_NOREQUEST);
	return gpiochip_add_data(&chip, NULL);
}

module_init(start);
MODULE_DESCRIPTION("One GPIO input that a script can move");
MODULE_LICENSE("Dual MIT/GPL");
