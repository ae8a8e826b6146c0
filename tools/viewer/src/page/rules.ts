// The table of rules, and the chart of their findings.
import { type Rule, data, severalModels } from "./data";
import { byId, element, field, grouped } from "./nodes";

type Merged = Rule & { models: number };

/** Merges the entries of several models that `key` takes for the same. */
export function merged(rules: Rule[], key: (rule: Rule) => string): Merged[] {
  const all = new Map<string, Merged>();
  for (const rule of rules) {
    const sum = all.get(key(rule)) ?? { ...rule, count: 0, models: 0, unchecked: [] };
    sum.unchecked.push(...rule.unchecked);
    sum.count += rule.count;
    sum.models += 1;
    all.set(key(rule), sum);
  }
  return [...all.values()];
}

export function drawChart(rules: Rule[], choose: (code: string) => void): void {
  const bars = merged(rules.filter((rule) => rule.count > 0), (rule) => rule.code);
  bars.sort((left, right) => right.count - left.count);
  byId("chart-section").hidden = bars.length === 0;
  byId("chart").replaceChildren(...bars.map((rule) => {
    const bar = element("span", `bar ${rule.severity}`);
    bar.style.width = `${(100 * rule.count) / bars[0].count}%`;
    const label = element("span", "", element("strong", "", rule.code), ` ${rule.title}`);
    const button = element("button", "", label, bar, element("span", "number", grouped(rule.count)));
    button.title = `Show only this ${rule.severity}`;
    button.onclick = () => choose(rule.code);
    return button;
  }));
}

export function drawRules(rules: Rule[]): void {
  const wanted = field("status").value;
  const fits = (rule: Rule) => !wanted || rule.status === wanted || (wanted === "applicable" && rule.status !== "na");
  const order = ["error", "fail", "pass", "na"];
  const rows = merged(rules.filter(fits), (rule) => `${rule.status} ${rule.code}`);
  rows.sort((left, right) => order.indexOf(left.status) - order.indexOf(right.status));
  byId<HTMLTableElement>("rules").tBodies[0].replaceChildren(...rows.map((rule) => {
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
