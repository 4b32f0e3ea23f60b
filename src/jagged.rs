//! A list of lists in one allocation.

/// Lists of varying length, stored end to end, so that refilling them allocates nothing.
#[derive(Debug)]
pub(crate) struct Jagged<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Default for Jagged<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: Vec::new() }
    }
}

impl<T> Jagged<T> {
    pub fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.ends.push(self.items.len());
    }

    /// Adds an item to the list that the next call of [`Jagged::push`] will end.
    #[inline]
    pub fn push_item(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The items of all the lists.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn get(&self, index: usize) -> &[T] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.items[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}
