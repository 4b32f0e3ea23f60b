//! Every line of the tables in docs/tutorial.md, worked out again.

use irs_codec::field::Field;
use irs_codec::synthesis::Algorithm;
use irs_codec::{Code, pipeline};

const PAGE: &str = include_str!("../../docs/tutorial.md");
const RECEIVED: [u8; 16] = [1, 2, 2, 2, 5, 6, 4, 7, 3, 0, 8, 3, 7, 11, 2, 10];

fn code() -> Code {
    Code::builder().polynomial(0x13).n(8).k([3, 4]).build().unwrap()
}

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

#[track_caller]
fn assert_shown(text: String) {
    assert!(PAGE.replace("**", "").contains(&text), "the page lacks {text}");
}

/// The terms of a polynomial at the inverse of a column's point, after that inverse.
fn terms_at(code: &Code, polynomial: &[u16], column: usize) -> (u16, Vec<u16>) {
    let field = code.field();
    let x = field.div(1, field.pow(2, 7 - column as u64));
    (x, (0..).zip(polynomial).map(|(power, &term)| field.mul(term, field.pow(x, power))).collect())
}

fn sum(terms: &[u16]) -> u16 {
    terms.iter().fold(0, |sum, term| sum ^ term)
}

#[test]
fn the_frame_and_its_syndromes() {
    let (code, sent) = (code(), irs_codec::encode(&code(), &[1, 2, 3, 4, 5, 6, 7]).unwrap());
    let (field, syndromes) = (code.field(), pipeline::syndromes(&code, &RECEIVED).unwrap());
    assert_shown(format!("| α^i | {} |", joined((0..15).map(|i| field.pow(2, i)), " | ")));
    assert_shown(format!(
        "| point X_j | {} |",
        joined((0..8).rev().map(|i| field.pow(2, i)), " | ")
    ));
    for (row, syndromes) in syndromes.iter().enumerate() {
        for (name, frame) in [("sent", &sent[..]), ("received", &RECEIVED)] {
            assert_shown(format!(
                "| row {row}, {name} | {} |",
                joined(frame[row..].iter().step_by(2), " | ")
            ));
        }
        for (i, syndrome) in syndromes.iter().enumerate() {
            let term = |j: usize| {
                field.mul(RECEIVED[2 * j + row].into(), field.pow(2, ((7 - j) * i) as u64))
            };
            assert_shown(format!(
                "| {row} | S_{i} | {} | {syndrome} |",
                joined((0..8).map(term), " | ")
            ));
        }
        assert_shown(format!("| row {row} |{} {} |", " |".repeat(row), joined(syndromes, " | ")));
    }
}

#[test]
fn the_steps_of_the_synthesizer() {
    let syndromes = pipeline::syndromes(&code(), &RECEIVED).unwrap();
    let (mut before, mut steps) = (vec![1], 0);
    let observe = |step: irs_codec::synthesis::Step<'_, u16>| {
        let symbols = Vec::from_iter(syndromes[step.row][..=step.position - step.row].iter().rev());
        let products =
            before.iter().zip(&symbols).skip(1).map(|(term, symbol)| format!(" + {term}·{symbol}"));
        let (n, products) = (step.position + 1, String::from_iter(products));
        let start =
            format!("| {n} | {} | {}{products} | {} |", step.row, symbols[0], step.discrepancy);
        let line = PAGE.lines().find(|line| line.starts_with(&start)).expect(&start);
        let terms =
            step.connection.iter().zip(["", "x", "x²", "x³"]).filter(|&(&term, _)| term != 0);
        let locator = joined(terms.map(|(term, power)| format!("{term}{power}")), " + ");
        assert!(line.contains(&format!("| {locator} | {} |", step.length)), "{line}");
        (before, steps) = (step.connection.to_vec(), steps + 1);
    };
    Algorithm::Efficient.on_sequences(code().field(), &syndromes, observe).unwrap();
    assert_eq!(steps, 7);
}

#[test]
fn chien_search_and_forneys_formula() {
    let (code, syndromes) = (code(), pipeline::syndromes(&code(), &RECEIVED).unwrap());
    let register = pipeline::synthesize(&code, &syndromes).unwrap();
    let (field, locator) = (code.field(), register.polynomial());
    for column in 0..8 {
        let (x, terms) = terms_at(&code, locator, column);
        let (point, value) = (field.div(1, x), sum(&terms));
        assert_shown(format!("| {column} | {point} | {x} | {} | {value} |", joined(terms, " | ")));
    }
    let columns = pipeline::chien_search(&code, locator).unwrap();
    for (row, syndromes) in syndromes.iter().enumerate() {
        let found = pipeline::forney(&code, syndromes, &columns).unwrap().unwrap();
        let products =
            |power: usize| (0..=power).map(move |i| field.mul(locator[i], syndromes[power - i]));
        let cells = [1, 2].map(|power| {
            format!("{} = {}", joined(products(power), " + "), found.evaluator[power])
        });
        assert_shown(format!("| {row} | {} | {} |", found.evaluator[0], cells.join(" | ")));
        for &(column, error) in &found.errors {
            let ((x, above), (_, below)) =
                (terms_at(&code, &found.evaluator, column), terms_at(&code, locator, column));
            let received = u16::from(RECEIVED[2 * column + row]);
            let [above, below, corrected] =
                [above, vec![below[1], below[3]], vec![received, error]]
                    .map(|terms| format!("{} = {}", joined(&terms, " + "), sum(&terms)));
            assert_shown(format!(
                "| {row} | {column} | {x} | {above} | {below} | {error} | {corrected} |"
            ));
        }
    }
}
