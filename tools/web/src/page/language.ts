// Colours and indentation for the rule language.
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const RESERVED = /^(and|as|constraint|else|exactly|fn|given|if|implies|in|is|let|match|not|or|scenario|then|where)$/;
/** These are keywords only at the start of a line. */
const LEADING = /^(at|cause|derive|expected|fix|help|native|observed|param|private|rule|schema|table|type|use)$/;

interface State {
  /** Open texts and braces, innermost last. */
  open: string[];
}

function inText(stream: StringStream, { open }: State): string {
  if (stream.eat('"')) open.pop();
  else if (stream.eat("{")) open.push("{");
  else if (!stream.match(/^(\\u\{\w*\}|\\.|[^"{\\])+/)) stream.next();
  return "string";
}

function token(stream: StringStream, state: State): string | null {
  const { open } = state;
  // As the compiler does, take a text that is not closed to end before the next step.
  if (stream.sol() && open.includes('"') && stream.match(/^\s*(\}|(given|where|then|scenario|help)\b)/, false)) open.length = open.indexOf('"');
  if (open.at(-1) === '"') return inText(stream, state);
  if (stream.eatSpace()) return null;
  if (stream.match(/^\/\/.*/)) return "comment";
  if (stream.match(/^r"[^"]*"?/)) return "string";
  if (stream.match(/^\d+(\.\d+)?([eE][+-]?\d+)?/)) return "number";
  const before = stream.string.slice(0, stream.pos);
  if (stream.match(/^\$?[A-Za-z_]\w*/)) {
    const word = stream.current();
    if (before.endsWith(".")) return /^[A-Z]/.test(word) ? "propertyName" : "variableName.function";
    if (RESERVED.test(word) || (LEADING.test(word) && before.trim() === "")) return "keyword";
    if (/^(true|false|absent|it|subject)$/.test(word) || /(^|\W)\d+ ?$/.test(before)) return "number";
    return /^[A-Z$]/.test(word) ? "typeName" : stream.peek() === "(" ? "variableName.function" : null;
  }
  const character = stream.next();
  if (character === '"' || character === "{") open.push(character);
  if (character === "}") open.pop();
  return character === '"' || open.at(-1) === '"' ? "string" : null;
}

export const language = [
  StreamLanguage.define<State>({
    startState: () => ({ open: [] }),
    token,
    indent: ({ open }, after, { unit }) => unit * Math.max(open.length - Number(after.trimStart().startsWith("}")), 0),
    languageData: { commentTokens: { line: "//" }, indentOnInput: /^\s*\}$/, closeBrackets: { brackets: ["(", "[", "{", '"'] } },
  }),
  syntaxHighlighting(HighlightStyle.define([
    { tag: tags.keyword, color: "var(--keyword)", fontWeight: "600" },
    { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
    { tag: tags.string, color: "var(--pass)" },
    { tag: tags.number, color: "var(--warning)" },
    { tag: [tags.typeName, tags.propertyName], color: "var(--accent)" },
  ])),
];
