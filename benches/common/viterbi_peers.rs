//! The Viterbi decoders that we are compared with. They get each frame by itself, already aligned,
//! as unsigned values with the second code bit as it was before the standard inverted it.

/// The bytes that a peer decodes from each block, and the seconds that it takes.
pub type Run = (Vec<Vec<u8>>, f64);

/// Without the `libfec` feature there is no figure.
#[cfg(not(feature = "libfec"))]
pub fn libfec(_: &[Vec<u8>]) -> Option<Run> {
    None
}

/// libfec's portable decoder, with its traceback. A block's last byte only steers that.
#[cfg(feature = "libfec")]
#[allow(unsafe_code)]
pub fn libfec(blocks: &[Vec<u8>]) -> Option<Run> {
    use std::ffi::{c_int, c_uint, c_void};

    #[link(name = "fec")]
    unsafe extern "C" {
        fn set_viterbi27_polynomial_port(polynomials: *const c_int);
        fn create_viterbi27_port(bits: c_int) -> *mut c_void;
        fn init_viterbi27_port(decoder: *mut c_void, state: c_int) -> c_int;
        fn update_viterbi27_blk_port(decoder: *mut c_void, values: *const u8, bits: c_int)
        -> c_int;
        fn chainback_viterbi27_port(
            decoder: *mut c_void,
            data: *mut u8,
            bits: c_uint,
            state: c_uint,
        ) -> c_int;
        fn delete_viterbi27_port(decoder: *mut c_void);
    }

    let bits = blocks[0].len() / 2 - 8;
    let mut decoded = vec![vec![0; bits / 8]; blocks.len()];
    // SAFETY: the decoder is made for `bits` bits and a tail of 6. Each block has the values for 8
    // more than `bits`, and each output has room for `bits`.
    let time = unsafe {
        set_viterbi27_polynomial_port([0x4f, 0x6d].as_ptr());
        let decoder = create_viterbi27_port(bits as c_int);
        let time = super::seconds(|| {
            for (block, bytes) in blocks.iter().zip(&mut decoded) {
                init_viterbi27_port(decoder, 0);
                update_viterbi27_blk_port(decoder, block.as_ptr(), bits as c_int + 6);
                chainback_viterbi27_port(decoder, bytes.as_mut_ptr(), bits as c_uint, 0);
            }
        });
        delete_viterbi27_port(decoder);
        time
    };
    Some((decoded, time))
}

/// Without the `volk` feature there is no figure.
#[cfg(not(feature = "volk"))]
pub fn volk(_: &[Vec<u8>]) -> Option<Run> {
    None
}

/// VOLK's kernel, which only makes the decisions. The traceback is ours, and is not timed.
#[cfg(feature = "volk")]
#[allow(unsafe_code)]
pub fn volk(blocks: &[Vec<u8>]) -> Option<Run> {
    use std::ffi::c_uint;

    type Kernel =
        unsafe extern "C" fn(*mut u8, *mut u8, *const u8, *mut u64, c_uint, c_uint, *const u8);
    #[link(name = "volk")]
    unsafe extern "C" {
        static mut volk_8u_x4_conv_k7_r2_8u: Kernel;
    }
    #[repr(align(64))]
    struct Aligned([u8; 64]);

    let branch = |index: usize| ((2 * (index % 32)) & [0x4f, 0x6d][index / 32]).count_ones() % 2;
    let branches = Aligned(std::array::from_fn(|index| 255 * branch(index) as u8));
    let (steps, mut time) = (blocks[0].len() / 2, 0.0);
    let mut decisions = vec![0u64; steps];
    let mut decode = |block: &Vec<u8>| {
        let (mut old, mut new) = (Aligned([31; 64]), Aligned([0; 64]));
        let (new, old, target) = (new.0.as_mut_ptr(), old.0.as_mut_ptr(), decisions.as_mut_ptr());
        // SAFETY: both arrays of metrics and the table have 64 aligned bytes, the block has two
        // values for each step, and there is a word of decisions for each. Only this thread uses
        // the library, which replaces the pointer at the first call.
        time += super::seconds(|| unsafe {
            volk_8u_x4_conv_k7_r2_8u(
                new,
                old,
                block.as_ptr(),
                target,
                steps as c_uint - 6,
                6,
                branches.0.as_ptr(),
            );
        });
        let (mut state, mut bytes) = (0, vec![0; steps / 8]);
        for (step, word) in decisions.iter().enumerate().rev() {
            bytes[step / 8] |= (state as u8 & 1) << (7 - step % 8);
            state = state >> 1 | (word >> state & 1) << 5;
        }
        bytes
    };
    let decoded = blocks.iter().map(&mut decode).collect();
    Some((decoded, time))
}
