// Starts workers from the module that the page carries, and calls them. Nothing is fetched.
import { byId } from "../../../viewer/src/page/nodes";
import type { Calls, Reply, Request } from "../protocol";

export class Cancelled extends Error {}

async function compile(): Promise<WebAssembly.Module> {
  try {
    const text = atob(byId("module").textContent ?? "");
    const packed = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
    const bytes = new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip")));
    return await WebAssembly.compile(await bytes.arrayBuffer());
  } catch (cause) {
    throw new Error("This browser is too old for rulevm, or has WebAssembly turned off.", { cause });
  }
}

export const module = compile();
const script = URL.createObjectURL(new Blob([BUILT.WORKER], { type: "text/javascript" }));

export class Engine {
  private worker: Worker | null = null;
  private waiting: { resolve(result: never): void; reject(error: Error): void }[] = [];

  constructor(private readonly progressed: (progress: number, doing: string) => void = () => {}) {}

  async call<Name extends keyof Calls>(call: Name, ...values: Parameters<Calls[Name]>): Promise<ReturnType<Calls[Name]>> {
    const compiled = await module;
    const worker = (this.worker ??= this.start(compiled));
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      worker.postMessage({ call, values } satisfies Request);
    });
  }

  /** Ends what is under way and frees all memory. The next call starts another worker. */
  stop(reason: Error = new Cancelled()): void {
    this.worker?.terminate();
    this.worker = null;
    this.waiting.splice(0).forEach(({ reject }) => reject(reason));
  }

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker(script);
    worker.postMessage({ module } satisfies Request);
    worker.onerror = ({ message }) => this.stop(new Error(`The browser has stopped the check. ${message ?? ""}`));
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.worker) return;
      if ("progress" in data) this.progressed(data.progress, data.doing);
      else if ("crash" in data) this.stop(new Error(data.crash));
      else if ("refusal" in data) this.waiting.shift()?.reject(new Error(data.refusal));
      else this.waiting.shift()?.resolve(data.result as never);
    };
    return worker;
  }
}
