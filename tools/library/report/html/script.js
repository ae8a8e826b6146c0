// Draws the chart and the tables. Only one page of findings is in the document at a time, and a model's text
// enters it only as text nodes.
"use strict";

const FIELDS = [
  "subject", "name", "globalId", "line", "site", "product", "productId",
  "constraint", "message", "expected", "observed", "help", "excerpt", "contact",
];
const PAGE = 50;
const PRINTED = 2000;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const severalModels = data.models.length > 1;
const grouped = (number) => number.toLocaleString("en");
let lowerTexts = null;
let matches = [];
let first = 0;

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

const labelled = (label, ...value) =>
  value[0] && element("p", "", element("span", "faint", `${label}: `), ...value);

function copyButton(globalId) {
  if (!globalId) return null;
  const button = element("button", "copy", globalId);
  button.title = "Copy the GlobalId";
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(globalId);
    } catch {
      // Some browsers keep the clipboard from pages that were opened as files.
      getSelection().selectAllChildren(button);
      if (!document.execCommand("copy")) return;
    }
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), 1200);
  };
  return element("p", "", button);
}

function findingRow([position, ...texts]) {
  const rule = data.rules[position];
  const finding = Object.fromEntries(FIELDS.map((field, n) => [field, data.texts[texts[n]]]));
  const place = [severalModels && data.models[rule.model], finding.line && `line ${finding.line}`];
  const code = element("p", "", element("strong", "", rule.code));
  code.title = rule.title;
  return element("tr", "",
    element("td", "", code, element("span", `badge ${rule.severity}`, rule.severity)),
    element("td", "",
      element("p", "", finding.subject || "The model"),
      finding.name && element("p", "", element("strong", "", finding.name)),
      copyButton(finding.globalId),
      labelled("Used by", finding.product),
      copyButton(finding.productId),
      element("p", "faint", place.filter(Boolean).join(", "))),
    element("td", "",
      element("p", "", element("strong", "", finding.message)),
      labelled("At", finding.site),
      labelled("Contact", finding.contact),
      labelled("Constraint", finding.constraint),
      labelled("Expected", finding.expected),
      labelled("Observed", finding.observed),
      labelled("Help", finding.help),
      element("code", "", finding.excerpt)));
}

function drawFindings(start, count) {
  const shown = matches.slice(start, start + count);
  byId("findings").tBodies[0].replaceChildren(...shown.map(findingRow));
  byId("findings").hidden = matches.length === 0;
  byId("range").parentNode.hidden = shown.length === matches.length;
  byId("range").textContent =
    `${grouped(start + 1)} to ${grouped(start + shown.length)} of ${grouped(matches.length)}`;
  byId("previous").disabled = start === 0;
  byId("next").disabled = start + count >= matches.length;
}

// Merges the entries of several models that `key` takes for the same.
function merged(rules, key) {
  const groups = new Map();
  for (const rule of rules) {
    const group = groups.get(key(rule)) ?? { ...rule, count: 0, models: 0, unchecked: [] };
    group.unchecked.push(...rule.unchecked ?? []);
    group.count += rule.count;
    group.models += 1;
    groups.set(key(rule), group);
  }
  return [...groups.values()];
}

function drawChart(rules) {
  const bars = merged(rules.filter((rule) => rule.count > 0), (rule) => rule.code);
  bars.sort((left, right) => right.count - left.count);
  byId("chart-section").hidden = bars.length === 0;
  byId("chart").replaceChildren(...bars.map((rule) => {
    const bar = element("span", `bar ${rule.severity}`);
    bar.style.width = `${(100 * rule.count) / bars[0].count}%`;
    const label = element("span", "", element("strong", "", rule.code), ` ${rule.title}`);
    const button = element("button", "", label, bar, element("span", "number", grouped(rule.count)));
    button.title = `Show only this ${rule.severity}`;
    button.onclick = () => {
      byId("code").value = byId("code").value === rule.code ? "" : rule.code;
      update();
    };
    return button;
  }));
}

function drawRules(rules) {
  const wanted = byId("status").value;
  const fits = (rule) => !wanted || rule.status === wanted || (wanted === "applicable" && rule.status !== "na");
  const order = ["error", "fail", "pass", "na"];
  const rows = merged(rules.filter(fits), (rule) => `${rule.status} ${rule.code}`);
  rows.sort((left, right) => order.indexOf(left.status) - order.indexOf(right.status));
  byId("rules").tBodies[0].replaceChildren(...rows.map((rule) => {
    const failure = rule.count > 0 ? rule.severity : "known";
    const word = { error: "not checked", fail: failure, pass: "pass", na: "n/a" }[rule.status];
    return element("tr", "",
      element("td", "",
        element("span", `badge ${rule.status === "fail" ? rule.severity : rule.status}`, word),
        severalModels && element("p", "faint", `${rule.models} of ${data.models.length}`)),
      element("td", "", rule.code),
      element("td", "", rule.stage),
      element("td", "", rule.title,
        rule.status === "fail" && element("p", "faint", rule.description),
        rule.error && element("p", "error", rule.error),
        ...rule.unchecked.map((line) => element("p", "error", line))),
      element("td", "number", rule.count > 0 && grouped(rule.count)));
  }));
}

function update() {
  const filters = ["model", "stage", "severity", "code"].filter((id) => byId(id).value !== "");
  const chosen = data.rules.map((rule) => filters.every((id) => String(rule[id]) === byId(id).value));
  const rules = data.rules.filter((_, position) => chosen[position]);

  matches = data.findings.filter((row) => chosen[row[0]]);
  for (const word of byId("search").value.toLowerCase().split(/\s+/).filter(Boolean)) {
    lowerTexts ??= data.texts.map((text) => text.toLowerCase());
    const inText = lowerTexts.map((text) => text.includes(word));
    const inRule = data.rules.map((rule) => `${rule.code} ${rule.title}`.toLowerCase().includes(word));
    matches = matches.filter((row) => row.some((cell, n) => (n === 0 ? inRule : inText)[cell]));
  }

  const unlisted = rules.reduce((sum, rule) => sum + rule.unlisted, 0);
  byId("matches").textContent = `${grouped(matches.length)} of ${grouped(data.findings.length)}`;
  byId("unlisted").textContent =
    unlisted > 0 ? `${grouped(unlisted)} more are counted but not listed[ADVICE].` : "";
  first = 0;
  drawChart(rules);
  drawFindings(first, PAGE);
  drawRules(rules);
}

function turn(step) {
  first += step;
  drawFindings(first, PAGE);
  byId("matches").scrollIntoView({ block: "center" });
}

const distinct = (rules, field) => new Set(rules.map((rule) => rule[field]));
const failed = data.rules.filter((rule) => rule.count > 0);
data.models.forEach((path, position) => byId("model").add(new Option(path, position)));
distinct(data.rules, "stage").forEach((stage) => byId("stage").add(new Option(stage)));
distinct(failed, "severity").forEach((word) => byId("severity").add(new Option(`Only ${word}s`, word)));
merged(failed, (rule) => rule.code).forEach((rule) =>
  byId("code").add(new Option(`${rule.code} ${rule.title}`, rule.code)));
byId("model").hidden = !severalModels;

byId("filters").oninput = update;
byId("filters").onsubmit = (event) => event.preventDefault();
byId("filters").onreset = () => setTimeout(update);
byId("status").oninput = update;
byId("previous").onclick = () => turn(-PAGE);
byId("next").onclick = () => turn(PAGE);
window.onbeforeprint = () => drawFindings(0, PRINTED);
window.onafterprint = () => drawFindings(first, PAGE);
document.querySelector("main").hidden = false;
update();
