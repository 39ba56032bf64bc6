// SPDX-License-Identifier: MIT
/*
 * A plain I2C adapter with a T-CON behind it: a 24C64 at 0x50 and a BUF16821 at 0x74, and if
 * has_calibrator is set, an STVM100 or an ISL45041 at 0x4f.
 *
 * The chips watch the rig's GPIO lines, so a test sees from the kernel's side what was sent
 * while the panel was off or protected. Counters and knobs are in /sys/module/tcon_bus/parameters,
 * and the EEPROM's content is /sys/kernel/debug/tcon_eeprom. Beside it, tcon_picture is the memory
 * that the display controller scans out, which /dev/mem refuses to show.
 */
#include <linux/debugfs.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/io.h>
#include <linux/ktime.h>
#include <linux/module.h>

#define EEPROM_BYTES 8192
#define EEPROM_PAGE 32

/* Lines of board.dts. */
enum { VCC = 512, WP = 512 + 5, I2C_EN = 512 + 8 };

#define KNOB(name, initial) \
	static int name = initial; \
	module_param(name, int, 0644)

KNOB(has_wp, 1);
KNOB(has_switch, 0);
KNOB(write_ms, 5);
/* The bus times out from this write cycle on. */
KNOB(dies_at_cycle, -1);
KNOB(vcom_ram, 512);
KNOB(vcom_stored, 512);
KNOB(has_calibrator, 0);
/* The ISL45041 misses a start that follows any stop sooner than 200 us. */
KNOB(rest_us, 0);
KNOB(calibrator_ram, 64);
KNOB(calibrator_stored, 64);

KNOB(write_cycles, 0);
KNOB(vcom_commits, 1);
KNOB(calibrator_commits, 0);
KNOB(hurried_starts, 0);
KNOB(unpowered_transfers, 0);
/* Reads from an offset while WP was released. */
KNOB(unprotected_reads, 0);

static u8 memory[EEPROM_BYTES];
static unsigned int offset;
static ktime_t busy_until, last_stop;
static u8 vcom_register;

static bool is_high(int line)
{
	return gpiod_get_raw_value_cansleep(gpio_to_desc(line)) == 1;
}

static int eeprom_message(struct i2c_msg *message, bool stop)
{
	bool protected = has_wp && is_high(WP);
	unsigned int page;
	int i;

	if (ktime_before(ktime_get(), busy_until))
		return -ENXIO;
	if (message->flags & I2C_M_RD) {
		for (i = 0; i < message->len; i++)
			message->buf[i] = memory[offset++ % EEPROM_BYTES];
		return 0;
	}
	if (message->len < 2)
		return 0;
	offset = (message->buf[0] << 8 | message->buf[1]) % EEPROM_BYTES;
	if (!stop && has_wp && !protected)
		unprotected_reads++;
	if (!stop || protected || message->len == 2)
		return 0;

	page = offset - offset % EEPROM_PAGE;
	for (i = 2; i < message->len; i++)
		memory[page + offset++ % EEPROM_PAGE] = message->buf[i];
	write_cycles++;
	busy_until = ktime_add_ms(ktime_get(), write_ms);
	return 0;
}

static int vcom_message(struct i2c_msg *message)
{
	u8 *bytes = message->buf;
	int i, word;

	if (message->flags & I2C_M_RD) {
		word = vcom_register == 0x12 ? vcom_ram :
		       vcom_register == 0x3d ? 0x5927 :
		       vcom_register == 0x3f ? vcom_commits - 1 : 0;
		for (i = 0; i < message->len; i++)
			bytes[i] = i % 2 ? word : word >> 8;
		return 0;
	}
	if (message->len == 0)
		return 0;
	vcom_register = bytes[0];
	if (vcom_register == 0x52)
		vcom_ram = vcom_stored;
	if (vcom_register == 0x12 && message->len == 3) {
		vcom_ram = (bytes[1] & 3) << 8 | bytes[2];
		if (bytes[1] >> 6 == 1 && vcom_commits++ < 16)
			vcom_stored = vcom_ram;
	}
	return 0;
}

/* It has no register pointer, and its WP is the opposite of the EEPROM's: low protects. */
static int calibrator_message(struct i2c_msg *message)
{
	if (message->flags & I2C_M_RD) {
		memset(message->buf, calibrator_ram << 1, message->len);
		return 0;
	}
	if (message->len == 0 || (has_wp && !is_high(WP)))
		return 0;
	calibrator_ram = message->buf[0] >> 1;
	if (message->buf[0] % 2 == 0) {
		calibrator_stored = calibrator_ram;
		calibrator_commits++;
	}
	return 0;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	bool hurried = ktime_us_delta(ktime_get(), last_stop) < rest_us;
	int i, error = 0;

	if (!is_high(VCC)) {
		unpowered_transfers++;
		return -ENXIO;
	}
	if (has_switch && !is_high(I2C_EN))
		return -ENXIO;
	if (dies_at_cycle >= 0 && write_cycles >= dies_at_cycle)
		return -ETIMEDOUT;
	hurried_starts += hurried;
	for (i = 0; i < count && !error; i++) {
		if (messages[i].addr == 0x50)
			error = eeprom_message(&messages[i], i == count - 1);
		else if (messages[i].addr == 0x74)
			error = vcom_message(&messages[i]);
		else if (messages[i].addr == 0x4f && has_calibrator && !hurried)
			error = calibrator_message(&messages[i]);
		else
			error = -EREMOTEIO;
	}
	last_stop = ktime_get();
	return error ?: count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = {
	.xfer = transfer,
	.functionality = functionality,
};

/* Limits that user space learns of only by EOPNOTSUPP. */
static struct i2c_adapter_quirks quirks = { .flags = I2C_AQ_NO_ZERO_LEN };
module_param_named(longest_read, quirks.max_read_len, ushort, 0644);

static struct i2c_adapter adapter = {
	.owner = THIS_MODULE,
	.name = "T-CON test bus",
	.algo = &algorithm,
	.quirks = &quirks,
};

static struct debugfs_blob_wrapper content = { .data = memory, .size = EEPROM_BYTES };

/* Where board.dts's display controller keeps its frame buffer's address. */
#define SCANOUT_REGISTER 0x1f000040

static ssize_t read_picture(struct file *file, char __user *to, size_t count, loff_t *position)
{
	u32 *address = memremap(SCANOUT_REGISTER, sizeof(*address), MEMREMAP_WB | MEMREMAP_WT);
	void *picture;

	if (!address)
		return -ENOMEM;
	picture = phys_to_virt(*address);
	memunmap(address);
	return simple_read_from_buffer(to, count, position, picture, high_memory - picture);
}

static const struct file_operations picture_operations = { .read = read_picture };

static int __init tcon_bus_init(void)
{
	unsigned int i;

	for (i = 0; i < EEPROM_BYTES; i++)
		memory[i] = i + i / 256;
	debugfs_create_blob("tcon_eeprom", 0444, NULL, &content);
	debugfs_create_file("tcon_picture", 0444, NULL, NULL, &picture_operations);
	return i2c_add_adapter(&adapter);
}
module_init(tcon_bus_init);

MODULE_DESCRIPTION("A T-CON's I2C chips, for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
