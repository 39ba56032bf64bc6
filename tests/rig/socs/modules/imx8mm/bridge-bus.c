// SPDX-License-Identifier: MIT
// Stands in for the i.MX's I2C controllers and the chips behind them. Each chip is 256 registers of
// memory, and a transfer takes as long as its bits would.
//
//     insmod bridge-bus.ko bridge=0x2d expander=0x23 enable=6
//
// One chip is an SN65DSI84, whose EN is that output of a PCA9555. While EN is low it is in reset and
// does not answer. It sends LVDS while its PLL is enabled, which the trace shows as bit 0 of the
// register 0 of `bridge_bus`. Its real registers are in debugfs, as `bridge`.
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#define EXPANDER_OUTPUT 0x02
#define LVDS_PLL 0x0a
#define PLL_LOCKED BIT(7)
#define PLL_EN 0x0d
#define BITS_A_BYTE 9

static u8 bridge, expander, enable;
module_param(bridge, byte, 0444);
module_param(expander, byte, 0444);
module_param(enable, byte, 0444);

// No address is used twice on this board, so all the buses share one set of chips.
static u8 chips[128][256], pointers[128];
static struct debugfs_blob_wrapper shown;

struct bus {
	struct i2c_adapter adapter;
	struct i2c_timings timings;
};

static bool in_reset(void) { return !(chips[expander][EXPANDER_OUTPUT] & BIT(enable)); }

// The trace takes the event's name from the function.
static noinline void regmap_reg_write(bool sends)
{
	trace_printk(KBUILD_MODNAME " reg=0 val=%d\n", sends);
}

static void settle_bridge(void)
{
	static bool was_sending;
	u8 *registers = chips[bridge];
	bool sends;

	if (in_reset())
		memset(registers, 0, sizeof(chips[0]));
	sends = registers[PLL_EN] & 1;
	registers[LVDS_PLL] = (registers[LVDS_PLL] & ~PLL_LOCKED) | (sends ? PLL_LOCKED : 0);
	if (sends != was_sending)
		regmap_reg_write(sends);
	was_sending = sends;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct bus *bus = container_of(adapter, struct bus, adapter);

	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		u8 chip = message->addr & 0x7f;
		u32 us = (1 + message->len) * BITS_A_BYTE * USEC_PER_SEC / bus->timings.bus_freq_hz;

		usleep_range(us, us);
		if (chip == bridge && in_reset())
			return -ENXIO;
		for (int n = 0; n < message->len; n++) {
			if (message->flags & I2C_M_RD)
				message->buf[n] = chips[chip][pointers[chip]++];
			else if (n == 0)
				pointers[chip] = message->buf[n];
			else
				chips[chip][pointers[chip]++] = message->buf[n];
		}
		settle_bridge();
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter) { return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL; }

static const struct i2c_algorithm algorithm = { .xfer = transfer, .functionality = functionality };

static int probe(struct platform_device *device)
{
	struct bus *bus = devm_kzalloc(&device->dev, sizeof(*bus), GFP_KERNEL);

	if (!bus)
		return -ENOMEM;
	i2c_parse_fw_timings(&device->dev, &bus->timings, true);
	bus->adapter.algo = &algorithm;
	bus->adapter.dev.parent = &device->dev;
	bus->adapter.dev.of_node = device->dev.of_node;
	strscpy(bus->adapter.name, dev_name(&device->dev));
	return devm_i2c_add_adapter(&device->dev, &bus->adapter);
}

static const struct of_device_id controllers[] = { { .compatible = "fsl,imx21-i2c" }, {} };

static struct platform_driver driver = {
	.probe = probe,
	.driver = { .name = KBUILD_MODNAME, .of_match_table = controllers },
};

static int __init start(void)
{
	shown = (struct debugfs_blob_wrapper){ chips[bridge & 0x7f], sizeof(chips[0]) };
	debugfs_create_blob("bridge", 0444, NULL, &shown);
	return platform_driver_register(&driver);
}

module_init(start);
MODULE_DESCRIPTION("I2C buses with an SN65DSI84 that is little more than memory");
MODULE_LICENSE("Dual MIT/GPL");
