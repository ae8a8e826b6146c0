// The data that a report embeds. tools/library/report/html/data.rs has the same types.
import type { Marks, PackedScene } from "../viewer/interface";

export interface Rule {
  model: number;
  code: string;
  title: string;
  description: string;
  stage: string;
  severity: "error" | "warning";
  status: "pass" | "fail" | "na" | "error";
  /** Who can mend its findings, as advice. */
  mender: string;
  error: string | null;
  unchecked: string[];
  count: number;
  unlisted: number;
}

export interface Group {
  rule: number;
  message: string;
  types: string | null;
  /** Of its findings, listed or not. */
  count: number;
}

export interface Scene extends PackedScene {
  path: string;
  boxed: number;
  leftOut: number;
  unbuilt: number;
}

export interface Data {
  models: { path: string; ensemble: number }[];
  rules: Rule[];
  groups: Group[];
  texts: string[];
  /** The group's position, then positions in `texts` in the order of `FIELDS`. */
  findings: number[][];
  /** One for each finding, if there is a scene. */
  marks: Marks[];
  ensembles: Scene[][];
  advice: string;
}

const FIELDS = [
  "subject", "name", "globalId", "line", "site", "product", "productId",
  "constraint", "message", "expected", "observed", "help", "excerpt", "contact", "storey", "fix",
] as const;

export type Texts = Record<(typeof FIELDS)[number], string>;

export const data = JSON.parse(document.getElementById("data")?.textContent ?? "") as Data;
export const severalModels = data.models.length > 1;

// A finding is known by its position.
export const groupOf = (finding: number): number => data.findings[finding][0];
export const ruleOf = (finding: number): Rule => data.rules[data.groups[groupOf(finding)].rule];
export const ensembleOf = (finding: number): number => data.models[ruleOf(finding).model].ensemble;

export function textsOf(finding: number): Texts {
  const entries = FIELDS.map((field, at) => [field, data.texts[data.findings[finding][at + 1]]]);
  return Object.fromEntries(entries) as Texts;
}
