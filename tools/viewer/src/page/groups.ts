// The list that the page opens with: an entry for each cause.
import { data, groupOf, severalModels } from "./data";
import { byId, chooser, element, field, grouped } from "./nodes";

const STEP = 100;

/** Draws the groups that have any of these findings. */
export function drawGroups(findings: number[], choose: (group: number) => void, limit = STEP): void {
  const groups = new Map<number, number>();
  for (const finding of findings) groups.set(groupOf(finding), (groups.get(groupOf(finding)) ?? 0) + 1);
  const isSearched = field("search").value.trim() !== "";
  const entries = [...groups].slice(0, limit).map(([position, count]) => {
    const group = data.groups[position];
    const rule = data.rules[group.rule];
    const about = [rule.mender, `${rule.code} ${rule.title}`, group.types, severalModels && data.models[rule.model].path];
    return chooser(position, choose,
      element("span", `badge ${rule.severity}`, rule.severity),
      element("span", "", element("strong", "", group.message), element("span", "faint", about.filter(Boolean).join(" · "))),
      element("span", "number", isSearched && count < group.count && `${grouped(count)} of `, grouped(group.count)));
  });
  const more = groups.size > limit && element("button", "more", `Show more of the ${grouped(groups.size)}`);
  if (more) more.onclick = () => drawGroups(findings, choose, limit + STEP);
  byId("groups").replaceChildren(...entries, ...(more ? [more] : []));
  byId("group-count").textContent = grouped(groups.size);
  byId("groups-section").hidden = groups.size === 0;
}
