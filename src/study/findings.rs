//! What a study takes from one neuron's report. It always reads the stored files, so that a fresh run and a resumed one
//! agree to the digit.

use std::collections::HashMap;
use std::path::Path;

use super::fingerprint::Fingerprint;
use super::measure::Measure;
use super::plan::Subject;
use super::warnings::Warning;
use crate::base::error::{Doubt, Problem};
use crate::morphometry::doubt::Turnout;
use crate::morphometry::summary::Morphometric;
use crate::report::summary::{StoredKind, StoredProblem, StoredSummary};
use crate::report::{LOSSES, MORPHOMETRICS, SHOLL};
use crate::score::losses::Losses;
use crate::score::regions::{Division, RegionalLoss};
use crate::tables::{Record, Role, Table};

/// The files of a report that a study reads.
pub(super) const SOURCES: [&str; 5] = ["summary.json", "members.csv", MORPHOMETRICS, LOSSES, SHOLL];

/// A figure for each of [`Morphometric::ALL`].
pub(super) type ByMorphometric = [Option<f64>; Morphometric::ALL.len()];

/// How one algorithm did on one neuron.
pub(crate) struct Entry {
    pub algorithm: String,
    /// In [`Findings::members`].
    pub row: usize,
    /// Whether its `score` means anything: it is a tracing, and another that is independent of it checks it.
    pub is_checked: bool,
    /// These three are against the neuron's [`Findings::reference`].
    pub ratios: ByMorphometric,
    pub regions: Vec<RegionalLoss>,
    pub crossings: Vec<f64>,
}

pub(crate) struct Findings {
    /// Its `members.csv`, and the algorithm of each row.
    pub members: Table,
    pub algorithms: Vec<String>,
    /// The members that were read, the best first.
    pub entries: Vec<Entry>,
    /// The tracings that are no copy or version of another.
    pub independent: usize,
    /// The gold standard, or else the consensus of independent tracings.
    pub reference: Option<Role>,
    pub reference_crossings: Vec<f64>,
    pub of_consensus: ByMorphometric,
    pub of_gold: ByMorphometric,
    pub turnout: Option<Turnout>,
    pub confidence: Option<f64>,
    pub confidence_low: Option<f64>,
    pub confidence_high: Option<f64>,
    /// As `summary.json` has it.
    pub image_vote: Option<String>,
    pub warnings: Vec<Warning>,
    /// The members and the gold standard, as the report spells them.
    pub files: Vec<String>,
}

/// An empty one if the report has no such file, as that of merge trees has not.
fn table(folder: &Path, name: &str) -> Result<Table, Problem> {
    let path = folder.join(name);
    let bytes =
        if path.exists() { arborage_swc::text::read_bytes(&path).map_err(Problem::from) } else { Ok(Vec::new()) };
    bytes.and_then(|bytes| Table::parse(&bytes)).map_err(|problem| problem.in_file(&path))
}

/// The rows of each `file`.
fn by_file(table: &Table) -> HashMap<&str, Vec<Record<'_>>> {
    let mut rows = HashMap::<_, Vec<_>>::new();
    for record in table.records() {
        rows.entry(record.text("file").unwrap_or_default()).or_default().push(record);
    }
    rows
}

fn rows_of<'a>(rows: &'a HashMap<&str, Vec<Record>>, file: &str) -> &'a [Record<'a>] {
    rows.get(file).map_or(&[], Vec::as_slice)
}

fn by_morphometric(rows: &[Record], column: &str) -> ByMorphometric {
    Morphometric::ALL.map(|measure| rows.iter().find(|row| row.text("measure") == Some(measure.name()))?.number(column))
}

fn crossings(rows: &[Record]) -> Vec<f64> {
    rows.iter().filter_map(|row| row.number("crossings")).collect()
}

fn losses(row: Record) -> Option<Losses> {
    row.number("loss_missing")?;
    Some(Losses::from_fn(|kind| row.number(&format!("loss_{kind}")).unwrap_or(0.0)))
}

fn regional_loss(row: &Record) -> Option<RegionalLoss> {
    let division = Division::ALL.into_iter().find(|division| row.text("by") == Some(division.name()))?;
    Some(RegionalLoss {
        division,
        region: division.regions().iter().find(|&&region| row.text("region") == Some(region))?,
        share_of_cable: row.number("share_of_cable")?,
        recall: row.number("recall"),
        losses: losses(*row)?,
    })
}

