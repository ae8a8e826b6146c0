// The table of findings. Only one page of them is in the document at a time.
import { data, ruleOf, severalModels, textsOf } from "./data";
import { byId, chooser, element, grouped, labelled } from "./nodes";

function copyButton(globalId: string): HTMLElement | null {
  if (!globalId) return null;
  const button = element("button", "copy", globalId);
  button.title = "Copy the GlobalId";
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(globalId);
    } catch {
      // Some browsers keep the clipboard from pages that were opened as files.
      getSelection()?.selectAllChildren(button);
      if (!document.execCommand("copy")) return;
    }
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), 1200);
  };
  return element("p", "", button);
}

function findingRow(position: number, choose: (finding: number) => void): HTMLElement {
  const [rule, finding] = [ruleOf(position), textsOf(position)];
  const place = [severalModels && data.models[rule.model].path, finding.line && `line ${finding.line}`];
  const code = element("span", `badge ${rule.severity}`, rule.code);
  code.title = `${rule.title} (${rule.severity})`;
  const [subject, site] = data.marks[position] ?? [];
  const show = (subject || site) && chooser(position, choose, "Show");
  const row = element("tr", show ? "placed" : "",
    element("td", "",
      finding.name && element("p", "", element("strong", "", finding.name)),
      element("p", "", finding.subject || "The model"),
      copyButton(finding.globalId),
      labelled("Storey", finding.storey),
      labelled("Used by", finding.product),
      copyButton(finding.productId),
      element("p", "faint", place.filter(Boolean).join(", "))),
    element("td", "",
      show,
      element("p", "", code, " ", element("strong", "", finding.message)),
      labelled("At", finding.site),
      labelled("Contact", finding.contact),
      labelled("Constraint", finding.constraint),
      labelled("Expected", finding.expected),
      labelled("Observed", finding.observed),
      labelled("Help", finding.help),
      labelled("Fix", finding.fix),
      element("code", "", finding.excerpt)));
  row.onclick = ({ target }) => {
    // Whoever drags over a text wants to copy it.
    const isElsewhere = (target as Element).closest("button") || getSelection()?.isCollapsed === false;
    if (show && !isElsewhere) choose(position);
  };
  return row;
}

export function drawFindings(all: number[], start: number, count: number, choose: (finding: number) => void): void {
  const shown = all.slice(start, start + count);
  byId<HTMLTableElement>("findings").tBodies[0].replaceChildren(...shown.map((finding) => findingRow(finding, choose)));
  byId("findings").hidden = all.length === 0;
  byId("pages").hidden = shown.length === all.length;
  byId("range").textContent = `${grouped(start + 1)} to ${grouped(start + shown.length)} of ${grouped(all.length)}`;
  byId<HTMLButtonElement>("previous").disabled = start === 0;
  byId<HTMLButtonElement>("next").disabled = start + count >= all.length;
}
