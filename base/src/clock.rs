//! The date that gca writes into what it records.

use crate::Error;
use std::time::{Duration, SystemTime};

/// The last second of the year 9999.
const LATEST: u64 = 253_402_300_799;

/// As in `2026-12-25T12:00:00Z`. `SOURCE_DATE_EPOCH` replaces the present.
pub fn now() -> Result<String, Error> {
    let time = match std::env::var("SOURCE_DATE_EPOCH").ok().filter(|text| !text.trim().is_empty())
    {
        None => SystemTime::now(),
        Some(stated) => {
            let seconds = stated.trim().parse().ok().filter(|&seconds| seconds <= LATEST);
            SystemTime::UNIX_EPOCH
                + Duration::from_secs(
                    seconds.ok_or("SOURCE_DATE_EPOCH must be a number of seconds since 1970")?,
                )
        }
    };
    Ok(humantime::format_rfc3339_seconds(time).to_string())
}

pub fn today() -> Result<String, Error> {
    now().map(|timestamp| timestamp[..10].to_owned())
}
