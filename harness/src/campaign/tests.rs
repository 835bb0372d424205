use std::path::Path;
use std::time::Duration;

use arbitrary::Unstructured;
use proptest::prelude::*;

use super::*;
use crate::program::{self, Case, DEFAULT_SIZE, GenerateOptions, seed_bytes};
use crate::stop::Limit;
use crate::testing::seeded;

/// Stands in for a tool that fails on the cases that have all of some features.
struct Allergic(Subject, Vec<String>);

fn allergic(features: &[&str]) -> Allergic {
    let subject =
        Subject { kind: SubjectKind::Consumer, name: "tool".into(), version: "1".into(), arguments: Vec::new() };
    Allergic(subject, features.iter().map(|&feature| feature.into()).collect())
}

impl Checker for Allergic {
    fn subject(&self) -> &Subject {
        &self.0
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        let mut case =
            program::generate(&mut Unstructured::new(&seed_bytes(seed, size)), GenerateOptions::everything(size));
        case.dialect.insert("some.choice".into(), "on".into());
        case
    }

    fn batch_size(&self) -> usize {
        16
    }

    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let verdict = |case: &Case| {
            let features = self.features(case);
            let mut verdict = Verdict { checked: 1, ..Verdict::default() };
            verdict.count(Figure::Variables, features.len());
            if self.1.iter().all(|feature| features.contains(feature)) {
                let files = vec![Attachment { path: format!("in/{}.txt", features.len()), bytes: b"```".into() }];
                verdict.fail(ToolFailure {
                    files,
                    ..ToolFailure::new(FailureKind::Wrong, Signature::new(&self.1), "it sneezes")
                });
            }
            verdict
        };
        Ok(cases.iter().map(verdict).collect())
    }

    fn features(&self, case: &Case) -> Vec<String> {
        let structural = program::features(case, &case.compile().unwrap());
        structural.into_iter().chain(program::computing_features(&case.program)).map(String::from).collect()
    }
}

impl Campaign {
    pub(super) fn for_test(seed: u64, cases: u64, out: &Path) -> Self {
        Self {
            seed,
            size: DEFAULT_SIZE,
            saved: Vec::new(),
            cases: Some(cases),
            time: None,
            shard: Shard::WHOLE,
            jobs: 2,
            known: KnownSignatures::default(),
            reduce_time: None,
            baseline: None,
            max_lost: None,
            max_unsupported: None,
            out: out.into(),
            always_writes: true,
        }
    }
}

fn run(campaign: &Campaign, checker: &dyn Checker) -> CampaignSummary {
    campaign.run(checker, &|_| {}).unwrap().summary
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn reduction_keeps_the_signature_and_leaves_little_else(seed: u64, first: prop::sample::Index, second: prop::sample::Index) {
        let out = tempfile::tempdir().unwrap();
        let original = allergic(&[]).generate(seed, DEFAULT_SIZE);
        let features = allergic(&[]).features(&original);
        let checker = allergic(&[first.get(&features).as_str(), second.get(&features).as_str()]);
        let campaign = Campaign { reduce_time: Some(Duration::MAX), ..Campaign::for_test(seed, 1, out.path()) };
        let [finding] = &run(&campaign, &checker).findings(out.path()).unwrap()[..] else { panic!("expected one finding") };
        let reduced = finding.parse_case().unwrap();
        prop_assert!(finding.reduced && reduced.dialect.is_empty());
        prop_assert!(checker.check(&[reduced]).unwrap()[0].failure(&finding.failure.signature).is_some());
        prop_assert!(finding.case.lines().count() <= 45, "{}", finding.case);
        let attachments = std::fs::read_dir(finding.failure.signature.folder_in(out.path()).join("in")).unwrap();
        prop_assert_eq!(attachments.count(), 1);
    }
}

