// The files that were dropped and the choices of the form: what a check is made from.
import { byId, element } from "../../../viewer/src/page/nodes";
import type { Dropped, Job, Parameter } from "../protocol";

const KINDS = [
  ["Rules", /\.(rule|rvm)$/i],
  ["IDS", /\.(ids|xml)$/i],
  ["Table", /\.(csv|tsv|txt|xlsx|xlsm)$/i],
] as const;

const PACKS: Record<string, string> = {
  changes: "since an earlier revision",
  coordination: "clashes between the trades",
  delivery: "names, properties, materials, systems",
  geometry: "duplicates, clashes, storeys, quantities",
  safety: "doors, stairs, fire ratings, escape routes",
};

interface Entry extends Dropped {
  kind: (typeof KINDS)[number][0] | "Model";
  role: string;
  /** The name of the model that this is the earlier revision of. */
  precedes: string;
}

const input = (id: string) => byId<HTMLInputElement>(id);
const size = (bytes: number) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

function button(label: string, about: string, act: () => void): HTMLElement {
  return Object.assign(element("button", "small", label), { type: "button", ariaLabel: `${label} ${about}`, onclick: act });
}

export class Project {
  private entries: Entry[] = [];
  private ids = 0;
  private readonly values: Record<string, string> = Object.create(null);
  private drawn = "";

  constructor(
    private readonly changed: () => void,
    private readonly edit: (file: File) => void,
  ) {
    byId("packs").append(...BUILT.PACKS.map((name) => {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", id: `pack-${name}` });
      return element("label", "", box, element("span", "", name, element("span", "faint", ` ${PACKS[name] ?? ""}`)));
    }));
    input("pack-coordination").onchange = () => (input("together").checked ||= input("pack-coordination").checked);
    byId("choices").onchange = () => this.update();
  }

  /** A file takes the place of one with its name, as after another export. An earlier revision stays. */
  add(files: File[]): void {
    for (const file of files) {
      const old = this.entries.find((entry) => entry.file.name === file.name && !entry.precedes);
      const kind = KINDS.find(([, pattern]) => pattern.test(file.name))?.[0] ?? "Model";
      if (old) Object.assign(old, { file, id: ++this.ids });
      else this.entries.push({ id: ++this.ids, file, kind, role: "", precedes: "" });
    }
    this.update();
  }

  get job(): Job {
    const models = this.entries.filter((entry) => entry.kind === "Model" && !entry.precedes);
    const plain = ({ id, file }: Dropped): Dropped => ({ id, file });
    return {
      models: models.map((entry) => {
        const previous = this.entries.find((other) => other.precedes === entry.file.name);
        return { current: plain(entry), previous: previous && plain(previous) };
      }),
      files: this.entries.filter((entry) => entry.kind !== "Model").map((entry) => entry.file),
      choices: {
        standard: input("standard").checked,
        packs: BUILT.PACKS.filter((name) => input(`pack-${name}`).checked),
        parameters: Object.fromEntries(Object.entries(this.values).filter(([, value]) => value !== "")),
        roles: models.filter(({ role }) => role).map(({ role, file }) => [role, file.name]),
        pictures: input("pictures").checked,
        together: input("together").checked,
      },
    };
  }

  /** The files that a rule can use or read. */
  get sources(): File[] {
    return this.entries.filter(({ kind }) => kind === "Rules" || kind === "Table").map(({ file }) => file);
  }

  drawParameters(parameters: Parameter[]): void {
    const tables = this.entries.filter(({ kind }) => kind === "Table").map(({ file }) => file.name);
    // Drawing the same fields again would take the focus from the one that is being filled in.
    const key = JSON.stringify([parameters, tables]);
    if (key === this.drawn) return;
    this.drawn = key;
    const named = [...new Map(parameters.map((parameter) => [parameter.name, parameter])).values()];
    byId("limits").hidden = named.length === 0;
    byId("parameters").replaceChildren(...named.map(({ name, description, default: usual, isTable }) => {
      const field = isTable ? document.createElement("select") : Object.assign(document.createElement("input"), { placeholder: usual });
      if (isTable) field.append(new Option("The rule's own table", ""), ...tables.map((table) => new Option(table)));
      field.value = this.values[name] ?? "";
      field.onchange = () => (this.values[name] = field.value.trim());
      return element("label", "parameter", element("code", "", name), field, element("span", "faint", description));
    }));
  }

  private update(): void {
    const tables = this.entries.map(({ file }) => file.name);
    for (const field of byId("parameters").querySelectorAll("select")) {
      if (field.value && !tables.includes(field.value)) Object.assign(field, { value: "" }).dispatchEvent(new Event("change"));
    }
    const focused = document.activeElement?.closest("#files *")?.ariaLabel;
    byId("files").replaceChildren(...this.entries.map((entry) => this.row(entry)));
    if (focused) ([...byId("files").querySelectorAll<HTMLElement>("[aria-label]")].find((it) => it.ariaLabel === focused) ?? byId("chooser")).focus();
    this.changed();
  }

  private row(entry: Entry): HTMLElement {
    const { file, kind } = entry;
    const remove = () => {
      this.entries = this.entries.filter((other) => other !== entry);
      this.update();
    };
    return element("li", "",
      element("span", "name", element("strong", "", file.name), element("span", "faint", ` ${kind}, ${size(file.size)}`)),
      /\.rule$/i.test(file.name) && button("Edit", file.name, () => this.edit(file)),
      button("Remove", file.name, remove),
      kind === "Model" && this.modelFields(entry));
  }

  private modelFields(entry: Entry): HTMLElement | null {
    const [name, compares] = [entry.file.name, input("pack-changes").checked];
    const models = this.entries.filter((other) => other.kind === "Model");
    const use = Object.assign(document.createElement("select"), { ariaLabel: `Use of ${name}` });
    const names = new Set([...models.filter((other) => !other.precedes).map((other) => other.file.name), entry.precedes || name]);
    use.append(new Option("To be checked", ""), ...[...names].map((other) => new Option(`Earlier revision of ${other}`, other)));
    use.value = entry.precedes;
    use.onchange = () => {
      models.filter((other) => other.precedes === use.value).forEach((other) => (other.precedes = ""));
      entry.precedes = use.value;
      this.update();
    };
    const role = Object.assign(document.createElement("input"), { value: entry.role, placeholder: "Role", ariaLabel: `Role of ${name}` });
    role.setAttribute("list", "roles");
    role.onchange = () => {
      entry.role = role.value.trim();
      this.changed();
    };
    const fields = [(compares || models.length > 1 || entry.precedes) && use, input("together").checked && !entry.precedes && role];
    return fields.some(Boolean) ? element("span", "fields", ...fields) : null;
  }
}
