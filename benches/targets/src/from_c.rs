//! libfec's function `decode_rs_char`, as the two C libraries offer it.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use irs_codec::Backend;
use libloading::{Library, library_filename};

use crate::common::support::{Transmission, code};
use crate::common::{is_selected, seconds};
use crate::contenders::gain;
use crate::library::{ONE_ROW, fresh};
use crate::process::built;
use crate::scores::{Scores, begin_table};

type Init = unsafe extern "C" fn(c_int, c_int, c_int, c_int, c_int, c_int) -> *mut c_void;
type Decode = unsafe extern "C" fn(*mut c_void, *mut u8, *mut c_int, c_int) -> c_int;

pub fn measure(scores: &mut Scores) {
    let (name, backends) = ("C, decode_rs_char, 16 errors", [Backend::Auto.resolve().unwrap()]);
    if is_selected(name) {
        begin_table("The C library, as a multiple of the release", &backends);
        let (decoders, code) = ([false, true].map(decoder), code(&[223], 1));
        let new_pass = |pass| fresh(&code, pass).with_row_errors(16);
        scores.row(name, ONE_ROW, &backends, |_| {
            gain(61, new_pass, |link, is_ours| decoders[usize::from(is_ours)](link))
        });
    }
}

/// Gives the seconds for a link's words of RS(255,223). The library stays loaded.
fn decoder(is_ours: bool) -> impl Fn(&Transmission) -> f64 {
    // SAFETY: the library is this project's, and has these functions with libfec's signatures.
    let (codec, decode) = unsafe {
        let library = Box::leak(Box::new(
            Library::new(built(is_ours).join(library_filename("irs"))).unwrap(),
        ));
        let init = library.get::<Init>(b"init_rs_char").unwrap();
        (init(8, 0x11d, 0, 1, 32, 0), *library.get::<Decode>(b"decode_rs_char").unwrap())
    };
    move |link| {
        let mut words = link.received.clone();
        let seconds = seconds(|| {
            for word in words.chunks_exact_mut(255) {
                // SAFETY: the word has the 255 symbols of the codec's code.
                assert_eq!(unsafe { decode(codec, word.as_mut_ptr(), null_mut(), 0) }, 16);
            }
        });
        assert!(words == link.sent);
        seconds
    }
}
