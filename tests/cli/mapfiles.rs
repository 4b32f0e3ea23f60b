//! Images and mapfiles as GNU ddrescue writes them.

use crate::harness::{Run, Scratch, project};

fn vector(name: &str) -> Vec<u8> {
    std::fs::read(project(&format!("testvectors/{name}"))).unwrap()
}

/// Decodes from a file and from a pipe, which must agree.
fn decode(image: &[u8], map: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    scratch.write("image", image);
    scratch.write("map", map);
    let [from_file, from_pipe] = ["image", "-"].map(|input| {
        scratch.pipe(&format!("decode --k 223 --depth 5 {input} --erasures map"), image)
    });
    assert_eq!(from_file.status, from_pipe.status);
    assert!(from_file.status == Some(2) || from_file.stdout == from_pipe.stdout);
    from_file
}

fn decode_vector(name: &str) -> Run {
    decode(&vector(&format!("{name}.image")), vector(&format!("{name}.map")))
}

#[test]
fn all_that_is_not_rescued_is_erased() {
    let (image, data) = (vector("ddrescue.image"), vector("equal_rates.data"));
    decode(&image, "").exits(1);
    assert_eq!(decode_vector("ddrescue").output(), data);
    // What a mapfile does not mention was not rescued either.
    assert_eq!(decode(&image, "0 ?\n0 100 +\n240 1760 +\n2120 1600 +\n").output(), data);
    decode(&image, "0 ?\n0 100 +\n50 100 -\n")
        .exits(2)
        .says("line 3, column 1: this block begins before");
}

#[test]
fn a_leading_zero_makes_a_number_octal() {
    let image = vector("ddrescue.image");
    let map = "0 +\n0 0144 +\n0144 0214 -\n0360 03340 +\n03720 0170 -\n04110 03251 +\n";
    assert_eq!(decode(&image, map).output(), vector("equal_rates.data"));
    decode(&image, "0 +\n0 0190 +\n")
        .exits(2)
        .says("line 2, column 3: in a mapfile, a number that begins with 0");
}

#[test]
fn an_image_whose_end_was_unreadable_is_filled_with_erasures() {
    assert!(vector("ddrescue_end.image").len() < vector("equal_rates.sent").len());
    assert_eq!(decode_vector("ddrescue_end").output(), vector("equal_rates.data"));
}

#[test]
fn a_rescue_of_a_given_size_ends_there() {
    let run = decode_vector("ddrescue_size");
    assert!(!run.stderr.contains("warning"));
    assert_eq!(run.output(), vector("equal_rates.data")[..2 * 1115]);
    let unfinished =
        String::from_utf8(vector("ddrescue_size.map")).unwrap().replace("--size=2550", "");
    decode(&vector("ddrescue_size.image"), unfinished).exits(0).says("has not tried yet");
}

#[test]
fn a_map_that_counts_from_elsewhere_is_refused_with_the_remedy() {
    decode_vector("ddrescue_offset").exits(2).says("ddrescuelog --shift -i 1275 -o 0");
    let run = decode(&vector("ddrescue_offset.image"), vector("ddrescue_offset_shifted.map"));
    assert_eq!(run.output(), vector("equal_rates.data")[1115..]);
    decode(&[0; 100], "0 +\n0 200 +\n").exits(2).says("is it the map of this image?");
    decode(&[0; 100], "0 +\n0 100 +\n100 0x7000000000000000 -\n").exits(2).says("is it the map");
}
