// Checks, reports and fixes. Models stay in memory from one check to the next.
import { Model, Reports, Rules } from "rulevm-module";

import { type Bytes, type Dropped, type Job, MOST_BYTES } from "../protocol";
import { bytesOf, held } from "./files";

/** As many findings of a rule as the command lists. */
const LISTED = 1000;
/** And of a rule that is being typed. */
const LISTED_OF_DRAFT = 200;

/** What a purpose changes in the form's choices. */
interface Purpose {
  listed?: number;
  fingerprints?: boolean;
  pictures?: boolean;
  standard?: boolean;
  packs?: string[];
  only?: string;
}

interface Opened {
  model: Model;
  listsAll: boolean;
  vocabulary?: string;
}

const settings = (job: Job, purpose: Purpose): string =>
  JSON.stringify({ ...job.choices, listed: LISTED, fingerprints: false, mostBytes: MOST_BYTES, ...purpose });

const dropped = (job: Job): Dropped[] => job.models.flatMap(({ current, previous }) => (previous ? [current, previous] : [current]));

/** An object of the module is not freed after a crash, since that would crash again and hide the reason. */
async function using<Held extends { free(): void }, Result>(made: Held, use: (it: Held) => Promise<Result> | Result): Promise<Result> {
  try {
    const result = await use(made);
    made.free();
    return result;
  } catch (error) {
    if (typeof error === "string") made.free();
    throw error;
  }
}

export function checking(tell: (progress: number, doing: string) => void) {
  const models = new Map<number, Opened>();
  let last: { key: string; reports: Reports } | undefined;
  const keyOf = (job: Job) => JSON.stringify([job.models, job.files.map((it) => [it.name, it.size, it.lastModified]), job.choices]);
  const rulesOf = async (job: Job, purpose: Purpose) => new Rules(await held(job.files), settings(job, purpose));

  function keepOnly(wanted: Dropped[]): void {
    for (const [id, { model }] of models) {
      if (wanted.some((it) => it.id === id)) continue;
      model.free();
      models.delete(id);
    }
  }

  /** The reader lists its own findings, so a model is read again when all of them are wanted. */
  async function open(job: Job, { id, file }: Dropped, listsAll = false) {
    const known = models.get(id);
    if (known && (known.listsAll || !listsAll)) return known;
    keepOnly(dropped(job).filter((it) => it.id !== id));
    const opened: Opened = { model: new Model(file.name, await bytesOf(file), settings(job, listsAll ? { listed: 0 } : {})), listsAll };
    models.set(id, opened);
    return opened;
  }

  async function run(job: Job, purpose: Purpose): Promise<Reports> {
    const total = dropped(job).reduce((sum, { file }) => sum + file.size, 0);
    if (total > MOST_BYTES) {
      throw `These models have ${(total / 1e9).toFixed(1)} GB, which is too large for a browser: it can hold ${MOST_BYTES / 1e9} GB of them. Check them with the command rulevm, which has no such limit.`;
    }
    keepOnly(dropped(job));
    let done = 0;
    const step = (doing: string, { file }: Dropped) => {
      tell(0.05 + (0.85 * done) / (2 * total || 1), `${doing} ${file.name}`);
      done += file.size;
    };
    const read = async (model: Dropped) => {
      step("Reading", model);
      const opened = await open(job, model, purpose.listed === 0);
      step("Checking", model);
      return opened.model;
    };
    return using(await rulesOf(job, purpose), async (rules) => {
      rules.validate();
      const reports = new Reports();
      for (const { current, previous } of job.models) {
        reports.check(rules, await read(current));
        if (previous) reports.compare(rules, await read(previous));
      }
      tell(0.9, job.choices.together ? "Checking the models together" : "Writing the report");
      reports.finish(rules, job.choices.together);
      return reports;
    });
  }

  const written = async (job: Job, purpose: Purpose, format: string) => using(await run(job, purpose), (it) => it.write(format) as Bytes);

  return {
    describe: async (job: Job) => using(await rulesOf(job, {}), (rules) => JSON.parse(rules.describe())),

    async check(job: Job) {
      last?.reports.free();
      last = undefined;
      const started = performance.now();
      last = { key: keyOf(job), reports: await run(job, {}) };
      const html = last.reports.write("html") as Bytes;
      return { verdicts: JSON.parse(last.reports.verdicts()), html, seconds: (performance.now() - started) / 1000 };
    },

    async write(job: Job, format: string) {
      if (format === "xlsx") return written(job, { listed: 0, pictures: false }, format);
      if (format === "sarif") return written(job, { fingerprints: true, pictures: false }, format);
      return last?.key === keyOf(job) ? (last.reports.write(format) as Bytes) : written(job, {}, format);
    },

    async fix(job: Job, model: File, target: string, isUnsafe: boolean) {
      tell(0.1, `Fixing ${model.name}`);
      // A fix holds two versions of the file, so a large model needs the room.
      if (model.size > MOST_BYTES / 10) keepOnly([]);
      return using(await rulesOf(job, { pictures: false }), async (rules) => {
        const fixed = rules.fix(model.name, await bytesOf(model), target, isUnsafe);
        return { summary: fixed.summary, bytes: fixed.into_bytes() as Bytes };
      });
    },

    tryOut: (job: Job, only: string) =>
      written(job, { only, standard: false, packs: [], pictures: false, listed: LISTED_OF_DRAFT }, "json"),

    async vocabularies(job: Job) {
      const all: string[] = [];
      for (const { current } of job.models) {
        const opened = await open(job, current);
        all.push((opened.vocabulary ??= opened.model.vocabulary()));
      }
      return all;
    },
  };
}
