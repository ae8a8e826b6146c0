//! Every container gives the bytes of its clean twin, or an error that names the cause.

use std::io::{Cursor, Write};

use flate2::write::GzEncoder;
use flate2::{Compression, Crc};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

const MODEL: &[u8] = b"ISO-10303-21;HEADER;ENDSEC;DATA;ENDSEC;END-ISO-10303-21;";

fn unpacked(packed: &[u8], limit: u64) -> Result<Vec<u8>, String> {
    unpack(packed, limit).map(Option::unwrap).map_err(|error| error.to_string())
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// An archive of one file that is already compressed by `method`, and claims to be `size` bytes long.
fn raw_zip(method: u16, compressed: &[u8], content: &[u8], size: u32) -> Vec<u8> {
    let mut crc = Crc::new();
    crc.update(content);
    let sizes = [0, crc.sum(), compressed.len() as u32, size, 5].map(u32::to_le_bytes).concat();
    let entry = [&[21, 0, 0, 0][..], &method.to_le_bytes(), &sizes].concat();
    let local = [&b"PK\x03\x04"[..], &entry, b"a.ifc", compressed].concat();
    let directory = [&b"PK\x01\x02\x15\0"[..], &entry, &[0; 14], b"a.ifc"].concat();
    let end = [0, 0x0001_0001, directory.len() as u32, local.len() as u32].map(u32::to_le_bytes).concat();
    [&local[..], &directory, b"PK\x05\x06", &end, &[0, 0]].concat()
}

#[test]
fn archives_give_their_model() {
    let with_others = zip(&[("__MACOSX/._a.ifc", b"fork"), ("notes.txt", b"x"), ("b/Wände.IFC", MODEL)]);
    let in_two_members = [gzip(&MODEL[..9]), gzip(&MODEL[9..])].concat();
    let with_forks =
        zip(&[("b/a.ifc", MODEL), ("b/._a.ifc", b"fork"), (r"c\._a.ifc", b""), ("b/__MACOSX/a.ifc", b"")]);
    let padded = [gzip(MODEL), vec![0; 500]].concat();
    for packed in [
        zip(&[("a.ifc", MODEL)]),
        zip(&[("model", MODEL)]),
        with_others,
        with_forks,
        gzip(MODEL),
        in_two_members,
        padded,
    ] {
        assert_eq!(unpacked(&packed, 1000).unwrap(), MODEL);
    }
}

#[test]
fn deflate64_is_unpacked() {
    // A block with the fixed codes: the model, a space, and a match of 1,000 bytes, longer than Deflate's.
    let mut bits = "110".to_owned();
    bits.extend(MODEL.iter().chain(b" ").map(|byte| format!("{:08b}", 0x30 + byte)));
    bits += &format!("11000101{:016b}00000{}", (1000u16 - 3).reverse_bits(), "0000000");
    let pack = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| byte << 1 | (bit - b'0'));
    let compressed: Vec<u8> = bits.as_bytes().chunks(8).map(pack).collect();
    let content = [MODEL, &[b' '; 1001]].concat();
    assert_eq!(unpacked(&raw_zip(9, &compressed, &content, content.len() as u32), 2000).unwrap(), content);
}

#[test]
fn the_unpacked_size_is_limited() {
    let size = MODEL.len() as u64;
    let understated = raw_zip(0, MODEL, MODEL, 1);
    for packed in [zip(&[("a.ifc", MODEL)]), gzip(MODEL), understated] {
        assert_eq!(unpacked(&packed, size).unwrap(), MODEL);
        assert!(unpacked(&packed, size - 1).unwrap_err().contains(&format!("limit of {} bytes", size - 1)));
    }
}

#[test]
fn faulty_archives_are_named() {
    let (whole_zip, whole_gzip) = (zip(&[("a.ifc", MODEL)]), gzip(MODEL));
    for (packed, cause) in [
        (&zip(&[])[..], "holds no .ifc file"),
        (&zip(&[("a.txt", b""), ("b.txt", b"")]), "holds no .ifc file"),
        (&zip(&[("a.ifc", MODEL), ("b.ifc", MODEL)]), "several .ifc files (a.ifc, b.ifc)"),
        (&whole_zip[..whole_zip.len() / 2], "truncated"),
        (&whole_gzip[..whole_gzip.len() / 2], "truncated"),
        (&[&whole_gzip[..], b"\0\0 and something else"].concat(), "damaged"),
        (&raw_zip(0, MODEL, b"another checksum", MODEL.len() as u32), "damaged"),
    ] {
        let error = unpacked(packed, 1000).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_file_that_changes_after_it_was_opened_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("große Wand.IFC");
    std::fs::write(&path, MODEL).unwrap();
    assert_eq!(ModelFile::open(&path).unwrap().read().unwrap(), MODEL);
    let opened = ModelFile::open(&path).unwrap();
    std::fs::write(&path, &MODEL[..20]).unwrap();
    assert!(opened.read().unwrap_err().to_string().contains("the file changed"));
}

#[test]
fn models_are_known_by_their_extension_in_any_case() {
    let is_model = |name: &str| is_model_path(Path::new(name));
    assert!(["a.ifc", "b/A.IFC", "a.ifcZIP", "a.ifc.zip", "a.ifc.gz"].into_iter().all(is_model));
    assert!(!["a.ids", "a.zip", "ifc", "._a.ifc"].into_iter().any(is_model));
}
