//! Limits, awkward models, and the independence of the result from how the file is cut into chunks.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

/// Everything that a read gives.
fn outcome(bytes: &[u8], chunk_size: usize, max_faults: usize) -> Result<Vec<String>, ReadError> {
    let options = ReadOptions { max_faults, ..ReadOptions::default() };
    let model = crate::step::read(Box::new(bytes.to_vec()), &options, chunk_size)?;
    let counts = Check::ALL.iter().map(|&check| {
        model.faults().listed(check).iter().for_each(|fault| _ = model.excerpt(fault.offset));
        model.faults().count(check).to_string()
    });
    Ok([content(&model), faults(&model, Stage::Syntax), faults(&model, Stage::Schema), counts.collect()]
        .concat())
}

#[test]
fn records_inside_strings_and_comments_mislead_no_chunk() {
    let decoy = ");\n#90=IFCPLANE(#2);\n#91=IFCPLANE(#2);\n";
    let text = file(&format!("#20=IFCMATERIAL('{decoy}',$,$);/*{decoy}'*/{RECORDS}"));
    let model = read(text.clone());
    assert_eq!((model.row_count(), faults(&model, Stage::Syntax).len()), (14, 0));
    let whole = outcome(text.as_bytes(), 1 << 20, 9);
    for chunk_size in 1..100 {
        assert_eq!(outcome(text.as_bytes(), chunk_size, 9), whole, "{chunk_size}");
    }
}

fn damaged_file() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        "",
        "'",
        "''",
        "(",
        ")",
        ",",
        ";",
        "\n",
        "\r",
        " ",
        "/*",
        "*/",
        "#",
        "#1=",
        "=",
        "\\",
        "\\S\\",
        "\\X2\\",
        "$",
        "*",
        ".",
        "\"",
        "\0",
        "E",
        "-",
        "IFCLABEL(",
        "ENDSEC;",
        "DATA;",
        "99999999999999999999",
    ];
    let piece = prop_oneof![
        4 => prop::sample::select(pieces.to_vec()).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 1..4),
    ];
    prop::collection::vec((any::<Index>(), 0..4usize, piece), 1..12).prop_map(|edits| {
        let mut bytes = file(RECORDS).into_bytes();
        for (place, removed, piece) in edits {
            let at = place.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + removed), piece);
        }
        bytes
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damaged_files_read_the_same_in_any_chunks(bytes in damaged_file(), chunk_size in 16..300usize) {
        prop_assert_eq!(outcome(&bytes, chunk_size, 2), outcome(&bytes, 1 << 20, 2));
    }
}

#[test]
fn nesting_is_limited() {
    // The record's own parentheses are the first level.
    let nested = |depth: usize| file(&format!("#1=IFCPLANE{}{};\n", "(".repeat(depth), ")".repeat(depth)));
    assert_eq!(read(nested(64)).row_count(), 1);
    assert_eq!(try_read(nested(65)).unwrap_err(), ReadError::TooDeep { line: 8, limit: 64 });
    let unlimited = ReadOptions { nesting: u32::MAX, ..ReadOptions::default() };
    assert_eq!(Model::read(nested(200_000), &unlimited).unwrap().faults().count(Check::Types), 1);
    let typed =
        file(&format!("#1=IFCMEASUREWITHUNIT({}1.{},$);", "IFCREAL(".repeat(50_000), ")".repeat(50_000)));
    assert_eq!(Model::read(typed, &unlimited).unwrap().row_count(), 1);
}

#[test]
fn ids_take_all_64_bits() {
    let (last, before) = (u64::MAX, u64::MAX - 1);
    let model =
        read(file(&format!("#{last}=IFCVERTEXPOINT(#{before});\n#{before}=IFCCARTESIANPOINT((0.));\n")));
    assert_eq!(instance(&model, last), format!("#{last}=IfcVertexPoint(#{before})"));
    assert_eq!([faults(&model, Stage::Syntax), faults(&model, Stage::Schema)].concat(), [""; 0]);
}

#[test]
fn a_string_may_span_many_chunks() {
    let long = "text;#1=".repeat(50_000);
    let model = read(file(&format!("#20=IFCMATERIAL('a','{long}',$);\n{RECORDS}")));
    assert!(model.symbol(&long).is_some());
    assert_eq!(model.row_count(), 14);
}

#[test]
fn all_faults_are_counted_and_the_first_are_kept() {
    let records = (1..=5000).rev().map(|id| format!("#{id}=IFCGROUP('0000000000000000000001',*,$,$,$);\n"));
    let options = ReadOptions { max_faults: 3, ..ReadOptions::default() };
    let model = Model::read(file(&records.collect::<String>()), &options).unwrap();
    for (check, count, first) in [(Check::Unique, 4999, [2, 3, 4]), (Check::Derived, 5000, [1, 2, 3])] {
        let kept: Vec<_> = model.faults().listed(check).iter().filter_map(|fault| fault.instance).collect();
        assert_eq!((model.faults().count(check), kept), (count, first.to_vec()));
    }
}
