// The worker that checks, with the progress bar and its cancel button.
import { byId } from "../../../viewer/src/page/nodes";
import { Cancelled, Engine } from "./engine";

/** Work that ends sooner than this, in milliseconds, shows no bar. */
const QUICK = 250;

const bar = byId<HTMLProgressElement>("progress");
let running = 0;

export const checker = new Engine((progress, doing) => {
  bar.value = progress;
  byId("doing").textContent = `${doing}…`;
});

byId("cancel").onclick = () => checker.stop();

/** Shows the bar while the task lasts. What goes wrong is handed to `failed` as words for the user. */
export async function work(task: () => Promise<void>, failed: (reason: string) => void): Promise<void> {
  if (running++ === 0) [bar.value, byId("doing").textContent] = [0, "Getting the rules ready…"];
  const timer = setTimeout(() => (byId("working").hidden = false), QUICK);
  try {
    await task();
  } catch (error) {
    failed(error instanceof Cancelled ? "Cancelled." : (error as Error).message);
  }
  clearTimeout(timer);
  if (--running === 0) byId("working").hidden = true;
}

/** Runs a task once at a time. However often it is asked for meanwhile, it then runs once more. */
export function serial(task: () => Promise<void>): () => Promise<void> {
  let [isRunning, isWanted] = [false, false];
  byId("cancel").addEventListener("click", () => (isWanted = false));
  return async () => {
    isWanted = true;
    if (isRunning) return;
    for (isRunning = true; isWanted; await task()) isWanted = false;
    isRunning = false;
  };
}

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
