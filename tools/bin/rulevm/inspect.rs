//! `rulevm inspect`: shows a rule's author what there is to check in a model.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rulevm::{Model, Stage, write_json};

use crate::flags::{self, EngineFlags, LimitFlags};
use crate::{Exit, Failure, model_file, terminal};

#[derive(Args)]
pub struct Arguments {
    /// The model, or - for standard input
    model: PathBuf,
    /// Only these entities or kinds, such as IfcDoor,IfcLightFixture
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    entity: Vec<String>,
    /// How to print it
    #[arg(short, long, default_value = "text")]
    format: InspectFormat,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum InspectFormat {
    Text,
    Json,
}

pub fn run(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.engine.set_threads();
    let mut options = flags::options();
    arguments.engine.apply(&mut options);
    arguments.limits.apply(&mut options);
    // The reader need neither check the schema nor keep the faults that it finds.
    (options.stages, options.max_findings) = (vec![Stage::Rules], 1);
    let name = arguments.model.to_string_lossy();
    let read = model_file::with_bytes(&arguments.model, |bytes| {
        Model::read(&name, bytes, &options)?.inspect(&options)
    });
    let mut inventory = read.map_err(|cause| Failure::Usage(format!("{name}: {cause}")))??;
    let names = |wanted: &String, entity: &rulevm::EntityInUse| {
        wanted.eq_ignore_ascii_case(entity.entity) || wanted.eq_ignore_ascii_case(&entity.kind)
    };
    for wanted in
        arguments.entity.iter().filter(|wanted| !inventory.entities.iter().any(|it| names(wanted, it)))
    {
        terminal::note(format_args!(
            "the model has no {wanted}; without --entity, all that it has is listed"
        ));
    }
    inventory
        .entities
        .retain(|it| arguments.entity.is_empty() || arguments.entity.iter().any(|wanted| names(wanted, it)));
    terminal::print(|out| match arguments.format {
        InspectFormat::Text => inventory.write_text(out),
        InspectFormat::Json => write_json(&inventory, out),
    })?;
    Ok(Exit::Clean)
}
