//! ISA-L's erasure code with its Cauchy matrix, on its AVX2 kernels.

#![cfg(all(feature = "isal", target_arch = "x86_64"))]
#![allow(unsafe_code)]

use std::ffi::c_int;

#[link(name = "isal")]
unsafe extern "C" {
    fn gf_gen_cauchy1_matrix(matrix: *mut u8, shards: c_int, data: c_int);
    fn gf_invert_matrix(matrix: *mut u8, inverse: *mut u8, size: c_int) -> c_int;
    fn ec_init_tables(inputs: c_int, outputs: c_int, matrix: *const u8, tables: *mut u8);
    fn ec_encode_data_avx2(
        length: c_int,
        inputs: c_int,
        outputs: c_int,
        tables: *const u8,
        input: *const *const u8,
        output: *const *mut u8,
    );
}

/// Overwrites the `lost` shards from the first of the others. They are all parity, or all data.
pub fn rebuild(shards: &mut [Vec<u8>], data: usize, lost: &[usize]) {
    assert!(is_x86_feature_detected!("avx2") && shards.len() - lost.len() >= data);
    assert!(shards.iter().all(|shard| shard.len() == shards[0].len()));
    let mut generator = vec![0; shards.len() * data];
    // SAFETY: the matrix has a row of `data` entries for each shard.
    unsafe { gf_gen_cauchy1_matrix(generator.as_mut_ptr(), shards.len() as c_int, data as c_int) };
    let rows_of = |matrix: &[u8], rows: &[usize]| -> Vec<u8> {
        rows.iter().flat_map(|&row| &matrix[row * data..][..data]).copied().collect()
    };
    let kept: Vec<usize> = (0..).filter(|shard| !lost.contains(shard)).take(data).collect();
    let matrix = if lost.iter().all(|&shard| shard >= data) {
        rows_of(&generator, lost)
    } else {
        let (mut square, mut inverse) = (rows_of(&generator, &kept), vec![0; data * data]);
        // SAFETY: both matrices have `data` rows of `data` entries.
        let status =
            unsafe { gf_invert_matrix(square.as_mut_ptr(), inverse.as_mut_ptr(), data as c_int) };
        assert_eq!(status, 0);
        rows_of(&inverse, lost)
    };

    let (length, inputs, outputs) = (shards[0].len() as c_int, data as c_int, lost.len() as c_int);
    let mut tables = vec![0; 32 * matrix.len()];
    let input: Vec<*const u8> = kept.iter().map(|&shard| shards[shard].as_ptr()).collect();
    let output: Vec<*mut u8> = lost.iter().map(|&shard| shards[shard].as_mut_ptr()).collect();
    // SAFETY: the processor has AVX2, there are 32 bytes of tables for each entry of the matrix,
    // and the shards are distinct and equally long.
    unsafe {
        ec_init_tables(inputs, outputs, matrix.as_ptr(), tables.as_mut_ptr());
        ec_encode_data_avx2(
            length,
            inputs,
            outputs,
            tables.as_ptr(),
            input.as_ptr(),
            output.as_ptr(),
        );
    }
}
