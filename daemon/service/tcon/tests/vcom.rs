use super::*;
use crate::hardware::i2c::simulated;
use crate::service::tcon::vcom::Vcom;
use crate::service::tcon::vcom_record::Outcome;
use paneld_model::profile::VcomChip::{
    Buf08821, Buf08832, Buf16821, Ds3502, Isl45041, Max9668, Stvm100,
};

/// With the factory's code.
fn fitted(chip: VcomChip) -> (Bench, Vcom, u16) {
    let bench = Bench::new(&Tcon { eeprom: None, vcom: Some(vcom_config(chip)) });
    let (vcom, factory) =
        (Vcom::new(vcom_config(chip), Level::High, bench.folder()), bench.vcom(|c| c.stored));
    (bench, vcom, factory)
}

impl Bench {
    fn vcom<T>(&self, look: impl FnOnce(&mut simulated::Vcom) -> T) -> T {
        look(self.board().vcom.as_mut().unwrap())
    }

    /// RAM, the chip's memory, and the commits used.
    fn codes(&self) -> (u16, u16, u16) {
        self.vcom(|chip| (chip.ram, chip.stored, chip.commits))
    }

    fn power_up(&mut self, vcom: &mut Vcom) -> Result {
        self.board().power_cycle();
        vcom.after_power_up(&mut self.bus())
    }

    fn set_and_commit(
        &mut self,
        vcom: &mut Vcom,
        code: u16,
        force: bool,
    ) -> Result<Option<Outcome>> {
        vcom.set(&mut self.bus(), code, force)?;
        vcom.commit(&mut self.bus(), code, force)
    }
}

#[test]
fn a_set_code_returns_after_each_power_up_and_costs_no_commit() {
    for &chip in VcomChip::ALL {
        let (mut bench, mut vcom, factory) = fitted(chip);
        bench.board().abilities = SMBUS;
        vcom.set(&mut bench.bus(), factory + 9, false).unwrap();
        vcom.set(&mut bench.bus(), factory - 5, false).unwrap();
        bench.power_up(&mut vcom).unwrap();
        let state = vcom.state(&mut bench.bus()).unwrap();
        assert_eq!((state.code, state.factory), (factory - 5, factory), "{chip}");
        assert_eq!(bench.codes(), (factory - 5, factory, 1), "{chip}");
    }
}

#[test]
fn a_commit_uses_one_and_an_equal_one_none() {
    for &chip in VcomChip::ALL {
        let (mut bench, mut vcom, factory) = fitted(chip);
        assert_eq!(bench.set_and_commit(&mut vcom, factory, false).unwrap(), None);
        assert!(bench.set_and_commit(&mut vcom, factory + 1, false).unwrap().is_some());
        assert_eq!(bench.set_and_commit(&mut vcom, factory + 1, false).unwrap(), None);
        vcom.set(&mut bench.bus(), factory + 2, false).unwrap();
        bench.power_up(&mut vcom).unwrap();
        assert_eq!(bench.codes(), (factory + 2, factory + 1, 2), "{chip}");
        assert_eq!(vcom.record().unwrap().unwrap().commits[0].outcome, Outcome::Verified);
    }
}

#[test]
fn codes_stay_in_the_window_unless_forced_and_in_the_scale_always() {
    let (mut bench, mut vcom, _) = fitted(Stvm100);
    vcom.set(&mut bench.bus(), 80, false).unwrap();
    refused(vcom.set(&mut bench.bus(), 81, false), "outside 48 to 80");
    refused(vcom.set(&mut bench.bus(), 128, true), "0 to 127");
    vcom.set(&mut bench.bus(), 127, true).unwrap();
    refused(vcom.commit(&mut bench.bus(), 127, false), "outside 48 to 80");
    refused(vcom.commit(&mut bench.bus(), 80, true), "now 127, not 80");
    assert_eq!(bench.codes(), (127, 64, 1));
}

#[test]
fn the_last_two_commits_need_force_and_there_is_none_after() {
    let (mut bench, mut vcom, _) = fitted(Buf16821);
    bench.vcom(|chip| chip.commits = 13);
    bench.set_and_commit(&mut vcom, 513, false).unwrap();
    refused(bench.set_and_commit(&mut vcom, 514, false), "in reserve");
    assert_eq!(bench.codes(), (514, 513, 14));
    bench.set_and_commit(&mut vcom, 514, true).unwrap();
    bench.set_and_commit(&mut vcom, 515, true).unwrap();
    refused(bench.set_and_commit(&mut vcom, 516, true), "no commits left");
    assert_eq!(bench.codes(), (516, 515, 16));
}

