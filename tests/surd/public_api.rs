//! A client that names every public item with its type. Later releases must compile and run it, so
//! lines are only ever added here.

// Each type is written out, so that a change to it fails to compile here.
#![expect(clippy::type_complexity)]

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use surd::{
    Arithmetic, Attempt, Certified, Checked, Condition, Elimination, Error, ErrorKind, Evaluation,
    Export, Finding, Format, Job, Language, PassedOver, Program, Prover, Question, ReadOptions,
    Size, Source, Verdict, pde, rewrite, simplify, taylor,
};
use surd_check::Proved;

use crate::support::{example, folder_with};

type Outcome = Result<(), Error>;

#[test]
fn programs() -> Outcome {
    let program: Program = Program::parse("sqrt(x) / y > 1")?;
    assert_eq!(program.inputs().collect::<Vec<&str>>(), ["x", "y"]);
    assert_eq!(program.clone().to_string().trim(), "sqrt(x) / y > 1");
    let value: Evaluation = program.eval(&[("x", "4"), ("y", "1")], Arithmetic::Double)?;
    assert_eq!(value.to_string(), "true");
    let value = program.eval(&[("x", "4"), ("y", "0")], Arithmetic::Exact)?;
    assert!(
        value
            .undefined()
            .is_some_and(|cause: &Error| cause.message().contains("zero"))
    );

    let result: Elimination = surd::eliminate(&program)?;
    let Size {
        operations,
        degree,
        roots,
        divisions,
        functions,
        ..
    } = result.before();
    let _: (usize, Option<u64>) = (operations, degree);
    assert_eq!([roots, divisions, functions], [1usize, 1, 0]);
    assert_eq!(result.after().roots, 0);
    assert!(result.name() == "program" && result.steps() > 0 && !result.target().is_empty());
    let conditions: Vec<Condition> = result.conditions();
    let Condition {
        file, line, text, ..
    } = conditions[0].clone();
    assert_eq!(
        (file, line, text),
        ("program".to_string(), 1usize, "x >= 0".to_string())
    );
    let theorems: Vec<Proved> = surd_check::check(result.certificate().as_bytes())?;
    assert_eq!(
        (theorems[0].theory(), theorems[0].name()),
        ("elim", "program")
    );
    assert!(theorems[0].assumptions().is_empty() && !theorems[0].statement().is_empty());
    assert!(Program::read(example("nested.surd"))?.inputs().count() > 0);
    Ok(())
}

#[test]
fn errors() {
    let error: Error = Program::parse("x +").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    let place: surd::Place = error.place().unwrap();
    assert_eq!(
        (&place.file[..], place.line, place.column),
        ("program", 1, 4)
    );
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.clone().into();
    assert!(boxed.to_string().contains(error.message()));
    let _ = [
        ErrorKind::Rejected,
        ErrorKind::NoAnswer,
        ErrorKind::Internal,
    ];
    let refusal: surd_check::Error = surd_check::check(b"{").unwrap_err();
    assert_eq!(
        (refusal.kind(), refusal.line()),
        (surd_check::ErrorKind::Unreadable, None)
    );
    assert_eq!(Error::from(refusal).kind(), ErrorKind::Input);
}

