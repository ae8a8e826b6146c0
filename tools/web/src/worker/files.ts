// Reads what was dropped. A fault of the input is thrown as a text, as the module does it.
import { Files } from "rulevm-module";

export async function bytesOf(file: File): Promise<Uint8Array> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch (error) {
    if (error instanceof RangeError) throw error;
    throw `${file.name} cannot be read. It may be a folder, or have changed since it was added. Add it again.`;
  }
}

export async function held(files: File[]): Promise<Files> {
  const contents = await Promise.all(files.map(bytesOf));
  const all = new Files();
  files.forEach((file, at) => all.add(file.name, contents[at]));
  return all;
}