impl Findings {
    /// `fingerprint` is the report's.
    pub(super) fn read(subject: &Subject, fingerprint: &Fingerprint, folder: &Path) -> Result<Self, Problem> {
        let summary = StoredSummary::read(folder);
        let (gold, saved): (Option<String>, Vec<String>) =
            (summary.get("/parameters/gold"), summary.get("/choices/saved_results").unwrap_or_default());
        let of_files: HashMap<&str, &str> = fingerprint
            .files
            .iter()
            .map(String::as_str)
            .zip(subject.members.iter().map(|(_, own)| own.as_str()))
            .collect();
        // A fault may be that of an entry within a member's archive.
        let algorithm = |file: Option<&str>| {
            let mut paths = Path::new(file.unwrap_or_default()).ancestors().filter_map(Path::to_str);
            let of_gold = |path: &str| (Some(path) == gold.as_deref()).then_some("gold");
            paths.find_map(|path| of_files.get(path).copied().or(of_gold(path))).unwrap_or_default().to_owned()
        };
        let warning = |problem: StoredProblem| Warning {
            neuron: subject.name.clone(),
            algorithm: algorithm(problem.file.as_deref()),
            problem,
        };

        let members = table(folder, "members.csv")?;
        let tables = [table(folder, MORPHOMETRICS)?, table(folder, LOSSES)?, table(folder, SHOLL)?];
        let [morphometrics, regions, spheres] = tables.each_ref().map(by_file);
        let mut ranked = Vec::from_iter(members.records().filter_map(|row| Some((row.number("rank")?, row))));
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_tracing = |row: &Record| !saved.iter().any(|file| row.text("file") == Some(file));
        let independent = ranked.iter().filter(|(_, row)| is_tracing(row) && row.text("related_to").is_none()).count();
        let entry = |(_, row): &(f64, Record)| {
            let file = row.text("file").unwrap_or_default();
            Entry {
                algorithm: algorithm(Some(file)),
                row: row.place(),
                is_checked: independent > 1 && is_tracing(row),
                ratios: by_morphometric(rows_of(&morphometrics, file), "ratio"),
                regions: rows_of(&regions, file).iter().filter_map(regional_loss).collect(),
                crossings: crossings(rows_of(&spheres, file)),
            }
        };
        let confidence = summary.get("/consensus/confidence");
        let consensus = (confidence.is_some() && independent > 1).then_some(Role::Consensus);
        let reference = gold.as_ref().map(|_| Role::Gold).or(consensus);
        Ok(Self {
            algorithms: members.records().map(|row| algorithm(row.text("file"))).collect(),
            entries: ranked.iter().map(entry).collect(),
            independent,
            reference,
            reference_crossings: reference.map_or(Vec::new(), |role| crossings(rows_of(&spheres, role.name()))),
            of_consensus: by_morphometric(rows_of(&morphometrics, Role::Consensus.name()), "value"),
            of_gold: by_morphometric(rows_of(&morphometrics, Role::Gold.name()), "value"),
            turnout: summary.get("/consensus/independent_voters").and_then(Turnout::of),
            confidence,
            confidence_low: summary.get("/consensus/confidence_low"),
            confidence_high: summary.get("/consensus/confidence_high"),
            image_vote: summary.get("/choices/image_vote"),
            warnings: summary.get::<Vec<_>>("/problems").into_iter().flatten().map(warning).collect(),
            files: fingerprint.files.iter().cloned().chain(gold.clone()).collect(),
            members,
        })
    }

    pub fn warnings_about(&self, doubt: Doubt) -> impl Iterator<Item = &Warning> {
        self.warnings.iter().filter(move |warning| warning.problem.kind == StoredKind::Doubt(doubt))
    }

    /// The entry's row of `members.csv`.
    pub fn record(&self, entry: &Entry) -> Record<'_> {
        self.members.record(entry.row)
    }

    pub fn value(&self, entry: &Entry, measure: Measure) -> Option<f64> {
        self.record(entry).number(measure.name()).filter(|_| measure.needs_gold() || entry.is_checked)
    }

    pub fn losses(&self, entry: &Entry) -> Option<Losses> {
        losses(self.record(entry))
    }

    pub fn is_outlier(&self, entry: &Entry) -> bool {
        self.record(entry).is_true("outlier")
    }

    pub fn outliers(&self) -> usize {
        self.entries.iter().filter(|entry| self.is_outlier(entry)).count()
    }

    /// The algorithm with the best `score`, and that score.
    pub fn best(&self) -> Option<(&str, f64)> {
        self.entries.iter().find_map(|entry| Some((entry.algorithm.as_str(), self.value(entry, Measure::SCORE)?)))
    }
}