#[test]
fn files_and_provers() -> Outcome {
    let folder = folder_with(&[(
        "a.txt",
        "(FPCore a (x) (< (/ 1 x) 2)) (FPCore b (x) (sin x))",
    )]);
    let mut options = ReadOptions::default();
    (options.format, options.entry) = (Some(Format::Fpcore), None::<String>);
    (options.include, options.exclude_undefined) = (Vec::<PathBuf>::new(), false);
    options.assume_pre = false;
    let _: Arithmetic = Arithmetic::Single;
    let source: Source = Source::read(folder.path().join("a.txt"), options)?;
    let (_, warnings): (&Program, &[String]) = (source.program()?, source.warnings());
    assert!(source.programs().len() == 1 && warnings.is_empty() && source.files().count() == 1);
    let mut job: Job = source.eliminate()?;
    let PassedOver { name, reason, .. } = &job.passed_over()[0];
    assert_eq!(
        (&name[..], reason.kind(), job.results().len()),
        ("b", ErrorKind::Input, 1)
    );
    job.use_fixed_point("16.8", "16.8")?;
    let formats = [
        Format::Surd,
        Format::Pvs,
        Format::Smt2,
        Format::Yices,
        Format::C,
        Format::Rust,
    ];
    let written: Vec<PathBuf> = job.write(folder.path(), &formats)?;

    let certificate = written.last().unwrap();
    let Checked {
        theorems,
        steps,
        files,
        unanswered,
        warnings,
        ..
    } = surd::check(certificate)?;
    let _: (Vec<PathBuf>, Vec<String>) = (files, warnings);
    assert!(theorems.len() == 1 && steps > 0usize && unanswered.len() == 1);
    for question in [Question::Steps, Question::Whole, Question::Conditions] {
        let export: Export = surd::export(certificate, Language::Smt2, question)?;
        assert!(export.text().contains("check-sat"));
        assert!(export.write(folder.path())?.ends_with(export.file_name()));
        let missing = folder.path().join("no-prover");
        let attempt: Result<Attempt, Error> =
            Prover::Z3.prove(&export, Some(&missing), Duration::from_secs(1));
        assert_eq!(attempt.unwrap_err().kind(), ErrorKind::NoAnswer);
    }
    let provers = [Prover::Coq, Prover::Pvs, Prover::Yices, Prover::Cvc5];
    assert_eq!(
        provers.map(Prover::language),
        [
            Language::Coq,
            Language::Pvs,
            Language::Yices,
            Language::Smt2
        ]
    );
    let _ = [Verdict::Proved, Verdict::Refuted, Verdict::Unknown];
    let _ = |it: Attempt| -> (
        Prover,
        String,
        Verdict,
        Option<String>,
        Option<String>,
        String,
        String,
        Vec<Finding>,
    ) {
        (
            it.prover,
            it.version,
            it.verdict,
            it.covers_only,
            it.trouble,
            it.certificate_sha256,
            it.export_sha256,
            it.obligations,
        )
    };
    let _ = |it: Finding| -> (
        String,
        Option<String>,
        Verdict,
        Option<String>,
        Vec<(String, String)>,
    ) { (it.name, it.purpose, it.verdict, it.detail, it.inputs) };
    Ok(())
}

#[test]
fn rewriting() -> Outcome {
    let first =
        |term: rewrite::Expression| (term.head() == "f").then(|| term.arguments()[0].to_string());
    let rewriter = rewrite::Rewriter::new()
        .function("first", first)
        .certify(true)
        .max_steps(100_000);
    let rewriter = rewriter
        .trace(Some(rewrite::TraceStyle::Latex))
        .trace(Some(rewrite::TraceStyle::Text));
    let rewrite::Rewriting {
        derivations,
        certified,
        ..
    } = rewriter.run("rule r: f(X_) -> X_\nderive d: f(a) by r")?;
    let rewrite::Derived {
        name,
        result,
        surprise,
        trace,
        ..
    } = derivations[0].clone();
    assert_eq!((&name[..], result), ("d", Some("a".to_string())));
    assert!(surprise.is_none() && trace.contains("f(a)"));
    let (certified, folder): (Certified, _) = (certified.unwrap(), folder_with(&[]));
    let path: PathBuf = certified.write(folder.path(), "d")?;
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        certified.certificate()
    );
    assert_eq!(certified.theorems()[0].theory(), "rewrite");
    assert!(
        rewrite::Rewriter::default()
            .run_file(example("derivative.rw"))?
            .certified
            .is_some()
    );

    let matches: rewrite::Solutions = rewrite::all_matches("g(X_, Y_)", "g(a, b)", &["g"])?;
    assert_eq!(matches.count(), 2);
    let found: Option<BTreeMap<String, String>> = rewrite::first_match("f(X_)", "f(a)", &[])?;
    assert_eq!(found.unwrap().into_values().collect::<Vec<_>>(), ["a"]);
    Ok(())
}

