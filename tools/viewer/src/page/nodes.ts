// Makes the page's nodes. A model's text enters the document only here, and only as text nodes.

type Child = Node | string | false | null | undefined;

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node as Kind;
}

export const field = (id: string): HTMLSelectElement => byId(id);

export function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child): child is Node | string => Boolean(child)));
  return node;
}

export const labelled = (label: string, value: string): Child =>
  value && element("p", "", element("span", "faint", `${label}: `), value);

export const grouped = (number: number): string => number.toLocaleString("en");

export const counted = (number: number, noun: string): string => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Marks one of a container's buttons as chosen, or none. */
export function press(container: HTMLElement, key: number | null): void {
  for (const button of container.querySelectorAll<HTMLElement>("[data-key]")) {
    button.ariaPressed = String(button.dataset.key === String(key));
  }
}

export function chooser(key: number, choose: (key: number) => void, ...children: Child[]): HTMLElement {
  const button = element("button", "choice", ...children);
  button.dataset.key = String(key);
  button.onclick = () => choose(key);
  return button;
}
