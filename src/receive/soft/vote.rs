//! Whether the marker that the user named does stand right before the frames.
//!
//! Behind a wrong marker every frame is displaced, unless noise blurs that. Behind the right one, a
//! few in a thousand seem so by chance. So the frames before decide which it is.

use super::reading::Fit;
use crate::receive::Doubt;
use crate::receive::batch::Batch;

/// The marker is proven once its votes lead by this much, and no lead grows beyond twice that.
const PROVING_LEAD: i32 = 4;

#[derive(Default)]
pub struct Vote {
    /// The votes for the marker, less those against it.
    lead: i32,
}

impl Vote {
    /// Counts a batch's frames in order, and refuses those that it does not vouch for.
    pub fn count(&mut self, batch: &mut Batch) {
        let mut has_refused = false;
        for index in batch.soft.kept_runs().flatten().collect::<Vec<_>>() {
            let (vote, needed_lead) = match batch.soft.readings[index].fit {
                Fit::Silent => continue,
                Fit::Exact => (2, i32::MIN),
                Fit::Blurred => (1, 0),
                Fit::Displaced => (-3, PROVING_LEAD),
            };
            if self.lead < needed_lead {
                batch.refuse(index, Some(Doubt::Slip));
                has_refused = true;
            }
            self.lead = (self.lead + vote).clamp(-2 * PROVING_LEAD, 2 * PROVING_LEAD);
        }
        if has_refused {
            batch.gather_data_again();
        }
    }
}