#[test]
fn simplifying() -> Outcome {
    let simplifier = simplify::Simplifier::new()
        .max_steps(100_000)
        .official(false);
    let simplify::Simplified {
        results, certified, ..
    } = simplifier.run("simplify abs(x)\nassume x > 0")?;
    let simplify::Outcome {
        line,
        text,
        surprise,
        warning,
        ..
    } = results[0].clone();
    assert_eq!((line, &text[..], warning), (1usize, "x", None::<String>));
    assert!(surprise.is_none() && certified.is_some());
    assert!(simplifier.run_file(example("signs.chiron"))?.results.len() > 1);

    let whole = simplify::Expression::parse("if(A, b, c)")?;
    assert!(whole.official().starts_with("(if") && whole.sub_expressions()?.len() >= 3);
    assert_eq!(whole.replace(&[2], "d")?.at(&[2])?.to_string(), "d");
    assert_eq!(whole.context_at(&[2], &[])?[0].to_string(), "A");
    Ok(())
}

#[test]
fn solving_pdes() -> Outcome {
    let solver = pde::Solver::new()
        .budget(1 << 30)
        .progress(|_: &str, _: f64| ());
    let text = "independent t\ndependent x, y\nsystem t: x_t = y, y_t = -x\ninitially x = 1, y = 0\npost degree 2 in x, y";
    let pde::Solved {
        answers, certified, ..
    } = solver.run(text)?;
    let pde::Answer { line, finding, .. } = answers[0].clone();
    assert!(line == 5usize && finding.is_proved() && certified.is_some());
    let pde::Finding::Relations {
        relations,
        is_known_complete,
        solutions,
        ..
    } = finding
    else {
        panic!("{finding:?}")
    };
    let pde::Relation {
        polynomial, proved, ..
    } = relations[0].clone();
    let _: (Vec<String>, bool) = (solutions, is_known_complete);
    assert!(proved && polynomial.contains("x^2"));
    let _ = |finding: pde::Finding| {
        if let pde::Finding::Precondition {
            equations,
            is_sufficient,
            ..
        } = finding
        {
            let _: (Vec<String>, bool) = (equations, is_sufficient);
        } else if let pde::Finding::Series(series) = finding {
            let _: Vec<(String, String)> = series;
        }
    };
    let laws = solver
        .run_file(example("wave.pde"))?
        .answers
        .remove(0)
        .finding;
    assert!(matches!(laws, pde::Finding::Laws(laws) if !laws.is_empty()));
    Ok(())
}

fn third_coefficient_of_exp<C: taylor::Coefficient>() -> Result<C, Error> {
    let space = taylor::Space::<C>::new(&[("x", "0")])?;
    let (x, f): (taylor::Series<C>, _) = (space.variable(0), space.unknown("f"));
    f.define(&(space.number("1")? + f.integral(0)))?;
    let _ = [
        x.exp(),
        x.log(),
        x.sin(),
        x.cos(),
        x.sinh(),
        x.cosh(),
        x.atan(),
        x.sqrt(),
    ];
    let _ = [
        x.pow("2")?,
        x.derivative(0),
        -&x,
        &x * &x,
        &x - &f,
        &x / &f,
        -x,
    ];
    assert_eq!(f.of_degree(2)?.len(), 1);
    f.coefficient(&[2])
}

#[test]
fn expanding() -> Outcome {
    let expander = taylor::Expander::new()
        .order(4)
        .certify(true)
        .doubles(false);
    let expanded: taylor::Expanded = expander.run("var x in [0, 0.5]\nf = exp(x)")?;
    assert!(expanded.plot()?.contains("<svg") && expanded.certified.is_some());
    assert_eq!((expanded.order, expanded.meets_tolerance), (4u32, true));
    let taylor::Approximation {
        name,
        polynomial,
        is_exact,
        remainder,
        pinched,
        obstacle,
        ..
    } = expanded.series[0].clone();
    assert!(name == "f" && polynomial.contains("x^4") && is_exact && remainder.is_some());
    let _: [Option<String>; 2] = [pinched, obstacle];
    assert!(
        taylor::Expander::default()
            .tolerance("1e-3")
            .run_file(example("airy.taylor"))?
            .meets_tolerance
    );

    assert_eq!(third_coefficient_of_exp::<f64>()?, 0.5);
    let half: taylor::Enclosure = third_coefficient_of_exp()?;
    assert!(half.is_exact() && half.to_f64() == 0.5 && half.to_string() == "1/2");
    Ok(())
}