#[test]
fn a_chip_that_keeps_no_count_has_ours() {
    let (mut bench, mut vcom, _) = fitted(Max9668);
    bench.set_and_commit(&mut vcom, 513, false).unwrap();
    assert_eq!(vcom.plan_commit(&mut bench.bus(), false).unwrap().remaining, Some(98));
}

#[test]
fn a_worn_out_chip_is_reported_at_once_or_at_the_next_power_up() {
    let (mut bench, mut vcom, _) = fitted(Buf16821);
    bench.vcom(|chip| chip.life = 1);
    refused(bench.set_and_commit(&mut vcom, 520, false), "holds 512, not 520");
    assert_eq!(bench.codes(), (520, 512, 2));

    let (mut bench, mut vcom, _) = fitted(Max9668);
    bench.vcom(|chip| chip.life = 1);
    assert_eq!(bench.set_and_commit(&mut vcom, 520, false).unwrap(), Some(Outcome::Sent));
    refused(bench.power_up(&mut vcom), "the commit of 520 failed");
    assert_eq!(bench.codes(), (520, 512, 2));
}

#[test]
fn whatever_fails_a_commit_is_sent_once_at_most_and_recorded_first() {
    let mishaps = [Mishap::Lost, Mishap::Unconfirmed, Mishap::PowerCut, Mishap::Kill];
    for chip in [Buf16821, Max9668, Stvm100, Ds3502] {
        let (mut trial, mut vcom, factory) = fitted(chip);
        trial.set_and_commit(&mut vcom, factory + 3, false).unwrap();
        for (at, mishap) in (0..trial.wire.log.len()).flat_map(|at| mishaps.map(|m| (at, m))) {
            let (mut bench, mut vcom, _) = fitted(chip);
            bench.suffer(at, mishap, |bench| bench.set_and_commit(&mut vcom, factory + 3, false));
            let reported = bench.power_up(&mut vcom);
            let (_, stored, used) = bench.codes();
            let record = vcom.record().unwrap();
            let recorded = record.as_ref().map_or(0, |record| record.commits.len());
            assert!(usize::from(used) <= 1 + recorded && recorded <= 1, "{chip} {mishap:?} {at}");
            assert!(record.is_none_or(|r| (r.factory, r.stored) == (factory, stored)));
            assert!(reported.is_ok() || stored == factory);
        }
    }
}

#[test]
fn another_panel_does_not_get_this_ones_code() {
    let (mut bench, mut vcom, _) = fitted(Buf16821);
    vcom.set(&mut bench.bus(), 520, false).unwrap();
    bench.vcom(|chip| chip.stored = 300);
    refused(bench.power_up(&mut vcom), "came up with 300, not the 512 on record");
    refused(vcom.set(&mut bench.bus(), 521, false), "vcom forget");
    assert_eq!(bench.codes().0, 300);
    assert!(vcom.forget(&mut bench.bus()).unwrap().exists());
    vcom.set(&mut bench.bus(), 301, false).unwrap();
    assert_eq!(vcom.state(&mut bench.bus()).unwrap().factory, 300);
}

#[test]
fn nor_does_one_fitted_after_an_unverified_commit_whoever_adopts_it() {
    let (mut bench, mut vcom, _) = fitted(Max9668);
    bench.set_and_commit(&mut vcom, 560, false).unwrap();
    bench.vcom(|chip| chip.stored = 300);
    refused(bench.power_up(&mut vcom), "came up with 300");
    let mut successor = Vcom::new(vcom.config, Level::High, bench.folder());
    refused(successor.commit(&mut bench.bus(), 560, true), "vcom forget");
    assert_eq!(bench.codes(), (300, 300, 2));

    bench.vcom(|chip| chip.stored = 560);
    bench.power_up(&mut successor).unwrap();
    let record = successor.record().unwrap().unwrap();
    assert_eq!((record.foreign, record.commits[0].outcome), (None, Outcome::Verified));
}

#[test]
fn a_chip_with_another_id_is_left_alone() {
    let (mut bench, ..) = fitted(Buf08832);
    let mut vcom = Vcom::new(vcom_config(Buf16821), Level::High, bench.folder());
    refused(vcom.set(&mut bench.bus(), 513, true), "the id 2280");
    assert_eq!(bench.codes(), (512, 512, 1));
}

#[test]
fn a_chip_behind_wp_says_so_and_works_once_it_is_released() {
    let (mut bench, ..) = fitted(Stvm100);
    let mut vcom = Vcom::new(vcom_config(Stvm100), Level::Low, bench.folder());
    bench.board().protecting = Level::Low;
    bench.vcom(|chip| chip.obeys_wp = true);
    refused(vcom.set(&mut bench.bus(), 65, false), "release_wp");
    vcom.config.release_wp = true;
    bench.set_and_commit(&mut vcom, 65, false).unwrap();
    assert_eq!(bench.codes(), (65, 65, 2));
}

