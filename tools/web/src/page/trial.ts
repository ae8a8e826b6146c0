// What the rule in the editor finds in the open models.
import { byId, counted, element, grouped, labelled } from "../../../viewer/src/page/nodes";
import type { Pair } from "../../../viewer/src/viewer/interface";
import { prose } from "./assistance";

/** As many findings of a rule are drawn. */
const DRAWN = 20;

// The parts of the JSON report that are read here.
interface Finding {
  model?: string;
  instance: number | null;
  entity: string | null;
  name: string | null;
  product?: { instance: number };
  site: { model?: string; instance: number; global_id?: string } | null;
  message: string;
  expected: string | null;
  observed: string | null;
}

interface Rule {
  code: string;
  severity: string;
  status: "pass" | "fail" | "na" | "error";
  error?: string | null;
  count: number;
  elements?: { selected: number; passed: number };
  notes?: { message: string; help: string; line: number }[];
  unchecked?: unknown[];
  findings: Finding[];
}

interface Model {
  path: string;
  error?: string | null;
  rules: Rule[];
}

function pairs(path: string, findings: Finding[]): Pair[] {
  return findings.flatMap(({ model, instance, product, site }): Pair[] => {
    const id = product?.instance ?? instance;
    const meets = site?.global_id && (site.instance !== id || site.model);
    return id === null ? [] : [[[model ?? path, String(id)], meets ? [site.model ?? path, String(site.instance)] : null]];
  });
}

export class Trial {
  constructor(private readonly show: (pairs: Pair[]) => void) {}

  say(text: string): void {
    this.fill([element("p", "faint lines", text)]);
  }

  draw({ models }: { models: Model[] }, hasView: boolean): void {
    this.fill(models.flatMap((model) => model.error
      ? [element("p", "error", `${model.path}: ${model.error}`)]
      : model.rules.map((rule) => this.rule(model.path, rule, hasView))));
  }

  private fill(nodes: HTMLElement[]): void {
    byId("trial").replaceChildren(...nodes);
    byId("trial").ariaBusy = "false";
  }

  private rule(path: string, rule: Rule, hasView: boolean): HTMLElement {
    const shower = (label: string, findings: Finding[]) => {
      const shown = pairs(path, findings);
      return hasView && shown.length > 0 && Object.assign(element("button", "small", label), { onclick: () => this.show(shown) });
    };
    const word = { pass: "pass", fail: counted(rule.count, "finding"), na: "selects nothing", error: "not checked" }[rule.status];
    const { elements, unchecked = [], notes = [] } = rule;
    return element("section", "",
      element("h3", "",
        element("span", `badge ${rule.status === "fail" ? rule.severity : rule.status}`, word),
        element("span", "name", ` ${rule.code} in ${path}`, elements && element("span", "faint", `, ${grouped(elements.passed)} of ${grouped(elements.selected)} pass`)),
        rule.count > 1 && shower(rule.count > rule.findings.length ? `Show the first ${rule.findings.length}` : "Show all", rule.findings)),
      rule.error && element("p", "error", rule.error),
      unchecked.length > 0 && element("p", "error", `${counted(unchecked.length, "element")} could not be checked.`),
      ...notes.map((note) => element("p", "note", element("span", "badge warning", `line ${note.line}`), " ", prose(`${note.message} ${note.help}`))),
      element("ul", "", ...rule.findings.slice(0, DRAWN).map((finding) => element("li", "finding",
        element("div", "name",
          element("strong", "", finding.name ?? finding.entity ?? "The model"),
          finding.instance !== null && element("span", "faint", ` #${finding.instance}`),
          element("p", "", finding.message),
          labelled("Expected", finding.expected ?? ""),
          labelled("Observed", finding.observed ?? "")),
        shower("Show", [finding])))),
      rule.count > DRAWN && element("p", "faint", `And ${grouped(rule.count - DRAWN)} more. Add the rule to the check to list them.`));
  }
}
