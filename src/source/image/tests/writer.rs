//! Writes TIFF in every layout that is read. It shares no code with the reader.

use std::io::Write;

pub const SIZE: [usize; 3] = [23, 17, 11];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sample {
    U8,
    U16,
    U32,
    I16,
    F32,
    F64,
}

/// The tags of a page, with TIFF's own numbers.
#[derive(Debug, Clone)]
pub struct Style {
    pub sample: Sample,
    pub samples: usize,
    pub extras: Vec<u32>,
    pub photometric: u32,
    pub compression: u32,
    pub predictor: u32,
    pub tile: Option<[usize; 2]>,
    pub is_planar: bool,
    pub is_big_endian: bool,
    pub description: String,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            sample: Sample::U16,
            samples: 1,
            extras: Vec::new(),
            photometric: 1,
            compression: 1,
            predictor: 1,
            tile: None,
            is_planar: false,
            is_big_endian: false,
            description: String::new(),
        }
    }
}

pub struct Page<'a> {
    pub sides: [usize; 2],
    pub is_thumbnail: bool,
    /// Of a column, a row and a sample.
    pub value: Box<dyn Fn(usize, usize, usize) -> f64 + 'a>,
}

impl Style {
    /// The bits of a number, and how many bytes they take.
    fn bits(&self, value: f64) -> (u64, usize) {
        match self.sample {
            Sample::U8 => (value as u64, 1),
            Sample::U16 => (value as u64, 2),
            Sample::U32 => (value as u64, 4),
            Sample::I16 => (u64::from(value as i16 as u16), 2),
            Sample::F32 => ((value as f32).to_bits().into(), 4),
            Sample::F64 => (value.to_bits(), 8),
        }
    }

    fn bytes(&self, bits: u64, size: usize) -> Vec<u8> {
        if self.is_big_endian { bits.to_be_bytes()[8 - size..].to_vec() } else { bits.to_le_bytes()[..size].to_vec() }
    }

    fn row(&self, values: &[f64], stride: usize) -> Vec<u8> {
        let (bits, size) = (Vec::from_iter(values.iter().map(|&value| self.bits(value).0)), self.bits(0.0).1);
        if self.predictor == 3 {
            let planes =
                Vec::from_iter((0..size).rev().flat_map(|byte| bits.iter().map(move |own| (own >> (8 * byte)) as u8)));
            return (0..planes.len())
                .map(|at| planes[at].wrapping_sub(if at < stride { 0 } else { planes[at - stride] }))
                .collect();
        }
        let before = |at: usize| if self.predictor == 2 && at >= stride { bits[at - stride] } else { 0 };
        (0..bits.len()).flat_map(|at| self.bytes(bits[at].wrapping_sub(before(at)), size)).collect()
    }

    fn packed(&self, plain: Vec<u8>) -> Vec<u8> {
        match self.compression {
            5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&plain).unwrap(),
            8 => {
                let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
                packer.write_all(&plain).unwrap();
                packer.finish().unwrap()
            }
            32773 => {
                let runs = plain.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(128));
                runs.flat_map(|run| [1u8.wrapping_sub(run.len() as u8), run[0]]).collect()
            }
            50000 => ruzstd::encoding::compress_to_vec(&plain[..], ruzstd::encoding::CompressionLevel::Fastest),
            _ => plain,
        }
    }

    fn chunks(&self, page: &Page) -> Vec<Vec<u8>> {
        let ([width, height], [across, down]) = (page.sides, self.tile.unwrap_or([page.sides[0], 5]));
        let layers = if self.is_planar {
            Vec::from_iter((0..self.samples).map(|own| own..own + 1))
        } else {
            vec![0..self.samples; 1]
        };
        let mut chunks = Vec::new();
        for samples in layers {
            for (top, left) in
                (0..height).step_by(down).flat_map(|top| (0..width).step_by(across).map(move |left| (top, left)))
            {
                let row = |y: usize| {
                    let places = (left..left + across).flat_map(|x| samples.clone().map(move |sample| (x, sample)));
                    let value = |(x, sample)| if x < width && y < height { (page.value)(x, y, sample) } else { 0.0 };
                    self.row(&Vec::from_iter(places.map(value)), samples.len())
                };
                let bottom = if self.tile.is_some() { top + down } else { height.min(top + down) };
                chunks.push(self.packed((top..bottom).flat_map(row).collect()));
            }
        }
        chunks
    }

    /// All pixels come first, one page after another, as ImageJ has them. Only `listed` pages get a header.
    pub fn file(&self, pages: &[Page], listed: usize) -> Vec<u8> {
        let mut file = [if self.is_big_endian { b"MM" } else { b"II" }, &self.bytes(42, 2)[..], &[0; 4]].concat();
        let mut extents = Vec::new();
        for page in pages {
            let mut put = |chunk: Vec<u8>| {
                file.extend(&chunk);
                ((file.len() - chunk.len()) as u32, chunk.len() as u32)
            };
            extents.push(self.chunks(page).into_iter().map(&mut put).collect::<(Vec<u32>, Vec<u32>)>());
        }
        let mut link = 4;
        for (page, (starts, lengths)) in pages.iter().zip(extents).take(listed) {
            let format = match self.sample {
                Sample::I16 => 2,
                Sample::F32 | Sample::F64 => 3,
                _ => 1,
            };
            let mut tags = vec![
                (254, vec![page.is_thumbnail.into()]),
                (256, vec![page.sides[0] as u32]),
                (257, vec![page.sides[1] as u32]),
                (258, vec![8 * self.bits(0.0).1 as u32; self.samples]),
                (259, vec![self.compression]),
                (262, vec![self.photometric]),
                (270, self.description.bytes().chain([0]).map(u32::from).collect()),
                (277, vec![self.samples as u32]),
                (284, vec![1 + u32::from(self.is_planar)]),
                (317, vec![self.predictor]),
                (338, self.extras.clone()),
                (339, vec![format; self.samples]),
            ];
            tags.extend(match self.tile {
                Some([across, down]) => {
                    vec![(322, vec![across as u32]), (323, vec![down as u32]), (324, starts), (325, lengths)]
                }
                None => vec![(273, starts), (278, vec![5]), (279, lengths)],
            });
            tags.retain(|(_, values)| !values.is_empty());
            tags.sort();
            let mut header = self.bytes(tags.len() as u64, 2);
            for (tag, values) in tags {
                // Text, long numbers or short ones.
                let (kind, size) = match tag {
                    270 => (2, 1),
                    254 | 273 | 279 | 324 | 325 => (4, 4),
                    _ => (3, 2),
                };
                let mut bytes = Vec::from_iter(values.iter().flat_map(|&value| self.bytes(value.into(), size)));
                if bytes.len() > 4 {
                    let start = self.bytes(file.len() as u64, 4);
                    file.extend(std::mem::replace(&mut bytes, start));
                }
                bytes.resize(4, 0);
                header.extend(
                    [self.bytes(tag, 2), self.bytes(kind, 2), self.bytes(values.len() as u64, 4), bytes].concat(),
                );
            }
            let start = self.bytes(file.len() as u64, 4);
            file[link..link + 4].copy_from_slice(&start);
            file.extend(header);
            link = file.len();
            file.extend([0; 4]);
        }
        file
    }
}
