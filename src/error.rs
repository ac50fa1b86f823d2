//! The one error type.

/// Why a computation gave no answer.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is unreadable or mathematically unfit.
    #[error("{0}")]
    Input(String),
    /// A time, memory or size limit, or a request to stop, ended the work.
    #[error("{0}")]
    Limit(String),
    /// A check of the program's own work failed, so nothing is claimed.
    #[error("internal check failed: {0}")]
    Internal(String),
}

/// The result of every fallible function in this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::Limit(message.into())
    }

    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::Internal(message.into())
    }

    /// The same kind of error, its message led by where it arose.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::Limit(cause) => Self::Limit(format!("{place}: {cause}")),
            Self::Internal(cause) => Self::Internal(format!("{place}: {cause}")),
        }
    }
}
