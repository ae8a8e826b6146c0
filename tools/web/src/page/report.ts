// Runs the check, shows its report in a frame, and hands out the downloads.
import { byId, element, field } from "../../../viewer/src/page/nodes";
import type { Pair } from "../../../viewer/src/viewer/interface";
import type { Job, Verdict } from "../protocol";
import type { Project } from "./project";
import { checker, download, serial, work } from "./work";

const ENDINGS: Record<string, string> = { bcf3: "bcf", junit: "xml", text: "txt" };
const MODEL_ENDING = /(\.ifc)?\.(ifc|ifczip|zip|gz)$/i;

function say(text: string, isTrouble = false): void {
  Object.assign(byId("message"), { textContent: text, className: isTrouble ? "error" : "" });
}

const complain = (reason: string) => say(reason, true);

export class Report {
  /** What the report on show was made from. */
  private job: Job | null = null;
  readonly check = serial(() => work(() => this.run(), (reason) => {
    complain(reason === "Cancelled." ? "Cancelled. Nothing was checked." : reason);
    this.draw(null, [], "");
    byId("again").hidden = false;
  }));

  constructor(private readonly project: Project) {
    byId("again").onclick = this.check;
    byId("download").onclick = () => this.withJob(async (job) => {
      const format = field("format").value;
      const stem = job.models.length === 1 ? job.models[0].current.file.name.replace(MODEL_ENDING, "") : "report";
      download(`${stem}.${ENDINGS[format] ?? format}`, await checker.call("write", job, format));
    });
    byId("fix").onclick = () => this.withJob(async (job) => {
      const { file } = job.models[field("fixed").selectedIndex].current;
      const target = file.name.replace(MODEL_ENDING, "") + `-fixed${MODEL_ENDING.exec(file.name)?.[0] ?? ".ifc"}`;
      const { summary, bytes } = await checker.call("fix", job, file, target, byId<HTMLInputElement>("unsafe").checked);
      say(`${target}: ${summary}`);
      download(target, bytes);
    });
  }

  /** Has the report's 3D view fly to elements. */
  show(pairs: Pair[]): void {
    const frame = byId("frame").querySelector("iframe");
    frame?.contentWindow?.postMessage(pairs, "*");
    frame?.scrollIntoView({ block: "nearest" });
  }

  private withJob(task: (job: Job) => Promise<void>): void {
    const { job } = this;
    if (job) void work(() => task(job), complain);
  }

  private async run(): Promise<void> {
    const { job } = this.project;
    // The old verdict is not for these files and rules.
    byId("result").ariaBusy = "true";
    byId("again").hidden = true;
    const { parameters, warnings } = await checker.call("describe", job);
    this.project.drawParameters(parameters);
    if (job.models.length === 0) {
      say("");
      return this.draw(null, [], "");
    }
    const { verdicts, html, seconds } = await checker.call("check", job);
    say(warnings.join(""));
    byId("seconds").textContent = `Checked in ${seconds.toFixed(2)} s`;
    this.draw(job, verdicts, new TextDecoder().decode(html));
  }

  private draw(job: Job | null, verdicts: Verdict[], html: string): void {
    this.job = job;
    byId("verdicts").replaceChildren(...verdicts.map(({ name, status, tally }) =>
      element("li", "", element("span", `badge ${status}`, status), " ", element("strong", "", name), `: ${tally}`)));
    field("fixed").replaceChildren(...verdicts.map(({ name }) => new Option(name)));
    field("fixed").hidden = verdicts.length < 2;
    // The frame has no origin, so a report reaches nothing of this page.
    const frame = Object.assign(document.createElement("iframe"), { title: "The report", sandbox: "allow-scripts", srcdoc: html });
    byId("frame").replaceChildren(...(job ? [frame] : []));
    byId("actions").hidden = !job;
    byId("welcome").hidden = this.project.job.models.length > 0;
    byId("result").ariaBusy = "false";
  }
}
