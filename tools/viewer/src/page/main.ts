// The report's script: what the reader has filtered and chosen, and what is drawn again when that changes.
import type { Picked } from "../viewer/interface";
import { type Rule, data, groupOf, severalModels } from "./data";
import { drawFindings } from "./findings";
import { drawGroups } from "./groups";
import { byId, field, grouped, press } from "./nodes";
import { Panel } from "./panel";
import { drawChart, drawRules, merged } from "./rules";
import { ofElement, withWords } from "./search";

const PAGE = 50;
const PRINTED = 2000;
const FILTERS = ["model", "stage", "severity", "code"] as const;

/** The findings that pass the filters and the search, and those of them that the chosen group or element has. */
let matches: number[] = [];
let listed: number[] = [];
let first = 0;
let group: number | null = null;
let finding: number | null = null;
let element: { ensemble: number; picked: Picked } | null = null;
const panel = new Panel(chooseElement);

function drawPage(): void {
  drawFindings(listed, first, PAGE, chooseFinding);
  press(byId("findings"), finding);
}

function list(): void {
  const ofGroup = group === null ? matches : matches.filter((match) => groupOf(match) === group);
  listed = element ? ofElement(matches, element.ensemble, element.picked) : ofGroup;
  [first, finding] = [0, null];
  const picked = element?.picked;
  byId("narrowed").hidden = !picked && group === null;
  byId("narrowed-to").textContent = picked ? `#${picked.instance[1]} ${picked.entity} ${picked.name}` : "the chosen entry";
  byId("matches").textContent = `${grouped(listed.length)} of ${grouped(data.findings.length)}`;
  press(byId("groups"), group);
  drawPage();
}

/** Choosing a group again gives all findings back. */
function chooseGroup(chosen: number | null): void {
  [group, element] = [chosen === group ? null : chosen, null];
  list();
  panel.show(group === null ? [] : listed);
}

function chooseFinding(chosen: number): void {
  finding = chosen;
  press(byId("findings"), finding);
  panel.show([chosen]);
}

function chooseElement(ensemble: number, picked: Picked | null): void {
  if (!picked) return chooseGroup(null);
  [group, element] = [null, { ensemble, picked }];
  list();
  panel.select(picked);
  byId("narrowed").scrollIntoView({ block: "nearest" });
}

function chooseCode(code: string): void {
  field("code").value = field("code").value === code ? "" : code;
  update();
  byId("filters").scrollIntoView();
}

function filteredRules(): Rule[] {
  const filters = FILTERS.filter((id) => field(id).value !== "");
  return data.rules.filter((rule) => filters.every((id) => String(rule[id]) === field(id).value));
}

function update(): void {
  const rules = filteredRules();
  const chosen = new Set(rules);
  const passes = data.groups.map(({ rule }) => chosen.has(data.rules[rule]));
  matches = withWords([...data.findings.keys()].filter((at) => passes[groupOf(at)]), field("search").value);

  const unlisted = rules.reduce((sum, rule) => sum + rule.unlisted, 0);
  byId("unlisted").textContent = unlisted > 0 ? `${grouped(unlisted)} more are counted but not listed${data.advice}.` : "";
  drawGroups(matches, chooseGroup);
  chooseGroup(null);
  drawChart(rules, chooseCode);
  drawRules(rules);
  if (field("model").value) panel.turnTo(data.models[Number(field("model").value)].ensemble);
  panel.tint(matches);
}

function turn(step: number): void {
  first += step;
  drawPage();
  byId("matches").scrollIntoView({ block: "center" });
}

const failed = data.rules.filter((rule) => rule.count > 0);
data.models.forEach(({ path }, position) => field("model").add(new Option(path, String(position))));
new Set(data.rules.map((rule) => rule.stage)).forEach((stage) => field("stage").add(new Option(stage)));
new Set(failed.map((rule) => rule.severity)).forEach((word) => field("severity").add(new Option(`Only ${word}s`, word)));
merged(failed, (rule) => rule.code).forEach(({ code, title }) => field("code").add(new Option(`${code} ${title}`, code)));
byId("model").hidden = !severalModels;

byId("filters").oninput = update;
byId("filters").onsubmit = (event) => event.preventDefault();
byId("filters").onreset = () => setTimeout(update);
byId("status").oninput = () => drawRules(filteredRules());
byId("widen").onclick = () => chooseGroup(null);
byId("previous").onclick = () => turn(-PAGE);
byId("next").onclick = () => turn(PAGE);
document.onkeydown = ({ key }) => key === "Escape" ? chooseGroup(null) : undefined;
window.onbeforeprint = () => drawFindings(listed, 0, PRINTED, chooseFinding);
window.onafterprint = drawPage;
window.onmessage = ({ source, data: pairs }) => source === parent && Array.isArray(pairs) && panel.showOthers(pairs);
// The page around the frame takes dropped files, and cannot see them arrive over it.
document.ondragenter = ({ dataTransfer }) => void (dataTransfer?.types.includes("Files") && parent.postMessage("files", "*"));
byId("main").hidden = false;
update();
