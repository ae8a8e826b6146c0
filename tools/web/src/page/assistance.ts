// Completion and hover in the editor, from the analysis that the language server has too.
import { type Completion, type CompletionContext, type CompletionResult, autocompletion, startCompletion } from "@codemirror/autocomplete";
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";

import { element } from "../../../viewer/src/page/nodes";
import type { Draft, Offer } from "../protocol";
import type { Engine } from "./engine";

const ICONS: Record<string, string> = {
  attribute: "property", choice: "enum", entity: "class", field: "property", file: "namespace", local: "variable",
  table: "namespace", unit: "constant", value: "constant",
};

/** Text in which backticks mark code, as nodes. */
export const prose = (text: string): HTMLElement =>
  element("span", "prose", ...text.split("`").map((part, at) => (at % 2 ? element("code", "", part) : part)));

function option({ label, kind, detail, doc, insert: [before, after], rank }: Offer): Completion {
  return {
    label,
    detail,
    type: ICONS[kind] ?? kind,
    boost: 90 - 25 * rank,
    info: doc ? () => prose(doc) : undefined,
    apply: (view, _, from, to) => {
      view.dispatch({ changes: { from, to, insert: before + after }, selection: { anchor: from + before.length }, userEvent: "input.complete" });
      if (before.endsWith('("')) startCompletion(view);
    },
  };
}

export function assistance(analyst: Engine, draftOf: (state: EditorState) => Draft): Extension {
  async function complete(context: CompletionContext): Promise<CompletionResult | null> {
    if (!context.explicit && !context.matchBefore(/[\p{L}\w."$]$/u)) return null;
    const { from, to, items } = await analyst.call("complete", draftOf(context.state), context.pos);
    // After a closing quote or a number, Enter must still start a line.
    const isAsked = context.explicit || from < context.pos || context.matchBefore(/([.$]|[(,=[]\s*")$/);
    return isAsked ? { from, to, options: items.map(option), validFor: /^\w*$/ } : null;
  }
  return [
    autocompletion({ override: [complete] }),
    hoverTooltip(async (view, position) => {
      const hover = await analyst.call("hover", draftOf(view.state), position);
      const create = () => ({ dom: element("div", "hover", element("pre", "", hover?.code), prose(hover?.doc ?? "")) });
      return hover && { pos: hover.from, end: hover.to, above: true, create };
    }),
  ];
}
