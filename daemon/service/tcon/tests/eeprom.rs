use super::*;
use crate::hardware::i2c::simulated;
use crate::service::tcon::eeprom::{Change, Eeprom, Goal, Written};
use crate::service::tcon::pages::Pages;
use paneld_model::chips::image::Hex;
use paneld_model::profile::EepromPart::{C01, C02, C04, C32, C64};

fn fitted(part: EepromPart) -> Bench {
    Bench::new(&Tcon { eeprom: Some(eeprom_config(part)), vcom: None })
}

fn change(goal: Goal, image: Option<&[u8]>) -> Change {
    Change { goal, image: image.map(|image| Hex(image.to_vec())), expected: None }
}

fn inverted(image: &[u8]) -> Vec<u8> {
    image.iter().map(|byte| !byte).collect()
}

impl Bench {
    fn chip<T>(&self, look: impl FnOnce(&mut simulated::Eeprom) -> T) -> T {
        look(self.board().eeprom.as_mut().unwrap())
    }

    fn memory(&self) -> Vec<u8> {
        self.chip(|chip| chip.memory.clone())
    }

    fn eeprom(&self, declared: EepromPart) -> Eeprom {
        Eeprom { chip: eeprom_config(declared), folder: self.folder() }
    }

    fn change(&mut self, declared: EepromPart, change: &Change) -> Result<Written> {
        let (job, has_wp) = (self.eeprom(declared), self.pins.wp_wired);
        job.write(&mut Pages::new(&mut self.bus(), job.chip, has_wp, &mut |_| ())?, change)
    }

    fn write(&mut self, declared: EepromPart, image: &[u8]) -> Result<Written> {
        self.change(declared, &change(Goal::Write, Some(image)))
    }

    fn unfinished(&self) -> bool {
        self.eeprom(C01).journal().unwrap().is_some_and(|journal| journal.unfinished)
    }
}

#[test]
fn every_part_takes_a_whole_image_in_one_cycle_a_page() {
    for &part in EepromPart::ALL {
        let mut bench = fitted(part);
        bench.chip(|chip| chip.write_time = Span::from_ms(20));
        let (old, new) = (bench.memory(), inverted(&bench.memory()));
        let written = bench.write(part, &new).unwrap();
        assert!(bench.memory() == new && std::fs::read(written.backup).unwrap() == old, "{part}");
        assert_eq!(bench.chip(|chip| chip.write_cycles), part.bytes() / usize::from(part.page()));
        assert_eq!(bench.chip(|chip| chip.write_cycles), written.write_cycles);
    }
}

#[test]
fn one_changed_byte_costs_one_cycle_and_none_costs_none() {
    let mut bench = fitted(C64);
    let mut image = bench.memory();
    image[0x1234] ^= 1;
    for _ in 0..2 {
        bench.write(C64, &image).unwrap();
        assert_eq!(bench.chip(|chip| chip.write_cycles), 1);
    }
}

#[test]
fn smbus_and_adapters_with_hidden_limits_do_as_well() {
    let bytes_only = Abilities { plain: false, longest_write: 2 };
    for (part, abilities, limit, cycles) in [
        (C04, SMBUS, 99, 32),
        (C32, SMBUS, 99, 256),
        (C01, bytes_only, 2, 128),
        (C32, Abilities::PLAIN, 18, 256),
    ] {
        let mut bench = fitted(part);
        bench.board().abilities = abilities;
        bench.board().hidden_limit = limit;
        let new = inverted(&bench.memory());
        assert_eq!(bench.write(part, &new).unwrap().write_cycles, cycles);
        assert!(bench.memory() == new);
    }
}

#[test]
fn wp_is_released_only_for_data_and_its_polls() {
    let mut bench = fitted(C32);
    bench.board().abilities = SMBUS;
    bench.write(C32, &inverted(&bench.memory())).unwrap();
    for (write, read, protected) in &bench.wire.log {
        assert!(*protected || write.len() > 2 || (write.len(), *read) == (0, 1));
    }
}

#[test]
fn both_kinds_of_write_protection_are_named() {
    for nacks in [false, true] {
        let mut bench = fitted(C02);
        bench.pins.wp_wired = false;
        bench.chip(|chip| chip.nacks_when_protected = nacks);
        refused(bench.write(C02, &inverted(&bench.memory())), "write-protected, and nothing");
        assert!(!bench.unfinished());
    }
}

#[test]
fn a_part_declared_too_large_is_found_out_and_put_back() {
    let mut bench = fitted(C32);
    let old = bench.memory();
    let new = simulated::Eeprom::new(C64, 0x50).memory;
    refused(bench.write(C64, &inverted(&new)), "every 4096 bytes, so it is smaller than a 24C64");
    assert!(bench.memory() == old && !bench.unfinished());
}

#[test]
fn pages_that_wrap_are_found_out_and_put_back() {
    let mut bench = fitted(C04);
    bench.chip(|chip| chip.page = 8);
    let old = bench.memory();
    refused(bench.write(C04, &inverted(&old)), "set `tcon.eeprom.page`. The old image is back");
    assert_eq!(bench.memory(), old);
}

