//! The groups of flags that several commands take.

use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use rulevm::{Engine, Limits, Options, Pack, Pass, Passes, Rules, Setting, ShapeLimits, Stage};

use crate::config::Config;
use crate::wildcards::expanded;
use crate::{Failure, environment, packs, terminal};

/// The default options, with the flags that the library's messages may point to.
pub fn options() -> Options {
    let names = [
        (Setting::NestingLimit, "--nesting-limit"),
        (Setting::UnpackLimit, "--unpack-limit"),
        (Setting::RegexLimit, "--regex-limit"),
        (Setting::CallDepthLimit, "--call-depth-limit"),
        (Setting::WorkLimit, "--work-limit"),
        (Setting::MemoryLimit, "--memory-limit"),
        (Setting::AllFindings, "--max-findings 0"),
        (Setting::Ids, "--ids"),
        (Setting::Together, "--together"),
        (Setting::Previous, "--previous"),
    ];
    let mut options = Options::default();
    options.setting_names.extend(names.map(|(setting, flag)| (setting, flag.to_owned())));
    options
}

/// Accepts the names of these values.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    values: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T> {
    let values = values.to_vec();
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(move |given| {
        values.iter().copied().find(|&value| name(value) == given).ok_or("unknown name")
    })
}

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub struct RuleFlags {
    /// A .rule file, folder or bundle to run in place of the built-in rules; `builtin` keeps those too
    #[arg(long, value_name = "PATH")]
    rules: Vec<PathBuf>,
    /// Also run these packs of project rules; `rulevm packs` lists them
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pack: Vec<String>,
    /// Give a rule's parameter a value, such as min_width=900mm, or replace its table with a CSV or XLSX file
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
    /// An IDS specification to check as well
    #[arg(long, value_name = "FILE")]
    ids: Vec<PathBuf>,
    /// The configuration [default: the nearest rulevm.toml, here or above]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Read no rulevm.toml
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
}

impl RuleFlags {
    /// Whether the built-in rules are among those that run.
    pub fn are_shipped(&self, config: &Config) -> bool {
        let paths = given_or(&self.rules, &config.rules);
        paths.is_empty() || paths.iter().any(|path| path.as_os_str() == "builtin")
    }

    /// Gives the options the settings of the flags and of the configuration.
    pub fn set(&self, rules: &Rules, config: &Config, options: &mut Options) -> Result<(), Failure> {
        let mut settings = Options::default();
        settings.parameters.extend(self.set.iter().cloned());
        config.add_settings(rules, self.rules.is_empty(), &mut settings)?;
        rules.validate(&settings)?;
        options.parameters = settings.parameters;
        Ok(())
    }