#[test]
fn every_type_and_statement_of_a_compilers_programs_is_shrunk() {
    let mut seen = std::collections::BTreeSet::new();
    for (language, seed) in crate::language::ALL.iter().flat_map(|language| (0..20).map(move |seed| (*language, seed)))
    {
        let case = crate::language::generate(language, seed, 12, program::Generation::LATEST);
        for feature in program::computing_features(&case.program).into_iter().filter(|&feature| seen.insert(feature)) {
            let (out, saved) = (tempfile::tempdir().unwrap(), vec![("a.case".into(), case.clone())]);
            let campaign = Campaign { saved, reduce_time: Some(Duration::MAX), ..Campaign::for_test(0, 1, out.path()) };
            let finding = run(&campaign, &allergic(&[feature])).findings(out.path()).unwrap().remove(0);
            assert!(finding.reduced && finding.case.lines().count() <= 20, "{feature}: {}", finding.case);
        }
    }
    assert!(seen.len() >= 45, "{seen:?}");
}

#[test]
fn merged_shards_equal_the_whole_however_they_are_counted() {
    let (out, checker) = (tempfile::tempdir().unwrap(), allergic(&["loop", "method"]));
    let campaign = |name: &str| Campaign::for_test(7, 50, &out.path().join(name));
    let whole = run(&campaign("whole"), &checker);
    assert_eq!((whole.cases, whole.holds()), (50, false));
    let shard = |index| {
        let campaign = Campaign { shard: format!("{index}/3").parse().unwrap(), ..campaign(&format!("shard{index}")) };
        run(&campaign, &checker);
        campaign.out
    };
    let (shards, merged) = ([0, 1, 2, 3].map(shard), out.path().join("merged"));
    for folders in [&shards[..3], &shards[1..]] {
        let sum = merge(folders, &merged, None).unwrap().summary;
        assert_eq!((sum.missing_shards().count(), sum.findings(&merged).unwrap().len()), (0, 1));
        assert_eq!(CampaignSummary { runs: whole.runs.clone(), ..sum }, whole);
    }
    assert_eq!(merge(&shards[1..3], &merged, None).unwrap().summary.missing_shards().count(), 1);
    for twice in [shards.to_vec(), vec![shards[2].clone(), campaign("whole").out]] {
        assert!(merge(&twice, &merged, None).unwrap_err().to_string().contains("is in an earlier folder too"));
    }
}

#[test]
fn only_a_new_signature_or_checking_nothing_fails() {
    let (out, checker) = (tempfile::tempdir().unwrap(), allergic(&["loop", "method"]));
    let holds = |known: &str, cases| {
        let known = KnownSignatures::parse(known.as_bytes()).unwrap();
        run(&Campaign { known, ..Campaign::for_test(7, cases, out.path()) }, &checker).holds()
    };
    assert!(holds("\u{feff}scopesmith known 1\r\n\r\nloop.method # accepted\r\n", 50));
    assert!(holds("# accepted\rloop.method\r", 50));
    assert!(!holds("loop", 50));
    assert!(!holds("", 0));
    assert!(KnownSignatures::parse(b"a.b\n../up").unwrap_err().to_string().starts_with("line 2:"));
}

#[test]
fn a_finding_that_does_not_reproduce_is_left_alone() {
    let out = tempfile::tempdir().unwrap();
    let before = run(&Campaign::for_test(1, 1, out.path()), &allergic(&["probe"])).findings(out.path()).unwrap();
    let folder = before[0].failure.signature.folder_in(out.path());
    assert_eq!(reduce_finding(&allergic(&["none"]), &folder, 1, Duration::MAX).unwrap(), Reduction::NotReproduced);
    assert_eq!(FindingFolder::load(&folder).unwrap(), before[0]);
}

