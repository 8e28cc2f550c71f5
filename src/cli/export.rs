use std::path::PathBuf;

use serde_json::json;

use super::{Report, counted};
use crate::error::Result;
use crate::{Export, Language, Question, export};

/// Restate a certificate for Coq, PVS or an SMT solver
#[derive(clap::Args)]
#[command(after_help = "Example: surd export out/cd2d.cert.json --to coq")]
pub struct Arguments {
    /// The language to write
    #[arg(long)]
    to: Language,
    #[command(flatten)]
    request: Request,
}

#[derive(clap::Args)]
pub struct Request {
    /// The certificate
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// The folder for the export
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    pub output: PathBuf,
    /// Ask a solver for the whole theorem in one query, instead of step by step
    #[arg(long)]
    whole: bool,
    /// Ask a solver instead whether each root and division of the source is always defined
    #[arg(long, conflicts_with = "whole")]
    conditions: bool,
}

impl Request {
    pub fn export(&self, language: Language) -> Result<Export> {
        let question = match (self.whole, self.conditions) {
            (true, _) => Question::Whole,
            (_, true) => Question::Conditions,
            _ => Question::Steps,
        };
        export(&self.certificate, language, question)
    }
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let export = arguments.request.export(arguments.to)?;
    let path = export.write(&arguments.request.output)?.display().to_string();
    let obligations = export.document.obligations.len();
    Ok(Report {
        text: format!("Wrote {path} ({})\n", counted(obligations, "obligation")),
        json: json!({"written": [path], "obligations": obligations}),
        status: 0,
    })
}