    /// A whole code among `selected` brings in its pack.
    pub fn load(&self, selected: &[String]) -> Result<(Rules, Config), Failure> {
        let config = match &self.config {
            Some(path) => Config::read(path)?,
            None if self.no_config => Config::default(),
            None => Config::nearest()?,
        };
        let (mut sources, paths) = (environment::sources()?, given_or(&self.rules, &config.rules));
        if paths.is_empty() {
            sources.keep_builtin();
        }
        for path in expanded(paths) {
            sources.add_path(path)?;
        }
        let named = self.pack.iter().map(|name| Pack::named(name)).collect::<Result<Vec<_>, _>>()?;
        let implied = given_or(selected, &config.select).iter().filter_map(|code| packs::with_code(code));
        let implied: Vec<Pack> = implied.filter(|_| self.are_shipped(&config)).collect();
        for &pack in given_or(&named, &config.packs).iter().chain(&implied) {
            sources.add_pack(pack);
        }
        let mut rules = Rules::compile(&sources)?;
        for path in expanded(given_or(&self.ids, &config.ids)) {
            rules.add_ids_file(path)?;
        }
        rules.warnings().iter().for_each(|warning| terminal::diagnostics(warning));
        // Rules given by flags may lack codes that the configuration rightly names for its own.
        if self.rules.is_empty() && self.ids.is_empty() {
            config.validate(&rules)?;
        }
        Ok((rules, config))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub struct SelectionFlags {
    /// The stages to run [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of(&Stage::ALL, Stage::name))]
    stage: Vec<Stage>,
    /// Only these codes or prefixes; a full code turns on a rule that is off, CODE@N a superseded version
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub select: Vec<String>,
    /// Leave out these codes or prefixes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Also run the rules that are off by default
    #[arg(long)]
    all_rules: bool,
}

impl SelectionFlags {
    /// The configuration's options, with the flags over them. Tracing selects its rules, unless others are selected.
    pub fn options(&self, rules: &Rules, config: &Config, trace: &[String]) -> Result<Options, Failure> {
        let mut options = options();
        options.select = given_or(&self.select, trace).to_vec();
        options.ignore.clone_from(&self.ignore);
        options.trace = trace.to_vec();
        rules.validate(&options)?;

        options.select = given_or(&options.select, &config.select).to_vec();
        // Asking for a rule by name outranks a file that ignores it.
        let is_asked_for =
            |code: &String| self.select.iter().chain(trace).any(|asked| asked.eq_ignore_ascii_case(code));
        options.ignore.extend(config.ignore.iter().filter(|code| !is_asked_for(code)).cloned());
        options.stages = given_or(&self.stage, &config.stages).to_vec();
        options.all_rules = self.all_rules || config.all_rules;
        options.severities.clone_from(&config.severities);
        Ok(options)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Engine (never changes the result)")]
pub struct EngineFlags {
    /// The interpreter, the JIT, or whichever suits each loop
    #[arg(long, default_value = "auto", value_parser = one_of(&[Engine::Auto, Engine::Interpreter, Engine::Jit], Engine::name))]
    engine: Engine,
    /// Compile the rules without the optimiser
    #[arg(long)]
    no_optimize: bool,
    /// Compile the rules without these passes of the optimiser
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of(&Pass::ALL, Pass::name))]
    skip_pass: Vec<Pass>,
    /// How many threads work [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
}

impl EngineFlags {
    /// Must come before anything that needs the threads, such as loading rules.
    pub fn set_threads(&self) {
        if let Some(count) = self.threads.and_then(|count| NonZero::new(usize::from(count))) {
            rulevm::set_threads(count);
        }
    }

    pub fn apply(&self, options: &mut Options) {
        let passes = if self.no_optimize { Passes::NONE } else { Passes::ALL };
        options.passes = self.skip_pass.iter().fold(passes, |passes, &pass| passes.without(pass));
        options.engine = self.engine;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits (numbers take K, M or G)")]
pub struct LimitFlags {
    /// How deep lists may nest in a record
    #[arg(long, value_name = "N", default_value_t = Limits::default().step_nesting)]
    nesting_limit: u32,
    /// The size of a model once unpacked
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().unpacked_bytes, value_parser = bytes)]
    unpack_limit: u64,
    /// The size of one compiled regular expression
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().regex_bytes as u64, value_parser = bytes)]
    regex_limit: u64,
    /// How deep functions may call themselves
    #[arg(long, value_name = "N", default_value_t = Limits::default().call_depth,
        value_parser = value_parser!(u32).range(1..=i64::from(Limits::MAX_CALL_DEPTH)))]
    call_depth_limit: u32,
    /// The steps that a rule may take for each 4 MiB of model
    #[arg(long, value_name = "N", default_value_t = Limits::default().work, value_parser = |text: &str| scaled(text, 1000))]
    work_limit: u64,
    /// The memory that a rule may hold for each 32 MiB of model
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().memory, value_parser = bytes)]
    memory_limit: u64,
    /// The triangles of one body
    #[arg(long, value_name = "N", default_value_t = ShapeLimits::default().triangles, value_parser = |text: &str| scaled(text, 1000))]
    triangle_limit: u64,
    /// How deep mapped items, booleans and the parts of a whole may nest
    #[arg(long, value_name = "N", default_value_t = ShapeLimits::default().depth,
        value_parser = value_parser!(u32).range(1..=i64::from(ShapeLimits::MAX_DEPTH)))]
    shape_depth_limit: u32,
    /// The memory for a model's bodies; those that do not fit are built again when needed
    #[arg(long, value_name = "BYTES", default_value_t = ShapeLimits::default().cache_bytes, value_parser = bytes)]
    shape_cache_limit: u64,
}

impl LimitFlags {
    pub fn apply(&self, options: &mut Options) {
        let (limits, shapes) = (&mut options.limits, &mut options.shape_limits);
        shapes.triangles = self.triangle_limit;
        shapes.depth = self.shape_depth_limit;
        shapes.cache_bytes = self.shape_cache_limit;
        limits.step_nesting = self.nesting_limit;
        limits.unpacked_bytes = self.unpack_limit;
        limits.regex_bytes = usize::try_from(self.regex_limit).unwrap_or(usize::MAX);
        limits.call_depth = self.call_depth_limit;
        limits.work = self.work_limit;
        limits.memory = self.memory_limit;
    }
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as min_width=900mm")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

pub fn bytes(text: &str) -> Result<u64, &'static str> {
    scaled(text, 1024)
}

fn scaled(text: &str, thousand: u64) -> Result<u64, &'static str> {
    let (digits, suffix) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G"].iter().position(|known| known.eq_ignore_ascii_case(suffix));
    let number = || digits.parse::<u64>().ok()?.checked_mul(thousand.pow(power? as u32));
    number().ok_or("expected a whole number, such as 500, 64M or 2G")
}

fn given_or<'a, T>(given: &'a [T], otherwise: &'a [T]) -> &'a [T] {
    if given.is_empty() { otherwise } else { given }
}
