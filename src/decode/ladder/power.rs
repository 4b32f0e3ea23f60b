//! Virtual extension: the powers of a low-rate row are further rows with the same error columns.
//!
//! A codeword is c_j = u_j · f(X_j), where f has a degree below k and u_j = 1 / (v_j · Π (X_j −
//! X_i)). So u_j · (c_j / u_j)^p comes from f^p, and is a codeword of dimension p(k − 1) + 1. The
//! received row raised in the same way differs from it only where the row has errors.

use crate::code::{Code, RowSymbols, difference_products};
use crate::field::Field;
use crate::pipeline::Pipeline;

pub struct VirtualExtension {
    code: Code,
    /// 1 / u_j. This takes n² products, so it is computed when first needed.
    inverse_scales: Vec<u16>,
    /// The virtual row, stored as a frame of depth 1.
    symbols: Vec<u8>,
    syndromes: Vec<u16>,
}

impl VirtualExtension {
    pub fn new(code: &Code) -> Self {
        let code = code.clone();
        Self { code, inverse_scales: Vec::new(), symbols: Vec::new(), syndromes: Vec::new() }
    }

    /// Whether the row has a power with more parity than `radius`, which is what it takes to locate
    /// more errors than that.
    pub fn helps(&self, row: usize, radius: usize) -> bool {
        self.useful_parities(row, radius).next().is_some()
    }

    /// Adds those powers of a row to the attempt, right after the row itself.
    pub fn include(&mut self, pipeline: &mut Pipeline, frame: &[u8], row: usize, radius: usize) {
        for (power, parity) in (2..).zip(self.useful_parities(row, radius)) {
            self.raise(frame, row, power);
            let symbols = RowSymbols { bytes: &self.symbols, stride: 1 };
            pipeline.syndromes(symbols, parity, &mut self.syndromes);
            pipeline.include_virtual(&self.syndromes);
        }
    }

    fn useful_parities(&self, row: usize, radius: usize) -> impl Iterator<Item = usize> + use<> {
        let parities = self.code.virtual_parities(self.code.k()[row]);
        parities.take_while(move |&parity| parity > radius + 1)
    }

    fn raise(&mut self, frame: &[u8], row: usize, power: u64) {
        let (field, layout, symbols) = (self.code.field(), self.code.layout(), self.code.symbols());
        if self.inverse_scales.is_empty() {
            let columns = self.code.columns();
            let products = difference_products(field, &columns.points);
            let factors = products.into_iter().zip(&columns.multipliers);
            self.inverse_scales = factors.map(|(product, &v)| field.mul(product, v)).collect();
        }
        self.symbols.clear();
        self.symbols.resize(layout.n * layout.symbol_bytes, 0);
        for (column, &inverse_scale) in self.inverse_scales.iter().enumerate() {
            let received = symbols.element(layout.read(frame, layout.position(row, column)));
            let raised = field.pow(field.mul(received, inverse_scale), power);
            layout.add(&mut self.symbols, column, symbols.symbol(field.div(raised, inverse_scale)));
        }
    }
}
