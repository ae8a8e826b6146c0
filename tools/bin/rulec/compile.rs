//! `rulec compile`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use rulevm::testing::RuleFile;
use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Form, Options, Pass, Passes, compile, emit, syntax};

use crate::output::{self, Failure, Verdict, counted};

#[derive(clap::Args)]
pub struct Arguments {
    /// Rule files, or folders to search for them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Where to write [default: rules.rvm, or standard output with --emit]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Print an intermediate form instead of writing a bundle
    #[arg(long, value_name = "FORM")]
    emit: Option<Emit>,
    /// Print the form for this schema only
    #[arg(long, requires = "emit", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(SchemaId::ALL.map(SchemaId::name))
        .try_map(|name| SchemaId::from_name(&name).ok_or("no such schema")))]
    schema: Option<SchemaId>,
    /// Leave out every optimisation pass
    #[arg(long)]
    no_optimize: bool,
    /// Leave out these optimisation passes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(Pass::ALL.map(Pass::name))
        .try_map(|name| Pass::named(&name).ok_or("no such pass")))]
    skip_pass: Vec<Pass>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The syntax tree
    Ast,
    /// The plan as the type checker makes it
    Plan,
    /// The plan after each optimisation pass
    Passes,
    /// The plan after all passes
    Optimized,
    /// The register bytecode
    Bytecode,
    /// The JIT's input to Cranelift
    Clif,
}

pub fn run(arguments: &Arguments) -> Result<Verdict, Failure> {
    let project = crate::load(&arguments.paths)?;
    let sources = project.sources();
    let target = arguments.output.as_deref();
    output::protect(target, project.files().iter().map(RuleFile::path))?;
    let passes = if arguments.no_optimize { Passes::NONE } else { Passes::ALL };
    let options = Options {
        passes: arguments.skip_pass.iter().fold(passes, |passes, pass| passes.without(*pass)),
        schemas: arguments.schema.map_or(SchemaId::ALL.to_vec(), |schema| vec![schema]),
        ..Options::default()
    };
    let rejected = |errors: Vec<Diagnostic>| output::rejected(&errors, &sources);
    let text = match arguments.emit {
        Some(Emit::Ast) => project.files().iter().map(|file| tree(&file.source)).collect::<Result<_, _>>()?,
        Some(Emit::Plan) => emit(&sources, &options, Form::Plan).map_err(rejected)?,
        Some(Emit::Passes) => emit(&sources, &options, Form::Passes).map_err(rejected)?,
        Some(Emit::Optimized) => emit(&sources, &options, Form::Optimized).map_err(rejected)?,
        Some(Emit::Bytecode) => emit(&sources, &options, Form::Bytecode).map_err(rejected)?,
        Some(Emit::Clif) => clif(&compile(&sources, &options).map_err(rejected)?.bundle)?,
        None => {
            let mut compiled = compile(&sources, &options).map_err(rejected)?;
            compiled.warnings.retain(|warning| !project.is_borrowed(warning.span));
            output::show(&compiled.warnings, &sources);
            let target = target.unwrap_or(Path::new("rules.rvm"));
            output::deliver(Some(target), &compiled.bundle.to_bytes())?;
            let rules = counted(compiled.bundle.rules().len(), "rule");
            output::complain(&format!("compiled {rules} into {}\n", target.display()));
            return Ok(Verdict::Success);
        }
    };
    output::deliver(target, text.as_bytes())?;
    Ok(Verdict::Success)
}

fn tree(source: &Source) -> Result<String, Failure> {
    match syntax::parse(0, &source.text) {
        (file, errors) if errors.is_empty() => Ok(format!("// {}\n{}", source.name, syntax::print(&file))),
        (_, errors) => Err(output::rejected(&errors, std::slice::from_ref(source))),
    }
}

#[cfg(feature = "jit")]
fn clif(bundle: &rulevm_compiler::Bundle) -> Result<String, Failure> {
    let mut text = String::new();
    for schema in SchemaId::ALL {
        for stage in rulevm_compiler::rule::Stage::ALL {
            let program =
                bundle.program(schema, stage).map_err(|error| Failure::Refused(error.to_string()))?;
            if let Some(program) = program {
                let code = rulevm_vm::clif(program).map_err(|error| Failure::Refused(error.to_string()))?;
                text += &format!("; {schema}, stage {}\n{code}", stage.name());
            }
        }
    }
    Ok(text)
}

#[cfg(not(feature = "jit"))]
fn clif(_: &rulevm_compiler::Bundle) -> Result<String, Failure> {
    Err(Failure::Refused("this rulec was built without the `jit` feature".into()))
}
