// The rule editor's questions.
import { Editor, Files } from "rulevm-module";

import type { Draft } from "../protocol";
import { held } from "./files";

let editor: Editor | undefined;

function holding({ name, text }: Draft): Editor {
  editor ??= new Editor(new Files(), []);
  editor.set(name, text);
  return editor;
}

export const editing = {
  async prepareEditor(files: File[], vocabularies: string[]) {
    const next = new Editor(await held(files), vocabularies);
    editor?.free();
    editor = next;
    return null;
  },
  problems: async (draft: Draft) => JSON.parse(holding(draft).problems()),
  complete: async (draft: Draft, position: number) => JSON.parse(holding(draft).complete(position)),
  hover: async (draft: Draft, position: number) => JSON.parse(holding(draft).hover(position)),
  format: async (draft: Draft) => holding(draft).formatted() ?? null,
};
