//! Records that wait on disk for as long as the process lives.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use bytemuck::{cast_slice, cast_slice_mut};

use super::folder::{failure, make_folder};
use super::{Context, Record, checksum, lock};
use crate::error::Error;

/// A file in the work folder that has no name, so that no kill leaves it behind.
pub(crate) struct Spill {
    folder: PathBuf,
    file: Mutex<File>,
    len: u64,
}

/// Where a record lies.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    offset: u64,
    words: usize,
    checksum: u64,
}

impl Spill {
    /// `None` if there is no work folder.
    pub fn new(cx: &Context) -> Result<Option<Self>, Error> {
        let Some(folder) = cx.work_dir() else {
            return Ok(None);
        };
        make_folder(folder)?;
        let made = tempfile::tempfile_in(folder);
        Ok(Some(Self {
            file: Mutex::new(made.map_err(|cause| failure(folder, cause))?),
            folder: folder.into(),
            len: 0,
        }))
    }

    fn at(&self, offset: u64, act: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
        let mut file = lock(&self.file);
        let done = file
            .seek(SeekFrom::Start(offset))
            .and_then(|_| act(&mut file));
        done.map_err(|cause| failure(&self.folder, cause))
    }

    pub fn write(&mut self, record: &[u64]) -> Result<Extent, Error> {
        let offset = self.len;
        self.at(offset, |file| file.write_all(cast_slice(record)))?;
        self.len += size_of_val(record) as u64;
        Ok(Extent {
            offset,
            words: record.len(),
            checksum: checksum(offset, record),
        })
    }

    pub fn read(&self, extent: Extent, cx: &Context) -> Result<Record, Error> {
        let mut record = cx.zeroed(extent.words)?;
        self.at(extent.offset, |file| {
            file.read_exact(cast_slice_mut(&mut record))?;
            match checksum(extent.offset, &record) == extent.checksum {
                true => Ok(()),
                false => Err(io::Error::other(
                    "the disk gave back other bytes than it took",
                )),
            }
        })?;
        Ok(record)
    }
}
