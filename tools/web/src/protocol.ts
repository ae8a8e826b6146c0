// What the page asks its workers, and what they answer.

/** The models of one check may have this many bytes. With what is read from them, that nears WebAssembly's 4 GB. */
export const MOST_BYTES = 1e9;

/** The choices of the form. module/settings.rs reads them. */
export interface Choices {
  standard: boolean;
  packs: string[];
  parameters: Record<string, string>;
  roles: [role: string, name: string][];
  pictures: boolean;
  together: boolean;
}

export interface Dropped {
  /** Another file of the same name has another. */
  id: number;
  file: File;
}

export interface Job {
  models: { current: Dropped; previous?: Dropped }[];
  /** Rules, spreadsheets and IDS files. */
  files: File[];
  choices: Choices;
}

export interface Parameter {
  name: string;
  description: string;
  default: string;
  isTable: boolean;
}

export interface Verdict {
  name: string;
  status: string;
  tally: string;
}

export interface Draft {
  name: string;
  text: string;
}

export interface Stretch {
  from: number;
  to: number;
}

export interface Problem extends Stretch {
  level: "error" | "warning" | "note";
  message: string;
  help: string | null;
  fix: { title: string; edits: (Stretch & { insert: string })[] } | null;
}

export interface Offer {
  label: string;
  kind: string;
  detail: string;
  doc: string;
  insert: [before: string, after: string];
  rank: number;
}

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Calls {
  describe(job: Job): { parameters: Parameter[]; warnings: string[] };
  /** `seconds` is the time of reading and checking. */
  check(job: Job): { verdicts: Verdict[]; html: Bytes; seconds: number };
  write(job: Job, format: string): Bytes;
  fix(job: Job, model: File, target: string, isUnsafe: boolean): { summary: string; bytes: Bytes };
  /** The JSON report of the rules in one of the files. */
  tryOut(job: Job, only: string): Bytes;
  vocabularies(job: Job): string[];

  prepareEditor(files: File[], vocabularies: string[]): null;
  problems(draft: Draft): Problem[];
  complete(draft: Draft, position: number): Stretch & { items: Offer[] };
  hover(draft: Draft, position: number): (Stretch & { code: string; doc: string }) | null;
  format(draft: Draft): string | null;
}

export type Request = { module: WebAssembly.Module } | { call: keyof Calls; values: unknown[] };

export type Reply =
  | { result: unknown }
  | { progress: number; doing: string }
  /** The input is at fault. */
  | { refusal: string }
  /** The module has stopped, and its worker is of no more use. */
  | { crash: string };