#[test]
fn a_damaged_or_newer_record_stops_every_change() {
    let (mut bench, mut vcom, _) = fitted(Max9668);
    for (content, says) in [("{", "mend it"), (r#"{"version": 2}"#, "version 2")] {
        std::fs::write(bench.folder().path("vcom-MAX9668-4f.json"), content).unwrap();
        refused(vcom.set(&mut bench.bus(), 513, false), says);
    }
}

#[test]
fn every_chip_behind_wp_is_written_whichever_level_protects() {
    for (&chip, rests) in VcomChip::ALL.iter().flat_map(|c| [(c, Level::High), (c, Level::Low)]) {
        let (mut bench, _, factory) = fitted(chip);
        let config = VcomConfig { release_wp: true, ..vcom_config(chip) };
        let mut vcom = Vcom::new(config, rests, bench.folder());
        bench.board().protecting = rests;
        bench.vcom(|chip| chip.obeys_wp = true);
        bench.set_and_commit(&mut vcom, factory + 1, false).unwrap();
        assert_eq!(bench.codes(), (factory + 1, factory + 1, 2), "{chip} {rests:?}");
    }
}

#[test]
fn a_panel_that_was_changed_unseen_gets_no_write() {
    type Job = fn(&mut Vcom, &mut HeldBus, u16) -> Result;
    let jobs: [Job; 5] = [
        |vcom, bus, code| vcom.commit(bus, code, true).map(drop),
        |vcom, bus, _| vcom.plan_commit(bus, true).map(drop),
        |vcom, bus, code| vcom.set(bus, code, true),
        |vcom, bus, _| vcom.catch_up(bus),
        |vcom, bus, _| vcom.undo_tuning(bus),
    ];
    for (&chip, job) in VcomChip::ALL.iter().flat_map(|chip| jobs.map(|job| (chip, job))) {
        for reloaded in [false, true] {
            let (mut bench, mut vcom, factory) = fitted(chip);
            vcom.set(&mut bench.bus(), factory + 9, false).unwrap();
            bench.vcom(|chip| (chip.ram, chip.stored) = (30, 30));
            if reloaded {
                vcom = Vcom::new(vcom.config, Level::High, bench.folder());
            }
            refused(job(&mut vcom, &mut bench.bus(), factory + 9), "came up with 30");
            assert_eq!(bench.codes(), (30, 30, 1), "{chip}");
        }
    }
}

#[test]
fn a_commit_believes_the_memory_that_it_has_just_read_over_ram() {
    let (mut bench, mut vcom, _) = fitted(Buf16821);
    vcom.set(&mut bench.bus(), 560, false).unwrap();
    bench.vcom(|chip| chip.stored = 300);
    refused(vcom.commit(&mut bench.bus(), 560, true), "came up with 300");
    assert_eq!(bench.codes(), (300, 300, 1));
}

#[test]
fn no_mishap_in_a_change_makes_our_own_chip_look_foreign() {
    for (at, mishap) in (0..8).flat_map(|at| [Mishap::Garbled, Mishap::Kill].map(|m| (at, m))) {
        let (mut bench, mut vcom, _) = fitted(Buf16821);
        vcom.set(&mut bench.bus(), 520, false).unwrap();
        bench.wire.mishap = Some((bench.wire.log.len() + at, mishap));
        let change = std::panic::AssertUnwindSafe(|| vcom.set(&mut bench.bus(), 530, false));
        let _ = std::panic::catch_unwind(change);
        bench.wire.mishap = None;
        let mut successor = Vcom::new(vcom.config, Level::High, bench.folder());
        successor.set(&mut bench.bus(), 540, false).unwrap();
        assert_eq!(bench.codes(), (540, 512, 1));
    }
}

#[test]
fn a_ti_chip_that_is_configured_as_a_maxim_keeps_its_last_commits() {
    for (real, says, used) in [(Buf16821, "id of a BUF16821", 1), (Buf08821, "only 16", 14)] {
        let (mut bench, ..) = fitted(real);
        let mut vcom = Vcom::new(vcom_config(Max9668), Level::High, bench.folder());
        let all =
            (513..560).try_for_each(|code| bench.set_and_commit(&mut vcom, code, false).map(drop));
        refused(all, says);
        assert_eq!(bench.codes().2, used);
    }
}

#[test]
fn an_isl45041_hears_every_message_the_first_time() {
    let messages = |chip| {
        let (mut bench, mut vcom, _) = fitted(chip);
        bench.set_and_commit(&mut vcom, 70, false).unwrap();
        assert_eq!((bench.codes(), bench.bus().scan().unwrap().len()), ((70, 70, 2), 1));
        bench.wire.log
    };
    assert_eq!(messages(Isl45041), messages(Stvm100));
}

/// Changes the record's file, as an editor or a failing disk might.
fn edit_record(bench: &Bench, edit: impl FnOnce(&mut serde_json::Value)) {
    let path = bench.folder().path("vcom-BUF16821-4f.json");
    let mut record = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    edit(&mut record);
    std::fs::write(path, record.to_string()).unwrap();
}

#[test]
fn no_job_sends_a_code_outside_the_window_whatever_the_record_holds() {
    type Job = fn(&mut Vcom, &mut Bench, u16) -> Result;
    let jobs: [Job; 7] = [
        |vcom, bench, _| vcom.forget(&mut bench.bus()).map(drop),
        |vcom, bench, _| vcom.undo_tuning(&mut bench.bus()),
        |vcom, bench, _| vcom.catch_up(&mut bench.bus()),
        |vcom, bench, _| bench.power_up(vcom),
        |vcom, bench, _| vcom.plan_commit(&mut bench.bus(), true).map(drop),
        |vcom, bench, code| vcom.commit(&mut bench.bus(), code, false).map(drop),
        |vcom, bench, code| vcom.set(&mut bench.bus(), code, false),
    ];
    for key in ["factory", "stored", "chosen", "before_tuning"] {
        for (code, job) in [0, 447, 577, 5120, 65535].iter().flat_map(|&c| jobs.map(|j| (c, j))) {
            let (mut bench, mut vcom, _) = fitted(Buf16821);
            vcom.set(&mut bench.bus(), 520, false).unwrap();
            if key == "chosen" {
                bench.board().power_cycle();
            }
            edit_record(&bench, |record| record[key] = code.into());
            let _ = job(&mut vcom, &mut bench, code);
            for (message, ..) in &bench.wire.log {
                if let [0x12, high, low] = message[..] {
                    let sent = u16::from_be_bytes([high & 0x3f, low]);
                    assert!((448..=576).contains(&sent), "{key} = {code} sent {sent}");
                }
            }
        }
    }
}

#[test]
fn a_code_that_is_not_sent_is_named_with_its_file_and_a_new_one_mends_it() {
    let (mut bench, mut vcom, _) = fitted(Buf16821);
    vcom.set(&mut bench.bus(), 520, false).unwrap();
    edit_record(&bench, |record| record["chosen"] = 900.into());
    refused(bench.power_up(&mut vcom), "4f.json holds 900, which is outside the window");
    vcom.set(&mut bench.bus(), 521, false).unwrap();
    edit_record(&bench, |record| record["stored"] = 5120.into());
    refused(vcom.forget(&mut bench.bus()), "512 as the factory's code and 5120 as the chip's own");
    assert_eq!(bench.codes().0, 521);
}

#[test]
fn forced_codes_are_applied_and_put_back_also_from_a_record_that_lists_none() {
    for released in [false, true] {
        let (mut bench, mut vcom, _) = fitted(Buf16821);
        bench.set_and_commit(&mut vcom, 700, true).unwrap();
        vcom.set(&mut bench.bus(), 800, true).unwrap();
        if released {
            edit_record(&bench, |record| drop(record.as_object_mut().unwrap().remove("forced")));
        }
        bench.power_up(&mut vcom).unwrap();
        assert_eq!(bench.codes(), (800, 700, 2));
        vcom.forget(&mut bench.bus()).unwrap();
        assert_eq!(bench.codes(), (700, 700, 2));
    }
}

#[test]
fn the_chosen_code_is_applied_though_the_record_cannot_be_saved() {
    type History = fn(&mut Vcom, &mut Bench);
    let leaves_a_save_owed: [History; 3] = [
        |vcom, bench| drop(vcom.try_code(&mut bench.bus(), 500, false).unwrap()),
        |vcom, bench| {
            bench.set_and_commit(vcom, 520, false).unwrap();
            vcom.set(&mut bench.bus(), 530, false).unwrap();
        },
        |vcom, bench| {
            bench.vcom(|chip| chip.stored = 300);
            refused(bench.power_up(vcom), "came up with 300");
            bench.vcom(|chip| chip.stored = 512);
        },
    ];
    for history in leaves_a_save_owed {
        let (mut bench, mut vcom, _) = fitted(Max9668);
        vcom.set(&mut bench.bus(), 530, false).unwrap();
        history(&mut vcom, &mut bench);
        // Root ignores a file's mode, but cannot write to a folder either.
        std::fs::create_dir(bench.folder().path("vcom-MAX9668-4f.json.new")).unwrap();
        if let Err(error) = bench.power_up(&mut vcom) {
            assert_eq!(error.code(), "file_failed");
        }
        assert_eq!(bench.codes().0, 530);
        refused(vcom.set(&mut bench.bus(), 540, false), "cannot write");
        assert_eq!(bench.codes().0, 530);
    }
}
