// The rule editor: its text, its problems with their fixes, and when the rule runs again.
import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import type { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, tooltips } from "@codemirror/view";

import { byId, element } from "../../../viewer/src/page/nodes";
import type { Draft, Problem } from "../protocol";
import { assistance, prose } from "./assistance";
import { Engine } from "./engine";
import { language } from "./language";
import type { Project } from "./project";
import type { Trial } from "./trial";
import { checker, download, serial, work } from "./work";

/** How long typing has to pause, in milliseconds. */
const PAUSE = 200;
const STORED = "rulevm draft";
const FIRST = `rule DOOR1 "Doors are wide enough" {
  given IfcDoor
  then .OverallWidth >= 850 mm else "The door is too narrow."
  help "Widen the door to 850 mm."
}
`;

const nameField = byId<HTMLInputElement>("rule-name");

function draftOf(state: EditorState): Draft {
  return { name: `${nameField.value.trim().replace(/\.rule$/i, "") || "draft"}.rule`, text: state.doc.toString() };
}

/** A browser may refuse its storage, and then the draft lasts as long as the page. */
function stored(draft?: Draft): Draft | null {
  try {
    if (draft) localStorage.setItem(STORED, JSON.stringify(draft));
    return JSON.parse(localStorage.getItem(STORED) ?? "null");
  } catch {
    return null;
  }
}

export class Editor {
  /** A worker of its own, so that completion never waits for a check. */
  private readonly analyst = new Engine();
  private readonly view: EditorView;
  private timer = 0;
  private isPrepared = false;
  private readonly refresh = serial(() => work(() => this.examine(), (reason) => this.trial.say(reason)));

  constructor(
    private readonly project: Project,
    private readonly trial: Trial,
  ) {
    const { name, text } = stored() ?? { name: "doors.rule", text: FIRST };
    nameField.value = name;
    this.view = new EditorView({
      doc: text,
      parent: byId("editor"),
      extensions: [
        lineNumbers(), history(), indentOnInput(), bracketMatching(), closeBrackets(), EditorView.lineWrapping, language,
        assistance(this.analyst, draftOf),
        tooltips({ parent: document.body }),
        keymap.of([{ key: "Mod-.", run: () => this.fixFirst() }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": "The rule" }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && this.typed()),
      ],
    });
    nameField.onchange = () => this.typed();
    byId("tidy").onclick = async () => this.replace((await this.analyst.call("format", this.draft)) ?? this.draft.text);
    byId("save").onclick = () => download(this.draft.name, this.draft.text);
    byId("adopt").onclick = () => project.add([this.file]);
    this.typed();
  }

  /** The draft before it comes back with Undo. */
  async open(file: File): Promise<void> {
    const bytes = new Uint8Array(await file.arrayBuffer());
    nameField.value = file.name;
    this.replace(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8").decode(bytes));
    this.view.focus();
  }

  projectChanged(): void {
    this.isPrepared = false;
    if (!byId("writing").hidden) void this.refresh();
  }

  private get draft(): Draft {
    return draftOf(this.view.state);
  }

  private get file(): File {
    return new File([this.draft.text], this.draft.name);
  }

  private replace(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
  }

  private typed(): void {
    stored(this.draft);
    byId("trial").ariaBusy = "true";
    // The edits of a fix are for the text as it was.
    byId("problems").querySelectorAll("button").forEach((button) => (button.disabled = true));
    clearTimeout(this.timer);
    this.timer = setTimeout(this.refresh, PAUSE);
  }

  private fixFirst(): boolean {
    byId("problems").querySelector("button")?.click();
    return true;
  }

  private async examine(): Promise<void> {
    const { job, sources } = this.project;
    if (!this.isPrepared) {
      this.isPrepared = true;
      // A model that cannot be opened has no properties to offer, and the run below says why.
      const vocabularies = await checker.call("vocabularies", job).catch(() => []);
      await this.analyst.call("prepareEditor", sources, vocabularies);
    }
    const [{ doc }, { draft, file }] = [this.view.state, this];
    const problems = await this.analyst.call("problems", draft);
    if (doc !== this.view.state.doc) return;
    this.drawProblems(problems);
    if (problems.some(({ level }) => level === "error")) return this.trial.say("The rule runs once its errors are mended.");
    if (job.models.length === 0) return this.trial.say("Add a model, and the rule runs on it as you type.");
    const hasUses = /^use\s/m.test(draft.text);
    const others = sources.filter(({ name }) => name !== draft.name && (hasUses || !/\.(rule|rvm)$/i.test(name)));
    const report = await checker.call("tryOut", { ...job, files: [file, ...others] }, draft.name);
    if (doc === this.view.state.doc) this.trial.draw(JSON.parse(new TextDecoder().decode(report)), job.choices.pictures);
  }

  private drawProblems(problems: Problem[]): void {
    const { doc } = this.view.state;
    const apply = ({ fix }: Problem) => {
      if (fix && doc === this.view.state.doc) this.view.dispatch({ changes: fix.edits });
      this.view.focus();
    };
    this.view.dispatch(setDiagnostics(this.view.state, problems.map((problem): Diagnostic => ({
      from: problem.from,
      to: problem.to,
      severity: problem.level === "note" ? "info" : problem.level,
      message: problem.message,
      renderMessage: () => prose([problem.message, problem.help].filter(Boolean).join("\n")),
      actions: problem.fix ? [{ name: problem.fix.title, apply: () => apply(problem) }] : [],
    }))));
    // The run lists the notes, with those that only a model can give.
    const listed = problems.filter(({ level, fix }) => level !== "note" || fix || this.project.job.models.length === 0);
    byId("problems").replaceChildren(...listed.map((problem) => element("li", "",
      element("span", `badge ${problem.level === "error" ? "error" : "warning"}`, `line ${doc.lineAt(problem.from).number}`),
      " ", prose(problem.message),
      problem.help && element("p", "faint", prose(problem.help)),
      problem.fix && Object.assign(element("button", "small", problem.fix.title), { onclick: () => apply(problem) }))));
  }
}
