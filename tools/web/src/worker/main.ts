// A worker with the module. It answers one call at a time, in order.
import start from "rulevm-module";

import type { Calls, Reply, Request } from "../protocol";
import { checking } from "./checking";
import { editing } from "./editing";

type Implemented = { [Name in keyof Calls]: (...values: Parameters<Calls[Name]>) => Promise<ReturnType<Calls[Name]>> };

const reply = (message: Reply): void => postMessage(message);
const calls: Implemented = { ...checking((progress, doing) => reply({ progress, doing })), ...editing };

const INSTEAD = "The command rulevm has no such limit.";

function explained(error: unknown): Reply {
  if (typeof error === "string") return { refusal: error };
  const { name, message } = error as Error;
  if (/call stack|recursion/i.test(message)) return { crash: `A rule or a model is nested too deeply for a browser. ${INSTEAD}` };
  // Rust ends without a message only when it gets no more memory.
  if (/^unreachable|capacity overflow|allocat|memory/i.test(message) || name === "RangeError") {
    return { crash: `This is too large for a browser, which has run out of memory. Try it without the 3D view, or one model at a time. ${INSTEAD}` };
  }
  return { crash: `rulevm has a fault, and nothing was checked. Please report this: ${message}` };
}

async function answer(request: Request): Promise<void> {
  try {
    if ("module" in request) return void (await start({ module_or_path: request.module }));
    reply({ result: await (calls[request.call] as (...values: unknown[]) => Promise<unknown>)(...request.values) });
  } catch (error) {
    reply(explained(error));
  }
}

let queue = Promise.resolve();
onmessage = ({ data }: MessageEvent<Request>) => void (queue = queue.then(() => answer(data)));