#[test]
fn a_signature_keeps_all_its_seeds_and_the_same_examples_in_shards() {
    let (out, mut checker) = (tempfile::tempdir().unwrap(), allergic(&["loop"]));
    checker.0.kind = SubjectKind::Compiler;
    let campaign = |name: &str, shard: &str| Campaign {
        shard: shard.parse().unwrap(),
        ..Campaign::for_test(7, 30, &out.path().join(name))
    };
    let examples = |name: &str| -> Vec<u64> {
        let folders = examples::Examples::folders_in(&out.path().join(name).join("loop"));
        let mut seeds: Vec<u64> = folders.iter().map(|folder| FindingFolder::load(folder).unwrap().seed).collect();
        seeds.sort_unstable();
        seeds
    };
    let group = run(&campaign("whole", "1/1"), &checker).signatures.pop_first().unwrap().1;
    let has_loop = |seed: &u64| checker.features(&checker.generate(*seed, DEFAULT_SIZE)).contains(&"loop".into());
    assert_eq!(group.seeds, (7..37).filter(has_loop).collect::<Vec<_>>());
    assert_eq!(examples("whole"), group.seeds[1..4]);

    let shards = ["1/2", "2/2"].map(|shard| campaign(&shard[..1], shard));
    for shard in &shards {
        run(shard, &checker);
    }
    let merged = merge(&shards.map(|shard| shard.out), &out.path().join("merged"), None).unwrap().summary;
    assert_eq!((&merged.signatures[&Signature::new(["loop"])].seeds, examples("merged").len()), (&group.seeds, 3));

    run(&Campaign::for_test(100, 1, &out.path().join("whole")), &checker);
    assert_eq!((examples("whole"), examples("whole/earlier-1")), (vec![], group.seeds[1..4].into()));
}

#[test]
fn only_losses_that_the_gains_outnumber_are_accepted() {
    let items = |count: usize| vec!["a1 at probe 1".to_owned(); count];
    let failing = |accepts_net_gain, became_wrong, newly_lost, gained| {
        let regressions =
            vec![Regression { seed: 0, became_wrong: items(became_wrong), newly_lost: items(newly_lost) }];
        let gained = vec![Improvement { seed: 1, items: items(gained) }];
        BaselineComparison { regressions, fixed: gained.clone(), gained, accepts_net_gain, compared: 2 }.failing().len()
    };
    assert_eq!(
        [failing(true, 0, 2, 3), failing(false, 0, 2, 3), failing(true, 0, 4, 3), failing(true, 1, 0, 9)],
        [0, 1, 1, 1]
    );
}

#[test]
fn what_the_user_leaves_open_of_the_seeds_follows_the_saved_cases_the_baseline_or_the_time() {
    let folder = tempfile::tempdir().unwrap();
    let plain = Campaign::for_test(7, 3, folder.path());
    let seeds = |campaign: &Campaign, seed, cases| {
        let Campaign { seed, cases, .. } = campaign.clone().with_seeds(seed, cases);
        (seed, cases)
    };
    assert_eq!(seeds(&plain, None, None), (0, Some(100)));
    let timed = Campaign { time: Some(Duration::from_secs(1)), ..plain.clone() };
    assert_eq!([seeds(&timed, Some(5), None), seeds(&timed, None, Some(2))], [(5, None), (0, Some(2))]);
    let saved = Campaign { saved: vec![("a.case".into(), Case::from_seed(1))], ..timed.clone() };
    assert_eq!(seeds(&saved, None, None), (0, Some(1)));

    let mut compiler = allergic(&["nothing"]);
    compiler.0.kind = SubjectKind::Compiler;
    run(&plain, &compiler);
    let repeated = Campaign { baseline: Some(Baseline::load(folder.path()).unwrap()), ..timed };
    assert_eq!([seeds(&repeated, None, None), seeds(&repeated, Some(8), None)], [(7, Some(3)), (8, Some(2))]);
}

#[test]
fn a_campaign_may_not_write_over_its_baseline_by_any_name() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Baseline::refuse_as_out(folder.path(), &folder.path().join(".")).is_err());
    assert!(Baseline::refuse_as_out(folder.path(), &folder.path().join("new")).is_ok());
}

#[test]
fn a_case_that_cannot_be_checked_keeps_its_place_among_the_verdicts() {
    let cases = [Err(None), Ok(1), Err(Some(Limit::Interpreter)), Ok(2)];
    let check =
        |cases: &[u64]| Ok::<_, ()>(cases.iter().map(|&checked| Verdict { checked, ..Verdict::default() }).collect());
    let verdicts = Verdict::of_each(cases.into_iter(), check).unwrap();
    assert!(verdicts.iter().map(|verdict| (verdict.checked, verdict.limits.len())).eq([
        (0, 0),
        (1, 0),
        (0, 1),
        (2, 0)
    ]));
}
