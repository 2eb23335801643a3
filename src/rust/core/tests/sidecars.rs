//! Files whose header stands beside them.

mod tables;

use std::fs;

use rcsv_core::memory::Frame;
use tables::{MANY, batch, files_in, levels, plainly, read_quietly, runs, with_sidecar};

#[test]
fn a_sidecar_comes_follows_appends_and_goes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("東京.csv");
    for rows in [2, MANY] {
        batch(1, "a", rows).write(&path, &with_sidecar()).unwrap();
        batch(2, "b", 1).append(&path, &plainly()).unwrap();
        assert!(fs::read_to_string(&path).unwrap().starts_with("id,size,text\n1,a,x"));
        assert_eq!(files_in(folder.path()), ["東京.csv", "東京.csv.header"]);
        let found = read_quietly(&path);
        assert_eq!(runs(&found), [(1, rows), (2, 1)]);
        assert_eq!(levels(&found), ["a", "b"]);
    }
    batch(3, "c", 1).write(&path, &plainly()).unwrap();
    assert_eq!(files_in(folder.path()), ["東京.csv"]);
}

#[test]
fn a_pending_sidecar_counts_only_beside_its_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    // Keyed, so that no fingerprint helps, and equally long.
    let keyed = |level: &str| {
        let mut frame = batch(1, level, 1);
        frame.schema.key = vec!["id".into()];
        frame
    };
    keyed("a").write(&at("t.csv"), &with_sidecar()).unwrap();
    keyed("b").write(&at("new.csv"), &with_sidecar()).unwrap();
    let (new, mut checksum) = (fs::read(at("new.csv")).unwrap(), flate2::Crc::new());
    checksum.update(&new);
    let header = fs::read_to_string(at("new.csv.header")).unwrap();
    let identity =
        format!("# For the file of {} bytes whose CRC-32 is {:08x}", new.len(), checksum.sum());
    fs::write(at("t.csv.header.pending"), format!("{identity}\n{header}")).unwrap();

    assert_eq!(levels(&read_quietly(&at("t.csv"))), ["a"]);
    fs::rename(at("new.csv"), at("t.csv")).unwrap();
    assert_eq!(levels(&read_quietly(&at("t.csv"))), ["b"]);
    keyed("c").write(&at("t.csv"), &with_sidecar()).unwrap();
    assert_eq!(levels(&read_quietly(&at("t.csv"))), ["c"]);
    assert!(!at("t.csv.header.pending").exists());
}

#[test]
fn a_changed_file_is_told_but_converted_line_ends_are_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    let warns = || {
        let (_, notices) = Frame::read(&path, &Default::default()).unwrap();
        notices.iter().any(|notice| notice.warning && notice.kind == "sidecar")
    };
    for rows in [2, MANY] {
        batch(1, "a", rows).write(&path, &with_sidecar()).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        fs::write(&path, text.replace('\n', "\r\n")).unwrap();
        assert!(!warns());
        fs::write(&path, text.replacen("1,a", "2,a", 1)).unwrap();
        assert!(warns());
    }
}