#[test]
fn the_wrong_width_of_offset_is_refused_before_any_write() {
    for (real, declared, abilities) in
        [(C02, C32, Abilities::PLAIN), (C02, C32, SMBUS), (C32, C02, Abilities::PLAIN)]
    {
        let mut bench = fitted(real);
        bench.board().abilities = abilities;
        refused(bench.write(declared, &vec![0; declared.bytes()]), "two reads of the chip differ");
        assert_eq!(bench.chip(|chip| chip.write_cycles), 0);
    }
}

#[test]
fn a_wide_part_on_smbus_with_no_wp_is_not_even_read() {
    let mut bench = fitted(C32);
    bench.board().abilities = SMBUS;
    bench.pins.wp_wired = false;
    refused(bench.write(C32, &[0; 4096]), "no WP line");
    assert!(bench.wire.log.is_empty());
}

#[test]
fn nothing_is_written_without_a_backup_the_right_size_or_the_image_shown() {
    let mut bench = fitted(C01);
    refused(bench.write(C01, &[0; 256]), "256 bytes");
    let stale =
        Change { expected: Some(Hex(vec![1; 128])), ..change(Goal::Write, Some(&[0; 128])) };
    refused(bench.change(C01, &stale), "no longer reads");
    std::fs::remove_dir_all(bench.state.path()).unwrap();
    std::fs::write(bench.state.path(), "not a folder").unwrap();
    refused(bench.change(C01, &change(Goal::Restore, Some(&[0; 128]))), "cannot write");
    std::fs::remove_file(bench.state.path()).unwrap();
    assert_eq!(bench.chip(|chip| chip.write_cycles), 0);
}

#[test]
fn a_power_down_stops_a_read_and_waits_for_a_write() {
    let mut bench = fitted(C02);
    let new = inverted(&bench.memory());
    bench.pins.off_when = |_| true;
    refused(bench.write(C02, &new), "switched off");
    assert!(bench.wire.log.is_empty());
    bench.pins.off_when = |board| board.eeprom.as_ref().unwrap().write_cycles > 0;
    bench.write(C02, &new).unwrap();
    assert_eq!(bench.memory(), new);
}

#[test]
fn restoring_twice_does_not_undo_the_restore() {
    let mut bench = fitted(C01);
    let old = bench.memory();
    refused(bench.change(C01, &change(Goal::Restore, None)), "nothing to go back to");
    bench.write(C01, &inverted(&old)).unwrap();
    for _ in 0..2 {
        bench.change(C01, &change(Goal::Restore, None)).unwrap();
        assert_eq!(bench.memory(), old);
    }
    refused(bench.change(C01, &change(Goal::Finish, None)), "no write is unfinished");
}

#[test]
fn another_panel_gets_neither_image_of_the_last_write_unless_it_is_named() {
    for cut in [true, false] {
        let mut bench = fitted(C01);
        let new = inverted(&bench.memory());
        bench.suffer(if cut { 30 } else { 9999 }, Mishap::PowerCut, |bench| bench.write(C01, &new));
        let other: Vec<u8> = new.iter().map(|byte| byte ^ 1).collect();
        bench.chip(|chip| chip.memory = other.clone());
        refused(bench.change(C01, &change(Goal::Restore, None)), "may be another panel");
        let says = if cut { "may be another panel" } else { "no write is unfinished" };
        refused(bench.change(C01, &change(Goal::Finish, None)), says);
        assert_eq!(bench.memory(), other);
        bench.change(C01, &change(Goal::Restore, Some(&[0; 128]))).unwrap();
        bench.change(C01, &change(Goal::Restore, None)).unwrap();
        assert_eq!(bench.memory(), other);
    }
}

#[test]
fn a_half_written_chip_with_a_garbled_page_is_recovered_and_never_kept_as_a_backup() {
    let mut bench = fitted(C01);
    let old = bench.memory();
    bench.suffer(30, Mishap::PowerCut, |bench| bench.write(C01, &inverted(&old)));
    bench.chip(|chip| chip.memory = [&inverted(&old)[..8], &[0x5a; 8], &old[16..]].concat());
    let written = bench.change(C01, &change(Goal::Finish, None)).unwrap();
    assert_eq!(std::fs::read(written.backup).unwrap(), old);
    assert!(!bench.folder().path("backup-24C01-0002.bin").exists());
}

