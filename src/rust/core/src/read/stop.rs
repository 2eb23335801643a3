//! Why a pass ends early.

use crate::Error;

pub(super) enum Stop {
    Failed(Error),
    /// A cell's meaning depends on the rest of the file.
    NeedsEvidence,
}

/// The result of something that may be tried again once more is known.
pub(super) type Attempt<T> = Result<T, Stop>;

impl From<Error> for Stop {
    #[cold]
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Stop {
    pub(super) fn map_error(self, change: impl FnOnce(Error) -> Error) -> Self {
        match self {
            Self::Failed(error) => Self::Failed(change(error)),
            Self::NeedsEvidence => Self::NeedsEvidence,
        }
    }

    /// For a pass over cells that have all been seen before.
    pub(super) fn into_error(self) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::NeedsEvidence => Error::changed(),
        }
    }
}
