// The panel around the 3D view. It holds one ensemble at a time, and opens another when a finding needs it.
import type { Instance, Marks, Named, Pair, Picked, Viewer } from "../viewer/interface";
import { data, ensembleOf } from "./data";
import { byId, counted, field, grouped } from "./nodes";

const HINT = "Elements with findings are amber. Click one to list them; drag to turn, right-drag to pan.";

function losses(ensemble: number): string {
  const sum = (kind: "boxed" | "leftOut" | "unbuilt") =>
    data.ensembles[ensemble].reduce((total, scene) => total + scene[kind], 0);
  return [
    sum("boxed") > 0 && `Drawn as boxes, to keep this file small: ${counted(sum("boxed"), "element")}.`,
    sum("leftOut") > 0 && `Left out, to keep this file small: ${counted(sum("leftOut"), "element")}.`,
    sum("unbuilt") > 0 && `Not drawn, since the geometry could not be built: ${counted(sum("unbuilt"), "element")}.`,
  ].filter(Boolean).join(" ");
}

export class Panel {
  private ensemble = data.ensembles.findIndex((scenes) => scenes.length > 0);
  private viewer: Viewer | null = null;
  /** The findings whose elements are tinted. */
  private listed: number[] = [];
  /** Opening takes a while, and what is asked for meanwhile must wait its turn. */
  private queue: Promise<void> = Promise.resolve();

  constructor(private readonly picked: (ensemble: number, element: Picked | null) => void) {
    if (this.ensemble < 0) return;
    byId("view-section").hidden = false;
    field("storey").oninput = () => this.use((viewer) => {
      viewer.isolate(field("storey").value || null);
      viewer.fit();
    });
    byId("fit").onclick = () => this.use((viewer) => viewer.fit());
    // The lists are drawn first, so that a large model does not keep the reader from them.
    this.queue = new Promise((resolve) => setTimeout(resolve, 50)).then(() => this.open(this.ensemble));
  }

  tint(findings: number[]): void {
    this.listed = findings;
    this.use((viewer) => this.listed === findings && this.applyTint(viewer));
  }

  turnTo(ensemble: number): void {
    if (this.ensemble < 0 || data.ensembles[ensemble].length === 0) return;
    this.queue = this.queue.then(() => (ensemble === this.ensemble ? undefined : this.open(ensemble)));
  }

  /** Flies to the findings, which are of one model. With none, the model is solid again. */
  show(findings: number[]): void {
    if (findings.length > 0) this.turnTo(ensembleOf(findings[0]));
    this.use((viewer) => {
      const marks = findings.filter((at) => ensembleOf(at) === this.ensemble).map((at) => data.marks[at]);
      this.highlight(viewer, marks, findings.length > 0);
    });
  }

  /** Flies to elements that are no findings of this report. Those of the first one's ensemble are shown. */
  showOthers(pairs: Pair[]): void {
    const find = (ensemble: number, named: Named | null): Instance | null => {
      const scene = data.ensembles[ensemble].findIndex(({ path }) => path === named?.[0]);
      return named && scene >= 0 ? [scene, named[1]] : null;
    };
    const ensemble = data.ensembles.findIndex((_, at) => find(at, pairs[0]?.[0] ?? null));
    if (ensemble < 0) return;
    this.turnTo(ensemble);
    byId("panes").scrollIntoView();
    const marks = pairs.map(([subject, site]): Marks => [find(ensemble, subject), find(ensemble, site), null]);
    this.use((viewer) => this.highlight(viewer, marks, true));
  }

  select({ instance, storey }: Picked): void {
    this.use((viewer) => {
      viewer.select(instance);
      const scenes = data.ensembles[this.ensemble];
      const place = [storey ?? "On no storey", scenes.length > 1 && scenes[instance[0]].path];
      byId("caption").textContent = `${place.filter(Boolean).join(", ")}.`;
    });
  }

  private highlight(viewer: Viewer, marks: Marks[], isAsked: boolean): void {
    const count = viewer.show(marks);
    const colors = marks.some(([, site]) => site) ? ": subjects in red, what they meet in blue" : "";
    const nothing = isAsked ? "There is no body to show for this." : HINT;
    byId("caption").textContent = count > 0 ? `${counted(count, "element")} highlighted${colors}.` : nothing;
  }

  private use(action: (viewer: Viewer) => unknown): void {
    this.queue = this.queue.then(() => void (this.viewer && action(this.viewer)));
  }

  private applyTint(viewer: Viewer): void {
    const here = this.listed.filter((finding) => ensembleOf(finding) === this.ensemble);
    viewer.tint(here.map((finding) => data.marks[finding][0]).filter((subject) => subject !== null));
  }

  private async open(ensemble: number): Promise<void> {
    const scenes = data.ensembles[ensemble];
    const say = (text: string) => (byId("caption").textContent = text);
    this.viewer?.dispose();
    [this.viewer, this.ensemble] = [null, ensemble];
    byId("view-title").textContent = scenes.length > 1 ? `${grouped(scenes.length)} models` : scenes[0].path;
    byId("losses").textContent = losses(ensemble);
    try {
      this.viewer = await globalThis.openViewer?.(byId("view"), scenes, {
        picked: (element) => this.picked(ensemble, element),
        interrupted: (isLost) => say(isLost ? "The browser has stopped the 3D view. Reload the page to get it back." : HINT),
      }) ?? null;
      say(HINT);
    } catch (error) {
      say(`The 3D view cannot be shown. ${(error as Error).message} The rest of the report works without it.`);
    }
    document.body.classList.toggle("viewless", !this.viewer);
    if (!this.viewer) return;
    const storeys = this.viewer.storeys.map((name) => new Option(name, name)).reverse();
    field("storey").replaceChildren(new Option("All storeys", ""), ...storeys);
    field("storey").hidden = storeys.length === 0;
    this.applyTint(this.viewer);
  }
}