/// Whatever happened, either the chip is whole or the journal says that it is not; and then it
/// can be taken to either image.
fn fail_at_every_transaction(part: EepromPart, abilities: Abilities, changed: &[usize]) {
    let fresh = || {
        let bench = fitted(part);
        bench.board().abilities = abilities;
        bench
    };
    let mut trial = fresh();
    let (old, mut new) = (trial.memory(), trial.memory());
    changed.iter().for_each(|&at| new[at] = !new[at]);
    trial.write(part, &new).unwrap();
    let mut torn = 0;
    for (at, mishap) in (0..trial.wire.log.len()).flat_map(|at| MISHAPS.map(|m| (at, m))) {
        for (goal, wanted) in [(Goal::Restore, &old), (Goal::Finish, &new)] {
            let mut bench = fresh();
            let result = bench.suffer(at, mishap, |bench| bench.write(part, &new));
            let succeeded = matches!(result, Some(Ok(_)));
            assert!(succeeded || !matches!(mishap, Mishap::Lost | Mishap::Unconfirmed));
            if !succeeded && !bench.unfinished() {
                assert!(bench.memory() == old, "{mishap:?} at {at} went unnoticed");
                break;
            }
            if succeeded {
                assert!(bench.memory() == new && !bench.unfinished(), "{mishap:?} at {at}");
            } else {
                torn += usize::from(bench.memory() != old && bench.memory() != new);
                refused(bench.write(part, &new), "cut short");
            }
            if !(succeeded && goal == Goal::Finish) {
                bench.change(part, &change(goal, None)).unwrap();
                assert!(bench.memory() == *wanted && !bench.unfinished(), "{mishap:?} at {at}");
            }
        }
    }
    assert!(torn > 0, "no mishap did any harm");
}

#[test]
fn a_failure_at_every_transaction_on_smbus_leaves_the_old_image_recoverable() {
    fail_at_every_transaction(C04, SMBUS, &[0, 15, 16, 255, 256, 511]);
}

#[test]
fn a_failure_at_every_transaction_on_plain_i2c_leaves_the_old_image_recoverable() {
    fail_at_every_transaction(C32, Abilities::PLAIN, &[3, 30, 2048, 4095]);
}

#[test]
fn a_recovery_that_is_itself_cut_short_still_leads_back() {
    for (goal, at) in (0..60).flat_map(|at| [(Goal::Finish, at), (Goal::Restore, at)]) {
        let mut bench = fitted(C01);
        let old = bench.memory();
        bench.suffer(30, Mishap::PowerCut, |bench| bench.write(C01, &inverted(&old)));
        assert!(bench.unfinished());
        bench.suffer(at, Mishap::PowerCut, |bench| bench.change(C01, &change(goal, None)));
        bench.change(C01, &change(Goal::Restore, None)).unwrap();
        assert_eq!(bench.memory(), old);
    }
}

#[test]
fn a_panel_that_differs_in_one_byte_is_another_unless_a_cut_write_explains_it() {
    // The write changes pages 0 to 3.
    for (cut, at, same) in
        [(false, 3, false), (false, 100, false), (true, 100, false), (true, 3, true)]
    {
        let mut bench = fitted(C01);
        let old = bench.memory();
        let new = [&inverted(&old)[..32], &old[32..]].concat();
        bench.suffer(if cut { 11 } else { 9999 }, Mishap::Kill, |bench| bench.write(C01, &new));
        assert_eq!(bench.unfinished(), cut);
        let mut other = new;
        other[at] ^= 1;
        bench.chip(|chip| chip.memory = other.clone());
        let restored = bench.change(C01, &change(Goal::Restore, None));
        assert_eq!(restored.err().map(|error| error.code()), (!same).then_some("foreign_panel"));
        assert_eq!(bench.memory(), if same { old } else { other });
    }
}

#[test]
fn a_write_is_verified_even_if_wp_is_refused_its_return() {
    let mut bench = fitted(C02);
    bench.pins.refuses = |moves| moves % 2 == 0;
    let new = inverted(&bench.memory());
    let written = bench.write(C02, &new).unwrap();
    assert!(bench.memory() == new && !bench.unfinished());
    assert!(written.warning.unwrap().contains("WP may not be protecting"));
}

#[test]
fn a_refused_release_of_wp_leaves_a_journal_that_is_true_of_the_chip() {
    let mut bench = fitted(C02);
    let (old, new) = (bench.memory(), inverted(&bench.memory()));
    bench.pins.refuses = |moves| moves == 1 || moves == 5;
    refused(bench.write(C02, &new), "nothing was changed");
    assert!(bench.memory() == old && !bench.unfinished());
    refused(bench.write(C02, &new), "The write is unfinished");
    bench.change(C02, &change(Goal::Finish, None)).unwrap();
    assert_eq!(bench.memory(), new);
}

#[test]
fn each_fault_that_a_user_can_inject_is_reported_and_can_be_taken_away() {
    use simulated::Fault::{NoAnswer, SwappedPanel, WriteFails};
    for (fault, code) in
        [(NoAnswer, "no_answer"), (WriteFails, "write_unfinished"), (SwappedPanel, "foreign_panel")]
    {
        let mut bench = fitted(C01);
        let (old, restore) = (bench.memory(), change(Goal::Restore, None));
        bench.write(C01, &inverted(&old)).unwrap();
        bench.board().inject(fault, true);
        assert_eq!(bench.change(C01, &restore).unwrap_err().code(), code);
        bench.board().inject(fault, false);
        bench.change(C01, &restore).unwrap();
        assert_eq!(bench.memory(), old);
    }
}
