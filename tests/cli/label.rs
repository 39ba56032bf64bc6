//! `panelctl label`

use serde_json::json;

use crate::support::panelctl;

#[test]
fn an_id_gives_revision_line_number_and_both_decades() {
    let found = panelctl(&["label", "01c2b121cy30042", "--json"]).json();
    assert_eq!(found["dates"], json!(["2001-12-31", "2011-12-31"]));
    assert_eq!([&found["revision"], &found["line"], &found["number"]], ["C2", "3", "0042"]);
    panelctl(&["label", "01C2B12", "1CY-3", "0042"])
        .exits(0, &["2001-12-31 or 2011-12-31", "assumed"]);
}

#[test]
fn the_year_is_certain_where_only_one_decade_fits() {
    let dates = |arguments: &[&str]| {
        panelctl(&[&["label", "--json"], arguments].concat()).json()["dates"].take()
    };
    assert_eq!(dates(&["01C2B1203J10001"]), json!(["2010-03-18"]));
    assert_eq!(dates(&["01C2B1222W10001"]), json!(["2012-02-29"]));
    assert_eq!(dates(&["01C2B1231P10001", "--panel", "V320BK1-LS5"]), json!(["2013-01-23"]));
}

#[test]
fn the_long_id_has_no_revision() {
    let found = panelctl(&["label", "CM315H32ABCDE1AB214D0007", "--json"]).json();
    assert_eq!([&found["dates"][1], &found["number"]], ["2011-04-13", "0007"]);
    assert!(found["revision"].is_null());
}

#[test]
fn a_wrong_id_is_told_what_is_wrong() {
    for (id, says) in [
        ("01C2B121CY3004", "it has 14 characters"),
        ("01C2B121DY30042", "character 9, `D`, is no month"),
        ("01C2B121CO30042", "character 10, `O`, is no day"),
        ("01C2B1214Y30042", "day 31 in month 4"),
        ("01C2B121CY3004é", "neither a letter nor a digit"),
    ] {
        panelctl(&["label", id]).exits(2, &[says]);
    }
    panelctl(&["label", "01C2B121CY30042", "--panel", "V320HK2-PE1"]).exits(1, &["no `label`"]);
}
