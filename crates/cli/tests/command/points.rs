//! `lundberg points`.

use std::{
    io::Read,
    process::{Command, Stdio},
};

use qmc_core::{Halton, PointSet, Scramble, Sobol};

use crate::support::{Folder, PROGRAM, assert_holds};

fn points(flags: &str) -> Vec<Vec<f64>> {
    serde_json::from_value(Folder::new().json(&format!("points {flags}"))["points"].take()).unwrap()
}

#[test]
fn plain_points_start_at_the_origin() {
    let sobol = points("--dimensions 2 --count 4 --scramble none");
    assert_eq!(sobol, [[0.0, 0.0], [0.5, 0.5], [0.75, 0.25], [0.25, 0.75]]);
    let halton = points("--dimensions 2 --count 4 --scramble none --sequence halton").concat();
    let mirrored = [0.0, 0.0, 0.5, 1.0 / 3.0, 0.25, 2.0 / 3.0, 0.75, 1.0 / 9.0];
    approx::assert_abs_diff_eq!(&halton[..], &mirrored[..], epsilon = 1e-15);
}

#[test]
fn json_and_csv_read_back_to_the_points_of_the_library_across_batches() {
    for (word, scramble) in [("none", Scramble::None), ("shift", Scramble::Shift), ("owen", Scramble::Owen)] {
        let (mut sobol, mut halton) = (vec![0.0; 40 * 1000], vec![0.0; 40 * 1000]);
        Sobol::new(40).unwrap().with_scramble(scramble).with_seed(7).fill(77, &mut sobol).unwrap();
        Halton::new(40).unwrap().with_scramble(scramble).with_seed(7).fill(77, &mut halton).unwrap();
        for (sequence, expected) in [("sobol", sobol), ("halton", halton)] {
            let flags = format!(
                "--dimensions 40 --count 1000 --skip 77 --seed 7 --scramble {word} --sequence {sequence}"
            );
            assert_eq!(points(&flags).concat(), expected);
            let csv = Folder::new().run(&format!("points {flags} --format csv --threads 3")).text();
            assert!(csv.starts_with("x1,x2,"));
            let cells = csv.lines().skip(1).flat_map(|line| line.split(','));
            assert!(cells.map(|cell| cell.parse::<f64>().unwrap()).eq(expected));
        }
    }
}

#[test]
fn a_coordinate_does_not_depend_on_what_else_is_asked_for() {
    for sequence in ["sobol", "halton"] {
        let all = points(&format!("--dimensions 21201 --count 20 --sequence {sequence}"));
        assert_eq!(
            points(&format!("--dimensions 3 --count 1 --skip 19 --sequence {sequence}")),
            [&all[19][..3]]
        );
    }
}

#[test]
fn the_table_gives_indices_up_to_the_last() {
    // The Gray code of 2³² − 1 is its highest bit alone, which in dimension 1 gives 2⁻³².
    let table = Folder::new().run("points --dimensions 1 --count 1 --skip 4294967295 --scramble none").text();
    assert_holds(&table, &["1 point in 1 dimension, not scrambled", "4,294,967,295  0.0000000002\n"]);
}

#[test]
fn columns_stay_aligned_as_the_index_grows() {
    let table = Folder::new().run("points --dimensions 1 --count 131072").text();
    assert!(
        table.lines().skip(3).map(str::len).eq(std::iter::repeat_n("131,071  0.1234567890".len(), 131_074))
    );
}

#[test]
fn only_an_uneven_run_of_sobol_points_is_warned_of() {
    for (flags, warns) in [
        ("--count 8", false),
        ("--count 8 --skip 24", false),
        ("--count 1 --skip 5", false),
        ("--count 10 --sequence halton", false),
        ("--count 10", true),
        ("--count 8 --skip 4", true),
    ] {
        let outcome = Folder::new().run(&format!("points --dimensions 2 --format json {flags}"));
        assert_eq!(
            (outcome.text().contains("power of two"), outcome.stderr.contains("power of two")),
            (warns, warns)
        );
    }
}

#[test]
fn a_number_past_its_limit_is_refused_with_the_flag_and_the_limit() {
    for (flags, words) in [
        ("--dimensions 0 --count 1", ["--dimensions", "1 to 21201"]),
        ("--dimensions -1 --count 1", ["--dimensions", "1 to 21201"]),
        ("--dimensions 21202 --count 1 --sequence halton", ["--dimensions", "21201"]),
        ("--dimensions 1 --count 0", ["--count", "at least 1"]),
        ("--dimensions 1 --count 1 --skip -1", ["--skip", "at least 0"]),
        ("--dimensions 1 --count 4294967297", ["--count", "2^32"]),
        ("--dimensions 1 --count 2 --skip 4294967295", ["--skip", "2^32"]),
        ("--dimensions 1 --count 2 --skip 18446744073709551615", ["--skip", "2^32"]),
    ] {
        Folder::new().run(&format!("points {flags}")).assert_refused(&words);
    }
}

#[test]
fn the_whole_sequence_streams_until_the_pipe_is_closed() {
    for format in ["table", "json", "csv"] {
        let mut child = Command::new(PROGRAM)
            .args(["points", "--dimensions", "50", "--count", "4294967296", "--format", format])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut vec![0; 4 << 20]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    }
}

#[test]
fn the_report_plots_the_first_points() {
    for (flags, dots, words) in [
        ("--dimensions 1 --count 1", 1, "The points in order"),
        ("--dimensions 2 --count 64", 64, "Dimensions 1 and 2"),
        ("--dimensions 9 --count 64", 128, "Dimensions 8 and 9"),
        ("--dimensions 2 --count 8192", 4096, "The first 4,096 of 8,192 points."),
    ] {
        let page = Folder::new().report(&format!("points {flags}"));
        assert_eq!(page.matches("<circle").count(), dots);
        assert_holds(&page, &[words]);
    }
}

#[test]
fn the_long_version_holds_the_notice_of_the_direction_numbers() {
    assert_holds(&Folder::new().run("--version").text(), &["Frances Y. Kuo", Sobol::LICENSE.trim_end()]);
    assert_eq!(Folder::new().run("-V").text(), concat!("lundberg ", env!("CARGO_PKG_VERSION"), "\n"));
}
