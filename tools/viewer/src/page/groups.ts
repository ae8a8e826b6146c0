// The list that the page opens with: an entry for each group of findings.
import { data, groupOf, severalModels, textsOf } from "./data";
import { byId, chooser, element, grouped } from "./nodes";

const STEP = 100;

/** Draws the groups that have any of these findings. */
export function drawGroups(findings: number[], choose: (group: number) => void, limit = STEP): void {
  const groups = new Map<number, { first: number; count: number }>();
  for (const finding of findings) {
    const group = groups.get(groupOf(finding));
    if (group) group.count += 1;
    else groups.set(groupOf(finding), { first: finding, count: 1 });
  }
  const entries = [...groups].slice(0, limit).map(([position, { first, count }]) => {
    const group = data.groups[position];
    const rule = data.rules[group.rule];
    const about = [`${rule.code} ${rule.title}`, severalModels && data.models[rule.model].path];
    const total = group.count === null ? "+" : group.count > count && ` of ${grouped(group.count)}`;
    const headline = count === 1 && group.count === 1 ? textsOf(first).message : group.message || rule.title;
    return chooser(position, choose,
      element("span", `badge ${rule.severity}`, rule.severity),
      element("span", "", element("strong", "", headline), element("span", "faint", about.filter(Boolean).join(" · "))),
      element("span", "number", grouped(count), total));
  });
  const more = groups.size > limit && element("button", "more", `Show more of the ${grouped(groups.size)}`);
  if (more) more.onclick = () => drawGroups(findings, choose, limit + STEP);
  byId("groups").replaceChildren(...entries, ...(more ? [more] : []));
  byId("group-count").textContent = grouped(groups.size);
  byId("groups-section").hidden = groups.size === 0;
}
