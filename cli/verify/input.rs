//! A capture's file or pipe, which must be read again if it turns out to hold voltages.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::path::Path;

/// How much of a pipe is remembered. An oscilloscope's first voltage comes long before that.
const REMEMBERED: usize = 1 << 18;

pub struct Input {
    file: File,
    source: Source,
}

enum Source {
    File,
    /// With all that has been read of it.
    Pipe(Vec<u8>),
    /// Too much has been read to go back.
    LongPipe,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = match path == Path::new("-") {
            true => io::stdin().as_fd().try_clone_to_owned()?.into(),
            false => File::open(path)?,
        };
        let can_rewind = file.metadata()?.is_file() && file.stream_position()? == 0;
        Ok(Self { file, source: if can_rewind { Source::File } else { Source::Pipe(Vec::new()) } })
    }

    /// Copies a whole pipe to a file that has no name, and so is gone when we end.
    fn spool(&mut self, head: &[u8]) -> io::Result<File> {
        let mut copy = tempfile::tempfile()?;
        copy.write_all(head)?;
        io::copy(&mut self.file, &mut copy)?;
        Ok(copy)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        match &mut self.source {
            Source::Pipe(head) if head.len() + length <= REMEMBERED => {
                head.extend(&buffer[..length])
            }
            Source::Pipe(_) => self.source = Source::LongPipe,
            Source::File | Source::LongPipe => {}
        }
        Ok(length)
    }
}

impl Seek for Input {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        let cannot = |cause: &dyn std::fmt::Display| {
            io::Error::other(format!("voltages are read twice, and {cause}; save them to a file"))
        };
        match std::mem::replace(&mut self.source, Source::File) {
            Source::File => {}
            Source::Pipe(head) => {
                let copy = self.spool(&head);
                self.file =
                    copy.map_err(|e| cannot(&format!("no copy can be kept in $TMPDIR: {e}")))?;
            }
            Source::LongPipe => return Err(cannot(&"this pipe's come too late to go back")),
        }
        self.file.seek(place)
    }
}
