// Joins the parts of the page, and takes the files that are dropped on it.
import { byId } from "../../../viewer/src/page/nodes";
import { Editor } from "./editor";
import { module } from "./engine";
import { Project } from "./project";
import { Report } from "./report";
import { Trial } from "./trial";

const PANELS = ["checking", "writing"];

/** It is made when first shown, so that a plain check pays nothing for it. */
let editor: Editor | undefined;

const project = new Project(
  () => void report.check().then(() => editor?.projectChanged()),
  (file) => void write().open(file),
);
const report = new Report(project);

function turnTo(panel: string): void {
  for (const id of PANELS) {
    byId(id).hidden = id !== panel;
    byId(`to-${id}`).ariaPressed = String(id === panel);
  }
}

function write(): Editor {
  turnTo("writing");
  editor?.projectChanged();
  return (editor ??= new Editor(project, new Trial((pairs) => report.show(pairs))));
}

byId("to-checking").onclick = () => turnTo("checking");
byId("to-writing").onclick = write;
byId("sample").onclick = () => project.add([new File([BUILT.SAMPLE], "house.ifc")]);

const chooser = byId<HTMLInputElement>("chooser");
chooser.onchange = () => {
  project.add([...(chooser.files ?? [])]);
  // Or the same file could not be chosen again after another export.
  chooser.value = "";
};

const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");
const veil = byId("veil");
document.ondragenter = (event) => void (veil.hidden = !hasFiles(event));
// The veil covers the report's frame too, which would otherwise take the drop and leave the page.
veil.ondragleave = () => (veil.hidden = true);
document.ondragover = (event) => void (hasFiles(event) && event.preventDefault());
document.ondrop = (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  veil.hidden = true;
  project.add([...(event.dataTransfer?.files ?? [])]);
};
window.onmessage = ({ source, data }) => {
  if (data === "files" && source === byId("frame").querySelector("iframe")?.contentWindow) veil.hidden = false;
};

module.catch((error: Error) => Object.assign(byId("message"), { textContent: error.message, className: "error" }));
