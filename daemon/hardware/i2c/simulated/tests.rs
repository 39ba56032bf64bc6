//! The jobs' tests mean something only if these chips can really be ruined.

use super::*;
use crate::hardware::i2c::{Bus, Error};
use paneld_model::profile::{EepromPart, Tcon, VcomChip};
use paneld_model::units::Span;

fn eeprom(part: EepromPart) -> SimulatedBus {
    let bus = SimulatedBus::new(&Tcon::default());
    let mut chip = Eeprom::new(part, 0x50);
    chip.memory.fill(0);
    bus.board().eeprom = Some(chip);
    bus.board().protected = false;
    bus
}

fn vcom(chip: VcomChip) -> SimulatedBus {
    let bus = SimulatedBus::new(&Tcon::default());
    bus.board().vcom = Some(Vcom::new(chip, 0x4f));
    bus
}

fn memory(bus: &SimulatedBus) -> Vec<u8> {
    bus.board().eeprom.as_ref().unwrap().memory[..9].to_vec()
}

fn stored(bus: &SimulatedBus) -> u16 {
    bus.board().vcom.as_ref().unwrap().stored
}

#[test]
fn a_write_wraps_in_its_page_and_the_chip_is_deaf_meanwhile() {
    let mut bus = eeprom(EepromPart::C02);
    bus.transfer(0x50, &[6, 1, 2, 3], &mut []).unwrap();
    assert_eq!(memory(&bus), [3, 0, 0, 0, 0, 0, 1, 2, 0]);
    assert!(matches!(bus.transfer(0x50, &[], &mut [0]), Err(Error::Nack)));
    bus.wait(Span::from_ms(5));
    bus.transfer(0x50, &[], &mut [0]).unwrap();
}

#[test]
fn a_two_byte_offset_writes_to_a_one_byte_part() {
    let mut bus = eeprom(EepromPart::C02);
    bus.transfer(0x50, &[0x01, 0x80], &mut []).unwrap();
    assert_eq!(memory(&bus)[1], 0x80);
}

#[test]
fn an_offset_past_the_end_aliases() {
    let mut bus = eeprom(EepromPart::C32);
    bus.transfer(0x50, &[0x10, 0x02, 7], &mut []).unwrap();
    assert_eq!(memory(&bus)[2], 7);
}

#[test]
fn a_protected_chip_drops_data_with_or_without_a_nack() {
    for nacks in [false, true] {
        let mut bus = eeprom(EepromPart::C02);
        bus.board().protected = true;
        bus.board().eeprom.as_mut().unwrap().nacks_when_protected = nacks;
        assert_eq!(bus.transfer(0x50, &[0, 9], &mut []).is_err(), nacks);
        assert_eq!(memory(&bus), [0; 9]);
    }
}

#[test]
fn a_power_cut_spoils_the_page_being_written() {
    let mut bus = eeprom(EepromPart::C02);
    bus.transfer(0x50, &[0, 9], &mut []).unwrap();
    bus.board().power_cycle();
    assert!(memory(&bus)[..8].iter().all(|byte| ![0, 9].contains(byte)));
}

#[test]
fn an_ordinary_register_read_programs_an_stvm100() {
    let mut bus = vcom(VcomChip::Stvm100);
    bus.transfer(0x4f, &[0x12], &mut [0]).unwrap();
    assert_eq!(stored(&bus), 9);
}

#[test]
fn an_stvm100_writes_only_with_wp_high() {
    for (high, wanted) in [(false, 64), (true, 9)] {
        let mut bus = vcom(VcomChip::Stvm100);
        bus.board().vcom.as_mut().unwrap().obeys_wp = true;
        bus.board().protected = high;
        bus.transfer(0x4f, &[0x12], &mut []).unwrap();
        assert_eq!(stored(&bus), wanted);
    }
}

#[test]
fn an_isl45041_misses_a_start_that_follows_any_stop_too_soon() {
    let mut bus = vcom(VcomChip::Isl45041);
    for (rest, heard) in [(199, false), (200, true)] {
        bus.transfer(0x50, &[], &mut [0]).unwrap_err();
        bus.wait(Span::from_us(rest));
        assert_eq!(bus.transfer(0x4f, &[], &mut [0]).is_ok(), heard);
    }
}

#[test]
fn a_ds3502_powers_up_writing_to_its_eeprom() {
    let mut bus = vcom(VcomChip::Ds3502);
    bus.transfer(0x4f, &[0x02, 0x80], &mut []).unwrap();
    bus.board().power_cycle();
    bus.transfer(0x4f, &[0x00, 9], &mut []).unwrap();
    assert_eq!(stored(&bus), 9);
}

#[test]
fn a_ti_chip_wears_out_after_sixteen_commits() {
    let mut bus = vcom(VcomChip::Buf16821);
    for commit in 2..=17 {
        bus.transfer(0x4f, &[0x12, 0x40, commit], &mut []).unwrap();
        bus.wait(Span::from_ms(100));
    }
    assert_eq!(stored(&bus), 16);
}
